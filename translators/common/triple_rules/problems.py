"""Giving up on one statement, and going on with the next."""

from collections.abc import Iterator
from contextlib import contextmanager

from sweethub.jobs.context import Context
from sweethub.model import Origin


class RefusedError(Exception):
    """The statement is valid, but its meaning cannot be kept."""

    def __init__(
        self, code: str, message: str, remedy: str = "", origin: Origin | None = None
    ) -> None:
        super().__init__(message)
        self.code, self.message, self.remedy = code, message, remedy
        self.origin = origin  # the place within the statement, if that is known

    def report(self, origin: Origin, context: Context) -> None:
        context.lose(self.code, self.message, self.origin or origin, self.remedy)


@contextmanager
def losing(origin: Origin, context: Context) -> Iterator[None]:
    """A refusal in the block ends it, and is reported as the loss of the statement."""
    try:
        yield
    except RefusedError as refusal:
        refusal.report(origin, context)
