"""``formats``, ``backends`` and ``route``: what is registered, and how it is chained."""

import click

from sweethub.jobs.plugins import Converter, Format, Pass
from sweethub.model import Feature
from sweethub.model.features import ALL_FEATURES
from sweethub.routing.registry import installed
from sweethub.routing.routes import Step, left_over, reading_route, shortcut, writing_route

from .terminal import emit, report, table


def _report_broken() -> None:
    for diagnostic in installed().broken:
        report(diagnostic)


def _exported(format: Format) -> str:
    return "by run" if format.export or format.save else "no"


def format_rows() -> list[list[str]]:
    registry = installed()
    converted_from = {converter.source for converter in registry.converters}
    converted_to = {converter.target for converter in registry.converters}
    return [
        [
            format.name,
            "yes" if format.read or format.name in converted_from else "no",
            "yes" if format.write or format.name in converted_to else _exported(format),
            " ".join(format.extensions),
            format.description,
        ]
        for format in sorted(registry.formats.values(), key=lambda format: format.name)
    ]


@click.command("formats")
def formats_command() -> None:
    """List the formats."""
    _report_broken()
    emit([table(["format", "read", "write", "files", "language"], format_rows())])


@click.command("backends")
def backends_command() -> None:
    """List the engines, and how to install those that are missing."""
    _report_broken()
    backends = sorted(installed().backends.values(), key=lambda backend: backend.name)
    missing = {backend.name: backend.missing() for backend in backends}
    rows = [
        [b.name, "no" if missing[b.name] else "yes", " ".join(sorted(b.semantics)), b.description]
        for b in backends
    ]
    hints = [f"\n{name}: {remedy}\n" for name, remedy in missing.items() if remedy]
    emit([table(["backend", "installed", "semantics", "engine"], rows), *hints])


@click.command("route")
@click.argument("source", metavar="FROM")
@click.argument("target", metavar="TO")
def route_command(source: str, target: str) -> None:
    """Show the chain that a translation takes.

    It is the chain for a file that uses all that FROM can hold. A pass runs only if it is needed.
    """
    start, end = installed().format(source), installed().format(target)
    if converters := shortcut(start, end):
        emit([table(["step", "what it does"], [_described(step, "") for step in converters])])
        return
    reading = reading_route(start)
    reader = next(step for step in reading if isinstance(step, Format))
    features = reader.accepts if reader.write else ALL_FEATURES
    writing = writing_route(features, end)
    rows = [_described(step, "read") for step in reading]
    rows += [_described(step, "write") for step in writing]
    writer = next(step for step in writing if isinstance(step, Format))
    refused = left_over(features, [s for s in writing if isinstance(s, Pass)]) - writer.accepts
    names = ", ".join(feature.value for feature in Feature if feature in refused)
    emit([table(["step", "what it does"], rows), f"\nRefused if used: {names}.\n" if names else ""])


def _described(step: Step, verb: str) -> list[str]:
    if isinstance(step, Converter):
        return [f"convert {step.source} to {step.target}", "text to text"]
    return [f"{'pass' if isinstance(step, Pass) else verb} {step.name}", step.description]
