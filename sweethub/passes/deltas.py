"""A program that changes, and the net effect of each series of changes."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from sweethub.model import Facts, Predicate, Row, Statement, Term
from sweethub.model.records import record

TableKey = tuple[Predicate, Term | None]


@record()
class Delta:
    """How a program changes. Each `Facts` holds only the rows that come or go."""

    added: tuple[Statement, ...] = ()
    removed: tuple[Statement, ...] = ()


class ReferenceCounts:
    """Counts the reasons for each statement and row. It is there so long as it has any."""

    def __init__(self) -> None:
        self._given_by: dict[Hashable, Sequence[Statement]] = {}
        self._counts: Counter[Statement] = Counter()
        self._row_counts: dict[TableKey, dict[Row, int]] = {}
        # Whether each statement and row that was touched since the last delta was there before.
        self._was_there: dict[Statement, bool] = {}
        self._rows_were_there: dict[TableKey, tuple[Facts, dict[Row, bool]]] = {}

    def put(self, source: Hashable, statements: Sequence[Statement]) -> None:
        """Replace what one source gives."""
        old = self._given_by.pop(source, ())
        if statements:
            self._given_by[source] = statements
        if old != statements:
            self.count(old, -1)
            self.count(statements, +1)

    def count(self, statements: Iterable[Statement], step: int) -> None:
        """Give each statement one more reason, or with a step of -1 one less."""
        for statement in statements:
            if isinstance(statement, Facts):
                self._count_rows(statement, step)
            else:
                self._was_there.setdefault(statement, statement in self._counts)
                self._counts[statement] += step
                if not self._counts[statement]:
                    del self._counts[statement]

    def clear(self) -> None:
        for (predicate, label), counts in self._row_counts.items():
            self._count_rows(Facts(predicate, tuple(counts), label), 0)
        self.count(list(self._counts), 0)
        self._given_by.clear()
        self._counts.clear()
        for counts in self._row_counts.values():
            counts.clear()

    def _count_rows(self, facts: Facts, step: int) -> None:
        key = (facts.predicate, facts.label)
        counts = self._row_counts.setdefault(key, {})
        _, were_there = self._rows_were_there.setdefault(key, (facts, {}))
        if not counts and not were_there:
            counts.update(dict.fromkeys(facts.rows, step))
            were_there.update(dict.fromkeys(counts, False))
            return
        for row in facts.rows:
            before = counts.pop(row, 0)
            were_there.setdefault(row, before > 0)
            if before + step:
                counts[row] = before + step

    def take_delta(self) -> Delta:
        added = [s for s, was in self._was_there.items() if not was and s in self._counts]
        removed = [s for s, was in self._was_there.items() if was and s not in self._counts]
        for key, (facts, were_there) in self._rows_were_there.items():
            counts = self._row_counts[key]
            if new := tuple(row for row, was in were_there.items() if not was and row in counts):
                added.append(replace(facts, rows=new, lines=()))
            if gone := tuple(row for row, was in were_there.items() if was and row not in counts):
                removed.append(replace(facts, rows=gone, lines=()))
        self._was_there, self._rows_were_there = {}, {}
        return Delta(tuple(added), tuple(removed))
