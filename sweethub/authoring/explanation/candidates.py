"""The rules that could conclude a literal, and how they fare against the rules that oppose it.

The terms are those of courteous logic programs. A *candidate* for a literal is a fact, or a rule
instance whose body holds. The literals that a mutex sets against each other are its *opposers*. A
candidate is *refuted* if each other opposer has a candidate of higher priority; it does not matter
whether those are refuted in turn. A literal is concluded if it has an unrefuted candidate, unless
each other opposer of some mutex has one too.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import field, replace
from functools import cache
from itertools import product
from typing import NamedTuple

from sweethub.analysis.opposition import Opposition, views
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Exists,
    Facts,
    Forall,
    KnowledgeBase,
    Mutex,
    Origin,
    Predicate,
    Rule,
    Sensor,
    Term,
)
from sweethub.model.features import COURTEOUS, ORDINARY
from sweethub.model.features import Feature as F
from sweethub.model.names import FreshVariables
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import (
    body_of,
    statement_variables,
    subformulas,
    substitute_term,
    term_variables,
    with_body,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import EMPTY_LABEL, OVERRIDES, STRICT
from sweethub.passes.date_arithmetic import with_possible_date_arithmetic
from sweethub.passes.rewriting import instantiate_atom, renamed_apart
from sweethub.routing.translation import lower

from .conditions import Condition, Conditions, Reading, filled, named_apart
from .matching import Bindings, RowIndex, Truth, best, match
from .truth_values import TruthValues, sensed

# These features are explained as they stand. All others are lowered first.
_AS_WRITTEN = (
    ORDINARY
    | COURTEOUS
    | {
        F.LIST_AGGREGATES,
        F.AVERAGES,
        F.RECURSIVE_EXTREMES,
        F.DISJUNCTION,
        F.QUANTIFIERS,
        F.NAF_VARIABLES,
        F.UNBOUND_HELPERS,
        F.SENSORS,
    }
)


def lower_for_explaining(program: KnowledgeBase, context: Context) -> KnowledgeBase:
    lowered = lower(program, _AS_WRITTEN, context, "explain", splits=False)
    return with_possible_date_arithmetic(lowered)


@record()
class Candidate:
    """A statement whose body is not false, for one literal and under one label."""

    literal: Atom
    label: Term
    origin: Origin
    source: Rule | Facts | Sensor = field(compare=False)
    defeater: bool = False
    premises: tuple[Condition, ...] = field(default=(), compare=False)
    truth: Truth = field(default=Truth.TRUE, compare=False)


class Contest(NamedTuple):
    """An instance of a mutex on one literal, where each of the ``others`` has a candidate."""

    mutex: Mutex
    others: tuple[Atom, ...]
    given: Reading


class Refutation(NamedTuple):
    """Why a candidate is refuted: for each other opposer, a candidate of higher priority."""

    contest: Contest
    winners: tuple[Candidate, ...]
    truth: Truth


class Instance(NamedTuple):
    """A rule, with the bindings that make its head fit the atom that was asked about."""

    rule: Rule
    bindings: Bindings

    @property
    def body(self) -> Body:
        return filled(self.rule.body, self.bindings)

    def value(self, term: Term, reading: Reading) -> Term:
        return substitute_term(substitute_term(term, self.bindings), reading.bindings)


def priority(winner: Candidate, loser: Candidate) -> Atom:
    return Atom(OVERRIDES, (winner.label, loser.label))


class Contests:
    """Finds the candidates of one literal at a time, and judges them."""

    def __init__(
        self, kb: KnowledgeBase, context: Context, tables: TruthValues | None = None
    ) -> None:
        """``kb`` is a result of `lower_for_explaining`."""
        self.tables = tables or TruthValues(kb, context)
        self.conditions = Conditions(self.tables, context)
        self._context = context
        self._facts: dict[Predicate, list[tuple[Facts, RowIndex]]] = defaultdict(list)
        self._rules: dict[Predicate, list[Rule]] = defaultdict(list)
        self._sensors = list(kb.of_kind(Sensor))
        for facts in kb.facts:
            self._facts[facts.predicate].append((facts, RowIndex(facts.rows)))
        for rule in kb.rules:
            self._rules[rule.atom.predicate].append(rule)
        self._opposition = Opposition.of(kb)
        self._apart = cache(_named_apart)
        self.contenders = cache(self._contenders)
        self.contests = cache(self._contests)

    def facts(self, pattern: Atom) -> Iterator[Candidate]:
        for facts, index in self._facts.get(pattern.predicate, ()):
            label = EMPTY_LABEL if facts.label is None else facts.label
            for number in index.matching(pattern.args):
                literal = pattern.predicate.atom(facts.rows[number])
                yield Candidate(literal, label, facts.origin_of(number), facts)

    def sensors(self, predicate: Predicate) -> list[Sensor]:
        return [sensor for sensor in self._sensors if sensor.predicate == predicate]

    def instances(self, pattern: Atom) -> Iterator[Instance]:
        """The rules whose heads fit."""
        for rule in self._rules.get(pattern.predicate, ()):
            asked = pattern
            if term_variables(pattern.args):
                asked = renamed_apart(pattern, FreshVariables(statement_variables(rule)))
                bindings: Bindings | None = unify(asked.args, rule.atom.args)
            else:
                bindings = match(rule.atom.args, asked.args)
            if bindings is not None:
                body = _named_apart(rule)
                yield Instance(rule if body is rule.body else replace(rule, body=body), bindings)

    def candidates(self, pattern: Atom) -> Iterator[Candidate]:
        """A candidate for each fact, sensor reading and rule instance that fits the pattern."""
        predicate = pattern.predicate
        yield from self.facts(pattern)
        for sensor in self.sensors(predicate):
            for row in sensed(sensor, pattern, self._context):
                yield Candidate(predicate.atom(row), EMPTY_LABEL, sensor.origin, sensor)
        for instance in self.instances(pattern):
            for reading in self.conditions.solutions(instance.body):
                yield candidate_of(instance, reading)

    def refutations(self, loser: Candidate) -> Iterator[Refutation]:
        if loser.label is STRICT:
            return
        for contest in self.contests(loser.literal):
            choices = [self._outranking(other, loser) for other in contest.others]
            for choice in product(*choices):
                truth = min(contest.given.truth, *(truth for _, truth in choice))
                yield Refutation(contest, tuple(winner for winner, _ in choice), truth)

    def survives(self, candidate: Candidate) -> Truth:
        """Whether a candidate holds and is not refuted."""
        refuted = best(refutation.truth for refutation in self.refutations(candidate))
        if refuted and candidate.truth is Truth.UNDEFINED:
            # A refutation needs the loser to be a candidate. If that is undefined, then the
            # refutation is at most undefined too.
            same = (c.truth for c in self.contenders(candidate.literal) if c == candidate)
            refuted = min(refuted, best(same))
        return min(candidate.truth, refuted.opposite)

    def unrefuted(self, literal: Atom) -> Truth:
        return best(map(self.survives, self.contenders(literal)))

    def threat(self, contest: Contest) -> Truth:
        """Whether the other opposers are all unrefuted, and so keep the literal from holding."""
        return min(contest.given.truth, *map(self.unrefuted, contest.others))

    def standing(self, contest: Contest, at_least: Truth) -> list[Candidate]:
        """The candidates of the other opposers that are not refuted."""
        rivals = (rival for other in contest.others for rival in self.contenders(other))
        return [rival for rival in rivals if self.survives(rival) >= at_least]

    def concludes(self, candidate: Candidate) -> Truth:
        if candidate.defeater:
            return Truth.FALSE
        contests = self.contests(candidate.literal)
        if candidate.label is STRICT or not contests:
            return candidate.truth
        defeated = min(self.unrefuted(candidate.literal), best(map(self.threat, contests)))
        return min(self.survives(candidate), defeated.opposite)

    def exceptions(self, winner: Candidate) -> Iterator[Instance]:
        """The rules that could have kept a candidate from concluding, but whose bodies fail."""
        if winner.label is STRICT:
            return
        for pattern in dict.fromkeys(self._opposers(winner.literal)):
            applied = {rival.origin for rival in self.contenders(pattern)}
            for instance in self.instances(pattern):
                if instance.rule.origin not in applied and self._is_exception(
                    instance.rule, winner
                ):
                    yield instance

    def _is_exception(self, rule: Rule, winner: Candidate) -> bool:
        """A rule for another value of the same predicate is just another case, unless it ranks."""
        label = EMPTY_LABEL if rule.label is None else rule.label
        if label is STRICT or not is_ground(label):
            return True
        if rule.atom.predicate == winner.literal.predicate:
            return bool(self.tables.truth(Atom(OVERRIDES, (label, winner.label))))
        return self.tables.truth(Atom(OVERRIDES, (winner.label, label))) is not Truth.TRUE

    def _opposers(self, literal: Atom) -> Iterator[Atom]:
        """The patterns that a mutex sets against a literal, whether or not anything gives them."""
        for mutex in self._opposition.mutexes_on(literal.predicate):
            for view in views(mutex, literal.predicate):
                own, *others = view.opposers
                if (bindings := match(own.args, literal.args)) is not None:
                    for other in others:
                        narrowed = self._narrowed(other, self._apart(view), bindings)
                        yield from (instantiate_atom(other, values) for values in narrowed)

    def _outranking(self, literal: Atom, loser: Candidate) -> list[tuple[Candidate, Truth]]:
        found = []
        for rival in self.contenders(literal):
            is_strict = rival.label is STRICT
            above = Truth.TRUE if is_strict else self.tables.truth(priority(rival, loser))
            if above and not rival.defeater:
                found.append((rival, min(rival.truth, above)))
        return found

    def _contenders(self, pattern: Atom) -> list[Candidate]:
        """The `candidates` without repeats. If one is both true and undefined, the true one is
        kept.
        """
        found: dict[Candidate, Candidate] = {}
        for candidate in self.candidates(pattern):
            if candidate not in found or found[candidate].truth < candidate.truth:
                found[candidate] = candidate
        return list(found.values())

    def _contests(self, literal: Atom) -> list[Contest]:
        found = []
        for mutex in self._opposition.mutexes_on(literal.predicate):
            for view in views(mutex, literal.predicate):
                own, *others = view.opposers
                if (bindings := match(own.args, literal.args)) is None:
                    continue
                given = self._apart(view)
                for values in self._opposed(others, given, bindings):
                    rivals = tuple(instantiate_atom(other, values) for other in others)
                    readings = self.conditions.solutions(filled(given, values))
                    if truest := max(readings, key=lambda r: r.truth, default=None):
                        found.append(Contest(mutex, rivals, truest))
        return found

    def _opposed(self, others: list[Atom], given: Body, bindings: Bindings) -> list[Bindings]:
        """The values under which each of the other opposers has a candidate."""
        found = [bindings]
        for other in others:
            if self.tables.needs_arguments(other):
                found = [
                    wider for values in found for wider in self._narrowed(other, given, values)
                ]
            patterns = [(values, instantiate_atom(other, values)) for values in found]
            found = [
                {**values, **(match(pattern.args, literal.args) or {})}
                for values, pattern in patterns
                for literal in dict.fromkeys(rival.literal for rival in self.contenders(pattern))
                if all(map(is_ground, literal.args))
            ]
        return found

    def _narrowed(self, opposer: Atom, given: Body, values: Bindings) -> list[Bindings]:
        """The values that a mutex's own condition gives to an opposer that cannot be listed."""
        unknown = [v for v in term_variables(opposer.args) if v not in values]
        readings = self.conditions.readings(filled(given, values))
        rows = dict.fromkeys(
            tuple((v, reading.bindings[v]) for v in unknown if v in reading.bindings)
            for reading in readings
            if reading.is_stuck or not reading.left
        )
        return [{**values, **dict(row)} for row in rows]


def candidate_of(instance: Instance, reading: Reading) -> Candidate:
    rule = instance.rule
    literal = rule.atom.predicate.atom(tuple([instance.value(t, reading) for t in rule.atom.args]))
    label = EMPTY_LABEL if rule.label is None else instance.value(rule.label, reading)
    written = {f: n for n, f in enumerate(filled(instance.body, reading.bindings))}
    premises = tuple(sorted(reading.held, key=lambda c: written.get(c.formula, len(written))))
    return Candidate(literal, label, rule.origin, rule, rule.defeater, premises, reading.truth)


def _named_apart(statement: Rule | Mutex) -> Body:
    body = body_of(statement)
    quantified = [
        v for f in subformulas(body) if isinstance(f, Exists | Forall) for v in f.variables
    ]
    if not quantified:
        return body
    everywhere = statement_variables(statement)
    # A name that is used nowhere else stays as the author wrote it.
    fresh = FreshVariables(everywhere)
    apart = tuple([named_apart(formula, fresh) for formula in body])
    free = set(statement_variables(with_body(statement, apart)))
    is_clear = len(set(quantified)) == len(quantified) and free.isdisjoint(quantified)
    return body if is_clear else apart
