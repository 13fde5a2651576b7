"""What every reader, pass, writer and backend is handed: the settings, and a way to report."""

import copy
import time
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sweethub.model import Origin, Row
from sweethub.model.errors import (
    Diagnostic,
    InputError,
    LimitError,
    SweethubWarning,
    UnsupportedError,
)
from sweethub.model.notation.messages import in_authors_names

from .settings import Settings

_REPEAT_SECONDS = 0.5


def _python_warning(diagnostic: Diagnostic) -> None:
    warnings.warn(SweethubWarning(diagnostic), stacklevel=3)


class Context:
    """The state of one job. Errors and losses collect here, so that the user sees them all."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.for_output = False  # what is lowered will be written, and may meet more data later
        self.is_flat = False  # and is for a target that has no function terms
        self.awaits_data = False  # and some of its inputs have no facts yet
        self.output_extension = ""  # lets a format with several syntaxes pick one, as in ".ttl"
        self.output_format = ""  # the format for which the inputs are read, if there is one
        self.prefixes: Iterable[tuple[str, str]] = ()  # with which messages shorten IRIs
        self.truth_column: bool | None = None  # whether results have one; None leaves it open
        self.readings: dict[object, list[Row]] = {}  # what sensors have said in this job
        timeout = self.settings.timeout
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._errors: list[Diagnostic] = []
        self._refusals: list[Diagnostic] = []
        self._warned: set[Diagnostic] = set()
        self._activity = ""  # the latest message of progress
        self._repeat_at = 0.0

    def changed(self, **settings: Any) -> "Context":
        """The same job, with its deadline and its diagnostics, under other settings."""
        other = copy.copy(self)
        other.settings = replace(self.settings, **settings)
        return other

    def restarted(self, **settings: Any) -> "Context":
        """A new job with the whole time limit. It repeats no warning, and no call of a sensor."""
        other = Context(replace(self.settings, **settings))
        other._warned = self._warned
        other.readings = self.readings
        return other

    def silenced(self) -> "Context":
        """For a side job within the same deadline, whose diagnostics are nobody's concern."""
        other = Context(replace(self.settings, strict=False, on_warning=lambda _: None))
        other._deadline = self._deadline
        return other

    def error(self, code: str, message: str, origin: Origin | None, remedy: str = "") -> None:
        """The input is invalid. Go on if you can; the job fails when the step ends."""
        self._errors.append(Diagnostic(code, message, origin, remedy))

    def lose(self, code: str, message: str, origin: Origin | None, remedy: str = "") -> None:
        """A valid statement cannot be kept. Leave it out whole, and go on.

        The job is refused when the step ends, unless the user accepts losses; then it is listed.
        """
        if self.settings.lossy:
            self.warn(code, f"dropped: {message}", origin)
        else:
            remedy = "; or ".join(filter(None, [remedy, "pass --lossy to drop it"]))
            message = in_authors_names(message, self.prefixes)
            self._refusals.append(Diagnostic(code, message, origin, remedy))

    def warn(self, code: str, message: str, origin: Origin | None = None, remedy: str = "") -> None:
        message = in_authors_names(message, self.prefixes)
        diagnostic = Diagnostic(code, message, origin, remedy, "warning")
        if self.settings.strict:
            self._refusals.append(replace(diagnostic, severity="error"))
        elif diagnostic not in self._warned:
            self._warned.add(diagnostic)
            (self.settings.on_warning or _python_warning)(diagnostic)

    def warned_of(self, code: str) -> list[Diagnostic]:
        """Those that have been given so far, so that no cause is told twice."""
        return [diagnostic for diagnostic in self._warned if diagnostic.code == code]

    def end_step(self) -> None:
        """Raise what has collected. The hub calls this after each component."""
        errors, refusals = list(dict.fromkeys(self._errors)), list(dict.fromkeys(self._refusals))
        self._errors.clear()
        self._refusals.clear()
        if errors:
            raise InputError(*errors, *refusals)
        if refusals:
            raise UnsupportedError(*refusals)

    def progress(self, message: str) -> None:
        if self.settings.on_progress:
            self._activity, self._repeat_at = message, time.monotonic() + _REPEAT_SECONDS
            self.settings.on_progress(message)

    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    def check_time(self, origin: Origin | None = None) -> None:
        """Call this often in any loop whose length the input decides. It also shows progress."""
        if self._activity and time.monotonic() > self._repeat_at:
            self.progress(self._activity)
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise self.timed_out(origin)

    def timed_out(self, origin: Origin | None = None) -> LimitError:
        message = f"the time limit of {self.settings.timeout:g} s was reached"
        return LimitError(Diagnostic("limit-time", message, origin, "raise it with --timeout"))

    def over_limit(self, limit: str, origin: Origin | None, what: str) -> LimitError:
        """The error for a field of `Limits`; ``what`` says what went past it."""
        flag = limit.replace("_", "-")
        message = f"{what} (the {flag} limit is {getattr(self.settings.limits, limit):,})"
        remedy = f"if that is intended, raise it with --limit {flag}=N"
        return LimitError(Diagnostic(f"limit-{flag}", message, origin, remedy))
