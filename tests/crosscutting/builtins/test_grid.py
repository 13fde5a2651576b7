"""On any value, each backend and writer gives the native engine's result, or refuses."""

from dataclasses import replace
from functools import cache

import pytest

import sweethub
from sweethub.engines.sql import builtins
from sweethub.engines.sql.cells import decode
from sweethub.engines.sql.dialects import DUCKDB, Sql
from sweethub.model import Double
from sweethub.model.builtins import comparison
from sweethub.model.builtins.dates import NARROW_FORMS
from sweethub.model.builtins.table import by_name
from sweethub.translators.clips.dialects import CLIPS
from tests.crosscutting.builtins import grid
from tests.support import needs
from tests.translators.clips.plain import header, plain_facts


def test_the_grid_holds_every_built_in():
    assert {case.call.builtin for case in grid.builtin_cases().values()} == {*by_name().values()}


@pytest.mark.parametrize("engine", ["clingo", "swipl", "clips"])
def test_values_from_facts(engine):
    for cases in (grid.builtin_cases(), grid.aggregate_cases()):
        grid.check(cases, grid.run(grid.from_facts(cases), engine))


@pytest.mark.parametrize("engine", ["native", "clingo", "swipl", "clips"])
def test_constants(engine):
    cases = grid.few(grid.builtin_cases())
    grid.check(cases, grid.run(grid.from_constants(cases), engine))


def connect():
    needs("duckdb")
    import duckdb

    from sweethub.engines.sql.embedded import OFFLINE

    return duckdb.connect(config=OFFLINE)


def stopping(cases):
    """The cases at which the query of their one rule stops.

    Here each refusal is a failed cast. TRY can catch that row by row, so one query finds them all.
    """
    sql = Sql(replace(DUCKDB, fail="CASE WHEN CAST({} AS BOOLEAN) THEN NULL END"))
    call = next(iter(cases.values())).call
    names = [f"c{place}" for place in range(call.arity)]
    if call.builtin is comparison.BETWEEN and call.outputs:
        value = builtins.integers(sql, *names).removeprefix("unnest")
    else:
        value = builtins.apply(sql, call.builtin, names)
    rows = ", ".join(f"({', '.join([str(n), *map(sql.cell, c.args)])})" for n, c in cases.items())
    table = f"(VALUES {rows}) AS t({', '.join(['n', *names])})"
    query = f"SELECT n FROM {table} WHERE TRY([{value}]) IS NULL"
    return {number for [number] in database().execute(query).fetchall()}


database = cache(connect)


@cache
def cases_in_sql():
    """Those that SQL refuses neither before the run nor during it."""
    # XPath's other narrow forms are made as these are, from the general ones.
    sample = {"dateLessThan", "addDayTimeDurationToDateTime", "yearMonthDurationLessThan"}
    alike = NARROW_FORMS.keys() - sample - {name for name, _ in builtins.SUPPORTED}
    cases = {n: c for n, c in grid.builtin_cases().items() if c.call.builtin.name not in alike}
    kept = {}
    _, refused = grid.written(grid.from_facts(grid.few(cases)), "sql")
    for call, numbers in grid.by_call(cases).items():
        own = {number: cases[number] for number in numbers if numbers[0] not in refused}
        is_computed = own and call.builtin not in (comparison.UNIFY, comparison.DIFFERENT)
        stops = stopping(own) if is_computed else ()
        kept |= {number: case for number, case in own.items() if number not in stops}
    return kept


def in_views(kb):
    script, refused = grid.written(kb, "sql")
    assert not refused
    views = connect().execute(script)
    names = [name for [name] in views.execute("SHOW TABLES").fetchall() if "result" in name]
    rows = (row for name in names for row in views.execute(f'SELECT * FROM "{name}"').fetchall())
    return {tuple(map(decode, row)) for row in rows}


def on_duckdb(kb):
    return grid.run(kb, "duckdb")


@pytest.mark.parametrize("run", [on_duckdb, in_views])
def test_sql(run):
    cases = cases_in_sql()
    grid.check(cases, run(grid.from_facts(cases)))
    cases = grid.few(cases)
    grid.check(cases, run(grid.from_constants(cases)))


def test_sql_refuses_no_comparison():
    cases = grid.builtin_cases()
    compared = {n for n, case in cases.items() if case.call.builtin is comparison.LESS}
    assert compared <= cases_in_sql().keys()


@pytest.mark.parametrize("run", [on_duckdb, in_views])
def test_aggregates_in_sql(run):
    cases = grid.aggregate_cases_in_sql()
    grid.check(cases, run(grid.from_facts(cases)))


@pytest.mark.parametrize("kind", ["double", "fraction"])
def test_a_sum_that_sql_would_round_is_refused(kind):
    kb = grid.from_facts({0: grid.Case("sum", (1, *grid.KINDS[kind]))})
    with pytest.raises(sweethub.UnsupportedError, match="sql-inexact"):
        on_duckdb(kb)
    with pytest.raises(Exception, match="sql-inexact"):
        in_views(kb)


def in_plain_clips(kb):
    text, refused = grid.written(kb, "clips")
    facts = [fact for fact in plain_facts(text)[1] if fact.startswith("(result ")]
    listing = sweethub.loads("\n".join([header(text), "(deffacts all", *facts, ")"]), "clips")
    return {row for table in listing.facts for row in table.rows}, refused


@cache
def calls_in_clips():
    """Those that the writer takes for some plain value. It must refuse the others on any."""
    calls = grid.by_call(grid.builtin_cases())
    trials = dict(
        enumerate(grid.Case(c, (v,) * c.arity) for c in calls for v in (2, Double(2.0), "a"))
    )
    _, refused = grid.written(grid.from_facts(trials, apart=True), "clips")
    return {case.call for number, case in trials.items() if number not in refused}


def check_written_clips(cases, kb):
    found, refused = in_plain_clips(kb)
    grid.check({number: case for number, case in cases.items() if number not in refused}, found)


def needs_doubles(case):
    is_real = getattr(case.call, "builtin", None) in CLIPS.real_functions.values()
    return is_real or any(isinstance(arg, Double) for arg in case.args)


@pytest.mark.parametrize("has_doubles", [True, False])
def test_written_clips(has_doubles):
    """Without doubles, the writer lets floats stand for decimals."""
    cases = {
        number: case
        for number, case in grid.builtin_cases().items()
        if case.call in calls_in_clips() and (has_doubles or not needs_doubles(case))
    }
    check_written_clips(cases, grid.from_facts(cases, apart=True))
    cases = grid.few(cases, 12)
    check_written_clips(cases, grid.from_constants(cases))


def test_written_clips_with_several_kinds_in_a_column():
    cases = grid.builtin_cases()
    found, refused = in_plain_clips(grid.from_facts(cases))
    kept = (own for own in grid.by_call(cases).values() if own[0] not in refused)
    grid.check({number: cases[number] for own in kept for number in own}, found)


def test_written_clips_aggregates():
    cases = dict(list(grid.aggregate_cases().items())[::7])
    for has_doubles in (True, False):
        own = {n: case for n, case in cases.items() if has_doubles or not needs_doubles(case)}
        check_written_clips(own, grid.from_facts(own, apart=True))
