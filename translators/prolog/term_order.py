"""SWI-Prolog's standard order of terms: numbers, strings, [], names, and then compound terms."""

import math
from typing import Any

from sweethub.model.builtins.arithmetic import number
from sweethub.model.procedures import Relation, arity
from sweethub.model.terms import NIL, Compound, Double, Iri, Symbol, Term, Typed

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


def _compare(a: Term, b: Term) -> int:
    pending = [(a, b)]
    while pending:
        a, b = pending.pop()
        if a == b:
            continue
        x, y = _key(a), _key(b)
        if x != y:
            return -1 if x < y else 1
        if isinstance(a, Compound) and isinstance(b, Compound):
            pending.extend(reversed(list(zip(a.args, b.args, strict=True))))
            pending.append((a.functor, b.functor))
    return 0


STANDARD_LESS = Relation("standardLess", arity(2), lambda a, b: _compare(a, b) < 0)
STANDARD_LESS_OR_EQUAL = Relation("standardLessOrEqual", arity(2), lambda a, b: _compare(a, b) <= 0)

BUILTINS = (STANDARD_LESS, STANDARD_LESS_OR_EQUAL)
