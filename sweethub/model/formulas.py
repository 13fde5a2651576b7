"""Formulas: what heads and bodies are made of.

A body is a tuple of formulas, read as their conjunction; its order has no meaning. Once every pass
has run, each is an `Atom`, a `Builtin`, a `Naf` of either, or an `Aggregate` over such a body.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from .procedures import Function, Relation
from .terms import Iri, Row, Term, Var
from .text import as_text
from .vocabulary import PREDICATE_SYNONYMS


class Predicate(NamedTuple):
    """The key of a table of facts. ``p/1``, ``p/2`` and ``neg p/1`` are three predicates."""

    name: Term
    arity: int
    neg: bool = False

    def atom(self, args: Row) -> Atom:
        return Atom(self.name, args, self.neg)


@dataclass(frozen=True, slots=True)
class Atom:
    """``name(args)``, or with ``neg`` its classical negation.

    Molecules and ``:=:`` are atoms too, named in `vocabulary`. In HiLog the name is any term, and a
    variable without arguments is a variable used as a formula.
    """

    name: Term
    args: Row = ()
    neg: bool = False

    def __post_init__(self) -> None:
        if self.name in PREDICATE_SYNONYMS:
            object.__setattr__(self, "name", PREDICATE_SYNONYMS[self.name])

    @property
    def predicate(self) -> Predicate:
        # Every analysis asks this of every atom, and a NamedTuple's own constructor is slow.
        return tuple.__new__(Predicate, (self.name, len(self.args), self.neg))

    def __str__(self) -> str:
        return as_text(self)

    def complement(self) -> Atom:
        return Atom(self.name, self.args, not self.neg)


@dataclass(frozen=True, slots=True)
class Operation:
    """A built-in function applied to expressions. It stands only inside a `Builtin`."""

    function: Function
    args: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Builtin:
    """A built-in relation between the values of expressions. It fails if one has no value.

    ``?Y is ?X + 1`` is the relation ``=`` with an `Operation` on its right.
    """

    relation: Relation
    args: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Naf:
    """Negation as failure. A variable that occurs only under `Naf` is quantified inside it."""

    formula: Formula


@dataclass(frozen=True, slots=True)
class Neg:
    """Classical negation of a compound formula, in the head of an omni rule."""

    formula: Formula


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Or:
    """In a body, alternatives. In a head, an omni clause."""

    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Implies:
    """Lloyd-Topor implication.

    In a body it is ``naf condition or conclusion``. In a head it moves the condition to the body,
    in one direction only; a classical implication there is written with `Or`.
    """

    condition: Formula
    conclusion: Formula


@dataclass(frozen=True, slots=True)
class Exists:
    variables: tuple[Var, ...]
    formula: Formula


@dataclass(frozen=True, slots=True)
class Forall:
    variables: tuple[Var, ...]
    formula: Formula


@dataclass(frozen=True, slots=True)
class Aggregate:
    """``result = function{terms | body}``, over the *set* of tuples; the first term is the value.

    A variable that occurs nowhere outside the braces is local to them.
    """

    function: str
    result: Term
    terms: Row
    body: Body


@dataclass(frozen=True, slots=True)
class Scoped:
    """``atom@target``: true in the file that ``target`` names, relative to the URL ``base``."""

    atom: Atom
    target: str | Iri
    base: str = ""


Expression: TypeAlias = Term | Operation
Formula: TypeAlias = (
    Atom | Builtin | Naf | Neg | And | Or | Implies | Exists | Forall | Aggregate | Scoped
)
Body: TypeAlias = tuple[Formula, ...]

TRUE = And(())
FALSE = Or(())
AGGREGATE_FUNCTIONS = ("count", "sum", "min", "max", "list", "avg")


def conjuncts(formula: Formula) -> Body:
    """The formula as a body, with nested conjunctions flattened."""
    if isinstance(formula, And):
        return tuple(inner for part in formula.parts for inner in conjuncts(part))
    return (formula,)


def conjoin(parts: Iterable[Formula]) -> Formula:
    flat = conjuncts(And(tuple(parts)))
    return flat[0] if len(flat) == 1 else And(flat)


def disjoin(parts: Iterable[Formula]) -> Formula:
    flat = tuple(inner for p in parts for inner in (p.parts if isinstance(p, Or) else (p,)))
    return flat[0] if len(flat) == 1 else Or(flat)


def negate(formula: Formula) -> Formula:
    """The classical negation of a formula; a double one cancels."""
    if isinstance(formula, Atom):
        return formula.complement()
    return formula.formula if isinstance(formula, Neg) else Neg(formula)
