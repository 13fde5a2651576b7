"""``run`` and ``query``."""

import os
from collections.abc import Iterable
from typing import Any, TypeGuard

import click

from sweethub.jobs.atomic_output import replacing, write_text
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.jobs.results import Conclusions
from sweethub.model import Query
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.stored import StoredRows
from sweethub.reading.detection import formats_for, output_format
from sweethub.reading.loading import load, parse_goal
from sweethub.reading.sources import extension
from sweethub.reasoning.running import answers, conclusions
from sweethub.routing.registry import installed

from . import options
from .mistakes import note_slips
from .rendering import check_answer_format, render_answers, render_conclusions, warn_of_omissions
from .terminal import counted, emit


def deliver(pieces: Iterable[str], output: str | None) -> None:
    if output in (None, "-"):
        emit(pieces)
    else:
        write_text(output, pieces)


def _conclusions_format(named: str | None, output: str | None) -> str:
    if named is None and output not in (None, "-"):
        named = {".json": "json", ".txt": "text"}.get(extension(output)) or output_format(output)
    named = (named or "text").lower()
    if named not in ("text", "json"):
        format = installed().format(named)  # fail now, not after the reasoning
        if format.export and not format.write and not _is_a_file(output):
            message = f"{format.name} can only be written to a file"
            raise InputError(Diagnostic("bad-option", message, remedy="name one with -o"))
    return named


def _answers_format(output: str) -> str:
    """A file whose name promises some format is never given a plain table."""
    if extension(output) == ".json":
        return "json"
    return next((format.name for format in formats_for(output)), "table")


def _is_a_file(output: str | None) -> TypeGuard[str]:
    if output is None or output == "-":
        return False
    return os.path.isfile(output) or not os.path.exists(output)  # noqa: PTH110, PTH113 (no raising)


def _deliver_conclusions(
    result: Conclusions, style: str, output: str | None, context: Context
) -> None:
    """Rows that still lie in an engine go from there to the file, if the format knows how."""
    format = None if style in ("text", "json") else installed().format(style)
    pieces = render_conclusions(result, style, context)
    is_stored = any(isinstance(rows, StoredRows) for rows in result._true.values())
    if not (format and format.export and _is_a_file(output)) or (format.write and not is_stored):
        deliver(pieces, output)
        return
    warn_of_omissions(result, style, context)
    context.end_step()
    with replacing(output) as scratch:
        if not format.export(result._true, scratch, context):
            write_text(scratch, pieces)


@click.command("run")
@options.files
@click.option("--show", metavar="PRED", multiple=True, help="Show only this predicate: p or p/2.")
@click.option("--derived", is_flag=True, help="Leave out the facts that were given.")
@click.option("--format", "style", metavar="F", help="text (the default), json, or any format.")
@click.option("--act", is_flag=True, help="Perform the actions, instead of only listing them.")
@options.output
@options.reasoning
@options.reading
def run_command(
    files: tuple[str, ...],
    show: tuple[str, ...],
    derived: bool,
    act: bool,
    style: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Print all conclusions.

    As text they are a valid SWSL file, with the undefined ones in comments.
    """
    style = _conclusions_format(style, output)
    with job(options.for_terminal(given)) as context:
        context.output_extension = extension(output or "")
        result = conclusions(load(files, context, format), context, show, derived, partial=True)
        _deliver_conclusions(result, style, output, context)
    if act:
        result.act()
        click.echo(f"performed {counted(len(result.actions), 'action')}", err=True)


def _answerable(goals: list[Query], context: Context) -> list[Query]:
    refusals = [query.modifiers.refusal if query.modifiers else "" for query in goals]
    for query, refusal in zip(goals, refusals, strict=True):
        if refusal:
            context.lose("unsupported-query", refusal, query.origin)
    context.end_step()
    return [query for query, refusal in zip(goals, refusals, strict=True) if not refusal]


@click.command("query")
@options.files
@options.goal
@click.option("--count", is_flag=True, help="Print only the number of true answers.")
@click.option(
    "--format", "style", metavar="F", help="table (the default), json, csv, tsv or ruleml."
)
@options.output
@options.reasoning
@options.reading
def query_command(
    files: tuple[str, ...],
    goal: str | None,
    count: bool,
    style: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Answer GOAL, or else the queries in the files."""
    style = (style or _answers_format(output or "")).lower()
    check_answer_format(style)
    with job(options.for_terminal(given)) as context:
        kb = load(files, context, format)
        goals = list(kb.of_kind(Query)) if goal is None else [parse_goal(goal, kb, context)]
        if not goals:
            remedy = "give one with -q, or use `sweethub run` to see all conclusions"
            raise InputError(Diagnostic("no-query", "the files hold no query", remedy=remedy))
        goals = _answerable(goals, context)
        results = [answers(kb, query, context) for query in goals]
        if goal is not None and not (results[0].count() or results[0].count("undefined")):
            note_slips(goals[0], kb, context)
        if count:
            deliver((f"{result.count()}\n" for result in results), output)
        else:
            deliver(render_answers(results, style, kb, context), output)
