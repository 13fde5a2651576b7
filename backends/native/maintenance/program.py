"""A changing set of rules, and the components that it falls into."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.stratification import Through, uses
from sweethub.model import Predicate, Rule
from sweethub.model.records import record
from sweethub.passes.magic_sets import is_safe

from .triggers import Triggers


@record(eq=False)
class Component:
    """Mutually recursive predicates, with their rules and the other predicates that those read."""

    members: frozenset[Predicate]
    rules: list[Rule]
    inputs: frozenset[Predicate]

    @cached_property
    def triggers(self) -> Triggers:
        return Triggers(self.rules)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether, given its inputs, it is the least model of safe rules."""
        used = (use for rule in self.rules for use in uses(rule.body))
        return all(map(is_safe, self.rules)) and all(
            through is Through.POSITIVE or atom.predicate not in self.members
            for atom, through in used
        )


class Program:
    def __init__(self) -> None:
        self.readers: dict[Predicate, list[Component]] = {}
        self.ranks: dict[Component, int] = {}  # lowest for those that the others depend on
        self._rules: dict[Predicate, dict[Rule, None]] = {}
        self._reads: dict[Predicate, dict[Predicate, None]] = {}
        self._components: dict[Predicate, Component] = {}

    def component_of(self, predicate: Predicate) -> Component:
        return self._components.get(predicate) or Component(frozenset({predicate}), [], frozenset())

    def update(self, added: Iterable[Rule], removed: Iterable[Rule]) -> set[Predicate]:
        """This gives the predicates whose rules have changed."""
        changed = set()
        for rule in removed:
            changed.add(rule.atom.predicate)
            del self._rules[rule.atom.predicate][rule]
        for rule in added:
            changed.add(rule.atom.predicate)
            self._rules.setdefault(rule.atom.predicate, {})[rule] = None
        for predicate in changed:
            used = (atom for rule in self._rules[predicate] for atom, _ in uses(rule.body))
            self._reads[predicate] = dict.fromkeys(atom.predicate for atom in used)
            if not self._rules[predicate]:
                del self._rules[predicate], self._reads[predicate]
        if changed:
            self._regroup(changed)
        return changed

    def _regroup(self, changed: set[Predicate]) -> None:
        known, self._components = self._components, {}
        self.readers, self.ranks = defaultdict(list), {}
        for members in strongly_connected(self._rules, lambda p: self._reads.get(p, ())):
            component = known.get(members[0])
            if not component or component.members != set(members) or changed & component.members:
                rules = [rule for p in members for rule in self._rules.get(p, ())]
                inputs = {read for p in members for read in self._reads.get(p, ())}
                component = Component(frozenset(members), rules, frozenset(inputs - set(members)))
            self.ranks[component] = len(self.ranks)
            self._components.update(dict.fromkeys(members, component))
            for predicate in component.inputs:
                self.readers[predicate].append(component)
