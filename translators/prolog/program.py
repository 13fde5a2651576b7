"""What one Prolog file says, before its bodies are given a meaning."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sweethub.analysis.graphs import reachable
from sweethub.model import Compound, Origin, Predicate, Row, Source, Symbol, Term
from sweethub.model.traversal import subterms, term_variables

from .names import name_of
from .parser import Parsed
from .predicates import Indicator

_CHOICES = frozenset({(";", 2), ("|", 2), ("member", 2), ("select", 3)})


class RefusalError(Exception):
    """A clause or a directive is valid Prolog, but its meaning cannot be kept."""

    def __init__(self, code: str, message: str, at: Term, remedy: str = "") -> None:
        super().__init__(message)
        self.code, self.at, self.remedy = code, at, remedy


class InvalidError(RefusalError):
    """A clause or a directive is not valid Prolog."""


class Clause(NamedTuple):
    """A query has no head."""

    head: Term | None
    body: Term
    parsed: Parsed
    origin: Origin
    offset: int

    def origin_of(self, term: Term) -> Origin:
        text, offset = self.origin.source.text, self.parsed.offsets.get(term, self.offset)
        line = self.origin.line + text.count("\n", self.offset, offset)
        return Origin(self.origin.source, line, offset - text.rfind("\n", 0, offset))


@dataclass
class Table:
    """The ground facts of one predicate, each with its line."""

    predicate: Predicate
    origin: Origin
    rows: dict[Row, int] = field(default_factory=dict)
    repeats: bool = False


@dataclass
class Program:
    source: Source
    entries: list[Table | Clause] = field(default_factory=list)
    tables: dict[Predicate, Table] = field(default_factory=dict)
    clauses: dict[Predicate, list[Clause]] = field(default_factory=dict)
    tabled: set[Predicate] = field(default_factory=set)
    declared: set[Predicate] = field(default_factory=set)  # dynamic or multifile
    exports: set[Predicate] | None = None  # None if the file is no module
    all_tabled: bool = False
    escaped: set[Predicate] = field(default_factory=set)  # defined as '$symbol:is', say

    def claim(self, indicator: Indicator) -> Predicate:
        """The predicate of a head or a declaration."""
        predicate = predicate_of(indicator)
        if isinstance(predicate.name, Symbol) and predicate.name.name != indicator[0]:
            self.escaped.add(predicate)
        return predicate

    def defines(self, predicate: Predicate) -> bool:
        known = (self.tables, self.clauses, self.tabled, self.declared)
        return any(predicate in predicates for predicates in known)

    def replaces(self, predicate: Predicate) -> bool:
        """Whether a goal of this name is the program's, even if Prolog has one too."""
        return self.defines(predicate) and predicate not in self.escaped

    def is_function(self, predicate: Predicate, key: list[int]) -> bool:
        """Whether the arguments at these positions are known to decide the others."""
        if predicate in self.clauses or predicate in self.tabled or not self.defines(predicate):
            return False
        rows = self.tables[predicate].rows if predicate in self.tables else {}
        return len({tuple([row[index] for index in key]) for row in rows}) == len(rows)

    def may_repeat(self, predicate: Predicate) -> bool:
        """Whether Prolog may give one answer of this predicate several times."""
        below = reachable([predicate], self._untabled_callees)
        return any(self._repeats(other) for other in below - self.tabled)

    def _untabled_callees(self, predicate: Predicate) -> Iterable[Predicate]:
        clauses = () if predicate in self.tabled else self.clauses.get(predicate, ())
        return map(predicate_of, indicators_in(clause.body for clause in clauses))

    def _repeats(self, predicate: Predicate) -> bool:
        table, clauses = self.tables.get(predicate), self.clauses.get(predicate, [])
        if not clauses:
            return table is not None and table.repeats
        if table or len(clauses) > 1:
            return True
        head, body = clauses[0].head, clauses[0].body
        assert head is not None
        projects = not set(term_variables([body])) <= set(term_variables([head]))
        return projects or not _CHOICES.isdisjoint(indicators_in([body]))


def indicator_of(term: Term) -> Indicator | None:
    """The name and arity of a term that can be called."""
    if isinstance(term, Symbol):
        return term.name, 0
    if isinstance(term, Compound) and isinstance(term.functor, Symbol):
        return term.functor.name, len(term.args)
    return None


def indicators_in(terms: Iterable[Term]) -> Iterator[Indicator]:
    return filter(None, map(indicator_of, subterms(terms)))


def predicate_of(indicator: Indicator) -> Predicate:
    return Predicate(name_of(Symbol(indicator[0])), indicator[1])


def arguments(term: Term) -> Row:
    return term.args if isinstance(term, Compound) else ()


def build(name: str, *args: Term) -> Term:
    return Compound(Symbol(name), args) if args else Symbol(name)


def extended(goal: Term, extra: Row) -> Term:
    """The goal with further arguments, as call/N gives it."""
    indicator = indicator_of(goal)
    return build(indicator[0], *arguments(goal), *extra) if indicator else goal


def operands(term: Term, name: str) -> list[Term]:
    """The parts that a chain of one binary operator joins, from left to right."""
    parts, pending = [], [term]
    while pending:
        part = pending.pop()
        if indicator_of(part) == (name, 2):
            pending += reversed(arguments(part))
        else:
            parts.append(part)
    return parts


def unqualified(term: Term) -> Term:
    """``goal``, for ``module:goal``. All modules share one space of names."""
    while indicator_of(term) == (":", 2) and isinstance(arguments(term)[0], Symbol):
        term = arguments(term)[1]
    return term
