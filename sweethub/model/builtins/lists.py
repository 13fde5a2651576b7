"""Lists. Positions count from 0, and negative ones from the end, as in RIF."""

from collections.abc import Iterable
from functools import cmp_to_key, reduce
from itertools import pairwise

from ..procedures import Function, Relation
from ..terms import NIL, Row, Term, make_list
from . import arithmetic
from .comparison import LESS, LESS_OR_EQUAL
from .definitions import (
    MOST_ITEMS,
    anything,
    check_size,
    function,
    integer,
    items,
    mode,
    opposite,
    relation,
    solutions,
)

Items = list[Term]


def _has_position(found: Items, position: int) -> bool:
    return -len(found) <= position < len(found)


def _insert_before(found: Items, position: int, item: Term) -> Term | None:
    if not _has_position(found, position):
        return None
    return make_list([*found[:position], item, *found[position:]])


def _remove_at(found: Items, position: int) -> Term | None:
    if not _has_position(found, position):
        return None
    return make_list(found[:position] + found[position:][1:])


def _concatenate(*lists: Items) -> Term:
    check_size(sum(map(len, lists)), MOST_ITEMS, "items")
    return make_list(item for found in lists for item in found)


def _union(*lists: Items) -> Term:
    return make_list(dict.fromkeys(item for found in lists for item in found))


def _filtered(found: Items, others: Items, keep: bool) -> Term:
    members = set(others)
    return make_list(item for item in found if (item in members) is keep)


def _extreme(name: str, choose: Function) -> Function:
    def fold(found: list[Term]) -> Term | None:
        numbers = found and all(arithmetic.number(item) is not None for item in found)
        return reduce(choose.apply, found) if numbers else None  # type: ignore[arg-type]

    return function(name, fold, items)


def _folding(name: str, step: Function, start: Term) -> Function:
    def fold(found: Items) -> Term | None:
        total: Term | None = start
        return reduce(lambda a, b: None if a is None else step.apply(a, b), found, total)

    return function(name, fold, items)


def _flatten(found: Items) -> Term | None:
    return _CONCATENATE.apply(*found)


def _sorted(found: Items) -> Term | None:
    """Only values of one kind have an order."""
    ordered = sorted(found, key=cmp_to_key(lambda a, b: LESS.test(b, a) - LESS.test(a, b)))
    in_order = all(LESS_OR_EQUAL.test(a, b) for a, b in pairwise(ordered))
    return make_list(ordered) if in_order else None


def _indexed(found: Items) -> Items:
    return [make_list(pair) for pair in enumerate(found)]


def _splits(whole: Items) -> Iterable[Row]:
    check_size(len(whole) ** 2 // 2, MOST_ITEMS, "items")
    return ((make_list(whole[:n]), make_list(whole[n:])) for n in range(len(whole) + 1))


def _rest_after(front: Items, whole: Items) -> list[Row]:
    return [(make_list(whole[len(front) :]),)] if whole[: len(front)] == front else []


def _front_before(back: Items, whole: Items) -> list[Row]:
    cut = len(whole) - len(back)
    return [(make_list(whole[:cut]),)] if cut >= 0 and whole[cut:] == back else []


def _contains_run(whole: Items, run: Items) -> bool:
    # As text, so that the search is Python's own and takes linear time.
    codes = {item: f"<{code}>" for code, item in enumerate(dict.fromkeys(whole + run))}
    return "".join(codes[item] for item in run) in "".join(codes[item] for item in whole)


_CONCATENATE = function("concatenate", _concatenate, items, optional=1, repeated=True)
MEMBER: Relation = relation(
    "member",
    lambda item, found: item in found,
    *(anything, items),
    modes=(mode((0,), solutions, items),),
)

BUILTINS = (
    MEMBER,
    opposite("notMember", MEMBER, anything, items),
    relation(
        "listAppend",
        lambda front, back, whole: front + back == whole,
        *(items, items, items),
        modes=(
            mode((2,), lambda front, back: [(_concatenate(front, back),)], items),
            mode((1,), _rest_after, items),
            mode((0,), _front_before, items),
            mode((0, 1), _splits, items),
        ),
    ),
    relation("containsSublist", _contains_run, items, items),
    relation(
        "isEmptyList", lambda term: term is NIL, anything, modes=(mode((0,), lambda: [(NIL,)]),)
    ),
    function("makeList", lambda *found: make_list(found), anything, optional=1, repeated=True),
    function("length", len, items),
    function("first", lambda found: found[0] if found else None, items),
    function("last", lambda found: found[-1] if found else None, items),
    function("rest", lambda found: make_list(found[1:]) if found else None, items),
    function(
        "itemAt", lambda found, n: found[n] if _has_position(found, n) else None, items, integer
    ),
    function(
        "sublist",
        lambda found, start, end=None: make_list(found[start:end]),
        *(items, integer, integer),
        optional=1,
    ),
    function(
        "appendItems",
        lambda found, *more: _concatenate(found, list(more)),
        items,
        anything,
        repeated=True,
    ),
    _CONCATENATE,
    function("insertBefore", _insert_before, items, integer, anything),
    function("removeAt", _remove_at, items, integer),
    function("reverse", lambda found: make_list(reversed(found)), items),
    function(
        "indexesOf",
        lambda found, wanted: make_list(n for n, item in enumerate(found) if item == wanted),
        *(items, anything),
    ),
    function("union", _union, items, repeated=True),
    function("distinctValues", _union, items),
    function("intersection", lambda a, b: _filtered(a, b, keep=True), items, items),
    function("except", lambda a, b: _filtered(a, b, keep=False), items, items),
    function("removeItem", lambda found, item: _filtered(found, [item], False), items, anything),
    function("flatten", _flatten, items),
    function("sortList", _sorted, items),
    relation(
        "indexedItem",
        lambda found, pair: pair in _indexed(found),
        *(items, anything),
        modes=(mode((1,), lambda found: solutions(_indexed(found)), items),),
    ),
    _folding("sumList", arithmetic.ADD, 0),
    _folding("productList", arithmetic.MULTIPLY, 1),
    _extreme("maxList", arithmetic.MAX),
    _extreme("minList", arithmetic.MIN),
)
