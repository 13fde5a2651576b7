"""Against a real PostgreSQL, started here on loopback."""

import pytest
import sqlalchemy

from sweethub import EngineError, InputError, LimitError, SqlSource
from tests.support import answers, cli

KEY = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
SCHEMA = f"""
CREATE EXTENSION citext;
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE TABLE person (name citext, key uuid, mood mood, vip boolean, code char(5), at point);
INSERT INTO person VALUES ('Ann', '{KEY}', 'glad', true, 'ab', '(1,2)');
CREATE SCHEMA sales;
CREATE TABLE sales.deal AS SELECT 1 AS id;
CREATE TABLE "sales.memo" AS SELECT 2 AS id;
CREATE MATERIALIZED VIEW summary AS SELECT 3 AS id;
CREATE MATERIALIZED VIEW sales.summary AS SELECT 4 AS id;
CREATE VIEW endless AS SELECT 1 / (50000 - generate_series(1, 50000)) AS n;
"""
FOREIGN_SETTINGS = "-c TimeZone=Asia/Kolkata -c IntervalStyle=sql_standard -c DateStyle=German"


def execute(engine, script):
    with engine.begin() as connection:
        connection.exec_driver_sql(script)


@pytest.fixture(scope="module")
def database(postgresql):
    engine = sqlalchemy.create_engine(postgresql)
    execute(engine, SCHEMA)
    yield engine
    engine.dispose()


@pytest.fixture(scope="module")
def foreign(database):
    """The same database, with settings that are not the usual ones."""
    engine = sqlalchemy.create_engine(
        database.url, isolation_level="AUTOCOMMIT", connect_args={"options": FOREIGN_SETTINGS}
    )
    yield engine
    engine.dispose()


def sensed(source, modes, goal, **options):
    kb = f"sensor p({modes}) by source."
    return answers(kb, goal, procedures={"source": source}, allow_network=True, **options)[0]


@pytest.mark.parametrize(
    ("test", "value"),
    [
        ("name = :v", "ann"),
        ("name = :v", '"ANN"'),
        ("key = :v", f"'{KEY}'"),
        ("mood = :v", "glad"),
        ("vip = :v", "true"),
        ("vip = :v", "_boolean(true)"),
        ("code = :v", "ab"),
        (":v IS NULL OR code = :v", "ab"),
        ("concat(:v, 'b') = code", "a"),
        ("to_json(:v)::text = '\"a\"'", "a"),
        (":v * :v = 90000", "300"),
        ("date '2024-03-01' + :v = date '2024-01-31'", "_duration(0,-1,-1,0,0,0)"),
    ],
)
def test_a_parameter_takes_the_type_that_it_meets(database, test, value):
    source = SqlSource(database, f"SELECT name FROM person WHERE {test}")
    assert sensed(source, "bound,free", f"p({value},?N)") == {"Ann"}


def test_a_parameter_that_does_not_fit_is_a_failure(database):
    source = SqlSource(database, "SELECT 1 FROM person WHERE key = :v")
    with pytest.raises(EngineError, match="invalid input syntax for type uuid"):
        sensed(source, "bound,free", "naf p(nonsense,1)")


