"""``run`` and ``query``."""

from collections.abc import Iterable, Sequence
from typing import Any

import click

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.atomic_output import replacing, write_text
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.jobs.plugins import Format
from sweethub.jobs.results import Conclusions
from sweethub.model import KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.notation import predicate_text
from sweethub.model.stored import StoredRows
from sweethub.reading.detection import formats_for, output_format
from sweethub.reading.loading import load, parse_goal
from sweethub.reading.sources import extension
from sweethub.reasoning.running import answers, conclusions, conclusions_with_outputs
from sweethub.routing.registry import installed
from sweethub.routing.saving import Results, is_a_file, require_file, save, warn_of_undefined

from . import options
from .empty_results import note_missing_data, note_slips
from .rendering import (
    RECORD_FORMATS,
    check_answer_format,
    render_answers,
    render_conclusions,
    render_records,
    warn_of_omissions,
)
from .terminal import answer, counted, emit

_JSON_STYLES = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"}

_truth = click.option(
    "--truth/--no-truth",
    default=None,
    help="Add the truth column, or leave it out together with the undefined rows.",
)


def deliver(pieces: Iterable[str], output: str | None) -> None:
    if output in (None, "-"):
        emit(pieces)
    else:
        write_text(output, pieces)


def _conclusions_format(named: str | None, output: str | None) -> str:
    if named is None and output not in (None, "-"):
        named = {**_JSON_STYLES, ".txt": "text"}.get(extension(output)) or output_format(output)
    named = (named or "text").lower()
    if named not in ("text", "json", *RECORD_FORMATS):
        format = installed().format(named)  # fail now, not after the reasoning
        if (format.export or format.save) and not format.write:
            require_file(format, output)
    return named


def _answers_format(named: str | None, output: str | None) -> str:
    """A file whose name promises some format is never given a plain table."""
    promised = next((format.name for format in formats_for(output or "")), "table")
    style = (named or _JSON_STYLES.get(extension(output or ""), promised)).lower()
    check_answer_format(style)
    if format := _saving(style):
        require_file(format, output)
    return style


def _saving(style: str) -> Format | None:
    format = installed().formats.get(style)
    return format if format and format.save else None


def _has_named_columns(style: str) -> bool:
    return style in RECORD_FORMATS or _saving(style) is not None


def _check_truth(truth: bool | None, style: str, others: Sequence[str] = ()) -> None:
    if truth is not None and not (_has_named_columns(style) or style in others):
        message = f"{style} has no truth column to add or leave out"
        remedy = f"use --format {' or '.join(['records', 'xlsx', *others])}"
        raise InputError(Diagnostic("bad-option", message, remedy=remedy))


def _deliver_tables(results: Results, style: str, output: str | None, context: Context) -> None:
    if (format := _saving(style)) and output:
        save(results, format, output, context)
    else:
        deliver(render_records(results, style, context), output)


def _require_all_undefined(result: Conclusions, kb: KnowledgeBase, context: Context) -> None:
    """Scripts tell from "undefined" whether the model is two-valued, so that must be whole."""
    graph = DependencyGraph(kb.rules)
    for predicate in [p for p in result.unlisted if p in graph.three_valued][:1]:
        message = f"{predicate_text(predicate)} cannot be listed, and its atoms may be undefined"
        origin = graph.edges[predicate][0].rule.origin
        context.lose("unbound-variable", message, origin, "pick other predicates with --show")
    context.end_step()


def _deliver_conclusions(
    result: Conclusions, style: str, output: str | None, context: Context
) -> None:
    """Rows that still lie in an engine go from there to the file, if the format knows how."""
    format = None if style in ("text", "json") else installed().format(style)
    pieces = render_conclusions(result, style, context)
    is_stored = any(isinstance(rows, StoredRows) for rows in result._true.values())
    if not (format and format.export and output and is_a_file(output)) or (
        format.write and not is_stored
    ):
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
@click.option(
    "--format", "style", metavar="F", help="text (the default), json, records, or any format."
)
@click.option("--act", is_flag=True, help="Perform the actions, instead of only listing them.")
@click.option("--trace", is_flag=True, help="Tell which production rule fired on which facts.")
@click.option("--outputs", metavar="DIR", help="Write a Datalog program's outputs below this.")
@_truth
@options.output
@options.reasoning
@options.reading
def run_command(
    files: tuple[str, ...],
    show: tuple[str, ...],
    derived: bool,
    act: bool,
    trace: bool,
    outputs: str | None,
    style: str | None,
    truth: bool | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Print all conclusions.

    As text they are a valid SWSL file, with the undefined ones in comments.
    """
    is_listed = outputs is None or bool(show or derived or style or output)
    style = _conclusions_format(style, output)
    _check_truth(truth, style)
    if trace:
        given["on_firing"] = lambda firing: click.echo(str(firing), err=True)
    given["on_question"] = answer
    with job(options.for_terminal(given)) as context:
        context.truth_column = truth
        context.output_extension = extension(output or "")
        kb = load(files, context, format)
        if outputs is None:
            result = conclusions(kb, context, show, derived, partial=True, checks_data=True)
        else:
            result, printed = conclusions_with_outputs(kb, context, show, derived, outputs)
            emit(printed)
        note_missing_data(result, show, kb, context)
        if style == "json" and result.unlisted:
            _require_all_undefined(result, kb, context)
        if _has_named_columns(style):
            _deliver_tables(result, style, output, context)
        elif is_listed:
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
@click.option("--with-rule", is_flag=True, help="Add a column that names the rule that won.")
@click.option(
    "--format",
    "style",
    metavar="F",
    help="table (the default), json, records, csv, xlsx and others.",
)
@_truth
@options.output
@options.reasoning
@options.reading
def query_command(
    files: tuple[str, ...],
    goal: str | None,
    count: bool,
    with_rule: bool,
    style: str | None,
    truth: bool | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Answer GOAL, or else the queries in the files."""
    style = _answers_format(style, output)
    _check_truth(truth, style, ("table", "csv", "tsv"))
    if count and _saving(style):
        raise InputError(Diagnostic("bad-option", f"--count prints a number, and no {style} file"))
    given["on_question"] = answer
    with job(options.for_terminal(given)) as context:
        context.truth_column = truth
        kb = load(files, context, format)
        goals = list(kb.of_kind(Query)) if goal is None else [parse_goal(goal, kb, context)]
        if not goals:
            remedy = "give one with -q, or use `sweethub run` to see all conclusions"
            raise InputError(Diagnostic("no-query", "the files hold no query", remedy=remedy))
        goals = _answerable(goals, context)
        results = [answers(kb, query, context, checks_data=True) for query in goals]
        if goal is not None and not (results[0].count() or results[0].count("undefined")):
            note_slips(goals[0], kb, context)
        if with_rule and not count:
            from sweethub.authoring.explanation.winners import with_winning_rules

            results = [with_winning_rules(result, kb, context) for result in results]
        if count:
            deliver((f"{result.count()}\n" for result in results), output)
        elif _has_named_columns(style):
            _deliver_tables(results, style, output, context)
        else:
            warn_of_undefined(results, context)
            deliver(render_answers(results, style, kb, context), output)
