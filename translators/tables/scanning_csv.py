"""A CSV file as a DuckDB query.

DuckDB only cuts the file into lines. Its own idea of quotes and blanks is not quite the reader's,
so the cells are found by a pattern, which each line must fit.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from sweethub.engines.sql.dialects import case, columns, named
from sweethub.engines.sql.embedded import EXAMPLE_ROWS, Embedded, FileScan, file_pattern
from sweethub.jobs.context import Context
from sweethub.model import Source
from sweethub.reading.decoding import clean
from sweethub.reading.sources import first_lines
from sweethub.reading.tables.cells import NUMBER, PADDING, Kind, read_cell, read_text
from sweethub.reading.tables.decimal_marks import Doubt, decimal_mark, weigh

from .dialects import SAMPLE_CHARACTERS, Dialect, find_dialect, sample, split
from .grids import make_grid
from .layout import SAMPLE_ROWS, Layout, find_layout
from .mistakes import spelled_dates
from .scanning_cells import ANY_MOMENT, IrregularError, Typing

_START = 4 * SAMPLE_CHARACTERS + 2**16  # bytes, of which a character has at most four
_ROWS_CHECKED_FOR_MISTAKES = 10_000
# All that `read_date` accepts, and a little more. Only the reader can weigh such a column.
_SPELLED_DATE = (
    r"(?i)(?:[a-z]{3,9}[.,]*\s+)?(?:[0-9]{4}[-/.,\s]+\w{1,9}[-/.,\s]+[0-9]{1,2}[a-z]{0,2}"
    r"|(?:[0-9]{1,2}[a-z]{0,2}[-/.,\s]+(?:[0-9]{1,2}|[a-z]{3,9})"
    r"|[a-z]{3,9}[-/.,\s]+[0-9]{1,2}[a-z]{0,2})[-/.,\s]+[0-9]{4})(?:[t,\s]+[0-9]{1,2}:.*)?"
)
_CONTROLS = r"\x00\r\x1a"  # the reader gives these a meaning of their own


def plan(
    source: Source, path: Path, engine: Embedded, context: Context
) -> tuple[FileScan, Sequence[str]]:
    source = replace(source, text=_start(path, context))
    dialect = find_dialect(source, context)
    layout = _layout(source, dialect, path, context)
    sql, names = Typing(), columns(len(layout.columns))
    texts = _texts(sql, path, dialect, layout)
    automatic = [n for n, kind in zip(names, layout.kinds, strict=True) if kind is Kind.AUTO]
    size, samples, extremes = _survey(sql, engine, texts, automatic)
    marks = dict(zip(automatic, _marks(samples, dialect, context), strict=True))
    values = [
        sql.read_cell(name, marks[name]) if kind is Kind.AUTO else sql.read_text(name, kind)
        for name, kind in zip(names, layout.kinds, strict=True)
    ]
    first_rows = islice(split(source, dialect), _ROWS_CHECKED_FOR_MISTAKES)
    grid = make_grid(first_rows, layout, source, context)
    for name, mark in marks.items():
        index = names.index(name)
        spelled_dates(grid, index, {c: read_cell(c, mark) for c in grid.columns[index]}, context)
    query = f"SELECT {named(values, names)} FROM ({texts})"
    readers = [
        partial(read_cell, mark=marks[name]) if kind is Kind.AUTO else partial(read_text, kind=kind)
        for name, kind in zip(names, layout.kinds, strict=True)
    ]
    start = (
        map(read, cells[:EXAMPLE_ROWS]) for read, cells in zip(readers, grid.columns, strict=True)
    )
    outliers = tuple(
        (names.index(name), read_cell(cell, marks[name]))
        for name, cells in zip(automatic, extremes, strict=True)
        for cell in cells
    )
    scan = FileScan(query, len(names), size, None, tuple(zip(*start, strict=True)), outliers)
    return scan, layout.headers


def _start(path: Path, context: Context) -> str:
    encoding = (context.settings.encoding or "utf-8").lower().replace("-", "")
    try:
        text = first_lines(path, _START).decode()
    except UnicodeDecodeError:
        text = None
    if text is None or encoding != "utf8" or "\0" in text:
        raise IrregularError("it is not UTF-8")
    return clean(text)


def _layout(source: Source, dialect: Dialect, path: Path, context: Context) -> Layout:
    rows = sample(source, dialect)
    layout = find_layout(rows, source, context)
    if layout is None or (len(rows) < SAMPLE_ROWS and path.stat().st_size > _START):
        raise IrregularError("its start does not show its layout")
    if layout.names_predicates or Kind.TERM in layout.kinds:
        raise IrregularError("it has a :predicate or :term column")
    starts = (line for line, _ in split(source, dialect) if line >= layout.first_line)
    if layout.columns.start or next(starts, None) != layout.first_line:
        raise IrregularError("its first column is empty, or its header has several lines")
    if dialect.delimiter not in ("\t", ",", ";", "|"):
        raise IrregularError("its delimiter is unusual")
    return layout


def _texts(sql: Typing, path: Path, dialect: Dialect, layout: Layout) -> str:
    """The stripped cells of each row that has any, and whether its line is ``regular``."""
    names, gap = columns(len(layout.columns)), f"[{dialect.delimiter}]"
    other = f"{dialect.delimiter}{_CONTROLS}"
    # A tab between quotes can make the reader decide that quotes are no syntax.
    never_quoted = other if dialect.delimiter == "\t" else _CONTROLS
    quoted = f'"(?:[^"{never_quoted}]|"")*"'
    cell = f' *(?:{quoted}|[^" {other}][^{other}]*|)' if dialect.quoted else f"[^{other}]*"
    delimiter, padding = sql.text(dialect.delimiter), sql.text(PADDING)
    parts = f"string_split(line, {delimiter})"
    if dialect.quoted:
        found = f"regexp_extract_all({delimiter} || line, {sql.text(f'{gap}({cell})')}, 1)"
        unquoted = case(
            (sql.matches("part", '^ *"'), """replace(ltrim(part, ' ')[2:-2], '""', '"')"""),
            otherwise="part",
        )
        in_quotes = f"list_transform({found}, lambda part: {unquoted})"
        parts = case(("contains(line, '\"')", in_quotes), otherwise=parts)
    lines = (
        f"read_csv({file_pattern(path)}, columns = {{'line': 'VARCHAR'}}, header = false, "
        f"skip = {layout.first_line - 1}, delim = chr(1), quote = '', escape = '', "
        "auto_detect = false, strict_mode = true, hive_partitioning = false, compression = 'none')"
    )
    regular = sql.fits("line", f"{cell}(?:{gap}{cell})*")
    stripped = [f"trim(parts[{number + 1}], {padding})" for number in range(len(names))]
    return (
        f"SELECT {named(stripped, names)}, fits AND len(parts) = {len(names)} AS regular "
        f"FROM (SELECT {parts} AS parts, {regular} AS fits FROM {lines} WHERE line IS NOT NULL) "
        f"WHERE NOT fits OR trim(array_to_string(parts, ''), {padding}) <> ''"
    )


def _survey(
    sql: Typing, engine: Embedded, texts: str, automatic: list[str]
) -> tuple[int, list[list[str]], list[list[str]]]:
    """The number of rows, and for each column one cell of each shape that has a decimal mark.

    Then come its least and its greatest cell: among numbers or dates, an empty one and a word.
    """
    found = ["count(*)", "bool_and(regular)"]
    for name in automatic:
        is_number = [sql.fits(name, pattern) for pattern in NUMBER.values()]
        has_mark = f"(contains({name}, '.') OR contains({name}, ','))"
        # Which marks fit a cell depends on its digits only through its leading zeros.
        shape = f"translate({name}, '23456789', '11111111')"
        shape = f"replace(replace(replace({shape}, '00', '01'), '10', '11'), '10', '11')"
        is_valid = f"{sql.moment(name)} IS NOT NULL"
        found += [
            f"list(DISTINCT {case((has_mark, case((' OR '.join(is_number), shape))))})",
            f"bool_and({case((sql.fits(name, ANY_MOMENT), is_valid))})",
            f"bool_or({sql.fits(name, _SPELLED_DATE)} AND NOT {sql.fits(name, ANY_MOMENT)})",
            f"[min({name}), max({name})]",
        ]
    [[size, regular, *by_column]] = engine.fetch(f"SELECT {', '.join(found)} FROM ({texts})")
    if regular is False:
        raise IrregularError("a row has too few or too many cells, or a cell of several lines")
    if False in by_column[1::4]:
        raise IrregularError("a cell looks like a date or time, but is not an ordinary one")
    for name, has_dates in zip(automatic, by_column[2::4], strict=True):
        if has_dates and _is_mostly_dates(sql, engine, texts, name):
            raise IrregularError("its dates are not written as 2024-01-31")
    extremes = [[cell for cell in pair if cell is not None] for pair in by_column[3::4]]
    return size, [sorted(filter(None, shapes or ())) for shapes in by_column[::4]], extremes


def _is_mostly_dates(sql: Typing, engine: Embedded, texts: str, name: str) -> bool:
    cells = f"SELECT DISTINCT {name} FROM ({texts}) WHERE {name} <> ''"
    dates = f"count_if({sql.fits(name, _SPELLED_DATE)})"
    [[answer]] = engine.fetch(f"SELECT 2 * {dates} >= count(*) FROM ({cells})")
    return bool(answer)


def _marks(samples: list[list[str]], dialect: Dialect, context: Context) -> list[str]:
    if given := context.settings.decimal_mark:
        return [given] * len(samples)

    # The reader goes by a column's first ambiguous cell. Here the most doubtful one comes first.
    table = [weigh(sorted(cells, key=lambda cell: "." in cell)) for cells in samples]
    marks = [decimal_mark(column, table, dialect.delimiter) for column in table]
    if any(isinstance(mark, Doubt) for mark in marks):
        raise IrregularError("its decimal mark is in doubt")
    return list(map(str, marks))
