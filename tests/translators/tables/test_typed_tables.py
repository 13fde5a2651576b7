"""Workbooks, Parquet files and Python's objects give the facts that a CSV file of them would."""

import datetime
import uuid
import zipfile
from decimal import Decimal

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest

import sweethub
from sweethub import InputError, Iri, LimitError
from sweethub.model.notation import term_text
from sweethub.model.python_values import cell_term, to_term
from tests.support import cli, conclusions

CSV = """item,euro,zip,sold,day,moment
tea,1.234,01234,true,2024-02-29,2024-02-29T09:30:00
plum jam,,D-1,false,2024-03-01,2024-03-01T00:00:00
"""
HEADER = CSV.split("\n")[0].split(",")
ROWS = [
    [
        "tea",
        1.234,
        "01234",
        True,
        datetime.date(2024, 2, 29),
        datetime.datetime(2024, 2, 29, 9, 30),
    ],
    ["plum jam", None, "D-1", False, datetime.date(2024, 3, 1), datetime.datetime(2024, 3, 1)],
]


def facts(given, **options):
    return conclusions(sweethub.load(given, **{"strict": True, **options}))[0]


@pytest.fixture
def expected(folder):
    folder({"sale.csv": CSV})
    return facts("sale.csv")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("sale.xlsx")
    return book


@pytest.mark.parametrize("mark", [None, ".", ","])
def test_a_workbook(expected, mark):
    workbook(First=[["Sales"], [], HEADER, ROWS[0], [], ROWS[1]])
    assert facts("sale.xlsx", decimal_mark=mark) == expected


def test_further_sheets_have_names_of_their_own(folder):
    workbook(A=[["x"], [1]], Empty=[], B=[["x"], [2]])
    assert facts("sale.xlsx") == {"sale(1)", "sale_B(2)"}


def test_notes_before_the_table_get_a_warning(folder):
    workbook(Notes=[["Read me"], ["first"]], Data=[["x", "y"], [1, 2]])
    with pytest.warns(sweethub.SweethubWarning, match="sale_Data"):
        sweethub.load("sale.xlsx")


def test_numbers_are_what_the_sheet_shows(folder):
    book = workbook(A=[["zip", "sum"], [1234, 0.1 + 0.2]])
    book["A"]["A2"].number_format = "00000"
    book.save("sale.xlsx")
    assert facts("sale.xlsx") == {"sale('01234',0.3)"}


def test_a_formula_counts_by_its_saved_value(folder):
    workbook(A=[["x", "y"], [2, "=A2*2"]])
    with pytest.raises(InputError, match="B2 has never been calculated"):
        facts("sale.xlsx")
    with zipfile.ZipFile("sale.xlsx") as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"</f><v></v>", b"</f><v>4</v>")
                .replace(b"</f><v/>", b"</f><v>4</v>"),
            )
    assert facts("saved.xlsx") == {"saved(2,4)"}


def test_a_workbook_is_measured_unpacked(folder):
    workbook(A=[["x"], ["y" * 30_000]])
    with pytest.raises(LimitError, match="unpacked"):
        facts("sale.xlsx", limits={"file_size": 20_000})


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.xlsx", b"PK\x03\x04 cut"), ("a.xlsx", b"\xd0\xcf\x11\xe0"), ("a.parquet", b"PAR1")],
)
def test_a_damaged_file_is_bad_input(folder, name, content):
    folder({name: content})
    result = cli("run", name)
    assert (result.exit_code, result.stderr.startswith(f"{name}: error[bad-")) == (2, True)


def test_parquet(expected):
    duckdb.sql("COPY (FROM read_csv('sale.csv', types={'euro': 'FLOAT'})) TO 'sale.parquet'")
    assert facts("sale.parquet") == expected


def test_a_parquet_column_can_name_its_kind(folder):
    duckdb.sql("""COPY (SELECT ' a' AS "x:string", 'f(1)' AS "y:term") TO 't.parquet'""")
    assert facts("t.parquet") == {'t(" a",f(1))'}


