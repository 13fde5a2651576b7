import sys
from collections import Counter
from decimal import Decimal

import pytest

import sweethub
from sweethub import EngineError, InputError, Symbol, UnsupportedError
from sweethub.routing.registry import installed
from tests.support import answers, cli, conclusions, needs, round_trip

PRICES = {"tea": Decimal("2.5"), "jam": 7}
SHOP = """
sensor price(bound,free) by price_of.
item(tea). item(jam). item(air).
cheap(?I) :- item(?I) and price(?I,?P) and ?P < 5.
dear(?I) :- ?P >= 5 and price(?I,?P) and item(?I).
unpriced(?I) :- item(?I) and naf price(?I,?P).
total(?T) :- ?T = sum{?P,?I | item(?I) and price(?I,?P)}.
"""


def price_of(item):
    return PRICES.get(item.name)


def derived(text, backend="native", **procedures):
    return conclusions(text, backend=backend, derived=True, procedures=procedures)[0]


def test_a_sensor_is_asked_once_per_input_also_under_naf_and_in_aggregates(backend):
    asked = Counter()

    def counting(item):
        asked[item.name] += 1
        return price_of(item)

    found = derived(SHOP, backend, price_of=counting)
    assert found == {"cheap(tea)", "dear(jam)", "unpriced(air)", "total(9.5)"}
    assert asked == {"tea": 1, "jam": 1, "air": 1}


def test_compare_gives_every_backend_the_same_readings():
    needs("clingo")
    ticks = iter(range(100))
    kb = sweethub.loads("sensor now(free) by clock.")
    procedures = {"clock": lambda: next(ticks)}
    assert sweethub.compare(kb, backends=["native", "clingo"], procedures=procedures).agree


def test_sensors_and_facts_of_one_predicate_add_up(backend):
    text = """sensor tag(bound,free) by one. sensor tag(bound,free) by other. tag(a,0). n(a).
    has(?T) :- n(?X) and tag(?X,?T). lacks(?X) :- n(?X) and naf tag(?X,2)."""
    found = derived(text, backend, one=lambda _: [1], other=lambda _: (2, 3))
    assert found == {"has(0)", "has(1)", "has(2)", "has(3)"}


def test_each_use_gets_the_sensors_whose_inputs_it_binds(backend):
    text = "sensor twice(bound,free) by double. sensor twice(free,bound) by halve."
    procedures = {"double": lambda n: 2 * n, "halve": lambda n: Decimal(n) / 2}
    goal = "twice(?B,?C) and twice(3,?A) and twice(?B,?A + 1)"
    assert answers(text, goal, backend=backend, procedures=procedures)[0] == {"3.5,7,6"}


def test_tests_tables_and_recursion(backend):
    text = """sensor link(bound,free) by links. sensor open(bound) by is_open.
    sensor start(free,free) by starts.
    reach(?X) :- start(?X,?_). reach(?Y) :- reach(?X) and link(?X,?Y) and open(?Y)."""
    found = derived(
        text, backend, links=lambda n: [n + 1], is_open=lambda n: n < 3, starts=lambda: [(1, "go")]
    )
    assert found == {'start(1,"go")', "reach(1)", "reach(2)"}


def test_a_rule_can_override_what_is_sensed(backend):
    text = """sensor open(bound) by is_open. {closed} neg open(b). overrides(closed,emptyLabel).
    door(a). door(b)."""
    found = answers(text, "door(?D) and open(?D)", backend=backend, procedures={"is_open": bool})
    assert found == ({"a"}, set())


def test_a_query_can_bind_a_sensors_input():
    text = "sensor price(bound,free) by price_of. cheap(?I) :- price(?I,?P) and ?P < 5."
    assert answers(text, "cheap(tea)", procedures={"price_of": price_of})[0] == {""}


def test_an_input_that_nothing_binds_is_refused():
    with pytest.raises(UnsupportedError, match=r":2:1.*nothing binds \?I"):
        derived("sensor price(bound,free) by f.\nany :- price(?I,?P).", f=price_of)


