"""The names to which SUO-KIF, the language of the ontology SUMO, gives a fixed meaning."""

import re

from sweethub.model import Atom, Builtin, Compound, Expression, Formula, Iri, Operation, Symbol
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.formulas import disjoin
from sweethub.model.traversal import variables

from .dialects import KIF

EQUATION = ("equal", 3)  # the first word of its form, and the length of that

_ONLY_PLAIN_KIF = re.compile(r"^[^;\n]*\(<?=\s", re.MULTILINE)
_FUNCTIONS = {
    ("AdditionFn", 2): arithmetic.ADD,
    ("SubtractionFn", 2): arithmetic.SUBTRACT,
    ("MultiplicationFn", 2): arithmetic.MULTIPLY,
    ("DivisionFn", 2): arithmetic.DIVIDE,
    ("ExponentiationFn", 2): arithmetic.POWER,
    ("MaxFn", 2): arithmetic.MAX,
    ("MinFn", 2): arithmetic.MIN,
    ("AbsoluteValueFn", 1): arithmetic.ABS,
    ("CeilingFn", 1): arithmetic.CEILING,
    ("FloorFn", 1): arithmetic.FLOOR,
    ("SignumFn", 1): arithmetic.SIGN,
}
_ORDERS = {
    Atom(Symbol(name), (0, 0)).predicate: relation
    for name, relation in {
        "lessThan": comparison.LESS,
        "lessThanOrEqualTo": comparison.LESS_OR_EQUAL,
        "greaterThan": comparison.GREATER,
        "greaterThanOrEqualTo": comparison.GREATER_OR_EQUAL,
    }.items()
}


def may_be_suo_kif(text: str) -> bool:
    """It has neither ``=`` nor ``<=``. In what we wrote ourselves, its names are the user's."""
    return not text.startswith(KIF.header) and not _ONLY_PLAIN_KIF.search(text)


def is_arithmetic(name: str, count: int) -> bool:
    return (name, count) in _FUNCTIONS


def computation(name: str, operands: list[Expression]) -> Operation | None:
    """SUMO also adds quantities, such as ``(MeasureFn 5 Meter)``. Such a sum stays a term."""
    if not all(map(_may_be_a_number, operands)):
        return None
    return Operation(_FUNCTIONS[name, len(operands)], tuple(operands))


def comparing_numbers(conditions: list[Formula]) -> list[Formula]:
    """Each comparison also holds by arithmetic, if the other conditions give it its values.

    It stays a relation as well, since SUMO concludes it, and of other things than numbers.
    """
    known = set(variables(part for part in conditions if _as_test(part) is None))
    return [
        disjoin([part, test])
        if (test := _as_test(part)) and known.issuperset(variables([test]))
        else part
        for part in conditions
    ]


def _as_test(formula: Formula) -> Builtin | None:
    if not isinstance(formula, Atom) or formula.predicate not in _ORDERS:
        return None
    are_numbers = all(map(_may_be_a_number, formula.args))
    return Builtin(_ORDERS[formula.predicate], formula.args) if are_numbers else None


def _may_be_a_number(expression: Expression) -> bool:
    return not isinstance(expression, Symbol | Iri | Compound | str)
