"""Properties of values on which engines differ, and tracing them from the data to a built-in."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import Kind, Values, results
from sweethub.model import (
    Aggregate,
    Compound,
    Double,
    Expression,
    Iri,
    KnowledgeBase,
    Operation,
    Symbol,
    Term,
    Typed,
    Var,
    datatypes,
    temporal,
)
from sweethub.model.builtins import arithmetic, patterns
from sweethub.model.builtins.conversion import to_number
from sweethub.model.errors import LimitError
from sweethub.model.terms import NIL, is_list_cell
from sweethub.model.vocabulary import is_skolem

NUMBER_TYPES = (int, Fraction, Double)
ARITHMETIC = frozenset(
    "add subtract multiply divide negate plus abs min max power mod rem".split()
    + "addValues subtractValues toNumber".split()
)
# Their result takes its language tag from their first argument.
EDITS = frozenset(
    "concat substring substringBefore substringAfter upperCase lowerCase replace".split()
    + "normalizeSpace translate capitalize literalText".split()
)
_PICKS = ("first", "last", "itemAt", "minList", "maxList")  # they give what is inside a list
_A_DOUBLE, _A_DECIMAL = Double(1.5), Fraction(3, 2)
_MADE_BY: dict[str | Expression, Term] = {
    **{
        function.name: _A_DOUBLE
        for function in arithmetic.BUILTINS
        if 1 in function.arities and isinstance(function.apply(Fraction(1, 2)), Double)
    },
    **dict.fromkeys(("add", "subtract", "addValues", "subtractValues", "mod", "rem"), 0),
    "withLanguage": datatypes.literal("", language="en"),
    **dict.fromkeys((datatypes.DOUBLE, datatypes.FLOAT), _A_DOUBLE),
    datatypes.DECIMAL: _A_DECIMAL,
}


@dataclass(frozen=True)
class ValueClass:
    """The values of these types that pass the test. ``kept_by`` are functions that hand it on."""

    types: tuple[type, ...]
    test: Callable[[Any], object] = lambda _: True
    kept_by: frozenset[str] = frozenset()

    def holds(self, term: Term) -> bool:
        return type(term) in self.types and bool(self.test(term))


def made_by(operation: Operation) -> Iterator[Term]:
    """An example of what an operation may give, though none of its arguments is like that."""
    name = operation.function.name
    key = operation.args[1] if name in ("cast", "withDatatype") else name
    if key in _MADE_BY:
        yield _MADE_BY[key]


class Tracer(ValueFlow):
    """Marks the values of one class."""

    def __init__(self, kb: KnowledgeBase, closed: bool, value_class: ValueClass) -> None:
        super().__init__(kb, closed, value_class.holds)
        self._value_class = value_class

    def of(self, expression: Expression, scope: Mapping[Var, Values]) -> Values:
        if not isinstance(expression, Operation):
            return super().of(expression, scope)
        name, args = expression.function.name, [self.of(arg, scope) for arg in expression.args]
        givers = args if name in ARITHMETIC else args[:1]
        kept = name in self._value_class.kept_by and any(a.may_be(Kind.MARKED) for a in givers)
        # Every list has lists inside, as its tails. LIST_OF_LISTS tells where an item is one.
        picks = name in _PICKS and self._value_class is not LIST
        picked = picks and args[0].flattened().may_be(Kind.MARKED)
        made = any(map(self._value_class.holds, made_by(expression)))
        return _with_mark(results(expression.function, args), kept or picked or made)

    def of_aggregate(self, aggregate: Aggregate, scope: Mapping[Var, Values]) -> Values:
        items = self.of(aggregate.terms[0], self.scope(aggregate.body, scope))
        marked = aggregate.function != "count" and items.may_be(Kind.MARKED)
        return _with_mark(super().of_aggregate(aggregate, scope), marked)


def _with_mark(values: Values, marked: bool) -> Values:
    kinds = values.kinds | Kind.MARKED if marked else values.kinds & ~Kind.MARKED
    return values._replace(kinds=kinds)


def _is_opaque(value: Typed) -> bool:
    return not value.language and value.datatype is not datatypes.BOOLEAN


def _is_no_pattern(term: Term) -> bool:
    try:
        return not isinstance(term, str) or patterns.matches("", term) is None
    except LimitError:
        return False  # it is reported if the pattern is ever used


def _is_relative(term: Term) -> bool:
    return not isinstance(term, str) or ":" not in term


def _dated(*functors: Term) -> ValueClass:
    return ValueClass((Compound,), lambda value: value.functor in functors, ARITHMETIC)


_LITERAL_TYPES = (*NUMBER_TYPES, str, Typed)
ALL_TYPES = (Iri, Symbol, Compound, *_LITERAL_TYPES)

NUMBER = ValueClass(NUMBER_TYPES, kept_by=ARITHMETIC)
EXACT = ValueClass((int, Fraction), kept_by=ARITHMETIC)
DECIMAL = ValueClass((Fraction,), kept_by=ARITHMETIC)
DOUBLE = ValueClass((Double,), kept_by=ARITHMETIC)
FRACTIONAL = ValueClass((Fraction, Double), kept_by=ARITHMETIC)
NAN = ValueClass((Double,), lambda value: math.isnan(value.value), ARITHMETIC)
NOT_FINITE = ValueClass((Double,), lambda value: not math.isfinite(value.value), ARITHMETIC)
ZERO = ValueClass(
    NUMBER_TYPES, lambda value: arithmetic.number(value) == 0, frozenset({"toNumber"})
)
HUGE = ValueClass((int,), lambda value: not -(2**63) <= value < 2**63, ARITHMETIC)
STRING = ValueClass((str,), kept_by=EDITS)
NUMERAL = ValueClass((str,), lambda value: to_number(value) is not None)
EMPTY = ValueClass((str,), lambda value: not value)
TAGGED = ValueClass((Typed,), lambda value: value.language, EDITS)
BOOLEAN = ValueClass((Typed,), lambda value: value.datatype is datatypes.BOOLEAN)
OPAQUE = ValueClass((Typed,), _is_opaque)  # such as an xsd:anyURI or an xsd:gYear
LITERAL = ValueClass((*_LITERAL_TYPES, Compound), datatypes.is_literal, ARITHMETIC | EDITS)
NAME = ValueClass((Symbol, Iri), lambda value: value is not NIL)
BLANK = ValueClass((Iri, Compound), lambda value: is_skolem(getattr(value, "functor", value)))
LIST = ValueClass((Symbol, Compound), lambda value: value is NIL or is_list_cell(value))
LIST_OF_LISTS = ValueClass(
    (Compound,), lambda cell: is_list_cell(cell) and LIST.holds(cell.args[0])
)
DATE = _dated(temporal.DATE)
DATE_TIME = _dated(temporal.DATE_TIME)
TIME = _dated(temporal.TIME)
MOMENT = _dated(*datatypes.MOMENT_TYPES)
DURATION = _dated(temporal.DURATION)
NOT_A_STRING = ValueClass(ALL_TYPES, lambda value: not isinstance(value, str), ARITHMETIC)
NOT_A_PATTERN = ValueClass(ALL_TYPES, lambda value: not LIST.holds(value) and _is_no_pattern(value))
NOT_AN_IRI = ValueClass(
    (*_LITERAL_TYPES, Compound), _is_relative, frozenset({"concat", "concatText", "toString"})
)
