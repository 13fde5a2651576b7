"""Conclusions straight from DuckDB into a Parquet or CSV file that reads back as the same facts."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from sweethub.engines.sql import cells
from sweethub.engines.sql.dialects import case, columns
from sweethub.engines.sql.embedded import Embedded, holder_of
from sweethub.engines.sql.engine import Table
from sweethub.engines.sql.numbers import is_decimal, is_integer, places
from sweethub.jobs.context import Context
from sweethub.model import Predicate, Row
from sweethub.model.notation import Printer, term_text
from sweethub.model.records import record
from sweethub.reading.tables.cells import BOOLEAN, Kind

from .layout import PREDICATE_COLUMN
from .scanning_cells import EMPTY, Typing

Tables = Mapping[Predicate, Collection[Row]]

_NO_ROWS = "SELECT 0 AS place, '' AS name WHERE false"
_NAME = f'name AS "{PREDICATE_COLUMN}"'
_LONGEST_INTEGER = 18  # characters that certainly fit 64 bits
_DECIMAL_DIGITS = 38
# Text that is no formula, and needs no quotes, whatever the delimiter.
_HARMLESS = r"[\pL\pN_](?:[\pL\pN_ .:/#?&%~=+@-]*[\pL\pN_./#])?"
_HARMLESS_NAME = re.compile(r"""\w+|_?["']\w[\w .:/#%~-]*["']""")


@record()
class _Column:
    """How to write a column's cells, and what must be joined for that."""

    value: str
    kind: Kind = Kind.AUTO
    notation: Table | None = None


class _Export:
    """All the rows as one relation: the predicate's place and name, and then the arguments."""

    def __init__(self, tables: Tables, engine: Embedded) -> None:
        self.engine, self.sql = engine, Typing()
        self.width = max((predicate.arity for predicate in tables), default=0)
        self.names = columns(self.width)[: self.width]
        order = sorted(tables, key=lambda p: (term_text(p.name), p.arity, p.neg))
        self._tables = {p: engine.table_of(tables[p], p.arity) for p in order}
        self.relation = self._union()

    def _union(self) -> str:
        selects = []
        for place, (predicate, table) in enumerate(self._tables.items()):
            args = [n if i < predicate.arity else f"NULL AS {n}" for i, n in enumerate(self.names)]
            name = self.sql.text("neg " * predicate.neg + term_text(predicate.name))
            selected = [f"{place} AS place", f"{name} AS name", *args]
            selects.append(f"SELECT {', '.join(selected)} FROM {table.name}")
        return f"({' UNION ALL '.join(selects) or _NO_ROWS}) AS t"

    def first_fitting(self, name: str, choices: dict[str, _Column]) -> _Column | None:
        """The first choice whose condition holds for every cell of the column."""
        tests = ", ".join(f"bool_and({condition})" for condition in choices)
        [fits] = self.engine.fetch(f"SELECT {tests} FROM {self.relation} WHERE {name} IS NOT NULL")
        return next((c for c, fit in zip(choices.values(), fits, strict=True) if fit), None)

    def copy(self, first: list[str], chosen: list[_Column], path: Path, how: str) -> None:
        selected, joins = list(first), ""
        for number, (name, column) in enumerate(zip(self.names, chosen, strict=True), 1):
            selected.append(f'{column.value} AS "arg{number}{column.kind.value}"')
            if column.notation:
                joins += (
                    f" LEFT JOIN {column.notation.name} AS of_{name} ON of_{name}.c1 = t.{name}"
                )
        order = ", ".join(["place", *(f"t.{name}" for name in self.names)])
        query = f"SELECT {', '.join(selected)} FROM {self.relation}{joins} ORDER BY {order}"
        self.engine.write(query, path, how)


def export_parquet(tables: Tables, path: Path, context: Context) -> bool:
    """One predicate gives a plain table. Several have a first column that names each row's."""
    export = _Export(tables, holder_of(tables.values()) or Embedded(context))
    with export.engine.on_the_clock():
        is_plain = len(tables) == 1 and export.width > 0 and not next(iter(tables)).neg
        chosen = [_typed(export, name, is_plain) for name in export.names]
        export.copy([] if is_plain else [_NAME], chosen, path, "FORMAT parquet")
    return True


def _typed(export: _Export, name: str, empty_is_null: bool) -> _Column:
    sql, cell = export.sql, f"t.{name}"
    value = f"nullif({cell}, {EMPTY})" if empty_is_null else cell
    rest = f"substr({value}, 2)"
    numbers = f"FROM {export.relation} WHERE {is_decimal(cell)}"
    [[scale]] = export.engine.fetch(f"SELECT coalesce(max({places(cell)}), 0) {numbers}")
    is_moment = sql.has_mark(value, cells.MOMENT)
    whole_digits = f"length(split_part({value}, '.', 1))"
    choices = {
        sql.is_symbol(cell): _Column(sql.symbol_name(cell)),
        f"{is_integer(value)} AND length({value}) <= {_LONGEST_INTEGER}": _Column(
            f"{value}::BIGINT"
        ),
        f"{is_decimal(value)} AND {whole_digits} + {scale} <= {_DECIMAL_DIGITS}": _Column(
            f"{value}::DECIMAL({_DECIMAL_DIGITS}, {scale})"
        ),
        f"{is_moment} AND NOT contains({value}, 'T')": _Column(f"{rest}::DATE"),
        f"{is_moment} AND contains({value}, 'T')": _Column(f"{rest}::TIMESTAMP"),
        sql.has_mark(value, cells.STRING): _Column(rest, Kind.STRING),
        f"{sql.has_mark(value, cells.IRI)} AND {rest} <> ''": _Column(rest, Kind.IRI),
    }
    return export.first_fitting(name, choices) or _in_notation(export, name)


def _in_notation(export: _Export, name: str) -> _Column:
    """Only the hub can print any term, so the distinct values of such a column pass through it."""
    found = export.engine.fetch(
        f"SELECT DISTINCT {name} FROM {export.relation} WHERE {name} IS NOT NULL"
    )
    terms, text = (cells.decode(cell) for [cell] in found), Printer().term
    notation = export.engine.load([[(term, text(term)) for term in terms]], 2)
    return _Column(f"substr(of_{name}.c2, 2)", Kind.TERM, notation)


def export_delimited(delimiter: str, tables: Tables, path: Path, context: Context) -> bool:
    """Only rows that DuckDB holds, and only plain values: the writer defuses the rest."""
    engine = holder_of(tables.values())
    if engine is None or not all(_HARMLESS_NAME.fullmatch(term_text(p.name)) for p in tables):
        return False
    export = _Export(tables, engine)
    with engine.on_the_clock():
        chosen = [column for name in export.names if (column := _plain(export, name))]
        if len(chosen) < export.width:
            return False
        how = f"FORMAT csv, HEADER, DELIMITER {export.sql.text(delimiter)}"
        export.copy([_NAME], chosen, path, how)
    return True


def _plain(export: _Export, name: str) -> _Column | None:
    sql, cell = export.sql, f"t.{name}"
    rest, is_moment = f"substr({cell}, 2)", sql.has_mark(cell, cells.MOMENT)
    is_word = f"{sql.starts_with_letter(cell)} AND {sql.fits(cell, _HARMLESS)}"
    keeps_case = f"(NOT {sql.fits(cell, BOOLEAN)} OR {cell} = lower({cell}))"
    symbol = sql.symbol_name(cell)
    choices = {
        f"{is_word} AND {keeps_case} OR {is_decimal(cell)} OR {is_moment}": _Column(
            case((is_moment, rest), otherwise=cell)
        ),
        f"{sql.is_symbol(cell)} AND {sql.fits(symbol, _HARMLESS)}": _Column(symbol, Kind.SYMBOL),
    }
    for mark, kind in ((cells.STRING, Kind.STRING), (cells.IRI, Kind.IRI)):
        choices[f"{sql.has_mark(cell, mark)} AND {sql.fits(rest, _HARMLESS)}"] = _Column(rest, kind)
    return export.first_fitting(name, choices)
