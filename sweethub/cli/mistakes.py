"""Advice for the slips that are common on a command line."""

import os

import click

from sweethub.model.errors import Diagnostic
from sweethub.reading import sources

_WRITING = ("translate", "merge", "compile")


def checked_files(
    ctx: click.Context, _: click.Parameter, names: tuple[str, ...]
) -> tuple[str, ...]:
    """Refuse a last FILE that was plainly meant otherwise. Other faults are the loader's."""
    if len(names) > 1 and (remedy := _meant(names[-1], ctx.command)):
        _require_file(names[-1], remedy)
    return names


def checked_conclusion(_: click.Context, __: click.Parameter, name: str) -> str:
    if "(" in name:
        _require_file(name, "CONCLUSION is a file; to ask about a goal, use `sweethub query -q`")
    return name


def _require_file(name: str, remedy: str) -> None:
    if name == sources.STANDARD_INPUT or not sources.is_local(sources.locate(name)):
        return
    # A pipe such as /dev/stdin has no real path, and so is looked for as it was named.
    if not any(map(os.path.exists, (name, str(sources.local_path(sources.locate(name)))))):
        message = f"cannot read {name}: No such file or directory"
        raise sources.UnreachableError(Diagnostic("unreachable", message, remedy=remedy))


def _meant(name: str, command: click.Command) -> str:
    if "(" in name and any(parameter.name == "goal" for parameter in command.params):
        return "a goal goes after -q"
    return "if it is the file to write, put -o before it" if command.name in _WRITING else ""
