"""Terms and literals of clingo's syntax tree, in our model."""

import re

import clingo
from clingo.ast import AST, ASTType, BinaryOperator, ComparisonOperator, Sign, UnaryOperator

from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Expression,
    Formula,
    Naf,
    Operation,
    Or,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.formulas import FALSE, TRUE, conjoin, disjoin, not_not
from sweethub.model.names import FreshVariables
from sweethub.model.numbers import parse_exact
from sweethub.model.procedures import Relation
from sweethub.model.traversal import subformulas

from . import builtins as asp
from . import notes
from .plain import Legend
from .scanner import StatementError, Tokens
from .spelling import COMPUTED, ENUMERATED, VARIABLE, read_function, read_string

_BINARY = {
    BinaryOperator.Plus: arithmetic.ADD,
    BinaryOperator.Minus: arithmetic.SUBTRACT,
    BinaryOperator.Multiplication: arithmetic.MULTIPLY,
    BinaryOperator.Division: arithmetic.QUOTIENT,
    BinaryOperator.Modulo: arithmetic.REMAINDER,
    BinaryOperator.Power: asp.POWER,
    BinaryOperator.And: arithmetic.BIT_AND,
    BinaryOperator.Or: arithmetic.BIT_OR,
    BinaryOperator.XOr: arithmetic.BIT_XOR,
}
_UNARY = {
    UnaryOperator.Minus: asp.OPPOSITE,
    UnaryOperator.Negation: arithmetic.BIT_NOT,
    UnaryOperator.Absolute: arithmetic.ABS,
}
_OPERATORS = {
    ComparisonOperator.Equal: "=",
    ComparisonOperator.NotEqual: "!=",
    ComparisonOperator.LessThan: "<",
    ComparisonOperator.LessEqual: "<=",
    ComparisonOperator.GreaterThan: ">",
    ComparisonOperator.GreaterEqual: ">=",
}
_VARIABLE = re.compile(VARIABLE)


def operator_of(guard: AST) -> str:
    return _OPERATORS[ComparisonOperator(guard.comparison)]


def _relation(guard: AST, negated: bool) -> Relation:
    operator = operator_of(guard)
    return asp.RELATIONS[asp.COMPLEMENTS[operator] if negated else operator]


def _is_interval(formula: Formula) -> bool:
    return isinstance(formula, Builtin) and formula.relation is comparison.BETWEEN


class Words:
    """What clingo's syntax tree lacks of a statement. The variants of its pools share this."""

    def __init__(self, tokens: Tokens, shift: int) -> None:
        """Column 1 of what clingo parsed is at the offset ``shift`` + 1 of the file."""
        self._shift = shift
        self._word_at = dict(zip(tokens.offsets, tokens.words, strict=True))
        self.has_long_number = any(w[0].isdigit() and len(w) > 9 for w in tokens.words)
        self.variables = {Var(word) for word in tokens.words if _VARIABLE.fullmatch(word)}

    def offset_of(self, node: AST) -> int:
        return self._shift + int(node.location.begin.column)

    def word_of(self, node: AST) -> str:
        # A term in brackets keeps its own place.
        return self._word_at[self.offset_of(node)]


