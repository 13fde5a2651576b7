"""What one Prolog file says, before its bodies are given a meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from sweethub.model import Compound, Origin, Predicate, Row, Source, Symbol, Term
from sweethub.model.errors import Diagnostic

from ..moded_tables import TableMode
from ..names import name_of
from ..predicates import Indicator
from ..syntax.parser import ParsedClause

TRUE_GOAL = Symbol("true")
_COLON = Symbol(":")


class RefusalError(Exception):
    """A clause or a directive is valid Prolog, but its meaning cannot be kept."""

    def __init__(self, code: str, message: str, at: Term, remedy: str = "") -> None:
        super().__init__(message)
        self.code, self.at, self.remedy = code, at, remedy

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.code, str(self), self.at, self.remedy)


class InvalidError(RefusalError):
    """A clause or a directive is not valid Prolog."""


class Clause(NamedTuple):
    """A query has no head."""

    head: Term | None
    body: Term
    parsed: ParsedClause
    origin: Origin
    offset: int
    facts_before: int = 0  # of the same predicate in the same file
    from_table: bool = False

    def origin_of(self, term: Term) -> Origin:
        text, offset = self.origin.source.text, self.offset + self.parsed.offsets.get(term, 0)
        line = self.origin.line + text.count("\n", self.offset, offset)
        return Origin(self.origin.source, line, offset - text.rfind("\n", 0, offset))


@dataclass
class Table:
    """The ground facts of one predicate, each with its line."""

    predicate: Predicate
    origin: Origin
    rows: dict[Row, int] = field(default_factory=dict)
    repeats: dict[int, Row] = field(default_factory=dict)  # by their place among all the facts

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.repeats)

    def add(self, row: Row, line: int) -> None:
        count = len(self.rows)
        self.rows.setdefault(row, line)
        if len(self.rows) == count:
            self.repeats[self.size] = row

    def sequence(self) -> Iterator[Row]:
        firsts = iter(self.rows)
        return (self.repeats[n] if n in self.repeats else next(firsts) for n in range(self.size))

    def origin_of(self, row: Row) -> Origin:
        return replace(self.origin, line=self.rows[row], column=0)


@dataclass
class Program:
    source: Source
    entries: list[Table | Clause] = field(default_factory=list)
    tables: dict[Predicate, Table] = field(default_factory=dict)
    clauses: dict[Predicate, list[Clause]] = field(default_factory=dict)
    tabled: set[Predicate] = field(default_factory=set)
    modes: dict[Predicate, TableMode] = field(default_factory=dict)
    declared: set[Predicate] = field(default_factory=set)  # dynamic or multifile
    exports: set[Predicate] | None = None  # None if the file is no module
    all_tabled: bool = False
    is_written: bool = False  # sweethub wrote it from rules
    start_up: list[Clause] = field(default_factory=list)  # the directives that run a goal
    declarations: list[Clause] = field(default_factory=list)  # the other directives
    escaped: set[Predicate] = field(default_factory=set)  # defined as '$symbol:is', say
    caveats: list[Diagnostic] = field(default_factory=list)  # told only if it is written as rules

    def claim(self, indicator: Indicator) -> Predicate:
        """The predicate of a head or a declaration."""
        predicate = predicate_of(indicator)
        if isinstance(predicate.name, Symbol) and predicate.name.name != indicator[0]:
            self.escaped.add(predicate)
        return predicate

    def replaced(self) -> set[Predicate]:
        """The predicates whose goals are the program's, even if Prolog has them too."""
        return {*self.tables, *self.clauses, *self.tabled, *self.declared} - self.escaped


def indicator_of(term: Term) -> Indicator | None:
    """The name and arity of a term that can be called."""
    if type(term) is Compound:
        return (term.functor.name, len(term.args)) if type(term.functor) is Symbol else None
    return (term.name, 0) if type(term) is Symbol else None


@lru_cache(maxsize=1024)
def predicate_of(indicator: Indicator) -> Predicate:
    return Predicate(name_of(Symbol(indicator[0])), indicator[1])


def arguments(term: Term) -> Row:
    return term.args if type(term) is Compound else ()


def build(name: str, *args: Term) -> Term:
    return Compound(Symbol(name), args) if args else Symbol(name)


def conjunction(goals: Sequence[Term]) -> Term:
    joined = goals[-1] if goals else TRUE_GOAL
    for goal in reversed(goals[:-1]):
        joined = build(",", goal, joined)
    return joined


def extended(goal: Term, extra: Row) -> Term:
    """The goal with further arguments, as call/N gives it."""
    indicator = indicator_of(goal)
    if indicator == (":", 2):
        module, inner = arguments(goal)
        return build(":", module, extended(inner, extra))
    return build(indicator[0], *arguments(goal), *extra) if indicator else goal


def operands(term: Term, name: str) -> list[Term]:
    """The parts that a chain of one binary operator joins, from left to right."""
    parts, pending, operator = [], [term], Symbol(name)
    while pending:
        part = pending.pop()
        if type(part) is Compound and part.functor is operator and len(part.args) == 2:
            pending += part.args[::-1]
        else:
            parts.append(part)
    return parts


def unqualified(term: Term) -> Term:
    """``goal``, for ``module:goal``. All modules share one space of names."""
    while type(term) is Compound and term.functor is _COLON:
        if len(term.args) != 2 or type(term.args[0]) is not Symbol:
            break
        term = term.args[1]
    return term
