"""Terms and predicates as clingo sees them: numbered, so that no text of the user's reaches it.

An integer of 32 bits is itself, any other constant is ``c7``, a function term is the tuple of its
functor and arguments, and a predicate is ``p7``. Equal codes mean equal terms.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from sweethub.analysis.type_inference.values import INT32
from sweethub.model import Compound, Predicate, Row, Term, Var
from sweethub.model.terms import CONS

_TOKEN = re.compile(r"[()]|[^(),]+")


class _Constants(dict[str, Term]):
    def __missing__(self, code: str) -> Term:
        number = self[code] = int(code)
        return number


class Codes(dict[Term, str]):
    """``codes[term]`` is the term's text."""

    def __init__(self) -> None:
        self.constants = _Constants()
        self.predicates: dict[str, Predicate] = {}
        self.has_compounds = False
        self._names: dict[Predicate, str] = {}
        self.list_cell = self[CONS]

    def __missing__(self, term: Term) -> str:
        if type(term) is Compound:
            return self._compound(term)
        if type(term) is Var:
            code = f"V{len(self)}"
        else:
            code = str(term) if type(term) is int and abs(term) <= INT32 else f"c{len(self)}"
            self.constants[code] = term
        self[term] = code
        return code

    def _compound(self, term: Term) -> str:
        self.has_compounds = True
        opened = []
        while type(term) is Compound and term.args:  # a loop, since a long list nests to the right
            opened.append(f"({self.row((term.functor, *term.args[:-1]))},")
            term = term.args[-1]
        last = f"({self[term.functor]},)" if type(term) is Compound else self[term]
        return "".join(opened) + last + ")" * len(opened)

    def row(self, terms: Iterable[Term]) -> str:
        return ",".join(map(self.__getitem__, terms))

    def name(self, predicate: Predicate) -> str:
        if predicate not in self._names:
            name = self._names[predicate] = f"p{len(self._names)}"
            self.predicates[name] = predicate
        return self._names[predicate]

    def read_row(self, text: str) -> Row:
        """The terms of a list of codes with commas between them."""
        if "(" not in text:
            return tuple(map(self.constants.__getitem__, text.split(","))) if text else ()
        levels: list[list[Term]] = [[]]
        for token in _TOKEN.findall(text):
            if token == "(":
                levels.append([])
            elif token == ")":
                functor, *args = levels.pop()
                levels[-1].append(Compound(functor, tuple(args)))
            else:
                levels[-1].append(self.constants[token])
        return tuple(levels[0])


class Rows(Collection[Row]):
    """Rows that stay text until they are looked at, so that counting them costs nothing."""

    _ARGUMENTS = re.compile(r"p\d+\(?([^ \n]*?)\)?(?= |$)", re.MULTILINE)

    def __init__(self, codes: Codes) -> None:
        self._codes = codes
        self.texts: list[str] = []  # atoms of one predicate, among other words without a "p"

    def __len__(self) -> int:
        return sum(text.count("p") for text in self.texts)

    def __iter__(self) -> Iterator[Row]:
        for text in self.texts:
            yield from map(self._codes.read_row, self._ARGUMENTS.findall(text))

    def __contains__(self, row: object) -> bool:
        return row in self._members

    @cached_property
    def _members(self) -> frozenset[Row]:
        return frozenset(self)


class Tables(dict[Predicate, Rows]):
    """Atoms from clingo, sorted by predicate."""

    def __init__(self, codes: Codes) -> None:
        self._codes = codes

    def add_run(self, name: str, text: str) -> None:
        predicate = self._codes.predicates[name]
        if predicate not in self:
            self[predicate] = Rows(self._codes)
        self[predicate].texts.append(text)

    def add_atoms(self, atoms: Iterable[str]) -> None:
        by_name: dict[str, list[str]] = {}
        for atom in atoms:
            by_name.setdefault(atom.partition("(")[0], []).append(atom)
        for name, run in by_name.items():
            self.add_run(name, " ".join(run))
