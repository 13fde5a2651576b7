"""Writing results as tables with named columns."""

import os
from collections.abc import Sequence

from sweethub.jobs.atomic_output import replacing
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.jobs.result_tables import ResultTable
from sweethub.jobs.results import Answers, Conclusions
from sweethub.model.errors import Diagnostic, InputError

Results = Conclusions | Sequence[Answers]


def result_tables(results: Results, context: Context) -> list[ResultTable]:
    """One for each predicate, or for each goal."""
    truth = context.truth_column
    if isinstance(results, Conclusions):
        warn_of_undefined([results], context)
        return results._tables(truth)
    warn_of_undefined(results, context)
    return [answers._table(truth) for answers in results]


def warn_of_undefined(results: Sequence[Conclusions | Answers], context: Context) -> None:
    count = sum(result.count("undefined") for result in results)
    if count and context.truth_column is False:
        message = f"left out {count:,} undefined row{'s' * (count > 1)}: there is no truth column"
        context.warn("undefined-omitted", message)
        context.end_step()


def require_file(format: Format, path: str | os.PathLike[str] | None) -> None:
    """A binary format goes to no terminal, pipe or device."""
    if not is_a_file(path):
        message = f"{format.name} can only be written to a file"
        raise InputError(Diagnostic("bad-option", message, remedy="name one with -o"))


def is_a_file(path: str | os.PathLike[str] | None) -> bool:
    if path is None or path == "-":
        return False
    return os.path.isfile(path) or not os.path.exists(path)  # noqa: PTH110, PTH113 (no raising)


def save(results: Results, format: Format, path: str | os.PathLike[str], context: Context) -> None:
    assert format.save is not None
    tables = result_tables(results, context)
    with replacing(path) as scratch:
        format.save(tables, scratch, context)
