"""``entails``."""

from typing import Any

import click

from sweethub.jobs.job import job
from sweethub.model.notation import Printer
from sweethub.reading.loading import load
from sweethub.reasoning.entailment import not_entailed

from . import options
from .mistakes import checked_conclusion
from .terminal import emit


@click.command("entails")
@options.files
@click.argument("conclusion", callback=checked_conclusion)
@options.reasoning
@options.reading
def entails_command(
    files: tuple[str, ...], conclusion: str, format: str | None, **given: Any
) -> None:
    """Tell whether the last file's statements follow."""
    with job(options.for_terminal(given)) as context:
        kb = load(files, context, format)
        # Under a rule set the conclusion is plain triples: the rules are not part of its claim.
        reading = context if given["entailment"] == "dlp" else context.changed(entailment="none")
        claimed = load([conclusion], reading.changed(tables={}), format, kb.prefixes)
        missing = not_entailed(kb, claimed, context)
    if not missing:
        emit(["entailed\n"])
        return
    printer = Printer(claimed.prefixes)
    emit(["not entailed\n", *(f"{s.origin}: {printer.statement(s)}\n" for s in missing)])
    raise SystemExit(1)
