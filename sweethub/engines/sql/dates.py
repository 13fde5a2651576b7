"""Arithmetic on dates and durations, with the hub's result or with none.

It takes dates and date-times of the years 1 to 9999, and durations, in whole seconds and without a
zone. Any other moment stops the query. Seconds are counted here, so no session's zone plays a part.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial

from sweethub.model.temporal import DAY

from . import cells, numbers, ratios
from .dialects import Sql, beyond, case

_Test = Callable[[Sql, str], str]
# The values of an argument that SQL computes with, and those that the hub may compute with.
_Kind = tuple[_Test, _Test]

_DURATION = "(6,:_duration,"
_PLAIN_DURATION = "^[(]6,:_duration((,[0-9]{1,9}){6}|(,(0|-[0-9]{1,9})){6})$"
_TEMPORAL = "^[(][0-9],:_(date|time|dateTime|duration),"
_FIRST_DAY = f"DATE '{date.min}'"
_DATE_LENGTH = len(f"{cells.MOMENT}{date.min}")
_FIELDS = ("year", "month", "day", "hours", "minutes", "seconds")


def _is_moment(sql: Sql, cell: str) -> str:
    return sql.has_mark(cell, cells.MOMENT)


def _is_duration(sql: Sql, cell: str) -> str:
    return sql.matches(cell, _PLAIN_DURATION)


def _is_either(sql: Sql, cell: str) -> str:
    return f"({_is_moment(sql, cell)} OR {_is_duration(sql, cell)})"


def is_temporal(sql: Sql, cell: str) -> str:
    return f"({_is_moment(sql, cell)} OR {sql.matches(cell, _TEMPORAL)})"


def _may_be_moment(sql: Sql, cell: str) -> str:
    return f"({is_temporal(sql, cell)} AND NOT {sql.starts_with(cell, _DURATION)})"


def _is_count(sql: Sql, cell: str) -> str:
    return f"({numbers.is_integer(cell)} AND length({cell}) <= 9)"


def _has_time(cell: str) -> str:
    return f"length({cell}) > {_DATE_LENGTH}"


_MOMENT: _Kind = (_is_moment, _may_be_moment)
_SPAN: _Kind = (_is_duration, lambda sql, cell: sql.starts_with(cell, _DURATION))
_EITHER: _Kind = (_is_either, is_temporal)
_DAYS: _Kind = (_is_count, numbers.is_number)
_MONTHS: _Kind = (_is_count, lambda sql, cell: numbers.is_integer(cell))


def _checked(
    name: str, body: Callable[..., str], kinds: Sequence[_Kind], sql: Sql, *args: str
) -> str:
    plain = " AND ".join(test(sql, arg) for (test, _), arg in zip(kinds, args, strict=True))
    other = " AND ".join(test(sql, arg) for (_, test), arg in zip(kinds, args, strict=True))
    return case((plain, body(sql, *args)), (other, beyond(sql, name)))


def _whole(text: str) -> str:
    return f"TRY_CAST({text} AS BIGINT)"


def _quotient(dividend: str, divisor: int) -> str:
    """Rounded towards zero. Every count here is small enough to be exact as a double."""
    return f"CAST(({dividend} - {dividend} % {divisor}) / {divisor} AS BIGINT)"


def _moment_field(cell: str, index: int) -> str:
    """NULL for the time of a date."""
    return _whole(f"substr({cell}, {3 * index + 4}, 2)" if index else f"substr({cell}, 2, 4)")


def _month_number(moment: str) -> str:
    return f"({_moment_field(moment, 0)} * 12 + {_moment_field(moment, 1)} - 1)"


def _date(moment: str) -> str:
    return f"TRY_CAST(substr({moment}, 2, 10) AS DATE)"


def _clock(sql: Sql, moment: str, day: str) -> str:
    """Seconds from the first day to the moment's time on a day."""
    hours, minutes, seconds = (_moment_field(moment, index) for index in (3, 4, 5))
    days = sql.dialect.days_between.format(_FIRST_DAY, day)
    time = f"coalesce({hours} * 3600 + {minutes} * 60 + {seconds}, 0)"
    return f"(CAST({days} AS BIGINT) * {DAY} + {time})"


def _span(duration: str) -> tuple[str, str]:
    """Its months and its seconds."""
    years, months, days, hours, minutes, seconds = (
        _whole(f"split_part({duration}, ',', {number})") for number in range(3, 9)
    )
    return (
        f"({years} * 12 + {months})",
        f"({days} * {DAY} + {hours} * 3600 + {minutes} * 60 + {seconds})",
    )


