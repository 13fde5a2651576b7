"""Tables that the API is given as Python objects: a mapping from each predicate to its rows."""

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Origin, Predicate, Row, Source, Symbol
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import cell_term
from sweethub.reasoning.situated.data_sources import DataSource, Request, read_rows


def read(tables: object, source: Source, sink: Sink, context: Context) -> None:
    if not isinstance(tables, Mapping):
        raise _bad_table("a data frame needs a predicate's name", None)
    for key, given in tables.items():
        if not isinstance(key, str | Symbol | Iri):
            raise _bad_table(f"{key!r} is not a predicate's name", None)
        name = Symbol(key) if isinstance(key, str) else key
        place = Source(f"<table {name}>")
        if isinstance(given, DataSource):
            rows: Iterable[Row] = read_rows(
                given, Request(str(name), None, {}, Origin(place), context)
            )
        else:
            rows = _terms(_rows(given, place), place)
        _add_rows(name, rows, place, sink, context)


def _add_rows(
    name: Symbol | Iri, rows: Iterable[Row], source: Source, sink: Sink, context: Context
) -> None:
    table: dict[Row, int] = {}
    arity = None
    for number, row in enumerate(rows, 1):
        if not number % 4096:
            context.check_time(Origin(source, number))
        if arity is None:
            arity = len(row)
            table = sink.table(Predicate(name, arity), Origin(source, number))
        elif len(row) != arity:
            message = f"this row has {len(row)} value(s), but the first has {arity}"
            raise InputError(Diagnostic("ragged-row", message, Origin(source, number)))
        table.setdefault(row, number)


def _terms(rows: Iterable[Iterable[object]], source: Source) -> Iterator[Row]:
    for number, values in enumerate(rows, 1):
        try:
            yield tuple([cell_term(value) for value in values])
        except TypeError as error:
            raise InputError(Diagnostic("bad-cell", str(error), Origin(source, number))) from None


def _rows(given: Any, source: Source) -> Iterable[Iterable[object]]:
    if hasattr(given, "itertuples"):
        return _pandas_rows(given)
    if hasattr(given, "iter_rows"):  # polars
        given = given.iter_rows()
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping):
        raise _bad_table(f"a {type(given).__name__} is not a collection of rows", Origin(source))
    # A set has no order of its own, and the same input must give the same output.
    return _plain_rows(sorted(given, key=repr) if isinstance(given, Set) else given, source)


def _pandas_rows(frame: Any) -> Iterable[Iterable[object]]:
    """An index counts as a column if it has a name. Arrays keep each value's own precision."""
    named = [name for name in frame.index.names if name is not None]
    levels = [frame.index.get_level_values(name) for name in named]
    columns = [*levels, *(column for _, column in frame.items())]
    return zip(*(column.array for column in columns), strict=True)


def _plain_rows(rows: Iterable[Any], source: Source) -> Iterator[Iterable[object]]:
    """A row is a sequence, a mapping with the keys of the first, or a single value."""
    keys: dict[object, None] = {}
    for number, row in enumerate(rows, 1):
        if isinstance(row, Mapping):
            keys = keys or dict.fromkeys(row)
            if row.keys() != keys.keys():
                message = f"this row has the keys {list(row)}, but the first has {list(keys)}"
                raise InputError(Diagnostic("ragged-row", message, Origin(source, number)))
            yield [row[key] for key in keys]
        elif hasattr(row, "__len__") and not isinstance(row, str | bytes | Set):
            yield row
        else:
            yield [row]


def _bad_table(message: str, origin: Origin | None) -> InputError:
    remedy = 'pass tables as {"name": rows}, where rows is an iterable or a data frame'
    return InputError(Diagnostic("bad-input", message, origin, remedy))
