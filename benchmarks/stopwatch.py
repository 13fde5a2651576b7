"""Usage: REPORT SECONDS COMMAND... Runs the command, and writes what it cost to REPORT as JSON.

This is a process of its own because a child's peak memory starts at that of its parent.
"""

import json
import os
import signal
import sys
import time
from pathlib import Path

_MAXRSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def main(report: str, seconds: str, *command: str) -> None:
    started = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, setpgroup=0)
    for stop in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: os.killpg(child, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, float(seconds))
    _, status, usage = os.wait4(child, 0)
    wall = time.perf_counter() - started
    left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
    cost = {
        "status": os.waitstatus_to_exitcode(status),
        "timed_out": not left,
        "wall": round(wall, 3),
        "cpu": round(usage.ru_utime + usage.ru_stime, 3),
        "megabytes": round(usage.ru_maxrss / _MAXRSS_PER_MB, 1),
    }
    Path(report).write_text(json.dumps(cost), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
