import pytest

import sweethub

WAITING = "ok(?X) :- item(?X) and neg bad(?X)."


def told(rules, target):
    found = []
    sweethub.dumps(sweethub.loads(rules), target, on_warning=found.append)
    return [warning.message for warning in found if warning.code == "private-name"]


@pytest.mark.parametrize(
    ("target", "name"), [("prolog", "'$not:bad'"), ("clips", "urn:sweethub:not:bad")]
)
def test_the_name_of_a_negated_input_is_told(target, name):
    (message,) = told(WAITING, target)
    assert message.endswith(name)
    assert not told(WAITING + " neg bad(?X) :- sound(?X).", target)


def test_asp_has_a_word_of_its_own():
    assert not told(WAITING, "asp")
