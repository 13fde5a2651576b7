"""The parts of a query."""

from __future__ import annotations

from collections import Counter
from dataclasses import field
from typing import NamedTuple, Protocol, TypeAlias

from sweethub.model import Formula, Iri, Origin, Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.records import record
from sweethub.model.solution_modifiers import SortKey, Summary
from sweethub.model.vocabulary import RESERVED

# An atom that is no triple is a node with the properties ATOM_OF, ARGUMENT + "1", and so on.
ATOM_OF = Iri(RESERVED + "atomOf")
ARGUMENT = RESERVED + "arg"


@record()
class Path:
    """``operator`` is one of ``/ | ^ ! ? * +``. The parts of ``!`` are plain properties."""

    operator: str
    parts: tuple[Path | Term, ...]


class Pattern(NamedTuple):
    subject: Term
    path: Path | Term
    value: Term


class Definition(Protocol):
    """What an extension function computes."""

    def is_optional(self, place: int) -> bool:
        """Whether the argument at this place may have no value."""

    def gives(self, args: list[Var | None], result: Var, fresh: FreshVariables) -> Formula:
        """The condition that binds the result. None stands for an argument with no value."""


@record()
class Call:
    """An operator, a function in upper case, or a function that an IRI names."""

    name: str | Iri
    args: tuple[Expr, ...]
    origin: Origin | None = field(default=None, compare=False, repr=False)
    definition: Definition | None = field(default=None, compare=False, repr=False)


@record()
class NewValue:
    """UUID, STRUUID or BNODE: the functor of a skolem term, and the label that BNODE is given."""

    function: str
    functor: Iri
    label: tuple[Expr, ...]


@record()
class Exists:
    group: Group


@record()
class Union:
    groups: tuple[Group, ...]


@record()
class Optional:
    group: Group
    mentions: Counter[Var]


@record()
class Minus:
    group: Group


@record()
class Bind:
    expression: Expr
    variable: Var


@record()
class Values:
    rows: tuple[dict[Var, Term], ...]


class Aggregate(NamedTuple):
    function: str  # in lower case
    value: Var | None  # None for COUNT(*)
    distinct: bool
    result: Var


@record()
class Select:
    """A subquery. ``then`` holds what follows its grouping: its expressions, and HAVING."""

    shown: tuple[Var, ...] | None  # None for *
    distinct: bool
    where: Group
    keys: tuple[Var, ...]
    aggregates: tuple[Aggregate, ...]
    then: Group


Expr: TypeAlias = Term | Call | NewValue | Exists
Element: TypeAlias = list[Pattern] | Union | Optional | Minus | Bind | Values | Select


@record()
class Group:
    elements: tuple[Element, ...] = ()
    filters: tuple[Expr, ...] = ()


@record()
class Construct:
    """``blanks`` are the template's blank nodes; ``mentions`` counts the variables of ``where``."""

    template: list[Pattern]
    blanks: list[Var]
    where: Group
    mentions: Counter[Var]
    makes_values: bool = field(default=False, repr=False)  # whether it has a `NewValue`


@record()
class Selection:
    """A SELECT, or an ASK, which shows nothing.

    ``before`` binds the expressions that are grouped by or aggregated. ``then`` binds those that
    are shown or ordered by, and has the conditions of HAVING.
    """

    shown: tuple[Var, ...] | None  # None for *
    distinct: bool
    where: Group
    blanks: tuple[Var, ...]
    before: Group
    keys: tuple[Var, ...] = ()
    summaries: tuple[Summary, ...] = ()
    then: Group = Group()
    order: tuple[SortKey, ...] = ()
    offset: int = 0
    limit: int | None = None
