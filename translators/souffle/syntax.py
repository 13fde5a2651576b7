"""The syntax tree of a Soufflé program. ``at`` is an offset in the preprocessed text.

Nodes are equal only to themselves, so that each can be given a type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeVar

from sweethub.model.records import record

from ..common.parsing import ParseError


class SemanticError(ParseError):
    """Soufflé would reject this, although it fits the grammar."""


class UnsupportedConstructError(ParseError):
    """Soufflé accepts this, but it has no single meaning that can be kept."""

    def __init__(self, offset: int, construct: str, message: str, remedy: str = "") -> None:
        super().__init__(offset, message, remedy)
        self.code = f"souffle-{construct}"


@record(slots=True, eq=False)
class Variable:
    name: str
    at: int

    @property
    def is_wildcard(self) -> bool:
        """Once clauses are normalised, each ``_`` has a number of its own, as in ``_#1``."""
        return self.name.partition("#")[0] == "_"


@record(slots=True, eq=False)
class Constant:
    """``kind`` is string, integer, unsigned, float or nil. An integer may be any kind of number."""

    kind: str
    value: str | int | float
    at: int


@record(slots=True, eq=False)
class Functor:
    """An operator or an intrinsic functor, or with a leading ``@`` one of the user's."""

    name: str
    args: tuple[Argument, ...]
    at: int


@record(slots=True, eq=False)
class Record:
    args: tuple[Argument, ...]
    at: int


@record(slots=True, eq=False)
class Branch:
    name: str
    args: tuple[Argument, ...]
    at: int


@record(slots=True, eq=False)
class Cast:
    type: str
    args: tuple[Argument, ...]  # just one
    at: int


@record(slots=True, eq=False)
class Aggregator:
    function: str
    args: tuple[Argument, ...]  # the target expression, which a count lacks
    body: tuple[Literal, ...]
    at: int


@record(slots=True, eq=False)
class Atom:
    name: str
    args: tuple[Argument, ...]
    at: int
    negated: bool = False


@record(slots=True, eq=False)
class Constraint:
    """A comparison, ``match`` or ``contains``. Only the last two can be ``negated``."""

    operator: str
    args: tuple[Argument, ...]
    at: int
    negated: bool = False


@record(slots=True, eq=False)
class Connective:
    """``operator`` is a comma or a semicolon. Without ``args``, these are true and false."""

    operator: str
    args: tuple[Literal, ...]
    at: int


Argument: TypeAlias = Variable | Constant | Functor | Record | Branch | Cast | Aggregator
Literal: TypeAlias = Atom | Constraint | Connective
Node: TypeAlias = Argument | Literal
AnyNode = TypeVar("AnyNode", bound=Node)


@record(slots=True, eq=False)
class Clause:
    """With ``dominating``, it is the subsumptive clause ``head <= dominating :- body``."""

    head: Atom
    body: tuple[Literal, ...]
    at: int
    dominating: Atom | None = None


@record(slots=True)
class Attribute:
    name: str
    type: str
    at: int


@record(slots=True)
class Relation:
    name: str
    attributes: tuple[Attribute, ...]
    at: int
    qualifiers: frozenset[str] = frozenset()
    choice_domains: tuple[tuple[str, ...], ...] = ()


@record(slots=True)
class TypeDeclaration:
    """A subset of its one ``member``, a union or alias of its members, a record, or a sum type."""

    name: str
    at: int
    members: tuple[str, ...] = ()
    is_subset: bool = False
    fields: tuple[Attribute, ...] | None = None
    branches: tuple[tuple[str, tuple[Attribute, ...]], ...] = ()


@record(slots=True)
class FunctorDeclaration:
    name: str
    parameters: tuple[str, ...]
    result: str
    at: int


@record(slots=True)
class Directive:
    """``kind`` is input, output, printsize or limitsize."""

    kind: str
    relation: str
    options: Mapping[str, str]
    at: int


@record(slots=True)
class ComponentType:
    name: str
    parameters: tuple[str, ...]
    at: int


@record(slots=True)
class Instantiation:
    name: str
    component: ComponentType


@dataclass(eq=False)
class Block:
    """What a program or a component holds."""

    types: list[TypeDeclaration] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    directives: list[Directive] = field(default_factory=list)
    functors: list[FunctorDeclaration] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    instantiations: list[Instantiation] = field(default_factory=list)
    overridden: list[str] = field(default_factory=list)
    pragmas: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class Component:
    type: ComponentType
    bases: tuple[ComponentType, ...]
    block: Block


OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def negation(literal: Literal) -> Literal:
    """The negation, pushed in as far as the atoms."""
    if isinstance(literal, Connective):
        dual = ";" if literal.operator == "," else ","
        return Connective(dual, tuple(map(negation, literal.args)), literal.at)
    if isinstance(literal, Constraint) and literal.operator in OPPOSITES:
        return replace(literal, operator=OPPOSITES[literal.operator])
    return replace(literal, negated=not literal.negated)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Variable | Constant):
        return ()
    return (*node.args, *node.body) if isinstance(node, Aggregator) else node.args


def walk(nodes: Iterable[Node], into_aggregators: bool = True) -> Iterator[Node]:
    """The nodes and all inside them, each before its parts."""
    for node in nodes:
        yield node
        if into_aggregators or not isinstance(node, Aggregator):
            yield from walk(children(node), into_aggregators)


def variables(nodes: Iterable[Node], into_aggregators: bool = True) -> list[Variable]:
    return [node for node in walk(nodes, into_aggregators) if isinstance(node, Variable)]


def variable_names(nodes: Iterable[Node], into_aggregators: bool = True) -> set[str]:
    return {variable.name for variable in variables(nodes, into_aggregators)}


def rewritten(node: AnyNode, change: Callable[[Node], Node], deep: bool = True) -> AnyNode:
    """The node rebuilt from its leaves up. ``change`` gives each part one of the same role.

    Unless it goes ``deep``, an aggregator counts as a leaf.
    """
    parts: dict[str, tuple[Node, ...]] = {}
    if isinstance(node, Aggregator):
        parts = {"args": node.args, "body": node.body} if deep else {}
    elif not isinstance(node, Variable | Constant):
        parts = {"args": children(node)}
    new = {key: tuple(rewritten(part, change, deep) for part in old) for key, old in parts.items()}
    return change(node if new == parts else replace(node, **new))  # type: ignore


def renamed(node: AnyNode, names: Mapping[str, str]) -> AnyNode:
    def change(part: Node) -> Node:
        if isinstance(part, Variable) and part.name in names:
            return Variable(names[part.name], part.at)
        return part

    return rewritten(node, change)


def clause_parts(clause: Clause) -> tuple[Literal, ...]:
    return (clause.head, *filter(None, [clause.dominating]), *clause.body)


def rewritten_clause(clause: Clause, change: Callable[[Node], Node]) -> Clause:
    return replace(
        clause,
        head=rewritten(clause.head, change),
        body=tuple(rewritten(literal, change) for literal in clause.body),
        dominating=clause.dominating and rewritten(clause.dominating, change),
    )
