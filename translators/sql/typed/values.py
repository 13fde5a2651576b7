"""SQL expressions with their types: constants, conversions, and the test for identity."""

import math
import re
from dataclasses import replace
from fractions import Fraction

from sweethub.engines.sql import cells
from sweethub.model import Double, Term, temporal
from sweethub.model.builtins.conversion import lexical_form
from sweethub.model.notation import term_text
from sweethub.model.numbers import decimal_text
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.records import record
from sweethub.model.tables import YES
from sweethub.model.terms import exact

from .columns import DOUBLE, Kind, NotWritableError, NoValueError, Relation, Type, type_of
from .dialects import DUCKDB, POSTGRESQL, SQLITE, Dialect

SQLITE_DIGITS = 15  # a double keeps so many decimal digits apart
_SQLITE_SAFE_PLACES = 4  # with more, SQLite may read a numeral as the double next to the nearest
_DOUBLE_BITS = 53
QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_BRACKETED = re.compile(r"\([^()]*\)")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_ROUND_IT = "round it, as in round(?A / ?B, 2), or apply toDouble"
_MARKS = {Kind.STRING: '"', Kind.IRI: "<", Kind.DATE: "@"}


@record()
class Value:
    """It exists only where the conditions in ``needs`` hold, as a quotient needs a divisor.

    A number with a ``divisor`` is a fraction that has not been divided yet. ``units`` is SQLite's
    integer expression for a number, counted in its last place. ``uncast`` is a whole number before
    it is cast to an integer type, and ``span`` the two dates that a duration lies between.
    """

    sql: str
    type: Type
    needs: tuple[str, ...] = ()
    constant: Term | None = None
    divisor: "Value | None" = None
    units: str = ""
    uncast: str = ""
    span: "tuple[Value, Value] | None" = None
    is_unsigned: bool = False  # it is certainly not negative

    @property
    def kind(self) -> Kind:
        return self.type.kind


def _outline(sql: str) -> str:
    """The operators of an expression that are in no brackets."""
    outline, count = QUOTED.sub("x", sql), 1
    while count:
        outline, count = _BRACKETED.subn("x", outline)
    return outline


def operand(sql: str) -> str:
    """In brackets, unless it can stand beside any operator."""
    return f"({sql})" if re.search(r"\s|^-", _outline(sql)) else sql


def factor(sql: str) -> str:
    """In brackets, unless it can stand in a product."""
    return f"({sql})" if re.search(r" [-+/%]+ ", _outline(sql)) else sql


def quoted(text: str) -> str:
    if _UNSTORABLE.search(text):
        raise NotWritableError("unsupported-term", f"the characters in {text!a}")
    return "'" + text.replace("'", "''") + "'"


def constant(term: Term, dialect: Dialect) -> Value:
    type = type_of(term)
    is_unsigned = isinstance(term, int | Fraction) and term >= 0
    return Value(literal(term, type, dialect), type, constant=term, is_unsigned=is_unsigned)


def cells_of(relation: Relation, alias: str) -> list[Value]:
    """The columns as a query reads them, with NULL for every empty cell."""

    def read(column: str) -> str:
        sql = f"{alias}.{column}"
        return f"nullif({sql}, '')" if column in relation.may_be_blank else sql

    return [Value(read(c), type) for c, type in zip(relation.columns, relation.types, strict=True)]


def literal(term: Term, type: Type, dialect: Dialect) -> str:
    """A constant as a column of this type holds it."""
    if term is EMPTY_CELL:
        return "NULL"
    if type.kind is Kind.MIXED:
        return quoted(cells.encode(term))
    if type.kind is Kind.BOOLEAN:
        return "TRUE" if term is YES else "FALSE"
    if isinstance(term, int | Fraction):
        return _numeral(term, type, dialect)
    if isinstance(term, Double):
        return _double(term.value, dialect)
    if moment := temporal.moment_of(term):
        text = quoted(moment.text().replace("T", " "))
        return text if dialect is SQLITE else f"{dialect.type_name(type)} {text}"
    return quoted(lexical_form(term) or "")


def _numeral(number: int | Fraction, type: Type, dialect: Dialect) -> str:
    if dialect is SQLITE and type.places:
        if abs(number) * 10**type.places >= 10**SQLITE_DIGITS:
            message = f"{term_text(number)} in a decimal column of {SQLITE_DIGITS} digits"
            raise NotWritableError("unsupported-term", message, "use duckdb or postgresql")
        if (places := type_of(number).places) > _SQLITE_SAFE_PLACES:
            return f"({number * 10**places} / 1e{places})"
    return str(decimal_text(number))


