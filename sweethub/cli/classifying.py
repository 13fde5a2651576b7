"""``classify``."""

from collections.abc import Iterable
from typing import Any

import click

from sweethub.authoring.diagrams.drawing import as_dot, as_mermaid, as_svg
from sweethub.authoring.hierarchies.rendering import as_diagram, as_document, as_pairs, as_tree
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.reading.detection import formats_for
from sweethub.reading.ontologies import load_axioms
from sweethub.reading.sources import extension
from sweethub.reasoning.classification.hierarchy import Hierarchy, classify
from sweethub.routing.registry import installed
from sweethub.routing.translation import write

from . import options
from .pictures import chosen_format
from .rendering import as_json
from .running import deliver

_PICTURES = ("dot", "mermaid", "svg")
_OWN_FORMATS = ("text", "tree", "json", *_PICTURES)


def _style(named: str | None, output: str | None) -> str:
    if named is None:
        style = chosen_format(None, output, _OWN_FORMATS)
        implied = formats_for(output) if output and style == "text" else []
        return implied[0].name if implied else style
    if named.lower() in _OWN_FORMATS:
        return named.lower()
    return installed().format(named).name  # fail now, not after the reasoning


def _rendered(hierarchy: Hierarchy, style: str, direct: bool, context: Context) -> Iterable[str]:
    match style:
        case "text" | "tree":
            return as_tree(hierarchy) if direct else as_pairs(hierarchy)
        case "json":
            return [as_json(as_document(hierarchy, direct))]
        case "dot":
            return [as_dot(as_diagram(hierarchy))]
        case "mermaid":
            return [as_mermaid(as_diagram(hierarchy))]
        case "svg":
            return [as_svg(as_diagram(hierarchy), context)]
    return write(hierarchy.as_facts(direct), style, context)


@click.command("classify")
@options.files
@click.option("--all", "every", is_flag=True, help="Give every superclass, not only the direct.")
@click.option("--count", is_flag=True, help="Print only the number of pairs.")
@click.option(
    "--format",
    "style",
    metavar="F",
    help="text (the default), json, dot, mermaid, svg, or a format for triples, such as turtle.",
)
@options.output
@options.backend
@options.reading
def classify_command(
    files: tuple[str, ...],
    every: bool,
    count: bool,
    style: str | None,
    output: str | None,
    format: str | None,
    **given: Any,
) -> None:
    """Print the class hierarchy that an ontology implies.

    For the reasons, ask `sweethub explain FILE -q 'A SubClassOf B'`.
    """
    style = _style(style, output)
    if every and style in ("tree", *_PICTURES):
        raise click.UsageError(f"--format {style} shows direct superclasses, so leave out --all")
    with job(options.for_terminal(given)) as context:
        context.output_extension = extension(output or "")
        hierarchy = classify(*load_axioms(files, context, format), context)
        if count:
            deliver([f"{hierarchy.count(direct=not every)}\n"], output)
        else:
            deliver(_rendered(hierarchy, style, not every, context), output)
