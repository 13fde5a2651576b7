"""Dates as symbols such as ``2026-01-31``, where all the dates of a program are plain days."""

import re
from collections.abc import Collection
from typing import NamedTuple

from sweethub.analysis.type_inference.values import NUMBER, Kind, Values, integers
from sweethub.model import Compound, Expression, Operation, Symbol, Term, Var, temporal
from sweethub.model.builtins import arithmetic
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.passes.calendar_arithmetic import XSD_DATE as XSD_DATE
from sweethub.passes.calendar_arithmetic.plain_dates import plain_day, whole_days

from .dialects import has_header, named_function, named_relation

DATES_HEADER = ";! symbols such as 2026-01-31 are dates"
HAS_DATATYPE = named_relation("hasDatatype", 2)
DATES = Values(Kind.COMPOUND | Kind.TEMPORAL, inner=integers(1, 9999))

_DATE_WORD = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_SIGNS = {"addDuration": 1, "dateSum": 1, "subtractDuration": -1, "dateDifference": -1}


class DateFunction(NamedTuple):
    """A function of `support`. It takes dates, and if it gives one, also a count."""

    name: str
    arity: int
    values: Values


DATE_FUNCTIONS = {
    "year": DateFunction("date-year", 1, integers(1, 9999)),
    "month": DateFunction("date-month", 1, integers(1, 12)),
    "day": DateFunction("date-day", 1, integers(1, 31)),
    "addDays": DateFunction("add-days", 2, DATES),
    "addMonths": DateFunction("add-months", 2, DATES),
    "addYears": DateFunction("add-years", 2, DATES),
    "daysBetween": DateFunction("days-between", 2, integers(-366 * 9999, 366 * 9999)),
    "monthsBetween": DateFunction("months-between", 2, integers(-12 * 9999, 12 * 9999)),
    "yearsBetween": DateFunction("years-between", 2, integers(-9999, 9999)),
}


def has_dates_header(text: str) -> bool:
    return has_header(text, DATES_HEADER)


def date_word(term: Expression) -> str | None:
    day = plain_day(term)
    return None if day is None else "{:04}-{:02}-{:02}".format(*day)


def as_date(term: Term) -> Term:
    """The date that a symbol spells, or else the term itself."""
    if type(term) is Symbol and (fields := _DATE_WORD.fullmatch(term.name)):
        date = Compound(temporal.DATE, tuple(map(int, fields.groups())))
        return date if date_word(date) == term.name else term
    return term


def are_plain(parts: Collection[Expression]) -> bool:
    """Whether every temporal value is a plain day, and nothing could be taken for one."""
    return all(map(_is_plain, parts))


def _is_plain(part: Expression) -> bool:
    if type(part) is Compound and (part.functor in TEMPORAL_FUNCTORS or type(part.functor) is Var):
        return plain_day(part) is not None
    return not (type(part) is Symbol and _DATE_WORD.fullmatch(part.name))


def is_moving_duration(call: Operation, arg: Expression) -> bool:
    """Such a constant becomes numbers of months and days, so it is never a value."""
    return call.function.name in _SIGNS and whole_days(arg) is not None


def is_on_dates(call: Operation) -> bool:
    name = call.function.name.removesuffix("FromDate")
    return name in DATE_FUNCTIONS or name in _SIGNS or name == "elapsedMonths"


def simplified(call: Operation, kinds: list[Values]) -> Expression:
    """The same with `DATE_FUNCTIONS`, where that can be. ``kinds`` are those of its arguments."""
    name, args = call.function.name, call.args
    match name, args:
        case "year" | "yearsFromDuration", [Operation(inner, (end, start))] if (
            inner.name == "elapsedMonths"
        ):
            return _call("yearsBetween", start, end)
        case "month" | "monthsFromDuration", [Operation(inner, (end, start))] if (
            inner.name == "elapsedMonths"
        ):
            return Operation(arithmetic.REMAINDER, (_call("monthsBetween", start, end), 12))
        case "yearFromDate" | "monthFromDate" | "dayFromDate", _:
            return _call(name.removesuffix("FromDate"), *args)
    return _sum(call, *kinds) if name in _SIGNS else call


def _sum(call: Operation, first: Values, second: Values) -> Expression:
    """``dateSum`` and ``dateDifference`` take numbers as well, so their kinds must be known."""
    sign, (a, b) = _SIGNS[call.function.name], call.args
    takes_numbers = call.function.name.startswith("date")
    if takes_numbers and sign > 0 and (whole_days(a) or _is_number(first)):
        a, b, first, second = b, a, second, first
    if duration := whole_days(b):
        days = int(duration.seconds // temporal.DAY)
        moved = _call("addMonths", a, sign * duration.months) if duration.months else a
        return _call("addDays", moved, sign * days) if days or moved is a else moved
    if takes_numbers and _is_number(second):
        if _is_number(first):
            return Operation(arithmetic.ADD if sign > 0 else arithmetic.SUBTRACT, call.args)
        if _is_date(first):
            back = -b if isinstance(b, int) else Operation(arithmetic.SUBTRACT, (0, b))
            return _call("addDays", a, b if sign > 0 else back)
    if takes_numbers and sign < 0 and _is_date(second):
        return _call("daysBetween", b, a)
    return call


def _is_number(values: Values) -> bool:
    return values.may_be(NUMBER) and not values.may_be(Kind.TEMPORAL)


def _is_date(values: Values) -> bool:
    return values.may_be(Kind.TEMPORAL) and not values.may_be(NUMBER)


def _call(name: str, *args: Expression) -> Operation:
    return Operation(named_function(name, len(args)), args)
