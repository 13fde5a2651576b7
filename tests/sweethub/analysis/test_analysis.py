import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweethub
from sweethub.analysis.graphs import reachable, strongly_connected
from sweethub.analysis.stratification import DependencyGraph
from sweethub.model.safety import unbound_variables


@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7))))
def test_components_are_the_mutually_reachable_nodes_in_order(edges):
    def successors(node):
        return [b for a, b in edges if a == node]

    components = strongly_connected(range(8), successors)
    place = {node: index for index, members in enumerate(components) for node in members}
    reach = {node: reachable([node], successors) for node in range(8)}
    for a in range(8):
        assert {b for b in range(8) if place[b] == place[a]} == {
            b for b in reach[a] if a in reach[b]
        }
    assert all(place[b] <= place[a] for a, b in edges)


def test_a_long_chain_does_not_overflow_the_stack():
    assert len(strongly_connected([0], lambda n: [n + 1] if n < 100_000 else [0])) == 1


@pytest.mark.parametrize(
    ("rule", "unbound"),
    [
        ("p(?X) :- naf q(?X,?Y) and r(?X).", ""),
        ("p(?X) :- naf q(?X).", "X"),
        ("p(?Y) :- ?Y is ?X + 1 and q(?X).", ""),
        ("p(?X) :- ?Y is ?X + 1 and q(?Y).", "X"),
        ("p(?X) :- q(?Y) and f(?X) = ?Y.", ""),
        ("p(?D,?N) :- ?N = count{?X | q(?D,?X)}.", "DN"),
        ("{l(?L)} p :- q.", "L"),
    ],
)
def test_unbound_variables(rule, unbound):
    (statement,) = sweethub.loads(rule).statements
    assert "".join(variable.name for variable in unbound_variables(statement)) == unbound


def test_strata_and_what_may_be_undefined():
    graph = DependencyGraph(sweethub.loads("b :- naf a. c :- naf b. u :- naf u. v :- u, c.").rules)
    assert {p.name.name: n for p, n in graph.strata.items()} == {
        "a": 0,
        "b": 1,
        "c": 2,
        "u": 0,
        "v": 2,
    }
    assert {p.name.name for p in graph.three_valued} == {"u", "v"}
