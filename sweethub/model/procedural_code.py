"""Patterns and code as the languages of the OPS5 family have them, CLIPS and Jess above all.

Here order matters everywhere. A variable is bound where it first occurs, code runs from left to
right, and which of two rules fires first can depend on how their patterns are written.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field, fields
from typing import TypeAlias

from .origin import NOWHERE, Origin
from .records import record
from .terms import Term, Var


@record()
class Node:
    origin: Origin = field(default=NOWHERE, compare=False, repr=False, kw_only=True)


@record()
class Global(Node):
    """``?*name*``"""

    name: str


@record()
class Multifield(Node):
    """``$?name`` in code, where it means the same as ``?name``."""

    variable: Var


@record()
class Call(Node):
    """Of a `Deffunction`, or of a function by the name that it has in CLIPS."""

    function: str
    args: Block = ()


@record()
class SlotValues(Node):
    slot: Term
    values: Block


@record()
class NewFact(Node):
    """An ordered fact has ``values``. A template's fact has ``slots``, and defaults for others."""

    relation: Term
    values: Block = ()
    slots: tuple[SlotValues, ...] | None = None


@record()
class AssertFacts(Node):
    facts: tuple[NewFact, ...]


@record()
class Modify(Node):
    """Change slots of the fact at an address, or with ``duplicates`` those of a copy."""

    address: Code
    slots: tuple[SlotValues, ...]
    duplicates: bool = False


@record()
class InstanceCall(Node):
    """``make-instance`` and its kin. ``target`` stands before the slots, as ``x of C`` does."""

    function: str
    target: Block
    slots: tuple[SlotValues, ...]


@record()
class Bind(Node):
    """Several values make a multifield."""

    target: Var | Global
    values: Block


@record()
class If(Node):
    condition: Code
    then: Block
    otherwise: Block = ()


@record()
class Case(Node):
    """The default has no value."""

    value: Code | None
    body: Block


@record()
class Switch(Node):
    value: Code
    cases: tuple[Case, ...]


@record()
class While(Node):
    condition: Code
    body: Block


@record()
class Count(Node):
    """A loop over the integers from ``first`` to ``last``."""

    variable: Var | None
    first: Code
    last: Code
    body: Block


@record()
class ForEach(Node):
    variable: Var | None
    values: Code
    body: Block


@record()
class FactQuery(Node):
    """``do-for-all-facts`` and its kin. Each variable ranges over some relations or classes."""

    function: str
    members: tuple[tuple[Var, tuple[Term, ...]], ...]
    test: Code
    body: Block = ()


@record()
class Restriction(Node):
    """That a field equals ``value``, or with ``is_test`` that ``value`` is not FALSE."""

    value: Code
    is_negated: bool = False
    is_test: bool = False


@record()
class Field(Node):
    """It matches if it meets all the restrictions of some alternative, or there are none."""

    variable: Var | None = None
    is_multifield: bool = False
    alternatives: tuple[tuple[Restriction, ...], ...] = ()


@record()
class SlotFields(Node):
    slot: Term
    fields: tuple[Field, ...]


@record()
class Pattern(Node):
    """It has ``fields`` or ``slots``, as a `NewFact` does. ``address`` is bound to the fact."""

    relation: Term
    fields: tuple[Field, ...] = ()
    slots: tuple[SlotFields, ...] | None = None
    address: Var | None = None


@record()
class ObjectPattern(Pattern):
    """It matches instances. Its slots may include ``is-a`` and ``name``."""


@record()
class Test(Node):
    condition: Code


@record()
class Group(Node):
    """``kind`` is and, or, not, exists, forall or logical."""

    kind: str
    parts: tuple[Element, ...]


@record()
class Accumulate(Group):
    """Jess's fold: ``start`` runs once, ``step`` for each match, and ``result`` gets ``value``."""

    result: Var
    start: Code
    step: Code
    value: Code


Code: TypeAlias = (
    Term
    | Global
    | Multifield
    | Call
    | AssertFacts
    | Modify
    | InstanceCall
    | Bind
    | If
    | Switch
    | While
    | Count
    | ForEach
    | FactQuery
)
Block: TypeAlias = tuple[Code, ...]
Element: TypeAlias = Pattern | Test | Group


def as_if(code: Code) -> Code:
    """A switch as a chain of ifs, and other code as it is."""
    if not isinstance(code, Switch):
        return code
    chain: Block = ()
    for case in reversed(code.cases):
        if case.value is None:
            chain = case.body
        else:
            test = Call("eq", (code.value, case.value), origin=case.origin)
            chain = (If(test, case.body, chain, origin=case.origin),)
    return Call("progn", chain, origin=code.origin)


def walk(parts: Iterable[object]) -> Iterator[object]:
    """The parts, and all the nodes and terms inside them, left to right."""
    pending = list(parts)[::-1]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            pending.extend(reversed(part))
            continue
        yield part
        if isinstance(part, Node):
            pending.extend(getattr(part, f.name) for f in reversed(fields(part)) if f.compare)
