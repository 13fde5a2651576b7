"""Choices, disjunction, optimization and clingo's directives, through every part of the hub."""

import json
import random
from pathlib import Path

import pytest

import sweethub
from sweethub import Feature
from sweethub.reading.loading import Text
from tests.support import answers, as_kb, cli, conclusions, ignore, round_trip
from tests.translators.asp.plain_clingo import optimal_models, our_optimal_models

PROGRAMS = [
    "a ; b. a :- b. b :- a.",
    "n(1..2). p(X) | -p(X) :- n(X). q(X) : p(X) ; r :- n(1). not r ; s.",
    "c. p(1..2) : c ; q. d(a;1). e(X+1) : d(X) ; f. g(1..2) ; h.",
    "n(1..3). e(1,2). e(2,1). ok(X) :- n(X), ok(Y) : e(Y,X).",
    "a. d :- 2 {a; b; e}. e :- d. p :- #sum{1 : p; -1 : q} >= 0. q :- p. r :- not 1 {r}.",
    "s(a,b,60). s(a,c,30). s(b,c,30). c(a;b;c)."
    " owns(X,Y) :- c(X), c(Y), #sum{S : s(X,Y,S); S,Z : owns(X,Z), s(Z,Y,S)} > 50.",
    'v(a;-a;"s";f(1);-f(0);2). {p(X) : v(X)} 2. m(M) :- M = #min{X : p(X); X : m(X), X > a}.',
    "w(a,2;b,3;c,x). #sum{W,X : in(X) : w(X,W)} <= 3. 1 #max{1 : u; 2 : v} 1.",
    "1 {a; b; c} 1. :~ a. [1@2] :~ b. [9@1,x] :~ c. [9@1,\n y] #maximize{2@-1 : c; x : b}.",
    "{p(1..3)}. #minimise{X-2,X : p(X)}. #maximize{-X@X : p(X); 1 : #false}.",
    "d(1..2). #external a(X) : d(X). [free] #external b. [true] #external c. e :- b, not c.",
    "v(true). {g}. #external a : v(X), g. [X] #external b. [true] b :- g.",
    "{e(1,2); e(2,1); e(2,3); e(3,1)}. #edge (X,Y) : e(X,Y).",
    "{-a(1..2)}. #heuristic -a(X). [X@1,true] #project -a/1. #project -a(X) : X > 1.",
    "a. #program step(t). b(t) :- a, t > 0. c(t-1). #program base. d.",
    "p(1..2). -q. #show. #show (X,a) : p(X). #show p(X+1) : p(X). #show -r : -q. #show 3.",
    "p :- not 1 < a+1 < 7. v(a). q :- v(X), not 1 < X+1 < 7. r :- v(X), not 1 < 2 < X/0.",
    "n(1..3). {p(X)} :- n(X). no :- #false : p(X), X > 1. some :- not not p(_).",
]


def warnings_of(text, **options):
    seen = []
    sweethub.run(Text(text, "asp"), on_warning=seen.append, **options)
    return seen


@pytest.mark.parametrize("text", PROGRAMS)
def test_models_and_costs_are_clingos(text):
    assert our_optimal_models(text) == optimal_models(text)


@pytest.mark.parametrize("text", PROGRAMS)
def test_asp_swsl_and_ruleml_hold_the_program_without_a_warning(text):
    expected = optimal_models(text)
    assert optimal_models(sweethub.translate(Text(text, "asp"), to="asp", strict=True)) == expected
    kb = as_kb(text, "asp")
    for via in ("swsl", "ruleml"):
        assert round_trip(kb, via, strict=True, semantics="stable") == kb
    assert optimal_models(sweethub.dumps(kb, "asp", strict=True)) == expected


