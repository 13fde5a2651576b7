"""``explain``."""

import os
import sys
from typing import Any

import click

from sweethub.authoring.explanation import explain
from sweethub.authoring.explanation.rendering import as_text
from sweethub.authoring.explanation.steps import FORMATS
from sweethub.authoring.hierarchies.subsumption import SUBSUMPTION, explain_subsumption
from sweethub.jobs.job import job
from sweethub.reading.loading import load, parse_goal

from . import options
from .mistakes import note_slips
from .pictures import chosen_format, deliver, format_option

_COLOURS = {"true": "green", "false": "red", "undefined": "yellow"}


def _paint(text: str, role: str) -> str:
    return (
        click.style(text, _COLOURS[role], bold=True)
        if role in _COLOURS
        else click.style(text, dim=True)
    )


@click.command("explain")
@options.files
@click.option("-q", "--query", "goal", metavar="LITERAL", required=True, help="What to explain.")
@format_option(FORMATS)
@options.output
@options.backend
@options.procedures
@options.reading
def explain_command(
    files: tuple[str, ...],
    goal: str,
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
            explanation = explain(kb, goal, context)
            if explanation.truth == "false":
                note_slips(parse_goal(goal, kb, context), kb, context)
    in_colour = output is None and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    if shown_as == "text" and in_colour:
        deliver(as_text(explanation, _paint), output)
    else:
        deliver(explanation.render(shown_as), output)
