"""What ``@import`` and ``@export`` say, as the model's inputs and outputs."""

import re
from collections.abc import Mapping
from typing import TypeVar

from sweethub.jobs.codecs import Codec
from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Predicate, Row, Symbol, Term, Typed
from sweethub.model.datatypes import BOOLEAN, TRUE_VALUE
from sweethub.model.records import record
from sweethub.model.relation_files import Input, Output
from sweethub.reading.sources import extension

from .codecs import CELLS, RDF_SYNTAXES, SKIP, Dsv, Json, Rdf, Sparql
from .values import lexical

Value = TypeVar("Value")

DELIMITERS = {"csv": ",", "tsv": "\t", "dsv": ""}
_COMMON = ("resource", "compression")
_ATTRIBUTES = {
    **dict.fromkeys(DELIMITERS, ("format", "limit", "delimiter", "ignore_headers", "quoting")),
    **dict.fromkeys(("rdf", *RDF_SYNTAXES), ("format", "limit", "base")),
    "json": (),
}
_ALL_TRIPLES = "SELECT ?s ?p ?o WHERE { ?s ?p ?o }"
_OF_REQUESTS = ("http_headers", "http_get_parameters", "http_post_parameters", "iri_fragment")
# Nemo puts every export straight into its folder, under a name that is safe in a URL.
_UNSAFE = re.compile(r"[^\w.!$&'()+,;=@~-]")


@record()
class Directive:
    is_import: bool
    name: str
    format: str
    attributes: Mapping[str, Row]
    origin: Origin
    span: tuple[int, int]  # the offsets of its format and its attributes

    @property
    def types(self) -> tuple[str, ...]:
        return tuple(map(lexical, self.attributes.get("format", ())))

    @property
    def rdf_syntax(self) -> str | None:
        if self.format != "rdf":
            return self.format if self.format in RDF_SYNTAXES else None
        suffix = extension(lexical(next(iter(self.attributes.get("resource", ())), "")))
        return next((name for name, found in RDF_SYNTAXES.items() if found.suffix == suffix), None)

    @property
    def arity(self) -> int | None:
        """That of the predicate, if the directive tells it."""
        if self.types:
            return sum(kind != SKIP or not self.is_import for kind in self.types)
        if syntax := self.rdf_syntax:
            return RDF_SYNTAXES[syntax].width
        return 3 if self.format == "json" else None

    def get(self, key: str, kind: type[Value], wanted: str) -> Value | None:
        if key not in self.attributes:
            return None
        value, *others = self.attributes[key] or (None,)
        if others or not isinstance(value, kind):
            raise ValueError(f"{key} must be {wanted}")
        return value

    def flag(self, key: str, default: bool) -> bool:
        value = self.get(key, Typed, "true or false")
        if value is not None and value.datatype is not BOOLEAN:
            raise ValueError(f"{key} must be true or false")
        return default if value is None else value is TRUE_VALUE


def declared(
    directive: Directive, predicate: Predicate | None, context: Context
) -> Input | Output | None:
    """``predicate`` is None if nothing tells its arity. Nemo then makes no use of the file."""
    origin = directive.origin
    requests = [key for key in directive.attributes if key in _OF_REQUESTS]
    if requests:
        remedy = "save its rows in a file, and import that"
        context.lose(
            "nemo-import", f"an import with {requests[0]} is not supported", origin, remedy
        )
        return None
    try:
        if directive.format == "sparql" and directive.is_import:
            return _from_endpoint(directive, predicate)
        codec = _codec(directive, predicate.arity if predicate else 1)
        file = _file(directive, codec)
        compression = directive.get("compression", str, "a string")
        if compression not in (None, "gzip", "none"):
            raise ValueError('compression must be "gzip" or "none"')
    except ValueError as error:
        context.error("nemo-directive", str(error), origin)
        return None
    if predicate is None:
        message = f"nothing tells how many arguments {directive.name} has"
        context.error("nemo-directive", message, origin, "give it a format, or use it in a rule")
        return None
    if directive.is_import:
        return Input(predicate, file, codec, origin)
    return Output(predicate, _UNSAFE.sub("_", file), codec, compression == "gzip", origin)


def _from_endpoint(directive: Directive, predicate: Predicate | None) -> Input | None:
    for key in directive.attributes.keys() - {"endpoint", "query"}:
        raise ValueError(f"sparql has no attribute {key}, but only endpoint and query")
    endpoint = directive.get("endpoint", Iri, "an IRI")
    query = directive.get("query", str, "a string") or _ALL_TRIPLES
    if endpoint is None:
        raise ValueError("sparql needs an endpoint")
    if predicate is None:  # no rule asks for it
        return None
    return Input(predicate, endpoint.text, Sparql(query), directive.origin)


def _file(directive: Directive, codec: Codec) -> str:
    match directive.attributes.get("resource"):
        case (str() | Iri() | Symbol() as resource,):
            return lexical(resource)
        case None if isinstance(codec, Rdf):
            return directive.name + RDF_SYNTAXES[codec.syntax].suffix
        case None:
            return f"{directive.name}.{format_name(codec)}"
    raise ValueError("resource must be a string or an IRI")


def format_name(codec: object) -> str:
    if isinstance(codec, Dsv):
        return next((name for name, mark in DELIMITERS.items() if mark == codec.delimiter), "dsv")
    return codec.syntax if isinstance(codec, Rdf) else "json"


def _codec(directive: Directive, arity: int) -> Codec:
    format = directive.format
    if format not in _ATTRIBUTES or (format == "json" and not directive.is_import):
        known = ", ".join(name for name in _ATTRIBUTES if directive.is_import or name != "json")
        raise ValueError(f"the format must be one of {known}, not {format}")
    keys = (*_COMMON, *_ATTRIBUTES[format])
    for key in directive.attributes.keys() - keys:
        raise ValueError(f"{format} has no attribute {key}, but only {', '.join(keys)}")
    if format == "json":
        return Json()
    limit = directive.get("limit", int, "a number")
    if limit is not None and limit < 0:
        raise ValueError("limit cannot be negative")
    return _dsv(directive, arity, limit) if format in DELIMITERS else _rdf(directive, limit)


def _dsv(directive: Directive, arity: int, limit: int | None) -> Dsv:
    types = directive.types or ("any",) * max(arity, 1)
    for kind in set(types) - CELLS.keys():
        raise ValueError(f"a column must be one of {', '.join(CELLS)}, not {kind}")
    delimiter = DELIMITERS[directive.format] or directive.get("delimiter", str, "a string") or ""
    if len(delimiter.encode()) != 1 or delimiter in '"\n':
        raise ValueError("dsv needs a delimiter of one character")
    return Dsv(
        tuple(CELLS[kind] for kind in types),
        delimiter,
        is_quoted=directive.flag("quoting", True) or not directive.is_import,
        has_header=directive.flag("ignore_headers", False),
        limit=limit or None,
        types=directive.types,
    )


def _rdf(directive: Directive, limit: int | None) -> Rdf:
    if (syntax := directive.rdf_syntax) is None:
        raise ValueError(f"the resource's name tells none of {', '.join(RDF_SYNTAXES)}")
    width = RDF_SYNTAXES[syntax].width
    types = directive.types or ("any",) * width
    needed = len(types) if directive.is_import else types.count("any")
    if needed != width or not set(types) <= {"any", SKIP}:
        raise ValueError(f"the format of {syntax} is any or skip for each of {width} columns")
    base: Term | None = directive.get("base", Iri, "an IRI")
    return Rdf(syntax, types, None if base is None else lexical(base), limit)