def test_parquet_rows_can_name_their_predicates(folder):
    rows = "VALUES ('p', 1, ''), ('neg q', 2, NULL), ('r', NULL, NULL)"
    duckdb.sql(f"""COPY (FROM ({rows}) AS t(":predicate", a, b)) TO 't.parquet'""")
    assert facts("t.parquet") == {"p(1,'')", "neg q(2)", "r"}


def test_parquet_keeps_zones_nanoseconds_and_lists(folder):
    values = "TIMESTAMPTZ '2024-01-01 01:00:00+01', TIMESTAMP_NS '2024-01-01 00:00:00.000000001'"
    duckdb.sql(f"COPY (SELECT {values}, ['a', NULL], 1.10) TO 't.parquet'")
    assert facts("t.parquet") == {
        "t(_dateTime(2024,1,1,0,0,0,0),_dateTime(2024,1,1,0,0,0.000000001),[a,''],1.1)"
    }


@pytest.mark.parametrize(
    "make",
    [
        list,
        iter,
        lambda rows: [dict(zip(HEADER, row, strict=True)) for row in rows],
        lambda rows: pd.DataFrame(rows, columns=HEADER),
        lambda rows: pd.DataFrame(rows, columns=HEADER).convert_dtypes(),
        lambda rows: pd.DataFrame(rows, columns=HEADER).astype({"euro": "float32"}),
        lambda rows: pd.DataFrame(rows, columns=HEADER).astype({"zip": "category"}),
        lambda rows: pd.DataFrame(rows, columns=HEADER).set_index("item"),
        lambda rows: np.array(rows, dtype=object),
    ],
)
def test_python_rows_and_frames(expected, make):
    assert facts({"sale": make(ROWS)}) == expected


def test_single_values_and_other_names():
    tables = {"p": {"a", "b"}, Iri("http://e.org/q"): np.arange(2), "none": []}
    assert facts(tables) == {"p(a)", "p(b)", '_"http://e.org/q"(0)', '_"http://e.org/q"(1)'}


def test_keys_may_come_in_any_order():
    assert facts({"p": [{"a": 1, "b": 2}, {"b": 4, "a": 3}]}) == {"p(1,2)", "p(3,4)"}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(v, "''") for v in (None, float("nan"), pd.NA, pd.NaT, np.datetime64("NaT"))],
        (np.int64(2**62), str(2**62)),
        (np.float32(0.1), "0.1"),
        (np.float64(300.0), "300"),
        (np.longdouble(1.5), "1.5"),
        (np.bool_(True), "true"),
        (np.str_("a"), "a"),
        (Decimal("1.50"), "1.5"),
        (float("-inf"), '_double("-INF")'),
        (np.datetime64("2024-02-29"), "_date(2024,2,29)"),
        (np.datetime64("2024-02-29T01:02:03", "ns"), "_dateTime(2024,2,29,1,2,3)"),
        (pd.Timestamp("2024-02-29 01:02:03", tz="UTC"), "_dateTime(2024,2,29,1,2,3,0)"),
        (uuid.UUID(int=0), f"'{uuid.UUID(int=0)}'"),
    ],
)
def test_values(value, text):
    assert term_text(cell_term(value)) == text


def test_durations_agree():
    spans = [
        datetime.timedelta(hours=-36),
        pd.Timedelta("-36h"),
        np.timedelta64(-36 * 3600 * 10**9, "ns"),
    ]
    literal = sweethub.model.datatypes.literal("-P1DT12H", sweethub.model.datatypes.DURATION)
    assert set(map(to_term, spans)) == {literal}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (pd.DataFrame({"a": [1]}), "needs a predicate's name"),
        ({1: []}, "not a predicate's name"),
        ({"p": "file.csv"}, "not a collection of rows"),
        ({"p": [(1,), (1, 2)]}, "<table p>:2"),
        ({"p": [{"a": 1}, {"b": 1}]}, "has the keys"),
        ({"p": [(object(),)]}, "no term stands for"),
    ],
)
def test_what_is_no_table_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        sweethub.load(given)
