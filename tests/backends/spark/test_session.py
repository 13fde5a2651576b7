"""What the backend takes from the host's Spark, and what it leaves there."""

import gc
import threading

import pytest
from pyspark.sql import SparkSession

from sweethub import EngineError
from sweethub.backends.spark.cluster import Cluster
from sweethub.backends.spark.session import private_session
from sweethub.jobs.context import Context


def test_a_connect_session_is_refused(monkeypatch):
    class Connected:
        """Like a session of Spark Connect, it has no sparkContext."""

    monkeypatch.setattr(SparkSession, "getActiveSession", Connected)
    with pytest.raises(EngineError, match="the running session uses Spark Connect"):
        private_session()
    monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")  # as builder.remote() does
    with pytest.raises(EngineError, match="this process uses Spark Connect"):
        private_session()


@pytest.fixture
def checkpoints(tmp_path):
    spark = private_session().sparkContext
    spark.setCheckpointDir(str(tmp_path))
    yield lambda: set(tmp_path.glob("*/rdd-*"))
    spark._jsc.sc().setCheckpointDir(None)


def test_checkpoints_are_removed_and_the_hosts_are_kept(checkpoints):
    private_session().range(1).checkpoint()
    hosts = checkpoints()
    engine = Cluster(Context())
    engine.store("SELECT 'dropped' AS c1")
    kept = engine.store("SELECT 'kept' AS c1")
    assert len(hosts) == len(checkpoints() - hosts) == 1
    assert engine.fetch(f"SELECT * FROM {kept.name}") == [("kept",)]
    del engine, kept
    gc.collect()
    for thread in threading.enumerate():
        if thread.name == "sweethub-checkpoints":
            thread.join()
    assert checkpoints() == hosts
