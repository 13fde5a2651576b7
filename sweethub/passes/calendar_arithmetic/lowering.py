"""The date functions of one body, as conditions on years, months and days."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sweethub.analysis.column_kinds import ColumnKinds, Computed
from sweethub.analysis.value_kinds import NUMBER, ValueKind
from sweethub.model import (
    Aggregate,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Operation,
    Statement,
    Term,
    Var,
    temporal,
)
from sweethub.model.builtins import comparison, dates
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import body_of, subformulas, term_variables

from .durations import SIGNS, SPANS, part_of_span
from .formulas import (
    PARTS,
    Calendar,
    Day,
    Integer,
    months_between,
    months_beyond_years,
    toward_zero,
)
from .plain_dates import plain_day, whole_days
from .targets import DAY_OF_FIELDS, DateForm, DateTarget

_PART_NAMES = {name + end: index for index, name in enumerate(PARTS) for end in ("", "FromDate")}
_UNITS = {"addDays": (0, 1), "addMonths": (1, 0), "addYears": (12, 0)}  # in months and days


def may_compute(statement: Statement) -> bool:
    builtins = (part for part in subformulas(body_of(statement)) if type(part) is Builtin)
    return any(_has_calendar_function(arg) for builtin in builtins for arg in builtin.args)


def _has_calendar_function(expression: Expression) -> bool:
    if not isinstance(expression, Operation):
        return False
    name = expression.function.name
    is_one = name in (*_PART_NAMES, *_UNITS, *SIGNS, *SPANS)
    return is_one or name.endswith("Between") or any(map(_has_calendar_function, expression.args))


class Shift(NamedTuple):
    """A date is moved ``amount`` times by so many months and days."""

    start: Expression
    months: int
    days: int
    amount: Expression = 1


class Lowering:
    """For a target that can make and order dates, so each is made where it is computed.

    ``days`` has the parts of the dates that the bodies ``around`` this one pass on to it.
    """

    def __init__(
        self,
        target: DateTarget,
        kinds: ColumnKinds,
        fresh: FreshVariables,
        around: Body,
        days: Mapping[Var, Day],
    ) -> None:
        self._target, self._kinds, self._fresh = target, kinds, fresh
        self._around, self._days = around, dict(days)
        self._calendar = Calendar(lambda name, number: self._bind(name, self._spelled(number)))
        self._written: list[Formula] = []

    def body(self, body: Body, needed: Sequence[Var]) -> Body:
        """``needed`` are the variables that are used outside it."""
        self._around = (*body, *self._around)
        for part in body:
            self._written.append(self._condition(part))
        return tuple(self._written)

    def _condition(self, part: Formula) -> Formula:
        if isinstance(part, Aggregate):
            days = self._passed_to(part)
            inner = type(self)(self._target, self._kinds, self._fresh, self._around, days)
            return replace(part, body=inner.body(part.body, term_variables(part.terms)))
        if isinstance(part, Builtin):
            return replace(part, args=tuple(map(self._expression, part.args)))
        return part

    def _passed_to(self, aggregate: Aggregate) -> Mapping[Var, Day]:
        return {}

    def _expression(self, given: Expression) -> Expression:
        if not isinstance(given, Operation):
            return given
        if (number := self._number(given.function.name, given.args)) is not None:
            return self._spelled(number)
        if self._target.form is not DateForm.TEXT and self._shift(given):
            return self._made(self._day(given))
        return replace(given, args=tuple(map(self._expression, given.args)))

    def _number(self, name: str, args: Sequence[Expression]) -> Integer | None:
        """What a function gives that takes dates to a number."""
        if span := part_of_span(name, args):
            if span.part == "month":
                return months_beyond_years(self._day(span.start), self._day(span.end))
            return self._number(f"{span.part}sBetween", (span.start, span.end))
        match name, args:
            case _, [Operation(inner)] if inner.name in SPANS:
                return None
            case _, [date] if name in _PART_NAMES and self._takes_part(name, date):
                return Integer(self._day(date)[_PART_NAMES[name]])
            case "monthsBetween" | "yearsBetween", [start, end]:
                unit = 12 if name == "yearsBetween" else 1
                return months_between(self._day(start), self._day(end), unit)
            case "daysBetween", [start, end]:
                return self._calendar.days_between(self._day(start), self._day(end))
            case "dateDifference", [end, start] if self._is_date(start):
                return self._number("daysBetween", (start, end))
        return None

    def _shift(self, value: Expression) -> Shift | None:
        """How it moves a date, if that is what it does."""
        if not isinstance(value, Operation) or len(value.args) != 2:
            return None
        name, (first, second) = value.function.name, value.args
        if name in _UNITS:
            return Shift(first, *_UNITS[name], second)
        if name not in SIGNS:
            return None
        if name == "dateSum" and self._is_moved(second) and not self._shift_by(name, first, second):
            return self._shift_by(name, second, first)
        return self._shift_by(name, first, second)

    def _shift_by(self, name: str, date: Expression, amount: Expression) -> Shift | None:
        sign = SIGNS[name]
        if (duration := whole_days(amount)) and self._takes_duration(date):
            return Shift(date, sign * duration.months, sign * int(duration.seconds // temporal.DAY))
        is_of_days = name.startswith("date") and self._is_number(amount) and self._is_moved(date)
        return Shift(date, 0, sign, amount) if is_of_days else None

    # What the operands are taken for. No value is a duration where `has_plain_dates` holds.

    def _kinds_of(self, value: Expression) -> frozenset[ValueKind]:
        return self._kinds.of(Computed(value, self._around)) - {ValueKind.EMPTY}

    def _is_number(self, value: Expression) -> bool:
        return self._kinds_of(value) == NUMBER

    def _is_date(self, value: Expression) -> bool:
        return self._kinds_of(value) == {ValueKind.DATE}

    def _is_moved(self, value: Expression) -> bool:
        """Whether it is the date in a sum."""
        return self._is_date(value)

    def _takes_duration(self, value: Expression) -> bool:
        return True

    def _takes_part(self, name: str, value: Expression) -> bool:
        """Where dates are literals, the target has `year`, `month` and `day` itself."""
        return self._target.form is DateForm.TERM or name not in PARTS

    # From dates to their parts, and back.

    def _day(self, date: Expression) -> Day:
        if not isinstance(date, Var):
            return self._parts(date, "")
        if date not in self._days:
            self._days[date] = self._parts(date, date.name.lstrip("_"))
        return self._days[date]

    def _parts(self, date: Expression, name: str) -> Day:
        if constant := plain_day(date):
            return Day(*constant)
        if (shift := self._shift(date)) is None:
            return self._taken_apart(self._expression(date), name)
        day, count = self._day(shift.start), self._bind("N", self._expression(shift.amount))
        times = Integer(count if isinstance(count, int) else self._whole(count))
        if shift.months:
            day = self._calendar.add_months(day, times * shift.months, name)
        if shift.days:
            day = self._calendar.add_days(day, times * shift.days, name)
        return day

    def _taken_apart(self, date: Expression, name: str) -> Day:
        term = self._bind("Date", date)
        if self._target.form is DateForm.LITERAL:
            return self._bound_parts(name, [Operation(f, (term,)) for f in dates.FIELDS[:3]])
        day = Day(*(self._fresh(name + part.title()) for part in PARTS))
        self._written.append(Builtin(comparison.UNIFY, (term, self._made(day))))
        return day

    def _bound_parts(self, name: str, values: Sequence[Expression]) -> Day:
        return Day(*map(self._bind, (name + part.title() for part in PARTS), values))

    def _made(self, day: Day) -> Expression:
        if self._target.form is DateForm.TERM:
            return Compound(temporal.DATE, tuple(day))
        return Operation(DAY_OF_FIELDS, tuple(day))

    def _whole(self, count: Term) -> Term:
        """A date moves only by a whole number. ASP, where dates are terms, has no others."""
        if self._target.form is DateForm.TERM:
            return count
        whole = self._bind("N", self._spelled(Integer(count) // 1))
        self._written.append(Builtin(comparison.SAME_VALUE, (whole, count)))
        return whole

    def _spelled(self, number: Integer) -> Expression:
        return number.value if self._target.rounds_down else toward_zero(number.value)

    def _bind(self, name: str, value: Expression) -> Term:
        if not isinstance(value, Operation):
            return value
        variable = self._fresh(name)
        self._written.append(Builtin(comparison.UNIFY, (variable, value)))
        return variable
