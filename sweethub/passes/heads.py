"""Monotonic Lloyd-Topor for heads: one rule for each atom that a head concludes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import And, Atom, Forall, Implies, KnowledgeBase, Rule, Statement
from sweethub.model.builder import Builder
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import statement_variables, substitute


def split_heads(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    statements: list[Statement] = []
    for statement in kb.statements:
        if isinstance(statement, Rule) and not isinstance(statement.head, Atom):
            statements += tabled(split_head(statement))
        else:
            statements.append(statement)
    return kb.with_statements(statements)


def split_head(rule: Rule) -> Iterator[Rule]:
    match rule.head:
        case And(parts):
            for part in parts:
                yield from split_head(replace(rule, head=part))
        case Implies(condition, conclusion):
            body = rule.body + conjuncts(condition)
            yield from split_head(replace(rule, head=conclusion, body=body))
        case Forall(quantified, inner):
            fresh = FreshVariables(statement_variables(rule))
            outside = set(statement_variables(replace(rule, head=And(()))))
            renamed = {v: fresh(v.name) for v in quantified if v in outside}
            yield from split_head(replace(rule, head=substitute(inner, renamed)))
        case _:
            yield rule


def tabled(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """The statements, each once, with the rules that are ground facts gathered into tables."""
    builder = Builder()
    builder.extend(statements)
    return builder.build().statements


def as_table(statement: Statement) -> Statement:
    """A rule that is a ground fact as a table of one row, and any other statement as it is."""
    return (
        tabled([statement])[0] if isinstance(statement, Rule) and not statement.body else statement
    )
