"""Columns by name, from every kind of table."""

import dataclasses
import datetime
import sqlite3
from collections import namedtuple

import duckdb
import openpyxl
import pandas as pd
import pytest

import sweethub
from sweethub.model.stored import StoredRows
from sweethub.translators.tables import scanning
from tests.support import answers, cli, conclusions, needs, round_trip

BIG = "big(?W) :- pay(who -> ?W, amount -> ?A) and ?A > 7."
PAY = "Note, Amount ,WHO\nx,10,ann\ny,5,bo\n"
RECORDS = [{"note": "x", "Amount": 10, "who": "ann"}, {"who": "bo", "note": "y", "Amount": 5}]
Pay = dataclasses.make_dataclass("Pay", ["note", "Amount", "who"])
PayTuple = namedtuple("PayTuple", "note Amount who")


def derived(rules, *inputs, **options):
    result = sweethub.run(sweethub.loads(rules), *inputs, derived=True, strict=True, **options)
    return set(map(str, result.true))


def workbook():
    book = openpyxl.Workbook()
    for row in [("Note", "Amount", "Who"), ("x", 10, "ann"), ("y", 5, "bo")]:
        book.active.append(row)
    book.save("pay.xlsx")
    return "pay.xlsx"


def parquet():
    rows = "(VALUES ('x', 10, 'ann'), ('y', 5, 'bo')) t(note, Amount, who)"
    duckdb.sql(f"COPY (FROM {rows}) TO 'pay.parquet'")
    return "pay.parquet"


def database():
    connection = sqlite3.connect("pay.db")
    connection.executescript(
        "CREATE TABLE pay (note TEXT, Amount INT, who TEXT);"
        "INSERT INTO pay VALUES ('x', 10, 'ann'), ('y', 5, 'bo');"
    )
    connection.close()
    return "pay.db"


SOURCES = {
    "csv": lambda: "pay.csv",
    "json": lambda: "pay.json",
    "xlsx": workbook,
    "parquet": parquet,
    "sql table": lambda: {"pay": sweethub.SqlSource(database(), table="pay")},
    "sql query": lambda: {"pay": sweethub.SqlSource(database(), "SELECT who, amount FROM pay")},
    "frame": lambda: {"pay": pd.DataFrame(RECORDS)},
    "frame with index": lambda: {"pay": pd.DataFrame(RECORDS).set_index("who")},
    "dicts": lambda: {"pay": RECORDS},
    "dataclasses": lambda: {"pay": [Pay(**record) for record in RECORDS]},
    "named tuples": lambda: {"pay": [PayTuple(**record) for record in RECORDS]},
}


@pytest.fixture(autouse=True)
def files(folder):
    folder({"pay.csv": PAY, "pay.json": str(RECORDS).replace("'", '"'), "big.swsl": BIG})


@pytest.mark.parametrize("declaration", ["", "table pay(who: text key, amount: decimal)."])
@pytest.mark.parametrize("source", SOURCES)
def test_every_kind_of_table(source, declaration):
    assert derived(declaration + "\n" + BIG, SOURCES[source]()) == {"big(ann)"}


@pytest.mark.parametrize("backend", ["native", "clingo", "swipl", "duckdb", "clips"])
def test_every_backend(backend):
    needs(backend)
    assert derived(BIG, "pay.csv", backend=backend) == {"big(ann)"}


@pytest.mark.parametrize("via", "swsl silk prolog asp ruleml rif kif clips".split())
def test_translations(via):
    kb = round_trip(sweethub.load("pay.csv", "big.swsl"), via)
    assert answers(kb, "big(?W)")[0] == {"ann"}


def test_a_scanned_file_stays_in_its_place(monkeypatch):
    monkeypatch.setattr(scanning, "SMALL", 0)
    for file in ("pay.csv", parquet()):
        kb = sweethub.load("big.swsl", file, backend="duckdb")
        assert isinstance(kb.facts[0].rows, StoredRows)
        assert answers(kb, "big(?W)", backend="duckdb")[0] == {"ann"}


@pytest.mark.parametrize("sensor", ["", "sensor pay(free,free,free) by pay.\n"])
def test_a_database_on_the_command_line(sensor, folder):
    folder({"kb.swsl": sensor + BIG})
    assert cli("run", "kb.swsl", "--database", database(), "--show", "big").stdout == "big(ann).\n"


def test_a_wrong_name_shows_the_nearest():
    with pytest.raises(sweethub.InputError, match=r"no column 'amuont'(.|\n)*'Amount'"):
        derived(BIG.replace("amount", "amuont"), "pay.csv")


@pytest.mark.parametrize(
    "atom", ["pay(?N, who -> ?W)", "pay(who -> ?W, 'WHO' -> ?V)", "pay(?K -> ?W)"]
)
def test_what_cannot_pick_columns(atom):
    with pytest.raises(sweethub.InputError):
        derived(f"p(?W) :- {atom}.", "pay.csv")


