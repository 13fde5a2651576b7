"""The warnings of `check`, what it keeps quiet about, and its summary."""

import json

import pytest

from tests.support import cli

NIXON = "{q} pacifist(?X) :- quaker(?X).\n{h} neg pacifist(?X) :- hawk(?X).\nquaker(n). hawk(n).\n"
PRICES = "{a} price(x,1). {b} price(x,2). !- price(?I,?A) and price(?I,?B) | ?A != ?B."


def checked(text, *options):
    return json.loads(cli("check", "-", "--format", "json", *options, input=text).stdout)


@pytest.mark.parametrize(
    ("text", "code", "says"),
    [
        (NIXON, "unresolved-conflict", "overrides(q,h)"),
        (PRICES, "unresolved-conflict", "price(x,2) (b,"),
        ("{a} p. {b} neg p. overrides(a,b). overrides(b,a).", "priority-cycle", "a > b > a"),
        ("{a} p. {b} q. overrides(a,b). overrides(b,a) :- p.", "priority-cycle", " > "),
        ("{base} p. {top} q. overrides(top,bsae).", "unknown-label", "did you mean base?"),
        ("customer(a). p(?X) :- custmer(?X).", "undefined-predicate", "customer/1?"),
        ("a[color -> b]. p(?X) :- a[colour -> ?X].", "undefined-predicate", "[color ->"),
        ("table sale(id: text). p(?X) :- sales(?X).", "undefined-predicate", "sales/1 is used"),
        ("sale. hire. !- sale and hier.", "undefined-predicate", "hire/0?"),
        ("effector mial/1 by send. mail(a).", "undefined-predicate", "mail/1?"),
        ("r(a,1). !- r(?X,?_A) and r(?X,?_B).", "unresolved-conflict", "opposes it to itself"),
        ("r. {a} p :- not(r).", "undefined-predicate", "is written naf"),
        ("{a} t(a,rdf:type).", "prefixed-name", "rdf#type"),
        ("d(a). old(?X) :- d(?X), age(?X) > 60.", "compared-term", "age(?X)"),
        ("p(a). p(a,b).", "mixed-arity", "arity 2"),
        ("q(a,b). p(?X) :- q(?X,?Other).", "singleton-variable", "?Other"),
        ("q(a). p(?X) :- naf q(?X).", "unsafe-rule", "?X"),
        ("q(a). r. p(?X) :- q(?X) or r.", "unsafe-rule", "?X"),
        ("p :- naf q. q :- p.", "negative-recursion", "p/0 -> q/0 -> p/0"),
        ("k(p) :- r. r. ?P(a) :- k(?P), naf ?P(a).", "negative-recursion", "?X(?Y) -> ?X(?Y)"),
        ("{a} p. {b} neg p :- p.", "negative-recursion", "p/0 -> p/0"),
        ("{a} p. {c} neg p :- naf p. overrides(a,c).", "closed-world-conflict", "strict"),
        ("n(0). n(?Y) :- n(?X), ?Y is ?X + 1. false :- n(?X), ?X < 0.", "not-checked", "limit"),
    ],
)
def test_warnings(text, code, says):
    (finding,) = checked(text)["findings"]
    assert (finding["severity"], finding["code"]) == ("warning", code)
    assert says in f"{finding['message']} {finding['remedy']}"


@pytest.mark.parametrize(
    "text",
    [
        NIXON + "overrides(h,q).",
        "{a} p. {d} neg p <~ true.",
        "{strict} p. neg p :- naf p.",
        "{c} wet or dry. neg wet.",
        "d(a). {by(?X)} p(?X) :- d(?X). {z} q. overrides(by(a),z). overrides(z,emptyLabel).",
        "q(a,b). p(?X) :- q(?X,?_Other), naf neg q(?X,?X).",
        "c[m *-> 1]. d::c. x:d. p(?V) :- x[m -> ?V], x:c.",
        'prefix e = "http://e.org/". e#a[e#p -> 1]. q(?X) :- e#p(e#a,?X), lessThan(?X,2).',
        "k(a). made(p). ?P(?X) :- made(?P), k(?X). q(?X) :- p(?X).",
        "age(al) :=: 70. old :- age(al) > 60.",
        "due(_date(2020,1,1)). late(?D) :- due(?D), ?D < _date(2021,1,1).",
        "d(a). f(?X) :=: ?X :- d(?X).",
        "table order(id: text, total: decimal). large(?O) :- order(id -> ?O, total -> 100).",
    ],
)
def test_no_false_alarm(text):
    assert checked(text)["findings"] == []


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_a_compiled_file_is_clean(form):
    compiled = cli("compile", "-", "--form", form, input=NIXON + "overrides(h,q).").stdout
    assert checked(compiled)["findings"] == []


def test_an_ontology_needs_no_members():
    text = """@prefix : <http://e.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :Cat rdfs:subClassOf :Pet . :owns rdfs:domain :Person ."""
    for entailment in ("dlp", "rdfs"):
        assert checked(text, "--from", "owl", "--entailment", entailment)["findings"] == []


def test_warnings_fail_only_under_strict():
    assert cli("check", "-", input=NIXON).exit_code == 0
    assert cli("check", "-", "--strict", input=NIXON).exit_code == 1
    assert cli("check", "-", "--strict", input=NIXON + "overrides(h,q).").exit_code == 0


def test_an_unsafe_rule_does_not_hide_the_other_conflicts():
    result = cli("check", "-", input=NIXON + "u(?X) :- naf hawk(?X). neg u(?X) :- naf quaker(?X).")
    assert result.exit_code == 0
    assert "unresolved-conflict" in result.stdout


def test_the_summary():
    summary = checked("e(a). p(?X) :- e(?X). q(?X) :- e(?X), naf p(?X).")
    assert summary["features"] == ["naf"]
    assert summary["strata"] == [["e/1", "p/1"], ["q/1"]]
    assert "prolog" in summary["formats"]
    assert not {"rdf", "csv", "swrl"} & set(summary["formats"])
    assert "native" in summary["backends"]


@pytest.mark.parametrize("place", [0, 400])
def test_the_targets_of_rules_with_state_and_frames_in_a_long_file(place):
    sentences = [f"<urn:p{n}>(1)" for n in range(400)]
    changing = "Forall ?x (If ?x[<urn:n> -> 1] Then Do(Modify(?x[<urn:n> -> 2])))"
    sentences.insert(place, changing)
    text = f"Document(Group({' '.join(sentences)} <urn:a>[<urn:n> -> 1]))"
    found = json.loads(cli("check", "-", "--from", "rifps", "--format", "json", input=text).stdout)
    assert set(found["formats"]) - {"jena"} == {"clips", "jess", "rif", "rifps"}
