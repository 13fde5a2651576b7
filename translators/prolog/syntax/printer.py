"""Terms as Prolog text. No operator is used, so the text means the same under any declarations."""

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from sweethub.model import Compound, Double, Iri, Predicate, Symbol, Term, Typed, Var
from sweethub.model.notation import terms as notation
from sweethub.model.numbers import decimal_text, double_text, integer_text
from sweethub.model.terms import NIL, is_list_cell, split_list

from .. import names
from .operators import Operators

LARGEST_EXACT_FLOAT = 2**53

_BARE_ATOM = re.compile(r"[a-z][A-Za-z0-9_]*")
_FLOAT_DIGITS = 15  # numerals with no more digits than this are distinct floats, in the same order
_OPERATORS = Operators()


def quoted(text: str, quote: str) -> str:
    return notation.quoted(text, quote, _escape)


def _escape(code: int) -> str:
    # SWI-Prolog 9.0.4 mistakes some \x escapes of the higher planes for surrogates.
    return f"\\x{code:x}\\" if code <= 0xFFFF else f"\\U{code:08x}"


def atom_text(name: str) -> str:
    return name if _BARE_ATOM.fullmatch(name) else quoted(name, "'")


def call_text(name: str, args: Iterable[str]) -> str:
    inner = ", ".join(args)
    return f"{name}({inner})" if inner else name


@lru_cache(maxsize=1024)
def predicate_name(predicate: Predicate) -> str:
    assert isinstance(predicate.name, Symbol | Iri)
    return atom_text(names.predicate_atom(predicate.name, predicate.arity))


def fits_float(number: Fraction) -> bool:
    """Whether a float can stand for this decimal. `_written` in decimals.pl must agree."""
    text = decimal_text(number)
    return text is not None and len(text.lstrip("-")) <= _FLOAT_DIGITS + 1


class TermPrinter:
    """With ``decimals``, a number such as 2.5 is written so, and not as the rational 5r2."""

    def __init__(self, decimals: bool) -> None:
        self.variables: Mapping[Var, str] = {}
        self._decimals = decimals
        self._constants: dict[Term, str] = {NIL: "[]"}

    def term(self, term: Term) -> str:
        if text := self._constants.get(term):
            return text
        if isinstance(term, Var):
            return self.variables[term]
        if isinstance(term, Compound):
            return self._compound(term)
        text = self._constants[term] = self._constant(term)
        return text

    def is_rational(self, term: object) -> bool:
        """Whether this is a number that is written as a rational."""
        return type(term) is Fraction and not (self._decimals and fits_float(term))

    def operand(self, term: Term) -> str:
        """A term that is to stand beside an operator."""
        text = self.term(term)
        return f"({text})" if isinstance(term, Symbol) and term.name in _OPERATORS else text

    def _compound(self, term: Compound) -> str:
        if not is_list_cell(term):
            return f"{self.term(term.functor)}({', '.join([self.term(a) for a in term.args])})"
        items, tail = split_list(term)
        rest = "" if tail is NIL else "|" + self.operand(tail)
        return f"[{', '.join([self.operand(item) for item in items])}{rest}]"

    def _constant(self, term: Symbol | Iri | str | int | Fraction | Double | Typed) -> str:
        match term:
            case Symbol() | Iri():
                return atom_text(names.atom_for(term))
            case int():
                return integer_text(term)
            case str() if names.has_surrogate(term):
                return call_text(atom_text(names.STRING), [f'"{names.percent_encoded(term)}"'])
            case str():
                return quoted(term, '"')
            case Fraction():
                numeral = None if self.is_rational(term) else decimal_text(term)
                return numeral or f"{integer_text(term.numerator)}r{integer_text(term.denominator)}"
            case Double():
                return _double(term.value)
            case Typed():
                functor, args = names.literal_parts(term)
                return call_text(atom_text(functor), map(self.term, args))


def _double(value: float) -> str:
    if math.isinf(value):
        return "1.0Inf" if value > 0 else "-1.0Inf"
    return "1.5NaN" if math.isnan(value) else double_text(value)
