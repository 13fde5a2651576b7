"""``explain``."""

import os
import sys
from typing import Any

import click

from sweethub.authoring.explanation import Depth, explain
from sweethub.authoring.explanation.rendering import rendered
from sweethub.authoring.explanation.steps import FORMATS
from sweethub.authoring.hierarchies.subsumption import SUBSUMPTION, explain_subsumption
from sweethub.jobs.job import job
from sweethub.reading.loading import load, parse_goal

from . import options
from .empty_results import note_slips
from .pictures import chosen_format, deliver, format_option

_COLOURS = {"true": "green", "false": "red", "undefined": "yellow"}


def _paint(text: str, role: str) -> str:
    return (
        click.style(text, _COLOURS[role], bold=True)
        if role in _COLOURS
        else click.style(text, dim=True)
    )


def _depth(_: click.Context, __: click.Parameter, text: str | None) -> Depth | None:
    if text is None or text.isdecimal():
        return None if text is None else int(text)
    if text.lower() != "all":
        raise click.BadParameter("give a number of levels, or all")
    return "all"


@click.command("explain")
@options.files
@click.option("-q", "--query", "goal", metavar="LITERAL", required=True, help="What to explain.")
@click.option(
    "--words/--proof",
    default=None,
    help="Tell it in words, or cite the rules. Words are the default if the files have sentences.",
)
@click.option("--depth", metavar="N|all", callback=_depth, help="How many levels of reasons.")
@format_option(FORMATS)
@options.output
@options.backend
@options.procedures
@options.reading
def explain_command(
    files: tuple[str, ...],
    goal: str,
    words: bool | None,
    depth: Depth | None,
    shown_as: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Say why a literal is true, false or undefined.

    Of an ontology's classes, ask 'A SubClassOf B'.
    """
    shown_as = chosen_format(shown_as, output, FORMATS)
    with job(options.for_terminal(given)) as context:
        if question := SUBSUMPTION.fullmatch(goal):
            explanation = explain_subsumption(files, question, context, format)
        else:
            kb = load(files, context, format)
            explanation = explain(kb, goal, context, True if shown_as == "json" else words)
            if explanation.truth == "false":
                note_slips(parse_goal(goal, kb, context), kb, context)
        view = explanation.view(words, depth)
        is_terminal = output is None and sys.stdout.isatty()
        if is_terminal and not os.environ.get("NO_COLOR"):
            text = rendered(explanation, shown_as, view, context, _paint)
        else:
            text = rendered(explanation, shown_as, view, context)
    deliver(text, output)
    is_brief = view.in_words and depth is None and shown_as == "text"
    if is_terminal and is_brief and not explanation.account().is_whole:
        click.echo("\nFor more, pass --depth 3, --depth all or --proof.", err=True)