def test_asp_to_asp_is_as_written():
    text = """#const n = m+1.
cell(1..n).
1 {queen(X,1..n)} 1 :- cell(X).
:- 2 {queen(X,Y) : cell(X), not gap(X-Y)}, cell(Y).
up(X); -up(X) :- cell(X+1), not not queen(X,_).
last(X) :- cell(X), Y <= X : cell(Y); X != 0.
size(N) :- N = #count{X : up(X); 0 : not last(1)}.
#sum{X,a : gap(X) : cell(X)} <= n.
#external open(X) : cell(X). [free]
#maximize {X@2,Y : queen(X,Y)}.
:~ up(X). [X*X,X]
#heuristic up(X) : cell(X). [1@2,sign]
#project queen/2.
#edge (X,Y) : queen(X,Y).
#show (X,Y) : queen(X,Y).

#program step(t).
at(t) :- at(t-1).
"""
    assert sweethub.translate(Text(text, "asp"), to="asp", strict=True) == text


def test_an_interval_stays_outside_a_choice_if_it_was_there():
    text = "{p(Each)} = 1 :- Each = 1..2.\n"
    assert sweethub.translate(Text(text, "asp"), to="asp") == text


def test_the_cost_is_shown(folder):
    folder({"a.lp": "1 {a; b} 1. :~ a. [1@2] :~ b. [9@1]", "b.lp": "a. :~ a. [3]"})
    assert cli("run", "a.lp", "--semantics", "stable").stdout == (
        "// stable model 1\n// cost: 0@2, 9@1\nb.\n"
    )
    assert cli("query", "b.lp", "-q", "a", "--semantics", "brave").stdout == "cost: 3\ntrue\n"
    document = json.loads(cli("run", "a.lp", "--semantics", "stable", "--format", "json").stdout)
    cost = [{"level": 2, "sum": 0}, {"level": 1, "sum": 9}]
    assert document["cost"] == document["models"][0]["cost"] == cost
    assert sweethub.query("a.lp", "b", semantics="cautious").cost == {2: 0, 1: 9}


def test_a_heuristic_reaches_the_solver():
    for sign, expected in (("true", {"a", "b"}), ("false", set())):
        text = f"{{a; b}}. #heuristic a. [1,{sign}] #heuristic b. [1,{sign}]"
        assert conclusions(text, "asp", "clingo", semantics="stable")[0] == expected


def test_sums_and_extremes_stay_exact_past_32_bits():
    text = """w(2000000000;2000000001). {a}. s(S) :- S = #sum{X : w(X)}.
        m(M) :- M = #max{X*2 : w(X)}. big :- #count{X : w(X)} < X*2, w(X)."""
    true = conclusions(text, "asp", "clingo", semantics="cautious")[0]
    assert true >= {"s(4000000001)", "m(4000000002)", "big"}
    with pytest.raises(sweethub.UnsupportedError, match="clingo-aggregate"):
        conclusions("{a}. :~ a. [3000000000]", "asp", "clingo", semantics="stable")


def test_constants_from_the_settings(folder):
    folder({"a.lp": "#const n = 9. [override] #const m = n+1. p(m,k)."})
    result = cli("run", "a.lp", "-c", "n=2", "-c", 'k=f("a=b")', "--strict")
    assert result.stdout == 'p(3,f("a=b")).\n'
    assert str(*sweethub.run("a.lp", constants={"m": -1}).true) == "p(-1,k)"
    assert "unknown-constant" in cli("run", "a.lp", "-c", "size=2").stderr
    for bad in ("n=X", "n=1. q", "n=1..2", "N=1", "n"):
        assert cli("run", "a.lp", "-c", bad).exit_code == 2


