"""Rules of clingo's syntax tree, in our model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from clingo.ast import AST, AggregateFunction, ASTType, Sign

from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Naf,
    Origin,
    Row,
    Rule,
    Statement,
    Var,
)
from sweethub.model.builtins import comparison
from sweethub.model.formulas import FALSE, conjoin, conjuncts, disjoin
from sweethub.model.procedures import Relation
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import variables

from . import builtins as asp
from . import notes
from .choices import choice_rules
from .equations import solve_equations
from .expressions import Expressions, relation_of
from .orders import IS_NUMBER

_FUNCTIONS = {
    AggregateFunction.Count: "count",
    AggregateFunction.Sum: "sum",
    AggregateFunction.SumPlus: "sum",
    AggregateFunction.Min: notes.LEAST,
    AggregateFunction.Max: notes.GREATEST,
}
_CONVERSE = {
    asp.BEFORE: asp.AFTER,
    asp.AFTER: asp.BEFORE,
    asp.BEFORE_OR_SAME: asp.AFTER_OR_SAME,
    asp.AFTER_OR_SAME: asp.BEFORE_OR_SAME,
}
_AGGREGATES = (ASTType.Aggregate, ASTType.BodyAggregate)

Guards = list[tuple[Relation, Expression]]


@dataclass(frozen=True)
class _Element:
    """The tuple ``terms`` is in the set when ``literal`` and the ``condition`` hold."""

    terms: Row
    condition: Body
    literal: Formula | None = None

    @property
    def body(self) -> Body:
        return conjuncts(And((*filter(None, [self.literal]), *self.condition)))


class RuleReader:
    """Reads one statement. Its global variables come first, since all others are local."""

    def __init__(self, expressions: Expressions, origin: Origin) -> None:
        self._read, self._origin = expressions, origin

    def rule(self, node: AST) -> Iterator[Statement]:
        head = node.head
        if head.ast_type is ASTType.Disjunction:
            message = "a disjunction, or a condition, in a head has no counterpart in rules"
            raise self._read.refusal("asp-disjunction", message, head)
        if head.ast_type is ASTType.TheoryAtom:
            raise self._read.refusal(
                "asp-theory", "a theory atom has no counterpart in rules", head
            )
        if head.ast_type is not ASTType.Literal:
            yield from self._choice(head, node.body)
        elif head.sign == Sign.NoSign and head.atom.ast_type is ASTType.SymbolicAtom:
            yield self.rule_for(self._read.atom(head.atom), node.body)
        else:
            violated = self._read.literal(head, negated=True)
            yield Constraint(self.body(node.body, [violated]), origin=self._origin)

    def rule_for(self, head: Atom, body: Iterable[AST]) -> Rule:
        return Rule(head, self.body(body), origin=self._origin)

    def body(self, nodes: Iterable[AST], given: Sequence[Formula] = ()) -> Body:
        last = self._read.take_conditions()
        literals = list(given)
        later: list[tuple[AST, Guards]] = []
        for node in nodes:
            if node.ast_type is ASTType.ConditionalLiteral:
                later.append((node, []))
            elif node.atom.ast_type in _AGGREGATES:
                later.append((node, self._guards(node.atom, node.sign == Sign.Negation)))
            else:
                literals.append(self._read.literal(node))
            literals += self._read.take_conditions()
        for node, guards in later:
            if node.ast_type is ASTType.ConditionalLiteral:
                literals.append(self._conditional(node))
            else:
                elements = self._elements(node.atom)
                literals += self._tested(node.atom, elements, guards, node.sign == Sign.Negation)
        body = conjuncts(And((*literals, *last)))
        results = scope_variables(literal for literal in body if isinstance(literal, Aggregate))
        return solve_equations(body, set(results))

    def _choice(self, head: AST, nodes: Iterable[AST]) -> Iterator[Statement]:
        guards = self._guards(head, negated=True)
        body = self.body(nodes)
        elements = self._elements(head)
        for element in elements:
            if isinstance(element.literal, Atom):
                yield from choice_rules(element.literal, body + element.condition, self._origin)
        if guards:
            violated = self._tested(head, elements, guards, negated=True)
            yield Constraint((*body, *violated), origin=self._origin)

    def _guards(self, node: AST, negated: bool) -> Guards:
        """How the aggregate's value compares with each bound."""
        guards: Guards = []
        if node.left_guard is not None:
            relation = relation_of(node.left_guard, negated)
            guards.append(
                (_CONVERSE.get(relation, relation), self._read.term(node.left_guard.term))
            )
        if node.right_guard is not None:
            relation = relation_of(node.right_guard, negated)
            guards.append((relation, self._read.term(node.right_guard.term)))
        return guards

    def _condition(self, nodes: Iterable[AST]) -> Body:
        literals = [self._read.literal(node) for node in nodes]
        return conjuncts(And((*literals, *self._read.take_conditions())))

    def _solved(self, body: Body) -> Body:
        return solve_equations(body, self._read.outer_variables)

    def _conditional(self, node: AST) -> Formula:
        self._read.enter_element()
        condition = self._solved(self._condition(node.condition))
        outer = self._read.outer_variables
        local = tuple(v for v in scope_variables(condition) if v not in outer)
        conclusion = conjoin(self._condition([node.literal]))
        if conclusion == FALSE:
            single = len(condition) == 1 and isinstance(condition[0], Atom | Builtin)
            return Naf(condition[0] if single else Exists(local, conjoin(condition)))
        if own := tuple(v for v in scope_variables([conclusion]) if v not in {*outer, *local}):
            solved = solve_equations(conjuncts(conclusion), {*outer, *local})
            conclusion = Exists(own, conjoin(solved))
        implication = Implies(conjoin(condition), conclusion)
        return Forall(local, implication) if local else implication

    def _elements(self, aggregate: AST) -> list[_Element]:
        elements = []
        for node in aggregate.elements:
            self._read.enter_element()
            is_set = node.ast_type is ASTType.ConditionalLiteral
            terms = () if is_set else tuple(map(self._read.term, node.terms))
            if node.ast_type is ASTType.BodyAggregateElement:
                elements.append(_Element(terms, self._solved(self._condition(node.condition))))
                continue
            conditional = node if is_set else node.condition
            literal = self._read.literal(conditional.literal)
            elements.append(
                _Element(terms, self._solved(self._condition(conditional.condition)), literal)
            )
        if aggregate.ast_type is ASTType.Aggregate:
            return _counting_literals(elements)
        if AggregateFunction(aggregate.function) is AggregateFunction.Count:
            return elements
        return [_weighed(e, AggregateFunction(aggregate.function)) for e in elements if e.terms]

    def _tested(
        self, node: AST, elements: list[_Element], guards: Guards, negated: bool
    ) -> list[Formula]:
        """The aggregate with all its guards, or, ``negated``, with one of its negated guards."""
        is_set = node.ast_type is ASTType.Aggregate
        function = "count" if is_set else _FUNCTIONS[AggregateFunction(node.function)]
        terms, body = self._one_element(elements)
        body = self._solved(body)
        match guards:
            case [(comparison.UNIFY, Var() as result)]:
                return [Aggregate(function, result, terms, body)]
        result = self._read.fresh("N")
        tests = [Builtin(relation, (result, limit)) for relation, limit in guards]
        aggregate = Aggregate(function, result, terms, body)
        return [aggregate, *([disjoin(tests)] if negated else tests)]

    def _one_element(self, elements: list[_Element]) -> tuple[Row, Body]:
        """Our aggregates have one tuple and one body, so several elements are alternatives."""
        rows = [element.terms or (asp.TUPLE,) for element in elements]
        if len(elements) <= 1:
            return (rows[0], elements[0].body) if elements else ((0,), (FALSE,))
        if len({len(element.terms) for element in elements}) > 1:
            rows = [
                (row[0], Compound(asp.TUPLE, (len(element.terms), *row[1:])))
                for row, element in zip(rows, elements, strict=True)
            ]
        terms = tuple(self._read.fresh("T") for _ in rows[0])
        alternatives = []
        for row, element in zip(rows, elements, strict=True):
            named = [Builtin(comparison.UNIFY, pair) for pair in zip(terms, row, strict=True)]
            alternatives.append(conjoin((*self._solved(element.body), *named)))
        return terms, (disjoin(alternatives),)


