"""Solving equations as clingo does: ``p(X) :- q(X+1)`` finds X from the value of X+1."""

from collections.abc import Iterator, Set

from sweethub.model import Body, Builtin, Expression, Formula, Operation, Var
from sweethub.model.builtins import arithmetic, comparison, evaluate
from sweethub.model.safety import plainly_bound, schedule, scope_variables
from sweethub.model.traversal import subterms, term_variables

from . import builtins as asp


def solve_equations(body: Body, bound: Set[Var]) -> Body:
    """The body, and a literal to bind each unknown of a linear equation or between bounds."""
    if not any(_is_equation(literal) or _as_order(literal) for literal in body):
        return body
    body = (*body, *_opposite_intervals(body))
    if plainly_bound(body) is not None:
        return body
    while True:
        plan = schedule(body, bound, {*bound, *scope_variables(body)})
        solutions = (_solution(literal, plan.bound) for literal in plan.stuck)
        solution = next(filter(None, solutions), None) or _interval(plan.stuck, plan.bound)
        if solution is None:
            return body
        body = (*body, solution)


def without_solutions(body: Body, bound: Set[Var]) -> Body:
    """The inverse of `solve_equations`: clingo finds the same solutions by itself."""
    shortest = body
    for end in reversed(range(1, len(body))):
        if not (_is_equation(body[end]) or _is_interval(body[end])):
            break
        if solve_equations(body[:end], bound) == body:
            shortest = body[:end]
    return shortest


def _as_order(literal: Formula) -> tuple[Expression, Expression] | None:
    """The lower and the higher side."""
    if isinstance(literal, Builtin):
        if literal.relation in (asp.BEFORE, asp.BEFORE_OR_SAME):
            return literal.args[0], literal.args[1]
        if literal.relation in (asp.AFTER, asp.AFTER_OR_SAME):
            return literal.args[1], literal.args[0]
    return None


def _interval(stuck: Body, bound: Set[Var]) -> Builtin | None:
    """``0 < X < 9`` makes X range over the integers; the comparisons themselves trim the ends."""
    orders = list(filter(None, map(_as_order, stuck)))
    highs = {low: high for low, high in orders if bound >= set(term_variables([high]))}
    for low, unknown in orders:
        if type(unknown) is Var and unknown in highs and bound >= set(term_variables([low])):
            return Builtin(comparison.BETWEEN, (low, highs[unknown], unknown))
    return None


def _opposite_intervals(body: Body) -> Iterator[Builtin]:
    """``1 <= -X`` bounds X from above. With a bound from below, X is an integer, even if ``a`` and
    ``-a`` would both pass the tests."""
    orders = list(filter(None, map(_as_order, body)))
    if not any(type(side) is Operation for order in orders for side in order):
        return
    lows: dict[Var, int] = {}
    highs: dict[Var, int] = {}
    opposed: dict[Var, None] = {}
    for low, high in orders:
        for side, other, same, flipped in ((high, low, lows, highs), (low, high, highs, lows)):
            limit = None if term_variables([other]) else evaluate(other, {})
            match side, limit:
                case Var() as variable, int(value):
                    same[variable] = value
                case Operation(asp.OPPOSITE, (Var() as variable,)), int(value):
                    flipped[variable], opposed[variable] = -value, None
    for variable in opposed:
        if variable in lows and variable in highs:
            yield Builtin(comparison.BETWEEN, (lows[variable], highs[variable], variable))


def _is_equation(literal: Formula) -> bool:
    return (
        isinstance(literal, Builtin)
        and literal.relation is comparison.UNIFY
        and Operation in map(type, literal.args)
    )


def _is_interval(literal: Formula) -> bool:
    return isinstance(literal, Builtin) and literal.relation is comparison.BETWEEN


def _solution(literal: Formula, bound: Set[Var]) -> Builtin | None:
    if not (isinstance(literal, Builtin) and _is_equation(literal)):
        return None
    unknowns = [term for term in subterms(literal.args) if type(term) is Var and term not in bound]
    if len(unknowns) != 1:
        return None
    left, right = literal.args
    side, value = (left, right) if unknowns[0] in term_variables([left]) else (right, left)
    while isinstance(side, Operation):
        first = unknowns[0] in term_variables(side.args[:1])
        inverse = _inverse(side, first, value)
        if inverse is None:
            return None
        side, value = side.args[0 if first else 1], inverse
    return Builtin(comparison.UNIFY, (side, value))


def _inverse(operation: Operation, first: bool, value: Expression) -> Operation | None:
    """The unknown operand, the ``first`` or the second, given the operation's value."""
    function, other = operation.function, operation.args[-1 if first else 0]
    if function is asp.OPPOSITE:
        return Operation(function, (value,))
    if function is arithmetic.ADD:
        return Operation(arithmetic.SUBTRACT, (value, other))
    if function is arithmetic.SUBTRACT:
        if first:
            return Operation(arithmetic.ADD, (value, other))
        return Operation(function, (other, value))
    if function is arithmetic.MULTIPLY and not term_variables([other]):
        return Operation(arithmetic.QUOTIENT, (value, other))  # the equation itself checks it
    return None
