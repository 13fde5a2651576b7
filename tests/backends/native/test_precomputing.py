import dataclasses

import pytest

import sweethub
from sweethub.model import Builtin, Operation
from sweethub.model.builtins import arithmetic
from tests.support import answers, conclusions

FIBONACCI = """fib(0,0). fib(1,1).
    fib(?N,?F) :- ?A is ?N - 1, ?N > 1, ?B is ?N - 2, fib(?A,?X), fib(?B,?Y), ?F is ?X + ?Y."""


def counting(text):
    """The text's one rule starts with a subtraction, whose calls are recorded."""
    calls = []

    def subtract(left, right):
        calls.append(left)
        return left - right

    kb = sweethub.loads(text)
    (rule,) = kb.rules
    equation, *rest = rule.body
    result, operation = equation.args
    counted = dataclasses.replace(arithmetic.SUBTRACT, apply=subtract)
    equation = Builtin(equation.relation, (result, Operation(counted, operation.args)))
    return kb.with_statements([*kb.facts, dataclasses.replace(rule, body=(equation, *rest))]), calls


def test_a_call_s_argument_is_computed_once_and_not_in_every_round():
    facts = "".join(f"step({number}). " for number in range(1, 201))
    kb, calls = counting(f"{facts} n(0). n(?X) :- ?Y is ?X - 1, step(?X), n(?Y).")
    assert len(conclusions(kb)[0]) == 401
    assert len(calls) == 200


def test_also_where_what_is_asked_depends_on_the_answers():
    kb, calls = counting(FIBONACCI)
    assert answers(kb, "fib(90,?F)") == ({"2880067194370816120"}, set())
    assert len(calls) < 10 * 90


@pytest.mark.parametrize(
    "rule",
    [
        "p(?X) :- k(?X), ?Y is ?X - 1, p(?Y), naf k(?Z), ?Z is ?X + 2.",
        "p(?X) :- k(?X), ?X < 3. p(?Z) :- p(?X), ?Y is ?X + 1, p(?Y), ?Z is ?X + ?Y, ?Z < 20.",
        "p(?X) :- open(?X). p(?Z) :- p(?X), ?Y is ?X + 1, p(?Y), k(?Z), naf p(?Y,?Z).",
        "p(?X) :- open(?X), ?Y is ?X - 1, p(?Y).",
        "p(?X) :- k(?X), ?Y is ?X - 1, p(?Y), ?Z is ?X + 1, naf p(?Z).",
        "p(?X) :- k(?X), k(?D), ?X != 3, ?Y is ?X div 2, p(?Y), ?D = count{?V | k(?V), ?V < ?Y}.",
    ],
)
def test_the_meaning_is_kept(rule):
    text = f"p(0). k(1). k(2). k(3). k(5). open(?X) :- k(?X), naf open(?X). {rule}"
    assert conclusions(text) == conclusions(text, backend="clingo")
