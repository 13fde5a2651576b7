"""``graph``."""

from typing import Any

import click

from sweethub.authoring.diagrams.drawing import as_dot, as_mermaid, as_svg
from sweethub.authoring.diagrams.overview import predicate_diagram, rule_diagram
from sweethub.jobs.job import job
from sweethub.passes.columns import by_position
from sweethub.reading.loading import load

from . import options
from .pictures import chosen_format, deliver, format_option

_FORMATS = ("dot", "mermaid", "svg")
_DIAGRAMS = {"predicates": predicate_diagram, "rules": rule_diagram}


@click.command("graph")
@options.files
@options.choice("--of", tuple(_DIAGRAMS), "Dependencies, or conflicts and priorities.")
@format_option(_FORMATS)
@options.output
@options.procedures
@options.reading
def graph_command(
    files: tuple[str, ...],
    of: str,
    shown_as: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Draw how predicates depend on each other, or how rules conflict."""
    shown_as = chosen_format(shown_as, output, _FORMATS)
    with job(options.for_terminal(given)) as context:
        diagram = _DIAGRAMS[of](by_position(load(files, context, format), context), context)
        if shown_as == "svg":
            text = as_svg(diagram, context)
        else:
            text = as_dot(diagram) if shown_as == "dot" else as_mermaid(diagram)
    deliver(text, output)
