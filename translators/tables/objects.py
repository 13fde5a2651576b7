"""Tables that the API is given as Python objects: a mapping from each predicate to its rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, count
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Compound, Iri, Origin, Row, Source, Symbol, Term, temporal
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import EMPTY_CELL, cell_term
from sweethub.model.tables import Column, Table
from sweethub.reasoning.situated.data_sources import DataSource, Request, read_rows

from .records import RecordReader, as_record, is_record
from .storing import store, with_dates


def read(tables: object, source: Source, sink: Sink, context: Context) -> None:
    if not isinstance(tables, Mapping):
        raise _bad_table("a data frame needs a predicate's name", None)
    for key, given in tables.items():
        if not isinstance(key, str | Symbol | Iri):
            raise _bad_table(f"{key!r} is not a predicate's name", None)
        name = Symbol(key) if isinstance(key, str) else key
        place = Source(f"<table {name}>")
        table = sink.table_for(name) or Table(name)
        if isinstance(given, DataSource):
            request = Request(str(name), None, {}, Origin(place), context)
            rows = read_rows(given, request)
            _add_rows(name, request.columns, rows, place, sink, context)
        elif hasattr(given, "itertuples") or hasattr(given, "iter_rows"):
            _add_frame(table, given, place, sink, context)
        else:
            _add_iterable(table, given, place, sink, context)


def _add_frame(table: Table, frame: Any, source: Source, sink: Sink, context: Context) -> None:
    if hasattr(frame, "itertuples"):
        names, values = _pandas_rows(frame)
    else:  # polars
        names, values = list(getattr(frame, "columns", ())), frame.iter_rows()
    rows = list(_terms(values, source))
    if rows and names and not table.is_declared:
        columns = [_as_days(cells) for cells in zip(*rows, strict=True)]
        columns = with_dates(names, columns, source, range(1, len(rows) + 1), context)
        rows = list(zip(*columns, strict=True))
    _add_rows(table.name, names, rows, source, sink, context)


def _pandas_rows(frame: Any) -> tuple[list[str], Iterable[Iterable[object]]]:
    """An index counts as a column if it has a name. Arrays keep each value's own precision."""
    named = [name for name in frame.index.names if name is not None]
    levels = [frame.index.get_level_values(name) for name in named]
    columns = [*levels, *(column for _, column in frame.items())]
    names = [str(name) for name in (*named, *frame.columns)]
    return names, zip(*(column.array for column in columns), strict=True)


def _as_days(cells: Sequence[Term]) -> Sequence[Term]:
    """pandas has no type for dates, and holds a column of them as midnights."""
    days: dict[Term, Term] = {EMPTY_CELL: EMPTY_CELL}
    for cell in cells:
        if (
            type(cell) is Compound
            and cell.functor is temporal.DATE_TIME
            and cell.args[3:] == (0, 0, 0)
        ):
            days[cell] = Compound(temporal.DATE, cell.args[:3])
        elif cell is not EMPTY_CELL:
            return cells
    return [days[cell] for cell in cells]


def _add_iterable(table: Table, given: Any, source: Source, sink: Sink, context: Context) -> None:
    """A row is a sequence, a record, or a single value."""
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping):
        raise _bad_table(f"a {type(given).__name__} is not a collection of rows", Origin(source))
    # A set has no order of its own, and the same input must give the same output.
    rows = iter(sorted(given, key=repr) if isinstance(given, Set) else given)
    for first in rows:
        rows = chain([first], rows)
        if is_record(first):
            by_name = table.is_declared or bool(sink.columns_asked(table.name))
            records = _records(rows, source, by_name)
            RecordReader(source, sink, context).read(table.name, records)
        else:
            names = getattr(first, "_fields", ())  # of a named tuple, or of SQLAlchemy's row
            _add_rows(table.name, names, _terms(map(_values, rows), source), source, sink, context)
        return
    _add_rows(table.name, (), (), source, sink, context)


def _records(rows: Iterable[Any], source: Source, by_name: bool) -> Iterator[tuple[int, object]]:
    """Where columns count by position, each record must have the keys of the first."""
    keys: list[object] = []
    for number, row in enumerate(rows, 1):
        if not is_record(row):
            row = dict(zip(chain(keys, count(len(keys))), _values(row), strict=False))
        record = as_record(row)
        keys = keys or list(record)
        if not by_name and record.keys() != set(keys):
            message = f"this row has the keys {list(record)}, but the first has {keys}"
            raise InputError(Diagnostic("ragged-row", message, Origin(source, number)))
        yield number, record


def _values(row: Any) -> Iterable[object]:
    if is_record(row):
        return as_record(row).values()
    return row if hasattr(row, "__len__") and not isinstance(row, str | bytes | Set) else [row]


def _add_rows(
    name: Symbol | Iri,
    names: Sequence[str],
    rows: Iterable[Row],
    source: Source,
    sink: Sink,
    context: Context,
) -> None:
    listed = list(rows)
    width = len(listed[0]) if listed else len(names)
    for number, row in enumerate(listed, 1):
        if not number % 4096:
            context.check_time(Origin(source, number))
        if len(row) != width:
            message = f"this row has {len(row)} value(s), but the first has {width}"
            raise InputError(Diagnostic("ragged-row", message, Origin(source, number)))
    columns = tuple(map(Column, names or [""] * width))
    store(Table(name, columns, origin=Origin(source)), enumerate(listed, 1), sink)


def _terms(rows: Iterable[Iterable[object]], source: Source) -> Iterator[Row]:
    for number, values in enumerate(rows, 1):
        try:
            yield tuple([cell_term(value) for value in values])
        except TypeError as error:
            raise InputError(Diagnostic("bad-cell", str(error), Origin(source, number))) from None


def _bad_table(message: str, origin: Origin | None) -> InputError:
    remedy = 'pass tables as {"name": rows}, where rows is an iterable or a data frame'
    return InputError(Diagnostic("bad-input", message, origin, remedy))
