"""The columns of a Parquet file that DuckDB would misread, and reading them through Arrow.

DuckDB knows nothing of the schemas that Arrow and pandas store in a file. It also rounds a decimal
of more than 38 digits to a double, and some times to microseconds.
"""

from fractions import Fraction
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet
from pyarrow import types

from sweethub.model import Term, datatypes
from sweethub.model.numbers import decimal_text
from sweethub.model.python_values import EMPTY_CELL, cell_term
from sweethub.model.records import record
from sweethub.model.terms import make_list
from sweethub.reading.tables.cells import read_cell

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_MOST_DUCKDB_DIGITS = 38


@record()
class Layout:
    """``kept`` are the places of the table's columns, in order. Arrow must read the ``special``."""

    kept: list[int]
    special: list[int]


def layout_of(path: Path) -> Layout:
    with path.open("rb") as file:  # Arrow would take some paths for URLs
        schema = pyarrow.parquet.read_schema(file)
    pandas = schema.pandas_metadata or {}
    # As in a data frame, an index comes first if it has a name, and else is no column.
    index = [name for name in pandas.get("index_columns", ()) if name in schema.names]
    unnamed = {c.get("field_name") for c in pandas.get("columns", ()) if c.get("name") is None}
    kept = [schema.names.index(name) for name in index if name not in unnamed]
    kept += [place for place, name in enumerate(schema.names) if name not in index]
    return Layout(kept, [place for place in kept if _is_misread(schema.field(place).type)])


def _is_list(kind: Any) -> bool:
    return bool(types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind))


def _is_misread(kind: Any, in_list: bool = False) -> bool:
    if _is_list(kind):
        return _is_misread(kind.value_type, in_list=True)
    if types.is_timestamp(kind):
        return bool(in_list or (kind.tz and kind.unit == "ns"))
    return bool(
        types.is_duration(kind)
        or (types.is_decimal(kind) and kind.precision > _MOST_DUCKDB_DIGITS)
        or (types.is_time64(kind) and kind.unit == "ns")
        or (types.is_float32(kind) and in_list)
    )


def special_columns(path: Path, layout: Layout) -> dict[int, list[Term]]:
    if not layout.special:
        return {}
    with path.open("rb") as file:
        table = pyarrow.parquet.read_table(file)
    return {place: _terms(table.column(place)) for place in layout.special}


def _terms(values: Any) -> list[Term]:
    kind = values.type
    if _is_list(kind):
        return [make_list(_terms(each.values)) if each.is_valid else EMPTY_CELL for each in values]
    if types.is_duration(kind):
        counts = values.cast(pyarrow.int64()).to_pylist()
        return [_duration(count, _PER_SECOND[kind.unit]) for count in counts]
    if types.is_timestamp(kind) or types.is_time64(kind):
        zone = "Z" if getattr(kind, "tz", None) else ""
        plain = values.cast(pyarrow.timestamp(kind.unit)) if zone else values
        texts = plain.cast(pyarrow.string()).to_pylist()
        return [read_cell(text + zone, ".") if text else EMPTY_CELL for text in texts]
    if types.is_float32(kind):
        values = values.cast(pyarrow.string()).cast(pyarrow.float64())
    return list(map(cell_term, values.to_pylist()))


def _duration(count: int | None, per_second: int) -> Term:
    if count is None:
        return EMPTY_CELL
    seconds = Fraction(abs(count), per_second)
    text = str(seconds.numerator) if seconds.denominator == 1 else decimal_text(seconds)
    return datatypes.literal(f"{'-' if count < 0 else ''}PT{text}S", datatypes.DURATION)
