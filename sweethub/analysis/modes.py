"""Mode analysis: ordering bodies for an engine that runs them from left to right, as Prolog does.

`safety.schedule` assumes that every atom binds its variables. Top-down, that is true only of some
calls: ``big(?X) :- ?X > 5`` can test a value, but cannot find one.
"""

from collections.abc import Callable, Iterable, Set
from typing import NamedTuple, TypeAlias

from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Formula,
    Naf,
    Operation,
    Predicate,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.lists import MEMBER
from sweethub.model.equations import unified_sides
from sweethub.model.records import record
from sweethub.model.safety import (
    can_run,
    rule_variables,
    schedule,
    scope_variables,
    unbound_variables,
)
from sweethub.model.terms import is_list_cell, split_list
from sweethub.model.traversal import own_terms, term_variables, variables

from .graphs import reachable
from .stratification import DependencyGraph
from .termination import GrowingArguments

Pattern: TypeAlias = tuple[bool, ...]  # for each argument of a call, whether it is ground
Ranking: TypeAlias = Callable[[Formula, Set[Var]], int]

_AFTER_ALL_OTHERS = 1_000


class Step(NamedTuple):
    """A literal, and the variables that are taken to be bound when it runs."""

    literal: Formula
    bound: frozenset[Var]


@record()
class Plan:
    """``doubtful`` are the variables that are needed but that nothing is sure to bind."""

    steps: tuple[Step, ...]
    doubtful: tuple[Var, ...]


def call_pattern(atom: Atom, bound: Set[Var]) -> Pattern:
    return tuple([bound >= set(term_variables([arg])) for arg in atom.args])


def given_variables(head: Atom, pattern: Pattern) -> set[Var]:
    return set(term_variables(arg for arg, known in zip(head.args, pattern, strict=True) if known))


def aggregate_variables(aggregate: Aggregate) -> list[Var]:
    """The variables that each solution of an aggregate's body must bind."""
    return term_variables([*aggregate.terms, *scope_variables(aggregate.body)])


def in_written_order(literal: Formula, bound: Set[Var]) -> int:
    return 0


