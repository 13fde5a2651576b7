"""Asking a database through SQLAlchemy. A rule's values only ever travel as parameters."""

import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import sqlalchemy as sql
from sqlalchemy.exc import ArgumentError, NoSuchTableError, SAWarning, SQLAlchemyError

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import missing_library
from sweethub.model import Origin, Row, Source
from sweethub.model.errors import Diagnostic, EngineError, InputError

from . import postgresql
from .data_sources import Request
from .sql_values import as_stored, condition, parameter, untyped, value_term

_BATCH = 10_000
_QUOTED_OR_COMMENT = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_SELECTING = {"select", "with", "values", "table"}
_WRITING = {"insert", "update", "delete", "merge"}

# The tables' columns are looked up once in a job, since they may change between jobs.
_schemas: WeakKeyDictionary[Context, dict[tuple[sql.Engine, str], sql.Table]] = WeakKeyDictionary()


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
        names = [*inspector.get_table_names(), *inspector.get_view_names()]
        with suppress(NotImplementedError):
            names += inspector.get_materialized_view_names()
        if engine.name == "postgresql":
            names += postgresql.other_relations(inspector)
        return names


def table_columns(engine: sql.Engine, name: str, request: Request) -> list[str]:
    return [column.name for column in _table(engine, name, request).columns]


def table_rows(engine: sql.Engine, name: str, request: Request) -> list[Row]:
    columns = list(_table(engine, name, request).columns)
    request.check_columns([column.name for column in columns])
    conditions = {
        (index, term): test
        for index, term in request.given.items()
        if (test := condition(columns[index], term, engine.name)) is not None
    }
    selected = [as_stored(column, engine.name) for column in columns]
    statement = sql.select(*selected).where(*conditions.values())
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
    parameters = [
        parameter(name, term, engine.name, request)
        for name, term in zip(names, request.given.values(), strict=True)
    ]
    rows = []
    for found in _query_results(engine, query, parameters, request):
        row = list(found)
        for index, term in request.given.items():
            row.insert(index, term)
        rows.append(tuple(row))
    return rows


def _query_results(
    engine: sql.Engine, query: str, parameters: list[sql.BindParameter[Any]], request: Request
) -> list[Row]:
    statement, names = sql.text(query), [f":{given.key}" for given in parameters]
    if engine.name == "postgresql":
        try:
            return _fetch(engine, statement.bindparams(*map(untyped, parameters)), names, request)
        except EngineError as error:
            if not postgresql.needs_typed_parameters(error.__cause__):
                raise
    return _fetch(engine, statement.bindparams(*parameters), names, request)


def _table(engine: sql.Engine, name: str, request: Request) -> sql.Table:
    known = _schemas.setdefault(request.context, {})
    if (engine, name) not in known:
        with _connected(engine, request) as connection:
            known[engine, name] = _reflected(connection, name, request)
    return known[engine, name]


def _reflected(connection: sql.Connection, name: str, request: Request) -> sql.Table:
    """A dot in the name sets off a schema, unless a table has that very name."""
    places: list[tuple[str | None, str]] = [(None, name)]
    if "." in name:
        schemas = sql.inspect(connection).get_schema_names()
        places += [(s, name.removeprefix(f"{s}.")) for s in schemas if name.startswith(f"{s}.")]
    for schema, table in places:
        with suppress(NoSuchTableError), warnings.catch_warnings():
            # A column whose type SQLAlchemy does not know is read all the same.
            warnings.simplefilter("ignore", SAWarning)
            return sql.Table(
                table, sql.MetaData(), schema=schema, autoload_with=connection, resolve_fks=False
            )
    raise request.invalid(f"the database has no table {name!r}")


def _fetch(
    engine: sql.Engine, statement: sql.Executable, parameters: list[str], request: Request
) -> list[Row]:
    rows: list[Row] = []
    dialect, options = engine.name, {"stream_results": _can_stream(statement)}
    size = min(_BATCH, request.context.settings.limits.facts + 1)
    with (
        _connected(engine, request) as connection,
        postgresql.exact_values(connection),
        connection.execute(statement, execution_options=options) as result,
    ):
        request.check_columns([*parameters, *result.keys()])
        while batch := result.fetchmany(size):
            rows += [tuple([value_term(value, dialect) for value in row]) for row in batch]
            request.check_count(len(rows))
    return rows


def _can_stream(statement: sql.Executable) -> bool:
    """A server keeps a cursor only for a statement that does nothing but select."""
    if not isinstance(statement, sql.TextClause):
        return True
    words = re.findall(r"\w+", _QUOTED_OR_COMMENT.sub(" ", statement.text).lower())
    return bool(words) and words[0] in _SELECTING and _WRITING.isdisjoint(words)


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
