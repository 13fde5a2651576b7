"""Rows with empty cells, loaded into tables whose columns were guessed."""

import csv
import sqlite3

import pytest

import sweethub
from tests.support import ignore, shared
from tests.translators.sql.databases import assert_agrees, checked, script

RULES = """
    boss(?W,?B) :- staff(?W,?B,?_,?_). top(?W) :- boss(?W,?B) and naf staff(?B,?_,?_,?_).
    rich(?W) :- staff(?W,?_,?Pay,?_) and ?Pay > 10. poor(?W) :- boss(?W,?_) and naf rich(?W).
    since(?W,?Y) :- staff(?W,?_,?_,?D) and ?Y is year(?D). pays(?P) :- staff(?_,?_,?P,?_).
    cost(?B,?S) :- boss(?B,?_) and ?S = sum{?P,?W | staff(?W,?B,?P,?_)}.
    rates(?N) :- ?N = count{?P | staff(?_,?_,?P,?_)}.
    other(?W,?V) :- staff(?W,?_,?P,?_) and staff(?V,?W,?Q,?_) and ?P != ?Q.
    first(?W) :- rank(?W,1). ranks(?R) :- rank(?_,?R)."""
FACTS = """
    staff(a,'',20,2020-01-01). staff(b,a,'',''). staff(c,a,5,''). staff(d,b,'',2021-01-01).
    staff(e,c,5,''). staff(f,'','',''). rank(a,1). rank(b,''). rank(c,'')."""
ROWS = """INSERT INTO staff VALUES ('a', NULL, 20, '2020-01-01'), ('b', 'a', NULL, NULL),
    ('c', 'a', 5, {0}), ('d', 'b', {0}, '2021-01-01'), ('e', 'c', 5, NULL), ('f', '', {0}, {0}),
    ('f', NULL, NULL, NULL); INSERT INTO rank VALUES ('a', 1), ('b', NULL), ('c', {0});"""


def blank(dialect):
    """What the database's own import makes of an empty cell."""
    return "''" if dialect == "sqlite" else "NULL"


def test_null_and_empty_text_are_the_empty_cell(dialect):
    assert_agrees(RULES + FACTS, dialect, script(RULES, dialect), ROWS.format(blank(dialect)))


def test_so_they_are_in_a_table_that_exists(dialect):
    before = """CREATE TABLE staff (w TEXT, b TEXT, pay NUMERIC, d DATE);
        CREATE TABLE rank (w TEXT, r INTEGER);"""
    before += ROWS.format(blank(dialect))
    text = script(RULES, dialect).replace("BEGIN;\n", f"BEGIN;\n{before}\n", 1)
    assert_agrees(RULES + FACTS, dialect, text)


def test_a_column_that_is_joined_with_one_that_has_gaps_takes_no_empty_text(dialect):
    later = "INSERT INTO staff VALUES ('', 'a', 1, NULL);"
    assert " says: " in checked(RULES, dialect, script(RULES, dialect), later).problems[0]


def test_sqlite_still_rejects_what_is_no_integer():
    database = sqlite3.connect(":memory:")
    database.executescript(script(RULES, "sqlite"))
    for rank in (1.5, "x"):
        with pytest.raises(sqlite3.IntegrityError):
            database.execute("INSERT INTO rank VALUES ('a', ?)", (rank,))


def test_columns_that_link_rows_stay_filled_so_that_joins_are_plain():
    rules = """team(?W,?T) :- staff(?W,?T,?_). note(?W,?Note) :- staff(?W,?_,?Note).
        mates(?A,?B) :- team(?A,?T) and team(?B,?T)."""
    text = script(rules, "postgresql")
    assert "(w TEXT NOT NULL, t TEXT NOT NULL, note TEXT)" in text
    assert "DISTINCT FROM" not in text


def test_the_policy_alone_takes_its_own_tables(dialect):
    folder, later = shared("policy"), ""
    for file in folder.glob("*.csv"):
        for row in list(csv.reader(file.read_text("utf-8").splitlines()))[1:]:
            cells = ", ".join(f"'{cell}'" if cell else blank(dialect) for cell in row)
            later += f"INSERT INTO {file.stem} VALUES ({cells});"
    text = script(sweethub.load(folder / "policy.swsl", on_warning=ignore), dialect, form="plain")
    whole = sweethub.load(*sorted(folder.iterdir()), on_warning=ignore)
    assert_agrees(whole, dialect, text, later)
