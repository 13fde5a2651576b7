"""An explanation in words: the decision and its reasons, the exceptions, and the rows used.

This is a function of the steps alone. It knows nothing of rules or terms.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.model.records import record

from ..diagrams.drawing import visible
from ..sentences import SILENT
from .search import CUT_SHORT
from .steps import Justification, Step

DEPTH = 2
DEEPEST = 40  # no reader follows more, and the stack is not at risk
_HELD_SHOWN = 4  # of the conditions that held before one failed
_ROWS_SHOWN = 10
_COMPARED = re.compile(
    r"(not )?(less than|more than|at most|at least|before|after|on or|comparable) "
)
_ATTEMPTS = ("rule", "case")


@record()
class Line:
    """One statement, the ``rule`` that it rests on, and the number of its ``step``."""

    text: str
    rule: str = ""
    reasons: tuple["Line", ...] = ()
    step: int = 0

    def __str__(self) -> str:
        return visible(self.text + (f" [{self.rule}]" if self.rule else ""))


@record()
class Account:
    """``is_whole`` says that a greater depth would add nothing."""

    decision: Line
    instead: tuple[Line, ...]
    exceptions: tuple[Line, ...]
    rows: tuple[Line, ...]
    is_whole: bool

    def __str__(self) -> str:
        blocks = ["\n".join(_bullets(self.decision, "", ""))]
        blocks += ("\n".join(_bullets(line, "Instead, ", "")) for line in self.instead)
        rows = list(self.rows)
        if rows[_ROWS_SHOWN + 1 :] and not self.is_whole:
            rows[_ROWS_SHOWN:] = [Line(f"and {len(rows) - _ROWS_SHOWN:,} more")]
        for title, lines in (
            ("Exceptions that do not apply:", self.exceptions),
            ("Rows used:", rows),
        ):
            if lines:
                bullets = (text for line in lines for text in _bullets(line, "  - ", "    "))
                blocks.append("\n".join([title, *bullets]))
        return "\n\n".join(blocks)


def _bullets(line: Line, start: str, indent: str) -> Iterator[str]:
    yield f"{start}{line}{', because' if line.reasons else ''}"
    for reason in line.reasons:
        yield from _bullets(reason, f"{indent}  - ", f"{indent}    ")


def account_of(explanation: Justification, depth: int = DEPTH) -> Account:
    """``depth`` counts the levels of reasons below the decision."""
    return _Teller(explanation, min(depth, DEEPEST)).account()


class _Teller:
    def __init__(self, explanation: Justification, depth: int) -> None:
        self._steps = explanation.all_steps
        self._depth = depth
        self._told: set[int] = set()
        self._exceptions: dict[int, int] = {}  # with the level of the line that each concerns
        self._failed: set[tuple[object, ...]] = set()  # the attempts that have been told
        self._lost: set[int] = set()  # refuted rules, which are told below the rule that won
        self._is_whole = True

    def account(self) -> Account:
        decision = self._decision()
        found = ((number, self._steps[number]) for number in self._steps[0].instead)
        said = {reason.text for reason in decision.reasons}
        instead = [
            self._line(n, s.sentence or s.text, 0) for n, s in found if s.sentence not in said
        ]
        exceptions: list[Line] = []
        done = 0
        while done < len(self._exceptions):  # telling one may bring up others
            number, level = list(self._exceptions.items())[done]
            if self._key(number) not in self._failed:
                exceptions += self._attempt(number, max(level + 1, DEPTH), is_exception=True)
            done += 1
        rows = tuple(self._rows())
        return Account(decision, _distinct(instead), _distinct(exceptions), rows, self._is_whole)

    def _key(self, attempt: int) -> tuple[object, ...]:
        step = self._steps[attempt]
        return step.file, step.line, step.children[-1:]

    def _decision(self) -> Line:
        goal = self._steps[0]
        number, text = 0, goal.sentence or f"{goal.text} is {goal.truth}"
        # A frame may hold because its predicate does, and both have the one sentence.
        if [self._steps[child].sentence for child in goal.children] == [text]:
            (number,) = goal.children
        line = self._line(number, text, 0)
        first = line.text.partition(" ")[0]
        is_name = not first.isalpha() or re.search(rf"\b{first}\b(?!\()", goal.text)
        return line if is_name else replace(line, text=line.text[0].upper() + line.text[1:])

    def _line(self, number: int, text: str, level: int) -> Line:
        step = self._steps[number]
        if step.proof:
            number, step = step.proof[0], self._steps[step.proof[0]]
        line = Line(text, step.caption if _concludes(step) else "", step=number)
        for exception in step.exceptions:
            self._exceptions.setdefault(exception, level)
        if not self._has_reasons(step):
            return line
        # If it lost to a rule that says the opposite, that rule is the one that it rests on.
        if (opposite := self._opposite(number)) is not None:
            line = replace(line, rule=self._steps[opposite].caption)
        if level >= self._depth:
            self._is_whole = False
            return line
        if number in self._told:
            return replace(line, text=f"{text} (see above)")
        self._told.add(number)
        return replace(line, reasons=_distinct(_joined(self._reasons(number, level + 1))))

    def _has_reasons(self, step: Step) -> bool:
        """A predicate that only reads a table needs no reason beside the row."""
        below = [self._steps[child] for child in step.children]
        if step is self._steps[0] or any(s.name for s in (step, *below) if s.kind != "fact"):
            return any(_is_told(child, step) for child in below)
        if len(below) == 1 and below[0].kind == "rule":
            below = [self._steps[child] for child in below[0].children]
            return len(below) != 1 or not any(self._steps[n].row for n in below[0].instead)
        if len(below) == 1 and below[0].row and below[0].truth == "true":
            return False
        return any(_is_told(child, step) for child in below)

    def _opposite(self, number: int) -> int | None:
        """The winner whose conclusion is told in the same words as the failure of this step."""
        words = self._steps[number].sentence
        return next((n for n in self._losses(number) if self._steps[n].sentence == words), None)

    def _losses(self, number: int) -> dict[int, list[int]]:
        """Each rule that won against a false literal, with the rules that it has beaten."""
        step = self._steps[number]
        losses: dict[int, list[int]] = {}
        for child in step.children if step.truth == "false" else ():
            if self._steps[child].kind == "refuted":
                for below in self._steps[child].children:
                    if self._steps[below].kind == "opposer":
                        losses.setdefault(below, []).append(child)
        return losses

    def _reasons(self, number: int, level: int) -> Iterator[Line]:
        step, losses, opposite = self._steps[number], self._losses(number), self._opposite(number)
        self._lost.update(loser for losers in losses.values() for loser in losers)
        for winner, losers in sorted(losses.items(), key=lambda loss: loss[0] != opposite):
            is_raised = number == 0 or winner == opposite
            line = self._line(winner, self._steps[winner].sentence, level - is_raised)
            beaten = [self._line(n, self._steps[n].sentence, level + 1) for n in losers]
            if winner == opposite:
                yield from (*line.reasons, *beaten)
                continue
            yield replace(line, reasons=(*line.reasons, *beaten) if line.reasons else ())
            if not line.reasons:
                yield from beaten
        for child, text in self._conditions(number):
            if self._steps[child].kind in _ATTEMPTS:
                # The rule that won with another value has been told already.
                if not any(_is_same_rule(self._steps[child], self._steps[n]) for n in losses):
                    yield from self._attempt(child, level)
            elif child not in self._lost and not (number in self._lost and self._is_opposer(child)):
                yield self._line(child, text, level)
        if step.kind in ("literal", "formula") and step.note.endswith(("too", CUT_SHORT)):
            yield Line(step.note, step=number)

    def _is_total(self, given: int) -> bool:
        return any(self._steps[number].kind == "aggregate" for number in self._steps[given].proof)

    def _is_opposer(self, number: int) -> bool:
        return self._steps[number].kind == "opposer"

    def _conditions(self, number: int) -> list[tuple[int, str]]:
        """The steps below one, each with its words. Those without give way to their reasons."""
        found = []
        pending, seen = self._worded(number)[::-1], {number}
        while pending:
            child, text = pending.pop()
            step = self._steps[child]
            if text or step.kind in _ATTEMPTS:
                found.append((child, text))
            elif child not in seen and not step.row:
                seen.add(child)
                self._exceptions.update(dict.fromkeys(step.exceptions, DEPTH))
                inner = step.proof[0] if step.proof else child
                if self._has_reasons(self._steps[inner]) or step.truth != "true":
                    pending += reversed(self._worded(inner))
        return found

    def _worded(self, number: int) -> list[tuple[int, str]]:
        step = self._steps[number]
        wordings = step.wordings or [""] * len(step.children)
        return [
            (child, wording or _words(self._steps[child], step))
            for child, wording in zip(step.children, wordings, strict=True)
            if wording != SILENT and _is_told(self._steps[child], step)
        ]

    def _attempt(self, number: int, level: int, is_exception: bool = False) -> Iterator[Line]:
        """A rule that does not apply, in one line: what held, and what did not."""
        step = self._steps[number]
        self._failed.add(self._key(number))
        conditions = self._conditions(number)
        if not conditions or step.note or not all(text for _, text in conditions):
            if len(conditions) == 1 and not step.note and not step.caption and level < DEEPEST:
                yield from self._attempt(conditions[0][0], level + 1, is_exception)
            else:
                text = step.note or (step.text if not conditions else "its conditions are not met")
                yield self._named(self._line(number, text, level), step, is_exception)
            return
        *held, (obstacle, text) = conditions
        is_test = self._steps[obstacle].kind == "built-in"
        relevant = (w for n, w in held if w != text and (is_test or not self._is_total(n)))
        shown = list(dict.fromkeys(relevant))[-_HELD_SHOWN:]
        before = "; ".join(shown) if shown[2:] else " and ".join(shown)
        told = self._line(obstacle, text, level)
        if before:
            text = _as_relative(before, text) or f"{before}, but {text}"
        line = self._named(Line(text, "", told.reasons, number), step, is_exception)
        is_lost = self._opposite(obstacle) is not None
        yield replace(line, rule=told.rule) if is_lost and told.rule else line

    def _named(self, line: Line, attempt: Step, is_exception: bool) -> Line:
        if not attempt.name:
            return replace(line, rule=attempt.caption or (attempt.place if is_exception else ""))
        verb = "" if is_exception else " does not apply"
        remark = attempt.caption if not attempt.citation and attempt.comment else ""
        remark = remark.removeprefix(f"{attempt.name}: ")
        return replace(line, text=f"{attempt.name}{verb}: {line.text}", rule=remark)

    def _rows(self) -> Iterator[Line]:
        rows: dict[tuple[str, int, object], int] = {}
        pending, seen = deque([0]), {0}
        while pending:
            step = self._steps[number := pending.popleft()]
            if step.row and step.truth == "true" and not step.rule:
                rows.setdefault((step.file, step.line, step.row), number)
            linked = {*step.children, *step.exceptions, *step.instead, *step.proof} - seen
            seen |= linked
            pending += sorted(linked)
        for (file, _, _), number in sorted(rows.items(), key=lambda item: item[0][:2]):
            step = self._steps[number]
            if file:
                cells = ", ".join(
                    f"{name.replace('_', ' ')} {value}".lstrip() for name, value in step.row
                )
                yield Line(f"{step.place}: {cells}", step=number)


def _as_relative(before: str, comparison: str) -> str:
    """One sentence for "the rent is 9" and "9 is more than 5", if they fit together so."""
    value, _, rest = comparison.partition(" is ")
    is_about_it = before.endswith((f" is {value}", f" are {value}", f" on {value}"))
    return f"{before}, which is {rest}" if is_about_it and _COMPARED.match(rest) else ""


def _joined(lines: Iterable[Line]) -> list[Line]:
    found: list[Line] = []
    for line in lines:
        is_plain = found and not (found[-1].reasons or line.reasons or line.rule)
        if is_plain and (text := _as_relative(found[-1].text, line.text)):
            found[-1] = replace(found[-1], text=text)
        else:
            found.append(line)
    return found


def _words(step: Step, above: Step) -> str:
    if step.contrast:
        return step.contrast
    is_obstacle = above.truth == "false" if above.kind == "naf" else step.truth == "false"
    is_last = above.kind == "naf" or not step.children
    if is_obstacle and is_last and step.kind in ("literal", "fact") and not step.sentence:
        return f"{step.text} is {step.truth}"  # it is silent, but nothing else can tell the failure
    is_counted = step.kind in ("aggregate", "forall") and step.sentence and step.note
    return f"{step.sentence} ({step.note})" if is_counted else step.sentence


def _is_same_rule(one: Step, other: Step) -> bool:
    return (one.place, one.rule) == (other.place, other.rule)


def _concludes(step: Step) -> bool:
    return step.kind in ("literal", "fact", "opposer") and step.truth != "false"


def _is_told(step: Step, above: Step) -> bool:
    """That one rule prevails says enough of a stated priority, and of two values that differ."""
    return (above.kind, step.kind) not in (("refuted", "fact"), ("mutex", "built-in"))


def _distinct(lines: Iterable[Line]) -> tuple[Line, ...]:
    found: dict[tuple[str, str], Line] = {}
    for line in lines:
        found.setdefault((line.text, line.rule), line)
    return tuple(found.values())
