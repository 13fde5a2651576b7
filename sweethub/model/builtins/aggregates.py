"""The value of an aggregate over its set of tuples."""

import math
from collections.abc import Collection

from ..terms import Double, Row, Term, make_list
from .arithmetic import ADD, DIVIDE, number
from .comparison import GREATER_OR_EQUAL, LESS_OR_EQUAL
from .term_order import standard_key


def aggregate(function: str, tuples: Collection[Row]) -> Term | None:
    """``count`` and ``sum`` of nothing are 0; ``avg``, ``min`` and ``max`` have no value then.

    Nor has a sum or an average of what is no number, or an extreme of what ``<`` cannot order.
    A ``list`` has one value for each tuple, in the standard order of the other terms, then its own.
    """
    if function == "count":
        return len(tuples)
    if function == "avg":
        summed = aggregate("sum", tuples)
        return None if summed is None else DIVIDE.apply(summed, len(tuples))
    if function == "list":
        ordered = sorted(tuples, key=lambda row: standard_key(*row[1:], row[0]))
        return make_list(row[0] for row in ordered)
    values = [row[0] for row in tuples]
    if any(number(value) is None for value in values):
        return None if function == "sum" else _extreme(function, values)
    # One fixed order, so that sums of doubles and ties between kinds come out alike everywhere.
    values.sort(key=_place)
    if function == "sum":
        total: Term | None = 0
        for value in values:
            total = ADD.apply(total, value)
        return total
    if not values or _is_nan(values[0]):
        return None
    return values[0] if function == "min" else values[-1]


def _is_nan(value: Term) -> bool:
    return isinstance(value, Double) and math.isnan(value.value)


def _place(value: Term) -> tuple[object, ...]:
    """NaN comes first, an exact number before an equal double, and -0.0 before 0.0."""
    if _is_nan(value):
        return (0,)
    if isinstance(value, Double):
        return 1, value.value, 1, math.copysign(1, value.value)
    return 1, value, 0


def _extreme(function: str, values: list[Term]) -> Term | None:
    """Durations are only partly ordered, so the best so far may not be the best of all."""
    beats = (LESS_OR_EQUAL if function == "min" else GREATER_OR_EQUAL).test
    best, *others = sorted(values, key=repr)  # one moment can be written in many zones
    for value in others:
        best = value if beats(value, best) else best
    return best if all(beats(best, value) for value in values) else None
