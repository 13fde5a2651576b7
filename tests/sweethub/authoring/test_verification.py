"""``translate --verify``, on the real engines."""

from dataclasses import replace

import pytest

import sweethub
from sweethub.authoring.verification.comparing import compare
from sweethub.jobs.job import job
from sweethub.routing.registry import installed
from tests.support import as_kb, cli, engine_of, ignore, needs

WEB = 'prefix e = "http://e/".\n'
PATHS = f"""{WEB}
    e#link(e#a,e#b). e#link(e#b,e#c). e#kg(e#a,3). e#name(e#a,"Zoë").
    e#path(?X,?Y) :- e#link(?X,?Y).
    e#path(?X,?Z) :- e#path(?X,?Y) and e#path(?Y,?Z).
"""
EITHER = "p :- naf q. q :- naf p. r :- p. r :- q."
JOINED = "joined([],L,L). joined([H|T],L,[H|R]) :- joined(T,L,R).\n"
RULE_TARGETS = ["prolog", "asp", "clips", "sql", "n3", "jena", "sparql"]


def verified(given, to, format="swsl", **options):
    engine_of(to)
    return sweethub.verify(as_kb(given, format), to=to, on_warning=ignore, **options)


def against(given, text, to, **options):
    """The check of a text that sweethub did not write."""
    with job(options) as context:
        return compare(as_kb(given), sweethub.Trial(text), engine_of(to), (), context)


@pytest.mark.parametrize("to", [*RULE_TARGETS, "owl", "rdfxml", "jsonld", "ofn", "owlxml"])
def test_a_lost_rule_shows_as_the_one_conclusion_that_needs_it(to):
    without_chains = sweethub.dumps(as_kb(PATHS.rpartition("e#path(?X,?Z)")[0]), to)
    result = against(PATHS, without_chains, to)
    assert result.differences == {"e#path(e#a,e#c)": ("true", "false")}
    assert (result.compared, result.agree, result.problems) == (7, False, ())


@pytest.mark.parametrize("to", RULE_TARGETS)
def test_what_a_format_has_no_words_for_is_compared_too(to):
    result = verified(
        """ok(?X) :- item(?X) and naf bad(?X). neg fresh(?X) :- bad(?X).
        item(p). item(q). bad(q). sale(p,2.5,"a b"). open. p[kg -> 3].""",
        to,
    )
    assert (result.agree, result.compared) == (True, 8)
    assert any("[kg -> " in note for note in result.notes)


@pytest.mark.parametrize("to", ["prolog", "asp", "clips", "sql", "n3"])
def test_terms_and_lists_are_decoded(to):
    result = verified("p(a,[b,[1,2],f(c)]). p(b,[]). q(?X,g(?L)) :- p(?X,?L).", to)
    assert (result.agree, result.compared) == (True, 4)


@pytest.mark.parametrize("to", ["turtle", "n3", "sparql"])
def test_class_expressions_and_collections_make_no_false_difference(to):
    ontology = """
        @prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        [ owl:onProperty :owns ; owl:someValuesFrom :Pet ; a owl:Restriction ]
            <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Owner .
        :ann :owns [ a :Pet ] ; :likes (:rex :tom) .
    """
    result = verified(ontology, to, "turtle")
    assert (result.agree, result.differences) == (True, {})


def test_a_predicate_that_is_held_only_in_a_private_table_differs():
    result = against("likes(a,b).", "'$plain:apply'(likes, a, b).", "prolog")
    assert result.differences == {"likes(a,b)": ("true", "only under a private name")}


def test_a_text_that_the_engine_rejects_is_not_verified():
    for to, text in {"prolog": "p(a). q(", "asp": "p(X).", "clips": "(defrule", "sql": "?"}.items():
        result = against("p(a).", text, to)
        assert result.problems and not result.agree, to


def test_undefined_conclusions_are_compared():
    assert verified(EITHER, "prolog").agree
    assert verified(EITHER, "asp").differences == {"r": ("undefined", "true")}
    assert "no model" in verified("p :- naf p.", "asp").problems[0]


def test_sets_of_stable_models_are_compared():
    assert verified(EITHER, "asp", semantics="stable").compared == 2
    result = against(EITHER, "{p; q} >= 1. r.", "asp", semantics="stable")
    assert result.differences == {"{p, q, ...}": ("none", "a model")}
    assert not verified(EITHER, "prolog", semantics="stable").agree


def test_very_many_models_are_compared_by_their_consequences():
    result = verified("{p(1..30)}.", "asp", "asp", semantics="stable")
    assert (result.agree, result.compared) == (True, 30)
    assert "over 1,000" in result.notes[0]


@pytest.mark.parametrize("to", ["prolog", "asp", "sql"])
def test_a_check_that_compared_nothing_is_no_agreement(to):
    result = verified("q(?X) :- p(?X).", to)
    assert not result.agree
    assert "holds no facts" in result.problems[0]


def test_inputs_without_facts_are_named():
    result = verified("q(?X) :- p(?X) and naf r(?X). p(a).", "asp")
    assert result.agree and result.notes == ("no facts tried the conditions on r/1",)


def test_a_goal_that_nothing_defines_is_a_mistake():
    with pytest.raises(sweethub.InputError, match="defines"):
        verified(JOINED, "prolog", "prolog", goals=["joint([],[],?L)"])


