"""Chosen cases of omni rules: clauses from formulas, quantifiers and comparisons."""

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import answers, conclusions


def derived(source, **options):
    true, undefined = conclusions(source, "silk", derived=True, **options)
    assert not undefined
    return true


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("a or b or c ; neg a ; neg c ;", {"b"}),
        ("a or b ; c :- a ; c :- b ;", set()),
        ("a <==> b ; neg b ;", {"neg a"}),
        ("neg (a and b) ; a ;", {"neg b"}),
        ("neg (a or neg b) ;", {"neg a", "b"}),
        ("(a and b) <== c ; neg b ;", {"neg c"}),
        ("(a and b) or (c and d) ; neg a ;", {"c", "d"}),
        ("a or a ;", {"a"}),
        ("a or neg a or b ; neg b :- c ; c ;", {"neg b"}),
        ("a or b :- on ; neg a ;", set()),
        ("a or b :- naf off ; neg a ;", {"b"}),
        ("neg exist ?X (p(?X) and q(?X)) ; p(1) ; q(2) ;", {"neg q(1)", "neg p(2)"}),
        ("p(?X) or forall ?X (q(?X) ==> r(?X)) :- n(?X) ; n(1) ; q(2) ; neg p(1) ;", {"r(2)"}),
        ("adult(?P) <== age(?P,?A) and ?A >= 18 ; age(al,30) ; age(bo,9) ;", {"adult(al)"}),
        ("ok(?X) or ?X < 5 :- n(?X) ; n(3) ; n(7) ;", {"ok(7)"}),
        ("ok(?X) <== n(?X) and lessThan(?X,5) ; n(3) ; n(7) ;", {"ok(3)"}),
    ],
)
def test_heads(backend, source, expected):
    assert derived(source, backend=backend) == expected


RULE = "@[tag->rule] insured(?C) <== driven(?C) ; driven(car) ;"


def van_after(statements, backend):
    true, undefined = conclusions(RULE + statements, "silk", backend, show=["driven", "insured"])
    assert {"driven(car)", "insured(car)"} <= true
    return {literal for literal in true if "van" in literal}, undefined


def test_the_weakest_side_gives_way(backend):
    statements = """@[tag->seen] driven(van) ; @[tag->said] neg insured(van) ;
        overrides(rule,said) ; overrides(seen,said) ;"""
    assert van_after(statements, backend) == ({"driven(van)", "insured(van)"}, set())


def test_a_clause_gives_way_for_one_instance_alone(backend):
    statements = "@[strict] driven(van) ; @[strict] neg insured(van) ;"
    assert van_after(statements, backend) == ({"driven(van)", "neg insured(van)"}, set())


def test_sides_of_equal_rank_defeat_each_other(backend):
    assert van_after("driven(van) ; neg insured(van) ;", backend) == (set(), set())


@pytest.mark.parametrize(
    ("source", "goal", "expected"),
    [
        ("?X[wet -> yes] <== ?X # boat ; neg car[wet -> yes] ;", "neg ?X:boat", {"car"}),
        ("p(?X) <== q(?X) ; q(a) ;", "?P(a)", {"p", "q"}),
        ("p(?X) <== q(?X) ; q(a) ; neg p(c) ; a :=: b ;", "p(?X)", {"a", "b"}),
        ("ok(?X) or ?P(?X) :- kind(?P) ; kind(bad) ; neg bad(a) ;", "ok(?X)", {"a"}),
    ],
)
def test_clauses_over_frames_hilog_and_equality(source, goal, expected):
    assert answers(source, goal, "silk") == (expected, set())


def test_an_existential_gets_a_witness_for_each_instance():
    source = "exist ?M (mother(?X,?M) and woman(?M)) :- child(?X) ; child(al) ; child(bo) ;"
    true, _ = answers(source, "mother(?X,?M) and woman(?M)", "silk")
    assert len({answer.split(",")[1] for answer in true}) == 2


def test_different_existentials_get_different_witnesses():
    source = "exist ?X (p(?X)) ; exist ?X (q(?X)) ; both :- p(?X) and q(?X) ; any :- p(?X) ;"
    assert derived(source, show=["both", "any"]) == {"any"}


def test_a_clause_of_comparisons_alone_is_a_constraint():
    kb = sweethub.loads("?X < 5 or ?X > 9 :- n(?X) ;", "silk")
    assert sweethub.dumps(kb) == "false :- n(?X) and naf (?X < 5) and naf (?X > 9).\n"


def test_swsl_shows_the_directional_rules():
    text = sweethub.dumps(sweethub.loads("@[tag->t] lit(?R) <== on(?R) ;", "silk"))
    assert "{t} lit(?R) :- on(?R)." in text
    assert "{t} neg on(?R) :- neg lit(?R)." in text


def test_a_head_of_too_many_clauses_is_refused():
    source = " or ".join(f"(a{n} and b{n})" for n in range(40)) + " ;"
    with pytest.raises(UnsupportedError, match="clauses"):
        conclusions(source, "silk")
