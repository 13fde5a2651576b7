"""Soufflé's intrinsic functors and constraints in the hub's built-ins.

The most ordinary built-in that has the same meaning is used, so that most targets can hold it.
"""

import re
from collections.abc import Sequence
from functools import reduce

from sweethub.model import Builtin, Double, Expression, Formula, Operation, Term
from sweethub.model.builtins import arithmetic, comparison, evaluate, machine
from sweethub.model.builtins.evaluation import test
from sweethub.model.builtins.machine import FLOAT32, INT32, LEAST_INT32, MOST_INT32, UINT32, WORD
from sweethub.model.builtins.table import by_name
from sweethub.model.procedures import Function
from sweethub.model.terms import is_ground

from . import builtins
from .declarations import Kind
from .syntax import Constant, SemanticError, UnsupportedConstructError

WIDTHS = {Kind.NUMBER: INT32, Kind.UNSIGNED: UINT32, Kind.FLOAT: FLOAT32}
COMPARISONS = {
    "=": comparison.UNIFY,
    "!=": comparison.DIFFERENT,
    "<": comparison.LESS,
    "<=": comparison.LESS_OR_EQUAL,
    ">": comparison.GREATER,
    ">=": comparison.GREATER_OR_EQUAL,
}
# With these, wrapping around once at the end gives what wrapping at each step does.
RING = {"+": arithmetic.ADD, "-": arithmetic.SUBTRACT, "*": arithmetic.MULTIPLY}
# These give an integer of 32 bits on two such integers.
CLOSED = {
    "/": arithmetic.QUOTIENT,
    "%": arithmetic.REMAINDER,
    "band": arithmetic.BIT_AND,
    "bor": arithmetic.BIT_OR,
    "bxor": arithmetic.BIT_XOR,
}
_ON_FLOATS = {**RING, "/": machine.FLOAT_DIVIDE, "^": machine.FLOAT_POWER}
_PARSERS = {
    Kind.NUMBER: builtins.LEADING_SIGNED,
    Kind.UNSIGNED: builtins.LEADING_UNSIGNED,
    Kind.FLOAT: builtins.LEADING_FLOAT,
}
# A part of a pattern that means the same on bytes and on characters, in C++ and in XPath.
_PORTABLE = re.compile(
    r"\.[*+]|\\[-.\\?*+(){}|^\[\]d]|\[[\w ,;:/.@#=<>-]+\]|\[\^[\w ,;:/.@#=<>-]+\][*+]"
    r"|\{[0-9]+(?:,[0-9]*)?\}|\((?!\?)|[\w !\"#%&',/:;<=>@`~|)*+?-]",
    re.ASCII,
)


def apply(function: Function | str, *args: Expression) -> Expression:
    """What has no variables is computed at once."""
    found = by_name()[function] if isinstance(function, str) else function
    assert isinstance(found, Function)
    operation = Operation(found, args)
    if any(isinstance(arg, Operation) or not is_ground(arg) for arg in args):
        return operation
    value = evaluate(operation, {})
    return operation if value is None else value


def constant_value(constant: Constant, kind: Kind) -> Term:
    value = constant.value
    if isinstance(value, str):
        return value
    if kind is Kind.FLOAT:
        return Double(machine.single(value))
    low, high = (LEAST_INT32, MOST_INT32) if kind is Kind.NUMBER else (0, WORD - 1)
    if not low <= value <= high:
        message = f"{value} does not fit in {kind.value}, which goes from {low} to {high}"
        raise SemanticError(constant.at, message, "sweethub follows Soufflé's build for 32 bits")
    return int(value)


def intrinsic(name: str, kind: Kind, taken: Kind, args: Sequence[Expression]) -> Expression:
    """``kind`` is that of the result, and ``taken`` that of the first argument."""
    if name.startswith("to_"):
        return _converted(args[0], taken, kind)
    if name in ("min", "max"):
        on_text = builtins.FIRST_TEXT if name == "min" else builtins.LAST_TEXT
        return reduce(lambda a, b: apply(on_text if kind is Kind.SYMBOL else name, a, b), args)
    if taken is Kind.SYMBOL:
        functions = {"strlen": machine.BYTE_LENGTH, "substr": machine.BYTE_SUBSTRING}
        return apply(functions.get(name, "concat"), *args)
    if kind is not Kind.FLOAT:
        return _on_integers(name, WIDTHS[kind], args)
    if len(args) == 1:
        return apply(arithmetic.NEGATE, *args)
    is_ordinary = name == "/" and isinstance(args[1], Double) and args[1].value != 0
    return apply(FLOAT32, apply(arithmetic.DIVIDE if is_ordinary else _ON_FLOATS[name], *args))


