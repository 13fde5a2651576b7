"""The clips backend gives the model that the native engine gives."""

import pytest

import sweethub
from sweethub.model.errors import LimitError, UnsupportedError
from sweethub.routing.registry import installed
from tests.support import answers, cli, conclusions, needs

PROGRAMS = {
    "facts alone": "p(a). q.",
    "firing order": "in(x). late(?X) :- in(?X), naf early(?X). early(?X) :- in(?X), naf no(?X).",
    "a game with draws": """
        move(a,b). move(b,a). move(b,c). move(c,d). move(d,e). move(e,f). move(g,g).
        win(?X) :- move(?X,?Y), naf win(?Y).
        lost(?X) :- move(?X,?_), naf win(?X).""",
    "an unfounded loop": "p :- q. q :- p. p :- naf r. r :- naf s. s :- naf t, p, no. t :- s.",
    "facts of an undefined predicate": "p(a). d(a). d(b). p(?X) :- d(?X), naf p(?X).",
    "arithmetic inside the iteration": """
        n(0). n(?Y) :- n(?X), ?X < 9, ?Y is ?X + 1.
        even(?X) :- n(?X), ?Y is ?X - 1, naf even(?Y), ?X >= 0.""",
    "exact numbers": "v(0.1). v(2e0). v(a). w(?Y) :- v(?X), ?Y is ?X / 3 + 10 ** 30.",
    "identity": "v(1). v(1e0). v(f(a)). d(?X,?Y) :- v(?X), v(?Y), ?X != ?Y, naf ?X = f(a).",
    "function terms": """
        p(f(a,g(b))). p(f(c,c)). p(h). k(a). k(c).
        q(pair(?Y,?X)) :- p(f(?X,?Y)).
        r(?X) :- k(?X), naf p(f(?X,?X)).""",
    "lists": "l([1,2,3]). l(?T) :- l([?_|?T]). m(?X) :- l(?L), builtin#member(?X,?L).",
    "aggregates": """
        s(a,1). s(a,2). s(b,2). g(a). g(b). g(c).
        t(?G,?N,?S) :- g(?G), ?N = count{?V | s(?G,?V)}, ?S = sum{?V | s(?G,?V), ?V > 1}.
        m(?G,?M) :- g(?G), ?M = max{?V | s(?G,?V)}.
        two(?G) :- g(?G), 2 = count{f(?V) | s(?G,?V)}.""",
    "nested aggregates": """
        s(a,1). s(a,2). s(b,2). g(a). g(b). g(c).
        most(?M) :- ?M = sum{?N, ?G | g(?G), ?N = count{?V | s(?G,?V)}}.""",
    "groups that recursion finds": """
        e(1,a). e(1,b). e(2,a). e(2,b). e(2,c). at(1).
        at(?N) :- at(?X), ?N = count{?V | e(?X,?V)}.""",
    "an aggregate beside undefined atoms": """
        u(a) :- naf u(a). u(b). k(b).
        n(?N) :- ?N = count{?X | k(?X), u(?X)}, naf n(0).""",
    "text that looks like CLIPS": """p('(exit)', "\\") (exit"). 'not'(?X,?Y) :- p(?X,?Y).""",
    "a long body": "p(a). q(?X) :- " + ", ".join(f"p(?X), ?X != {i}" for i in range(500)) + ".",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_agrees_with_native(name):
    expected = conclusions(PROGRAMS[name])
    assert expected[0]
    assert conclusions(PROGRAMS[name], backend="clips") == expected


def test_a_bound_query_on_an_endless_model():
    text = "nat(z). nat(s(?X)) :- nat(?X)."
    assert answers(text, "nat(s(s(z)))", backend="clips") == ({""}, set())


def test_sensors_are_called_once_for_each_input():
    asked = []

    def price(item):
        asked.append(item)
        return {"tea": 3, "pen": 30}.get(str(item))

    text = """
        sensor price(bound,free) by price.
        item(tea). item(pen). item(air).
        cheap(?X) :- item(?X), price(?X,?P), ?P < 10, naf dear(?X).
        dear(?X) :- item(?X), naf price(?X,3), naf cheap(?X)."""
    true, _ = conclusions(text, backend="clips", procedures={"price": price})
    assert {"cheap(tea)", "dear(pen)", "dear(air)"} <= true
    assert sorted(map(str, asked)) == ["air", "pen", "tea"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("u(a) :- naf u(a). n(?N) :- ?N = count{?X | u(?X)}.", "aggregate-undefined"),
        ("q(a). p(?X,?Y) :- q(?X).", "unbound-variable"),
    ],
)
def test_refusals(text, code):
    with pytest.raises(UnsupportedError, match=code):
        conclusions(text, backend="clips")


@pytest.mark.parametrize(
    ("rule", "options", "code"),
    [
        ("n(?Y) :- n(?X), ?Y is ?X + 1.", {"limits": {"facts": 50}}, "limit-facts"),
        ("p(?X,?Y,?Z) :- n(?X), n(?Y), n(?Z).", {"limits": {"facts": 5}}, "limit-facts"),
        ("n(s(?X)) :- n(?X).", {"limits": {"term_depth": 20}}, "limit-term-depth"),
        ("n(?Y) :- n(?X), ?Y is ?X * ?X.", {"limits": {"number_size": 30}}, "limit-number-size"),
        ("n(?Y) :- n(?X), ?Y is ?X + 1 and ?Y < 999999999.", {"timeout": 2}, "limit-time"),
    ],
)
def test_a_limit_names_the_rule(rule, options, code):
    with pytest.raises(LimitError) as caught:
        conclusions(f"n(1). n(2).\n{rule}", backend="clips", **options)
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.code == code
    assert code == "limit-time" or diagnostic.origin.line == 2


def test_it_is_compared_but_never_chosen(folder):
    needs("clips")
    folder({"a.swsl": "p :- naf q."})
    result = cli("compare", "a.swsl", "--backends", "native,clips")
    assert result.exit_code == 0
    assert "clips" in result.stdout
    backend = installed().backend("clips")
    assert backend.preference is None
    assert not backend.on_request


def test_the_message_for_a_missing_engine_names_the_extra(monkeypatch):
    monkeypatch.setattr("sweethub.backends.clips.find_spec", lambda name: None)
    with pytest.raises(sweethub.EngineError, match=r"\[clips\]"):
        sweethub.run(sweethub.loads("p."), backend="clips")


@pytest.mark.parametrize(
    "rule",
    [
        "q(?Y) :- n(?X) and ?Y is ?X + 1 and ?Y > 100.",
        "q(?M) :- ?M = min{?X | none(?X)}.",
        "q(?X) :- n(?X) and naf q(?X) and ?X > 100.",
    ],
)
def test_a_predicate_that_a_built_in_leaves_empty(rule):
    assert conclusions(f"n(1). {rule}", backend="clips") == ({"n(1)"}, set())
