"""ASP orders all terms, and we order values of one kind. Where that is the same, ours is used."""

from dataclasses import replace
from typing import cast

from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import NOT_NUMBER, NUMBER, Kind
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
    Expression,
    Formula,
    Implies,
    Naf,
    Operation,
    Statement,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison, evaluate, find_relation
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.procedures import Relation
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    map_children,
    statement_variables,
    substitute,
    term_variables,
    variables,
    with_body,
)

from . import builtins as asp
from . import notes

IS_NUMBER = cast(Relation, find_relation("isNumber", 1))

OUR_ORDER = {
    asp.BEFORE: comparison.LESS,
    asp.BEFORE_OR_SAME: comparison.LESS_OR_EQUAL,
    asp.AFTER: comparison.GREATER,
    asp.AFTER_OR_SAME: comparison.GREATER_OR_EQUAL,
}
_EXTREMES = {
    notes.LEAST: ("min", asp.BEFORE, asp.SUPREMUM),
    notes.GREATEST: ("max", asp.AFTER, asp.INFIMUM),
}


def has_extremes(statement: Statement) -> bool:
    return any(isinstance(f, Aggregate) and f.function in _EXTREMES for f in body_of(statement))


def with_our_extremes(statement: Statement, flow: ValueFlow) -> Statement:
    """``#min`` takes any terms, and is ``#sup`` when there is none; ``#max`` likewise."""
    body = list(body_of(statement))
    scope = flow.scope(tuple(body))
    fresh, shared = FreshVariables(statement_variables(statement)), set(rule_variables(statement))
    for aggregate in [f for f in body if isinstance(f, Aggregate) and f.function in _EXTREMES]:
        function, better, if_empty = _EXTREMES[aggregate.function]
        result = aggregate.result
        local = [v for v in scope_variables(aggregate.body) if v not in shared]
        may_be_empty = all(_admits(literal, result, if_empty) for literal in body)
        found: Formula = replace(aggregate, function=function)
        if flow.of(aggregate.terms[0], flow.scope(aggregate.body, scope)).may_be(NOT_NUMBER):
            among = Builtin(comparison.UNIFY, (result, aggregate.terms[0]))
            beaten = Builtin(better, (aggregate.terms[0], result))
            some, none = (_some(local, (*aggregate.body, test), fresh) for test in (among, beaten))
            found = And((some, Naf(none)))
        elif (not_empty := Builtin(comparison.DIFFERENT, (result, if_empty))) in body:
            body.remove(not_empty)
        if may_be_empty:
            nothing = Naf(_some(local, aggregate.body, fresh))
            found = disjoin([found, And((nothing, Builtin(comparison.UNIFY, (result, if_empty))))])
        body[body.index(aggregate)] = found
    return with_body(statement, conjuncts(And(tuple(body))))


def _some(local: list[Var], body: Body, fresh: FreshVariables) -> Formula:
    renamed = {variable: fresh(variable.name) for variable in local}
    return substitute(Exists(tuple(local), conjoin(body)), renamed)


def _admits(literal: Formula, result: Expression, value: Expression) -> bool:
    """False if this test rules out that the result has the value."""
    if not isinstance(literal, Builtin) or variables([literal]) != [result]:
        return True
    bindings = dict.fromkeys(term_variables([result]), evaluate(value, {}) or 0)
    args = [evaluate(arg, bindings) for arg in literal.args]
    return None not in args and literal.relation.test(*args)


def with_our_order(statement: Statement, flow: ValueFlow) -> Statement:
    body = body_of(statement)
    if all(isinstance(f.formula if isinstance(f, Naf) else f, Atom) for f in body):
        return statement
    return with_body(statement, _Simplifier(flow).body(body, {}))


class _Simplifier:
    def __init__(self, flow: ValueFlow) -> None:
        self._flow = flow

    def body(self, body: Body, outer: Scope) -> Body:
        scope = self._flow.scope(body, outer)
        return conjuncts(And(tuple(self._formula(formula, scope) for formula in body)))

    def _formula(self, formula: Formula, scope: Scope) -> Formula:
        match formula:
            case Builtin():
                return self._builtin(formula, scope)
            case And(parts):
                return conjoin(self.body(parts, scope))
            case Aggregate():
                return replace(formula, body=self.body(formula.body, scope))
            case Implies(condition):
                scope = self._flow.scope(conjuncts(condition), scope)
        return map_children(formula, lambda child: self._formula(child, scope))

    def _is_number(self, expression: Expression, scope: Scope) -> bool:
        return not self._flow.of(expression, scope).may_be(NOT_NUMBER)

    def _builtin(self, builtin: Builtin, scope: Scope) -> Formula:
        relation = builtin.relation
        args = [self._expression(arg, scope) for arg in builtin.args]
        if relation is notes.HAS_OPPOSITE:
            return TRUE if relation.test(*args) else FALSE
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
