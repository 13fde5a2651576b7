"""`avg{...}` is exact, and is kept or lowered wherever there are sums and counts."""

import pytest

import sweethub
from sweethub.jobs.context import Context
from sweethub.model import Feature
from sweethub.model.features import ORDINARY
from sweethub.routing.translation import lower
from tests.support import CORE_BACKENDS, answers, as_kb, conclusions, round_trip

PROGRAM = """
team(a). team(b). team(c). score(a,1,10). score(a,2,10). score(a,3,1). score(b,1,2). score(b,2,3).
mean(?T,?M) :- team(?T) and ?M = avg{?S,?N | score(?T,?N,?S)}.
good(?T) :- team(?T) and avg{?S | score(?T,?_,?S)} > 3.
idle(?T) :- team(?T) and naf ?_ = avg{?S | score(?T,?_,?S)}.
overall(?A) :- ?A = avg{?M,?T | team(?T) and ?M = avg{?S,?N | score(?T,?N,?S)}}.
"""
EXPECTED = {"mean(a,7)", "mean(b,2.5)", "good(a)", "idle(c)", "overall(4.75)"}


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "clips", "duckdb"])
def test_on_each_backend(backend):
    assert conclusions(PROGRAM, backend=backend, derived=True)[0] == EXPECTED


@pytest.mark.parametrize("backend", CORE_BACKENDS)
def test_a_third_is_exact(backend):
    found = answers("n(0). n(1). n(3).", "?A = avg{?X | n(?X)}", backend=backend)[0]
    assert found == {"_rational(4,3)"}


@pytest.mark.parametrize("format", ["swsl", "silk", "ruleml", "rif", "rifps", "prolog"])
def test_through_each_format(format):
    assert conclusions(round_trip(PROGRAM, format), derived=True)[0] >= EXPECTED


def test_a_target_that_knows_only_the_older_aggregates_gets_those():
    lowered = lower(as_kb(PROGRAM), ORDINARY, Context(), "older")
    assert Feature.AVERAGES not in lowered.features
    assert conclusions(lowered, derived=True)[0] == EXPECTED


def test_a_session_keeps_it_up_to_date():
    session = sweethub.Session(as_kb(PROGRAM))
    session.add(as_kb("score(b,3,7)."))
    assert [answer["M"] for answer in session.query("mean(b,?M)")] == [4]