@pytest.mark.parametrize(
    ("procedure", "says"),
    [(lambda item: 1 / 0, "ZeroDivisionError"), (lambda item: [object()], "no term stands for")],
)
def test_a_failing_sensor_is_an_error_and_not_a_no(backend, procedure, says):
    with pytest.raises(EngineError, match=rf"price_of\(\w+\) failed.*{says}"):
        derived(SHOP, backend, price_of=procedure)


def test_a_rule_file_cannot_name_what_the_host_did_not_supply():
    with pytest.raises(InputError, match="supplies no procedure"):
        derived("sensor p(bound) by 'os.system'. q :- p(\"true\").", other=print)


@pytest.mark.parametrize("via", ["silk", "ruleml", "sclp"])
def test_declarations_survive_translation(via):
    text = "sensor price(bound,free) by price_of. item(tea). cost(?P) :- item(?I), price(?I,?P)."
    assert derived(round_trip(text, via), price_of=price_of) == {"cost(2.5)"}


def test_a_backend_that_cannot_sense_says_so(monkeypatch):
    deaf = sweethub.Backend(name="deaf", solve=list, accepts=frozenset(), senses=False)
    monkeypatch.setitem(installed().backends, "deaf", deaf)
    with pytest.raises(UnsupportedError, match="deaf cannot call sensors"):
        derived(SHOP, "deaf", price_of=Symbol)


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_run_lists_the_rest_where_rules_oppose_a_sensor_that_needs_input(backend, form):
    text = """
    sensor price(bound,free) by price_of.
    !- price(?I,?A) and price(?I,?B) | ?A != ?B.
    {sale} price(?I,1) :- reduced(?I).  overrides(sale,emptyLabel).  overrides(emptyLabel,guess).
    {guess} price(tea,9).  {guess} price(air,0).
    item(tea). item(jam). item(air). reduced(jam).
    pay(?I,?P) :- item(?I) and price(?I,?P).
    """
    options = {"form": form, "procedures": {"price_of": price_of}, "show": ["price", "pay"]}
    true, undefined = conclusions(text, backend=backend, **options)
    assert true == {"price(jam,1)", "price(air,0)", "pay(tea,2.5)", "pay(jam,1)", "pay(air,0)"}
    assert not undefined


def test_a_rule_that_would_list_an_opposed_sensor_is_still_refused():
    text = "sensor risky(bound) by risky. neg risky(a). bad(?X) :- risky(?X)."
    with pytest.raises(UnsupportedError):
        derived(text, risky=lambda who: True)


async def _later(_):
    return False


async def _streamed(_):
    yield False


@pytest.mark.parametrize("procedure", [_later, _streamed])
def test_an_asynchronous_sensor_is_not_taken_for_yes(procedure):
    with pytest.raises(EngineError, match="sensor-failed"):
        derived("sensor ok(bound) by ok. good :- ok(1).", ok=procedure)


def test_neither_bytes_nor_a_frame_is_taken_apart_into_answers():
    pandas = pytest.importorskip("pandas")
    for result in (b"ab", pandas.DataFrame({"name": ["al"]})):
        with pytest.raises(EngineError, match="sensor-failed"):
            derived("sensor got(free) by get.", get=lambda result=result: result)


def test_a_procedures_file_may_import_its_neighbours_and_decorate(folder, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    host = "import functools, host_limits\n@functools.cache\ndef ok(n): return n < host_limits.TOP"
    rules = "sensor ok(bound) by ok. good(?N) :- n(?N) and ok(?N). n(1). n(5)."
    folder({"host/main.py": host, "host/host_limits.py": "TOP = 3", "kb.swsl": rules})
    result = cli("run", "kb.swsl", "--derived", "--procedures", "host/main.py")
    assert result.stdout == "good(1).\n"


def test_a_sensor_on_a_helper_is_no_opposed_candidate():
    helper = '_"urn:sweethub:aux:price_0a1b2c"'
    text = f"""sensor {helper}(bound,free) by price_of.
        item(tea). item(air). costs(?I,?P) :- item(?I) and {helper}(?I,?P)."""
    assert derived(text, price_of=price_of) == {"costs(tea,2.5)"}
