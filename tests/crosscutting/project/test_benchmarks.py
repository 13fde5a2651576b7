"""The harness works and the counts agree, at a tiny scale. Nothing here depends on a time."""

import sys
from importlib.util import find_spec

import pytest
from click.testing import CliRunner

import benchmarks.__main__ as harness
from benchmarks import decisions, measuring, tables
from benchmarks.__main__ import PAGE, RESULTS, main, run_case
from benchmarks.cases import CASES
from benchmarks.contenders import is_installed
from benchmarks.measuring import BenchmarkError, Measurement, load_results, measure, merge_results
from tests import support

BY_NAME = {case.name: case for case in CASES}


@pytest.mark.parametrize(
    "name",
    """same-generation game taxonomy university-small policy bound facts-pl-lp chain-x10
    twin-ontology twin-terms twin-points-to varied-swsl-pl""".split(),
)
def test_every_contender_finds_the_same_count(name):
    case = BY_NAME[name]
    contenders = [name for name in case.contenders if is_installed(name)]
    measured = run_case(case, contenders, scale=0.005, timeout=600, times=1)
    (count,) = {measured[contender].count for contender in contenders}
    assert count


def test_a_process_that_does_not_end_is_reported_as_such():
    found = measure([sys.executable, "-c", "while True: pass"], 0.05)
    assert found.timed_out
    assert found.count is None
    assert tables.seconds(found).startswith("over ")


def test_contenders_take_turns_until_each_has_a_median(monkeypatch):
    seconds = {"quick": [0.7, 0.3, 0.5, 0.4, 0.6], "middling": [4, 2, 3], "slow": [20]}
    order = []

    def scripted(command, timeout):
        order.append(command[0])
        return Measurement(seconds[command[0]].pop(0), 0, 0)

    monkeypatch.setattr(measuring, "measure", scripted)
    medians = measuring.measure_in_turns({name: [name] for name in seconds}, 600)
    assert [median.wall for median in medians.values()] == [0.5, 3, 20]
    assert order == ["quick", "middling", "slow", *["quick", "middling"] * 2, "quick", "quick"]


def test_a_failing_process_is_an_error():
    with pytest.raises(BenchmarkError, match="no good"):
        measure([sys.executable, "-c", "raise SystemExit('no good')"], 600)


def test_partial_runs_merge_unless_their_counts_differ(tmp_path):
    path, ours, theirs = tmp_path / "r.json", Measurement(2, 2, 10, 7), Measurement(1, 1, 20, 7)
    merge_results(path, "chain", {"sweethub": ours})
    merge_results(path, "chain", {"swipl": theirs})
    with pytest.raises(BenchmarkError, match="differ"):
        merge_results(path, "chain", {"clingo": Measurement(1, 1, 20, 8)})
    assert load_results(path) == {"chain": {"sweethub": ours, "swipl": theirs}}
    assert "| 2.00 | 0.50 |\n" in tables.table(tables.TABLES["reasoning"](load_results(path)))


@pytest.mark.parametrize("arguments", ["nothing", "--only nobody", "--save --scale 2"])
def test_bad_usage_is_refused(arguments):
    assert CliRunner().invoke(main, arguments.split()).exit_code == 2


def test_saving_rewrites_the_tables_and_the_plot(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    page = tmp_path / "page.md"
    page.write_text("<!-- results: reasoning -->\nold\n<!-- end -->\nprose\n")
    monkeypatch.setattr(harness, "PAGE", page)
    monkeypatch.setattr(harness, "README", readme := tmp_path / "README.md")
    readme.touch()
    monkeypatch.setattr(harness, "RESULTS", tmp_path / "results.json")
    assert (
        CliRunner().invoke(main, ["university-small", "--only", "sweethub", "--save"]).exit_code
        == 0
    )
    assert "| university: 9,000 triples | 1,015 |" in page.read_text()
    assert page.read_text().endswith("|\n<!-- end -->\nprose\n")
    assert "9,000 triples" in page.with_suffix(".svg").read_text()


def test_the_page_shows_the_stored_results():
    page = PAGE.read_text("utf-8")
    assert tables.refreshed(page, load_results(RESULTS)) == page
    readme = harness.README.read_text("utf-8")
    assert tables.refreshed(readme, load_results(RESULTS), tables.README_TABLES) == readme


def test_the_scale_page_shows_its_stored_results():
    scale = pytest.importorskip("benchmarks.scale")
    page = scale.PAGE.read_text("utf-8")
    assert tables.refreshed(page, load_results(scale.RESULTS), scale.TABLES) == page


def test_a_prepared_decision_has_the_price_that_zen_gives():
    support.require(find_spec("zen"), "zen-engine is not installed")
    assert next(decisions.comparison(100)) == "the same price for each of 100 requests"
