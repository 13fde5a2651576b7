"""The groups and aggregates of a subquery."""

from collections.abc import Sequence, Set

from sweethub.model import Aggregate, Builtin, Formula, Or, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.formulas import FALSE, TRUE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.safety import certain_variables
from sweethub.model.traversal import atoms, subformulas

from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import every, never, some
from . import syntax as s
from .expressions import apart
from .size_limits import check_cases

Solutions = tuple[Formula, frozenset[Var]]  # a condition, and the variables that it binds


class Grouping:
    """``stops`` are the nodes inside paths, which tell solutions apart though none is shown."""

    def __init__(
        self, solutions: Sequence[Solutions], keys: Set[Var], stops: Set[Var], fresh: FreshVariables
    ) -> None:
        self._solutions, self._keys, self._stops, self._fresh = solutions, keys, stops, fresh

    def groups(self, select: s.Select) -> list[Solutions]:
        """What binds the keys of each group, and those of its aggregates that have a value."""
        if not all(bound >= self._keys for _, bound in self._solutions):
            raise _refusal("GROUP BY is read only on variables that every solution binds")
        groups = [(self._some_solution() if select.keys else TRUE, frozenset(self._keys))]
        for aggregate in select.aggregates:
            value, error = self._value(aggregate), self._error(aggregate, select)
            valued = [(every(c, value), bound | {aggregate.result}) for c, bound in groups]
            groups = valued + [(every(c, error), bound) for c, bound in groups if error != FALSE]
            check_cases(len(groups))
        return groups

    def _some_solution(self, such_that: Formula = TRUE) -> Formula:
        found = (every(condition, such_that) for condition, _ in self._solutions)
        return some(*(apart(each, self._keys, self._fresh) for each in found))

    def _error(self, aggregate: s.Aggregate, select: s.Select) -> Formula:
        """When the aggregate leaves its variable unbound. The group is a solution all the same."""
        if aggregate.function == "count" or aggregate.value is None:
            return FALSE
        if aggregate.function in ("min", "max"):
            return FALSE if select.keys else never(self._some_solution())
        return self._some_solution(never(test("isNumber", aggregate.value)))

    def _value(self, aggregate: s.Aggregate) -> Formula:
        if aggregate.function != "avg":
            return self._aggregate(aggregate)
        total, count = self._fresh("_sum"), self._fresh("_count")
        return every(
            self._aggregate(aggregate._replace(function="sum", result=total)),
            self._aggregate(aggregate._replace(function="count", result=count)),
            test("identical", aggregate.result, call("divide", total, call("max", count, 1))),
        )

    def _aggregate(self, aggregate: s.Aggregate) -> Formula:
        function, value, distinct, result = aggregate
        having = [each for each in self._solutions if value is None or value in each[1]]
        if function != "count" and len(having) < len(self._solutions):
            raise _refusal(f"{function.upper()} is read only of a variable that is always bound")
        body = conjuncts(some(*(found for found, _ in having)))
        terms = [] if value is None else [value]
        if value is None or not (distinct or function in ("min", "max")):
            # Our aggregates range over sets, so each solution must differ in a variable.
            if len(having) > 1 or any(isinstance(p, Or) and _can_repeat(p) for p in body):
                raise _refusal(
                    f"{function.upper()} over alternatives needs DISTINCT and a variable"
                )
            telling = {v for _, bound in having for v in bound} | (
                set() if distinct else self._stops
            )
            terms += [v for v in certain_variables(body) if v in telling and v != value]
        found = Aggregate(function, result, tuple(terms) or (1,), body)
        return apart(found, {*self._keys, result}, self._fresh)


def _can_repeat(alternatives: Or) -> bool:
    """A filter's alternatives only test; those of a union or a path each give solutions."""
    return any(atoms([alternatives])) or any(
        isinstance(part, Builtin) and part.relation is UNIFY for part in subformulas([alternatives])
    )


def _refusal(message: str) -> RefusedError:
    return RefusedError("sparql-unsupported", message)
