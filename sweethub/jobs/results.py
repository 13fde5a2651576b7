"""What a job gives back, in the user's own terms."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Literal, Protocol, TypeAlias, TypeVar

from sweethub.model import Atom, Facts, KnowledgeBase, Origin, Predicate, Query, Row, Term
from sweethub.model.errors import Diagnostic, InputError, SweethubError
from sweethub.model.notation import Printer, formula_text, term_text
from sweethub.model.python_values import to_python
from sweethub.model.solution_modifiers import UNBOUND

Truth: TypeAlias = Literal["true", "false", "undefined"]
Tables: TypeAlias = Mapping[Predicate, Collection[Row]]
Part = TypeVar("Part")


def sorted_rows(rows: Collection[Row]) -> list[Row]:
    """Rows in the order of their canonical text, which is the same on every run and backend."""
    ordered = list(rows)
    terms = sorted(set(chain.from_iterable(ordered)), key=Printer().term)
    rank = {term: number for number, term in enumerate(terms)}
    # Stable sorts on one number at a time are several times quicker than one sort on lists.
    for column in reversed(range(len(ordered[0]) if ordered else 0)):
        ordered.sort(key=lambda row: rank[row[column]])
    return ordered


def _chosen(truth: str, true: Part, undefined: Part) -> Part:
    if truth not in ("true", "undefined"):
        message = f"nothing is listed under the truth value {truth!r}"
        raise InputError(Diagnostic("bad-option", message, remedy="choose from true, undefined"))
    return true if truth == "true" else undefined


def _sorted_tables(tables: Tables) -> Iterator[Facts]:
    text = Printer().term
    for predicate in sorted(tables, key=lambda p: (text(p.name), p.arity, p.neg)):
        yield Facts(predicate, tuple(sorted_rows(tables[predicate])))


@dataclass(frozen=True)
class Action:
    """A call of ``procedure`` with the arguments of the true conclusion ``literal``."""

    procedure: Term
    literal: Atom
    origin: Origin = field(compare=False, repr=False)

    def __str__(self) -> str:
        return f"{term_text(self.procedure)} for {formula_text(self.literal)}"


class PendingActions(Protocol):
    """The actions that a run calls for, and the means to perform them."""

    actions: tuple[Action, ...]

    def perform(self) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Conclusions:
    """The true and the undefined literals. All others are false, unless they are ``unlisted``.

    ``cost`` maps each level of the weak constraints, from the highest down, to its sum.
    """

    _true: Tables
    _undefined: Tables
    backend: str
    _prefixes: tuple[tuple[str, str], ...] = ()
    _models: tuple[Conclusions, ...] | None = None
    _agenda: PendingActions | None = None
    unlisted: tuple[Predicate, ...] = ()  # these have no end, or answer only when asked
    cost: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def true(self) -> list[Atom]:
        return [f.predicate.atom(row) for f in _sorted_tables(self._true) for row in f.rows]

    @cached_property
    def undefined(self) -> list[Atom]:
        return [f.predicate.atom(row) for f in _sorted_tables(self._undefined) for row in f.rows]

    @property
    def models(self) -> tuple[Conclusions, ...]:
        """The conclusions of each stable model under ``semantics="stable"``, starting with these.

        Under other semantics it holds only these conclusions. It is empty when the semantics asks
        for stable models and there is none.
        """
        return (self,) if self._models is None else self._models

    def count(self, truth: Literal["true", "undefined"] = "true") -> int:
        return sum(map(len, _chosen(truth, self._true, self._undefined).values()))

    @property
    def actions(self) -> tuple[Action, ...]:
        """What the effectors call for. Nothing is done until `act` is called."""
        return self._agenda.actions if self._agenda else ()

    def act(self) -> None:
        """Perform the actions that have not succeeded yet. If any fails, raise after the last."""
        if self._agenda:
            self._agenda.perform()

    def as_facts(self, truth: Literal["true", "undefined"] = "true") -> KnowledgeBase:
        """The literals of one truth value as a knowledge base, to write or to reason with."""
        tables = _chosen(truth, self._true, self._undefined)
        return KnowledgeBase(tuple(_sorted_tables(tables)), self._prefixes)

    def __repr__(self) -> str:
        return f"<Conclusions: {self.count()} true, {self.count('undefined')} undefined>"


@dataclass(frozen=True)
class Answer:
    """``answer["X"]`` is a Python value, and ``bindings["X"]`` the term itself.

    A variable that the answer leaves unbound, as OPTIONAL may, is not among the bindings.
    """

    bindings: Mapping[str, Term]
    truth: Literal["true", "undefined"]

    def __getitem__(self, variable: str) -> object:
        return to_python(self.bindings[variable])


@dataclass(frozen=True, eq=False, repr=False)
class Answers:
    """The answers to a goal: the true ones, then the undefined ones.

    It is true in an ``if`` only when some answer is true.
    """

    goal: Query
    variables: tuple[str, ...]
    _true: Collection[Row]
    _undefined: Collection[Row]
    backend: str
    _prefixes: tuple[tuple[str, str], ...] = ()
    _models: tuple[Answers, ...] | None = None
    cost: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def true(self) -> list[Answer]:
        return [Answer(self._bindings(row), "true") for row in self._in_order(self._true)]

    @cached_property
    def undefined(self) -> list[Answer]:
        return [Answer(self._bindings(row), "undefined") for row in self._in_order(self._undefined)]

    @property
    def models(self) -> tuple[Answers, ...]:
        """The answers in each stable model, as for `Conclusions.models`."""
        return (self,) if self._models is None else self._models

    def count(self, truth: Literal["true", "undefined"] = "true") -> int:
        return len(_chosen(truth, self._true, self._undefined))

    def _bindings(self, row: Row) -> dict[str, Term]:
        cells = zip(self.variables, row, strict=True)
        return {name: term for name, term in cells if term is not UNBOUND}

    def _in_order(self, rows: Collection[Row]) -> Collection[Row]:
        return rows if self.goal.modifiers else sorted_rows(rows)

    def __iter__(self) -> Iterator[Answer]:
        return iter([*self.true, *self.undefined])

    def __bool__(self) -> bool:
        return self.count() > 0

    def __repr__(self) -> str:
        return f"<Answers: {self.count()} true, {self.count('undefined')} undefined>"


@dataclass(frozen=True)
class Outcome:
    """How one backend did in a comparison: it has a ``result``, or else an ``error``."""

    backend: str
    seconds: float
    result: Conclusions | Answers | None = None
    error: SweethubError | None = None


@dataclass(frozen=True)
class Comparison:
    """``differences`` maps each literal or answer that is disputed to each backend's verdict."""

    outcomes: tuple[Outcome, ...]
    differences: Mapping[str, Mapping[str, Truth]] = field(default_factory=dict)

    @property
    def agree(self) -> bool:
        """Whether the backends that gave a result gave the same one."""
        return not self.differences


@dataclass(frozen=True)
class Verification:
    """How a written ``text`` fared on its ``engine``, which is None if it was read back instead.

    ``compared`` counts the conclusions, or the stable models, that either side has. ``differences``
    maps each that is disputed to sweethub's verdict and the engine's. ``problems`` are failures
    that belong to no one conclusion, and ``notes`` say how far the check reaches.
    """

    text: str = field(repr=False)
    engine: str | None
    compared: int
    differences: Mapping[str, tuple[str, str]]
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unit: str = "conclusion"

    @property
    def agree(self) -> bool:
        """Whether something was compared, and all of it was the same."""
        return self.compared > 0 and not self.differences and not self.problems
