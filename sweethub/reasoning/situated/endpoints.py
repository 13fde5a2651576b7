"""A SPARQL endpoint's answers to a query, as a data source."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode, urlsplit

from sweethub.model import Iri, Row, Symbol, Term, datatypes
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.names import digest
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.vocabulary import SKOLEM, is_skolem

from .data_sources import DataSource, Request
from .sparql_queries import parse_select

_REPLY_SECONDS = 60
_QUOTED_BYTES = 300
# Virtuoso answers 200 when it has left rows out, for their number or for lack of time.
_ROW_LIMIT, _SQL_STATE, _SUCCESS = "X-SPARQL-MaxRows", "X-SQL-State", "00000"


class SparqlSource(DataSource):
    """The rows of a SELECT ``query`` at ``url``. ``headers`` go with each request."""

    def __init__(self, url: str, query: str, *, headers: Mapping[str, str] | None = None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or "@" in parts.netloc:
            message = "an endpoint's URL must be http or https, without a user or password"
            remedy = 'give credentials as headers={"Authorization": ...}'
            raise InputError(Diagnostic("bad-source", message, remedy=remedy))
        self._url = url
        self._select = parse_select(query)
        self._headers = {**(headers or {}), "Accept": "application/sparql-results+json"}

    def _rows(self, request: Request) -> list[Row]:
        request.check_network()
        request.check_columns([f"?{name}" for name in self._select.variables])
        if not all(map(_can_be_asked_for, request.given.values())):
            message = f"{request.name} was asked about a symbol or blank node, which it never holds"
            remedy = "give it an IRI or a literal; toString and toIri make one of a symbol"
            request.context.warn("source-mismatch", message, request.origin, remedy)
            return []
        query = self._select.narrowed(request.given)
        return request.matching((self, query), lambda: self._fetch(query, request))

    def _fetch(self, query: str, request: Request) -> list[Row]:
        reply = self._post(query, request)
        # A blank node's label means nothing outside its reply.
        blanks = f"{SKOLEM}s{digest(self._url + query, 12)}_"
        labels: dict[str, Iri] = {}

        def term(cell: Mapping[str, Any] | None) -> Term:
            if cell is not None and cell["type"] == "bnode":
                return labels.setdefault(cell["value"], Iri(f"{blanks}b{len(labels)}"))
            return EMPTY_CELL if cell is None else _term(cell)

        try:
            solutions = json.loads(reply)["results"]["bindings"]
            request.check_count(len(solutions))
            return [
                tuple([term(s.get(name)) for name in self._select.variables]) for s in solutions
            ]
        except (ValueError, KeyError, TypeError, AttributeError):
            raise request.failed("the reply is not a SPARQL result in JSON") from None

    def _post(self, query: str, request: Request) -> bytes:
        import urllib.request as http
        from http.client import HTTPException

        context = request.context
        context.check_time(request.origin)
        # No handler for redirects: one would drop the query, and take the headers elsewhere.
        opener = http.OpenerDirector()
        for handler in (http.ProxyHandler(), http.HTTPHandler(), http.HTTPSHandler()):
            opener.add_handler(handler)
        post = http.Request(self._url, urlencode({"query": query}).encode(), self._headers)
        try:
            with opener.open(post, timeout=context.seconds_left() or _REPLY_SECONDS) as reply:
                return _content(reply, request)
        except (OSError, HTTPException, ValueError) as error:
            context.check_time(request.origin)
            raise request.failed(str(getattr(error, "reason", error))) from error


def _content(reply: Any, request: Request) -> bytes:
    if reply.status != 200:
        said = reply.headers.get("Location") or reply.read1(_QUOTED_BYTES).decode(errors="replace")
        raise request.failed(f"the endpoint answered {reply.status} {_one_line(said)}".rstrip())
    if _ROW_LIMIT in reply.headers:
        raise request.failed("the endpoint cut its answer short")
    if (state := reply.headers.get(_SQL_STATE, _SUCCESS)) != _SUCCESS:
        said = _one_line(f"{state} {reply.headers.get('X-SQL-Message', '')}")
        raise request.failed(f"the endpoint cut its answer short: {said}")
    content = bytearray()
    while part := reply.read1():
        content += part
        request.context.check_time(request.origin)
        if len(content) > request.context.settings.limits.file_size:
            what = f"the reply of {request.name} is too large"
            raise request.context.over_limit("file_size", request.origin, what)
    return bytes(content)


def _one_line(said: str) -> str:
    return "".join(filter(str.isprintable, " ".join(said.split())))[:_QUOTED_BYTES]


def _can_be_asked_for(term: Term) -> bool:
    return term is EMPTY_CELL or not (isinstance(term, Symbol) or is_skolem(term))


def _term(cell: Mapping[str, Any]) -> Term:
    value = cell["value"]
    if not isinstance(value, str):
        raise TypeError(value)
    if cell["type"] == "uri":
        return Iri(value)
    datatype = Iri(cell.get("datatype", datatypes.STRING.text))
    return datatypes.literal(value, datatype, cell.get("xml:lang", ""))
