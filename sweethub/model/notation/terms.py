"""Terms in SWSL notation."""

import math
import re
from collections.abc import Callable, Iterable, Sequence, Set
from fractions import Fraction

from ..constructors import CONSTRUCTED_TYPES
from ..names import is_anonymous
from ..numbers import decimal_text, double_text, integer_text
from ..reification import REIFYING_FUNCTORS
from ..slots import arrange_slots, is_slot
from ..terms import NIL, Compound, Double, Iri, Symbol, Term, Typed, Var, is_list_cell, split_list
from ..vocabulary import MORE_ARGUMENTS, MORE_SLOTS, SLOT

KEYWORDS = frozenset({"and", "or", "naf", "neg", "is", "if", "then", "else"})
# `_integer(3)` is the number 3, so a function term of such a name needs quotes.
VALUE_CONSTRUCTORS = frozenset(
    {"_string", "_integer", "_decimal", "_float", "_double", "_rational", "_boolean"}
).union(CONSTRUCTED_TYPES)

IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
PLAIN_LANGUAGE = r"[A-Za-z]+(?:-[A-Za-z0-9]+)*"  # XML allows others, such as en_US
_LOCAL_NAME = re.compile(r"[A-Za-z0-9_]+")
_MARKS = frozenset({SLOT, MORE_ARGUMENTS, MORE_SLOTS})
_NUMBER_LIKE = frozenset({int, Fraction, Double, Typed})  # as a functor, each needs brackets
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def _unicode_escape(code: int) -> str:
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def quoted(text: str, quote: str = '"', escape: Callable[[int], str] = _unicode_escape) -> str:
    """``escape`` spells the code of a character that cannot be printed."""
    if text.isprintable():
        text = text.replace("\\", "\\\\")
    else:
        text = "".join(_ESCAPES.get(c) or (c if c.isprintable() else escape(ord(c))) for c in text)
    return quote + text.replace(quote, "\\" + quote) + quote


def spellable(prefixes: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """Turtle's empty prefix becomes ``ns``, and ``my-terms`` becomes ``my_terms``.

    Output and goals both go by these names, so what is printed can be typed back.
    """
    pairs = list(prefixes)
    kept = {name for name, _ in pairs if _spelt(name) == name}
    found: dict[str, str] = {}
    for name, namespace in pairs:
        free, number = _spelt(name), 1
        while free in found or free in KEYWORDS or (free != name and free in kept):
            number += 1
            free = f"{_spelt(name)}{number}"
        found[free] = namespace
    return list(found.items())


def _spelt(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]", "_", name).lstrip("_0123456789") or "ns"


def has_marked_argument(args: Sequence[Term]) -> bool:
    """Whether one is a slot or stands for more arguments, which are spelled in their own ways."""
    if Compound not in map(type, args):
        return False
    return not _MARKS.isdisjoint([arg.functor for arg in args if type(arg) is Compound])


class TermPrinter:
    """Without prefixes this gives the canonical text, with IRIs in full."""

    prefix_mark = "#"

    def __init__(self, prefixes: Iterable[tuple[str, str]] = ()) -> None:
        self._prefixes = sorted(spellable(prefixes), key=lambda prefix: -len(prefix[1]))
        self.used_prefixes: dict[str, str] = {}
        self.anonymous: Set[Var] = frozenset()  # the variables to write as ?_
        self._names: dict[Term, str] = {}

    def term(self, term: Term) -> str:
        if text := self._names.get(term):
            return text
        if isinstance(term, Var):
            text = self._variable(term)
            if not is_anonymous(term):  # such a one may be ?_ in another statement
                self._names[term] = text
            return text
        match term:
            case Symbol():
                text = self._names[term] = self.symbol(term)
                return text
            case Iri():
                text = self._names[term] = self._iri(term)
                return text
            case int():
                return integer_text(term)
            case str():
                return quoted(term)
            case Compound(ground=True):  # a deep term may be a part of many others
                text = self._names[term] = self._compound(term)
                return text
            case Compound():
                return self._compound(term)
            case _:
                return self._literal(term)

    def symbol(self, symbol: Symbol) -> str:
        name = symbol.name
        if symbol is NIL or (IDENTIFIER.fullmatch(name) and name not in KEYWORDS):
            return name
        return quoted(name, "'")

    def application(self, functor: Term, args: tuple[Term, ...]) -> str:
        name = self.term(functor)
        if name in VALUE_CONSTRUCTORS:
            name = quoted(name, "'")
        elif type(functor) in _NUMBER_LIKE:
            name = f"({name})"
        if has_marked_argument(args) and arrange_slots(args) == args:
            return f"{name}({','.join([self._argument(arg) for arg in args])})"
        return f"{name}({','.join(map(self.term, args))})"

    def reified(self, term: Compound) -> str:
        """A term that stands for a formula. `Printer` knows how to write those."""
        return self.application(term.functor, term.args)

    def _argument(self, arg: Term) -> str:
        if isinstance(arg, Compound):
            if is_slot(arg):
                return f"{self.term(arg.args[0])} -> {self.term(arg.args[1])}"
            if arg.functor is MORE_ARGUMENTS and len(arg.args) == 1:
                return f"*{self.term(arg.args[0])}"
            if arg.functor is MORE_SLOTS and len(arg.args) == 1:
                return f"**{self.term(arg.args[0])}"
        return self.term(arg)

    def _compound(self, term: Compound) -> str:
        if is_list_cell(term):
            items, tail = split_list(term)
            rest = "" if tail is NIL else "|" + self.term(tail)
            return f"[{','.join([self.term(item) for item in items])}{rest}]"
        if term.functor in REIFYING_FUNCTORS:
            return self.reified(term)
        return self.application(term.functor, term.args)

    def _variable(self, variable: Var) -> str:
        if variable in self.anonymous:
            return "?_"
        name = variable.name
        return "?" + (name if _LOCAL_NAME.fullmatch(name) and name != "_" else quoted(name, "'"))

    def _iri(self, iri: Iri) -> str:
        for name, namespace in self._prefixes:
            if iri.text.startswith(namespace):
                local = iri.text.removeprefix(namespace)
                self.used_prefixes[name] = namespace
                plain = _LOCAL_NAME.fullmatch(local)
                return name + self.prefix_mark + (local if plain else quoted(local))
        return self.full_iri(iri)

    def full_iri(self, iri: Iri) -> str:
        return "_" + quoted(iri.text)

    def _literal(self, term: Fraction | Double | Typed) -> str:
        if isinstance(term, Fraction):
            parts = f"{integer_text(term.numerator)},{integer_text(term.denominator)}"
            return decimal_text(term) or f"_rational({parts})"
        if isinstance(term, Double):
            text = double_text(term.value)
            return text if math.isfinite(term.value) else f'_double("{text}")'
        if term.language:
            is_plain = re.fullmatch(PLAIN_LANGUAGE, term.language)
            tag = term.language if is_plain else quoted(term.language, "'")
            return f"{quoted(term.lexical)}@{tag}"
        return f"{quoted(term.lexical)}^^{self.term(term.datatype)}"
