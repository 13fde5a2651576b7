"""A process that does the server's jobs, one at a time. Its limits hold for its engines too."""

import json
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from http import HTTPStatus
from typing import Any, BinaryIO

from pydantic import BaseModel

from sweethub.model.errors import Diagnostic, EngineError, LimitError, SweethubError

from . import frames, messages, results, tasks
from .configuration import MEGABYTE, Bounds, Policy
from .decisions import Decisions

_ORPHAN_CHECK_SECONDS = 0.2
_MOST_GROWTH = 256 * MEGABYTE  # Python seldom gives memory back, so a swollen worker is replaced
_LARGEST_REPLY = 64 * MEGABYTE
_MOST_DIAGNOSTICS = 200
_WARM_UP = "{a} p(?X) :- q(?X). {b} neg p(?X) :- r(?X). overrides(b,a). q(1)."


class Worker:
    def __init__(self, bounds: Bounds, policy: Policy | None) -> None:
        self._bounds = bounds
        self._decisions = policy and Decisions(policy, bounds)

    def warm_up(self) -> None:
        """Load what the first job will need. If that fails, the job will say so."""
        if self._decisions:
            with suppress(SweethubError):
                self._decisions.prepared(None)
        else:
            files = [messages.File(name="warm-up.swsl", text=_WARM_UP)]
            self.answer(messages.TranslateRequest(files=files, to="prolog"))
            self.answer(messages.RunRequest(files=files))

    def answer(self, request: messages.Rules | messages.DecideRequest) -> tuple[int, bytes, bool]:
        """The status, the JSON, and whether the job may have left this process in disorder."""
        warnings: Sequence[Diagnostic] = ()
        try:
            if isinstance(request, messages.Rules):
                posted = tasks.Posted(request, self._bounds)
                warnings = posted.diagnostics
                return HTTPStatus.OK, _as_json(tasks.perform(posted)), False
            assert self._decisions
            return HTTPStatus.OK, _as_json(self._decisions.decide(request)), False
        except SweethubError as error:
            failure = error.with_traceback(None)
        except MemoryError:
            failure = LimitError(Diagnostic("limit-memory", "memory ran out"))
        except Exception as error:
            message = f"{type(error).__name__}: {error}"
            remedy = "this is a fault in sweethub or a plug-in"
            failure = EngineError(Diagnostic("internal", message, remedy=remedy))
        found = results.diagnostics([*failure.diagnostics, *warnings][:_MOST_DIAGNOSTICS])
        body = _as_json(messages.Failure(diagnostics=found, exit_status=failure.exit_status))
        if isinstance(failure, EngineError) and not isinstance(failure, LimitError):
            return HTTPStatus.INTERNAL_SERVER_ERROR, body, True
        was_interrupted = found[0].code in ("limit-time", "limit-memory")
        return HTTPStatus.UNPROCESSABLE_ENTITY, body, was_interrupted


def _as_json(message: BaseModel) -> bytes:
    """JSON has no NaN and no infinity, so those become text."""
    content = message.model_dump()
    try:
        text = json.dumps(content, allow_nan=False)
    except ValueError:
        text = json.dumps(json.loads(json.dumps(content), parse_constant=str))
    if len(text) > _LARGEST_REPLY:
        size = f"the reply would have more than {_LARGEST_REPLY // MEGABYTE} MB"
        raise LimitError(Diagnostic("limit-reply", size, remedy="ask for fewer rows"))
    return text.encode()


def _limit_resources(memory: int) -> None:
    """An engine may spill to its scratch folder, so files are bounded like memory."""
    if sys.platform == "win32":
        return
    import resource

    bounds = {resource.RLIMIT_DATA: memory, resource.RLIMIT_FSIZE: memory, resource.RLIMIT_CORE: 0}
    for kind, most in bounds.items():
        with suppress(ValueError):  # a lower limit holds already, or the system has no such limit
            resource.setrlimit(kind, (most, most))


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _die_with(server: int) -> None:
    """A server that is killed cannot end its workers. Each leads a process group of its own."""
    while os.getppid() == server:
        time.sleep(_ORPHAN_CHECK_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)


def _receive(incoming: BinaryIO) -> Any:
    header = incoming.read(frames.LENGTH.size)
    if not header:
        sys.exit()
    return pickle.loads(incoming.read(*frames.LENGTH.unpack(header)))


def _send(outgoing: BinaryIO, status: int, body: bytes, is_spent: bool) -> None:
    outgoing.write(frames.REPLY.pack(status, is_spent, len(body)) + body)
    outgoing.flush()


def main() -> None:
    threading.Thread(target=_die_with, args=(os.getppid(),), daemon=True).start()
    # A library may print or read, so the pipes are moved out of its reach.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDWR), 0)
    os.dup2(0, 1)
    bounds, policy = _receive(incoming)
    _limit_resources(bounds.memory)
    sys.set_int_max_str_digits(0)  # the limit number-size bounds them
    worker = Worker(bounds, policy)
    worker.warm_up()
    at_first = _peak_memory()
    _send(outgoing, HTTPStatus.OK, b"", False)
    while True:
        status, body, is_spent = worker.answer(_receive(incoming))
        _send(outgoing, status, body, is_spent or _peak_memory() - at_first > _MOST_GROWTH)


if __name__ == "__main__":
    main()
