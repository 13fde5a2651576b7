"""The answers to a query as SweetRules's ``answerSet``."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.jobs.results import Answers
from sweethub.model import KnowledgeBase, Var

from .markup import DECLARATION, block, indented, inline
from .sclp_terms import SclpTerms


def write(answers: Answers, context: Context) -> Iterator[str]:
    terms = SclpTerms(KnowledgeBase())
    yield f"{DECLARATION}<answerSet>\n"
    for answer in answers:
        context.check_time()
        bindings = [
            inline(
                "binding",
                inline("BVar", terms.term(Var(name))),
                inline("BSubstitution", terms.cterm(answer.bindings[name])),
            )
            for name in answer.bindings
        ]
        # Another element, since a program that ignored an attribute would take it for true.
        tag = "answer" if answer.truth == "true" else "undefinedAnswer"
        yield indented(block(tag, [bindings]), 1)
    yield "</answerSet>\n"
