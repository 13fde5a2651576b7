"""What CLIPS hands over to us, built-ins and aggregates, and the facts that it gets back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from sweethub.engines.builtin_calls import Call
from sweethub.engines.undefined_aggregates import undefined_aggregate
from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Expression, Origin, Row, Term, Var
from sweethub.model.builtins import aggregate
from sweethub.model.builtins.vocabulary import plain_terms
from sweethub.model.records import record
from sweethub.model.traversal import substitute_term
from sweethub.model.unification import unify

from .clips_language import Bound

Bindings: TypeAlias = dict[Var, Term]
Fact: TypeAlias = tuple[str, Row]


@record()
class Target:
    """A table, and the row to assert into it."""

    table: str
    row: Row

    def fact(self, bindings: Bindings) -> Fact:
        return self.table, tuple([substitute_term(term, bindings) for term in self.row])


@record()
class Calls:
    """Built-ins that follow each other in a body. Each solution is asserted into ``target``."""

    inputs: Sequence[Var]
    calls: Sequence[Call]
    target: Target

    def take(self, values: Row, context: Context) -> Iterator[Fact]:
        pending = [iter([_bindings(self.inputs, values)])]
        while pending:
            bindings = next(pending[-1], None)
            if bindings is None:
                pending.pop()
            elif len(pending) > len(self.calls):
                yield self.target.fact(bindings)
            else:
                pending.append(_solutions(self.calls[len(pending) - 1], bindings, context))


@dataclass(eq=False)
class Groups:
    """An aggregate. Asserting a ``key`` makes rules collect that group's tuples, in `Elements`.

    The matches that need a group's value wait until those rules have nothing left to fire.
    """

    inputs: Sequence[Var]
    literal: Aggregate
    key: Target
    target: Target
    depth: int  # how many aggregates this one stands in
    origin: Origin
    tuples: dict[Bound, dict[Row, set[Row]]] = field(default_factory=dict)
    waiting: list[Bindings] = field(default_factory=list)
    _values: dict[Row, Term | None] = field(default_factory=dict)

    def take(self, values: Row, context: Context) -> Iterator[Fact]:
        self.waiting.append(_bindings(self.inputs, values))
        yield self.key.fact(self.waiting[-1])

    def finish(self) -> Iterator[Fact]:
        waiting, self.waiting = self.waiting, []
        for bindings in waiting:
            value = self._value(self.key.fact(bindings)[1])
            if value is not None:
                matches = _matches([self.literal.result], [(value,)], bindings)
                yield from map(self.target.fact, matches)

    def _value(self, key: Row) -> Term | None:
        if key not in self._values:
            true, *possible = (groups.pop(key, set()) for groups in self.tuples.values())
            if any(tuples != true for tuples in possible):
                raise undefined_aggregate(self.literal, self.origin)
            self._values[key] = aggregate(self.literal.function, true)
        return self._values[key]


@record()
class Elements:
    """The solutions of an aggregate's body, in one bound."""

    inputs: Sequence[Var]
    owner: Groups
    groups: dict[Row, set[Row]]

    def take(self, values: Row, context: Context) -> Iterable[Fact]:
        bindings = _bindings(self.inputs, values)
        row = tuple([substitute_term(term, bindings) for term in self.owner.literal.terms])
        self.groups.setdefault(self.owner.key.fact(bindings)[1], set()).add(row)
        return ()


Handover: TypeAlias = Calls | Groups | Elements


def _bindings(inputs: Sequence[Var], values: Row) -> Bindings:
    return dict(zip(inputs, values, strict=True))


def _solutions(call: Call, bindings: Bindings, context: Context) -> Iterator[Bindings]:
    outputs = [call.builtin.args[index] for index in call.mode.outputs] if call.mode else []
    rows = call.solve(tuple([bindings[variable] for variable in call.inputs]), context)
    return _matches(outputs, rows, bindings)


def _matches(
    patterns: Sequence[Expression], rows: Iterable[Row], bindings: Bindings
) -> Iterator[Bindings]:
    known = [substitute_term(term, bindings) for term in plain_terms(tuple(patterns))]
    for row in rows:
        if (found := unify(known, row)) is not None:
            yield bindings | found
