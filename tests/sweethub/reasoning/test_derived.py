import pytest

import sweethub
from tests.support import conclusions, round_trip

POLICY = "{a} p(1). p(2). {b} neg p(?X) :- q(?X). q(3). p(?X) :- r(?X). r(4). overrides(b,a)."


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_opposed_facts_are_still_facts_once_compiled(form):
    compiled = round_trip(POLICY, "prolog", form=form)
    derived = sweethub.run(compiled, derived=True)
    assert (
        set(map(str, derived.true)) == conclusions(POLICY, derived=True)[0] == {"neg p(3)", "p(4)"}
    )
