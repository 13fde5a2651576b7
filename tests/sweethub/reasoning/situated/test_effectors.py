import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.util import find_spec

import pytest
from lxml import etree

import sweethub
from tests.support import cli, conclusions, ignore, require

POLICY = """
effector ship/2 by send. effector neg ship/2 by cancel.
order(o1,2). order(o2,5). order(o3,1). blocked(o3).
{paid} ship(?O,?N) :- order(?O,?N) and naf doubtful(?O).
{again} ship(?O,?N) :- order(?O,?N) and ?N = 2.
{fraud} neg ship(?O,?N) :- order(?O,?N) and blocked(?O).
overrides(fraud,paid).
doubtful(o2) :- naf doubtful(o2).
"""
HOST = """
from os import system

def send(order, count):
    with open("log", "a") as log:
        print(order, count, file=log)

def cancel(order, count):
    raise ConnectionError("the warehouse is down")
"""


def test_actions_are_for_true_conclusions_only_and_each_runs_once(backend):
    calls = []
    procedures = {
        name: lambda *args, name=name: calls.append((name, *map(str, args)))
        for name in ("send", "cancel")
    }
    result = sweethub.run(
        sweethub.loads(POLICY), show="order", backend=backend, procedures=procedures
    )
    assert list(map(str, result.actions)) == ["send for ship(o1,2)", "cancel for neg ship(o3,1)"]
    assert calls == []
    result.act()
    result.act()
    assert calls == [("send", "o1", "2"), ("cancel", "o3", "1")]


def test_run_lists_actions_and_needs_no_procedure_for_that(folder):
    folder({"p.swsl": POLICY})
    printed = cli("run", "p.swsl").stdout
    assert "// action: send for ship(o1,2)\n" in printed
    assert conclusions(printed)[0] == conclusions(POLICY)[0]
    listed = json.loads(cli("run", "p.swsl", "--format", "json").stdout)["actions"]
    assert listed[0] == {"procedure": "send", "literal": "ship(o1,2)"}


def test_a_failed_action_is_reported_and_the_others_still_run(folder):
    home = folder({"p.swsl": POLICY, "host.py": HOST})
    assert cli("run", "p.swsl", "--procedures", "host.py").exit_code == 0
    assert not (home / "log").exists()
    result = cli("run", "p.swsl", "--procedures", "host.py", "--act")
    assert result.exit_code == 4
    assert "cancel for neg ship(o3,1) failed: ConnectionError" in result.stderr
    assert (home / "log").read_text() == "o1 2\n"


def test_nothing_is_done_if_a_procedure_is_missing_or_merely_imported(folder):
    home = folder({"p.swsl": POLICY + 'effector run/1 by system. run("true").', "host.py": HOST})
    result = cli("run", "p.swsl", "--procedures", "host.py", "--act")
    assert result.exit_code == 2
    assert "no procedure system" in result.stderr
    assert not (home / "log").exists()


def test_no_action_rests_on_one_stable_model_among_several():
    kb = sweethub.loads("effector a/0 by go. a :- naf b. b :- naf a.")
    assert sweethub.run(kb, semantics="brave", on_warning=ignore).actions == ()


WSDL = """<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:shop"
  xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
  targetNamespace="urn:shop">
<message name="In"><part name="order" type="xs:string"/><part name="count" type="xs:int"/></message>
<message name="Out"/>
<portType name="P"><operation name="ship"><input message="t:In"/><output message="t:Out"/>
</operation></portType>
<binding name="B" type="t:P">
<soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
<operation name="ship"><soap:operation soapAction="ship"/>
<input><soap:body use="literal" namespace="urn:shop"/></input>
<output><soap:body use="literal" namespace="urn:shop"/></output></operation></binding>
<service name="Shop"><port name="Main" binding="t:B"><soap:address location="{}"/></port></service>
</definitions>"""
REPLY = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{}</s:Body></s:Envelope>'
FAULT = "<s:Fault><faultcode>s:Server</faultcode><faultstring>out of stock</faultstring></s:Fault>"


@pytest.fixture
def shop(folder):
    """A SOAP server on loopback. It records its orders, and refuses nine of a kind."""
    require(find_spec("zeep"), "the extra soap is not installed")
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = etree.fromstring(self.rfile.read(int(self.headers["Content-Length"])))
            received.append((request.findtext(".//order"), request.findtext(".//count")))
            refused = received[-1][1] == "9"
            self.send_response(500 if refused else 200)
            self.end_headers()
            answer = FAULT if refused else '<shipResponse xmlns="urn:shop"/>'
            self.wfile.write(REPLY.format(answer).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        folder({"shop.wsdl": WSDL.format(f"http://127.0.0.1:{httpd.server_port}/")})
        yield received
        httpd.shutdown()


def test_a_wsdl_operation_as_an_effector(shop, folder):
    folder({"p.swsl": """effector go/2 by wsproc("shop.wsdl",ship). go('<o&1>',2). go(o2,9)."""})
    assert cli("run", "p.swsl", "--allow-network").exit_code == 0
    assert "--allow-network" in cli("run", "p.swsl", "--act").stderr
    assert shop == []
    result = cli("run", "p.swsl", "--act", "--allow-network")
    assert shop == [("<o&1>", "2"), ("o2", "9")]
    assert result.exit_code == 4
    assert "out of stock" in result.stderr


def test_an_operation_that_the_wsdl_lacks(shop, folder):
    folder({"p.swsl": 'effector go/0 by wsproc("shop.wsdl",fly,Shop,Main). go.'})
    result = cli("run", "p.swsl", "--act", "--allow-network")
    assert result.exit_code == 2
    assert "does not offer the operation fly" in result.stderr


@pytest.mark.parametrize("host", ["async def go(): pass", "def go(): yield"])
def test_a_procedure_whose_call_runs_nothing_has_failed(folder, host):
    folder({"kb.swsl": "effector p/0 by go. p.", "host.py": host})
    result = cli("run", "kb.swsl", "--procedures", "host.py", "--act")
    assert result.exit_code == 4
    assert "action-failed" in result.stderr
