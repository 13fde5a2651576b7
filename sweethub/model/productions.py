"""Production systems: rules that fire one at a time, and may change the facts that they match.

A `Production` speaks in the formulas of the hub, as RIF-PRD and Jena do. A `Defrule` speaks in the
patterns and code of CLIPS and Jess, and comes with the other constructs of those languages. Every
language that has state holds the first kind, and a pass turns the second kind into it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field, fields
from enum import Enum, auto
from typing import ClassVar, TypeAlias

from .features import Feature
from .formulas import Atom, Body
from .procedural_code import (
    Block,
    Code,
    Element,
    FactQuery,
    Global,
    InstanceCall,
    NewFact,
    Node,
    Pattern,
    walk,
)
from .records import record
from .statements import Construct
from .terms import Row, Term, Var
from .traversal import atoms

MAIN = "MAIN"  # the module that has the focus at the start


@record()
class Assert:
    atom: Atom


@record()
class Retract:
    """Remove every fact that matches. A variable that nothing has bound matches any value."""

    atom: Atom


@record()
class New:
    """Bind the variable to a name that nothing else has."""

    variable: Var


@record()
class When:
    """Ask the facts as they are now. The first solution binds variables for ``then``."""

    condition: Body
    then: tuple[Action, ...]
    otherwise: tuple[Action, ...] = ()


@record()
class Execute:
    """Call for a procedure of the host, as an effector does. `vocabulary.PRINTOUT` is built in."""

    procedure: Term
    args: Row


@record()
class Halt:
    """No rule fires after this one."""


Action: TypeAlias = Assert | Retract | New | When | Execute | Halt


class Refraction(Enum):
    """When a rule that has fired on a match may fire on it again."""

    FACTS = auto()  # once one of its facts has been asserted anew, as in CLIPS, Jess and Jena
    VALUES = auto()  # once the match has been absent between two firings, as in RIF-PRD


@record()
class Production(Construct):
    """Of the rules that match, one with the highest salience fires, the newest match first."""

    feature: ClassVar[Feature] = Feature.PRODUCTIONS

    name: Term | None
    body: Body
    actions: tuple[Action, ...]
    salience: int = 0
    refraction: Refraction = Refraction.FACTS

    def __str__(self) -> str:
        return "a rule" if self.name is None else f"the rule {self.name}"


def all_actions(actions: Iterable[Action]) -> Iterator[Action]:
    """The actions, and those in the branches of each `When`."""
    for action in actions:
        yield action
        if isinstance(action, When):
            yield from all_actions((*action.then, *action.otherwise))


def conditions(production: Production) -> Body:
    """Its body, and what its actions ask."""
    asked = (a.condition for a in all_actions(production.actions) if isinstance(a, When))
    return (*production.body, *(part for condition in asked for part in condition))


def all_atoms(production: Production) -> Iterator[Atom]:
    yield from atoms(conditions(production))
    yield from (a.atom for a in all_actions(production.actions) if isinstance(a, Assert | Retract))


@record(kw_only=True)
class Definition(Construct):
    """A construct of CLIPS or Jess. It sees those before it, as far as the modules allow."""

    feature: ClassVar[Feature] = Feature.PROCEDURAL_CODE

    name: str = ""
    module: str = MAIN
    description: str | None = field(default=None, compare=False)  # the string after the name

    def __str__(self) -> str:
        return f"the {type(self).__name__.lower()} {self.name}".rstrip()

    def parts(self) -> tuple[object, ...]:
        """Its patterns and code, to `walk`."""
        return tuple(getattr(self, part.name) for part in fields(self) if part.compare)


@record(kw_only=True)
class Defrule(Definition):
    """Only the rules of the module that has the focus may fire. ``auto_focus`` takes it.

    With ``no_loop``, as in Jess, nothing that the rule does gives the same rule a new match.
    """

    conditions: tuple[Element, ...]
    actions: Block
    salience: Code | None = None
    auto_focus: bool = False
    no_loop: bool = False


@record()
class Slot(Node):
    """A facet is a name such as ``default`` or ``range``, with its values. ``?NONE`` is a `Var`."""

    name: Term
    is_multifield: bool = False
    facets: tuple[tuple[str, Block], ...] = ()


@record(kw_only=True)
class Deftemplate(Definition):
    """Unless it ``is_checked``, as in CLIPS, no facet but the default has any effect."""

    relation: Term
    slots: tuple[Slot, ...]
    is_checked: bool = True


@record(kw_only=True)
class Deffacts(Definition):
    """They are asserted at a reset, in this order."""

    facts: tuple[NewFact, ...]


@record(kw_only=True)
class Defglobal(Definition):
    values: tuple[tuple[Global, Code], ...]


@record(kw_only=True)
class Deffunction(Definition):
    """``rest`` is bound to the arguments that follow the parameters."""

    parameters: tuple[Var, ...]
    rest: Var | None = None
    body: Block


@record(kw_only=True)
class Defgeneric(Definition):
    """A function that chooses among its methods by its arguments."""


@record()
class Parameter(Node):
    """A method applies if the argument is of one of the ``classes``, and passes the ``test``."""

    variable: Var
    is_rest: bool = False
    classes: Block = ()
    test: Code | None = None


@record(kw_only=True)
class Defmethod(Definition):
    index: int | None = None
    parameters: tuple[Parameter, ...]
    body: Block


@record(kw_only=True)
class Defclass(Definition):
    """``properties`` are such as ``is-a`` and ``role``, each with its words."""

    properties: tuple[tuple[str, Block], ...]
    slots: tuple[Slot, ...]


@record(kw_only=True)
class Definstances(Definition):
    instances: tuple[InstanceCall, ...]


@record(kw_only=True)
class MessageHandler(Definition):
    """It is named for its class. ``message`` may be followed by a kind, such as ``before``."""

    message: tuple[str, ...]
    parameters: tuple[Var, ...]
    rest: Var | None = None
    body: Block


@record()
class Port:
    """What a module imports from ``source``, or exports if there is none. No names means all."""

    source: str = ""
    kind: str = ""  # deftemplate, deffunction or defglobal; empty for all kinds
    names: tuple[str, ...] = ()


@record(kw_only=True)
class Defmodule(Definition):
    ports: tuple[Port, ...] = ()


@record(kw_only=True)
class Command(Definition):
    """Code between the constructs, as in a batch file: ``(reset)``, ``(assert ...)``, ``(run)``."""

    code: Code


Callee: TypeAlias = Deffunction | Defgeneric | Defmethod


def mentions(construct: Construct) -> Iterator[Term]:
    """The relations that it declares, matches, asserts or retracts."""
    if isinstance(construct, Production):
        yield from (atom.name for atom in all_atoms(construct))
    if isinstance(construct, Deftemplate):
        yield construct.relation
    for part in walk(construct.parts() if isinstance(construct, Definition) else ()):
        if isinstance(part, Pattern | NewFact):
            yield part.relation
        elif isinstance(part, FactQuery):
            yield from (relation for _, relations in part.members for relation in relations)
