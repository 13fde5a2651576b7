"""The files of a job's checkpoints, which Spark itself leaves behind."""

import atexit
import threading
from contextlib import suppress
from typing import Any
from weakref import finalize

from py4j.protocol import Py4JError  # type: ignore[import-untyped]
from pyspark.sql import DataFrame


class Checkpoints:
    """Each lasts until its table is dropped, its ``owner`` is collected, or the process ends."""

    def __init__(self, spark: Any, owner: object) -> None:
        self._java = spark._jvm
        self._hadoop_settings = spark._jsc.hadoopConfiguration()
        self._folders: dict[str, str] = {}
        atexit.register(self._remove_all)
        finalize(owner, self._abandon).atexit = False

    def write(self, table: str, frame: DataFrame) -> DataFrame:
        saved = frame.checkpoint()
        self._folders[table] = saved._jdf.queryExecution().logical().rdd().getCheckpointFile().get()
        return saved

    def remove(self, table: str) -> None:
        if folder := self._folders.pop(table, None):
            # A folder that cannot be removed is no reason to lose the job's results.
            with suppress(Py4JError, ConnectionError):
                path = self._java.org.apache.hadoop.fs.Path(folder)
                path.getFileSystem(self._hadoop_settings).delete(path, True)

    def _remove_all(self) -> None:
        for table in list(self._folders):
            self.remove(table)

    def _abandon(self) -> None:
        """The collector may run in the middle of a call to Java, so another thread makes ours."""
        atexit.unregister(self._remove_all)
        if self._folders:
            try:
                threading.Thread(target=self._remove_all, name="sweethub-checkpoints").start()
            except RuntimeError:  # no thread can start once Python is shutting down
                self._remove_all()
