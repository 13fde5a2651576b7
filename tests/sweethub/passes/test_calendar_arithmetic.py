"""Targets without a calendar compute with dates as we do, on their own engines."""

import datetime
import random

import pytest

import sweethub
from sweethub.jobs.plugins import Trial
from sweethub.jobs.settings import Settings
from sweethub.model import Predicate, Symbol
from sweethub.reading.loading import Text
from tests.support import as_kb, engine_of, ignore

TARGETS = ["asp", "n3", "sparql-update", "nemo", "souffle"]
EDGES = """2024-01-31 2024-02-29 2023-02-28 2000-02-29 1900-02-28 2025-12-31 2026-03-01 2100-03-01
    1999-12-31 2024-08-31""".split()
NUMBERS = """
fields(?A,?Y,?M,?D) :- pair(?A,?_,?_) and ?Y is year(?A) and ?M is month(?A) and ?D is day(?A).
apart(?A,?B,?D,?M,?Y) :- pair(?A,?B,?_) and ?D is ?B - ?A and ?M is monthsBetween(?A,?B) and
    ?Y is yearsBetween(?A,?B).
age(?A,?B,?Y) :- pair(?A,?B,?_) and ?Y is yearsFromDuration(elapsedMonths(?B,?A)).
span(?A,?B,?D) :- pair(?A,?B,?_) and ?D is daysFromDuration(subtractDates(?B,?A)).
moved(?A,?N,?K) :- pair(?A,?_,?N) and ?E is addDays(?A,?N * 17) and
    ?K is year(?E) * 10000 + month(?E) * 100 + day(?E).
months(?A,?N,?K) :- pair(?A,?_,?N) and ?E is addMonths(?A,?N) and
    ?K is year(?E) * 10000 + month(?E) * 100 + day(?E).
early(?A,?B) :- pair(?A,?B,?_) and ?B < ?E and ?E is addDuration(?A,_duration(0,6,3,0,0,0)).
late(?A,?B) :- pair(?A,?B,?N) and ?A - ?N >= addYears(?B,1).
exact(?A,?B) :- pair(?A,?B,?_) and ?B is addDays(?A,1).
near(?A,?C) :- pair(?A,?_,?_) and ?E is ?A + 400 and ?C = count{?B | pair(?_,?B,?_) and ?B < ?E}.
since(?A,?D) :- pair(?A,?_,?_) and ?D is daysBetween(2000-01-01,addDays(?A,1)).
"""
NEW_DATES = """
plus(?A,?N,?E) :- pair(?A,?_,?N) and ?E is addDays(?A,?N * 23).
later(?A,?N,?E) :- pair(?A,?_,?N) and ?E is addMonths(?A,quotient(?N,3)).
half(?A,?E) :- pair(?A,?_,?_) and ?E is addDuration(?A,_duration(0,6,2,0,0,0)).
back(?A,?E) :- pair(?A,?_,?_) and ?E is subtractDuration(?A,_duration(0,1,0,0,0,0)).
birthday(?A,?E) :- pair(?A,?_,?_) and ?E is addYears(?A,1).
due(?A,?A + 30) :- pair(?A,?_,?_).
"""


def rows():
    chance = random.Random(1)
    near = [
        datetime.date(2023, 1, 1) + datetime.timedelta(chance.randrange(1200)) for _ in range(9)
    ]
    far = [datetime.date.fromordinal(chance.randint(700_000, 750_000)) for _ in range(8)]
    days = [*EDGES, *near, *far]
    pairs = (f"pair({a},{chance.choice(days)},{chance.randint(-40, 40)})." for a in days * 2)
    return " ".join([*pairs, "pair(2024-01-31,2024-02-01,1). pair(1900-01-31,2024-02-01,1)."])


def verified(text, target):
    if target != "souffle":
        engine_of(target)
    options = {"read_back": target == "souffle", "on_warning": ignore}
    result = sweethub.verify(Text(text, "swsl"), to=target, **options)
    assert (result.differences, result.problems) == ({}, ()), result.text
    assert result.compared


@pytest.mark.parametrize("target", TARGETS)
def test_numbers_and_comparisons_from_dates(target):
    verified(rows() + NUMBERS, target)


