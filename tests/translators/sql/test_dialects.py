"""``--to sql --dialect``, with each script run on its real database."""

import random
import sqlite3
from pathlib import Path

import pytest

import sweethub
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Symbol, Var
from sweethub.model.errors import InputError, UnsupportedError
from sweethub.translators.sql import DIALECT_ENGINES
from sweethub.translators.sql.typed.postgresql import DATABASE_VARIABLE
from tests.crosscutting.semantics import programs
from tests.support import as_kb, cli, ignore, require, shared
from tests.translators.sql.databases import assert_agrees, checked, script

PAYROLL = Path(__file__).with_name("payroll.swsl").read_text()


def over(facts, expressions=(), tests=()):
    """A rule for each expression, and two for each test, over all pairs of the facts."""
    pair = "a(?A) and b(?B)"
    rules = [f"f{n}(?A,?B,?R) :- {pair} and ?R is {e}." for n, e in enumerate(expressions)]
    rules += [f"t{n}(?A,?B) :- {pair} and {test}." for n, test in enumerate(tests)]
    rules += [f"n{n}(?A,?B) :- {pair} and naf ({test})." for n, test in enumerate(tests)]
    cells = [f"{p}({value})." for p, values in zip("ab", facts, strict=True) for value in values]
    return "\n".join(cells + rules)


INTEGERS = ["-7", "-2", "0", "1", "3", "250", "''"]
DECIMALS = ["-2.5", "-0.125", "0", "0.1", "0.2", "1.005", "1.5", "2.675", "3", "728.1", "''"]
DOUBLES = ["-2.5e0", "0.0e0", "1.0e-1", "3.0e-1", "4.9999999999999994e-1", "4.503599627370497e15"]
DOUBLES += ["1.2345678901234567e-30", "''"]
ARITHMETIC = [
    *("?A + ?B", "?A - (?B - 0.3)", "?A * ?B * 1.075", "-?A - -2", "abs(?A - ?B)", "?A / 8"),
    *("min(?A,?B)", "max(0,?A - ?B)", "sign(?A)", "floor(?A)", "ceiling(?A / 250)"),
    *("truncate(?A)", "floor(?A / ?B)", "ceiling(?A / ?B)", "truncate(?A / ?B)", "round(?A)"),
    *("round(?A,2)", "round(?A,-1)", "round(?A / ?B,2)", "round(?A / 3 + 1 / ?B,3)"),
    *("roundHalfAway(?A,2)", "roundHalfEven(?A,2)", "roundHalfEven(?A / ?B)", "power(?A,2)"),
    *("mod(?A,?B)", "rem(?A,?B)", "div(?A,?B)", "quotient(?A,?B)", "mod(?A,3)"),
    "round(min(?A / ?B,1),1)",
]
ORDER = ["?A < ?B", "?A = ?B", "?A != ?B", "?A + ?B = 0.3", "?A / ?B >= 0.5", "?A != ''"]
DATES = ["2024-02-29", "2023-01-31", "2025-02-28", "1999-12-31", "2024-03-30", "''"]
STRINGS = ['""', '"a"', '"B"', '"banana"', '"an"', '"é%_\'"', '"two\\nlines"', "''"]

