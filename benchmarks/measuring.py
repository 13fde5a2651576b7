"""Timing whole processes, and keeping the results."""

import json
import os
import platform
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

_STOPWATCH = Path(__file__).with_name("stopwatch.py")
_LEAST_RUNS = 3
_LEAST_SECONDS = 2  # in all the runs of one command
_ENOUGH_SECONDS = 15  # after which it is not run again


class BenchmarkError(Exception):
    """A contender failed, or the counts differ."""


@dataclass(frozen=True)
class Measurement:
    """Seconds and peak memory. After a timeout they are lower bounds, and there is no count."""

    wall: float
    cpu: float
    megabytes: float
    count: int | None = None
    timed_out: bool = False
    machine: str = ""


Results = dict[str, dict[str, Measurement]]  # by case, then by contender


def measure(command: Sequence[str], timeout: float) -> Measurement:
    """If the command prints just a number, that is its count."""
    with TemporaryDirectory() as folder:
        report = Path(folder, "cost.json")
        done = subprocess.run(
            [sys.executable, "-I", "-S", str(_STOPWATCH), str(report), str(timeout), *command],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        cost = json.loads(report.read_text("utf-8")) if report.exists() else {"status": 1}
    if cost.pop("status") and not cost.get("timed_out"):
        raise BenchmarkError(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
    count = int(done.stdout) if done.stdout.strip().isdecimal() and not cost["timed_out"] else None
    return Measurement(**cost, count=count, machine=_machine())


def measure_in_turns(
    commands: Mapping[str, Sequence[str]], timeout: float, times: int | None = None
) -> dict[str, Measurement]:
    """Each command's run of median time. They take turns, since a machine's speed drifts.

    Each runs so many ``times``, or else as often as its speed allows.
    """
    runs: dict[str, list[Measurement]] = {name: [] for name in commands}
    waiting = list(commands)
    while waiting:
        for name in waiting:
            runs[name].append(measure(commands[name], timeout))
        waiting = [name for name in waiting if _needs_another(runs[name], times)]
    return {name: _median(found) for name, found in runs.items()}


def _needs_another(runs: Sequence[Measurement], times: int | None) -> bool:
    if times is not None:
        return len(runs) < times
    spent = sum(run.wall for run in runs)
    return spent < _LEAST_SECONDS or (len(runs) < _LEAST_RUNS and spent < _ENOUGH_SECONDS)


def _median(runs: Sequence[Measurement]) -> Measurement:
    return sorted(runs, key=lambda run: run.wall)[(len(runs) - 1) // 2]


def check_counts(case: str, measured: dict[str, Measurement]) -> None:
    counts = {name: m.count for name, m in measured.items() if m.count is not None}
    if len(set(counts.values())) > 1:
        raise BenchmarkError(f"the counts of {case} differ: {counts}")


def load_results(path: Path) -> Results:
    stored = json.loads(path.read_text("utf-8")) if path.exists() else {}
    return {case: {n: Measurement(**m) for n, m in row.items()} for case, row in stored.items()}


def merge_results(path: Path, case: str, measured: dict[str, Measurement]) -> None:
    """Store new measurements of a case. Those of other contenders and cases stay."""
    results = load_results(path)
    results[case] = {**results.get(case, {}), **measured}
    check_counts(case, results[case])
    stored = {name: {n: asdict(m) for n, m in row.items()} for name, row in results.items()}
    path.write_text(json.dumps(stored, indent=1, sort_keys=True) + "\n", "utf-8")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.machine()
    python = f"{platform.python_implementation()} {platform.python_version()}"
    return f"{os.cpu_count()} cores of {processor}, {platform.system()}, {python}"
