"""Reading Parquet, through DuckDB."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import pyarrow

from sweethub.engines.sql.embedded import OFFLINE
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Predicate, Row, Source, Symbol, Term
from sweethub.model.datatypes import DURATION, literal
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import EMPTY_CELL, cell_term
from sweethub.model.tables import Table
from sweethub.reading.tables.cells import Kind, read_cell, read_text

from .layout import PREDICATE_COLUMN, table_name
from .notation import parse_term
from .parquet_types import layout_of, special_columns
from .storing import header_columns, store

_Reader = Callable[[Any], Term]

_BATCH = 50_000
# Python's own types would lose digits of these, or need a library of time zones.
_EXACTLY = {
    "FLOAT": "{}::VARCHAR::DOUBLE",
    "TIMESTAMP_NS": "{}::VARCHAR",
    "TIMESTAMP WITH TIME ZONE": "make_timestamp(epoch_us({}))::VARCHAR || 'Z'",
    "INTERVAL": (
        "'P' || year({0}) || 'Y' || month({0}) || 'M' || day({0}) || 'DT' || hour({0}) || 'H'"
        " || minute({0}) || 'M' || (microsecond({0})::DECIMAL(18,6) * 0.000001) || 'S'"
    ),
}


def read(source: Source, sink: Sink, context: Context) -> None:
    # The hub has read the bytes. A copy under a plain name keeps DuckDB from seeing a pattern.
    with tempfile.TemporaryDirectory() as folder, duckdb.connect(config=OFFLINE) as connection:
        path = Path(folder, "table.parquet")
        path.write_bytes(source.data)
        try:
            _read_rows(connection, str(path), source, sink, context)
        # For a damaged file, Arrow raises Python's own errors too.
        except (duckdb.Error, pyarrow.ArrowException, OSError, TypeError, ValueError) as error:
            reason = str(error).replace(str(path), source.name).partition("\n")[0]
            message = f"this Parquet file cannot be read: {reason}"
            raise InputError(Diagnostic("bad-parquet", message, Origin(source))) from error


def _read_rows(
    connection: duckdb.DuckDBPyConnection, path: str, source: Source, sink: Sink, context: Context
) -> None:
    file = connection.read_parquet(path)
    layout = layout_of(Path(path))
    special = special_columns(Path(path), layout)
    headers = [file.columns[place] for place in layout.kept]
    types = [str(file.types[place]) for place in layout.kept]
    columns: list[str] = []
    readers: list[_Reader] = []
    for place, name, type_ in zip(layout.kept, headers, types, strict=True):
        if place in special:  # the query gives the row's number, by which to find its term
            columns.append("file_row_number")
            readers.append(special[place].__getitem__)
        else:
            columns.append(_EXACTLY.get(type_, "{0}").format(f"#{place + 1}"))
            readers.append(_reader(name, type_, context))
    connection.execute(f"SELECT {', '.join(columns)} FROM read_parquet(?)", [path])
    rows = enumerate(_fetched(connection, source, context), 1)
    if (headers[0], types[0]) == (PREDICATE_COLUMN, "VARCHAR"):
        _add_named_rows(rows, readers[1:], source, sink, context)
        return
    if table := sink.table_for(Symbol(table_name(source))):
        header = Table(table.name, header_columns(headers), origin=Origin(source))
        store(header, ((number, _terms(row, readers)) for number, row in rows), sink)


def _fetched(
    connection: duckdb.DuckDBPyConnection, source: Source, context: Context
) -> Iterator[Sequence[Any]]:
    while rows := connection.fetchmany(_BATCH):
        context.check_time(Origin(source))
        yield from rows


def _terms(values: Sequence[Any], readers: Sequence[_Reader]) -> Row:
    return tuple([read(value) for read, value in zip(readers, values, strict=False)])


def _add_named_rows(
    rows: Iterable[tuple[int, Sequence[Any]]],
    readers: Sequence[_Reader],
    source: Source,
    sink: Sink,
    context: Context,
) -> None:
    """Each row names its predicate. The nulls at its end are not arguments."""
    tables: dict[tuple[str, int], dict[Row, int]] = {}
    for number, (name, *values) in rows:
        while values and values[-1] is None:
            values.pop()
        if (name, len(values)) not in tables:
            term = parse_term((name or "").removeprefix("neg "), context)
            if term is None:
                raise TypeError(f"{name!r} in row {number} is no predicate's name")
            predicate = Predicate(term, len(values), name.startswith("neg "))
            tables[name, len(values)] = sink.table(predicate, Origin(source, number))
        tables[name, len(values)].setdefault(_terms(values, readers), number)


def _reader(name: str, type_: str, context: Context) -> _Reader:
    """How to read the values of a column. One of text may name its kind, as in a CSV file."""
    kind = Kind.of(name)
    if type_ in _EXACTLY and type_.startswith("TIMESTAMP"):
        return lambda text: read_cell(text or "", ".")
    if type_ == "INTERVAL":
        return lambda text: literal(text, DURATION) if text else EMPTY_CELL
    if type_ != "VARCHAR" or kind is Kind.AUTO:
        return cell_term

    @cache
    def read_value(text: str | None) -> Term:
        if text is None:
            return EMPTY_CELL
        term = parse_term(text, context) if kind is Kind.TERM else read_text(text, kind)
        if term is None:
            raise TypeError(f"{text!r} in column {name!r} is no ground term in SWSL")
        return term

    return read_value
