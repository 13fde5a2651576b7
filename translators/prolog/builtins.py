"""What Prolog programs expect to find beyond the other built-ins."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby

from sweethub.model.builtins import term_order
from sweethub.model.builtins.definitions import (
    MOST_ITEMS,
    anything,
    check_size,
    function,
    integer,
    items,
    mode,
    relation,
)
from sweethub.model.procedures import Relation
from sweethub.model.terms import NIL, Compound, Double, Iri, Row, Symbol, Term, make_list

from . import text


def _sorted_by(place: int, order: Term, found: list[Term]) -> Term | None:
    """As sort/4: stable, by one argument or the whole, and without equal keys if it is strict."""
    sign = order.name if isinstance(order, Symbol) else ""
    if sign not in ("@<", "@=<", "@>", "@>=") or place < 0:
        return None
    if place and not all(isinstance(item, Compound) and len(item.args) >= place for item in found):
        return None
    keyed = [
        (item.args[place - 1] if isinstance(item, Compound) and place else item, item)
        for item in found
    ]
    keyed.sort(key=lambda pair: term_order.standard_key(pair[0]), reverse=">" in sign)
    if "=" not in sign:
        keyed = [next(group) for _, group in groupby(keyed, key=lambda pair: pair[0])]
    return make_list(item for _, item in keyed)


def _parts(term: Term) -> Term:
    return make_list([term.functor, *term.args] if isinstance(term, Compound) else [term])


def _term_of_parts(parts: list[Term]) -> Term | None:
    if len(parts) < 2:
        return parts[0] if parts and not isinstance(parts[0], Compound) else None
    return Compound(parts[0], tuple(parts[1:])) if isinstance(parts[0], Symbol | Iri) else None


def _sorted(found: list[Term]) -> Term:
    return make_list(sorted(found, key=term_order.standard_key))


def _integer_list(low: int, high: int) -> Term | None:
    check_size(high - low, MOST_ITEMS, "items")
    return make_list(range(low, high + 1)) if low <= high else None


def _selections(found: list[Term]) -> Iterable[Row]:
    check_size(len(found) ** 2 // 2, MOST_ITEMS, "items")
    rests = (make_list(found[:index] + found[index + 1 :]) for index in range(len(found)))
    return dict.fromkeys(zip(found, rests, strict=True))


def _numbered(name: str, first: int) -> Relation:
    return relation(
        name,
        lambda n, found, item: 0 <= n - first < len(found) and found[n - first] == item,
        *(integer, items, anything),
        modes=(mode((0, 2), lambda found: list(enumerate(found, first)), items),),
    )


BUILTINS = (
    relation("isAtom", lambda term: isinstance(term, Symbol | Iri) and term is not NIL, anything),
    # Prolog's 2.5 is read as a decimal, and must still pass for a float.
    relation("isFloat", lambda term: isinstance(term, Fraction | Double), anything),
    relation(
        "successor",
        lambda a, b: a >= 0 and b == a + 1,
        *(integer, integer),
        modes=(
            mode((1,), lambda a: [(a + 1,)] if a >= 0 else [], integer),
            mode((0,), lambda b: [(b - 1,)] if b > 0 else [], integer),
        ),
    ),
    relation(
        "selected",
        lambda item, found, rest: (item, rest) in _selections(found),
        *(anything, items, anything),
        modes=(mode((0, 2), _selections, items),),
    ),
    _numbered("itemFrom0", 0),
    _numbered("itemFrom1", 1),
    function("sortedItems", _sorted, items),
    function("integerList", _integer_list, integer, integer),
    function("sortedBy", _sorted_by, integer, anything, items),
    function("termParts", _parts, anything),
    function("termOfParts", _term_of_parts, items),
    *text.BUILTINS,
    *term_order.BUILTINS,
)
