"""Holding a job to its time limit where it does not look at the clock itself.

Our own loops call `Context.check_time`, which can name the rule. A library, a sensor or a pipe that
stays silent cannot, so an alarm signal interrupts them. Only the main thread can receive one.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .context import Context

_GRACE_SECONDS = 1.0  # for code that does look at the clock, and so has more to say
_LONGEST_SECONDS = 10**8  # timers overflow not far above


class _Late(BaseException):
    """Like Ctrl-C, it passes through code that catches every `Exception`."""


def _ring(*_: object) -> None:
    raise _Late


_OURS_TO_SET = (signal.SIG_DFL, _ring)


def _has_alarm() -> bool:
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


@contextmanager
def on_the_clock(context: Context) -> Iterator[None]:
    """Interrupt the block when its time is up. This ends the clock of any block around it."""
    left = context.seconds_left()
    # An alarm that the host program uses is not ours to take.
    if left is None or not _has_alarm() or signal.getsignal(signal.SIGALRM) not in _OURS_TO_SET:
        yield
        return
    try:
        try:
            signal.signal(signal.SIGALRM, _ring)
            delay = min(left + _GRACE_SECONDS, _LONGEST_SECONDS)
            signal.setitimer(signal.ITIMER_REAL, delay, _GRACE_SECONDS)
            yield
        finally:
            stop_clock()
    except _Late:
        stop_clock()
        raise context.timed_out() from None


def stop_clock() -> None:
    """The work is done, and what is left must not be cut short, such as printing to a pager."""
    if _has_alarm() and signal.getsignal(signal.SIGALRM) is _ring:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
