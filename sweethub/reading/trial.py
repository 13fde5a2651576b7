"""Reading the start of a text in a format that it may not be in, with no effect on the job."""

from dataclasses import replace
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.model import KnowledgeBase, Origin, Source
from sweethub.model.builder import Builder
from sweethub.model.errors import InputError, SweethubError

_LONGEST = 20_000


class Reading(NamedTuple):
    is_valid: bool
    meaning: KnowledgeBase | None = None  # if all of it could be read
    is_refused: bool = False  # as valid but unsupported, which some readers say of nearly any text


class _Alone(Builder):
    """A `Sink` that follows no includes."""

    def include(
        self,
        target: str,
        origin: Origin,
        format: str | None = None,
        optional: bool = False,
        entailment: str | None = None,
    ) -> None:
        pass

    def provides(self, iri: str) -> None:
        pass


def try_reading(source: Source, format: Format, context: Context) -> Reading:
    if format.read is None:
        return Reading(True)
    is_cut = len(source.text) > _LONGEST
    text = source.text[:_LONGEST]
    start = replace(source, text=text[: text.rfind("\n") + 1] or text) if is_cut else source
    quiet = Context(
        replace(
            context.settings,
            allow_network=False,
            lossy=False,
            strict=False,
            on_progress=None,
            on_warning=lambda _: None,
        )
    )
    sink = _Alone()
    try:
        format.read(start, sink, quiet)
        quiet.end_step()
        kb = sink.build()
        if format.link:
            kb = format.link(kb, frozenset([start]), quiet)
            quiet.end_step()
    except InputError as error:
        # An error late in a text that was cut off may come from the cut.
        first = min(d.origin.line if d.origin else 0 for d in error.diagnostics)
        return Reading(is_cut and 2 * first > start.text.count("\n"))
    except SweethubError:
        return Reading(True, is_refused=True)
    return Reading(True, kb)
