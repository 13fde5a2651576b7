"""JSON-LD: bringing in the contexts that a document names."""

import json
from typing import Any

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError
from sweethub.reading.decoding import with_plain_spaces
from sweethub.reading.loading import fetch
from sweethub.reading.sources import resolve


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
