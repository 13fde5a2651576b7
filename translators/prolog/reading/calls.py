"""The ways in which a predicate is called. Prolog's answers can depend on that, ours cannot.

So a predicate is read once for each `Call`, and gets a helper for those that mean something else.
"""

from collections.abc import Container, Mapping, Sequence
from enum import IntEnum
from functools import cache
from typing import NamedTuple, Protocol

from sweethub.analysis.modes import height
from sweethub.model import Compound, Predicate, Row, Symbol, Term, Var
from sweethub.model.traversal import map_term, term_variables

from .instantiation import Scope, State

_HIGHEST_SHAPE = 12
_HIGHEST_CLOSURE = 100


class Need(IntEnum):
    """What matters of a goal's solutions. Beyond the set, each solution gets a *key*.

    For a bag the keys differ. For a sequence they are also in the order in which Prolog finds them.
    """

    SET = 0
    BAG = 1
    SEQUENCE = 2


class Call(NamedTuple):
    """``args`` keep the shape of partial terms and of closures, and have a variable for all else.

    A ``trial`` asks only what the predicate needs bound, so no test in it is taken to fail.
    """

    predicate: Predicate
    args: Row
    states: tuple[State, ...]  # of its variables, in their order
    need: Need = Need.SET
    trial: bool = False

    @property
    def variables(self) -> list[Var]:
        return term_variables(self.args)

    @property
    def is_plain(self) -> bool:
        return list(self.args) == self.variables


class Summary(NamedTuple):
    """What a call does. ``exits`` are the states of its variables, or None if it never succeeds."""

    exits: tuple[State, ...] | None = None
    single: bool = True  # it has one solution at most
    starved: bool = False  # a built-in meets a free variable, at which Prolog raises an error
    unordered: Predicate | None = None  # a predicate below it whose answers have no order

    def join(self, other: "Summary") -> "Summary":
        exits = other.exits if self.exits is None else self.exits
        if exits is not None and other.exits is not None and exits != other.exits:
            exits = tuple(map(State.join, exits, other.exits))
        return Summary(
            exits,
            self.single and other.single,
            self.starved or other.starved,
            self.unordered or other.unordered,
        )

    def kept(self, values: Sequence[Term]) -> Row:
        """The arguments of a call's helper: the values of the variables that do not stay free."""
        exits = self.exits or [State.GROUND] * len(values)
        return tuple(v for v, state in zip(values, exits, strict=True) if state is not State.FREE)


class Invocation(NamedTuple):
    """One goal's call. ``values`` are what the call's variables stand for there."""

    call: Call
    values: Row
    summary: Summary
    helper: Term | None  # None if the predicate itself has this call's answers


class Callees(Protocol):
    def invoke(self, predicate: Predicate, args: Row, scope: Scope, need: Need) -> Invocation: ...

    def numbered(self, predicate: Predicate) -> Term:
        """The helper that has each fact of a table with its position."""


def plain_call(predicate: Predicate, inputs: Container[int], trial: bool = False) -> Call:
    places = range(predicate.arity)
    states = tuple(State.GROUND if place in inputs else State.FREE for place in places)
    return Call(predicate, tuple(map(_variable, places)), states, trial=trial)


def call_of(
    predicate: Predicate, args: Row, scope: Scope, closures: Container[int], shapes: bool
) -> tuple[Call, Row]:
    """The call that a goal makes, and the values of its variables."""
    resolved = [scope.resolved(arg) for arg in args]
    abstraction = _Abstraction(scope.touching(scope.inside(resolved)))
    whole = {
        place: spelled
        for place, spelled in enumerate(map(scope.spelled_out, args))
        if place in closures
        and isinstance(spelled, Symbol | Compound | str)
        and height(spelled) <= _HIGHEST_CLOSURE
    }
    most = _HIGHEST_SHAPE if shapes else 0
    abstraction.blur([t for i, t in enumerate(resolved) if i not in whole and height(t) > most])
    general = tuple(
        abstraction.closure(whole[place]) if place in whole else abstraction.shape(term)
        for place, term in enumerate(resolved)
    )
    return abstraction.finished(predicate, general)


class _Abstraction:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._blurred: set[Term] = set()
        self._values: dict[Var, Term] = {}
        self._shared: dict[Term, Var] = {}

    def blur(self, terms: list[Term]) -> None:
        """Give up on the shape of these terms, and so on the variables inside."""
        self._blurred.update(terms)
        self._scope = self._scope.touching(terms)

    def shape(self, term: Term) -> Term:
        if self._scope.is_ground(term) or term in self._blurred:
            return self._new(term)
        if isinstance(term, Compound):
            return Compound(term.functor, tuple(map(self.shape, term.args)))
        return self._once(term)

    def closure(self, term: Term) -> Term:
        return map_term(term, lambda part: self._once(part) if isinstance(part, Var) else part)

    def _once(self, term: Term) -> Var:
        if term not in self._shared:
            self._shared[term] = self._new(term)
        return self._shared[term]

    def _new(self, term: Term) -> Var:
        variable = _variable(len(self._values))
        self._values[variable] = term
        return variable

    def finished(self, predicate: Predicate, args: Row) -> tuple[Call, Row]:
        values: Mapping[Var, Term] = self._values
        actual = tuple(values[variable] for variable in term_variables(args))
        return Call(predicate, args, tuple(map(self._state, actual))), actual

    def _state(self, term: Term) -> State:
        if isinstance(term, Var):
            return self._scope.state(term)
        return State.GROUND if self._scope.is_ground(term) else State.PARTIAL


@cache
def _variable(number: int) -> Var:
    return Var(f"A{number}")
