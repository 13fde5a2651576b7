"""Values as text, and the edits of text on which the databases differ."""

import re

from sweethub.engines.sql import letter_case
from sweethub.engines.sql.strings import WHITE_SPACE

from .columns import STRING, SYMBOL, Kind, NotWritableError
from .dialects import DUCKDB, POSTGRESQL, SQLITE, Dialect
from .values import Value, converted, numeral_of, operand, quoted, unless

_LITERAL_PATTERN = re.compile(r"(?:[^\\.*+?^$|()\[\]{}]|\\[\\.*+?^$|()\[\]{}-])+")


def lexical_form(name: str, value: Value, dialect: Dialect) -> str:
    if value.kind in (Kind.STRING, Kind.SYMBOL, Kind.IRI, Kind.EMPTY):
        sql = value.sql
    elif value.kind is Kind.BOOLEAN:
        sql = converted(value, SYMBOL, dialect)
    elif value.kind is Kind.DATE:
        sql = f"CAST({value.sql} AS TEXT)"
    elif value.kind is Kind.NUMBER and not value.divisor:
        sql = numeral_of(value, dialect)
    else:
        message = f"the built-in {name} on anything but text, decimals and dates"
        raise NotWritableError("unsupported-builtin", message)
    return f"coalesce({sql}, '')" if value.type.optional else sql


def in_case(function: str, dialect: Dialect, text: Value) -> Value:
    """``function`` is upper or lower. Text that the database would change otherwise stops it."""
    if dialect is POSTGRESQL:
        return Value(f'({function}({operand(text.sql)} COLLATE "und-x-icu") COLLATE "C")', STRING)
    sql = text.sql
    if dialect is SQLITE:
        is_beyond = f"length({sql}) < length(CAST({sql} AS BLOB))"
        message = "SQLite changes the case of ASCII only"
    else:
        pattern = letter_case.NOT_FOR_UPPER if function == "upper" else letter_case.NOT_FOR_LOWER
        is_beyond = dialect.matches.format(sql, quoted(pattern))
        message = "DuckDB may change the case of this text in another way"
    if dialect is DUCKDB and function == "upper":
        sql = f"replace({sql}, '{letter_case.SHARP_S}', 'SS')"
    return Value(unless(is_beyond, message, f"{function}({sql})", STRING, dialect), STRING)


def normalized(dialect: Dialect, text: Value) -> Value:
    if dialect is not SQLITE:
        return Value(f"trim(regexp_replace({text.sql}, '{WHITE_SPACE}', ' ', 'g'), ' ')", STRING)
    sql = text.sql
    for code in (9, 10, 13):
        sql = f"replace({sql}, char({code}), ' ')"
    # With a mark after each space, the inner ones of a run are the pairs that start with a mark.
    marked = f"replace(replace({sql}, ' ', ' ' || char(9)), char(9) || ' ', '')"
    return Value(f"trim(replace({marked}, char(9), ''), ' ')", STRING)


def literal_in(pattern: object) -> str | None:
    """The one text that a regular expression matches, if it is spelled out."""
    if isinstance(pattern, str) and _LITERAL_PATTERN.fullmatch(pattern):
        return re.sub(r"\\(.)", r"\1", pattern)
    return None