@pytest.mark.parametrize("text", ["p(1..n).", "p(X) :- X = -n..0.", "p(1..n-1).", "{a; b} n."])
def test_an_unset_constant_is_pointed_out(text):
    (warning,) = warnings_of(text, semantics="stable")
    assert (warning.code, warning.remedy[-6:]) == ("asp-unset-constant", "-c n=N")
    assert not warnings_of(text, semantics="stable", constants={"n": 2})


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1 {c(X,Y) : m(Y)} 1 :- m(Z).", "'X' is"),
        ("p :- m(1), not q(X,_).", "'X' is"),
        ("p(X) ; q(Y) :- m(Z).", "'X', 'Y' are"),
        (":- m(1), #count{X : not q(X)} > N.", "'N', 'X' are"),
        (":~ m(1). [W]", "'W' is"),
        ("p(_) :- m(1).", "'_' is"),
    ],
)
def test_unsafe_variables_are_named(text, names):
    with pytest.raises(RuntimeError):
        optimal_models(text)
    (warning,) = warnings_of(text, semantics="stable")
    assert warning.code == "asp-unsafe"
    assert f"{names} unsafe" in warning.message


def test_show_holds_for_all_files(folder):
    folder({"a.lp": "1 {pick(X)} 1 :- item(X). #show pick/1.", "b.lp": "item(7)."})
    assert cli("run", "a.lp", "b.lp", "--semantics", "brave").stdout == "pick(7).\n"
    for to in ("asp", "prolog"):
        written = sweethub.translate("a.lp", "b.lp", to=to, semantics="stable")
        assert our_optimal_models(written, to)[0] == {frozenset({"pick(7)"})}


def test_a_shown_term_can_be_asked():
    assert answers("p(1). #show f(X) : p(X).", "f(?X)", "asp") == ({"1"}, set())


@pytest.mark.parametrize(
    "text", ["a ; b. a :- b. b :- a.", "a :- 1 {a; b}. b.", "{a}. n(N) :- N = #count{1 : a}."]
)
def test_a_program_for_stable_models_says_so_first(folder, text):
    folder({"a.lp": text})
    result = cli("run", "a.lp")
    first = result.stderr.split("\na.lp:")[0]
    assert (result.exit_code, "--semantics stable" in first) == (3, True)


def test_choices_under_the_well_founded_semantics(backend):
    text = "n(1). {p(X)} :- n(X). {q} :- r. a ; b :- n(1). c ; n(1). :~ a. [1]"
    assert conclusions(text, "asp", backend) == ({"n(1)"}, {"p(1)", "a", "b"})


def test_a_broken_bound_is_a_violated_constraint():
    codes = [warning.code for warning in warnings_of("a. b. {a; b} 1.")]
    assert codes == ["semantics-change", "constraint-violated"]


@pytest.mark.parametrize(
    "text",
    [
        "n(1..2). 1 {p(X) : n(X)} 1. q(X) ; -q(X) :- p(X).",
        "n(1..2). p(X) ; p(Y) :- n(X), n(Y). q(X) : p(X).",
        PROGRAMS[10],
        PROGRAMS[12],
        PROGRAMS[14],
    ],
)
def test_what_can_be_lowered_goes_through_prolog(text):
    assert our_optimal_models(round_trip(text, "prolog", "asp")) == optimal_models(text)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("a ; b. a :- b. b :- a.", "asp-disjunction"),
        ("a :- 1 {a; b}.", "recursive-aggregate"),
        ("#minimize{1 : a}.", "asp-optimization"),
        ("#external a. [true] a :- b.", "asp-external"),
    ],
)
def test_other_formats_refuse_the_rest_by_name(text, code):
    kb = as_kb(f"kept.\n{text}", "asp")
    with pytest.raises(sweethub.UnsupportedError) as caught:
        sweethub.dumps(kb, "prolog", on_warning=ignore)
    assert [(d.code, d.origin.line) for d in caught.value.diagnostics] == [(code, 2)]
    assert "kept." in sweethub.dumps(kb, "prolog", lossy=True, on_warning=ignore)


def test_choices_meet_priorities_and_frames():
    text = """choose{penguin(t)}. t:bird. {d} fly(?X) :- ?X:bird. {e} neg fly(?X) :- penguin(?X).
        overrides(e,d). minimize{1} :- fly(t). either{a; b} :- neg fly(t). false :- b."""
    true = conclusions(text, backend="clingo", semantics="cautious")[0]
    assert true >= {"penguin(t)", "neg fly(t)", "a"}