AGREED = {
    "integers": over([INTEGERS, INTEGERS], ARITHMETIC, ORDER),
    "decimals": over([DECIMALS, DECIMALS], ARITHMETIC, ORDER),
    "two dates": over(
        [DATES, DATES],
        [f"{f}(?A,?B)" for f in ("daysBetween", "monthsBetween", "yearsBetween")]
        + ["?A - ?B", "yearsFromDuration(elapsedMonths(?A,?B))", "year(?A) + month(?A) + day(?B)"],
        ["?A < ?B", "?A + 30 >= ?B"],
    ),
    "moving a date": over(
        [DATES, ["-13", "-1", "0", "1", "12", "''"]],
        [f"{f}(?A,?B)" for f in ("addDays", "addMonths", "addYears")]
        + ["?A - ?B", "subtractDuration(?A,_duration(1,1,0,0,0,0))"],
        ["?A = ?B", "?A < ?B"],
    ),
    "strings": over(
        [STRINGS, STRINGS],
        [f"{f}(?A,?B)" for f in ("concat", "concatText", "substringBefore", "substringAfter")]
        + ["stringLength(?A)", "toSymbol(?A)", 'replace(?A,"an","é")'],
        ["?A < ?B", *(f"{f}(?A,?B)" for f in ("contains", "startsWith", "endsWith"))],
    ),
    "doubles": over(
        [DOUBLES, DOUBLES],
        [
            "?A + ?B * 0.1",
            "?A / ?B + 1",
            "sqrt(abs(?A - ?B))",
            "sqrt(?A)",
            "min(?A,?B)",
            "floor(?A) + ceiling(?B)",
            "round(?A) - truncate(?B)",
        ],
        [
            "?A < ?B",
            "?A = ?B",
            "?A =< 0.1",
            "0.3 > ?A",
            "?A >= 0.3",
            "?B =:= 0.1",
            "?A > round(?B)",
        ],
    )
    + " top(?M) :- ?M = max{?X | a(?X) and ?X != ''}. big(1.0e300). big(?X) :- a(?X).",
    "to doubles and text": over(
        [DECIMALS, INTEGERS],
        [
            "toDouble(?A)",
            "toDouble(?B)",
            "toDouble(?A / ?B)",
            "sqrt(?A)",
            "?A + 1.0e0",
            'concatText(?A,"/",?B)',
            "toString(?A * 10)",
        ],
        ["builtin#lacksDatatype(?A,xsd#integer)", "builtin#hasDatatype(?B,xsd#string)"],
    )
    + " any(?X) :- a(?X). any(none).",
    "datatypes of numbers and dates": over(
        [["-1", "0.5", "127", "300", "''"], ["2024-02-29", "''"]],
        tests=[
            f"builtin#{test}Datatype(?{value},xsd#{datatype})"
            for test in ("has", "lacks")
            for value, datatype in [
                *(("A", "byte"), ("A", "decimal"), ("A", "nonNegativeInteger")),
                *(("B", "date"), ("B", "int")),
            ]
        ],
    ),
    "letters and spaces": over(
        [['"Ann  Lee"', '" a\\t\\n b "', '""', "''"], ["1"]],
        ["upperCase(?A)", "lowerCase(?A)", "normalizeSpace(?A)"],
        ['builtin#matches(?A,"n  L")', 'upperCase(?A) < "B"'],
    ),
    "XPath's forms and the clock": over(
        [DATES, ["_dateTime(2024,1,2,3,4,5)", "_dateTime(2024,2,29,0,0,0)"]],
        ["hours(?B) + minutes(?B) * seconds(?B)", "daysFromDuration(subtractDates(?A,2024-01-01))"]
        + [f"addYearMonthDurationToDate(?{v},_duration(0,1,0,0,0,0))" for v in "AB"],
        ["?A < ?B", "?A >= ?B", "?A = ?B", "builtin#equalValue(?A,?B)"]
        + [f"builtin#date{test}(?A,2024-02-29)" for test in ("LessThan", "Equal", "NotEqual")],
    ),
    "substrings": over(
        [STRINGS, INTEGERS], ["substring(?A,?B)", "substring(?A,?B,3)", "substring(?A,2,?B)"]
    ),
    "aggregates": """
        g(a). g(b). g(c). g(d).
        v(a,1,0.1,"x",2024-01-01). v(a,2,0.1,"Y",2023-05-05). v(a,3,10.25,"y",2025-01-01).
        v(b,1,'',"z",''). v(b,2,4,"",2020-01-01). v(d,1,9,"q",2020-01-01).
        n(?G,?N) :- g(?G) and ?N = count{?V | v(?G,?_,?V,?_,?_)}.
        s(?G,?S) :- g(?G) and ?S = sum{?V,?K | v(?G,?K,?V,?_,?_)}.
        k(?G,?S) :- g(?G) and ?N = sum{?K | v(?G,?K,?_,?_,?_)} and ?S is ?N * 1.5.
        m(?G,?R) :- g(?G) and ?A = avg{?V,?K | v(?G,?K,?V,?_,?_)} and ?R is round(?A,2).
        lo(?G,?M) :- g(?G) and ?M = min{?T | v(?G,?_,?_,?T,?_)}.
        hi(?G,?M) :- g(?G) and ?M = max{?D | v(?G,?_,?_,?_,?D)}.
        part(?G,?P) :- k(?G,?S) and ?All = sum{?T,?H | k(?H,?T)} and ?P is round(?S / ?All,2).
        top(?G) :- k(?G,?S) and ?S = max{?T | k(?_,?T)}.
        no(?G,?M) :- g(?G) and ?M = min{?T | k(z,?T)}.
        names(?S) :- ?S = sum{?G | g(?G)}.
        last(?M) :- ?M = max{?G | g(?G)}.""",
    "recursion": """
        e(a,b,1.5). e(b,c,2). e(c,a,0.25). e(c,d,1). start(a). t(z,a).
        t(?X,?Y) :- e(?X,?Y,?_). t(?X,?Z) :- t(?X,?Y) and t(?Y,?Z).
        near(?X,0) :- start(?X).
        near(?Y,?D) :- near(?X,?C) and e(?X,?Y,?W) and ?D is ?C + ?W and ?D < 5.
        near(?X,?D) :- near(?Y,?C) and e(?X,?Y,?W) and ?D is ?C + 2 * ?W and ?D < 5.
        even(0). odd(?M,yes) :- even(?N) and ?N < 6 and ?M is ?N + 1.
        even(?M) :- odd(?N,?_) and ?M is ?N + 1. never(?X) :- never(?X).""",
    "several kinds": """
        m(1). m(a). m('1'). m("a"). m(f(x)). m(2.5). m(2024-01-01). m(true). m('').
        i(1). i(2). s(a). s('1'). s(true). b(true). b(false). d(2024-01-01).
        w(_dateTime(2024,1,2,3,4,5)). u(_"http://example.org/a").
        both(?X) :- m(?X) and i(?X). both(?X) :- m(?X) and s(?X). both(?X) :- m(?X) and d(?X).
        flag(?X) :- b(?X) and naf s(?X). flag(maybe) :- i(2). none(?X) :- i(?X) and s(?X).
        r(_#1). r(?X) :- u(?X). iri(?X) :- r(?X) and builtin#isIri(?X).
        blank(?X) :- r(?X) and builtin#isBlank(?X).
        all(?X) :- u(?X). all(?X) :- b(?X). y(?Y) :- w(?W) and ?Y is year(?W). on :- naf i(3).""",
    "priorities": """
        bird(a). bird(b). penguin(b). {usually} flies(?X) :- bird(?X).
        {penguins} neg flies(?X) :- penguin(?X). overrides(penguins,usually). ?- flies(?Who).""",
    "deep layers": "p0(1). p0(2). "
    + " ".join(f"p{n + 1}(?X) :- p{n}(?X) and p{n}(?Y) and ?X =< ?Y." for n in range(11)),
}


