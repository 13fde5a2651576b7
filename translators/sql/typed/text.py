"""Values as text, and the edits and searches on which the databases differ."""

import re
from collections.abc import Sequence

from sweethub.engines.sql import letter_case
from sweethub.engines.sql.patterns import in_postgresql
from sweethub.engines.sql.strings import WHITE_SPACE, search_for

from .columns import STRING, SYMBOL, Kind, NoValueError, unsupported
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
        raise unsupported(f"{name} on anything but text, decimals and dates")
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


def searched(name: str, dialect: Dialect, text: Value, *others: Value) -> Value:
    """SQLite has no regular expressions, and PostgreSQL's replace other parts than ours."""
    constants = [other.constant for other in others]
    search = search_for(name, constants)
    if search and not search.is_valid:
        raise NoValueError
    if dialect is SQLITE or (dialect is POSTGRESQL and name == "replace"):
        return _plain_search(name, dialect, text, constants)
    pattern = search and search.pattern
    if search and dialect is POSTGRESQL:
        pattern = in_postgresql(search.pattern)
    if search is None or not isinstance(pattern, str):
        raise unsupported(f"{name}, unless with a constant pattern that it matches alike")
    if name == "replace":
        arguments = f"{text.sql}, {quoted(pattern)}, {quoted(search.replacement)}, 'g'"
        return Value(f"regexp_replace({arguments})", STRING)
    found = dialect.matches.format(text.sql, quoted(pattern))
    return Value("NOT " * (name == "notMatches") + found, SYMBOL)


def _plain_search(name: str, dialect: Dialect, text: Value, constants: Sequence[object]) -> Value:
    match name, _literal_in(constants[0]), constants[1:]:
        case "replace", str(old), [str(new)] if "$" not in new and "\\" not in new:
            return Value(f"replace({text.sql}, {quoted(old)}, {quoted(new)})", STRING)
        case "matches" | "notMatches", str(part), []:
            position = dialect.position.format(text.sql, quoted(part))
            return Value(f"{position} {'>' if name == 'matches' else '='} 0", SYMBOL)
    raise unsupported(f"{name}, unless with plain text for a pattern, and no flags")


def _literal_in(pattern: object) -> str | None:
    """The one text that a regular expression matches, if it is spelled out."""
    if isinstance(pattern, str) and _LITERAL_PATTERN.fullmatch(pattern):
        return re.sub(r"\\(.)", r"\1", pattern)
    return None
