"""Results as workbooks, JSON records, data frames and HTML."""

import datetime
import json
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import sweethub
from tests.support import cli

AWARDS = """
claim(h1,620.55,2026-03-01). claim('=1+1',0,2026-04-01). claim('007','',2026-05-01).
award(?Who,?Sum,?Day) :- claim(?Who,?Sum,?Day).
"""
GAME = "move(a,b). move(b,a). move(c,d). wins(?Who) :- move(?Who,?To) and naf wins(?To)."


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("awards.swsl").write_text(AWARDS)
    Path("game.swsl").write_text(GAME)


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_a_workbook_has_numbers_dates_and_no_formula():
    assert cli("query", "awards.swsl", "-q", "award(?W,?S,?D)", "-o", "out.xlsx").exit_code == 0
    assert sheets("out.xlsx") == {
        "award": [
            ("W", "S", "D"),
            ("007", None, datetime.datetime(2026, 5, 1)),
            ("=1+1", 0, datetime.datetime(2026, 4, 1)),
            ("h1", 620.55, datetime.datetime(2026, 3, 1)),
        ]
    }
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["A3"].data_type, sheet["B3"].number_format) == ("s", "0.00")
    assert sheet.column_dimensions["C"].width > len("2026-03-01")


def test_run_writes_a_sheet_for_each_predicate_with_its_headers():
    Path("pay.csv").write_text("Who,Gross pay\nann,10\n")
    Path("kb.swsl").write_text("neg p(?Person,1) :- pay(?Person,?_). q(a). q(a,b). 'Q'(c). yes.")
    assert cli("run", "kb.swsl", "pay.csv", "-o", "out.xlsx").exit_code == 0
    assert {name: rows[0] for name, rows in sheets("out.xlsx").items()} == {
        "neg p": ("Person", "arg2"),
        "pay": ("Who", "Gross pay"),
        "Q": ("arg1",),
        "q_1": ("arg1",),
        "q_2": ("arg1", "arg2"),
        "yes": ("truth",),
    }


@pytest.mark.parametrize(
    ("term", "cell"),
    [
        ("12345678901234567890", "12345678901234567890"),
        ("1850-01-01", "1850-01-01"),
        ("2026-01-01T09:00:00Z", "2026-01-01T09:00:00+00:00"),
        ("2026-01-01T09:00:00", datetime.datetime(2026, 1, 1, 9)),
        ("_rational(1,4)", 0.25),
        ('_double("NaN")', "nan"),
        ('"#N/A"', "#N/A"),
        ('"a\\u0007"', "a_x0007_"),
        ("true", True),
        ("[1,f(a)]", "[1,f(a)]"),
    ],
)
def test_what_a_spreadsheet_would_change_stays_text(term, cell):
    sweethub.save(sweethub.run(sweethub.loads(f"p({term}).")), "out.xlsx")
    assert sheets("out.xlsx")["p"][1] == (cell,)


def test_a_refusal_leaves_the_old_file():
    Path("out.xlsx").write_text("old")
    with pytest.raises(sweethub.UnsupportedError, match="32,767"):
        sweethub.save(sweethub.run(sweethub.loads(f'p("{"x" * 40_000}").')), "out.xlsx")
    assert Path("out.xlsx").read_text() == "old"


@pytest.mark.parametrize(
    "more",
    [
        ("--format", "xlsx"),
        ("-o", "out.xlsm"),
        ("-o", "no/out.xlsx"),
        ("--format", "json", "--truth"),
    ],
)
def test_requests_that_cannot_be_met(more):
    assert cli("run", "awards.swsl", *more).exit_code == 2
    assert cli("query", "awards.swsl", "-q", "award(?W,?S,?D)", *more).exit_code == 2


def test_json_records_have_plain_values_with_every_digit():
    goal = "award(?W,?S,?D) and ?L = [1,a] and ?N = 0.12345678901234567890123"
    printed = cli("query", "awards.swsl", "-q", goal, "--format", "records").stdout
    first, _, last = json.loads(printed, parse_float=Decimal)
    assert first["S"] is None
    number = Decimal("0.12345678901234567890123")
    assert last == {
        "W": "h1",
        "S": Decimal("620.55"),
        "D": "2026-03-01",
        "L": [1, "a"],
        "N": number,
    }
    by_name = json.loads(cli("run", "awards.swsl", "--derived", "--format", "records").stdout)
    assert by_name["award"][1] == {"Who": "=1+1", "Sum": 0, "Day": "2026-04-01"}


def test_json_lines():
    cli("run", "game.swsl", "--show", "move", "-o", "out.jsonl")
    assert json.loads(Path("out.jsonl").read_text().splitlines()[0]) == {"arg1": "a", "arg2": "b"}
    assert cli("run", "game.swsl", "-o", "out.jsonl").exit_code == 2


@pytest.mark.parametrize("style", ["table", "csv", "records"])
def test_an_undefined_answer_is_marked_or_left_out(style):
    asking = ("query", "game.swsl", "-q", "wins(?X)", "--format", style)
    assert cli(*asking).stdout.count("undefined") == 2
    bare = cli(*asking, "--no-truth")
    assert not {"a", "b", "t"} & set(bare.stdout)
    assert "c" in bare.stdout
    assert "left out 2 undefined rows" in bare.stderr
    assert "truth" in cli("query", "game.swsl", "-q", "wins(c) and ?X = 1", "--truth").stdout


def test_each_stable_model_is_numbered():
    found = sweethub.query("game.swsl", "wins(?X) and ?X != c", semantics="stable", models=0)
    assert sorted(record["X"] for record in found.records()) == ["a", "b"]
    assert [record["model"] for record in found.records()] == [1, 2]


def test_a_data_frame_has_types_that_pandas_computes_with():
    frame = sweethub.run("awards.swsl").to_frame("award")
    assert list(frame.columns) == ["Who", "Sum", "Day"]
    assert frame["Sum"].sum() == 620.55
    assert list(frame["Day"].dt.month) == [5, 4, 3]
    assert list(sweethub.query("game.swsl", "wins(?X)").to_frame()["truth"]).count("true") == 1
    assert list(sweethub.query("game.swsl", "wins(?X)").to_frame(truth=False)["X"]) == ["c"]


def test_a_predicate_without_rows_still_has_its_columns():
    found = sweethub.run(sweethub.loads("p(?Name) :- q(?Name)."))
    assert list(found.to_frame("p").columns) == ["Name"]
    with pytest.raises(sweethub.InputError, match="choose from p"):
        found.records("r")


def test_a_notebook_gets_a_small_escaped_table():
    kb = sweethub.loads(GAME + ' n(?N,"<b>&") :- builtin#between(1,5000,?N).')
    for result in (sweethub.run(kb), sweethub.query(kb, 'n(?N,?T) and ?T != "<b>"')):
        html = result._repr_html_()
        assert "&lt;b&gt;&amp;" in html
        assert "<b>" not in html
        assert "20 of 5,000 rows" in html
        assert len(html) < 3000
    assert "<td>a</td><td>undefined</td>" in sweethub.query(kb, "wins(?X)")._repr_html_()


def test_a_workbook_gives_back_its_text():
    kb = r"a('x\r'). t(1,'a\rb'). t(2,a_x000D_b). t(3,'a\r\nb'). t(4,'_x005F_x000D_')."
    Path("kb.swsl").write_text(kb)
    assert cli("run", "kb.swsl", "-o", "out.xlsx").exit_code == 0
    expected = cli("run", "kb.swsl").stdout.replace("a(", "out(").replace("\nt(", "\nout_t(")
    assert cli("run", "out.xlsx", "--strict").stdout == expected
