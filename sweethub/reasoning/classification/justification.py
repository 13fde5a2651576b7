"""Why one class is included in another: a set of axioms that shows it, with none to spare."""

from collections.abc import Callable, Container, Sequence

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NOTHING, THING, NormalAxiom
from sweethub.model import Term

from .saturation import relations_of, saturate

Axioms = list[NormalAxiom]

# The relations whose facts do nothing until the class or role that they begin with is met.
_ON_CLASSES = ("subClass", "some", "only", "atMostOne")
_ON_ROLES = ("subRole", "chain", "transitive", "domain")


def justification(
    axioms: Sequence[NormalAxiom], lower: Term, upper: Term, context: Context
) -> Axioms | None:
    """None if the subsumption is not found."""

    def follows(some: Sequence[NormalAxiom]) -> bool:
        relations = relations_of(some)
        found = set(saturate(relations, [lower], context))
        empty = (lower, THING, *(name for (name,) in relations["nominal"]))
        return (lower, upper) in found or any((name, NOTHING) in found for name in empty)

    met = {upper for _, upper in saturate(relations_of(axioms), [lower], context)}
    if upper not in met and NOTHING not in met:
        return None
    for candidates in (_likely(axioms, met), list(axioms)):
        if follows(candidates):
            return [] if follows([]) else _needed([], candidates, follows)
    return None


def _likely(axioms: Sequence[NormalAxiom], met: set[Term]) -> Axioms:
    """The axioms about the classes that were met, and about the roles to which those lead."""

    def begins_with(axiom: NormalAxiom, relations: Container[str], terms: set[Term]) -> bool:
        return any(name in relations and row[0] in terms for name, row in axiom.facts)

    def is_disjointness(axiom: NormalAxiom) -> bool:
        return any(name == "disjoint" and row[2] in met for name, row in axiom.facts)

    found = [a for a in axioms if begins_with(a, _ON_CLASSES, met) or is_disjointness(a)]
    waiting = [a for a in axioms if any(name in _ON_ROLES for name, _ in a.facts)]
    new = found
    while new:
        roles = {row[0] for axiom in new for name, row in axiom.facts if name == "inverse"}
        new = [axiom for axiom in waiting if begins_with(axiom, _ON_ROLES, roles)]
        waiting = [axiom for axiom in waiting if not begins_with(axiom, _ON_ROLES, roles)]
        found = found + new
    chosen = set(map(id, found))
    return [axiom for axiom in axioms if id(axiom) in chosen]


def _needed(kept: Axioms, candidates: Axioms, follows: Callable[[Axioms], bool]) -> Axioms:
    """Junker's QuickXplain. It follows from all of these, but not from those ``kept`` alone."""
    if len(candidates) == 1:
        return candidates
    half = len(candidates) // 2
    first, second = candidates[:half], candidates[half:]
    if follows(kept + first):
        return _needed(kept, first, follows)
    later = _needed(kept + first, second, follows)
    return later if follows(kept + later) else _needed(kept + later, first, follows) + later
