"""Where stable models and the well-founded model part: at recursion through negation."""

from collections.abc import Callable, Sequence

from sweethub.analysis.stable_only import USE_STABLE, stable_only_feature
from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import Atom, Builtin, Origin, Rule
from sweethub.model.answer_sets import part_of
from sweethub.routing.translation import cycle_text


def is_from_asp(origin: Origin) -> bool:
    return origin.source.format == "asp"


def warn_of_reading(rules: Sequence[Rule], context: Context) -> None:
    """For ASP that gets the well-founded semantics. A choice and the like have been warned of."""
    if context.output_format == "asp" or any(map(stable_only_feature, rules)):
        return
    if found := _negative_cycle(rules, is_from_asp, context):
        message = (
            f"{found[0]}: it is read under the well-founded semantics, which leaves undefined"
            " what ASP settles by trying stable models"
        )
        context.warn("semantics-change", message, found[1], USE_STABLE)


def warn_of_writing(rules: Sequence[Rule], context: Context) -> None:
    """For well-founded rules that become ASP."""
    if found := _negative_cycle(rules, lambda origin: not is_from_asp(origin), context):
        message = (
            f"{found[0]}: if the well-founded model leaves atoms undefined, ASP decides them in"
            " each of its stable models, and may have none"
        )
        context.warn("semantics-change", message, found[1])


def _negative_cycle(
    rules: Sequence[Rule], is_wanted: Callable[[Origin], bool], context: Context
) -> tuple[str, Origin] | None:
    """The first one, in words, with its place."""
    if context.settings.semantics != "wfs":
        return None
    if all(type(part) in (Atom, Builtin) for rule in rules for part in (rule.head, *rule.body)):
        return None
    graph = DependencyGraph(rule for rule in rules if not part_of(rule))
    for edge in graph.recursion_through(Through.NAF):
        if is_wanted(edge.rule.origin):
            cycle = cycle_text(graph.cycle(edge))
            return "negation is recursive here" + (f" ({cycle})" if cycle else ""), edge.rule.origin
    return None