@pytest.mark.parametrize(
    "text",
    [
        "a :- choose{b}.",
        "a and either{b; c}.",
        "choose{a | b or c}.",
        "choose{a and b}.",
        "each{a | b}.",
        "countOf{1 | b} > 1.",
        "choose{a} <~ b.",
        "either{1 < 2}.",
        "a :- holding{| b} > 1.",
    ],
)
def test_swsl_rejects_these_formulas_out_of_place(text):
    with pytest.raises(sweethub.InputError):
        sweethub.loads(text)


def test_a_session_follows_changes():
    text = "1 {a; b} 1. :~ a. [1] c ; d. c :- d. d :- c. e :- 1 {e; a}."
    session = sweethub.Session(as_kb(text, "asp"), semantics="cautious")
    assert list(map(str, session.conclusions().true)) == ["b", "c", "d"]
    change = session.add("minimize{2} :- b.")
    assert list(map(str, change.gained.true)) == ["a", "e"]
    assert session.conclusions().cost == {0: 1}

    session = sweethub.Session(as_kb("{p(X)} :- n(X). #show f(X) : n(X).", "asp"))
    change = session.add("n(1).")
    assert list(map(str, change.gained.undefined)) == ["p(1)"]
    assert list(map(str, change.gained.true)) == ["f(1)", "n(1)"]


def test_a_plug_in_that_lists_every_feature_gets_none_of_the_later_ones():
    everything = sweethub.Format(name="all", accepts=frozenset(Feature))
    assert Feature.OMNI in everything.accepts
    assert Feature.CHOICES not in everything.accepts
    assert sweethub.Format(name="one", accepts=frozenset({Feature.CHOICES})).accepts
    step = sweethub.Pass(name="old", run=lambda kb, _: kb, removes=frozenset({Feature.NEG}))
    assert {Feature.CHOICES, Feature.DISJUNCTIVE_HEADS} <= step.obstacles


@pytest.mark.parametrize(
    "command", [["check"], ["graph"], ["explain", "-q", "c"], ["diff", "b.lp"], ["compare"]]
)
def test_the_authoring_commands_cope(folder, command):
    text = """c :- p(X) : n(X). {p(1..2)}. a ; -a. #external x. :~ a. [1] #edge (1,2) : a.
        #heuristic a. [1,true] #program step(t). s(t). #program base. n(1)."""
    folder({"a.lp": text, "b.lp": text.replace("(X)", "(Y)")})
    result = cli(command[0], "a.lp", *command[1:])
    assert result.exit_code == 0, result.stderr
    assert "negative-recursion" not in result.stdout + result.stderr


def test_merge_and_verify_write_what_translate_does(folder):
    folder({"a.lp": "#const n = 2.\n{p(1..n)} 1.\n:~ not p(1). [1]\n"})
    for command in (["merge"], ["translate", "--verify", "--semantics", "stable"]):
        result = cli(*command, "a.lp", "--to", "asp", "--strict")
        assert (result.exit_code, result.stdout) == (0, Path("a.lp").read_text())


@pytest.mark.parametrize("format", ["asp", "swsl"])
def test_mutated_programs_give_only_diagnostics(format):
    rng = random.Random(3)
    texts = PROGRAMS if format == "asp" else [sweethub.dumps(as_kb(t, "asp")) for t in PROGRAMS]
    pieces = [*"(){};:,.|-@[]_X", " not ", " naf ", " for ", "each{a}", "choose", "#show", ".."]
    outcomes = set()
    for _ in range(200):
        text = rng.choice(texts)
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(["", *pieces]) + text[at + rng.randint(0, 2) :]
        try:
            sweethub.translate(
                Text(text, format), to=rng.choice(["asp", "silk"]), on_warning=ignore
            )
            outcomes.add(0)
        except sweethub.SweethubError as error:
            outcomes.add(error.exit_status)
    assert {0, 2} <= outcomes
