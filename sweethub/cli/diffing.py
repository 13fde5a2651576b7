"""``diff``."""

from collections.abc import Iterator
from typing import Any

import click

from sweethub.authoring.differences.comparing import (
    Difference,
    Entry,
    conclusion_difference,
    statement_difference,
)
from sweethub.jobs.job import job
from sweethub.model import KnowledgeBase
from sweethub.model.builder import merge
from sweethub.model.notation import Printer, statement_text
from sweethub.reading.loading import load
from sweethub.reasoning.running import conclusions_of_each

from . import options
from .rendering import as_json
from .terminal import emit


@click.command("diff")
@click.argument("old", metavar="A")
@click.argument("new", metavar="B")
@click.option("--statements", is_flag=True, help="Compare what is written, not what follows.")
@click.option("--with", "common", metavar="FILE", multiple=True, help="Merge this into both.")
@click.option("--show", metavar="PRED", multiple=True, help="Compare only this predicate.")
@click.option("--derived", is_flag=True, help="Leave out the facts that were given.")
@options.text_or_json("style", "How to print the changes.")
@options.backend
@options.choice("--semantics", ("wfs", "cautious", "brave"), "Which conclusions to compare.")
@options.form
@options.procedures
@options.reading
def diff_command(
    old: str,
    new: str,
    statements: bool,
    common: tuple[str, ...],
    show: tuple[str, ...],
    derived: bool,
    style: str,
    format: str | None,
    **given: Any,
) -> None:
    """Show the conclusions that B loses (-) and gains (+) against A.

    The exit status is 1 if there are any. The names of variables, skolems and blank nodes make no
    difference.
    """
    if statements and (show or derived):
        raise click.UsageError("--show and --derived select conclusions, not statements")
    if [old, new, *common].count("-") > 1 or "-" in common:
        raise click.UsageError("standard input can be read only once, as A or as B")
    with job(options.for_terminal(given)) as context:
        first, second = (load([path, *common], context, format) for path in (old, new))
        if statements:
            difference = statement_difference(first, second, context)
        else:
            before, after = conclusions_of_each([first, second], context, show, derived)
            difference = conclusion_difference(before, after, context)
        printer = Printer(merge(KnowledgeBase((), kb.prefixes) for kb in (second, first)).prefixes)
        if style == "json":
            emit([as_json(_document(difference, statements))])
        else:
            emit((_statement_lines if statements else _conclusion_lines)(difference, printer))
    if difference.removed or difference.added:
        raise SystemExit(1)


def _signed(difference: Difference) -> Iterator[tuple[str, Entry]]:
    yield from (("-", entry) for entry in difference.removed)
    yield from (("+", entry) for entry in difference.added)


def _statement_lines(difference: Difference, printer: Printer) -> Iterator[str]:
    for sign, (statement, _) in _signed(difference):
        yield f"{sign} {printer.statement(statement)}  // {statement.origin}\n"


def _conclusion_lines(difference: Difference, printer: Printer) -> Iterator[str]:
    for sign, (statement, undefined) in _signed(difference):
        literal = printer.statement(statement).removesuffix(".")
        yield f"{sign} {literal}{'  // undefined' if undefined else ''}\n"


def _document(difference: Difference, statements: bool) -> dict[str, object]:
    def written(entries: list[Entry]) -> list[dict[str, str]]:
        return [{"statement": statement_text(s), "origin": str(s.origin)} for s, _ in entries]

    def literals(entries: list[Entry]) -> dict[str, list[str]]:
        texts: dict[str, list[str]] = {"true": [], "undefined": []}
        for statement, undefined in entries:
            texts["undefined" if undefined else "true"].append(statement_text(statement)[:-1])
        return {truth: sorted(found) for truth, found in texts.items()}

    if statements:
        return {"removed": written(difference.removed), "added": written(difference.added)}
    return {"lost": literals(difference.removed), "gained": literals(difference.added)}
