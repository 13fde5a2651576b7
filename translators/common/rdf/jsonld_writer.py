"""Writing JSON-LD, with a context that leaves plain JSON wherever it can."""

import json
from collections.abc import Iterator, Sequence
from functools import cache

from sweethub.analysis.graphs import reachable
from sweethub.model import Iri, Term, Typed
from sweethub.model.datatypes import BOOLEAN, STRING
from sweethub.model.vocabulary import RDF_TYPE, is_skolem

from .layout import Layout
from .names import Base, Names
from .terms import RDF_FIRST, RDF_REST, iri_text, is_name, literal_parts
from .triples import Triple

_REFERENCE = "@id"
_LARGEST = 2**53  # JavaScript rounds an integer beyond it
_BOOLEANS = {"true": True, "false": False}
_WIDTH = 100
_one_line = json.JSONEncoder(ensure_ascii=False).encode


def write_jsonld(triples: Sequence[Triple], names: Names) -> Iterator[str]:
    document = _Document(triples, names)
    graph = [_text(node, "    ", 0) for node in document.nodes()]
    context = document.context()
    entries = (_entry(key, value, "    ") for key, value in context.items())
    yield '{\n  "@context": ' + _block("{", list(entries), "}", "  ")
    yield ',\n  "@graph": ' + _block("[", graph, "]", "  ") + "\n}\n"


class _Document:
    def __init__(self, triples: Sequence[Triple], names: Names) -> None:
        self._names, self._layout = names, Layout(triples)
        self._base = Base(self._layout.subjects)
        self._is_relative = False
        self._term, self._identifier = cache(self._vocabulary_term), cache(self._reference)
        self._kinds = _shared_kinds(triples)
        self._coerced: dict[Term, str] = {}
        # A word of the context that is also a scheme would be taken for a prefix in those IRIs.
        iris = {part for triple in triples for part in triple if isinstance(part, Iri)}
        self._schemes = {"http", "urn", *(iri.text.partition(":")[0] for iri in iris)}
        names.give_up(self._schemes)

    def nodes(self) -> Iterator[dict[str, object]]:
        for subject in self._layout.roots():
            is_nameless = self._layout.needs_no_label(subject)
            label = {} if is_nameless else {"@id": self._identifier(subject)}
            yield label | self._description(subject, 0)

    def context(self) -> dict[str, object]:
        """Of what the nodes have used."""
        base = {"@base": self._base.iri} if self._is_relative else {}
        prefixes = {name or "@vocab": iri for name, iri in sorted(self._names.used.items())}
        types = {self._term(link): {"@type": kind} for link, kind in self._coerced.items()}
        return {**base, **prefixes, **types}

    def _vocabulary_term(self, name: Term) -> str:
        """For a key or a type, where the namespace without a prefix is the vocabulary."""
        iri = iri_text(name)
        prefix, local = self._names.split(iri) or ("", iri)
        if prefix:
            return f"{prefix}:{local}"
        return iri if self._names.has_prefix(local) or local in self._schemes else local

    def _reference(self, name: Term) -> str:
        if is_skolem(name):
            return f"_:{self._names.blank_node(name)}"
        iri = iri_text(name)
        if (parts := self._names.split(iri)) and parts[0]:
            return ":".join(parts)
        reference = self._base.reference(iri)
        self._is_relative |= reference != iri
        return reference

    def _description(self, subject: Term, depth: int) -> dict[str, object]:
        described: dict[str, object] = {}
        for predicate, values in self._layout.take(subject).items():
            items: list[object]
            if predicate is RDF_TYPE and all(is_name(v) and not is_skolem(v) for v in values):
                key, items = "@type", list(map(self._term, values))
            else:
                key = self._term(predicate)
                items = [self._value(value, predicate, depth) for value in values]
            described[key] = items[0] if len(items) == 1 else items
        return described

    def _value(self, value: Term, predicate: Term, depth: int) -> object:
        if self._layout.nests(value, depth):
            if (items := self._layout.take_collection(value)) is not None:
                return {"@list": [self._value(item, predicate, depth + 1) for item in items]}
            return self._description(value, depth + 1)
        kind = self._kinds[predicate]
        if kind is not None and predicate not in self._coerced:
            self._coerced[predicate] = kind if isinstance(kind, str) else self._term(kind)
        if is_name(value):
            return {"@id": self._identifier(value)} if kind is None else self._identifier(value)
        if (native := _native(value)) is not None:
            return native
        typed = literal_parts(value)
        if typed.language:
            return {"@value": typed.lexical, "@language": typed.language}
        if kind is not None or typed.datatype is STRING:
            return typed.lexical
        return {"@value": typed.lexical, "@type": self._term(typed.datatype)}


def _native(value: Term) -> int | bool | None:
    """JSON's own number or truth value, where it is read back as this very literal."""
    if isinstance(value, Typed) and value.datatype is BOOLEAN:
        return _BOOLEANS.get(value.lexical)
    return value if isinstance(value, int) and abs(value) < _LARGEST else None


def _kind(value: Term) -> Term | None:
    """What the context would have to say for a bare string to be this value."""
    if is_name(value):
        return _REFERENCE
    typed = literal_parts(value)
    is_bare = typed.language or typed.datatype is STRING or _native(value) is not None
    return None if is_bare else typed.datatype


def _shared_kinds(triples: Sequence[Triple]) -> dict[Term, Term | None]:
    """For each property, the kind that all its values have, and all the items of those."""
    holders: dict[Term, list[Term]] = {}
    for cell, link, value in triples:
        if link is RDF_FIRST or link is RDF_REST:
            holders.setdefault(value, []).append(cell)
    literals = [value for value in holders if not is_name(value)]
    with_literals = set(filter(is_name, reachable(literals, lambda part: holders.get(part, ()))))
    kinds: dict[Term, Term | None] = {}
    for _, predicate, value in triples:
        if value in with_literals:
            kinds[predicate] = None
        elif predicate not in kinds:
            kinds[predicate] = _kind(value)
        elif kinds[predicate] is not None and kinds[predicate] != _kind(value):
            kinds[predicate] = None
    return kinds


def _text(value: object, indent: str, taken: int) -> str:
    """On one line if it fits there, after the indent and so many other characters."""
    line = _one_line(value)
    if not isinstance(value, dict | list) or len(indent) + taken + len(line) < _WIDTH:
        return line
    inner = indent + "  "
    if isinstance(value, list):
        return _block("[", [_text(item, inner, 0) for item in value], "]", indent)
    return _block("{", [_entry(key, item, inner) for key, item in value.items()], "}", indent)


def _entry(key: str, value: object, indent: str) -> str:
    start = _one_line(key) + ": "
    return start + _text(value, indent, len(start))


def _block(left: str, parts: list[str], right: str, indent: str) -> str:
    inside = ",".join(f"\n{indent}  {part}" for part in parts)
    return f"{left}{inside}\n{indent}{right}" if parts else left + right
