"""Each place where a rule applies a built-in, and the conditions that a value passes on its way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sweethub.analysis.value_kinds import ORDERS, with_plain_signs
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Expression,
    Formula,
    Naf,
    Operation,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.names import FreshVariables
from sweethub.model.notation import Printer
from sweethub.model.procedures import Function, Relation
from sweethub.model.safety import rule_variables, schedule, scope_variables
from sweethub.model.traversal import statement_variables, substitute, variables
from sweethub.model.vocabulary import is_helper


class Application(NamedTuple):
    """``path`` leads to its literal: a body and an index, and again inside each aggregate."""

    builtin: Function | Relation
    args: Sequence[Expression]
    written: Builtin | Operation | Aggregate
    rule: Rule
    path: tuple[tuple[Body, int], ...]

    @property
    def scope(self) -> Body:
        return tuple(part for body, _ in reversed(self.path) for part in body)

    def text(self, printer: Printer) -> str:
        if isinstance(self.written, Aggregate):
            return "the aggregate"
        if isinstance(self.written, Operation):
            return f"`{printer.expression(with_plain_signs(self.written))}`"
        args = tuple(map(with_plain_signs, self.written.args))
        return f"`{printer.formula(Builtin(self.written.relation, args))}`"

    def excluded(self, place: int) -> Iterator[Term]:
        """The values that ``!=`` keeps from one of the arguments."""
        for part in self.scope:
            if isinstance(part, Builtin) and part.relation is comparison.DIFFERENT:
                for one, other in (part.args, part.args[::-1]):
                    if one == self.args[place] and not isinstance(other, Operation):
                        yield other

    def conditions(self) -> Body:
        """What must hold for this failure to matter.

        The order of conditions has no meaning, so the later ones count too. But not those that may
        fail for the same cause, or two of them would hide each other.
        """
        shared = set(rule_variables(self.rule))
        fresh = FreshVariables(statement_variables(self.rule))
        found: list[Formula] = []
        for body, index in self.path:
            shared.update(scope_variables(body))
            ordered = schedule(body, set(scope_variables(found)), shared).ordered
            literal = body[index : index + 1]  # none, for what an aggregate does after its body
            turn = next((n for n, part in enumerate(ordered) if (part,) == literal), len(ordered))
            kept = (*ordered[:turn], *filter(_takes_any_kind, ordered[turn + 1 :]))
            found += (_with_own_locals(part, shared, fresh) for part in kept)
        return schedule(tuple(found), set(), shared).ordered


def applications(rule: Rule) -> Iterator[Application]:
    return _in_body(rule.body, rule, ())


def _in_body(body: Body, rule: Rule, outer: tuple[tuple[Body, int], ...]) -> Iterator[Application]:
    for index, literal in enumerate(body):
        part = literal.formula if type(literal) is Naf else literal
        if type(part) is Atom:
            continue
        path = (*outer, (body, index))
        if isinstance(part, Builtin):
            yield Application(part.relation, part.args, part, rule, path)
            for found in _operations(part.args):
                yield Application(found.function, found.args, found, rule, path)
        elif isinstance(part, Aggregate):
            yield from _in_body(part.body, rule, path)
            value, inside = part.terms[:1], (*path, (part.body, len(part.body)))
            if part.function in ("sum", "avg"):
                yield Application(arithmetic.PLUS, value, part, rule, inside)
            elif part.function in ("min", "max"):
                yield Application(comparison.LESS_OR_EQUAL, value * 2, part, rule, inside)


def _operations(expressions: Sequence[Expression]) -> Iterator[Operation]:
    for expression in expressions:
        if isinstance(expression, Operation):
            yield from _operations(expression.args)
            yield expression


def is_kind_test(formula: Formula) -> bool:
    return isinstance(formula, Builtin) and formula.relation.name.startswith(("is", "hasDatatype"))


def _takes_any_kind(literal: Formula) -> bool:
    if isinstance(literal, Naf):
        # A helper may be defined by the very failure in question.
        inner = literal.formula
        return not is_helper(inner.name) if isinstance(inner, Atom) else _takes_any_kind(inner)
    if isinstance(literal, Builtin) and not is_kind_test(literal):
        is_particular = literal.relation in ORDERS or literal.relation.kinds
        return not is_particular and Operation not in map(type, literal.args)
    return not isinstance(literal, Aggregate)


def _with_own_locals(literal: Formula, shared: set[Var], fresh: FreshVariables) -> Formula:
    """An aggregate's conditions are about to stand beside the others, which may use their names."""
    if not isinstance(literal, Naf | Aggregate):
        return literal
    local = (v for v in variables([literal]) if v not in shared)
    return substitute(literal, {variable: fresh() for variable in local})
