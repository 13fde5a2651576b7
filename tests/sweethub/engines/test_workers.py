import os

import pytest

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.model.errors import EngineError, LimitError

SCRIPT = """
import os

def serve(job, ask):
    print("noise from the engine")
    reply = ask(os.getpid())
    while job == "spin":
        pass
    if job == "die":
        os.kill(os.getpid(), 9)
    if job == "raise":
        raise ValueError("no room")
    if job == "swell":
        raise MemoryError("bad_alloc")
    return job, reply
"""


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "engine.py"
    path.write_text(SCRIPT)
    return path


def test_small_jobs_share_a_worker_and_get_their_answers(script):
    first, second = (run_job("toy", script, job, Context(), lambda pid: pid) for job in "ab")
    third = run_job("toy", script, "c", Context(), lambda pid: pid)
    assert (first[0], second[0], third[0]) == ("a", "b", "c")
    assert second[1] == third[1] != os.getpid()


@pytest.mark.parametrize(
    ("job", "error", "words"),
    [
        ("spin", LimitError, "time limit"),
        ("die", EngineError, "toy was killed"),
        ("raise", EngineError, "no room"),
        ("swell", LimitError, "toy ran out of memory"),
    ],
)
def test_a_failed_job_leaves_no_process(script, job, error, words):
    pids = []
    run_job("toy", script, "warm up", Context(), pids.append)
    with pytest.raises(error, match=words):
        context = Context(Settings(timeout=1 if job == "spin" else None))
        run_job("toy", script, job, context, pids.append)
    assert len(pids) == 2
    with pytest.raises(ProcessLookupError):
        os.kill(pids[-1], 0)
