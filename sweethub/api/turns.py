"""Taking turns at a session, so that no thread or task sees what another has assumed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.records import record

_PATIENCE_SECONDS = 10.0  # with a block that does nothing, as it may be waiting for this very call


@record(eq=False)
class _Block:
    thread: int
    end: Callable[[], None]


# A task inherits these from the one that starts it, and so counts as being inside them too.
_ENTERED: ContextVar[tuple[_Block, ...]] = ContextVar("entered", default=())


class Turns:
    """One call runs at a time. While a block is open, only the code inside it gets a turn."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._open: list[_Block] = []
        self._calls = 0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Turns, ()

    @contextmanager
    def call(self) -> Iterator[None]:
        with self._changed:
            self._wait()
            try:
                yield
            finally:
                self._calls += 1

    @contextmanager
    def block(self, begin: Callable[[], Callable[[], None]]) -> Iterator[None]:
        """``begin`` gives what is to be done at the end. Each of the two has a turn of its own."""
        with self.call():
            block = _Block(threading.get_ident(), begin())
            self._open.append(block)
        try:
            _ENTERED.set((*_ENTERED.get(), block))
            yield
        finally:
            _ENTERED.set(tuple(other for other in _ENTERED.get() if other is not block))
            with self._changed:
                try:
                    # A task that was started inside may still have a block of its own open.
                    while block in self._open:
                        self._open.pop().end()
                finally:
                    self._calls += 1
                    self._changed.notify_all()

    def _wait(self) -> None:
        while self._open and self._open[-1] not in _ENTERED.get():
            calls = self._calls
            is_own_thread = self._open[-1].thread == threading.get_ident()
            if is_own_thread or not (self._changed.wait(_PATIENCE_SECONDS) or calls < self._calls):
                message = "another thread or task is inside an `assuming` block of this session"
                remedy = "give each its own session, or use `prepare`"
                raise InputError(Diagnostic("session-busy", message, remedy=remedy))
