"""``python -m benchmarks``: run the cases, check the counts, and print the tables."""

import compileall
from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import tables
from benchmarks.cases import CASES, TWINS, Case, Run, outside_cases
from benchmarks.contenders import BASELINE, US, is_installed
from benchmarks.measuring import (
    BenchmarkError,
    Measurement,
    Results,
    check_counts,
    load_results,
    measure,
    measure_in_turns,
    merge_results,
)

_HERE = Path(__file__).resolve().parent
RESULTS = _HERE / "results.json"
README = _HERE.parent / "README.md"
PAGE = _HERE.parent / "docs" / "reference" / "performance.md"


def run_case(
    case: Case,
    contenders: Iterable[str],
    scale: float,
    timeout: float,
    baseline: str = "",
    times: int | None = None,
) -> dict[str, Measurement]:
    """``baseline`` is the Python that the contender of that name is run with."""
    with TemporaryDirectory() as scratch:
        runs = {}
        for contender in contenders:
            if is_installed(contender):
                runs[contender] = _prepared(case, contender, Path(scratch), scale, baseline)
            else:
                click.echo(f"{case.name:22}{contender:17}is not installed", err=True)
        medians = measure_in_turns({name: run.timed for name, run in runs.items()}, timeout, times)
        measured = {name: _counted(case, runs[name], m, timeout) for name, m in medians.items()}
    for contender, median in measured.items():
        line = f"{tables.cost(median):22}CPU {median.cpu:6.2f} s  count {median.count}"
        click.echo(f"{case.name:22}{contender:17}{line}", err=True)
    check_counts(case.name, measured)
    return measured


def _prepared(case: Case, contender: str, scratch: Path, scale: float, baseline: str) -> Run:
    folder = scratch / contender
    folder.mkdir()
    if contender != BASELINE:
        return case.prepare(contender, folder, scale)
    run = case.prepare(US, folder, scale)
    return run._replace(timed=[baseline, *run.timed[1:]])


def _counted(case: Case, run: Run, measured: Measurement, timeout: float) -> Measurement:
    """With the count of the answers that it wrote, if it did not print one."""
    if run.answers and not measured.timed_out:
        return replace(measured, count=sum(map(_answers_in, run.answers.iterdir())))
    if run.recounts and not measured.timed_out:
        before, after = (measure(command, timeout) for command in run.recounts)
        check_counts(case.name, {"input": before, "output": after})
        return replace(measured, count=after.count)
    return measured


def _answers_in(path: Path) -> int:
    with path.open(encoding="utf-8") as lines:
        return sum(1 for line in lines if line.strip())


def write_page() -> None:
    from benchmarks.plot import draw

    results = load_results(RESULTS)
    PAGE.write_text(tables.refreshed(PAGE.read_text("utf-8"), results), "utf-8")
    text = README.read_text("utf-8")
    README.write_text(tables.refreshed(text, results, tables.README_TABLES), "utf-8")
    draw(results, PAGE.with_suffix(".svg"))


def _compile_sources() -> None:
    """An installed package has its bytecode, as the peers do. A checkout may not."""
    for package in ("sweethub", "sweethub.translators", "sweethub.backends"):
        compileall.compile_dir(import_module(package).__path__[0], quiet=2)


@click.command(epilog=f"Cases: {', '.join(case.name for case in CASES)}.")
@click.argument("patterns", metavar="[CASE]...", nargs=-1)
@click.option("--only", metavar="NAME", multiple=True, help="Run only this contender.")
@click.option(
    "--rule-sets",
    "clones",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Add galen, deep, deep-counted and hmmer, from the repositories cloned in this folder.",
)
@click.option("--baseline", metavar="PYTHON", help="Also time the sweethub that this Python has.")
@click.option("--scale", default=1.0, help="Multiply each case's work.")
@click.option("--timeout", default=120.0, show_default=True, help="Seconds for one process.")
@click.option("--runs", "times", type=click.IntRange(1), help="Run each command so many times.")
@click.option("--save", is_flag=True, help="Merge into the stored results, and rewrite the docs.")
@click.option("--redraw", is_flag=True, help="Only rewrite the docs from the stored results.")
def main(
    patterns: tuple[str, ...],
    only: tuple[str, ...],
    clones: Path | None,
    baseline: str | None,
    scale: float,
    timeout: float,
    times: int | None,
    save: bool,
    redraw: bool,
) -> None:
    """Time sweethub and its peers on all cases, or on those that match patterns like 'facts-*'."""
    if redraw:
        write_page()
        return
    if save and scale != 1:
        raise click.UsageError("only results at scale 1 can be saved")
    outside = outside_cases(clones.resolve()) if clones else ()
    cases = (*outside, *CASES)
    for pattern in patterns:
        if not any(fnmatch(case.name, pattern) for case in cases):
            raise click.UsageError(f"no case matches {pattern!r}")
    if unknown := set(only).difference(*(case.contenders for case in cases)):
        raise click.UsageError(f"no contender is named {min(unknown)!r}")
    _compile_sources()
    results: Results = {}
    failures = []
    for case in (c for c in cases if any(fnmatch(c.name, p) for p in patterns or ["*"])):
        contenders = [name for name in case.contenders if not only or name in only]
        if baseline and US in contenders and case not in (*outside, *TWINS):
            contenders.insert(1, BASELINE)  # it cannot read the formats of those
        try:
            results[case.name] = run_case(case, contenders, scale, timeout, baseline or "", times)
            if save and results[case.name]:
                merge_results(RESULTS, case.name, results[case.name])
        except BenchmarkError as error:
            failures.append(str(error))
    if scale == 1:  # the titles speak of that size
        texts = (tables.table(rows(results)) for rows in tables.TABLES.values())
        click.echo("\n".join(filter(None, texts)))
    if save:
        write_page()
    if failures:
        raise click.ClickException("\n".join(failures))


if __name__ == "__main__":
    main()
