"""How a predicate is called, which depends on what is bound and on how it recurses."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import chain

from sweethub.analysis.modes import Pattern, Planner, height
from sweethub.analysis.stratification import Through
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    KnowledgeBase,
    Operation,
    Predicate,
    Row,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.terms import is_pattern
from sweethub.model.traversal import own_terms, subformulas

from .numbering import Catalogue

# A tabled call without variables is complete at its first answer, and its other rules never run.
# The ground instances of those are needed too, so over-approximations have one more argument.
_ANSWER = Symbol("x")
# With this many rules that join a component with itself, as OWL RL has, any goal needs all of it.
_JOINS_THAT_DEFEAT_A_GOAL = 8


def goal(name: str, *args: Term) -> Term:
    return Compound(Symbol(name), args) if args else Symbol(name)


def _facts_by_predicate(kb: KnowledgeBase) -> dict[Predicate, Collection[Row]]:
    tables: dict[Predicate, list[Sequence[Row]]] = {}
    for facts in kb.facts:
        tables.setdefault(facts.predicate, []).append(facts.rows)
    return {p: dict.fromkeys(chain(*own)) if own[1:] else own[0] for p, own in tables.items()}


def _invents_values(rule: Rule) -> bool:
    sides = (arg for part in rule.body if isinstance(part, Builtin) for arg in part.args)
    return any(
        is_pattern(term) or isinstance(term, Operation) for term in (*rule.atom.args, *sides)
    )


class Calls:
    """Makes goals, and notes in ``pending`` and ``stored`` what must be defined for them."""

    def __init__(self, kb: KnowledgeBase, catalogue: Catalogue, goal_directed: bool) -> None:
        self.planner = Planner(kb.rules)
        graph = self.planner.graph
        self.three_valued = graph.three_valued
        self.facts = _facts_by_predicate(kb)
        self.called = {edge.on for edges in graph.edges.values() for edge in edges}
        self.pending: list[tuple[Predicate, Pattern]] = []
        self.stored: dict[tuple[str, int], None] = {}
        self.given_partial_terms: set[Predicate] = set()  # where a pattern's "bound" is a guess
        self._kb = kb
        self._number = catalogue.predicates
        self._known: set[tuple[Predicate, Pattern]] = set()
        self._negative = {graph.component_of[e.head] for e in graph.recursion_through(Through.NAF)}
        self._spares = 0
        self.saturated = self._worth_saturating(goal_directed)

    def component(self, predicate: Predicate) -> int | None:
        """The number of the predicate's component, if that is recursive through negation."""
        number = self.planner.graph.component_of.get(predicate)
        return number if number in self._negative else None

    def _worth_saturating(self, goal_directed: bool) -> set[Predicate]:
        """The predicates to compute in full, bottom-up, because their rules join them repeatedly.

        Top-down, each such join asks for a table per binding, and most of those stay empty.
        """
        planner, component_of = self.planner, self.planner.graph.component_of
        joins = Counter(
            component_of[rule.atom.predicate]
            for rule in self._kb.rules
            if len(rule.body) > 1 and len(self.recursive_positions(rule)) > 1
        )
        least = _JOINS_THAT_DEFEAT_A_GOAL if goal_directed else 1
        chosen = {p for p in planner.rules if joins[component_of[p]] >= least}
        chosen -= planner.loose | self.three_valued
        if goal_directed and chosen:
            needed = planner.graph.needed_by(chosen) & planner.rules.keys()
            if any(_invents_values(rule) for p in needed for rule in planner.rules[p]):
                return set()  # only the goal may keep the work finite
        return chosen

    def recursive_positions(self, rule: Rule) -> list[int]:
        return [
            index
            for index, literal in enumerate(rule.body)
            if isinstance(literal, Atom) and self.planner.is_recursive(rule, literal)
        ]

    @cached_property
    def abstraction_depth(self) -> int:
        """Subgoals are cut just below the deepest term that the program holds."""
        formulas = subformulas(f for rule in self._kb.rules for f in (rule.head, *rule.body))
        rows = chain(map(own_terms, formulas), *self.facts.values())
        compounds = (term for row in rows for term in row if isinstance(term, Compound))
        return 2 + max(map(height, compounds), default=0)

    def facts_name(self, predicate: Predicate) -> str:
        return f"f{self._number(predicate)}"

    def procedure_name(self, predicate: Predicate, pattern: Pattern) -> str:
        if (predicate, pattern) not in self._known:
            self._known.add((predicate, pattern))
            self.pending.append((predicate, pattern))
        letter = "p" if self.component(predicate) is None else "m"
        return f"{letter}{self._number(predicate)}_" + "".join("fb"[known] for known in pattern)

    def fact(self, predicate: Predicate, args: Row) -> Term:
        name = self.facts_name(predicate)
        self.stored[name, predicate.arity] = None
        return goal(name, *args)

    def atom(self, predicate: Predicate, args: Row) -> Term:
        return goal(f"a{self._number(predicate)}", *args)

    def known(self, predicate: Predicate, args: Row) -> Term:
        """A look-up among the answers that a saturated predicate has so far."""
        name = f"k{self._number(predicate)}"
        self.stored[name, predicate.arity] = None
        return goal(name, *args)

    def open_call(self, predicate: Predicate) -> tuple[Term, Row]:
        """The most general call of a predicate, and its arguments."""
        args = tuple([self._spare() for _ in range(predicate.arity)])
        return goal(self.procedure_name(predicate, (False,) * predicate.arity), *args), args

    def _spare(self) -> Var:
        self._spares += 1
        return Var(f" spare{self._spares}")

    def head(self, predicate: Predicate, pattern: Pattern, args: Row) -> Term:
        extra = () if self.component(predicate) is None else (_ANSWER,)
        return goal(self.procedure_name(predicate, pattern), *args, *extra)

    def possible(self, predicate: Predicate, pattern: Pattern, args: Row) -> Term:
        """A call of the over-approximation."""
        return goal(self.procedure_name(predicate, pattern), *args, self._spare())

    def call(self, predicate: Predicate, pattern: Pattern, args: Row) -> Term:
        """A goal that has the predicate's true and undefined answers."""
        if predicate not in self.planner.rules:
            return self.fact(predicate, args)
        if predicate in self.saturated:
            return goal("completed", self.open_call(predicate)[0], self.known(predicate, args))
        component = self.component(predicate)
        if component is None:
            return goal(self.procedure_name(predicate, pattern), *args)
        possible, atom = self.possible(predicate, pattern, args), self.atom(predicate, args)
        return goal("settled", component, self._number(predicate), possible, atom)
