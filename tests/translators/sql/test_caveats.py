"""The warnings that depend on the types of the columns."""

import random

import pytest

import sweethub
from tests.support import as_kb
from tests.translators.sql.databases import assert_agrees

TOTAL = "total(?G,?S) :- g(?G) and ?S = sum{?V,?K | v(?G,?K,?V)}."
MEAN = "mean(?G,?M) :- g(?G) and ?M = avg{?V,?K | v(?G,?K,?V)}."


def told(source, dialect, code):
    found = []
    sweethub.dumps(as_kb(source), "sql", dialect=dialect, on_warning=found.append)
    return [warning.message for warning in found if warning.code == code]


def test_sums_and_averages_of_doubles(dialect):
    draw = random.Random(1)
    # SQLite adds in any order, so it gets numbers whose sums are never rounded.
    numbers = [draw.randint(-99, 99) / (8 if dialect == "sqlite" else 7) for _ in range(90)]
    facts = " ".join(f"v({'ab'[k % 2]},{k},{number!r}e0)." for k, number in enumerate(numbers))
    whole = "all(?S) :- ?S = sum{?V,?K | v(?_,?K,?V) and ?V != ''}."
    assert_agrees(f"g(a). g(b). g(c). v(c,1,''). {facts} {TOTAL} {MEAN} {whole}", dialect)


@pytest.mark.parametrize(
    ("dialect", "rule", "words"),
    [
        ("duckdb", MEAN, []),
        ("duckdb", TOTAL, ["exact 0"]),
        ("sqlite", MEAN, ["any order"]),
        ("sqlite", TOTAL, ["any order", "exact 0"]),
    ],
)
def test_only_what_may_differ_in_them_is_told(dialect, rule, words):
    said = " ".join(told(f"g(a). v(a,1,1.5e0). {rule}", dialect, "inexact-number"))
    assert [part for part in ("any order", "exact 0") if part in said] == words


def test_a_date_that_another_rule_shows_to_be_one_is_not_told_of():
    due = "due(?S,?E) :- sale(?S,?Day) and ?E is ?Day + 30."
    year = "y(?Y) :- sale(?_,?D) and ?Y is year(?D)."
    assert not told(f"{year} {due}", "duckdb", "date-arithmetic")
    assert told(due, "duckdb", "date-arithmetic")
    other = "next(?Day + 1,?Start + 1) :- sale(?S,?Day) and loan(?S,?Start)."
    assert told(f"{year} {other}", "duckdb", "date-arithmetic")
