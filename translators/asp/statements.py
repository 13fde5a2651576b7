"""Rules of clingo's syntax tree, in our model."""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace

from clingo.ast import AST, AggregateFunction, ASTType, Sign

from sweethub.model import (
    AggregateAtom,
    And,
    Body,
    Builtin,
    Choice,
    Conditional,
    Constraint,
    Disjunction,
    Formula,
    Guard,
    Naf,
    Or,
    Origin,
    Rule,
    Statement,
    Var,
)
from sweethub.model.answer_sets import signed_atom
from sweethub.model.formulas import (
    CONVERSES,
    FALSE,
    TRUE,
    conjoin,
    conjuncts,
    not_not,
    under_not_not,
)
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import map_children, variables

from . import notes
from .equations import solve_equations
from .expressions import Expressions, operator_of
from .sets import with_tuples

_FUNCTIONS = {
    AggregateFunction.Count: "count",
    AggregateFunction.Sum: "sum",
    AggregateFunction.SumPlus: "sum+",
    AggregateFunction.Min: "min",
    AggregateFunction.Max: "max",
}
_AGGREGATES = (ASTType.Aggregate, ASTType.BodyAggregate)


class RuleReader:
    """Reads one statement. What its arithmetic needs joins the body, or the element it is in."""

    def __init__(self, expressions: Expressions, origin: Origin) -> None:
        self._read, self._origin = expressions, origin

    def rule(self, node: AST) -> Statement:
        head = node.head
        match head.ast_type:
            case ASTType.Disjunction:
                return self._disjunction(head, node.body)
            case ASTType.Aggregate | ASTType.HeadAggregate:
                function, elements, guards = self._aggregate(head, in_head=True)
                return self.rule_for(Choice(function, elements, guards), node.body)
            case ASTType.TheoryAtom:
                message = "a theory atom has no counterpart in rules"
                raise self._read.refusal("asp-theory", message, head)
        if head.sign == Sign.NoSign and head.atom.ast_type is ASTType.SymbolicAtom:
            return self.rule_for(self._read.atom(head.atom), node.body)
        return Constraint(self.body(node.body, [self._read.violation(head)]), origin=self._origin)

    def rule_for(self, head: Formula, body: Iterable[AST], given: Sequence[Formula] = ()) -> Rule:
        literals = self.body(body, given)
        return Rule(_solved(head, set(scope_variables(literals))), literals, origin=self._origin)

    def body(self, nodes: Iterable[AST], given: Sequence[Formula] = ()) -> Body:
        last = self._read.take_conditions()
        literals = list(given)
        for node in nodes:
            literals += [self._body_literal(node), *self._read.take_conditions()]
        body = solve_equations(conjuncts(And((*literals, *last))), set())
        shared = set(scope_variables(body))
        return tuple(_solved(literal, shared) for literal in body)

    def _body_literal(self, node: AST) -> Formula:
        if node.ast_type is ASTType.ConditionalLiteral:
            return self._conditional(node, self._read.literal)
        if node.ast_type is not ASTType.Literal or node.atom.ast_type not in _AGGREGATES:
            return self._read.literal(node)
        aggregate = AggregateAtom(*self._aggregate(node.atom, in_head=False))
        if node.sign == Sign.DoubleNegation:
            return not_not(aggregate)
        return Naf(aggregate) if node.sign == Sign.Negation else aggregate

    def _enclosed(self, nodes: Iterable[AST], read: Callable[[AST], Formula]) -> Body:
        """Some literals, then what their arithmetic needs, which is kept from the rule's body."""
        outer = self._read.take_conditions()
        literals = (*map(read, nodes), *self._read.take_conditions())
        self._read.conditions = outer
        return literals

    def _condition(self, nodes: Iterable[AST]) -> Body:
        return conjuncts(And(self._enclosed(nodes, self._read.literal)))

    def _conditional(self, node: AST, read: Callable[[AST], Formula]) -> Formula:
        condition = self._condition(node.condition)
        literal, *computed = self._enclosed([node.literal], read)
        if literal == FALSE:
            return Conditional((FALSE,), condition)
        if isinstance(literal, And) and not computed:  # a chain holds if each link does
            return conjoin(Conditional((link,), condition) for link in literal.parts)
        if isinstance(literal, And | Or) and (literal != TRUE or computed[1:]):
            return Conditional((conjoin([literal, *computed]),), condition)  # see `alternatives`
        return Conditional((*conjuncts(literal), *computed), condition)

    def _disjunction(self, head: AST, body: Iterable[AST]) -> Statement:
        """A comparison concludes nothing, so its opposite joins the body."""
        elements, given = [], []
        for node in head.elements:
            is_atomic = node.literal.atom.ast_type is ASTType.SymbolicAtom
            if is_atomic and node.condition:
                conclusion = self._enclosed([node.literal], self._read.literal)
                kept = tuple(part for part in conclusion if not _is_note(part))
                elements.append(Conditional(kept, self._condition(node.condition)))
            elif is_atomic:
                elements.append(Conditional((self._read.literal(node.literal),)))
            elif node.condition:
                given.append(self._conditional(node, self._read.violation))
            else:
                given.append(self._read.violation(node.literal))
        if not elements:
            return Constraint(self.body(body, given), origin=self._origin)
        return self.rule_for(Disjunction(tuple(elements)), body, given)

    def _aggregate(
        self, node: AST, in_head: bool
    ) -> tuple[str, tuple[Conditional, ...], tuple[Guard, ...]]:
        guards = []
        if left := node.left_guard:
            guards.append(Guard(CONVERSES[operator_of(left)], self._read.term(left.term)))
        if right := node.right_guard:
            guards.append(Guard(operator_of(right), self._read.term(right.term)))
        outer = self._read.take_conditions()
        elements = [self._element(element) for element in node.elements]
        self._read.conditions = outer
        if node.ast_type is not ASTType.Aggregate:
            function = _FUNCTIONS[AggregateFunction(node.function)]
        elif all(signed_atom(element.conclusion[0]) for element in elements):
            function = "set"
        else:
            function, elements = "count", with_tuples(elements)
        if function != "set":
            elements = [_with_atom_alone(element, in_head) for element in elements]
        return function, tuple(elements), tuple(guards)

    def _element(self, node: AST) -> Conditional:
        is_set = node.ast_type is ASTType.ConditionalLiteral
        terms = () if is_set else tuple(map(self._read.term, node.terms))
        if node.ast_type is ASTType.BodyAggregateElement:
            conclusion, nodes = [], node.condition
        else:
            conditional = node if is_set else node.condition
            conclusion, nodes = [self._read.literal(conditional.literal)], conditional.condition
        if conclusion == [TRUE] and self._read.conditions:  # X = 1..3, which is its own interval
            conclusion = [self._read.conditions.pop()]
        condition = conjuncts(And((*self._condition(nodes), *self._read.take_conditions())))
        return Conditional(tuple(conclusion), condition, terms)


