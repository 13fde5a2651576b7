"""Unions and complements as they are, for a language whose rules may conclude a disjunction."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import Axiom, KnowledgeBase, Or, Rule, Statement


def with_omni_rules(kb: KnowledgeBase) -> KnowledgeBase:
    """Nothing of such an axiom is lost then, although we do not reason by cases ourselves."""
    return kb.with_statements(part for statement in kb.statements for part in _parts(statement))


def _parts(statement: Statement) -> Iterator[Statement]:
    if not isinstance(statement, Axiom):
        yield statement
        return
    yield replace(statement, reason="") if statement.is_exact else statement
    for rule in statement.rules:
        if isinstance(rule, Rule) and isinstance(rule.head, Or):
            yield replace(rule, origin=replace(rule.origin, is_axiom=False))
