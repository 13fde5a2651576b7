import random

import pytest

import sweethub
from sweethub.model import Atom, Builtin, KnowledgeBase, Operation, Rule, Symbol, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.procedures import Function, arity
from tests.support import answers, as_kb, conclusions, ignore


def on_clingo(given, format="swsl", **options):
    return conclusions(given, format, "clingo", **options)


def stable_models(text, **options):
    result = sweethub.run(as_kb(text), semantics="stable", on_warning=ignore, **options)
    return sorted(sorted(map(str, model.true)) for model in result.models)


def random_program(rng):
    def atom():
        return f"{rng.choice('pqrs')}({rng.choice(['?X', '?X', '?Y', 'a', 'b'])})"

    def rule():
        body = [rng.choice(["", "naf "]) + atom() for _ in range(rng.randint(0, 3))]
        return f"{atom()} :- {' and '.join(['e(?X,?Y)', *body])}."

    return "e(a,b). e(b,a). e(b,c).\n" + "\n".join(rule() for _ in range(rng.randint(2, 8)))


def test_random_programs_have_the_well_founded_model():
    rng = random.Random(2)
    for _ in range(80):
        kb = as_kb(text := random_program(rng))
        assert on_clingo(kb) == conclusions(kb), text
        goal = rng.choice(["p(?X)", "q(a)"])
        assert answers(kb, goal, backend="clingo") == answers(kb, goal), text


EVEN = "a :- naf b. b :- naf a. c :- a. c :- b. "


def test_the_other_semantics():
    assert on_clingo(EVEN) == (set(), {"a", "b", "c"})
    assert on_clingo(EVEN, semantics="cautious") == ({"c"}, set())
    assert on_clingo(EVEN, semantics="brave") == ({"a", "b", "c"}, set())
    assert stable_models(EVEN, models=0) == [["a", "c"], ["b", "c"]]
    assert len(stable_models(EVEN)) == 1
    assert stable_models(EVEN + "false :- a.", models=0) == [["b", "c"]]
    assert stable_models("a :- naf a.") == []


@pytest.mark.parametrize(
    "text",
    [
        "n(2147483647). n(-2147483648). n(0.1). n(w). m(?Y) :- n(?X) and ?Y is ?X * 3 + 1.",
        "n(2147483647). top(?X) :- n(?X) and ?X > 2147483646 and ?X =< 2147483647.",
        "odd(11). n(0). n(?Y) :- n(?X) and ?Y is ?X + 1 and naf (?Y > 10 and odd(?Y)).",
        "n(70000). n(3). m(?Y) :- n(?X) and ?Y is ?X * ?X. k(?X) :- m(?X) and ?X > 5.",
        'v(1). v(a). v("b"). v(2.0e0). v(2). lt(?X,?Y) :- v(?X) and v(?Y) and naf ?X < ?Y.',
        "f(0,1). f(?M,?G) :- f(?N,?F) and ?N < 30 and ?M is ?N + 1 and ?G is ?F * ?M.",
        "p(a,0.5). p(b,2000000000). p(c,2000000000). s(?S) :- ?S = sum{?V,?K | p(?K,?V)}.",
        "p(1). p(w). s(?S) :- ?S = sum{?V | p(?V)}. m(?M) :- ?M = max{?V | q(?V)}.",
        "p(0.5). p(2). k(1). k(3). s(?K,?S) :- k(?K) and ?S = sum{?V | p(?V) and ?V < ?K}.",
        "p(0.5). p(1). p(2). s(1). s(?S) :- s(?K) and ?S = sum{?V | p(?V) and ?V =< ?K}.",
        "m(a,b). m(b,c). w(?X) :- m(?X,?Y) and naf w(?Y). n(?N) :- ?N = count{?X | w(?X)}.",
        "p(0.5). a(?S) :- ?S = sum{?V | p(?V)}. b(?S) :- ?S = max{?V | a(?V)}.",
        "l([a,f(b),[]]). l(?T) :- l([?_|?T]). h(g(?H,?H)) :- l([?H|?_]). z(f()).",
    ],
)
def test_values_are_exact(text):
    assert on_clingo(text) == conclusions(text)