@pytest.mark.parametrize("name", AGREED)
def test_the_views_hold_the_conclusions(name, dialect):
    assert_agrees(AGREED[name], dialect)


def test_letters_beyond_ascii_are_changed_as_we_do_or_stop_the_query(dialect):
    rule = "p(?U,?L) :- t(?T) and ?U is upperCase(?T) and ?L is lowerCase(?T)."
    for text, stops in [("Straße Élan Иван", ["sqlite"]), ("ΟΔΟΣ ŉ", ["sqlite", "duckdb"])]:
        source = f't("{text}"). {rule}'
        result = checked(source, dialect, script(source, dialect))
        if dialect in stops:
            assert "the case of" in result.problems[0]
        else:
            assert (result.problems, result.differences) == ((), {})


def test_an_integer_that_no_double_equals_stops_the_query(dialect):
    source = "n(9007199254740993). p(?Y) :- n(?X) and ?Y is toDouble(?X / 3)."
    assert "too long for a double" in checked(source, dialect, script(source, dialect)).problems[0]


def test_random_programs_keep_their_meaning_or_are_refused(dialect):
    compared = 0
    for seed in programs.seeds(30):
        source = programs.text(programs.mixed_program(seed))
        try:
            text = script(source, dialect)
        except UnsupportedError as refusal:
            expected = {"unstratified", "nonlinear-recursion", "unsupported-term"}
            assert {d.code for d in refusal.diagnostics} <= expected
            continue
        result = checked(source, dialect, text)
        assert not result.differences, seed
        assert all(problem.startswith("nothing was compared") for problem in result.problems), seed
        compared += result.compared
    assert compared


