"""A knowledge base: statements in the author's order, their prefixes, and their tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import field, replace
from functools import cached_property
from operator import is_
from typing import TypeVar

from .feature_detection import beyond_datalog, features_used
from .features import Feature
from .origin import Source
from .outline import Layout
from .records import record
from .relation_files import Input, Output
from .statements import Facts, Rule, Statement
from .tables import Table, names_columns

Kind = TypeVar("Kind")
_Test = Callable[[Iterable[Statement]], bool]


@record()
class KnowledgeBase:
    statements: tuple[Statement, ...] = ()
    prefixes: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    tables: tuple[Table, ...] = field(default=(), compare=False, repr=False)
    # What a reader keeps of a program beside its rules: see `jobs.procedural`.
    procedural: object = field(default=None, compare=False, repr=False)
    comment: str = field(default="", compare=False, repr=False)  # to be written at the top
    layout: Layout = field(default_factory=Layout, compare=False, repr=False)  # only for a writer
    inputs: tuple[Input, ...] = field(default=(), compare=False, repr=False)
    outputs: tuple[Output, ...] = field(default=(), compare=False, repr=False)
    # Files that gave no statement, but whose comments may hold sentences for the others.
    commentaries: tuple[Source, ...] = field(default=(), compare=False, repr=False)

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
    def sources(self) -> tuple[Source, ...]:
        """Those of the statements, each once."""
        return tuple(dict.fromkeys([statement.origin.source for statement in self.statements]))

    @cached_property
    def beyond_datalog(self) -> tuple[Statement, ...]:
        """The statements but for the plainest rules, in which most checks can find nothing."""
        return beyond_datalog(self.statements)

    @cached_property
    def features(self) -> frozenset[Feature]:
        found = features_used(self.statements, self.beyond_datalog)
        tables = [table for table in self.tables if table.columns]
        if tables and Feature.SLOTS in found and names_columns(self.statements, tables):
            return found | {Feature.COLUMNS}
        return found

    def passes(self, test: _Test) -> bool:
        """The outcome of a test that goes through the statements in any order. It is run once."""
        if test not in self._outcomes:
            self._outcomes[test] = test(self.statements)
        return self._outcomes[test]

    @cached_property
    def _outcomes(self) -> dict[_Test, bool]:
        return {}

    def with_data_tables(self) -> KnowledgeBase:
        """Without the tables that only give names, for the checks of rules against data."""
        tables = tuple(table for table in self.tables if not table.is_only_names)
        return self if len(tables) == len(self.tables) else replace(self, tables=tables)

    def laid_out(self, statements: tuple[Statement, ...], layout: Layout) -> KnowledgeBase:
        """With the same statements in another arrangement, which has the same features."""
        kb = replace(self, statements=statements, layout=layout)
        vars(kb).update(features=self.features, _outcomes=self._outcomes)
        return kb

    def with_statements(self, statements: Iterable[Statement]) -> KnowledgeBase:
        """With the very same statements it is itself, and keeps what has been found out."""
        new = tuple(statements)
        is_same = len(new) == len(self.statements) and all(map(is_, new, self.statements))
        return self if is_same else replace(self, statements=new)
