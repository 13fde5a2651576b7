"""Our names and values as ASP terms, and back.

What ASP has no term for is wrapped in a function of a reserved name, such as ``_iri("...")``.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from urllib.parse import unquote

from sweethub.analysis.type_inference.values import INT32
from sweethub.model import Compound, Double, Iri, Row, Symbol, Term, Typed, Var
from sweethub.model.datatypes import DECIMAL, DOUBLE, RATIONAL, as_literal, literal
from sweethub.model.short_names import described
from sweethub.model.terms import CONS, NIL, is_list_cell
from sweethub.model.traversal import map_term
from sweethub.model.vocabulary import AUX

from .builtins import INFIMUM, MINUS, SUPREMUM, TUPLE

IDENTIFIER = r"[_']*[a-z][A-Za-z0-9_']*"
VARIABLE = r"[_']*[A-Z][A-Za-z0-9_']*"
STRING = r'"(?>[^"\\\n]|\\["\\n])*+"'
LIST_CELL = "_cons"
# The reader gives these names to an operation and to an interval that it takes out of an atom.
COMPUTED, ENUMERATED = "Computed", "Each"

_IDENTIFIER = re.compile(IDENTIFIER)
_SHORT_NAME = re.compile(rf"^%! name ({IDENTIFIER}) = (\S+(?: \S+)*)", re.MULTILINE)
_HELPER = "_aux_"
_HELPER_NAME = re.compile(r"[A-Za-z0-9_]*")
_UNSAYABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff]")
_PERCENT_ESCAPED = re.compile(f"%|{_UNSAYABLE.pattern}")
_CONSTANTS: dict[Term, str] = {NIL: "_nil", TUPLE: "()", INFIMUM: "#inf", SUPREMUM: "#sup"}


def _number(text: str) -> Term | None:
    value = literal(text, RATIONAL if "/" in text else DECIMAL)
    return None if isinstance(value, Typed) else value


def _unescaped(text: str) -> str | None:
    try:
        return unquote(text, errors="surrogatepass")
    except UnicodeDecodeError:
        return None


_WRAPPERS: dict[tuple[str, int], Callable[..., Term | None]] = {
    ("_iri", 1): Iri,
    ("_symbol", 1): Symbol,
    ("_string", 1): _unescaped,
    ("_number", 1): _number,
    ("_double", 1): lambda text: literal(text, DOUBLE),
    ("_typed", 2): lambda text, datatype: literal(text, Iri(datatype)),
    ("_text", 2): lambda text, language: literal(text, language=language),
}
_RESERVED = {"not", "_nil", "_apply", LIST_CELL, *(name for name, _ in _WRAPPERS)}


def is_invented(variable: Var) -> bool:
    return variable.name.rstrip("0123456789") in (COMPUTED, ENUMERATED)


def read_string(token: str) -> str:
    text = token[1:-1]
    if "\\" in text:
        return re.sub(r"\\(.)", lambda escape: "\n" if escape[1] == "n" else escape[1], text)
    return text


def short_names_in(text: str) -> dict[str, Symbol | Iri]:
    """What the identifiers of the plain form stand for, as predicates and as terms."""
    return {word: described(meaning, word) for word, meaning in _SHORT_NAME.findall(text)}


def expanded(term: Term, short_names: Mapping[str, Term]) -> Term:
    return map_term(term, lambda t: short_names.get(t.name, t) if isinstance(t, Symbol) else t)


def read_name(name: str) -> Symbol | Iri:
    return Iri(AUX + name.removeprefix(_HELPER)) if name.startswith(_HELPER) else Symbol(name)


def read_function(name: str, args: Row = ()) -> Term:
    """The term ``name(args)``. The name of a tuple is empty."""
    if not args:
        return NIL if name == "_nil" else read_name(name)
    if not name.startswith("_"):  # as each reserved name does
        return Compound(Symbol(name), args)
    if name == LIST_CELL and len(args) == 2:
        return Compound(CONS, args)
    if name == "_apply" and isinstance(args[0], Symbol | Iri):
        return Compound(args[0], args[1:])
    unwrap = _WRAPPERS.get((name, len(args)))
    if unwrap and all(type(arg) is str for arg in args) and (value := unwrap(*args)) is not None:
        return value
    return Compound(read_name(name), args)


def identifier(name: Term) -> str | None:
    """The identifier that reads back as this name, if there is one."""
    if isinstance(name, Symbol):
        text = name.name
        plain = _IDENTIFIER.fullmatch(text) and not (text in _RESERVED or text.startswith(_HELPER))
        return text if plain else None
    if isinstance(name, Iri) and name.text.startswith(AUX):
        local = name.text.removeprefix(AUX)
        return _HELPER + local if _HELPER_NAME.fullmatch(local) else None
    return None


def wrapped_name(name: Term) -> str:
    if isinstance(name, Iri):
        return f"_iri({string_text(name.text)})"
    assert isinstance(name, Symbol)
    return f"_symbol({string_text(name.name)})"


def string_text(text: str) -> str:
    if _UNSAYABLE.search(text):
        return f"_string({string_text(_PERCENT_ESCAPED.sub(_percent, text))})"
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _percent(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode("utf-8", "surrogatepass"))


class TermWriter(dict[Term, str]):
    """``writer[term]`` is the term's text. Put the names of a rule's variables in first.

    With ``signs``, the term ``'-'(a)`` is written ``-a``. That is wrong where a rule matches
    ``'-'(?X)``, since ASP's ``-X`` is arithmetic.
    """

    def __init__(self, signs: bool) -> None:
        self.signs = signs
        self.longest_list = 0
        self.short_names: Mapping[Term, str] = {}

    def __missing__(self, term: Term) -> str:
        if isinstance(term, Compound):
            return self._compound(term)
        text = self[term] = self.short_names.get(term) or _constant(term)
        return text

    def row(self, terms: Iterable[Term]) -> str:
        return ",".join(map(self.__getitem__, terms))

    def rows(self, rows: Iterable[Row]) -> Iterator[str]:
        """Each `row`, with no call of a Python function but for a new term."""
        return map(",".join, map(partial(map, self.__getitem__), rows))

    def is_wrapped(self, term: Term) -> bool:
        """Whether clingo sorts the term, or its functor, otherwise than we do."""
        match term:
            case Compound(functor, args):
                plain = args and (functor is TUPLE or not self.is_wrapped(functor))
                return not (plain or self._is_signed(term))
            case Symbol():
                return term is NIL or not (term in _CONSTANTS or identifier(term))
            case str():
                return bool(_UNSAYABLE.search(term))
            case int():
                return abs(term) > INT32
        return not isinstance(term, Var)

    def _is_signed(self, term: Compound) -> bool:
        if not (self.signs and term.functor is MINUS and len(term.args) == 1):
            return False
        inner = term.args[0]
        if isinstance(inner, Compound):
            return inner.functor is not MINUS and not self.is_wrapped(inner)
        return inner is TUPLE or (isinstance(inner, Symbol) and identifier(inner) is not None)

    def _compound(self, term: Term) -> str:
        cells = []
        while isinstance(term, Compound) and is_list_cell(term):
            cells.append(f"{LIST_CELL}({self[term.args[0]]},")
            term = term.args[1]
        if cells:
            self.longest_list = max(self.longest_list, len(cells))
            return "".join(cells) + self[term] + ")" * len(cells)
        assert isinstance(term, Compound)
        if self._is_signed(term):
            return "-" + self[term.args[0]]
        if term.args and term.functor is TUPLE:
            return f"({self.row(term.args)}{',' if len(term.args) == 1 else ''})"
        if term.args and (name := self.short_names.get(term.functor) or identifier(term.functor)):
            return f"{name}({self.row(term.args)})"
        return f"_apply({self.row((term.functor, *term.args))})"


def _constant(term: Term) -> str:
    if isinstance(term, Symbol | Iri):
        return _CONSTANTS.get(term) or identifier(term) or wrapped_name(term)
    if isinstance(term, str):
        return string_text(term)
    if isinstance(term, int) and abs(term) <= INT32:
        return str(term)
    typed = as_literal(term)
    assert typed is not None
    lexical = string_text(typed.lexical)
    if isinstance(term, int | Fraction | Double):
        return f"_double({lexical})" if isinstance(term, Double) else f"_number({lexical})"
    if typed.language:
        return f"_text({lexical},{string_text(typed.language)})"
    return f"_typed({lexical},{string_text(typed.datatype.text)})"
