"""Refusing a reserved predicate that the hub would never have written, and warning of SILK's.

Any format can spell the hub's own names, because it must be able to hold a lowered program. So a
file can also misuse them. After this check, passes and writers may assume that such an atom has the
arguments that they expect.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from sweethub.jobs.context import Context
from sweethub.model import Facts, Iri, KnowledgeBase, Predicate, Source, Statement, encoding
from sweethub.model.builtins import find_function
from sweethub.model.names import is_plain_helper
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import atoms, body_of, head_of
from sweethub.model.vocabulary import BUILTIN, MOLECULE_ARITIES, RESERVED, SILK, is_reserved

_SILK_REMEDIES = {"opposes": "to oppose two literals, write the mutex !- a and b"}


def check_reserved(kb: KnowledgeBase, context: Context) -> None:
    of_silk: dict[str, Statement] = {}
    users: dict[Predicate, dict[Source, Statement]] = {}
    for statement in kb.beyond_datalog:
        for predicate in _predicates(statement):
            name = predicate.name.text if isinstance(predicate.name, Iri) else ""
            if name.startswith(RESERVED):
                _check_shape(name, predicate, statement, context)
                users.setdefault(predicate, {}).setdefault(statement.origin.source, statement)
            elif name.startswith(SILK):
                of_silk.setdefault(name.removeprefix(SILK), statement)
    for name, statement in of_silk.items():
        message = f"silk:{name} is an ordinary predicate here, without the meaning it has in SILK"
        context.warn("silk-predicate", message, statement.origin, _SILK_REMEDIES.get(name, ""))
    _warn_of_shared_helpers(users, context)


def _warn_of_shared_helpers(
    users: Mapping[Predicate, Mapping[Source, Statement]], context: Context
) -> None:
    for predicate, statements in users.items():
        if len(statements) > 1 and is_plain_helper(predicate.name):
            first, second, *_ = statements.values()
            message = (
                f"{first.origin.file} also has the helper {predicate_text(predicate)}: files in"
                " the plain form share helpers of one name, which may change their conclusions"
            )
            remedy = "merge their sources instead, or translate each with --form compact"
            context.warn("shared-helper", message, second.origin, remedy)
            return


def check_shapes(statements: Iterable[Statement], context: Context) -> None:
    """For the atoms that a pass has made of terms, which may have any shape as data."""
    for statement in statements:
        for predicate in _predicates(statement):
            if isinstance(name := predicate.name, Iri) and is_reserved(name):
                _check_shape(name.text, predicate, statement, context)
    context.end_step()


def _check_shape(name: str, predicate: Predicate, statement: Statement, context: Context) -> None:
    if flaw := _flaw(predicate):
        message = f"the reserved name {name} {flaw}"
        context.error("reserved-name", message, statement.origin, "choose another name")


def _predicates(statement: Statement) -> Iterator[Predicate]:
    if isinstance(statement, Facts):
        yield statement.predicate
    else:
        for atom in atoms((*head_of(statement), *body_of(statement))):
            if isinstance(atom.name, Iri):
                yield atom.predicate


@lru_cache(maxsize=256)  # every frame asks
def _flaw(predicate: Predicate) -> str:
    try:
        unsigned = encoding.with_sign(predicate)
        name, arity, _ = encoding.shared_table(unsigned) or unsigned
    except UnicodeDecodeError:
        return "has a % escape that is not UTF-8"
    if isinstance(name, Iri) and find_function(name.text.removeprefix(BUILTIN), arity):
        return "is a function, and no predicate"
    molecule = encoding.MOLECULE_OF.get(name, name)
    fits = arity > 0 if name is encoding.APPLY else MOLECULE_ARITIES.get(molecule, arity) == arity
    return "" if fits else f"cannot have {predicate.arity} arguments"
