"""Running an engine in a child process, which can be stopped and can die without taking us along.

A worker is a script with a function ``serve(job, ask)``. Jobs, questions, answers and results are
plain data. The script need not import the hub: it can ``ask`` for whatever only we can compute.
"""

import atexit
import contextlib
import os
import pickle
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sweethub.jobs.context import Context
from sweethub.model.errors import Diagnostic, EngineError, LimitError

_WATCH_SECONDS = 0.05
# Starting a worker costs more than a small job. One that has worked long is not worth its memory.
_REUSE_CPU_SECONDS = 2
# The last words of Python, of CLIPS, and of a thread that finds no room for its stack.
_OUT_OF_MEMORY = re.compile(r"MemoryError|\[MEMORY1\]|RuntimeError: can't start new thread")

_idle: dict[tuple[int, Path], "_Worker"] = {}
_idle_lock = threading.Lock()


class _OutOfMemoryError(LimitError, EngineError):
    """A limit was reached, and the engine died of it."""


def run_job(
    engine: str,
    script: Path,
    job: object,
    context: Context,
    answer: Callable[[Any], object] = lambda question: None,
    watch: Callable[[], object] | None = None,
) -> Any:
    """The result of the script's ``serve``.

    ``answer`` replies to the script's questions. ``watch`` is called often from another thread, and
    stops the job by raising; without one, only the time limit is watched.
    """
    key = (os.getpid(), script)  # a fork of this process must not talk to our workers
    with _idle_lock:
        worker = _idle.pop(key, None)
    if worker is not None and worker.process.poll() is not None:
        worker.close()
        worker = None
    worker = worker or _Worker(engine, script)
    try:
        result = worker.run(job, answer, watch or context.check_time)
        if worker.cpu_seconds < _REUSE_CPU_SECONDS:
            with _idle_lock:
                if key not in _idle:
                    _idle[key], worker = worker, None
        return result
    finally:
        if worker is not None:
            worker.close()


@atexit.register
def _close_idle() -> None:
    for key in [key for key in _idle if key[0] == os.getpid()]:
        _idle.pop(key).close()


class _Worker:
    def __init__(self, engine: str, script: Path) -> None:
        self._engine = engine
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the worker)
        self._stopped_by: Exception | None = None
        self._is_new = True
        self.cpu_seconds = 0.0
        main = Path(__file__).with_name("worker_main.py")
        # -P: a file that lies beside the main script must not shadow a library.
        command = [sys.executable, "-P", str(main), str(script)]
        try:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log
            )
        except OSError as error:
            self._log.close()
            raise self._failure(f"could not be started: {error.strerror}") from error
        assert self.process.stdin and self.process.stdout
        self._outgoing, self._incoming = self.process.stdin, self.process.stdout

    def run(self, job: object, answer: Callable[[Any], object], watch: Callable[[], object]) -> Any:
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(watch, done), daemon=True)
        watcher.start()
        try:
            if self._is_new:
                self._send([path for path in sys.path if path])
                self._is_new = False
            self._send(job)
            while (message := self._receive())[0] == "question":
                self._send(answer(message[1]))
        finally:
            done.set()
            watcher.join()
        if self._stopped_by:
            raise self._stopped_by
        result, self.cpu_seconds = message[1]
        return result

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for file in (self._outgoing, self._incoming, self._log):
            with contextlib.suppress(OSError):
                file.close()

    def _watch(self, watch: Callable[[], object], done: threading.Event) -> None:
        try:
            while not done.wait(_WATCH_SECONDS):
                watch()
        except Exception as error:
            self._stopped_by = error
            self.process.kill()

    def _send(self, content: object) -> None:
        try:
            pickle.dump(content, self._outgoing)
            self._outgoing.flush()
        except OSError:
            raise self._ended() from None

    def _receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except (EOFError, pickle.UnpicklingError):
            raise self._ended() from None

    def _ended(self) -> Exception:
        if self._stopped_by:
            return self._stopped_by
        status = self.process.wait()
        if status < 0:
            return self._failure(f"was killed by signal {-status}; it may have run out of memory")
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        if lines and _OUT_OF_MEMORY.match(lines[-1]):
            message = f"{self._engine} ran out of memory"
            return _OutOfMemoryError(Diagnostic("limit-memory", message))
        return self._failure(f"failed: {lines[-1] if lines else f'exit status {status}'}")

    def _failure(self, what: str) -> EngineError:
        return EngineError(Diagnostic("engine-failed", f"{self._engine} {what}"))
