"""Which picture a knowledge base gets."""

from collections.abc import Sequence

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.statements import Construct
from sweethub.passes.columns import by_position

from .drawing import Diagram
from .overview import predicate_diagram, rule_diagram
from .productions import production_diagram


def has_state(kb: KnowledgeBase) -> bool:
    return any(kb.of_kind(Construct))


def diagram_of(
    kb: KnowledgeBase, of: str, focus: Sequence[str], context: Context, every_rule: bool = False
) -> Diagram:
    """``of`` is "predicates" or "rules". A program with state has one picture for both."""
    if has_state(kb):
        return production_diagram(kb, focus)
    if of == "rules":
        return rule_diagram(by_position(kb, context), context, focus, every_rule)
    return predicate_diagram(by_position(kb, context), focus)
