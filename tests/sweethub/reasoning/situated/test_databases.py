import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest.mock import Mock

import pytest
import sqlalchemy
from sqlalchemy.dialects import mysql

import sweethub
from sweethub import EngineError, InputError, LimitError, SqlSource, Symbol
from tests.strategies import AWKWARD
from tests.support import ROOT, answers, cli, conclusions

SCHEMA = """
CREATE TABLE customer
    (id INTEGER, name TEXT COLLATE NOCASE, owes NUMERIC(8,2), vip BOOLEAN, since DATE);
INSERT INTO customer VALUES
    (1, 'ann', 0.125, 1, '2024-02-29'), (2, 'Ann', 12, 0, NULL), (3, '12', NULL, NULL, NULL),
    (4, NULL, 12, 0, NULL);
CREATE TABLE nothing_yet (a, b);
CREATE VIEW "odd ""name" AS SELECT id, id * 2 FROM customer WHERE id = 1;
"""
CUSTOMERS = {
    "1,ann,0.125,true,_date(2024,2,29)",
    "2,Ann,12,false,''",
    "3,'12','','',''",
    "4,'',12,false,''",
}
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT {} FROM n"


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.fixture
def shop(folder):
    """An engine for shop.db, which records in ``sent`` each statement with its parameters."""
    execute("shop.db", SCHEMA)
    engine = sqlalchemy.create_engine("sqlite:///shop.db")
    engine.sent = []
    sqlalchemy.event.listen(
        engine, "before_cursor_execute", lambda *event: engine.sent.append(event[2:4])
    )
    yield engine
    engine.dispose()


def sensed(source, modes, goal, rules="", **options):
    kb = f"sensor p({modes}) by source. {rules}"
    return answers(kb, goal, procedures={"source": source}, **options)[0]


def test_a_table_as_facts(shop):
    kb = sweethub.load({"c": SqlSource(Path("shop.db"), table="customer")})
    assert conclusions(kb)[0] == {f"c({row})" for row in CUSTOMERS}


def test_a_table_as_a_sensor(shop, backend):
    rules = "asked(ann). asked(bob). new(?N) :- asked(?N) and naf p(?_,?N,?_,?_,?_)."
    source = SqlSource(shop, table="customer")
    assert sensed(source, "free,bound,free,free,free", "new(?N)", rules, backend=backend) == {"bob"}
    assert {values for text, values in shop.sent if "FROM customer" in text} == {("ann",), ("bob",)}


def test_it_does_not_matter_which_arguments_are_bound(shop):
    source = SqlSource(shop, table="customer")
    values = ["1", "12", "'12'", "ann", '"ann"', "ANN", "''", "0.125", "true", "_date(2024,2,29)"]
    rules = " ".join(f"v({value})." for value in [*values, 10**30, "f(x)", "'\\u0000'"])
    for index in range(5):
        goal = f"v(?V{index}) and p(?V0,?V1,?V2,?V3,?V4)"
        modes = ",".join("bound" if i == index else "free" for i in range(5))
        listed = sensed(source, ",".join(["free"] * 5), goal, rules)
        assert listed and sensed(source, modes, goal, rules) == listed


def test_text_in_a_boolean_column_is_not_taken_for_true(shop):
    execute("shop.db", "CREATE TABLE flag (a BOOLEAN); INSERT INTO flag VALUES ('f'), (0);")
    assert sensed(SqlSource(shop, table="flag"), "free", "p(?A)") == {"f", "false"}


def test_parameters_are_the_bound_arguments_in_order(shop):
    query = "SELECT name FROM customer WHERE owes > :least AND id <= :last AND owes > :least"
    assert sensed(SqlSource(shop, query), "bound,free,bound", "p(0.5,?N,2)") == {"Ann"}


def test_a_query_without_parameters_runs_once(shop):
    source = SqlSource(shop, "SELECT id, name FROM customer")
    assert sensed(source, "bound,free", "v(?I) and p(?I,?N)", "v(1). v(2).") == {"1,ann", "2,Ann"}
    assert len(shop.sent) == 1


@pytest.mark.parametrize(
    "way", [{"table": "note"}, {"query": "SELECT id FROM note WHERE text = :text"}]
)
def test_hostile_text_stays_a_value(shop, way):
    texts = [*AWKWARD, "x' OR '1'='1", ":text", "%s", "?", "'; DROP TABLE note; --"]
    with closing(sqlite3.connect("shop.db")) as connection, connection:
        connection.execute("CREATE TABLE note (text TEXT, id INTEGER)")
        connection.executemany("INSERT INTO note VALUES (?2, ?1)", enumerate(texts))
    inputs = [sweethub.loads("sensor p(bound,free) by notes."), {"v": texts}]
    found = sweethub.query(
        inputs, "v(?T) and p(?T,?I)", procedures={"notes": SqlSource(shop, **way)}
    )
    assert {(a["I"], a.bindings["T"]) for a in found} == set(enumerate(map(Symbol, texts)))
    assert not any("DROP" in text for text, _ in shop.sent)


def test_an_empty_table_gives_no_answers(shop):
    assert sensed(SqlSource(shop, table="nothing_yet"), "bound,free", "p(1,?B)") == set()


