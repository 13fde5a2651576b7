"""Calls of Prolog's own predicates, other than control, as the hub's built-ins."""

import math
from collections.abc import Sequence, Set
from fractions import Fraction

from sweethub.model import Builtin, Compound, Double, Expression, Formula, Operation, Row, Term, Var
from sweethub.model.builtins import assignment, find_function, find_relation
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.safety import usable_mode
from sweethub.model.terms import NIL, is_ground, is_list_cell, split_list
from sweethub.model.traversal import term_variables

from .. import library
from ..names import EXACT_COMPARISON, EXACT_IS, SUPPORT, VARIADIC, term_of
from ..predicates import Indicator
from ..text import text_of
from .program import InvalidError, RefusalError, arguments, indicator_of

_CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf, "infinite": math.inf, "nan": math.nan}

# Terms that are seldom anything but arithmetic, unlike floor(2) or round(1).
ONLY_FUNCTIONS = frozenset(
    {("abs", 1), ("sqrt", 1), *((name, 2) for name in ("min", "max", "mod", "rem", "**"))}
)

_CHANGING = ("random", "random_float", "cputime", "realtime")
_ON_PARTIAL_TERMS = frozenset(
    {"identical", "different", "member", "listAppend", "selected", "itemFrom0", "itemFrom1"}
)


def builtin_call(goal: Term, indicator: Indicator) -> Builtin | None:
    """The built-in that a goal calls, or None if the hub has none for it."""
    name, count = indicator
    args = arguments(goal)
    if indicator == (EXACT_COMPARISON, 1):
        sign, sides = indicator_of(args[0]) or ("", 0)
        return builtin_call(args[0], (sign, sides)) if sign in library.COMPARISONS else None
    if indicator in (("is", 2), (EXACT_IS, 2)):
        return assignment(term_of(args[0]), expression(args[1]))
    if count == 2 and name in library.COMPARISONS:
        return relation_call(library.COMPARISONS[name], [expression(arg) for arg in args])
    terms = tuple(map(term_of, args))
    if indicator == ("=", 2):
        return Builtin(UNIFY, terms)
    if count == 2 and name in library.ORDERINGS:
        relation, swapped = library.ORDERINGS[name]
        return relation_call(relation, terms[::-1] if swapped else terms)
    if count == 1 and name in library.TYPE_TESTS:
        return relation_call(library.TYPE_TESTS[name], terms)
    if indicator in library.RELATIONS:
        endless = name == "between" and indicator_of(args[1]) in (("inf", 0), ("infinite", 0))
        return None if endless else relation_call(library.RELATIONS[indicator], terms)
    if indicator in library.FUNCTIONS:
        return _function_call(library.FUNCTIONS[indicator], terms)
    return _support_call(name.removeprefix(SUPPORT), terms) if name.startswith(SUPPORT) else None


def relation_call(name: str, args: Sequence[Expression]) -> Builtin | None:
    relation = find_relation(name, len(args))
    return Builtin(relation, tuple(args)) if relation else None


def _function_call(names: Sequence[str], terms: Row) -> Builtin | None:
    args: tuple[Expression, ...] = terms[:-1]
    for name in names:
        if (function := find_function(name, len(args))) is None:
            return None
        args = (Operation(function, args),)
    return Builtin(UNIFY, (terms[-1], args[0]))


def _support_call(name: str, terms: Row) -> Builtin | None:
    if name.endswith(VARIADIC) and len(terms) == 2:
        items, tail = split_list(terms[0])
        spread = (*items, terms[1])
        return _function_call([name.removesuffix(VARIADIC)], spread) if tail is NIL else None
    return (relation_call(name, terms) or _function_call([name], terms)) if terms else None


