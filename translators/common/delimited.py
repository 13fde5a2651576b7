"""The inputs and outputs of Datalog programs that have a row to a line, and a delimiter.

A language gives each column a `Cell`, and overrides `Delimited` where its files differ.
"""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from pathlib import Path

from sweethub.jobs.codecs import Codec
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.jobs.results import sorted_rows
from sweethub.model import Origin, Row, Source, Term
from sweethub.model.records import record
from sweethub.model.stored import StoredRows

Fault = tuple[int, str]  # a line, and what is wrong with it

_FAULTS_SHOWN = 5
_ROWS_BETWEEN_CHECKS = 4096
_scan = lazy(f"{__package__}.delimited_scan", "scan", extra="duckdb")


@record()
class Cell:
    """How the values of a column are spelled.

    ``read`` raises a `ValueError` that says what is wrong with a text. ``write`` gives None for a
    value whose row is left out. ``plain`` lets DuckDB read the column in place. It pairs patterns,
    in RE2's syntax, with the type that ``read`` gives to a text that fits: `Symbol`, `Iri` or `str`
    for that very text, or `int` for a numeral without a plus or leading zeros. The first pattern
    that fits counts, and a file with a cell that fits none is read in the ordinary way.
    """

    read: Callable[[str], Term]
    write: Callable[[Term], str | None]
    plain: tuple[tuple[str, type], ...] = ()


@record()
class Delimited(Codec):
    """A column whose cell is None is passed over: in the file, or in the relation that is written.

    With ``has_header``, the first row is no data, and ``names`` are written there.
    """

    cells: tuple[Cell | None, ...]
    delimiter: str = ","
    is_quoted: bool = False  # whether quotes are syntax, as in RFC 4180
    has_header: bool = False
    names: tuple[str, ...] = ()
    allows_more_cells: bool = False  # whether a row may go on after the last column
    limit: int | None = None  # the most rows to read or write

    def read(self, source: Source, context: Context) -> Iterator[tuple[Row, int]]:
        faults: list[Fault] = []
        yield from islice(self._rows(source, faults, context), self.limit)
        if faults:
            self.report(faults, source, context)

    def _rows(
        self, source: Source, faults: list[Fault], context: Context
    ) -> Iterator[tuple[Row, int]]:
        readers = [(index, cache(cell.read)) for index, cell in enumerate(self.cells) if cell]
        width = len(self.cells)
        for line, texts in islice(self.split(source.text), int(self.has_header), None):
            if not line % _ROWS_BETWEEN_CHECKS:
                context.check_time(Origin(source, line))
            if len(texts) < width or (len(texts) > width and not self.allows_more_cells):
                faults.append((line, f"expected {width} cells, found {len(texts)}"))
                continue
            try:
                yield tuple([read(texts[index]) for index, read in readers]), line
            except ValueError as error:
                faults.append((line, str(error)))

    def split(self, text: str) -> Iterator[tuple[int, Sequence[str]]]:
        """The line and the cells of each row. An empty line is a row only of a single column."""
        if self.is_quoted:
            csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
            reader = csv.reader(io.StringIO(text), delimiter=self.delimiter)
            rows = ((reader.line_num, cells) for cells in reader)
        else:
            lines = enumerate(text.removesuffix("\n").split("\n") if text else (), 1)
            rows = ((number, line.split(self.delimiter) if line else []) for number, line in lines)
        keeps_empty = self.keeps_empty_lines
        return ((line, cells or [""]) for line, cells in rows if cells or keeps_empty)

    @property
    def keeps_empty_lines(self) -> bool:
        return len(self.cells) == 1

    def report(self, faults: Sequence[Fault], source: Source, context: Context) -> None:
        """Tell of the rows that could not be read."""
        for line, message in faults[:_FAULTS_SHOWN]:
            context.error("bad-cell", message, Origin(source, line))

    def scan(self, path: Path, origin: Origin, context: Context) -> StoredRows | None:
        rows: StoredRows | None = _scan(self, path, origin, context)
        return rows

    def write(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        if self.has_header and self.names:
            yield self.delimiter.join(self.names) + "\n"
        ordered = list(self.in_order(rows))
        columns = [
            map(cache(partial(self._spelled, cell)), map(itemgetter(index), ordered))
            for index, cell in enumerate(self.cells)
            if cell
        ]
        spelled = zip(*columns, strict=True) if columns else [()] * len(ordered)
        whole = (texts for texts in spelled if None not in texts)
        for texts in islice(whole, self.limit):
            yield self.join(texts) + "\n"

    def in_order(self, rows: Collection[Row]) -> Iterable[Row]:
        return sorted_rows(rows)

    def join(self, texts: Sequence[str]) -> str:
        """One row, without its line end. Its cells have their quotes already."""
        return self.delimiter.join(texts) or ('""' if self.is_quoted else "")

    def _spelled(self, cell: Cell, value: Term) -> str | None:
        text = cell.write(value)
        return text if text is None or not self.is_quoted else self.quoted(text)

    def quoted(self, text: str) -> str:
        if self.delimiter in text or '"' in text or "\n" in text or "\r" in text:
            return '"' + text.replace('"', '""') + '"'
        return text
