"""The tables that a request may bring, as far as the rules tell."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import (
    Iri,
    KnowledgeBase,
    Mutex,
    Origin,
    Predicate,
    Query,
    Row,
    Source,
    Symbol,
    Term,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.records import record
from sweethub.model.slots import is_slot
from sweethub.model.tables import ROW, Column, Table, columns_asked, named_atoms
from sweethub.model.traversal import atoms, conditions_of
from sweethub.model.vocabulary import OVERRIDES, is_helper, is_reserved
from sweethub.passes.columns import by_position


@record(eq=False)
class Input:
    """A name that a request may give rows for. Its ``layout`` has columns if they have names."""

    layout: Table
    arities: tuple[int, ...]
    needed: frozenset[int]  # the columns of the layout that a record must have
    is_by_name_only: bool  # the order of the layout's columns is ours, and unknown to the caller
    stated: Sequence[Sequence[Row]]  # the rows that it has already, and that a request adds to
    source: Source

    @property
    def name(self) -> Symbol | Iri:
        return self.layout.name

    @property
    def text(self) -> str:
        return self.name.name if isinstance(self.name, Symbol) else self.name.text

    @property
    def local_name(self) -> str:
        """The last part of an IRI."""
        is_iri = isinstance(self.name, Iri)
        return self.text.replace("#", "/").rpartition("/")[2] if is_iri else self.text

    @property
    def is_nested(self) -> bool:
        return any((c.header or c.name).startswith("parent.") for c in self.layout.columns)

    @cached_property
    def key(self) -> list[int]:
        return [place for place, column in enumerate(self.layout.columns) if column.key]

    @cached_property
    def stated_keys(self) -> set[Row]:
        return {tuple([row[i] for i in self.key]) for rows in self.stated for row in rows}


class Schema:
    """``kb`` has a table for each predicate whose columns the rules name."""

    def __init__(self, kb: KnowledgeBase, goals: Iterable[Query], context: Context) -> None:
        asking = kb.with_statements((*kb.statements, *goals))
        self._defined = defined_predicates(kb.statements)
        self._asked = columns_asked(asking.statements)
        self._by_position = {
            atom.name
            for statement in asking.statements
            for atom in atoms(conditions_of(statement))
            if not any(map(is_slot, atom.args))
        }
        implied = {table.name: table for table in self._implied_tables(asking, context)}
        self.kb = replace(kb, tables=(*kb.tables, *implied.values()))
        placed = by_position(replace(asking, tables=self.kb.tables), context)
        self._layouts = {
            table.name: table for table in reversed(self.kb.tables) if any(table.names)
        }
        self._implied = implied.keys()
        self.readers: dict[Predicate, Origin] = {}
        for predicate, origin in _readers(placed):
            self.readers.setdefault(predicate, origin)
        arities: dict[Term, set[int]] = {}
        tables = (table.predicate for table in self._layouts.values())
        opposers = (atom.predicate for mutex in placed.of_kind(Mutex) for atom in mutex.opposers)
        for predicate in (
            *self.readers,
            *defined_predicates(placed.statements),
            *tables,
            *opposers,
        ):
            if _can_be_given(predicate._replace(neg=False)):
                arities.setdefault(predicate.name, set()).add(predicate.arity)
        self.inputs: dict[Term, Input] = {
            name: self._input(name, found)
            for name, found in arities.items()
            if isinstance(name, Symbol | Iri)
        }
        filled = {predicate.name for predicate in self._defined if not predicate.neg}
        filled.update(table.name for table in kb.tables if table.sources)
        filled.difference_update(table.name for table in kb.tables if table.awaits_file)
        self.unfilled = [
            predicate
            for predicate in self.readers
            if _can_be_given(predicate) and predicate.name not in {*filled, OVERRIDES}
        ]

    def has_no_layout(self, name: Term) -> bool:
        """Whether rules name its arguments, although it is no table."""
        return name in self._asked and name not in self._layouts

    def _implied_tables(self, kb: KnowledgeBase, context: Context) -> Iterator[Table]:
        taken = {predicate.name for predicate in self._defined}
        taken.update(table.name for table in kb.tables if table.columns)
        for statement in kb.statements:
            for name in (atom.name for atom in named_atoms(statement)):
                if name in taken or not isinstance(name, Symbol | Iri) or is_reserved(name):
                    continue
                taken.add(name)
                if name in self._by_position:
                    message = f"the columns of {name} are taken both by name and by position"
                    remedy = "name them everywhere, or fix their order by declaring the table"
                    context.error("mixed-columns", message, statement.origin, remedy)
                columns = tuple(map(Column, sorted(self._asked[name])))
                yield Table(name, columns, origin=statement.origin)
        context.end_step()

    def _input(self, name: Symbol | Iri, arities: set[int]) -> Input:
        layout = self._layouts.get(name, Table(name))
        needed = set(range(len(layout.columns)))
        if not layout.is_declared and name not in self._by_position:
            needed = {i for asked in self._asked.get(name, ()) for i in layout.find(asked)}
        if name in self._implied:
            needed.difference_update(i for i, column in enumerate(layout.names) if column == ROW)
        stated = [
            facts.rows
            for facts in self.kb.facts
            if facts.predicate == layout.predicate and facts.origin.source not in layout.from_file
        ]
        if layout.columns:
            arities = {len(layout.columns)}
        is_implied, source = name in self._implied, Source(f"<table {name}>")
        return Input(layout, tuple(sorted(arities)), frozenset(needed), is_implied, stated, source)


def value_input(predicate: Predicate, variable: str) -> Input:
    """The value for a variable of the goal is a table of one cell."""
    source = Source(f"<value of ?{variable}>")
    return Input(nameless_table(predicate), (1,), frozenset(), False, (), source)


def nameless_table(predicate: Predicate) -> Table:
    assert isinstance(predicate.name, Symbol | Iri)
    return Table(predicate.name, (Column(""),) * predicate.arity)


def _readers(kb: KnowledgeBase) -> Iterator[tuple[Predicate, Origin]]:
    for statement in kb.statements:
        for atom in atoms(conditions_of(statement)):
            if builtin_for(atom) is None:
                yield atom.predicate, statement.origin


def _can_be_given(predicate: Predicate) -> bool:
    name = predicate.name
    is_ours = is_helper(name) or (is_reserved(name) and name is not OVERRIDES)
    return isinstance(name, Symbol | Iri) and not predicate.neg and not is_ours