def _counting_literals(elements: list[_Element]) -> list[_Element]:
    """A set such as ``{p(X) : q(X); not r}`` counts its distinct literals that hold."""
    keys = [_literal_key(element, index) for index, element in enumerate(elements)]
    kinds = list(dict.fromkeys(kind for kind, _ in keys))
    if len(kinds) == 1:
        return [replace(e, terms=args) for e, (_, args) in zip(elements, keys, strict=True)]
    return [
        replace(element, terms=(kinds.index(kind), *args))
        for element, (kind, args) in zip(elements, keys, strict=True)
    ]


def _literal_key(element: _Element, index: int) -> tuple[object, Row]:
    literal, signs = element.literal, 0
    while isinstance(literal, Naf | Exists):
        literal, signs = literal.formula, signs + 1
    if isinstance(literal, Atom):
        return (signs, literal.predicate), literal.args
    return index, tuple(variables(filter(None, [literal])))


def _weighed(element: _Element, function: AggregateFunction) -> _Element:
    """A sum passes over weights that are not numbers, and #sum+ over those below 1 too."""
    weight = element.terms[0]
    tests: list[Formula] = []
    if function is AggregateFunction.SumPlus:
        tests.append(Builtin(comparison.GREATER, (weight, 0)))
    elif function is AggregateFunction.Sum and not isinstance(weight, int):
        tests.append(Builtin(IS_NUMBER, (weight,)))
    return replace(element, condition=(*element.condition, *tests))
