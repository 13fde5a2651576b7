"""One run of clingo in a worker process, within the limits."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.model import Origin
from sweethub.model.errors import Diagnostic, EngineError

from .aspif import atoms_so_far
from .program import Program
from .rules import InexactError, tuple_text

# A model's shown atoms, with spaces between them, and its cost at each level.
Found: TypeAlias = tuple[str, dict[int, int]]

_WORKER = Path(__file__).with_name("worker.py")


def ground(program: Program, context: Context) -> str:
    """The ground program, in clingo's intermediate format."""
    return _Run(program, context).start(None)[0]


def search(program: Program, options: list[str], context: Context) -> list[Found]:
    """The solver's models."""
    return _Run(program, context).start(options)[1]


class _Run:
    def __init__(self, program: Program, context: Context) -> None:
        self._program, self._context = program, context
        self._part = 0

    def start(self, solver_options: list[str] | None) -> tuple[str, list[Found]]:
        self._context.progress("grounding with clingo")
        with _scratch_file() as (path, file):
            job = self._job(path, solver_options)
            models = run_job(
                "clingo", _WORKER, job, self._context, self._answer, lambda: self._watch(file)
            )
            if solver_options is not None:
                return "", models
            file.seek(0)
            text = file.read().decode("ascii").replace("\r", "")
        if not text.endswith("\n0\n"):  # clingo does not notice when a write fails
            raise _no_room("the disk may be full")
        return text, models

    def _job(self, path: str, solver_options: list[str] | None) -> dict[str, object]:
        program = self._program
        return {
            "text": program.text,
            "parts": len(program.suspects),
            "ground_file": path,
            "solver_options": solver_options,
            "list_cell": program.codes.list_cell,
            "term_depth": self._context.settings.limits.term_depth,
            "has_compounds": program.codes.has_compounds or bool(program.vocabulary.calls),
        }

    @property
    def _suspect(self) -> Origin | None:
        suspects, part = self._program.suspects, self._part
        return suspects[part] if part < len(suspects) else None

    def _watch(self, file: BinaryIO) -> None:
        self._context.check_time(self._suspect)
        if self._suspect:
            self._check_size(atoms_so_far(file))

    def _check_size(self, atoms: int) -> None:
        if atoms - self._program.stored > self._context.settings.limits.facts:
            raise self._context.over_limit("facts", self._suspect, "too many facts are derived")

    def _answer(self, question: tuple[str, Any]) -> list[str]:
        kind, content = question
        codes, vocabulary = self._program.codes, self._program.vocabulary
        if kind == "grounded":
            self._check_size(content)
            self._part += 1
            return []
        if kind == "inexact":
            raise InexactError(vocabulary.watched[content])
        if kind == "too deep":
            what = "this rule builds too deep a term"
            raise self._context.over_limit("term_depth", vocabulary.watched[content], what)
        number, _, inputs = content[1:-1].partition(",")
        rows = vocabulary.calls[int(number)].solve(codes.read_row(inputs), self._context)
        return [tuple_text(codes, row) for row in rows]


@contextmanager
def _scratch_file() -> Iterator[tuple[str, BinaryIO]]:
    try:
        descriptor, path = tempfile.mkstemp(prefix="sweethub-", suffix=".aspif")
    except OSError as error:
        raise _no_room(error.strerror) from error
    try:
        with os.fdopen(descriptor, "rb", buffering=0) as file:
            yield path, file
    finally:
        with suppress(OSError):
            Path(path).unlink()


def _no_room(reason: str | None) -> EngineError:
    message = f"clingo could not write its ground program to a temporary file: {reason}"
    return EngineError(Diagnostic("engine-failed", message, remedy="point TMPDIR at free space"))