def random_rule(chance, head, below):
    """A stratified rule. Every predicate relates a key to a number, which may be absent."""
    first, second, third = (chance.choice(below) for _ in range(3))
    number = chance.choice(["2", "-3", "0.5", "1.25"])
    function = chance.choice(["count", "sum", "min", "max"])
    bodies = [
        f"{first}(?K,?V) and naf {second}(?_,?V)",
        f"{first}(?K,?V) and {second}(?J,?V) and ?J != ?K",
        f"{first}(?K,?A) and {second}(?K,?B) and ?V is ?A {chance.choice('+-')} ?B",
        f"{first}(?K,?A) and {second}(?_,?B) and ?V is round(?A / ?B, 1) and naf {third}(?K,?V)",
        f"{first}(?K,?A) and ?V is mod(?A, {number})",
        f"{first}(?K,?V) and naf (?V > {number})",
        f"{first}(?K,?_) and ?V = {function}{{?A,?J | {second}(?J,?A) and ?J != ?K}}",
        f"{first}(?K,?_) and ?V = {function}{{?A | {second}(?K,?A)}}",
        f"{first}(?K,?A) and ?V = {function}{{?A,?J | {second}(?J,?A)}}",
        f"{head}(?K,?_) and ?V = {function}{{?A | {second}(?K,?A)}}",
        f"{head}(?J,?V) and {first}(?J,?A) and {second}(?K,?A)",
        f"{head}(?K,?A) and ?V is ?A + 1.5 and ?V < 3 and ?V > -9",
    ]
    return f"{head}(?K,?V) :- {chance.choice(bodies)}.\n"


@pytest.mark.parametrize("seed", programs.seeds(6))
def test_random_rules_follow_random_rows(dialect, seed):
    chance, below = random.Random(seed), ["whole", "part"]
    rules = "table whole(k: text, v: integer). table part(k: text, v: optional decimal).\n"
    rules += "p(?K,?V) :- whole(?K,?V). p(?K,?V) :- part(?K,?V).\n"
    for head in "qrs":
        rules += "".join(random_rule(chance, head, below) for _ in range(3))
        below.append(head)
    facts = later = ""
    cells = {"whole": ["-2", "0", "1", "3"], "part": ["''", "0", "0.1", "-1.25", "1", "3"]}
    for table in [*cells] * 7:
        row = f"('{chance.choice('abc')}', {chance.choice(cells[table])})"
        facts += f"{table}{row}.\n"
        later += f"INSERT INTO {table} VALUES {row};".replace("''", "NULL")
    assert_agrees(rules + facts, dialect, script(rules, dialect), later)


def staff(seed, most_copies=1):
    """Random rows, as facts and as an INSERT that may repeat them."""
    chance, facts, rows = random.Random(seed), [], []
    for number in range(12):
        boss = f"p{chance.randrange(12)}" if chance.random() < 0.8 else ""
        gross = f"{chance.randrange(-50, 5000)}.{chance.randrange(1000):03}"
        hired = (
            f"202{chance.randrange(6)}-{chance.choice(['01', '08', '12'])}-{chance.randint(28, 31)}"
        )
        facts.append(f"staff(p{number},'{boss}',{gross},{hired}).")
        row = f"('p{number}', {repr(boss) if boss else 'NULL'}, {gross}, '{hired}')"
        rows += [row] * chance.randint(1, most_copies)
    return "\n".join(
        facts
    ), f"INSERT INTO staff (who, boss, gross, hired) VALUES {', '.join(rows)};"


