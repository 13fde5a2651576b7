"""The order of a join: from the best start, always the condition that adds the fewest rows."""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from heapq import heappop, heappush

from .relations import Place, Profile
from .shapes import Condition, Kind, Shape

# Ranks among the conditions that give at most one row, and then of those that give many.
_TEST, _LOOKUP, _COMPUTE, _CALL = 0.1, 0.2, 0.3, 0.4
_SOLVE = 8.0
_ENUMERATE, _AGGREGATE, _BUILD_OUTPUT = 1e30, 1e31, 1e32
_NOT_YET = math.inf

_INDEXED_DEPTH = 4
_MOST_STARTS = 12
_FAR_SMALLER = 1024


def compounds_of(shape: Shape) -> dict[int, tuple[int, ...]]:
    """The slots of the arguments of each slot that holds a compound term."""
    return {c.slots[0]: c.slots[2:] for c in shape.conditions if c.kind is Kind.COMPOUND}


def known_places(
    slots: Sequence[int],
    bound: Set[int],
    compounds: Mapping[int, tuple[int, ...]],
    above: Place = (),
) -> Iterator[tuple[Place, int]]:
    """Where in a row the bound slots stand, also inside terms that are only partly known."""
    for position, slot in enumerate(slots):
        if slot in bound:
            yield (*above, position), slot
        elif slot in compounds and len(above) < _INDEXED_DEPTH:
            yield from known_places(compounds[slot], bound, compounds, (*above, position))


def fan_out(profile: Profile, columns: Set[int]) -> float:
    """How many rows to expect for one value of these columns."""
    return max(1.0, profile.size / math.prod(profile.distinct[column] for column in columns))


def usable_mode(condition: Condition, bound: Set[int]) -> int | None:
    """The number of the mode that finds the unbound slots with the fewest outputs."""
    unknown = {i for i, slot in enumerate(condition.slots) if slot not in bound}
    usable = [
        (len(outputs), number)
        for number, outputs in enumerate(condition.modes)
        if unknown <= set(outputs) and max(outputs, default=0) < len(condition.slots)
    ]
    return min(usable)[1] if usable else None


def join_order(shape: Shape, first: int | None, profiles: Sequence[Profile]) -> list[Condition]:
    """The conditions of a safe rule in an order that can run.

    ``first`` is a table of new rows. The join starts there, to spare an index that would be used
    only once, unless another table is far smaller.
    """
    matches = [condition.source for condition in shape.conditions if condition.kind is Kind.MATCH]
    if first is not None:
        smallest = min(profiles[source].size for source in matches)
        if smallest * _FAR_SMALLER < profiles[first].size:
            first = None
    if first is not None or not 2 < len(matches) <= _MOST_STARTS:
        return _greedy_order(shape, first, profiles)
    orders = (_greedy_order(shape, start, profiles) for start in (None, *matches))
    return min(orders, key=lambda order: _expected_work(shape, order, profiles))


def _expected_work(shape: Shape, order: Sequence[Condition], profiles: Sequence[Profile]) -> float:
    """The rows that all the steps together will handle, if columns are independent."""
    bound, compounds = set(shape.given), compounds_of(shape)
    rows, work = 1.0, 0.0
    for condition in order:
        if condition.kind is Kind.MATCH:
            profile = profiles[condition.source]
            columns = {place[0] for place, _ in known_places(condition.slots, bound, compounds)}
            work += rows
            rows *= fan_out(profile, columns)
            work += rows
        bound.update(condition.slots)
    return work


def _greedy_order(shape: Shape, first: int | None, profiles: Sequence[Profile]) -> list[Condition]:
    conditions = shape.conditions
    costs = _Costs(shape, first, profiles)
    waiting = dict.fromkeys(range(len(conditions)), _NOT_YET)
    queue: list[tuple[float, int]] = []
    order: list[Condition] = []
    affected: Set[int] = set(waiting)
    while waiting:
        for number in affected:
            if number in waiting and (cost := costs.of(conditions[number])) < waiting[number]:
                waiting[number] = cost
                heappush(queue, (cost, number))
        number = heappop(queue)[1]
        affected = set()
        if number in waiting:
            del waiting[number]
            order.append(conditions[number])
            affected = costs.bind(conditions[number].slots)
    return order


class _Costs:
    def __init__(self, shape: Shape, first: int | None, profiles: Sequence[Profile]) -> None:
        self._first = first
        self._profiles = profiles
        self._bound = set(shape.given)
        self._compounds = compounds_of(shape)
        self._users: dict[int, set[int]] = {}
        self._tested: set[int] = set()
        for number, condition in enumerate(shape.conditions):
            nearby = list(condition.slots)
            if condition.kind is Kind.MATCH:
                nearby += self._inside(condition.slots, _INDEXED_DEPTH)
            for slot in nearby:
                self._users.setdefault(slot, set()).add(number)
            if condition.kind is not Kind.COMPOUND:
                self._tested.update(condition.slots, self._inside(condition.slots, math.inf))

    def bind(self, slots: Sequence[int]) -> set[int]:
        """Mark slots as bound, and give the conditions that may have become cheaper."""
        new = [slot for slot in slots if slot not in self._bound]
        self._bound.update(new)
        return set().union(*(self._users[slot] for slot in new))

    def of(self, condition: Condition) -> float:
        kind, slots, bound = condition.kind, condition.slots, self._bound
        if kind is Kind.MATCH:
            return self._of_match(condition)
        if kind is Kind.AGGREGATE:
            return _AGGREGATE if bound.issuperset(slots[1:]) else _NOT_YET
        if kind is Kind.COMPOUND and slots[0] in bound:
            return _TEST
        if kind is Kind.COMPOUND and bound.issuperset(slots[1:]):
            return _COMPUTE if slots[0] in self._tested else _BUILD_OUTPUT
        if kind is Kind.SAME and not bound.isdisjoint(slots):
            return _TEST
        if kind is Kind.APPLY and bound.issuperset(slots[1:]):
            return _COMPUTE
        if bound.issuperset(slots):
            if kind is Kind.DIFFERENT or condition.operator:
                return _TEST
            return _LOOKUP if kind is Kind.ABSENT else _CALL
        if usable_mode(condition, bound) is not None:
            return _ENUMERATE if condition.enumerates else _SOLVE
        return _NOT_YET

    def _of_match(self, condition: Condition) -> float:
        if condition.source == self._first:
            return 0
        if self._bound.issuperset(condition.slots):
            return _LOOKUP
        places = known_places(condition.slots, self._bound, self._compounds)
        return fan_out(self._profiles[condition.source], {place[0] for place, _ in places})

    def _inside(self, slots: Sequence[int], levels: float) -> set[int]:
        found: set[int] = set()
        while slots and levels:
            slots = list({part for slot in slots for part in self._compounds.get(slot, ())} - found)
            found.update(slots)
            levels -= 1
        return found
