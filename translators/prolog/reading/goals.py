"""Finding the goals of a body, also those inside control constructs and closures."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from sweethub.model import Row, Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, split_list
from sweethub.model.traversal import term_variables

from .. import names
from ..predicates import Indicator
from . import cuts
from .grammar import phrase
from .program import arguments, build, extended, indicator_of, unqualified

IsOwn: TypeAlias = Callable[[Indicator], bool]  # whether the program defines a predicate itself

NEGATIONS = ("\\+", "not", "tnot", "not_exists", "sk_not", "fail_if")

# The arguments that are goals. `bodies` and `solutions` give all these their meaning.
CONTROL: dict[Indicator, tuple[int, ...]] = {
    **{(name, 2): (0, 1) for name in (",", ";", "|", "->", "*->", "forall", cuts.COMMIT)},
    **{(name, 1): (0,) for name in (*NEGATIONS, "once", "ignore", "time", cuts.SINGLE)},
    **{(name, 3): (1,) for name in ("findall", "bagof", "setof", "aggregate_all", "aggregate")},
    **{(name, 4): (2,) for name in ("aggregate_all", "aggregate", names.AGGREGATE, names.LIST)},
    ("findall", 4): (1,),
    ("^", 2): (1,),
}
# These are refused, but what they would run may have obstacles of its own.
_REFUSED: dict[Indicator, tuple[int, ...]] = {
    ("catch", 3): (0, 2),
    ("call_cleanup", 2): (0, 1),
    ("setup_call_cleanup", 3): (0, 1, 2),
    ("with_output_to", 2): (1,),
}
# How many arguments the library's predicates add to the closure that they take first.
CLOSURES: dict[Indicator, int] = {
    **{("maplist", arity): arity - 1 for arity in (2, 3, 4, 5)},
    **{(name, arity): arity - 1 for name in ("foldl", "scanl") for arity in (4, 5, 6)},
    **dict.fromkeys([("include", 3), ("exclude", 3), ("partition", 4)], 1),
    **dict.fromkeys([("convlist", 3), ("map_list_to_pairs", 3), ("partition", 5)], 2),
    **dict.fromkeys([("max_member", 3), ("min_member", 3)], 2),
    ("predsort", 3): 3,
}

_ANY = Var("_")


def is_meta_call(indicator: Indicator) -> bool:
    name, arity = indicator
    return (name == "call" and arity > 0) or (name == ">>" and arity > 1) or indicator in _WRAPPERS


_WRAPPERS = (("phrase", 2), ("phrase", 3), ("apply", 2))


def goals_in(body: Term, is_own: IsOwn) -> Iterator[tuple[Term, Term]]:
    """Each goal with the term that spells it, which for a closure lacks the last arguments.

    A goal that is only known when it runs is a variable.
    """
    pending = [(body, body)]
    while pending:
        term, written = pending.pop()
        goal = unqualified(term)
        yield goal, unqualified(written)
        indicator = indicator_of(goal)
        if indicator is not None and not is_own(indicator):
            pending += reversed(list(_inner_goals(goal, indicator)))


def _inner_goals(goal: Term, indicator: Indicator) -> Iterator[tuple[Term, Term]]:
    args = arguments(goal)
    for place in CONTROL.get(indicator) or _REFUSED.get(indicator, ()):
        yield args[place], args[place]
    if indicator in CLOSURES:
        yield extended(args[0], (_ANY,) * CLOSURES[indicator]), args[0]
    elif indicator[0] == ">>" and len(args) > 1:
        _, parameters = lambda_parts(args[0])
        yield extended(args[1], args[2 + len(parameters) :]), args[1]
    elif is_meta_call(indicator):
        yield called(goal, FreshVariables(term_variables([goal]))), args[0]


def called(goal: Term, fresh: FreshVariables) -> Term:
    """What call/N, apply/2 or phrase/2,3 runs. It is a variable if that is not known."""
    name, _ = indicator_of(goal) or ("", 0)
    closure, *extra = arguments(goal)
    if isinstance(unqualified(closure), Var):
        return unqualified(closure)
    if name == "phrase":
        return phrase(closure, extra[0], extra[1] if extra[1:] else NIL, fresh)
    if name == "apply":
        extra, tail = split_list(extra[0])
        if isinstance(tail, Var):
            return tail
    return extended(closure, tuple(extra))


def lambda_parts(head: Term) -> tuple[list[Var], Row]:
    """The shared variables and the parameters in ``Shared/[X1, ...]`` or ``[X1, ...]``."""
    shared, listed = arguments(head) if indicator_of(head) == ("/", 2) else (build("{}"), head)
    return term_variables([shared]), tuple(split_list(listed)[0])
