"""Against a real Oxigraph server and a misbehaving one, both started here on loopback."""

import shutil
import socket
import subprocess
import sysconfig
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs
from urllib.request import Request, urlopen

import pytest
import rdflib
from pyoxigraph import Literal

import sweethub
from sweethub import (
    EngineError,
    Facts,
    InputError,
    KnowledgeBase,
    LimitError,
    Predicate,
    SparqlSource,
    Symbol,
)
from tests.strategies import AWKWARD
from tests.support import answers, cli, require

TEXTS = [*AWKWARD, '" } DROP ALL #', "\\u0022 }", "\\u0041", '"""', "> . ?s ?p ?o"]
PREFIX = "PREFIX : <http://e.org/>\n"
DATA = """
@prefix : <http://e.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:ann :age "030"^^xsd:int ; :name "Ann"@en ; :knows :bob, [] ; :born "1994-02-01"^^xsd:date .
:bob :age 30.5 ; :member true .
:cy :age 3.0e1 .
:other { :dee :age 7 }
""" + "".join(f":note{n} :text {Literal(text)} .\n" for n, text in enumerate(TEXTS))
EMPTY = b'{"head": {"vars": ["a"]}, "results": {"bindings": []}}'


@pytest.fixture(scope="module")
def endpoint():
    # It lies beside this Python, in an environment that need not be activated.
    oxigraph = shutil.which("oxigraph", path=sysconfig.get_path("scripts")) or shutil.which(
        "oxigraph"
    )
    require(oxigraph, "oxigraph is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    command = [oxigraph, "serve", "--bind", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "Listening" in process.stderr.readline()
            upload = {"Content-Type": "application/trig"}
            urlopen(Request(f"http://{address}/store", DATA.encode(), upload), timeout=60).close()
            yield f"http://{address}/query"
        finally:
            process.terminate()


@pytest.fixture
def mock():
    """It records each query in ``asked``, and calls ``reply`` with the handler."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            form = self.rfile.read(int(self.headers["Content-Length"])).decode()
            httpd.asked.append((parse_qs(form)["query"][0], self.headers))
            with suppress(OSError):
                httpd.reply(self)

        def send(self, status, body, **headers):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name.replace("_", "-"), value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.asked, httpd.reply = [], lambda handler: handler.send(200, EMPTY)
        httpd.url = f"http://127.0.0.1:{httpd.server_port}"
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


def sensed(url, query, modes, goal, rules="", **options):
    kb = f'prefix e = "http://e.org/". sensor p({modes}) by source. {rules}'
    procedures = {"source": SparqlSource(url, PREFIX + query)}
    return answers(kb, goal, procedures=procedures, **{"allow_network": True, **options})[0]


def ask(mock, **options):
    return sensed(mock.url, "SELECT ?a { ?a ?b ?c }", "bound", "naf p(e#x)", **options)


def test_a_query_as_facts(endpoint):
    source = SparqlSource(endpoint, PREFIX + "SELECT ?a ?n { ?s :age ?a OPTIONAL { ?s :name ?n } }")
    found = sweethub.run({"p": source}, allow_network=True).true
    assert set(map(str, found)) == {'p(30,"Ann"@en)', "p(30.5,'')", "p(30.0e0,'')"}


def test_a_query_as_a_sensor(endpoint, backend):
    rules = "v(e#ann). v(e#bob). v(e#eve). young(?P) :- v(?P) and p(?P,?A) and ?A =< 30."
    query = "SELECT ?who ?age WHERE { ?who :age ?age }"
    found = sensed(endpoint, query, "bound,free", "young(?P)", rules, backend=backend)
    assert found == {'_"http://e.org/ann"'}


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s ?o WHERE { ?s ?p ?o FILTER(!isBlank(?o)) }",
        "select distinct $s ?o { ?s :age [] OPTIONAL { ?s :name ?o } } # { select",
        "SELECT ?s ?o { ?s :age ?o } ORDER BY ?s LIMIT 1",
        "# SELECT ?x\nSELECT ?s (COUNT(?x) AS ?o) { ?s :knows ?x } GROUP BY ?s",
        "SELECT ?s ?o FROM :other WHERE { ?s :age ?o }",
        'SELECT ?s (IF(?a<31 && ?a>1, ") {", "") AS ?o) { ?s :age ?a } VALUES ?s { :ann }',
    ],
)
def test_it_does_not_matter_which_arguments_are_bound(endpoint, query):
    values = (
        'e#ann e#bob e#dee 2 7 30 30.5 3.0e1 "Ann"@en "Ann" \'\' _date(1994,2,1) _boolean(true)'
    )
    rules = " ".join(f"v({value})." for value in [*values.split(), '") {"', '_"a> b"'])
    for modes, goal in [("bound,free", "v(?S) and p(?S,?O)"), ("free,bound", "v(?O) and p(?S,?O)")]:
        listed = sensed(endpoint, query, "free,free", goal, rules)
        assert listed and sensed(endpoint, query, modes, goal, rules) == listed


def test_hostile_text_stays_a_value(endpoint):
    texts = KnowledgeBase((Facts(Predicate(Symbol("v"), 1), tuple((text,) for text in TEXTS)),))
    found = sweethub.query(
        [sweethub.loads("sensor p(bound,free) by notes."), texts],
        "v(?T) and p(?T,?N)",
        procedures={"notes": SparqlSource(endpoint, PREFIX + "SELECT ?t ?n { ?n :text ?t }")},
        allow_network=True,
    )
    notes = {(a["N"].text, a["T"]) for a in found}
    assert notes == {(f"http://e.org/note{n}", text) for n, text in enumerate(TEXTS)}


def test_blank_nodes_and_symbols_cannot_be_asked_about(endpoint):
    warnings = []
    goal = "p(e#ann,?X) and p(?X,?_Y) or p(ann,?X)"
    query = "SELECT ?a ?b { ?a :knows ?b }"
    assert not sensed(endpoint, query, "bound,free", goal, on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["source-mismatch"]


def test_from_the_command_line(endpoint, folder):
    query = PREFIX + "SELECT ?a { :bob :age ?a }"
    host = f"import sweethub\nages = sweethub.SparqlSource({endpoint!r}, {query!r})"
    folder({"host.py": host, "kb.swsl": "sensor age(free) by ages."})
    assert (
        cli("run", "kb.swsl", "--procedures", "host.py", "--allow-network").stdout == "age(30.5).\n"
    )


def test_the_endpoint_judges_the_query(endpoint):
    with pytest.raises(EngineError, match="answered 400"):
        sensed(endpoint, "SELECT ?a { nonsense }", "free", "p(?A)")


def test_nothing_is_sent_while_the_network_is_off(mock):
    with pytest.raises(InputError, match="--allow-network"):
        ask(mock, allow_network=False)
    assert mock.asked == []


def test_bound_values_reach_the_endpoint(mock):
    assert ask(mock) == {""}
    assert "VALUES ?a { <http://e.org/x> }" in mock.asked[0][0]


@pytest.mark.parametrize(("value", "rows"), [('"a"', {"1", "2"}), ("_boolean(true)", {"3"})])
def test_a_lookup_finds_what_a_store_like_virtuoso_lists(mock, value, rows):
    """rdflib also tells "a" from "a"^^xsd:string. The mock adds that ``true`` is the number 1."""
    data = f"""PREFIX xsd: <{rdflib.XSD}>
        [] <urn:n> 1; <urn:v> "a". [] <urn:n> 2; <urn:v> "a"^^xsd:string.
        [] <urn:n> 3; <urn:v> true. [] <urn:n> 4; <urn:v> false."""
    graph = rdflib.Graph().parse(data=data, format="turtle")

    def reply(handler):
        result = graph.query(mock.asked[-1][0].replace("true", "1"))
        handler.send(200, result.serialize(format="json"))

    mock.reply = reply
    query = "SELECT ?v ?n { ?s <urn:v> ?v; <urn:n> ?n }"
    for modes in ("free,free", "bound,free"):
        assert sensed(mock.url, query, modes, f"p({value},?N)") == rows


@pytest.mark.parametrize(
    ("value", "sent"), [("1", "FILTER(?a >= 1 && ?a <= 1)"), ('"a"@en', 'FILTER(STR(?a) = "a")')]
)
def test_no_literal_is_sent_in_a_form_that_virtuoso_would_echo(mock, value, sent):
    sensed(mock.url, "SELECT ?a { ?b ?c ?a } LIMIT 9", "bound", f"p({value})")
    assert sent in mock.asked[0][0]


def test_headers_reach_the_endpoint(mock):
    source = SparqlSource(mock.url, "SELECT ?a {}", headers={"Authorization": "Bearer test"})
    sweethub.load({"p": source}, allow_network=True)
    assert mock.asked[0][1]["Authorization"] == "Bearer test"


@pytest.mark.parametrize(
    ("status", "body", "headers", "words"),
    [
        (500, b"out of\ndisk", {}, "500 out of disk"),
        (302, b"", {"Location": "/moved"}, "302 /moved"),
        (200, b"", {}, "not a SPARQL result"),
        (200, b"<html>", {}, "not a SPARQL result"),
        (200, EMPTY[:-3], {}, "not a SPARQL result"),
        (200, b'{"results": {"bindings": [{"a": {"type": "uri", "value": 1}}]}}', {}, "not a"),
        (200, EMPTY, {"X_SPARQL_MaxRows": "10000"}, "cut its answer short"),
        (200, EMPTY, {"X_SQL_State": "S1TAT", "X_SQL_Message": "RC..."}, "short: S1TAT RC"),
    ],
)
def test_a_failure_is_never_taken_for_no(mock, status, body, headers, words):
    mock.reply = lambda handler: handler.send(status, body, **headers)
    with pytest.raises(EngineError, match=words):
        ask(mock)
    assert len(mock.asked) == 1


def test_a_closed_connection_is_a_failure(mock):
    mock.reply = lambda handler: None
    with pytest.raises(EngineError, match="closed connection"):
        ask(mock)


def silent(handler):
    handler.rfile.read(1)


def dripping(handler):
    handler.send(200, b"")
    while True:
        handler.wfile.write(b" ")
        time.sleep(0.02)


@pytest.mark.parametrize("reply", [silent, dripping])
def test_a_slow_reply_meets_the_timeout(mock, reply):
    mock.reply = reply
    with pytest.raises(LimitError, match="time limit"):
        ask(mock, timeout=0.4)


def test_a_large_reply_meets_the_size_limit(mock):
    with pytest.raises(LimitError, match="too large"):
        ask(mock, limits={"file_size": 10})


@pytest.mark.parametrize("query", ["SELECT * { ?s ?p ?o }", "ASK { SELECT ?a {} }", "DROP ALL", ""])
def test_only_a_select_with_variables_is_a_source(mock, query):
    with pytest.raises(InputError, match="must be a SELECT"):
        SparqlSource(mock.url, query)


def test_a_password_is_refused_and_not_shown(mock):
    with pytest.raises(InputError) as refusal:
        SparqlSource(mock.url.replace("//", "//me:secret@"), "SELECT ?a {}")
    assert "secret" not in str(refusal.value)
