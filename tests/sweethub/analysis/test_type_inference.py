"""The values that are inferred for the head of a program's last rule."""

import math

import pytest

from sweethub import Double, loads
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.tracing import ARITHMETIC, Tracer, ValueClass
from sweethub.analysis.type_inference.values import ANYTHING, NOTHING, Kind, integers


def inferred(text, flow_of=ValueFlow):
    kb = loads(text)
    flow, rule = flow_of(kb), list(kb.rules)[-1]
    return flow.of(rule.atom.args[0], flow.scope(rule.body))


@pytest.mark.parametrize(
    ("program", "low", "high"),
    [
        ("p(1). p(5). q(?Y) :- p(?X) and ?Y is 2 * ?X.", 2, 10),
        ("n(0). n(?Y) :- n(?X) and ?X < 100 and ?Y is ?X + 1. q(?X) :- n(?X).", 0, 100),
        ("n(0). n(?Y) :- n(?X) and ?Y is ?X + 1. q(?X) :- n(?X).", 0, math.inf),
        ("p(3). q(?Y) :- p(?X) and ?Y is aspPower(?X, 2).", 0, 9),
    ],
)
def test_bounds_on_integers(program, low, high):
    assert inferred(program) == integers(low, high)


def test_an_undefined_predicate_is_empty_only_in_a_closed_program():
    assert inferred("q(?X) :- p(?X).") == NOTHING
    assert inferred("q(?X) :- p(?X).", lambda kb: ValueFlow(kb, closed=False)) == ANYTHING


@pytest.mark.parametrize(("source", "reaches"), [("double", True), ("exact", False)])
def test_a_class_of_values_is_traced_through_arithmetic(source, reaches):
    doubles = ValueClass((Double,), kept_by=ARITHMETIC)
    program = f"double(1.5e0). exact(2). q(?Y) :- {source}(?X) and ?Y is ?X * 2."
    values = inferred(program, lambda kb: Tracer(kb, True, doubles))
    assert values.may_be(Kind.MARKED) == reaches
