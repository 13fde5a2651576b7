"""The least and the greatest of dates or strings, for a target that aggregates only numbers."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace

from sweethub.analysis.column_kinds import ColumnKinds, Computed
from sweethub.analysis.value_kinds import ValueKind
from sweethub.model import Aggregate, Body, Builtin, Formula, KnowledgeBase, Statement, Term, Var
from sweethub.model.builtins import comparison
from sweethub.model.names import FreshVariables
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import (
    body_of,
    head_of,
    statement_variables,
    subformulas,
    substitute,
    variables,
    with_body,
)

_BEATS = {"min": comparison.LESS, "max": comparison.GREATER}
_ORDERED = (ValueKind.DATE, ValueKind.STRING)


def with_extremes_by_comparison(
    kb: KnowledgeBase, of: Iterable[ValueKind] = _ORDERED
) -> KnowledgeBase:
    """The greatest value is one for which the count of greater ones is 0."""
    if not any(map(_has_extreme, kb.statements)):
        return kb
    kinds, ordered = ColumnKinds(kb), [{kind} for kind in of]
    return kb.with_statements(
        _lowered(s, kinds, ordered) if _has_extreme(s) else s for s in kb.statements
    )


def _has_extreme(statement: Statement) -> bool:
    parts = subformulas(body_of(statement))
    return any(isinstance(part, Aggregate) and part.function in _BEATS for part in parts)


def _lowered(
    statement: Statement, kinds: ColumnKinds, ordered: Sequence[Set[ValueKind]]
) -> Statement:
    fresh = FreshVariables(statement_variables(statement))

    def apart(body: Body, shared: Set[Var], value: Var) -> tuple[Body, Term]:
        names: dict[Var, Term] = {v: fresh(v.name) for v in variables(body) if v not in shared}
        return tuple(substitute(part, names) for part in body), names.get(value, value)

    def conditions(body: Body, around: Body, outer: Set[Var]) -> Iterator[Formula]:
        shared, around = {*outer, *scope_variables(body)}, (*body, *around)
        for part in body:
            if not isinstance(part, Aggregate):
                yield part
                continue
            inner, value = tuple(conditions(part.body, around, shared)), part.terms[0]
            is_extreme = part.function in _BEATS and isinstance(value, Var)
            if not is_extreme or kinds.of(Computed(value, (*part.body, *around))) not in ordered:
                yield replace(part, body=inner)
                continue
            assert isinstance(value, Var)
            (own, best), (others, rival) = apart(inner, shared, value), apart(inner, shared, value)
            yield from (*own, Builtin(comparison.UNIFY, (part.result, best)))
            beats = Builtin(_BEATS[part.function], (rival, best))
            counted = [variable for variable in scope_variables(others) if variable not in shared]
            yield Aggregate("count", 0, tuple(counted) or (rival,), (*others, beats))

    body = conditions(body_of(statement), (), set(variables(head_of(statement))))
    return with_body(statement, tuple(body))
