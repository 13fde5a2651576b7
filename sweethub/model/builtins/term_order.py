"""The standard order of terms, as in SWI-Prolog: numbers, strings, [], names, compound terms."""

import math
from typing import Any

from ..procedures import Relation, arity
from ..terms import NIL, Compound, Double, Iri, Symbol, Term, Typed
from .arithmetic import number

_NUMBER, _STRING, _NIL, _NAME, _TYPED, _COMPOUND = range(6)


def _key(term: Term) -> tuple[Any, ...]:
    if isinstance(term, Double):
        if math.isnan(term.value):
            return (_NUMBER,)
        return _NUMBER, term.value, 0, math.copysign(1, term.value)
    if (value := number(term)) is not None:
        return _NUMBER, value, 1
    if isinstance(term, str):
        return _STRING, term
    if term is NIL:
        return (_NIL,)
    if isinstance(term, Typed):
        return _TYPED, term.lexical, term.datatype.text, term.language
    if isinstance(term, Compound):
        return _COMPOUND, len(term.args)
    if isinstance(term, Iri):
        return _NAME, term.text, 1
    return _NAME, term.name if isinstance(term, Symbol) else "", 0


def standard_key(*terms: Term) -> list[tuple[Any, ...]]:
    """A key that sorts terms, or rows of them. It is flat, since a term may be very deep."""
    key = []
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        key.append(_key(term))
        if isinstance(term, Compound):
            pending += [*reversed(term.args), term.functor]
    return key


def _is_less(a: Term, b: Term) -> bool:
    return standard_key(a) < standard_key(b)


STANDARD_LESS = Relation("standardLess", arity(2), _is_less)
STANDARD_LESS_OR_EQUAL = Relation("standardLessOrEqual", arity(2), lambda a, b: not _is_less(b, a))

BUILTINS = (STANDARD_LESS, STANDARD_LESS_OR_EQUAL)