def expression(term: Term) -> Expression:
    """What is/2 computes for a term."""
    if isinstance(term, Var | int | Fraction | Double):
        return term
    if isinstance(term, str) and len(term) == 1:
        return ord(term)
    indicator = indicator_of(term)
    if indicator is None:
        raise InvalidError("prolog-arithmetic", "a string is not a number", term)
    name, count = indicator
    if is_list_cell(term) and arguments(term)[1] is NIL:
        return expression(arguments(term)[0])
    if not count and name in _CONSTANTS:
        return Double(_CONSTANTS[name])
    function = find_function(library.ARITHMETIC.get(indicator, ""), count)
    if function is None:
        cause = "gives another result each time" if name in _CHANGING else "is not supported"
        message = f"the arithmetic function {name}/{count} {cause}"
        raise RefusalError("prolog-arithmetic", message, term)
    return Operation(function, tuple([expression(arg) for arg in arguments(term)]))


def takes_partial_terms(builtin: Builtin) -> bool:
    """Whether Prolog's predicate runs on unbound variables, where others raise an error."""
    if operations := [arg for arg in builtin.args if isinstance(arg, Operation)]:
        return operations[0].function.name in ("length", "reverse", "last")
    return builtin.relation.name in _ON_PARTIAL_TERMS


def inputs_of(builtin: Builtin) -> list[Var]:
    operations = [arg for arg in builtin.args if isinstance(arg, Operation)]
    return term_variables(operations if builtin.relation is UNIFY else builtin.args)


def is_single(builtin: Builtin, ground: Set[Var]) -> bool:
    """Whether Prolog finds one solution at most, once these variables are bound."""
    name = builtin.relation.name
    known = [ground >= set(term_variables([arg])) for arg in builtin.args]
    if name in ("member", "selected"):
        return False
    if name in ("itemFrom0", "itemFrom1"):
        return known[0]
    if name in ("listAppend", "textSplit"):
        return sum(known) >= 2
    if name == "subText":
        return sum(known[1:4]) >= 2
    if name in ("charType", "codeType"):
        return not isinstance(builtin.args[1], Var) or known[1]
    return all(known) or name in ("identical", "successor") or not usable_mode(builtin, ground)


def literal_text(term: Term) -> str | None:
    """The text of an atom, a string, or a list of codes or characters."""
    return text_of(term) if is_ground(term) else None


def without_guards(parts: list[Formula]) -> list[Formula]:
    """A conjunction without each ``number(X)`` that its arithmetic implies anyway."""
    implied = {term for part in parts if isinstance(part, Builtin) for term in numeric_inputs(part)}
    return [
        part
        for part in parts
        if not (isinstance(part, Builtin) and part.relation.name == "isNumber")
        or part.args[0] not in implied
    ]


def numeric_inputs(builtin: Builtin) -> list[Var]:
    """The variables that must be numbers for a built-in to hold."""
    compared = builtin.relation.name in library.COMPARISON_SIGNS
    numeric = compared and any(map(library.is_number, builtin.args))
    pending = [(arg, numeric) for arg in builtin.args]
    found = []
    while pending:
        part, numeric = pending.pop()
        if isinstance(part, Operation):
            pending += [(arg, library.is_number(part)) for arg in part.args]
        elif numeric and isinstance(part, Var):
            found.append(part)
    return found


def looks_like_arithmetic(term: Term) -> bool:
    """Whether a term is such as ``X + 1`` or ``abs(X)``. A pair such as ``Key-Value`` is not."""
    name, count = indicator = indicator_of(term) or ("", 0)
    if not isinstance(term, Compound) or (count != 2 and indicator not in ONLY_FUNCTIONS):
        return False
    leaves: tuple[type, ...] = (int, Fraction, Double)
    if name in ("+", "*") or indicator in ONLY_FUNCTIONS:
        leaves += (Var,)
    elif name not in ("-", "/", "//"):
        return False
    elif isinstance(term.args[0], Var) and isinstance(term.args[1], leaves):
        return True
    return all(isinstance(arg, leaves) or looks_like_arithmetic(arg) for arg in term.args)
