"""In SWSL, + and - also work on dates. They are told from plain arithmetic by their operands.

An operation is on dates if a date, a time or a duration comes to one of its operands, and no number
comes to that same one. So all arithmetic on numbers stays what every target can hold.
"""

from dataclasses import replace
from functools import cached_property
from operator import is_

from sweethub.analysis.column_kinds import ColumnKinds, Computed
from sweethub.analysis.value_kinds import CALENDAR, NUMBER, ON_DATES, on_dates
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Expression,
    Formula,
    Implies,
    KnowledgeBase,
    Operation,
    Statement,
)
from sweethub.model.formulas import conjuncts
from sweethub.model.traversal import body_of, map_children, subformulas, with_body


def with_date_arithmetic(kb: KnowledgeBase) -> KnowledgeBase:
    """The knowledge base itself, if it computes with no dates."""
    resolve = _Resolver(kb).statement
    statements = [resolve(s) if adds_or_subtracts(s) else s for s in kb.statements]
    return kb if all(map(is_, statements, kb.statements)) else kb.with_statements(statements)


def adds_or_subtracts(statement: Statement) -> bool:
    """Whether it has a + or a - of the kind that may be on dates."""
    compound = [part for part in body_of(statement) if type(part) is not Atom]
    if not (compound and statement.origin.source.is_swsl):
        return False
    pending = [a for part in subformulas(compound) if type(part) is Builtin for a in part.args]
    while pending:
        if isinstance(operation := pending.pop(), Operation):
            if operation.function in ON_DATES:
                return True
            pending += operation.args
    return False


class _Resolver:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb

    @cached_property
    def _sampled(self) -> ColumnKinds:
        return ColumnKinds(self._kb, sample=True)

    @cached_property
    def _kinds(self) -> ColumnKinds:
        return ColumnKinds(self._kb)

    def statement(self, statement: Statement) -> Statement:
        body = body_of(statement)
        resolved = tuple(self._formula(part, body) for part in body)
        return statement if resolved == body else with_body(statement, resolved)

    def _formula(self, formula: Formula, around: Body) -> Formula:
        match formula:
            case Builtin(relation, args):
                return Builtin(relation, tuple(self._expression(arg, around) for arg in args))
            case And(inner) | Aggregate(body=inner):
                around = (*inner, *around)
            case Implies(condition):
                around = (*conjuncts(condition), *around)
        return map_children(formula, lambda part: self._formula(part, around))

    def _expression(self, expression: Expression, around: Body) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        function, args = expression.function, expression.args
        if function in ON_DATES and any(self._is_date(Computed(arg, around)) for arg in args):
            function = on_dates(function)
        args = tuple(self._expression(arg, around) for arg in args)
        return replace(expression, function=function, args=args)

    def _is_date(self, operand: Computed) -> bool:
        if self._sampled.of(operand) & NUMBER:
            return False
        kinds = self._kinds.of(operand)
        return bool(kinds & CALENDAR) and not kinds & NUMBER
