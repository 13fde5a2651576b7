"""Terms as the driver sees them, and back.

Every name, string and double becomes a code. So no user's name can be a predicate of Prolog's, and
no text has to survive Prolog's reader, its writer or pyswip.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import repeat

from sweethub.model import Compound, Row, Symbol, Term, Var
from sweethub.model.numbers import integer_text, parse_exact
from sweethub.model.terms import CONS, NIL, is_list_cell, make_list, split_list

_RATIO = Symbol("q")
_RATIO_MARK = Var("q")  # what that functor decodes to: no user's functor is a variable
_TOKEN = re.compile(r"[-\w]+\(?|\[\]|[\[\]|)]")


class _Values(dict[str, Term]):
    """The term for each code, and for each numeral that has been met."""

    def __missing__(self, text: str) -> Term:
        value = self[text] = parse_exact(text)
        return value


class Codes:
    def __init__(self) -> None:
        self._codes: dict[Term, Term] = {NIL: NIL}
        self._values = _Values({"[]": NIL, _RATIO.name: _RATIO_MARK})
        self._nil_functor = self._new_code(NIL)  # [] stays itself only as the empty list

    def encode(self, term: Term) -> Term:
        if type(term) is int or type(term) is Var:
            return term
        code = self._codes.get(term)
        if code is None:
            code = self._codes[term] = self._new_code(term)
        return code

    def _new_code(self, term: Term) -> Term:
        if isinstance(term, Fraction):
            return Compound(_RATIO, (term.numerator, term.denominator))
        if is_list_cell(term):
            items, tail = split_list(term)
            return make_list([self.encode(item) for item in items], self.encode(tail))
        if isinstance(term, Compound):
            functor = self._nil_functor if term.functor is NIL else self.encode(term.functor)
            return Compound(functor, tuple([self.encode(arg) for arg in term.args]))
        name = f"c{len(self._values)}"
        self._values[name] = term
        return Symbol(name)

    def reply(self, value: Term) -> str:
        """The text of a ground term, encoded."""
        return _text(self.encode(value))

    def decode(self, text: str) -> Term:
        """The term that the driver wrote."""
        values = self._values
        # For each open bracket: the functor, CONS for a list, or None after the bar of a list.
        openers: list[Term | None] = []
        outer: list[list[Term]] = []
        items: list[Term] = []
        for token in _TOKEN.findall(text):
            if token == "[" or token[-1] == "(":
                openers.append(CONS if token == "[" else values[token[:-1]])
                outer.append(items)
                items = []
            elif token == "|":
                openers[-1] = None
            elif token in (")", "]"):
                term = _closed(openers.pop(), items, token)
                items = outer.pop()
                items.append(term)
            else:
                items.append(values[token])
        return items[0]

    def items(self, text: str) -> Iterable[Term]:
        """The items of a list that the driver wrote."""
        if text == "[]" or "(" in text or "[" in text[1:]:
            return split_list(self.decode(text))[0]
        return map(self._values.__getitem__, text[1:-1].split(","))


def _closed(opener: Term | None, items: list[Term], bracket: str) -> Term:
    if opener is None:
        return make_list(items[:-1], items[-1])
    if bracket == "]":
        return make_list(items)
    match items:
        case [int(numerator), int(denominator)] if opener is _RATIO_MARK:
            return Fraction(numerator, denominator)
    return Compound(opener, tuple(items))


def _text(code: Term) -> str:
    if isinstance(code, int):
        return integer_text(code)
    if is_list_cell(code):
        items, tail = split_list(code)
        return f"[{','.join([_text(item) for item in items])}|{_text(tail)}]"
    if isinstance(code, Compound):
        return f"{_text(code.functor)}({','.join([_text(arg) for arg in code.args])})"
    assert isinstance(code, Symbol)
    return code.name


class EncodedRows(Collection[Row]):
    """Rows that are decoded when they are first looked at, which counting them does not do."""

    def __init__(self, codes: Codes, text: str, arity: int, count: int) -> None:
        self._codes, self._text, self._arity, self._count = codes, text, arity, count

    @cached_property
    def _rows(self) -> list[Row]:
        if not self._arity:
            return [()]
        cells = iter(self._codes.items(self._text))
        return list(zip(*repeat(cells, self._arity), strict=True))

    @cached_property
    def _set(self) -> frozenset[Row]:
        return frozenset(self._rows)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __contains__(self, row: object) -> bool:
        return row in self._set
