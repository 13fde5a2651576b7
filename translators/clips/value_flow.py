"""The values that a written program may hold, with what is known of its dates and aggregates."""

from collections.abc import Mapping
from dataclasses import replace

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import (
    ANY_INTEGER,
    ANY_NUMBER,
    NOTHING,
    Kind,
    Values,
    integers,
    results,
)
from sweethub.model import Aggregate, Expression, KnowledgeBase, Operation, Var

from .date_calls import is_on_dates, simplified
from .dates import DATE_FUNCTIONS
from .dialects import CLIPS, ROUNDINGS
from .spelling import Spelling

_MOST_FACTS = 10**8  # more than an engine's memory holds


class WrittenFlow(ValueFlow):
    def __init__(self, kb: KnowledgeBase, spelling: Spelling) -> None:
        super().__init__(kb, marked=spelling.is_escaped)
        self._spelling = spelling

    def of(self, expression: Expression, scope: Mapping[Var, Values]) -> Values:
        if not isinstance(expression, Operation):
            return super().of(expression, scope)
        if expression.function in ROUNDINGS:
            return ANY_NUMBER if expression.args[1:] else ANY_INTEGER
        if self._spelling.has_plain_dates and is_on_dates(expression):
            return self._of_dates(expression, scope)
        return super().of(expression, scope)

    def _of_dates(self, call: Operation, scope: Mapping[Var, Values]) -> Values:
        kinds = [self.of(arg, scope) for arg in call.args]
        if NOTHING in kinds:
            return NOTHING
        simpler = simplified(call, kinds)
        if simpler.function.name in DATE_FUNCTIONS:
            return DATE_FUNCTIONS[simpler.function.name].values
        if simpler.args == call.args:
            return results(simpler.function, kinds)
        return self.of(simpler, scope)

    def of_aggregate(self, aggregate: Aggregate, scope: Mapping[Var, Values]) -> Values:
        if not aggregate.terms:
            return integers(0, 0)
        found = super().of_aggregate(aggregate, scope)
        if self._spelling.dialect is not CLIPS or found.may_be(Kind.FRACTIONAL):
            return found
        counted = super().of_aggregate(replace(aggregate, function="count"), scope)
        rows = min(counted.high, _MOST_FACTS)
        if aggregate.function == "count":
            return integers(0, rows)
        added = self.of(aggregate.terms[0], self.scope(aggregate.body, scope))
        return integers(rows * min(added.low, 0), rows * max(added.high, 0)) if rows else found
