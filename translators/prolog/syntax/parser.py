"""An operator-precedence parser for one clause. Chains of operators take no recursion."""

from collections.abc import Container
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from sweethub.jobs.context import Context
from sweethub.model import Compound, Double, Row, Source, Symbol, Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, make_list

from ...common.parsing import Cursor, ParseError, Token
from ..name_table import NameTable
from .operators import MOST, Operator, Operators
from .tokens import LEXER, NUMBERS, clause_tokens

_CURLY = Symbol("{}")
_NAMES = ("name", "quoted")
_SIMPLE = frozenset({*_NAMES, "variable", "integer", "string"})
_AFTER_A_TERM = frozenset({")", "]", "}", ",", "|", "end"})
_CLASH = "the operators' priorities clash"


class TooDeepError(Exception):
    """The brackets of a clause are nested beyond the limit."""


@dataclass
class Syntax:
    """What a file's directives can change about how the rest of it is read."""

    nesting: int
    operators: Operators = field(default_factory=Operators)
    double_quotes: str = "string"
    short_atoms: NameTable = field(default_factory=NameTable)


class ParsedClause(NamedTuple):
    """One of these stays for each clause of a program, so it holds no more than it must."""

    term: Term
    offsets: dict[Term, int]  # where each atom and compound term first stands, within the clause
    end: int = 0
    decimals: tuple[Term, ...] = ()  # the numbers that are written with a point
    bracketed: Container[Term] = ()  # the compound terms that stand in round brackets


class Parsed:
    """What the pickles of earlier releases call a `ParsedClause`. Its offsets are in the file."""

    def __new__(cls, *fields: Any) -> Any:
        term, offsets, _, decimals, end, *bracketed = fields
        start = min(offsets.values(), default=0)
        within = {part: offset - start for part, offset in offsets.items()}
        return ParsedClause(term, within, end, tuple(decimals), *bracketed)


# An operator that still lacks its right operand, with its name and its left operand if it has one.
_Pending: TypeAlias = tuple[Token, Operator, Term | None]


class _Atoms(dict[str, Symbol]):
    def __init__(self, short_atoms: NameTable) -> None:
        self._short_atoms = short_atoms

    def __missing__(self, name: str) -> Symbol:
        atom = self[name] = Symbol(self._short_atoms.expanded(name))
        return atom


class _Variables(dict[str, Var]):
    def __missing__(self, name: str) -> Var:
        variable = self[name] = Var(name)
        return variable


