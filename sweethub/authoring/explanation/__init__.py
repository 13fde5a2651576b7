"""Why a literal is true, false or undefined, in the rules as the author wrote them.

A backend says what is true (`truth_values`). The rules are checked against that model
(`conditions`, `candidates`), which gives the possible reasons for each claim (`reasons`). Of those,
`search` picks reasons that are not circular.
"""

from sweethub.jobs.context import Context
from sweethub.jobs.procedural import pose
from sweethub.model import Atom, KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.reading.arguments import as_goal

from .reasons import Inquiry
from .rendering import RENDERERS
from .search import justify
from .steps import FORMATS, Justification, Step, numbered

__all__ = ["Explanation", "Step", "explain"]


class Explanation(Justification):
    """A justification that can show itself."""

    def render(self, format: str = "text") -> str:
        if format not in FORMATS:
            remedy = f"choose from {', '.join(FORMATS)}"
            raise InputError(Diagnostic("bad-option", f"unknown format {format!r}", remedy=remedy))
        return RENDERERS[format](self)

    def __str__(self) -> str:
        return self.render().rstrip("\n")


def explain(kb: KnowledgeBase, goal: str | Atom | Query, context: Context) -> Explanation:
    """Explain a goal in the well-founded model. One with variables stands for its first answer."""
    if context.settings.semantics != "wfs":
        message = "explanations are of the well-founded model"
        raise UnsupportedError(Diagnostic("unsupported-semantics", message))
    reasons = Inquiry(context).about(*pose(kb, as_goal(goal, kb, context), context))
    root, answers = reasons.first_answer()
    steps = numbered(root, justify(root, context.check_time))
    context.end_step()
    return Explanation(steps, answers, kb.prefixes)
