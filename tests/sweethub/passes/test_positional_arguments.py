"""A positional variable never matches a named argument."""

import pytest

import sweethub
from tests.support import CORE_BACKENDS, answers, cli, conclusions, round_trip

BOTH = "p(a). p(key -> b). "
CASES = [
    (BOTH, "p(?X)", {"a"}),
    (BOTH, "p(key -> ?X)", {"b"}),
    (BOTH, "?N = count{?X | p(?X)}", {"1"}),
    (BOTH, "?P(?X)", {"p,a"}),
    (BOTH, "?P(key -> ?X), p(?Y)", {"p,b,a"}),
    (BOTH, "p(?X, *?_)", {"a"}),
    (BOTH, "p(?X, **?_)", {"a"}),
    ("p(key -> b).", "naf p(?_)", {""}),
    ("p(a, k -> 1). p(b, c).", "p(?X,?Y)", {"b,c"}),
    ("t(f(k -> 1)). t(f(2)).", "t(f(?X))", {"2"}),
    ("t(f(k -> 1)). t(f(2)).", "t(?_T), ?_T = f(?X)", {"2"}),
    ("o[m(k -> 1) -> x, m(2) -> y].", "o[m(?_) -> ?V]", {"y"}),
    ("says(p(x -> 1)). ?F :- says(?F).", "p(x -> ?X), naf p(?_)", {"1"}),
    (BOTH + "{l} neg p(?X) :- p(?X), no(?X). no(z).", "p(key -> ?X), p(?Y)", {"b,a"}),
    (BOTH + "q(a). q(key -> b). !- p(?X) and q(?X).", "p(key -> ?X), naf p(?_)", {"b"}),
    (BOTH + "b :=: c.", "p(key -> ?X), p(?Y)", {"b,a", "c,a"}),
    (BOTH + "p :=: q.", "q(?X)", {"a"}),
    (BOTH + "e(a,c). p(?Y) :- p(?X), e(?X,?Y).", "p(?X)", {"a", "c"}),
]


@pytest.mark.parametrize("backend", CORE_BACKENDS)
@pytest.mark.parametrize(("program", "goal", "expected"), CASES)
def test_answers(program, goal, expected, backend):
    assert answers(program, goal, backend=backend, strict=True) == (expected, set())


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "duckdb", "clips"])
def test_rules(backend):
    program = BOTH + "r(key -> c). q(?X) :- p(?X). none :- naf r(?_)."
    assert conclusions(program, backend=backend, derived=True) == ({"q(a)", "none"}, set())


@pytest.mark.parametrize("via", ["prolog", "asp", "swsl", "ruleml", "rif"])
def test_written_programs(via):
    program = round_trip(BOTH + "q(?X) :- p(?X).", via)
    assert answers(program, "q(?X)") == ({"a"}, set())


def test_a_language_with_named_arguments_needs_no_guard():
    assert "naf" not in sweethub.dumps(sweethub.loads(BOTH + "q(?X) :- p(?X)."), "swsl")


@pytest.mark.parametrize("order", [1, -1])
def test_a_session_keeps_them_apart_whichever_comes_first(order):
    session = sweethub.Session(sweethub.loads("p(a)."))
    for statement in ["q(?X) :- p(?X).", "p(key -> b)."][::order]:
        session.add(statement)
        assert len(session.query("p(?X)").true) == 1
    assert set(map(str, session.conclusions().true)) == {"p(a)", "p(key -> b)", "q(a)"}
    session.remove("p(key -> b).")
    session.add("p(c).")
    assert len(session.query("q(?X)").true) == 2


def test_checks_and_explanations_keep_them_apart():
    assert cli("check", "-", input="p(key -> b). false :- p(?_).").exit_code == 0
    conflict = "{strict} p(key -> b). {strict} neg p(key -> b)."
    assert "strict-conflict" in cli("check", "-", input=conflict).output
    result = cli("explain", "-", "-q", "q", input="p(key -> b). q :- p(?_).")
    assert "q is false" in result.output
