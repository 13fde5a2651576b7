"""How long the plain form of a real policy is.

Every line counts on both sides, with comments, blank lines and the rows of tables. Only support is
left out: the table of names, Prolog's built-ins, and SQL's check of tables that were there before.
"""

import re

import pytest

import sweethub
from tests.support import engine_of, ignore, shared

DIALECTS = [None, "duckdb", "postgresql", "sqlite"]
SUPPORT = re.compile(
    r"\n% The short names in this file.*|\n-- A table that was there before.*?\n(?=\n)"
    r"|\n-- The predicate that each table.*",
    re.DOTALL,
)


def options(dialect):
    to = "sql" if dialect else "prolog"
    return {"to": to, "dialect": dialect, "form": "plain", "on_warning": ignore}


@pytest.fixture
def files():
    return sorted(shared("policy").iterdir())


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_policy_takes_at_most_three_times_its_lines(files, dialect):
    own = sum(file.read_text("utf-8").count("\n") for file in files)
    text = sweethub.translate(*files, **options(dialect))
    assert SUPPORT.sub("", text).count("\n") <= 3 * own


@pytest.mark.parametrize("dialect", DIALECTS[1:])
def test_so_does_the_policy_alone_over_tables_that_exist(dialect):
    policy = shared("policy") / "policy.swsl"
    text = sweethub.translate(policy, **options(dialect))
    assert SUPPORT.sub("", text).count("\n") <= 3 * policy.read_text("utf-8").count("\n")


@pytest.mark.parametrize("dialect", [None, "duckdb", "sqlite"])
def test_the_policy_runs_on_its_engine(files, dialect):
    engine_of(options(dialect)["to"])
    assert sweethub.verify(sweethub.load(*files, on_warning=ignore), **options(dialect)).agree
