"""A knowledge base that has been pickled is the same, and runs the same."""

import pickle

import pytest

import sweethub
from sweethub.model.builtins.table import by_name
from sweethub.translators.prolog.syntax import parser
from tests import support

SUFFIXES = {
    suffix for f in support.installed().formats.values() if f.read for suffix in f.extensions
}
DEMOS = sorted(p for p in (support.ROOT / "demo_kbs").rglob("*") if p.suffix in SUFFIXES)


def again(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("path", DEMOS, ids=lambda path: path.name)
def test_the_demos(path):
    kb = sweethub.load(path, on_warning=support.ignore)
    copy = again(kb)
    assert (copy, copy.prefixes, copy.tables) == (kb, kb.prefixes, kb.tables)
    assert [str(s.origin) for s in copy.statements] == [str(s.origin) for s in kb.statements]


def test_every_built_in_stays_itself():
    built_ins = list(by_name().values())
    assert again(built_ins) == built_ins


@pytest.mark.parametrize(
    ("format", "text", "goal"),
    [
        ("prolog", "m(X,Y,X) :- X >= Y, !. m(_,Y,Y). p(Z) :- m(1,2,Z).", "m(3,2,?Z), p(?Y)"),
        ("asp", "q(1;a). p(-X) :- q(X). r(X/0) :- q(X).", "p(?X)"),
        ("swsl", f"p({list(range(20_000))}).", "p([?X|?_])"),
    ],
    ids=["prolog", "asp", "a long list"],
)
def test_it_gives_the_same_answers(format, text, goal):
    kb = support.as_kb(text, format)
    assert support.answers(again(kb), goal) == support.answers(kb, goal) != (set(), set())


def test_a_prolog_clause_loads_in_the_shape_that_an_earlier_release_gave_it():
    class Earlier:
        def __reduce__(self):
            return parser.Parsed, ("term", {"head": 40, "goal": 48}, None, [], 55, frozenset())

    clause = pickle.loads(pickle.dumps(Earlier()))
    assert clause == parser.ParsedClause("term", {"head": 0, "goal": 8}, 55, (), frozenset())
