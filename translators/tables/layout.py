"""Finding the table among the first rows of a file or sheet: its header and its columns."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote, urlsplit

from sweethub.jobs.atomic_output import uncompressed_name
from sweethub.jobs.context import Context
from sweethub.model import Origin, Source, Symbol
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.records import record
from sweethub.model.tables import Table, squeezed
from sweethub.reading.tables.cells import Kind, read_cell

SAMPLE_ROWS = 200

# The header of a first column that names each row's predicate, as our writer makes it.
PREDICATE_COLUMN = ":predicate"

_NAME_THE_LINE = "name the header's line with --header N"


class Record(NamedTuple):
    """A row of stripped cells, and the line on which it starts."""

    line: int
    cells: Sequence[str]


@record()
class Layout:
    """The data starts on ``first_line``, and lies in ``columns``, which count from 0.

    Below that line, a row whose cells are all empty is no fact, and every other row is one.
    """

    first_line: int
    columns: range
    headers: tuple[str, ...]  # one for each column; empty where there is none

    @property
    def kinds(self) -> list[Kind]:
        return [Kind.of(header) for header in self.headers]

    @property
    def names_predicates(self) -> bool:
        return self.headers[:1] == (PREDICATE_COLUMN,)

    def column_name(self, index: int) -> str:
        return f"column {self.headers[index]!r}" if self.headers[index] else f"column {index + 1}"


def table_name(source: Source) -> str:
    """A file's name without its folder and extension."""
    is_url = "://" in source.name
    path = unquote(urlsplit(source.name).path) if is_url else source.name.replace("\\", "/")
    # Some file systems keep an accent apart from its letter, which no keyboard does.
    return normalize("NFC", PurePosixPath(uncompressed_name(path)).stem.strip("<>"))


def find_layout(
    sample: Sequence[Record], source: Source, context: Context, table: Table | None = None
) -> Layout | None:
    """The layout of the table that starts with these rows, or None if they are all empty."""
    given = context.settings.header
    rows = [row for row in sample if any(row.cells) and row.line >= (given or 0)]
    if not rows:
        return None
    if given is not None and rows[0].cells[0] != PREDICATE_COLUMN:
        return _layout(rows, has_header=given > 0)
    if table and table.is_declared and rows[0].cells[0] != PREDICATE_COLUMN:
        return _layout(rows[_declared_header(rows, table) :], has_header=True)
    titles = _count_titles(rows)
    if _may_be_a_title(rows[titles:]):
        # It is as wide as the table, so only values below a row of text can tell.
        titles += any(map(_is_value, rows[titles + 2].cells))
        message = "this row was taken for the header, but a row beside it could also be one"
        context.warn("header-guessed", message, Origin(source, rows[titles].line), _NAME_THE_LINE)
    first, origin = rows[titles], Origin(source, rows[titles].line)
    values = [cell for cell in first.cells if _is_value(cell)]
    unsure = titles > 0 and not _is_set_apart(rows[titles - 1], first)
    settle = f"pass --header {first.line} if it is the header, or --header 0 if there is none"
    if values and (unsure or len(values) < len(_filled(first))):
        message = f"this row may be the header or a fact, since it holds the value {values[0]}"
        if unsure:
            settle += "; if the table has one column, name another --delimiter"
        raise InputError(Diagnostic("ambiguous-header", message, origin, settle))
    if values:
        message = "the table seems to have no header, so its first row was read as a fact"
        context.warn("header-guessed", message, origin, settle)
    elif unsure:
        message = "this row was taken for the header, and what is above it for a title"
        context.warn("header-guessed", message, origin, _NAME_THE_LINE)
    return _layout(rows[titles:], has_header=not values)


def _declared_header(rows: Sequence[Record], table: Table) -> int:
    """The first of the rows that name the most declared columns."""
    found = declared_names_in(rows, table)
    return found.index(max(found)) if any(found) else _count_titles(rows)


def declared_names_in(rows: Sequence[Record], table: Table) -> list[int]:
    """How many of a table's columns each row names."""
    names = {squeezed(column.header or column.name) for column in table.columns}
    return [len(names.intersection(map(squeezed, row.cells))) for row in rows]


def _layout(rows: Sequence[Record], has_header: bool) -> Layout:
    used = {index for row in rows for index in _filled(row)}
    # A row that is longer than the first has a fault, and does not widen the table.
    columns = range(min(used), max(i for i in used if i < len(rows[0].cells)) + 1)
    names = rows[0].cells if has_header else ()
    headers = tuple(names[index] if index < len(names) else "" for index in columns)
    return Layout(rows[0].line + has_header, columns, headers)


def _filled(row: Record) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if cell]


def _is_value(cell: str) -> bool:
    return any(not isinstance(read_cell(cell, mark), Symbol) for mark in ".,")


def _count_titles(rows: Sequence[Record]) -> int:
    """A title ends before the table's last column. It has one cell, or is set apart."""
    if rows[0].cells[0] == PREDICATE_COLUMN:
        return 0
    ends = Counter(_filled(row)[-1] for row in rows if len(_filled(row)) > 1)
    last_column = max(ends, key=lambda end: (ends[end], end), default=0)
    titles = 0
    for index, row in enumerate(rows[:-1]):
        if _filled(row)[-1] >= last_column:
            break
        if (len(_filled(row)) == 1 and titles == index) or _is_set_apart(row, rows[index + 1]):
            titles = index + 1
    only_the_last_is_wide = titles == len(rows) - 1 > 0 and not _is_set_apart(rows[-2], rows[-1])
    return 0 if only_the_last_is_wide else titles


def _may_be_a_title(rows: Sequence[Record]) -> bool:
    """Whether the first row stands apart from a row of text that could head the rest."""
    return (
        len(rows) > 2
        and rows[0].cells[0] != PREDICATE_COLUMN
        and _is_set_apart(rows[0], rows[1])
        and not _has_gap(rows[1], rows[2])
        and not any(map(_is_value, rows[1].cells))
    )


def _is_set_apart(row: Record, following: Record) -> bool:
    return _has_gap(row, following) or row.cells[0].startswith("#")


def _has_gap(row: Record, following: Record) -> bool:
    return following.line > row.line + 1 + sum(cell.count("\n") for cell in row.cells)
