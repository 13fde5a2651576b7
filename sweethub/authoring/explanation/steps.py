"""An explanation as plain data: numbered steps, each with the numbers of those below it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from .search import ARGUMENT, LINK, Citation, Claim, Reason

FORMATS = ("text", "json", "dot", "html")
_ARGUES: dict[str | None, str] = {
    "true": "a rule argues",
    "undefined": "a rule may argue",
    "false": "no rule argues",
}


@dataclass(frozen=True)
class Step:
    """``kind`` and the other fields are described in docs/reference/explain.md."""

    kind: str
    text: str
    truth: str | None = None
    note: str = ""
    rule: str = ""
    file: str = ""
    line: int = 0
    children: tuple[int, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True)
class Justification:
    """The first step is the goal. A step that is needed twice is held once."""

    steps: tuple[Step, ...] = field(repr=False)
    answers: int = 1  # of a goal with variables, whose first answer is the one explained
    prefixes: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def goal(self) -> str:
        return self.steps[0].text

    @property
    def truth(self) -> str:
        return self.steps[0].truth or ""


def numbered(root: Claim, chosen: Mapping[Claim, Reason]) -> tuple[Step, ...]:
    """The steps in reading order."""
    text = cache(lambda claim: claim.say())
    numbers: dict[Claim, int] = {}
    found: list[tuple[Step, list[Claim]]] = []
    pending = [_inner_goal(root, chosen, text)]
    while pending:
        claim = pending.pop()
        if claim not in numbers:
            numbers[claim] = len(found)
            found.append(_step(claim, chosen, text))
            pending += reversed(found[-1][1])
    return tuple(replace(step, children=tuple(numbers[c] for c in below)) for step, below in found)


def _inner_goal(root: Claim, chosen: Mapping[Claim, Reason], text: Callable[[Claim], str]) -> Claim:
    """The goal's own literal if it has just one, so that a loop can lead back to it."""
    below = chosen[root].claims
    if len(below) == 1 and below[0].kind == LINK:
        below = chosen[below[0]].claims
    return below[0] if len(below) == 1 and _is_alias(below[0], root, text) else root


def _step(
    claim: Claim, chosen: Mapping[Claim, Reason], text: Callable[[Claim], str]
) -> tuple[Step, list[Claim]]:
    """A step and the claims below it.

    Lowering may hold one literal of the author's in several tables, each derived from the next.
    Those links are closed up, so that the literal is shown once, with the rule that matters.
    """
    kind, reason = claim.kind, chosen[claim]
    citation, note = reason.cite(), reason.note
    below: list[Claim] = []
    pending, seen = list(reason.claims)[::-1], {claim}
    while pending:
        child = pending.pop()
        if child.kind == LINK:
            pending += reversed(chosen[child].claims)
            note = note or chosen[child].note
            continue
        inner = chosen[child].claims if child.kind == "rule" else [child]
        twin = inner[0] if len(inner) == 1 else None
        if twin is None or not _is_alias(twin, claim, text):
            below.append(child)
        elif twin not in seen:
            seen.add(twin)
            pending += reversed(chosen[twin].claims)
            citation, note = chosen[twin].cite(), chosen[twin].note or note
            kind = kind if twin.kind == ARGUMENT else twin.kind
    citation = citation or Citation("")
    if citation.is_fact and kind == "literal":
        kind = "fact"
    step = Step(kind, text(claim), None if claim.truth is None else claim.truth.word, note)
    if kind == ARGUMENT:
        step = replace(step, text=f"{_ARGUES[step.truth]} for {step.text}", truth=None)
    if origin := citation.origin:
        step = replace(step, file=origin.file, line=origin.line)
    return replace(step, rule=citation.text), list(dict.fromkeys(below))


def _is_alias(other: Claim, claim: Claim, text: Callable[[Claim], str]) -> bool:
    return (
        claim.kind in ("literal", ARGUMENT)
        and other is not claim
        and other.kind != "given"
        and other.truth is claim.truth
        and text(other) == text(claim)
    )
