"""Records as tables: the objects of JSON, and Python's mappings and dataclasses.

A nested record gives columns such as ``address.city``. A list of records is a table of its own,
whose rows also have their parent's columns, as ``parent.id``.
"""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Origin, Source, Symbol, Term
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.python_values import EMPTY_CELL, cell_term
from sweethub.model.tables import Column, Table

from .storing import store, with_dates


@dataclass
class _Records:
    rows: list[dict[str, object]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    nested: dict[str, "_Records"] = field(default_factory=dict)

    def add(self, record: Mapping[Any, object], line: int, parent: Mapping[str, object]) -> None:
        values = dict(_flattened(record))
        lists = {name: value for name, value in values.items() if _holds_records(value)}
        row = {name: value for name, value in values.items() if name not in lists}
        row |= {f"parent.{name}": value for name, value in parent.items()}
        self.rows.append(row)
        self.lines.append(line)
        for name, items in lists.items():
            inner = self.nested.setdefault(name, _Records())
            for item in items:
                inner.add(as_record(item), line, row)

    def names(self) -> list[str]:
        """An empty list of records, or a null in place of a record, is no column."""
        filled = {name for row in self.rows for name, v in row.items() if not _is_nothing(v)}
        names = dict.fromkeys(name for row in self.rows for name in row)
        outer = {
            *self.nested,
            *(name[:i] for name in names for i, c in enumerate(name) if c == "."),
        }
        return [name for name in names if name in filled or name not in outer]


def is_record(value: object) -> bool:
    is_instance = dataclasses.is_dataclass(value) and not isinstance(value, type)
    return isinstance(value, Mapping) or is_instance or hasattr(value, "model_dump")


def as_record(value: Any) -> Mapping[Any, object]:
    """A value that is no record is one with the single column ``value``."""
    if isinstance(value, Mapping):
        return value
    if not is_record(value):
        return {"value": value}
    if dataclasses.is_dataclass(value):
        return {part.name: getattr(value, part.name) for part in dataclasses.fields(value)}
    dumped: Mapping[str, object] = value.model_dump()  # pydantic
    return dumped


def _flattened(record: Mapping[Any, object], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if is_record(value):
            yield from _flattened(as_record(value), f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _holds_records(value: object) -> bool:
    return isinstance(value, list | tuple) and any(map(is_record, value))


def _is_nothing(value: object) -> bool:
    return value is None or (isinstance(value, list | tuple) and not value)


@dataclass(frozen=True)
class RecordReader:
    source: Source
    sink: Sink
    context: Context
    has_text_dates: bool = False  # JSON has no other way to hold a date

    def read(self, name: Symbol | Iri, numbered: Iterable[tuple[int, object]]) -> None:
        records = _Records()
        for line, record in numbered:
            if not len(records.rows) % 4096:
                self.context.check_time(Origin(self.source, line))
            records.add(as_record(record), line, {})
        self._add(name, "", records)

    def _add(self, name: Symbol | Iri, path: str, records: _Records) -> None:
        names = records.names()
        # Of a document that only wraps one list of records, that list may be what is declared.
        is_wrapper = not path and len(records.rows) == 1 == len(records.nested)
        table = self.sink.table_for(name, path, not path)
        if table and is_wrapper and table.is_declared and not _has_any(table, names):
            [records] = records.nested.values()
            names = records.names()
        if table and table.is_declared and not names:  # an empty record is still a row to check
            names = [table.names[0]]
        if table and (names or not records.rows):
            self._store(table, path, names, records)
        for key, inner in records.nested.items():
            stem = table.name if table else name
            inner_name = Symbol(f"{getattr(stem, 'name', stem)}_{key.replace('.', '_')}")
            self._add(inner_name, f"{path}.{key}" if path else key, inner)

    def _store(self, table: Table, path: str, names: Sequence[str], records: _Records) -> None:
        columns = [self._column(name, records) for name in names]
        if self.has_text_dates and not table.is_declared:
            columns = with_dates(names, columns, self.source, records.lines, self.context)
        header = Table(
            table.name,
            tuple(Column(n, optional=any(n not in row for row in records.rows)) for n in names),
            origin=Origin(self.source, records.lines[0] if records.lines else 0),
            sheet=path,
            of_records=True,
        )
        store(header, zip(records.lines, zip(*columns, strict=True), strict=True), self.sink)

    def _column(self, name: str, records: _Records) -> Sequence[Term]:
        terms = []
        for row, line in zip(records.rows, records.lines, strict=True):
            try:
                terms.append(cell_term(row[name]) if name in row else EMPTY_CELL)
            except TypeError as error:
                message = f"in column {name!r}, {error}"
                raise InputError(
                    Diagnostic("bad-cell", message, Origin(self.source, line))
                ) from None
        return terms


def _has_any(table: Table, names: Sequence[str]) -> bool:
    header = Table(table.name, tuple(map(Column, names)))
    return any(header.find(column.header or column.name) for column in table.columns)
