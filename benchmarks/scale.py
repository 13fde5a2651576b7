"""``python -m benchmarks.scale``: the SQL backends beside native and beside SQL written by hand."""

import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
import duckdb

from benchmarks import tables, workloads
from benchmarks.contenders import Command, count_answers, is_installed
from benchmarks.measuring import (
    Measurement,
    Results,
    check_counts,
    load_results,
    measure,
    merge_results,
)
from benchmarks.workloads import Workload
from sweethub.engines.sql.embedded import OFFLINE

RESULTS = Path(__file__).resolve().with_name("scale.json")
PAGE = RESULTS.parents[1] / "docs" / "reference" / "scale.md"

MEMORY_LIMIT = "2GB"
BY_HAND = "by hand"

_RUN_SQL = (
    "import duckdb, sys; duckdb.execute('SET enable_progress_bar = false'); "
    "print(duckdb.execute(sys.argv[1]).fetchone()[0])"
)
_CLOSURE = """
    WITH RECURSIVE tc AS (
        FROM {edge} UNION SELECT tc.a, e.b FROM tc JOIN {edge} AS e ON tc.b = e.a
    ) SELECT count(*) FROM tc"""
_SAME_GENERATION = """
    WITH RECURSIVE sg AS (
        FROM {sibling} UNION
        SELECT p.a, q.a FROM {parent} AS p JOIN sg ON p.b = sg.a JOIN {parent} AS q ON q.b = sg.b
    ) SELECT count(*) FROM sg"""
# The tables of `workloads.policy`, drawn by hashing, since Python would take minutes to draw them.
_CUSTOMERS = {
    "customer": "SELECT 'c' || n AS a FROM range({count}) AS t(n)",
    "segment": "SELECT 'c' || n AS a, 's' || (hash(n) % 100 + k * (1 + hash(n, 1) % 99)) % 100 "
    "AS b FROM range({count}) AS t(n), range(2) AS u(k)",
    "region": "SELECT 'c' || n AS a, 'g' || hash(n, 2) % 7 AS b FROM range({count}) AS t(n)",
}


@dataclass(frozen=True)
class Job:
    workload: Workload
    files: dict[str, Path]
    by_hand: str = ""
    expected: int | None = None


def _copy(query: str, path: Path) -> Path:
    with duckdb.connect(config=OFFLINE) as connection:
        connection.execute(f"COPY ({query}) TO '{path}'")
    return path


def _as_parquet(name: str, rows: workloads.Rows, folder: Path) -> Path:
    text = folder / f"{name}.txt"
    text.write_text("".join(f"{a},{b}\n" for a, b in rows))
    read = f"FROM read_csv('{text}', header = false, names = ['a', 'b'])"
    return _copy(read, folder / f"{name}.parquet")


def graph(make: Callable[[], Workload], by_hand: str, folder: Path) -> Job:
    workload = make()
    files = {name: _as_parquet(name, rows, folder) for name, rows in workload.facts.items()}
    return Job(workload, files, by_hand.format(**{n: f"'{p}'" for n, p in files.items()}))


def policy(facts: int, extension: str, folder: Path) -> Job:
    """Each customer has four facts, and gets exactly one discount."""
    workload, customers = workloads.policy(0), facts // 4
    files = {"overrides": _as_parquet("overrides", workload.facts["overrides"], folder)}
    for name, query in _CUSTOMERS.items():
        files[name] = _copy(query.format(count=customers), folder / f"{name}.{extension}")
    return Job(workload, files, expected=customers)


class Case(NamedTuple):
    title: str
    prepare: Callable[[Path], Job]
    contenders: tuple[str, ...]


