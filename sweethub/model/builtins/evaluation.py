"""Building and evaluating expressions."""

from collections.abc import Mapping
from fractions import Fraction

from ..formulas import Builtin, Expression, Operation
from ..procedures import Function, Relation
from ..terms import Double, Term, Var
from ..traversal import substitute_term
from .arithmetic import PLUS
from .comparison import UNIFY
from .table import by_name


def test(name: str, *args: Expression) -> Builtin:
    """The relation of this name in the table of built-ins, applied to the arguments."""
    relation = by_name()[name]
    assert isinstance(relation, Relation)
    return Builtin(relation, args)


def call(name: str, *args: Expression) -> Operation:
    """The function of this name in the table of built-ins, applied to the arguments."""
    function = by_name()[name]
    assert isinstance(function, Function)
    return Operation(function, args)


def assignment(target: Term, expression: Expression) -> Builtin:
    """``target is expression``. A bare term on the right must turn out to be a number."""
    if not isinstance(expression, Operation | int | Fraction | Double):
        expression = Operation(PLUS, (expression,))
    return Builtin(UNIFY, (target, expression))


def holds(builtin: Builtin, bindings: Mapping[Var, Term] | None = None) -> bool:
    """Whether a built-in whose variables are all bound is true."""
    values = [evaluate(arg, bindings or {}) for arg in builtin.args]
    return None not in values and builtin.relation.test(*values)


def evaluate(expression: Expression, bindings: Mapping[Var, Term]) -> Term | None:
    """The value of an expression whose variables are all bound, or None if it has none."""
    if not isinstance(expression, Operation):
        return substitute_term(expression, bindings)
    values = [evaluate(arg, bindings) for arg in expression.args]
    return None if None in values else expression.function.apply(*values)
