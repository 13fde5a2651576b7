"""Functions that equations compute, and equality that is translated without its data."""

import pytest

import sweethub
from tests.support import answers, conclusions, ignore, round_trip

FIBONACCI = """fib(0) :=: 0. fib(1) :=: 1.
fib(?N) :=: ?F :-
    ?N > 1, ?A is ?N - 1, ?B is ?N - 2, fib(?A) :=: ?X, fib(?B) :=: ?Y, ?F is ?X + ?Y.
twice(?N) :=: ?M :- ?M is 2 * ?N.
"""


@pytest.mark.parametrize(
    ("more", "goal", "expected"),
    [
        ("", "fib(7) :=: ?V, ?V > 0", {"13"}),
        ("", "twice(fib(4)) :=: ?V, ?V > 0", {"6"}),
        ("p(twice(4)).", "p(?V), ?V > 0", {"8"}),
        ("n(5). n(6). q(?V) :- n(?N), fib(?N) :=: ?V, ?V > 0.", "q(?V), ?V > 0", {"5", "8"}),
        ("n(5). n(6). r(10).", "n(?N), naf r(twice(?N)), ?N > 0", {"6"}),
        ("n(5). r(10). p :- naf (n(?N) and r(twice(?N))).", "naf p", {""}),
        ("n(5). r(10). p :- forall ?N (n(?N) ==> r(twice(?N))).", "p", {""}),
        ("n(5). r(10). m(1).", "((n(?N) and r(twice(?N))) or m(?N)), ?N > 0", {"1", "5"}),
        ("n(5). n(6). r(10).", "?C = count{?N | n(?N), r(twice(?N)), ?N > 0}", {"1"}),
        ("n(5). r(10).", "r(?_T), n(?N), ?_T = twice(?N), ?N > 0", {"5"}),
    ],
)
def test_equations_compute_the_calls_that_are_made(more, goal, expected, backend):
    assert answers(FIBONACCI + more, goal, backend=backend) == (expected, set())


@pytest.mark.parametrize(
    ("equations", "goal"),
    [
        (
            "len([]) :=: 0. len([?H|?T]) :=: ?N :- len(?T) :=: ?M, ?N is ?M + 1.",
            "len([1,2]) :=: 2",
        ),
        ("size(?X) :=: ?Y :- (?X >= 0, ?Y = ?X) or (?X < 0, ?Y is 0 - ?X).", "size(-3) :=: 3"),
        ("keep(?X) :=: ?X :- naf ?X < 0.", "keep(3) :=: 3"),
        (FIBONACCI + "fourfold(?X) :=: twice(twice(?X)).", "fourfold(2) :=: 8"),
    ],
)
def test_the_ways_to_define_a_function(equations, goal):
    assert answers(equations, goal) == ({""}, set())


@pytest.mark.parametrize(
    ("goal", "holds"),
    [
        ("age(al) > 18", True),
        ("naf age(al) > 18", False),
        ("21 is age(al) + 1", True),
        ("has(al,?_N), naf ?_N >= 18", False),
        ("forall ?N (has(al,?N) ==> ?N >= 18)", True),
        ("twice(1) < limit", True),
    ],
)
def test_built_ins_take_the_value_that_a_name_equals(goal, holds):
    text = "age(al) :=: 20. limit :=: 3. has(al,20). twice(?N) :=: ?M :- ?M is 2 * ?N."
    assert answers(text, goal) == ({""} if holds else set(), set())


def test_a_call_that_is_not_computed_warns():
    warnings = []
    conclusions(FIBONACCI + "r(8). p(?X) :- r(twice(?X)).", on_warning=warnings.append)
    assert [(w.code, w.origin.line) for w in warnings] == [("equality-calls", 5)]


def test_a_lowered_function_warns_that_it_takes_no_new_calls():
    warnings = []
    sweethub.dumps(sweethub.loads(FIBONACCI), "prolog", on_warning=warnings.append)
    assert "equality-calls" in [warning.code for warning in warnings]


@pytest.mark.parametrize("format", ["prolog", "asp", "n3", "jena"])
def test_equality_reaches_facts_that_come_after_translation(format):
    rules = "?X :=: ?Y :- email(?X,?A), email(?Y,?A). welcome(?X) :- member(?X), paid(?X)."
    data = sweethub.loads('email(liz,"l"). email(beth,"l"). member(liz). paid(beth).')
    merged = sweethub.load(round_trip(rules, format), data, on_warning=ignore)
    assert {"welcome(liz)", "welcome(beth)"} <= conclusions(merged)[0]


def test_rules_that_build_terms_warn_of_missing_data():
    warnings = []
    rules = sweethub.loads("spouse(?X) :=: ?Y :- married(?X,?Y).")
    sweethub.dumps(rules, "prolog", on_warning=warnings.append)
    assert "equality-without-data" in [warning.code for warning in warnings]