def test_other_atoms_keep_their_meaning():
    rules = "o(item -> a, n -> 1). p(?I) :- o(item -> ?I). q(?W) :- pay(?_,5,?W)."
    assert derived(rules, "pay.csv") == {"q(bo)"}


def test_spaces_in_a_header_may_be_underscores(folder):
    folder({"t.csv": "Claim date,zip:symbol\n2026-01-02,123\n"})
    assert derived("p(?D,?Z) :- t(claim_date -> ?D, zip -> ?Z).", "t.csv") == {
        "p(_date(2026,1,2),'123')"
    }


def test_under_naf_forall_and_or(folder):
    rules = """
        who(ann). who(bo). who(cy).
        unpaid(?W) :- who(?W) and naf pay(who -> ?W).
        all :- forall ?W (who(?W) and ?W != cy ==> pay(who -> ?W)).
        some(?W) :- pay(who -> ?W, note -> x) or pay(who -> ?W, amount -> 5).
    """
    assert derived(rules, "pay.csv") == {"unpaid(cy)", "all", "some(ann)", "some(bo)"}


def test_goals_and_scopes():
    assert answers(sweethub.load("pay.csv"), "pay(who -> ?W, amount -> 5)")[0] == {"bo"}
    assert "p(ann)" in conclusions('p(?W) :- pay(who -> ?W, note -> x)@"pay.csv".')[0]


def test_sources_with_another_order_of_columns():
    more = {"pay": [{"who": "cy", "amount": 9}]}
    assert derived(BIG, "pay.csv", more) == {"big(ann)", "big(cy)"}
    assert "big(cy)" in derived("", sweethub.load("big.swsl", "pay.csv"), more)


def test_a_session_whose_rows_come_later():
    session = sweethub.Session("big.swsl")
    with session.assuming({"pay": [{"who": "di", "amount": 8}]}):
        assert session.query("big(di)")
    assert "big(ann)" in map(str, session.add({"pay": RECORDS}).gained.true)
    session.add({"pay": [{"amount": 9, "who": "cy"}]}, "pay(who -> ed, amount -> 11).")
    session.remove({"pay": RECORDS[:1]})
    assert session.query("big(?W)").count() == 2
    assert session.query("pay(who -> ?W)").count() == 3
    session.remove(BIG)
    assert not session.query("big(?W)")


def test_an_explanation_names_columns_and_row():
    printed = cli("explain", "big.swsl", "pay.csv", "-q", "big(ann)").stdout
    assert "pay(Amount -> 10, WHO -> ann) is true  (pay.csv:2)" in printed


def test_check_finds_nothing_wrong():
    assert cli("check", "big.swsl", "pay.csv", "--strict").exit_code == 0


def test_a_renamed_file_is_noticed_and_can_be_named(folder):
    folder({"pay (1).csv": PAY})
    with pytest.raises(sweethub.UnsupportedError, match="--table pay="):
        derived(BIG, "pay (1).csv")
    assert derived(BIG, tables={"pay": "pay (1).csv"}) == {"big(ann)"}


@pytest.mark.parametrize("parse_dates", [[], ["day"]])
def test_a_data_frame_gives_what_its_file_gives(parse_dates, folder):
    folder({"due.csv": "bill,day,sum\na,2026-03-01,1.10\nb,,\nc,2025-01-31,7\n"})
    frame = pd.read_csv("due.csv", parse_dates=parse_dates)
    assert sweethub.load({"due": frame}) == sweethub.load("due.csv")


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["14 Mar 2026", "2026/03/15"], (2026, 3, 14)),
        (["March 4, 2026", "4th Sept 2026"], (2026, 3, 4)),
        (["02/03/2026", "25/03/2026"], (2026, 3, 2)),
        (["2/3/2026", "3/25/2026"], (2026, 2, 3)),
        (["02.03.2026", "25.03.2026", "2026-01-01"], (2026, 3, 2)),
        (["03/03/2026"], (2026, 3, 3)),
    ],
)
def test_dates_with_one_reading(cells, first, folder):
    folder({"t.csv": "n,day\n" + "".join(f'{n},"{cell}"\n' for n, cell in enumerate(cells))})
    [answer] = sweethub.query("t.csv", "t(0,?D)", strict=True)
    assert answer["D"] == datetime.date(*first)


@pytest.mark.parametrize("other", ["04/03/2026", "25/03/2026\nc,03/25/2026"])
def test_dates_with_two_readings_name_the_declaration(other, folder):
    folder({"t.csv": f"n,day\na,02/03/2026\nb,{other}\n"})
    with pytest.raises(sweethub.UnsupportedError, match=r't.csv:2(.|\n)*day: date "DD/MM/YYYY"'):
        sweethub.load("t.csv", strict=True)


WAGES = "who,kind,amount\nann,wage,10\nann,wage,10\nbo,wage,7\ncy,tip,7\n"


