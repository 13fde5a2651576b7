"""The calendar, as expressions on integers.

Years start in March here, as in `temporal.day_number`, so that a leap day is the last of its year.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sweethub.model import Expression, Operation, Term
from sweethub.model.builtins import arithmetic
from sweethub.model.procedures import Function
from sweethub.model.records import record

PARTS = ("year", "month", "day")

_DAYS_IN_4_YEARS, _DAYS_IN_400_YEARS = 1_461, 146_097
_DAYS_IN_5_MONTHS = 153  # from March on, the lengths of the months repeat after five
_MONTH = 32  # a weight for months that no difference of days outweighs
_TOWARD_ZERO = {
    arithmetic.FLOOR_DIVIDE: arithmetic.QUOTIENT,
    arithmetic.MODULO: arithmetic.REMAINDER,
}


@record()
class Integer:
    """An expression, to be combined with operators. ``//`` and ``%`` take no negative number."""

    value: Expression

    def apply(self, operator: Function, other: Integer | int) -> Integer:
        args = (self.value, other if isinstance(other, int) else other.value)
        numbers = [arg for arg in args if isinstance(arg, int)]
        result = operator.apply(*numbers) if len(numbers) == len(args) else None
        return Integer(Operation(operator, args) if result is None else result)

    def __add__(self, other: Integer | int) -> Integer:
        number = other if isinstance(other, int) else other.value
        if isinstance(number, int) and number <= 0:
            return self - -number if number else self
        return self.apply(arithmetic.ADD, other)

    def __sub__(self, other: Integer | int) -> Integer:
        return self.apply(arithmetic.SUBTRACT, other)

    def __mul__(self, other: Integer | int) -> Integer:
        return self if other == 1 else self.apply(arithmetic.MULTIPLY, other)

    def __floordiv__(self, other: int) -> Integer:
        return self.apply(arithmetic.FLOOR_DIVIDE, other)

    def __mod__(self, other: int) -> Integer:
        return self.apply(arithmetic.MODULO, other)


def toward_zero(formula: Expression) -> Expression:
    """The same with `quotient` and `rem`, which most targets have, for `div` and `mod`."""
    if not isinstance(formula, Operation):
        return formula
    function = _TOWARD_ZERO.get(formula.function, formula.function)
    return Operation(function, tuple(map(toward_zero, formula.args)))


class Day(NamedTuple):
    year: Term
    month: Term
    day: Term

    @property
    def months(self) -> Integer:
        return Integer(self.year) * 12 + Integer(self.month)

    @property
    def rank(self) -> Integer:
        """It grows with the date."""
        return self.months * _MONTH + Integer(self.day)


def months_between(start: Day, end: Day, unit: int = 1) -> Integer:
    """How many whole periods of ``unit`` months have passed."""
    return (end.rank - start.rank).apply(arithmetic.QUOTIENT, _MONTH * unit)


def months_beyond_years(start: Day, end: Day) -> Integer:
    return months_between(start, end).apply(arithmetic.REMAINDER, 12)


def _leap_days(year: Integer) -> Integer:
    """Those up to the end of this year."""
    return year // 4 - year // 100 + year // 400


class Calendar:
    """The formulas that take several steps. ``bind`` gives a step's result a variable.

    The ``name`` of a new date starts the names of the variables for its parts.
    """

    def __init__(self, bind: Callable[[str, Integer], Term]) -> None:
        self._bind = bind

    def days_between(self, start: Day, end: Day) -> Integer:
        return self._day_number(end) - self._day_number(start)

    def add_months(self, start: Day, count: Integer, name: str) -> Day:
        """A day that the new month lacks becomes its last."""
        year, month = self._year_and_month(start.months - 1 + count, name)
        last = self._days_in_month(Integer(year), Integer(month))
        day = Integer(start.day).apply(arithmetic.MIN, last)
        return Day(year, month, self._bind(name + "Day", day))

    def add_days(self, start: Day, count: Integer, name: str) -> Day:
        """Counted in quarters of a day, all centuries are equally long, and so are their years."""
        quarters = self._step("Quarters", (self._day_number(start) + count) * 4 + 3)
        in_century = self._step("InCentury", quarters % _DAYS_IN_400_YEARS // 4 * 4 + 3)
        in_year = self._step("InYear", in_century % _DAYS_IN_4_YEARS // 4 * 5 + 2)  # in fifths
        years = quarters // _DAYS_IN_400_YEARS * 100 + in_century // _DAYS_IN_4_YEARS
        year, month = self._year_and_month(years * 12 + in_year // _DAYS_IN_5_MONTHS + 2, name)
        return Day(year, month, self._bind(name + "Day", in_year % _DAYS_IN_5_MONTHS // 5 + 1))

    def _day_number(self, date: Day) -> Integer:
        months = self._step("Months", date.months - 3)
        year = self._step("Years", months // 12)
        before = year * 365 + _leap_days(year) + (months % 12 * _DAYS_IN_5_MONTHS + 2) // 5
        return self._step("Days", before + Integer(date.day) - 1)

    def _year_and_month(self, since_year_0: Integer, name: str) -> tuple[Term, Term]:
        months = self._step("Months", since_year_0)
        return self._bind(name + "Year", months // 12), self._bind(name + "Month", months % 12 + 1)

    def _days_in_month(self, year: Integer, month: Integer) -> Integer:
        # Each of these is 0 or 1.
        is_long = (month + month // 8) % 2
        is_february = (month + 9) % 12 // 11
        is_leap = self._step("Leap", _leap_days(year) - _leap_days(year - 1))
        return self._step("LastDay", is_long + 30 - is_february * (Integer(2) - is_leap))

    def _step(self, name: str, number: Integer) -> Integer:
        return Integer(self._bind(name, number))
