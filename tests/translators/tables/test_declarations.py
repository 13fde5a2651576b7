"""Declared tables: their files, their types, and what breaks them."""

import pickle
import shutil
from enum import Enum

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import sweethub
from tests.support import ROOT, answers, cli, round_trip

PAY = """table pay(who: text key, amount: optional decimal) from "pay.csv".
unknown(?W) :- pay(who -> ?W) and naf pay(who -> ?W, amount -> ?_).
"""


@pytest.fixture(autouse=True)
def files(folder):
    folder({"kb.swsl": PAY, "pay.csv": "who,amount\nann,\nbo,3\n"})


def values(type, cells):
    kb = sweethub.loads(f"table t(v: {type}, n: row number).")
    kb = sweethub.load(kb, {"t": [{"v": cell} for cell in cells]})
    return [str(literal)[2:].rpartition(",")[0] for literal in _literals(kb)]


def _literals(kb):
    return [facts.predicate.atom(row) for facts in kb.facts for row in facts.rows]


def unknown(*inputs, **options):
    return answers(sweethub.load(*inputs, **options), "unknown(?W)", strict=True)[0]


@pytest.mark.parametrize(
    ("type", "cells", "expected"),
    [
        ("text", ["0042", 7, " a\u00a0b "], ["'0042'", "'7'", "'a b'"]),
        ("decimal", ["$1,200.50", "($3)", "-$4", "$1,200"], ["1200.5", "-3", "-4", "1200"]),
        ("decimal", ["1.200,50 €", "1.200", "1 200,5"], ["1200.5", "1200", "1200.5"]),
        ("decimal", ["5%", "12.5 %", 0.2], ["0.05", "0.125", "0.2"]),
        ('decimal "1.234,56"', ["1,200"], ["1.2"]),
        ("integer", ["1,200", "007", 3.0], ["1200", "7", "3"]),
        ("boolean", ["Yes", "n", True, 0], ["true", "false", "true", "false"]),
        ("text", [Enum("District", {"EAST": "east"}).EAST], ["east"]),
        ("one of (east, 2)", ["EAST", "2"], ["east", "2"]),
        ("date", [46095, "14 Mar 2026", "2026-03-14 00:00:00"], ["_date(2026,3,14)"] * 3),
        ('date "MM/DD/YY"', ["3/4/26", "2026-03-04"], ["_date(2026,3,4)"] * 2),
        ('date "YYYYMMDD"', [20260304], ["_date(2026,3,4)"]),
        ("datetime", [46095.5, "14 Mar 2026 12:00 PM"], ["_dateTime(2026,3,14,12,0,0)"] * 2),
    ],
)
def test_spellings(type, cells, expected):
    assert values(type, cells) == expected


@pytest.mark.parametrize(
    ("type", "cells", "said"),
    [
        ("decimal", ["1,200"], 'decimal "1,234.56"'),
        ("decimal", ["$1", "€1"], "is in €"),
        ("decimal", ["5%", "7"], "has no %"),
        ("decimal", ["n/a"], "'n/a' in column 'v' is not a number"),
        ("decimal", [None], "is empty"),
        ("integer", ["1.5"], "whole"),
        ("date", ["02/03/2026"], 'v: date "DD/MM/YYYY"'),
        ("date", ["2026-02-30"], "not a date"),
        ("date", [2026], "not a date"),
        ("date", ["2026-03-01 09:30:00"], "time of day"),
        ('date "DD/MM/YYYY"', ["03/25/2026"], "not a date in the format"),
        ("boolean", ["maybe"], "neither yes nor no"),
        ("one of (a, b)", ["c"], "not one of a, b"),
    ],
)
def test_breaches(type, cells, said):
    with pytest.raises(sweethub.InputError) as error:
        values(type, cells)
    assert said in str(error.value)


def test_breaches_come_together_within_a_screen(folder):
    folder({"pay.csv": "who,amount\n" + "".join(f"p{n % 400},x{n}\n" for n in range(500)) + ",1\n"})
    result = cli("run", "kb.swsl")
    assert result.exit_code == 2
    assert len(result.stderr.splitlines()) < 10
    assert "pay.csv:2: error[bad-cell]: 'x0' in column 'amount'" in result.stderr
    assert "pay.csv:402: error[repeated-key]: 'p0' in the key 'who'" in result.stderr
    assert "pay.csv:502: error[bad-cell]: column 'who' is empty" in result.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("who,amuont\nann,1\n", "did you mean 'amuont'"),
        ("who,amount,Amount\nann,1,2\n", "2 columns"),
        ("who,amount\nann,1\nann,1\n", "also at pay.csv:2"),
        ("ann,1\nbo,2\n", "is missing"),
        ("", "holds no table"),
    ],
)
def test_a_file_that_does_not_fit(text, said, folder):
    folder({"pay.csv": text})
    with pytest.raises(sweethub.InputError, match=said):
        sweethub.load("kb.swsl")


