"""Random rules are translated without their facts, which the real engine then gets as Turtle.

SWEETHUB_PROOF=50 runs fifty times as many programs.
"""

from contextlib import suppress

import pytest

import sweethub
from tests.crosscutting.data_afterwards.cases import random_case
from tests.crosscutting.data_afterwards.targets import excuses
from tests.crosscutting.semantics.programs import seeds
from tests.translators.common.triple_rules.plain_data import differences, kb_of, translated
from tests.translators.common.triple_rules.random_rules import TRAITS, Case

SEEDS = seeds(16)
IN_OWL = ("labels", "equality", "frames", "samples")


@pytest.mark.parametrize(
    ("format", "traits"), [("n3", TRAITS), ("jena", TRAITS), ("sparql", TRAITS), ("owl", IN_OWL)]
)
def test_the_engine_concludes_what_we_conclude_from_both(format, traits):
    trials, refused, warned = {}, 0, 0
    for seed in SEEDS:
        case = Case(seed, traits, joins=format != "owl")
        try:
            text, warnings = translated(case.files, format)
        except sweethub.UnsupportedError:
            refused += 1
            continue
        if "open-pattern" in {warning.code for warning in warnings}:
            warned += 1
        else:
            trials[seed] = kb_of([*case.files, (case.data, "turtle")]), text, case.data
    print(f"{format}: {len(trials)} run, {refused} refused, {warned} warned of")
    assert differences(format, trials) == {}
    assert len(trials) > len(SEEDS) // 4


def triple(fact):
    subject, *value = (str(arg) if isinstance(arg, int) else f"e:{arg}" for arg in fact.args)
    return f"{subject} e:{fact.name} {value[0]} ." if value else f"{subject} a e:{fact.name} ."


@pytest.mark.parametrize("format", ["n3", "jena", "sparql"])
def test_the_programs_that_the_other_targets_are_given(format):
    """These have more conflicts, priorities and subclasses."""
    trials = {}
    for seed in seeds(10):
        case = random_case(seed, on_web=True)
        with suppress(sweethub.UnsupportedError):
            text, warnings = translated([(file, "swsl") for file in case.files], format)
            if not any(w.code == "open-pattern" or excuses(case, w) for w in warnings):
                whole = kb_of([(case.whole_text(), "swsl")])
                trials[seed] = whole, text, " ".join(map(triple, case.facts))
    print(f"{format}: {len(trials)} run")
    assert trials
    assert differences(format, trials) == {}
