"""The fast way to read rules that have only atoms, ``not``, comparisons and plain arithmetic.

Walking clingo's syntax tree from Python is ten times slower. A flat statement, without nested
terms, takes one regular expression; the others take `PlainParser`.
"""

import re
from collections.abc import Mapping
from functools import cached_property, lru_cache

from sweethub.model import (
    Atom,
    Builtin,
    Constraint,
    Expression,
    Formula,
    Iri,
    Naf,
    Operation,
    Origin,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.names import FreshVariables
from sweethub.model.numbers import parse_exact
from sweethub.model.procedures import Relation

from .builtins import RELATIONS
from .equations import solve_equations
from .scanner import BLANK, Tokens
from .spelling import COMPUTED, IDENTIFIER, STRING, VARIABLE, read_function, read_name, read_string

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
_OPERATORS = {  # each with how tightly it binds
    "+": (0, arithmetic.ADD),
    "-": (0, arithmetic.SUBTRACT),
    "*": (1, arithmetic.MULTIPLY),
    "/": (1, arithmetic.QUOTIENT),
    "\\": (1, arithmetic.REMAINDER),
}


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
    def __init__(self, tokens: Tokens, constants: Mapping[str, Term], legend: Legend) -> None:
        self._words, self._offsets = [*tokens.words, ""], tokens.offsets
        self._constants, self._legend = constants, legend
        self._position = 0
        self._conditions: list[Formula] = []  # the arithmetic that is taken out of an atom

    def rule(self, origin: Origin) -> Rule | Constraint:
        head = None if self._words[0] == ":-" else self._atom()
        for_head, literals = self._take_conditions(), list[Formula]()
        while self._accept("," if literals else ":-"):
            literals += [self._literal(), *self._take_conditions()]
        if self._words[self._position :] != [".", ""]:
            raise NotPlainError
        body = solve_equations((*literals, *for_head), set())
        return Constraint(body, origin=origin) if head is None else Rule(head, body, origin=origin)

    def term(self) -> Term:
        """Without recursion, since a list is as deep as it is long."""
        opened: list[tuple[str, list[Term]]] = []
        words, at = self._words, self._position
        while True:
            word, at = words[at], at + 1
            if (kind := _kind(word)) is None:
                if word != "-" or _kind(words[at]) != "integer":
                    raise NotPlainError
                word, at = word + words[at], at + 1
            if kind == "name" and words[at] == "(":
                opened.append((word, []))
                at += 1
                continue
            if kind == "variable":
                term: Term = self._fresh() if word == "_" else Var(word)
            else:
                term = self._constants[word]
            while opened and words[at] == ")":
                name, args = opened.pop()
                term, at = read_function(name, (*args, term)), at + 1
            if not opened:
                self._position = at
                return term
            if words[at] != ",":
                raise NotPlainError
            opened[-1][1].append(term)
            at += 1

    @cached_property
    def _fresh(self) -> FreshVariables:
        return FreshVariables(Var(word) for word in self._words if word.startswith(COMPUTED))

    def _literal(self) -> Formula:
        if self._accept("not"):
            return Naf(self._atom())
        first = self._words[self._position]
        if first == "-" or _kind(first) == "name":
            return self._atom()
        left, relation = self._expression(), self._relation()
        return Builtin(relation, (left, self._expression()))

    def _relation(self) -> Relation:
        sign, start = self._words[self._position], self._position
        self._position += 1
        if sign and self._words[start + 1] == "=":
            is_joined = self._offsets[start + 1] == self._offsets[start] + 1
            sign, self._position = sign + ("=" if is_joined else " ="), start + 2
        if sign not in RELATIONS:
            raise NotPlainError
        return RELATIONS[sign]

    def _atom(self) -> Atom:
        neg = self._accept("-")
        name = self._words[self._position]
        if _kind(name) != "name":
            raise NotPlainError
        self._position += 1
        args: list[Term] = []
        while self._words[self._position] == ("," if args else "("):
            self._position += 1
            args.append(self._argument())
        if args and not self._accept(")"):
            raise NotPlainError
        return Atom(self._legend(name), tuple(args), neg)

    def _argument(self) -> Term:
        expression = self._expression()
        if not isinstance(expression, Operation):
            return expression
        value = self._fresh(COMPUTED)
        self._conditions.append(Builtin(comparison.UNIFY, (value, expression)))
        return value

    def _expression(self, weakest: int = 0) -> Expression:
        """Operands with the operators between them that bind at least so tightly."""
        if self._words[self._position] == "(":
            self._position += 1
            left = self._expression()
            if not self._accept(")"):
                raise NotPlainError
        else:
            left = self.term()
        while (operator := _OPERATORS.get(self._words[self._position])) and operator[0] >= weakest:
            strength, function = operator
            self._position += 1
            left = Operation(function, (left, self._expression(strength + 1)))
        return left

    def _take_conditions(self) -> list[Formula]:
        taken, self._conditions = self._conditions, []
        return taken

    def _accept(self, word: str) -> bool:
        found = self._words[self._position] == word
        self._position += found
        return found


@lru_cache(maxsize=1024)
def _kind(word: str) -> str | None:
    match = _WORD.fullmatch(word)
    return match.lastgroup if match else None