def _duration_fields(months: str, seconds: str) -> list[str]:
    return [
        _quotient(months, 12),
        f"{months} % 12",
        _quotient(seconds, DAY),
        f"{_quotient(seconds, 3600)} % 24",
        f"{_quotient(seconds, 60)} % 60",
        f"{seconds} % 60",
    ]


def _duration(sql: Sql, months: str, seconds: str) -> str:
    def cell(months: str, seconds: str) -> str:
        fields = " || ',' || ".join(map(sql.as_text, _duration_fields(months, seconds)))
        return case((f"sign({months}) * sign({seconds}) >= 0", f"'{_DURATION}' || {fields}"))

    return sql.let([months, seconds], cell)


def _moved(sql: Sql, moment: str, months: str, seconds: str) -> str:
    too_far = sql.fail("sql-overflow", "this rule needs a date outside the years 1 to 9999")

    def cell(clock: str) -> str:
        day = sql.as_text(f"{_FIRST_DAY} + CAST({_quotient(clock, DAY)} AS INTEGER)")
        fields = _duration_fields("0", clock)[3:]
        time = " || ':' || ".join(f"lpad({sql.as_text(field)}, 2, '0')" for field in fields)
        rest = case((_has_time(moment), f"'T' || {time}"), otherwise="''")
        in_range = f"{clock} BETWEEN 0 AND {date.max.toordinal() * DAY - 1}"
        return case((in_range, f"'{cells.MOMENT}' || {day} || {rest}"), otherwise=too_far)

    day = sql.dialect.add_months.format(_date(moment), f"CAST({months} AS INTEGER)")
    moved = sql.let([f"{_clock(sql, moment, day)} + {seconds}"], cell)
    in_range = f"{_month_number(moment)} + {months} BETWEEN 12 AND {date.max.year * 12 + 11}"
    return case((in_range, moved), otherwise=too_far)


def _add(sign: str, sql: Sql, value: str, duration: str) -> str:
    def add(months: str, seconds: str) -> str:
        own_months, own_seconds = _span(value)
        total = _duration(sql, f"{own_months} + {months}", f"{own_seconds} + {seconds}")
        return case((_is_moment(sql, value), _moved(sql, value, months, seconds)), otherwise=total)

    return sql.let([sign + part for part in _span(duration)], add)


def _add_units(months: int, seconds: int, sql: Sql, moment: str, count: str) -> str:
    return _moved(sql, moment, f"{_whole(count)} * {months}", f"{_whole(count)} * {seconds}")


def _seconds_between(sql: Sql, start: str, end: str) -> str:
    return f"{_clock(sql, end, _date(end))} - {_clock(sql, start, _date(start))}"


def _days_between(sql: Sql, start: str, end: str) -> str:
    def in_days(seconds: str) -> str:
        divide = partial(numbers.ON_DECIMALS["divide", 2], sql)
        part = sql.let([sql.as_text(seconds), f"'{DAY}'"], divide)
        whole = sql.as_text(_quotient(seconds, DAY))
        return case((f"{seconds} % {DAY} = 0", whole), otherwise=part)

    return sql.let([_seconds_between(sql, start, end)], in_days)


def _months_between(start: str, end: str) -> str:
    """The last month counts once its day and time are reached."""
    first, last = (f"substr({moment} || 'T00:00:00', 10, 11)" for moment in (start, end))
    months = f"({_month_number(end)} - {_month_number(start)})"
    return case(
        (f"{months} > 0 AND {last} < {first}", f"{months} - 1"),
        (f"{months} < 0 AND {last} > {first}", f"{months} + 1"),
        otherwise=months,
    )


def _years_between(sql: Sql, start: str, end: str) -> str:
    return sql.let([_months_between(start, end)], lambda months: sql.as_text(_quotient(months, 12)))


def _field(index: int, sql: Sql, value: str) -> str:
    of_duration = _duration_fields(*_span(value))[index]
    of_moment = _moment_field(value, index)
    return sql.as_text(case((_is_moment(sql, value), of_moment), otherwise=of_duration))


def _field_if(has_time: bool, index: int, sql: Sql, moment: str) -> str:
    is_the_kind = f"({_has_time(moment)}) = {str(has_time).lower()}"
    return case((is_the_kind, sql.as_text(_moment_field(moment, index))))


