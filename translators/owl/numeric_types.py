"""SWRL's arithmetic keeps the datatype of its operands, as XPath's does.

Ours rounds a double to an integer, and divides exactly. The difference is made up only where it can
show, in functions that every engine has.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Builtin, Expression, Formula, KnowledgeBase, Operation, Statement
from sweethub.model.builtins.arithmetic import ADD, DIVIDE, MULTIPLY, ROUND_HALF_EVEN
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.datatypes import DECIMAL
from sweethub.model.traversal import body_of, map_children, with_body

from ..common.triple_rules import value_classes
from ..common.triple_rules.differences import Difference, at, holds_for, warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes, applications

ROUNDINGS = "floor ceiling round roundHalfEven"
_DECIMAL_PLACES = 18  # the least precision that XML Schema asks of a decimal
_OF_DOUBLE = at(0, value_classes.DOUBLE)


def with_xpath_types(kb: KnowledgeBase, rules: Sequence[Statement]) -> KnowledgeBase:
    flow = ExpressionTypes(kb)
    parts = (part for s in kb.statements for part in applications(body_of(s)))
    tests_decimals = any(isinstance(part, Builtin) and DECIMAL in part.args[1:] for part in parts)

    def typed(statement: Statement) -> Statement:
        def change(operation: Operation) -> Operation:
            if operation.function is DIVIDE and tests_decimals:
                operation = Operation(ROUND_HALF_EVEN, (operation, _DECIMAL_PLACES))
            is_rounding = operation.function.name in ROUNDINGS.split()
            if is_rounding and holds_for(_OF_DOUBLE, operation, body_of(statement), flow):
                return _like_operand(operation)
            return operation

        return _with_results(statement, change)

    changed = {id(statement): typed(statement) for statement in rules}
    return kb.with_statements(changed.get(id(s), s) for s in kb.statements)


def with_swrl_rounding(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """The inverse, for writing. A rounding of ours that can meet a double is warned of."""

    def plain(operation: Operation) -> Operation:
        inner = operation.args[0] if operation.args else None
        is_ours = isinstance(inner, Operation) and inner.args and _like_operand(inner) == operation
        return inner if isinstance(inner, Operation) and is_ours else operation

    written = [_with_results(statement, plain) for statement in kb.statements]
    others = [old for old, new in zip(kb.statements, written, strict=True) if old == new]
    message = "a double may be rounded: here that gives an exact number, but in SWRL a double"
    difference = Difference("swrl-arithmetic", ROUNDINGS, _OF_DOUBLE, message)
    warn_of_differences([difference], others, ExpressionTypes(kb), context)
    return kb.with_statements(written)


def _like_operand(rounding: Operation) -> Operation:
    """Zero times a double is a double, and makes one of the sum."""
    return Operation(ADD, (rounding, Operation(MULTIPLY, (0, rounding.args[0]))))


def _with_results(statement: Statement, change: Callable[[Operation], Operation]) -> Statement:
    """Change each operation whose result a variable takes."""

    def side(expression: Expression) -> Expression:
        return change(expression) if isinstance(expression, Operation) else expression

    def changed(formula: Formula) -> Formula:
        if isinstance(formula, Builtin) and formula.relation is UNIFY:
            return replace(formula, args=tuple(map(side, formula.args)))
        return map_children(formula, changed)

    return with_body(statement, tuple(map(changed, body_of(statement))))
