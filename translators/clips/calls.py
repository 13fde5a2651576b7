"""Writing built-ins as calls, where the engine computes exactly what we do.

On the wrong kind of value a built-in fails, but a call stops the engine. So a call gets guards.
"""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import (
    NOT_NUMBER,
    NUMBER,
    Kind,
    Values,
    integers,
    results,
)
from sweethub.model import Builtin, Compound, Expression, Operation, Var
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.procedures import Function, Relation

from ..common.sexpressions.forms import form_text
from .dialects import KIND_TESTS, ORDERS
from .spelling import InexpressibleError, Spelling

NEVER = "(eq 0 1)"

_DOUBLES = Values(Kind.FRACTIONAL)
_ANY_INTEGER = integers(-math.inf, math.inf)
_STRINGS = Values(Kind.STRING)
_MOST_CALLS = 400  # a computed variable is written out wherever it is used
_MOST_FACTORS = 16
_ORDER_SIGNS = {relation: sign for sign, relation in ORDERS.items()}
_KIND_NAMES = {relation: name for name, relation in KIND_TESTS.items()}
_IDENTITY = {comparison.UNIFY: "eq", comparison.DIFFERENT: "neq"}
_SAME_ON_ALL_NUMBERS = {
    arithmetic.ADD: "+",
    arithmetic.SUBTRACT: "-",
    arithmetic.MULTIPLY: "*",
    arithmetic.ABS: "abs",
    arithmetic.MIN: "min",
    arithmetic.MAX: "max",
}
_ROUNDING = (
    *(arithmetic.FLOOR, arithmetic.CEILING, arithmetic.TRUNCATE),
    *(arithmetic.ROUND, arithmetic.ROUND_HALF_AWAY, arithmetic.ROUND_HALF_EVEN),
)
_DOMAINS = {
    "sqrt": "(>= {} 0)",
    "log": "(> {} 0)",
    "log10": "(> {} 0)",
    "asin": "(<= -1 {} 1)",
    "acos": "(<= -1 {} 1)",
}


class Operand(NamedTuple):
    text: str
    values: Values

    def may_be(self, kinds: Kind) -> bool:
        return self.values.may_be(kinds)

    @property
    def is_double(self) -> bool:
        return self.values.kinds == Kind.FRACTIONAL


class NoValueError(Exception):
    """An operand is certainly of the wrong kind. CLIPS would not even load such a call."""


def all_of(tests: list[str]) -> str:
    tests = list(dict.fromkeys(tests))
    return tests[0] if len(tests) == 1 else form_text("and", *tests)


