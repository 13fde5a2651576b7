"""Which programs can have their dates as symbols, and their date functions in those of `dates`."""

from collections.abc import Collection

from sweethub.analysis.type_inference.values import NUMBER, Kind, Values
from sweethub.model import Compound, Expression, Operation, Symbol, Var, temporal
from sweethub.model.builtins import arithmetic
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.passes.calendar_arithmetic.durations import SIGNS, SPANS, part_of_span
from sweethub.passes.calendar_arithmetic.plain_dates import plain_day, whole_days

from .dates import DATE_FUNCTIONS, DATE_WORD
from .dialects import named_function


def date_word(term: Expression) -> str | None:
    day = plain_day(term)
    return None if day is None else "{:04}-{:02}-{:02}".format(*day)


def may_be_symbols(parts: Collection[Expression]) -> bool:
    """Whether no symbol of the program would be taken for a date."""
    return not any(type(part) is Symbol and DATE_WORD.fullmatch(part.name) for part in parts)


def are_plain(parts: Collection[Expression]) -> bool:
    """Whether every temporal value is a plain day, and no pattern could take one apart."""
    terms = (part for part in parts if type(part) is Compound)
    return all(
        plain_day(t) for t in terms if t.functor in TEMPORAL_FUNCTORS or type(t.functor) is Var
    )


def is_moving_duration(call: Operation, arg: Expression) -> bool:
    """Such a constant becomes numbers of months and days, so it is never a value."""
    return call.function.name in SIGNS and whole_days(arg) is not None


def is_on_dates(call: Operation) -> bool:
    name = call.function.name.removesuffix("FromDate")
    return name in DATE_FUNCTIONS or name in SIGNS or name in SPANS


def simplified(call: Operation, kinds: list[Values]) -> Operation:
    """The same with `DATE_FUNCTIONS`, where that can be. ``kinds`` are those of its arguments."""
    name, args = call.function.name, call.args
    if span := part_of_span(name, args):
        between = _call(f"{span.part}sBetween", span.start, span.end)
        return Operation(arithmetic.REMAINDER, (between, 12)) if span.part == "month" else between
    if name in ("yearFromDate", "monthFromDate", "dayFromDate"):
        return _call(name.removesuffix("FromDate"), *args)
    return _sum(call, *kinds) if name in SIGNS else call


def _sum(call: Operation, first: Values, second: Values) -> Operation:
    """``dateSum`` and ``dateDifference`` take numbers as well, so their kinds must be known."""
    sign, (a, b) = SIGNS[call.function.name], call.args
    takes_numbers = call.function.name.startswith("date")
    if takes_numbers and sign > 0 and (whole_days(a) or _is_number(first)):
        a, b, first, second = b, a, second, first
    if duration := whole_days(b):
        days = int(duration.seconds // temporal.DAY)
        moved = _call("addMonths", a, sign * duration.months)
        return _call("addDays", moved if duration.months else a, sign * days) if days else moved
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
