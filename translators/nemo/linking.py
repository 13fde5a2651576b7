"""Nemo's functions to the hub's own, wherever the values that reach them make the two agree.

Every backend and many languages have those. A function that stays Nemo's is still exact, but runs
only on a backend that can call back.
"""

from collections.abc import Sequence
from dataclasses import replace

from sweethub.analysis.type_inference import values as inference
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import Kind, Values
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Body,
    Builtin,
    Expression,
    Facts,
    Formula,
    KnowledgeBase,
    Operation,
    Origin,
    Predicate,
    Source,
    Statement,
)
from sweethub.model.builtins import arithmetic, comparison, find_function, find_relation
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.encoding import SAME_AS
from sweethub.model.procedures import Function, Relation
from sweethub.model.traversal import atoms, body_of, computes, head_of, with_body

from . import values
from .as_written import with_own_form
from .builtins import FUNCTIONS, NAMES
from .endpoints import with_sensors
from .kinds import (
    COMPARISONS,
    KIND_TESTS,
    ON_INTEGERS,
    ON_NUMBERS,
    ON_PLAIN_STRINGS,
    are_plain,
    are_whole,
    is_unusual,
    is_usual,
    value_flow,
)


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    own = [s for s in kb.statements if s.origin.source in sources]
    _warn_of_same_as(own, context)
    if context.output_format != "nemo":
        kb = _with_counterparts(kb, sources, context) if any(map(computes, own)) else kb
        kb = with_sensors(kb)
    return with_own_form(kb, sources, context)


def _with_counterparts(
    kb: KnowledgeBase, sources: frozenset[Source], context: Context
) -> KnowledgeBase:
    flow = value_flow(kb, is_unusual)

    def linked(statement: Statement) -> Statement:
        if statement.origin.source not in sources or not computes(statement):
            return statement
        body = body_of(statement)
        rewriter = _Rewriter(kb, flow, statement.origin, context)
        return with_body(statement, rewriter.body(body, {}))

    return kb.with_statements(map(linked, kb.statements))


def _warn_of_same_as(statements: Sequence[Statement], context: Context) -> None:
    for statement in statements:
        used = {atom.predicate for atom in atoms(head_of(statement))}
        if Predicate(SAME_AS, 2) in ({statement.predicate} if type(statement) is Facts else used):
            message = "owl:sameAs makes its arguments equal here, and is a plain predicate in Nemo"
            context.warn("nemo-same-as", message, statement.origin, "give it another name")
            return


