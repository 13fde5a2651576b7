"""Goals that say the same as simpler ones, rewritten while they are still Prolog terms."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence, Set
from itertools import pairwise, starmap

from sweethub.model import Row, Symbol, Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list
from sweethub.model.traversal import substitute_term, subterms, term_variables
from sweethub.model.unification import unify

from ..library import LIST_AGGREGATES
from ..names import AGGREGATE, GENERATED, SUPPORT
from ..predicates import Indicator
from .calls import Need
from .cuts import CUT, opaque
from .goals import NEGATIONS, IsOwn, goals_in
from .instantiation import Scope
from .obstacles import check_format, is_output
from .procedures import literal_text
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

_COLLECTING = (("findall", 3), ("bagof", 3), ("setof", 3))
_DEDUPLICATING = (("sort", 2), ("list_to_set", 2))
# What matters of the list at an argument of these predicates, where that is not its order.
_BLIND_TO_ORDER: dict[Indicator, tuple[int, Need]] = {
    **dict.fromkeys([("length", 2), ("msort", 2), ("sum_list", 2), ("sumlist", 2)], (0, Need.BAG)),
    **dict.fromkeys([("sort", 2), ("max_list", 2), ("min_list", 2)], (0, Need.SET)),
    **dict.fromkeys([("max_member", 2), ("min_member", 2), ("subset", 2)], (1, Need.SET)),
    ("list_to_ord_set", 2): (0, Need.SET),
    ("is_set", 1): (0, Need.BAG),
}
_LONGEST_SKELETON = 100
_DIRECTIVE = re.compile(r"(~[0-9]*.)", re.DOTALL)
_FORMATTERS = {"~w": "writtenText", "~a": "toString", "~d": "toString", "~s": "textOf"}
_SINKS = {"atom": "toSymbol", "string": "toString", "codes": "textCodes", "chars": "textChars"}


def expansion(goal: Term, name: str, fresh: FreshVariables) -> Term | None:
    """The goal in terms of negation, if-then-else and plain calls, if it abbreviates those."""
    match name, arguments(goal):
        case _, (inner,) if name in NEGATIONS[1:]:
            return build("\\+", inner)
        case "forall", (condition, action):
            return build("\\+", build(",", opaque(condition), build("\\+", action)))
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
        case "findall", (item, inner, found, tail):
            front = fresh("Front")
            appending = build(":", Symbol("lists"), build("append", front, tail, found))
            return build(",", build("findall", item, inner, front), appending)
        case ("^", (_, inner)) | ("time", (inner,)):
            return build("call", inner)
    return None


def single_sided_rule(left: Term, body: Term, fresh: FreshVariables) -> tuple[Term, Term]:
    """The clause for ``Head, Guard => Body``, whose head binds nothing in the call."""
    head, guard = arguments(left) if indicator_of(left) == (",", 2) else (left, TRUE_GOAL)
    head = unqualified(head)
    if (indicator := indicator_of(head)) is None:
        return head, body
    args: list[Term] = []
    tests = []
    for arg in arguments(head):
        if isinstance(arg, Var) and arg not in term_variables(arguments(head)[: len(args)]):
            args.append(arg)
            continue
        args.append(given := fresh("Given"))
        matching = [build("nonvar", given), build("=", given, arg)]
        tests += [build("==", given, arg)] if isinstance(arg, Var) else matching
    return build(indicator[0], *args), conjunction([*tests, guard, CUT, body])


def with_built_goals_called(head: Term, body: Term) -> Term:
    """The body with ``call(F, A)`` for ``G =.. [F, A], G``, if nothing else uses ``G``."""
    goals = operands(body, ",")
    for place, goal in enumerate(goals):
        if indicator_of(goal) != ("=..", 2):
            continue
        built, parts = arguments(goal)
        rest = conjunction(goals[place + 1 :])
        calls = [inner for inner, _ in goals_in(rest, lambda _: False) if inner is built]
        uses = Counter(subterms([head, *goals]))[built]
        if isinstance(built, Var) and is_list_cell(parts) and calls and uses == len(calls) + 1:
            closure, extra = arguments(parts)
            items, tail = split_list(extra)
            call = build("call", closure, *items) if tail is NIL else build("apply", closure, extra)
            later = operands(substitute_term(rest, {built: call}), ",")
            return with_built_goals_called(head, conjunction([*goals[:place], *later]))
    return body


def formatting(goal: Term, fresh: FreshVariables) -> Term:
    """``format(atom(A), Format, Arguments)`` as goals that spell each part and join them."""
    check_format(goal)
    sink, template, given = arguments(goal)
    if (text := literal_text(template)) is None:
        raise RefusalError("prolog-builtin", "this format is only known when it runs", goal)
    parts: list[Term] = []
    values: list[Term] = []
    goals = []
    for piece in filter(None, _DIRECTIVE.split(text)):
        if piece in ("~n", "~~") or not piece.startswith("~"):
            parts.append({"~n": "\n", "~~": "~"}.get(piece, piece))
            continue
        values.append(fresh("Value"))
        parts.append(fresh("Text"))
        if piece in _FORMATTERS:
            goals.append(build(SUPPORT + _FORMATTERS[piece], values[-1], parts[-1]))
        elif piece.endswith("f"):
            goals.append(build(SUPPORT + "fixedText", values[-1], int(piece[1:-1] or 6), parts[-1]))
        else:
            raise RefusalError(
                "prolog-builtin", f"{piece} is not supported in a text's format", goal
            )
    listed, joined_text = make_list(values), fresh("Text")
    taking = build("=", given, listed)
    if len(values) == 1 and split_list(given)[1] is not NIL:  # one argument needs no list
        taking = build(
            ";", build("->", build("is_list", given), taking), build("=", given, *values)
        )
    name, _ = indicator_of(sink) or ("", 0)
    joining = build(SUPPORT + "joinText", make_list(parts), "", joined_text)
    result = build(SUPPORT + _SINKS[name], joined_text, *arguments(sink))
    return conjunction([taking, *goals, joining, result])


def values_by_variable(patterns: Row, rows: Iterable[Row]) -> dict[Var, list[Term]]:
    """The distinct values that the patterns' variables get from these rows."""
    found: dict[Var, dict[Term, None]] = {variable: {} for variable in term_variables(patterns)}
    for bindings in filter(None, (unify(patterns, row) for row in rows)):
        for variable, values in found.items():
            values[bindings.get(variable, variable)] = None
    return {variable: list(values) for variable, values in found.items()}


