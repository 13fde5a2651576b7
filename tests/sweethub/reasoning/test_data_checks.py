"""`run` and `query` warn where rules and data do not fit, and only there."""

import datetime

import pytest

import sweethub
from tests.support import CORE_BACKENDS, cli, needs

CODES = ("wrong-kind", "never-matches", "empty-predicate")
CLAIMS = """who,savings,tier,day,at
ann,100,gold,2026-01-05,2026-01-05T00:00:00
bo,,basic,2026-02-01,2026-02-01T09:00:00
cy,,gold,2026-03-01,2026-03-01T10:00:00
"""
COLUMNS = """
savings(?W,?S) :- claims(?W,?S,?_,?_,?_).  tier(?W,?T) :- claims(?W,?_,?T,?_,?_).
day(?W,?D) :- claims(?W,?_,?_,?D,?_).  at(?W,?A) :- claims(?W,?_,?_,?_,?A).
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "claims.csv").write_text(CLAIMS)
    return tmp_path


def told(*inputs, goal=None, **options):
    found = []
    if goal:
        sweethub.query(list(inputs), goal, on_warning=found.append, **options)
    else:
        sweethub.run(*inputs, on_warning=found.append, **options)
    return [warning for warning in found if warning.code in CODES]


def on_claims(rules, **options):
    return told(sweethub.loads(rules + COLUMNS), "claims.csv", **options)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("p(?W) :- savings(?W,?S) and ?S > 5.", "claims.csv:3, column 'savings' (and in 1 more"),
        ("p(?W) :- savings(?W,?S) and tier(?W,gold) and 5 < ?S.", "claims.csv:4"),
        ("p(?W) :- claims(who -> ?W, savings -> ?S) and naf ?S > 5.", "an empty cell, not a num"),
        ("p(?W) :- savings(?W,?S) and naf (?S > 5 and ?S < 9).", "an empty cell"),
        ("p(?W) :- savings(?W,?S) and (?S > 5 or ?W = ann).", "an empty cell"),
        ("p :- forall ?W,?S (savings(?W,?S) ==> ?S > 5).", "an empty cell"),
        ("p(?W,?S * 2) :- savings(?W,?S).", "`?S * 2` fails"),
        ("p(?T) :- ?T = sum{?S,?W | savings(?W,?S)}.", "?S is an empty cell"),
        ("p(?T) :- ?T = avg{?S,?W | savings(?W,?S)}.", "?S is an empty cell"),
        ("p(?T) :- ?T = max{?S | savings(?_,?S)}.", "?S is an empty cell"),
        ("p(?W) :- day(?W,?D) and ?D > 2026.", "a date (2026-01-05), not a number"),
        ("p(?W) :- day(?W,?D) and ?D > 2026-1-1.", "write a date as 2026-01-31"),
        ('p(?W) :- day(?W,?D) and ?D > "2026-01-01".', "not a string"),
        ("p(?W) :- day(?W,?D) and elapsed(?D,2026-01-01) > 30.", "daysBetween"),
        ('p(?W) :- tier(?W,?T) and builtin#contains(?T,"old").', "toString"),
        ("p(?V,?W) :- tier(?V,?T) and tier(?W,?T) and ?V < ?W.", "toString"),
        ('p(?W) :- tier(?W,"gold").', "claims.csv:2, column 'tier' has text ('gold')"),
        ('p(?W) :- tier(?W,?T) and ?T != "gold".', "never matches"),
        ('p(?W) :- day(?W,?_) and naf tier(?W,"none").', "never matches"),
        ('rate("gold",2). p(?W,?R) :- tier(?W,?T) and rate(?T,?R).', "?T never matches"),
        ("p(?W) :- day(?W,?D) and at(?W,?D).", "=:="),
        ("p(?W) :- at(?W,2026-01-05).", "a date-time"),
        ("p(?W) :- savings(?W,'100').", "a number (100)"),
        ("p(?T) :- ?T = count{?W | claims(?W,?_)}.", "claims/2 is empty, but claims/5 is not"),
        ("eligible(ann). p(?W) :- elligible(?W).", "did you mean eligible/1?"),
        ('n(1). n("2"). p(?N) :- n(?N) and ?N > 0.', 'a string ("2")'),
    ],
)
def test_one_warning_for_the_cause(rules, words):
    (warning,) = on_claims(rules)
    assert words in str(warning)
    assert warning.origin.line == 1


@pytest.mark.parametrize(
    "rules",
    [
        "p(?W) :- savings(?W,?S) and ?S != '' and ?S > 5.",
        "p(?W) :- savings(?W,?S) and ?S > 5 and builtin#isNumber(?S).",
        "p(?W) :- savings(?W,?S) and naf savings(?W,'') and ?S > 5.",
        "p(?W) :- savings(?W,?S) and (?S = '' or ?S > 5).",
        "p(?W) :- savings(?W,?S) and (builtin#isSymbol(?S) or ?S > 5).",
        "p(?W) :- savings(?W,?S) and if ?S = '' then false else ?S > 5.",
        "p(?W) :- savings(?W,''). p(?W) :- savings(?W,?S) and ?S > 5.",
        "p(?W) :- day(?W,?D) and ?D < 2026-02-01 and savings(?W,?S) and ?S > 5.",
        "early(ann). s(?S) :- early(?W) and savings(?W,?S). p :- s(?S) and ?S > 5.",
        "p(?T) :- ?T = sum{?S,?W | savings(?W,?S) and ?S != ''}.",
        "p(?W) :- day(?W,?D) and at(?W,?A) and ?A > ?D and ?A - ?D < 1.",
        "p(?W) :- tier(?W,platinum). q(?W) :- savings(?W,unknown). r(?W) :- day(?W,'').",
        "v(a,1). v(b,2026-01-01). w(?K,?V) :- v(?K,?V). p :- w(?K,?V) and ?K = a and ?V > 0.",
        "price(tea,2). price(air,free). p(?I) :- price(?I,?P) and ?P > 0.",
        "price(tea) :=: 5. item(tea). p(?S) :- ?S = sum{price(?K),?K | item(?K)}.",
        "knows(a,b). p(?X) :- knows(?X,*?Rest).",
        "phase1(a). p(?X) :- phase1(?X) and naf phase2(?X) and naf exception(?X).",
        "grant(a). p(?X) :- grant(?X). q(?X) :- grants(?X).",
    ],
)
def test_no_false_alarm(rules):
    assert on_claims(rules) == []


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("prolog", "v(1). v(''). p(X) :- v(X), number(X), X > 0. q(X) :- v(X), X @< a."),
        ("asp", 'v(1;a;"2"). p(X) :- v(X), X > 0. q(X+1) :- v(X). r(X) :- v(X,_).'),
    ],
)
def test_other_languages_mix_kinds_on_purpose(format, text):
    assert told(sweethub.loads(text, format, on_warning=lambda _: None)) == []


def test_one_cause_in_several_rules_is_one_warning():
    (warning,) = on_claims("p(?W) :- savings(?W,?S) and ?S > 5.\nq(?S + 1) :- savings(?_,?S).")
    assert warning.message.endswith("likewise at line 2")


@pytest.mark.parametrize("backend", [*CORE_BACKENDS[1:], "clips", "duckdb"])
def test_every_backend_says_the_same(backend):
    needs(backend)
    rules = """{a} ok(?W) :- savings(?W,?_). {b} neg ok(?W) :- savings(?W,?S) and ?S > 5.
    overrides(b,a). vip(?W) :- tier(?W,"gold")."""
    expected = list(map(str, on_claims(rules)))
    assert len(expected) == 2
    assert list(map(str, on_claims(rules, backend=backend))) == expected


def test_only_the_rules_that_are_needed():
    rules = "p(?W) :- savings(?W,?S) and ?S > 5. q(?W) :- tier(?W,gold)."
    assert on_claims(rules, goal="q(?W)") == on_claims(rules, show=["q"]) == []
    assert on_claims(rules, goal="p(?W)")
    assert on_claims("", goal="savings(?W,?S) and ?S > 5")


@pytest.mark.parametrize("name", ["Claims", "claims 2026 (final)", "claim", "cliams"])
def test_a_renamed_file(folder, name):
    (folder / "claims.csv").rename(folder / f"{name}.csv")
    (warning,) = told(sweethub.loads(COLUMNS), f"{name}.csv")
    assert "claims/5 is empty" in warning.message


def test_rows_from_python():
    kb = sweethub.loads("late(?X) :- due(?X,?D) and ?D > 2026-01-01.")
    (warning,) = told(kb, {"due": [("a", datetime.date(2026, 1, 5)), ("b", None)]})
    assert "<table due>:2" in warning.message


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_late_cell_of_a_scanned_file(folder, monkeypatch, cell):
    monkeypatch.setattr("sweethub.translators.tables.scanning_csv._ROWS_CHECKED_FOR_MISTAKES", 3)
    needs("duckdb")
    monkeypatch.setattr("sweethub.translators.tables.scanning.SMALL", 0)
    monkeypatch.setattr("sweethub.translators.tables.scanning_csv.EXAMPLE_ROWS", 2)
    (folder / "t.csv").write_text(f"who,n\na,1\nb,2\nc,3\nd,{cell}\n")
    kb = sweethub.loads("p(?W) :- t(?W,?N) and ?N > 1.")
    (warning,) = told(kb, "t.csv", backend="duckdb")
    assert "t.csv, column 'n'" in warning.message


def test_strict_refuses(folder):
    (folder / "kb.swsl").write_text("p(?W) :- savings(?W,?S) and ?S > 5." + COLUMNS)
    assert cli("run", "kb.swsl", "claims.csv", "--strict").exit_code == 3
    assert cli("query", "kb.swsl", "claims.csv", "-q", "p(?W)", "--strict").exit_code == 3


def test_a_word_among_numbers_is_told_once(folder):
    (folder / "t.csv").write_text("who,n\na,1\nb,2\nc,n/a\n")
    (folder / "kb.swsl").write_text("p(?W) :- t(?W,?N) and ?N > 1.")
    assert cli("run", "kb.swsl", "t.csv").stderr.count("warning[") == 1


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("p(?W) :- t(?W,yes).", "yes does not match 'Yes' at t.csv:3"),
        (
            "table t(who: text, ok: boolean). p :- t(a,yes). q :- t(b,true).",
            "yes does not match 'true'",
        ),
        ("p(?W) :- t(?W,yes). p(?W) :- t(?W,'Yes').", None),
        ("table t(who: text, ok: boolean). p(?W) :- t(who -> ?W, ok -> yes).", None),
    ],
)
def test_a_word_that_is_spelled_otherwise(folder, rules, words):
    (folder / "t.csv").write_text("who,ok\na,yes\nb,Yes\nc,no\n")
    found = [
        warning.message[: len(words or "")] for warning in told(sweethub.loads(rules), "t.csv")
    ]
    assert found == ([words] if words else [])


def test_a_long_program_is_checked_like_a_short_one():
    chain = "".join(f"p{n + 1}(?X,?Y + 1) :- p{n}(?X,?Y) and ?Y > 0.\n" for n in range(150))
    chain += "q(?Y) :- p150(?X,?Y) and naf r(?X). p0(a,1). r(b). "
    assert not told(sweethub.loads(chain))
    for slip in ('p0(b,"2").', "s(?X) :- p70(?X,?_) and ?X > 1.", 's :- p0(?_,"1").'):
        assert len(told(sweethub.loads(chain + slip))) == 1
