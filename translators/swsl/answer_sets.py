"""Parsing what answer set programs have. Each is a word and braces, as in ``choose{a; b}``."""

from collections.abc import Callable

from sweethub.model import (
    AggregateAtom,
    Atom,
    Body,
    Choice,
    Conditional,
    Disjunction,
    External,
    Formula,
    Guard,
    Term,
)
from sweethub.model.formulas import CONVERSES, conjuncts
from sweethub.model.notation.formulas import SET_WORDS
from sweethub.model.vocabulary import COST

from ..common.parsing import ParseError
from .formulas import AFTER_A_LITERAL, FormulaParser

_FUNCTIONS = {word: function for function, word in SET_WORDS.items()}
_OPERATORS = {operator: operator for operator in CONVERSES} | {"=<": "<="}
_BRACE_OR_END = AFTER_A_LITERAL | {"{"}
_AFTER_A_TUPLE = ("|", ";", "}", ",", "(")


class AnswerSetParser(FormulaParser):
    def _comparison_or_atom(self) -> Formula | None:
        if "{" not in self.later_kinds:
            return super()._comparison_or_atom()
        if self.kind == "name" and self.peek(1).kind == "{":
            match self.text:
                case "each":
                    self.take()
                    return self.bracketed("{", self._conditional_literal)
                case "either":
                    self.take()
                    return Disjunction(self._elements(self._conditional_literal))
                case "external":
                    return self._external()
                case "minimize":
                    return self._cost()
        return self._set() if self._has_set_ahead() else super()._comparison_or_atom()

    def _has_set_ahead(self) -> bool:
        """Whether this literal is a choice or an aggregate atom, perhaps after its first guard."""
        ahead = self.distance_to(_BRACE_OR_END)
        is_at_brace = ahead > 0 and self.peek(ahead).kind == "{"
        return is_at_brace and self.peek(ahead - 1).text in ("choose", *_FUNCTIONS)

    def _set(self) -> Formula:
        guards = []
        is_at_word = self.peek(1).kind == "{" or (self.text, self.peek(2).kind) == ("choose", "{")
        if not is_at_word:
            limit = self.term()
            guards.append(Guard(CONVERSES[self._operator()], limit))
        is_choice = self.accept_word("choose")
        if is_choice and self.kind == "{":
            function = "set"
        elif self.text in _FUNCTIONS:
            function = _FUNCTIONS[self.take().text]
        else:
            raise self.expected("'choose', or an aggregate such as 'countOf'")
        elements = self._elements(lambda: self._set_element(function))
        if self.kind in _OPERATORS:
            guards.append(Guard(self._operator(), self.term()))
        return (Choice if is_choice else AggregateAtom)(function, elements, tuple(guards))

    def _operator(self) -> str:
        if self.kind not in _OPERATORS:
            raise self.expected("a comparison")
        return _OPERATORS[self.take().kind]

    def _elements(self, element: Callable[[], Conditional]) -> tuple[Conditional, ...]:
        self.expect("{")
        elements = [] if self.kind == "}" else self.separated(element, ";")
        self.expect("}", "'|', ';' or '}'")
        return tuple(elements)

    def _conditional_literal(self) -> Conditional:
        literal, computed = self.head()
        return Conditional((*conjuncts(literal), *computed), self._condition())

    def _set_element(self, function: str) -> Conditional:
        outer = self.claims, self.conditions
        self.claims, self.conditions = [], []
        terms: list[Term] = []
        if not (function == "set" or self.kind == "|" or self._at_for()):
            terms = self.separated(self.term)
        computed = [*self.conditions, *self.claims]
        self.claims, self.conditions = outer
        conclusion: Body = ()
        if function == "set" or self.accept_word("for"):
            literal, needed = self.head()
            conclusion, computed = conjuncts(literal), computed + needed
        return Conditional(conclusion, (*self._condition(), *computed), tuple(terms))

    def _at_for(self) -> bool:
        return self.text == "for" and self.peek(1).kind not in _AFTER_A_TUPLE

    def _condition(self) -> Body:
        return self.body() if self.accept("|") else ()

    def _external(self) -> External:
        word = self.take()
        atom, computed = self.bracketed("{", self.head)
        if not isinstance(atom, Atom):
            raise ParseError(word.start, "only an atom can be external")
        self.conditions += computed
        self.expect("=", "'=' and true, false or free")
        return External(atom, self.term())

    def _cost(self) -> Atom:
        self.take()
        weight, *terms = self.bracketed("{", lambda: self.separated(self.term))
        level = self.term() if self.accept_word("at") else 0
        return Atom(COST, (weight, level, *terms))
