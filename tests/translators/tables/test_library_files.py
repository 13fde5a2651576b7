"""Workbooks and Parquet files as other libraries write them."""

import datetime
from decimal import Decimal

import duckdb
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import xlsxwriter

import sweethub
from sweethub import InputError, Symbol
from tests.support import conclusions


def rows(path, backend="native"):
    return conclusions(path, backend=backend)[0]


def workbook(path, fill):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["who", "value"])
        sheet.write(1, 0, "ann")
        fill(sheet)
    return path


def test_a_formula_that_stores_a_stand_in_is_refused(tmp_path):
    path = workbook(tmp_path / "t.xlsx", lambda sheet: sheet.write_formula(1, 1, "=6*7"))
    with pytest.raises(InputError, match=r"formula-cell.*B2"):
        sweethub.load(path)


def test_a_plain_zero_and_a_given_result_are_values(tmp_path):
    assert rows(workbook(tmp_path / "t.xlsx", lambda sheet: sheet.write(1, 1, 0))) == {"t(ann,0)"}
    path = workbook(tmp_path / "u.xlsx", lambda sheet: sheet.write_formula(1, 1, "=6*7", None, 42))
    assert rows(path) == {"u(ann,42)"}


@pytest.mark.parametrize("text", ["a\rb", "a_x000D_b", "a\rb_x0041_"])
def test_escapes_in_a_cell(text, tmp_path):
    path = workbook(tmp_path / "t.xlsx", lambda sheet: sheet.write(1, 1, text))
    (fact,) = sweethub.run(path).true
    assert fact.args[1] == Symbol(text)


NANOSECOND = 10**9 * 86400 + 1
COLUMNS = {
    "a wide decimal": ([Decimal("0.1")], pyarrow.decimal256(76, 38), ["0.1"]),
    "short floats in a list": ([[0.1]], pyarrow.list_(pyarrow.float32()), ["[0.1]"]),
    "a duration": ([90, None], pyarrow.duration("s"), ["_duration(0,0,0,0,1,30)", "''"]),
    "times": ([1, 2], pyarrow.time64("ns"), ["_time(0,0,0.000000001)", "_time(0,0,0.000000002)"]),
    "a moment with a zone": (
        [NANOSECOND],
        pyarrow.timestamp("ns", "UTC"),
        ['"1970-01-02T00:00:00.000000001Z"^^_"http://www.w3.org/2001/XMLSchema#dateTime"'],
    ),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_columns_that_only_arrow_reads_exactly(name, tmp_path):
    values, kind, wanted = COLUMNS[name]
    table = pyarrow.table({"n": ["a"] * len(values), "v": pyarrow.array(values, kind)})
    pyarrow.parquet.write_table(table, tmp_path / "t.parquet")
    stated = sweethub.loads(" ".join(f"t(a,{value})." for value in wanted))
    for backend in ("native", "duckdb"):
        assert (
            sweethub.run(tmp_path / "t.parquet", backend=backend).true == sweethub.run(stated).true
        )


def test_an_interval_keeps_its_months(tmp_path):
    path = tmp_path / "t.parquet"
    duckdb.sql("SELECT INTERVAL '1 year 2 days 30 hours 1.5 seconds' AS v").write_parquet(str(path))
    assert rows(path) == conclusions("t(_duration(1,0,3,6,0,1.5)).")[0]


@pytest.mark.parametrize("backend", ["native", "duckdb"])
@pytest.mark.parametrize("index", [None, "who"])
def test_a_file_of_pandas_reads_as_its_frame(index, backend, tmp_path):
    spans = [datetime.timedelta(days=n) for n in (1, 2, 3, 4)]
    frame = pd.DataFrame({"span": spans, "who": list("abcd"), "n": [1, 5, 2, 7]})
    frame = frame[frame.n != 2]
    frame = frame.set_index(index) if index else frame
    frame.to_parquet(tmp_path / "t.parquet")
    found = sweethub.run(tmp_path / "t.parquet", backend=backend)
    assert found.true == sweethub.run({"t": frame}).true
