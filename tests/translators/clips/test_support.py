"""Decimals, dates and texts, through the deffunctions that a written program gets."""

import random
from datetime import date, timedelta
from itertools import pairwise

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import cli, conclusions, needs, shared
from tests.translators.clips.plain import plain_conclusions, written

OF_NUMBERS = """
    ?X + ?Y; ?X - ?Y; ?X * ?Y; -?X; ?X / 8; ?X ** 2; abs(?X); min(?X,?Y); max(?X,?Y);
    floor(?X); ceiling(?X); truncate(?X); round(?X); round(?X,1); round(?X,-1);
    roundHalfAway(?X,1); roundHalfEven(?X,1); roundHalfEven(?X); ?X div ?Y; ?X mod ?Y; ?X rem ?Y;
    floor(?X / ?Y); ceiling(?X / ?Y); truncate(?X / ?Y); round(?X / ?Y,2);
    roundHalfAway(?X / ?Y,1); roundHalfEven(?X / ?Y,1); round(1 - ?X / 3 * 2 + 1 / ?Y,2)"""
OF_DATES = """
    year(?X); month(?X); day(?X); addDays(?X,?N); addMonths(?X,?N); addYears(?X,?N);
    daysBetween(?X,?Y); monthsBetween(?X,?Y); yearsBetween(?X,?Y); ?X - ?Y; ?X + ?N; ?X - 30;
    addDuration(?X,_duration(1,1,3,0,0,0)); subtractDuration(?X,_duration(0,1,1,0,0,0));
    yearsFromDuration(elapsedMonths(?X,?Y)); monthsFromDuration(elapsedMonths(?X,?Y));
    daysFromDuration(subtractDates(?X,?Y)); day(elapsed(?X,?Y))"""


def computing(expressions, given):
    return "".join(
        f"\nr({number},{given},?V) :- of({given}), ?V is {expression}."
        for number, expression in enumerate(expressions.split(";"))
    )


def assert_kept(source):
    warnings = []
    expected, text = conclusions(source), written(source, on_warning=warnings.append)
    assert plain_conclusions(text) == expected
    assert conclusions(sweethub.loads(text, "clips", on_warning=warnings.append)) == expected
    assert not warnings


def test_decimals_are_exact():
    draw = random.Random(1).randint
    pairs = ["0.1,0.2", "1000.01,1000", "-2.5,2", "2.5,-10", "0.25,1", "-0.35,1", "7,0", "1.15,a"]
    pairs += [f"{draw(-99999, 99999) / 100},{draw(-999, 999) / 10}" for _ in range(12)]
    tests = "less(?X,?Y) :- of(?X,?Y), ?X / ?Y < 0.5. same(?X) :- of(?X,?Y), ?X + ?Y = 0.3."
    facts = "".join(f"of({pair}). " for pair in pairs)
    assert_kept(facts + tests + computing(OF_NUMBERS, "?X,?Y"))


def test_whole_numbers_beside_decimals_have_all_their_digits():
    assert_kept("n(123456789). n(0.5). p(?Y) :- n(?X), ?Y is ?X * ?X + 1.")


def test_dates():
    draw = random.Random(1).randint
    days = ["2024-02-29", "2023-02-28", "1900-01-31", "2000-03-31", "1999-12-31"]
    days += [date(2000, 1, 1) + timedelta(draw(-50_000, 50_000)) for _ in range(10)]
    facts = "".join(f"of({a},{b},{draw(-40, 40)}). " for a, b in pairwise(days))
    tests = "before(?X) :- of(?X,?Y,?_), ?X < ?Y. m(2026-01-01). m(''). "
    tests += "y(?Y) :- m(?X), ?Y is year(?X)."
    assert_kept(facts + tests + computing(OF_DATES, "?X,?Y,?N"))


