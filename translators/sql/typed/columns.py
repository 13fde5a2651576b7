"""The types of columns, and the tables and views that have them."""

import math
from enum import Enum
from fractions import Fraction

from sweethub.model import Double, Iri, Symbol, Term, temporal
from sweethub.model.numbers import decimal_text
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.records import record
from sweethub.model.tables import NO, YES

from .names import unquoted

_MOST_DIGITS = 18


class NotWritableError(Exception):
    """A dialect cannot say this exactly. The message follows the words "cannot hold"."""

    def __init__(self, code: str, message: str, remedy: str = "") -> None:
        self.code, self.message = code, message
        self.remedy = remedy or "leave out --dialect, or run the rules with --backend duckdb"


def unsupported(what: str) -> NotWritableError:
    return NotWritableError("unsupported-builtin", f"the built-in {what}")


class NoValueError(Exception):
    """The types alone show that an expression has no value, or that a condition is false."""


class Kind(Enum):
    """Each value is the word for the kind in the comment above a table."""

    EMPTY = "empty"  # nothing but empty cells
    NUMBER = "number"
    DOUBLE = "double"
    SYMBOL = "text"
    STRING = "string"
    IRI = "iri"
    BOOLEAN = "boolean"
    DATE = "date"
    DATE_TIME = "datetime"
    MIXED = "mixed"  # text with a mark for its kind, as in the layout without a dialect
    # These are durations within a rule, and no column holds them.
    MONTHS = "months"
    DAYS = "days"


@record()
class Type:
    """A number has so many decimal ``places``. If ``optional``, NULL stands for an empty cell."""

    kind: Kind
    places: int = 0
    optional: bool = False

    def __or__(self, other: "Type") -> "Type":
        """The narrowest type that holds the values of both."""
        kinds = {self.kind, other.kind} - {Kind.EMPTY} or {Kind.EMPTY}
        if kinds == {Kind.BOOLEAN, Kind.SYMBOL}:
            kinds = {Kind.SYMBOL}
        kind = kinds.pop() if len(kinds) == 1 else Kind.MIXED
        places = max(self.places, other.places) if kind is Kind.NUMBER else 0
        return Type(kind, places, self.optional or other.optional)


EMPTY = Type(Kind.EMPTY, optional=True)
INTEGER = Type(Kind.NUMBER)
DECIMAL = Type(Kind.NUMBER, 4)  # for a column whose rows are yet to come
DOUBLE = Type(Kind.DOUBLE)
SYMBOL = Type(Kind.SYMBOL)
STRING = Type(Kind.STRING)
BOOLEAN = Type(Kind.BOOLEAN)
DATE = Type(Kind.DATE)
MIXED = Type(Kind.MIXED)


@record()
class Relation:
    """A table or a view. Names are as SQL spells them."""

    name: str
    columns: tuple[str, ...]
    types: tuple[Type, ...]
    only: str = ""  # a condition that selects a part of its rows
    key: tuple[int, ...] | None = None  # columns on which no two rows agree, if there are any
    is_open: bool = False  # it may exist already, with more columns
    borrowed: frozenset[str] = frozenset()  # columns that are named after a place that they flow to
    may_be_blank: frozenset[str] = frozenset()  # columns in which '' is read as NULL
    never_blank: frozenset[str] = frozenset()  # columns in which '' would be misread

    def passed_on(self, column: str) -> str:
        """The name that a view may take from the column."""
        return "" if column in self.borrowed else unquoted(column)


def type_of(term: Term) -> Type:
    if isinstance(term, Symbol):
        return EMPTY if term is EMPTY_CELL else BOOLEAN if term in (YES, NO) else SYMBOL
    if isinstance(term, str | Iri):
        return STRING if isinstance(term, str) else Type(Kind.IRI)
    if isinstance(term, int | Fraction):
        whole, _, fraction = (decimal_text(term) or "").removeprefix("-").partition(".")
        fits = 0 < len(whole + fraction) <= _MOST_DIGITS
        return Type(Kind.NUMBER, len(fraction)) if fits else MIXED
    if isinstance(term, Double):
        # SQL takes -0 for 0, and SQLite has no NaN.
        return DOUBLE if math.isfinite(term.value) and repr(term.value) != "-0.0" else MIXED
    moment = temporal.moment_of(term)
    if moment is None or moment.zone is not None or moment.kind is temporal.TIME:
        return MIXED
    if moment.term() is not term or moment.clock % 1 or not 1 <= moment.date[0] <= 9999:
        return MIXED
    return DATE if moment.kind is temporal.DATE else Type(Kind.DATE_TIME)