class ClauseParser(Cursor):
    def __init__(self, source: Source, context: Context, syntax: Syntax) -> None:
        super().__init__(LEXER, source, context)
        self.most_depth = syntax.nesting + 2  # the clause and its arguments are no nesting
        self._syntax, self._operators = syntax, syntax.operators
        self._atoms, self._variables = _Atoms(syntax.short_atoms), _Variables()

    def clause(self, text: str, offset: int) -> ParsedClause:
        tokens, self._values = clause_tokens(text, offset)
        self.load(tokens)
        self._start = offset
        self._offsets: dict[Term, int] = {}
        self._bracketed: set[Term] = set()
        self._fresh: FreshVariables | None = None
        term = self._term()
        if self.kind != "end":
            raise self.expected("an operator or a full stop")
        numbers = tokens if self._values else ()
        decimals = [self._values[token.start] for token in numbers if token.kind == "decimal"]
        return ParsedClause(
            term, self._offsets, self.token.end, tuple(decimals), self._bracketed or ()
        )

    @property
    def fresh(self) -> FreshVariables:
        """The source of new variables for the latest clause."""
        if self._fresh is None:
            self._fresh = FreshVariables(Var(t.text) for t in self.tokens if t.kind == "variable")
        return self._fresh

    def expected(self, wanted: str) -> ParseError:
        is_quoted = self.kind in ("quoted", "string", "codes")
        text = str(self._values[self.token.start]) if is_quoted else self.text
        found = "the end of the clause" if self.kind == "end" else repr(text[:40])
        return self.error(self.expected_message.format(wanted=wanted, found=found))

    def too_deep(self, token: Token) -> Exception:
        return TooDeepError()

    def _close(self, bracket: str) -> None:
        if self.kind != bracket:
            raise self.expected(f"an operator or '{bracket}'")
        self.take()

    def _name(self, token: Token) -> str:
        return str(self._values[token.start]) if token.kind == "quoted" else token.text

    def _term(self, stops: str = "") -> Term:
        """A term up to a closing bracket or one of the ``stops``."""
        pending: list[_Pending] = []
        prefix, postfix = self._operators.prefix, self._operators.postfix
        with self.nested():
            while True:
                while self.text in prefix and (operator := self._prefix_operator()):
                    pending.append((self.take(), operator, None))
                term, priority = self._primary(), 0
                while postfix and (operator := self._postfix_operator()):
                    term = self._reduce(pending, term, priority, operator)
                    term, priority = self._compound(self.take(), (term,)), operator.priority
                operator = self._infix_operator(stops)
                if pending or priority:
                    term = self._reduce(pending, term, priority, operator)
                if operator is None:
                    return term
                pending.append((self.take(), operator, term))

    def _arguments(self) -> Row:
        """Those in the brackets ahead. Most are one token, and need no search for operators."""
        args: list[Term] = []
        tokens, index = self.tokens, self.index + 1
        if tokens[index].kind == ")":
            self.seek(index + 1)
            return ()
        while True:
            token = tokens[index]
            is_alone = token.kind in _SIMPLE and tokens[index + 1].kind in (",", ")")
            if is_alone and token.kind == "variable" and token.text != "_":
                args.append(self._variables[token.text])
                index += 1
            else:
                self.seek(index)
                args.append(self._primary() if is_alone else self._term(stops=","))
                index = self.index
            if tokens[index].kind == ")":
                self.seek(index + 1)
                return tuple(args)
            if tokens[index].kind != ",":
                raise self.expected("an operator or ')'")
            index += 1

    def _element(self) -> Term:
        return self._term(stops=",|")

    def _reduce(
        self, pending: list[_Pending], term: Term, priority: int, following: Operator | None
    ) -> Term:
        """Apply the pending operators that bind more tightly than the following one."""
        most = following.left if following else MOST
        while pending and pending[-1][1].priority <= most:
            name, operator, left = pending.pop()
            if priority > operator.right and left is not None:
                raise ParseError(name.start, _CLASH)
            term = self._compound(name, (term,) if left is None else (left, term))
            priority = operator.priority
        if priority > most:
            raise self.error(_CLASH)
        return term

    def _opens_arguments(self, ahead: int) -> bool:
        after = self.peek(ahead + 1)
        return after.kind == "(" and after.start == self.peek(ahead).end

    def _is_signed_number(self) -> bool:
        if self.text not in ("-", "+"):
            return False
        return self.peek(1).kind in NUMBERS and self.peek(1).start == self.token.end

    def _term_follows(self) -> bool:
        """Whether a term starts after the next token."""
        token = self.peek(1)
        if token.kind != "name" or token.text not in self._operators.infix:
            return token.kind not in _AFTER_A_TERM
        return (
            token.text in self._operators.prefix
            or self._opens_arguments(1)
            or self.peek(2).kind in _AFTER_A_TERM
        )

    def _prefix_operator(self) -> Operator | None:
        operator = self._operators.prefix.get(self.text) if self.kind == "name" else None
        if operator is None or self._opens_arguments(0) or self._is_signed_number():
            return None
        return operator if self._term_follows() else None

    def _postfix_operator(self) -> Operator | None:
        if self.kind not in _NAMES:
            return None
        name = self._name(self.token)
        operator = self._operators.postfix.get(name)
        if operator and name in self._operators.infix:
            return None if self._term_follows() else operator
        return operator

    def _infix_operator(self, stops: str) -> Operator | None:
        if self.kind == "name":
            return self._operators.infix.get(self.text)
        if self.kind in (",", "|"):
            return None if self.text in stops else self._operators.infix.get(self.text)
        if self.kind == "quoted" and (name := self._name(self.token)) not in ",|":
            return self._operators.infix.get(name)
        return None

    def _primary(self) -> Term:
        kind, text = self.kind, self.text
        if kind == "variable":
            self.take()
            return self.fresh() if text == "_" else self._variables[text]
        if text in ("-", "+") and self._is_signed_number():
            return _signed(self.take().text, self._values[self.take().start])
        if kind in _NAMES:
            return self._named(self.take())
        if kind in _AFTER_A_TERM:
            raise self.expected("a term")
        token = self.take()
        match kind:
            case "string":
                return _quoted_text(str(self._values[token.start]), self._syntax.double_quotes)
            case "codes":
                return _quoted_text(str(self._values[token.start]), "codes")
            case "(" | "[" | "{":
                return self._in_brackets(token)
        return self._values[token.start]

    def _named(self, name: Token) -> Term:
        if self.kind != "(" or self.token.start != self.taken_end:
            symbol = self._atoms[self._name(name)]
            self._offsets.setdefault(symbol, name.start - self._start)
            return symbol
        return self._compound(name, self._arguments())

    def _in_brackets(self, bracket: Token) -> Term:
        if bracket.text == "[":
            if self.accept("]"):
                return self._named(Token("name", NIL.name, bracket.start))
            items = self.separated(self._element)
            tail = self._element() if self.accept("|") else NIL
            self._close("]")
            return make_list(items, tail)
        if bracket.text == "{" and self.accept("}"):
            return self._named(Token("name", _CURLY.name, bracket.start))
        inner = self._term()
        self._close(self.brackets[bracket.text])
        if bracket.text == "(" and isinstance(inner, Compound):
            self._bracketed.add(inner)
        return inner if bracket.text == "(" else Compound(_CURLY, (inner,))

    def _compound(self, name: Token, args: tuple[Term, ...]) -> Term:
        text = self._name(name) if name.kind == "quoted" else name.text
        term = Compound(self._atoms[text], args)
        self._offsets.setdefault(term, name.start - self._start)
        return term


def _signed(sign: str, number: Term) -> Term:
    if sign == "-" and isinstance(number, Double):
        return Double(-number.value)
    return -number if sign == "-" and isinstance(number, int | Fraction) else number


def _quoted_text(text: str, meaning: str) -> Term:
    if meaning == "codes":
        return make_list(map(ord, text))
    if meaning == "chars":
        return make_list(map(Symbol, text))
    return Symbol(text) if meaning == "atom" else text
