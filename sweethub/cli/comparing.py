"""``compare``."""

from collections.abc import Iterator
from typing import Any

import click

from sweethub.api import functions as api
from sweethub.jobs.results import Comparison, Outcome
from sweethub.model.errors import UnsupportedError

from . import options
from .rendering import as_json
from .terminal import counted, emit, report, table


@click.command("compare")
@options.files
@click.option("--backends", metavar="A,B", help="The engines to compare; by default all installed.")
@options.goal
@click.option("--format", "style", type=click.Choice(["table", "json"]), default="table")
@options.semantics
@options.form
@options.procedures
@options.reading
def compare_command(files: tuple[str, ...], backends: str | None, style: str, **given: Any) -> None:
    """Run on every backend, and show where they differ."""
    names = [name.strip() for name in backends.split(",")] if backends else None
    comparison = api.compare(*files, backends=names, **options.for_terminal(given))
    errors = [outcome.error for outcome in comparison.outcomes if outcome.error]
    for diagnostic in dict.fromkeys(d for error in errors for d in error.diagnostics):
        report(diagnostic)
    emit([as_json(_document(comparison))] if style == "json" else _tables(comparison))
    if not comparison.agree:
        raise SystemExit(1)
    # A backend that cannot hold the program is no failure, unless it was asked for or none can.
    if names is None and len(errors) < len(comparison.outcomes):
        errors = [error for error in errors if not isinstance(error, UnsupportedError)]
    if errors:
        raise SystemExit(max(error.exit_status for error in errors))


def _row(outcome: Outcome) -> list[str]:
    start = [outcome.backend, f"{outcome.seconds:.3f}"]
    if outcome.result is None:
        return [*start, "refused" if isinstance(outcome.error, UnsupportedError) else "failed", ""]
    return [*start, str(outcome.result.count()), str(outcome.result.count("undefined"))]


def _tables(comparison: Comparison) -> Iterator[str]:
    yield table(["backend", "seconds", "true", "undefined"], list(map(_row, comparison.outcomes)))
    answered = [outcome.backend for outcome in comparison.outcomes if outcome.result is not None]
    if comparison.differences:
        yield f"\n{counted(len(comparison.differences), 'difference')}:\n"
        rows = [[text, *truths.values()] for text, truths in comparison.differences.items()]
        yield table(["literal", *answered], rows)
    elif len(answered) > 1:
        yield f"\nThe {len(answered)} backends that answered agree.\n"


def _document(comparison: Comparison) -> dict[str, object]:
    def described(outcome: Outcome) -> dict[str, object]:
        start = {"backend": outcome.backend, "seconds": round(outcome.seconds, 3)}
        if outcome.result is None:
            return {**start, "error": str(outcome.error)}
        counts = {"true": outcome.result.count(), "undefined": outcome.result.count("undefined")}
        return {**start, **counts}

    return {
        "backends": list(map(described, comparison.outcomes)),
        "differences": comparison.differences,
    }
