"""What the lowering does besides for a target that keeps a date as its text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sweethub.analysis.column_kinds import ColumnKinds, Computed
from sweethub.analysis.value_kinds import CALENDAR, NUMBER, ORDERS, ValueKind
from sweethub.model import Aggregate, Atom, Body, Builtin, Expression, Formula, Operation, Term, Var
from sweethub.model.builtins import comparison
from sweethub.model.builtins.evaluation import test
from sweethub.model.names import FreshVariables
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import variables

from .formulas import Day
from .lowering import Lowering
from .plain_dates import plain_day
from .targets import FIELDS, XSD_DATE, DateTarget

_EQUATIONS = (comparison.UNIFY, comparison.EQUAL_VALUE)
_INEQUATIONS = (comparison.DIFFERENT, comparison.UNEQUAL_VALUE)


class TextLowering(Lowering):
    """A computed date stays three numbers, even in comparisons, until its value is needed."""

    def __init__(
        self,
        target: DateTarget,
        kinds: ColumnKinds,
        fresh: FreshVariables,
        around: Body,
        days: Mapping[Var, Day],
    ) -> None:
        super().__init__(target, kinds, fresh, around, days)
        self._computed, self._matched = set(days), set(scope_variables(around))
        self._definitions: dict[Var, Expression] = {}

    def body(self, body: Body, needed: Sequence[Var]) -> Body:
        self._matched.update(variables(part for part in body if type(part) is Atom))
        self._around = (*body, *self._around)
        defining: dict[Formula, Var] = {}
        for part in body:
            match part:
                case Builtin(comparison.UNIFY, (Var() as date, value)) if self._shift(value):
                    if date not in self._matched and date not in self._computed:
                        self._computed.add(date)
                        self._definitions[date], defining[part] = value, date
        for part in body:
            if part in defining:
                self._day(defining[part])
            else:
                self._written.append(self._condition(part))
        used = {*needed, *variables(self._written)}
        for date in filter(used.__contains__, defining.values()):
            self._written.append(Builtin(comparison.UNIFY, (date, self._made(self._days[date]))))
        return tuple(self._written)

    def _condition(self, part: Formula) -> Formula:
        if isinstance(part, Builtin) and self._compares_computed_dates(part):
            return replace(part, args=tuple(self._day(arg).rank.value for arg in part.args))
        return super()._condition(part)

    def _compares_computed_dates(self, test: Builtin) -> bool:
        """An equation may bind a side instead, and ``!=`` holds of what is no date."""
        if test.relation not in (*ORDERS, *_EQUATIONS, *_INEQUATIONS):
            return False
        matched = self._matched if test.relation in _EQUATIONS else ()
        others = [arg for arg in test.args if not self._is_computed(arg)]
        are_given = test.relation in ORDERS or all(a in matched or plain_day(a) for a in others)
        return len(others) < len(test.args) and are_given

    def _passed_to(self, aggregate: Aggregate) -> Mapping[Var, Day]:
        return {date: self._day(date) for date in variables([aggregate]) if date in self._computed}

    def _is_computed(self, date: Expression) -> bool:
        return date in self._computed or self._shift(date) is not None

    # Each date is tested as it is taken apart, but the data may have durations.

    def _kinds_of(self, value: Expression) -> frozenset[ValueKind]:
        return self._kinds.of(Computed(value, self._around))

    def _may_be_duration(self, value: Expression) -> bool:
        return not self._is_computed(value) and ValueKind.DURATION in self._kinds_of(value)

    def _is_date(self, value: Expression) -> bool:
        is_temporal = bool(self._kinds_of(value) & CALENDAR)
        return self._is_computed(value) or (is_temporal and self._is_moved(value))

    def _is_moved(self, value: Expression) -> bool:
        return not (self._may_be_duration(value) or self._kinds_of(value) & NUMBER)

    def _takes_duration(self, value: Expression) -> bool:
        return self._is_moved(value)

    def _takes_part(self, name: str, value: Expression) -> bool:
        return not self._may_be_duration(value)

    def _parts(self, date: Expression, name: str) -> Day:
        defined = self._definitions.pop(date, date) if isinstance(date, Var) else date
        return super()._parts(defined, name)

    def _taken_apart(self, date: Expression, name: str) -> Day:
        self._require("hasDatatype", date, XSD_DATE)
        return self._bound_parts(name, [Operation(field, (date,)) for field in FIELDS])

    def _whole(self, count: Term) -> Term:
        self._require("isInteger", count)
        return count

    def _require(self, name: str, *args: Expression) -> None:
        self._written.append(test(name, *args))
