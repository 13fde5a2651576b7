"""Results as JSON records with plain values, one record on each line."""

import datetime
import json
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from sweethub.jobs.result_tables import ResultTable, distinct_names
from sweethub.model.numbers import double_text

_DIGITS = 17  # of a number that has no decimal numeral


def as_array(table: ResultTable, indent: str = "") -> Iterator[str]:
    for number, record in enumerate(table.records()):
        yield f"{',' if number else '['}\n{indent}  {_json(record)}"
    yield f"\n{indent}]" if table.rows else "[]"


def as_object(tables: Sequence[ResultTable]) -> Iterator[str]:
    names = distinct_names(table.name for table in tables)
    for number, (name, table) in enumerate(zip(names, tables, strict=True)):
        yield f"{',' if number else '{'}\n  {_json(name)}: "
        yield from as_array(table, "  ")
    yield "\n}" if tables else "{}"


def as_lines(table: ResultTable) -> Iterator[str]:
    return (_json(record) + "\n" for record in table.records())


def _json(value: object) -> str:
    """Python's own encoder would turn a decimal into a float, and lose digits."""
    match value:
        case dict():
            return "{" + ", ".join(f"{_json(k)}: {_json(v)}" for k, v in value.items()) + "}"
        case list():
            return "[" + ", ".join(map(_json, value)) + "]"
        case int() | Decimal() if not isinstance(value, bool):
            return format(Decimal(value), "f")
        case Fraction():
            return format(Decimal(value.numerator) / value.denominator, f".{_DIGITS}g")
        case float() if not math.isfinite(value):
            value = double_text(value)
        case datetime.date() | datetime.time():
            value = value.isoformat()
    return json.dumps(value, ensure_ascii=False)
