"""Exact arithmetic on decimals, as calls of the functions of `support`.

A quotient such as a third is no decimal. So it is kept as a dividend and a divisor until it is
rounded or compared, and refused if it is needed as a value.
"""

from fractions import Fraction
from functools import reduce

from sweethub.analysis.type_inference.values import ANY_INTEGER, ANY_NUMBER, Kind, integers, results
from sweethub.model.builtins import arithmetic
from sweethub.model.numbers import decimal_text
from sweethub.model.procedures import Function

from ..common.sexpressions.forms import form_text
from .dialects import ROUNDINGS
from .operands import Operand
from .spelling import InexpressibleError, Spelling
from .support import MOST_DIGITS

SIGNS = {arithmetic.ADD: "+", arithmetic.SUBTRACT: "-", arithmetic.MULTIPLY: "*"}
ONE = Operand("1", integers(1, 1), is_whole=True)

_NO_PLACES = Operand("0", integers(0, 0), is_whole=True)
_OF_QUOTIENT = {
    arithmetic.FLOOR_DIVIDE: (arithmetic.FLOOR, arithmetic.MODULO),
    arithmetic.QUOTIENT: (arithmetic.TRUNCATE, arithmetic.REMAINDER),
}
_UNDIVIDED = {
    arithmetic.FLOOR: "floor-of",
    arithmetic.CEILING: "ceiling-of",
    arithmetic.TRUNCATE: "integer",
}
WHOLE_QUOTIENTS = tuple(_OF_QUOTIENT)
DIVISIONS = (*WHOLE_QUOTIENTS, arithmetic.MODULO, arithmetic.REMAINDER)


def _is_positive(divisor: Operand) -> bool:
    """A variable that is whole for sure holds a count."""
    if divisor.is_constant:
        return not divisor.text.startswith("-")
    return divisor.is_whole and divisor.text.startswith("?")


class Decimals:
    """Its operands are numbers, and its divisors are not 0."""

    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling

    def value(self, operand: Operand) -> Operand:
        if (found := self._without_constant_divisor(operand)).divisor is None:
            return found
        message = "CLIPS would give a float where this division is exact, and may have no end"
        remedy = "round it, as in round(?A / ?B, 2), or make an operand a double, such as 2e0"
        raise InexpressibleError("clips-arithmetic", message, remedy)

    def arithmetic(self, function: Function, a: Operand, b: Operand) -> Operand:
        """One of the `SIGNS`, or a division."""
        (top, bottom), (other_top, other_bottom) = self._parts(a), self._parts(b)
        if function is arithmetic.DIVIDE:
            function, other_top, other_bottom = arithmetic.MULTIPLY, other_bottom, other_top
        if function is not arithmetic.MULTIPLY:
            top, other_top = self.product(top, other_bottom), self.product(other_top, bottom)
        found, divisor = self._call(function, top, other_top), self.product(bottom, other_bottom)
        if divisor is ONE:
            return found
        return Operand(found.text, ANY_NUMBER, divisor=divisor)

    def product(self, *factors: Operand) -> Operand:
        return reduce(lambda a, b: self._call(arithmetic.MULTIPLY, a, b), factors)

    def comparable(self, a: Operand, b: Operand) -> tuple[Operand, Operand]:
        """Two values that are in the same order. A square stands for a divisor of unknown sign."""
        (top, bottom), (other_top, other_bottom) = self._parts(a), self._parts(b)
        signs = [x for x in (bottom, other_bottom) if not _is_positive(x)]
        return self.product(top, other_bottom, *signs), self.product(other_top, bottom, *signs)

    def rounded(self, function: Function, a: Operand, *places: Operand) -> Operand:
        values = ANY_NUMBER if places else ANY_INTEGER
        last = [] if function in _UNDIVIDED else [(places or [_NO_PLACES])[0].text]
        if a.divisor is not None:
            name, args = f"quotient-{ROUNDINGS[function]}", [a.text, a.divisor.text]
        else:
            name, args = _UNDIVIDED.get(function, f"decimal-{ROUNDINGS[function]}"), [a.text]
        write = form_text if name == "integer" else self._spelling.call
        return Operand(write(name, *args, *last), values)

    def division(self, function: Function, a: Operand, b: Operand) -> Operand:
        """One of the `DIVISIONS`: a whole quotient, or what it leaves."""
        whole = next(q for q, (_, rest) in _OF_QUOTIENT.items() if function in (q, rest))
        quotient = self.rounded(_OF_QUOTIENT[whole][0], a._replace(divisor=b))
        if function is whole:
            return quotient
        return self._call(arithmetic.SUBTRACT, a, self.product(b, quotient))

    def _parts(self, operand: Operand) -> tuple[Operand, Operand]:
        operand = self._without_constant_divisor(operand)
        return operand._replace(divisor=None), operand.divisor or ONE

    def _without_constant_divisor(self, operand: Operand) -> Operand:
        """Dividing by 4 is multiplying by 0.25."""
        if operand.divisor is None or not operand.divisor.is_constant:
            return operand
        factor = 1 / Fraction(operand.divisor.text)
        if 10**MOST_DIGITS % factor.denominator:
            return operand
        text = str(factor) if factor.denominator == 1 else decimal_text(factor)
        assert text is not None
        return self.product(operand._replace(divisor=None), Operand(text, ANY_NUMBER))

    def _call(self, function: Function, a: Operand, b: Operand) -> Operand:
        if function is arithmetic.MULTIPLY and (a is ONE or b is ONE):
            return b if a is ONE else a
        text = self._spelling.call(f"decimal{SIGNS[function]}", a.text, b.text)
        has_fractions = a.may_be(Kind.FRACTIONAL) or b.may_be(Kind.FRACTIONAL)
        return Operand(
            text, ANY_NUMBER if has_fractions else results(function, [a.values, b.values])
        )
