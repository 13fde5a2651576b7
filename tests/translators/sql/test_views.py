"""``--to sql``, run in a DuckDB that knows nothing of us."""

import pytest

import sweethub
from sweethub.engines.sql.cells import decode
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Symbol
from sweethub.model.errors import UnsupportedError
from tests.crosscutting.semantics import programs
from tests.crosscutting.semantics.reference import meaning
from tests.strategies import AWKWARD
from tests.support import as_kb, conclusions, ignore, needs
from tests.sweethub.engines.sql import cases, checks


def database(given, **options):
    needs("duckdb")
    import duckdb

    from sweethub.engines.sql.embedded import OFFLINE

    script = sweethub.dumps(as_kb(given), "sql", on_warning=ignore, **options)
    return duckdb.connect(config=OFFLINE).execute(script)


def rows(connection, name):
    return set(connection.execute(f'SELECT * FROM "{name}"').fetchall())


def literals(connection):
    """The rows of every table and view that has a plain predicate's name."""
    found = set()
    for [name] in connection.execute("SHOW TABLES").fetchall():
        if " " not in (plain := name.removeprefix("neg ")):
            for row in rows(connection, name):
                args = () if row == ("true",) else tuple(map(decode, row))
                found.add(str(Atom(Symbol(plain), args, plain != name)))
    return found


@pytest.mark.parametrize("name", cases.AGREED)
def test_the_views_hold_the_conclusions(name):
    assert literals(database(cases.AGREED[name])) == conclusions(cases.AGREED[name])[0]


def test_random_programs_keep_their_meaning_or_are_refused():
    written = 0
    for seed in programs.seeds(30):
        statements = programs.mixed_program(seed)
        try:
            connection = database(programs.text(statements))
        except UnsupportedError as refusal:
            assert {d.code for d in refusal.diagnostics} == {"unstratified"}
            continue
        written += 1
        assert (literals(connection), set()) == meaning(statements), seed
    assert written >= 3


def test_the_views_follow_the_tables():
    connection = database("t(?X,?Y) :- e(?X,?Y). t(?X,?Y) :- t(?X,?Z), e(?Z,?Y). ?- t(a,?To).")
    connection.execute("INSERT INTO e VALUES ('a', 'b'), ('b', 'c')")
    found = connection.execute('SELECT "To" FROM "query 1" ORDER BY 1').fetchall()
    assert found == [("b",), ("c",)]


def test_a_constraint_is_a_view_of_its_violations():
    assert rows(database("n(1). n(-2). false :- n(?X), ?X < 0."), "violation 1") == {("-2",)}


def test_values_stay_data():
    found = rows(database(checks.copying(cases.VALUES)), "both")
    assert {decode(cell) for [cell] in found} == set(cases.VALUES)


def test_names_stay_apart():
    names = [*AWKWARD, "p", "P", "_all", "sqlite_master", 'a"; DROP TABLE p; --', "\0", "\ud800"]
    tables = [Facts(Predicate(Symbol(name), 1), ((n,),)) for n, name in enumerate(names)]
    connection = database(KnowledgeBase(tuple(tables)))
    assert len(connection.execute("SHOW TABLES").fetchall()) == len(names)


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("unstratified", "p(?X) :- n(?X), naf p(?X)."),
        ("unbound-variable", "p(?Y) :- n(?X)."),
        ("unsupported-builtin", 'p(?Y) :- n(?X), _"urn:sweethub:builtin:sin"(?X,?Y).'),
    ],
)
def test_what_views_cannot_hold_is_refused_or_dropped(code, rule):
    source = f"n(4). q(?X) :- n(?X). {rule}"
    with pytest.raises(UnsupportedError, match=code):
        database(source)
    assert literals(database(source, lossy=True)) == {"n(4)", "q(4)"}
