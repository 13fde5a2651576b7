from typing import NamedTuple

from sweethub.translators.common.stencils import Stencil


class Pair(NamedTuple):
    left: object
    right: object


def stencil(tree):
    def take_apart(part):
        return (Pair, part) if isinstance(part, Pair) else None

    return Stencil(tree, 2, {"x": 0, "y": 1}.get, take_apart)


def test_each_hole_gets_its_value_wherever_it_stands():
    made = stencil(Pair(("x",), Pair("y", ("k", "x", ())))).fill([1, 2])
    assert made == Pair((1,), Pair(2, ("k", 1, ())))
    assert type(made.right) is Pair


def test_a_branch_without_a_hole_is_shared():
    fixed = Pair("a", ("b",))
    assert stencil(Pair(fixed, "x")).fill([1, 2]).left is fixed


def test_a_tree_that_is_one_hole_or_has_none():
    assert stencil("y").fill([1, 2]) == 2
    assert stencil(Pair("a", "b")).fill([1, 2]) == Pair("a", "b")
