"""DuckDB in this process. The backend reasons on it, and tables are scanned and written by it."""

import re
import shutil
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from weakref import finalize

import duckdb

from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.model import Row, Term
from sweethub.model.errors import Diagnostic, EngineError, InputError, LimitError, SweethubError
from sweethub.model.records import record
from sweethub.model.stored import StoredRows

from .dialects import DUCKDB, Sql
from .engine import INTERRUPT_INTERVAL, Engine, Table, held_in

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
}

EXAMPLE_ROWS = 256
_BATCH = 50_000
_SIZE = re.compile(r"(?i)[0-9]+(\.[0-9]+)? ?[KMGT]i?B")
_DEEPEST_QUERY = 5000


@record()
class FileScan:
    """The place of `StoredRows` in a file: a query, in DuckDB's SQL, that gives their cells.

    ``parquet`` is set if other engines can read it too: each column is then of text or integers.
    ``start`` has the first rows, if they were read anyway. ``outliers`` are values that
    some row has at a place, and that may be of a rare kind.
    """

    query: str
    width: int
    size: int
    parquet: Path | None = None
    start: tuple[Row, ...] = ()
    outliers: tuple[tuple[int, Term], ...] = ()

    def rows(self, settings: Settings) -> StoredRows:
        def fetch(query: str) -> list[Row]:
            engine = Embedded(Context(Settings(memory_limit=settings.memory_limit)))
            return engine.terms(query, self.width)

        def load() -> list[Row]:
            return fetch(f"SELECT DISTINCT * FROM ({self.query}) ORDER BY ALL")

        def examples() -> list[Row]:
            rows = list(self.start) or fetch(f"SELECT * FROM ({self.query}) LIMIT {EXAMPLE_ROWS}")
            return rows + [(*rows[0][:at], odd, *rows[0][at + 1 :]) for at, odd in self.outliers]

        return StoredRows(self, load, self.size, find_examples=examples)


def file_pattern(path: Path) -> str:
    """The literal by which DuckDB finds just this file, whatever its name."""
    return Sql(DUCKDB).text(re.sub(r"[*?\[]", r"[\g<0>]", str(path)))


class Embedded(Engine):
    """A private database in memory, which spills into a folder that goes when the engine does."""

    dialect = DUCKDB

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        config = {**OFFLINE, "preserve_insertion_order": False, "python_enable_replacements": False}
        if (limit := context.settings.memory_limit) is not None:
            if not _SIZE.fullmatch(limit):
                message, remedy = f"{limit!r} is not a size", "write it as 2GB or 500MiB"
                raise InputError(Diagnostic("bad-option", message, remedy=remedy))
            config["memory_limit"] = limit
        self._lock = threading.Lock()  # results may be read later, from any thread
        self._runner = ThreadPoolExecutor(1)  # its thread ends when the engine goes
        folder = tempfile.mkdtemp(prefix="sweethub-")
        finalize(self, shutil.rmtree, folder, ignore_errors=True)
        with self.running():
            self._connection = duckdb.connect(config={**config, "temp_directory": folder})
            finalize(self, self._connection.close)
            self._connection.execute(
                f"SET enable_progress_bar = false; SET max_expression_depth = {_DEEPEST_QUERY}; "
                "SET lock_configuration = true"
            )

    def execute(self, statement: str) -> None:
        with self.running():
            self._execute(statement)

    def _execute(self, statement: str, parameters: object = None) -> duckdb.DuckDBPyConnection:
        """In another thread, since the one that runs a query is deaf to Ctrl-C meanwhile."""
        running = self._runner.submit(self._connection.execute, statement, parameters)
        try:
            return running.result()
        finally:
            while not running.done():
                self._interrupt()
                wait([running], INTERRUPT_INTERVAL)

    def write(self, query: str, path: Path, options: str) -> None:
        """Copy a result to a file, in its order."""
        path.touch()  # so that a folder which cannot be written is reported as it always is
        target = Sql(DUCKDB).text(str(path))
        self.execute(f"COPY ({query}) TO {target} ({options}, PRESERVE_ORDER, USE_TMP_FILE false)")

    def scan(self, place: object) -> str | None:
        return place.query if isinstance(place, FileScan) else None

    def extend(self, table: Table, more: Table) -> Table:
        self.execute(f"INSERT INTO {table.name} SELECT * FROM {more.name}")
        table.size += more.size
        return table

    def _create(self, name: str, query: str, data: str | None) -> int:
        parameters = None if data is None else {"data": data}
        [[size]] = self._execute(f"CREATE TABLE {name} AS {query}", parameters).fetchall()
        return int(size)

    def _drop(self, name: str) -> None:
        self._connection.execute(f"DROP TABLE IF EXISTS {name}")

    def _fetch(self, query: str) -> Iterator[Sequence[str]]:
        with self._lock:
            result = self._execute(query)
            while rows := result.fetchmany(_BATCH):
                yield from rows

    def _interrupt(self) -> None:
        self._connection.interrupt()

    def _failure(self, error: Exception) -> SweethubError | None:
        cause = error.__cause__ or error.__context__
        if cause is not None and not isinstance(cause, Exception):
            raise cause from None  # while it fetches, the client hides a signal in its own error
        if isinstance(error, duckdb.OutOfMemoryException):
            message = "DuckDB ran out of memory, or of disk to spill to"
            remedy = "raise --memory-limit, or point TMPDIR to a larger disk"
            return LimitError(Diagnostic("limit-memory", message, self.origin, remedy))
        if isinstance(error, duckdb.Error):
            reason = str(error).partition("\n")[0]
            return EngineError(Diagnostic("engine-failed", f"DuckDB failed: {reason}", self.origin))
        return None


def holder_of(tables: Iterable[Collection[Row]]) -> Embedded | None:
    """The DuckDB in which some of these rows still lie, if there is one."""
    engines = (held.engine for held in map(held_in, tables) if held)
    return next((engine for engine in engines if isinstance(engine, Embedded)), None)
