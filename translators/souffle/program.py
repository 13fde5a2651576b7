"""What is kept of a Soufflé program beside its rules, so that it can be written as it was."""

from dataclasses import dataclass, field
from functools import cached_property

from sweethub.model import Predicate, Statement
from sweethub.model.records import record
from sweethub.model.relation_files import Input, Output
from sweethub.model.tables import Table

from .declarations import Declarations, Type
from .qualifiers import predicate_of
from .syntax import Directive


@dataclass(eq=False)
class Program:
    """``text`` needs no other file. ``statements`` are the hub's rules and facts for it."""

    text: str
    declarations: Declarations
    statements: list[Statement] = field(default_factory=list)
    selective: set[Predicate] = field(default_factory=set)  # these keep only some of their rows
    directives: dict[Input | Output, Directive] = field(default_factory=dict)
    is_whole: bool = True  # whether the text still says what its statements do

    @cached_property
    def predicates(self) -> dict[str, Predicate]:
        return {name: predicate_of(r) for name, r in self.declarations.relations.items()}

    @cached_property
    def columns(self) -> dict[Predicate, tuple[Type, ...]]:
        return {p: self.declarations.columns[name] for name, p in self.predicates.items()}


@record()
class DeclaredRelation(Table):
    """Its columns have the names of its attributes."""

    is_only_names: bool = field(default=True, compare=False, repr=False)
    program: Program | None = field(default=None, compare=False, repr=False)
