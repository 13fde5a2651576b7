"""A master and two workers, each a process of its own, all on loopback.

The driver's web page is off. Spark has no switch for those of the master and the workers, so they
get free ports on loopback, without their button that kills a job.
"""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyspark

from tests.support import cli
from tests.sweethub.engines.sql import cases

LOOPBACK = "127.0.0.1"
SECONDS_TO_START = 90


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


@contextmanager
def daemon(role, arguments, log, environment):
    command = [Path(pyspark.__file__).with_name("bin") / "spark-class"]
    command += [f"org.apache.spark.deploy.{role.lower()}.{role}", "--host", LOOPBACK, *arguments]
    with log.open("w") as file:
        process = subprocess.Popen(
            command, stdout=file, stderr=file, env=environment, cwd=log.parent
        )
    try:
        yield
    finally:
        process.terminate()
        process.wait()


def wait_for(log, words, times=1):
    deadline = time.monotonic() + SECONDS_TO_START
    while log.read_text().count(words) < times:
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.2)


def test_two_workers_share_the_job(folder):
    port = free_port()
    master = f"spark://{LOOPBACK}:{port}"
    settings = {
        "spark.master": master,
        "spark.driver.host": LOOPBACK,
        "spark.driver.bindAddress": LOOPBACK,
        "spark.ui.enabled": "false",
        "spark.ui.killEnabled": "false",
        "spark.master.rest.enabled": "false",
        "spark.executor.memory": "512m",
        "spark.sql.shuffle.partitions": 4,
        "spark.sql.adaptive.enabled": "false",
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": f"{SECONDS_TO_START}s",
        "spark.cores.max": 2,
    }
    here = folder(
        {
            "settings/spark-defaults.conf": "".join(f"{k} {v}\n" for k, v in settings.items()),
            "game.swsl": cases.THREE_VALUED["game"],
        }
    )
    environment = {
        **os.environ,
        "SPARK_CONF_DIR": str(here / "settings"),
        "SPARK_HOME": str(Path(pyspark.__file__).parent),
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_DAEMON_MEMORY": "256m",
    }
    log, workers = here / "master.log", [here / "one", here / "two"]
    with ExitStack() as running:
        arguments = ["--port", str(port), "--webui-port", "0"]
        running.enter_context(daemon("Master", arguments, log, environment))
        wait_for(log, "I have been elected leader")
        for work in workers:
            arguments = ["--webui-port", "0", "-c", "1", "-m", "512m", "-d", work, master]
            running.enter_context(
                daemon("Worker", arguments, work.with_suffix(".log"), environment)
            )
        wait_for(log, "Registering worker", times=2)
        command = [sys.executable, "-m", "sweethub", "run", "game.swsl", "--backend", "spark"]
        done = subprocess.run(
            [*command, "--timeout", "200"], env=environment, capture_output=True, text=True
        )
    assert done.stdout == cli("run", "game.swsl").stdout, done.stderr
    assert f"MasterWebUI to {LOOPBACK}" in log.read_text()
    for work in workers:
        assert f"WorkerWebUI to {LOOPBACK}" in work.with_suffix(".log").read_text()
        assert any("Finished task" in path.read_text() for path in work.rglob("stderr"))
