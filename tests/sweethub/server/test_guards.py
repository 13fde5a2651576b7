"""What makes a server safe to leave running. Every file and server here is the test's own."""

import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from tests.support import needs
from tests.sweethub.server.serving import body_of, serving

JSON = {"Content-Type": "application/json"}
LOG = "@prefix log: <http://www.w3.org/2000/10/swap/log#>.\n"
IMPORTS = "<http://e.org/o> <http://www.w3.org/2002/07/owl#imports> <%s>."
CATALOG = """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <uri name="http://e.org/other" uri="TARGET"/></catalog>"""
TRIPLE = '<http://e.org/s> <http://e.org/p> "hunter2".'
# Each way in: the name and the text of the file that is wanted, and the files that ask for it.
WAYS_IN = {
    "include": ("s.swsl", "p(hunter2).", {"a.silk": ':- include "TARGET";'}),
    "scope": ("s.swsl", "p(hunter2).", {"a.swsl": 'q(?X) :- p(?X)@"TARGET".'}),
    "table": ("s.csv", "n\nhunter2\n", {"a.swsl": 'table t(n: text) from "TARGET".'}),
    "prolog": ("s.pl", "p(hunter2).", {"a.pl": ":- include('TARGET')."}),
    "asp": ("s.lp", "p(hunter2).", {"a.lp": '#include "TARGET".'}),
    "ergo": ("s.ergo", "p(hunter2).", {"a.ergo": "?- [+'TARGET']."}),
    "clips": ("s.clp", "(deffacts f (p hunter2))", {"a.clp": '(load "TARGET")'}),
    "souffle": ("s.dl", '.decl p(x:symbol)\np("hunter2").', {"a.dl": '#include "TARGET"'}),
    "souffle input": (
        "s.facts",
        "hunter2\n",
        {"a.dl": '.decl p(x:symbol)\n.input p(filename="TARGET")\n.output p'},
    ),
    "nemo input": (
        "s.csv",
        "hunter2\n",
        {"a.rls": '@import p :- csv{resource="TARGET", format=(string)}.'},
    ),
    "owl import": ("s.ttl", TRIPLE, {"a.ttl": IMPORTS % "TARGET"}),
    "catalog": (
        "s.ttl",
        TRIPLE,
        {"a.ttl": IMPORTS % "http://e.org/other", "catalog-v001.xml": CATALOG},
    ),
    "json-ld context": (
        "s.jsonld",
        '{"@context": {"p": "http://e.org/hunter2"}}',
        {"a.jsonld": '{"@context": "TARGET", "@id": "http://e.org/s", "p": 1}'},
    ),
    "log:semantics": (
        "s.n3",
        TRIPLE,
        {
            "a.n3": LOG
            + "{<TARGET> log:semantics ?F. ?F log:includes {?S ?P ?O}} => {<a:a> <a:b> ?O}."
        },
    ),
}

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks at /proc")


def asking(way, target):
    return [
        {"name": name, "text": text.replace("TARGET", str(target)), "included": number > 0}
        for number, (name, text) in enumerate(WAYS_IN[way][2].items())
    ]


@pytest.mark.parametrize("way", WAYS_IN)
def test_posted_files_reach_each_other_and_nothing_else(hub, way, tmp_path, server):
    name, text, _ = WAYS_IN[way]
    posted = [*asking(way, name), {"name": name, "text": text, "included": True}]
    assert "hunter2" in str(hub.post("run", posted).body)

    path = tmp_path / name
    targets = [path, path.as_uri(), f"../../..{path}", path.with_suffix(""), f"{server.url}/{name}"]
    without_it = [hub.post("run", asking(way, target)).body for target in targets]
    path.write_text(text)
    server.pages[f"/{name}"] = text
    with_it = [hub.post("run", asking(way, target)).body for target in targets]
    assert with_it == without_it  # so not even its existence shows
    assert all(reply["diagnostics"] for reply in with_it)
    assert server.asked == []


def test_no_pattern_option_or_entity_reaches_a_file(hub, tmp_path):
    secret = tmp_path / "hunter2.csv"
    secret.write_text("n\nhunter2\n")
    (tmp_path / "t.csv").write_text("n\nhunter2\n")
    (tmp_path / "p.facts").write_text("hunter2\n")
    table = "table t(n: text)."
    entity = f"""<!DOCTYPE RuleML [<!ENTITY e SYSTEM "{tmp_path}/t.csv">]>
        <RuleML><Assert><Atom><Rel>p</Rel><Ind>&e;</Ind></Atom></Assert></RuleML>"""
    for files, options in [
        (f'table t(n: text) from "{tmp_path}/*.csv".', {}),
        (f'table t(n: text) from "{tmp_path}/t.csv".', {"backend": "duckdb"}),
        (table, {"tables": {"t": f"{tmp_path}/*.csv"}}),
        (table, {"tables": {"t": "-"}}),
        (
            'table t(n: text) from "http://e.org/t.csv".',
            {"iri_map": {"http://e.org/": str(tmp_path)}},
        ),
        ({"a.dl": ".decl p(x:symbol)\n.input p\n.output p"}, {"facts": str(tmp_path)}),
        ({"a.dl": ".decl p(x:symbol)\n.input p(IO=stdin)\n.output p"}, {}),
        ({"a.ruleml": entity}, {}),
    ]:
        reply = hub.post("run", files, options=options)
        assert reply.status == 422
        assert "hunter2" not in str(reply.body)


