"""The helpers of specialised calls stay out of sight."""

from tests.support import cli

PROGRAM = """twice(G,X,Z) :- call(G,X,Y), call(G,Y,Z).
inc(X,Y) :- Y is X+1.
max(X,Y,X) :- X >= Y, !.
max(_,Y,Y).
n(1).
t(Z) :- n(X), twice(inc,X,Y), max(Y,2,Z).
"""


def test_run_names_a_predicate_that_takes_a_closure(folder):
    folder({"a.pl": PROGRAM})
    result = cli("run", "a.pl")
    assert result.stdout == "n(1).\nt(3).\n"
    assert "inc/2, max/3 and twice/3 answer only when asked" in result.stderr


def test_an_explanation_shows_each_call_as_it_was_made(folder):
    folder({"a.pl": PROGRAM})
    shown = cli("explain", "a.pl", "-q", "t(3)").stdout
    assert shown.startswith("t(3) is true")
    assert "twice(inc,1,3) is true" in shown
    assert "max(3,2,3) is true" in shown
    assert "aux#" not in shown