@pytest.mark.parametrize(
    ("database", "way", "modes", "error", "words"),
    [
        ("shop.db", {"table": "absent"}, "free", InputError, "no table 'absent'"),
        ("shop.db", {"table": "nothing_yet"}, "free", InputError, "has 2: a, b"),
        ("shop.db", {"query": "SELECT 1, 2 WHERE 0"}, "free", InputError, "has 2"),
        ("shop.db", {"query": "SELECT :a"}, "free", InputError, "one bound argument for each"),
        ("shop.db", {"query": "SELEKT"}, "free", EngineError, "syntax error"),
        ("absent.db", {"query": "SELECT 1"}, "free", InputError, "no database file"),
        ("junk.db", {"table": "t"}, "free", EngineError, "not a database"),
    ],
)
def test_a_failure_is_never_taken_for_no(shop, database, way, modes, error, words):
    Path("junk.db").write_text("junk" * 100)
    with pytest.raises(error, match=words):
        sensed(SqlSource(database, **way), modes, "naf p(1)")
    assert not Path("absent.db").exists()


def test_a_slow_query_is_stopped(shop):
    with pytest.raises(LimitError, match="time limit"):
        sensed(SqlSource(shop, ENDLESS.format("count(*)")), "free", "p(?N)", timeout=0.3)


def test_an_endless_result_is_stopped(shop):
    with pytest.raises(LimitError, match="too many rows"):
        sensed(SqlSource(shop, ENDLESS.format("i")), "free", "p(?N)", limits={"facts": 100})


def test_nothing_is_committed(shop):
    sensed(SqlSource(shop, "DELETE FROM customer RETURNING id"), "free", "p(?N)")
    assert sensed(SqlSource(shop, "SELECT count(*) FROM customer"), "free", "p(?N)") == {"4"}


def test_a_server_needs_the_network_and_its_password_is_never_shown(server):
    url = f"postgresql+pg8000://me:secret@{server.url.removeprefix('http://')}/shop"
    # A stand-in for the driver: the refusal must come before any use of one.
    engine = sqlalchemy.create_engine(url, module=Mock(paramstyle="format", __version__="1.31"))
    with pytest.raises(InputError, match="--allow-network") as refusal:
        sensed(SqlSource(engine, table="t"), "free", "p(?X)")
    with pytest.raises(InputError) as unknown:
        SqlSource(url.replace("postgresql+pg8000", "nosuch"), table="t")
    assert "secret" not in f"{refusal.value}{unknown.value}"
    assert not engine.dialect.dbapi.connect.called


def test_a_rule_file_cannot_name_a_database(shop, folder):
    folder({"kb.swsl": 'sensor p(free,free) by "sqlite:///shop.db".'})
    assert "unknown-procedure" in cli("run", "kb.swsl").stderr


@pytest.mark.parametrize("database", ["shop.db", "sqlite:///shop.db"])
def test_the_flag_offers_tables_and_views(shop, folder, database):
    folder({"kb.swsl": "sensor p(free,free) by 'odd \"name'."})
    assert cli("run", "kb.swsl", "--database", database).stdout == "p(1,2).\n"


def test_the_demo_reads_decides_and_acts(folder, backend):
    shutil.copytree(ROOT / "demo_kbs" / "overdue_invoices", ".", dirs_exist_ok=True)
    runpy.run_path("make_database.py", run_name="__main__")
    command = ["run", "policy.swsl", "--database", "accounts.db", "--procedures", "host.py"]
    command += ["--show", "send", "--backend", backend]
    expected = Path("expected.txt").read_text("utf-8")

    def letters():
        with closing(sqlite3.connect("accounts.db")) as connection:
            return set(connection.execute("SELECT * FROM letter"))

    before = letters()
    assert cli(*command).stdout == expected
    assert letters() == before
    assert cli(*command, "--act").exit_code == 0
    assert letters() - before == {(101, "reminder"), (102, "finalNotice"), (104, "reminder")}
    assert "action" not in cli(*command).stdout


def test_a_column_of_dates_may_hold_other_values(folder):
    values = "('2024-02-29'), (''), ('soon'), (1700000000)"
    execute("log.db", f"CREATE TABLE due (day DATE); INSERT INTO due VALUES {values};")
    found, _ = conclusions({"due": SqlSource("log.db", table="due")})
    assert found == {"due(_date(2024,2,29))", "due('')", "due(soon)", "due(1700000000)"}


@pytest.mark.parametrize("kind", [mysql.DOUBLE(), mysql.REAL(), mysql.FLOAT(asdecimal=True)])
def test_the_floats_of_mysql_are_not_rounded(folder, kind):
    """SQLite holds the value, in a column that has the type which MariaDB's would be given."""

    def retype(inspector, table, column):
        column["type"] = kind

    execute("lab.db", "CREATE TABLE dose (grams DOUBLE); INSERT INTO dose VALUES (1e-12);")
    sqlalchemy.event.listen(sqlalchemy.Table, "column_reflect", retype)
    try:
        assert sensed(SqlSource("lab.db", table="dose"), "free", "p(?G)") == {"0.000000000001"}
    finally:
        sqlalchemy.event.remove(sqlalchemy.Table, "column_reflect", retype)
