"""``avg`` as a sum divided by a count. The division is exact, and has no value for no tuples."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Body, Formula, KnowledgeBase, Operation, Statement
from sweethub.model.builtins.arithmetic import DIVIDE
from sweethub.model.builtins.evaluation import assignment
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import body_of, statement_variables, with_body


def lower_averages(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return kb.with_statements(map(_lowered_statement, kb.statements))


def _lowered_statement(statement: Statement) -> Statement:
    body = body_of(statement)
    if Aggregate not in map(type, body):
        return statement
    return with_body(
        statement, tuple(_lowered(body, FreshVariables(statement_variables(statement))))
    )


def _lowered(body: Body, fresh: FreshVariables) -> Iterator[Formula]:
    for literal in body:
        if not isinstance(literal, Aggregate):
            yield literal
            continue
        aggregate = replace(literal, body=tuple(_lowered(literal.body, fresh)))
        if aggregate.function != "avg":
            yield aggregate
            continue
        total, count = fresh("_Sum"), fresh("_Count")
        yield replace(aggregate, function="sum", result=total)
        yield replace(aggregate, function="count", result=count)
        yield assignment(aggregate.result, Operation(DIVIDE, (total, count)))
