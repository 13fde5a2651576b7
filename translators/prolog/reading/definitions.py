"""The clauses of a predicate as rules, for one way of calling it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Body, Row, Rule, Term, Var
from sweethub.model.formulas import FALSE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.terms import make_list
from sweethub.model.traversal import (
    substitute,
    substitute_term,
    subterms,
    term_variables,
    variables,
)
from sweethub.model.unification import unify

from ..names import term_of
from . import cuts
from .bodies import Demand
from .calls import Call, Summary
from .exclusion import exclude_each_other, without_idle_negations
from .instantiation import Scope, State
from .program import TRUE_GOAL, Clause, RefusalError, arguments, build, conjunction, operands
from .repetitions import ExpansionError, Repetitions
from .simple_goals import Remarks, Setting, name_of, unifier_sparing
from .solutions import BodyReader

_MOST_COMPARED = 200  # clauses, pair by pair


class Case(NamedTuple):
    """One alternative of a clause. ``values`` are what the call's variables are in its head."""

    clause: Clause
    values: Row
    body: Body
    key: Term
    commits: bool
    helpers: Sequence[Rule]
    remarks: Remarks

    @property
    def fails(self) -> bool:
        return FALSE in self.body


class _Commitment(NamedTuple):
    """If a call matches this head and the condition holds, the later clauses are cut away."""

    head: Row
    condition: Term


@dataclass
class Definition:
    """What one clause comes to, or several."""

    cases: list[Case] = field(default_factory=list)
    summary: Summary = field(default_factory=Summary)
    commitments: list[_Commitment] = field(default_factory=list)

    def extend(self, later: "Definition") -> None:
        self.cases += later.cases
        self.summary = self.summary.join(later.summary)
        self.commitments += later.commitments

    def finish(self, call: Call) -> None:
        """Cases that each have one solution at most may have several together."""
        if self.summary.single and not call.trial and not _are_exclusive(self.cases, call):
            self.summary = self.summary._replace(single=False)


def read_clause(
    call: Call, clause: Clause, before: Definition, setting: Setting, context: Context
) -> Definition:
    """``before`` is what the earlier clauses of the predicate have come to."""
    context.check_time(clause.origin)
    own = Definition()
    for condition, body in _alternatives(clause, own):
        earlier = () if call.trial else chain(before.commitments, own.commitments)
        number = len(before.cases) + len(own.cases) + 1
        reader = _CaseReader(call, clause, setting, context)
        try:
            reader.read(body, earlier, condition is not None, number, own)
        except ExpansionError:
            what = "nested conditions or grouped aggregates expand too far"
            raise context.over_limit("entity_expansion", clause.origin, what) from None
        if condition is not None:
            own.commitments.append(_Commitment(arguments(clause.head or TRUE_GOAL), condition))
    return own


def _alternatives(clause: Clause, definition: Definition) -> list[cuts.Alternative]:
    try:
        return cuts.alternatives(cuts.with_calls(clause.body))
    except RefusalError as refusal:
        definition.cases.append(Case(clause, (), (FALSE,), 0, False, (), Remarks([refusal])))
        return []


