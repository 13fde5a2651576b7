"""Reading each predicate for all the ways in which it is called, to a fixpoint.

A predicate itself stands for the answers of its *principal* call: the most general one, or else
the one that binds the fewest leading arguments that it needs. Any other call uses it as well,
unless that call's rules come out otherwise. Then they go to a helper.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sweethub.analysis.graphs import reachable
from sweethub.jobs.context import Context
from sweethub.model import Atom, Facts, Naf, Origin, Predicate, Row, Rule, Statement, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.encoding import general_atom
from sweethub.model.formulas import Builtin
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import term_text
from sweethub.model.terms import make_list
from sweethub.model.traversal import canonical_variant

from .. import names
from . import prelude
from .calls import Call, Invocation, Need, Summary, call_of, plain_call
from .database import Database
from .definitions import Case, Definition, read_clause
from .goals import CLOSURES
from .instantiation import Scope, State
from .program import Clause
from .simple_goals import Setting

# Past so many calls of one predicate, a recursion is making ever new shapes or closures.
_MOST_SHAPES = 40
_MOST_CLOSURES = 2000
_DEEPEST_READING = 12
_MANY_FACTS = 200
_TAKING_CLOSURES = {
    prelude.predicate_for(i) for i in (*CLOSURES, (names.GENERATED, 3), ("merged", 4))
}


@dataclass
class _ClauseReading:
    """What a clause came to. That holds for as long as its ``callees`` answer as they did."""

    definition: Definition = field(default_factory=Definition)
    callees: dict[Call, tuple[Summary, bool]] = field(default_factory=dict)  # and `has_helper`
    tables: list[Predicate] = field(default_factory=list)  # those that it needs numbered


@dataclass
class _Entry:
    origin: Origin  # the clause of the user's that first led here
    readings: list[_ClauseReading] = field(default_factory=list)
    definition: Definition = field(default_factory=Definition)
    summary: Summary = field(default_factory=Summary)
    callers: dict[Call, None] = field(default_factory=dict)
    has_helper: bool = False

    @property
    def callees(self) -> Iterable[Call]:
        return dict.fromkeys(callee for reading in self.readings for callee in reading.callees)

    @property
    def tables(self) -> Iterable[Predicate]:
        return dict.fromkeys(table for reading in self.readings for table in reading.tables)


class Settled(NamedTuple):
    """The calls that one specialiser has read, for another to go on from."""

    entries: dict[Call, _Entry]
    principal: dict[Predicate, Call]


class Specialiser:
    def __init__(self, database: Database, context: Context, start: Settled | None = None) -> None:
        self.database, self._context = database, context
        entries, principal = start or Settled({}, {})
        self._entries = {call: replace(e, callers=dict(e.callers)) for call, e in entries.items()}
        self._pending: deque[Call] = deque()
        self._queued: set[Call] = set()
        self._variants = Counter((call.predicate, call.trial) for call in entries)
        self._principal = dict(principal)
        self._digests: dict[Predicate, str] = {}
        self._reading: list[Call] = []  # each is a callee of the one before

    @property
    def _current(self) -> Call | None:
        return self._reading[-1] if self._reading else None

    @property
    def _clause_reading(self) -> _ClauseReading:
        return self._entries[self._reading[-1]].readings[-1]

    # ---- What the reader of a body asks ----

    def invoke(self, predicate: Predicate, args: Row, scope: Scope, need: Need) -> Invocation:
        current = self._current
        trial = current is not None and current.trial
        places = (
            {0} if predicate in _TAKING_CLOSURES else self.database.closure_places.get(predicate)
        )
        count = self._variants[predicate, trial]
        for closures, shapes, most in (
            (places or (), True, _MOST_CLOSURES if places else _MOST_SHAPES),
            (places or (), False, _MOST_CLOSURES),
            ((), False, count + 1),
        ):
            call, values = call_of(predicate, args, scope, closures, shapes)
            call = call._replace(need=Need.SET if trial else need, trial=trial)
            if call in self._entries or count < most:
                break
        is_new, entry = call not in self._entries, self._entry(call)
        if (
            is_new and len(self._reading) < _DEEPEST_READING
        ):  # which spares reading the caller twice
            self._update(call)
        if current is not None:
            entry.callers[current] = None
            self._clause_reading.callees.setdefault(call, (entry.summary, entry.has_helper))
        return Invocation(
            call, values, entry.summary, self._name(call) if entry.has_helper else None
        )

    def numbered(self, predicate: Predicate) -> Term:
        self._clause_reading.tables.append(predicate)
        return helper_name(stem(predicate.name), "numbered", self._digest(predicate))

    # ---- The fixpoint ----

    def _entry(self, call: Call) -> _Entry:
        if call not in self._entries:
            own = self.database.clauses.get(call.predicate)
            origin = own[0].origin if own else self._entries[self._reading[-1]].origin
            shaped = not call.is_plain and self._may_differ(call.predicate)
            self._entries[call] = _Entry(origin, has_helper=not own or shaped or bool(call.need))
            self._variants[call.predicate, call.trial] += 1
            self._queue([call])
        return self._entries[call]

    def _may_differ(self, predicate: Predicate) -> bool:
        database = self.database
        hidden = predicate in database.shared or predicate in database.goal_predicates
        return predicate in database.sensitive and not hidden

    def _queue(self, calls: Iterable[Call]) -> None:
        for call in calls:
            if call not in self._queued:
                self._queued.add(call)
                self._pending.append(call)

    def _drain(self) -> None:
        while self._pending:
            self._update(self._pending.pop())

    def _update(self, call: Call) -> None:
        if call not in self._queued:
            return
        self._queued.remove(call)
        entry = self._entries[call]
        self._reading.append(call)
        entry.definition = self._read(call, entry)
        self._reading.pop()
        summary = entry.summary.join(entry.definition.summary)
        if summary != entry.summary:
            entry.summary = summary
            self._queue(entry.callers)

    def _read(self, call: Call, entry: _Entry) -> Definition:
        database, predicate = self.database, call.predicate
        needs_facts = (entry.has_helper and not call.trial) or predicate in database.cutting
        if needs_facts or len(database.rows(predicate)) <= _MANY_FACTS:
            return self._read_clauses(call, entry, list(database.procedure(predicate)))
        definition = self._read_clauses(call, entry, database.clauses[predicate])
        of_facts = Summary((State.GROUND,) * len(call.states), single=False)
        definition.summary = definition.summary.join(of_facts)
        return definition

    def _read_clauses(self, call: Call, entry: _Entry, clauses: list[Clause]) -> Definition:
        """Only those are read again in which a callee now answers otherwise."""
        in_library = call.predicate not in self.database.clauses
        setting = Setting(call.predicate, self.database, self, call.trial, in_library)
        earlier = entry.readings if len(entry.readings) == len(clauses) else []
        definition, entry.readings = Definition(), []
        for place, clause in enumerate(clauses):
            if earlier and self._still_holds(earlier[place]):
                entry.readings.append(reading := earlier[place])
            else:
                entry.readings.append(reading := _ClauseReading())
                reading.definition = read_clause(call, clause, definition, setting, self._context)
            definition.extend(reading.definition)
        definition.finish(call)
        return definition

    def _still_holds(self, reading: _ClauseReading) -> bool:
        for callee, answer in reading.callees.items():
            entry = self._entries[callee]
            if answer != (entry.summary, entry.has_helper):
                return False
        return True

    def settle(self, roots: Iterable[Call]) -> None:
        """Read these calls and all that they lead to, and decide which need a helper."""
        roots, compared = list(roots), set[Call]()
        for root in roots:
            self._entry(root)
        self._queue(roots)
        while self._pending:
            self._drain()
            reached = dict.fromkeys(self.below(roots))
            for call in reversed(reached):
                principal = self._to_compare_with(call)
                if principal is not None and principal not in compared:
                    compared.add(principal)
                    if principal not in reached:  # what it calls has to be settled too
                        self._entry(principal)
                        self._queue([principal])
                    roots.append(principal)
                if not self._entries[call].has_helper and self._differs(call, principal):
                    self._entries[call].has_helper = True
                    self._queue([call, *self._entries[call].callers])

    def below(self, roots: Iterable[Call]) -> list[Call]:
        """These calls and those that they lead to, in an order that is the same on every run."""
        found = dict.fromkeys(roots)
        pending = list(found)
        for call in pending:
            new = [callee for callee in self._entries[call].callees if callee not in found]
            found.update(dict.fromkeys(new))
            pending += new
        return pending

    def _to_compare_with(self, call: Call) -> Call | None:
        predicate = call.predicate
        if self._entries[call].has_helper or not self._may_differ(predicate):
            return None
        return None if predicate in self.database.higher_order else self.principal(predicate)

    def _differs(self, call: Call, principal: Call | None) -> bool:
        predicate, database = call.predicate, self.database
        if predicate in database.shared or predicate in database.goal_predicates:
            return False
        if call == principal or call in self._queued or principal in self._queued:
            return False  # `settle` comes back to those that are to be read again
        if predicate in database.higher_order:
            return True
        if State.FREE in (self._entries[call].summary.exits or ()):
            return True
        return principal is not None and self._variants_of(call) != self._variants_of(principal)

    def _variants_of(self, call: Call) -> list[Statement]:
        cases = (case for case in self._entries[call].definition.cases if not case.fails)
        return [canonical_variant(Rule(call.predicate.atom(c.values), c.body)) for c in cases]

    def principal(self, predicate: Predicate) -> Call:
        if predicate not in self._principal:
            waiting, self._pending = self._pending, deque()  # only the trials are to be read now
            count = 0
            if self._try(predicate, 0) != (False, True):
                count = predicate.arity
                best = self._try(predicate, count)
                while count > 1 and self._try(predicate, count - 1) == best:
                    count -= 1
            self._principal[predicate] = plain_call(predicate, range(count))
            self._pending = waiting
        return self._principal[predicate]

    def _try(self, predicate: Predicate, inputs: int) -> tuple[bool, bool]:
        """Whether a built-in starves with so many arguments bound, and whether all end up so."""
        entry = self._entry(plain_call(predicate, range(inputs), trial=True))
        self._drain()
        return entry.summary.starved, set(entry.summary.exits or ()) <= {State.GROUND}

    # ---- The results ----

    def settled(self) -> Settled:
        return Settled(self._entries, self._principal)

    def cases(self, call: Call) -> list[Case]:
        return self._entries[call].definition.cases

    def has_helper(self, call: Call) -> bool:
        return self._entries[call].has_helper

    def origin_of(self, call: Call, clause: Clause, at: Term | None = None) -> Origin:
        if call.predicate not in self.database.clauses:
            return self._entries[call].origin
        return clause.origin if at is None else clause.origin_of(at)

    def relied_on(self, roots: Iterable[Call]) -> list[Call]:
        """The roots, and the calls whose helpers they need."""
        roots = list(roots)
        helped = reachable(roots, lambda c: filter(self.has_helper, self._entries[c].callees))
        return [call for call in self.below(roots) if call in helped]

    def aliases(self, calls: Iterable[Call]) -> Iterator[Rule]:
        """For each helper, a rule whose body is the call that it serves."""
        for call in filter(self.has_helper, calls):
            kept = self._entries[call].summary.kept(call.variables)
            helper = Atom(self._name(call), (*kept, *([Var("Key")] if call.need else [])))
            yield Rule(helper, (call.predicate.atom(call.args),))

    def helper_rules(self, call: Call) -> Iterator[Statement]:
        entry = self._entries[call]
        for case in entry.definition.cases if entry.has_helper else ():
            if not case.fails and not case.remarks.refusals:
                args = (*entry.summary.kept(case.values), *([case.key] if call.need else []))
                origin = self.origin_of(call, case.clause)
                yield Rule(Atom(self._name(call), args), case.body, origin=origin)
        for predicate in entry.tables:
            yield from self._numbering(predicate, entry.origin)

    def _numbering(self, predicate: Predicate, origin: Origin) -> Iterator[Statement]:
        """A fact that is added later comes after those that are there now."""
        parts = stem(predicate.name), self._digest(predicate)
        fact, position = general_atom(predicate), Var("Position")
        known = Atom(helper_name(parts[0], "position", parts[1]), (*fact.args, position))
        head = Atom(helper_name(parts[0], "numbered", parts[1]), known.args)
        rows = tuple((*row, n) for n, row in enumerate(self.database.rows(predicate), 1))
        yield Facts(known.predicate, rows, origin=origin)
        yield Rule(head, (fact, known), origin=origin)
        unknown = Naf(Atom(known.name, (*fact.args, Var("_1"))))
        last = Builtin(UNIFY, (position, make_list(fact.args)))
        yield Rule(head, (fact, unknown, last), origin=origin)

    def _name(self, call: Call) -> Term:
        pattern = "".join(state.value for state in call.states)
        text = f"{self._digest(call.predicate)} {term_text(make_list(call.args))} {call.need.name}"
        return helper_name(*filter(None, [stem(call.predicate.name), pattern, digest(text, 8)]))

    def _digest(self, predicate: Predicate) -> str:
        if predicate not in self._digests:
            clauses = self.database.clauses.get(predicate, ())
            terms = [predicate.name, predicate.arity, *(c.parsed.term for c in clauses)]
            terms += map(make_list, self.database.rows(predicate))
            self._digests[predicate] = digest(" ".join(map(term_text, terms)), 8)
        return self._digests[predicate]