@pytest.mark.parametrize(
    ("body", "rows"),
    [
        ("?S = sum{?A,?W | pay(?W,?_,?A)}", "pay.csv:2 and pay.csv:3"),
        ("?S = count{?W,?K | pay(?W,?K,?_)}", "pay.csv:2 and pay.csv:3"),
        ("?S = avg{?A | pay(amount -> ?A) and ?A < 9}", "pay.csv:4 and pay.csv:5"),
        ("?S = sum{?B | pay(amount -> ?A) and ?A < 9 and ?B is 2 * ?A}", "pay.csv:4 and pay.csv:5"),
        ("?S = sum{?A | got(?W,?A) and ?W != ann}", "pay.csv:4 and pay.csv:5"),
    ],
)
def test_merged_rows_are_told(body, rows, folder):
    folder({"pay.csv": WAGES})
    with pytest.raises(sweethub.UnsupportedError, match=rows):
        derived(f"got(?W,?A) :- pay(?W,?_,?A). t(?S) :- {body}.", "pay.csv")


@pytest.mark.parametrize(
    ("body", "total"),
    [
        ("?S = sum{?A,?R | pay(amount -> ?A, row -> ?R)}", 34),
        ("?S = count{?R | pay(row -> ?R, kind -> wage)}", 3),
        ("?S = sum{?A,?W | pay(?W,?_,?A) and ?W != ann}", 14),
        ("is_in(?_,?G) and ?S = sum{?A | is_in(?W,?G) and pay(?W,?_,?A)}", 7),
        ("?S = max{?A | pay(?_,?_,?A)}", 10),
    ],
)
def test_rows_that_are_told_apart(body, total, folder):
    folder({"pay.csv": WAGES})
    assert derived(f"is_in(bo,1). is_in(cy,2). t(?S) :- {body}.", "pay.csv") == {f"t({total})"}


def test_equal_rows_in_a_scanned_file_are_told(folder, monkeypatch):
    monkeypatch.setattr(scanning, "SMALL", 0)
    folder({"pay.csv": WAGES})
    with pytest.raises(sweethub.UnsupportedError, match="equal rows"):
        derived("t(?S) :- ?S = sum{?A,?W | pay(?W,?_,?A)}.", "pay.csv", backend="duckdb")


def test_a_count_of_different_names_is_meant(folder):
    folder({"pay.csv": "who,kind,team id,amount\nann,wage,1,7\nbo,wage,1,7\ncy,tip,2,7\n"})
    for column in ("kind", "team_id"):
        assert derived(f"t(?N) :- ?N = count{{?V | pay({column} -> ?V)}}.", "pay.csv") == {"t(2)"}
    with pytest.raises(sweethub.UnsupportedError, match="same tuple"):
        derived("t(?N) :- ?N = count{?V | pay(amount -> ?V)}.", "pay.csv")


def test_alike_rows_in_a_large_scanned_file_are_told(folder, monkeypatch):
    monkeypatch.setattr(scanning, "SMALL", 0)
    monkeypatch.setattr("sweethub.reasoning.merged_rows._MOST_ROWS_LOADED", 0)
    folder({"pay.csv": "who,amount\nann,7\nbo,7\ncy,1\n"})
    total = "t(?S) :- ?S = sum{{{} | pay(?W,?A)}}."
    assert derived(total.format("?A,?W"), "pay.csv", backend="duckdb") == {"t(15)"}
    with pytest.raises(sweethub.UnsupportedError, match="only 2 of the 3 rows"):
        derived(total.format("?A"), "pay.csv", backend="duckdb")


@pytest.mark.parametrize("options", [[], ["--no-truth"]])
def test_text_that_spells_a_date_reads_back_as_text(options, folder):
    folder({"kb.swsl": "p('14 Mar 2026')."})
    cli("query", "kb.swsl", "-q", "p(?X)", "-o", "out.csv", *options)
    assert cli("run", "out.csv").stdout.startswith("out('14 Mar 2026'")


def test_the_first_releases_answers_keep_their_text(folder):
    folder({"out.csv": "X,truth\n14 Mar 2026,true\n"})
    assert cli("run", "out.csv").stdout == "out('14 Mar 2026',true).\n"


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("b(?W,?A) :- a(?W,?A) and a(?W,?_). t(?S) :- ?S = sum{?A,?W | b(?W,?A)}.", "equal rows"),
        ("b(?W,?A) :- a(?W,?A) and ?A > 0. t(?S) :- ?S = sum{?A,?W | b(?W,?A)}.", "equal rows"),
        ("b(?W,7) :- a(?W,7). t(?S) :- ?S = sum{?A | b(?_,?A)}.", r"b\(bo,7\) and"),
    ],
)
def test_values_that_merge_further_down_are_told(rules, words, folder):
    folder({"pay.csv": WAGES})
    with pytest.raises(sweethub.UnsupportedError, match=words):
        derived("a(?W,?A) :- pay(?W,?_,?A). " + rules, "pay.csv")