@pytest.mark.parametrize("target", TARGETS)
def test_the_first_and_the_last_of_dates(target):
    verified(
        """rate(a,1,2025-04-01). rate(a,2,2026-04-01). rate(b,3,2024-04-01).
        claim(2025-05-01). claim(2026-04-01). claim(2020-01-01).
        inForce(?Day,?N,?V) :- claim(?Day) and rate(?N,?V,?From) and
            ?From = max{?D | rate(?N,?_,?D) and ?D <= ?Day}.
        next(?Day,?N) :- claim(?Day) and ?N = min{?D | claim(?D) and ?D > ?Day}.
        last(all,?Day) :- ?Day = max{?D | claim(?D)}.""",
        target,
    )


@pytest.mark.parametrize("target", ["nemo", "souffle", "n3"])
def test_the_first_of_strings(target):
    names = 'name(a,"bo"). name(b,"al"). name(c,"Cy"). '
    verified(names + "first(all,?N) :- ?N = min{?X | name(?_,?X)}.", target)


@pytest.mark.parametrize("target", ["asp", "n3", "sparql-update"])
def test_years_that_do_not_have_four_digits(target):
    days = "end(a,9999-12-31). end(b,0900-01-01). "
    verified(days + "next(?X,?N) :- end(?X,?D) and ?N is addDays(?D,1).", target)


def test_the_larger_of_two_dates_is_no_number_in_n3():
    pairs = "pair(a,2026-01-01,2026-02-01). pair(b,1,2.5). "
    verified(pairs + "most(?X,?M) :- pair(?X,?A,?B) and ?M is max(?A,?B).", "n3")


@pytest.mark.parametrize(
    ("target", "data"),
    [
        ("asp", "due(a,_date(2026,9,1)). due(b,_date(2026,10,1))."),
        ("n3", "{0}a> {0}due> '2026-09-01'^^{1}. {0}b> {0}due> '2026-10-01'^^{1}."),
    ],
)
def test_rules_that_mention_no_date_order_those_added_later(target, data):
    rules = """after(?X,?Y) :- due(?X,?A) and due(?Y,?B) and ?A > ?B.
        last(?X) :- due(?X,?D) and ?D = max{?E | due(?_,?E)}."""
    data = data.format("<urn:sweethub:symbol:", "<http://www.w3.org/2001/XMLSchema#date>")
    text = sweethub.dumps(as_kb(rules), target, on_warning=ignore) + data.replace("'", '"')
    context = sweethub.Context(Settings(semantics="stable"))
    [model] = engine_of(target).run(Trial(text), context).models
    assert model.true[Predicate(Symbol("after"), 2)] == {(Symbol("b"), Symbol("a"))}
    assert model.true[Predicate(Symbol("last"), 1)] == {(Symbol("b"),)}


@pytest.mark.parametrize("target", [target for target in TARGETS if target != "nemo"])
def test_new_dates(target):
    verified(rows() + NEW_DATES, target)


def test_a_new_date_is_refused_for_nemo():
    with pytest.raises(sweethub.UnsupportedError, match="no way to make a new date"):
        verified(rows() + NEW_DATES, "nemo")


@pytest.mark.parametrize("target", TARGETS)
def test_a_time_of_day_is_not_passed_over(target):
    text = "at(_dateTime(2026,1,2,8,0,0)). n(?N) :- at(?T) and ?N is daysBetween(2026-01-01,?T)."
    with pytest.raises(sweethub.UnsupportedError, match="daysBetween"):
        verified(text, target)


@pytest.mark.parametrize("target", TARGETS)
def test_rules_without_data_say_which_dates_they_take(target):
    told = []
    rules = as_kb("age(?P,?Y) :- born(?P,?B) and ?Y is yearsBetween(?B,2026-01-01).")
    sweethub.dumps(rules, target, on_warning=told.append)
    assert "plain-dates" in [warning.code for warning in told]


def test_dates_that_are_added_later():
    engine_of("nemo")
    told = []
    rules = Text("age(?P,?Y) :- born(?P,?B) and ?Y is yearsBetween(?B, 2026-02-28).", "swsl")
    text = sweethub.translate(rules, to="nemo", on_warning=told.append)
    text += 'born(al, "2008-02-29"^^xsd:date) . born(bo, "2008-02-29") . born(cy, 7) .'
    [model] = engine_of("nemo").run(Trial(text), sweethub.Context()).models
    assert model.true[Predicate(Symbol("age"), 2)] == {(Symbol("al"), 17)}
    assert [diagnostic.code for diagnostic in told] == ["plain-dates"]
