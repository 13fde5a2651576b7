"""The built-ins behind SWI-Prolog's predicates on text. prelude.pl says which is used when."""

import re
from collections.abc import Callable, Iterator

from sweethub.model import Compound, Double, Row, Symbol, Term
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.conversion import lexical_form
from sweethub.model.builtins.definitions import (
    MOST_CHARACTERS,
    MOST_ITEMS,
    anything,
    check_size,
    function,
    integer,
    items,
    mode,
    relation,
)
from sweethub.model.numbers import integer_text, parse_exact
from sweethub.model.procedures import Relation
from sweethub.model.terms import make_list

from .syntax.operator_notation import float_text, written

_LAST_CODE = 0x10FFFF
_NUMERAL = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_IN_A_BASE = re.compile(r"[-+]?0(x[0-9a-fA-F]+|o[0-7]+|b[01]+)")
_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": str.isalnum,
    "alpha": lambda char: char.isalpha(),
    "csym": lambda char: char.isalnum() or char == "_",
    "csymf": lambda char: char.isalpha() or char == "_",
    "ascii": str.isascii,
    "white": lambda char: char in " \t",
    "digit": lambda char: char in "0123456789",
    "space": lambda char: char in " \t\n\r\v\f",
    "lower": str.islower,
    "upper": str.isupper,
    "punct": lambda char: "!" <= char <= "~" and not char.isalnum(),
    "graph": lambda char: char.isprintable() and not char.isspace(),
    "print": str.isprintable,
    "cntrl": lambda char: char < " " or char == "\x7f",
    "end_of_line": lambda char: char in "\n\r",
    "newline": lambda char: char == "\n",
    "period": lambda char: char in ".!?",
    "quote": lambda char: char in "'\"`",
    "paren": lambda char: char in "()[]{}",
}


def _atomic_text(term: Term) -> str | None:
    return float_text(term.value) if isinstance(term, Double) else lexical_form(term)


def _character(term: Term) -> str | None:
    if isinstance(term, int):
        return chr(term) if 0 <= term <= _LAST_CODE else None
    text = term.name if isinstance(term, Symbol) else term
    return text if isinstance(text, str) and len(text) == 1 else None


def text_of(term: Term) -> str | None:
    """The text of an atomic term, or of a list of codes or characters."""
    if (found := items(term)) is None:
        return _atomic_text(term)
    characters = [_character(item) for item in found]
    return None if None in characters else "".join(filter(None, characters))


def _number(text: str) -> Term | None:
    if _IN_A_BASE.fullmatch(text):
        return int(text, 0)
    if found := _NUMERAL.fullmatch(text):
        return Double(float(text)) if found[2] else parse_exact(text.removeprefix("+"))
    return None


def _joined(parts: list[Term], separator: str) -> str | None:
    texts = [text for text in map(_atomic_text, parts) if text is not None]
    check_size(sum(map(len, texts)) + len(separator) * len(texts), MOST_CHARACTERS, "characters")
    return separator.join(texts) if len(texts) == len(parts) else None


def _split(text: str, separators: str, padding: str) -> Term:
    """As split_string/4, which strips the whole first, and skips padding before a separator."""
    parts, start, end = [], len(text) - len(text.lstrip(padding)), len(text.rstrip(padding))
    while separators:
        stop = next((i for i in range(start, end) if text[i] in separators), None)
        if stop is None:
            break
        parts.append(text[start:stop].strip(padding))
        start = stop + 1
        while start < end and text[start] in padding:
            start += 1
    return make_list([*parts, text[start:end].strip(padding)])


def _fixed(value: Term, digits: int) -> str | None:
    if (amount := number(value)) is None or digits < 0:
        return None
    check_size(digits, MOST_CHARACTERS, "characters")
    if isinstance(amount, int):
        return integer_text(amount) + ("." + "0" * digits if digits else "")
    return f"{float(amount):.{digits}f}"  # Prolog holds a decimal as a float, and rounds that


def _splits(text: str) -> Iterator[Row]:
    check_size(len(text) ** 2, MOST_CHARACTERS, "characters")
    return ((text[:n], text[n:]) for n in range(len(text) + 1))


def _part(text: str, before: int, length: int) -> list[Row]:
    after = len(text) - before - length
    return (
        [(before, length, after, text[before:][:length])] if min(before, length, after) >= 0 else []
    )


def _parts(text: str) -> Iterator[Row]:
    check_size(len(text) ** 2 // 2, MOST_ITEMS, "items")
    places = range(len(text) + 1)
    return (row for before in places for length in places for row in _part(text, before, length))


def _occurrences(text: str, part: str) -> Iterator[Row]:
    starts = (start for start in range(len(text) + 1) if text.startswith(part, start))
    return ((start, len(part), len(text) - start - len(part)) for start in starts)


def _of_length(text: str, length: int) -> Iterator[Row]:
    return ((b, a, part) for n in range(len(text) + 1) for b, _, a, part in _part(text, n, length))


def _types(char: str, term: Callable[[str], Term]) -> list[Row]:
    found: list[Term] = [Symbol(name) for name, holds in _CLASSES.items() if holds(char)]
    lower, upper = (other if len(other) == 1 else char for other in (char.lower(), char.upper()))
    related: dict[str, Term | None] = {
        "digit": int(char) if char in "0123456789" else None,
        "xdigit": int(char, 16) if char in "0123456789abcdefABCDEF" else None,
        "lower": term(upper) if char.islower() else None,
        "upper": term(lower) if char.isupper() else None,
    }
    found += (Compound(Symbol(name), (arg,)) for name, arg in related.items() if arg is not None)
    return [(kind,) for kind in found]


def _typing(name: str, term: Callable[[str], Term]) -> Relation:
    return relation(
        name,
        lambda char, kind: (kind,) in _types(char, term),
        *(_character, anything),
        modes=(mode((1,), lambda char: _types(char, term), _character),),
    )


BUILTINS = (
    function("textOf", str, text_of),
    function("textCodes", lambda text: make_list(map(ord, text)), text_of),
    function("textChars", lambda text: make_list(map(Symbol, text)), text_of),
    function("textNumber", _number, text_of),
    function("paddedNumber", lambda text: _number(text.lstrip(" \t\n")), text_of),
    function("writtenText", written, anything),
    function("fixedText", _fixed, anything, integer),
    function("joinText", _joined, items, _atomic_text),
    function("splitText", _split, text_of, text_of, text_of),
    function(
        "splitName",
        lambda text, at: make_list(map(Symbol, text.split(at))) if at else None,
        *(_atomic_text, _atomic_text),
    ),
    relation(
        "textSplit",
        lambda text, front, back: (front, back) in _splits(text),
        *(_atomic_text, anything, anything),
        modes=(mode((1, 2), _splits, _atomic_text),),
    ),
    relation(
        "subText",
        lambda text, before, length, *rest: (before, length, *rest) in _part(text, before, length),
        *(_atomic_text, integer, integer, anything, anything),
        modes=(
            mode((3, 4), lambda *a: [row[2:] for row in _part(*a)], _atomic_text, integer, integer),
            mode((1, 2, 3), _occurrences, _atomic_text, lambda t: t if type(t) is str else None),
            mode((1, 3, 4), _of_length, _atomic_text, integer),
            mode((1, 2, 3, 4), _parts, _atomic_text),
        ),
    ),
    _typing("charType", Symbol),
    _typing("codeType", ord),
)
