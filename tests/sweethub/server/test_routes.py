"""The JSON routes of a real server."""

import gzip
import json
import tomllib
from base64 import b64encode

import pytest

import sweethub
from tests.support import ROOT, cli, ignore, needs
from tests.sweethub.server.serving import serving

BIRDS = {
    "birds.swsl": """{usually} flies(?X) :- bird(?X).
        {penguins} neg flies(?X) :- penguin(?X).
        overrides(penguins,usually).""",
    "zoo.pl": "bird(robin). penguin(pingu). bird(X) :- penguin(X).",
}
DEMOS = sorted(path.parent.name for path in ROOT.glob("demo_kbs/*/demo.toml"))


def literals(reply, truth="true", model=1):
    found = (c for predicate in reply.body["predicates"] for c in predicate["conclusions"])
    return {c["goal"] for c in found if (c["truth"], c["model"]) == (truth, model)}


def test_a_translation_is_that_of_the_command_line(hub, folder):
    folder(BIRDS)
    reply = hub.post("translate", BIRDS, to="asp", options={"form": "plain"}).body
    assert reply["text"] == sweethub.translate(*BIRDS, to="asp", form="plain")
    route = [f"{step['kind']} {step['name']}" for step in reply["route"]]
    assert route == ["read swsl", "read prolog", "pass courteous", "write asp"]


def test_what_cannot_be_kept_is_refused_or_listed(hub):
    rules = "p(a).\nq(?X) :- p(?X) and naf r(?X)."
    refused = hub.post("translate", rules, to="csv")
    assert (refused.status, refused.body["exit_status"]) == (422, 3)
    (dropped,) = hub.post("translate", rules, to="csv", options={"lossy": True}).body["diagnostics"]
    assert (dropped["severity"], dropped["file"], dropped["line"]) == ("warning", "a.swsl", 2)


def test_each_answer_can_be_explained(hub):
    rules = 'prefix e = "http://e.org/". p(e#a,1.5). p("x y",[1,b]). p(u,2) :- naf p(u,2).'
    answers = hub.post("query", rules, goal="p(?A,?B)").body["answers"]
    assert [(answer["values"], answer["truth"]) for answer in answers] == [
        ({"A": "x y", "B": [1, "b"]}, "true"),
        ({"A": "http://e.org/a", "B": 1.5}, "true"),
        ({"A": "u", "B": 2}, "undefined"),
    ]
    for answer in answers:
        reason = hub.post("explain", rules, goal=answer["goal"]).body
        assert (reason["truth"], reason["answers"]) == (answer["truth"], 1)


def test_a_limit_keeps_the_total(hub):
    reply = hub.post("query", "p(1). p(2). p(3).", goal="p(?X)", limit=2).body
    assert (len(reply["answers"]), reply["total"]) == (2, 3)


def test_values_that_json_lacks(hub):
    rules = 'p("NaN"^^xsd#double). p(?X) :- ?X is 10 ** 5000.'
    prefix = 'prefix xsd = "http://www.w3.org/2001/XMLSchema#". '
    with hub.connection() as connection:
        body = {"files": [{"name": "a.swsl", "text": prefix + rules}], "goal": "p(?X)"}
        connection.request(
            "POST", "/api/query", json.dumps(body), {"Content-Type": "application/json"}
        )
        reply = json.load(connection.getresponse(), parse_int=str, parse_constant=pytest.fail)
    assert {answer["values"]["X"] for answer in reply["answers"]} == {"NaN", "1" + "0" * 5000}


def test_stable_models(hub):
    options = {"semantics": "stable", "models": 0}
    reply = hub.post("run", {"a.lp": "a :- not b. b :- not a."}, options=options)
    assert {*literals(reply, model=1), *literals(reply, model=2)} == {"a", "b"}
    assert hub.post("run", {"a.lp": "a :- not a."}, options=options).body["models"] == []


def test_a_files_own_queries_are_answered(hub):
    (table,) = hub.post("run", "p(a). ?- p(?X).").body["queries"]
    assert [answer["values"] for answer in table["answers"]] == [{"X": "a"}]


def test_a_file_has_its_own_format_and_may_be_binary(hub):
    files = [
        {"name": "rules", "text": "q(X) :- t(X).", "format": "prolog"},
        {"name": "t.csv.gz", "base64": b64encode(gzip.compress(b"n\n7\n")).decode()},
    ]
    assert literals(hub.post("run", files)) == {"t(7)", "q(7)"}