def test_an_aggregate_over_an_undefined_atom_is_refused():
    with pytest.raises(sweethub.UnsupportedError, match="aggregate-undefined"):
        on_clingo("u(1) :- naf u(1). n(?N) :- ?N = count{?X | u(?X)}.")


@pytest.mark.parametrize("rest", ["at(?K,?P) and naf w(?P)", "naf w(c)", "?K > 1 and w(a)"])
def test_an_undefined_aggregate_is_passed_over_where_the_rest_of_the_body_fails(rest):
    text = """m(a,b). m(b,a). m(c,d). w(?X) :- m(?X,?Y) and naf w(?Y).
    k(1). k(2). in(1,a). in(2,c). at(1,c). at(2,d).
    r(?K,?N) :- k(?K) and ?N = count{?X | in(?K,?X) and w(?X)} and """
    assert on_clingo(f"{text}{rest}.") == conclusions(f"{text}{rest}.")
    with pytest.raises(sweethub.UnsupportedError, match="aggregate-undefined"):
        on_clingo(f"{text}w(b).")


def test_a_sum_over_choices_never_wraps():
    text = "a(%s) :- naf b. b :- naf a(%s). a(7). s(?S) :- ?S = sum{?V | a(?V)}."
    assert stable_models(text % (1, 1), models=0) == [
        ["a(1)", "a(7)", "s(8)"],
        ["a(7)", "b", "s(7)"],
    ]
    for value in ("2147483647", "0.5"):
        with pytest.raises(sweethub.UnsupportedError, match="clingo-aggregate"):
            stable_models(text % (value, value))


def test_a_function_made_at_run_time_is_called_in_this_process():
    seen = []
    shout = Function("shout", arity(1), lambda text: seen.append(text) or text.upper())
    call = Builtin(UNIFY, (Var("Y"), Operation(shout, (Var("X"),))))
    rule = Rule(Atom(Symbol("q"), (Var("Y"),)), (Atom(Symbol("p"), (Var("X"),)), call))
    kb = KnowledgeBase((*as_kb('p("é\\t").').statements, rule))
    assert answers(kb, "q(?Y)", backend="clingo") == ({'"É\\t"'}, set())
    assert seen == ["é\t"]


@pytest.mark.parametrize(
    ("rule", "options", "code"),
    [
        ("n(s(?X)) :- n(?X).", {}, "limit-term-depth"),
        ("n(f(?X,?X)) :- n(?X).", {}, "limit-term-depth"),
        ("n(?Y) :- n(?X) and ?Y = s(?X).", {"limits": {"term_depth": 9}}, "limit-term-depth"),
        ("n(?Y) :- n(?X) and ?Y is ?X + 1.", {"limits": {"facts": 500}}, "limit-facts"),
        ("n(?Y) :- n(?X) and ?Y is ?X + 1 and ?Y < 999999999.", {"timeout": 2}, "limit-time"),
        ("n(?Y) :- n(?X) and ?Y is ?X * ?X.", {"limits": {"number_size": 50}}, "limit-number-size"),
        ("m(?X,?Y) :- k(?X) and k(?Y).", {"limits": {"facts": 3}}, "limit-facts"),
    ],
)
@pytest.mark.parametrize("semantics", ["wfs", "stable"])
def test_a_limit_stops_it_and_names_the_rule(rule, options, code, semantics):
    with pytest.raises(sweethub.LimitError) as caught:
        on_clingo(f"n(2). k(1). k(2).\n{rule}\nlast :- n(2).", semantics=semantics, **options)
    assert [(d.code, d.origin.line) for d in caught.value.diagnostics] == [(code, 2)]


def test_a_bound_query_on_an_infinite_model():
    text = "even(z). even(s(s(?X))) :- even(?X)."
    assert answers(text, "even(s(s(z)))", backend="clingo") == ({""}, set())


def test_a_long_list_and_a_long_body():
    items = ",".join(map(str, range(100_000)))
    body = " and ".join(f"e(?X{i},?X{i + 1})" for i in range(1000))
    text = f"l([{items}]). t(?T) :- l([0|?T]). h(?H) :- t([?H|?_]). e(a,a). c(?X0) :- {body}."
    assert answers(text, "h(?H) and c(?C)", backend="clingo") == ({"1,a"}, set())