class _CaseReader:
    def __init__(self, call: Call, clause: Clause, setting: Setting, context: Context) -> None:
        self._call, self._clause, self._setting = call, clause, setting
        self._head = arguments(clause.head or TRUE_GOAL)
        self._fresh = FreshVariables(term_variables([*self._head, clause.body]))
        self._expansion = context.settings.limits.entity_expansion

    def read(
        self,
        body: Term,
        earlier: Iterable[_Commitment],
        commits: bool,
        number: int,
        definition: Definition,
    ) -> None:
        call = self._call
        if (matched := self._matched(body)) is None:
            return
        values, body = matched
        by_state = list(zip(values, call.states, strict=True))
        ground = frozenset(term_variables(v for v, state in by_state if state is State.GROUND))
        seen = frozenset(term_variables(v for v, state in by_state if state is not State.FREE))
        guards = [guard for other in earlier if (guard := self._guard(other, values, seen))]
        goal = conjunction([*guards, body])

        uses = Counter(subterms([*values, goal]))
        repetitions = Repetitions(self._clause.origin, self._expansion * uses.total())
        reader = BodyReader(self._setting, self._fresh, uses, repetitions)
        demand = Demand(frozenset(term_variables(values)), call.need)
        reading = reader.read(goal, Scope(ground, seen), demand)

        parts = conjuncts(reading.formula)
        case = Case(
            self._clause,
            tuple(map(term_of, values)),
            without_idle_negations(parts) if guards else parts,
            make_list([number, *reading.key]),
            commits,
            repetitions.helpers_of(reading.formula),
            reader.remarks,
        )
        definition.cases.append(case)
        exits = _exits(values, reading.scope) if reading.scope.reached else None
        single = reading.single or case.fails
        own = Summary(exits, single, reader.remarks.starved, reader.remarks.unordered)
        definition.summary = definition.summary.join(own)

    def _matched(self, body: Term) -> tuple[Row, Term] | None:
        """The values of the call's variables, and the body, once the head is unified."""
        if self._call.is_plain:
            return self._head, body
        renaming = {variable: self._fresh("X") for variable in self._call.variables}
        args = [substitute_term(arg, renaming) for arg in self._call.args]
        bindings = unify(args, self._head)
        if bindings is None:
            return None
        values = tuple(substitute_term(variable, bindings) for variable in renaming.values())
        return values, conjunction([substitute_term(g, bindings) for g in operands(body, ",")])

    def _guard(self, other: _Commitment, values: Row, given: frozenset[Var]) -> Term | None:
        """The goal that an earlier clause does not reach its cut, unless it never could."""
        call = self._call
        actual = {
            variable: self._fresh() if state is State.FREE else value
            for variable, state, value in zip(call.variables, call.states, values, strict=True)
        }
        own = term_variables([*other.head, other.condition])
        renaming = {variable: self._fresh(name_of(variable)) for variable in own}
        head = tuple(substitute_term(arg, renaming) for arg in other.head)
        args = tuple(substitute_term(arg, actual) for arg in call.args)
        bindings = unifier_sparing(args, head, given)
        if bindings is None:
            return None
        equations = [(variable, term) for variable, term in bindings.items() if variable in given]
        if other.condition is TRUE_GOAL and len(equations) == 1:
            return build("\\=", *equations[0])
        matched = {variable: term for variable, term in bindings.items() if variable not in given}
        condition = substitute_term(substitute_term(other.condition, renaming), matched)
        return build("\\+", conjunction([*(build("=", *pair) for pair in equations), condition]))


def _exits(values: Row, scope: Scope) -> tuple[State, ...]:
    resolved = [scope.resolved(value) for value in values]
    occurrences = Counter(subterms([*resolved, *scope.inside(resolved)]))

    def state(term: Term) -> State:
        if scope.is_ground(term):
            return State.GROUND
        is_free = isinstance(term, Var) and term not in scope.seen and occurrences[term] == 1
        return State.FREE if is_free else State.PARTIAL

    return tuple(map(state, resolved))


def _are_exclusive(cases: list[Case], call: Call) -> bool:
    """Whether no call can succeed in two cases."""
    live = [case for case in cases if not case.fails]
    if all(case.commits for case in live[:-1]):
        return True
    pairs: Iterator[tuple[Case, Case]] = combinations(live, 2)
    return len(live) <= _MOST_COMPARED and all(a.commits or _exclude(a, b, call) for a, b in pairs)


def _exclude(one: Case, other: Case, call: Call) -> bool:
    renaming = {v: Var(v.name + "'") for v in term_variables([*one.values, *variables(one.body)])}
    inputs = [place for place, state in enumerate(call.states) if state is State.GROUND]
    bindings = unify(
        [substitute_term(one.values[place], renaming) for place in inputs],
        [other.values[place] for place in inputs],
    )
    return bindings is None or exclude_each_other(
        [substitute(substitute(part, renaming), bindings) for part in one.body],
        [substitute(part, bindings) for part in other.body],
    )