_ON_GRAPHS = ("native", "duckdb", BY_HAND)
CASES = {
    "closure": Case(
        "closure: 1,000 nodes, 50,000 edges",
        partial(graph, workloads.closure, _CLOSURE),
        _ON_GRAPHS,
    ),
    "same-generation": Case(
        "same generation: 1,000 nodes, 6,000 edges",
        partial(graph, workloads.same_generation, _SAME_GENERATION),
        _ON_GRAPHS,
    ),
    "chain": Case(
        "closure: a chain of 2,000", partial(graph, workloads.chain_closure, _CLOSURE), _ON_GRAPHS
    ),
    "game": Case(
        "win-move: 500,000 moves", partial(graph, workloads.game, ""), ("native", "duckdb")
    ),
    "policy-400k": Case(
        "policy: 400,000 facts", partial(policy, 400_000, "parquet"), ("native", "duckdb", "spark")
    ),
    "policy-2m": Case(
        "policy: 2 million facts",
        partial(policy, 2_000_000, "parquet"),
        ("native", "duckdb", "spark"),
    ),
    "policy-2m-csv": Case("the same from CSV", partial(policy, 2_000_000, "csv"), ("duckdb",)),
    "policy-20m": Case(
        "policy: 20 million facts", partial(policy, 20_000_000, "parquet"), ("duckdb",)
    ),
}
CONTENDERS = (*_ON_GRAPHS, "spark")
# The performance page has native's figures for these cases. Here it runs only to check the count.
_ON_PERFORMANCE_PAGE = {"closure", "same-generation", "chain", "game"}


def _command(job: Job, contender: str, folder: Path) -> Command:
    if contender == BY_HAND:
        return [sys.executable, "-c", _RUN_SQL, job.by_hand]
    rules = folder / "rules.swsl"
    rules.write_text(job.workload.swsl_rules)
    options = ["--backend", contender, *map(str, job.files.values())]
    if contender == "duckdb":
        options += ["--memory-limit", MEMORY_LIMIT]
    return count_answers(rules, job.workload.swsl_goal, *options)


def run_case(name: str, wanted: Collection[str], timeout: float) -> dict[str, Measurement]:
    measured = {}
    with TemporaryDirectory() as folder:
        job = CASES[name].prepare(Path(folder))
        for contender in filter(wanted.__contains__, CASES[name].contenders):
            measured[contender] = measure(_command(job, contender, Path(folder)), timeout)
            click.echo(f"{name:17}{contender:9}{tables.cost(measured[contender])}", err=True)
    check_counts(name, {**measured, "expected": Measurement(0, 0, 0, job.expected)})
    return measured


def _rows(results: Results) -> tables.Rows:
    yield "case", "answers", *CONTENDERS, "time ratio, duckdb to by hand"
    for name, case in CASES.items():
        if row := results.get(name):
            shown = row.keys() - {"native"} if name in _ON_PERFORMANCE_PAGE else row.keys()
            costs = [tables.cost(row[c]) if c in shown else "" for c in CONTENDERS]
            has_both = "duckdb" in row and BY_HAND in row
            ratio = f"{row['duckdb'].wall / row[BY_HAND].wall:.2f}" if has_both else ""
            yield case.title, max(map(tables.count, row.values())), *costs, ratio


TABLES = {"scale": _rows}


@click.command(epilog=f"Cases: {', '.join(CASES)}.")
@click.argument("patterns", metavar="[CASE]...", nargs=-1)
@click.option("--only", multiple=True, type=click.Choice(CONTENDERS), help="Run only this one.")
@click.option("--timeout", default=900.0, show_default=True, help="Seconds for one process.")
@click.option("--save", is_flag=True, help="Merge into the stored results, and rewrite the docs.")
def main(patterns: tuple[str, ...], only: tuple[str, ...], timeout: float, save: bool) -> None:
    """Run all cases, or those that match patterns like 'policy-*'. The counts must agree."""
    wanted = list(filter(is_installed, only or CONTENDERS))
    results: Results = {}
    for name in (n for n in CASES if any(fnmatch(n, pattern) for pattern in patterns or ["*"])):
        results[name] = run_case(name, wanted, timeout)
        if save:
            merge_results(RESULTS, name, results[name])
    click.echo(tables.table(_rows(results)))
    if save:
        page = tables.refreshed(PAGE.read_text("utf-8"), load_results(RESULTS), TABLES)
        PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