def _is_note(formula: Formula) -> bool:
    return isinstance(formula, Builtin) and formula.relation is notes.HAS_OPPOSITE


def _solved(formula: Formula, shared: Set[Var]) -> Formula:
    """The formula, with the equations of its elements solved for their local variables."""
    if isinstance(formula, Conditional) and not under_not_not(formula):
        condition = solve_equations(formula.condition, shared)
        known = {*shared, *scope_variables(condition)}
        if formula.atom and not known.issuperset(variables(formula.conclusion)):
            solved = solve_equations(formula.conclusion, known)
            if solved != formula.conclusion:
                return Conditional((And(solved),), condition)
        return replace(formula, condition=condition)
    if isinstance(formula, AggregateAtom):
        elements = []
        for element in formula.elements:
            solved = solve_equations(element.conclusion + element.condition, shared)
            elements.append(replace(element, condition=solved[len(element.conclusion) :]))
        return replace(formula, elements=tuple(elements))
    return map_children(formula, lambda child: _solved(child, shared))


def _with_atom_alone(element: Conditional, in_head: bool) -> Conditional:
    """Where there are tuples, only an atom of a head is more than another condition."""
    if in_head and element.atom:
        return element
    return Conditional((), conjuncts(And(element.conclusion + element.condition)), element.terms)
