"""What the driver needs of an engine: to keep the result of a query as a table."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import count, islice
from typing import Any
from weakref import finalize

from sweethub.jobs.context import Context
from sweethub.model import Origin, Row
from sweethub.model.errors import Diagnostic, LimitError, SweethubError, UnsupportedError
from sweethub.model.records import record
from sweethub.model.stored import StoredRows

from . import cells
from .dialects import NO_ARGUMENTS, Dialect, Sql, columns, empty_table, fault_in, named

ELSEWHERE = "use --backend native, which has no such limit"

_BATCH = 100_000  # rows that are sent at once
_FEW = 10_000  # a result no larger is fetched at once, so that it keeps no engine alive
_ROW_END = "%;"  # which no escaped cell contains
INTERRUPT_INTERVAL = 0.05


@dataclass(eq=False)
class Table:
    """Distinct rows of cells. ``name`` can follow FROM for as long as this object lives."""

    name: str
    size: int = 0
    parts: Sequence["Table"] = ()  # that the name mentions, and that must live as long

    @classmethod
    def empty(cls, arity: int) -> "Table":
        return cls(empty_table(arity))


@record()
class Held:
    """The place of `StoredRows` that an engine has computed."""

    engine: "Engine"
    table: Table


def held_in(rows: Collection[Row]) -> Held | None:
    if isinstance(rows, StoredRows) and isinstance(rows.place, Held) and not rows.prefix:
        return rows.place
    return None


class Engine(ABC):
    dialect: Dialect

    def __init__(self, context: Context) -> None:
        self.context = context
        self.origin: Origin | None = None  # of the statement that is running
        self._names = (f"r{number}" for number in count(1))
        self._unused: list[str] = []

    @abstractmethod
    def _create(self, name: str, query: str, data: str | None) -> int:
        """Make a table and count its rows. The query may use ``data`` as its parameter."""

    @abstractmethod
    def _drop(self, name: str) -> None: ...

    @abstractmethod
    def _fetch(self, query: str) -> Iterable[Sequence[str]]: ...

    @abstractmethod
    def _interrupt(self) -> None:
        """Stop the running query. This is called from another thread."""

    @abstractmethod
    def _failure(self, error: Exception) -> SweethubError | None:
        """What to report for an exception, or None if it is not the engine's."""

    @abstractmethod
    def scan(self, place: object) -> str | None:
        """A query for the cells at the place of some `StoredRows`, if it can read them there."""

    @abstractmethod
    def extend(self, table: Table, more: Table) -> Table:
        """A table with the rows of two that are disjoint. It may be the first, changed."""

    def store(self, query: str, data: str | None = None) -> Table:
        with self.running():
            table = self._new_table()
            table.size = self._create(table.name, query, data)
        return table

    def store_if_it_fits(self, query: str) -> Table | None:
        """For a query that cannot spill to disk, and that the caller can do without."""
        try:
            return self.store(query)
        except LimitError as limit:
            if limit.diagnostics[0].code != "limit-memory":
                raise
            return None

    def _new_table(self) -> Table:
        while self._unused:
            self._drop(self._unused.pop())
        table = Table(next(self._names))
        finalize(table, self._unused.append, table.name)
        return table

    def fetch(self, query: str) -> list[Sequence[Any]]:
        with self.running():
            return list(self._fetch(query))

    def load(self, parts: Sequence[Collection[Row]], arity: int) -> Table:
        """One table with all these rows."""
        sql, queries, batches = Sql(self.dialect), [], []
        in_memory: dict[Row, None] = {}
        for rows in parts:
            if isinstance(rows, StoredRows) and (scan := self.scan(rows.place)):
                values = [*map(sql.cell, rows.prefix), *columns(arity - len(rows.prefix))]
                queries.append(f"SELECT {named(values, columns(arity))} FROM ({scan}) AS t")
            else:
                in_memory.update(dict.fromkeys(rows))
        pending = iter(in_memory)
        while batch := list(islice(pending, _BATCH)):
            batches.append(self._send(batch, arity))
        if not queries and len(batches) <= 1:
            return batches[0] if batches else Table.empty(arity)
        queries += [f"SELECT * FROM {table.name}" for table in batches]
        return self.store(f"SELECT DISTINCT * FROM ({' UNION ALL '.join(queries)}) AS t")

    def table_of(self, rows: Collection[Row], arity: int) -> Table:
        """The table that holds these rows, which is a new one unless they were computed here."""
        held = held_in(rows)
        return held.table if held and held.engine is self else self.load([rows], arity)

    def store_new(self, source: str, known: Table, arity: int) -> Table:
        """The rows of a table or subquery that are not among the known ones."""
        query = f"SELECT DISTINCT * FROM {source} AS found"
        if known.size:
            same = " AND ".join(f"found.{c} = known.{c}" for c in columns(arity))
            query = (
                f"SELECT found.* FROM ({query}) AS found ANTI JOIN {known.name} AS known ON {same}"
            )
        return self.store(query)

    def _subtract(
        self, arity: int, rows: Collection[Row], others: Collection[Row]
    ) -> Collection[Row]:
        with self.on_the_clock():
            whole, known = self.table_of(rows, arity), self.table_of(others, arity)
            return self.rows(self.store_new(whole.name, known, arity), arity)

    def _send(self, rows: list[Row], arity: int) -> Table:
        """As one text, which the engine splits far faster than it takes values one by one."""
        sql, part = Sql(self.dialect), cache(lambda term: cells.escape(cells.encode(term)))
        data = _ROW_END.join([",".join(map(part, row)) or NO_ARGUMENTS for row in rows])
        lines = self.dialect.split.format(self.dialect.parameter, sql.text(_ROW_END))
        names = columns(arity)
        values = [sql.part("line", number + 1) for number in range(len(names))]
        return self.store(f"SELECT {named(values, names)} FROM (SELECT {lines} AS line) AS t", data)

    def rows(self, table: Table, arity: int) -> Collection[Row]:
        """A table as terms. A large one stays here until somebody looks at it."""
        load = partial(self.terms, f"SELECT * FROM {table.name}", arity)
        if table.size <= _FEW:
            return load() if table.size else []
        sql = Sql(self.dialect)
        nested = " OR ".join(sql.has_mark(c, cells.COMPOUND, cells.LIST) for c in columns(arity))
        is_flat = not self.fetch(f"SELECT c1 FROM {table.name} WHERE {nested} LIMIT 1")
        return StoredRows(
            Held(self, table),
            load,
            table.size,
            is_distinct=True,
            is_flat=is_flat,
            subtract=partial(self._subtract, arity),
        )

    def terms(self, query: str, arity: int) -> list[Row]:
        term = cache(cells.decode)
        with self._reporting():
            return [tuple(map(term, row[:arity])) for row in self._fetch(query)]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Surrounds each query of the job."""
        self.context.check_time(self.origin)
        with self._reporting():
            yield

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if (failure := self._failure(error)) is None:
                raise
            if self.context.seconds_left() == 0:
                raise self.context.timed_out(self.origin) from None
            if fault := fault_in(str(error)):
                raise UnsupportedError(Diagnostic(*fault, self.origin, ELSEWHERE)) from None
            raise failure from error

    @contextmanager
    def on_the_clock(self) -> Iterator[None]:
        """Within this block, a query that outlasts the job's time limit is stopped."""
        seconds, done = self.context.seconds_left(), threading.Event()
        if seconds is None:
            yield
            return

        def watch() -> None:
            pause = min(seconds, threading.TIMEOUT_MAX)
            while not done.wait(pause):
                self._interrupt()
                pause = INTERRUPT_INTERVAL  # an interrupt just before a query starts is lost

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
