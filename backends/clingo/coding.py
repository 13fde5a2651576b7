"""Terms and predicates as clingo sees them: numbered, so that no text of the user's reaches it.

An integer of 32 bits is itself, any other number is ``n7``, and any other constant is ``c7``. A
function term is the tuple of its functor and arguments, and a predicate is ``p7``. Equal codes mean
equal terms.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import cached_property

from sweethub.analysis.type_inference.values import INT32
from sweethub.model import Compound, Double, Predicate, Row, Term, Var
from sweethub.model.terms import CONS

from .asp_language import builtins as asp

_TOKEN = re.compile(r"-?\(|\)|[^(),]+")


class _Constants(dict[str, Term]):
    def __missing__(self, code: str) -> Term:
        is_signed = code.startswith("-c")
        term = self[code] = Compound(asp.MINUS, (self[code[1:]],)) if is_signed else int(code)
        return term


class Codes(dict[Term, str]):
    """``codes[term]`` is the term's text.

    Given the ``ordered`` names and strings, codes sort as their terms do in ASP. A string's code is
    then a string, and the code of ``-a`` has a minus.
    """

    def __init__(self, ordered: Iterable[Term] | None = None) -> None:
        self.is_ordered = ordered is not None
        self.constants = _Constants({"#inf": asp.INFIMUM, "#sup": asp.SUPREMUM})
        for number, term in enumerate(ordered or ()):
            self.constants[f'"{number:09}"' if isinstance(term, str) else f"c{number:09}"] = term
        self.update((term, code) for code, term in self.constants.items())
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
            is_small = type(term) is int and abs(term) <= INT32
            letter = "n" if isinstance(term, int | Fraction | Double) else "c"
            code = str(term) if is_small else f"{letter}{len(self)}"
            self.constants[code] = term
        self[term] = code
        return code

    def _compound(self, term: Term) -> str:
        self.has_compounds = True
        opened, depth = [], 0
        while type(term) is Compound and term.args:  # a loop, since a long list nests to the right
            if self.is_ordered and term.functor is asp.MINUS:
                opened.append("-")
            else:
                opened.append(f"({self.row((term.functor, *term.args[:-1]))},")
                depth += 1
            term = term.args[-1]
        last = f"({self[term.functor]},)" if type(term) is Compound else self[term]
        return "".join(opened) + last + ")" * depth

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
        openers: list[str] = []
        for token in _TOKEN.findall(text):
            if token[-1] == "(":
                levels.append([])
                openers.append(token)
            elif token == ")":
                functor, *args = levels.pop()
                term = Compound(functor, tuple(args))
                levels[-1].append(term if openers.pop() == "(" else Compound(asp.MINUS, (term,)))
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
        return sum(text.count("p") - text.count("#sup") for text in self.texts)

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
