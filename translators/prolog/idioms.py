"""Goals that say the same as simpler ones, rewritten while they are still Prolog terms."""

from collections import Counter
from collections.abc import Callable, Container, Set
from itertools import pairwise, starmap

from sweethub.model import Symbol, Term, Var
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.terms import NIL
from sweethub.model.traversal import substitute_term, term_variables

from .grammar import phrase
from .library import LIST_AGGREGATES
from .names import AGGREGATE
from .predicates import Indicator
from .program import arguments, build, extended, indicator_of

TRUE_GOAL = Symbol("true")

_COLLECTING = (("findall", 3), ("bagof", 3), ("setof", 3))
_DEDUPLICATING = (("sort", 2), ("list_to_set", 2))


def expansion(goal: Term, name: str, fresh: FreshVariables) -> Term | None:
    """The goal in terms of negation, if-then-else and plain calls, if it abbreviates those."""
    match name, arguments(goal):
        case "not" | "tnot" | "not_exists" | "sk_not" | "fail_if", (inner,):
            return build("\\+", inner)
        case "forall", (condition, action):
            return build("\\+", build(",", condition, build("\\+", action)))
        case "once", (inner,):
            return build("->", inner, TRUE_GOAL)
        case "ignore", (inner,):
            return build(";", build("->", inner, TRUE_GOAL), TRUE_GOAL)
        case "memberchk", (item, items):
            return build("once", build(":", Symbol("lists"), build("member", item, items)))
        case "|", (left, right):
            return build(";", left, right)
        case "findall", (_, inner, found) if found is NIL:
            return build("\\+", inner)
        case "^", (_, inner):
            return inner
        case "call", (inner, *extra):
            return extended(inner, tuple(extra))
        case "phrase", (body, items, *rest) if len(rest) < 2:
            return phrase(body, items, rest[0] if rest else NIL, fresh)
    return None


def with_aggregates(
    goals: list[Term], uses: Counter[Term], is_own: Callable[[Indicator], bool]
) -> list[Term]:
    """A conjunction with each run of goals that amounts to one aggregate made into that."""
    joined: list[Term] = []
    for goal in goals:
        if joined and _guards_aggregate(joined[-1], goal):
            joined[-1] = build(AGGREGATE, *arguments(goal))
        elif (summary := _summary(joined[-2:], goal, uses, is_own)) is not None:
            replaced, aggregate = summary
            joined[-replaced:] = [aggregate]
        else:
            joined.append(goal)
    return joined


def _guards_aggregate(guard: Term, aggregate: Term) -> bool:
    """Whether the first goal only checks that the second adds up numbers, as ours always does."""
    if indicator_of(guard) != ("forall", 2) or indicator_of(aggregate) != ("aggregate_all", 4):
        return False
    template, _, goal, _ = arguments(aggregate)
    numeric = indicator_of(template) in (("sum", 1), ("min", 1), ("max", 1))
    return numeric and arguments(guard) == (goal, build("number", *arguments(template)))


def _summary(
    before: list[Term], goal: Term, uses: Counter[Term], is_own: Callable[[Indicator], bool]
) -> tuple[int, Term] | None:
    """The aggregate for ``findall(X, Goal, Xs), length(Xs, N)`` and the like.

    With it comes the number of goals before this one that it stands for.
    """

    def hands_on(producer: Term, consumer: Term) -> bool:
        items = arguments(consumer)[0]
        return isinstance(items, Var) and items is arguments(producer)[-1] and uses[items] == 2

    def is_library(term: Term, among: Container[Indicator]) -> bool:
        indicator = indicator_of(term)
        return indicator is not None and indicator in among and not is_own(indicator)

    if not before or not is_library(goal, LIST_AGGREGATES):
        return None
    deduplicated = is_library(before[-1], _DEDUPLICATING)
    run = [*before[-2 if deduplicated else -1 :], goal]
    if not is_library(run[0], _COLLECTING) or not all(starmap(hands_on, pairwise(run))):
        return None
    collector, _ = indicator_of(run[0]) or ("", 0)
    value, inner, _ = arguments(run[0])
    function = LIST_AGGREGATES[indicator_of(goal) or ("", 0)]
    template = build(function) if function == "count" else build(function, value)
    key = [value] if deduplicated or collector == "setof" else []
    if collector == "findall":
        return len(run) - 1, build("aggregate_all", template, *key, inner, arguments(goal)[1])
    # The item's variables do not divide the solutions into groups, though count omits the item.
    inner = build("^", value, inner)
    aggregate = build("aggregate", template, *key, inner, arguments(goal)[1])
    return len(run) - 1, build(":", Symbol("aggregate"), aggregate)


def grouped(goal: Term, bound: Set[Var], fresh: FreshVariables) -> Term:
    """aggregate/3,4 as a goal that finds each group, and then aggregate_all for that group.

    A group is a value for each variable that is neither aggregated nor marked by ``^``.
    """
    *template, inner, result = arguments(goal)
    quantified = list(template)
    while indicator_of(inner) == ("^", 2):
        marked, inner = arguments(inner)
        quantified.append(marked)
    own = [variable for variable in term_variables(quantified) if variable not in bound]
    named = {v: fresh("Group") for v in term_variables([inner]) if is_anonymous(v) and v not in own}
    witness = substitute_term(inner, named | {variable: fresh(variable.name) for variable in own})
    total = build("aggregate_all", *template, substitute_term(inner, named), result)
    return build(",", witness, total)
