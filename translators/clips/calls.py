"""Writing built-in functions as calls, where the engine computes exactly what we do.

On the wrong kind of value a built-in fails, but a call stops the engine. So a call gets guards.
One that the facts at hand do not need is left out only if the engine would stop without it, since
later facts must never get a wrong result in silence.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import (
    NOT_NUMBER,
    NUMBER,
    Kind,
    Values,
    integers,
    results,
)
from sweethub.model import Compound, Expression, Operation, Var
from sweethub.model.builtins import arithmetic
from sweethub.model.procedures import Function, Relation

from ..common.sexpressions.forms import form_text
from . import dates
from .date_calls import is_on_dates, simplified
from .decimals import DIVISIONS, SIGNS, WHOLE_QUOTIENTS, Decimals
from .dialects import ROUNDINGS
from .operands import NoValueError, Operand
from .spelling import InexpressibleError, Spelling

_DOUBLES = Values(Kind.FRACTIONAL)
_ANY_INTEGER = integers(-math.inf, math.inf)
_STRINGS = Values(Kind.STRING)
_MOST_CALLS = 400  # a computed variable is written out wherever it is used
_MOST_FACTORS = 16
_WHOLE_UNITS = "compute in whole units such as cents"
_SAME_ON_ALL_NUMBERS = {
    **SIGNS,
    arithmetic.ABS: "abs",
    arithmetic.MIN: "min",
    arithmetic.MAX: "max",
}
_NEVER_ROUNDED = (
    arithmetic.PLUS,
    arithmetic.NEGATE,
    arithmetic.ABS,
    arithmetic.MIN,
    arithmetic.MAX,
)
_DOMAINS = {
    "sqrt": "(>= {} 0)",
    "log": "(> {} 0)",
    "log10": "(> {} 0)",
    "asin": "(<= -1 {} 1)",
    "acos": "(<= -1 {} 1)",
}


def _times(exponent: Operand) -> int:
    """How many factors a constant exponent stands for, or 0."""
    return int(exponent.text) if exponent.text.isdecimal() and not exponent.divisor else 0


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
        self._decimals = Decimals(spelling)
        self._is_exact = spelling.has_decimals and spelling.has_support
        self.guards: list[str] = []
        self.may_overflow = self.computes_dates = self.orders_dates = False

    def operand(self, expression: Expression) -> Operand:
        return self._decimals.value(self.undivided(expression))

    def undivided(self, expression: Expression) -> Operand:
        """Unlike an `operand`, it may have a divisor."""
        if isinstance(expression, Operation):
            found = self._operation(expression)
        elif isinstance(expression, Var):
            found = self._variables[expression]
        elif isinstance(expression, Compound) and not expression.ground:
            found = self._build(expression)
        else:
            text, values = self._spelling.constant(expression), self._flow.of(expression, {})
            found = Operand(text, values, is_whole=isinstance(expression, int))
        return found._replace(
            values=found.values._replace(kinds=found.values.kinds & self._spelling.kinds)
        )

    def sum_function(self, added: Operand) -> str:
        """The function of `support` that adds such values."""
        self._require_native(added, NUMBER)
        if self._is_exact and not added.is_whole:
            return "decimal-sum-of"
        if not added.may_be(Kind.FRACTIONAL):
            return "sum-of"
        if not self._spelling.has_support:
            message = f"{self._dialect.name} would round a sum of numbers that are not whole"
            raise InexpressibleError("clips-arithmetic", message, _WHOLE_UNITS)
        return "float-sum-of"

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

    def _guards_of(self, operand: Operand, kinds: Kind, test: str) -> list[str]:
        self._require_native(operand, kinds)
        is_unchecked = kinds == Kind.STRING and operand.is_field  # CLIPS takes a symbol for one
        if not (is_unchecked or operand.may_be((NUMBER | NOT_NUMBER) & ~kinds)):
            return []
        if not operand.may_be(kinds) and not operand.text.startswith("?"):
            raise NoValueError
        return [form_text(test, operand.text)]

    def _require_plain_dates(self, builtin: Function | Relation) -> None:
        if not self._spelling.has_plain_dates:
            on = " where there are times, zones, durations or patterns of dates"
            raise self.no_counterpart(builtin, on * self._spelling.has_support)

    def _guard_numbers(self, *args: Operand) -> None:
        self.guards += [g for arg in args for g in self._guards_of(arg, NUMBER, "numberp")]

    def _guard_strings(self, *args: Operand) -> None:
        for arg in args:
            self._require_native(arg, Kind.LITERAL)
            self.guards += self._guards_of(arg, Kind.STRING, "stringp")

    def _guard_count(self, count: Operand, function: Function) -> None:
        if count.may_be(Kind.FRACTIONAL) and self._spelling.has_doubles:
            raise self.no_counterpart(function, " with a double for a count")
        self.guards += self._guards_of(count, Kind.INTEGER, "integerp")

    def _operation(self, call: Operation) -> Operand:
        scope = {variable: operand.values for variable, operand in self._variables.items()}
        kinds = [self._flow.of(arg, scope) for arg in call.args] if is_on_dates(call) else []
        if (simpler := simplified(call, kinds)) is not call:
            return self.undivided(simpler)
        if call.function.name in dates.DATE_FUNCTIONS:
            return self._on_dates(call.function, *map(self.operand, call.args))
        return self._apply(call.function, *map(self.undivided, call.args))

    def _on_dates(self, function: Function, *args: Operand) -> Operand:
        self._require_plain_dates(function)
        self.computes_dates = True
        name, _, values = dates.DATE_FUNCTIONS[function.name]
        gives_date = values is dates.DATES
        for date in args[:1] if gives_date else args:
            if not date.may_be(Kind.TEMPORAL) and not date.text.startswith("?"):
                raise NoValueError
            if date.is_field or date.may_be(~dates.DATES.kinds):
                self.guards.append(self._spelling.call("is-date", date.text))
        if gives_date:
            self._guard_count(args[1], function)
        return Operand(self._spelling.call(name, *(a.text for a in args)), values, not gives_date)

    def _apply(self, function: Function, *args: Operand) -> Operand:
        if sum(arg.text.count("(") for arg in args if arg.text.startswith("(")) > _MOST_CALLS:
            raise InexpressibleError(
                "clips-arithmetic", "this computation is too long to write out"
            )
        if function not in arithmetic.BUILTINS:
            args = tuple(map(self._decimals.value, args))
        if text := self._on_text(function, args):
            return text
        has_durations = not self._spelling.has_plain_dates
        if function is arithmetic.NEGATE and has_durations and args[0].may_be(Kind.TEMPORAL):
            raise self.no_counterpart(function, " of a duration")
        if function not in arithmetic.BUILTINS:
            raise self.no_counterpart(function)
        self._guard_numbers(*args)
        numbers = [
            a._replace(values=a.values._replace(kinds=a.values.kinds & NUMBER)) for a in args
        ]
        if self._is_exact and (exact := self._on_decimals(function, *numbers)):
            return exact
        numbers = list(map(self._decimals.value, numbers))
        has_fractions = any(arg.may_be(Kind.FRACTIONAL) for arg in args)
        if has_fractions and self._spelling.has_decimals and function not in _NEVER_ROUNDED:
            if self._is_exact:
                raise self.no_counterpart(function, " of a decimal")
            message = f"{self._dialect.name} would round this arithmetic on exact decimals"
            remedy = f"{_WHOLE_UNITS}, or with doubles such as 0.1e0"
            raise InexpressibleError("clips-arithmetic", message, remedy)
        found = self._on_numbers(function, *numbers)
        are_whole = all(arg.is_whole for arg in args)
        return found._replace(is_whole=are_whole and not found.may_be(Kind.FRACTIONAL))

    def _on_decimals(self, function: Function, a: Operand, *others: Operand) -> Operand | None:
        """None where the engine's own function is exact, or nothing is."""
        args = (a, *others)
        if function is arithmetic.DIVIDE:
            self._guard_divisor(*others)
            return self._decimals.arithmetic(function, a, *others)
        if function in ROUNDINGS and (others or not a.is_whole):
            places = list(map(self._decimals.value, others))
            for count in places:
                self._guard_count(count, function)
            return self._decimals.rounded(function, a, *places)
        if all(arg.is_whole for arg in args):
            return None
        if function in SIGNS:
            return self._decimals.arithmetic(function, a, *others)
        if function is arithmetic.NEGATE:
            return a._replace(text=f"(- 0 {a.text})", values=results(function, [a.values]))
        if function is arithmetic.POWER and 0 < (times := _times(*others)) <= _MOST_FACTORS:
            return reduce(partial(self._decimals.arithmetic, arithmetic.MULTIPLY), [a] * times)
        if function in DIVISIONS:
            dividend, divisor = map(self._decimals.value, args)
            self._guard_divisor(divisor)
            return self._decimals.division(function, dividend, divisor)
        return None

    def _on_text(self, function: Function, args: tuple[Operand, ...]) -> Operand | None:
        texts = [arg.text for arg in args]
        if function.name in ("toString", "concatText") and args:
            for arg in args:
                self._require_native(arg, NUMBER | NOT_NUMBER)
                if arg.may_be(Kind.FRACTIONAL):
                    raise self.no_counterpart(function, " of a number that is not whole")
            return Operand(form_text("str-cat", *texts), _STRINGS)
        if function.name == "substring":
            return self._substring(function, *args)
        calls = {
            "concat": ("str-cat", _STRINGS),
            "stringLength": ("str-length", integers(0, 2**30)),
            "compareStrings": ("str-compare", integers(-1, 1)),
        }
        if function.name not in calls or not args:
            return None
        self._guard_strings(*args)
        name, values = calls[function.name]
        return Operand(form_text(name, *texts), values, values is not _STRINGS)

    def _substring(self, function: Function, whole: Operand, *places: Operand) -> Operand:
        if any(place.may_be(Kind.FRACTIONAL) for place in places):
            raise self.no_counterpart(function, " at a place that is not whole")
        if not self._spelling.has_support:  # Jess stops at a place outside the text
            raise self.no_counterpart(function)
        self._guard_strings(whole)
        self._guard_numbers(*places)
        start, *length = (place.text for place in places)
        end = f"(+ {start} {length[0]} -1)" if length else f"(str-length {whole.text})"
        return Operand(form_text("sub-string", start, end, whole.text), _STRINGS)

    def _on_numbers(self, function: Function, a: Operand, *others: Operand) -> Operand:
        args = (a, *others)
        are_integers = not any(arg.may_be(Kind.FRACTIONAL) for arg in args)
        if function is arithmetic.PLUS:
            return a
        if function in ROUNDINGS and are_integers and not others:
            if a.is_whole or not self._spelling.has_support:
                return a
            return self._decimals.rounded(function, a)._replace(values=a.values)
        if function in (arithmetic.FLOOR, arithmetic.CEILING) and self._spelling.has_support:
            self.may_overflow = True
            return self._decimals.rounded(function, a)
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
        if function in WHOLE_QUOTIENTS and self._spelling.has_support and not b.is_whole:
            # The engine's div would cut the fraction off a divisor that is added later.
            quotient = self._decimals.division(function, a, b)
            return quotient._replace(values=results(function, [a.values, b.values]))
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
        times = _times(exponent)
        if times and base.is_double:
            return Operand(form_text("**", base.text, exponent.text), _DOUBLES)
        if 0 < times <= _MOST_FACTORS and not base.may_be(Kind.FRACTIONAL):
            return reduce(lambda a, b: self._call("*", arithmetic.MULTIPLY, a, b), [base] * times)
        raise self.no_counterpart(arithmetic.POWER, " with this exponent")

    def _guard_divisor(self, divisor: Operand) -> None:
        if not divisor.is_constant:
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
