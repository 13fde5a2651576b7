"""What `explain` says, through each layer and in each output format."""

import json
import re
import shutil
import subprocess

import pytest
from lxml import etree, html

import sweethub
from sweethub.analysis.graphs import strongly_connected
from sweethub.authoring.explanation import explain
from sweethub.jobs.job import job
from tests.support import as_kb, cli, ignore, require

BIRDS = """{birds} flies(?X) :- bird(?X).
{penguins} neg flies(?X) :- penguin(?X).
overrides(penguins,birds).
bird(pingu). penguin(pingu)."""
TARIFFS = "plan[fee *-> 20].\nstudent::plan.\nstudent[fee *-> 10].\nal:student."
MARKUP = """'</code><script>x</script> &amp; "q" \\\\N'"""


def explained(text, goal, format="swsl", **options):
    with job({"on_warning": ignore, **options}) as context:
        return explain(as_kb(text, format), goal, context)


def has_loop(explanation):
    groups = strongly_connected([0], lambda number: explanation.steps[number].children)
    return any(len(group) > 1 for group in groups)


@pytest.mark.parametrize(
    ("text", "goal", "truth", "says"),
    [
        (BIRDS, "neg flies(pingu)", "true", ["it beats {birds} flies(pingu)", "<string>:3"]),
        (BIRDS, "flies(pingu)", "false", ["is refuted", "{penguins}", "(<string>:3)"]),
        (BIRDS, "flies(tux)", "false", ["?X = tux", "bird(tux) is false: no fact or rule"]),
        (BIRDS, "bird(?X) and naf flies(?X)", "true", ["naf flies(pingu) is true", "refuted"]),
        ("{a} p. {b} neg p.", "p", "false", ["overrides(a,b) would settle it"]),
        ("p. neg p.", "p", "false", ["different labels"]),
        ("{a} p. {d} neg p <~ true.", "p", "false", ["the defeater {d} neg p"]),
        ("{d} p <~ true.", "p", "false", ["a defeater concludes nothing"]),
        ("{strict} p. {a} neg p.", "neg p", "false", ["a strict rule overrides"]),
        ("{strict} p. {strict} neg p.", "p", "true", ["it stands although neg p"]),
        ("{a} x. {b} y. z.\n!- x and y | z.", "x", "false", [":2: !- x and y | z.", "z is true"]),
        ("p.\nneg p :- naf p.", "p", "undefined", ["may be defeated", "a loop"]),
        ("p :- p.\np :- naf p.", "p", "undefined", [":2: p :- naf p.", "a loop"]),
        ("p :- q. q :- p.", "p", "false", ["a loop"]),
        ("a(?X) :- n(?X,?N), ?N >= 18. n(al,17).", "a(al)", "false", ["17 >= 18 fails"]),
        ("p :- q or r. r.", "p", "true", ["r is true"]),
        ("p :- q or r.", "p", "false", ["q is false", "r is false"]),
        ("p :- forall ?X (k(?X) ==> ok(?X)). k(1). k(2). ok(1).", "p", "false", ["ok(2) is false"]),
        ("p(?X) :- a(?X), exist ?X (b(?X)). a(1). b(2).", "p(1)", "true", ["b(2) is true"]),
        ("t(?N) :- ?N = sum{?X | k(?X)}. k(1). k(2).", "t(4)", "false", ["it is 3", "k(2)"]),
        ("p(?X,?Y) :- f(?X,a) = f(b,?Y).", "p(?A,?B)", "true", ["p(b,a) is true"]),
        ("wet or dry.\nneg wet.", "dry", "true", [":1: wet or dry.", "neg wet is true"]),
        ("{c} a or b.\n{x} neg a. {y} neg b.", "neg a", "false", ["a or b."]),
        (TARIFFS, "al[fee -> 10]", "true", ["inheritance", "student is a nearest", "<string>:3"]),
        (TARIFFS, "al[fee -> 20]", "false", ["student[fee *-> 20] is stated) is false"]),
        (TARIFFS, "al:plan", "true", ["member of its superclasses", "student::plan is true"]),
        ("a :=: b.\np(a).", "p(b)", "true", ["equals may replace", "p(a) is true  (<string>:2)"]),
        ("a :=: b. p(f(a)). q(?X) :- p(f(?X)).", "q(b)", "true", ["p(f(a)) is true"]),
        ("s(k). k(a,b).\n?P(?Y,?X) :- s(?P), ?P(?X,?Y).", "k(b,a)", "true", [":2: ?P(?Y,?X)"]),
        ("l([?X],?X).\nl([?_|?R],?X) :- l(?R,?X).", "l([a,b],?X)", "true", ["l([b],b) is true"]),
        ("p(1). p(2).", "p(?X)", "true", ["p(1) is true", "the first of 2 answers"]),
        ("p :- naf q(?_). q(1).", "p", "false", ["naf q(?_) is false", "q(1) is true"]),
    ],
)
def test_explanations(text, goal, truth, says):
    explanation = explained(text, goal)
    shown = str(explanation)
    assert explanation.truth == truth
    assert all(words in shown for words in says), shown
    assert not any(words in shown for words in ("aux", "plain", "not followed")), shown


@pytest.mark.parametrize(
    "text",
    [
        "p :- q. q :- p. q :- r. r.",
        "p :- naf q. q :- naf p, t.",
        "p :- naf q. q :- naf r. r :- p. r :- s. s :- t. t.",
        "p :- naf q. q :- r, t. r :- naf p.",
    ],
)
def test_a_proof_never_rests_on_itself(text):
    explanation = explained(text, "p")
    assert explanation.truth == "true"
    assert not has_loop(explanation)
    assert "not followed" not in str(explanation)