@pytest.mark.parametrize("seed", range(2))
def test_the_views_follow_rows_that_are_inserted_afterwards(dialect, seed):
    rules, (facts, insert) = PAYROLL, staff(seed)
    assert_agrees(rules + facts, dialect, script(rules, dialect), insert)


EXISTING = "CREATE TABLE staff (note TEXT, hired DATE, gross {}, boss VARCHAR(9), who VARCHAR(9));"


def over_existing(dialect, before):
    """The payroll's script, with these statements run just before its own."""
    text = script(PAYROLL, dialect)
    return text.replace("BEGIN;\n", f"BEGIN;\n{before}\n", 1)


def test_the_views_run_over_a_table_that_exists(dialect):
    facts, insert = staff(5, most_copies=3)
    text = over_existing(dialect, EXISTING.format("DECIMAL(10,3)") + insert)
    result = checked(PAYROLL + facts, dialect, text)
    # The table itself has other columns than the predicate.
    assert [literal for literal in result.differences if not literal.startswith("staff(")] == []
    assert not result.problems


@pytest.mark.parametrize(
    ("type", "who", "gross"),
    [
        ("DECIMAL(10,3)", "NULL", "1"),
        ("DOUBLE PRECISION", "'a'", "0.123456"),
        ("TEXT", "'a'", "'1'"),
    ],
)
def test_a_table_that_does_not_fit_stops_the_script(dialect, type, who, gross):
    insert = f"INSERT INTO staff VALUES ('', '2024-01-01', {gross}, NULL, {who});"
    text = over_existing(dialect, EXISTING.format(type) + insert)
    assert " says: " in checked("p(a).", dialect, text).problems[0]


def test_a_collation_that_ignores_case_stops_the_script():
    before = "CREATE TABLE e (x TEXT COLLATE NOCASE); INSERT INTO e VALUES ('Ann');"
    with pytest.raises(sqlite3.IntegrityError, match="e must fit"):
        sqlite3.connect(":memory:").executescript(before + script("p(?X) :- e(?X).", "sqlite"))


def test_types_are_guessed_from_use(dialect):
    rules = """big(?W) :- pay(?W,?A,?D) and ?A > 100 and ?D < 2025-01-01.
        due(?W,?T) :- fee(?W,?F) and ?T is ?F * 2. free(?W) :- fee(?W,''). """
    facts = "pay(a,100.5,2024-01-01). pay(b,99,2024-01-01). fee(a,0.25). fee(b,'')."
    later = """INSERT INTO pay VALUES ('a', 100.5, '2024-01-01'), ('b', 99, '2024-01-01');
        INSERT INTO fee VALUES ('a', 0.25), ('b', NULL);"""
    assert_agrees(rules + facts, dialect, script(rules, dialect), later)


def test_a_column_that_one_rule_takes_for_a_date_can_be_added_to_in_another(dialect):
    rules = (
        """y(?Y) :- sale(?_,?D) and ?Y is year(?D). due(?S,?E) :- sale(?S,?D) and ?E is ?D + 30."""
    )
    later = "INSERT INTO sale VALUES ('a', '2024-02-10');"
    assert_agrees(f"{rules} sale(a,2024-02-10).", dialect, script(rules, dialect), later)


def test_names_stay_apart(dialect):
    names = ["p", "P", "order", "user", "sqlite_master", 'a"; DROP TABLE p; --', "t", "reached"]
    names += ["é" * 40 + end for end in "ab"]
    row = tuple(map(Var, ["From", "FROM", "Xmin", "T"]))
    statements = []
    for number, name in enumerate(names):
        statements.append(Facts(Predicate(Symbol(name), 4), ((number, 1, 2, Symbol(name)),)))
        statements.append(Rule(Atom(Symbol("all"), row), (Atom(Symbol(name), row),)))
    assert_agrees(KnowledgeBase(tuple(statements)), dialect)


