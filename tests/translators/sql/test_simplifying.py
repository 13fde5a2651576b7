"""The shorter forms of typed SQL mean what the long ones did, and its columns have good names."""

import random
import re
import sqlite3
from datetime import date, timedelta

import pytest

import sweethub
from tests.crosscutting.semantics import programs
from tests.support import as_kb, engine_of
from tests.translators.sql.databases import assert_agrees, script

VALUE_BODIES = [
    *("(?X,?V) :- a(?X,?V)", "(?X,?V) :- b(?X,?V) and ?V > 1", "(?X,2) :- a(?X,?_)"),
    *("(?X,0.5) :- c(?X)", "(?X,2) :- d(?X)", "(?X,?V) :- b(?X,?W) and ?V is ?W + 1"),
    *(
        "(?X,?V) :- a(?X,?V) and naf c(?X)",
        "(?X,?V) :- a(?X,?V) and b(?X,?V)",
        "(e,?V) :- a(?_,?V)",
    ),
]
FLAG_BODIES = ["c(?X)", "d(?X)", "a(?X,?V) and ?V > 1", "b(?X,?_) and c(?X)", "a(?X,2)", "b(?X,'')"]


def competing(seed, count):
    """Predicates with one value, and predicates with exceptions, each with random priorities."""
    draw, parts = random.Random(seed), []
    for n in range(count):
        size = draw.randint(1, 4)
        for r in range(size):
            parts.append(f"{{v{n}_{r}}} v{n}{draw.choice(VALUE_BODIES)}.")
        for r in range(size + 2):
            sign = "neg " * draw.randrange(2)
            parts.append(f"{{f{n}_{r}}} {sign}f{n}(?X) :- {draw.choice(FLAG_BODIES)}.")
        pairs = [(p, a, b) for p in "vf" for a in range(size + 2 * (p == "f")) for b in range(a)]
        parts += [f"overrides({p}{n}_{a},{p}{n}_{b})." for p, a, b in pairs if draw.random() < 0.5]
        parts.append(f"!- v{n}(?X,?A) and v{n}(?X,?B) | ?A != ?B.")
    keys = ["''", *"efghijklm"]
    values = {"a": ["0", "1", "2", "3"], "b": ["''", "1", "2", "0.5"]}
    parts += [f"{p}({x},{draw.choice(values[p])})." for p in "ab" for x in draw.choices(keys, k=10)]
    parts += [f"{p}({x})." for p in "cd" for x in draw.sample(keys, 4)]
    return "\n".join(parts)


@pytest.mark.parametrize("seed", programs.seeds(1))
def test_grouped_candidates_and_shared_exceptions(dialect, seed):
    source = competing(seed, 5)
    text = script(source, dialect, form="plain")
    assert seed or ("HAVING count(*) = 1" in text and "EXCEPT" in text)
    assert_agrees(source, dialect, text)


def test_a_single_value_may_be_a_boolean_or_come_first(dialect):
    source = """a(x,true). a(y,true). a(y,false). b(z). b(x).
        on(?X,?V) :- a(?X,?V). on(?X,false) :- b(?X). !- on(?X,?A) and on(?X,?B) | ?A != ?B.
        of(?V,?X) :- a(?X,?V). of(true,?X) :- b(?X). !- of(?A,?X) and of(?B,?X) | ?A != ?B."""
    text = script(source, dialect, form="plain")
    assert text.count("HAVING") == 2
    assert_agrees(source, dialect, text)


def test_whole_months_and_years_near_the_ends_of_months(dialect):
    ends = [date(2023, 3, 1), date(2024, 3, 1), date(2024, 5, 1), date(2025, 1, 1)]
    facts = " ".join(f"d({end - timedelta(back)})." for end in ends for back in (0, 1, 2, 3, 30))
    rule = """p(?A,?B,?M,?Y) :- d(?A) and d(?B) and ?M is monthsBetween(?A,?B) and
        ?Y is yearsBetween(?A,?B)."""
    moves = "m(?A,?B,?C) :- d(?A) and ?B is addYears(?A,-1) and ?C is addMonths(?A - 2,-1) + 3."
    assert_agrees(f"{facts} {rule} {moves}", dialect)


