"""Production rules: CLIPS, and Jess, which differs from it in little."""

import re

from sweethub.jobs.plugins import Engine, Format, Pass, lazy, needs_module
from sweethub.model import Feature
from sweethub.model.features import ANSWER_SET_FORMULAS, ORDINARY, STATE

_CONSTRUCT = re.compile(r"^[ \t]*\((?:def(?:rule|facts|template|global)\s|assert\s*\()", re.M)
_ONLY_JESS = re.compile(
    r"^[ \t]*(?:/\*|\((?:defquery\s|require\s|import\s+\w+\.)"
    r"|; (?:Written by sweethub. )?Jess rules)"
    r'|^[^;"\n]*(?:\(no-loop\s|\s\{[\w-]+ ?[<>=!])',
    re.M,
)
_ACCEPTS = ORDINARY | {Feature.NAF_VARIABLES, Feature.QUERIES} | STATE
_ACCEPTS |= {Feature.SENSORS, Feature.EFFECTORS}


def _sniff_clips(text: str) -> float:
    if text.lstrip().startswith("<"):
        return 0
    return 0.9 if _CONSTRUCT.search(text) else 0.05


def _sniff_jess(text: str) -> float:
    score = _sniff_clips(text)
    return score * 1.05 if _ONLY_JESS.search(text) else score * 0.95


ENGINE = Engine(
    name="CLIPS",
    run=lazy(f"{__name__}.engine", "run"),
    missing=needs_module("clips", "install sweethub with the extra [clips]"),
)

FORMATS = [
    Format(
        name="clips",
        description="CLIPS production rules",
        extensions=(".clp",),
        read=lazy(f"{__name__}.reader", "read_clips"),
        write=lazy(f"{__name__}.writer", "write_clips"),
        accepts=_ACCEPTS,
        sniff=_sniff_clips,
        link=lazy(f"{__name__}.linking", "link"),
        engine=ENGINE,
    ),
    Format(
        name="jess",
        description="Jess production rules",
        extensions=(".jess", ".clp"),
        read=lazy(f"{__name__}.reader", "read_jess"),
        write=lazy(f"{__name__}.writer", "write_jess"),
        accepts=_ACCEPTS,
        sniff=_sniff_jess,
        link=lazy(f"{__name__}.linking", "link"),
    ),
    Pass(
        name="defrules",
        description="the patterns and code of CLIPS to production rules over formulas",
        run=lazy(f"{__name__}.logic.programs", "to_productions"),
        removes=frozenset({Feature.PROCEDURAL_CODE}),
        adds=frozenset({Feature.PRODUCTIONS}),
        keeps=ANSWER_SET_FORMULAS | STATE,
    ),
    # This is cheaper than the way through productions, as it can name the code that has state.
    Pass(
        name="stateless-defrules",
        description="the patterns and code of CLIPS, where they only add facts, to rules",
        run=lazy(f"{__name__}.logic.programs", "to_rules"),
        removes=frozenset({Feature.PROCEDURAL_CODE}),
        keeps=ANSWER_SET_FORMULAS | STATE,
        cost=1.5,
    ),
]
