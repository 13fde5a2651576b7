"""The classes of value on which the engines for N3, SPARQL and Jena differ from ours."""

import math
from fractions import Fraction

from sweethub.analysis.type_inference.tracing import ARITHMETIC, ValueClass
from sweethub.model import (
    Compound,
    Double,
    Iri,
    Symbol,
    Term,
    Typed,
    datatypes,
    temporal,
)
from sweethub.model.builtins import arithmetic, patterns
from sweethub.model.builtins.conversion import to_number
from sweethub.model.errors import LimitError
from sweethub.model.terms import NIL, is_list_cell
from sweethub.model.vocabulary import is_skolem

NUMBER_TYPES = (int, Fraction, Double)
# Their result takes its language tag from their first argument.
EDITS = frozenset(
    "concat substring substringBefore substringAfter upperCase lowerCase replace".split()
    + "normalizeSpace translate capitalize literalText".split()
)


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
# Every list has lists inside, as its tails. LIST_OF_LISTS tells where an item is one.
LIST = ValueClass(
    (Symbol, Compound), lambda value: value is NIL or is_list_cell(value), as_item=False
)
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
