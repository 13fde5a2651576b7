"""Turning a built-in round, where a body gives its result and leaves its argument open."""

from collections.abc import Callable, Set

from sweethub.model import Body, Builtin, Var
from sweethub.model.builtins.comparison import GREATER, GREATER_OR_EQUAL, LESS, LESS_OR_EQUAL
from sweethub.model.safety import schedule, scope_variables

# Between values that have an order, each of these holds just when the other does not.
OPPOSITE_ORDERS = {
    LESS: GREATER_OR_EQUAL,
    LESS_OR_EQUAL: GREATER,
    GREATER: LESS_OR_EQUAL,
    GREATER_OR_EQUAL: LESS,
}

# Given the bound variables: what finds a built-in's others, or None if nothing does.
Inverse = Callable[[Builtin, Set[Var]], Body | None]


def with_inverses(body: Body, inverse: Inverse) -> Body:
    """The body in which each built-in that could never run is replaced, if it has an inverse."""
    while builtins := tuple(part for part in body if isinstance(part, Builtin)):
        matched = set(scope_variables(part for part in body if not isinstance(part, Builtin)))
        plan = schedule(builtins, matched, matched)
        for stuck in plan.stuck:
            if isinstance(stuck, Builtin) and (turned := inverse(stuck, plan.bound)):
                place = body.index(stuck)
                body = (*body[:place], *turned, *body[place + 1 :])
                break
        else:
            break
    return body
