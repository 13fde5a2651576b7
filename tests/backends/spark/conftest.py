"""Spark is slow to start, so these tests run only under ``make test-spark``."""

import os

import pytest

from tests.support import needs

collect_ignore_glob = [] if os.environ.get("SWEETHUB_TEST_SPARK") else ["test_*.py"]

# On a few rows, generating code costs more than it saves.
QUICK = {
    "spark.sql.shuffle.partitions": 1,
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.adaptive.enabled": "false",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
}


@pytest.fixture(scope="session", autouse=True)
def local_spark(tmp_path_factory):
    """Settings of the tests' own, so that none of them reaches a cluster that the host names."""
    needs("spark")
    folder = tmp_path_factory.mktemp("spark-settings")
    settings = {"spark.master": "local[2]", **QUICK}
    (folder / "spark-defaults.conf").write_text("".join(f"{k} {v}\n" for k, v in settings.items()))
    with pytest.MonkeyPatch.context() as patched:
        for name in ("SPARK_REMOTE", "PYSPARK_SUBMIT_ARGS", "MASTER"):
            patched.delenv(name, raising=False)
        patched.setenv("SPARK_CONF_DIR", str(folder))
        patched.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        yield
