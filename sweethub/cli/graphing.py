"""``graph``."""

from typing import Any

import click

from sweethub.authoring.diagrams.choosing import diagram_of
from sweethub.authoring.diagrams.drawing import as_dot, as_mermaid, as_svg
from sweethub.jobs.job import job
from sweethub.reading.loading import load

from . import options
from .pictures import chosen_format, deliver, format_option

_FORMATS = ("dot", "mermaid", "svg")


@click.command("graph")
@options.files
@options.choice("--of", ("predicates", "rules"), "Dependencies, or conflicts and priorities.")
@click.option("--focus", metavar="NAME", multiple=True, help="Only around this predicate or label.")
@click.option("--all", "every_rule", is_flag=True, help="Also the rules that are in no conflict.")
@format_option(_FORMATS)
@options.output
@options.procedures
@options.reading
def graph_command(
    files: tuple[str, ...],
    of: str,
    focus: tuple[str, ...],
    every_rule: bool,
    shown_as: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Draw how predicates depend on each other, or how rules conflict."""
    shown_as = chosen_format(shown_as, output, _FORMATS)
    with job(options.for_terminal(given)) as context:
        diagram = diagram_of(load(files, context, format), of, focus, context, every_rule)
        if shown_as == "svg":
            text = as_svg(diagram, context)
        else:
            text = as_dot(diagram) if shown_as == "dot" else as_mermaid(diagram)
    deliver(text, output)