def test_a_table_that_exists_may_have_a_column_of_any_name(dialect):
    rules = """table a(k: text, x: integer). table b(k: text, y: integer). table c(y: integer).
        p(?K,?X) :- a(?K,?X) and b(?K,?Y) and c(?Y)."""
    before = """CREATE TABLE a (k TEXT, x INTEGER, y INTEGER); INSERT INTO a VALUES ('e', 1, 7);
        CREATE TABLE b (k TEXT, y INTEGER, x INTEGER); INSERT INTO b VALUES ('e', 2, 8);"""
    later = "INSERT INTO c VALUES (2);"
    text = script(rules, dialect).replace("BEGIN;\n", f"BEGIN;\n{before}\n", 1)
    assert_agrees(f"{rules} a(e,1). b(e,2). c(2).", dialect, text, later)


def test_a_recursion_takes_integers_from_a_wider_column(dialect):
    rules = "table e(a: integer, b: integer). r(1). r(?B) :- r(?A) and e(?A,?B)."
    before = "CREATE TABLE e (a NUMERIC, b NUMERIC); INSERT INTO e VALUES (1, 2), (2, 3);"
    text = script(rules, dialect).replace("BEGIN;\n", f"BEGIN;\n{before}\n", 1)
    assert_agrees(f"{rules} e(1,2). e(2,3).", dialect, text)


@pytest.mark.parametrize("dialect", [None, "sqlite"])
def test_the_plain_form_has_no_private_name(dialect):
    engine_of("sql")
    source = """plan[fee *-> 20]. ann : plan. // a remark
        bo[fee -> 5, late]. // another
        {pays} pays(?X,?F) :- ?X[fee -> ?F]. {late} neg pays(?X,5) :- ?X[late] and naf ?X : plan.
        overrides(late,pays). ?- pays(?Who,?_)."""
    assert not re.search("urn:|aux|_[0-9a-f]{6}", script(source, dialect, form="plain"))
    assert sweethub.verify(as_kb(source), to="sql", dialect=dialect, form="plain").agree


def columns(source):
    database = sqlite3.connect(":memory:")
    database.executescript(script(source, "sqlite", form="plain"))
    names = [name for [name] in database.execute("SELECT name FROM sqlite_master").fetchall()]
    return {
        name: " ".join(row[1] for row in database.execute(f"PRAGMA table_info({name})"))
        for name in names
    }


def test_a_column_is_named_after_where_it_flows():
    found = columns("""
        rent(?H,?R) :- homes(?H,?R,?_,?_,?_). let(?H) :- homes(?H,?_,?_,yes,?_).
        far(?H,?R) :- homes(?H,?_,?R,?_,?_) and ?R > 5. trip(?Miles) :- far(?_,?Miles).""")
    assert found["homes"] == "h rent miles let c5"
    assert (found["rent"], found["far"]) == ("h r", "h miles")


def test_letters_that_tell_the_columns_apart_stay():
    assert columns("cost(?X,?Y) :- item(?X,?Y,?Z).") == {"item": "x y z", "cost": "x y"}


def test_only_a_view_that_may_repeat_a_row_is_distinct():
    source = """table t(k: text key, v: integer). t(a,1). u(a,1).
        byKey(?K) :- t(?K,?_). byValue(?V) :- t(?_,?V). whole(?K,?V) :- u(?K,?V).
        both(?K,?V) :- byKey(?K) and byValue(?V). one(?K) :- both(?K,?_)."""
    lines = script(source, "duckdb").split("CREATE VIEW ")[1:]
    assert [text.split()[0] for text in lines if "DISTINCT" in text] == ["byValue", "whole", "one"]