class Planner:
    """Plans the bodies of an ordinary program.

    A predicate is ``loose`` if a call that binds nothing may leave a variable unbound.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.graph = DependencyGraph(rules)
        self.rules = self.graph.rules
        self.loose = self._loose_predicates()
        self.growth = GrowingArguments(
            (rule for own in self.rules.values() for rule in own), self.graph
        )
        self._grounding_calls: dict[tuple[Predicate, Pattern], bool] = {}

    def _loose_predicates(self) -> set[Predicate]:
        unsafe = [p for p, own in self.rules.items() if any(map(unbound_variables, own))]
        callers: dict[Predicate, list[Predicate]] = {}
        for predicate in self.rules if unsafe else ():
            for callee in self.graph.successors(predicate):
                callers.setdefault(callee, []).append(predicate)
        return reachable(unsafe, lambda predicate: callers.get(predicate, ()))

    def plan(
        self, body: Body, bound: Set[Var], shared: Iterable[Var], rank: Ranking = in_written_order
    ) -> Plan:
        """Of the literals that can run, take the first of the lowest rank, again and again."""
        wanted = list(shared)
        outer = set(wanted)
        known = set(bound)
        waiting = list(body)
        steps = []
        shapes: list[Formula] = []  # built-ins that ran on partial terms, as in ?L = [?A,?B]
        doubtful: list[Var] = []
        awaited = self.growth.awaited(body)

        def patient_rank(literal: Formula, known: Set[Var]) -> int:
            waits = literal in awaited and known.isdisjoint(awaited[literal])
            return rank(literal, known) + _AFTER_ALL_OTHERS * waits

        while waiting:
            # Where groundness is not known, the author's order is the best guess.
            ranking = in_written_order if doubtful else patient_rank if awaited else rank
            position = self._best_ready(waiting, known, outer, ranking)
            is_ready = position is not None
            if position is None:
                before = [*shapes, *filter(unified_sides, waiting)]
                position = next((i for i, w in enumerate(waiting) if _may_bind(w, before)), 0)
            literal = waiting[position]
            is_open = not is_ready or self.growth.is_endless(literal, known)
            shape = next(filter(unified_sides, waiting[:position]), None) if is_open else None
            literal = waiting.pop(position if shape is None else waiting.index(shape))
            steps.append(Step(literal, frozenset(known)))
            if shape is not None or (not is_ready and _is_membership(literal)):
                shapes.append(literal)
            else:
                if not is_ready:
                    missing = [v for v in _inputs(literal, outer) if v not in known]
                    doubtful += missing
                    known.update(() if isinstance(literal, Atom) else missing)
                known.update(scope_variables([literal]))
            if shapes:
                known = set(schedule(tuple(shapes), known, outer).bound)
        return Plan(tuple(steps), (*doubtful, *(v for v in wanted if v not in known)))

    def _best_ready(
        self, waiting: list[Formula], known: Set[Var], shared: Set[Var], rank: Ranking
    ) -> int | None:
        best: tuple[int, int] | None = None
        for position, literal in enumerate(waiting):
            if not self._is_ready(literal, known, shared):
                continue
            candidate = (rank(literal, known) if len(waiting) > 1 else 0, position)
            if candidate[0] == 0:
                return position
            best = min(best or candidate, candidate)
        return best[1] if best else None

    def _is_ready(self, literal: Formula, known: Set[Var], shared: Set[Var]) -> bool:
        if not isinstance(literal, Atom):
            return can_run(literal, known, shared)
        if not self.loose:
            return True
        predicate = literal.predicate
        return predicate not in self.loose or self._grounds(predicate, call_pattern(literal, known))

    def _grounds(self, predicate: Predicate, pattern: Pattern) -> bool:
        """Whether such a call gives only ground answers. A recursive call is assumed to do so."""
        call = (predicate, pattern)
        if call not in self._grounding_calls:
            self._grounding_calls[call] = True
            plans = (
                self.plan(rule.body, given_variables(rule.atom, pattern), rule_variables(rule))
                for rule in self.rules[predicate]
            )
            self._grounding_calls[call] = all(pattern) or not any(p.doubtful for p in plans)
        return self._grounding_calls[call]

    def is_recursive(self, rule: Rule, atom: Atom) -> bool:
        component_of = self.graph.component_of
        return component_of.get(atom.predicate) == component_of[rule.atom.predicate]

    def growing_arguments(self, rule: Rule, atom: Atom) -> list[int]:
        """The arguments of a recursive call that may be deeper each time round."""
        if Compound not in map(type, atom.args) or not self.is_recursive(rule, atom):
            return []
        in_head = _variable_depths(rule.atom.args)
        return [
            index
            for index, arg in enumerate(atom.args)
            if any(depth > in_head.get(v, 0) for v, depth in _variable_depths([arg]).items())
        ]


def _is_membership(literal: Formula) -> bool:
    is_member = isinstance(literal, Builtin) and literal.relation is MEMBER
    return is_member and Operation not in map(type, own_terms(literal))


def _may_bind(literal: Formula, shapes: list[Formula]) -> bool:
    """Whether a literal can do its work on terms that still have variables."""
    if _is_membership(literal):
        items = own_terms(literal)[1]
        return not isinstance(items, Var) or items in variables(shapes)
    return isinstance(literal, Atom)


def _inputs(literal: Formula, shared: Set[Var]) -> list[Var]:
    """The variables that would let a literal run."""
    match literal:
        case Builtin(relation, args):
            for mode in relation.modes:
                if not any(isinstance(args[i], Operation) for i in mode.outputs):
                    return term_variables(a for i, a in enumerate(args) if i not in mode.outputs)
        case Naf(inner):
            local = _inputs(inner, shared) if isinstance(inner, Builtin) else []
            return [v for v in variables([inner]) if v in shared or v in local]
        case Aggregate(_, _, terms, body):
            return [v for v in term_variables([*terms, *variables(body)]) if v in shared]
    return variables([literal])


def _variable_depths(terms: Iterable[Term]) -> dict[Var, int]:
    """How deep each variable lies at most, counting the cells of lists."""
    depths: dict[Var, int] = {}
    pending = [(term, 0) for term in terms]
    while pending:
        term, depth = pending.pop()
        if isinstance(term, Var):
            depths[term] = max(depth, depths.get(term, 0))
        elif isinstance(term, Compound) and not term.ground:
            pending += [(arg, depth + 1) for arg in term.args]
    return depths


def height(term: Term) -> int:
    """A term's depth plus, if it is a list, its length."""
    if not isinstance(term, Compound):
        return 0
    return term.depth + (len(split_list(term)[0]) if is_list_cell(term) else 0)
