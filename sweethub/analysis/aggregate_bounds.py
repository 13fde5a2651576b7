"""Aggregates whose value is only compared.

An answer set solver handles ``count{...} > 2`` as one constraint, but ``?N = count{...}, ?N > 2``
by trying every value of ``?N``.
"""

from typing import NamedTuple

from sweethub.model import Aggregate, Builtin, Expression, Statement, Var
from sweethub.model.builtins import comparison
from sweethub.model.procedures import Relation
from sweethub.model.traversal import body_of, head_of, term_variables, variables

CONVERSE = {
    comparison.LESS: comparison.GREATER,
    comparison.LESS_OR_EQUAL: comparison.GREATER_OR_EQUAL,
    comparison.GREATER: comparison.LESS,
    comparison.GREATER_OR_EQUAL: comparison.LESS_OR_EQUAL,
    comparison.DIFFERENT: comparison.DIFFERENT,
}


class Bound(NamedTuple):
    """``literal`` says that the aggregate's value stands in ``relation`` to ``limit``."""

    literal: Builtin
    relation: Relation
    limit: Expression


def bounds_of(aggregate: Aggregate, statement: Statement) -> list[Bound]:
    """The one or two comparisons that are the only uses of a count or sum; else none."""
    result = aggregate.result
    elsewhere = term_variables(
        [*aggregate.terms, *variables([*head_of(statement), *aggregate.body])]
    )
    if aggregate.function not in ("count", "sum") or type(result) is not Var or result in elsewhere:
        return []
    body = body_of(statement)
    results = set(term_variables(other.result for other in body if isinstance(other, Aggregate)))
    bounds = []
    for literal in body:
        if literal is aggregate or result not in variables([literal]):
            continue
        if not (isinstance(literal, Builtin) and literal.relation in CONVERSE):
            return []
        left, right = literal.args
        bound = Bound(literal, literal.relation, right)
        if left is not result:
            bound = Bound(literal, CONVERSE[literal.relation], left)
        if result not in literal.args or results.intersection(term_variables([bound.limit])):
            return []
        bounds.append(bound)
    return bounds if len(bounds) <= 2 else []
