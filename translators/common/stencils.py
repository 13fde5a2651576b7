"""Building many trees that differ from a first one only in some of their leaves."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, Generic, TypeVar

Tree = TypeVar("Tree")
# A branch as its constructor and the arguments of that. None for a leaf.
TakeApart = Callable[[Any], tuple[Callable[..., object], Sequence[object]] | None]


class Stencil(Generic[Tree]):
    """A tree with holes. The branches without a hole are shared by all that are made from it.

    ``hole_at`` gives the number of the hole that a part is, below ``count``, or None. A tuple is
    always a branch, and ``take_apart`` is asked about all else.
    """

    def __init__(
        self, tree: Tree, count: int, hole_at: Callable[[Any], int | None], take_apart: TakeApart
    ) -> None:
        self._hole_at, self._take_apart = hole_at, take_apart
        # The parts are kept in a list: the holes' values, a place for each branch, and from the
        # end backwards what never changes. Each step builds a branch from earlier parts.
        self._count = count
        self._fixed: list[object] = []
        self._steps: list[tuple[int, Callable[..., object] | None, itemgetter[Any]]] = []
        root = self._place_of(tree)
        self._root = self._keep(tree) if root is None else root
        self._rest = (*[None] * len(self._steps), *reversed(self._fixed))

    def fill(self, values: Sequence[object]) -> Tree:
        parts: list[Any] = [*values, *self._rest]
        for place, build, pick in self._steps:
            parts[place] = build(*pick(parts)) if build else tuple(pick(parts))
        tree: Tree = parts[self._root]
        return tree

    def _place_of(self, part: object) -> int | None:
        """None if there is no hole in it."""
        if (hole := self._hole_at(part)) is not None:
            return hole
        branch = (None, part) if type(part) is tuple else self._take_apart(part)
        if branch is None:
            return None
        build, arguments = branch
        found = [self._place_of(argument) for argument in arguments]
        if found.count(None) == len(found):
            return None
        places = [
            self._keep(argument) if place is None else place
            for argument, place in zip(arguments, found, strict=True)
        ]
        place = self._count + len(self._steps)
        self._steps.append((place, build, _picker(places)))
        return place

    def _keep(self, part: object) -> int:
        self._fixed.append(part)
        return -len(self._fixed)


def _picker(places: list[int]) -> "itemgetter[Any]":
    """It gives a sequence even for one place, which is then that of a hole or a branch."""
    return itemgetter(*places) if places[1:] else itemgetter(slice(places[0], places[0] + 1))