class Expressions:
    """Arithmetic and intervals leave the terms they stand in, and collect in ``conditions``."""

    def __init__(self, words: Words, legend: Legend) -> None:
        self._words, self._legend = words, legend
        self.fresh = FreshVariables(words.variables)
        self.conditions: list[Formula] = []

    def refusal(self, code: str, message: str, node: AST) -> StatementError:
        return StatementError(message, self._words.offset_of(node), code)

    def take_conditions(self) -> list[Formula]:
        taken, self.conditions = self.conditions, []
        return taken

    def term(self, node: AST) -> Term:
        return self.named(self.expression(node))

    def named(self, expression: Expression) -> Term:
        if not isinstance(expression, Operation):
            return expression
        value = self.fresh(COMPUTED)
        self.conditions.append(Builtin(comparison.UNIFY, (value, expression)))
        return value

    def expression(self, node: AST) -> Expression:
        match node.ast_type:
            case ASTType.Variable:
                return self.fresh() if node.name == "_" else Var(node.name)
            case ASTType.SymbolicTerm:
                return self._constant(node)
            case ASTType.Function:
                return self._function(node)
            case ASTType.Interval:
                return self._member(self.fresh(ENUMERATED), node)
            case ASTType.BinaryOperation:
                args = (self.expression(node.left), self.expression(node.right))
                return Operation(_BINARY[BinaryOperator(node.operator_type)], args)
        function = _UNARY[UnaryOperator(node.operator_type)]
        argument = self.expression(node.argument)
        if function is asp.OPPOSITE and isinstance(argument, int | Symbol | Compound):
            opposite = function.apply(argument)
            if opposite is not None:
                if isinstance(argument, Symbol):
                    self.conditions.append(Builtin(notes.HAS_OPPOSITE, (argument,)))
                return opposite
        return Operation(function, (argument,))

    def atom(self, node: AST) -> Atom:
        symbol, neg = node.symbol, False
        while symbol.ast_type is ASTType.UnaryOperation:
            symbol, neg = symbol.argument, not neg
        return Atom(self._legend(symbol.name), tuple(map(self.term, symbol.arguments)), neg)

    def name(self, identifier: str) -> Term:
        return self._legend(identifier)

    def literal(self, node: AST) -> Formula:
        """A literal that is no aggregate."""
        inner, sign = node.atom, node.sign
        if inner.ast_type is ASTType.SymbolicAtom:
            atom = self.atom(inner)
            if sign == Sign.DoubleNegation:
                return not_not(atom)
            return Naf(atom) if sign == Sign.Negation else atom
        test = self._test(node, sign == Sign.Negation)
        if not (isinstance(test, Or) and test.parts):
            return test
        # clingo lets a negated chain hold if it can see before grounding that a term has no value.
        sides = (arg for f in subformulas([test]) if isinstance(f, Builtin) for arg in f.args)
        operations = dict.fromkeys(side for side in sides if isinstance(side, Operation))
        return disjoin([test, *(Builtin(notes.NEVER_DEFINED, (side,)) for side in operations)])

    def violation(self, node: AST) -> Formula:
        """What holds when a literal of a head does not."""
        if node.atom.ast_type is not ASTType.SymbolicAtom:
            return self._test(node, node.sign != Sign.Negation)
        atom = self.atom(node.atom)
        return atom if node.sign == Sign.Negation else Naf(atom)

    def _test(self, node: AST, negated: bool) -> Formula:
        match node.atom.ast_type:
            case ASTType.BooleanConstant:
                return TRUE if bool(node.atom.value) != negated else FALSE
            case ASTType.Comparison:
                return self._comparison(node.atom, negated)
        raise self.refusal("asp-theory", "a theory atom has no counterpart in rules", node)

    def _constant(self, node: AST) -> Term:
        symbol = node.symbol
        match symbol.type:
            case clingo.SymbolType.Number if self._words.has_long_number:
                word = self._words.word_of(node)
                return parse_exact(word) if word.isdigit() else int(word, 0)
            case clingo.SymbolType.Number:
                return int(symbol.number)
            case clingo.SymbolType.String:
                return read_string(self._words.word_of(node))
            case clingo.SymbolType.Function:
                return read_function(symbol.name)
        return asp.INFIMUM if symbol.type == clingo.SymbolType.Infimum else asp.SUPREMUM

    def _function(self, node: AST) -> Term:
        opened = []
        while node.ast_type is ASTType.Function:  # a loop, since a long list nests to the right
            if node.external:
                raise self.refusal(
                    "asp-script", f"@{node.name} calls code, which is never run", node
                )
            if not (arguments := list(node.arguments)):
                term = read_function(node.name)
                break
            opened.append((node.name, [self.term(arg) for arg in arguments[:-1]]))
            node = arguments[-1]
        else:
            term = self.term(node)
        for name, args in reversed(opened):
            term = read_function(name, (*args, term))
        return term

    def _member(self, number: Var, interval: AST) -> Var:
        ends = (self.expression(interval.left), self.expression(interval.right))
        self.conditions.append(Builtin(comparison.BETWEEN, (*ends, number)))
        return number

    def _comparison(self, node: AST, negated: bool) -> Formula:
        guards = list(node.guards)
        if negated and guards[1:]:
            lefts = [node.term, *(guard.term for guard in guards[:-1])]
            return disjoin(map(self._broken_link, lefts, guards))
        left, links = self.expression(node.term), []
        for guard in guards:
            relation = _relation(guard, negated)
            is_interval = guard.term.ast_type is ASTType.Interval
            if (
                is_interval
                and relation is comparison.UNIFY
                and type(left) is Var
                and not guards[1:]
            ):
                self._member(left, guard.term)
                return TRUE
            right = self.expression(guard.term)
            links.append(Builtin(relation, (left, right)))
            left = right
        return conjoin(links)

    def _broken_link(self, left: AST, guard: AST) -> Formula:
        """One link breaks a chain, even if a term of another link has no value."""
        outer = self.take_conditions()
        sides = (self.expression(left), self.expression(guard.term))
        intervals = [c for c in self.conditions if _is_interval(c)]  # each instance is a rule
        own = [condition for condition in self.conditions if not _is_interval(condition)]
        self.conditions = outer + intervals
        return conjoin([*own, Builtin(_relation(guard, negated=True), sides)])
