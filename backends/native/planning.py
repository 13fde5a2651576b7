"""Deciding which steps of a join work on a whole set of values at once.

One slot at a time may be *gathered*: it holds the set of all its values, instead of each in turn.
Set operations then narrow it, map it to the values of another slot, or add it to the output, with
no Python loop over its members. That pays only where the sets are large, so the data decides.
"""

from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from .join_order import fan_out, join_order
from .relations import Profile
from .shapes import Condition, Kind, Shape

_WORTH_A_SET = 4  # values, on average
_LONGEST_SETWISE_JOIN = 10


class Method(IntEnum):
    ROWS = auto()  # a row at a time
    GATHER = auto()  # take the column's values as a set
    NARROW = auto()  # intersect the gathered set with the column's values, or subtract them
    IMAGE = auto()  # replace the gathered set by the column's values for all of its members


class Step(NamedTuple):
    condition: Condition
    method: Method = Method.ROWS
    column: int = -1


def plan(shape: Shape, first: int | None, profiles: Sequence[Profile]) -> tuple[Step, ...]:
    order = join_order(shape, first, profiles)
    if len(order) > _LONGEST_SETWISE_JOIN:
        return tuple(map(Step, order))
    return _Planner(shape, order, profiles).steps()


class _Planner:
    def __init__(self, shape: Shape, order: list[Condition], profiles: Sequence[Profile]) -> None:
        self._output = shape.output
        self._order = order
        self._profiles = profiles
        self._bound_before = [set(shape.given)]
        for condition in order:
            self._bound_before.append(self._bound_before[-1].union(condition.slots))

    def steps(self) -> tuple[Step, ...]:
        steps = []
        gathered: int | None = None
        for position, condition in enumerate(self._order):
            if gathered is not None and gathered not in condition.slots:
                steps.append(Step(condition))
                continue
            step = self._gather(position) if gathered is None else self._use(position, gathered)
            steps.append(step or Step(condition))
            gathered = condition.slots[step.column] if step else None
        return tuple(steps)

    def _gather(self, position: int) -> Step | None:
        """A step that starts a set, if the set is large and its next use takes it whole."""
        condition = self._order[position]
        if condition.kind is not Kind.MATCH or len(condition.slots) < 2:
            return None
        grouped_on = self._profiles[condition.source].grouped_on
        free = self._free_columns(position)
        if len(self._order) == 1 and grouped_on is None:
            return None  # grouping the rows would cost more than copying them
        if 1 < len(free) < len(condition.slots) and (position > 0 or grouped_on is None):
            return None  # an index finds the rows; a scan of the groups would not
        for column in sorted(free, key=lambda c: (c == grouped_on, c), reverse=True):
            slot = condition.slots[column]
            if self._is_dense(condition, column) and self._is_used_whole(slot, position):
                return Step(condition, Method.GATHER, column)
        return None

    def _use(self, position: int, gathered: int) -> Step | None:
        """A step that takes the gathered set whole, if there is one."""
        condition = self._order[position]
        if condition.kind not in (Kind.MATCH, Kind.ABSENT) or condition.slots.count(gathered) > 1:
            return None
        free = self._free_columns(position)
        if not free:
            column = condition.slots.index(gathered)
            dense = self._is_dense(condition, column) or self._is_small(condition)
            return Step(condition, Method.NARROW, column) if dense else None
        needed_later = gathered in self._output or self._next_use(gathered, position) is not None
        if len(free) == 1 and not needed_later and self._is_dense(condition, free[0]):
            return Step(condition, Method.IMAGE, free[0])
        return None

    def _is_used_whole(self, slot: int, position: int) -> bool:
        following = self._next_use(slot, position)
        if following is None:
            return self._output.count(slot) == 1
        return self._use(following, slot) is not None

    def _next_use(self, slot: int, position: int) -> int | None:
        later = range(position + 1, len(self._order))
        return next((p for p in later if slot in self._order[p].slots), None)

    def _free_columns(self, position: int) -> list[int]:
        bound = self._bound_before[position]
        return [c for c, slot in enumerate(self._order[position].slots) if slot not in bound]

    def _is_dense(self, condition: Condition, column: int) -> bool:
        profile = self._profiles[condition.source]
        others = set(range(len(condition.slots))) - {column}
        return condition.slots.count(condition.slots[column]) == 1 and (
            column == profile.grouped_on or fan_out(profile, others) >= _WORTH_A_SET
        )

    def _is_small(self, condition: Condition) -> bool:
        return self._profiles[condition.source].size < _WORTH_A_SET