class CallWriter:
    """For one rule. ``guards`` collects what must hold before the calls so far may be made."""

    def __init__(
        self,
        spelling: Spelling,
        flow: ValueFlow,
        variables: Mapping[Var, Operand],
        build: Callable[[Compound], Operand],
    ) -> None:
        self._build = build
        self._spelling, self._flow, self._variables = spelling, flow, variables
        self._dialect = spelling.dialect
        self._reals = {function: name for name, function in self._dialect.real_functions.items()}
        self.guards: list[str] = []
        self.may_overflow = False

    def operand(self, expression: Expression) -> Operand:
        if isinstance(expression, Operation):
            found = self._apply(expression.function, *map(self.operand, expression.args))
        elif isinstance(expression, Var):
            found = self._variables[expression]
        elif isinstance(expression, Compound) and not expression.ground:
            found = self._build(expression)
        else:
            found = Operand(self._spelling.constant(expression), self._flow.of(expression, {}))
        return found._replace(
            values=found.values._replace(kinds=found.values.kinds & self._spelling.kinds)
        )

    def test(self, builtin: Builtin) -> str:
        relation, args = builtin.relation, list(map(self.operand, builtin.args))
        if relation in _IDENTITY:
            return form_text(_IDENTITY[relation], *(arg.text for arg in args))
        if relation in _ORDER_SIGNS:
            return self._comparison(_ORDER_SIGNS[relation], *args)
        if relation in (comparison.EQUAL_VALUE, comparison.UNEQUAL_VALUE):
            same = self._same_value(*args)
            return same if relation is comparison.EQUAL_VALUE else f"(not {same})"
        if relation in _KIND_NAMES:
            return self._kind_test(_KIND_NAMES[relation], args[0])
        raise self.no_counterpart(relation)

    def no_counterpart(self, builtin: Function | Relation, on: str = "") -> InexpressibleError:
        message = f"{self._dialect.name} has no function that gives exactly {builtin.name}{on}"
        return InexpressibleError("clips-builtin", message)

    def _require_native(self, operand: Operand, kinds: Kind) -> None:
        if operand.may_be(Kind.MARKED) and operand.may_be(kinds & self._spelling.escaped_kinds):
            message = (
                f"{operand.text} may be a value that {self._dialect.name} can hold only as an"
                " escaped symbol, such as a fraction or a huge integer, and so cannot compute with"
            )
            raise InexpressibleError("clips-value", message)

    def _kind_test(self, name: str, operand: Operand) -> str:
        self._require_native(operand, NUMBER | Kind.STRING)
        if name == "symbolp":
            self._require_native(operand, NOT_NUMBER & ~Kind.NAME)
        if name == "floatp" and self._spelling.has_decimals:
            return NEVER
        return form_text(name, operand.text)

    def _guards_of(self, operand: Operand, kinds: Kind, test: str) -> list[str]:
        self._require_native(operand, kinds)
        if not operand.may_be((NUMBER | NOT_NUMBER) & ~kinds):
            return []
        if not operand.may_be(kinds) and not operand.text.startswith("?"):
            raise NoValueError
        return [form_text(test, operand.text)]

    def _comparison(self, sign: str, a: Operand, b: Operand) -> str:
        self._refuse_other_orders(a, b)
        tests = []
        as_strings = a.may_be(Kind.STRING) and b.may_be(Kind.STRING)
        if as_strings:
            guards = [g for x in (a, b) for g in self._guards_of(x, Kind.STRING, "stringp")]
            tests.append(all_of([*guards, f"({sign} (str-compare {a.text} {b.text}) 0)"]))
        if not as_strings or (a.may_be(NUMBER) and b.may_be(NUMBER)):
            tests.append(self._numeric_comparison(sign, a, b))
        return tests[0] if len(tests) == 1 else form_text("or", *tests)

    def _numeric_comparison(self, sign: str, a: Operand, b: Operand) -> str:
        for x, y in ((a, b), (b, a)):
            if x.may_be(Kind.FRACTIONAL) and 2**53 < y.values.magnitude < math.inf:
                message = f"{y.text} may be too large to compare exactly with a float"
                raise InexpressibleError("clips-arithmetic", message)
        guards = [g for x in (a, b) for g in self._guards_of(x, NUMBER, "numberp")]
        return all_of([*guards, form_text(sign, a.text, b.text)])

    def _same_value(self, a: Operand, b: Operand) -> str:
        self._refuse_other_orders(a, b, Kind.TEMPORAL)
        same = form_text("eq", a.text, b.text)
        if any(not x.may_be(NUMBER) and x.may_be(NOT_NUMBER) for x in (a, b)):
            return same
        return form_text("or", same, self._numeric_comparison("=", a, b))

    def _refuse_other_orders(
        self, a: Operand, b: Operand, kinds: Kind = Kind.TEMPORAL | Kind.LITERAL
    ) -> None:
        if a.may_be(b.values.kinds & kinds):
            message = f"{self._dialect.name} cannot compare dates, times, durations or booleans"
            raise InexpressibleError("clips-builtin", message)

    def _apply(self, function: Function, *args: Operand) -> Operand:
        if sum(arg.text.count("(") for arg in args if arg.text.startswith("(")) > _MOST_CALLS:
            raise InexpressibleError(
                "clips-arithmetic", "this computation is too long to write out"
            )
        if text := self._on_text(function, args):
            return text
        if function is arithmetic.NEGATE and args[0].may_be(Kind.TEMPORAL):
            raise self.no_counterpart(function, " of a duration")
        if function not in arithmetic.BUILTINS:
            raise self.no_counterpart(function)
        for arg in args:
            self.guards += self._guards_of(arg, NUMBER, "numberp")
        numbers = [
            a._replace(values=a.values._replace(kinds=a.values.kinds & NUMBER)) for a in args
        ]
        is_exact_anyway = function in (arithmetic.PLUS, arithmetic.MIN, arithmetic.MAX)
        has_fractions = any(arg.may_be(Kind.FRACTIONAL) for arg in args)
        if has_fractions and self._spelling.has_decimals and not is_exact_anyway:
            message = f"{self._dialect.name} would round this arithmetic on exact decimals"
            remedy = "compute in whole units such as cents, or with doubles such as 0.1e0"
            raise InexpressibleError("clips-arithmetic", message, remedy)
        return self._on_numbers(function, *numbers)

    def _on_text(self, function: Function, args: tuple[Operand, ...]) -> Operand | None:
        texts = [arg.text for arg in args]
        if function.name in ("toString", "concatText") and args:
            for arg in args:
                self._require_native(arg, NUMBER | NOT_NUMBER)
                if arg.may_be(Kind.FRACTIONAL):
                    raise self.no_counterpart(function, " of a number that is not whole")
            return Operand(form_text("str-cat", *texts), _STRINGS)
        calls = {
            "concat": ("str-cat", _STRINGS),
            "stringLength": ("str-length", integers(0, 2**30)),
            "compareStrings": ("str-compare", integers(-1, 1)),
        }
        if function.name not in calls or not args:
            return None
        for arg in args:
            self._require_native(arg, Kind.LITERAL)
            self.guards += self._guards_of(arg, Kind.STRING, "stringp")
        name, values = calls[function.name]
        return Operand(form_text(name, *texts), values)

    def _on_numbers(self, function: Function, a: Operand, *others: Operand) -> Operand:
        args = (a, *others)
        are_integers = not any(arg.may_be(Kind.FRACTIONAL) for arg in args)
        if function is arithmetic.PLUS or (function in _ROUNDING and are_integers and not others):
            return a
        if function in _SAME_ON_ALL_NUMBERS:
            return self._call(_SAME_ON_ALL_NUMBERS[function], function, *args)
        if function is arithmetic.NEGATE:
            return self._call("*", arithmetic.MULTIPLY, self.operand(-1), a)
        if function in self._reals:
            name = self._reals[function]
            self.guards += [_DOMAINS[name].format(a.text)] if name in _DOMAINS else []
            return Operand(form_text(name, a.text), _DOUBLES)
        if function in (arithmetic.TRUNCATE, self._dialect.rounding) and not others:
            self.may_overflow = True
            name = "integer" if function is arithmetic.TRUNCATE else "round"
            return Operand(form_text(name, a.text), _ANY_INTEGER)
        if function is arithmetic.POWER:
            return self._power(a, *others)
        if function is arithmetic.DIVIDE:
            if not any(arg.is_double for arg in args):
                message = f"{self._dialect.name} would give a float where this division is exact"
                remedy = "use div for whole numbers, or make an operand a double, such as 2e0"
                raise InexpressibleError("clips-arithmetic", message, remedy)
            self._guard_divisor(*others)
            return self._call("/", function, *args)
        if are_integers and others:
            return self._division(function, a, *others)
        raise self.no_counterpart(function, " on these numbers")

    def _division(self, function: Function, a: Operand, b: Operand) -> Operand:
        self._guard_divisor(b)
        if function is arithmetic.QUOTIENT:
            return self._call("div", function, a, b)
        remainder = self._call("mod", arithmetic.REMAINDER, a, b)
        if function is arithmetic.REMAINDER:
            return remainder
        # The engine's mod has the sign of the dividend, and ours that of the divisor.
        shifted = self._call("+", arithmetic.ADD, remainder, b)
        modulo = self._call("mod", arithmetic.MODULO, shifted, b)
        if function is arithmetic.MODULO:
            return modulo
        if function is arithmetic.FLOOR_DIVIDE:
            return self._call("div", function, self._call("-", arithmetic.SUBTRACT, a, modulo), b)
        raise self.no_counterpart(function)

    def _power(self, base: Operand, exponent: Operand) -> Operand:
        times = int(exponent.text) if exponent.text.isdecimal() else 0
        if times and base.is_double:
            return Operand(form_text("**", base.text, exponent.text), _DOUBLES)
        if 0 < times <= _MOST_FACTORS and not base.may_be(Kind.FRACTIONAL):
            return reduce(lambda a, b: self._call("*", arithmetic.MULTIPLY, a, b), [base] * times)
        raise self.no_counterpart(arithmetic.POWER, " with this exponent")

    def _guard_divisor(self, divisor: Operand) -> None:
        if divisor.text[0] in "?(":
            self.guards.append(f"(<> {divisor.text} 0)")
        elif float(divisor.text) == 0:
            raise NoValueError

    def _call(self, name: str, function: Function, *args: Operand) -> Operand:
        text = form_text(name, *(arg.text for arg in args))
        doubles = [arg.is_double for arg in args]
        if all(doubles) if name in ("min", "max") else any(doubles):
            return Operand(text, _DOUBLES)
        # The integers among the operands decide what can overflow.
        whole = results(function, [integers(arg.values.low, arg.values.high) for arg in args])
        if name in ("+", "-", "*") and whole.magnitude > self._dialect.largest_integer:
            if whole.magnitude < math.inf:
                message = f"{text} may overflow the integers of {self._dialect.name}"
                raise InexpressibleError("clips-arithmetic", message)
            self.may_overflow = True
        has_fractions = any(arg.may_be(Kind.FRACTIONAL) for arg in args)
        return Operand(text, whole.join(_DOUBLES) if has_fractions else whole)
