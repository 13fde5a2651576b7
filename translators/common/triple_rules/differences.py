"""Warning where a value can reach a built-in that an engine computes otherwise.

Each language has one table of `Difference`, which serves its reader and its writer alike.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from sweethub.analysis.type_inference.fixpoint import Scope
from sweethub.analysis.type_inference.tracing import ValueClass
from sweethub.analysis.type_inference.values import NOTHING, Kind, Values
from sweethub.jobs.context import Context
from sweethub.model import Atom, Body, Builtin, Expression, Formula, Iri, Operation, Statement, Var
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import body_of
from sweethub.model.vocabulary import VALUE

from . import value_classes
from .expression_types import ExpressionTypes, applications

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
    """Which classes of value the data can bring to the expressions of one body."""

    def __init__(self, body: Body, flow: ExpressionTypes) -> None:
        self.body, self.flow = body, flow
        self._scopes: dict[ValueClass, Scope] = {}
        self._types = dict(filter(None, map(_shown_type, body)))

    def values(self, expression: Expression, value_class: ValueClass) -> Values:
        if not self.flow.has(value_class):  # an unknown value would count as marked
            return NOTHING
        if expression in self._types and self._types[expression] not in value_class.types:
            return NOTHING
        tracer = self.flow.tracer(value_class)
        if value_class not in self._scopes:
            self._scopes[value_class] = tracer.full_scope(self.body)
        return tracer.of(expression, self._scopes[value_class])


@record()
class Use:
    """The arguments of one built-in."""

    args: tuple[Expression, ...]
    reach: _Reach

    def may_have(self, expression: Expression, value_class: ValueClass) -> bool:
        if not isinstance(expression, Operation) and is_ground(expression):
            return value_class.holds(expression)
        return self.reach.values(expression, value_class).may_be(Kind.MARKED)

    def may_hold(self, items: Expression, value_class: ValueClass) -> bool:
        """Whether a list may have an item of this class."""
        return self.reach.values(items, value_class).inside().may_be(Kind.MARKED)


Condition = Callable[[Use], bool]


class Difference(NamedTuple):
    code: str
    builtins: str  # their names, between spaces
    arises: Condition
    message: str


def warn_of_differences(
    table: Sequence[Difference],
    statements: Iterable[Statement],
    flow: ExpressionTypes,
    context: Context,
) -> None:
    by_builtin: dict[str, list[Difference]] = {}
    for difference in table:
        for name in difference.builtins.split():
            by_builtin.setdefault(name, []).append(difference)
    for statement in statements:
        context.check_time()
        for difference in _arising(by_builtin, body_of(statement), flow):
            context.warn(difference.code, difference.message, statement.origin)


def holds_for(
    condition: Condition, operation: Operation, body: Body, flow: ExpressionTypes
) -> bool:
    return condition(Use(operation.args, _Reach(body, flow)))


def _arising(
    by_builtin: dict[str, list[Difference]], body: Body, flow: ExpressionTypes
) -> Iterator[Difference]:
    reach = _Reach(body, flow)
    for part in applications(body):
        name = part.function.name if isinstance(part, Operation) else part.relation.name
        use = Use(part.args, reach)
        yield from (found for found in by_builtin.get(name, ()) if found.arises(use))


def anywhere(*wanted: ValueClass) -> Condition:
    return lambda use: any(
        use.may_have(arg, value_class) for arg in use.args for value_class in wanted
    )


def at(place: int, *wanted: ValueClass) -> Condition:
    return lambda use: (
        place < len(use.args)
        and any(use.may_have(use.args[place], value_class) for value_class in wanted)
    )


def both(first: Condition, second: Condition) -> Condition:
    return lambda use: first(use) and second(use)


def either(*conditions: Condition) -> Condition:
    return lambda use: any(condition(use) for condition in conditions)


def pair(one: ValueClass, other: ValueClass) -> Condition:
    """The two arguments are of these classes, in either order."""
    return either(both(at(0, one), at(1, other)), both(at(1, one), at(0, other)))


def alike(*wanted: ValueClass) -> Condition:
    """The two arguments are both of the same one of these classes."""
    return either(*(both(at(0, value_class), at(1, value_class)) for value_class in wanted))


def respelled(use: Use) -> bool:
    """Whether an argument may be a number whose text here is not the one that its file has."""
    return anywhere(value_classes.DOUBLE)(use) or (
        anywhere(value_classes.EXACT)(use) and anywhere(use.reach.flow.spelled.padded)(use)
    )


def retyped(use: Use) -> bool:
    """Whether the first argument may be a number whose datatype is not the one in its file."""
    return at(0, value_classes.NUMBER)(use) and at(0, use.reach.flow.spelled.retyped)(use)


def double_by_zero(use: Use) -> bool:
    if not both(anywhere(value_classes.DOUBLE), at(1, value_classes.ZERO))(use):
        return False
    return not any(
        isinstance(part, Builtin)
        and part.relation.name in ("less", "greater", "otherValue", "unequalValue")
        and set(part.args) == {use.args[1], 0}
        for part in use.reach.body
    )


def no_pattern(code: str, builtins: str) -> Difference:
    message = "this pattern may be no regular expression of XPath, and then has no result here"
    return Difference(code, builtins, at(1, value_classes.NOT_A_PATTERN), message)
