"""Numbers of 32 bits and strings of bytes, for a language that has neither.

Spelling out each wrap-around would bury a program's arithmetic. So one is left out where it cannot
happen, and spelled out where the author seems to count on it. Any other is left out with a warning.
"""

from collections.abc import Set
from dataclasses import replace

from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Builtin,
    Double,
    Expression,
    Formula,
    KnowledgeBase,
    Operation,
    Origin,
    Statement,
)
from sweethub.model.builtins import arithmetic, machine
from sweethub.model.builtins.evaluation import call
from sweethub.model.builtins.machine import LEAST_INT32, MOST_INT32, WORD
from sweethub.model.procedures import Function
from sweethub.model.traversal import body_of, map_children, operations, subformulas, with_body

_RANGES = {machine.INT32: (LEAST_INT32, MOST_INT32), machine.UINT32: (0, WORD - 1)}
_ON_FLOATS = {machine.FLOAT_DIVIDE: arithmetic.DIVIDE, machine.FLOAT_POWER: arithmetic.POWER}
_FUNCTIONS = {builtin for builtin in machine.BUILTINS if isinstance(builtin, Function)}
_WRAPPING = ("asp",)  # clingo's integers wrap around in the same way
_LARGE = 2**16  # a factor of this size is that of a hash or a shift
_OVERFLOW = "integers wrap around at 32 bits, so results differ if one grows past that"
_FLOATS = "floats have 32 bits, so results may differ from the seventh digit on, and at infinity"
_BYTES = "strings are counted in bytes, so results differ outside ASCII, and at negative positions"


def with_ordinary_values(
    kb: KnowledgeBase, formats: Set[str], target: str, context: Context
) -> KnowledgeBase:
    """Only for rules in the ``formats`` that imply these built-ins. A call by name is left."""
    lowering = _Lowering(kb, target in _WRAPPING)
    statements = [
        lowering.statement(s) if s.origin.source.format in formats else s for s in kb.statements
    ]
    for difference, origin in lowering.differences.items():
        message = f"here, unlike in {target}, {difference}"
        context.warn("machine-words", message, origin, "check your data with --verify")
    is_same = all(new is old for new, old in zip(statements, kb.statements, strict=True))
    return kb if is_same else kb.with_statements(statements)


def _is_meant_to_wrap(wrap: Operation) -> bool:
    below_zero = (
        (arithmetic.SUBTRACT, arithmetic.BIT_NOT) if wrap.function is machine.UINT32 else ()
    )
    return any(
        step.function in (arithmetic.SHIFT_LEFT, machine.UINT32, *below_zero)
        or any(isinstance(arg, int) and abs(arg) >= _LARGE for arg in step.args)
        for step in operations(wrap.args[:1])
    )


class _Lowering:
    def __init__(self, kb: KnowledgeBase, wraps: bool) -> None:
        self._flow, self._wraps = ValueFlow(kb, closed=False), wraps
        self.differences: dict[str, Origin] = {}  # each with the first rule that has it

    def statement(self, statement: Statement) -> Statement:
        body = body_of(statement)
        args = (arg for f in subformulas(body) if isinstance(f, Builtin) for arg in f.args)
        if not any(step.function in _FUNCTIONS for step in operations(args)):
            return statement
        scope = self._flow.scope(body)
        return with_body(statement, tuple(self._formula(f, scope, statement.origin) for f in body))

    def _formula(self, formula: Formula, scope: Scope, origin: Origin) -> Formula:
        if isinstance(formula, Builtin):
            args = tuple(self._expression(arg, scope, origin) for arg in formula.args)
            return replace(formula, args=args)
        inner = self._flow.scope(formula.body, scope) if isinstance(formula, Aggregate) else scope
        return map_children(formula, lambda part: self._formula(part, inner, origin))

    def _expression(self, expression: Expression, scope: Scope, origin: Origin) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        function = expression.function
        args = tuple(self._expression(arg, scope, origin) for arg in expression.args)
        if function is machine.INT32 and self._wraps:
            return args[0]
        if function in _RANGES:
            low, high = _RANGES[function]
            values = self._flow.of(expression.args[0], scope)
            may_wrap = values.low < low or values.high > high
            if may_wrap and _is_meant_to_wrap(expression):
                return _wrapped(args[0], low)
            if may_wrap:
                self.differences.setdefault(_OVERFLOW, origin)
            return args[0]
        if function is machine.FLOAT32:
            self.differences.setdefault(_FLOATS, origin)
            return args[0] if _is_float(args[0]) else Operation(arithmetic.TO_DOUBLE, args)
        if function in (machine.BYTE_LENGTH, machine.BYTE_SUBSTRING):
            self.differences.setdefault(_BYTES, origin)
            if function is machine.BYTE_LENGTH:
                return call("stringLength", *args)
            text, start, length = args
            first = start + 1 if isinstance(start, int) else Operation(arithmetic.ADD, (start, 1))
            return call("substring", text, first, length)
        return Operation(_ON_FLOATS.get(function, function), args)


def _is_float(expression: Expression) -> bool:
    """An operation that is rounded to a float has floats for operands."""
    return isinstance(expression, Operation | Double)


def _wrapped(value: Expression, low: int) -> Expression:
    if not low:
        return Operation(arithmetic.MODULO, (value, WORD))
    unsigned = _wrapped(Operation(arithmetic.ADD, (value, -low)), 0)
    return Operation(arithmetic.SUBTRACT, (unsigned, -low))