def test_under_equality_a_losing_argument_is_not_called_true():
    shown = str(explained("a :=: b. {x} p(a). {y} neg p(b).", "p(a)"))
    assert "a rule argues for neg p(b)" in shown
    assert not re.search(r"p\(.\) is true", shown)


def test_every_backend_gives_the_same_explanation(backend):
    expected = explained(BIRDS, "flies(pingu)")
    assert explained(BIRDS, "flies(pingu)", backend=backend) == expected


def test_a_rule_is_quoted_in_its_own_language():
    text = "q(a).\np(X) :-\n    q(X),\n    \\+ r(X).\nr(b).\n"
    assert explained(text, "p(a)", "prolog").steps[0].rule == "p(X) :- q(X), \\+ r(X)."


@pytest.mark.parametrize(
    ("format", "facts", "rule", "goal"),
    [
        ("kif", "(q a)", "(forall (?x)\n (=> (q ?x) (p ?x)))", "p(a)"),
        ("clips", "(deffacts d (q a))", '(defrule r "a :)"\n (q ?x) => (assert (p ?x)))', "p(a)"),
        (
            "jena",
            "[-> (<urn:a> <urn:q> 1)]",
            "[r: (?x <urn:q> ?n)\n -> (?x <urn:p> ?n)]",
            '_"urn:p"(_"urn:a",1)',
        ),
    ],
)
def test_a_bracketed_rule_is_quoted_whole(format, facts, rule, goal):
    step = explained(f"{rule}\n{facts}\n", goal, format).steps[0]
    assert step.rule == rule.replace("\n", "")


def test_a_bracketed_head_is_not_taken_for_the_rule():
    assert ":- q" in explained("(p and r)\n :- q.\nq.", "p").steps[0].rule


def test_a_priority_for_all_unlabelled_rules_is_proposed_as_that():
    assert "for all that has no label" in str(explained("p. {a} neg p.", "p"))


def test_a_built_in_without_a_sign_is_named_briefly():
    steps = explained("n(3). odd(X) :- n(X), X \\ 2 = 1.", "odd(3)", "asp").steps
    assert steps[-1].text == "builtin#rem(3,2) = 1"


def test_an_axiom_is_cited_as_that_axiom():
    text = """@prefix : <http://e.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :Cat rdfs:subClassOf :Pet .
        :tom a :Cat ."""
    step = explained(text, '_"http://e.org/Pet"(_"http://e.org/tom")', "owl").steps[0]
    assert step.rule == "SubClassOf(:Cat :Pet)"


def test_a_scoped_literal_is_explained_in_its_file(folder):
    folder({"a.swsl": 'p :- naf q@"b.swsl".', "b.swsl": "{x} q.\n{y} neg q.\noverrides(y,x)."})
    assert "overrides(y,x) is true  (b.swsl:3)" in cli("explain", "a.swsl", "-q", "p").stdout


def test_a_sensor_is_cited_and_asked_once():
    calls = []
    procedures = {"read": lambda room: calls.append(room) or 30}
    text = "sensor heat(bound,free) by read.\nhot(?R) :- heat(?R,?T), ?T > 25."
    steps = explained(text, "hot(attic)", procedures=procedures).steps
    assert (steps[1].text, steps[1].line) == ("heat(attic,30)", 1)
    assert len(calls) == 1


@pytest.mark.parametrize("step", ["e(?X,?Y), p(?Y,?Z)", "p(?X,?Y), e(?Y,?Z)"])
def test_a_deep_proof_gives_output_of_linear_size(step):
    depth = 1200
    edges = "".join(f"e({n},{n + 1}).\n" for n in range(depth))
    explanation = explained(f"{edges}p(?X,?Y) :- e(?X,?Y).\np(?X,?Z) :- {step}.", f"p(0,{depth})")
    assert len(explanation.steps) == 2 * depth
    assert max(map(len, str(explanation).splitlines())) < 120
    assert len(json.loads(explanation.render("json"))["steps"]) == 2 * depth


def test_a_repeated_subproof_is_shown_once():
    rules = "".join(f"a{n} :- a{n + 1}, b{n + 1}. b{n} :- a{n + 1}, b{n + 1}.\n" for n in range(40))
    assert len(str(explained(rules + "a40. b40.", "a0")).splitlines()) < 400


def test_text_stays_text_in_html():
    page = html.fromstring(explained(f"p({MARKUP}). q(?X) :- p(?X).", "q(?X)").render("html"))
    assert not page.xpath("//script | //*[@src] | //link")
    assert f"p({MARKUP})" in page.xpath("//details//code/text()")


def test_text_stays_text_in_dot():
    require(shutil.which("dot"), "Graphviz is not installed")
    dot = explained(f"p({MARKUP}).", "p(?X)").render("dot").encode()
    svg = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True).stdout
    assert f"p({MARKUP}) is true" in etree.fromstring(svg).itertext()


def test_the_output_file_chooses_the_format(folder):
    root = folder({"kb.swsl": BIRDS})
    assert cli("explain", "kb.swsl", "-q", "flies(pingu)", "-o", "why.json").exit_code == 0
    assert json.loads((root / "why.json").read_text())["truth"] == "false"


@pytest.mark.parametrize(("goal", "status"), [("p(", 2), ("p(?X)", 3), ("p(a)", 0)])
def test_exit_status(goal, status):
    assert cli("explain", "-", "-q", goal, input="p(?X) :- naf q(?X).").exit_code == status


def test_inheritance_under_equality_and_conflict_names_no_helper():
    kb = "a :=: b. k[m *-> 1]. a:k. b:j. j[m *-> 2]. neg a[m -> 3]."
    text = str(sweethub.Session(as_kb(kb)).explain("a[m -> 1]"))
    assert "k is a nearest class of a that states m" in text
    assert "aux#" not in text
