"""ASP orders all terms, and we order values of one kind. Where that is the same, ours is used."""

from dataclasses import replace

from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import NOT_NUMBER, NUMBER, Kind
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Conditional,
    Expression,
    Formula,
    Implies,
    Naf,
    Operation,
    Rule,
    Statement,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.builtins.conversion import IS_NUMBER
from sweethub.model.formulas import TRUE, conjoin, conjuncts
from sweethub.model.traversal import (
    body_of,
    head_elements,
    map_children,
    with_body,
)

from . import builtins as asp

OUR_ORDER = {
    asp.BEFORE: comparison.LESS,
    asp.BEFORE_OR_SAME: comparison.LESS_OR_EQUAL,
    asp.AFTER: comparison.GREATER,
    asp.AFTER_OR_SAME: comparison.GREATER_OR_EQUAL,
}


def with_our_order(statement: Statement, flow: ValueFlow) -> Statement:
    body = body_of(statement)
    simplifier = _Simplifier(flow)
    if isinstance(statement, Rule) and head_elements(statement):
        statement = replace(statement, head=simplifier.formula(statement.head, flow.scope(body)))
    if all(map(_ignores_kinds, body)):
        return statement
    return with_body(statement, simplifier.within(body, flow.rule_scope(body)))


def _ignores_kinds(literal: Formula) -> bool:
    match literal.formula if isinstance(literal, Naf) else literal:
        case Builtin(comparison.UNIFY | comparison.DIFFERENT, args):
            return Operation not in map(type, args)
        case inner:
            return isinstance(inner, Atom)


class _Simplifier:
    def __init__(self, flow: ValueFlow) -> None:
        self._flow = flow

    def body(self, body: Body, outer: Scope) -> Body:
        return self.within(body, self._flow.scope(body, outer))

    def within(self, body: Body, scope: Scope) -> Body:
        """The same, given the scope that the body itself has."""
        return conjuncts(And(tuple([self.formula(formula, scope) for formula in body])))

    def formula(self, formula: Formula, scope: Scope) -> Formula:
        match formula:
            case Atom():
                return formula
            case Builtin():
                return self._builtin(formula, scope)
            case And(parts):
                return conjoin(self.body(parts, scope))
            case Aggregate():
                return replace(formula, body=self.body(formula.body, scope))
            case Conditional(conclusion, condition, terms):
                scope = self._flow.scope(condition, scope)
                concluded = tuple(self.formula(part, scope) for part in conclusion)
                return Conditional(concluded, self.body(condition, scope), terms)
            case Implies(condition):
                scope = self._flow.scope(conjuncts(condition), scope)
        return map_children(formula, lambda child: self.formula(child, scope))

    def _is_number(self, expression: Expression, scope: Scope) -> bool:
        return not self._flow.of(expression, scope).may_be(NOT_NUMBER)

    def _builtin(self, builtin: Builtin, scope: Scope) -> Formula:
        relation = builtin.relation
        args = [self._expression(arg, scope) for arg in builtin.args]
        if relation is IS_NUMBER and self._is_number(args[0], scope):
            return TRUE
        if relation not in OUR_ORDER:
            return Builtin(relation, tuple(args))
        kinds = self._flow.of(args[0], scope).join(self._flow.of(args[1], scope))
        if not kinds.may_be(NOT_NUMBER):
            # X+0 only asks that X be a number, which our order does if the other side is one.
            for index, arg in enumerate(args):
                match arg:
                    case Operation(arithmetic.ADD, (inner, 0)):
                        args[index] = inner if self._is_number(args[1 - index], scope) else arg
        elif kinds.may_be(NUMBER | NOT_NUMBER & ~Kind.STRING):
            return Builtin(relation, tuple(args))
        return Builtin(OUR_ORDER[relation], tuple(args))

    def _expression(self, expression: Expression, scope: Scope) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        function = expression.function
        args = tuple(self._expression(arg, scope) for arg in expression.args)
        if function is asp.OPPOSITE and self._is_number(args[0], scope):
            function = arithmetic.NEGATE
        elif function is asp.POWER and self._flow.of(args[1], scope).low >= 0:
            function = arithmetic.POWER
        return Operation(function, args)
