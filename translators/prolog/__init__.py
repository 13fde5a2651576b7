"""Prolog: the pure part of ISO, SWI-Prolog and XSB, with tabling."""

import re
from dataclasses import replace

from sweethub.jobs.plugins import Engine, Format, find_command, lazy
from sweethub.model import Feature
from sweethub.model.features import ORDINARY

_DIRECTIVE = r"(?m)^:-\s*\(?(table|dynamic|discontiguous|module|use_module|encoding|op)\b"
_NEGATION = r"\\\+|\btnot\(|\\=|=<"
_CLAUSE = r"(?m)(?:^|\.\s)[a-z]\w*\((?:[^()\n]{0,200},)?\s*[A-Z_]\w*\s*[,)][^?]*?:-|^%"


def _sniff(text: str) -> float:
    if re.search(_DIRECTIVE, text):
        return 0.95
    if re.search(r"\A\s*<|[(,]\s*\?\w+\s*[,)]", text):  # XML, or the variables of SWSL
        return 0.0
    if re.search(_NEGATION, text):
        return 0.8
    return 0.5 if re.search(_CLAUSE, text) else 0.2


def _missing() -> str | None:
    if find_command("swipl"):
        return None
    return (
        "install SWI-Prolog 9 and put swipl on the PATH: `apt install swi-prolog-nox`, "
        "`brew install swi-prolog`, or see https://www.swi-prolog.org/download/stable"
    )


ENGINE = Engine(
    name="SWI-Prolog", run=lazy(f"{__name__}.engine", "run"), missing=_missing, answers_goals=True
)

_READ = lazy(f"{__name__}.reading.reader", "read")
_LINK = lazy(f"{__name__}.reading.linking", "link")

FORMATS = [
    Format(
        name="prolog",
        description="Prolog with tabling, written for SWI-Prolog",
        extensions=(".pl", ".P", ".prolog", ".pro"),
        aliases=("swi",),
        read=_READ,
        write=lazy(f"{__name__}.writing.writer", "write"),
        accepts=ORDINARY
        | {
            Feature.LIST_AGGREGATES,
            Feature.RECURSIVE_EXTREMES,
            Feature.QUERIES,
            Feature.NAF_VARIABLES,
        },
        sniff=_sniff,
        link=_LINK,
        engine=ENGINE,
    ),
    Format(
        name="xsb",
        description="Prolog with tabling, written for XSB",
        read=_READ,
        write=lazy(f"{__name__}.xsb.writer", "write"),
        accepts=ORDINARY | {Feature.LIST_AGGREGATES, Feature.RECURSIVE_EXTREMES, Feature.QUERIES},
        link=_LINK,
        engine=replace(ENGINE, run=lazy(f"{__name__}.xsb.engine", "run")),
    ),
]
