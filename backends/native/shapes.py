"""A rule without its names: flat conditions over numbered slots.

Variables, constants and procedures all become slots, and nested terms become conditions of their
own. Rules that differ only in their names have one shape, and share its plans and its code.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Naf,
    Operation,
    Predicate,
    Row,
    Term,
    Var,
)
from sweethub.model.builtins import comparison
from sweethub.model.builtins.evaluation import holds
from sweethub.model.records import record
from sweethub.model.traversal import variables


class Kind(IntEnum):
    MATCH = auto()  # the slots are a row of a table
    ABSENT = auto()  # they are not
    COMPOUND = auto()  # the slots are a compound term, its functor and its arguments
    SAME = auto()
    DIFFERENT = auto()
    APPLY = auto()  # the first slot is a function's value on the others
    AGGREGATE = auto()  # likewise, but the function is costly and may refuse
    HOLDS = auto()  # a built-in relation holds
    FAILS = auto()  # a test does not


class Condition(NamedTuple):
    kind: Kind
    slots: tuple[int, ...]
    source: int = -1  # the number of a table, or the slot of a procedure
    modes: tuple[tuple[int, ...], ...] = ()  # the outputs of each mode of a relation
    operator: str = ""  # Python's own, where it means the same on two integers
    enumerates: bool = False  # whether a mode may well have a vast number of solutions


@record(eq=False)
class Shape:
    """Equal shapes are nearly always one object, so identity is a cheap key for caches."""

    conditions: tuple[Condition, ...]
    output: tuple[int, ...]
    given: tuple[int, ...]  # the slots that are filled before the join starts


class Read(NamedTuple):
    atom: Atom
    predicate: Predicate
    negated: bool


class Form(NamedTuple):
    """A shape, with what its given slots and its tables stand for in one rule."""

    shape: Shape
    constants: tuple[object, ...]
    reads: tuple[Read, ...]


# Gives the variables that an aggregate takes from its rule, and its value as a function of those.
Aggregator: TypeAlias = Callable[[Aggregate], tuple[Sequence[Var], Callable[..., Term | None]]]

_shape = lru_cache(maxsize=4096)(Shape)

_OPERATORS = {
    comparison.LESS: "<",
    comparison.LESS_OR_EQUAL: "<=",
    comparison.GREATER: ">",
    comparison.GREATER_OR_EQUAL: ">=",
    comparison.SAME_VALUE: "==",
    comparison.OTHER_VALUE: "!=",
}


def form_of(output: Row, body: Body, aggregator: Aggregator, inputs: Sequence[Var] = ()) -> Form:
    """The values of ``inputs`` are supplied on each run, in front of the constants."""
    flattener = _Flattener(inputs, aggregator)
    for literal in body:
        flattener.add(literal)
    slots = flattener.slots(output)
    shape = _shape(tuple(flattener.conditions), slots, tuple(flattener.given))
    return Form(shape, tuple(flattener.constants), tuple(flattener.reads))


class _Flattener:
    def __init__(self, inputs: Sequence[Var], aggregator: Aggregator) -> None:
        self.conditions: list[Condition] = []
        self.given = list(range(len(inputs)))
        self.constants: list[object] = []
        self.reads: list[Read] = []
        self._aggregator = aggregator
        self._named: dict[Term, int] = {variable: slot for slot, variable in enumerate(inputs)}
        self._count = len(inputs)
        self._unopened: list[Compound] = []

    def add(self, literal: Formula) -> None:
        if isinstance(literal, Atom):
            self._read(literal, negated=False)
        elif isinstance(literal, Builtin):
            self._builtin(literal)
        elif isinstance(literal, Aggregate):
            inputs, value = self._aggregator(literal)
            slots = self.slots([literal.result, *inputs])
            self.conditions.append(Condition(Kind.AGGREGATE, slots, self._constant(value)))
        elif isinstance(literal, Naf) and isinstance(literal.formula, Atom):
            self._read(literal.formula, negated=True)
        elif isinstance(literal, Naf) and isinstance(literal.formula, Builtin):
            self._negated_builtin(literal.formula)
        else:
            raise TypeError(f"{type(literal).__name__} has not been lowered")

    def slots(self, expressions: Iterable[Expression]) -> tuple[int, ...]:
        slots = tuple([self._slot(expression) for expression in expressions])
        while self._unopened:
            term = self._unopened.pop()
            parts = tuple([self._slot(part) for part in (term, term.functor, *term.args)])
            self.conditions.append(Condition(Kind.COMPOUND, parts))
        return slots

    def _read(self, atom: Atom, negated: bool) -> None:
        kind = Kind.ABSENT if negated else Kind.MATCH
        self.conditions.append(Condition(kind, self.slots(atom.args), len(self.reads)))
        self.reads.append(Read(atom, atom.predicate, negated))

    def _builtin(self, builtin: Builtin) -> None:
        relation, slots = builtin.relation, self.slots(builtin.args)
        if relation is comparison.UNIFY:
            condition = Condition(Kind.SAME, slots)
        elif relation is comparison.DIFFERENT:
            condition = Condition(Kind.DIFFERENT, slots)
        else:
            condition = Condition(
                Kind.HOLDS,
                slots,
                self._constant(relation),
                tuple(mode.outputs for mode in relation.modes),
                _OPERATORS.get(relation, ""),
                enumerates=relation is comparison.BETWEEN,
            )
        self.conditions.append(condition)

    def _negated_builtin(self, builtin: Builtin) -> None:
        # This stays in one piece: an expression without a value makes the negation succeed.
        inputs = variables([builtin])

        def test(*values: Term) -> bool:
            return holds(builtin, dict(zip(inputs, values, strict=True)))

        self.conditions.append(Condition(Kind.FAILS, self.slots(inputs), self._constant(test)))

    def _slot(self, expression: Expression) -> int:
        if type(expression) is Var or (type(expression) is Compound and not expression.ground):
            if expression not in self._named:
                self._named[expression] = self._new_slot()
                if type(expression) is Compound:
                    self._unopened.append(expression)
            return self._named[expression]
        if isinstance(expression, Operation):
            slots = (self._new_slot(), *[self._slot(arg) for arg in expression.args])
            function = self._constant(expression.function.apply)
            self.conditions.append(Condition(Kind.APPLY, slots, function))
            return slots[0]
        return self._constant(expression)

    def _constant(self, value: object) -> int:
        self.given.append(self._new_slot())
        self.constants.append(value)
        return self.given[-1]

    def _new_slot(self) -> int:
        self._count += 1
        return self._count - 1