def test_another_column_does_not_settle_a_mark_against_the_delimiter(folder):
    folder({"t.csv": "a;b\n1.5;52.000\n"})
    with pytest.raises(sweethub.InputError, match="decimals or thousands"):
        sweethub.loads('table t(a: decimal, b: decimal) from "t.csv".')


def test_an_empty_record_is_a_row():
    with pytest.raises(sweethub.InputError, match="'who' is empty"):
        sweethub.load("kb.swsl", {"pay": [{}]})


def test_an_absent_value():
    assert unknown("kb.swsl") == {"ann"}
    assert answers(sweethub.load("kb.swsl"), "pay(amount -> ?A)")[0] == {"3"}


def test_other_rows_take_the_place_of_the_file(folder):
    folder({"may/pay.csv": "amount,who\n,cy\n", "june.json": '[{"who": "cy"}]'})
    assert unknown("may/pay.csv", "kb.swsl") == {"cy"}
    assert unknown("kb.swsl", tables={"pay": "june.json"}) == {"cy"}
    assert unknown("kb.swsl", "june.json", tables={"pay": "j*.json"}) == {"cy"}
    loaded = pickle.loads(pickle.dumps(sweethub.load("kb.swsl")))
    assert unknown(loaded, {"pay": [{"who": "cy"}]}) == {"cy"}
    assert unknown(loaded, {"pay": []}) == set()


def test_rows_from_standard_input():
    result = cli("run", "kb.swsl", "--table", "pay=-", "--derived", input="who,amount\ncy,\ndi,1\n")
    assert result.stdout == "unknown(cy).\n"


def test_a_missing_file_is_an_error_unless_the_rows_come_later(folder):
    folder({"elsewhere/kb.swsl": PAY})
    assert "there is no file pay.csv" in cli("run", "elsewhere/kb.swsl").stderr
    assert unknown(sweethub.load("elsewhere/kb.swsl"), {"pay": [("cy", None)]}) == {"cy"}


def test_rules_can_be_translated_without_their_file(folder):
    folder({"elsewhere/kb.swsl": PAY})
    assert 'from "pay.csv"' in sweethub.translate("elsewhere/kb.swsl", to="swsl", strict=True)
    result = cli("translate", "elsewhere/kb.swsl", "--to", "prolog")
    assert "none of its rows" in result.stderr
    assert answers(result.stdout + "pay(cy,'').", "unknown(?W)", "prolog")[0] == {"cy"}


@pytest.mark.parametrize(("name", "text"), [("pay.csv", "who,amount\n"), ("pay.json", "")])
def test_a_file_without_rows_is_told(name, text, folder):
    folder({name: text})
    assert "no-rows" in cli("run", "kb.swsl", name).stderr


def test_a_table_without_rows_and_a_stray_file_are_told(folder):
    folder({"bare.swsl": PAY.replace('from "pay.csv"', ""), "may.csv": "who,amount\ncy,\n"})
    assert "no-rows" in cli("run", "bare.swsl").stderr
    assert "--table pay=may.csv" in cli("run", "kb.swsl", "may.csv").stderr


def test_a_declared_file_keeps_to_the_include_root(folder):
    folder({"in/kb.swsl": 'table pay(who: text) from "../p*.csv".'})
    with pytest.raises(sweethub.InputError, match="include-root"):
        sweethub.load("in/kb.swsl", include_root="in")


def test_rows_of_several_files_are_numbered_on(folder):
    folder({"f-1.csv": "a,b\n5,x\n5,x\n", "f-2.csv": "b,a\nx,5\n"})
    kb = sweethub.loads('table f(a: integer, n: row number) from "f-*.csv".')
    assert answers(kb, "?S = sum{?A,?N | f(a -> ?A, n -> ?N)}", strict=True)[0] == {"15"}


