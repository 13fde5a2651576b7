"""Words for the helpers that an ontology's axioms are rewritten to."""

from collections.abc import Iterator, Sequence

from sweethub.model import Atom, Axiom, KnowledgeBase, Statement, Term
from sweethub.model.traversal import atoms, body_of, head_of
from sweethub.model.vocabulary import is_helper
from sweethub.passes.ontology.simplification import denial_name

# By a helper's role and its number of arguments. The cited axiom says the rest.
_PHRASES = {
    ("has", 1): "{0} is linked by {link} to something, named or not, that the axiom asks for",
    ("has", 2): "a chain leads from {0}, by {link} first, to {1}",
    ("then", 1): "a chain for {link} goes on from {0} to something that the axiom asks for",
    ("then", 2): "a chain for {link} goes on from {0} to {1}",
    ("exists", 1): "{0} has the value that an existential calls for",
    ("is", 1): "{0} is in the axiom's class expression",
    ("meets", 1): "{0} is in the class expression of the rule's condition",
    ("compared", 2): "a condition compares {0} and {1}",
}


def phrase(parts: Sequence[str], args: Sequence[str]) -> str | None:
    """``parts`` are the words of a helper's name: its role, a property's name, and a digest."""
    if parts[0] == "not" and len(parts) > 2:
        denied = phrase(parts[1:-1], args)
        return denied and f"neg {denied}"
    wording = _PHRASES.get((parts[0], len(args)))
    return wording and f"({wording.format(*args, link='_'.join(parts[1:-1]))})"


def denied_names(kb: KnowledgeBase) -> dict[Term, Term]:
    """For each helper that may stand for ``neg`` of a class or a property, that name."""
    names = {atom.name for statement in kb.statements for atom in _atoms_of(statement)}
    return {denial_name(name): name for name in names if not is_helper(name)}


def _atoms_of(statement: Statement) -> Iterator[Atom]:
    for part in statement.rules if isinstance(statement, Axiom) else [statement]:
        yield from atoms((*head_of(part), *body_of(part)))
