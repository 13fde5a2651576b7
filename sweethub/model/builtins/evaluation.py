"""Building and evaluating expressions."""

from collections.abc import Mapping
from fractions import Fraction

from ..formulas import Builtin, Expression, Operation
from ..terms import Double, Term, Var
from ..traversal import substitute_term
from .arithmetic import PLUS
from .comparison import UNIFY


def assignment(target: Term, expression: Expression) -> Builtin:
    """``target is expression``. A bare term on the right must turn out to be a number."""
    if not isinstance(expression, Operation | int | Fraction | Double):
        expression = Operation(PLUS, (expression,))
    return Builtin(UNIFY, (target, expression))


def holds(test: Builtin) -> bool:
    """Whether a built-in without variables is true."""
    values = [evaluate(arg, {}) for arg in test.args]
    return None not in values and test.relation.test(*values)


def evaluate(expression: Expression, bindings: Mapping[Var, Term]) -> Term | None:
    """The value of an expression whose variables are all bound, or None if it has none."""
    if not isinstance(expression, Operation):
        return substitute_term(expression, bindings)
    values = [evaluate(arg, bindings) for arg in expression.args]
    return None if None in values else expression.function.apply(*values)
