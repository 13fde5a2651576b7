"""What ``explain`` and ``graph`` share: a result in one of several formats, to a file or not."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import click

from sweethub.jobs.atomic_output import write_text

from .options import Decorator
from .terminal import emit

_OTHER_EXTENSIONS = {"gv": "dot", "htm": "html", "mmd": "mermaid"}
_PICTURES = "dot gif html jpeg jpg json mermaid pdf png svg".split()  # names that promise a format


def format_option(formats: Sequence[str]) -> Decorator[Any]:
    help = f"By default what the extension of OUT says, or else {formats[0]}."
    kind = click.Choice(formats, case_sensitive=False)
    return click.option("--format", "shown_as", type=kind, help=help)


def chosen_format(named: str | None, output: str | None, formats: Sequence[str]) -> str:
    extension = PurePath(output or "").suffix.lower().lstrip(".")
    implied = _OTHER_EXTENSIONS.get(extension, extension)
    if not named and implied in _PICTURES and implied not in formats:
        raise click.UsageError(f"{output} cannot be made; the formats are {', '.join(formats)}")
    return named or (implied if implied in formats else formats[0])


def deliver(text: str, output: str | None) -> None:
    if output is None or output == "-":
        emit([text])
    else:
        write_text(output, [text])
