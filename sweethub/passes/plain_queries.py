"""Queries without solution modifiers, which no writer holds. Their answers are a set."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Axiom, KnowledgeBase, Query, Statement, Symbol, Term
from sweethub.model.names import FreshVariables
from sweethub.model.solution_modifiers import UNBOUND, Modifiers
from sweethub.model.terms import Var
from sweethub.model.traversal import map_terms, substitute, variables

_UNBOUND_CELL = Symbol("unbound")


def with_plain_queries(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if not any(query.modifiers for query in kb.of_kind(Query)):
        return kb
    kb = kb.with_statements(plain for s in kb.statements for plain in _plain(s, context))
    context.end_step()
    return kb


def _plain(statement: Statement, context: Context) -> Iterator[Statement]:
    if not isinstance(statement, Query) or (modifiers := statement.modifiers) is None:
        yield statement
    elif modifiers.axiom:
        yield Axiom(modifiers.axiom, "it is a SQWRL query", statement.origin)
    elif modifiers.grouping or modifiers.is_sliced:
        what = "groups and aggregates" if modifiers.grouping else "limit or offset"
        message = f"a query's {what} cannot be translated"
        context.lose("query-modifiers", message, statement.origin, "ask it with `sweethub query`")
    else:
        yield _projected(statement, modifiers, context)


def _projected(query: Query, modifiers: Modifiers, context: Context) -> Query:
    shown = {column.variable for column in modifiers.columns}
    used = variables(query.body)
    fresh = FreshVariables(used)
    names: dict[Var, Term] = {
        v: fresh(v.name.lstrip("_") or "v") if v in shown else fresh("_" + v.name)
        for v in used
        if (v in shown) == v.name.startswith("_")
    }
    renamed = tuple(substitute(part, names) for part in query.body)
    body = tuple(
        map_terms(part, lambda t: _UNBOUND_CELL if t is UNBOUND else t) for part in renamed
    )
    changes = {
        "a row that repeats comes once": not (
            modifiers.distinct or shown >= {*modifiers.variables}
        ),
        "the rows are in no order": bool(modifiers.order),
        "an empty cell holds the name unbound": body != renamed,
    }
    if listed := [change for change, applies in changes.items() if applies]:
        context.warn("query-modifiers", f"in the translation, {'; '.join(listed)}", query.origin)
    return Query(body, query.origin)
