"""Asking a database through SQLAlchemy. A rule's values only ever travel as parameters."""

import datetime
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import sqlalchemy as sql
from sqlalchemy.exc import ArgumentError, NoSuchTableError, SQLAlchemyError
from sqlalchemy.types import NullType

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import missing_library
from sweethub.model import Compound, Iri, Origin, Row, Source, Symbol, Term, Typed
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import EMPTY_CELL, cell_term, to_python

from .data_sources import Request
from .procedures import plain_text

_BATCH = 10_000
_LONG_INTEGERS = range(-(2**63), 2**63)

# The tables' columns are looked up once in a job, since they may change between jobs.
_schemas: WeakKeyDictionary[Context, dict[tuple[sql.Engine, str], sql.Table]] = WeakKeyDictionary()


class _StrictBoolean(sql.TypeDecorator[Any]):
    """0 and 1 are false and true. Any other value that a column holds stays what it is."""

    impl = NullType
    cache_ok = True

    def process_result_value(self, value: Any, dialect: sql.Dialect) -> Any:
        return bool(value) if value in (0, 1) else value


class _TemporalIfValid(sql.TypeDecorator[Any]):
    """SQLite lets a column of dates or times hold anything, and such a value stays what it is."""

    impl = NullType
    cache_ok = True

    def __init__(self, declared: sql.types.TypeEngine[Any]) -> None:
        super().__init__()
        self.declared = declared

    def process_result_value(self, value: Any, dialect: sql.Dialect) -> Any:
        convert = self.declared.dialect_impl(dialect).result_processor(dialect, None)
        try:
            return convert(value) if convert else value
        except (ValueError, TypeError):
            return value


def engine_for(database: str | os.PathLike[str] | sql.Engine) -> sql.Engine:
    """An engine, which connects to nothing yet."""
    if isinstance(database, sql.Engine):
        return database
    try:
        if isinstance(database, os.PathLike) or (
            isinstance(database, str) and "://" not in database
        ):
            return sql.create_engine(sql.URL.create("sqlite", database=os.fspath(database)))
        return sql.create_engine(database)
    except ModuleNotFoundError as error:
        raise missing_library(error, None) from error
    except (ArgumentError, ValueError):
        # The URL is not repeated, since it may hold a password.
        message = "the database is named by no URL that SQLAlchemy knows"
        remedy = "write one such as sqlite:///shop.db or postgresql://user@host/shop"
        raise InputError(Diagnostic("bad-source", message, remedy=remedy)) from None


def table_names(engine: sql.Engine, context: Context) -> list[str]:
    request = Request("the database", None, {}, Origin(Source("--database")), context)
    with _connected(engine, request) as connection:
        inspector = sql.inspect(connection)
        return [*inspector.get_table_names(), *inspector.get_view_names()]


def table_columns(engine: sql.Engine, name: str, request: Request) -> list[str]:
    return [column.name for column in _table(engine, name, request).columns]


def table_rows(engine: sql.Engine, name: str, request: Request) -> list[Row]:
    columns = list(_table(engine, name, request).columns)
    request.check_columns([column.name for column in columns])
    conditions = {
        (index, term): condition
        for index, term in request.given.items()
        if (condition := _condition(columns[index], term)) is not None
    }
    statement = sql.select(*map(_as_stored, columns)).where(*conditions.values())
    key = (engine, name, tuple(conditions))
    return request.matching(key, lambda: _fetch(engine, statement, [], request))


def query_rows(engine: sql.Engine, query: str, request: Request) -> list[Row]:
    statement = sql.text(query)
    names = list(statement.compile().params)
    if not names:
        return request.matching((engine, query), lambda: _fetch(engine, statement, [], request))
    if len(names) != len(request.given):
        message = f"{request.name} has the parameters :{', :'.join(names)}"
        raise request.invalid(message, "read it by a sensor with one bound argument for each")
    values = [_parameter(term, request) for term in request.given.values()]
    statement = statement.bindparams(*map(sql.bindparam, names, values))
    rows = []
    for found in _fetch(engine, statement, [f":{name}" for name in names], request):
        row = list(found)
        for index, term in request.given.items():
            row.insert(index, term)
        rows.append(tuple(row))
    return rows


