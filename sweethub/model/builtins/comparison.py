"""Identity, and order among values of one kind."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from ..datatypes import FALSE_VALUE, TRUE_VALUE
from ..procedures import Mode, Relation, arity
from ..temporal import Duration, Moment, value_of
from ..terms import Row, Term
from .arithmetic import number

_TRUTHS: dict[Term, bool] = {FALSE_VALUE: False, TRUE_VALUE: True}


def _comparable(a: Term, b: Term) -> tuple[Any, Any] | None:
    """Python values that are ordered as two terms are, if those are of one kind, not numbers."""
    if isinstance(a, str) and isinstance(b, str):
        return a, b
    if a in _TRUTHS and b in _TRUTHS:
        return _TRUTHS[a], _TRUTHS[b]
    x, y = value_of(a), value_of(b)
    if isinstance(x, Moment) and isinstance(y, Moment) and x.is_comparable_with(y):
        return x.instant, y.instant
    if isinstance(x, Duration) and isinstance(y, Duration):
        # A month has no fixed number of seconds, so one of the two parts must agree.
        return (x, y) if x.months == y.months or x.seconds == y.seconds else None
    return None


def _ordering(name: str, holds: Callable[[Any, Any], bool]) -> Relation:
    def test(a: Term, b: Term) -> bool:
        x, y = number(a), number(b)
        if x is not None and y is not None:
            return holds(x, y)
        pair = _comparable(a, b)
        return pair is not None and holds(*pair)

    return Relation(name, arity(2), test)


def _equal_value(a: Term, b: Term) -> bool:
    return SAME_VALUE.test(a, b) or (a == b and number(a) is None)  # NaN equals nothing


def _same(term: Term) -> Iterable[Row]:
    return [(term,)]


def _integers(low: Term, high: Term) -> range:
    return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else range(0)


UNIFY = Relation("identical", arity(2), operator.eq, (Mode((0,), _same), Mode((1,), _same)))
DIFFERENT = Relation("different", arity(2), operator.ne)
LESS = _ordering("less", operator.lt)
LESS_OR_EQUAL = _ordering("lessOrEqual", operator.le)
GREATER = _ordering("greater", operator.gt)
GREATER_OR_EQUAL = _ordering("greaterOrEqual", operator.ge)
SAME_VALUE = _ordering("sameValue", operator.eq)  # 2 and 2.0e0 have the same value
OTHER_VALUE = _ordering("otherValue", operator.ne)
EQUAL_VALUE = Relation("equalValue", arity(2), _equal_value)  # also on terms that have no order
UNEQUAL_VALUE = Relation("unequalValue", arity(2), lambda a, b: not _equal_value(a, b))
BETWEEN = Relation(  # between(low, high, n), over the integers
    "between",
    arity(3),
    lambda low, high, n: isinstance(n, int) and n in _integers(low, high),
    (Mode((2,), lambda low, high: ((n,) for n in _integers(low, high))),),
)

BUILTINS = (
    UNIFY,
    DIFFERENT,
    LESS,
    LESS_OR_EQUAL,
    GREATER,
    GREATER_OR_EQUAL,
    SAME_VALUE,
    OTHER_VALUE,
    EQUAL_VALUE,
    UNEQUAL_VALUE,
    BETWEEN,
)
