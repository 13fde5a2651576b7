"""The order of values that are not numbers: strings, Booleans, dates, times and durations.

Each such value has a key, a text that sorts as the value does. Its first character tells the kind.
"""

from functools import partial

from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE
from sweethub.model.temporal import DAY

from . import cells
from .dialects import Sql, case

_DATE, _TIME, _DURATION, _TRUTH = "dtpb"  # a date-time sorts among the dates
_PLACES = 12  # of a second
_SECONDS = f"DECIMAL(32, {_PLACES})"
# With these added, every count is positive and has the same number of digits.
_MONTHS_OFFSET, _SECONDS_OFFSET = 5 * 10**11, 5 * 10**17
_WIDEST_ZONE = 14 * 60


def _temporal_pattern(whole: str, seconds: str) -> str:
    clock = f"{whole},{whole},{seconds}"
    date = f"{whole},{whole},{whole}"
    shapes = (
        f"[34],:_date,{date}(,{whole})?",
        f"[34],:_time,{clock}(,{whole})?",
        f"[67],:_dateTime,{date},{clock}(,{whole})?",
        f"6,:_duration,{date},{clock}",
    )
    return f"^[(]({'|'.join(shapes)})$"


_TEMPORAL = _temporal_pattern("-?[0-9]+", "-?[0-9.]+")
_WITHIN_REACH = _temporal_pattern("-?[0-9]{1,9}", f"-?[0-9]{{1,15}}([.][0-9]{{1,{_PLACES}}})?")


def key(sql: Sql, cell: str) -> str:
    """NULL for a value that has no such order."""
    return sql.call("order_key", [cell], partial(_key, sql))


def are_comparable(a: str, b: str) -> str:
    """Of two keys. A month has no fixed length, so two durations must agree in one part."""
    end = 1 + len(str(_MONTHS_OFFSET))
    same_months = f"left({a}, {end}) = left({b}, {end})"
    agree = f"{same_months} OR substr({a}, {end + 1}) = substr({b}, {end + 1})"
    return f"(left({a}, 1) = left({b}, 1) AND (left({a}, 1) <> '{_DURATION}' OR {agree}))"


def _key(sql: Sql, cell: str) -> str:
    message = "SQL cannot order a date, a time or a duration with so many digits"
    return case(
        (sql.has_mark(cell, cells.STRING), cell),
        (f"{cell} = {sql.cell(FALSE_VALUE)}", f"'{_TRUTH}0'"),
        (f"{cell} = {sql.cell(TRUE_VALUE)}", f"'{_TRUTH}1'"),
        (
            f"{sql.has_mark(cell, cells.MOMENT)} OR {sql.matches(cell, _WITHIN_REACH)}",
            sql.let([_fields(sql, cell)], partial(_temporal_key, sql)),
        ),
        (sql.matches(cell, _TEMPORAL), sql.fail("sql-overflow", message)),
    )


def _fields(sql: Sql, cell: str) -> str:
    """The kind, the years down to the seconds, and any zone, with commas between them."""
    plain = f"replace(replace(replace(substr({cell}, 2), '-', ','), 'T', ','), ':', ',')"
    args = f"regexp_replace({cell}, '^[^,]*,[^,]*,', '')"
    year, month, day, zone = (f"split_part({cell}, ',', {n})" for n in range(3, 7))
    functor = f"split_part({cell}, ',', 2)"
    return case(
        (f"{cell} LIKE '{cells.MOMENT}%T%'", f"'{_DATE},' || {plain}"),
        (sql.has_mark(cell, cells.MOMENT), f"'{_DATE},' || {plain} || ',0,0,0'"),
        (
            f"{functor} = ':_date'",
            f"concat_ws(',', '{_DATE}', {year}, {month}, {day}, '0,0,0', {zone})",
        ),
        (f"{functor} = ':_time'", f"'{_TIME},0,3,1,' || {args}"),
        (f"{functor} = ':_dateTime'", f"'{_DATE},' || {args}"),
        otherwise=f"'{_DURATION},' || {args}",
    )


def _temporal_key(sql: Sql, fields: str) -> str:
    def field(number: int, sql_type: str = "BIGINT") -> str:
        return f"TRY_CAST(split_part({fields}, ',', {number}) AS {sql_type})"

    def text(months: str, whole_seconds: str) -> str:
        whole = f"CAST({whole_seconds} + {_SECONDS_OFFSET} AS {_SECONDS})"
        counts = (f"{months} + {_MONTHS_OFFSET}", f"{whole} + {seconds}")
        return " || ".join([kind, *map(sql.as_text, counts)])

    kind, seconds, zone = f"left({fields}, 1)", field(7, _SECONDS), f"coalesce({field(8)}, 0)"
    year, month, day, hours, minutes = map(field, range(2, 7))

    months, span = f"({year} * 12 + {month})", f"{day} * {DAY} + {hours} * 3600 + {minutes} * 60"
    has_one_sign = f"sign({months}) * sign({span} + {seconds}) >= 0"

    is_valid = (
        f"{month} BETWEEN 1 AND 12 AND {day} BETWEEN 1 AND {_days_in_month(year, month)} "
        f"AND {minutes} BETWEEN 0 AND 59 AND {seconds} >= 0 AND {seconds} < 60 "
        f"AND ({hours} BETWEEN 0 AND 23 OR {hours} = 24 AND {minutes} = 0 AND {seconds} = 0) "
        f"AND abs({zone}) <= {_WIDEST_ZONE}"
    )
    days = _day_number(year, month, day)
    all_hours = case((f"{kind} = '{_TIME}'", f"{hours} % 24"), otherwise=f"{days} * 24 + {hours}")
    return case(
        (f"{kind} = '{_DURATION}'", case((has_one_sign, text(months, span)))),
        (is_valid, text("0", f"({all_hours} * 60 + {minutes} - {zone}) * 60")),
    )


def _days_in_month(year: str, month: str) -> str:
    is_leap = f"{year} % 4 = 0 AND ({year} % 100 <> 0 OR {year} % 400 = 0)"
    february = case((is_leap, "29"), otherwise="28")
    return case((f"{month} = 2", february), (f"{month} IN (4, 6, 9, 11)", "30"), otherwise="31")


def _day_number(year: str, month: str, day: str) -> str:
    """As `temporal.day_number` counts, in years that start in March."""

    def floor(dividend: str, divisor: int) -> str:
        return f"CAST(floor({dividend} / {divisor}) AS BIGINT)"

    year = f"({year} - {case((f'{month} < 3', '1'), otherwise='0')})"
    leap_days = f"{floor(year, 4)} - {floor(year, 100)} + {floor(year, 400)}"
    before_month = floor(f"(153 * (({month} + 9) % 12) + 2)", 5)
    return f"({year} * 365 + {leap_days} + {before_month} + {day} - 1)"
