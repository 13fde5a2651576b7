"""Finding or starting Spark. Where it runs is for the host's settings to say, never for ours."""

import logging
import os
import threading

from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession, is_remote

from sweethub.model.errors import Diagnostic, EngineError

# The compiler counts on these. They hold in our own session, and leave the host's as it is.
_REQUIRED = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.decimalOperations.allowPrecisionLoss": "true",
    "spark.sql.variable.substitute": "false",
    # Inferring constraints through a union of checkpoints fails with "key not found".
    "spark.sql.constraintPropagation.enabled": "false",
}
# Without a cluster, nothing needs to listen beyond this machine.
_ALONE = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.sql.shuffle.partitions": str(os.cpu_count() or 1),
    "spark.log.level": "OFF",
}
_STARTING = threading.Lock()


def private_session() -> SparkSession:
    """A session with its own views and settings, on the process's one Spark context."""
    if is_remote():
        raise _connect_refused("this process uses")
    with _STARTING:
        active = SparkSession.getActiveSession() or _started()
        if not hasattr(active, "sparkContext"):
            raise _connect_refused("the running session uses")
        session = active.newSession()
    for name, value in _REQUIRED.items():
        session.conf.set(name, value)
    return session


def _connect_refused(cause: str) -> EngineError:
    message = f"{cause} Spark Connect, which this backend does not speak"
    return EngineError(Diagnostic("missing-engine", message, remedy="set spark.master instead"))


def _started() -> SparkSession:
    if "SPARK_REMOTE" in os.environ:
        raise _connect_refused("SPARK_REMOTE asks for")
    SparkContext._ensure_initialized()  # the host's settings can be seen only once Java runs
    settings = SparkConf()
    if settings.contains("spark.remote"):
        raise _connect_refused("spark.remote asks for")
    if settings.get("spark.app.name", "pyspark-shell") == "pyspark-shell":
        settings.setAppName("sweethub")
    if (settings.get("spark.master") or "local").partition("[")[0] == "local":
        for name, value in _ALONE.items():
            settings.setIfMissing(name, value)
        logging.getLogger("SQLQueryContextLogger").disabled = True  # it repeats each refusal
    return SparkSession(SparkContext.getOrCreate(settings))