def test_sheets():
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("Staff pay")
    for row in [("Payroll", "March"), ("Who", "Amount"), ("cy", None), ("di", 1.234)]:
        sheet.append(row)
    book.save("book.xlsx")
    assert unknown("kb.swsl", tables={"pay": "book.xlsx[staff pay]"}) == {"cy"}
    assert unknown("kb.swsl", tables={"pay": "book.xlsx"}) == {"cy"}
    with pytest.raises(sweethub.InputError, match="did you mean 'Staff pay'"):
        sweethub.loads('table pay(who: text) from "book.xlsx" sheet "Staf pay".')


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("p :- t(kind -> ownr).", "did you mean 'owner'"),
        ("p :- t(kind -> ?K) and ?K != ownr.", "did you mean 'owner'"),
        ("p :- t(flag -> 2).", "never holds 2"),
        ("p :- t(?_).", "has 2 columns, not 1"),
        ("t(kind -> tenant, flag -> yes).", "not one of"),
        ("table t(kind: text).", "declared otherwise"),
        ("table u(a: txet).", "did you mean 'text'"),
        ('table u(a: date "DD/DD").', "no format"),
        ("table u(a: text, A: text).", "declared twice"),
        ("table u(a: optional text key).", "cannot be optional"),
    ],
)
def test_rules_that_do_not_fit(rule, said):
    with pytest.raises(sweethub.InputError, match=said):
        sweethub.run(sweethub.loads(f"table t(kind: one of (owner), flag: boolean). {rule}"))


def test_table_is_still_a_name():
    assert answers("table(a). p(?X) :- table(?X).", "p(?X)")[0] == {"a"}


@pytest.mark.parametrize("via", ["swsl", "silk", "prolog", "asp", "ruleml", "rif"])
def test_other_formats_carry_or_lower_it(via):
    kb = round_trip(sweethub.load("kb.swsl"), via)
    assert answers(kb, "unknown(?W)")[0] == {"ann"}
    assert [table.names for table in kb.tables] == [("who", "amount")] * (via in ("swsl", "silk"))


def test_a_session_holds_new_rows_to_the_declaration():
    session = sweethub.Session("kb.swsl")
    session.add({"pay": [{"who": "cy"}]})
    for bad in ({"who": "bo", "amount": 4}, {"who": "di", "amount": "x"}):
        with pytest.raises(sweethub.InputError):
            session.add({"pay": [bad]})
    session.update(remove="pay(who -> bo, amount -> 3)", add="pay(who -> bo)")
    assert session.query("unknown(?W)").count() == 3


def test_a_guessed_declaration_reads_its_file(folder):
    folder(
        {"my t.csv": 'Zip,Rent (€),Paid on,OK\n007,"$1,200.50",25/03/2026,yes\n008,,1/4/2026,no\n'}
    )
    guess = cli("check", "--declare", "my t.csv").stdout
    assert " ".join(guess.split()) == (
        'table my_t( zip: text key, rent: optional decimal from "Rent (€)", paid_on: date, '
        'ok: boolean ) from "my t.csv".'
    )
    assert answers(sweethub.loads(guess), "my_t(zip -> ?Z, rent -> ?R)")[0] == {"'007',1200.5"}


def test_the_demo_gives_the_same_through_pandas():
    shutil.copytree(ROOT / "demo_kbs/childcare_subsidy", ".", dirs_exist_ok=True)
    names = {name: f"{name}.csv" for name in ("families", "children", "providers")}
    frames = {n: pd.read_csv(f) for n, f in (names | {"fees": "fees-october.csv"}).items()}
    direct = sweethub.run("policy.swsl", strict=True)
    assert list(sweethub.run("policy.swsl", frames, strict=True).true) == list(direct.true)


def codes(*inputs):
    found = []
    sweethub.load(*inputs, on_warning=found.append)
    return [warning.code for warning in found]


def test_serials_follow_the_workbooks_date_system():
    workbook = openpyxl.Workbook()
    workbook.epoch = CALENDAR_MAC_1904
    for row in (["day"], [44633]):
        workbook.active.append(row)
    workbook.save("t.xlsx")
    kb = sweethub.load(sweethub.loads("table t(day: date)."), "t.xlsx")
    assert answers(kb, "t(?D)")[0] == {"_date(2026,3,14)"}


def test_a_spreadsheets_error_is_no_text():
    with pytest.raises(sweethub.InputError, match="spreadsheet's error"):
        values("text", ["#N/A"])


def test_a_total_is_found_in_any_column(folder):
    folder({"pay.csv": "amount,who\n1,ann\n2,bo\n3,Total\n"})
    assert codes("kb.swsl") == ["total-row"]


def test_a_header_among_rows_of_text(folder):
    folder({"t.csv": "who,team\nann,a\nwho,team\nbo,b\n"})
    assert codes(sweethub.loads("table t(who: text, team: text)."), "t.csv") == ["repeated-header"]


def test_a_translation_tells_that_it_checks_no_more_rows():
    result = cli("translate", "kb.swsl", "--to", "prolog", "--strict")
    assert result.exit_code == 0
    assert "warning[unchecked-table]" in result.stderr
    assert not cli("translate", "kb.swsl", "--to", "swsl").stderr