def test_backends_are_compared_within_the_memory_limit(hub):
    backends = ["native", "clingo", "swipl", "duckdb", "clips"]
    for backend in backends:
        needs(backend)
    reply = hub.post("compare", BIRDS, backends=backends).body
    assert {(outcome["state"], outcome["true"]) for outcome in reply["backends"]} == {
        ("answered", 6)
    }
    assert reply["differences"] == {}


def test_a_graph(hub):
    reply = hub.post("graph", BIRDS, of="rules").body
    (edge,) = reply["edges"]
    assert reply["nodes"][edge["start"]]["lines"][0].startswith("{penguins}")


def test_rules_with_state_have_a_graph_and_are_marked(hub):
    needs("clips")
    files = {"a.clp": "(deffacts s (on a)) (defrule dim ?f <- (on ?x) => (retract ?f))"}
    assert "retracts" in [edge["label"] for edge in hub.post("graph", files).body["edges"]]
    assert hub.post("run", files).body["has_state"]


@pytest.mark.parametrize("name", DEMOS)
def test_each_demo_concludes_what_it_does_on_the_command_line(hub, name, monkeypatch):
    monkeypatch.chdir(ROOT / "demo_kbs" / name)
    described = tomllib.loads((ROOT / "demo_kbs" / name / "demo.toml").read_text("utf-8"))
    printed = cli("run", *described["files"], *described.get("options", []), "--format", "json")
    demo = hub.get(f"/api/demos/{name}").body
    del demo["goal"]
    to, rules = demo.pop("to") or "asp", {"files": demo["files"], "options": demo["options"]}
    assert hub.post("translate", to=to, **rules).status == 200
    reply = hub.post("run", **demo)
    for truth in ("true", "undefined"):
        assert literals(reply, truth) == set(json.loads(printed.stdout)[truth])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("{", "not JSON"),
        ("[" * 100_000, "parsing"),
        ("{}", "files: Field required"),
        ('{"files": [{"name": "../a.pl"}]}', "relative path"),
        ('{"files": [{"name": "/a.pl"}]}', "relative path"),
        ('{"files": [{"name": "a"}, {"name": "a"}]}', "two files"),
        ('{"files": [{"name": "a", "base64": "?"}]}', "base64"),
        ('{"files": [{"name": "a", "text": "\\ud800"}]}', "files.0"),
        ('{"files": [{"name": "a", "format": "cobol"}]}', "no format"),
        ('{"files": [{"name": "a"}], "options": {"allow_network": true}}', "allow_network"),
        ('{"files": [{"name": "a"}], "options": {"backend": "spark"}}', "spark"),
        ('{"files": [{"name": "a"}], "options": {"semantics": "x"}}', "unknown semantics"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_request_is_told_what_is_wrong(hub, body, words):
    reply = hub.request("POST", "/api/run", body)
    assert (reply.status // 100, reply.body["exit_status"]) == (4, 2)
    assert words in reply.body["diagnostics"][0]["message"]


def test_the_description_has_every_route_and_its_example_works(hub):
    described = hub.get("/openapi.json").body
    posted = {path for path, methods in described["paths"].items() if "post" in methods}
    assert posted == {
        f"/api/{r}" for r in "translate run query explain compare graph decide".split()
    }
    schemas = described["components"]["schemas"]
    fields = schemas["QueryRequest"]["properties"]
    reply = hub.post("query", fields["files"]["examples"][0], goal=fields["goal"]["examples"][0])
    assert reply.body.keys() == schemas["Answers"]["properties"].keys()
    assert reply.body["total"] == 1


def test_no_decision_without_files(hub):
    assert hub.post("decide").codes == ["no-rules"]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    home = tmp_path_factory.mktemp("shop")
    (home / "data").mkdir()
    for name, text in {
        "shop.swsl": """table rate(zone: text, fee: decimal) from "data/rate.csv".
            table order(id: text, zone: text).
            fee(?O,?F) :- order(?O,?Z) and rate(?Z,?F).
            closed(?Z) :- shut(?Z)@"zones.pl".""",
        "zones.pl": "shut(polar).",
        "data/rate.csv": "zone,fee\nnear,1.5\nfar,4\n",
        "private.swsl": "secret(hunter2).",
    }.items():
        (home / name).write_text(text)
    options = ["-q", "fee(?Order,?Fee)", "--allow-table", "rate", "--timeout", 120]
    with serving("shop.swsl", *options, cwd=home) as started:
        (home / "data/rate.csv").unlink()  # the files count as they were at the start
        yield started


ORDERS = {"order": [{"id": "a", "zone": "near"}, {"id": "b", "zone": "far"}]}


def test_a_decision(shop):
    rows = shop.post("decide", data=ORDERS).body["rows"]
    assert rows == [{"Order": "a", "Fee": 1.5}, {"Order": "b", "Fee": 4}]
    assert shop.post("decide", goal="closed(?Z)").body["rows"] == [{"Z": "polar"}]
    assert shop.post("decide", data={}).codes == ["missing-table"]


def test_a_client_cannot_state_the_decision_itself(shop):
    assert shop.post("decide", data={**ORDERS, "fee": [["a", 0]]}).codes == ["unknown-table"]
    reply = shop.post("decide", data={**ORDERS, "rate": [{"zone": "far", "fee": 9}]})
    assert {"Order": "b", "Fee": 9} in reply.body["rows"]


def test_a_decision_says_why_and_why_not(shop):
    for fee, truth in ((4, "true"), (5, "false")):
        reply = shop.post("decide", data=ORDERS, values={"Order": "b", "Fee": fee}, explain=True)
        assert [reason["truth"] for reason in reply.body["explanations"]] == [truth]


def test_a_posted_goal_reads_no_other_file(shop):
    reply = shop.post("decide", goal='secret(?X)@"private.swsl"')
    assert reply.codes == ["unreachable"]


def test_the_page_gets_the_files_with_all_that_they_name(shop):
    project = shop.get("/api/files").body
    included = {file["name"]: file["included"] for file in project["files"]}
    assert included == {"shop.swsl": False, "data/rate.csv": True, "zones.pl": True}
    reply = shop.post("run", project["files"], options=project["options"])
    assert {"closed(polar)", "rate(far,4)"} <= literals(reply)


def test_a_server_that_cannot_start_says_why(hub, folder):
    folder({"broken.swsl": "p(."})
    for arguments, words in [
        (["absent.swsl"], "cannot read absent.swsl"),
        (["broken.swsl", "-q", "p(?X)"], "broken.swsl:1"),
        (["-q", "p(?X)"], "needs the files"),
        (["--port", hub.port], "--port 0"),
    ]:
        result = cli("serve", *arguments)
        assert result.exit_code == 2
        assert words in result.stderr


@pytest.mark.parametrize(("goal", "told"), [("prize(?X)", 1), ("price(?X), wanted(?X)", 0)])
def test_a_misspelt_goal_is_told_at_the_start(hub, folder, goal, told):
    from sweethub.server.configuration import load_policy

    folder({"a.swsl": "price(1)."})
    warnings = []
    load_policy(["a.swsl"], goal, None, {"on_warning": warnings.append})
    assert [warning.remedy for warning in warnings] == ["did you mean price/1?"] * told


def test_a_file_with_a_mistake_can_be_mended_in_the_page(hub, folder):
    from sweethub.server import configuration, projects

    folder({"broken.swsl": "p(."})
    policy = configuration.load_policy(["broken.swsl"], None, None, {"on_warning": ignore})
    assert [fault.code for fault in policy.faults] == ["syntax"]
    assert [file.text for file in projects.started(policy).files] == ["p(."]


def test_only_the_servers_own_goal_calls_its_procedures(folder):
    rules = "sensor stock(bound,free) by count. left(?N) :- asked(?I) and stock(?I,?N)."
    script = "def count(item):\n    return len(open('shelf').read())"
    home = folder({"a.swsl": rules, "host.py": script, "shelf": "x"})
    assert "supplies no procedure count" in cli("serve", "a.swsl", "-q", "left(?N)").stderr
    options = ["-q", "left(?N)", "--procedures", "host.py", "--timeout", 120]
    with serving("a.swsl", *options, cwd=home) as hub:
        for count in (1, 2):
            (home / "shelf").write_text("x" * count)
            assert hub.post("decide", data={"asked": [["tea"]]}).body["rows"] == [{"N": count}]
        assert hub.post("decide", goal="stock(tea,?N)").codes == ["unknown-procedure"]
        assert hub.post("run", f"{rules} asked(tea).").codes == ["unknown-procedure"]