def test_predicates_that_answer_only_when_asked():
    assert not verified(JOINED, "prolog", "prolog").agree
    own_query = verified(JOINED + "?- joined(A, B, [1]).", "prolog", "prolog")
    assert (own_query.agree, own_query.compared) == (True, 2)
    asked = verified(JOINED, "prolog", "prolog", goals=["joined([a],[b],?L)"])
    assert (asked.agree, asked.compared) == (True, 1)


@pytest.mark.parametrize(
    "text",
    [
        "double(X, Y) :- Y is 2 * X. t(L) :- maplist(double, [1, 2], L).",
        "div(N, F) :- N mod F =:= 0, !. t(yes) :- div(6, 3).",
        "t(X) :- format(atom(X), '~w-~2f', [f(a), 2]).",
        "t(C) :- member(C, [a, '1']), char_type(C, digit(_)).",
    ],
)
def test_prolog_that_is_written_as_it_was_read(text):
    result = verified(text, "prolog", "prolog")
    assert result.agree, (result.differences, result.problems)


def test_asp_to_asp_is_judged_by_its_stable_models(tmp_path):
    (tmp_path / "in.lp").write_text("{a; b; c} = 1. :- c.")
    warnings = []
    result = sweethub.verify(tmp_path / "in.lp", to="asp", on_warning=warnings.append)
    assert (result.agree, result.compared, warnings) == (True, 2, [])


def test_shown_terms_are_compared():
    text = "{q(1..2)}. r(9). #show. #show (X,a) : q(X). #show r(X) : q(X). #show 7."
    assert verified(text, "asp", "asp", semantics="stable").compared == 4
    assert verified(text, "asp", "asp", semantics="stable").agree
    assert not against(as_kb(text, "asp"), "{q(1..2)}. #show.", "asp", semantics="stable").agree


def test_prolog_has_no_effect_outside(tmp_path, monkeypatch):
    touch = f"open('{tmp_path / 'touched'}', write, S), close(S)"
    (tmp_path / "swi-prolog").mkdir()
    (tmp_path / "swi-prolog" / "init.pl").write_text(f":- {touch}.")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    text = f"""
        :- module(m, [p/1]).
        :- {touch}.
        ?- {touch}.
        :- if(({touch})). :- endif.
        :- initialization(({touch})).
        term_expansion(_, _) :- {touch}, fail.
        :- op(700, xfx, likes), dynamic(r/1).
        p(a likes b) :- write('c1:a4:truea1:z'), nl, format(user_error, "~w~n", [x]), halt.
        q :- {touch}.
    """
    result = against("p(likes(a,b)).", text, "prolog")
    assert not (tmp_path / "touched").exists()
    assert (result.compared, result.differences) == (1, {})
    assert len(result.problems) == 1 and "open" in result.problems[0]


def test_eye_is_not_run_on_what_could_reach_outside():
    text = WEB + 'e#uses(e#a,_"http://www.w3.org/2000/10/swap/log#content").'
    with pytest.raises(sweethub.UnsupportedError, match="log:content"):
        verified(text, "n3")


@pytest.mark.parametrize(
    ("to", "text"), [("prolog", "p :- repeat, fail."), ("asp", "p(0). p(f(X)) :- p(X).")]
)
def test_the_time_limit_stops_the_engine(to, text):
    with pytest.raises(sweethub.LimitError, match="time limit"):
        against("p.", text, to, timeout=0.5)


def test_the_report_fits_a_screen_and_the_output_is_written(tmp_path):
    numbers = " ".join(f"n({number})." for number in range(100))
    (tmp_path / "in.swsl").write_text(f"{numbers} {EITHER} s(?N) :- n(?N) and r.")
    result = cli("translate", tmp_path / "in.swsl", "-o", tmp_path / "out.lp", "--verify")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "101 differences" in result.stderr and "and 89 more" in result.stderr
    assert len(result.stderr.splitlines()) < 24
    assert "s(N)" in (tmp_path / "out.lp").read_text()


def test_a_text_is_read_back_only_on_request(monkeypatch):
    absent = replace(installed().format("asp").engine, missing=lambda: "get it from a friend")
    without_engine = replace(installed().format("asp"), engine=absent)
    monkeypatch.setitem(installed().formats, "asp", without_engine)
    command = ["translate", "-", "--from", "swsl", "--to", "asp", "--verify"]
    result = cli(*command, input="p(a).")
    assert (result.exit_code, result.stdout) == (4, "p(a).\n")
    assert "get it from a friend" in result.stderr
    result = cli(*command, "--read-back", input="p(a).")
    assert result.exit_code == 0 and "by reading it back" in result.stderr


def test_owlrl_is_no_engine_for_swrl_rules():
    rule = PATHS + "e#heavy(?X) :- e#kg(?X,?N) and ?N > 2."
    with pytest.raises(sweethub.EngineError, match="SWRL"):
        verified(rule, "swrl")
    result = verified(rule, "swrl", read_back=True)
    assert (result.agree, result.engine) == (True, None)


def test_a_negation_that_answers_only_when_asked_does_not_hide_its_opposite():
    needs("swipl")
    rules = "{no} neg may(?Who). {yes} may(?Who) :- admin(?Who). overrides(yes,no). admin(ada)."
    result = sweethub.verify(sweethub.loads(rules), to="prolog", goals=["neg may(bo)"])
    assert result.agree
    assert result.compared == 4
