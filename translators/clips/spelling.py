"""Writing names and values, and knowing which of them an engine sees as what they are."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

from sweethub.analysis.type_inference.values import NO_KIND, Kind
from sweethub.model import (
    Compound,
    Double,
    Expression,
    Iri,
    KnowledgeBase,
    Operation,
    Symbol,
    Term,
    Typed,
    temporal,
)
from sweethub.model.builtins import arithmetic
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.numbers import decimal_text
from sweethub.model.traversal import body_of, head_of, own_terms, subformulas, subterms

from ..common.sexpressions.forms import form_text, quoted
from ..common.sexpressions.words import escaped_word, is_plain_text, plain_word
from .date_calls import are_plain, date_word, is_moving_duration, is_on_dates, may_be_symbols
from .dates import DATES
from .dialects import RESERVED_RELATIONS, ROUNDINGS, Dialect
from .function_terms import MOST_PARTS, opened_terms, structure_text

_KINDS = {
    int: Kind.INTEGER,
    Fraction: Kind.FRACTIONAL,
    Double: Kind.FRACTIONAL,
    str: Kind.STRING,
    Symbol: Kind.NAME,
    Iri: Kind.NAME,
    Typed: Kind.LITERAL,
    Compound: Kind.COMPOUND,
}


class InexpressibleError(Exception):
    def __init__(self, code: str, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.code, self.message, self.remedy = code, message, remedy


class Spelling:
    """Where a program has no doubles, floats are free to stand for short decimals.

    They then keep their order and their identity. Their sums need the functions of `support`, and
    so do dates. ``called`` collects those that are used, if the program ``has_support``.
    """

    def __init__(self, kb: KnowledgeBase, dialect: Dialect, has_support: bool = False) -> None:
        self.dialect, self.has_support = dialect, has_support
        self.called: set[str] = set()
        parts = {*chain.from_iterable(chain.from_iterable(f.rows for f in kb.facts)), *_parts(kb)}
        opened, self._can_open = opened_terms([p for p in parts if type(p) is Compound])
        patterns = [part for part in parts if type(part) is Compound and not part.ground]
        parts.update(opened, *(term.args for term in opened), subterms(patterns))
        self._opened = opened
        types = set(map(type, parts))
        calls = [part for part in parts if isinstance(part, Operation)]
        functions = {call.function for call in calls}
        self.has_doubles = Double in types or bool(functions & {*dialect.real_functions.values()})
        expects_decimals = has_support and not functions.isdisjoint({arithmetic.DIVIDE, *ROUNDINGS})
        self.has_decimals = (Fraction in types or expects_decimals) and not self.has_doubles
        self.has_date_symbols = has_support and may_be_symbols(parts)
        self.has_plain_dates = self.has_date_symbols and are_plain(parts)
        self.spells_dates = False
        self._texts: dict[Term, str] = {}
        self.escaped: set[Term] = set()
        self.escaped_kinds = NO_KIND
        # All that can occur: written functions make numbers and strings, and later data has names.
        self.kinds = Kind.INTEGER | Kind.STRING | Kind.NAME
        self.kinds |= Kind.FRACTIONAL if self.has_doubles or self.has_decimals else NO_KIND
        self.kinds |= (
            DATES.kinds if self.has_plain_dates and any(map(is_on_dates, calls)) else NO_KIND
        )
        for kind in types & _KINDS.keys():
            self.kinds |= _KINDS[kind]
        for part in parts:
            if not isinstance(part, Operation) and type(part) in _KINDS:
                self._spell(part)

    def constant(self, term: Term) -> str:
        if term not in self._texts:
            self._spell(term)
        return self._texts[term]

    def is_escaped(self, term: Term) -> bool:
        if type(term) is Compound:
            return not (self.has_plain_dates and term.functor is temporal.DATE)
        return term in self.escaped

    def call(self, function: str, *args: str) -> str:
        """Of a function of `support`."""
        self.called.add(function)
        return form_text(function, *args)

    def functor(self, term: Compound) -> str:
        """For a term that a rule matches or builds."""
        if not self._can_open:
            message = (
                f"{self.dialect.name} has no nested terms, so it cannot build or match {term}"
                f" where a term or list has more than {MOST_PARTS} parts"
            )
            raise InexpressibleError("clips-function-term", message)
        return self.constant(term.functor)

    def structures(self) -> list[str]:
        """The facts that take the program's own terms apart."""
        fields = ((term, term.functor, *term.args) for term in self._opened)
        return sorted(structure_text(*map(self.constant, row)) for row in fields)

    def relation(self, name: Term) -> str:
        word = plain_word(name)
        return escaped_word(name) if word is None or word in RESERVED_RELATIONS else word

    def _spell(self, term: Term) -> None:
        if isinstance(term, Compound):
            if term.functor in TEMPORAL_FUNCTORS:
                self.kinds |= Kind.TEMPORAL
            if not term.ground:
                self.escaped_kinds |= Kind.COMPOUND
                self.kinds |= Kind.MARKED
                return
        text = self._native(term)
        if text is None:
            self.escaped.add(term)
            self.escaped_kinds |= _KINDS[type(term)]
            self.kinds |= Kind.MARKED
        self._texts[term] = escaped_word(term) if text is None else text

    def _native(self, term: Term) -> str | None:
        match term:
            case int():
                return str(term) if abs(term) <= self.dialect.largest_integer else None
            case str():
                return quoted(term) if is_plain_text(term) else None
            case Double(value):
                return repr(value) if math.isfinite(value) else None
            case Fraction() if self.has_decimals and abs(term) < 2**52:
                return decimal_text(term) if Fraction(repr(float(term))) == term else None
            case Compound() if self.has_date_symbols and (word := date_word(term)):
                self.spells_dates = True
                return word
        return plain_word(term)


def _parts(kb: KnowledgeBase) -> Iterator[Expression]:
    """The fields and operands of all rules, and their operations."""
    formulas = subformulas(f for s in kb.statements for f in (*head_of(s), *body_of(s)))
    pending = [term for formula in formulas for term in own_terms(formula)]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Operation):
            pending += (arg for arg in part.args if not is_moving_duration(part, arg))
