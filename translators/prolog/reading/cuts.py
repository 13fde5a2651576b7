"""Cuts as if-then-else. The goals before a cut are a condition, and later clauses are the else."""

from typing import NamedTuple

from sweethub.model import Symbol, Term, Var

from .program import (
    TRUE_GOAL,
    RefusalError,
    arguments,
    build,
    conjunction,
    indicator_of,
    operands,
    unqualified,
)

CUT = Symbol("!")
COMMIT = "$commit"  # as ->, for a condition that ends in a cut
SINGLE = "$single"  # its goal must have one solution at most
CONDITIONALS = (("->", 2), ("*->", 2), (COMMIT, 2))

_DISJUNCTIONS = ((";", 2), ("|", 2))
_FAILURES = (Symbol("fail"), Symbol("false"))
_MOST_ALTERNATIVES = 200


class Alternative(NamedTuple):
    """A body without cuts. If its ``condition`` holds, no later alternative is tried."""

    condition: Term | None
    body: Term


def has_cut(goal: Term) -> bool:
    """Whether a goal has a cut that reaches beyond it."""
    pending = [goal]
    while pending:
        part = unqualified(pending.pop())
        if part is CUT:
            return True
        if indicator_of(part) in (*_DISJUNCTIONS, (",", 2)):
            pending += arguments(part)
        elif indicator_of(part) in CONDITIONALS:
            pending.append(arguments(part)[1])
    return False


def alternatives(body: Term) -> list[Alternative]:
    """A clause's body as those of several clauses, with at most one condition each."""
    found: list[Alternative] = []
    pending = [body]
    while pending:
        part = pending.pop()
        goals = [unqualified(g) if has_cut(g) else g for g in operands(part, ",")]
        place = next((place for place, goal in enumerate(goals) if has_cut(goal)), None)
        if place is None:
            found.append(Alternative(None, part))
            continue
        before, goal, after = goals[:place], goals[place], goals[place + 1 :]
        if goal is CUT:
            condition, rest = conjunction(before), opaque(conjunction(after))
            found.append(Alternative(condition, build(COMMIT, condition, rest)))
            continue
        branches = _branches(goal)
        if before and len(branches) > 1:  # each branch runs them anew, which may change the order
            before = [build(SINGLE, conjunction(before))]
        pending += (conjunction([*before, branch, *after]) for branch in reversed(branches))
        if len(found) + len(pending) > _MOST_ALTERNATIVES:
            message = "this clause has too many branches with a cut"
            raise RefusalError("prolog-cut", message, CUT, "give some a predicate of their own")
    return found


def _branches(goal: Term) -> list[Term]:
    if indicator_of(goal) == (",", 2):
        return [goal]
    first, other = arguments(goal) if indicator_of(goal) in _DISJUNCTIONS else (goal, _FAILURES[0])
    rest = [] if other in _FAILURES else [other]
    if indicator_of(first) not in CONDITIONALS:
        return [first, *rest]
    condition, then = arguments(first)
    test = build("call" if indicator_of(first) == ("*->", 2) else "once", condition)
    return [build(",", test, then), *(build(",", build("\\+", condition), r) for r in rest)]


def opaque(goal: Term) -> Term:
    """A goal whose cuts act inside it alone, as under ``\\+`` or call/1, without them."""
    if not has_cut(goal):
        return goal
    *earlier, chain = [
        build(",", body, TRUE_GOAL) if condition is None else body
        for condition, body in alternatives(goal)
    ]
    for branch in reversed(earlier):
        chain = build(";", branch, chain)
    return build(",", chain, TRUE_GOAL)


def with_calls(body: Term) -> Term:
    """The body with call/1 around each variable that is a goal, so that no cut can come of it."""
    if isinstance(body, Var):
        return build("call", body)
    indicator = indicator_of(body)
    if indicator == (",", 2):
        return conjunction([with_calls(goal) for goal in operands(body, ",")])
    if indicator is not None and indicator in (*_DISJUNCTIONS, *CONDITIONALS):
        return build(indicator[0], *map(with_calls, arguments(body)))
    return body
