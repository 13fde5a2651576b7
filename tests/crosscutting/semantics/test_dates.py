"""Dates as people write them in rules: literals, comparison and arithmetic."""

import datetime

import pytest

import sweethub
from sweethub.model.errors import InputError, UnsupportedError
from tests.support import CORE_BACKENDS, answers, as_kb, conclusions, round_trip

LOANS = """
loan(a,2026-01-10,2026-03-01). loan(b,2026-02-01,2026-02-03T12:00:00). loan(c,2026-02-01,'').
kept(?L,?Back - ?Out) :- loan(?L,?Out,?Back).
due(?L,?Out + 30) :- loan(?L,?Out,?_) and ?Out < 2026-02-01.
late(?L,?Days * 2) :- due(?L,?Due) and loan(?L,?_,?Back) and ?Days is ?Back - ?Due.
remind(?L,?Day) :- due(?L,?Due) and (?Day is ?Due - 7 or ?Day is addMonths(?Due,1)).
total(?Sum) :- ?Sum = sum{?N,?L | loan(?L,?Out,?Back) and ?N is ?Back - ?Out}.
"""
EXPECTED = {
    *("kept(a,50)", "kept(b,2.5)", "due(a,_date(2026,2,9))", "late(a,40)", "total(52.5)"),
    *("remind(a,_date(2026,2,2))", "remind(a,_date(2026,3,9))"),
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2026-01-01", "_date(2026,1,1)"),
        ("2026-01-01T09:30:00Z", "_dateTime(2026,1,1,9,30,0,0)"),
        ("2026 - 01 - 01", "2024"),
        ("2026-1-1", "2024"),
        ("2026-01-011", "2014"),
        ("2026-01-01.5", "2023.5"),
        ("12026-01-01", "12024"),
        ("2026-03-01 - 2026-01-01", "59"),
        ("1 + 2024-02-28", "_date(2024,2,29)"),
        ("2026-01-31 + _duration(0,1,0,0,0,0)", "_date(2026,2,28)"),
    ],
)
def test_only_the_exact_spelling_is_a_date(text, value):
    assert answers("", f"?X = {text}")[0] == {value}


def test_a_day_that_does_not_exist_is_an_error():
    with pytest.raises(InputError, match="2026-02-30 is not a date"):
        as_kb("p(2026-02-30).")


@pytest.mark.parametrize("format", ["swsl", "silk"])
def test_a_written_subtraction_is_no_date(format):
    written = round_trip("p(?X) :- ?X is 2026 - 10 - 11.", format)
    assert conclusions(written)[0] == {"p(2005)"}


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "clips", "duckdb"])
def test_a_date_compares_with_a_date_time_as_its_midnight(backend):
    kb = """at(a,2026-01-01T00:00:00). at(b,2026-01-01T00:00:01). at(c,2025-12-31T23:00:00-02:00).
    after(?X) :- at(?X,?T) and ?T > 2026-01-01. same(?X) :- at(?X,?T) and 2026-01-01 =:= ?T."""
    assert conclusions(kb, backend=backend, derived=True)[0] == {"after(b)", "after(c)", "same(a)"}


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "clips", "duckdb"])
def test_arithmetic_on_each_backend(backend):
    assert conclusions(LOANS, backend=backend, derived=True)[0] == EXPECTED


def test_what_cannot_compute_with_dates_refuses():
    with pytest.raises(UnsupportedError, match="date"):
        sweethub.dumps(as_kb(LOANS), "asp")


@pytest.mark.parametrize("format", ["swsl", "silk", "ruleml", "rif"])
def test_arithmetic_through_each_format(format):
    assert conclusions(round_trip(LOANS, format), derived=True)[0] == EXPECTED


def test_arithmetic_on_numbers_is_left_alone():
    kb = as_kb("v(a,1). w(b,2026-01-01). next(?K,?V + 1) :- v(?K,?V).")
    assert "dateSum" not in sweethub.dumps(kb, "rif")


def test_dates_that_come_to_a_session_later():
    session = sweethub.Session(as_kb("kept(?L,?Back - ?Out) :- loan(?L,?Out,?Back)."))
    session.add(as_kb("day(2026-01-03)."))
    assert [a["N"] for a in session.query("day(?D) and ?N is ?D - 2026-01-01")] == [2]
    change = session.add(as_kb("loan(a,2026-01-10,2026-01-15)."))
    assert "kept(a,5)" in map(str, change.gained.true)


MIXED = "v(a,1). v(b,2026-01-01). next(?K,?V + 1) :- v(?K,?V)."


def warnings_of(text, format):
    found = []
    sweethub.dumps(as_kb(text), format, on_warning=found.append)
    return [warning.code for warning in found]


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "clips"])
def test_dates_among_numbers(backend):
    found = conclusions(MIXED, backend=backend, derived=True)[0]
    assert found == {"next(a,2)", "next(b,_date(2026,1,2))"}


def test_dates_among_numbers_are_told_of_where_they_fail():
    with pytest.raises(UnsupportedError, match="is a date"):
        sweethub.run(as_kb(MIXED), backend="duckdb", strict=True)
    assert warnings_of(MIXED, "prolog") == ["date-arithmetic"]


def test_a_date_inside_a_term():
    kb = "stay(span(2026-01-01,2026-01-04)). nights(?B - ?A) :- stay(span(?A,?B))."
    assert answers(kb, "nights(?N)")[0] == {"3"}


def test_a_date_that_joins_the_numbers_of_a_session():
    session = sweethub.Session(as_kb("v(a,1). next(?K,?V + 1) :- v(?K,?V)."))
    change = session.add(as_kb("v(b,2026-01-01)."))
    assert "next(b,_date(2026,1,2))" in map(str, change.gained.true)


def test_a_date_from_a_sensor():
    kb = as_kb("sensor today(free) by clock. due(?D + 30) :- today(?D).")
    procedures = {"clock": lambda: datetime.date(2026, 1, 1)}
    assert answers(kb, "due(?D)", procedures=procedures)[0] == {"_date(2026,1,31)"}


@pytest.mark.parametrize(
    "rules",
    [
        "table loan(a: date, b: date). kept(?B - ?A) :- loan(a -> ?A, b -> ?B).",
        "kept(?B - ?A) :- loan(?A,?B) and ?A >= 2026-01-01.",
        "kept(?B - ?A) :- loan(?A,?B) and ?B < addMonths(?A,1).",
    ],
)
def test_rules_that_are_translated_before_their_dates_come(rules):
    written = sweethub.dumps(as_kb(rules), "rif", on_warning=lambda _: None)
    kb = sweethub.load(sweethub.loads(written, "rif"), as_kb("loan(2026-01-01,2026-01-04)."))
    assert answers(kb, "kept(?N)")[0] == {"3"}


def test_an_operand_that_is_only_named_like_a_date():
    assert warnings_of("kept(?End - ?Start) :- loan(?Start,?End).", "asp") == ["date-arithmetic"]
    assert warnings_of("kept(?End - ?Start) :- loan(?Start,?End). loan(1,2).", "asp") == []
    assert warnings_of("net(?Pay - ?Tax) :- slip(?Pay,?Tax).", "asp") == []
