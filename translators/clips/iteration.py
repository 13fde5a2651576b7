"""The order in which a plain engine must fire rules, as saliences.

Strata are enough for a stratified program. Recursion through naf takes the iteration of `bounds`,
which two facts drive: one says that the lower bound has grown, the other that the upper is stale.
"""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.model import Predicate, Rule
from sweethub.model.vocabulary import LANG

from ..common.sexpressions.forms import form_text
from ..common.sexpressions.words import escaped_word, plain_word
from .bounds import Bound, Component, components
from .dialects import HIGHEST_SALIENCE

POSSIBLE = LANG + "possible:"  # before the name of a relation, it names the upper bound
STALE, _GROWN = LANG + "upper_is_stale", LANG + "lower_has_grown"
CONTROL_HINTS = ("copy", "grow", "clear", "restart", "resume")  # in the names of its own rules

Pattern = Callable[[Predicate, Sequence[str], Bound], str]


class Phase(IntEnum):
    """Among the rules of one level, the higher phase fires first."""

    RESTART = 0
    WAITING = 1
    UPPER = 2
    CLEAR = 3
    LOWER = 4


class Iteration:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self.graph = graph = DependencyGraph(rules)
        self.components = [c for c in components(rules, graph) if c.has_upper]
        self._component = {member: c for c in self.components for member in c.members}
        self._loops = {edge.head for edge in graph.recursion_through(Through.NAF)}
        self._levels: dict[Predicate, int] = {}
        for members in graph.components:
            below = [
                self._levels[edge.on]
                + (edge.through is not Through.POSITIVE or member in self._component)
                for member in members
                for edge in graph.edges.get(member, ())
                if edge.on in self._levels
            ]
            self._levels.update(dict.fromkeys(members, max(below, default=0)))
        self._width = len(Phase) if self.components else 1
        highest = (max(self._levels.values(), default=0) + 1) * self._width - 1
        self.top = min(highest, HIGHEST_SALIENCE - 1)  # above it, sensors are asked
        self.lowest = self.top - highest

    def salience(self, predicate: Predicate, phase: Phase) -> int:
        return self.top - self._levels[predicate] * self._width - (Phase.LOWER - phase)

    def phase(self, rule: Rule) -> Phase:
        """In which it adds to the lower bound."""
        component = self._component.get(rule.atom.predicate)
        return Phase.WAITING if component and component.waits(rule) else Phase.LOWER

    def guard(self, component: Component) -> list[str]:
        """What makes a rule of the upper bound fire again in each round."""
        return [f"(not {self._flag(STALE, component)})"] if self._iterates(component) else []

    def control(
        self, component: Component, pattern: Pattern
    ) -> Iterator[tuple[str, int, list[str]]]:
        """The rules that copy and clear a bound, each as a hint at a name, a salience and lines."""
        stale, grown = (self._flag(name, component) for name in (STALE, _GROWN))
        found: list[tuple[str, Phase, list[str]]] = []
        for member in component.members:
            fields = [f"?x{number}" for number in range(1, member.arity + 1)]
            lower, upper = (pattern(member, fields, bound) for bound in Bound)
            found.append(("copy", Phase.UPPER, [*self.guard(component), lower, *_then(upper)]))
            if self._iterates(component):
                found.append(("grow", Phase.WAITING, [lower, *_then(grown)]))
                found.append(("clear", Phase.CLEAR, [stale, *_retracting(upper)]))
        if self._iterates(component):
            found.append(("restart", Phase.RESTART, [*_retracting(grown), f"(assert {stale})"]))
            found.append(("resume", Phase.UPPER, _retracting(stale)))
        for hint, phase, lines in found:
            yield hint, self.salience(component.members[0], phase), lines

    def _iterates(self, component: Component) -> bool:
        return not self._loops.isdisjoint(component.members)

    def _flag(self, name: str, component: Component) -> str:
        """It names a predicate, so that the iterations of different files do not share it."""
        first = component.members[0]
        return form_text(name, plain_word(first.name) or escaped_word(first.name), str(first.arity))


def _then(fact: str) -> list[str]:
    return ["=>", f"(assert {fact})"]


def _retracting(pattern: str) -> list[str]:
    return [f"?fact <- {pattern}", "=>", "(retract ?fact)"]
