"""What a rule itself tells of its variables, for when it comes without its data."""

from sweethub.analysis.type_inference.tracing import ARITHMETIC
from sweethub.model import Body, Builtin, Compound, Expression, Operation, Term, Var
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.datatypes import is_temporal
from sweethub.model.traversal import subterms

from .differences import ORDERS
from .expression_types import applications
from .value_classes import EDITS

_COMPARISONS = frozenset({*ORDERS.split(), "sameValue", "otherValue"})
_ON_NUMBERS = ARITHMETIC | {"floor", "ceiling", "round", "div", "quotient"}
_ON_TEXT = EDITS | {"stringLength", "contains", "startsWith", "endsWith", "matches"}


def numeric_variables(body: Body) -> set[Var]:
    """Those that the body computes with, or compares with a number."""
    found = _used_by(body, _ON_NUMBERS)
    for part in body:
        is_comparison = isinstance(part, Builtin) and part.relation.name in _COMPARISONS
        if isinstance(part, Builtin) and is_comparison and any(map(_is_number, part.args)):
            found.update(arg for arg in part.args if isinstance(arg, Var))
    return found


def literal_variables(body: Body) -> set[Var]:
    """Those that must be literals for the body to hold."""
    return _used_by(body, _ON_NUMBERS | _ON_TEXT | _COMPARISONS)


def calendar_functors(body: Body) -> set[Term]:
    """Which of dates, times and durations the body's built-ins are given as constants."""
    args = (arg for part in applications(body) for arg in part.args)
    constants = subterms(arg for arg in args if not isinstance(arg, Operation))
    return {term.functor for term in constants if isinstance(term, Compound) and is_temporal(term)}


def _is_number(expression: Expression) -> bool:
    if isinstance(expression, Operation):
        return expression.function.name in _ON_NUMBERS
    return number(expression) is not None


def _used_by(body: Body, names: frozenset[str]) -> set[Var]:
    """The arguments and results of these built-ins, where they must hold."""
    found: list[Expression] = []
    for part in applications(tuple(part for part in body if isinstance(part, Builtin))):
        if isinstance(part, Operation):
            found += part.args if part.function.name in names else ()
        elif part.relation.name in names or (part.relation is UNIFY and _computes(part, names)):
            found += part.args
    return {arg for arg in found if isinstance(arg, Var)}


def _computes(builtin: Builtin, names: frozenset[str]) -> bool:
    return any(isinstance(arg, Operation) and arg.function.name in names for arg in builtin.args)
