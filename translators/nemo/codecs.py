"""The rows of Nemo's imports and exports: delimited text, RDF and JSON."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sweethub.jobs.codecs import Codec
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import Double, Iri, Origin, Row, Source, Symbol, Term, datatypes
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.numbers import integer_text, parse_exact
from sweethub.model.records import record

from ..common.delimited import Cell, Delimited, Fault
from . import values

SKIP = "skip"

_LITERAL = re.compile(r'(?s)"(.*)"(?:@([^"]*)|\^\^<([^"]+)>)?')
_read_rdf = lazy(f"{__package__}.rdf_files", "read")
_write_rdf = lazy(f"{__package__}.rdf_files", "write")


def _read_any(text: str) -> Term:
    """What is no number or literal is a constant, unless it has a space."""
    text = text.strip()
    if text.startswith("<") and text.endswith(">"):
        return values.constant(text[1:-1])
    if not text.startswith(".") and values.DECIMAL.fullmatch(text):
        return parse_exact(text)
    if (literal := _read_literal(text)) is not None:
        return literal
    is_constant = text and not (" " in text or ">" in text or "\n" in text)
    return values.constant(text) if is_constant else text


def _read_literal(text: str) -> Term | None:
    if not (found := _LITERAL.fullmatch(text)):
        return None
    if not found[3]:
        return datatypes.literal(found[1], language=found[2] or "")
    try:
        return values.typed_literal(found[1], Iri(found[3]))
    except ValueError:
        return None


def _write_any(term: Term) -> str:
    if type(term) is int or values.is_constant(term):
        return values.lexical(term)
    return values.canonical(term)


def _read_integer(text: str) -> Term:
    if not values.INTEGER.fullmatch(text):
        raise ValueError(f"{text!r} is no int")
    return parse_exact(text)


def _read_double(text: str) -> Term:
    if (value := values.double(values.real(text))) is None:
        raise ValueError(f"{text!r} is no double")
    return value


_PLAIN_INTEGER = ("0|-?[1-9][0-9]{0,17}", int)
_PLAIN_VALUES = (
    _PLAIN_INTEGER,
    (f"{values.SCHEME}[!-=?-~]*", Iri),
    ("[A-Za-z_][!-=?-~]*", Symbol),
    ("(?:[A-Za-z_][ -~]*[!-~])?", str),
)
CELLS: dict[str, Cell | None] = {
    "any": Cell(_read_any, _write_any, _PLAIN_VALUES),
    "string": Cell(str, lambda term: term if isinstance(term, str) else None, ((".*", str),)),
    "int": Cell(
        _read_integer, lambda n: integer_text(n) if type(n) is int else None, (_PLAIN_INTEGER,)
    ),
    "double": Cell(_read_double, lambda x: values.lexical(x) if type(x) is Double else None),
    SKIP: None,
}


def warn_of_dropped(faults: Sequence[Fault], source: Source, context: Context) -> None:
    line, reason = faults[0]
    rows = "this row is" if len(faults) == 1 else f"this and {len(faults) - 1:,} more rows are"
    context.warn("rows-dropped", f"{rows} left out, as in Nemo: {reason}", Origin(source, line))


@record()
class Dsv(Delimited):
    types: tuple[str, ...] = ()  # as the author gave them, if at all

    @property
    def keeps_empty_lines(self) -> bool:
        return False

    def report(self, faults: Sequence[Fault], source: Source, context: Context) -> None:
        warn_of_dropped(faults, source, context)


class Syntax(NamedTuple):
    suffix: str
    width: int  # a quad has its graph first


RDF_SYNTAXES = {
    "ntriples": Syntax(".nt", 3),
    "turtle": Syntax(".ttl", 3),
    "rdfxml": Syntax(".rdf", 3),
    "nquads": Syntax(".nq", 4),
    "trig": Syntax(".trig", 4),
}


@record()
class Rdf(Codec):
    syntax: str
    types: tuple[str, ...]
    base: str | None = None
    limit: int | None = None

    def read(self, source: Source, context: Context) -> Iterator[tuple[Row, int]]:
        faults: list[Fault] = []
        start = -RDF_SYNTAXES[self.syntax].width
        quads = _read_rdf(source, self.syntax, self.base, faults, context)
        for quad, line in islice(quads, self.limit):
            yield self._kept(quad[start:]), line
        if faults:
            warn_of_dropped(faults, source, context)

    def write(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        return [_write_rdf(list(map(self._kept, rows)), self.syntax, self.limit)]

    def _kept(self, row: Row) -> Row:
        if SKIP not in self.types:
            return row
        return tuple([term for term, kind in zip(row, self.types, strict=True) if kind != SKIP])


@record()
class Json(Codec):
    """Each value of a document gets a number, and rows for its type and its content."""

    def read(self, source: Source, context: Context) -> Iterator[tuple[Row, int]]:
        try:
            document = json.loads(source.text)
        except ValueError as error:
            origin = Origin(source, getattr(error, "lineno", 0), getattr(error, "colno", 0))
            message = getattr(error, "msg", "a number is too long")
            raise InputError(Diagnostic("json-syntax", message, origin)) from None
        pending, count = [(0, document)], 0
        while pending:
            number, value = pending.pop()
            yield (number, Symbol("type"), _JSON_TYPES[type(value)]), 0
            if isinstance(value, dict | list):
                for key, part in sorted(value.items()) if type(value) is dict else enumerate(value):
                    count += 1
                    pending.append((count, part))
                    yield (number, key, count), 0
            elif value is not None:
                yield (number, Symbol("value"), _json_term(value)), 0

    def write(self, rows: Collection[Row], origin: Origin, context: Context) -> Iterable[str]:
        raise TypeError("Nemo exports no JSON, so no output has this codec")


@record()
class Sparql:
    """No file: the input names an endpoint, and becomes sensors that put this query to it."""

    query: str


_JSON_TYPES = {
    type(None): "null",
    bool: "bool",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def _json_term(value: bool | int | float | str) -> Term:
    if isinstance(value, bool):
        return values.boolean(value)
    return Double(value) if isinstance(value, float) else value
