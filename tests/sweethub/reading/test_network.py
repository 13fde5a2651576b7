"""Files from a server: redirects, negotiation, and letters beyond ASCII."""

import pytest

import sweethub
from tests.support import conclusions, ignore

IMPORTS = "<urn:o> <http://www.w3.org/2002/07/owl#imports> <{}> ."
PAGE = "<!DOCTYPE html><html><body>About this vocabulary</body></html>"
TRIPLE = "<urn:a> <urn:p> <urn:b> ."
FACT = '_"urn:p"(_"urn:a",_"urn:b")'
CONTEXT = '{"@context": {"p": {"@id": "urn:p", "@type": "@id"}}}'


def true_of(text, format="swsl"):
    return conclusions(sweethub.loads(text, format, allow_network=True, strict=True))[0]


def moved(to, status=302):
    return status, {"Location": to}, ""


def typed(media_type, body, **headers):
    return 200, {"Content-Type": media_type, **headers}, body


def negotiated(media_type, body):
    def page(headers):
        is_wanted = media_type in headers.get("Accept", "")
        return typed(media_type, body) if is_wanted else typed("text/html", PAGE)

    return page


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirected_file_starts_from_where_it_was_found(server, status):
    server.pages = {
        "/latest/a.swsl": moved("/v2/a.swsl", status),
        "/v2/a.swsl": 'include "b.ttl".',
        "/v2/b.ttl": "<urn:a> <urn:p> <c> .",
    }
    found = true_of(f'include "{server.url}/latest/a.swsl".')
    assert found == {f'_"urn:p"(_"urn:a",_"{server.url}/v2/c")'}


def test_two_names_for_one_file_read_it_once(server):
    server.pages = {"/latest": moved("/a.pl"), "/a.pl": "p(X) :- q(X)."}
    kb = sweethub.load(f"{server.url}/latest", f"{server.url}/a.pl", allow_network=True)
    assert sweethub.dumps(kb).strip() == "p(?X) :- q(?X)."


def test_a_redirect_cannot_lead_to_a_local_file(server, folder):
    server.pages = {"/a.swsl": moved((folder({"p.swsl": "p."}) / "p.swsl").as_uri())}
    with pytest.raises(sweethub.InputError, match="unreachable"):
        true_of(f'include "{server.url}/a.swsl".')


@pytest.mark.parametrize("media_type", ["text/turtle", "application/n-triples", "text/n3"])
def test_an_import_asks_for_data(server, media_type):
    server.pages = {"/vocabulary": negotiated(media_type, TRIPLE)}
    assert FACT in true_of(IMPORTS.format(f"{server.url}/vocabulary"), "turtle")


@pytest.mark.parametrize("path", ["negotiated", "linked"])
def test_a_context_is_found_behind_a_page(server, path):
    link = '</style>; rel="preload", </c.jsonld>; rel="alternate"; type="application/ld+json"'
    server.pages = {
        "/negotiated": negotiated("application/ld+json", CONTEXT),
        "/linked": typed("text/html", PAGE, Link=link),
        "/c.jsonld": CONTEXT,
    }
    text = f'{{"@context": "{server.url}/{path}", "@id": "urn:a", "p": "urn:b"}}'
    assert true_of(text, "jsonld") == {FACT}


def test_a_url_with_letters_beyond_ascii_stays_the_base(server):
    server.pages = {"/r%C3%A8gles/a%20b.ttl?v=%C3%A9": "<urn:a> <urn:p> <c> ."}
    found = true_of(f'include "{server.url}/règles/a%20b.ttl?v=é".')
    assert found == {f'_"urn:p"(_"urn:a",_"{server.url}/règles/c")'}


@pytest.mark.parametrize(
    ("stated", "actual"),
    [("ISO-8859-2", "iso-8859-2"), ('"cp1250"', "cp1250"), ("latin1", "utf-16"), ("none", "utf-8")],
)
def test_the_charset_of_a_reply(server, stated, actual):
    server.pages = {"/a.swsl": typed(f"text/plain; charset={stated}", "p('Łódź').".encode(actual))}
    assert true_of(f'include "{server.url}/a.swsl".') == {"p('Łódź')"}


def test_a_catalog_from_the_network_names_no_local_file(server, folder):
    local = (folder({"p.swsl": "p.", "a.swsl": 'include "urn:p".'}) / "p.swsl").as_uri()
    server.pages = {"/c.xml": f'<catalog><uri name="urn:p" uri="{local}"/></catalog>'}
    folder({"catalog-v001.xml": f'<catalog><nextCatalog catalog="{server.url}/c.xml"/></catalog>'})
    for is_allowed in (False, True):
        with pytest.raises(sweethub.InputError, match="cannot read urn:p"):
            sweethub.load("a.swsl", allow_network=is_allowed, on_warning=ignore)
        assert server.asked == ["/c.xml"] * is_allowed
