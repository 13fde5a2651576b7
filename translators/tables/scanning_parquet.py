"""A Parquet file as a DuckDB query."""

import re
from collections.abc import Sequence
from pathlib import Path

from sweethub.engines.sql import cells
from sweethub.engines.sql.dialects import case, columns, named
from sweethub.engines.sql.embedded import Embedded, FileScan, file_pattern
from sweethub.jobs.context import Context
from sweethub.model import Source
from sweethub.model.python_values import EMPTY_CELL
from sweethub.reading.tables.cells import Kind

from .layout import PREDICATE_COLUMN
from .parquet_types import Layout, layout_of
from .scanning_cells import EMPTY, IrregularError, Typing

_INTEGER = re.compile("U?(TINYINT|SMALLINT|INTEGER|BIGINT)")
_MOMENT = re.compile("DATE|TIME|TIMESTAMP(_S|_MS|_NS| WITH TIME ZONE)?")
_EVERYWHERE = ("VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT")


def plan(
    source: Source, path: Path, engine: Embedded, context: Context
) -> tuple[FileScan, Sequence[str]]:
    file = f"read_parquet({file_pattern(path)}, hive_partitioning = false)"
    described = engine.fetch(f"DESCRIBE SELECT * FROM {file}")
    headers, types = [row[0] for row in described], [row[1] for row in described]
    if headers[0] == PREDICATE_COLUMN:
        raise IrregularError("it has a :predicate column")
    if layout_of(path) != Layout(list(range(len(types))), []):
        raise IrregularError("it has an index, or a column that only Arrow reads exactly")
    sql, names, kinds = Typing(), columns(len(types)), list(map(Kind.of, headers))
    values = [
        case((f"{name} IS NULL", EMPTY), otherwise=_cell(sql, name, type_, kind))
        for name, type_, kind in zip(names, types, kinds, strict=True)
    ]
    table = f"{file} AS t({', '.join(names)})"
    moments = [v for v, type_ in zip(values, types, strict=True) if _MOMENT.fullmatch(type_)]
    counts = ", ".join(f"count({counted})" for counted in ["*", *names, *moments])
    [[size, *counted]] = engine.fetch(f"SELECT {counts} FROM {table}")
    filled, valid = counted[: len(names)], counted[len(names) :]
    if any(count < size for count in valid):
        raise IrregularError("it has a date outside the years 1 to 9999")
    is_plain = set(types) <= set(_EVERYWHERE) and set(kinds) <= {Kind.AUTO, Kind.SYMBOL}
    query = f"SELECT {named(values, names)} FROM {table}"
    gaps = tuple((place, EMPTY_CELL) for place, count in enumerate(filled) if count < size)
    return FileScan(query, len(names), size, path if is_plain else None, outliers=gaps), headers


def _cell(sql: Typing, value: str, type_: str, kind: Kind) -> str:
    text = sql.as_text(value)
    if type_ == "VARCHAR" and kind is Kind.TERM:
        raise IrregularError("it has a :term column")
    if type_ == "VARCHAR":
        return sql.read_text(value, kind)
    if type_ == "UUID":
        return sql.read_text(text, Kind.SYMBOL)
    if type_ == "BOOLEAN" or _INTEGER.fullmatch(type_):
        return text
    if re.fullmatch(r"DECIMAL\([0-9, ]+\)", type_):
        return sql.numeral(text)
    if type_ in ("FLOAT", "DOUBLE"):
        infinite = (f"isinf({value})", f"'{cells.DOUBLE}' || {text}")
        return case((f"isnan({value})", EMPTY), infinite, otherwise=sql.numeral(text))
    if type_ == "TIMESTAMP WITH TIME ZONE":
        text = f"{sql.as_text(f'make_timestamp(epoch_us({value}))')} || 'Z'"
    if _MOMENT.fullmatch(type_):
        return sql.let([text], sql.moment)
    raise IrregularError(f"it has a column of type {type_}")
