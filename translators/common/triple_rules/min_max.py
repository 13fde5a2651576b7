"""SPARQL's MIN and MAX order all terms. Ours order only what ``<`` does."""

from sweethub.analysis.type_inference.values import NUMBER, Kind
from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase, Source

from .expression_types import ExpressionTypes

_ORDERED_FAMILIES = (NUMBER, Kind.STRING, Kind.TEMPORAL)


def warn_of_extremes(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> None:
    flow = ExpressionTypes(kb)
    for rule in (rule for rule in kb.rules if rule.origin.source in sources):
        for function, kinds in flow.aggregated(rule.body):
            if function in ("min", "max") and not is_ordered(kinds):
                message = (
                    f"this {function.upper()} may range over IRIs, tagged text or values of several"
                    " kinds; SPARQL orders those, but here such a group is left out"
                )
                remedy = "BIND the STR of the value, and aggregate that"
                context.warn("sparql-extreme", message, rule.origin, remedy)


def is_ordered(kinds: Kind) -> bool:
    families = sum(bool(kinds & family) for family in _ORDERED_FAMILIES)
    is_node = Kind.COMPOUND in kinds and Kind.TEMPORAL not in kinds
    return families <= 1 and not is_node and not kinds & (Kind.NAME | Kind.LITERAL)
