"""What the three databases spell differently. Each template is filled by position."""

from collections.abc import Mapping

from sweethub.model.records import record

from .columns import Kind, Type

# SQLite cannot raise an error of its own from a view, but this stops it with "integer overflow".
OVERFLOW = "abs(1 << 63)"
_AGE = "age(CAST({1} AS TIMESTAMP), CAST({0} AS TIMESTAMP))"  # which no time zone shifts


@record()
class Dialect:
    title: str
    types: Mapping[Kind, str]  # any other kind is TEXT
    decimal: str
    most_places: int
    note: str
    stop: str  # raises an error with a message. A test on the row keeps it from being raised early
    numeral: str  # of a decimal with so many places, without spare zeros
    same: str = "{0} IS NOT DISTINCT FROM {1}"
    other: str = "{0} IS DISTINCT FROM {1}"
    ordered_text: str = "{0}"
    position: str = "strpos({0}, {1})"
    least: str = "least({0}, {1})"
    greatest: str = "greatest({0}, {1})"
    quotient: str = "{0} / {1}"  # of integers, toward zero
    sum_of_doubles: str = "sum({0} ORDER BY {0})"  # from the least, as the hub adds them
    date_field: str = "CAST(extract({1} FROM {0}) AS BIGINT)"
    add_days: str = "{0} + CAST({1} AS INTEGER)"
    add_months: str = "CAST({0} + {1} * INTERVAL '1 month' AS DATE)"
    add_fixed_days: str = "{0} + {1}"
    add_fixed_months: str = "CAST({0} + INTERVAL '{1} months' AS DATE)"  # {2} is one month more
    # The whole years or months from one date to another.
    years_between: str = f"CAST(extract(year FROM {_AGE}) AS BIGINT)"
    months_between: str = (
        f"CAST(extract(year FROM {_AGE}) * 12 + extract(month FROM {_AGE}) AS BIGINT)"
    )
    days_between: str = "CAST({1} - {0} AS BIGINT)"
    matches: str = "regexp_matches({0}, {1})"
    fingerprint: str = "md5({0})"  # of text, whatever its collation

    def type_name(self, type: Type) -> str:
        if type.places:
            return self.decimal.format(type.places)
        return self.types.get(type.kind, "TEXT")


_STANDARD_TYPES = {
    Kind.NUMBER: "BIGINT",
    Kind.DOUBLE: "DOUBLE PRECISION",
    Kind.BOOLEAN: "BOOLEAN",
    Kind.DATE: "DATE",
    Kind.DATE_TIME: "TIMESTAMP",
}
_BEYOND_THE_CALENDAR = f"CASE WHEN {{0}} || {{1}} IS NOT NULL THEN {OVERFLOW} END"
_PAST_THE_CALENDAR = f"CASE WHEN {{0}} IS NOT NULL THEN {OVERFLOW} END"

DUCKDB = Dialect(
    title="DuckDB",
    types=_STANDARD_TYPES,
    decimal="DECIMAL(38, {0})",
    most_places=24,
    note="DuckDB rounds a number that is inserted with more places than its column has.",
    stop="error({0})",
    numeral="rtrim(rtrim(CAST(CAST({0} AS DECIMAL(38, {1})) AS TEXT), '0'), '.')",
    quotient="{0} // {1}",
    date_field="{1}({0})",
    years_between="year(age({1}, {0}))",
    months_between="year(age({1}, {0})) * 12 + month(age({1}, {0}))",
)
POSTGRESQL = Dialect(
    title="PostgreSQL",
    types=_STANDARD_TYPES,
    decimal="NUMERIC",
    most_places=100,
    note="PostgreSQL rounds a fraction that is inserted into a BIGINT column.",
    stop="CAST(CASE WHEN {1} THEN {0} END AS {2})",  # only numbers need it, and no message is one
    numeral="CAST(trim_scale(CAST({0} AS NUMERIC)) AS TEXT)",
    ordered_text='{0} COLLATE "C"',
    quotient="div({0}, {1})",
    matches="regexp_like({0}, {1})",
)
SQLITE = Dialect(
    title="SQLite",
    types={Kind.NUMBER: "INTEGER", Kind.DOUBLE: "REAL", Kind.BOOLEAN: "INTEGER"},
    decimal="REAL",
    most_places=12,
    note="Decimals are computed in whole units of their last place, and so stay exact. Past 15 "
    'digits a query stops with "integer overflow".',
    stop="json_extract('0', {0})",
    numeral="iif({0} IS NULL, NULL, rtrim(rtrim(printf('%.{1}f', {0}), '0'), '.'))",
    same="{0} IS {1}",
    other="{0} IS NOT {1}",
    position="instr({0}, {1})",
    least="min({0}, {1})",
    greatest="max({0}, {1})",
    sum_of_doubles="sum({0})",
    date_field="CAST(strftime('%{2}', {0}) AS INTEGER)",
    add_days=f"coalesce(date({{0}}, {{1}} || ' days'), {_BEYOND_THE_CALENDAR})",
    # SQLite runs on into the next month where the others stop at the last day.
    add_months="coalesce(min(date({0}, {1} || ' months'), "
    "date({0}, 'start of month', ({1} + 1) || ' months', '-1 day')), " + _BEYOND_THE_CALENDAR + ")",
    add_fixed_days=f"coalesce(date({{0}}, '{{1}} days'), {_PAST_THE_CALENDAR})",
    add_fixed_months="coalesce(min(date({0}, '{1} months'), "
    "date({0}, 'start of month', '{2} months', '-1 day')), " + _PAST_THE_CALENDAR + ")",
    years_between="(strftime('%Y%m%d', {1}) - strftime('%Y%m%d', {0})) / 10000",
    months_between="((strftime('%Y', {1}) - strftime('%Y', {0})) * 1200 "
    "+ strftime('%m%d', {1}) - strftime('%m%d', {0})) / 100",
    days_between="CAST(julianday({1}) - julianday({0}) AS INTEGER)",
    fingerprint="hex({0})",
)
DIALECTS = {"duckdb": DUCKDB, "postgresql": POSTGRESQL, "sqlite": SQLITE}
