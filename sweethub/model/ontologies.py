"""Telling whether an ontology says more than its rules conclude when they run as they are."""

from collections.abc import Sequence

from .formulas import Atom
from .statements import Axiom, Constraint, Rule, Statement
from .traversal import atoms, body_of
from .vocabulary import DIFFERENT_FROM, EQUAL


def needs_rewriting(statements: Sequence[Statement]) -> bool:
    if any(isinstance(statement, Axiom) and statement.rules for statement in statements):
        return True
    return any(map(_excludes, statements)) and any(map(asks_what_is_excluded, statements))


def asks_what_is_excluded(statement: Statement) -> bool:
    """Whether a condition asks that something be false, or that two individuals differ."""
    asked = atoms(body_of(statement))
    return not statement.origin.implied and any(a.neg or a.name is DIFFERENT_FROM for a in asked)


def _excludes(statement: Statement) -> bool:
    """Whether it is an axiom that rules something out, or bounds a number of values."""
    if not statement.origin.is_axiom:
        return False
    head = statement.head if isinstance(statement, Rule) else None
    return isinstance(statement, Constraint) or (isinstance(head, Atom) and head.name is EQUAL)
