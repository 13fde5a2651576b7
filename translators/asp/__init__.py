"""Answer set programs: clingo, ASP-Core-2, and the normal programs of smodels."""

import re

from sweethub.jobs.plugins import Engine, Format, Pass, lazy, needs_module
from sweethub.model import Feature
from sweethub.model.features import ANSWER_SET, ORDINARY

_DIRECTIVE = re.compile(
    r"^(?:#(?:show|defined) -?\w+/\d+\.|#show\.|#const \w+ ?=.*\.|%! predicate \w+ = _)",
    re.MULTILINE,
)
_IDIOM = re.compile(
    r"[-,]\s*not\s+-?[a-z]|\d\.\.\w|#(?:count|sum|min|max)\s*\{|^-[a-z]", re.MULTILINE
)


def _sniff(text: str) -> float:
    if text.lstrip().startswith("<"):
        return 0
    if _DIRECTIVE.search(text):
        return 0.9
    return 0.68 if _IDIOM.search(text) and "\\+" not in text else 0.1


ENGINE = Engine(
    name="clingo",
    run=lazy(f"{__name__}.engine", "run"),
    semantics=frozenset({"stable", "cautious", "brave"}),
    missing=needs_module("clingo", "install it with: pip install clingo"),
)

FORMATS = [
    Format(
        name="asp",
        description="answer set programs: clingo, ASP-Core-2 and smodels",
        extensions=(".lp", ".asp"),
        aliases=("clingo", "smodels"),
        read=lazy(f"{__name__}.reader", "read_asp"),
        link=lazy(f"{__name__}.linking", "link_asp"),
        write=lazy(f"{__name__}.writer", "write_asp"),
        accepts=ORDINARY | ANSWER_SET | {Feature.NAF_VARIABLES, Feature.QUERIES},
        sniff=_sniff,
        engine=ENGINE,
    ),
    Pass(
        name="asp-elements",
        description="ASP's aggregates and conditional literals to plain aggregates and quantifiers",
        run=lazy(f"{__name__}.lowering", "lower_elements"),
        removes=frozenset({Feature.AGGREGATE_ATOMS, Feature.CONDITIONAL_LITERALS}),
        adds=frozenset({Feature.QUANTIFIERS}),
    ),
]
