"""The numbers by which the driver and the hub speak of predicates, rules and built-ins."""

from collections.abc import Hashable
from typing import Generic, TypeVar

from sweethub.model import Predicate, Rule
from sweethub.model.procedures import Function, Mode, Relation

from .coding import Codes

Item = TypeVar("Item", bound=Hashable)


class Numbering(Generic[Item]):
    def __init__(self) -> None:
        self.items: list[Item] = []
        self._numbers: dict[Item, int] = {}

    def __call__(self, item: Item) -> int:
        if item not in self._numbers:
            self._numbers[item] = len(self.items)
            self.items.append(item)
        return self._numbers[item]


class Catalogue:
    def __init__(self) -> None:
        self.codes = Codes()
        self.predicates = Numbering[Predicate]()
        self.functions = Numbering[Function]()
        self.relations = Numbering[Relation]()
        self.modes = Numbering[Mode]()
        self.rules: list[Rule] = []

    def site(self, rule: Rule) -> int:
        """A number for a rule. They count from 1, so that 0 can mean "before any rule"."""
        self.rules.append(rule)
        return len(self.rules)
