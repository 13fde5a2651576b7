"""The RuleML Initiative's own examples, where they lie beside the checkout."""

import pytest

import sweethub
from sweethub.model.traversal import canonical_variant
from tests.support import answers, ignore, round_trip, shared

# These retract statements, or hold answers.
REFUSED = {"likes", "precious", "datalogplus_min", "oojdrew-studycourse.rulemlqueryanswer"}


def example(name):
    return sweethub.load(shared("suites", "ruleml", name), on_warning=ignore)


def examples(pattern):
    folder = shared("suites", "ruleml")
    found = sorted(str(path.relative_to(folder)) for path in folder.glob(pattern))
    assert found
    return found


def variants(kb):
    return set(map(canonical_variant, kb.statements))


def test_every_example_crosses_unchanged():
    for name in examples("*/*"):
        if name.partition("/")[2].rpartition(".")[0] in REFUSED:
            with pytest.raises(sweethub.UnsupportedError):
                example(name)
        else:
            kb = example(name)
            assert variants(round_trip(kb, "ruleml")) == variants(kb), name


@pytest.mark.parametrize(
    ("pattern", "goal", "expected"),
    [
        ("*/own*", "own(?P,?O)", {"Mary,XMLBible"}),
        ("*/*discount[.-]*", "discount(?C,Porsche,?A)", {"'Peter Miller','7.5 percent'"}),
        ("*/factorial*", '_"urn:sweethub:function:fac"(5,?F)', {"120"}),
        ("*/*multi-address*", "'multi-address'(?P)", {"Jack"}),
    ],
)
def test_examples_mean_what_their_authors_say(pattern, goal, expected):
    for name in examples(pattern):
        if "pricediscount" not in name:
            assert answers(example(name), goal) == (expected, set()), name
