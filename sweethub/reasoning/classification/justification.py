"""Why one class is included in another: a set of axioms that shows it, with none to spare."""

from collections.abc import Callable, Sequence

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NOTHING, THING, NormalAxiom
from sweethub.model import Term

from .saturation import relations_of, saturate

Axioms = list[NormalAxiom]

# The relations whose facts do nothing until some context is in the class that they begin with.
_TRIGGERED = ("subClass", "some", "only", "atMostOne")
_ALWAYS = ("subRole", "chain", "transitive", "domain", "disjoint")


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
    for candidates in ([a for a in axioms if _may_apply(a, met)], list(axioms)):
        if follows(candidates):
            return [] if follows([]) else _needed([], candidates, follows)
    return None


def _may_apply(axiom: NormalAxiom, met: set[Term]) -> bool:
    return any(
        name in _ALWAYS or (name in _TRIGGERED and row[0] in met) for name, row in axiom.facts
    )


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