def test_texts_and_mixed_orders():
    signs = ("<", "=<", ">", ">=")
    orders = (f"o({n},?X,?Y) :- v(?X), v(?Y), ?X {sign} ?Y." for n, sign in enumerate(signs))
    names = ("contains", "startsWith", "endsWith")
    tests = (f"t({name},?X,?Y) :- v(?X), v(?Y), {name}(?X,?Y)." for name in names)
    cuts = """n(-2). n(0). n(2). n(5).
        c(?X,?N,?M,?A,?B) :- v(?X), n(?N), n(?M), ?A is substring(?X,?N),
            ?B is substring(?X,?N,?M)."""
    values = 'v(""). v("é"). v("aé"). v("aéb"). v("a"). v(a). v(1). v(1.5). v(2026-01-01). '
    assert_kept(values + " ".join([*orders, *tests, cuts]))


def test_dates_that_are_taken_apart():
    assert_kept("d(2026-01-31). d(_time(9,0,0)). m(_date(?Y,?M,1)) :- d(_date(?Y,?M,?_)).")


def test_rules_without_dates_say_which_they_take():
    warnings = []
    written("y(?Y) :- d(?D), ?Y is year(?D).", on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["plain-dates"]


def test_datatypes():
    names = "integer positiveInteger byte decimal double string date".split()
    rules = (
        f'{test}_{name}(?X) :- v(?X), {test}Datatype(?X,_"http://www.w3.org/2001/XMLSchema#{name}").'
        for name in names
        for test in ("has", "lacks")
    )
    assert_kept('v(0). v(200). v(1.5). v("1"). v(a). v(2026-01-01). ' + " ".join(rules))


def test_facts_may_be_added_afterwards():
    rules = "due(?D,?T) :- bill(?B,?A,?C), ?D is addMonths(?B,1), ?T is (?A + ?C) * 1.1."
    text = written("bill(2026-03-01,1,2). " + rules) + "(deffacts mine (bill 2026-01-31 0.1 0.2))"
    assert "due(_date(2026,2,28),0.33)" in plain_conclusions(text)[0]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("n(1.23456789). p(?X * ?X) :- n(?X).", "more than 15 digits"),
        ("n(9999-12-31). p(?Y) :- n(?X), ?Y is addDays(?X,1).", "outside the years"),
    ],
)
def test_clips_stops_where_it_cannot_be_exact(folder, source, said):
    needs("clips")
    folder({"a.swsl": source})
    result = cli("translate", "a.swsl", "-o", "a.clp", "--verify")
    assert result.exit_code == 1
    assert said in result.output


def test_only_the_functions_that_are_called_are_written():
    assert "deffunction" not in written("n(1). p(?Y) :- n(?X), ?X > 0, ?Y is ?X + 1.")
    assert "date" not in written("n(0.5). p(?Y) :- n(?X), ?Y is ?X + 1.")


def test_a_function_that_was_edited_is_read_as_it_stands():
    needs("clips")
    text = written("n(0.5). p(?Y) :- n(?X), ?Y is ?X - 2.").replace("(- 0 ?b)", "?b")
    assert "p(2.5e0)" in conclusions(text, "clips", backend="auto")[0]


def test_jess_has_no_exact_decimals():
    with pytest.raises(UnsupportedError, match="would round"):
        written("n(0.1). p(?Y) :- n(?X), ?Y is ?X + 1.", "jess")


def test_a_whole_policy(tmp_path):
    needs("clips")
    files, output = sorted(map(str, shared("policy").iterdir())), str(tmp_path / "policy.clp")
    result = cli("translate", *files, "-o", output, "--form", "plain", "--verify")
    assert result.exit_code == 0, result.output
    assert conclusions(sweethub.load(output)) == conclusions(sweethub.load(*files))


def test_a_policy_and_its_tables_translated_apart():
    policy, tables = shared("policy", "policy.swsl"), sorted(shared("policy").glob("*.csv"))
    text = written(policy.read_text("utf-8")) + sweethub.dumps(sweethub.load(*tables), "clips")
    assert plain_conclusions(text) == conclusions(sweethub.load(policy, *tables))
