"""Looking up an IRI in XML catalogs, by section 7.2 of OASIS XML Catalogs 1.1."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urljoin

from .network import percent_encoded

if TYPE_CHECKING:
    from .xml_input import Element

_NAMESPACE = "{urn:oasis:names:tc:entity:xmlns:xml:catalog}"
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
# For each kind of entry: the attribute that is matched, and the one that says where to go.
_ATTRIBUTES = {
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": (None, "catalog"),
}


class _Entry(NamedTuple):
    kind: str
    key: str
    target: str  # an absolute URL


def look_up(iri: str, catalogs: Iterable[str], read: Callable[[str], Element | None]) -> str | None:
    """The URL that the catalogs at these locations give for an IRI.

    ``read`` gives a catalog's root element, or None for one that is to be passed over.
    """
    uri, pending, seen = percent_encoded(iri), list(catalogs), set()
    while pending:
        location = pending.pop(0)
        root = None if location in seen else read(location)
        seen.add(location)
        if root is None:
            continue
        entries = [e for e in _entries(root, location) if _may_name(location, e.target)]
        if target := _direct_match(uri, entries):
            return target
        if delegates := _longest_first(entries, "delegateURI", uri.startswith):
            pending = [entry.target for entry in delegates]  # the search never comes back
        else:
            pending[:0] = [entry.target for entry in entries if entry.kind == "nextCatalog"]
    return None


def _direct_match(uri: str, entries: list[_Entry]) -> str | None:
    if exact := _longest_first(entries, "uri", lambda name: name == uri):
        return exact[0].target
    if rewrites := _longest_first(entries, "rewriteURI", uri.startswith):
        return rewrites[0].target + uri.removeprefix(rewrites[0].key)
    suffixes = _longest_first(entries, "uriSuffix", uri.endswith)
    return suffixes[0].target if suffixes else None


def _longest_first(entries: list[_Entry], kind: str, fits: Callable[[str], bool]) -> list[_Entry]:
    found = (entry for entry in entries if entry.kind == kind and fits(entry.key))
    return sorted(found, key=lambda entry: -len(entry.key))


def _entries(element: Element, base: str) -> Iterator[_Entry]:
    """In the document's order. An element of another namespace hides all that it holds."""
    kind = str(element.tag).removeprefix(_NAMESPACE)
    base = _joined(base, element.get(_XML_BASE, ""))
    if kind in ("catalog", "group"):
        for child in element:
            yield from _entries(child, base)
    elif kind in _ATTRIBUTES:
        matched, leading = _ATTRIBUTES[kind]
        key, target = element.get(matched) if matched else "", element.get(leading)
        if key is not None and target is not None:
            yield _Entry(kind, percent_encoded(key), _joined(base, target))


def _joined(base: str, reference: str) -> str:
    return urljoin(base, percent_encoded(reference).replace("[", "%5B").replace("]", "%5D"))


def _may_name(catalog: str, target: str) -> bool:
    """Like any file from the network, a catalog from there may not name local files."""
    return catalog.startswith("file:") or target.lower().startswith(("http:", "https:"))
