"""Recursion through min and max gives the best value over all derivations, or is refused."""

import itertools
import random

import pytest

import sweethub
from tests.support import answers, cli, round_trip

SHORTEST = """
path(?X,?Y,?W) :- e(?X,?Y,?W).
path(?X,?Y,?W) :- dist(?X,?Z,?A), e(?Z,?Y,?B), ?W is ?A + ?B.
dist(?X,?Y,?M) :- path(?X,?Y,?_), ?M = min{?W | path(?X,?Y,?W)}.
"""
DOUBLING = SHORTEST.replace("e(?Z,?Y,?B)", "dist(?Z,?Y,?B)")
WIDEST = SHORTEST.replace("?A + ?B", "min(?A,?B)").replace("min{", "max{")
TRIANGLE = "e(a,b,1). e(b,c,1). e(a,c,5). e(c,a,1)."
BACKENDS = ["native", "swipl", "clingo", "clips"]


def random_graph(seed):
    chance = random.Random(seed)
    pairs = itertools.product(range(7), repeat=2)
    return {pair: chance.randrange(10) for pair in pairs if chance.random() < 0.3}


def floyd_warshall(edges, along, best):
    found = dict(edges)
    for via, x, y in itertools.product(range(7), repeat=3):
        if (x, via) in found and (via, y) in found:
            value = along([found[x, via], found[via, y]])
            found[x, y] = best(value, found.get((x, y), value))
    return found


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("rules", "along", "best"),
    [(SHORTEST, sum, min), (DOUBLING, sum, min), (WIDEST, min, max)],
    ids=["shortest", "doubling", "widest"],
)
def test_random_graphs(rules, along, best, backend):
    for seed in range(12 if backend == "native" else 2):
        edges = random_graph(seed)
        program = "".join(f"e({x},{y},{w}).\n" for (x, y), w in edges.items()) + rules
        wanted = floyd_warshall(edges, along, best)
        found, _ = answers(program, "dist(?X,?Y,?W)", backend=backend)
        assert found == {f"{x},{y},{w}" for (x, y), w in wanted.items()}
        found, _ = answers(program, "dist(0,?Y,?W)", backend=backend)
        assert found == {f"{y},{w}" for (x, y), w in wanted.items() if x == 0}


def test_no_value_that_was_only_best_for_a_while_is_left_in_the_model():
    found, _ = answers(TRIANGLE + SHORTEST, "path(a,a,?W)")
    assert found == {"3"}


@pytest.mark.parametrize("backend", ["native", "swipl"])
def test_a_table_whose_keys_only_a_query_binds(backend):
    coins = """coin(1). coin(4). coin(5).
        way(0,0).
        way(?S,?N) :- coin(?C), ?S >= ?C, ?R is ?S - ?C, fewest(?R,?M), ?N is ?M + 1.
        fewest(?S,?M) :- way(?S,?_), ?M = min{?N | way(?S,?N)}."""
    assert answers(coins, "fewest(23,?N)", backend=backend)[0] == {"5"}


def test_another_recursion_may_call_the_best_values():
    near = "near(a). near(?Y) :- near(?X), dist(?X,?Y,?D), ?D < 2."
    assert answers(TRIANGLE + SHORTEST + near, "near(?Y)")[0] == {"a", "b", "c"}


def test_the_most_likely_path_multiplies():
    rules = SHORTEST.replace("?A + ?B", "?A * ?B").replace("min{", "max{")
    edges = "e(a,b,0.5). e(b,a,0.5). e(b,c,0.5). e(a,c,0.2)."
    assert answers(edges + rules, "dist(a,c,?P)")[0] == {"0.25"}
    with pytest.raises(sweethub.UnsupportedError, match="negative number -1"):
        answers(edges + " e(c,d,-1)." + rules, "dist(a,?Y,?P)")


def test_a_cost_may_be_bounded():
    rules = SHORTEST.replace("?A + ?B.", "?A + ?B, ?W < 3.")
    assert answers(TRIANGLE + rules, "dist(a,?Y,?W)")[0] == {"b,1", "c,2"}


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ("?W is ?A + ?B, ?A > 1", "can fail for a better value of .A"),
        ("?W is ?B - ?A", "can give a worse one"),
        ("?W is mod(?A + ?B, 3)", "mod does not keep the order"),
        ("?W is ?A + ?B, e(?_,?_,?A)", "exactly .A"),
        ("?W is ?A + ?B, naf path(?Y,?X,1)", "through naf"),
    ],
)
def test_a_recursion_that_is_not_monotone_is_refused(step, reason):
    with pytest.raises(sweethub.UnsupportedError, match=f"(?s):3:.*recursive-aggregate.*{reason}"):
        answers(TRIANGLE + SHORTEST.replace("?W is ?A + ?B", step), "dist(a,?Y,?W)")


def test_values_without_an_order_are_refused():
    with pytest.raises(sweethub.UnsupportedError, match="far cannot be put in order"):
        answers("e(a,b,far)." + SHORTEST, "dist(a,?Y,?W)")


def test_a_negative_cycle_reaches_a_limit():
    with pytest.raises(sweethub.LimitError, match="keeps improving"):
        answers("e(a,b,1). e(b,a,-2)." + SHORTEST, "dist(a,a,?W)", limits={"unbounded_steps": 50})


def test_other_aggregates_still_may_not_recur():
    with pytest.raises(sweethub.UnsupportedError, match="has no meaning"):
        answers(TRIANGLE + SHORTEST.replace("min{", "sum{"), "dist(a,?Y,?W)")


@pytest.mark.parametrize("via", ["swsl", "ruleml"])
def test_it_survives_translation(via):
    found, _ = answers(round_trip(TRIANGLE + SHORTEST, via), "dist(a,?Y,?W)")
    assert found == {"a,3", "b,1", "c,2"}


def test_a_target_without_it_refuses_by_name():
    with pytest.raises(sweethub.UnsupportedError, match="cannot hold recursion through min or max"):
        sweethub.dumps(sweethub.loads(TRIANGLE + SHORTEST), "sql")


def test_a_session_follows_a_removed_edge():
    session = sweethub.Session(sweethub.loads(TRIANGLE + SHORTEST))
    session.remove("e(b,c,1).")
    assert [answer["W"] for answer in session.query("dist(a,c,?W)")] == [5]


def test_the_explanation_follows_the_best_path(folder):
    folder({"a.swsl": TRIANGLE + SHORTEST})
    shown = cli("explain", "a.swsl", "-q", "dist(a,a,3)").stdout
    assert "e(b,c,1)" in shown
    assert "e(a,c,5)" not in shown
    assert "not followed further" not in shown
    assert cli("check", "a.swsl", "--strict").exit_code == 0
