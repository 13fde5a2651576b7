"""Warnings for what a table's author probably did not mean."""

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import chain, islice

from sweethub.jobs.context import Context
from sweethub.model import Double, Origin, Symbol, Term
from sweethub.model.datatypes import is_temporal
from sweethub.reading.tables.cells import SPREADSHEET_ERROR
from sweethub.reading.tables.dates import Dates

from .grids import Grid
from .storing import dates_among, warn_of_doubt

_TOTAL = re.compile(r"(?i)(grand )?totals?:?|sum|summe|gesamt|totale|totaal")
_CODE = re.compile(r"\+?[0-9]+")  # as 01234 among postcodes
_AMOUNT = r"-?[0-9][0-9.,]*"
_LOOKALIKES = {
    'a date, but needs a declaration such as `date "DD/MM/YY"` to be one': re.compile(
        r"([0-9]{1,2}([/.-])[0-9]{1,2}\2[0-9]{4}|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}|[0-9]{4}/[0-9]{1,2}/[0-9]{1,2}"
        r"|[0-9]{1,2}[ -][A-Z][a-z]{2}[ -](?:[0-9]{2}){1,2})( [0-9:]+)?"
    ),
    "a time, but only the form 2024-01-31T09:30:00+01:00 is read as one": re.compile(
        r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:.*"
    ),
    "an amount, which is a number only in a column that is declared `decimal`": re.compile(
        rf"[$€£¥]\s?{_AMOUNT}|{_AMOUNT}\s?[$€£¥%]|\({_AMOUNT}\)|{_AMOUNT}-"
    ),
    "a spreadsheet's error": SPREADSHEET_ERROR,
}


def spelled_dates(
    grid: Grid, index: int, terms: Mapping[str, Term], context: Context
) -> dict[str, Term]:
    """The cells of a column that are dates in another spelling than ISO's. The rest is checked."""
    dates = Dates({}, [])
    if any(type(term) is Symbol and cell for cell, term in terms.items()):
        dates = dates_among([cell for cell in terms if cell])
    known = {cell: date for cell, date in dates.known.items() if type(terms[cell]) is Symbol}
    for cell in dates.doubtful[:1]:
        name = grid.layout.headers[index] or str(index + 1)
        warn_of_doubt(cell, name, grid.origin_of(index, cell), context)
    if not dates.doubtful:
        _warn_of_text(grid, index, {**terms, **known}, context)
    return known


def _warn_of_text(grid: Grid, index: int, terms: Mapping[str, Term], context: Context) -> None:
    """Text where a value was meant fails every comparison, and so would go unnoticed."""
    texts = [cell for cell, term in terms.items() if type(term) is Symbol and cell]
    if not texts:
        return
    values = sum(isinstance(t, int | Fraction | Double) or is_temporal(t) for t in terms.values())
    if values >= len(texts):
        found = ((c, "stands among numbers or dates") for c in texts if not _CODE.fullmatch(c))
    else:
        found = (
            (cell, f"looks like {what}")
            for cell in texts
            if not cell[0].isalpha()
            for what, pattern in _LOOKALIKES.items()
            if pattern.fullmatch(cell)
        )
    spaced = ((cell, "keeps the no-break space in it") for cell in texts if "\u00a0" in cell)
    for cell, reason in islice(chain(found, spaced), 1):
        message = f"{cell!r} in {grid.layout.column_name(index)} is read as text; it {reason}"
        remedy = "correct it; or, if the column is text, end its header with :symbol"
        context.warn("text-cell", message, grid.origin_of(index, cell), remedy)


def warn_of_total(grid: Grid, context: Context) -> None:
    if len(grid.lines) > 1 and len(grid.columns) > 1 and _ends_in_a_total(grid):
        message = "the last row looks like a total, and is read as a fact like the others"
        origin = Origin(grid.source, grid.lines[-1])
        context.warn("total-row", message, origin, "delete it, if rules should not count it")


def _ends_in_a_total(grid: Grid) -> bool:
    """The word is in the first column, or is the row's only one and occurs in no row above."""
    if _TOTAL.fullmatch(grid.columns[0][-1]):
        return True
    words = [column for column in grid.columns if column[-1][:1].isalpha()]
    if len(words) != 1 or not _TOTAL.fullmatch(word := words[0][-1]):
        return False
    return words[0].count(word) == 1 and any(column[-1][-1:].isdigit() for column in grid.columns)


def warn_of_repeated_header(grid: Grid, context: Context) -> None:
    """Files that were pasted together have one, and columns of text would take it for data."""
    headers = grid.layout.headers
    rows = zip(grid.lines, zip(*grid.columns, strict=True), strict=True)
    if headers[1:] and (line := next((line for line, row in rows if row == headers), None)):
        message = "this row repeats the header, and is read as a fact like the others"
        context.warn("repeated-header", message, Origin(grid.source, line), "delete it")
