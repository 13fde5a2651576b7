"""Every layer gives the same answers on every engine, and after any translation."""

from dataclasses import replace

import pytest

import sweethub
from sweethub.reasoning.running import reported_variables
from tests.crosscutting.semantics.frames_hilog_equality import CASES, WEB
from tests.support import CORE_BACKENDS, answers, conclusions, round_trip

TIMEOUT = 60
FINITE = [case for case in CASES if case.finite]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


def expected(text):
    return {"" if answer == "yes" else answer for answer in text.split()}, set()


@each(CASES)
def test_answers(case):
    found = {goal: answers(case.program, goal) for goal in case.goals}
    assert found == {goal: expected(text) for goal, text in case.goals.items()}


@each(CASES)
@pytest.mark.parametrize("backend", CORE_BACKENDS[1:])
def test_other_engines_agree(case, backend):
    if case.finite:
        program = with_goals_as_rules(case)
        assert conclusions(program, backend=backend, timeout=TIMEOUT) == conclusions(program)
    else:
        goal, text = next(iter(case.goals.items()))
        assert answers(case.program, goal, backend=backend, timeout=TIMEOUT) == expected(text)


@each(FINITE)
@pytest.mark.parametrize("via", ["prolog", "asp"])
def test_a_lowered_program_prints_the_same(case, via):
    program = with_goals_as_rules(case)
    assert conclusions(round_trip(program, via)) == conclusions(program)


@each(CASES)
def test_a_lowered_program_answers_the_same(case):
    lowered = round_trip(case.program, "prolog")
    prefixes = sweethub.loads(WEB, "swsl").prefixes
    found = {
        goal: answers(replace(lowered, prefixes=prefixes), goal, timeout=TIMEOUT)
        for goal in case.goals
    }
    assert found == {goal: expected(text) for goal, text in case.goals.items()}


def with_goals_as_rules(case):
    """One run then covers all the goals. Five arguments keep them from a variable predicate."""
    rules = []
    for number, goal in enumerate(case.goals):
        (query,) = sweethub.loads(f"{WEB} ?- {goal}.", "swsl").statements
        values = ",".join(f"?{variable.name}" for variable in reported_variables(query))
        rules.append(f"goal({number},[{values}],0,0,0) :- {goal}.")
    return "\n".join([case.program, *rules])
