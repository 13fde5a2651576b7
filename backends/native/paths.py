"""Choosing between rows and columns. Columns cost more to start, and far less for each row."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

from sweethub.analysis.graphs import reachable
from sweethub.jobs.plugins import lazy
from sweethub.model.stored import numbered
from sweethub.model.vocabulary import is_helper

from .clauses import Clause
from .limits import LimitMonitor
from .relations import Constants, Table
from .semi_naive import close, is_recursive
from .shapes import Kind

if TYPE_CHECKING:
    from .columnar.evaluation import Columns

ROWS_TO_START = 60_000  # what loading NumPy costs, in the rows that a plain join does in that time
ROWS_PER_CLAUSE = 400
_FEW_ROWS = 64
_DENSE = 64  # at least one in so many of the possible rows
_MOST_CONDITIONS = 64  # each is a generator that calls the one before

_new_columns = lazy(f"{__package__}.columnar.evaluation", "Columns")


class Paths:
    def __init__(self, monitor: LimitMonitor) -> None:
        self._monitor = monitor
        self._start_cost = ROWS_TO_START

    @cached_property
    def columns(self) -> "Columns":
        self._start_cost = 0
        columns: Columns = _new_columns(self._monitor)
        return columns

    def suit_columns(self, clauses: Sequence[Clause]) -> bool:
        least = self._least_rows(clauses)
        if _rows_read(clauses) < least or not all(map(_fits, clauses)):
            return False
        return _rows_read([c for c in clauses if not (_is_guarded(c) or _is_lookup(c))]) >= least

    def saturate(self, clauses: Sequence[Clause]) -> None:
        """Fire clauses until none gives a new row. A recursion may change paths as it grows."""
        if self.suit_columns(clauses):
            is_done = self.columns.close(clauses)
        elif is_recursive(clauses):
            is_done = close(clauses, unless=self._outgrowing(clauses))
            is_done = is_done or self.columns.close(clauses)
        else:
            is_done = False
        if not is_done:
            saturate_by_rows(clauses)

    def _outgrowing(self, clauses: Sequence[Clause]) -> Callable[[], bool]:
        """Whether a recursion has outgrown rows. That is decided once, when it has become large."""
        enough = self._monitor.derived + self._least_rows(clauses)

        @cache
        def suits_columns() -> bool:
            return all(_fits(clause) and not _is_dense(clause.head) for clause in clauses)

        return lambda: self._monitor.derived >= enough and suits_columns()

    def _least_rows(self, clauses: Sequence[Clause]) -> int:
        return self._start_cost + ROWS_PER_CLAUSE * len(clauses)


def saturate_by_rows(clauses: Sequence[Clause]) -> None:
    if is_recursive(clauses):
        close(clauses)
    else:
        for clause in clauses:
            clause.fire()


def _rows_read(clauses: Sequence[Clause]) -> int:
    return sum(table.size for table in {table for clause in clauses for table in clause.tables})


def _is_guarded(clause: Clause) -> bool:
    """Whether a query asks it for a few values only, so that most rows will not be looked at."""
    return any(
        is_helper(read.predicate.name) and not read.negated and table.size < _FEW_ROWS
        for read, table in zip(clause.form.reads, clause.tables, strict=True)
    )


def _is_lookup(clause: Clause) -> bool:
    """Whether it only picks rows by a constant, from a table that is not in columns yet."""
    if len(clause.tables) != 1 or numbered(clause.tables[0].rows()):
        return False
    return bool(Constants.of(clause.form.reads[0].atom.args).places)


def _is_dense(table: Table | None) -> bool:
    """Whether it has much of all that its values could make. Sets of values are quicker then."""
    if table is None or table.arity < 2 or table.size < ROWS_TO_START // 2:
        return False
    return table.size * _DENSE >= math.prod(table.profile().distinct)


def _fits(clause: Clause) -> bool:
    """Columns have no index on a part of a term, and cannot give a vast range piece by piece."""
    conditions = clause.form.shape.conditions
    matched = {slot for c in conditions if c.kind is Kind.MATCH for slot in c.slots}
    if any(c.enumerates or (c.kind is Kind.COMPOUND and c.slots[0] in matched) for c in conditions):
        return False
    return len(conditions) <= _MOST_CONDITIONS and not _is_product(clause)


def _is_product(clause: Clause) -> bool:
    """Whether it pairs large tables that share no variable. A loop may leave that early."""
    shape = clause.form.shape
    matches = [c for c in shape.conditions if c.kind is Kind.MATCH]
    variables = {c: set(c.slots).difference(shape.given) for c in matches}
    large = [c for c in matches if variables[c] and clause.tables[c.source].size >= _FEW_ROWS]
    joined = reachable(large[:1], lambda a: [b for b in matches if variables[a] & variables[b]])
    return not joined.issuperset(large)
