"""Arithmetic on finite doubles: the operations whose every bit IEEE 754 lays down."""

from fractions import Fraction

from sweethub.model import Double

from .arithmetic import Arithmetic
from .columns import DOUBLE, INTEGER, Kind, NotWritableError, NoValueError
from .dialects import DUCKDB, SQLITE, Dialect
from .values import Value, cast, constant, factor, operand, unless

_EXACT_UP_TO = 2**53  # no larger integer is sure to be a double
_SWAPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}


class Doubles:
    """An exact operand is first taken to the nearest double."""

    def __init__(self, numbers: Arithmetic, dialect: Dialect) -> None:
        self._numbers, self._dialect = numbers, dialect

    def nearest(self, a: Value) -> Value:
        if a.kind is Kind.DOUBLE:
            return a
        if isinstance(a.constant, int | Fraction):
            return constant(Double(float(a.constant)), self._dialect)
        if a.divisor:
            # The quotient of two integers that are doubles is rounded once, as the fraction is.
            top, under = map(self._exactly, self._numbers.whole_parts(a))
            zero = constant(Double(0.0), self._dialect).sql  # which takes the sign off a zero
            return Value(f"{top} / nullif({under}, 0) + {zero}", DOUBLE)
        # DuckDB may round a decimal twice, but not its text.
        sql = f"CAST({a.sql} AS TEXT)" if self._dialect is DUCKDB and a.type.places else a.sql
        return Value(cast(sql, DOUBLE, self._dialect), DOUBLE)

    def compute(self, sign: str, a: Value, b: Value) -> Value:
        left, right = (operand(self.nearest(value).sql) for value in (a, b))
        if sign != "/":
            return Value(f"{left} {sign} {right}", DOUBLE)
        if b.constant is not None and b.constant not in (0, Double(0.0)):
            return Value(f"{left} / {right}", DOUBLE)
        return Value(f"{left} / nullif({right}, 0)", DOUBLE, (f"{right} <> 0",))

    def square_root(self, a: Value) -> Value:
        sql = self.nearest(a).sql
        # A database may take the root before it tests the sign.
        return Value(f"sqrt(abs({sql}))", DOUBLE, (f"{sql} >= 0",))

    def whole(self, function: str, a: Value) -> Value:
        """``function`` is floor, ceil or trunc."""
        sql = cast(f"{function}({a.sql})", INTEGER, self._dialect)
        if self._dialect is SQLITE:  # which would give the largest integer instead of failing
            sql = unless(f"abs({a.sql}) > 9e18", "a number is too large", sql, INTEGER, SQLITE)
        return Value(sql, INTEGER)

    def half_up(self, a: Value) -> Value:
        """Adding a half first would round twice."""
        step = f"CASE WHEN {factor(a.sql)} >= floor({a.sql}) + 0.5 AND {a.sql} <> floor({a.sql})"
        return Value(f"{self.whole('floor', a).sql} + {step} THEN 1 ELSE 0 END", INTEGER)

    def compare(self, sign: str, a: Value, b: Value) -> str:
        """A double is compared with an exact number exactly."""
        if a.kind is not Kind.DOUBLE:
            return self.compare(_SWAPPED[sign], b, a)
        if b.kind is Kind.DOUBLE:
            return f"{a.sql} {sign} {b.sql}"
        if isinstance(b.constant, int | Fraction):
            return self._against(sign, a, b.constant)
        if b.type.places or b.divisor:
            message = "a comparison of a double with a decimal that is not a constant"
            raise NotWritableError("inexact-number", message, "apply toDouble to the decimal")
        return f"{a.sql} {sign} {self._exactly(b.sql)}"

    def _against(self, sign: str, a: Value, number: int | Fraction) -> str:
        """A constant between two doubles gives way to the nearer, whose side decides a tie."""
        near = float(number)
        if near != number:
            if sign == "=":
                raise NoValueError
            if sign == "<>":
                return "TRUE"
            sign = sign[0] + "=" * ((near < number) == (sign[0] == "<"))
        return f"{a.sql} {sign} {constant(Double(near), self._dialect).sql}"

    def _exactly(self, whole: str) -> str:
        too_large = f"abs({whole}) > {_EXACT_UP_TO}"
        double = cast(whole, DOUBLE, self._dialect)
        return unless(too_large, "a number is too long for a double", double, DOUBLE, self._dialect)
