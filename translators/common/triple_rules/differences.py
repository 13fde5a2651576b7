"""Warning where a value can reach a built-in that an engine computes otherwise.

Each language has one table of `Difference`, which serves its reader and its writer alike.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sweethub.analysis.flow import Scope
from sweethub.analysis.values import NOTHING, Kind, Values
from sweethub.jobs.context import Context
from sweethub.model import Atom, Body, Builtin, Expression, Formula, Iri, Operation, Statement, Var
from sweethub.model.terms import is_ground
from sweethub.model.traversal import body_of
from sweethub.model.vocabulary import VALUE

from . import traits
from .kinds import KindFlow, applications, full_scope
from .traits import Trait

ORDERS = "less lessOrEqual greater greaterOrEqual"
EQUALITIES = "sameValue otherValue equalValue unequalValue"


def _shown_type(literal: Formula) -> tuple[Expression, type] | None:
    """What a literal tells of one of its terms, whatever the data is."""
    match literal:
        case Atom(name, (_, Var() as verb, _)) if name is VALUE:
            return verb, Iri
        case Builtin(relation, (Var() as name,)) if relation.name == "isIri":
            return name, Iri
        case Builtin(relation, (_, Var() as text)) if relation.name == "iriString":
            return text, str
    return None


class _Reach:
    """Which traits the data can bring to the expressions of one body."""

    def __init__(self, body: Body, flow: KindFlow) -> None:
        self.body, self.flow = body, flow
        self._scopes: dict[Trait, Scope] = {}
        self._types = dict(filter(None, map(_shown_type, body)))

    def values(self, expression: Expression, trait: Trait) -> Values:
        if not self.flow.has(trait):  # where the tracing is lost, it would mark all values
            return NOTHING
        if expression in self._types and self._types[expression] not in trait.types:
            return NOTHING
        tracer = self.flow.tracer(trait)
        if trait not in self._scopes:
            self._scopes[trait] = full_scope(tracer, self.body)
        return tracer.of(expression, self._scopes[trait])


@dataclass(frozen=True)
class Use:
    """The arguments of one built-in."""

    args: tuple[Expression, ...]
    reach: _Reach

    def may_have(self, expression: Expression, trait: Trait) -> bool:
        if not isinstance(expression, Operation) and is_ground(expression):
            return trait.holds(expression)
        return self.reach.values(expression, trait).may_be(Kind.MARKED)

    def may_hold(self, items: Expression, trait: Trait) -> bool:
        """Whether a list may have an item with this trait."""
        return self.reach.values(items, trait).inside().may_be(Kind.MARKED)


Condition = Callable[[Use], bool]


class Difference(NamedTuple):
    code: str
    builtins: str  # their names, between spaces
    arises: Condition
    message: str


def warn_of_differences(
    table: Sequence[Difference], statements: Iterable[Statement], flow: KindFlow, context: Context
) -> None:
    by_builtin: dict[str, list[Difference]] = {}
    for difference in table:
        for name in difference.builtins.split():
            by_builtin.setdefault(name, []).append(difference)
    for statement in statements:
        context.check_time()
        for difference in _arising(by_builtin, body_of(statement), flow):
            context.warn(difference.code, difference.message, statement.origin)


def _arising(
    by_builtin: dict[str, list[Difference]], body: Body, flow: KindFlow
) -> Iterator[Difference]:
    reach = _Reach(body, flow)
    for part in applications(body):
        name = part.function.name if isinstance(part, Operation) else part.relation.name
        use = Use(part.args, reach)
        yield from (found for found in by_builtin.get(name, ()) if found.arises(use))


def anywhere(*wanted: Trait) -> Condition:
    return lambda use: any(use.may_have(arg, trait) for arg in use.args for trait in wanted)


def at(place: int, *wanted: Trait) -> Condition:
    return lambda use: (
        place < len(use.args) and any(use.may_have(use.args[place], trait) for trait in wanted)
    )


def both(first: Condition, second: Condition) -> Condition:
    return lambda use: first(use) and second(use)


def either(*conditions: Condition) -> Condition:
    return lambda use: any(condition(use) for condition in conditions)


def pair(one: Trait, other: Trait) -> Condition:
    """The two arguments have these traits, in either order."""
    return either(both(at(0, one), at(1, other)), both(at(1, one), at(0, other)))


def alike(*wanted: Trait) -> Condition:
    """The two arguments have the same one of these traits."""
    return either(*(both(at(0, trait), at(1, trait)) for trait in wanted))


def respelled(use: Use) -> bool:
    """Whether an argument may be a number whose text here is not the one that its file has."""
    return anywhere(traits.DOUBLE)(use) or (
        anywhere(traits.EXACT)(use) and anywhere(use.reach.flow.spelled.padded)(use)
    )


def retyped(use: Use) -> bool:
    """Whether the first argument may be a number whose datatype is not the one in its file."""
    return at(0, traits.NUMBER)(use) and at(0, use.reach.flow.spelled.retyped)(use)


def double_by_zero(use: Use) -> bool:
    if not both(anywhere(traits.DOUBLE), at(1, traits.ZERO))(use):
        return False
    return not any(
        isinstance(part, Builtin)
        and part.relation.name in ("less", "greater", "otherValue", "unequalValue")
        and set(part.args) == {use.args[1], 0}
        for part in use.reach.body
    )


def no_pattern(code: str, builtins: str) -> Difference:
    message = "this pattern may be no regular expression of XPath, and then has no result here"
    return Difference(code, builtins, at(1, traits.NOT_A_PATTERN), message)
