"""Random rules are translated without their facts, which the real engine then gets as Turtle.

Set SWEETHUB_WEB_SEEDS to a number of programs for a longer run.
"""

import os

import pytest

import sweethub
from tests.translators.common.triple_rules.plain_data import differences, kb_of, translated
from tests.translators.common.triple_rules.random_rules import TRAITS, Case

SEEDS = range(int(os.environ.get("SWEETHUB_WEB_SEEDS", 16)))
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
