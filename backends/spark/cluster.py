"""Tables as checkpointed data frames. The work is all SQL, so the workers need no Python."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from uuid import uuid4

from py4j.protocol import Py4JError  # type: ignore[import-untyped]
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame

from sweethub.engines.sql import driver
from sweethub.engines.sql.dialects import SPARK, Sql, columns, named
from sweethub.engines.sql.embedded import FileScan
from sweethub.engines.sql.engine import Engine, Table
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import KnowledgeBase, Symbol
from sweethub.model.errors import Diagnostic, EngineError, SweethubError

from .checkpoints import Checkpoints
from .session import private_session

# Spark takes some characters of a path for a pattern, and skips a file that starts with _ or a dot.
_PLAIN_PATH = re.compile(r"[\w/ .=-]*/[^\W_][\w .=-]*")
_ROWS_IN_A_PARTITION = 1_000_000
_REASON_LENGTH = 300


def solve(kb: KnowledgeBase, task: Task, context: Context) -> list[Model]:
    return driver.solve(Cluster, kb, task, context)


class Cluster(Engine):
    dialect = SPARK

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._tag = f"sweethub-{uuid4().hex}"
        with self._reporting():
            self._session = private_session()
            self._spark = self._session.sparkContext
        self._checkpoints = Checkpoints(self._spark, owner=self)

    def scan(self, place: object) -> str | None:
        if not isinstance(place, FileScan) or not _PLAIN_PATH.fullmatch(str(place.parquet)):
            return None
        sql, names, view = Sql(SPARK), columns(place.width), next(self._names)
        with self.running():
            frame = self._session.read.parquet(f"file://{place.parquet}").toDF(*names)
            frame.createTempView(view)
        values = [
            f"coalesce({sql.symbol(name) if type_ == 'string' else sql.as_text(name)}, "
            f"{sql.cell(Symbol(''))})"
            for name, type_ in frame.dtypes
        ]
        return f"SELECT {named(values, names)} FROM {view}"

    def extend(self, table: Table, more: Table) -> Table:
        with self.running():
            both = self._new_table()
            both.size = table.size + more.size
            # A union has the partitions of both, which would pile up round by round.
            partitions = max(self._spark.defaultParallelism, both.size // _ROWS_IN_A_PARTITION)
            frame = self._session.table(table.name).union(self._session.table(more.name))
            self._cut(both.name, frame.coalesce(partitions), eager=True).createTempView(both.name)
        return both

    def _create(self, name: str, query: str, data: str | None) -> int:
        frame = self._session.sql(query, args=None if data is None else {"data": data})
        frame = self._cut(name, frame, eager=False)  # counting it computes it
        frame.createTempView(name)
        return frame.count()

    def _cut(self, name: str, frame: DataFrame, eager: bool) -> DataFrame:
        """The same rows without their lineage, which would otherwise grow with each round."""
        if self._spark.getCheckpointDir():
            return self._checkpoints.write(name, frame)
        return frame.localCheckpoint(eager)

    @contextmanager
    def running(self) -> Iterator[None]:
        with super().running():
            self._spark.addJobTag(self._tag)
            try:
                yield
            finally:
                self._spark.removeJobTag(self._tag)

    def _drop(self, name: str) -> None:
        self._session.catalog.dropTempView(name)
        self._checkpoints.remove(name)

    def _fetch(self, query: str) -> Iterable[Sequence[str]]:
        return self._session.sql(query).collect()

    def _interrupt(self) -> None:
        self._spark.cancelJobsWithTag(self._tag)

    def _failure(self, error: Exception) -> SweethubError | None:
        if not isinstance(error, PySparkException | Py4JError | ConnectionError):
            return None
        reason = " ".join(str(error).split())[:_REASON_LENGTH]
        return EngineError(Diagnostic("engine-failed", f"Spark failed: {reason}", self.origin))
