"""The predicates of support.pl and its companions, which a written program carries as needed."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

from sweethub.analysis.graphs import reachable
from sweethub.model.builtins.dates import NARROW_FORMS
from sweethub.model.procedures import Function

from ..names import SUPPORT
from ..predicates import Indicator
from . import patterns

_MENTION = re.compile(rf"'{re.escape(SUPPORT)}([^']+)'")
_TEMPORAL = "_temporal"
_NO_TEMPORAL_VALUES = {
    _TEMPORAL: f"'{SUPPORT}{_TEMPORAL}'(_, _, _) :- fail.",
    "_temporalText": f"'{SUPPORT}_temporalText'(_, _) :- fail.",
}
_TELLS_NUMBERS_APART = re.compile(r"\b(rational|rdiv|float)\b")
_TAKING_DECIMALS = ("is", "holds", "aggregate", "list")
_ON_RATIONALS = "exact_"
_TEMPORAL_TESTS = {
    "date": "'_date', _",
    "time": "'_time', _",
    "dateTime": "'_dateTime', _",
    "duration": "'_duration', _",
    "dayTimeDuration": "'_duration', 0-_",
    "yearMonthDuration": "'_duration', _-0",
}


def _call(name: str, *args: str) -> str:
    return f"'{SUPPORT}{name}'({', '.join(args)})"


def _paragraphs(file: str) -> dict[str, str]:
    paragraphs = Path(__file__).with_name(file).read_text("utf-8").strip().split("\n\n")
    return {head[1]: text for text in paragraphs if (head := _MENTION.match(text))}


def _narrow_forms() -> Iterator[tuple[str, str]]:
    """XPath's functions for one kind of argument each, such as ``yearsFromDuration``."""
    for name, (general, kinds) in NARROW_FORMS.items():
        args = [*"AB"[: general.arities[0]], *["Result"] * isinstance(general, Function)]
        goals = [
            _call("_value", arg, kind, "_")
            if kind == "boolean"
            else _call(_TEMPORAL, arg, _TEMPORAL_TESTS[kind])
            for arg, kind in zip(args, kinds, strict=False)
        ]
        body = ",\n    ".join([*goals, _call(general.name, *args)])
        yield name, f"{_call(name, *args)} :-\n    {body}."


@cache
def _definitions(decimals: bool) -> dict[str, str]:
    general = _paragraphs("support.pl") | _paragraphs("dates.pl") | dict(_narrow_forms())
    general |= _paragraphs("patterns.pl")
    special = _paragraphs("decimals.pl")
    return general | special if decimals else special | general


def is_defined(name: str, arity: int) -> bool:
    lines = _definitions(decimals=True).get(name, "").splitlines()
    heads = (line.split(":-")[0] for line in lines if _MENTION.match(line))
    return any(re.sub(r"\[.*?\]", "", head).count(",") + 1 == arity for head in heads)


def support_text(
    used: Collection[Indicator], pattern_rows: Iterable[str], temporal: bool, decimals: bool
) -> list[str]:
    """The definitions of these predicates and of all that they call.

    Dates take many lines, so a program that meets no ``temporal`` value is spared them.
    With ``decimals``, its floats become rationals on the way into a definition, and back after it.
    """
    texts = _definitions(decimals) | {patterns.TABLE: "\n".join(sorted(pattern_rows))}
    if not temporal:
        texts |= _NO_TEMPORAL_VALUES
    if decimals:
        texts = _converting(texts, [p for p in sorted(used) if _needs_rationals(p[0], texts)])
    needed = _called((name for name, _ in used), texts)
    return [text for name, text in texts.items() if name in needed]


def _called(names: Iterable[str], texts: Mapping[str, str]) -> Collection[str]:
    return reachable(names, lambda name: _MENTION.findall(texts[name]))


def _needs_rationals(name: str, texts: Mapping[str, str]) -> bool:
    return name not in _TAKING_DECIMALS and any(
        _TELLS_NUMBERS_APART.search(texts[called]) for called in _called([name], texts)
    )


def _converting(texts: Mapping[str, str], entries: list[Indicator]) -> dict[str, str]:
    """The definitions, with each of these renamed and put behind a clause that converts."""
    clauses: dict[str, list[str]] = {}
    for name, arity in entries:
        outer, inner = ([f"{letter}{n + 1}" for n in range(arity)] for letter in "AX")
        given, exact = f"[{', '.join(outer)}]", f"[{', '.join(inner)}]"
        goals = [
            _call("_exactItems", given, exact),
            _call(_ON_RATIONALS + name, *inner),
            _call("_results", exact, given),
        ]
        body = ",\n    ".join(goals)
        clauses.setdefault(name, []).append(f"{_call(name, *outer)} :-\n    {body}.")

    def renamed(name: str) -> str:
        return _ON_RATIONALS + name if name in clauses else name

    return {name: "\n".join(own) for name, own in clauses.items()} | {
        renamed(name): _MENTION.sub(lambda found: f"'{SUPPORT}{renamed(found[1])}'", text)
        for name, text in texts.items()
    }