def _double(number: float, dialect: Dialect) -> str:
    if dialect is POSTGRESQL:
        return cast(repr(number), DOUBLE, dialect)
    if dialect is DUCKDB:
        return repr(number) if "e" in repr(number) else f"{number!r}e0"
    # SQLite may misread a numeral by its last bit, but it divides and multiplies doubles exactly.
    if type_of(short := exact(Fraction(repr(number)))).kind is Kind.NUMBER:
        assert isinstance(short, int | Fraction)
        places = type_of(short).places
        if abs(short) * 10**places < 10**SQLITE_DIGITS:
            return _numeral(short, Type(Kind.NUMBER, places), dialect) + ".0" * (not places)
    mantissa, exponent = math.frexp(number)
    steps, rest = divmod(abs(exponent - _DOUBLE_BITS), _DOUBLE_BITS)
    sign = " * " if exponent > _DOUBLE_BITS else " / "
    powers = [f"(1 << {bits})" for bits in (rest, *[_DOUBLE_BITS] * steps)]
    return f"({sign.join([cast(str(int(mantissa * 2**_DOUBLE_BITS)), DOUBLE, dialect), *powers])})"


def numeral_of(number: Value, dialect: Dialect) -> str:
    if number.type.places:
        return dialect.numeral.format(operand(number.sql), number.type.places)
    return f"CAST({number.sql} AS TEXT)"


def unless(test: str, message: str, sql: str, type: Type, dialect: Dialect) -> str:
    """A value, or an error with this message in a row that meets the test."""
    stop = dialect.stop.format(quoted(message), test, dialect.type_name(type))
    return f"CASE WHEN {test} THEN {stop} ELSE {sql} END"


def check_storable(value: Value) -> None:
    if value.divisor:
        message = "a quotient whose decimals may never end"
        raise NotWritableError("inexact-number", message, _ROUND_IT)
    if value.kind in (Kind.MONTHS, Kind.DAYS):
        remedy = "use daysBetween or monthsBetween, which give numbers"
        raise NotWritableError("unsupported-term", "a computed duration in a column", remedy)


def converted(value: Value, type: Type, dialect: Dialect) -> str:
    """The value as a column of a type that is at least as wide holds it."""
    check_storable(value)
    if value.kind is Kind.EMPTY:
        return cast("NULL", type, dialect)
    if value.constant is not None:
        sql = literal(value.constant, type, dialect)
    elif value.kind is type.kind:
        sql = value.sql
    elif value.kind is Kind.BOOLEAN:
        sql = f"CASE {value.sql} WHEN TRUE THEN 'true' WHEN FALSE THEN 'false' END"
    else:
        sql = _marked(value, dialect)
    # Left to itself, DuckDB may drop places to find a type for two wide decimals.
    is_widened = dialect is DUCKDB and value.type.places < type.places
    return cast(sql, type, dialect) if is_widened else sql


def cast(sql: str, type: Type, dialect: Dialect) -> str:
    return f"CAST({sql} AS {dialect.type_name(type)})"


def _marked(value: Value, dialect: Dialect) -> str:
    """The value as a mixed column holds it."""
    text = f"CAST({value.sql} AS TEXT)"
    if value.kind is Kind.SYMBOL:
        first = dialect.ordered_text.format(f"substr({value.sql}, 1, 1)")
        is_letter = f"{first} BETWEEN 'a' AND 'z' OR {first} BETWEEN 'A' AND 'Z'"
        return f"CASE WHEN {is_letter} THEN {value.sql} ELSE ':' || {operand(value.sql)} END"
    if value.kind in _MARKS:
        return f"{quoted(_MARKS[value.kind])} || {text}"
    if value.kind is Kind.NUMBER:
        return numeral_of(value, dialect)
    what = "doubles" if value.kind is Kind.DOUBLE else "dates with times"
    raise NotWritableError("untyped-column", f"{what} in one column with other kinds of value")


def identical(a: Value, b: Value, dialect: Dialect) -> str:
    """The test that two values are one term. An empty cell is the same as another."""
    if a.kind is Kind.EMPTY:
        a, b = b, a
    if b.kind is Kind.EMPTY:
        if a.type.optional:
            return f"{operand(a.sql)} IS NULL"
        if a.kind is Kind.SYMBOL:
            return f"{a.sql} = ''"
        raise NoValueError
    both = a.type | b.type
    may_be_equal = both.kind is not Kind.MIXED or Kind.MIXED in (a.kind, b.kind)
    are_optional = a.type.optional and b.type.optional
    if not may_be_equal:
        if are_optional:
            return f"({a.sql} IS NULL AND {b.sql} IS NULL)"
        raise NoValueError
    left, right = (v.sql if a.kind is b.kind else converted(v, both, dialect) for v in (a, b))
    return dialect.same.format(left, right) if are_optional else f"{left} = {right}"


def present(value: Value) -> Value:
    """The value as a built-in takes it: an empty cell gives no result."""
    if not value.type.optional:
        return value
    needs = (*value.needs, f"{value.sql} IS NOT NULL")
    return replace(value, type=replace(value.type, optional=False), needs=needs)
