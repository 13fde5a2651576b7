"""A rule that would fill the memory is stopped by the limit on facts, and one that fits is not."""

import pytest

import sweethub
from tests.crosscutting.hardening.everything import BACKENDS
from tests.support import answers, conclusions

FEW_FACTS = {"limits": {"facts": 5000}, "timeout": 60}
NUMBERS = " ".join(f"n({i})." for i in range(3000))
PAIRS = " ".join(f"e({i},{j})." for i in range(30) for j in range(30))


def product(width):
    names = [f"?V{i}" for i in range(width)]
    return f"p({','.join(names)}) :- {', '.join(f'n({name})' for name in names)}."


def path(length):
    names = [f"?V{i}" for i in range(length + 1)]
    steps = [f"e({names[i]},{names[i + 1]})" for i in range(length)]
    return f"p({','.join(names)}) :- {', '.join(steps)}."


# Each has billions of rows.
HUGE = {
    "a product": product(3),
    "a long product": product(9),
    "a long path": path(10),
    "a test": "p(?A,?B,?C) :- n(?A), n(?B), n(?C), ?A != ?B.",
    "repeated rows": "p(?A,?B,?C) :- n(?A), n(?B), n(?C), m(?_). m(1). m(2). m(3).",
    "a sum": "p(?A,?B,?C,?S) :- n(?A), n(?B), n(?C), ?S is ?A + ?B.",
    "ranges": "p(?A,?B) :- builtin#between(1,100000,?A), builtin#between(1,100000,?B).",
    "through naf": "p(?A,?B,?C) :- n(?A), n(?B), n(?C), naf p(?B,?C,?A).",
    "a recursion": "p(?A,?B,?C) :- p(?_,?_,?_), n(?A), n(?B), n(?C). p(a,a,a).",
}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", HUGE)
def test_a_huge_join_is_refused(name, backend):
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*limit-facts"):
        conclusions(f"{NUMBERS} {PAIRS}\n{HUGE[name]}", backend=backend, **FEW_FACTS)


@pytest.mark.parametrize("backend", ["native", "swipl"])
def test_many_small_calls_count_together(backend):
    rules = """q(?A,?B,?C) :- n(?A), n(?B), n(?C).
        p(?A,?B) :- n(?A), n(?B), ?N = count{?C | q(?A,?B,?C)}, ?N < 0."""
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*limit-facts"):
        answers(f"{NUMBERS}\n{rules}", "p(?A,?B)", backend=backend, **FEW_FACTS)


@pytest.mark.parametrize("backend", BACKENDS)
def test_answers_that_come_after_the_last_call_count_too(backend):
    edges = " ".join(f"e({i},{i + 1})." for i in range(1000))
    rules = "t(?X,?Y) :- e(?X,?Y). t(?X,?Z) :- e(?X,?Y), t(?Y,?Z)."
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*limit-facts"):
        answers(f"{edges}\n{rules}", "t(0,?Y)", backend=backend, **FEW_FACTS)


@pytest.mark.parametrize("backend", BACKENDS)
def test_matches_that_add_no_fact_do_not_count(backend):
    pairs = " ".join(f"e({i},{j})." for i in range(5) for j in range(5))
    rule = "p(?A) :- e(?A,?B), e(?B,?C), e(?C,?D), e(?D,?E), e(?E,?F), ?F != ?A."
    found, _ = answers(f"{pairs} {rule}", "p(?X)", backend=backend, limits={"facts": 20})
    assert found == set("01234")


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_join_that_just_fits(backend):
    text = "n(1). n(2). n(3). n(4).\n" + product(3)
    assert len(conclusions(text, backend=backend, limits={"facts": 64})[0]) == 68
    with pytest.raises(sweethub.LimitError, match=r"<string>:2:.*limit-facts"):
        conclusions(text, backend=backend, limits={"facts": 59})
