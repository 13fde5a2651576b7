"""The names that SUO-KIF fixes."""

import pytest

from tests.support import answers, conclusions, round_trip

AGES = "(age Al 30) (age Bo 9) "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(equal Bob Robert) (p Bob)", {"Bob", "Robert"}),
        (AGES + "(=> (and (age ?X ?A) (equal ?A 9)) (p ?X))", {"Bo"}),
        (AGES + "(=> (and (age ?X ?A) (greaterThanOrEqualTo ?A 18)) (p ?X))", {"Al"}),
        (AGES + "(=> (and (age ?X ?A) (lessThan (MultiplicationFn ?A 2) 20)) (p ?X))", {"Bo"}),
        (AGES + "(=> (and (age ?X ?A) (equal ?B (AdditionFn ?A 1))) (p ?B))", {"31", "10"}),
        ("(p (AdditionFn (MeasureFn 1 Meter) 2))", {"AdditionFn(MeasureFn(1,Meter),2)"}),
        ("(p (equal A B))", {"equal(A,B)"}),
        ("(lessThan Low High) (=> (lessThan ?A ?B) (p ?A))", {"Low"}),
        (
            "(lessThan Low 5) (q Low) (q 7) (q 2) (=> (and (q ?A) (lessThan ?A 5)) (p ?A))",
            {"Low", "2"},
        ),
        ("(<= (equal ?x ?y) (tie ?x ?y)) (tie a b) (p a)", {"a"}),
    ],
)
def test_what_follows(text, expected):
    assert answers(text, "p(?X)", "kif")[0] == expected


def test_a_predicate_of_the_users_own_stays_one():
    assert conclusions(round_trip("equal(a,b). p(a).", "kif"))[0] == {"equal(a,b)", "p(a)"}
