"""Conclusions come back in the author's own terms, each once."""

import pytest

import sweethub
from tests.crosscutting.semantics.frames_hilog_equality import WEB
from tests.support import cli, conclusions, round_trip


def shown(program, **options):
    true, undefined = conclusions(program, **options)
    assert not undefined
    return {
        text.replace('_"http://e.org/', "<").replace('"', ">").replace(" ", "") for text in true
    }


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("c[m *-> 1]. x:c. neg x[f(2)].", "c[m*->1] x:c x[m->1] negx[f(2)]"),
        ("f(a)(b). t(?F) :- ?F(a)(b). u(g(h)(i)).", "f(a)(b) t(f) u(g(h)(i))"),
        ("?X :=: ?Y :- k(?X,?K), k(?Y,?K). k(a,1). k(z,2).", "k(a,1) k(z,2)"),
        ("a :=: b.", "a:=:b b:=:a"),
        (WEB + "a[e#p -> 1]. b:e#C. c[e#q -> ?X] :- e#p(a,?X).", "a[<p>->1] b:<C> c[<q>->1]"),
        (WEB + "e#p(a,1). b[e#p -> 2]. e#C(c). d:e#C.", "<p>(a,1) b[<p>->2] <C>(c) d:<C>"),
        (
            WEB + "e#A(x). e#up(e#A,e#B). ?X:?D :- ?X:?C, e#up(?C,?D).",
            "<A>(x) <B>(x) <up>(<A>,<B>)",
        ),
        (WEB + "x:e#A. e#A::e#B.", "x:<A> x:<B> <A>::<B>"),
    ],
)
def test_the_form_that_was_written(program, expected):
    assert shown(program) == set(expected.split())
    assert shown(round_trip(program, "prolog")) == set(expected.split())


def test_a_triple_in_two_forms_is_shown_once():
    assert len(shown(WEB + "e#p(a,1). a[e#p -> 1].")) == 1


def test_derived_leaves_out_facts_of_any_form():
    program = WEB + "e#p(a,1). b[e#p -> 2]. x:c. c::d. u :=: v. e#q(?X,?Y) :- ?X[e#p -> ?Y]."
    assert shown(program, derived=True) == {"<q>(a,1)", "<q>(b,2)", "x:d", "v:=:u"}


def test_show_finds_a_predicate_in_a_shared_table():
    program = "?P(1) :- on(?P,0). on(?P,0) :- is_on(?P,0). is_on(p,0). is_on(q,0)."
    assert shown(program, show=["p"]) == {"p(1)"}


def test_unused_layers_cost_nothing():
    text = sweethub.dumps(sweethub.loads(WEB + "e#p(a,1). e#C(?X) :- e#p(?X,1).", "swsl"), "asp")
    assert "aux" not in text and "plain" not in text


def test_only_what_equality_reaches_gets_rules():
    program = "?X :=: ?Y :- id(?X,?K), id(?Y,?K). id(a,1). size(box,3). big(?B) :- size(?B,3)."
    lowered = round_trip(program, "prolog")
    heads = [rule.atom.name for rule in lowered.rules]
    assert sweethub.Symbol("id") in heads
    assert sweethub.Symbol("size") not in heads
    assert heads.count(sweethub.Symbol("big")) == 1


def test_a_head_that_cannot_be_concluded_is_refused():
    result = cli("run", "-", input="?F :- said(?F). said(${naf p}).")
    assert result.exit_code == 3
    assert "head-formula" in result.stderr


def test_a_head_of_any_length_is_refused():
    result = cli("run", "-", input="p(a). p(x,*?R) :- p(*?R).")
    assert result.exit_code == 3
    assert "unbounded-arguments" in result.stderr


def test_equals_replace_named_arguments_and_no_slot_is_shown():
    true, _ = conclusions("a :=: b. p(x -> a).")
    assert true == {"a :=: b", "b :=: a", "p(x -> a)", "p(x -> b)"}
