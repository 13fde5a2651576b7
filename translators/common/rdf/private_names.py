"""Saying where the output has a name of ours, which plain RDF data will not match."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Statement, Symbol, Var, encoding
from sweethub.model.builtins import builtin_for
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of, head_of
from sweethub.model.vocabulary import (
    EQUAL,
    MEMBER,
    MOLECULE_ARITIES,
    OVERRIDES,
    SUBCLASS,
    VALUE,
    is_reserved,
)

from .terms import SYMBOL
from .triples import atom_triple

_MOST_SHOWN = 3


def is_on_the_web(atom: Atom) -> bool:
    """Whether the atom is a triple, or a pattern for triples, in the author's own IRIs."""
    if atom.name in MOLECULE_ARITIES:
        return atom.name in (VALUE, MEMBER) and atom_triple(atom) is not None
    return encoding.is_resource(atom.name) and len(atom.args) in (1, 2) and not atom.neg


def all_atoms(statement: Statement) -> Iterator[Atom]:
    """One fact stands for its table, unless the rows name their own methods or classes."""
    if isinstance(statement, Facts):
        predicate = statement.predicate
        has_names = predicate.name in MOLECULE_ARITIES or predicate.name is encoding.VALUE
        return map(predicate.atom, statement.rows if has_names else statement.rows[:1])
    return atoms((*head_of(statement), *body_of(statement)))


def warn_of_private_inputs(
    kb: KnowledgeBase, context: Context, target: str, has_wide_atoms: bool = True
) -> None:
    """What rules ask for and nothing concludes must come from data, which has to name it.

    A target without ``has_wide_atoms`` refuses those, and needs no warning of them.
    """
    asked: dict[Predicate | None, tuple[Atom, Statement]] = {}
    for statement in kb.statements:
        for atom in filter(_is_private, atoms(body_of(statement))):
            if has_wide_atoms or len(atom.args) in (1, 2) or atom.name in MOLECULE_ARITIES:
                asked.setdefault(_table(atom), (atom, statement))
    for statement in kb.statements if asked else ():
        for atom in _concluded(statement):
            if isinstance(atom.name, Var):
                return
            asked.pop(_table(atom), None)
    if not asked:
        return
    found = list(asked.values())
    listed = ", ".join(Printer(kb.prefixes).atom(atom) for atom, _ in found[:_MOST_SHOWN])
    listed += f" and {len(found) - _MOST_SHOWN} more" if found[_MOST_SHOWN:] else ""
    message = f"no plain triple will match {listed}, which {target} gets under a name of ours"
    remedy = "translate the data together with the rules, or use IRIs with one or two arguments"
    if any(isinstance(atom.name, Symbol) and atom_triple(atom) for atom, _ in found):
        remedy += f"; data can name the symbol p as <{SYMBOL}p>"
    context.warn("private-name", message, found[0][1].origin, remedy)


def _is_private(atom: Atom) -> bool:
    if isinstance(atom.name, Var) or atom.name in (EQUAL, SUBCLASS, OVERRIDES) or builtin_for(atom):
        return False
    is_ours = is_reserved(atom.name) and atom.name not in MOLECULE_ARITIES
    return not is_ours and not is_on_the_web(atom)


def _table(atom: Atom) -> Predicate | None:
    """Molecules conclude each other, through classes and inheritance, so they count as one."""
    if atom.name in MOLECULE_ARITIES:
        return None
    return atom.predicate._replace(name=encoding.root_name(atom.name))


def _concluded(statement: Statement) -> Iterator[Atom]:
    if isinstance(statement, Facts):
        yield encoding.general_atom(statement.predicate)
    else:
        yield from (atom for head in head_of(statement) for atom in concluded_atoms(head))
