"""Delete and rederive (Gupta, Mumick and Subrahmanian, 1993), for one two-valued component.

First, in the old state, find every conclusion with a derivation that the change breaks. Delete
those. Then, in the new state, put back the ones that have another derivation, and add what is new.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from sweethub.model import Predicate, Row

from ..relations import Table
from ..store import Store
from .triggers import Role, Trigger, Triggers

Rows: TypeAlias = dict[Predicate, set[Row]]

# Once this many rows and this part of a component are in doubt, deriving it afresh is quicker.
_MANY_ROWS = 2000
_LARGE_PART = 0.25


class RowDelta(NamedTuple):
    """How a set of rows changed."""

    gained: set[Row]
    lost: set[Row]


def rederive(
    members: Set[Predicate],
    triggers: Triggers,
    inputs: Mapping[Predicate, RowDelta],
    fact_shifts: Mapping[Predicate, RowDelta],
    facts: Mapping[Predicate, Set[Row]],
    store: Store,
) -> dict[Predicate, RowDelta] | None:
    """Bring the members up to date with their facts, and with inputs that have changed already.

    This gives their own shifts, or None if it left them alone because too much is in doubt.
    """
    run = _Run(triggers, inputs, store)
    size = sum(store[predicate].true.size for predicate in members)
    run.find_groups()
    with _before(inputs, store):
        run.find_groups()
        lost_facts = {predicate: shift.lost for predicate, shift in fact_shifts.items()}
        doubted = run.doubt(lost_facts, facts, max(_MANY_ROWS, size * _LARGE_PART))
    if doubted is None:
        return None
    for predicate, rows in doubted.items():
        store[predicate].true.remove_rows(rows)
    added = run.derive({p: shift.gained for p, shift in fact_shifts.items()}, doubted)
    return {
        p: RowDelta(added[p] - doubted[p], doubted[p] - added[p])
        for p in doubted.keys() | added.keys()
    }


@contextmanager
def _before(inputs: Mapping[Predicate, RowDelta], store: Store) -> Iterator[None]:
    """The inputs as they were before the update."""
    for predicate, (gained, lost) in inputs.items():
        store[predicate].true.add_rows(lost)
        store[predicate].true.remove_rows(gained)
    yield
    for predicate, (gained, lost) in inputs.items():
        store[predicate].true.remove_rows(lost)
        store[predicate].true.add_rows(gained)


class _Run:
    def __init__(
        self, triggers: Triggers, inputs: Mapping[Predicate, RowDelta], store: Store
    ) -> None:
        self._triggers = triggers
        self._store = store
        self._gained = {predicate: shift.gained for predicate, shift in inputs.items()}
        self._lost = {predicate: shift.lost for predicate, shift in inputs.items()}
        self._groups: dict[Trigger, set[Row]] = defaultdict(set)

    def find_groups(self) -> None:
        """Note the groups of each aggregate in which a changed row has a part, in this state."""
        for changed in (self._gained, self._lost):
            for trigger, rows in self._woken(changed, Role.AGGREGATED):
                self._groups[trigger].update(trigger.groups.run(rows, self._store))

    def doubt(
        self, lost_facts: Rows, facts: Mapping[Predicate, Set[Row]], most: float
    ) -> Rows | None:
        doubted: Rows = defaultdict(set)

        def is_bearable() -> bool:
            return sum(map(len, doubted.values())) <= most

        def newly_doubted(predicate: Predicate, rows: set[Row]) -> Iterable[Row]:
            rows = {row for row in rows - doubted[predicate] if row not in facts.get(predicate, ())}
            doubted[predicate] |= rows
            return rows if is_bearable() else ()

        self._spread(self._touched(lost_facts, self._lost, self._gained), newly_doubted)
        return doubted if is_bearable() else None

    def derive(self, gained_facts: Rows, doubted: Rows) -> Rows:
        added: Rows = defaultdict(set)

        def newly_added(predicate: Predicate, rows: set[Row]) -> Iterable[Row]:
            new = self._store[predicate].true.add_rows(rows)
            added[predicate].update(new)
            return new

        found = self._touched(gained_facts, self._gained, self._lost)
        self._conclude(self._woken(doubted, Role.HEAD), found)
        self._spread(found, newly_added)
        return added

    def _touched(self, facts: Rows, positive: Rows, negated: Rows) -> Rows:
        """Those facts, and what is derived with these rows, or with a group that has changed."""
        found: Rows = defaultdict(set, {predicate: set(rows) for predicate, rows in facts.items()})
        self._conclude(self._woken(positive, Role.POSITIVE), found)
        self._conclude(self._woken(negated, Role.NEGATED), found)
        for trigger, keys in self._groups.items():
            self._conclude([(trigger, Table(len(trigger.conclusions.seed.args), keys))], found)
        return found

    def _spread(self, found: Rows, enter: Callable[[Predicate, set[Row]], Iterable[Row]]) -> None:
        """Follow the component's recursion from the rows that ``enter`` says are new."""
        while found:
            new = {predicate: set(enter(predicate, rows)) for predicate, rows in found.items()}
            found = defaultdict(set)
            self._conclude(self._woken(new, Role.POSITIVE), found)

    def _woken(self, changed: Rows, role: Role) -> Iterator[tuple[Trigger, Table]]:
        for predicate, rows in changed.items():
            table = Table(predicate.arity, rows)
            for trigger in self._triggers.woken_by(predicate, role, table):
                yield trigger, table

    def _conclude(self, woken: Iterable[tuple[Trigger, Table]], found: Rows) -> None:
        for trigger, rows in woken:
            if heads := set(trigger.conclusions.run(rows, self._store)):
                found[trigger.rule.atom.predicate] |= heads
