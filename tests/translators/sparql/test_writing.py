"""Written aggregates and Update requests give our conclusions on Oxigraph, and when read back."""

import pyoxigraph as ox
import pytest

import sweethub
from tests.support import conclusions, ignore
from tests.translators.common.triple_rules import consumers
from tests.translators.common.triple_rules.test_writers import DEEP, EVERYWHERE

WEB = 'prefix e = "http://e.org/". '
PAY = """
    team(a). team(b). team(c). team(d). limit(a,5). limit(c,1).
    in(x,a). in(y,a). in(z,a). in(w,b). in(v,d). pay(x,4). pay(y,4). pay(z,7). pay(w,2). gone(z)."""
AGGREGATES = {
    **{
        f"{how} of {terms} {name}": f"r(?T,?R) :- team(?T) and ?R = {how}{{{terms} | {body}}}."
        for how in ("count", "sum", "min", "max", "avg")
        for terms, name, body in [
            ("?S", "by team", "in(?P,?T) and pay(?P,?S) and naf gone(?P)"),
            ("?S, ?P", "by team", "in(?P,?T) and pay(?P,?S)"),
            ("?S, ?P", "of nothing", "pay(?P,?S) and ?S > 100"),
        ]
    },
    "no number": "pay(v,none). r(?T,?R) :- team(?T) and ?R = sum{?S | in(?P,?T) and pay(?P,?S)}.",
    "a limit from outside": "r(?T,?R) :- limit(?T,?L) and ?R = count{?P | pay(?P,?S) and ?S > ?L}.",
    "a value from outside": "r(?T,?R) :- limit(?T,?L) and ?R = sum{?L, ?P | in(?P,?T)}.",
    "a constant": "r(?T,?R) :- team(?T) and ?R = sum{2, ?P | in(?P,?T)}.",
    "only a key": "r(?T,?R) :- team(?T) and ?R = count{?T | in(?_,?T)}.",
    "a given result": "empty(?T) :- team(?T) and 0 = count{?P | in(?P,?T)}.",
    "a bound result": "r(?T) :- limit(?T,?L) and ?L = max{?S | pay(?_,?N) and ?S is ?N - 2}.",
    "two": """r(?T,?R) :- team(?T) and ?N = count{?P | in(?P,?T)} and ?N > 0
        and ?M = count{?P | gone(?P)} and ?R is ?N + ?M.""",
    "nested": "r(all,?R) :- ?R = max{?N | team(?T) and ?N = count{?P | in(?P,?T)}}.",
    "alternatives": "r(?T,?R) :- team(?T) and ?R = count{?P | in(?P,?T) or gone(?P)}.",
    "of conclusions": """r(?T,?R) :- team(?T) and ?R = sum{?S, ?P | cost(?T,?P,?S)}.
        cost(?T,?P,?S) :- in(?P,?T) and pay(?P,?S).""",
    "any property": WEB
    + """e#k(e#a,e#b). e#m(e#a,1). e#C(e#a).
        r(?X,?N) :- e#C(?X) and ?N = count{?P | ?X[?P->?_]}.""",
}
CHAIN = "e(a,b). e(b,c). e(c,d). e(d,f). n(a). n(f). "
FAR = "far(?X) :- n(?X) and naf t(a,?X). t(?X,?Y) :- e(?X,?Y). "
# With the warning that says how each is to be sent.
REQUESTS = {
    "backwards": ("s(?X) :- r(?X). r(?X) :- q(?X) and naf p(?X). q(?X) :- e(?X,?_). p(a).", None),
    "left closure": (FAR + "t(?X,?Z) :- t(?X,?Y) and e(?Y,?Z).", None),
    "right closure": (FAR + "t(?X,?Z) :- t(?Y,?Z) and e(?X,?Y).", None),
    "double closure": (FAR + "t(?X,?Z) :- t(?X,?Y) and t(?Y,?Z).", None),
    "loop": ("r(a). r(?Y) :- r(?X) and e(?X,?Y).", "sparql-repeat"),
    "loop, then naf": (FAR + "t(a,?Y) :- t(a,?X) and e(?X,?Y).", "sparql-strata"),
}


def written(source, format):
    told = []
    text = sweethub.dumps(sweethub.loads(source), format, on_warning=told.append)
    return text, {warning.code for warning in told}


