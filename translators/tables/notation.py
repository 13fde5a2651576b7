"""Cells that hold a term in SWSL notation."""

from sweethub.jobs.context import Context
from sweethub.model import Facts, Origin, Source, Term
from sweethub.model.builder import Builder
from sweethub.model.errors import InputError, UnsupportedError
from sweethub.reading.detection import DEFAULT_FORMAT
from sweethub.routing.registry import installed


class _Statements(Builder):
    """A sink that follows no include: a cell is one value, whatever it says."""

    def include(
        self,
        target: str,
        origin: Origin,
        format: str | None = None,
        optional: bool = False,
        entailment: str | None = None,
    ) -> None:
        raise InputError

    def provides(self, iri: str) -> None:
        raise InputError


def parse_term(text: str, context: Context) -> Term | None:
    """The ground term that is written so, or None if the text is anything else."""
    read, sink = installed().format(DEFAULT_FORMAT).read, _Statements()
    assert read is not None
    apart = Context(context.settings)  # the caller reports a fault, at its place in the table
    try:
        read(Source("<cell>", f"cell({text}\n)."), sink, apart)
        apart.end_step()
    except (InputError, UnsupportedError):
        return None
    match sink.build().statements:
        case [Facts(rows=[[term]])]:
            return term
    return None