def need_of_list(
    goal: Term, later: Sequence[Term], live: Set[Var], need: Need, is_own: IsOwn
) -> Need:
    """What matters of the list that a goal collects, if only the ``later`` goals use it."""
    if indicator_of(goal) not in (*_COLLECTING, ("aggregate_all", 3), ("aggregate", 3)):
        return Need.SEQUENCE
    items = arguments(goal)[-1]
    if not isinstance(items, Var) or items in live or items in term_variables(arguments(goal)[:-1]):
        return Need.SEQUENCE
    return max((_need_by(user, items, need, is_own) for user in later), default=Need.SET)


def _need_by(user: Term, items: Var, need: Need, is_own: IsOwn) -> Need:
    args, indicator = arguments(user), indicator_of(user)
    places = [place for place, arg in enumerate(args) if items in term_variables([arg])]
    if user is not items and not places:
        return Need.SET
    if indicator is None or is_own(indicator):
        return Need.SEQUENCE
    if is_output(user) or (indicator[0] in ("=", "\\=", "==", "\\==") and {*args} == {items, NIL}):
        return Need.SET
    if indicator in ((",", 2), ("\\+", 1), ("forall", 2)):
        inner = need if indicator == (",", 2) else Need.SET
        return max(_need_by(arg, items, inner, is_own) for arg in args)
    place, wanted = (
        (1, need) if indicator == ("member", 2) else _BLIND_TO_ORDER.get(indicator, (-1, need))
    )
    return wanted if places == [place] and args[place] is items else Need.SEQUENCE


def joined(goals: list[Term], uses: Counter[Term], is_own: IsOwn, scope: Scope) -> list[Term]:
    """A conjunction with each run of goals that amounts to one goal made into that."""
    done: list[Term] = []
    for goal in goals:
        if done and _guards_aggregate(done[-1], goal):
            done[-1] = build(AGGREGATE, *arguments(goal))
        elif (summary := _summary(done[-2:], goal, uses, is_own)) is not None:
            replaced, aggregate = summary
            done[-replaced:] = [aggregate]
        elif _fills_new_list(done, goal, is_own, scope):
            done[-1] = build(GENERATED, arguments(goal)[0], *reversed(arguments(done[-1])))
        else:
            done.append(goal)
    return done


def skeleton(goal: Term, scope: Scope, fresh: FreshVariables) -> Term | None:
    """The unification for ``length(List, 3)`` on an unbound list."""
    match indicator_of(goal), arguments(goal):
        case ("length", 2), (Var() as items, int(size)) if items not in scope.seen:
            if 0 <= size <= _LONGEST_SKELETON:
                return build("=", items, make_list([fresh() for _ in range(size)]))
    return None


def _fills_new_list(before: list[Term], goal: Term, is_own: IsOwn, scope: Scope) -> bool:
    run = [indicator_of(term) for term in (*before[-1:], goal)]
    if run != [("length", 2), ("maplist", 2)] or is_own(("length", 2)) or is_own(("maplist", 2)):
        return False
    (items, size), (closure, mapped) = arguments(before[-1]), arguments(goal)
    earlier = term_variables([*before[:-1], size, closure, *scope.seen])
    return isinstance(items, Var) and items is mapped and items not in earlier


def _guards_aggregate(guard: Term, aggregate: Term) -> bool:
    """Whether the first goal only checks that the second adds up numbers, as ours always does."""
    if indicator_of(guard) != ("forall", 2) or indicator_of(aggregate) != ("aggregate_all", 4):
        return False
    template, _, goal, _ = arguments(aggregate)
    numeric = indicator_of(template) in (("sum", 1), ("min", 1), ("max", 1))
    return numeric and arguments(guard) == (goal, build("number", *arguments(template)))


def _summary(
    before: list[Term], goal: Term, uses: Counter[Term], is_own: IsOwn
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
