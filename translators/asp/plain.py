"""The fast way to read statements that have only atoms, ``not`` and terms without operators.

Walking clingo's syntax tree from Python is ten times slower. A flat statement, without nested
terms, takes one regular expression; the others take `PlainParser`.
"""

import re
from collections.abc import Mapping

from sweethub.model import Atom, Constraint, Formula, Iri, Naf, Origin, Rule, Symbol, Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.numbers import parse_exact

from .scanner import BLANK
from .spelling import IDENTIFIER, STRING, VARIABLE, read_function, read_name, read_string

_INTEGER = r"0|[1-9][0-9]*"
_WRAPPED = rf"_[a-z]+\({STRING}(?:,{STRING})?\)"
_ARGUMENT = rf"{_WRAPPED}|(?!not[^\w']){IDENTIFIER}|-?(?:{_INTEGER})|{STRING}"
_BETWEEN = r"(?:, ?|\s*+;\s*+)"  # a semicolon starts the arguments of another fact

ARGUMENT = re.compile(_ARGUMENT)
POOLED_ROW = re.compile(rf"(?:{_ARGUMENT})(?>, ?(?:{_ARGUMENT}))*+")
FLAT_FACT = re.compile(
    rf"{BLANK}(-?(?!not[^\w']){IDENTIFIER})"
    rf"\(((?:{_ARGUMENT})(?>{_BETWEEN}(?:{_ARGUMENT}))*+)\)\.(?!\.)"
)
_FLAT_ARGUMENT = rf"(?!not[^\w']){IDENTIFIER}|{VARIABLE}|-?(?:{_INTEGER})"
_FLAT_ATOM = (
    rf"-?(?!not[^\w']){IDENTIFIER}(?:\((?:{_FLAT_ARGUMENT})(?>, ?(?:{_FLAT_ARGUMENT}))*+\))?"
)
_FLAT_LITERAL = re.compile(rf"(not )?({_FLAT_ATOM})")
FLAT_RULE = re.compile(
    rf"({_FLAT_ATOM})\s*+:-\s*+((?:not )?{_FLAT_ATOM}(?>,\s*+(?:not )?{_FLAT_ATOM})*+)\.(?!\.)"
)
_STRING = re.compile(STRING)
_WORD = re.compile(
    rf"(?P<name>(?!not$){IDENTIFIER})|(?P<variable>{VARIABLE}|_)|(?P<integer>{_INTEGER})"
    rf"|(?P<string>{STRING})"
)


class Constants(dict[str, Term]):
    """The term for each text that `ARGUMENT` matches."""

    def __missing__(self, text: str) -> Term:
        word = text.strip(" ")
        term: Term
        if word[0] == '"':
            term = read_string(word)
        elif word[-1] == ")":
            strings = tuple(map(read_string, _STRING.findall(word)))
            term = read_function(word.partition("(")[0], strings)
        else:
            term = parse_exact(word) if word[0] in "-0123456789" else read_function(word)
        self[text] = term
        return term


class Legend:
    """What the identifiers of a file's predicates stand for."""

    def __init__(self) -> None:
        self.names: dict[str, Symbol | Iri] = {}

    def __call__(self, name: str) -> Symbol | Iri:
        return self.names.get(name) or read_name(name)


class FlatAtoms(dict[str, Atom]):
    """The atom for each text in a `FLAT_RULE`. Generated programs repeat the same few."""

    def __init__(self, constants: Constants, legend: Legend) -> None:
        self._constants, self._legend = constants, legend

    def __missing__(self, text: str) -> Atom:
        name, _, rest = text.removeprefix("-").partition("(")
        words = rest[:-1].replace(" ", "").split(",") if rest else ()
        args = [Var(w) if w.lstrip("_'")[0].isupper() else self._constants[w] for w in words]
        atom = self[text] = Atom(self._legend(name), tuple(args), text[0] == "-")
        return atom

    def rule(self, match: re.Match[str], origin: Origin) -> Rule:
        literals = _FLAT_LITERAL.findall(match[2])
        body = [Naf(self[text]) if negated else self[text] for negated, text in literals]
        return Rule(self[match[1]], tuple(body), origin=origin)


class NotPlainError(Exception):
    pass


class PlainParser:
    def __init__(self, words: list[str], constants: Mapping[str, Term], legend: Legend) -> None:
        self._words = [*words, ""]
        self._constants, self._legend = constants, legend
        self._position = 0
        self._fresh = FreshVariables()  # no ASP variable has a name like theirs

    def rule(self, origin: Origin) -> Rule | Constraint:
        head = None if self._words[0] == ":-" else self._atom()
        body: list[Formula] = []
        while self._accept("," if body else ":-"):
            body.append(Naf(self._atom()) if self._accept("not") else self._atom())
        if self._words[self._position :] != [".", ""]:
            raise NotPlainError
        if head is None:
            return Constraint(tuple(body), origin=origin)
        return Rule(head, tuple(body), origin=origin)

    def term(self) -> Term:
        """Without recursion, since a list is as deep as it is long."""
        opened: list[tuple[str, list[Term]]] = []
        while True:
            negative = self._accept("-")
            kind, word = self._next()
            if kind == "name" and not negative and self._accept("("):
                opened.append((word, []))
                continue
            if negative and kind != "integer":
                raise NotPlainError
            if kind == "variable":
                term: Term = self._fresh() if word == "_" else Var(word)
            else:
                term = self._constants["-" + word if negative else word]
            while opened and self._accept(")"):
                name, args = opened.pop()
                term = read_function(name, (*args, term))
            if not opened:
                return term
            opened[-1][1].append(term)
            if not self._accept(","):
                raise NotPlainError

    def _atom(self) -> Atom:
        neg = self._accept("-")
        kind, name = self._next()
        args: list[Term] = []
        while self._accept("," if args else "("):
            args.append(self.term())
        if kind != "name" or (args and not self._accept(")")):
            raise NotPlainError
        return Atom(self._legend(name), tuple(args), neg)

    def _accept(self, word: str) -> bool:
        found = self._words[self._position] == word
        self._position += found
        return found

    def _next(self) -> tuple[str, str]:
        word = self._words[self._position]
        match = _WORD.fullmatch(word)
        if not (match and match.lastgroup):
            raise NotPlainError
        self._position += 1
        return match.lastgroup, word
