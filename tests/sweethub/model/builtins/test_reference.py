"""The manual describes every built-in, and each of its examples is true."""

import pytest

import sweethub
from docs.generators.builtin_table import entries
from sweethub.model.builtins.table import by_name
from sweethub.model.procedures import Function


def test_every_built_in_has_an_entry():
    assert entries().keys() == by_name().keys(), "edit docs/generators/builtins.toml"


@pytest.mark.parametrize("name", entries())
def test_the_example_is_true(name):
    entry = entries()[name]
    if isinstance(by_name()[name], Function):
        kb = sweethub.loads(f"found(?X) :- ?X is {name}({entry.example}). said({entry.result}).")
        (found,), (said,) = (sweethub.query(kb, goal).true for goal in ("found(?X)", "said(?X)"))
        assert found.bindings == said.bindings
    else:
        assert entry.result is None
        assert sweethub.query(sweethub.loads(f"holds :- builtin#{name}({entry.example})."), "holds")


@pytest.mark.parametrize("name", entries())
def test_the_parameters_fit_the_arity(name):
    parameters, arities = entries()[name].parameters.split(", "), by_name()[name].arities
    if "..." in parameters:
        assert 100 in arities
    else:
        required = [parameter for parameter in parameters if not parameter.endswith("?")]
        assert arities == range(len(required), len(parameters) + 1)