def _table(engine: sql.Engine, name: str, request: Request) -> sql.Table:
    known = _schemas.setdefault(request.context, {})
    if (engine, name) not in known:
        with _connected(engine, request) as connection:
            try:
                table = sql.Table(name, sql.MetaData(), autoload_with=connection, resolve_fks=False)
            except NoSuchTableError:
                raise request.invalid(f"the database has no table {name!r}") from None
        known[engine, name] = table
    return known[engine, name]


def _as_stored(column: sql.Column[Any]) -> sql.ColumnElement[Any]:
    """Left to itself, SQLAlchemy rounds SQLite's numbers, and takes the text 'false' for true."""
    if isinstance(column.type, sql.Boolean):
        return sql.type_coerce(column, _StrictBoolean())
    if isinstance(column.type, sql.Date | sql.Time | sql.DateTime):
        return sql.type_coerce(column, _TemporalIfValid(column.type))
    return sql.type_coerce(column, NullType()) if isinstance(column.type, sql.Numeric) else column


def _condition(column: sql.Column[Any], term: Term) -> sql.ColumnElement[bool] | None:
    """A test that every cell with this value passes, or None if a database's might miss one."""
    kind, value = column.type, to_python(term)
    if isinstance(kind, sql.Enum):  # to compare one with an unknown label is an error
        return None
    if term is EMPTY_CELL:
        return column.is_(None) | (column == "") if isinstance(kind, sql.String) else None
    if isinstance(term, Symbol) and isinstance(kind, sql.String | NullType):
        return column == term.name if term.name.isprintable() else None
    if isinstance(term, int) and isinstance(kind, sql.Integer | sql.Numeric | NullType):
        return column == sql.literal(term, sql.BigInteger) if term in _LONG_INTEGERS else None
    if type(value) is datetime.date and isinstance(kind, sql.Date):
        return column == value
    return None


def _parameter(term: Term, request: Request) -> object:
    if isinstance(term, Symbol | Iri):
        return plain_text(term)
    value = to_python(term)
    if isinstance(value, Typed):
        return value.lexical
    if isinstance(value, tuple | Compound | Fraction):
        raise request.failed(f"SQL has no value for {term}")
    return value


def _fetch(
    engine: sql.Engine, statement: sql.Executable, parameters: list[str], request: Request
) -> list[Row]:
    rows: list[Row] = []
    with _connected(engine, request) as connection:
        result = connection.execute(statement)
        request.check_columns([*parameters, *result.keys()])
        while batch := result.fetchmany(_BATCH):
            rows += [tuple([cell_term(value) for value in row]) for row in batch]
            request.check_count(len(rows))
    return rows


@contextmanager
def _connected(engine: sql.Engine, request: Request) -> Iterator[sql.Connection]:
    """A connection that never commits, and whose failures are diagnostics."""
    url = engine.url
    if url.get_backend_name() not in ("sqlite", "duckdb"):
        request.check_network()
    elif _is_missing_file(url):  # connecting would make an empty one
        raise request.invalid(f"there is no database file {url.database}")
    request.context.check_time(request.origin)
    try:
        with engine.connect() as connection, _interrupted_at_deadline(connection, request.context):
            yield connection
    except (SQLAlchemyError, ValueError, TypeError, OverflowError) as error:
        request.context.check_time(request.origin)
        raise request.failed(str(getattr(error, "orig", None) or error)) from error


def _is_missing_file(url: sql.URL) -> bool:
    path = url.database
    return not (not path or path == ":memory:" or "uri" in url.query or Path(path).is_file())


@contextmanager
def _interrupted_at_deadline(connection: sql.Connection, context: Context) -> Iterator[None]:
    """Drivers have no common way to stop a statement, but most have one of these two."""
    driver = connection.connection.driver_connection
    stop = getattr(driver, "interrupt", None) or getattr(driver, "cancel", None)
    seconds = context.seconds_left()
    if stop is None or seconds is None:
        yield
        return
    timer = threading.Timer(seconds, stop)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
