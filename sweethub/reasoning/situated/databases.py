"""SQL tables and queries as data sources. SQLAlchemy is imported when the first is made."""

import os
from collections.abc import Sequence
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import Origin, Row
from sweethub.model.errors import Diagnostic, InputError

from .data_sources import DataSource, Request

_MODULE = f"{__package__}.sql_reading"
_engine_for = lazy(_MODULE, "engine_for", extra="sql")
_table_names = lazy(_MODULE, "table_names", extra="sql")
_table_rows = lazy(_MODULE, "table_rows", extra="sql")
_table_columns = lazy(_MODULE, "table_columns", extra="sql")
_query_rows = lazy(_MODULE, "query_rows", extra="sql")


class SqlSource(DataSource):
    """The rows of a ``query``, or of a ``table`` or view.

    ``database`` is an SQLAlchemy URL or engine, or the path of an SQLite file. A query's
    parameters, such as ``:id``, are the bound arguments of its sensor, and its columns the rest.
    A table in another schema is ``schema.name``.
    """

    def __init__(
        self,
        database: str | os.PathLike[str] | Any,
        query: str | None = None,
        *,
        table: str | None = None,
    ) -> None:
        if (query is None) == (table is None):
            raise InputError(Diagnostic("bad-source", "SqlSource takes a query or else a table"))
        self._engine = _engine_for(database)
        self._query = query
        self._table = table

    def _rows(self, request: Request) -> list[Row]:
        read = _table_rows if self._query is None else _query_rows
        rows: list[Row] = read(self._engine, self._query or self._table or "", request)
        return rows

    def _column_names(self, name: str, origin: Origin, context: Context) -> Sequence[str]:
        if self._table is None:
            return super()._column_names(name, origin, context)
        request = Request(name, None, {}, origin, context)
        return list(_table_columns(self._engine, self._table, request))


def table_sources(database: str, context: Context) -> dict[str, SqlSource]:
    """Each table and view of a database, under its own name."""
    engine = _engine_for(database)
    return {name: SqlSource(engine, table=name) for name in _table_names(engine, context)}
