"""Compiling one statement at a time (thesis, chapter 6)."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count

from sweethub.analysis.opposition import Opposition
from sweethub.model import Facts, Mutex, Predicate, Row, Rule, Sensor, Statement, Term
from sweethub.model.names import unnegated_name
from sweethub.model.origin import Origin

from ..deltas import Delta, ReferenceCounts
from ..heads import as_table
from .arbitration import Arbitration, Destination, unopposed
from .contenders import Contender, by_strictness, predicate_of
from .naming import Names
from .negation import ordinary_predicate
from .priorities import Priorities

__all__ = ["Compiler", "Delta"]


@dataclass
class _Table:
    """The facts of one predicate under one label. It stays, with its rules, when it runs empty.

    Otherwise one fact that comes and goes would move its rivals' tables to and fro.
    """

    contender: Contender
    facts: Facts  # without rows: the predicate, label and origin
    home: Destination
    rows: dict[Row, None]


class Compiler:
    """Keeps the compiled form of a changing set of statements, and reports each change to it.

    A fact, or a rule whose predicate is not contested, costs constant time. Any other rule, a
    mutex or the first fact under a label costs time in the rules of the predicates in its conflict.
    Statements must be free of what the courteous pass comes after, such as frames.
    """

    def __init__(self, form: str = "compact") -> None:
        self._form = form
        self._names = Names()
        self._opposition = Opposition()
        self._output = ReferenceCounts()
        self._numbers: dict[Predicate, Iterator[int]] = {}
        self._contenders: dict[Predicate, dict[Contender, None]] = {}
        self._held: dict[Statement, list[Contender]] = {}
        self._tables: dict[tuple[Predicate, Term | None], _Table] = {}
        self._arbitrated: set[Predicate] = set()
        self._stale: dict[Predicate, None] = {}

    def add(self, statement: Statement) -> Delta:
        return self.update(add=[statement])

    def remove(self, statement: Statement) -> Delta:
        return self.update(remove=[statement])

    def update(self, add: Iterable[Statement] = (), remove: Iterable[Statement] = ()) -> Delta:
        """Remove, then add. Adding what is there, or removing what is not, changes nothing."""
        for statement in map(as_table, remove):
            if isinstance(statement, Facts):
                self._remove_rows(statement)
            elif statement in self._held:
                self._remove(statement)
        new_rows = []
        for statement in map(as_table, add):
            if isinstance(statement, Facts):
                new_rows.append((self._table(statement), statement))
            elif statement not in self._held:
                self._add(statement)
        self._arbitrate()
        for table, facts in new_rows:
            rows = [row for row in facts.rows if row not in table.rows]
            table.rows.update(dict.fromkeys(rows))
            self._count(table.home, rows, +1, facts.origin)
        return self._output.take_delta()

    def _add(self, statement: Statement) -> None:
        self._held[statement] = []
        if isinstance(statement, Mutex):
            self._opposition.add(statement)
            self._touch(atom.predicate for atom in statement.opposers)
        elif isinstance(statement, Rule | Sensor):
            for part in by_strictness(statement):
                member = self._enter(part)
                self._held[statement].append(member)
                self._put(member, unopposed(part))
        else:
            self._put(statement, unopposed(statement))

    def _remove(self, statement: Statement) -> None:
        self._put(statement, ())
        if isinstance(statement, Mutex):
            self._touch(atom.predicate for atom in statement.opposers)
            self._opposition.remove(statement)
        for member in self._held.pop(statement):
            predicate = member.head.predicate
            self._put(member, ())
            self._touch([predicate])
            del self._contenders[predicate][member]
            if not self._contenders[predicate]:
                self._touch(self._opposition.rivals(predicate))
                self._opposition.defined.remove(predicate)

    def _enter(self, statement: Rule | Facts | Sensor) -> Contender:
        predicate = predicate_of(statement)
        member = Contender(statement, next(self._numbers.setdefault(predicate, count(1))))
        self._contenders.setdefault(predicate, {})[member] = None
        self._opposition.defined.add(predicate)
        self._touch([predicate])
        return member

    def _table(self, facts: Facts) -> _Table:
        key = (facts.predicate, facts.label)
        if key not in self._tables:
            empty = replace(facts, rows=(), lines=())
            home = Destination(ordinary_predicate(facts.predicate))
            self._tables[key] = _Table(self._enter(empty), empty, home, {})
        return self._tables[key]

    def _remove_rows(self, facts: Facts) -> None:
        if table := self._tables.get((facts.predicate, facts.label)):
            rows = [row for row in facts.rows if row in table.rows]
            for row in rows:
                del table.rows[row]
            self._count(table.home, rows, -1, facts.origin)

    def _touch(self, predicates: Iterable[Predicate]) -> None:
        for predicate in predicates:
            self._stale[predicate] = None
            if (name := unnegated_name(predicate.name)) is not None:
                self._stale[Predicate(name, predicate.arity, neg=True)] = None

    def _stale_conflicts(self) -> list[Predicate]:
        """The touched predicates that are or were contested, and all that mutexes link them to."""
        found = [
            p for p in self._stale if p in self._arbitrated or self._opposition.is_contested(p)
        ]
        self._stale = {}
        seen = set(found)
        for predicate in found:
            rivals = [rival for rival in self._opposition.rivals(predicate) if rival not in seen]
            seen.update(rivals)
            found += rivals
        return found

    def _arbitrate(self) -> None:
        contenders = {p: list(self._contenders[p]) for p in self._stale_conflicts()}
        arbitration = Arbitration(
            contenders, self._opposition, self._form, self._names, Priorities()
        )
        self._arbitrated.difference_update(contenders)
        self._arbitrated.update(filter(self._opposition.is_contested, contenders))
        for predicate, members in contenders.items():
            for member in members:
                self._put(member, arbitration.rules_of(member))
                if isinstance(member.statement, Facts):
                    table = self._tables[predicate, member.statement.label]
                    self._move(table, arbitration.home(member))
            self._put(predicate, arbitration.rules_for(predicate))

    def _move(self, table: _Table, home: Destination) -> None:
        if home != table.home:
            self._count(table.home, table.rows, -1, table.facts.origin)
            self._count(home, table.rows, +1, table.facts.origin)
            table.home = home

    def _put(self, source: Hashable, statements: Iterable[Statement]) -> None:
        self._output.put(source, list(map(as_table, statements)))

    def _count(self, home: Destination, rows: Iterable[Row], step: int, origin: Origin) -> None:
        self._output.count([home.hold(Facts(home.predicate, tuple(rows), origin=origin))], step)
