import pytest

from sweethub import loads
from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.termination import GrowingArguments, recursions_making_values, unbounded_rule


@pytest.mark.parametrize(
    ("program", "is_unbounded"),
    [
        ("n(?Y) :- n(?X) and ?Y is ?X + 1.", True),
        ("n(?Y) :- n(?X) and ?X > 0 and ?Y is ?X + 1.", True),
        ("n(?Y) :- n(?X) and ?X < 9 and ?Y is ?X + 1.", False),
        ("m(?X) :- n(?X). n(?Y) :- m(?X) and ?Y is ?X + 1.", True),
        ("m(?X) :- n(?X) and ?X < 9. n(?Y) :- m(?X) and ?Y is ?X + 1.", False),
    ],
)
def test_a_counter_is_unbounded_unless_a_test_can_stop_it(program, is_unbounded):
    (recursion,) = recursions_making_values(list(loads(program).rules))
    assert (unbounded_rule(*recursion) is not None) == is_unbounded


def test_a_call_is_endless_until_its_growing_argument_is_bound():
    rules = list(loads("n(s(?X)) :- n(?X). m(?X) :- n(?X). q(?X) :- m(?X) and p(?X).").rules)
    growing = GrowingArguments(rules, DependencyGraph(rules))
    call, test = rules[-1].body
    assert growing.is_endless(call, set())
    assert not growing.is_endless(call, set(call.args))
    assert not growing.is_endless(test, set())
    assert growing.awaited(rules[-1].body) == {call: set(call.args)}
