"""Joins that start from a few changed rows, and find the conclusions of a rule that they touch."""

from collections.abc import Hashable, Iterable, Iterator
from enum import Enum, auto
from functools import cached_property

from sweethub.model import Aggregate, Atom, Body, Naf, Predicate, Row, Rule
from sweethub.model.names import helper_name
from sweethub.model.records import record
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import atoms, substitute_term, variables

from ..relations import Constants, Place, Table
from ..shapes import Form
from ..store import Bound, Store

_GROUPS = helper_name("groups")
_NOBODY = helper_name("nobody")


class Role(Enum):
    """Where in a rule the changed rows stand."""

    HEAD = auto()
    POSITIVE = auto()
    NEGATED = auto()
    AGGREGATED = auto()


class SeededJoin:
    """The join of ``rest`` with some given rows, which take the place of the atom ``seed``."""

    def __init__(self, rule: Rule, output: Row, seed: Atom, rest: Body) -> None:
        self.seed = seed
        self._rule = rule
        self._output = output
        self._body = (seed, *rest)
        self._form: Form | None = None

    def run(self, rows: Table, store: Store) -> Iterable[Row]:
        form = self._form or store.form(self._rule, self._output, self._body)
        # An aggregate's form remembers its values, so it is good for one state only.
        if self._form is None and Aggregate not in map(type, self._body):
            self._form = form
        clause = store.clause(self._rule, form, Bound.TRUE, Table(len(self._output)))
        return clause.fire(0, rows) or ()

    def prepare(self, store: Store) -> None:
        """Have the indexes that this join needs built, by running it on a row of no one."""
        if unknown := dict.fromkeys(variables([self.seed]), _NOBODY):
            row = tuple(substitute_term(arg, unknown) for arg in self.seed.args)
            self.run(Table(len(row), [row]), store)


@record(eq=False)
class Trigger:
    """One atom of a rule. In the body, ``position`` is that of the literal that holds it."""

    rule: Rule
    role: Role
    atom: Atom
    position: int = -1

    @cached_property
    def conclusions(self) -> SeededJoin:
        """The rule's heads, from rows of the atom or, in an aggregate, from rows of `groups`."""
        rule, seed, rest = self.rule, self.atom, self.rule.body
        if self.role is Role.POSITIVE:
            rest = rest[: self.position] + rest[self.position + 1 :]
        elif self.role is Role.AGGREGATED:
            seed = Atom(_GROUPS, self._group_key)
        return SeededJoin(rule, rule.atom.args, seed, rest)

    @cached_property
    def groups(self) -> SeededJoin:
        """For an atom in an aggregate: the values of the rule's variables that its rows bear on."""
        return SeededJoin(self.rule, self._group_key, self.atom, self._neighbours)

    @cached_property
    def _neighbours(self) -> Body:
        aggregate = self.rule.body[self.position]
        assert isinstance(aggregate, Aggregate)
        return tuple(a for a in aggregate.body if isinstance(a, Atom) and a is not self.atom)

    @cached_property
    def _group_key(self) -> Row:
        shared = rule_variables(self.rule)
        return tuple(v for v in variables([self.atom, *self._neighbours]) if v in shared)


def _triggers_of(rule: Rule) -> Iterator[Trigger]:
    yield Trigger(rule, Role.HEAD, rule.atom)
    for position, literal in enumerate(rule.body):
        role = {Atom: Role.POSITIVE, Naf: Role.NEGATED}.get(type(literal), Role.AGGREGATED)
        yield from (Trigger(rule, role, atom, position) for atom in atoms([literal]))


class Triggers:
    """The atoms of some rules by their constants, so that a row meets only rules that it fits."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._found: dict[
            tuple[Predicate, Role], dict[tuple[Place, ...], dict[Hashable, list[Trigger]]]
        ] = {}
        self._all = [trigger for rule in rules for trigger in _triggers_of(rule)]
        for trigger in self._all:
            places, key = Constants.of(trigger.atom.args)
            by_places = self._found.setdefault((trigger.atom.predicate, trigger.role), {})
            by_places.setdefault(places, {}).setdefault(key, []).append(trigger)

    def prepare(self, store: Store) -> None:
        for trigger in self._all:
            join = trigger.groups if trigger.role is Role.AGGREGATED else trigger.conclusions
            join.prepare(store)

    def woken_by(self, predicate: Predicate, role: Role, rows: Table) -> Iterator[Trigger]:
        for places, by_key in self._found.get((predicate, role), {}).items() if rows else ():
            for key in list(rows.index(places) if places else by_key):
                yield from by_key.get(key, ())
