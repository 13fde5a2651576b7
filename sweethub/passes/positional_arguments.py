"""``p(?X)`` is kept from matching ``p(key -> a)``, wherever a program uses a name both ways."""

from collections.abc import Iterable, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Atom, Builtin, Formula, KnowledgeBase, Var
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.mixed_arguments import (
    Place,
    exposed_variables,
    guard,
    head_variables_at,
    named_places,
    variables_at,
)
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import (
    AnyStatement,
    body_of,
    map_children,
    statement_variables,
    with_body,
)


def guard_positional_arguments(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    named = named_places(kb.statements)
    return kb.with_statements(with_guards(statement, named) for statement in kb.statements)


def with_guards(statement: AnyStatement, named: Set[Place]) -> AnyStatement:
    exposed = exposed_variables(statement, named)
    if not exposed:
        return statement
    fresh = FreshVariables(statement_variables(statement))

    def guards(variables: Iterable[Var]) -> list[Formula]:
        return [guard(v, fresh(), fresh()) for v in dict.fromkeys(variables) if v in exposed]

    def guarded(formula: Formula) -> Formula:
        if isinstance(formula, Atom | Builtin):
            return conjoin([formula, *guards(variables_at(formula, named))])
        return _flat(map_children(formula, guarded))

    body = conjuncts(conjoin(map(guarded, body_of(statement))))
    return with_body(statement, (*body, *guards(head_variables_at(statement, named))))


def _flat(formula: Formula) -> Formula:
    if isinstance(formula, Aggregate):
        return replace(formula, body=conjuncts(conjoin(formula.body)))
    return formula
