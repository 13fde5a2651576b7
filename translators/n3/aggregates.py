"""log:collectAllIn as an aggregate. A list of solutions has an order, but its length has none."""

from collections import Counter

from sweethub.model import Iri, Term, Var
from sweethub.model.builtins.namespaces import EYE

from . import vocabulary as n3
from .parser import Node, Quoted, Triple
from .terms import mentions

FUNCTIONS: dict[Term, str] = {
    **dict.fromkeys(map(Iri, (n3.LIST + "length", EYE + "length")), "count"),
    Iri(n3.MATH + "memberCount"): "count",
    **{Iri(n3.MATH + name): name for name in ("sum", "min", "max")},
    **{Iri(EYE + name): name for name in ("min", "max")},
}
_EQUALITIES = (Iri(n3.LOG + "equalTo"), Iri(n3.MATH + "equalTo"))


def summaries(rule: Triple, premise: Quoted) -> dict[Var, list[Triple]]:
    """For each collected list that is only counted, summed or the like, the triples that do so."""
    counts = Counter(mentions([rule.subject, rule.value]))
    found: dict[Var, list[Triple]] = {}
    for triple in premise.triples:
        query = triple.value if triple.verb is n3.FIND_ALL else triple.subject
        match query:
            case [_, Quoted(), Var() as items] if triple.verb in (n3.FIND_ALL, n3.COLLECT_ALL_IN):
                uses = [t for t in premise.triples if t.subject == items and _is_summary(t.verb)]
                if uses and counts[items] == len(uses) + 1:
                    found[items] = uses
    return found


def _is_summary(verb: Node) -> bool:
    return isinstance(verb, Iri) and verb in FUNCTIONS


def is_tested_for_none(summary: Triple, premise: Quoted) -> bool:
    """Whether a summary is a length that must be 0. That is a negation, and may be recursive."""
    if not isinstance(summary.verb, Iri) or FUNCTIONS[summary.verb] != "count":
        return False
    sides = ([t.subject, t.value] for t in premise.triples if t.verb in _EQUALITIES)
    return summary.value == 0 or any(s in ([summary.value, 0], [0, summary.value]) for s in sides)
