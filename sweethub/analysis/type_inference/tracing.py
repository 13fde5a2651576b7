"""Tracing a class of values, such as NaN or tagged text, through rules and built-ins."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from sweethub.model import (
    Aggregate,
    Double,
    Expression,
    KnowledgeBase,
    Operation,
    Term,
    Var,
    datatypes,
)
from sweethub.model.builtins import arithmetic
from sweethub.model.records import record

from .fixpoint import ValueFlow
from .values import Kind, Values, results

ARITHMETIC = frozenset(
    "add subtract multiply divide negate plus abs min max power mod rem".split()
    + "addValues subtractValues toNumber".split()
)
_PICKS = ("first", "last", "itemAt", "minList", "maxList")  # they give what is inside a list
_A_DOUBLE, _A_DECIMAL = Double(1.5), Fraction(3, 2)
_MADE_BY: dict[str | Expression, Term] = {
    **{
        function.name: _A_DOUBLE
        for function in arithmetic.BUILTINS
        if 1 in function.arities and isinstance(function.apply(Fraction(1, 2)), Double)
    },
    **dict.fromkeys(("add", "subtract", "addValues", "subtractValues", "mod", "rem"), 0),
    "withLanguage": datatypes.literal("", language="en"),
    **dict.fromkeys((datatypes.DOUBLE, datatypes.FLOAT), _A_DOUBLE),
    datatypes.DECIMAL: _A_DECIMAL,
}


@record()
class ValueClass:
    """The values of these types that pass the test.

    ``kept_by`` names the functions whose result is in the class if their argument is. With
    ``as_item``, an item taken from a list is in the class if any part of the list is.
    """

    types: tuple[type, ...]
    test: Callable[[Any], object] = lambda _: True
    kept_by: frozenset[str] = frozenset()
    as_item: bool = True

    def holds(self, term: Term) -> bool:
        return type(term) in self.types and bool(self.test(term))


def made_by(operation: Operation) -> Iterator[Term]:
    """An example of what an operation may give, though none of its arguments is like that."""
    name = operation.function.name
    key = operation.args[1] if name in ("cast", "withDatatype") else name
    if key in _MADE_BY:
        yield _MADE_BY[key]


class Tracer(ValueFlow):
    """Type inference in which `Kind.MARKED` means that a value may be of one class."""

    def __init__(self, kb: KnowledgeBase, closed: bool, value_class: ValueClass) -> None:
        super().__init__(kb, closed, value_class.holds)
        self._value_class = value_class

    def of(self, expression: Expression, scope: Mapping[Var, Values]) -> Values:
        if not isinstance(expression, Operation):
            return super().of(expression, scope)
        name, args = expression.function.name, [self.of(arg, scope) for arg in expression.args]
        operands = args if name in ARITHMETIC else args[:1]
        kept = name in self._value_class.kept_by and any(a.may_be(Kind.MARKED) for a in operands)
        picks = name in _PICKS and self._value_class.as_item
        picked = picks and args[0].flattened().may_be(Kind.MARKED)
        made = any(map(self._value_class.holds, made_by(expression)))
        return _with_mark(results(expression.function, args), kept or picked or made)

    def of_aggregate(self, aggregate: Aggregate, scope: Mapping[Var, Values]) -> Values:
        items = self.of(aggregate.terms[0], self.scope(aggregate.body, scope))
        marked = aggregate.function != "count" and items.may_be(Kind.MARKED)
        return _with_mark(super().of_aggregate(aggregate, scope), marked)


def _with_mark(values: Values, marked: bool) -> Values:
    kinds = values.kinds | Kind.MARKED if marked else values.kinds & ~Kind.MARKED
    return values._replace(kinds=kinds)
