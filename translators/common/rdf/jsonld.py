"""JSON-LD: bringing in the contexts that a document names, and writing one."""

import json
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source, Term
from sweethub.model.datatypes import STRING
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.vocabulary import RDF_TYPE, is_skolem
from sweethub.reading.decoding import with_plain_spaces
from sweethub.reading.loading import fetch
from sweethub.reading.sources import resolve

from .layout import Layout
from .names import Names
from .terms import iri_text, is_name, literal_parts
from .triples import Triple


def with_contexts(source: Source, prefixes: dict[str, str], context: Context) -> str:
    """The document with each context that it names written in place. Its prefixes are noted."""
    inliner = _Inliner(context)
    document = inliner.visit(_load(source, context), source, 0, ())
    for part in _as_list(document.get("@context", [])) if isinstance(document, dict) else ():
        for name, iri in part.items() if isinstance(part, dict) else ():
            if isinstance(iri, str) and iri.endswith(("#", "/")) and name != "@base":
                prefixes["" if name == "@vocab" else name] = iri
    # The parser can tell the lines of triples only in the text as it was written.
    return json.dumps(document) if inliner.fetched else _plain(source)


def _plain(source: Source) -> str:
    return with_plain_spaces(source.text, r'"(?>[^"\\]|\\.)*+"?')


def _load(source: Source, context: Context) -> Any:
    try:
        return json.loads(_plain(source))
    except json.JSONDecodeError as error:
        origin = Origin(source, error.lineno, error.colno)
        raise InputError(Diagnostic("json-syntax", f"not JSON: {error.msg}", origin)) from None
    except ValueError as error:
        raise InputError(Diagnostic("json-syntax", str(error), Origin(source))) from None
    except RecursionError:
        raise context.over_limit("nesting", Origin(source), "JSON nests too deeply") from None


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class _Inliner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.fetched: dict[str, list[Any]] = {}

    def visit(self, value: Any, source: Source, depth: int, chain: tuple[str, ...]) -> Any:
        if depth > self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", Origin(source), "JSON nests too deeply")
        if isinstance(value, list):
            return [self.visit(item, source, depth + 1, chain) for item in value]
        if not isinstance(value, dict) or "@value" in value:
            return value
        value = {key: self.visit(item, source, depth + 1, chain) for key, item in value.items()}
        if value.get("@context") is not None:
            parts = _as_list(value["@context"])
            value["@context"] = [c for part in parts for c in self._resolve(part, source, chain)]
        return value

    def _resolve(self, part: Any, source: Source, chain: tuple[str, ...]) -> list[Any]:
        if isinstance(part, dict) and isinstance(part.get("@import"), str):
            imported = self._resolve(part.pop("@import"), source, chain)
            return [{k: v for c in [*imported, part] if isinstance(c, dict) for k, v in c.items()}]
        if not isinstance(part, str):
            return [part]
        url = resolve(part, source.location, self._context)
        origin = source.origin_at(max(0, source.text.find(part)))
        if len(chain) > self._context.settings.limits.include_depth:
            raise self._context.over_limit("include_depth", origin, "contexts name each other")
        if url not in self.fetched:
            named = fetch(part, origin, self._context, "jsonld")
            document = self.visit(_load(named, self._context), named, 0, (*chain, url))
            if not isinstance(document, dict) or "@context" not in document:
                raise InputError(Diagnostic("jsonld-context", f"{part} has no @context", origin))
            self.fetched[url] = _as_list(document["@context"])
        return self.fetched[url]


def write_jsonld(triples: Iterable[Triple], names: Names) -> Iterator[str]:
    layout = Layout(triples)

    @cache
    def compact(name: Term) -> str:
        iri = iri_text(name)
        parts = names.split(iri)
        return f"{parts[0]}:{parts[1]}" if parts and parts[0] else iri

    def identifier(name: Term) -> str:
        return f"_:{names.blank_node(name)}" if is_skolem(name) else compact(name)

    def node(value: Term, depth: int) -> object:
        if layout.nests(value, depth):
            if (items := layout.take_collection(value)) is not None:
                return {"@list": [node(item, depth + 1) for item in items]}
            return description(value, depth + 1)
        if is_name(value):
            return {"@id": identifier(value)}
        typed = literal_parts(value)
        if typed.language:
            return {"@value": typed.lexical, "@language": typed.language}
        if typed.datatype is STRING:
            return typed.lexical
        return {"@value": typed.lexical, "@type": compact(typed.datatype)}

    def description(subject: Term, depth: int) -> dict[str, object]:
        described: dict[str, object] = {}
        for predicate, values in layout.take(subject).items():
            items: list[object]
            if predicate is RDF_TYPE and all(is_name(v) and not is_skolem(v) for v in values):
                key, items = "@type", list(map(compact, values))
            else:
                key, items = compact(predicate), [node(value, depth) for value in values]
            described[key] = items[0] if len(items) == 1 else items
        return described

    graph = []
    for subject in layout.roots():
        label = {} if layout.needs_no_label(subject) else {"@id": identifier(subject)}
        graph.append(json.dumps(label | description(subject, 0), ensure_ascii=False))
    terms = {name: iri for name, iri in sorted(names.used.items()) if name}
    yield '{\n  "@context": ' + json.dumps(terms, indent=2).replace("\n", "\n  ")
    yield ',\n  "@graph": [\n    ' + ",\n    ".join(graph) + "\n  ]\n}\n"
