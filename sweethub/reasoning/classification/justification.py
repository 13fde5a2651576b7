"""Why one class is included in another: a set of axioms that shows it, with none to spare."""

from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence
from itertools import chain

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NOTHING, THING, NormalAxiom
from sweethub.model import Row, Term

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

    relations = relations_of(axioms)
    above: dict[Term, set[Term]] = {}
    for inner, outer in saturate(relations, [lower], context):
        above.setdefault(inner, set()).add(outer)
    if upper not in above[lower] and not any(NOTHING in found for found in above.values()):
        return None
    nearby = (_likely(axioms, met) for met in _ever_further(lower, above, relations["some"]))
    for candidates in chain(nearby, [list(axioms)]):
        if follows(candidates):
            return [] if follows([]) else _needed([], candidates, follows)
    return None


def _ever_further(
    start: Term, above: Mapping[Term, set[Term]], existentials: Collection[Row]
) -> Iterator[set[Term]]:
    """The classes above the start, then above its successors, and so on. Most proofs are near."""
    met: set[Term] = set()
    reached = {start}
    while new := {c for inner in reached for c in above.get(inner, (inner,))} - met:
        met = met | new
        yield met
        reached = {filler for owner, _, filler in existentials if owner in new}
    yield met.union(*above.values())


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
