"""Where stable models and the well-founded model part: at recursion through negation."""

from collections.abc import Container

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import Source
from sweethub.routing.translation import cycle_text

from .choices import is_unchosen


def warn_of_negative_cycle(
    graph: DependencyGraph, context: Context, sources: Container[Source] | None = None
) -> None:
    """Of the first such rule. ``sources`` are the ASP files that were read; a writer gives none."""
    if context.settings.semantics != "wfs":
        return
    for edge in graph.recursion_through(Through.NAF):
        if sources is not None and edge.rule.origin.source not in sources:
            continue
        cycle = cycle_text(graph.cycle(edge))
        what = f"negation is recursive here ({cycle})" if cycle else "negation is recursive here"
        if is_unchosen(edge.on.atom(())):
            what = "this is a choice rule"
        if sources is not None:
            message = (
                f"{what}: it is read under the well-founded semantics, which leaves undefined"
                " what ASP settles by trying stable models"
            )
            remedy = "for ASP's own meaning, run it with --semantics stable"
        else:
            message = (
                f"{what}: if the well-founded model leaves atoms undefined, ASP decides them in"
                " each of its stable models, and may have none"
            )
            remedy = ""
        context.warn("semantics-change", message, edge.rule.origin, remedy)
        return
