"""An endless recursion is refused soon on every backend, and a long one is left to finish."""

import pytest

import sweethub
from tests.crosscutting.hardening.everything import BACKENDS
from tests.support import answers, conclusions, needs

FEW_STEPS = {"limits": {"unbounded_steps": 20}}
COUNTER = "n(0).\nn(?Y) :- n(?X) and ?Y is ?X + 1."
ENDLESS = {
    "a bound on the wrong side": "n(1).\nn(?Y) :- n(?X), ?X > 0, ?Y is ?X + 1.",
    "downwards": "n(0).\nn(?Y) :- n(?X), ?Y is ?X - 1, 5 >= ?Y.",
    "in two steps": "n(0).\nn(?Z) :- n(?X), ?Y is ?X + 1, ?Z is ?Y + 0.5.",
    "through another predicate": "a(0).\nb(?Y) :- a(?X), ?Y is ?X + 1.\na(?X) :- b(?X).",
    "round a cycle": "e(a,b). e(b,a). d(a,0).\nd(?Y,?M) :- d(?X,?N), e(?X,?Y), ?M is ?N + 1.",
    "possibly": "u :- naf u. n(0) :- u.\nn(?Y) :- n(?X), ?Y is ?X + 1.",
    "a list": "l([]).\nl([a|?L]) :- l(?L).",
}
LONG = {
    "a bound": "n(0). n(?Y) :- n(?X), ?X < 60, ?Y is ?X + 1.",
    "a bound that is a fact": "n(0). m(60). n(?Y) :- n(?X), m(?M), ?Y is ?X + 1, ?M >= ?Y.",
    "a last value": "n(0). n(?Y) :- n(?X), ?X != 60, ?Y is ?X + 1.",
    "a stop": "n(0). stop(60). n(?Y) :- n(?X), naf stop(?X), ?Y is ?X + 1.",
    "a bound in another rule": "n(0). m(?Y) :- n(?X), ?Y is ?X + 1. n(?X) :- m(?X), ?X =< 60.",
    "a bound on another value": """
        s(0,0). s(?J,?T) :- s(?I,?S), ?I < 60, ?J is ?I + 1, ?T is ?S + ?J. n(?I) :- s(?I,?_).""",
    "a remainder": "n(0). n(?Y) :- n(?X), ?Y is mod(?X + 1, 61).",
    "derived data": """
        k(0). e(?X,?Y) :- k(?X), ?X < 60, ?Y is ?X + 1. k(?Y) :- e(?_,?Y).
        d(0,0). d(?Y,?M) :- d(?X,?N), e(?X,?Y), ?M is ?N + 1. n(?N) :- d(?_,?N).""",
}


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_counter_is_refused_with_default_options(backend):
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*unbounded-steps"):
        conclusions(COUNTER, backend=backend)


@pytest.mark.parametrize("backend", ["native", "clingo"])
@pytest.mark.parametrize("name", ENDLESS)
def test_endless_in_other_ways(name, backend):
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*unbounded-steps"):
        conclusions(ENDLESS[name], backend=backend, **FEW_STEPS)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_goal_that_calls_ever_larger_numbers(backend):
    with pytest.raises(sweethub.LimitError, match="unbounded-steps"):
        answers(
            "p(?X,?Z) :- ?Y is ?X + 1, p(?Y,?Z). p(a,b).", "p(0,?Z)", "swsl", backend, **FEW_STEPS
        )


def test_stable_models_too():
    needs("clingo")
    with pytest.raises(sweethub.LimitError, match="unbounded-steps"):
        sweethub.run(sweethub.loads(COUNTER + " false :- n(-1)."), semantics="stable", **FEW_STEPS)


@pytest.mark.parametrize("name", LONG)
def test_a_long_recursion_ends_by_itself(name):
    found, _ = answers(LONG[name], "n(?X)", **FEW_STEPS)
    assert found == set(map(str, range(61)))


@pytest.mark.parametrize("backend", ["native", "swipl"])
def test_the_length_of_a_list_is_bounded_by_the_list(backend):
    rules = "len([],0). len([?_|?T],?N) :- len(?T,?M), ?N is ?M + 1."
    goal = f"len([{','.join('a' * 60)}],?N)"
    assert answers(rules, goal, backend=backend, **FEW_STEPS)[0] == {"60"}


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_endless_term_is_refused_with_default_options(backend):
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*term-depth"):
        conclusions("n(z).\nn(s(?X)) :- n(?X).", backend=backend)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_term_that_grows_for_many_rounds_is_finished(backend):
    steps = " ".join(f"e({i},{i + 1})." for i in range(60))
    rules = "n(0,z). n(?J,s(?X)) :- n(?I,?X), e(?I,?J). last(?I) :- n(?I,?_), naf e(?I,?_)."
    assert answers(f"{steps} {rules}", "last(?I)", backend=backend)[0] == {"60"}
