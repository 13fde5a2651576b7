"""The shared compiler on a real Spark, in local mode."""

import pytest

import sweethub
from sweethub.engines.sql.engine import Engine
from sweethub.jobs.context import Context
from sweethub.model.errors import LimitError
from tests.crosscutting.builtins import grid
from tests.crosscutting.builtins.test_everyday import REPLACEMENTS
from tests.crosscutting.semantics.programs import seeds
from tests.crosscutting.semantics.test_random_programs import check_backend
from tests.support import cli, conclusions
from tests.sweethub.engines.sql import cases, checks

PROGRAMS = cases.AGREED | cases.THREE_VALUED


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_agrees_with_native(name):
    checks.check_agreement("spark", PROGRAMS[name])


@pytest.mark.parametrize("name", cases.REFUSED)
def test_what_sql_cannot_hold_is_refused_at_its_rule(name):
    checks.check_refusal("spark", *cases.REFUSED[name])


def test_a_quotient_without_a_numeral_is_refused():
    checks.check_refusal("spark", "sql-inexact", "n(3).\np(?Y) :- n(?X), ?Y is 1 / ?X.")


def test_values_are_kept_and_kinds_stay_apart():
    checks.check_values_are_kept("spark")


def test_text_in_a_query_stays_text():
    checks.check_literals(cluster())


def test_each_built_in_gives_the_hubs_result():
    checks.check_built_ins_at_once(cluster())


@pytest.mark.parametrize("family", checks.EVERYDAY)
def test_everyday_built_ins(family):
    checks.check_everyday_built_ins(cluster(), family)


def test_regular_expressions():
    assert conclusions(REPLACEMENTS, backend="spark") == conclusions(REPLACEMENTS)


def test_the_order_of_times():
    checks.check_the_order_of_times(cluster())


def test_aggregates_on_every_kind_of_value():
    found = grid.aggregate_cases_in_sql()
    grid.check(found, grid.run(grid.from_facts(found), "spark"))


def test_a_huge_join_is_refused():
    numbers = " ".join(f"n({i})." for i in range(3000))
    rule = "p(?A,?B,?C) :- n(?A), n(?B), n(?C)."
    with pytest.raises(LimitError, match=r"<string>:2:.*limit-facts"):
        conclusions(f"{numbers}\n{rule}", backend="spark", limits={"facts": 5000}, timeout=120)


def test_random_programs():
    check_backend("spark", seeds(6))


def test_lineage_is_cut():
    engine = cluster()
    table = engine.extend(engine.store("SELECT 'a' AS c1"), engine.store("SELECT 'b' AS c1"))
    [[plan]] = engine.fetch(f"EXPLAIN SELECT * FROM {table.name}")
    assert "ExistingRDD" in plan and "Union" not in plan


def test_parquet_is_read_by_spark(folder, monkeypatch):
    folder({"a.swsl": "t(a,1). t('1 b',-2). t('',3).", "b.swsl": "p(?X) :- t(?X,?N), ?N < 5."})
    cli("run", "a.swsl", "-o", "t.parquet")
    expected = conclusions(sweethub.load("t.parquet", "b.swsl"))
    monkeypatch.setattr(Engine, "_send", lambda *_: pytest.fail("rows were sent from Python"))
    kb = sweethub.load("t.parquet", "b.swsl", backend="spark")
    assert conclusions(kb, backend="spark") == expected


def test_the_time_limit_stops_a_job_and_names_its_rule():
    cluster()
    rule = "p :- n(?A), n(?B), n(?C), n(?D), ?A + ?B + ?C + ?D < 0."
    with pytest.raises(LimitError) as limit:
        conclusions(
            "".join(f"n({n}). " for n in range(999)) + f"\n{rule}", backend="spark", timeout=6
        )
    [diagnostic] = limit.value.diagnostics
    assert (diagnostic.code, diagnostic.origin.line) == ("limit-time", 2)


def cluster():
    from sweethub.backends.spark.cluster import Cluster

    return Cluster(Context())
