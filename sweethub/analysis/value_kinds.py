"""Kinds of value, as a user tells them apart, and which of them each built-in can work on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from functools import cache
from itertools import product
from operator import itemgetter

from sweethub.model import (
    Compound,
    Double,
    Expression,
    Iri,
    Operation,
    Row,
    Symbol,
    Term,
    Typed,
    datatypes,
    temporal,
)
from sweethub.model.builtins import arithmetic, comparison, find_function
from sweethub.model.builtins.definitions import anything
from sweethub.model.procedures import Function, Relation
from sweethub.model.stored import in_pieces
from sweethub.model.terms import NIL, make_list
from sweethub.model.vocabulary import VALUE


class ValueKind(Enum):
    """Each value reads after "is". Of two kinds that clash, the earlier is the likelier mistake."""

    EMPTY = "an empty cell"
    TEXT = "text"
    STRING = "a string"
    IRI = "an IRI"
    BOOLEAN = "a Boolean"
    OTHER = "a structured value"
    DURATION = "a duration"
    TIME = "a time"
    DATE_TIME = "a date-time"
    DATE = "a date"
    NUMBER = "a number"
    UNKNOWN = "of any kind"

    __hash__ = object.__hash__  # Enum's own is written in Python, and slow


Kinds = frozenset[ValueKind]

NO_KINDS: Kinds = frozenset()
UNKNOWN = frozenset({ValueKind.UNKNOWN})
NUMBER = frozenset({ValueKind.NUMBER})
DATES = frozenset({ValueKind.DATE, ValueKind.DATE_TIME})
CALENDAR = DATES | {ValueKind.TIME, ValueKind.DURATION}

ORDERS = frozenset(
    {
        *(comparison.LESS, comparison.LESS_OR_EQUAL, comparison.SAME_VALUE),
        *(comparison.GREATER, comparison.GREATER_OR_EQUAL, comparison.OTHER_VALUE),
    }
)
# What + and - become where they are applied to dates.
ON_DATES = {arithmetic.ADD: "dateSum", arithmetic.SUBTRACT: "dateDifference"}

_EMPTY = Symbol("")
_BY_TYPE: dict[type, ValueKind] = {
    int: ValueKind.NUMBER,
    Fraction: ValueKind.NUMBER,
    Double: ValueKind.NUMBER,
    str: ValueKind.STRING,
    Iri: ValueKind.IRI,
}
_BY_FUNCTOR: dict[Term, ValueKind] = {
    temporal.DATE: ValueKind.DATE,
    temporal.DATE_TIME: ValueKind.DATE_TIME,
    temporal.TIME: ValueKind.TIME,
    temporal.DURATION: ValueKind.DURATION,
}
EXAMPLES: dict[ValueKind, Term] = {
    ValueKind.EMPTY: _EMPTY,
    ValueKind.TEXT: Symbol("a"),
    ValueKind.STRING: "a",
    ValueKind.IRI: Iri("urn:a"),
    ValueKind.BOOLEAN: datatypes.TRUE_VALUE,
    ValueKind.OTHER: make_list([1]),
    ValueKind.DURATION: Compound(temporal.DURATION, (0, 0, 0, 0, 0, 0)),
    ValueKind.TIME: Compound(temporal.TIME, (0, 0, 0)),
    ValueKind.DATE_TIME: Compound(temporal.DATE_TIME, (2000, 1, 1, 0, 0, 0)),
    ValueKind.DATE: Compound(temporal.DATE, (2000, 1, 1)),
    ValueKind.NUMBER: 1,
}
_REIFIED_FRAME = Compound(VALUE, (1, 1, 1))
_SPECIAL_SYMBOLS = frozenset({NIL, _EMPTY})
_MOST_ARGUMENTS = 3  # of a function whose results are found by trying every kind


def kind_of(value: Term) -> ValueKind:
    if type(value) is Symbol:
        if value is NIL:
            return ValueKind.OTHER
        return ValueKind.EMPTY if value is _EMPTY else ValueKind.TEXT
    if type(value) is Compound:
        return _BY_FUNCTOR.get(value.functor, ValueKind.OTHER)
    if type(value) is Typed:
        if value.language:
            return ValueKind.STRING
        return ValueKind.BOOLEAN if value.datatype is datatypes.BOOLEAN else ValueKind.OTHER
    return _BY_TYPE.get(type(value), ValueKind.UNKNOWN)


def kinds_in(rows: Sequence[Row], place: int) -> Kinds:
    """The kinds in one column. Numbers are never hashed, since that is slow for decimals."""
    kinds: set[ValueKind] = set()
    for piece in in_pieces(map(itemgetter(place), rows)):
        types = set(map(type, piece))
        kinds.update(_BY_TYPE[found] for found in types if found in _BY_TYPE)
        if types == {Symbol} and _SPECIAL_SYMBOLS.isdisjoint(piece):
            kinds.add(ValueKind.TEXT)
        elif types - _BY_TYPE.keys():
            kinds.update(map(kind_of, {v for v in piece if type(v) not in _BY_TYPE}))
    return frozenset(kinds)


def in_order(kinds: Iterable[ValueKind]) -> list[ValueKind]:
    """The kinds that are known, the likeliest mistake first."""
    present = set(kinds)
    return [kind for kind in EXAMPLES if kind in present]


@cache
def taken_at(builtin: Function | Relation, place: int) -> Kinds | None:
    """The kinds that a built-in takes at one place, or None if it does not say."""
    if not builtin.kinds:
        return None
    value_of = builtin.kinds[min(place, len(builtin.kinds) - 1)]
    examples = [*EXAMPLES.items(), (ValueKind.OTHER, _REIFIED_FRAME)]
    return frozenset(kind for kind, example in examples if value_of(example) is not None)


def takes_pairs(builtin: Function | Relation) -> bool:
    """Whether what it takes at one place depends on what stands at the other."""
    return builtin in ORDERS or builtin.name in ON_DATES.values()


@cache
def takes_pair(builtin: Function | Relation, left: ValueKind, right: ValueKind) -> bool:
    a, b = EXAMPLES[left], EXAMPLES[right]
    if isinstance(builtin, Function):
        return builtin.apply(a, b) is not None
    return comparison.LESS_OR_EQUAL.test(a, b) or comparison.GREATER.test(a, b)


def on_dates(function: Function) -> Function:
    found = find_function(ON_DATES[function], 2)
    assert found is not None
    return found


def with_plain_signs(expression: Expression) -> Expression:
    """With + and - for the operations on dates, as its author wrote it."""
    if not isinstance(expression, Operation):
        return expression
    signs = (sign for sign, name in ON_DATES.items() if name == expression.function.name)
    args = tuple(map(with_plain_signs, expression.args))
    return replace(expression, function=next(signs, expression.function), args=args)


@cache
def result_kinds(function: Function, args: tuple[Kinds, ...]) -> Kinds:
    """What a function gives, found by applying it to an example of each kind."""
    if function in ON_DATES and any(kinds & CALENDAR for kinds in args):
        function = on_dates(function)
    is_plain = function.kinds and anything not in function.kinds and len(args) <= _MOST_ARGUMENTS
    if not (is_plain or takes_pairs(function)):
        return UNKNOWN
    found = set(UNKNOWN.intersection(NO_KINDS.union(*args)))
    taken = [kinds & (taken_at(function, place) or kinds) for place, kinds in enumerate(args)]
    for kinds in product(*map(in_order, taken)):
        result = function.apply(*map(EXAMPLES.__getitem__, kinds))
        if ValueKind.OTHER in kinds or (result is None and is_plain):
            found.add(ValueKind.UNKNOWN)  # it depends on the value itself
        elif result is not None:
            found.add(kind_of(result))
    return frozenset(found)