def _functions() -> Iterator[tuple[str, Callable[..., str], Sequence[_Kind]]]:
    yield "addDuration", partial(_add, ""), [_EITHER, _SPAN]
    yield "subtractDuration", partial(_add, "-"), [_EITHER, _SPAN]
    yield "addDays", partial(_add_units, 0, DAY), [_MOMENT, _DAYS]
    yield "addMonths", partial(_add_units, 1, 0), [_MOMENT, _MONTHS]
    yield "addYears", partial(_add_units, 12, 0), [_MOMENT, _MONTHS]
    differences: dict[str, Callable[[Sql, str, str], str]] = {
        "daysBetween": _days_between,
        "monthsBetween": lambda sql, start, end: sql.as_text(_months_between(start, end)),
        "yearsBetween": _years_between,
        "elapsed": lambda sql, end, start: _duration(sql, "0", _seconds_between(sql, start, end)),
        "elapsedMonths": lambda sql, end, start: _duration(sql, _months_between(start, end), "0"),
    }
    for name, body in differences.items():
        yield name, body, [_MOMENT, _MOMENT]
    for index, name in enumerate(_FIELDS):
        yield name, partial(_field, index), [_EITHER]
        yield f"{name.removesuffix('s')}sFromDuration", partial(_field, index), [_SPAN]
        yield f"{name}FromDateTime", partial(_field_if, True, index), [_MOMENT]
        if index < 3:
            yield f"{name}FromDate", partial(_field_if, False, index), [_MOMENT]


# By name and arity.
FUNCTIONS: dict[tuple[str, int | None], Callable[..., str]] = {
    (name, len(kinds)): partial(_checked, name, body, kinds) for name, body, kinds in _functions()
}


def _calls(sql: Sql, *calls: tuple[str, str, str]) -> list[str]:
    return [sql.call(name, args, partial(FUNCTIONS[name, 2], sql)) for name, *args in calls]


def _date_sum(sql: Sql, a: str, b: str) -> str:
    calls = [(name, *pair) for name in ("addDays", "addDuration") for pair in ((a, b), (b, a))]
    return _on_numbers_or("add", _calls(sql, *calls), sql, a, b)


def _date_difference(sql: Sql, a: str, b: str) -> str:
    earlier = _checked("-", partial(_add_units, 0, -DAY), [_MOMENT, _DAYS], sql, a, b)
    others = _calls(sql, ("daysBetween", b, a), ("subtractDuration", a, b))
    return _on_numbers_or("subtract", [earlier, *others], sql, a, b)


def _add_values(sql: Sql, a: str, b: str) -> str:
    calls = _calls(sql, ("addDuration", a, b), ("addDuration", b, a))
    return _on_numbers_or("add", calls, sql, a, b)


def _subtract_values(sql: Sql, a: str, b: str) -> str:
    earlier, elapsed = _calls(sql, ("subtractDuration", a, b), ("elapsed", a, b))
    are_unlike = f"{_is_moment(sql, a)} AND {_is_moment(sql, b)} AND length({a}) <> length({b})"
    return _on_numbers_or(
        "subtract", [earlier, case((are_unlike, "NULL"), otherwise=elapsed)], sql, a, b
    )


def is_of_kind(kind: str, name: str, sql: Sql, cell: str) -> str:
    """Whether a value has one of `KINDS`, as the built-in of this name asks."""
    months, seconds = _span(cell)
    moments = {"date": f"NOT {_has_time(cell)}", "dateTime": _has_time(cell)}
    spans = {"yearMonthDuration": f"{seconds} = 0", "dayTimeDuration": f"{months} = 0"}
    return case(
        (_is_moment(sql, cell), moments.get(kind, "false")),
        (_is_duration(sql, cell), spans.get(kind, "false")),
        (is_temporal(sql, cell), beyond(sql, name)),
        otherwise="false",
    )


def _on_numbers_or(name: str, alternatives: list[str], sql: Sql, a: str, b: str) -> str:
    are_numbers = f"{numbers.is_number(sql, a)} AND {numbers.is_number(sql, b)}"
    on_numbers = sql.call(name, [a, b], partial(ratios.compute, name, sql))
    return case((are_numbers, on_numbers), otherwise=f"coalesce({', '.join(alternatives)})")


# What + and - mean where a date can reach them.
FUNCTIONS["dateSum", 2] = _date_sum
FUNCTIONS["dateDifference", 2] = _date_difference
FUNCTIONS["addValues", 2] = _add_values
FUNCTIONS["subtractValues", 2] = _subtract_values
KINDS = frozenset({"date", "dateTime", "yearMonthDuration", "dayTimeDuration"})
