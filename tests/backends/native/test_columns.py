"""The path of columns gives what the path of rows gives, and is taken only where it pays."""

import subprocess
import sys
from random import Random

import pytest

import sweethub
from sweethub.backends.native import paths
from sweethub.backends.native.columnar import evaluation, packing
from tests.support import cli, conclusions

BIG = 2**31
VALUES = [0, 1, 2, 3, -7, BIG - 1, BIG, -BIG, 2**70, 1.5, "2.0e0", '"text"', "name", "f(1)"]
RULES = [
    "r(?X,?Y) :- e(?X,?Y), ?X < ?Y.",
    "r(?X,?Y) :- e(?X,?Y), naf ?X >= ?Y.",
    "r(?X,?Z) :- e(?X,?Y), ?Z is ?X * ?Y - 1.",
    "r(?X,?Z) :- e(?X,?Y), ?Z is ?X + ?Y, e(?Z,?_).",
    "r(?X,?Y) :- e(?X,?Y), 3 is ?X + ?Y.",
    "r(?X,?Z) :- e(?X,?Y), ?Z is ?X / ?Y.",
    "r(?X,g(?Y)) :- e(?X,?Y).",
    "r(?X,?Z) :- e(?X,?Y), ?Y = f(?Z).",
    *(
        f"r(?X,?N) :- e(?X,?_), ?N = {function}{{?Z,?Y | e(?X,?Y), e(?Y,?Z)}}."
        for function in ("count", "sum", "min", "max", "avg")
    ),
    "r(all,?N) :- ?N = count{?X | e(?X,?_), 1 = count{?Y | e(?X,?Y)}}.",
    "r(?X,?Y) :- e(?X,?Y), naf r(?Y,?X).",
    "r(?A,?E) :- w(?A,?B,?_,?_,?E), w(?B,?_,?_,?_,?E). "
    "w(?A,?B,?C,?D,?E) :- e(?A,?B), e(?B,?C), e(?C,?D), e(?D,?E).",
]


@pytest.fixture
def finishes(monkeypatch):
    """For each component that went to columns, whether it was finished there."""
    found, close = [], evaluation.Columns.close

    def noting(self, clauses):
        found.append(close(self, clauses))
        return found[-1]

    monkeypatch.setattr(evaluation.Columns, "close", noting)
    return found


def always_columns(monkeypatch):
    for module, name in ((paths, "ROWS_TO_START"), (paths, "ROWS_PER_CLAUSE")):
        monkeypatch.setattr(module, name, 0)
    monkeypatch.setattr(evaluation, "ROWS_PER_FIRING", 0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kinds", [5, 9, len(VALUES)])
@pytest.mark.parametrize("word", [64, 8])
def test_both_paths_compute_the_same(rule, kinds, word, monkeypatch, finishes):
    chance, values = Random(kinds), VALUES[:kinds]
    facts = [f"e({chance.choice(values)},{chance.choice(values)})." for _ in range(2 * kinds)]
    text = " ".join([rule, *facts])
    expected = conclusions(text, backend="native")
    assert not finishes
    always_columns(monkeypatch)
    monkeypatch.setattr(packing, "_WORD", word)
    assert conclusions(text, backend="native") == expected
    assert finishes


def reach(edges):
    facts = "".join(f"e({a},{b}).\n" for a, b in edges)
    kb = sweethub.loads("r(0).\nr(?Y) :- r(?X), e(?X,?Y).\n" + facts, "swsl")
    return sweethub.query(kb, "r(?X)").count()


def test_a_broad_recursion_ends_on_columns(monkeypatch, finishes):
    monkeypatch.setattr(paths, "ROWS_TO_START", 1000)
    assert reach((n // 8, n) for n in range(5000)) == 5000
    assert finishes == [True]


def test_a_chain_goes_back_to_rows(monkeypatch, finishes):
    monkeypatch.setattr(paths, "ROWS_TO_START", 1000)
    assert reach((n, n + 1) for n in range(5000)) == 5001
    assert finishes == [False]


def test_a_lookup_stays_on_rows(monkeypatch, finishes):
    monkeypatch.setattr(paths, "ROWS_TO_START", 1000)
    kb = sweethub.loads("".join(f"e({n // 2},{n}). " for n in range(5000)), "swsl")
    assert sweethub.query(kb, "e(7,?Y)").count() == 2
    assert finishes == []


def test_a_limit_names_its_rule(monkeypatch):
    always_columns(monkeypatch)
    text = "".join(f"n({n},a). " for n in range(100)) + "\npair(?X,?Y) :- n(?X,?A), n(?Y,?A)."
    with pytest.raises(sweethub.LimitError, match=r":2:.*limit-facts"):
        conclusions(text, limits={"facts": 5000})


def test_a_small_job_does_not_load_numpy():
    script = (
        "import sys, sweethub\n"
        "sweethub.run(sweethub.loads('p(a). q(?X) :- p(?X), naf q(b).', 'swsl'))\n"
        "print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize("word", [64, 8])
def test_both_paths_print_the_same(word, monkeypatch):
    chance = Random(1)
    facts = [f"e({chance.choice(VALUES)},{chance.choice(VALUES)})." for _ in range(40)]
    text = " ".join(["r(?Z,?X,?Y) :- e(?X,?Y), e(?Y,?Z).", *facts])
    flat = text.replace("f(1)", "flat")
    expected = [cli("run", "-", "--from", "swsl", input=t).stdout for t in (text, flat)]
    always_columns(monkeypatch)
    monkeypatch.setattr(packing, "_WORD", word)
    assert [cli("run", "-", "--from", "swsl", input=t).stdout for t in (text, flat)] == expected
