"""Which arguments can hold ever deeper terms, so that a call must wait for a value there.

The closure ``tc(?R)`` also applies to ``tc(tc(e))`` and so on without end. So ``tc(?R)(a,?Y)`` ends
only after ``rel(?R)``, wherever that stands in the body.
"""

from collections.abc import Iterable, Iterator, Set
from typing import TypeAlias

from sweethub.model import Atom, Body, Compound, Formula, Predicate, Rule, Var
from sweethub.model.traversal import term_variables

from .graphs import reachable
from .stratification import DependencyGraph

_Place: TypeAlias = tuple[Predicate, int]


class Growth:
    def __init__(self, rules: Iterable[Rule], graph: DependencyGraph) -> None:
        rules = list(rules)
        built = [place for rule in rules for place in _built_places(rule, graph)]
        flows: dict[_Place, list[_Place]] = {}
        for rule in rules if built else ():
            for source, target in _flows(rule):
                flows.setdefault(source, []).append(target)
        self._places = reachable(built, lambda place: flows.get(place, ()))

    def is_endless(self, literal: Formula, bound: Set[Var]) -> bool:
        """Whether a call leaves open every argument that grows, and so may never finish."""
        if not self._places or not isinstance(literal, Atom):
            return False
        predicate = literal.predicate
        growing = [arg for i, arg in enumerate(literal.args) if (predicate, i) in self._places]
        return bool(growing) and not any(bound >= set(term_variables([arg])) for arg in growing)

    def awaited(self, body: Body) -> dict[Formula, set[Var]]:
        """The calls that had better wait for one of these variables, which another atom binds."""
        if not self._places:
            return {}
        places = [found for atom in _positive(body) for found in _variable_places(atom)]
        limited = {variable for variable, place in places if place not in self._places}
        awaited: dict[Formula, set[Var]] = {}
        for atom in _positive(body):
            deep = {v for v, place in _variable_places(atom) if place in self._places}
            if not deep.isdisjoint(limited):
                awaited[atom] = deep
        return awaited


def _positive(body: Body) -> list[Atom]:
    return [literal for literal in body if isinstance(literal, Atom)]


def _variable_places(atom: Atom) -> Iterator[tuple[Var, _Place]]:
    for position, arg in enumerate(atom.args):
        yield from ((variable, (atom.predicate, position)) for variable in term_variables([arg]))


def _built_places(rule: Rule, graph: DependencyGraph) -> list[_Place]:
    """The arguments of the head in which a recursive rule builds a new term."""
    head = rule.atom
    if Compound not in map(type, head.args):
        return []
    positive, component = _positive(rule.body), graph.component_of[head.predicate]
    if all(graph.component_of.get(atom.predicate) != component for atom in positive):
        return []
    matched = {arg for atom in positive for arg in atom.args}
    return [
        (head.predicate, position)
        for position, arg in enumerate(head.args)
        if type(arg) is Compound and not arg.ground and arg not in matched
    ]


def _flows(rule: Rule) -> Iterator[tuple[_Place, _Place]]:
    targets: dict[Var, list[_Place]] = {}
    for variable, place in _variable_places(rule.atom):
        targets.setdefault(variable, []).append(place)
    for atom in _positive(rule.body):
        for variable, source in _variable_places(atom):
            yield from ((source, target) for target in targets.get(variable, ()))
