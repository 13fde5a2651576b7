"""SPARQL's + and - also work on dates. Where none can reach them, they are plain arithmetic."""

from dataclasses import replace

from sweethub.analysis.type_inference.values import NUMBER, Kind
from sweethub.model import Builtin, Expression, Formula, Iri, KnowledgeBase, Operation, Statement
from sweethub.model.builtins.evaluation import call
from sweethub.model.datatypes import MOMENT_TYPES
from sweethub.model.temporal import DURATION
from sweethub.model.traversal import body_of, map_children, subformulas, with_body

from .expression_types import ExpressionTypes, Kinds
from .usage_types import calendar_functors

ON_NUMBERS = {"addValues": "add", "subtractValues": "subtract"}
_MOMENTS: frozenset[Iri] = frozenset(MOMENT_TYPES.values())


def with_plain_arithmetic(kb: KnowledgeBase) -> KnowledgeBase:
    plain = {id(s): _narrowed(s, lambda _: NUMBER) for s in kb.statements if body_of(s)}
    own = [s for s in kb.statements if plain.get(id(s), s) != s]
    if not own:
        return kb
    flow = ExpressionTypes(kb)
    if flow.calendar_functors or any(map(_makes_moments, own)):
        plain = {id(s): _narrowed(s, flow.within(body_of(s))) for s in own}
    return kb.with_statements(plain.get(id(s), s) for s in kb.statements)


def _makes_moments(statement: Statement) -> bool:
    pending = [a for f in subformulas(body_of(statement)) if isinstance(f, Builtin) for a in f.args]
    while pending:
        if isinstance(part := pending.pop(), Operation):
            pending += part.args
        elif part in _MOMENTS:
            return True
    return False


def _narrowed(statement: Statement, kinds: Kinds) -> Statement:
    def may_be_on_dates(name: str, args: tuple[Expression, ...]) -> bool:
        """An operand that no data reaches may be a date, if the rule gives a sign of that."""
        known = [found for found in map(kinds, args) if found]
        if not known:
            return name == "subtractValues" and DURATION in calendar_functors(body_of(statement))
        return all(found & Kind.TEMPORAL for found in known)

    def narrow(expression: Expression) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        name, args = expression.function.name, tuple(map(narrow, expression.args))
        if name in ON_NUMBERS and not may_be_on_dates(name, args):
            return call(ON_NUMBERS[name], *args)
        return replace(expression, args=args)

    def change(formula: Formula) -> Formula:
        if isinstance(formula, Builtin):
            return replace(formula, args=tuple(map(narrow, formula.args)))
        return map_children(formula, change)

    return with_body(statement, tuple(map(change, body_of(statement))))
