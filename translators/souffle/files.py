"""``.input``, ``.output`` and ``.printsize``: their options, and the files that they name."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from sweethub.analysis.graphs import reachable
from sweethub.jobs.codecs import Codec
from sweethub.jobs.context import Context
from sweethub.jobs.results import sorted_rows
from sweethub.model import Double, Origin, Predicate, Row, Source, Term
from sweethub.model.records import record
from sweethub.model.relation_files import STANDARD_STREAM, Input, Output
from sweethub.model.stored import StoredRows
from sweethub.model.terms import make_list, split_list

from ..common.delimited import Cell, Delimited
from .declarations import Kind, Type
from .rules import NIL_RECORD
from .syntax import Directive, SemanticError, UnsupportedConstructError
from .tokens import string_text
from .values import read_value, value_text

_RULE = "===============\n"
_PLAIN: dict[Kind, tuple[tuple[str, type], ...]] = {
    Kind.SYMBOL: ((".*", str),),
    Kind.NUMBER: (("0|-?(?:[1-9][0-9]{0,8}|1[0-9]{9})", int),),
    Kind.UNSIGNED: (("0|[1-9][0-9]{0,8}|[1-3][0-9]{9}", int),),
}


@record()
class FactFile(Delimited):
    """The relation's ``name`` heads it on standard output. ``order`` has each attribute's cell."""

    name: str = ""
    order: tuple[int, ...] = ()
    is_file: bool = True  # if so, it has a header when it is printed instead

    def read(self, source: Source, context: Context) -> Iterator[tuple[Row, int]]:
        for row, line in super().read(source, context):
            yield tuple([row[index] for index in self.order]) if self.order else row, line

    def scan(self, path: Path, origin: Origin, context: Context) -> StoredRows | None:
        return None if self.order else super().scan(path, origin, context)

    @property
    def keeps_empty_lines(self) -> bool:
        return True

    def split(self, text: str) -> Iterator[tuple[int, Sequence[str]]]:
        if self.is_quoted:
            return quoted_rows(text, self.delimiter)
        rows = super().split(text)
        if "," not in self.delimiter or all(cell.plain for cell in self.cells if cell):
            return rows
        return ((line, _with_whole_records(cells, self.delimiter)) for line, cells in rows)

    def quoted(self, text: str) -> str:
        return text  # its cells write their own quotes, which depend on their type

    def join(self, texts: Sequence[str]) -> str:
        return self.delimiter.join(texts) if texts else "()"

    def display(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        header = self.delimiter.join(self.names) + "\n" if self.has_header or self.is_file else ""
        yield f"---------------\n{self.name}\n{header}{_RULE}"
        yield from replace(self, has_header=False).write(rows, origin, context)
        yield _RULE


def quoted_rows(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[str]]]:
    """A row whose quotes do not close has no more cells, which is reported."""
    mark = re.escape(delimiter)
    cell = re.compile(rf'(?:"([^"]*(?:""[^"]*)*)"|(?!")(.*?))({mark}|\n|\Z)|.*\n?')
    line, start = 1, 0
    cells: list[str] = []
    for found in cell.finditer(text):
        if found.start() == len(text) and not cells:
            return
        if found[3] is not None:
            cells.append(found[2] if found[1] is None else found[1].replace('""', '"'))
        if found[3] != delimiter:
            yield line, cells
            line, start, cells = line + text.count("\n", start, found.end()), found.end(), []


def _with_whole_records(parts: Sequence[str], delimiter: str) -> list[str]:
    cells: list[str] = []
    for part in parts:
        is_open = cells and cells[-1].count("[") > cells[-1].count("]")
        cells.append(cells.pop() + delimiter + part if is_open else part)
    return cells


def _quoted_cell(value: Term) -> str:
    def escaped(symbol: str) -> str:
        return symbol.replace('"', '\\""')

    if isinstance(value, int | Double):
        return value_text(value)
    inner = escaped if isinstance(value, str) else lambda symbol: f'""{escaped(symbol)}""'
    return f'"{value_text(value, inner)}"'


@record()
class Size(Codec):
    name: str

    def read(self, source: Source, context: Context) -> Iterable[tuple[Row, int]]:
        raise TypeError("a size is only ever written")

    def write(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        yield f"{self.name}\t{len(rows)}\n"


@record()
class JsonFile(Codec):
    """An array of rows. A row, like a record, is an array, or an object with its names."""

    attributes: tuple[tuple[str, Type], ...]
    uses_objects: bool

    def read(self, source: Source, context: Context) -> Iterable[tuple[Row, int]]:
        try:
            rows = json.loads(source.text)
            if not isinstance(rows, list):
                raise ValueError("it must be an array of rows")
            return [(_from_json(row, dict(self.attributes)), 1) for row in rows]
        except (ValueError, RecursionError) as error:
            origin = Origin(source, getattr(error, "lineno", 1))
            context.error("bad-cell", f"this JSON does not fit its relation: {error}", origin)
            return []

    def write(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        fields = dict(self.attributes)
        texts = (
            json.dumps(self._as_json(r, fields), ensure_ascii=False) for r in sorted_rows(rows)
        )
        yield "[" + ",\n".join(texts) + "]\n"

    def _as_json(self, values: Sequence[Term], fields: Mapping[str, Type]) -> object:
        found: dict[str, object] = {}
        for value, (name, declared) in zip(values, fields.items(), strict=True):
            if declared.kind is Kind.RECORD and value is not NIL_RECORD:
                found[name] = self._as_json(split_list(value)[0], declared.fields)
            elif isinstance(value, Double):
                found[name] = float(f"{value.value:.6g}")
            else:
                found[name] = None if value is NIL_RECORD else value
        return found if self.uses_objects else list(found.values())


def _from_json(given: object, fields: Mapping[str, Type]) -> Row:
    if isinstance(given, dict) and given.keys() == fields.keys():
        given = [given[name] for name in fields]
    if not isinstance(given, list) or len(given) != len(fields):
        raise ValueError(f"expected the fields {', '.join(fields)}, found {json.dumps(given)[:60]}")
    row: list[Term] = []
    for value, declared in zip(given, fields.values(), strict=True):
        if declared.kind is Kind.RECORD:
            row.append(
                NIL_RECORD if value is None else make_list(_from_json(value, declared.fields))
            )
        else:
            is_text = isinstance(value, str) and declared.kind is Kind.SYMBOL
            row.append(read_value(declared, value if is_text else json.dumps(value)))
    return tuple(row)


def declared_file(
    directive: Directive, predicate: Predicate, attributes: Mapping[str, Type], origin: Origin
) -> Input | Output:
    options, is_input = directive.options, directive.kind == "input"
    name, medium = options.get("name", directive.relation), options.get("IO", "file")
    if directive.kind == "printsize" or medium == "stdoutprintsize":
        return Output(predicate, STANDARD_STREAM, Size(name), origin=origin)
    codec: Codec
    if medium in ("file", "stdin" if is_input else "stdout"):
        codec = _fact_file(directive, name, attributes)
    elif medium in ("json", "jsonfile") and not _has_sum_type(attributes.values()):
        codec = JsonFile(tuple(attributes.items()), options.get("format") == "object")
    elif medium in ("sqlite", "json", "jsonfile"):
        what = "is not read or written" if medium == "sqlite" else "cannot hold a branch"
        message = f"IO={medium} {what}"
        raise UnsupportedConstructError(directive.at, "io", message, "leave that option out")
    else:
        raise SemanticError(directive.at, f"an {directive.kind} cannot have IO={medium}")
    if is_input:
        return Input(predicate, file_name(directive), codec, origin)
    return Output(predicate, file_name(directive), codec, _is_compressed(directive), origin)


def file_name(directive: Directive) -> str:
    options, medium = directive.options, directive.options.get("IO", "file")
    if not medium.endswith("file"):
        return STANDARD_STREAM
    extension = (
        ".facts" if directive.kind == "input" else ".csv" + ".gz" * _is_compressed(directive)
    )
    default = options.get("name", directive.relation) + (extension if medium == "file" else ".json")
    return options.get("filename", default)


def _is_compressed(directive: Directive) -> bool:
    return "compress" in directive.options and directive.options.get("IO", "file") == "file"


def directive_text(kind: str, relation: str, options: Mapping[str, str]) -> str:
    listed = ", ".join(f"{key}={string_text(value)}" for key, value in options.items())
    return f".{kind} {relation}({listed})\n" if listed else f".{kind} {relation}\n"


def _has_sum_type(types: Iterable[Type]) -> bool:
    return any(t.kind is Kind.SUM for t in reachable(types, lambda t: t.fields.values()))


def _fact_file(directive: Directive, name: str, attributes: Mapping[str, Type]) -> FactFile:
    options, is_quoted = directive.options, directive.options.get("rfc4180") == "true"
    delimiter = options.get("delimiter", "," if is_quoted else "\t").replace("\\t", "\t")
    if not delimiter or (is_quoted and '"' in delimiter):
        raise SemanticError(directive.at, f"{delimiter!r} cannot be the delimiter of this file")
    own = [_cell(declared, is_quoted) for declared in attributes.values()]
    columns = _columns(directive, len(own))
    by_column = dict(zip(columns, own, strict=True))
    cells = tuple(map(by_column.get, range(max(columns, default=-1) + 1)))
    order = () if columns == sorted(columns) else tuple(map(sorted(columns).index, columns))
    return FactFile(
        cells,
        delimiter,
        is_quoted,
        has_header=options.get("headers") == "true",
        names=tuple(attributes),
        allows_more_cells=True,
        name=name,
        order=order,
        is_file=options.get("IO", "file") == "file",
    )


@lru_cache  # so that a file that is declared twice has one codec
def _cell(declared: Type, is_quoted: bool) -> Cell:
    write = _quoted_cell if is_quoted else value_text
    return Cell(partial(read_value, declared), write, _PLAIN.get(declared.kind, ()))


def _columns(directive: Directive, arity: int) -> list[int]:
    """The column of the file from which each attribute is read."""
    listed = directive.options.get("columns") if directive.kind == "input" else None
    if not listed:
        return list(range(arity))
    columns = [int(part) for part in listed.split(":") if re.fullmatch(" *[0-9]{1,4} *", part)]
    if len(set(columns)) != listed.count(":") + 1 or len(columns) < arity:
        message = f'columns must name {arity} different columns from 0 on, as in "2:0"'
        raise SemanticError(directive.at, message)
    return columns[:arity]
