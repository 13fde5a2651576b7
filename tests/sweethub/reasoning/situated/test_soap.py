"""A web service gets the values that a rule gives, and its reply is understood or refused."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from lxml import etree

import sweethub
from tests.support import require
from tests.sweethub.reasoning.situated.test_effectors import REPLY, WSDL


@pytest.fixture
def service(folder):
    """Runs rules against a server on loopback, whose messages have the given parts."""
    require(find_spec("zeep"), "the extra soap is not installed")
    state = SimpleNamespace(sent=[], reply="")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = etree.fromstring(self.rfile.read(int(self.headers["Content-Length"])))
            state.sent.append(request.findtext(".//order"))
            self.send_response(200)
            self.end_headers()
            reply = f'<t:shipResponse xmlns:t="urn:shop">{state.reply}</t:shipResponse>'
            self.wfile.write(REPLY.format(reply).encode())

        def log_message(self, *_):
            pass

    def run(rules, takes="string", gives=(), reply=""):
        parts = "".join(f'<part name="f{n}" type="xs:{kind}"/>' for n, kind in enumerate(gives))
        wsdl = WSDL.format(f"http://127.0.0.1:{httpd.server_port}/")
        wsdl = wsdl.replace('name="order" type="xs:string"', f'name="order" type="xs:{takes}"')
        wsdl = wsdl.replace('<message name="Out"/>', f'<message name="Out">{parts}</message>')
        folder({"shop.wsdl": wsdl, "p.swsl": rules})
        state.reply = reply
        return sweethub.run("p.swsl", allow_network=True, derived=True)

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        state.run = run
        yield state
        httpd.shutdown()


EFFECTOR = 'effector go/2 by wsproc("shop.wsdl",ship). go({},1).'
TEST = 'sensor s(bound,bound) by wsproc("shop.wsdl",ship). yes :- s(a,1).'
PAIR = 'sensor s(bound,bound,free,free) by wsproc("shop.wsdl",ship). got(?A,?B) :- s(a,1,?A,?B).'


@pytest.mark.parametrize(
    ("kind", "value", "sent"),
    [
        ("duration", "_duration(1,0,2,0,0,0)", "P1Y2D"),
        ("string", '"thé"@fr', "thé"),
        ("boolean", "'false'", "false"),
        ("date", "_date(2026,3,1)", "2026-03-01"),
        ("decimal", "2.5", "2.5"),
    ],
)
def test_a_value_is_sent_in_its_own_text(kind, value, sent, service):
    service.run(EFFECTOR.format(value), kind).act()
    assert service.sent == [sent]


@pytest.mark.parametrize(("kind", "value"), [("boolean", "no"), ("int", "2.5"), ("string", "f(a)")])
def test_a_value_of_another_type_is_not_sent(kind, value, service):
    with pytest.raises(sweethub.EngineError, match="no value for the parameter order"):
        service.run(EFFECTOR.format(value), kind).act()
    assert not service.sent


def test_the_fields_of_a_reply_are_the_free_arguments(service):
    found = service.run(PAIR, gives=["int", "boolean"], reply="<f0>7</f0><f1>false</f1>")
    (fact,) = found.true
    assert fact.args[0] == 7
    assert "false" in str(fact.args[1])


@pytest.mark.parametrize(("text", "count"), [("true", 1), ("0", 0)])
def test_a_boolean_reply_decides_a_test(text, count, service):
    assert service.run(TEST, gives=["boolean"], reply=f"<f0>{text}</f0>").count() == count


@pytest.mark.parametrize(
    ("rules", "gives", "reply"),
    [
        (TEST, ["boolean", "boolean"], "<f0>true</f0><f1>false</f1>"),
        (TEST, [], ""),
        (TEST, ["boolean"], ""),
        (TEST, ["boolean"], "<f0>maybe</f0>"),
        (TEST, ["string"], "<f0>false</f0>"),
        (PAIR, ["int", "int"], "<f0>7</f0><f1>seven</f1>"),
        (PAIR, ["int"], "<f0>7</f0>"),
    ],
)
def test_any_other_reply_is_an_error(rules, gives, reply, service):
    with pytest.raises(sweethub.EngineError, match="sensor-failed"):
        service.run(rules, gives=gives, reply=reply)
