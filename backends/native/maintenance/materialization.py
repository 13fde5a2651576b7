"""The rows of every predicate, revised from the bottom up for as far as a change reaches."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Set
from heapq import heappop, heappush

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.model import KnowledgeBase, Predicate, Row
from sweethub.model.vocabulary import is_helper
from sweethub.passes.magic_sets import restrict_to_demand

from ..components import evaluate_component
from ..limits import LimitMonitor
from ..relations import Table
from ..store import Extent, Store
from .delete_rederive import RowDelta, rederive
from .program import Component, Program

_WORTH_PREPARING = 2000  # rows
_FIRST_ARGUMENT = ((0,),)


class _OpenStore(Store):
    """A store in which any predicate may yet get facts, so that no two share a table."""

    def has_facts(self, predicate: Predicate) -> bool:
        return True


class Materialization:
    def __init__(self) -> None:
        self._program = Program()
        self._facts: dict[Predicate, set[Row]] = defaultdict(set)
        self._extents: dict[Predicate, Extent] = {}
        self._store: Store | None = None

    def update(
        self, added: KnowledgeBase, removed: KnowledgeBase, context: Context
    ) -> tuple[Model, Model]:
        is_first = self._store is None
        if self._store is None:
            self._store = _OpenStore((), LimitMonitor(context))
        self._store.monitor = LimitMonitor(context)
        fact_shifts: dict[Predicate, RowDelta] = defaultdict(lambda: RowDelta(set(), set()))
        for facts in removed.facts:
            self._facts[facts.predicate].difference_update(facts.rows)
            fact_shifts[facts.predicate].lost.update(facts.rows)
        for facts in added.facts:
            self._facts[facts.predicate].update(facts.rows)
            fact_shifts[facts.predicate].gained.update(facts.rows)
        redefined = self._program.update(added.rules, removed.rules)
        revision = _Revision(self._store, self._facts, fact_shifts, redefined)
        revision.run(self._program)
        self._extents.update((p, self._store[p]) for p in (*fact_shifts, *redefined))
        if is_first:
            self._prepare(self._store)
        return revision.gained(), revision.lost()

    def _prepare(self, store: Store) -> None:
        """Index the large tables now, or the first small update would have to."""
        for component in self._program.ranks:
            extents = [store[predicate] for predicate in component.inputs | component.members]
            is_large = any(extent.true.size >= _WORTH_PREPARING for extent in extents)
            if is_large and component.is_monotone and all(extent.is_total for extent in extents):
                component.triggers.prepare(store)
        for predicate, extent in self._extents.items():
            if extent.true.size >= _WORTH_PREPARING:
                extent.true.members()
                extent.true.profile()
                if predicate.arity > 1 and not is_helper(predicate.name):
                    extent.true.index(_FIRST_ARGUMENT)  # which is what most queries bind

    def model(self) -> Model:
        return _model(self._extents)

    def ask(self, rules: KnowledgeBase, wanted: Predicate, context: Context) -> Model:
        graph = DependencyGraph(rules.rules)
        read = [p for p in graph.needed_by([wanted]) - graph.edges.keys() if p in self._extents]
        # Demand takes all that it is not shown the rules of to be two-valued.
        if all(self._extents[predicate].is_total for predicate in read):
            rules = restrict_to_demand(rules, [wanted], context)
        store = Store(rules.facts, LimitMonitor(context))
        for predicate in read:
            known = self._extents[predicate]
            store[predicate].true, store[predicate].possible = known.true, known.possible
        program = Program()
        program.update(rules.rules, ())
        for component in program.ranks:
            if component.rules:
                evaluate_component(component.members, component.rules, store)
        return _model({wanted: store[wanted]})


def _model(extents: dict[Predicate, Extent]) -> Model:
    true = {predicate: extent.true.rows() for predicate, extent in extents.items()}
    return Model(
        true, {p: extent.undefined() for p, extent in extents.items() if not extent.is_total}
    )


class _Revision:
    """One update on its way up through the components."""

    def __init__(
        self,
        store: Store,
        facts: dict[Predicate, set[Row]],
        fact_shifts: dict[Predicate, RowDelta],
        redefined: Set[Predicate],
    ) -> None:
        self._store = store
        self._facts = facts
        self._fact_shifts = fact_shifts
        self._redefined = redefined
        self._true: dict[Predicate, RowDelta] = {}
        self._undefined: dict[Predicate, RowDelta] = {}
        self._both = self._true, self._undefined

    def gained(self) -> Model:
        true, undefined = ({p: s.gained for p, s in of.items()} for of in self._both)
        return Model(true, undefined)

    def lost(self) -> Model:
        true, undefined = ({p: s.lost for p, s in of.items()} for of in self._both)
        return Model(true, undefined)

    def run(self, program: Program) -> None:
        queue: list[tuple[int, int, Component]] = []
        reached: set[Component] = set()

        def reach(components: Iterable[Component]) -> None:
            for component in components:
                if component not in reached:
                    reached.add(component)
                    heappush(queue, (program.ranks.get(component, -1), len(reached), component))

        reach(map(program.component_of, {*self._fact_shifts, *self._redefined}))
        while queue:
            component = heappop(queue)[-1]
            if not self._by_differences(component):
                self._afresh(component)
            for predicate in component.members:
                if predicate in self._true or predicate in self._undefined:
                    reach(program.readers.get(predicate, ()))

    def _by_differences(self, component: Component) -> bool:
        members, store = component.members, self._store
        if not self._redefined.isdisjoint(members) or not component.is_monotone:
            return False
        if any(p in self._undefined or not store[p].is_total for p in component.inputs | members):
            return False
        inputs = {p: self._true[p] for p in component.inputs if p in self._true}
        own = {p: self._fact_shifts[p] for p in members if p in self._fact_shifts}
        shifts = rederive(members, component.triggers, inputs, own, self._facts, store)
        if shifts is not None:
            self._true.update((p, shift) for p, shift in shifts.items() if any(shift))
        return shifts is not None

    def _afresh(self, component: Component) -> None:
        before = _model({predicate: self._store[predicate] for predicate in component.members})
        for predicate in component.members:
            extent = self._store[predicate]
            rows = set(self._facts.get(predicate, ()))
            extent.true = extent.possible = Table(predicate.arity, rows)
        evaluate_component(component.members, component.rules, self._store)
        after = _model({predicate: self._store[predicate] for predicate in component.members})
        for p in component.members:
            if any(shift := _shift(before.true[p], after.true[p])):
                self._true[p] = shift
            if any(shift := _shift(before.undefined.get(p, ()), after.undefined.get(p, ()))):
                self._undefined[p] = shift


def _shift(before: Collection[Row], after: Collection[Row]) -> RowDelta:
    old, new = set(before), set(after)
    return RowDelta(new - old, old - new) if old else RowDelta(new, old)
