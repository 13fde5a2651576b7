"""How ASP spells the built-ins that it has. They mean the same there on integers of 32 bits."""

from typing import NamedTuple

from sweethub.model.builtins import arithmetic, comparison


class Operator(NamedTuple):
    template: str
    precedence: int


ATOMIC = 9

OPERATORS = {
    arithmetic.BIT_XOR: Operator("{}^{}", 1),
    arithmetic.BIT_OR: Operator("{}?{}", 2),
    arithmetic.BIT_AND: Operator("{}&{}", 3),
    arithmetic.ADD: Operator("{}+{}", 4),
    arithmetic.SUBTRACT: Operator("{}-{}", 4),
    arithmetic.MULTIPLY: Operator("{}*{}", 5),
    arithmetic.QUOTIENT: Operator("{}/{}", 5),
    arithmetic.REMAINDER: Operator("{}\\{}", 5),
    arithmetic.NEGATE: Operator("-{}", 7),
    arithmetic.BIT_NOT: Operator("~{}", 7),
    arithmetic.PLUS: Operator("{}", 8),
    arithmetic.ABS: Operator("|{}|", ATOMIC),
}
# These have no value when their second operand is zero.
PARTIAL_OPERATORS = frozenset(
    {arithmetic.QUOTIENT, arithmetic.REMAINDER, arithmetic.FLOOR_DIVIDE, arithmetic.MODULO}
)
COMPARISONS = {
    comparison.UNIFY: "=",
    comparison.DIFFERENT: "!=",
    comparison.LESS: "<",
    comparison.LESS_OR_EQUAL: "<=",
    comparison.GREATER: ">",
    comparison.GREATER_OR_EQUAL: ">=",
    comparison.SAME_VALUE: "=",
    comparison.OTHER_VALUE: "!=",
    comparison.EQUAL_VALUE: "=",
    comparison.UNEQUAL_VALUE: "!=",
}
# What ASP gives where we give no value.
VALUE_OF_NOTHING = {"min": "#sup", "max": "#inf"}
