import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.backends.swipl import BACKEND
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.model import Builtin, Facts, KnowledgeBase, Operation, Predicate, Rule, Symbol, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.errors import LimitError, UnsupportedError
from sweethub.model.procedures import Function, Mode, Relation, arity
from tests.strategies import ground_terms
from tests.support import answers, as_kb, conclusions, needs

X, Y = Var("X"), Var("Y")
GIVEN, RESULT = Predicate(Symbol("given"), 1), Predicate(Symbol("result"), 1)


@pytest.fixture(autouse=True)
def _engine():
    needs("swipl")


def results(values, *body):
    rule = Rule(RESULT.atom((Y,)), (GIVEN.atom((X,)), *body))
    kb = KnowledgeBase((Facts(GIVEN, tuple((value,) for value in values)), rule))
    (model,) = BACKEND.solve(kb, Task(frozenset({RESULT})), Context())
    return {value for (value,) in model.true.get(RESULT, ())}


def refusal(kind, text, goal=None, **options):
    with pytest.raises(kind) as raised:
        if goal:
            answers(text, goal, backend="swipl", **options)
        else:
            conclusions(text, backend="swipl", **options)
    return raised.value.diagnostics[0]


@pytest.mark.parametrize(
    ("text", "true", "undefined"),
    [
        ("x :- naf x. y :- naf x. y :- w. y. z :- z. z :- naf y. w :- naf w and naf z.", "y", "xw"),
        ("u :- naf u. a :- u. a :- b. b :- a. b :- t. t. c :- naf a. d :- naf u.", "abt", "ud"),
    ],
)
def test_a_delayed_answer_that_turns_out_true(text, true, undefined):
    assert conclusions(text, backend="swipl") == (set(true), set(undefined))


@settings(max_examples=25)
@given(st.sets(ground_terms, min_size=1, max_size=12))
def test_every_value_passes_through_the_engine_and_a_callback(values):
    same = Function("same", arity(1), lambda value: value)
    assert results(values, Builtin(UNIFY, (Y, Operation(same, (X,))))) == values


def test_terms_that_look_like_the_drivers_own():
    text = "v('[]'(a)). v(q(1,2)). v(c3). v([[]|x]). v('[|]'(a)). v(f()). w(?X,[]) :- v(?X)."
    assert conclusions(text, backend="swipl") == conclusions(text)


def test_relations_made_at_run_time():
    def divisors(n):
        return [(d,) for d in range(1, n + 1) if n % d == 0]

    divides = Relation("divides", arity(2), lambda d, n: n % d == 0, (Mode((0,), divisors),))
    assert results([6, 7], Builtin(divides, (Y, X)), Builtin(divides, (2, X))) == {1, 2, 3, 6}


def test_a_function_is_not_mistaken_for_its_namesake():
    impostor = Function("add", arity(2), lambda a, b: a * b)
    assert results([5], Builtin(UNIFY, (Y, Operation(impostor, (X, 3))))) == {15}


def test_arithmetic_agrees_with_the_native_engine():
    text = "n(7). n(-7). n(2). n(0). n(2.5). n(-1.5e0). n(a). n(100000000000000000000000).\n"
    for number, operator in enumerate(["+", "-", "*", "/", "mod"]):
        text += f"f{number}(?A,?B,?C) :- n(?A) and n(?B) and ?C is ?A {operator} ?B.\n"
    for number, operator in enumerate(["<", "=<", ">", ">=", "!="]):
        text += f"r{number}(?A,?B) :- n(?A) and n(?B) and ?A {operator} ?B.\n"
    for function in ("count", "sum", "min", "max"):
        text += f"{function}of(?L,?N) :- n(?L) and ?N = {function}{{?X | n(?X) and ?X < ?L}}.\n"
    assert conclusions(text, backend="swipl") == conclusions(text)


@pytest.mark.parametrize("copies", [1, 8])
def test_rules_that_join_a_predicate_with_itself(copies):
    text = "t(1,2). t(2,3). t(3,4). t(4,2). far(?X) :- t(?X,4) and naf t(4,?X). on :- t(2,2). "
    text += "t(0,?X) :- on and t(?X,3). "
    text += "".join(f"t(?X,?Z) :- t(?X,?Y) and t(?Y,?Z) and ?Y != {-n}. " for n in range(copies))
    assert conclusions(text, backend="swipl") == conclusions(text)
    assert answers(text, "t(0,?Y) and far(?Y)", backend="swipl") == ({"0", "1"}, set())


def test_no_predicate_reaches_the_system(folder):
    directory = folder({})
    text = "shell('touch ran'). halt. go :- shell('touch ran') and halt. no :- assertz(x)."
    assert conclusions(text, backend="swipl")[0] == {"shell('touch ran')", "halt", "go"}
    assert not list(directory.iterdir())


