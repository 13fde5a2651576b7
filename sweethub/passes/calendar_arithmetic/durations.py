"""Calls in which a duration only passes from one function to the next, and so need not be made."""

from collections.abc import Sequence
from typing import NamedTuple

from sweethub.model import Expression, Operation

# The functions that move a date by a duration, and in which direction.
SIGNS = {"addDuration": 1, "dateSum": 1, "subtractDuration": -1, "dateDifference": -1}
# The functions that give the duration between two dates, and the parts that it then has.
SPANS = {"elapsedMonths": ("year", "month"), "elapsed": ("day",), "subtractDates": ("day",)}


class PartOfSpan(NamedTuple):
    part: str  # year, month or day
    start: Expression
    end: Expression


def part_of_span(name: str, args: Sequence[Expression]) -> PartOfSpan | None:
    """What a call such as ``yearsFromDuration(elapsedMonths(End, Start))`` asks for."""
    part = name.removesuffix("sFromDuration")
    match args:
        case [Operation(inner, (end, start))] if part in SPANS.get(inner.name, ()):
            return PartOfSpan(part, start, end)
    return None
