"""Formulas: what heads and bodies are made of.

A body is a tuple of formulas, read as their conjunction; its order has no meaning. Once every pass
has run, each is an `Atom`, a `Builtin`, a `Naf` of either, or an `Aggregate` over such a body.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from .procedures import Function, Relation
from .records import record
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


@record(slots=True)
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


@record(slots=True)
class Operation:
    """A built-in function applied to expressions. It stands only inside a `Builtin`."""

    function: Function
    args: tuple[Expression, ...]


@record(slots=True)
class Builtin:
    """A built-in relation between the values of expressions. It fails if one has no value.

    ``?Y is ?X + 1`` is the relation ``=`` with an `Operation` on its right.
    """

    relation: Relation
    args: tuple[Expression, ...]


@record(slots=True)
class Naf:
    """Negation as failure. A variable that occurs only under `Naf` is quantified inside it."""

    formula: Formula


@record(slots=True)
class Neg:
    """Classical negation of a compound formula, in the head of an omni rule."""

    formula: Formula


@record(slots=True)
class And:
    parts: tuple[Formula, ...]


@record(slots=True)
class Or:
    """In a body, alternatives. In a head, an omni clause."""

    parts: tuple[Formula, ...]


@record(slots=True)
class Implies:
    """Lloyd-Topor implication.

    In a body it is ``naf condition or conclusion``. In a head it moves the condition to the body,
    in one direction only; a classical implication there is written with `Or`.
    """

    condition: Formula
    conclusion: Formula


@record(slots=True)
class Exists:
    variables: tuple[Var, ...]
    formula: Formula


@record(slots=True)
class ExistentialHead(Exists):
    """The head of an existential rule: atoms, whose variables get new values unless they hold.

    Unlike an `Exists` in the head of an omni rule, it applies in one direction only.
    """


@record(slots=True)
class Forall:
    variables: tuple[Var, ...]
    formula: Formula


@record(slots=True)
class Aggregate:
    """``result = function{terms | body}``, over the *set* of tuples; the first term is the value.

    A variable that occurs nowhere outside the braces is local to them.
    """

    function: str
    result: Term
    terms: Row
    body: Body


@record(slots=True)
class Scoped:
    """``atom@target``: true in the file that ``target`` names, relative to the URL ``base``."""

    atom: Atom
    target: str | Iri
    base: str = ""


@record(slots=True)
class Conditional:
    """ASP's ``literal : condition``, which stands for one literal per solution of the condition.

    In a body all of them must hold. Unlike a `Forall`, it then depends positively on the literal.
    It is also an element of a `Choice`, a `Disjunction` or an `AggregateAtom`, where it may put the
    tuple ``terms`` in the set. A variable that the rest of the rule does not share is local to it.

    ``conclusion`` is the literal, then the built-ins that compute its arguments. If those have
    several solutions, a body needs one and a disjunction needs all. It is empty for an element that
    is only a tuple, and ``(FALSE,)`` where the condition must have no solution.
    """

    conclusion: Body
    condition: Body = ()
    terms: Row = ()

    @property
    def atom(self) -> Atom | None:
        """The literal, if it is an atom: what a head concludes by this element."""
        literal = self.conclusion[0] if self.conclusion else None
        return literal if isinstance(literal, Atom) else None


class Guard(NamedTuple):
    """``value operator limit``, in ASP's order of terms. The operator is one of `CONVERSES`."""

    operator: str
    limit: Term


@record(slots=True)
class AggregateAtom:
    """ASP's aggregate: it holds when the function of its elements' tuples passes every guard.

    Unlike an `Aggregate` it may be recursive, a sum passes over what is no number, and an extreme
    takes any terms. The function ``set`` counts the distinct literals that hold. A guard with ``=``
    binds its variables.
    """

    function: str
    elements: tuple[Conditional, ...]
    guards: tuple[Guard, ...] = ()


@record(slots=True)
class Choice:
    """A head that lets any of its atoms hold, provided that it is true as an `AggregateAtom`."""

    function: str
    elements: tuple[Conditional, ...]
    guards: tuple[Guard, ...] = ()


@record(slots=True)
class Disjunction:
    """A head of which some element holds. Stable models are minimal, so it is no classical `Or`."""

    elements: tuple[Conditional, ...]


@record(slots=True)
class External:
    """A head that makes an atom an input, with the ``value`` true, false or free.

    The body only says which instances there are: it need not hold, but must be possible.
    """

    atom: Atom
    value: Term


Expression: TypeAlias = Term | Operation
Formula: TypeAlias = (
    Atom
    | Builtin
    | Naf
    | Neg
    | And
    | Or
    | Implies
    | Exists
    | Forall
    | Aggregate
    | Scoped
    | Conditional
    | AggregateAtom
    | Choice
    | Disjunction
    | External
)
Body: TypeAlias = tuple[Formula, ...]

TRUE = And(())
FALSE = Or(())
AGGREGATE_FUNCTIONS = ("count", "sum", "min", "max", "list", "avg")
SET_FUNCTIONS = ("set", "count", "sum", "sum+", "min", "max")  # of a Choice or an AggregateAtom
# Each operator of a guard, with the one that says the same once the sides are swapped.
CONVERSES = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


def conjuncts(formula: Formula) -> Body:
    """The formula as a body, with nested conjunctions flattened."""
    if isinstance(formula, And):
        if And not in map(type, formula.parts):
            return formula.parts
        return tuple(inner for part in formula.parts for inner in conjuncts(part))
    return (formula,)


def conjoin(parts: Iterable[Formula]) -> Formula:
    flat = tuple(parts)
    if And in map(type, flat):
        flat = conjuncts(And(flat))
    return flat[0] if len(flat) == 1 else And(flat)


def disjoin(parts: Iterable[Formula]) -> Formula:
    flat = tuple(inner for p in parts for inner in (p.parts if isinstance(p, Or) else (p,)))
    return flat[0] if len(flat) == 1 else Or(flat)


def negate(formula: Formula) -> Formula:
    """The classical negation of a formula; a double one cancels."""
    if isinstance(formula, Atom):
        return formula.complement()
    return formula.formula if isinstance(formula, Neg) else Neg(formula)


def not_not(formula: Formula) -> Conditional:
    """ASP's ``not not``: the formula must hold, but need not be derived first."""
    return Conditional((FALSE,), (Naf(formula),))


def under_not_not(formula: Formula) -> Formula | None:
    """The inverse of `not_not`."""
    match formula:
        case Conditional((Or(()),), (Naf(Atom() | AggregateAtom() as inner),)):
            return inner
    return None
