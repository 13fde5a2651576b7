"""Putting back what the reader took out of an atom: ``p(V) :- V = X+1`` is ``p(X+1)`` again."""

from collections import Counter
from collections.abc import Iterable, Iterator

from sweethub.model import (
    Builtin,
    Expression,
    Formula,
    Naf,
    Operation,
    Var,
)
from sweethub.model.builtins.comparison import BETWEEN, UNIFY
from sweethub.model.formulas import under_not_not
from sweethub.model.traversal import children, own_terms, subformulas, subterms, term_variables

from .spelling import is_invented


def defined_variable(literal: Formula) -> Var | None:
    if not isinstance(literal, Builtin):
        return None
    is_computed = literal.relation is UNIFY and type(literal.args[1]) is Operation
    if not (is_computed or literal.relation is BETWEEN):
        return None
    defined = literal.args[0 if is_computed else 2]
    return defined if type(defined) is Var else None


def inlinable(
    definitions: Iterable[Formula],
    users: Iterable[Formula],
    whole: Iterable[Formula],
    any_name: bool = False,
) -> dict[Var, Builtin]:
    """The definitions whose variable is used once in the ``whole``, and by one of the ``users``.

    A use inside an element of a user does not count: an interval would mean something else there.
    """
    found = {
        variable: literal
        for literal in definitions
        if isinstance(literal, Builtin)
        and (variable := defined_variable(literal))
        and (any_name or is_invented(variable))
    }
    if not found:
        return found
    counts = Counter(subterms(term for part in subformulas(whole) for term in own_terms(part)))
    used = Counter(subterms(term for user in users for term in _outer_terms(user)))
    return {
        variable: literal
        for variable, literal in found.items()
        if counts[variable] == used[variable] == 2
        and list(subterms(literal.args)).count(variable) == 1
    }


def is_operand(variable: Var, formulas: Iterable[Formula]) -> bool:
    """Whether what replaces the variable needs brackets."""
    for formula in subformulas(formulas):
        if isinstance(formula, Builtin):
            ends = formula.args[:2] if formula.relation is BETWEEN else ()
            operations = (arg for arg in formula.args if isinstance(arg, Operation))
            if variable in term_variables([*ends, *operations]):
                return True
    return False


def _outer_terms(formula: Formula) -> Iterator[Expression]:
    yield from own_terms(formula)
    if isinstance(formula, Naf) or under_not_not(formula):
        for child in children(formula):
            yield from _outer_terms(child)
