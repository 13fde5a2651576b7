"""What every reader of tables does last: it hands on the rows, and says what their columns are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Row, Source, Symbol, Term
from sweethub.model.tables import Column, Table
from sweethub.reading.tables.cells import Kind
from sweethub.reading.tables.dates import Dates, date_remedy, read_dates


def header_columns(headers: Iterable[str]) -> tuple[Column, ...]:
    """An ending such as ``:symbol`` is no part of a column's name."""
    return tuple(Column(h[: len(h) - len(Kind.of(h).value)].strip()) for h in headers)


def store(header: Table, numbered: Iterable[tuple[int, Row]], sink: Sink) -> None:
    """Equal rows are one fact. The header remembers the others, for keys and for sums."""
    source, repeats = header.origin.source, []
    rows: dict[Row, int] | None = None
    for line, row in numbered:
        if rows is None:
            rows = sink.table(header.predicate, Origin(source, line))
        if row in rows:
            repeats.append((row, Origin(source, line)))
        else:
            rows[row] = line
    size = len(rows or ()) + len(repeats)
    sink.describe(replace(header, sources=(source,), size=size, repeats=tuple(repeats)))


def dates_among(texts: Sequence[str]) -> Dates:
    """The dates among the distinct texts of a column, unless most of those are something else."""
    candidates = [text for text in texts if _may_be_date(text)]
    dates = read_dates(candidates if 2 * len(candidates) >= len(texts) else ())
    is_mostly_dates = 2 * (len(dates.known) + len(dates.doubtful)) >= len(texts)
    return dates if is_mostly_dates else Dates({}, [])


def _may_be_date(text: str) -> bool:
    return len(text) >= len("1/1/2026") and ("19" in text or "20" in text or text[-4:].isdigit())


def warn_of_doubt(cell: str, column: str, origin: Origin, context: Context) -> None:
    message = (
        f"{cell!r} in column {column!r} is read as text; it looks like a date, but the column "
        "does not show whether the day or the month comes first"
    )
    context.warn("text-cell", message, origin, date_remedy(str(Symbol(column))))


def with_dates(
    names: Sequence[str],
    columns: Sequence[Sequence[Term]],
    source: Source,
    lines: Sequence[int],
    context: Context,
) -> list[Sequence[Term]]:
    """Typed columns, in which text that spells dates has become dates, as in a CSV file."""
    changed = []
    for name, cells in zip(names, columns, strict=True):
        texts = [c.name for c in dict.fromkeys(cells) if isinstance(c, Symbol) and c.name]
        dates = dates_among(texts)
        for cell in dates.doubtful[:1]:
            warn_of_doubt(cell, name, Origin(source, lines[cells.index(Symbol(cell))]), context)
        known: Mapping[Term, Term] = {Symbol(text): date for text, date in dates.known.items()}
        changed.append([known.get(cell, cell) for cell in cells] if known else cells)
    return changed
