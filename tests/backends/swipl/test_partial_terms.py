"""Programs that fill in a term step by step, which only a top-down engine can run."""

import pytest

from tests.support import answers

PUZZLE = """
right(X, Y, [Y,X|_]).
right(X, Y, [_|T]) :- right(X, Y, T).
street(Hs) :-
    Hs = [h(blue,japan), _, _], member(h(red,england), Hs),
    right(h(green,_), h(red,_), Hs), member(h(_,spain), Hs).

colour(red). colour(green).
colours([]).
colours([H|T]) :- colour(H), colours(T).
pair(A, B) :- L = [A,B], colours(L), A \\== B.

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).
times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

queens(S) :- board(S), placed(S).
board([1/_, 2/_, 3/_, 4/_]).
placed([]).
placed([X/Y|Others]) :- placed(Others), member(Y, [1,2,3,4]), spares(X/Y, Others).
spares(_, []).
spares(X/Y, [A/B|Others]) :- Y =\\= B, abs(Y-B) =\\= abs(X-A), spares(X/Y, Others).
first(Y) :- queens([_/Y|_]).
"""


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("street(?Hs)", {"[h(blue,japan),h(red,england),h(green,spain)]"}),
        ("pair(?A,?B)", {"red,green", "green,red"}),
        ("times(s(s(0)),s(0),?Z)", {"s(s(0))"}),
        ("first(?Y)", {"2", "3"}),
    ],
)
def test_a_call_waits_for_the_shape_that_makes_it_finite(goal, expected):
    assert answers(PUZZLE, goal, "prolog", "swipl", timeout=30) == (expected, set())