class _Rewriter:
    def __init__(
        self, kb: KnowledgeBase, flow: ValueFlow, origin: Origin, context: Context
    ) -> None:
        self._kb, self._flow, self._origin, self._context = kb, flow, origin, context

    def body(self, body: Body, outer: Scope) -> Body:
        scope = self._flow.scope(body, outer)
        return tuple(dict.fromkeys(new for part in body for new in self._literal(part, scope)))

    def _literal(self, literal: Formula, scope: Scope) -> list[Formula]:
        if isinstance(literal, Aggregate):
            return self._aggregate(literal, scope)
        if not isinstance(literal, Builtin):
            return [literal]
        checks: list[Formula] = []
        left, right = literal.args
        is_test = literal.relation is comparison.UNIFY and left is TRUE_VALUE
        if is_test and isinstance(right, Operation) and (test := self._test(right, scope, checks)):
            return [*checks, test]
        args = tuple([self._expression(arg, scope, checks) for arg in literal.args])
        return [replace(literal, args=args), *checks]

    def _test(self, test: Operation, scope: Scope, checks: list[Formula]) -> Builtin | None:
        name, operands = NAMES.get(test.function), [self._flow.of(a, scope) for a in test.args]
        relation = COMPARISONS.get(name or "")
        if name in KIND_TESTS:
            relation = find_relation(KIND_TESTS[name], 1)
        elif name in ON_PLAIN_STRINGS and are_plain(*operands):
            relation = find_relation(ON_PLAIN_STRINGS[name], len(operands))
        if relation is None or not is_usual(*operands):
            return None
        args = tuple([self._expression(arg, scope, checks) for arg in test.args])
        # The hub also orders strings and Booleans.
        if name in COMPARISONS and all(o.may_be(inference.ORDERED_NOT_NUMBER) for o in operands):
            checks.append(Builtin(_relation("isNumber"), args[:1]))
        return Builtin(relation, args)

    def _expression(self, given: Expression, scope: Scope, checks: list[Formula]) -> Expression:
        return self._with_values(given, scope, checks)[0]

    def _with_values(
        self, given: Expression, scope: Scope, checks: list[Formula]
    ) -> tuple[Expression, Values]:
        """Its values come along, so that those of a part are inferred once."""
        if not isinstance(given, Operation):
            return given, self._flow.of(given, scope)
        args, operands = zip(
            *[self._with_values(a, scope, checks) for a in given.args], strict=True
        )
        operation = self._operation(given, args, operands, checks)
        return operation, inference.results(given.function, operands)

    def _operation(
        self,
        given: Operation,
        args: tuple[Expression, ...],
        operands: Sequence[Values],
        checks: list[Formula],
    ) -> Operation:
        function = _counterpart(NAMES.get(given.function, ""), operands)
        if function is None or len(args) not in function.arities:
            return Operation(given.function, args)
        operation = Operation(function, args)
        if function in ON_NUMBERS.values() and _may_overflow(function, given, operands):
            if not are_whole(*operands):
                return Operation(given.function, args)
            checks.append(in_range(operation))
        return operation

    def _aggregate(self, aggregate: Aggregate, scope: Scope) -> list[Formula]:
        inside = self._flow.scope(aggregate.body, scope)
        value, body = aggregate.terms[0], self.body(aggregate.body, scope)
        found = self._flow.of(value, inside)
        is_other = found.may_be(inference.NOT_NUMBER | Kind.MARKED)
        if aggregate.function == "count":
            return [replace(aggregate, body=body)]
        if found.may_be(Kind.MARKED) and self._may_be_float(aggregate):
            message = f"#{aggregate.function} of floats of 32 bits is not supported"
            self._context.lose("nemo-aggregate", message, self._origin, "convert them with DOUBLE")
        if aggregate.function == "sum" and is_other:
            test = Operation(FUNCTIONS["isNumeric"], (value,))  # Nemo passes over all else
            body = (*body, *self._literal(Builtin(comparison.UNIFY, (TRUE_VALUE, test)), inside))
        is_mixed = is_other or (found.may_be(Kind.INTEGER) and not are_whole(found))
        if aggregate.function != "sum" and is_mixed and all(i.source for i in self._kb.inputs):
            message = (
                f"#{aggregate.function} compares by value, and may meet values that Nemo orders"
                " otherwise: integers together with doubles, or what is no number"
            )
            self._context.warn("nemo-aggregate", message, self._origin)
        return [replace(aggregate, body=body)]

    def _may_be_float(self, aggregate: Aggregate) -> bool:
        floats = value_flow(self._kb, values.is_float)
        found = floats.of(aggregate.terms[0], floats.scope(aggregate.body))
        return found.may_be(Kind.MARKED) and found.may_be(Kind.LITERAL)


def _relation(name: str) -> Relation:
    found = find_relation(name, 1)
    assert found is not None
    return found


def in_range(operation: Operation) -> Builtin:
    """Past 64 bits, Nemo's arithmetic has no value."""
    return Builtin(comparison.BETWEEN, (values.LEAST, values.GREATEST, operation))


def _counterpart(name: str, operands: Sequence[Values]) -> Function | None:
    if not is_usual(*operands):
        return None
    if name in ON_PLAIN_STRINGS and are_plain(*operands):
        return find_function(ON_PLAIN_STRINGS[name], len(operands))
    if name in ON_INTEGERS and are_whole(*operands):
        return ON_INTEGERS[name]
    if name == "DIVISION" and not all(operand.may_be(Kind.INTEGER) for operand in operands):
        return arithmetic.DIVIDE
    return ON_NUMBERS.get(name)


def _may_overflow(function: Function, given: Operation, operands: Sequence[Values]) -> bool:
    """A counter never does: no run is long enough for its small steps to get there."""
    if not all(operand.may_be(Kind.INTEGER) for operand in operands):
        return False
    has_step = any(type(arg) is int and abs(arg) < 2**16 for arg in given.args)
    is_counting = has_step and function is not arithmetic.MULTIPLY
    if is_counting and not any(operand.may_be(Kind.WIDE) for operand in operands):
        return False
    return inference.BOUNDS[function](*operands).magnitude > values.GREATEST
