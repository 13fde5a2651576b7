"""Sets of values, described by their kinds and by bounds on their integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from enum import Flag, auto
from functools import cache, reduce
from typing import NamedTuple

from sweethub.model.builtins import arithmetic, comparison, dates, machine
from sweethub.model.builtins.definitions import MOST_CHARACTERS
from sweethub.model.procedures import Function, Relation

INT32 = 2**31 - 1
_VAST = 2**128  # a larger bound is treated as infinite


class Kind(Flag):
    INTEGER = auto()
    FRACTIONAL = auto()  # a decimal, a fraction or a double
    STRING = auto()
    NAME = auto()
    LITERAL = auto()
    COMPOUND = auto()
    # These say more about a value of one of the kinds above.
    WIDE = auto()  # an integer that was written with more than 32 bits
    TEMPORAL = auto()
    MARKED = auto()  # whatever the caller asked to trace


NO_KIND = Kind(0)
NUMBER = Kind.INTEGER | Kind.FRACTIONAL
NOT_NUMBER = Kind.STRING | Kind.NAME | Kind.LITERAL | Kind.COMPOUND
NOT_INTEGER = Kind.FRACTIONAL | NOT_NUMBER
ORDERED_NOT_NUMBER = Kind.STRING | Kind.LITERAL | Kind.TEMPORAL  # what else `<` compares

# The operators of a Flag are slow, so the busiest code works on the bits.
_kind = cache(Kind)
_INTEGER_BITS = (Kind.INTEGER | Kind.WIDE).value


class Values(NamedTuple):
    """A superset of the values that can occur. ``inner`` is that of all parts of compound terms."""

    kinds: Kind = NO_KIND
    low: float = math.inf
    high: float = -math.inf
    inner: Values | None = None

    def may_be(self, kinds: Kind) -> bool:
        return bool(self.kinds._value_ & kinds._value_)

    @property
    def fits(self) -> bool:
        """Whether all its integers fit in 32 bits."""
        return self.low >= -INT32 and self.high <= INT32

    @property
    def is_small_integer(self) -> bool:
        return self.fits and not self.may_be(NOT_INTEGER)

    @property
    def magnitude(self) -> float:
        return max(0, -self.low, self.high)

    def inside(self) -> Values:
        return NOTHING if self.inner is None else self.inner._replace(inner=self.inner)

    def flattened(self) -> Values:
        """The values together with all that is inside them."""
        return self._replace(inner=None).join(self.inner or NOTHING)

    def join(self, other: Values) -> Values:
        if self is NOTHING or other is NOTHING or self is other:
            return other if self is NOTHING else self
        a, b = self.inner, other.inner
        low, high = min(self.low, other.low), max(self.high, other.high)
        kinds = _kind(self.kinds._value_ | other.kinds._value_)
        return Values(kinds, low, high, a.join(b) if a and b else a or b)

    def meet(self, other: Values) -> Values:
        a, b = self.inner, other.inner
        low, high = max(self.low, other.low), min(self.high, other.high)
        inner = a.meet(b) if a and b else None
        bits = self.kinds._value_ & other.kinds._value_
        if low > high:
            return Values(_kind(bits & ~_INTEGER_BITS), inner=inner)
        return Values(_kind(bits), low, high, inner)

    def widened(self, earlier: Values) -> Values:
        """Widening: each bound that has moved becomes infinite, so that a fixpoint is reached."""
        return Values(
            self.kinds,
            -math.inf if self.low < earlier.low < math.inf else self.low,
            math.inf if self.high > earlier.high > -math.inf else self.high,
            self.inner and self.inner.widened(earlier.inner or NOTHING),
        )


NOTHING = Values()
ANY_NUMBER = Values(NUMBER, -math.inf, math.inf)
ANY_INTEGER = Values(Kind.INTEGER, -math.inf, math.inf)
ANYTHING = Values(~NO_KIND, -math.inf, math.inf, Values(~NO_KIND, -math.inf, math.inf))


def integers(low: float, high: float) -> Values:
    if low > high:
        return NOTHING
    return Values(
        Kind.INTEGER,
        min(low, _VAST) if low > -_VAST else -math.inf,
        max(high, -_VAST) if high < _VAST else math.inf,
    )


def between(low: float, high: float) -> Values:
    """Anything, but for the integers outside these bounds."""
    return Values(ANYTHING.kinds, low, high, ANYTHING.inner)


def join_all(sets: Iterable[Values]) -> Values:
    return reduce(Values.join, sets, NOTHING)


def _product(a: Values, b: Values) -> Values:
    corners = [x * y if x and y else 0 for x in (a.low, a.high) for y in (b.low, b.high)]
    return integers(min(corners), max(corners))


def _within(magnitude: float, *operands: Values) -> Values:
    return integers(0 if all(values.low >= 0 for values in operands) else -magnitude, magnitude)


def _quotient(a: Values, b: Values) -> Values:
    least = max(b.low, -b.high, 1)
    return _within(-(-a.magnitude // least) if a.magnitude < math.inf else math.inf, a, b)


def _bits(a: Values, b: Values) -> Values:
    largest = max(a.magnitude, b.magnitude)
    return _within(2 ** int(largest).bit_length() if largest < math.inf else largest, a, b)


def _wrapped(a: Values, low: int) -> Values:
    high = low + machine.WORD - 1
    return integers(a.low, a.high) if low <= a.low and a.high <= high else integers(low, high)


def power_bounds(base: Values, exponent: Values) -> Values:
    if base.magnitude <= 1:
        return _within(1, base)
    times = max(exponent.high, 0)
    return _within(base.magnitude**times if times < math.log2(_VAST) else math.inf, base)


# A language that has built-ins of its own may add them to these three tables.

# For each order: which argument is the lower one, and by how much at least.
ORDERS: dict[Relation, tuple[int, int]] = {
    comparison.LESS: (0, 1),
    comparison.LESS_OR_EQUAL: (0, 0),
    comparison.GREATER: (1, 1),
    comparison.GREATER_OR_EQUAL: (1, 0),
}
# What a function gives on arguments of any kind.
RESULTS: dict[Function, Callable[..., Values]] = {
    arithmetic.DIVIDE: lambda a, b: ANY_NUMBER,
    arithmetic.ROUND: lambda a, places=None: ANY_INTEGER if places is None else ANY_NUMBER,
    **dict.fromkeys((arithmetic.FLOOR, arithmetic.CEILING), lambda a: ANY_INTEGER),
    **dict.fromkeys((arithmetic.SHIFT_LEFT, arithmetic.SHIFT_RIGHT), lambda a, b: ANY_INTEGER),
    **dict.fromkeys(dates.FIELDS[:3], lambda date: ANY_INTEGER),
    machine.BYTE_LENGTH: lambda text: integers(0, MOST_CHARACTERS),
}
# What a function of numbers gives on integers.
BOUNDS: dict[Function, Callable[..., Values]] = {
    arithmetic.PLUS: lambda a: integers(a.low, a.high),
    arithmetic.NEGATE: lambda a: integers(-a.high, -a.low),
    arithmetic.ABS: lambda a: integers(0, a.magnitude),
    arithmetic.ADD: lambda a, b: integers(a.low + b.low, a.high + b.high),
    arithmetic.SUBTRACT: lambda a, b: integers(a.low - b.high, a.high - b.low),
    arithmetic.MULTIPLY: _product,
    arithmetic.QUOTIENT: _quotient,
    arithmetic.FLOOR_DIVIDE: _quotient,
    arithmetic.REMAINDER: lambda a, b: _within(min(a.magnitude, b.magnitude), a),
    arithmetic.MODULO: lambda a, b: _within(b.magnitude, b),
    arithmetic.MIN: lambda a, b: integers(min(a.low, b.low), min(a.high, b.high)),
    arithmetic.MAX: lambda a, b: integers(max(a.low, b.low), max(a.high, b.high)),
    arithmetic.POWER: lambda a, b: power_bounds(a, b) if b.low >= 0 else ANY_NUMBER,
    arithmetic.BIT_NOT: lambda a: integers(-a.high - 1, -a.low - 1),
    arithmetic.BIT_AND: _bits,
    arithmetic.BIT_OR: _bits,
    arithmetic.BIT_XOR: _bits,
    machine.INT32: lambda a: _wrapped(a, machine.LEAST_INT32),
    machine.UINT32: lambda a: _wrapped(a, 0),
}


def results(function: Function, args: Sequence[Values]) -> Values:
    """What a function can give on such arguments."""
    if function in RESULTS:
        return RESULTS[function](*args)
    if function not in BOUNDS or (function is arithmetic.NEGATE and args[0].may_be(Kind.TEMPORAL)):
        return ANYTHING
    is_fractional = False
    for values in args:
        if not values.may_be(NUMBER):
            return NOTHING
        is_fractional |= values.may_be(Kind.FRACTIONAL)
    return ANY_NUMBER if is_fractional else BOUNDS[function](*args)
