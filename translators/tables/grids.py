"""The cells of a table, cut out of the rows of a file or sheet."""

from collections.abc import Iterable, Sequence

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.records import record
from sweethub.reading.tables.cells import PADDING

from .layout import Layout

ERRORS_SHOWN = 20  # of one kind: a fault in a table is often in every row


@record()
class Grid:
    """The data of a table: its cells column by column, and the line of each row."""

    source: Source
    layout: Layout
    lines: Sequence[int]
    columns: Sequence[Sequence[str]]
    counts_from_1904: bool = False  # a workbook's choice for the serials of its dates

    def origin_of(self, index: int, cell: str) -> Origin:
        return Origin(self.source, self.lines[self.columns[index].index(cell)])


def make_grid(
    rows: Iterable[tuple[int, Sequence[str]]], layout: Layout, source: Source, context: Context
) -> Grid:
    """The rows that hold data, stripped, and cut or filled to the table's width."""
    start, stop = layout.columns.start, layout.columns.stop
    lines, kept, short, long = [], [], [], []
    for line, row in rows:
        if not line % 4096:
            context.check_time(Origin(source, line))
        cells = [cell.strip(PADDING) for cell in row]
        if line < layout.first_line or not any(cells):
            continue
        if len(cells) < stop:
            short.append(line)
            cells += [""] * (stop - len(cells))
        if (len(cells) > stop or start) and any(cells[stop:] + cells[:start]):
            long.append(line)
        lines.append(line)
        kept.append(cells)
    for line in long[:ERRORS_SHOWN]:
        message = f"this row has a cell outside the table's {len(layout.columns)} column(s)"
        remedy = "quote a cell that holds the delimiter; or check --delimiter and --header"
        context.error("ragged-row", message, Origin(source, line), remedy)
    if short and not layout.names_predicates:
        message = f"{len(short)} row(s) end early, this one first; the missing cells count as empty"
        context.warn("short-row", message, Origin(source, short[0]))
    return Grid(source, layout, lines, [[row[i] for row in kept] for i in layout.columns])
