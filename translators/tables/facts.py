"""From the cells of a table to facts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Predicate, Row, Symbol, Term
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.tables import Table
from sweethub.reading.tables.cells import Kind, read_cell, read_text
from sweethub.reading.tables.decimal_marks import Doubt, Evidence, decimal_mark, weigh

from .grids import ERRORS_SHOWN, Grid
from .mistakes import spelled_dates, warn_of_repeated_header, warn_of_total
from .notation import parse_term
from .storing import header_columns, store


def add_facts(table: Table, grid: Grid, sink: Sink, context: Context, delimiter: str = "") -> None:
    if table.is_declared and not grid.layout.names_predicates:
        columns = [_as_written(grid, index, context) for index in range(len(grid.columns))]
    else:
        marks = list(_decimal_marks(grid, delimiter, context))
        context.end_step()  # cells that are read by a wrong guess would only add false warnings
        columns = [_read_column(grid, index, mark, context) for index, mark in enumerate(marks)]
    rows = zip(*columns, strict=True)
    if grid.layout.names_predicates:
        _add_named_rows(grid, rows, sink)
        return
    origin = Origin(grid.source, max(grid.layout.first_line - 1, 1))
    names = header_columns(grid.layout.headers)
    header = Table(table.name, names, origin=origin, delimiter=delimiter)
    header = replace(header, counts_from_1904=grid.counts_from_1904)
    store(header, zip(grid.lines, rows, strict=True), sink)
    warn_of_total(grid, context)
    if table.is_declared:  # elsewhere, it is told as text among numbers
        warn_of_repeated_header(grid, context)


def _as_written(grid: Grid, index: int, context: Context) -> list[Term]:
    """The hub gives the cells of a declared table their types."""
    if grid.layout.kinds[index] is not Kind.AUTO:
        return _read_column(grid, index, ".", context)
    return list(map(Symbol, grid.columns[index]))


def _decimal_marks(grid: Grid, delimiter: str, context: Context) -> Iterator[str]:
    is_our_output = grid.layout.names_predicates and delimiter != ";"
    if given := "." if is_our_output else context.settings.decimal_mark:
        yield from [given] * len(grid.columns)
        return
    table = [
        weigh(cells) if kind is Kind.AUTO else Evidence()
        for cells, kind in zip(grid.columns, grid.layout.kinds, strict=True)
    ]
    for index, evidence in enumerate(table):
        mark = decimal_mark(evidence, table, delimiter)
        if isinstance(mark, Doubt):
            message = f"{mark.cell} in {grid.layout.column_name(index)} {mark.reason}"
            remedy = "pass --decimal-mark . or --decimal-mark , or end the header with :symbol"
            context.error("ambiguous-number", message, grid.origin_of(index, mark.cell), remedy)
        yield "." if isinstance(mark, Doubt) else mark


def _read_column(grid: Grid, index: int, mark: str, context: Context) -> list[Term]:
    cells, kind = grid.columns[index], grid.layout.kinds[index]
    distinct = dict.fromkeys(cells)
    context.check_time(Origin(grid.source))
    if kind is Kind.TERM or (grid.layout.names_predicates and not index):
        terms = _parse_terms(grid, index, distinct, context)
    elif kind is Kind.AUTO:
        terms = {cell: read_cell(cell, mark) for cell in distinct}
        if not (grid.layout.names_predicates or _holds_answers(grid)):
            terms |= spelled_dates(grid, index, terms, context)
    else:
        terms = {cell: read_text(cell, kind) for cell in distinct}
    return [terms[cell] for cell in cells]


def _holds_answers(grid: Grid) -> bool:
    """As `query` writes them. Their dates are in ISO's form, so any other spelling is text."""
    return grid.layout.headers[-1] == "truth" and {*grid.columns[-1]} <= {"true", "undefined"}


def _parse_terms(grid: Grid, index: int, cells: Iterable[str], context: Context) -> dict[str, Term]:
    is_name = grid.layout.names_predicates and not index
    terms: dict[str, Term] = {}
    faulty = []
    for cell in cells:
        context.check_time(Origin(grid.source))
        text = cell.removeprefix("neg ") if is_name else cell
        term = parse_term(text, context) if text or is_name else EMPTY_CELL
        if term is None:
            faulty.append(cell)
        terms[cell] = EMPTY_CELL if term is None else term
    for cell in faulty[:ERRORS_SHOWN]:
        message = f"{cell!r} in {grid.layout.column_name(index)} is no ground term in SWSL"
        context.error("bad-cell", message, grid.origin_of(index, cell), "write text as 'text'")
    return terms


def _add_named_rows(grid: Grid, rows: Iterable[Row], sink: Sink) -> None:
    """Each row names its predicate, and has as many arguments as it has cells after that."""
    tables: dict[Predicate, dict[Row, int]] = {}
    for row, cells, line in zip(rows, zip(*grid.columns, strict=True), grid.lines, strict=True):
        arity = len(cells) - 1
        while arity and not cells[arity]:
            arity -= 1
        predicate = Predicate(row[0], arity, cells[0].startswith("neg "))
        if predicate not in tables:
            tables[predicate] = sink.table(predicate, Origin(grid.source, line))
        tables[predicate].setdefault(row[1 : arity + 1], line)
