"""The notation of the paper on scoped negation."""

import pytest

from tests.support import cli

RULES = """% Films that the critics do not pan.
film(jaws). film(cats). year(jaws,1975). year(cats,2019).
worth(X) :- film(X), year(X,_),
            not panned(X)@http://critics.example/list.
"""
MAP = ("--map", "http://critics.example/list=critics.swsl")


@pytest.fixture(autouse=True)
def critics(folder):
    folder({"critics.swsl": "panned(cats)."})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.slp", RULES),
        ("a.txt", RULES),
        ("a.lp", RULES),
        ("a.pl", RULES),
        ("a.slp", RULES.replace("http://critics.example/list", "critics.swsl")),
        ("a.swsl", RULES.replace("%", "//").replace("X", "?X").replace("_", "?_")),
    ],
)
def test_not_before_a_scoped_atom(folder, name, text):
    folder({name: text})
    assert cli("run", name, "--derived", *MAP).stdout == "worth(jaws).\n"


def test_check_lists_the_negations_without_a_scope(folder):
    folder({"a.slp": RULES, "b.swsl": "dull(?X) :- film(?X), naf worth(?X), naf ?X = cats."})
    assert "unscoped-negation" not in cli("check", "a.slp", *MAP).output
    assert "unscoped-negation" not in cli("check", "b.swsl").output
    output = cli("check", "a.slp", "b.swsl", *MAP).output
    assert output.count("unscoped-negation") == 1
    assert "worth(?X) is negated without a scope" in output
