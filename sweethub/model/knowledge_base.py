"""A knowledge base: statements in the author's order, and the prefixes to write them with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from .feature_detection import features_used
from .features import Feature
from .statements import Facts, Rule, Statement

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class KnowledgeBase:
    statements: tuple[Statement, ...] = ()
    prefixes: tuple[tuple[str, str], ...] = field(default=(), compare=False)

    def of_kind(self, kind: type[Kind]) -> Iterator[Kind]:
        return (statement for statement in self.statements if isinstance(statement, kind))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(self.of_kind(Rule))

    @cached_property
    def facts(self) -> tuple[Facts, ...]:
        """The tables of ground facts. A predicate has several if sources or labels differ."""
        return tuple(self.of_kind(Facts))

    @cached_property
    def features(self) -> frozenset[Feature]:
        return features_used(self.statements)

    def with_statements(self, statements: Iterable[Statement]) -> KnowledgeBase:
        return replace(self, statements=tuple(statements))
