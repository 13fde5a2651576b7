"""Random programs have clingo's models and costs, by every way that leads through the hub."""

import random

import pytest

import sweethub
from sweethub.reading.loading import Text
from tests.support import as_kb, ignore, round_trip
from tests.translators.asp.plain_clingo import optimal_models, our_optimal_models
from tests.translators.asp.random_programs import Generator

# The refusals of what normal rules cannot say, and the warnings that tell of a difference.
TOLD = {
    "asp-disjunction",
    "asp-external",
    "asp-optimization",
    "asp-recursive-condition",
    "asp-show-term",
    "recursive-aggregate",
}


def program(seed):
    """The first program from this seed that has a model. Random terms often make none."""
    generator = Generator(random.Random(seed))
    while True:
        text = generator.program()
        if (expected := optimal_models(text))[0] or seed % 10 == 0:
            return text, expected


def check_run(text, expected):
    assert our_optimal_models(text) == expected, text


def check_consequences(text, expected):
    models, cost = expected
    for semantics, combine in (("brave", frozenset.union), ("cautious", frozenset.intersection)):
        wanted = {combine(*models)} if models else set()
        assert our_optimal_models(text, semantics=semantics) == (wanted, cost), text
    (first, first_cost) = our_optimal_models(text, models=1)
    assert (len(first), first_cost) == (min(len(models), 1), cost), text
    assert first <= models, text


def check_written(text, expected):
    as_written = sweethub.translate(Text(text, "asp"), to="asp", strict=True)
    assert optimal_models(as_written) == expected, f"{text}\n\n{as_written}"
    kb = as_kb(text, "asp")
    for via in ("swsl", "ruleml"):
        assert round_trip(kb, via) == kb, text
    written = sweethub.dumps(round_trip(kb, "swsl"), "asp", on_warning=ignore)
    assert optimal_models(written) == expected, f"{text}\n\n{written}"


def check_lowered(text, expected):
    """SILK has none of these features. This tells whether the passes kept the program."""
    warnings = []
    try:
        silk = sweethub.dumps(as_kb(text, "asp"), "silk", on_warning=warnings.append)
    except sweethub.UnsupportedError as refusal:
        assert {diagnostic.code for diagnostic in refusal.diagnostics} <= TOLD, text
        return False
    if TOLD.isdisjoint(warning.code for warning in warnings):
        assert our_optimal_models(silk, "silk") == expected, text
        return True
    return False


@pytest.mark.parametrize(
    ("check", "seeds"),
    [(check_run, range(25)), (check_consequences, range(25, 30)), (check_written, range(30, 70))],
)
def test_random_programs_mean_what_they_do_in_clingo(check, seeds):
    for seed in seeds:
        check(*program(seed))


def test_the_passes_keep_the_stable_models_or_tell():
    assert sum(check_lowered(*program(seed)) for seed in range(70, 100)) >= 5
