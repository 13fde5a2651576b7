"""Which predicates depend on which, and how."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from sweethub.model import (
    Aggregate,
    AggregateAtom,
    Atom,
    Builtin,
    Conditional,
    Forall,
    Formula,
    Implies,
    Naf,
    Predicate,
    Rule,
)
from sweethub.model.answer_sets import has_answer_set_head
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.traversal import atoms, children, conditions_of

from .graphs import reachable, shortest_path, strongly_connected

_POSITIVE = frozenset({Atom, Builtin})


class Through(Enum):
    POSITIVE = "positive"
    NAF = "naf"
    AGGREGATE = "aggregate"


class Dependency(NamedTuple):
    head: Predicate
    on: Predicate
    through: Through
    rule: Rule


def uses(
    body: Iterable[Formula], through: Through = Through.POSITIVE
) -> Iterator[tuple[Atom, Through]]:
    """Each atom of a body, and whether it stands under naf or in an aggregate."""
    for formula in body:
        if isinstance(formula, Atom):
            yield formula, through
        elif isinstance(formula, Builtin):
            continue
        elif isinstance(formula, Aggregate | AggregateAtom) or through is Through.AGGREGATE:
            yield from uses(children(formula), Through.AGGREGATE)
        elif isinstance(formula, Naf | Forall):
            yield from uses(children(formula), Through.NAF)
        elif isinstance(formula, Implies):
            yield from uses([formula.condition], Through.NAF)
            yield from uses([formula.conclusion], through)
        elif isinstance(formula, Conditional):
            yield from uses(formula.condition, Through.NAF)
            yield from uses(formula.conclusion, through)
        else:
            yield from uses(children(formula), through)


def _conditions(rule: Rule) -> Iterable[Formula]:
    return conditions_of(rule) if has_answer_set_head(rule) else rule.body


def _is_positive(rule: Rule) -> bool:
    return type(rule.head) is Atom and _POSITIVE.issuperset(map(type, rule.body))


class DependencyGraph:
    """The predicate dependency graph of some rules. It is exact for an ordinary program."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules: dict[Predicate, list[Rule]] = {}
        self._guessed: set[Predicate] = set()
        self._successors: dict[Predicate, list[Predicate]] = {}
        for rule in rules:
            if type(rule.head) is Atom:
                heads = [rule.head.predicate]
            elif has_answer_set_head(rule):
                heads = [atom.predicate for atom in concluded_atoms(rule.head)]
                self._guessed.update(heads)
            else:
                heads = [atom.predicate for atom in atoms([rule.head])]
            for head in heads:
                self.rules.setdefault(head, []).append(rule)

    @cached_property
    def edges(self) -> dict[Predicate, list[Dependency]]:
        return {
            head: [
                Dependency(head, atom.predicate, through, rule)
                for rule in rules
                for atom, through in uses(_conditions(rule))
            ]
            for head, rules in self.rules.items()
        }

    def successors(self, predicate: Predicate) -> Sequence[Predicate]:
        """Found only when asked for: a goal often needs a small part of the graph."""
        found = self._successors.get(predicate)
        if found is None:
            rules = self.rules.get(predicate, ())
            found = [atom.predicate for rule in rules for atom, _ in uses(_conditions(rule))]
            self._successors[predicate] = found
        return found

    def needed_by(self, predicates: Iterable[Predicate]) -> set[Predicate]:
        """The predicates, and all that they depend on."""
        return reachable(predicates, self.successors)

    @cached_property
    def components(self) -> list[list[Predicate]]:
        """Sets of mutually recursive predicates, each listed after those that it depends on."""
        return strongly_connected(self.rules, self.successors)

    @cached_property
    def component_of(self) -> dict[Predicate, int]:
        return {p: index for index, members in enumerate(self.components) for p in members}

    def recursion_through(self, through: Through) -> list[Dependency]:
        """The dependencies of this kind that lie on a cycle."""
        return [
            Dependency(head, atom.predicate, through, rule)
            for head, rules in self.rules.items()
            for rule in rules
            if through is Through.POSITIVE or not _is_positive(rule)
            for atom, way in uses(_conditions(rule))
            if way is through and self.component_of[head] == self.component_of[atom.predicate]
        ]

    def cycle(self, edge: Dependency) -> list[Predicate]:
        """A shortest cycle through a recursive dependency, from its head back to its head."""
        return [edge.head, *(shortest_path(edge.on, edge.head, self.successors) or ())]

    @cached_property
    def strata(self) -> dict[Predicate, int]:
        """For each predicate, the most negations or aggregates on a chain of components below."""
        strata: dict[Predicate, int] = {}
        for members in self.components:
            below = [
                strata[edge.on] + (edge.through is not Through.POSITIVE)
                for member in members
                for edge in self.edges.get(member, ())
                if edge.on in strata
            ]
            strata.update(dict.fromkeys(members, max(below, default=0)))
        return strata

    @cached_property
    def three_valued(self) -> set[Predicate]:
        """The predicates on or above a choice, a disjunction, or recursion that is not positive.

        Their atoms may be undefined, or differ from one stable model to the next.
        """
        loops = (*self.recursion_through(Through.NAF), *self.recursion_through(Through.AGGREGATE))
        found = self._guessed | {edge.head for edge in loops}
        for members in self.components if found else ():
            if any(on in found for member in members for on in self.successors(member)):
                found.update(members)
        return found