def test_our_own_rule_sets_are_still_read(hub):
    schema = """@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#>.
        <a:cat> rdfs:subClassOf <a:animal>. <a:tom> a <a:cat>."""
    options = {"entailment": "rdfs"}
    assert hub.post("query", {"a.ttl": schema}, goal='_"a:animal"(_"a:tom")', options=options).body[
        "total"
    ]


def test_nothing_is_called_or_written(hub, tmp_path, server):
    written = tmp_path / "out.csv"
    program = f'.decl p(x:number)\np(1).\n.output p(filename="{written}")'
    assert hub.post("run", {"a.dl": program}).status == 200
    assert not written.exists()
    for procedure, code in [
        ("system", "unknown-procedure"),
        (f'wsproc("{server.url}/service.wsdl",op)', "network-off"),
    ]:
        assert hub.post("run", f"sensor s(free) by {procedure}. p(?X) :- s(?X).").codes == [code]
    assert server.asked == []


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9"}, 200),
        ({"Host": "[::1]:9"}, 200),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.rebound.example"}, 403),
        ({"Host": "rebound.example@localhost"}, 403),
        ({"Host": "["}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:10"}, 403),
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(hub, headers, status):
    assert hub.get("/api/files", **headers).status == status
    assert hub.request("POST", "/api/run", body_of("p."), **headers).status == status


def test_it_listens_on_loopback_and_takes_no_form(hub):
    assert hub.url.startswith("http://127.0.0.1:")
    assert (
        hub.request("POST", "/api/run", body_of("p."), **{"Content-Type": "text/plain"}).status
        == 415
    )


def test_only_the_page_is_served(hub):
    assert "script-src 'self'" in hub.get("/").headers["Content-Security-Policy"]
    for path in ("/page/..%2Fapp.py", "/page/../app.py", "/api/demos/..", "/docs"):
        assert hub.get(path).status == 404


def test_a_large_body_is_refused_before_it_is_sent(hub):
    assert hub.request("POST", "/api/run", **{"Content-Length": "99999999"}).status == 413


def test_a_large_body_of_unknown_length_is_refused(hub):
    reply = hub.request("POST", "/api/run", iter([b" " * 2**19] * 3))
    assert (reply.status, reply.codes) == (413, ["limit-body"])


def descendants(ancestor):
    """The processes that are still running."""
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                parents[int(path.parent.name)] = int(parent)
    found = [ancestor]
    for process in found:
        found += [child for child, parent in parents.items() if parent == process]
    return {process: parents[process] for process in found[1:]}


def is_running(process):
    with suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def until(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.1)
    pytest.fail("it never happened")


def engines_of(hub):
    return [p for p, parent in descendants(hub.process.pid).items() if parent != hub.process.pid]


# Fifteen pigeons in fourteen holes keep a solver busy for hours, in little memory.
ENDLESS = body_of(
    {"a.lp": "1 {at(P,1..14)} 1 :- P = 1..15. :- at(P,H), at(Q,H), P < Q."},
    options={"semantics": "stable"},
)


def start_endless_job(hub, stack):
    """Its connection, and its engine's process. That is stopped, to spare the processor."""
    before = engines_of(hub)
    connection = stack.enter_context(hub.connection())
    connection.request("POST", "/api/run", ENDLESS, JSON)
    (engine,) = until(lambda: set(engines_of(hub)) - set(before))
    os.kill(engine, signal.SIGSTOP)
    return connection, engine


@on_linux
def test_endless_jobs_hold_up_nobody_until_all_workers_are_busy():
    needs("clingo")
    with serving("--workers", 2, "--timeout", 600) as hub, ExitStack() as stack:
        first, engine = start_endless_job(hub, stack)
        assert hub.post("run", "p.").status == 200
        _, other = start_endless_job(hub, stack)
        with ThreadPoolExecutor(40) as clients:
            refusals = list(clients.map(lambda _: hub.post("run", "p."), range(40)))
        assert {(r.status, *r.codes, r.headers["Retry-After"]) for r in refusals} == {
            (503, "busy", "1")
        }

        first.close()
        until(lambda: not is_running(engine))
        assert hub.post("run", "p.").status == 200

        everything = descendants(hub.process.pid)
        assert other in everything
        hub.process.kill()
        until(lambda: not any(map(is_running, everything)))


@on_linux
def test_a_job_that_runs_out_of_memory_leaves_the_server_well():
    with serving("--timeout", 120, "--job-memory", 150, "--workers", 1) as hub:
        assert hub.post("run", {"a.lp": "p(1..200000000)."}).codes == ["limit-memory"]
        reply = hub.post("run", {"a.lp": "{p(1..200000000)}."}, options={"semantics": "stable"})
        assert (reply.status, reply.codes) == (422, ["limit-memory"])
        assert hub.post("run", "p.").status == 200


@on_linux
def test_a_job_is_ended_at_its_time_limit():
    with serving("--timeout", 3, "--workers", 1) as hub:
        assert hub.request("POST", "/api/run", ENDLESS).codes == ["limit-time"]
        assert engines_of(hub) == []

        assert hub.post("translate", "p.", to="swsl").status == 200
        (worker,) = descendants(hub.process.pid)
        os.kill(worker, signal.SIGSTOP)  # like one in a library's loop, it hears no alarm
        assert hub.post("run", "p.").codes == ["limit-time"]
        assert not is_running(worker)