def test_a_number_that_outgrows_its_type_stops_the_query(dialect):
    source = "n(4000000000). p(?Y) :- n(?X) and ?Y is ?X * ?X - 1."
    assert " says: " in checked(source, dialect, script(source, dialect)).problems[0]


def test_sqlite_takes_no_row_that_it_would_misread():
    database = sqlite3.connect(":memory:")
    database.executescript(script(PAYROLL, "sqlite"))
    for gross, hired in [(0.123456, "2024-01-01"), (1, "2023-02-30"), ("x", "2024-01-01")]:
        with pytest.raises(sqlite3.IntegrityError):
            database.execute("INSERT INTO staff VALUES ('a', NULL, ?, ?)", (gross, hired))


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("inexact-number", "p(?Y) :- n(?X) and ?Y is ?X / 3."),
        ("inexact-number", "p(1). p(?Y) :- p(?X) and ?X > 0.1 and ?Y is ?X * 0.5."),
        ("untyped-column", "p(1). p(a). r(?X) :- p(?X) and ?X > 0."),
        ("nonlinear-recursion", "p(1). p(?Z) :- p(?X) and p(?Y) and ?Z is max(?X,?Y)."),
        ("unsupported-term", "p(f(?X)) :- n(?X)."),
        ("unsupported-builtin", "p(?Y) :- n(?X) and ?Y is sin(?X)."),
        ("unstratified", "p(?X) :- n(?X) and naf p(?X)."),
    ],
)
def test_what_cannot_be_exact_is_refused_or_dropped(code, rule):
    source = f"n(4). q(?X) :- n(?X). {rule}"
    with pytest.raises(UnsupportedError, match=code):
        script(source, "sqlite")
    database = sqlite3.connect(":memory:")
    database.executescript(script(source, "sqlite", lossy=True))
    assert database.execute("SELECT * FROM q").fetchall() == [(4,)]


def test_another_format_takes_no_dialect_of_sql():
    with pytest.raises(InputError, match="dialect of SQL"):
        sweethub.dumps(as_kb("p(a)."), "rif", dialect="sqlite")


def verify_on_postgresql():
    arguments = ["translate", "-", "--to", "sql", "--dialect", "postgresql", "--verify"]
    return cli(*arguments, input="p(1.5). q(?X) :- p(?X).")


def test_verifying_starts_a_server_of_its_own(monkeypatch):
    monkeypatch.delenv(DATABASE_VARIABLE, raising=False)
    require(not DIALECT_ENGINES["postgresql"].missing(), "PostgreSQL is not installed")
    assert "verified on PostgreSQL: 2 conclusions" in verify_on_postgresql().stderr


def test_a_named_database_needs_leave_to_use_the_network(monkeypatch, postgresql):
    monkeypatch.setenv(DATABASE_VARIABLE, postgresql.replace("+psycopg", ""))
    result = verify_on_postgresql()
    assert (result.exit_code, "--allow-network" in result.stderr) == (4, True)


def test_verifying_leaves_nothing_in_a_named_database(monkeypatch, postgresql):
    import psycopg

    monkeypatch.setenv(DATABASE_VARIABLE, url := postgresql.replace("+psycopg", ""))
    assert_agrees("// A heading.\n\np(1). q(?X) :- p(?X).", "postgresql")
    with psycopg.connect(url) as connection:
        schemas = connection.execute("SELECT nspname FROM pg_namespace").fetchall()
    assert [name for [name] in schemas if name.startswith("sweethub")] == []


@pytest.mark.parametrize("form", ["compact", "plain"])
def test_the_policy_gives_our_awards(dialect, form):
    policy = sweethub.load(*sorted(shared("policy").iterdir()), on_warning=ignore)
    assert_agrees(policy, dialect, script(policy, dialect, form=form))
