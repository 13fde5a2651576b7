"""Getting a file over HTTP. Whether that is allowed is for the caller to settle."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import quote, urldefrag, urljoin, urlsplit

from sweethub.jobs.context import Context
from sweethub.model import Origin

_SECONDS = 60
_IN_A_URI = "!#$%&'()*+,/:;=?@[]"  # besides what `quote` always leaves alone
_LINK = re.compile(r"<([^<>]*)>([^<]*)")
_LINK_PARAMETER = re.compile(r'(\w+)\s*=\s*"?([^";,]*)')


class Content(NamedTuple):
    """A file's bytes, and what a server said about them."""

    data: bytes
    location: str  # after any redirects, since that is the file's base (RFC 3986, 5.1.3)
    media_type: str = ""
    charset: str = ""


def percent_encoded(iri: str) -> str:
    """An IRI in the letters of a URI (RFC 3987, 3.1). What is encoded already stays."""
    return quote(iri, safe=_IN_A_URI, errors="surrogatepass")


def download(url: str, wanted: Sequence[str], origin: Origin | None, context: Context) -> Content:
    """Ask for one of these media types. It stops reading once the file is over the size limit."""
    content, links = _get(url, wanted, origin, context)
    if content.media_type == "text/html" and (alternate := _alternate(links, wanted)):
        content, _ = _get(urljoin(content.location, alternate), wanted, origin, context)
    return content


def _alternate(links: str, wanted: Sequence[str]) -> str | None:
    """A site that cannot negotiate names the data in a Link header of its page."""
    for target, rest in _LINK.findall(links):
        parameters = dict(_LINK_PARAMETER.findall(rest.lower()))
        if "alternate" in parameters.get("rel", "").split() and parameters.get("type") in wanted:
            return str(target)
    return None


def _get(
    url: str, wanted: Sequence[str], origin: Origin | None, context: Context
) -> tuple[Content, str]:
    from http.client import HTTPException
    from urllib.request import Request

    uri, limit, data = _as_uri(url), context.settings.limits.file_size, bytearray()
    headers = {"Accept": ", ".join([*wanted, "*/*;q=0.1"]), "User-Agent": "sweethub"}
    seconds = context.seconds_left() or _SECONDS
    try:
        with _opener().open(Request(uri, headers=headers), timeout=seconds) as reply:
            while len(data) <= limit and (part := reply.read1()):
                data += part
                context.check_time(origin)
            if reply.length and len(data) <= limit:
                raise ValueError("the reply ended early")
    except (HTTPException, TimeoutError) as error:
        context.check_time(origin)
        raise ValueError(str(error) or "the reply is broken") from None
    location = urldefrag(url if reply.url == uri else reply.url).url
    said = reply.headers
    content = Content(bytes(data), location, said.get_content_type(), said.get_content_charset(""))
    return content, ",".join(said.get_all("Link", []))


def _as_uri(url: str) -> str:
    host = urlsplit(url).netloc
    if not host.isascii():
        url = url.replace(host, host.encode("idna").decode(), 1)
    return percent_encoded(url)


def _opener() -> Any:
    """Unlike the standard one it knows only HTTP, so a server cannot lead it to a local file."""
    from urllib import request

    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler(),
        request.HTTPHandler(),
        request.HTTPSHandler(),
        request.HTTPRedirectHandler(),
        request.HTTPErrorProcessor(),
        request.HTTPDefaultErrorHandler(),
        request.UnknownHandler(),
    ):
        opener.add_handler(handler)
    return opener
