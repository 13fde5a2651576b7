"""Exact arithmetic. A quotient stays a fraction until it is rounded or compared.

DuckDB and PostgreSQL add and multiply decimals exactly. SQLite has none, so there a number is
computed as an integer count of its last place, and only the result becomes a double.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from sweethub.model.terms import exact

from .columns import INTEGER, Kind, NotWritableError, NoValueError, Type, type_of
from .dialects import DUCKDB, OVERFLOW, POSTGRESQL, SQLITE, Dialect
from .values import SQLITE_DIGITS, Value, cast, constant, converted, factor, operand

_HALF, _QUARTER = Fraction(1, 2), Fraction(1, 4)


class Arithmetic:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect

    def number(self, number: int | Fraction) -> Value:
        if type_of(exact(number)).kind is Kind.NUMBER:
            return constant(exact(number), self._dialect)
        parts = [constant(part, self._dialect) for part in (number.numerator, number.denominator)]
        if any(part.kind is not Kind.NUMBER for part in parts):
            raise NotWritableError("unsupported-term", "a number of more than 18 digits")
        return _fraction(*parts)

    def add(self, a: Value, b: Value, sign: str = "+") -> Value:
        if a.divisor or b.divisor:
            (top_a, under_a), (top_b, under_b) = self._parts(a), self._parts(b)
            top = self.add(self.multiply(top_a, under_b), self.multiply(top_b, under_a), sign)
            return _fraction(top, self.multiply(under_a, under_b))
        places = max(a.type.places, b.type.places)
        total = f"{self._term(a, places)} {sign} {factor(self._term(b, places))}"
        return self._result(total, places, sign == "+" and a.is_unsigned and b.is_unsigned)

    def subtract(self, a: Value, b: Value) -> Value:
        return self.add(a, b, "-")

    def multiply(self, a: Value, b: Value) -> Value:
        if a.constant == 1 or b.constant == 1:
            return b if a.constant == 1 else a
        if a.divisor or b.divisor:
            (top_a, under_a), (top_b, under_b) = self._parts(a), self._parts(b)
            top = self.multiply(top_a, top_b)
            return _fraction(top, self.multiply(under_a, under_b))
        places = a.type.places + b.type.places
        factors = (factor((places and value.uncast) or self._term(value)) for value in (a, b))
        product = " * ".join(factors).removesuffix(" * 1")
        return self._result(product, places, a.is_unsigned and b.is_unsigned)

    def divide(self, a: Value, b: Value) -> Value:
        if b.constant == 0:
            raise NoValueError
        if isinstance(b.constant, int | Fraction):
            return self.multiply(a, self.number(1 / Fraction(b.constant)))
        top, under = self._parts(b)
        quotient = self.multiply(a, _fraction(under, top))
        return replace(quotient, needs=(f"{top.sql} <> 0",))

    def negate(self, a: Value) -> Value:
        return self._each_part(a, "-{0}", of_divisor=False)

    def absolute(self, a: Value) -> Value:
        return replace(self._each_part(a, "abs({0})", of_divisor=True), is_unsigned=True)

    def sign(self, a: Value) -> Value:
        signs = [self._sign(part) for part in (a, a.divisor) if part]
        return self.multiply(*signs) if a.divisor else signs[0]

    def extreme(self, template: str, a: Value, b: Value) -> Value:
        if a.divisor or b.divisor:
            # Over one positive divisor, the dividends are in order.
            (top_a, under_a), (top_b, under_b) = self._parts(a), self._parts(b)
            under = self.multiply(under_a, under_b)
            left = self.multiply(self.multiply(top_a, under_b), self.sign(under))
            right = self.multiply(self.multiply(top_b, under_a), self.sign(under))
            return _fraction(self.extreme(template, left, right), self.absolute(under))
        type = a.type | b.type
        if self._dialect is SQLITE:
            both = [self._term(value, type.places) for value in (a, b)]
        elif isinstance(a.constant, int) or isinstance(b.constant, int):
            both = [a.sql, b.sql]
        else:
            both = [converted(value, type, self._dialect) for value in (a, b)]
        enough = any if template == self._dialect.greatest else all
        is_unsigned = enough([a.is_unsigned, b.is_unsigned])
        return self._result(template.format(*both), type.places, is_unsigned)

    def compare(self, operator: str, a: Value, b: Value) -> str:
        if a.divisor or b.divisor:
            return f"{self.sign(self.subtract(a, b)).sql} {operator} 0"
        return f"{a.sql} {operator} {b.sql}"

    def floor(self, a: Value) -> Value:
        return self._whole(a, "floor")

    def ceiling(self, a: Value) -> Value:
        return self._whole(a, "ceil")

    def truncate(self, a: Value) -> Value:
        return self._whole(a, "trunc")

    def half_up(self, a: Value) -> Value:
        return self.floor(self.add(a, self.number(_HALF)))

    def half_away(self, a: Value) -> Value:
        return self.multiply(self.sign(a), self.half_up(self.absolute(a)))

    def half_even(self, a: Value) -> Value:
        half, quarter = self.multiply(a, self.number(_HALF)), self.number(_QUARTER)
        return self.add(
            self.floor(self.add(half, quarter)), self.ceiling(self.subtract(half, quarter))
        )

    def rounded(self, to_whole: Callable[[Value], Value], a: Value, places: int) -> Value:
        if places >= 0 and not (a.type.places or a.divisor):
            return a
        is_away = to_whole == self.half_away or (to_whole == self.half_up and a.is_unsigned)
        if is_away and places > 0 and not (a.divisor or self._dialect is SQLITE):
            return Value(f"round({a.sql}, {places})", Type(Kind.NUMBER, min(places, a.type.places)))
        scale = Fraction(10) ** places
        whole = to_whole(self.multiply(a, self.number(scale)))
        return self.multiply(whole, self.number(1 / scale))

    def whole_quotient(self, to_whole: Callable[[Value], Value], a: Value, b: Value) -> Value:
        if b.constant == 0:
            raise NoValueError
        if b.constant is not None and not a.divisor:
            return to_whole(_fraction(a, b))
        quotient = self.divide(a, b)
        return replace(to_whole(quotient), needs=quotient.needs)

    def remainder(self, to_whole: Callable[[Value], Value], a: Value, b: Value) -> Value:
        times = self.whole_quotient(to_whole, a, b)
        return replace(self.subtract(a, self.multiply(b, times)), needs=times.needs)

    def total(self, column: Value) -> Value:
        """The sum of a column, which is 0 without rows."""
        total = f"coalesce(sum({self._term(column)}), 0)"
        if self._dialect is SQLITE:
            return Value(total, column.type, units=total)
        return Value(total if column.type.places else f"CAST({total} AS BIGINT)", column.type)

    def from_total(self, units: str, places: int) -> Value:
        """A decimal of SQLite from a column that holds a sum, which never becomes a double."""
        if "SELECT" in units:
            return self._from_units(units, places)
        column = units.removeprefix("coalesce(").removesuffix(", 0)")
        sql = f"iif(abs({column}) >= 1e{SQLITE_DIGITS}, {OVERFLOW}, {units} / 1e{places})"
        return Value(sql, Type(Kind.NUMBER, places), units=units)

    def _from_units(self, units: str, places: int) -> Value:
        """A number of SQLite. An integer that overflows silently becomes a double there."""
        too_large = "typeof(n) = 'real'" + f" OR abs(n) >= 1e{SQLITE_DIGITS}" * bool(places)
        value = f"n / 1e{places}" if places else "n"
        sql = f"(SELECT iif({too_large}, {OVERFLOW}, {value}) FROM (SELECT {units} AS n))"
        return Value(sql, Type(Kind.NUMBER, places), units=units)

    def whole_parts(self, a: Value) -> list[str]:
        """The dividend and the divisor of a fraction, both scaled to whole numbers."""
        parts = self._parts(a)
        places = max(part.type.places for part in parts)
        return [self._units(part, places) for part in parts]

    def _sign(self, a: Value) -> Value:
        if isinstance(a.constant, int | Fraction):
            return self.number((a.constant > 0) - (a.constant < 0))
        return Value(f"CAST(sign({a.sql}) AS BIGINT)", INTEGER)

    def _parts(self, a: Value) -> tuple[Value, Value]:
        return replace(a, divisor=None), a.divisor or self.number(1)

    def _each_part(self, a: Value, template: str, of_divisor: bool) -> Value:
        result = self._result(template.format(operand(self._term(a))), a.type.places)
        divisor = self._each_part(a.divisor, template, False) if a.divisor and of_divisor else None
        return replace(result, divisor=divisor or a.divisor)

    def _result(self, sql: str, places: int, is_unsigned: bool = False) -> Value:
        if places > self._dialect.most_places:
            message = f"a number with more than {self._dialect.most_places} decimal places"
            raise NotWritableError("inexact-number", message, "round it along the way")
        if self._dialect is SQLITE:
            return replace(self._from_units(sql, places), is_unsigned=is_unsigned)
        return Value(sql, Type(Kind.NUMBER, places), is_unsigned=is_unsigned)

    def _term(self, a: Value, places: int = 0) -> str:
        """A number as arithmetic takes it."""
        return self._units(a, max(places, a.type.places)) if self._dialect is SQLITE else a.sql

    def _units(self, a: Value, places: int) -> str:
        """A number times ten to the power of ``places``, which makes it an integer."""
        if isinstance(a.constant, int | Fraction):
            return str(a.constant * 10**places)
        own = a.type.places
        if self._dialect is DUCKDB:
            units = f"CAST({factor(a.sql)}{f' * {10**own}' * bool(own)} AS HUGEINT)"
        elif self._dialect is POSTGRESQL:
            units = factor(a.sql) + f" * {10**own}" * bool(own)
        elif a.units or not own:
            units = a.units or a.sql
        else:
            units = f"CAST(round({a.sql} * {10**own}) AS INTEGER)"
        return units if places == own else f"{factor(units)} * {10 ** (places - own)}"

    def _whole(self, a: Value, function: str) -> Value:
        dialect = self._dialect
        if not (a.divisor or a.type.places):
            return a
        if not (a.divisor or dialect is SQLITE):
            whole = f"{function}({a.sql})"
            return Value(cast(whole, INTEGER, dialect), INTEGER, uncast=whole)
        parts = self._parts(a)
        is_by_constant = parts[1].constant is not None
        is_plain = dialect is SQLITE and is_by_constant and parts[1].is_unsigned
        if function == "ceil" and not is_plain:
            return self.negate(self.floor(self.negate(a)))
        places = max(part.type.places for part in parts)
        top, under = (
            operand(part.sql if dialect is POSTGRESQL else self._units(part, places))
            for part in parts
        )
        if not is_by_constant:
            under = f"nullif({under}, 0)"  # a database may divide before it tests the divisor
        # Division cuts toward zero, so a dividend on the other side of it is first moved away.
        if function == "ceil":
            top = f"({top} + iif({top} > 0, {int(under) - 1}, 0))"
        elif function == "floor" and is_plain and not a.is_unsigned:
            top = f"({top} - iif({top} < 0, {int(under) - 1}, 0))"
        elif function == "floor" and not a.is_unsigned:
            top = f"({top} - ({top} % {under} + {under}) % {under})"
        whole = dialect.quotient.format(top, under)
        return self._result(whole if dialect is SQLITE else cast(whole, INTEGER, dialect), 0)


def _fraction(top: Value, under: Value) -> Value:
    is_unsigned = top.is_unsigned and under.is_unsigned
    return replace(top, divisor=under, constant=None, is_unsigned=is_unsigned)
