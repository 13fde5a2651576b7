"""IRIs and their parts, as RFC 3986 defines them."""

import re

from ..datatypes import ANY_URI
from ..procedures import Function, Mode, Relation, arity
from ..terms import Iri, Row, Term, Typed
from .definitions import function, solutions, text

_PARTS = (
    r"(?s)(?:([^:/?#]+):)?(?://([^/?#]*?)(?::([0-9]{1,9}))?(?=[/?#]|\Z))?"
    r"([^?#]*)(?:\?([^#]*))?(?:#(.*))?"
)


def _reference(term: Term) -> str | None:
    if isinstance(term, Typed) and term.datatype is ANY_URI:
        return term.lexical
    return term.text if isinstance(term, Iri) else text(term)


def _resolve(reference: str, base: str) -> Term | None:
    from urllib.parse import urljoin

    try:
        resolved = urljoin(base, reference)
    except ValueError:
        return None
    return Typed(resolved, ANY_URI) if re.match(r"[^:/?#]+:", resolved) else None


def _split(term: Term) -> list[Row]:
    """The scheme, host, port, path, query and fragment. One that is absent is ""."""
    reference = _reference(term)
    found = None if reference is None else re.fullmatch(_PARTS, reference)
    if found is None:
        return []
    scheme, host, port, *rest = found.groups("")
    return [(scheme, host, int(port) if port else "", *rest)]


def _is_port(term: Term) -> bool:
    return isinstance(term, int) and 0 <= term < 10**9


def _join(*parts: Term) -> Term | None:
    marks = ("{}:", "//{}", ":{}", "{}", "?{}", "#{}")
    if not all(isinstance(p, str) or (n == 2 and _is_port(p)) for n, p in enumerate(parts)):
        return None
    given = (mark.format(part) for mark, part in zip(marks, parts, strict=True) if part != "")
    return Typed("".join(given), ANY_URI)


def _name_start(iri: str) -> int:
    return max(iri.rfind("#"), iri.rfind("/")) + 1


BUILTINS: tuple[Function | Relation, ...] = (
    function("resolveUri", _resolve, _reference, _reference),
    Relation(
        "uriParts",
        arity(7),
        lambda uri, *parts: parts in _split(uri) or _join(*parts) == uri,
        (Mode((0,), lambda *parts: solutions([_join(*parts)])), Mode((1, 2, 3, 4, 5, 6), _split)),
    ),
    function("localName", lambda iri: iri[_name_start(iri) :], _reference),
    function("namespace", lambda iri: iri[: _name_start(iri)], _reference),
    function("withoutFragment", lambda iri: Iri(iri.partition("#")[0]), _reference),
)
