"""The backend agrees with the definition of the well-founded model."""

import os
from random import Random

import pytest

from sweethub.backends.swipl import BACKEND
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.model.errors import UnsupportedError
from sweethub.model.notation import statement_text
from sweethub.passes.magic_sets import is_safe
from tests.backends.native.reference import Programs, UndefinedAggregateError, well_founded
from tests.support import conclusions, needs

SEEDS = range(int(os.environ.get("SWEETHUB_SEEDS", "60")))
KINDS = {
    "positive": {"naf": 0},
    "naf": {},
    "aggregates": {"naf": 0.1, "aggregates": 0.25},
    "unsafe": {"unsafe": 0.3},
}


@pytest.fixture(autouse=True)
def _engine():
    needs("swipl")


def agrees(kb, wanted):
    """Whether the program could be compared at all; a wrong answer fails the test."""
    listing = "\n".join(map(statement_text, kb.statements))
    try:
        expected = [{atom for atom in part if atom[0] in wanted} for part in well_founded(kb)]
    except UndefinedAggregateError:
        return False
    try:
        (model,) = BACKEND.solve(
            kb, Task(frozenset(wanted), goal_directed=len(wanted) == 1), Context()
        )
    except UnsupportedError as error:
        assert error.diagnostics[0].code == "unbound-variable", listing
        assert not all(map(is_safe, kb.rules)), listing
        return False
    found = [[(p, row) for p in part for row in part[p]] for part in (model.true, model.undefined)]
    assert list(map(set, found)) == expected, listing
    assert list(map(len, found)) == list(map(len, expected)), listing
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_full_runs_and_bound_queries(kind):
    compared = 0
    for seed in SEEDS:
        programs = Programs(Random(seed), **KINDS[kind])
        kb, goal = programs.program(), programs.goal()
        compared += agrees(kb, programs.derived)
        compared += agrees(kb.with_statements([*kb.statements, goal]), [goal.atom.predicate])
    assert compared > len(SEEDS) / 2


def propositional_program(random, number):
    atoms = [f"{name}{number}" for name in "abcdef"[: random.randint(3, 6)]]
    for _ in range(random.randint(4, 10)):
        size = random.choice([0, 1, 1, 1, 1, 2, 2, 3])
        body = [random.choice(["", "naf "]) + random.choice(atoms) for _ in range(size)]
        yield random.choice(atoms) + (" :- " + " and ".join(body) if body else "") + "."


@pytest.mark.parametrize("batch", range(len(SEEDS) // 60))
def test_small_dense_programs(batch):
    """SWI-Prolog's own simplification goes wrong on a few in ten thousand of these."""
    random = Random(batch)
    text = "\n".join(rule for n in range(500) for rule in propositional_program(random, n))
    assert conclusions(text, backend="swipl") == conclusions(text)
