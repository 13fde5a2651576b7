"""Telling how a text file separates its cells, and splitting it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.records import record
from sweethub.reading.sources import extension
from sweethub.reading.tables.cells import PADDING

from .layout import SAMPLE_ROWS, Record

SAMPLE_CHARACTERS = 1_000_000

_DELIMITERS = "\t;,|"  # of two that fit equally well, the first is the less likely inside a cell
_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_LONGEST_CELL = 2**31 - 1


@record()
class Dialect:
    """Spaces after a delimiter are skipped, and a quote inside quotes is doubled."""

    delimiter: str
    quoted: bool = True  # whether quotes are syntax; some programs that write tabs use none
    has_hint: bool = False  # whether the first line is `sep=;`


def find_dialect(source: Source, context: Context) -> Dialect:
    """The dialect of a file. It is enough if the source holds the start of the text."""
    hint = _HINT.match(source.text)
    delimiter = hint[1] if hint else context.settings.delimiter or _guess(source, context)
    delimiter = "\t" if delimiter == "tab" else delimiter
    quoted = delimiter != "\t" or not re.search(r'(?m)(?:^|\t)"[^"\t\n]*" *[^\t\n" ]', source.text)
    return Dialect(delimiter, quoted, bool(hint))


def split(source: Source, dialect: Dialect) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts. The cells are not yet stripped."""
    # The limit is the process's own, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    lines = io.StringIO(source.text)
    if dialect.has_hint:
        lines.readline()
    reader = csv.reader(
        lines,
        delimiter=dialect.delimiter,
        quoting=csv.QUOTE_MINIMAL if dialect.quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    line = first = 1 + dialect.has_hint
    try:
        for cells in reader:
            yield line, cells
            line = first + reader.line_num
    except csv.Error:
        message = "a quoted cell in this row is not closed, or text follows its closing quote"
        remedy = 'put the whole cell in quotes, and write each quote inside it as ""'
        raise InputError(Diagnostic("syntax", message, Origin(source, line), remedy)) from None


def sample(source: Source, dialect: Dialect) -> list[Record]:
    """The first rows that are not empty. A fault in the quoting ends them; `split` reports it."""
    rows = (
        Record(line, [cell.strip(PADDING) for cell in cells])
        for line, cells in split(source, dialect)
    )
    records: list[Record] = []
    with suppress(InputError):
        records.extend(islice((row for row in rows if any(row.cells)), SAMPLE_ROWS))
    return records


def _guess(source: Source, context: Context) -> str:
    start = Source(source.name, source.text[:SAMPLE_CHARACTERS])
    fits = {delimiter: _fit(sample(start, Dialect(delimiter))) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    if not fits[best]:
        return "\t" if extension(source.name) in (".tsv", ".tab") else ","
    only_in_numbers = not re.search("(?<![0-9]),|,(?![0-9])", start.text)
    if best == ";" and fits[","] == fits[";"] and not only_in_numbers:
        message = "both commas and semicolons would split this table; semicolons were taken"
        context.warn("delimiter-guessed", message, Origin(source, 1), "choose with --delimiter")
    return best


def _fit(rows: list[Record]) -> int:
    """How many rows a delimiter splits alike, or 0 if it is only found in a cell here and there."""
    widths = [len(row.cells) for row in rows]
    split_widths = Counter(width for width in widths if width > 1)
    if not split_widths:
        return 0
    width, count = max(split_widths.items(), key=lambda item: (item[1], item[0]))
    unsplit = widths[widths.index(width) :].count(1)
    if widths[0] > 1:
        return max(count - unsplit, 1)
    return max(count - unsplit, 0) if count > 1 else 0
