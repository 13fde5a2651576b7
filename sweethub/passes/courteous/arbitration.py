"""The five transforms of the SweetRules thesis, over pools of candidates.

1. concluded :- unrefuted and naf defeated.
2. candidate :- the rule's body.
3. unrefuted :- candidate and naf refuted.
4. refuted   :- candidate and a rival's candidate that overrides it and the mutex's condition.
5. defeated  :- unrefuted and the rival is unrefuted and the mutex's condition.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from sweethub.analysis.opposition import Opposition
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Facts,
    Formula,
    Mutex,
    Naf,
    Or,
    Predicate,
    Row,
    Rule,
    Sensor,
    Statement,
    Term,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.records import record
from sweethub.model.stored import prefixed
from sweethub.model.traversal import statement_variables, term_variables
from sweethub.model.unification import unify
from sweethub.model.vocabulary import OVERRIDES

from ..lloyd_topor import NoOrdinaryFormError, flatten_statement
from .contenders import Contender, specialize
from .locales import Locale, fill_pools, find_locales
from .naming import DEFEATED, SENSED, UNREFUTED, Names, is_clause
from .negation import labelled_origin, ordinary_predicate, ordinary_statement
from .pools import Pool
from .priorities import Priorities


@record()
class Destination:
    """Where the rows of a table go: to ``predicate``, each after the terms of ``prefix``."""

    predicate: Predicate
    prefix: Row = ()

    def hold(self, facts: Facts) -> Facts:
        rows = prefixed(self.prefix, facts.rows)
        return Facts(self.predicate, rows, None, labelled_origin(facts), facts.lines)


def unopposed(statement: Statement) -> list[Statement]:
    """What a statement becomes when it takes part in no conflict."""
    only_opposes = isinstance(statement, Mutex) or (
        isinstance(statement, Rule) and (statement.defeater or is_clause(statement.atom.name))
    )
    return [] if only_opposes else [ordinary_statement(statement)]


class Arbitration:
    """The ordinary program for the contenders of some predicates, and of all their rivals."""

    def __init__(
        self,
        contenders: Mapping[Predicate, Sequence[Contender]],
        opposition: Opposition,
        form: str,
        names: Names,
        priorities: Priorities,
        is_open: bool = False,
    ) -> None:
        self._textbook = form == "textbook"
        self._names = names
        self._locales = find_locales(contenders, opposition)
        fill_pools(self._locales, self._textbook, names, priorities, is_open)
        pools = [(locale, pool) for locale in self._locales.values() for pool in locale.pools]
        self._pool_of = {member: pool for _, pool in pools for member in pool.members}
        self._refutations = {pool: list(self._refute(locale, pool)) for locale, pool in pools}

    @property
    def lone_candidates(self) -> set[Predicate]:
        """The helpers that only stand for the body of one rule."""
        return {
            pool.candidate.predicate
            for locale in self._locales.values()
            for pool in locale.pools
            if not (pool.shared or locale.is_clause)
        }

    def home(self, table: Contender) -> Destination:
        pool = self._pool_of.get(table)
        if pool is None:
            return Destination(ordinary_predicate(table.head.predicate))
        if source := self._source(table, pool):
            return Destination(source.predicate)
        return Destination(pool.candidate_of(table).predicate, pool.prefix(table))

    def rules_of(self, member: Contender) -> list[Statement]:
        """What one contender becomes (transform 2), apart from the rows of a table."""
        statement, pool = member.statement, self._pool_of.get(member)
        if pool is None:
            return [] if isinstance(statement, Facts) else unopposed(statement)
        candidate = pool.candidate_of(member)
        if isinstance(statement, Rule):
            return [ordinary_statement(replace(statement, head=candidate, defeater=False))]
        if (source := self._source(member, pool)) is None:
            return []
        rule = Rule(candidate, (source,), origin=statement.origin)
        if isinstance(statement, Sensor):
            return [replace(statement, predicate=source.predicate), rule]
        return [rule]

    def rules_for(self, predicate: Predicate) -> list[Statement]:
        """The rules that decide between a predicate's candidates and their rivals."""
        locale = self._locales[predicate]
        defeats = list(self._defeat(locale))
        rules = [rule for pool in locale.pools for rule in self._conclude(locale, pool, defeats)]
        rules += [rule for pool in locale.pools for rule in self._refutations[pool]]
        flat = (part for rule in rules + defeats for part in _flat(ordinary_statement(rule)))
        return list(dict.fromkeys(flat))

    def _source(self, member: Contender, pool: Pool) -> Atom | None:
        """The helper that takes over a table's rows or a sensor's answers, unless the pool does."""
        statement = member.statement
        if isinstance(statement, Sensor):
            return self._helper(f"{SENSED}{member.number}", member.head)
        # Labelled facts join the pool directly: each may have a label, and so a table, of its own.
        if isinstance(statement, Facts) and statement.label is None and pool.numbered:
            return self._helper("fact", member.head)
        return None

    def _helper(self, role: str, literal: Atom) -> Atom:
        return Atom(self._names.helper(role, literal.predicate), literal.args)

    def _survives(self, pool: Pool, instance: Pool) -> Body:
        if not self._refutations[pool]:
            return (instance.candidate,)
        return (instance.candidate, Naf(instance.refuted))

    def _conclude(self, locale: Locale, pool: Pool, defeats: Sequence[Rule]) -> Iterator[Rule]:
        """Transforms 1 and 3."""
        if locale.is_clause or locale.is_certain:
            return
        origin = pool.members[0].statement.origin
        unrefuted, survives = self._helper(UNREFUTED, pool.head), self._survives(pool, pool)
        if pool.certain:
            yield Rule(pool.head, survives, origin=origin)
        elif pool.defeasible:
            # A defeater's literal is unrefuted too, but that is no reason to conclude it.
            reasons = survives if locale.has_defeaters else (unrefuted,)
            undefeated = (Naf(self._helper(DEFEATED, pool.head)),) if defeats else ()
            yield Rule(pool.head, reasons + undefeated, origin=origin)
        if pool.candidate != unrefuted:
            yield Rule(unrefuted, survives, origin=origin)

    def _refute(self, locale: Locale, pool: Pool) -> Iterator[Rule]:
        """Transform 4."""
        for mutex in () if pool.strict else locale.mutexes:
            if (met := meet(pool, mutex, 0)) is None:
                continue
            own, instance = met
            if len(mutex.opposers) == 2:
                yield from self._refute_by_one(own, instance)
            else:
                yield from self._refute_by_all(own, instance)

    def _refute_by_one(self, own: Pool, mutex: Mutex) -> Iterator[Rule]:
        for pool in self._stronger_pools(own, mutex.opposers[1]):
            rival = pool.renamed(fresh_beside(mutex, own))
            if met := specialize(mutex, 1, rival.head):
                instance, bindings = met
                loser, winner = own.bound(bindings), rival.bound(bindings)
                body = (loser.candidate, *_outranks(winner, loser.label), *instance.given)
                yield Rule(loser.refuted, body, origin=mutex.origin)

    def _refute_by_all(self, own: Pool, mutex: Mutex) -> Iterator[Rule]:
        """One rule, with a choice of pools for each opposer: a rule per choice would explode."""
        fresh = fresh_beside(mutex, own)
        body: list[Formula] = [own.candidate]
        for opposer in mutex.opposers[1:]:
            ways = []
            for pool in self._stronger_pools(own, opposer):
                rival = pool.renamed(fresh)
                if (bindings := unify(rival.head.args, opposer.args)) is not None:
                    narrowed = (v for v in term_variables(opposer.args) if v in bindings)
                    tests = [Builtin(UNIFY, (v, bindings[v])) for v in narrowed]
                    ways.append(conjoin([*_outranks(rival.bound(bindings), own.label), *tests]))
            if not ways:
                return
            body += conjuncts(disjoin(ways))
        yield Rule(own.refuted, (*body, *mutex.given), origin=mutex.origin)

    def _stronger_pools(self, own: Pool, opposer: Atom) -> Iterator[Pool]:
        for pool in self._locales[opposer.predicate].index.near(opposer):
            if not pool.defeater and (pool.strict or (pool.wins and own.loses)):
                yield pool

    def _defeat(self, locale: Locale) -> Iterator[Rule]:
        """Transform 5."""
        if locale.is_clause or not any(pool.defeasible for pool in locale.pools):
            return
        for mutex in locale.mutexes:
            for instance in self._standoffs(locale, mutex):
                if body := self._all_unrefuted(instance):
                    head = self._helper(DEFEATED, instance.opposers[0])
                    yield Rule(head, body, origin=mutex.origin)

    def _standoffs(self, locale: Locale, mutex: Mutex) -> Iterator[Mutex]:
        """The instances of a mutex under which its first opposer may be defeated."""
        if len(mutex.opposers) != 2:
            yield mutex
            return
        other = self._locales[mutex.opposers[1].predicate]
        if self._textbook:
            for _, half in filter(None, (meet(pool, mutex, 0) for pool in locale.pools)):
                meetings = (meet(pool, half, 1) for pool in other.index.near(half.opposers[1]))
                yield from (instance for _, instance in filter(None, meetings))
        # A strict rival has refuted every candidate already, and leaves nothing to defeat.
        elif locale.has_defeaters or not all(pool.certain for pool in other.pools):
            yield mutex

    def _all_unrefuted(self, mutex: Mutex) -> Body | None:
        fresh = fresh_beside(mutex)
        body: list[Formula] = []
        for opposer in mutex.opposers:
            locale = self._locales[opposer.predicate]
            if locale.is_clause:
                clause = locale.pools[0].renamed(fresh)
                if (bindings := unify(clause.head.args, opposer.args)) is None:
                    return None
                body += self._survives(locale.pools[0], clause.bound(bindings))
            else:
                body.append(opposer if locale.is_certain else self._helper(UNREFUTED, opposer))
        return (*body, *mutex.given)


def _outranks(winner: Pool, label: Term) -> Body:
    if winner.strict:
        return (winner.candidate,)
    return (winner.candidate, Atom(OVERRIDES, (winner.label, label)))


def fresh_beside(mutex: Mutex, *pools: Pool) -> FreshVariables:
    in_pools = term_variables(arg for pool in pools for arg in pool.refuted.args)
    return FreshVariables([*statement_variables(mutex), *in_pools])


def meet(pool: Pool, mutex: Mutex, position: int) -> tuple[Pool, Mutex] | None:
    """The instances of a pool and a mutex in which the pool's head is this opposer."""
    pool = pool.renamed(fresh_beside(mutex))
    if (met := specialize(mutex, position, pool.head)) is None:
        return None
    instance, bindings = met
    return pool.bound(bindings), instance


def _flat(rule: Statement) -> list[Statement]:
    """The rule without the `or` that a mutex of many opposers brings."""
    if isinstance(rule, Rule) and any(isinstance(part, Or) for part in rule.body):
        # A fault here lies in the author's condition, and the Lloyd-Topor pass will report it.
        with suppress(NoOrdinaryFormError):
            return flatten_statement(rule, may_split=True)
    return [rule]