def check(source, format):
    text, _ = written(source, format)
    expected = conclusions(source)[0]
    assert consumers.oxigraph(text, format=format) == expected
    assert conclusions(sweethub.loads(text, format, on_warning=ignore))[0] == expected


@pytest.mark.parametrize("name", AGGREGATES)
def test_aggregates(name):
    check(f"{AGGREGATES[name]} {PAY}", "sparql")


def test_an_aggregate_is_one_query_that_runs_on_other_data():
    text, codes = written(WEB + "e#n(?P,?N) :- e#P(?P) and ?N = count{?C | e#c(?P,?C)}.", "sparql")
    store = ox.Store()
    store.load("@prefix : <http://e.org/> . :a a :P ; :c :b, :c . :b a :P .", ox.RdfFormat.TURTLE)
    found = {(triple.subject.value[-1], triple.object.value) for triple in store.query(text)}
    assert (found, codes) == ({("a", "2"), ("b", "0")}, set())


@pytest.mark.parametrize(
    ("function", "value", "codes"),
    [
        ("sum", "2", set()),
        ("max", '"b"', set()),
        ("max", "b", {"sparql-extreme"}),
        ("sum", "2.5", {"sparql-arithmetic"}),
        ("sum", "12345678901234567890", {"sparql-arithmetic"}),
        ("avg", "2", {"sparql-arithmetic"}),
    ],
)
def test_an_aggregate_that_sparql_computes_otherwise_is_told(function, value, codes):
    assert (
        written(f"v(a,{value}). r(a,?R) :- ?R = {function}{{?V | v(?_,?V)}}.", "sparql")[1] == codes
    )


@pytest.mark.parametrize("name", EVERYWHERE | DEEP)
def test_update_requests(name):
    source = (EVERYWHERE | DEEP)[name]
    check(source, "sparql-update")


@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_says_how_it_is_to_be_sent(name):
    rules, code = REQUESTS[name]
    text, codes = written(CHAIN + rules, "sparql-update")
    assert codes == {code} - {None}
    assert ("# The whole request: run once." in text) == (code is None)
    check(CHAIN + rules, "sparql-update")


def test_a_request_aggregates_after_what_it_concludes():
    check(AGGREGATES["of conclusions"] + PAY, "sparql-update")


def test_several_queries_point_to_the_request_under_their_first_heading():
    text, _ = written("p(a). q(?X) :- p(?X).", "sparql")
    heading, pointer, *_ = text.splitlines()
    assert heading == "# Query 1, stratum 0"
    assert "sparql-update" in pointer


def test_a_symbol_may_have_a_literal_first():
    text = """today(2026-03-01). due(a,2026-02-01). due(b,2026-04-01). now(?D) :- today(?D).
        late(?X) :- due(?X,?D) and now(?T) and ?D < ?T. total(?N) :- ?N = count{?X | late(?X)}."""
    assert sweethub.verify(sweethub.loads(text), to="sparql-update", on_warning=ignore).agree


def test_a_plain_helper_is_a_triple_unless_a_literal_may_be_its_subject():
    text = """n(a,1). n(b,7). {x} ok(?P) :- n(?P,?_). {y} neg ok(?P) :- n(?P,?N) and ?N > 5.
        {z} ok(?P) :- vip(?P). overrides(y,x). overrides(z,y).
        odd(?P) :- n(?P,?N) and naf (n(?Q,?M) and ?M > ?N)."""
    result = sweethub.verify(
        sweethub.loads(text), to="sparql-update", form="plain", on_warning=ignore
    )
    assert result.agree and "?P a symbol:applies_y_neg_ok ." in result.text


@pytest.mark.parametrize("format", ["sparql", "sparql-update"])
def test_facts_that_are_no_triples_are_listed_in_one_query(format):
    kb = sweethub.loads('sale(a,b,1). sale(a,c,2.5). sale(1,"x",1). day(1). day(2). one(a,b,c).')
    text = sweethub.dumps(kb, format, on_warning=ignore)
    assert (text.count("VALUES"), text.count("NOT EXISTS")) == (2, 3)
    again = sweethub.loads(text, format)
    assert not again.rules
    assert conclusions(again) == conclusions(kb)
    assert sweethub.verify(kb, to=format, on_warning=ignore).agree
