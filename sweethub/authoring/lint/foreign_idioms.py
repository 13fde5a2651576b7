"""Idioms from other languages that are valid in SWSL too, but mean something else."""

from collections.abc import Iterable, Iterator

from sweethub.model import Atom, Builtin, Compound, Facts, Feature, KnowledgeBase, Origin, Symbol
from sweethub.model.builtins import comparison
from sweethub.model.encoding import is_users_compound
from sweethub.model.errors import Diagnostic
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of, head_of, subformulas
from sweethub.model.vocabulary import MEMBER

from .findings import warning

_ORDERINGS = (
    comparison.LESS,
    comparison.LESS_OR_EQUAL,
    comparison.GREATER,
    comparison.GREATER_OR_EQUAL,
)
_STANDARD_PREFIXES = ("rdf", "rdfs", "owl", "xsd")


def turtle_names(
    written: Iterable[Atom], kb: KnowledgeBase, origin: Origin | None
) -> Iterator[Diagnostic]:
    """``ex:Dog(?X)`` is valid, but says that ``ex`` is a member of a class."""
    for atom in written:
        if atom.name is not MEMBER or len(atom.args) != 2:
            continue
        prefixes = set(map(Symbol, (*_STANDARD_PREFIXES, *dict(kb.prefixes))))
        if atom.args[0] in prefixes:
            printer = Printer(kb.prefixes)
            prefix, rest = map(printer.term, atom.args)
            if isinstance(named := atom.args[1], Compound) and not prefixes.isdisjoint(named.args):
                rest = printer.term(named.functor)  # its arguments are prefixed names cut short
            message = f"{prefix}:{rest} is read as: {prefix} is a member of a class"
            remedy = f"a prefixed name is written {prefix}#{rest}"
            yield warning("prefixed-name", message, origin, remedy)


def prefixes_as_members(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    for statement in kb.statements:
        if not isinstance(statement, Facts):
            written = atoms((*head_of(statement), *body_of(statement)))
            yield from turtle_names(written, kb, statement.origin)
        elif statement.predicate.name is MEMBER:
            yield from turtle_names(
                map(statement.predicate.atom, statement.rows), kb, statement.origin
            )


def compared_terms(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    """``age(?X) > 60`` never holds, unless an equation gives the term a value."""
    if Feature.EQUALITY in kb.features:
        return
    for statement in kb.statements:
        tests = (f for f in subformulas(body_of(statement)) if isinstance(f, Builtin))
        sides = (side for test in tests if test.relation in _ORDERINGS for side in test.args)
        for side in sides:
            if isinstance(side, Compound) and is_users_compound(side):
                term = Printer(kb.prefixes).term(side)
                message = f"{term} is a term without a value, so this comparison never holds"
                remedy = "get the value from a predicate, or define the function with :=:"
                yield warning("compared-term", message, statement.origin, remedy)