@pytest.mark.parametrize(
    ("value", "term"),
    [
        ("interval '1 month'", "_duration(0,1,0,0,0,0)"),
        ("interval '0'", "_duration(0,0,0,0,0,0)"),
        ("interval '14 months 3 days 100:05:06.5'", "_duration(1,2,7,4,5,6.5)"),
        ("interval '1 year 00:00:01 ago'", "_duration(-1,0,0,0,0,-1)"),
        ("interval '-1 day +1 hour'", "_duration(0,0,0,-23,0,0)"),
        ("ARRAY[interval '1 year', NULL]", "[_duration(1,0,0,0,0,0),'']"),
        ("timestamptz '2024-01-01 00:30+01'", "_dateTime(2023,12,31,23,30,0,0)"),
        ("timestamp '2024-01-01 00:30'", "_dateTime(2024,1,1,0,30,0)"),
        ("date '2024-02-01'", "_date(2024,2,1)"),
        ("'ab'::char(5)", "ab"),
        ("' '::char(5)", "''"),
        ("'ab '::varchar(5)", "'ab '"),
        ("1e-12::float8", "0.000000000001"),
        ("1e12::float4", "1000000000000"),
        (f"'{KEY}'::uuid", f"'{KEY}'"),
        ("'glad'::mood", "glad"),
        ("'Ann'::citext", "Ann"),
        ("true", "true"),
        ("""'{"b": 1, "a": ["é"]}'::jsonb""", """'{"a": ["é"], "b": 1}'"""),
        ("'[0.12345678901234567891, null]'::json", "[0.12345678901234567891,'']"),
        ("""'[{"a": 1.5}]'::jsonb""", """['{"a": 1.5}']"""),
        ("inet '192.0.2.1'", "'192.0.2.1'"),
        ("cidr '192.0.2.0/24'", "'192.0.2.0/24'"),
        ("int4range(1, 4, '[]')", "[1,5,'[)']"),
        ("'empty'::daterange", "[]"),
        ("tstzrange('2024-01-01 00:00Z', NULL)", "[_dateTime(2024,1,1,0,0,0,0),'','[)']"),
        ("'{[1,2), [4,5)}'::int4multirange", "[[1,2,'[)'],[4,5,'[)']]"),
        ("point(1, 2)", "'(1,2)'"),
    ],
)
@pytest.mark.filterwarnings("error::sqlalchemy.exc.SAWarning")
def test_a_value_is_the_same_however_it_is_read(database, foreign, value, term):
    execute(database, f"DROP TABLE IF EXISTS cell; CREATE TABLE cell AS SELECT {value} AS v")
    for engine in (database, foreign):
        assert sensed(SqlSource(engine, "SELECT v FROM cell"), "free", "p(?V)") == {term}
    table = SqlSource(database, table="cell")
    assert sensed(table, "free", "p(?V)") == {term}
    assert sensed(table, "bound", f"p({term}) and naf p(other) and naf p(7)") == {""}


def test_an_array_of_an_enum_is_a_list(database):
    execute(database, "CREATE TABLE moods AS SELECT '{sad,glad}'::mood[] AS v")
    assert sensed(SqlSource(database, table="moods"), "free", "p(?V)") == {"[sad,glad]"}


def test_a_month_is_added_as_a_month(database):
    source = SqlSource(database, "SELECT interval '1 month'")
    goal = "p(?_Span) and ?Day is 2024-01-01 + ?_Span"
    assert sensed(source, "free", goal) == {"_date(2024,2,1)"}


def test_an_interval_that_is_no_duration_is_a_failure(database):
    with pytest.raises(EngineError, match="interval '1 mon -1 days'"):
        sensed(SqlSource(database, "SELECT interval '1 month -1 day'"), "free", "p(?V)")


@pytest.mark.parametrize(
    ("name", "row"), [("sales.deal", 1), ("sales.memo", 2), ("summary", 3), ("sales.summary", 4)]
)
def test_the_flag_offers_every_schema_and_materialized_views(
    database, postgresql, folder, name, row
):
    folder({"kb.swsl": f"sensor p(free) by '{name}'."})
    done = cli("run", "kb.swsl", "--database", postgresql, "--allow-network")
    assert done.stdout == f"p({row}).\n", done.stderr


@pytest.mark.parametrize("name", ["sales.absent", "absent.deal"])
def test_a_table_that_no_schema_has(database, name):
    with pytest.raises(InputError, match=f"no table '{name}'"):
        sensed(SqlSource(database, table=name), "free", "p(?V)")


@pytest.mark.parametrize("way", [{"table": "endless"}, {"query": "-- update\nTABLE endless"}])
def test_rows_are_streamed(database, foreign, way):
    """The view's last row divides by zero, which shows whether the server got that far."""
    for engine in (database, foreign):
        with pytest.raises(LimitError, match="too many rows"):
            sensed(SqlSource(engine, **way), "free", "p(?N)", limits={"facts": 1000})


def test_the_hosts_connection_is_left_as_it_was(foreign):
    delete = "WITH gone AS (DELETE FROM sales.deal RETURNING id) SELECT id FROM gone"
    assert sensed(SqlSource(foreign, delete), "free", "p(?N)") == {"1"}
    with foreign.connect() as connection:
        assert connection.connection.driver_connection.autocommit
        asked = "SELECT id, 'a'::char(2), current_setting('IntervalStyle') FROM sales.deal"
        assert connection.exec_driver_sql(asked).all() == [(1, "a ", "sql_standard")]


def test_a_slow_query_is_stopped(database):
    with pytest.raises(LimitError, match="time limit"):
        sensed(SqlSource(database, "SELECT 1 FROM pg_sleep(600)"), "free", "p(?N)", timeout=0.3)