FIBONACCI = """
fib(0,0). fib(1,1).
fib(?N,?F) :- fib(?A,?G) and fib(?B,?H) and ?N > 1 and ?A is ?N - 1 and ?B is ?N - 2
    and ?F is ?G + ?H.
"""


@pytest.mark.parametrize(
    ("text", "goal", "expected"),
    [
        (FIBONACCI, "fib(80,?F)", {"23416728348467685"}),
        ("odd(s(z)). odd(s(?X)) :- naf odd(?X) and ?X != z.", "odd(s(s(s(z))))", {""}),
        ("big(?X) :- ?X > 5. n(3). n(8).", "big(?X) and n(?X)", {"8"}),
        ("any(?X). n(1). n(2). no(2).", "any(?X) and naf no(?X) and n(?X)", {"1"}),
        ("same(?X,?X).", "same(?Y,f(?Y))", set()),
        ("p(f(f(a))). p(?X) :- p(f(?X)).", "p(?X)", {"a", "f(a)", "f(f(a))"}),
        ("t(a). t(so(a,b)). t(so(b,c(?X))). t(?B) :- t(so(?A,?B)) and t(?A).", "t(c(1))", {""}),
        (
            "join([],?L,?L). join([?H|?T],?L,[?H|?R]) :- join(?T,?L,?R).",
            "join(?A,?B,[1,2])",
            {"[],[1,2]", "[1],[2]", "[1,2],[]"},
        ),
    ],
)
def test_goals_on_infinite_models(text, goal, expected):
    assert answers(text, goal, backend="swipl", timeout=20) == (expected, set())


@pytest.mark.parametrize(
    "goal", ["pair(a,?Z)", "pair(a,?Z) and naf ok(?Z)", "pair(a,?Z) and ?Z > 1"]
)
def test_an_answer_with_variables_is_refused(goal):
    diagnostic = refusal(UnsupportedError, "ok(a).\npair(?X,?Other) :- ok(?X).", goal)
    assert (diagnostic.code, diagnostic.origin.line) == ("unbound-variable", 2)
    assert "?Other" in diagnostic.message


def test_an_aggregate_over_an_undefined_atom_is_refused():
    text = "p(1) :- naf p(1).\nn(?N) :- ?N = count{?X | p(?X)}."
    diagnostic = refusal(UnsupportedError, text)
    assert (diagnostic.code, diagnostic.origin.line) == ("aggregate-undefined", 2)


COUNTER = "n(2).\nn(?Y) :- n(?X) and ?Y is ?X + 1."


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        ("n(z).\nn(s(?X)) :- n(?X).", {"limits": {"term_depth": 50}}, "limit-term-depth"),
        (COUNTER, {"limits": {"facts": 1000}}, "limit-facts"),
        (COUNTER[:-1] + " and naf n(0).", {"limits": {"facts": 1000}}, "limit-facts"),
        ("n(2).\nn(?Y) :- n(?X) and ?Y is ?X * ?X.", {}, "limit-number-size"),
        (COUNTER[:-1] + " and ?Y < 999999999.", {"timeout": 1}, "limit-time"),
    ],
)
def test_a_limit_names_the_rule(text, options, code):
    diagnostic = refusal(LimitError, text, **options)
    assert diagnostic.code == code
    assert code == "limit-time" or diagnostic.origin.line == 2
    assert conclusions("a. b :- a.", backend="swipl")[0] == {"a", "b"}


def test_long_lists_bodies_and_chains():
    items = ",".join(map(str, range(20_000)))
    assert answers(f"l([{items}]). h(?H,?T) :- l([?H|?T]).", "h(?H,?_T)", backend="swipl")[0] == {
        "0"
    }
    body = " and ".join(f"e(?X{n},?X{n + 1})" for n in range(300))
    assert answers(f"e(a,a). p(?X0) :- {body}.", "p(?X)", backend="swipl")[0] == {"a"}
    moves = Facts(Predicate(Symbol("move"), 2), tuple((n, n + 1) for n in range(5001)))
    game = as_kb("win(?X) :- move(?X,?Y) and naf win(?Y).")
    game = game.with_statements([*game.statements, moves])
    assert len(sweethub.query(game, "win(0)", backend="swipl").true) == 1


def test_missing_says_how_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("LIBSWIPL_PATH", raising=False)
    assert "swi-prolog-nox" in BACKEND.missing()


def test_the_users_init_file_is_not_loaded(folder):
    needs("swipl")
    init = ":- set_prolog_flag(iso, true), open(loaded, write, S), close(S).\n"
    home = folder({"swi-prolog/init.pl": init, "a.swsl": "p :- naf q."})
    command = [sys.executable, "-m", "sweethub", "run", "a.swsl", "--backend", "swipl"]
    environment = {**os.environ, "XDG_CONFIG_HOME": str(home)}
    assert subprocess.run(command, env=environment, capture_output=True, text=True).stdout == "p.\n"
    assert not (home / "loaded").exists()
