"""Reading ontologies, and all that they import, for their axioms."""

from collections.abc import Iterable

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NormalAxiom
from sweethub.jobs.plugins import Format
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.routing.registry import installed

from .detection import detect
from .loading import Loader, Prefixes

_SNIFFED = 20_000  # characters
_LIKELY = 0.8


class _AxiomLoader(Loader):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.axioms: list[NormalAxiom] = []

    def parse(self, source: Source, format: str | None) -> None:
        context = self._context
        context.progress(f"reading {source.name}")
        found = installed().format(format) if format else _detected(source, context)
        if found.read_axioms is None:
            message = f"this is read as {found.name}, which has no class axioms to classify"
            able = ", ".join(f.name for f in installed().formats.values() if f.read_axioms)
            remedy = f"give an ontology, or name its format with --from: {able}"
            raise UnsupportedError(Diagnostic("not-an-ontology", message, Origin(source), remedy))
        self.axioms += found.read_axioms(source, self, context)
        context.end_step()


def _detected(source: Source, context: Context) -> Format:
    """An ontology may be in a file of a wider language, as Turtle is in one named .n3."""
    found, start = detect(source, context), source.text[:_SNIFFED]
    if found.read_axioms:
        return found
    able = (f for f in installed().formats.values() if f.read_axioms)
    return next((f for f in able if f.sniff and f.sniff(start) > _LIKELY), found)


def load_axioms(
    inputs: Iterable[object], context: Context, format: str | None = None
) -> tuple[list[NormalAxiom], Prefixes]:
    loader = _AxiomLoader(context.changed(entailment="dlp"))
    for given in inputs:
        loader.add_input(given, format)
    kb = loader.finish()
    if kb.statements:
        message = "rules and facts that are already loaded have no class axioms to classify"
        raise InputError(Diagnostic("bad-input", message, remedy="pass the ontology's path"))
    return loader.axioms, kb.prefixes
