"""All that the files of one load define, and what the text of their clauses tells of it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, combinations, pairwise
from typing import TypeVar

from sweethub.analysis.graphs import reachable, strongly_connected
from sweethub.model import Body, Compound, Facts, KnowledgeBase, Origin, Predicate, Row, Term, Var
from sweethub.model.builtins.term_order import standard_key
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.names import helper_name
from sweethub.model.traversal import atoms, subterms, term_variables

from .. import library, names
from ..predicates import SYSTEM, Indicator, home_of
from ..syntax.parser import ParsedClause
from . import cuts, prelude
from .goals import CLOSURES, CONTROL, NEGATIONS, goals_in, is_meta_call
from .obstacles import format_of
from .program import (
    TRUE_GOAL,
    Clause,
    Program,
    arguments,
    build,
    indicator_of,
    operands,
    predicate_of,
)
from .range_restricted import has_arithmetic, range_restricted_body

Node = TypeVar("Node", Predicate, Term)

_CHOICES = frozenset({(";", 2), ("|", 2), ("member", 2), ("select", 3)})
# What the writer makes of rules. There it means the same for every call.
_WRITTEN = frozenset(
    {(",", 2), ("forall", 2), ("aggregate_all", 4), (names.AGGREGATE, 4), (names.LIST, 4)}
    | {(name, 1) for name in NEGATIONS}
)


class Database:
    def __init__(self, programs: Sequence[Program], kb: KnowledgeBase) -> None:
        self.programs = programs
        self.clauses: dict[Predicate, list[Clause]] = {}
        self.tabled: set[Predicate] = set()
        self.modes = {p: mode for program in programs for p, mode in program.modes.items()}
        self.goal_predicates: set[Predicate] = set()
        self._facts: dict[Predicate, list[Facts]] = {}
        self._rows: dict[Predicate, list[Row]] = {}
        self._goals: dict[Predicate, list[Term]] = {}
        self._keys: dict[tuple[Predicate, tuple[int, ...] | None], bool] = {}
        for facts in kb.facts:
            self._facts.setdefault(facts.predicate, []).append(facts)
        for program in programs:
            self.tabled |= set(program.clauses) if program.all_tabled else program.tabled
            for predicate, clauses in program.clauses.items():
                self.clauses.setdefault(predicate, []).extend(clauses)
        # Rules of other languages give each answer once and in no order, as tabled ones do.
        self.shared = {a.predicate for rule in kb.rules for a in concluded_atoms(rule.head)}
        self.shared.update(facts.predicate for facts in kb.facts if facts.label is not None)
        self.shared.update(self.modes)  # no helper may bypass the choice of the best answer
        self.declared = {p for program in programs for p in program.declared | program.tabled}
        self._defined = {*self.clauses, *self._facts, *self.shared, *self.declared}
        self._replacing = {p for program in programs for p in program.replaced()}
        self._escaped = {p for program in programs for p in program.escaped}

    @cached_property
    def _owned(self) -> dict[Indicator, bool]:
        return {}

    def is_own(self, indicator: Indicator) -> bool:
        """Whether a goal is the program's. Only Prolog's own files can replace a built-in."""
        if (is_own := self._owned.get(indicator)) is None:
            is_own = self._owned[indicator] = self._defines(indicator)
        return is_own

    def _defines(self, indicator: Indicator) -> bool:
        predicate = predicate_of(indicator)
        if predicate in self._replacing:
            return True
        hidden = predicate in self._escaped or home_of(*indicator) == SYSTEM
        return predicate in self._defined and not hidden

    def drop(self, predicate: Predicate, clause: Clause) -> None:
        self.clauses[predicate] = [c for c in self.clauses[predicate] if c is not clause]
        if not self.clauses[predicate]:
            del self.clauses[predicate]

    def add_goal(self, clause: Clause, reported: Iterable[Var]) -> Predicate:
        """Make a predicate of a query, a constraint or a directive."""
        head = build("goal", *reported)
        predicate = Predicate(
            helper_name("goal", str(len(self.goal_predicates))), len(arguments(head))
        )
        self.clauses[predicate] = [clause._replace(head=head, body=cuts.opaque(clause.body))]
        self.goal_predicates.add(predicate)
        return predicate

    def has_clauses(self, predicate: Predicate) -> bool:
        return bool(self.clauses.get(predicate) or prelude.clauses(predicate))

    def is_table(self, predicate: Predicate) -> bool:
        return not self.has_clauses(predicate) and predicate not in self.shared

    def is_defined(self, predicate: Predicate) -> bool:
        return predicate in self._defined

    # ---- Facts ----

    @property
    def tables(self) -> Iterable[Predicate]:
        return self._facts.keys()

    def rows(self, predicate: Predicate) -> list[Row]:
        """The facts in their order, each as often as it is written."""
        if predicate not in self._rows:
            own = [p for p in self.programs if predicate in p.tables]
            sources = {program.source for program in own}
            others = [f for f in self._facts.get(predicate, ()) if f.origin.source not in sources]
            rows = [row for program in own for row in program.tables[predicate].sequence()]
            self._rows[predicate] = rows + [row for facts in others for row in facts.rows]
        return self._rows[predicate]

    def is_key(self, predicate: Predicate, places: tuple[int, ...]) -> bool:
        """Whether no two facts agree at these places. Of an unknown predicate that is not known."""
        if (predicate, places) not in self._keys:
            rows = self.rows(predicate)
            known = predicate in self._defined or len(places) == predicate.arity
            distinct = len({tuple([row[place] for place in places]) for row in rows})
            self._keys[predicate, places] = known and distinct == len(rows)
        return self._keys[predicate, places]

    def is_sorted(self, predicate: Predicate) -> bool:
        if (predicate, None) not in self._keys:
            keys = (standard_key(*row) for row in self.rows(predicate))
            self._keys[predicate, None] = all(a < b for a, b in pairwise(keys))
        return self._keys[predicate, None]

    def procedure(self, predicate: Predicate) -> Iterator[Clause]:
        """The clauses and the facts of a predicate, in their order."""
        yield from prelude.clauses(predicate)
        usable, done = self.clauses.get(predicate, []), 0
        rows = self.rows(predicate)
        for program in self.programs:
            table, start = program.tables.get(predicate), done
            for clause in (c for c in usable if c.origin.source is program.source):
                if table is not None:
                    end = start + clause.facts_before
                    yield from (_fact(row, table.origin_of(row)) for row in rows[done:end])
                    done = end
                yield clause
            if table is not None:
                end = start + table.size
                yield from (_fact(row, table.origin_of(row)) for row in rows[done:end])
                done = end
        yield from (_fact(row, self._facts[predicate][-1].origin) for row in rows[done:])

    # ---- The call graph ----

    def goals(self, predicate: Predicate) -> list[Term]:
        if predicate not in self._goals:
            bodies = (clause.body for clause in self.clauses.get(predicate, ()))
            self._goals[predicate] = [g for body in bodies for g, _ in goals_in(body, self.is_own)]
        return self._goals[predicate]

    def _builtins(self, predicate: Predicate) -> set[Indicator]:
        return {i for i in map(indicator_of, self.goals(predicate)) if i and not self.is_own(i)}

    def called_by(self, goals: Iterable[Term]) -> Iterator[Predicate]:
        """The program's predicates that these goals may run, as such or through a closure."""
        for goal in goals:
            indicator = indicator_of(goal)
            if indicator and self.is_own(indicator):
                yield (callee := predicate_of(indicator))
                for place in self.closure_places.get(callee, ()):
                    yield from self._named_in([arguments(goal)[place]])
            elif isinstance(goal, Var):  # its closure may come from any table of facts
                yield from self._named_in_data

    def _named_in(self, terms: Iterable[Term]) -> list[Predicate]:
        return [predicate for term in subterms(terms) for predicate in self._named.get(term, ())]

    @cached_property
    def _named_in_data(self) -> set[Predicate]:
        calling = [p for p in self.clauses if Var in map(type, self.goals(p))]
        goals = [goal for predicate in calling for goal in self.goals(predicate)]
        tables = [predicate_of(i) for i in map(indicator_of, goals) if i and self.is_own(i)]
        values = [value for table in tables for row in self.rows(table) for value in row]
        values += (arg for g in goals if indicator_of(g) not in CONTROL for arg in arguments(g))
        return set(self._named_in(values))

    @cached_property
    def _named(self) -> dict[Term, list[Predicate]]:
        named: dict[Term, list[Predicate]] = {}
        for predicate in self.clauses:
            named.setdefault(predicate.name, []).append(predicate)
        return named

    @cached_property
    def _callees(self) -> dict[Predicate, set[Predicate]]:
        return {predicate: self._called_from(predicate) for predicate in self.clauses}

    def _called_from(self, predicate: Predicate) -> set[Predicate]:
        if predicate in self.plain_bodies and not self.closure_places:
            called = {
                atom.predicate for body in self.plain_bodies[predicate] for atom in atoms(body)
            }
            return called & self._defined
        return set(self.called_by(self.goals(predicate)))

    def below(self, predicates: Iterable[Predicate]) -> set[Predicate]:
        return reachable(predicates, lambda predicate: self._callees.get(predicate, ()))

    def _above(self, predicates: Iterable[Predicate]) -> set[Predicate]:
        callers: dict[Predicate, list[Predicate]] = {}
        for caller, callees in self._callees.items():
            for callee in callees:
                callers.setdefault(callee, []).append(caller)
        return reachable(predicates, lambda predicate: callers.get(predicate, ()))

    @cached_property
    def cutting(self) -> set[Predicate]:
        others = ((p, own) for p, own in self.clauses.items() if p not in self.plain_bodies)
        return {p for p, own in others if any(cuts.has_cut(clause.body) for clause in own)}

    @cached_property
    def sensitive(self) -> set[Predicate]:
        """The predicates whose answers may depend on which arguments a call binds."""
        written = self._written - self._always_ground
        written = {p for p in written if self._builtins(p) & CONTROL.keys() <= _WRITTEN}
        modal = [
            predicate
            for predicate in self.clauses.keys() - (written - self.cutting) - self._always_ground
            if predicate in self.closure_places or any(map(_is_modal, self._builtins(predicate)))
        ]
        return self._above(modal) if modal else set()

    @cached_property
    def _written(self) -> set[Predicate]:
        return {p for program in self.programs if program.is_written for p in program.tabled}

    @cached_property
    def _range_restricted(self) -> dict[Origin, Body]:
        return {
            clause.origin: body
            for clauses in self.clauses.values()
            for clause in clauses
            if (body := range_restricted_body(clause, self.is_own)) is not None
        }

    def plain_body(self, clause: Clause) -> Body | None:
        """The body of a clause that is range-restricted."""
        return self._range_restricted.get(clause.origin)

    @cached_property
    def plain_bodies(self) -> dict[Predicate, list[Body]]:
        """The bodies of the predicates whose clauses are all range-restricted."""
        found = {}
        for predicate, clauses in self.clauses.items():
            if predicate in self.goal_predicates:
                bodies = [range_restricted_body(clause, self.is_own) for clause in clauses]
            else:
                bodies = list(map(self.plain_body, clauses))
            if None not in bodies:
                found[predicate] = list(filter(None, bodies))
        return found

    @cached_property
    def _always_ground(self) -> set[Predicate]:
        """The predicates that are range-restricted all the way down, and so never test too soon."""
        others = self.clauses.keys() - self.plain_bodies.keys()
        others |= self._evaluating_terms()
        return self.plain_bodies.keys() - (self._above(others) if others else ())

    def _evaluating_terms(self) -> set[Predicate]:
        """The range-restricted predicates whose arithmetic may be handed a compound term.

        Prolog evaluates that, and so do we where the call shows its shape.
        """
        computing = {
            predicate
            for predicate, bodies in self.plain_bodies.items()
            if predicate not in self._written and any(map(has_arithmetic, bodies))
        }
        holding = list(filter(self._holds_compounds, self.below(computing))) if computing else []
        return computing & self._above(holding) if holding else set()

    def _holds_compounds(self, predicate: Predicate) -> bool:
        heads = [arguments(clause.head or TRUE_GOAL) for clause in self.clauses.get(predicate, ())]
        values = chain.from_iterable(chain(heads, self.rows(predicate)))
        return predicate in self.shared or Compound in map(type, values)

    # ---- Closures ----

    @cached_property
    def has_closures(self) -> bool:
        others = self.clauses.keys() - self.plain_bodies.keys()
        return any(any(self.closures_in(self.goals(p), {})) for p in others)

    @cached_property
    def closure_places(self) -> dict[Predicate, set[int]]:
        """The arguments that may be, or hold, something that is called."""
        return self._closure_places(directly=False)

    @cached_property
    def higher_order(self) -> set[Predicate]:
        """The predicates that have a meaning only once their closures are known."""
        return set(self._closure_places(directly=True))

    def _closure_places(self, directly: bool) -> dict[Predicate, set[int]]:
        places: dict[Predicate, set[int]] = {}
        size = -1
        while size != (size := sum(map(len, places.values()))):
            for predicate, clauses in self.clauses.items():
                if not places and predicate in self.plain_bodies:
                    continue
                closures = list(self.closures_in(self.goals(predicate), places))
                found = {c for c in closures if isinstance(c, Var)} if directly else closures
                for clause in clauses if found else ():
                    own = self.closures_in(_goals_of(clause, self), places)
                    called = set(term_variables(c for c in own if c in found))
                    for place, arg in enumerate(arguments(clause.head or TRUE_GOAL)):
                        if not called.isdisjoint(term_variables([arg])):
                            places.setdefault(predicate, set()).add(place)
        return places

    def closures_in(
        self, goals: Iterable[Term], places: dict[Predicate, set[int]]
    ) -> Iterator[Term]:
        """What has to be known before these goals can be read."""
        for goal in goals:
            indicator = indicator_of(goal)
            if indicator is None:
                yield goal
            elif self.is_own(indicator):
                yield from (arguments(goal)[i] for i in places.get(predicate_of(indicator), ()))
            elif (template := format_of(goal)) is not None:
                yield template

    # ---- Order and repetition ----

    @cached_property
    def unordered(self) -> set[Predicate]:
        """The predicates that give each answer once, and in no order that is known."""
        return self.tabled | self.shared | self.looping

    @cached_property
    def looping(self) -> set[Predicate]:
        """The untabled predicates on which Prolog's own search would go round in circles."""
        leftmost = {p: set(self._leftmost_calls(p)) for p in self.clauses}
        found = {p for component in _cycles(leftmost) for p in component}
        for component in _cycles(self._callees):
            below = self.below(component)
            if all(map(self._is_datalog, below)) and self._has_cyclic_facts(below):
                found.update(component)
        return found - self.tabled

    def _leftmost_calls(self, predicate: Predicate) -> Iterator[Predicate]:
        for clause in self.clauses[predicate] if predicate not in self.cutting else ():
            if all(isinstance(arg, Var) for arg in arguments(clause.head or TRUE_GOAL)):
                yield from self.called_by(operands(clause.body, ",")[:1])

    def _is_datalog(self, predicate: Predicate) -> bool:
        heads = [clause.head or TRUE_GOAL for clause in self.clauses.get(predicate, ())]
        calls = [g for g in self.goals(predicate) if indicator_of(g) not in ((",", 2), (";", 2))]
        flat = not any(isinstance(a, Compound) for goal in heads + calls for a in arguments(goal))
        return flat and self._builtins(predicate) <= {(",", 2), (";", 2), ("\\=", 2), ("true", 0)}

    def _has_cyclic_facts(self, predicates: set[Predicate]) -> bool:
        edges: dict[Term, set[Term]] = {}
        for row in (row for predicate in predicates for row in self.rows(predicate)):
            for source, target in combinations(row[:2], 2):
                edges.setdefault(source, set()).add(target)
        return any(_cycles(edges))

    def may_repeat(self, predicate: Predicate) -> bool:
        """Whether Prolog may give one answer of this predicate several times."""
        below = reachable(
            [predicate], lambda p: () if p in self.unordered else self._callees.get(p, ())
        )
        return any(map(self._repeats, below - self.unordered))

    def _repeats(self, predicate: Predicate) -> bool:
        if not self.has_clauses(predicate):
            return not self.is_key(predicate, tuple(range(predicate.arity)))
        if len(self.clauses.get(predicate, ())) != 1 or self.rows(predicate):
            return True
        ((head, body, *_),) = self.clauses[predicate]
        builtins = self._builtins(predicate)
        projects = not set(term_variables([body])) <= set(term_variables([head or TRUE_GOAL]))
        chooses = any(i in _CHOICES or is_meta_call(i) or prelude.provides(i) for i in builtins)
        return projects or chooses or predicate in self.closure_places


def _goals_of(clause: Clause, database: Database) -> Iterator[Term]:
    return (goal for goal, _ in goals_in(clause.body, database.is_own))


def _is_modal(indicator: Indicator) -> bool:
    if indicator in ((",", 2), (";", 2), ("|", 2), ("true", 0), ("fail", 0), ("false", 0)):
        return False
    name, _ = indicator
    return (
        indicator in CONTROL
        or indicator in CLOSURES
        or indicator in library.READ_IN_PLACE
        or is_meta_call(indicator)
        or name in library.TYPE_TESTS
        or name in library.ORDERINGS
        or indicator == ("format", 3)
        or (prelude.provides(indicator) and indicator not in library.ALSO_ON_PARTIAL_LISTS)
    )


def _cycles(successors: dict[Node, set[Node]]) -> Iterator[list[Node]]:
    for component in strongly_connected(successors, lambda node: successors.get(node, ())):
        if component[1:] or component[0] in successors.get(component[0], ()):
            yield component


def _fact(row: Row, origin: Origin) -> Clause:
    head = build("fact", *row)
    return Clause(head, TRUE_GOAL, ParsedClause(head, {}), origin, 0, from_table=True)
