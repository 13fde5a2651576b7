"""What follows from the individuals that existentials call for, as rules that do not mention them.

This is consequence-based reasoning, as for Horn-SHIQ. Each existential has one *context*, which
holds what follows of its unnamed individual. Each fact there has its *assumptions*: what must be
true of the parent and of constants. So nothing that holds for one parent is taken for another.
A fact about the parent becomes a rule, which applies to named and to unnamed individuals alike.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field, replace

from sweethub.jobs.context import Context
from sweethub.model import Atom, Body, Iri, Origin, Row, Term
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import AUX, EQUAL, THING

from .clauses import Clause, Existential, X, Y, renamed, renamed_atom
from .grounding import FALSE, PARENT, SELF, Grounder, Instance
from .implications import Implications
from .normal_form import centre_of
from .values import as_equation, failures

Assumptions = frozenset[int]

# ONLY(n, x, y): by the nth clause that sets an upper bound of one, y is the only such value of x.
_ONLY = Iri(AUX + "only")
# The sets of assumptions can be exponentially many. The smallest are tried first.
MOST_CONDITIONAL_FACTS = 100_000
MOST_RULES = 100_000
_TOO_MANY = "the existentials together have too many consequences, so those of any may be missed"
# Reasoning from what is false is incomplete anyway, and is where those sets grow fastest.
_MOST_ASSUMED_WITH_DENIALS = 2


@dataclass(eq=False)
class _Context:
    existential: Existential
    trigger: int
    facts: dict[int, list[Assumptions]] = field(default_factory=dict)
    impossible: list[Assumptions] = field(default_factory=list)

    def is_known(self, literal: int, assumed: Assumptions) -> bool:
        covers = assumed.issuperset
        return any(map(covers, self.facts.get(literal, ()))) or any(map(covers, self.impossible))


class Saturation:
    def __init__(
        self,
        existentials: Iterable[Existential],
        implications: Implications,
        different: Set[Row],
        job: Context,
    ) -> None:
        self._implications = implications
        self._job = job
        self._grounder = Grounder(different)
        self._watchers: dict[int, list[Instance]] = defaultdict(list)
        self._holders: dict[int, list[_Context]] = {}
        self._agenda: dict[int, deque[tuple[_Context, int, Assumptions, Origin]]] = {}
        self._bounds: list[Clause] = []
        self._rules: dict[int, list[Clause]] = {}  # by their number of conditions
        self._contexts: list[_Context] = []
        self._clashes: dict[int, set[int]] = {}  # pairs of classes that no parent is in
        self._facts_left, self._rules_left = MOST_CONDITIONAL_FACTS, MOST_RULES
        self.shortfalls: dict[Origin, str] = {}
        number = self._grounder.number
        for existential in existentials:
            context = _Context(existential, number(renamed_atom(existential.trigger, {X: PARENT})))
            self._contexts.append(context)
            for fact in renamed(existential.facts, {X: PARENT, Y: SELF}):
                self._conclude(context, number(fact), frozenset(), existential.origin)

    def add(self, clause: Clause) -> None:
        """Take a clause in normal form, with at most one head."""
        self._watch(self._grounder.add_clause(clause))
        if not clause.heads and len(clause.body) == 2 and len(free := clause.variables) == 1:
            one, *rest = map(self._grounder.number, renamed(clause.body, {free[0]: PARENT}))
            self._clashes.setdefault(one, set()).update(rest)
        clause = as_equation(clause)
        if (centre := centre_of(clause)) is not None:
            value, other = clause.heads[0].args
            body = tuple(part for part in clause.body if other not in variables([part]))
            only = Atom(_ONLY, (len(self._bounds), centre, value))
            self._bounds.append(Clause((only,), body, clause.origin))
            self._watch(self._grounder.add_clause(self._bounds[-1]))

    def next_rules(self) -> list[Clause]:
        """Go on until some rules are found. There are none once all is done.

        A rule waits until the shorter ones are known, since one of them may make it needless.
        """
        while self._agenda and not (self._rules and min(self._rules) <= min(self._agenda)):
            self._job.check_time()
            size = min(self._agenda)
            context, literal, assumed, origin = self._agenda[size].popleft()
            if not self._agenda[size]:
                del self._agenda[size]
            if self._rules_left <= 0 or self._facts_left <= 0:
                if _TOO_MANY not in self.shortfalls.values():
                    self.shortfalls[context.existential.origin] = _TOO_MANY
                self._agenda.clear()
            elif not (context.is_known(literal, assumed) or self._is_absurd(assumed)):
                self._record(context, literal, assumed, origin)
        return self._rules.pop(min(self._rules)) if self._rules else []

    def _export(self, rules: Iterable[Clause]) -> None:
        for rule in map(self._implications.shortened, rules):
            self._rules_left -= 1
            self._rules.setdefault(len(rule.body), []).append(rule)

    def witnesses(self, wanted: Body) -> dict[Atom, set[Atom]]:
        """The triggers of the individuals that always have these facts, with their classes."""
        numbers, literals = list(map(self._grounder.number, wanted)), self._grounder.literals
        found = {}
        for context in self._contexts:
            certain = [n for n, ways in context.facts.items() if frozenset() in ways]
            if set(numbers).issubset(certain):
                facts = (fact for n in certain if isinstance(fact := literals[n], Atom))
                classes = {replace(fact, args=(X,)) for fact in facts if fact.args == (SELF,)}
                found[context.existential.trigger] = classes
        return found

    def _watch(self, instances: Iterable[Instance]) -> None:
        for instance in instances:
            for literal in instance.inner:
                self._watchers[literal].append(instance)
            for context in min((self._holders.get(n, ()) for n in instance.inner), key=len):
                self._apply(context, instance, FALSE, frozenset())

    def _apply(self, context: _Context, instance: Instance, new: int, assumed: Assumptions) -> None:
        """Apply an instance in every way in which the literal ``new`` has these assumptions."""
        facts = context.facts
        for literal in instance.inner:
            if literal not in facts:
                return
        ways = [(assumed | instance.outer) - {context.trigger}]
        for literal in instance.inner:
            if literal != new:
                joined = (more for way in ways for more in _extended(way, facts[literal]))
                ways = [way for way in joined if self._is_worth_assuming(way, instance)]
        for way in ways:
            if self._is_worth_assuming(way, instance):
                self._conclude(context, instance.head, way, instance.origin)

    def _is_worth_assuming(self, assumed: Assumptions, instance: Instance) -> bool:
        if instance.has_denial and len(assumed) > _MOST_ASSUMED_WITH_DENIALS:
            return False
        return len(assumed) < 2 or not self._is_absurd(assumed)

    def _is_absurd(self, assumed: Assumptions) -> bool:
        return not all(assumed.isdisjoint(self._clashes.get(literal, ())) for literal in assumed)

    def _conclude(
        self, context: _Context, literal: int, assumed: Assumptions, origin: Origin
    ) -> None:
        if literal in assumed or literal == context.trigger or context.is_known(literal, assumed):
            return
        self._facts_left -= len(assumed) > 1
        if literal == FALSE:
            context.impossible.append(assumed)
            self._export([self._rule(context, (), assumed, origin)])
        else:
            entry = (context, literal, assumed, origin)
            self._agenda.setdefault(len(assumed), deque()).append(entry)

    def _record(
        self, context: _Context, literal: int, assumed: Assumptions, origin: Origin
    ) -> None:
        is_first = literal not in context.facts
        context.facts.setdefault(literal, []).append(assumed)
        fact = self._grounder.literals[literal]
        if isinstance(fact, Atom):
            self._export(self._rules_for(context, fact, literal, assumed, origin))
        if not self._grounder.is_inner[literal]:
            return
        if literal not in self._holders:
            self._holders[literal] = []
            self._watch(self._grounder.add_derived(literal))
        if is_first:
            self._holders[literal].append(context)
        for instance in self._watchers[literal]:
            self._apply(context, instance, literal, assumed)

    def _rules_for(
        self, context: _Context, fact: Atom, literal: int, assumed: Assumptions, origin: Origin
    ) -> Iterator[Clause]:
        """What a fact says of other individuals than the unnamed one."""
        if fact.name is _ONLY:
            yield from self._merged(context, fact, assumed)
        elif not self._grounder.is_inner[literal]:
            yield self._rule(context, (fact,), assumed, origin)
        elif fact.name is EQUAL and not fact.neg:
            for head in _facts_of(context, fact.args[1]):
                yield self._rule(context, (head,), assumed, origin)

    def _merged(self, context: _Context, only: Atom, assumed: Assumptions) -> Iterator[Clause]:
        """If the unnamed individual is its parent's only value, then any value is that one."""
        index, centre, value = only.args
        if value is not SELF or centre is SELF or not isinstance(index, int):
            return
        bound = self._bounds[index]
        if centre is not PARENT:
            reason = "a named individual's only value may be an unnamed one"
            self.shortfalls[bound.origin] = reason
            return
        _, own_centre, own_value = bound.heads[0].args
        tests = (part for part in bound.body if own_value in variables([part]))
        is_value = renamed(tests, {own_centre: X, own_value: Y})
        for head in _facts_of(context, Y):
            rule = self._rule(context, (head,), assumed, bound.origin)
            if rule.heads[0] not in is_value:
                yield Clause(rule.heads, (*rule.body, *is_value), rule.origin)
        for failure in failures(context.existential.facts):
            rule = self._rule(context, (), assumed, context.existential.origin)
            yield Clause((), (*rule.body, *is_value, *failure), rule.origin)

    def _rule(
        self, context: _Context, heads: tuple[Atom, ...], assumed: Assumptions, origin: Origin
    ) -> Clause:
        body = tuple(self._grounder.literals[n] for n in (context.trigger, *sorted(assumed)))
        return Clause(heads, body, origin).renamed({PARENT: X})


def _extended(assumed: Assumptions, ways: list[Assumptions]) -> list[Assumptions]:
    """The assumptions with those of each way to derive a fact, unless they are enough already."""
    return [assumed] if any(map(assumed.issuperset, ways)) else [assumed | way for way in ways]


def _facts_of(context: _Context, individual: Term) -> list[Atom]:
    """What the existential says, if its individual is this one."""
    facts = renamed(context.existential.facts, {X: PARENT, Y: individual})
    return [fact for fact in facts if isinstance(fact, Atom) and fact.name is not THING]
