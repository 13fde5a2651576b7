"""The statements that put literals forward, and finding those that meet opposition."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Generic, TypeVar

from sweethub.analysis.opposition import general_atom
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Facts,
    Mutex,
    Operation,
    Predicate,
    Rule,
    Sensor,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.names import FreshVariables
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import (
    label_of,
    map_statement_terms,
    statement_variables,
    substitute,
    substitute_term,
    term_variables,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import EMPTY_LABEL, STRICT

from ..lloyd_topor.scopes import rename_locals
from ..rewriting import instantiate_atom

Item = TypeVar("Item")


@record(eq=False)
class Contender:
    """A rule, a table of facts or a sensor. ``number`` tells it from others of its predicate."""

    statement: Rule | Facts | Sensor
    number: int

    @cached_property
    def head(self) -> Atom:
        """A table counts as able to hold any row, so that its rows never need to be looked at."""
        statement = self.statement
        return statement.atom if isinstance(statement, Rule) else general_atom(statement.predicate)

    @cached_property
    def label(self) -> Term:
        label = label_of(self.statement)
        return EMPTY_LABEL if label is None else label

    @property
    def strict(self) -> bool:
        return self.label is STRICT

    @property
    def defeater(self) -> bool:
        return isinstance(self.statement, Rule) and self.statement.defeater

    @property
    def certain(self) -> bool:
        """Whether its candidates are concluded whatever opposes them."""
        return self.strict and not self.defeater


def predicate_of(statement: Rule | Facts | Sensor) -> Predicate:
    return statement.atom.predicate if isinstance(statement, Rule) else statement.predicate


def by_strictness(statement: Rule | Facts | Sensor) -> list[Rule | Facts | Sensor]:
    """The statement, or its strict and other instances if a variable for a label leaves it open."""
    if not (isinstance(statement, Rule) and isinstance(statement.label, Var)):
        return [statement]
    binding = {statement.label: STRICT}
    strict = map_statement_terms(rename_locals(statement), lambda t: substitute_term(t, binding))
    assert isinstance(strict, Rule)
    other = Builtin(DIFFERENT, (statement.label, STRICT))
    return [strict, replace(statement, body=(*statement.body, other))]


class HeadIndex(Generic[Item]):
    """Finds the items whose heads may unify with an atom, without trying every one."""

    def __init__(self, entries: Iterable[tuple[Atom, Item]]) -> None:
        self._all: list[Item] = []
        self._by_argument: dict[tuple[int, Term | None], list[Item]] = {}
        for head, item in entries:
            self._all.append(item)
            for position, arg in enumerate(head.args):
                key = (position, arg if is_ground(arg) else None)
                self._by_argument.setdefault(key, []).append(item)

    def near(self, atom: Atom) -> Iterator[Item]:
        best: tuple[Sequence[Item], ...] = (self._all,)
        for position, arg in enumerate(atom.args):
            if is_ground(arg):
                lists = tuple(self._by_argument.get((position, key), ()) for key in (arg, None))
                best = min(best, lists, key=lambda found: sum(map(len, found)))
        return chain(*best)


def specialize(mutex: Mutex, position: int, head: Atom) -> tuple[Mutex, dict[Var, Term]] | None:
    """The instances of a mutex in which an opposer is an instance of a head, if there are any.

    Also gives the bindings that did it. The head's variables must differ from the mutex's.
    """
    bindings = unify(head.args, mutex.opposers[position].args)
    if bindings is None:
        return None
    given = _decide_differences(tuple(substitute(part, bindings) for part in mutex.given))
    if given is None:
        return None
    opposers = tuple(instantiate_atom(atom, bindings) for atom in mutex.opposers)
    return replace(mutex, opposers=opposers, given=given), bindings


def _decide_differences(given: Body) -> Body | None:
    """A condition without the `!=` tests that must hold, or None if one cannot."""
    kept = []
    for part in given:
        if isinstance(part, Builtin) and part.relation is DIFFERENT:
            left, right = part.args
            if left == right:
                return None
            are_terms = not isinstance(left, Operation) and not isinstance(right, Operation)
            if are_terms and not term_variables(part.args):
                continue
        kept.append(part)
    return tuple(kept)


@dataclass(eq=False)
class _Shape:
    """Contenders that opposition cannot tell apart. A thousand rules often have one shape."""

    head: Atom
    certain: bool
    members: list[Contender]


class Conflicts:
    """Which contenders are opposed, and which mutexes oppose any.

    For two opposers this is the thesis's test by unification. For more it errs towards opposed,
    which changes no conclusion. Conflicts among strict rules alone do not count: all of them stand.
    """

    def __init__(
        self, contenders: Mapping[Predicate, Sequence[Contender]], mutexes: Iterable[Mutex]
    ) -> None:
        self._shapes = {predicate: _shapes(group) for predicate, group in contenders.items()}
        self._opposed: set[_Shape] = set()
        self.mutexes = [mutex for mutex in map(rename_locals, mutexes) if self._mark(mutex)]
        self.opposed = {member for shape in self._opposed for member in shape.members}

    def _mark(self, mutex: Mutex) -> bool:
        sides = [list(self._matches(mutex, position)) for position in range(len(mutex.opposers))]
        if not all(sides) or all(shape.certain for side in sides for shape, _ in side):
            return False
        found = [
            shape
            for position, side in enumerate(sides)
            for shape, instance in side
            if len(sides) != 2 or self._has_rival(shape, instance, 1 - position)
        ]
        self._opposed.update(found)
        return bool(found)

    def _has_rival(self, shape: _Shape, mutex: Mutex, position: int) -> bool:
        return next(self._matches(mutex, position, not shape.certain), None) is not None

    def _matches(
        self, mutex: Mutex, position: int, certain_too: bool = True
    ) -> Iterator[tuple[_Shape, Mutex]]:
        opposer = mutex.opposers[position]
        taken = statement_variables(mutex)
        for shape in self._shapes[opposer.predicate].near(opposer):
            if certain_too or not shape.certain:
                fresh = FreshVariables(taken)
                head = instantiate_atom(
                    shape.head, {v: fresh() for v in term_variables(shape.head.args)}
                )
                if found := specialize(mutex, position, head):
                    yield shape, found[0]


def _shapes(contenders: Iterable[Contender]) -> HeadIndex[_Shape]:
    shapes: dict[tuple[Atom, bool], _Shape] = {}
    for contender in contenders:
        numbered = {v: Var(f"V{n}") for n, v in enumerate(term_variables(contender.head.args))}
        key = (instantiate_atom(contender.head, numbered), contender.certain)
        shapes.setdefault(key, _Shape(*key, [])).members.append(contender)
    return HeadIndex((shape.head, shape) for shape in shapes.values())
