"""What ASP computes that other languages do not: its order of terms, and integer operators."""

from fractions import Fraction
from typing import Any

from sweethub.analysis.type_inference import values
from sweethub.analysis.type_inference.values import Kind, Values
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.builtins.definitions import function, integer
from sweethub.model.procedures import Function, Relation, arity
from sweethub.model.terms import Compound, Double, Iri, Symbol, Term, Typed

INFIMUM = Symbol("#inf")
SUPREMUM = Symbol("#sup")
TUPLE = Symbol("")  # the functor of (a,b), and by itself the empty tuple
MINUS = Symbol("-")  # the functor of -a and -f(x)


def _opposite(term: Term) -> Term | None:
    if isinstance(term, Compound) and term.functor is MINUS and len(term.args) == 1:
        return term.args[0]
    if isinstance(term, Symbol | Compound) and term not in (INFIMUM, SUPREMUM):
        return Compound(MINUS, (term,))
    return arithmetic.NEGATE.apply(term)


def _rank(term: Term) -> tuple[tuple[Any, ...], tuple[Term, ...]]:
    """What orders a term at its root, and the parts that break a tie."""
    signed = isinstance(term, Compound) and term.functor is MINUS and len(term.args) == 1
    if signed and isinstance(term, Compound) and isinstance(term.args[0], Symbol | Compound):
        rank, parts = _rank(term.args[0])
        return (rank[0], rank[1] + 1, *rank[2:]), parts
    if term is INFIMUM or term is SUPREMUM:
        return (0 if term is INFIMUM else 8, 0), ()
    match term:
        case int() | Fraction():
            return (1, term, 0), ()
        case Double(value) if value == value:  # NaN is not a number here either
            return (1, value, 1, value.hex()), ()
        case Symbol(name):
            return (2, 0, name), ()
        case str():
            return (3, term), ()
        case Compound(functor, ()):  # ASP has no f(), so it is written, and sorted, as _apply(f)
            return (4, 0, 1), (Symbol("_apply"), functor)
        case Compound(functor, args):
            return (4, 0, len(args)), (functor, *args)
        case Iri(text):
            return (5, text), ()
        case Typed(lexical, datatype, language):
            return (6, lexical, datatype.text, language), ()
    return (7,), ()


def _precedes(first: Term, second: Term) -> bool:
    """clingo's order: numbers, names, strings, function terms. Our other values come after."""
    pending = [(first, second)]
    while pending:
        a, b = pending.pop()
        if a != b:
            (a_rank, a_parts), (b_rank, b_parts) = _rank(a), _rank(b)
            if a_rank != b_rank:
                return a_rank < b_rank
            pending += zip(a_parts[::-1], b_parts[::-1], strict=True)
    return False


def _power(base: int, exponent: int) -> Term | None:
    if exponent < 0:
        return 0 if base else None
    return arithmetic.POWER.apply(base, exponent)


OPPOSITE = Function("aspMinus", arity(1), _opposite)
POWER = function("aspPower", _power, integer, integer)
BIT_AND, BIT_OR, BIT_XOR = arithmetic.BIT_AND, arithmetic.BIT_OR, arithmetic.BIT_XOR
BEFORE = Relation("aspLess", arity(2), _precedes)
BEFORE_OR_SAME = Relation("aspLessOrEqual", arity(2), lambda a, b: not _precedes(b, a))
AFTER = Relation("aspGreater", arity(2), lambda a, b: _precedes(b, a))
AFTER_OR_SAME = Relation("aspGreaterOrEqual", arity(2), lambda a, b: not _precedes(a, b))

# The relation for each operator of a guard.
RELATIONS = {
    "=": comparison.UNIFY,
    "!=": comparison.DIFFERENT,
    "<": BEFORE,
    "<=": BEFORE_OR_SAME,
    ">": AFTER,
    ">=": AFTER_OR_SAME,
}
# Each operator, and the one that holds when it does not.
COMPLEMENTS = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}

BUILTINS = (OPPOSITE, POWER, BEFORE, BEFORE_OR_SAME, AFTER, AFTER_OR_SAME)


def _opposites(operand: Values) -> Values:
    numbers = values.results(arithmetic.NEGATE, [operand])
    if not operand.may_be(Kind.NAME | Kind.COMPOUND):
        return numbers
    return numbers.join(Values(Kind.COMPOUND, inner=operand.flattened())).join(operand.inside())


# What type inference needs to know of these built-ins.
values.RESULTS[OPPOSITE] = _opposites
values.BOUNDS[POWER] = values.power_bounds
values.ORDERS.update({BEFORE: (0, 1), BEFORE_OR_SAME: (0, 0), AFTER: (1, 1), AFTER_OR_SAME: (1, 0)})