def _on_integers(name: str, wrap: Function, args: Sequence[Expression]) -> Expression:
    if name in CLOSED:
        return apply(CLOSED[name], *args)
    if name in RING:
        function = RING[name] if len(args) == 2 else arithmetic.NEGATE
        return apply(wrap, apply(function, *(_unwrapped(arg, wrap) for arg in args)))
    if name == "^":
        power = apply(arithmetic.POWER, *args)
        is_whole = wrap is UINT32 or (isinstance(args[1], int) and args[1] >= 0)
        return apply(wrap, power if is_whole else apply(arithmetic.TRUNCATE, power))
    if name == "bnot":
        inverted = apply(arithmetic.BIT_NOT, *args)
        return inverted if wrap is INT32 else apply(wrap, inverted)
    if name.startswith("bsh"):
        return _shifted(name, wrap, args[0], apply(arithmetic.MODULO, args[1], 32))
    truths = [apply(arithmetic.MIN, apply(arithmetic.ABS, arg), 1) for arg in args]
    if name in ("land", "lor"):
        return apply(arithmetic.MIN if name == "land" else arithmetic.MAX, *truths)
    if name == "lnot":
        return apply(arithmetic.SUBTRACT, 1, *truths)
    return apply(arithmetic.ABS, apply(arithmetic.SUBTRACT, *truths))


def _unwrapped(expression: Expression, wrap: Function) -> Expression:
    is_wrapped = isinstance(expression, Operation) and expression.function is wrap
    return expression.args[0] if isinstance(expression, Operation) and is_wrapped else expression


def _shifted(name: str, wrap: Function, value: Expression, places: Expression) -> Expression:
    def right(shifted: Expression) -> Expression:
        if isinstance(places, int):
            return apply(arithmetic.FLOOR_DIVIDE, shifted, 2**places)
        return apply(arithmetic.SHIFT_RIGHT, shifted, places)

    if name == "bshl" and isinstance(places, int):
        return apply(wrap, apply(arithmetic.MULTIPLY, value, 2**places))
    if name == "bshl":
        return apply(wrap, apply(arithmetic.SHIFT_LEFT, value, places))
    if name == "bshr" or wrap is UINT32:
        return right(value)
    return apply(wrap, right(apply(arithmetic.MODULO, value, WORD)))


def _converted(value: Expression, old: Kind, new: Kind) -> Expression:
    if old is new:
        return value
    if new is Kind.SYMBOL:
        return apply(builtins.FLOAT_TEXT if old is Kind.FLOAT else "toString", value)
    if old is Kind.SYMBOL:
        return apply(_PARSERS[new], value)
    return apply(WIDTHS[new], apply(arithmetic.TRUNCATE, value) if old is Kind.FLOAT else value)


def reinterpreted(value: Expression, old: Kind, new: Kind, at: int) -> Expression:
    """A cast keeps the bits."""
    if old is new:
        return value
    if old not in WIDTHS or new not in WIDTHS:
        message = f"a cast from {old.value} to {new.value} shows Soufflé's own numbering of values"
        raise UnsupportedConstructError(
            at, "ord", message, "convert it with to_number or to_string"
        )
    if new is Kind.FLOAT:
        return apply(builtins.BITS_FLOAT, value)
    return apply(WIDTHS[new], apply(builtins.FLOAT_BITS, value) if old is Kind.FLOAT else value)


def in_range(args: Sequence[Expression], kind: Kind, value: Term) -> list[Formula]:
    """Without a step, a range goes up or down as its ends require. It leaves out the last."""
    start, end, *step = args
    if kind is Kind.FLOAT or step not in ([], [1], [-1]):
        step = step or [apply(arithmetic.SIGN, apply(arithmetic.SUBTRACT, end, start))]
        return [Builtin(builtins.IN_RANGE, (start, end, *step, value))]
    if isinstance(start, int) and isinstance(end, int) and not step:
        step = [1 if start <= end else -1]
    above, below = apply(arithmetic.ADD, end, 1), apply(arithmetic.SUBTRACT, end, 1)
    if step:
        ends = (start, below) if step == [1] else (above, start)
        return [Builtin(comparison.BETWEEN, (*ends, value))]
    ends = apply(arithmetic.MIN, start, above), apply(arithmetic.MAX, start, below)
    return [
        Builtin(comparison.DIFFERENT, (start, end)),
        Builtin(comparison.BETWEEN, (*ends, value)),
    ]


def is_portable(pattern: str) -> bool:
    return not _PORTABLE.sub("", pattern)


def matching(pattern: Expression, text: Expression, negated: bool) -> Builtin:
    if isinstance(pattern, str) and is_portable(pattern):
        whole = re.sub(r"\\.", lambda escape: escape[0].replace(r"\d", "[0-9]"), pattern)
        whole = f"^({whole})$" if "|" in whole else f"^{whole}$"
        return test("notMatches" if negated else "matches", text, whole)
    return Builtin(machine.NOT_MATCHES_BYTES if negated else machine.MATCHES_BYTES, (text, pattern))
