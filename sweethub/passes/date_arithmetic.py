"""In SWSL, + and - also work on dates. They are told from plain arithmetic by their operands.

The operations on dates take numbers too, but few targets have them. So a target gets them only
where an operand is surely a date, and an engine that can call back gets them wherever it may be.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from operator import is_

from sweethub.analysis.column_kinds import ColumnKinds, Computed
from sweethub.analysis.value_kinds import (
    CALENDAR,
    NUMBER,
    ON_DATES,
    ORDERS,
    ValueKind,
    kind_of,
    on_dates,
    taken_at,
)
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Facts,
    Feature,
    Formula,
    Implies,
    KnowledgeBase,
    Operation,
    Origin,
    Statement,
    Var,
)
from sweethub.model.formulas import conjuncts
from sweethub.model.stored import StoredRows
from sweethub.model.tables import ColumnType
from sweethub.model.traversal import (
    body_of,
    head_of,
    map_children,
    operations,
    own_terms,
    subformulas,
    variables,
    with_body,
)

_NAME_OF_A_DATE = re.compile(r"(Date|Day|Start|End|Born|Birth|Due|Deadline|Expiry|Since|Until)\d*$")

_BUILTIN_OF_DATES = re.compile("(?i)date|day|month|year|duration|time|cast|literal")

_WITH_PARTS = frozenset({Compound, Operation})
_Test = Callable[[Computed], bool]


def with_date_arithmetic(kb: KnowledgeBase) -> KnowledgeBase:
    """The knowledge base itself, if it is not sure to compute with dates."""
    may_compute = any(map(adds_or_subtracts, kb.statements)) and _has_dates(kb)
    return _resolved(kb, _Operands(kb).is_date) if may_compute else kb


def with_possible_date_arithmetic(kb: KnowledgeBase, senses: bool = False) -> KnowledgeBase:
    """Likewise, if it is sure not to. With ``senses``, some of its built-ins may be sensors."""
    may_have_dates = senses or Feature.SENSORS in kb.features or _has_dates(kb)
    return _resolved(kb, _Operands(kb).may_be_date) if may_have_dates else kb


def warn_of_lost_dates(
    lowered: KnowledgeBase,
    target: str,
    context: Context,
    kept: Collection[tuple[Origin, Var]] = (),
) -> None:
    """Tell once of the + and - that are written for numbers, though dates may come to them.

    ``kept`` has the operands that the writer has found to be dates.
    """
    operands = _Operands(lowered)

    def loses_dates(rule: Statement) -> bool:
        def is_lost(operand: Computed) -> bool:
            return (rule.origin, operand.expression) not in kept and operands.is_doubtful(operand)

        return _with(rule, is_lost) is not rule

    rules = list(filter(adds_or_subtracts, lowered.statements))
    named = variables(part for rule in rules for part in body_of(rule) if type(part) is not Atom)
    if not (rules and (any(_NAME_OF_A_DATE.search(v.name) for v in named) or _has_dates(lowered))):
        return
    if origins := list(dict.fromkeys(s.origin for s in rules if loses_dates(s))):
        message = f"in {target}, + and - take only numbers here, and fail if they are given a date"
        message += f" (likewise in {len(origins) - 1} more)" if origins[1:] else ""
        remedy = "for dates, write addDays and daysBetween; or declare the table with its types"
        context.warn("date-arithmetic", message, origins[0], remedy)


def adds_or_subtracts(statement: Statement) -> bool:
    """Whether it has a + or a - of the kind that may be on dates."""
    if not statement.origin.source.is_swsl:
        return False
    for part in subformulas(body_of(statement)):
        for operation in operations(part.args) if type(part) is Builtin else ():
            if operation.function in ON_DATES:
                return True
    return False


def _has_dates(kb: KnowledgeBase) -> bool:
    declared = {column.type for table in kb.tables for column in table.columns}
    return bool(declared & {ColumnType.DATE, ColumnType.DATE_TIME}) or kb.passes(mentions_dates)


def mentions_dates(statements: Iterable[Statement]) -> bool:
    """Whether they hold a date, or a built-in that may make or take one."""
    rows: list[Sequence[Expression]] = []
    formulas: list[Formula] = []
    names = set()
    for statement in statements:
        if isinstance(statement, Facts):
            rows += (
                statement.rows.examples
                if isinstance(statement.rows, StoredRows)
                else statement.rows
            )
        else:
            formulas += head_of(statement) + body_of(statement)
    for part in subformulas(formulas):
        if type(part) is Builtin:
            names.add(part.relation.name)
        rows.append(part.args if type(part) is Atom else own_terms(part))
    pending = [term for term in chain.from_iterable(rows) if type(term) in _WITH_PARTS]
    while pending:
        if isinstance(term := pending.pop(), Operation):
            names.add(term.function.name)
            pending += term.args
        elif isinstance(term, Compound):
            if kind_of(term) in CALENDAR:
                return True
            pending += term.args
    return any(map(_BUILTIN_OF_DATES.search, names))


class _Operands:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb

    @cached_property
    def _sampled(self) -> ColumnKinds:
        return ColumnKinds(self._kb, sample=True)

    @cached_property
    def _kinds(self) -> ColumnKinds:
        return ColumnKinds(self._kb)

    def is_date(self, operand: Computed) -> bool:
        if self._sampled.of(operand) & NUMBER:
            return False
        kinds = self._kinds.of(operand)
        if not kinds:  # the data is still to come
            return any(self._needs_a_date(part, operand) for part in operand.body)
        return bool(kinds & CALENDAR) and not kinds & NUMBER

    def may_be_date(self, operand: Computed) -> bool:
        kinds = self._kinds.of(operand)
        return bool(kinds & CALENDAR) or ValueKind.UNKNOWN in kinds

    def is_doubtful(self, operand: Computed) -> bool:
        """Dates stand among its numbers. Or nothing is known of it, but it is named like a date."""
        variable, kinds = operand.expression, self._kinds.of(operand)
        if not isinstance(variable, Var) or any(_is_test_of(variable, f) for f in operand.body):
            return False
        is_open = kinds <= {ValueKind.UNKNOWN}
        return bool(_NAME_OF_A_DATE.search(variable.name) if is_open else kinds & CALENDAR)

    def _needs_a_date(self, condition: Formula, operand: Computed) -> bool:
        """Whether a condition compares the operand with a date, or gives it to `addMonths`, say."""
        if not isinstance(condition, Builtin):
            return False
        variable, args = operand.expression, condition.args
        if condition.relation in ORDERS and variable in args:
            kinds = self._kinds.of(Computed(args[1 - args.index(variable)], operand.body))
            if kinds and kinds <= CALENDAR:
                return True
        return any(
            (taken := taken_at(operation.function, place)) and taken <= CALENDAR
            for operation in operations(args)
            for place, arg in enumerate(operation.args)
            if arg is variable
        )


def _is_test_of(variable: Var, condition: Formula) -> bool:
    """As with `isNumber`, by which the author has sorted out the kinds."""
    return (
        isinstance(condition, Builtin)
        and condition.relation.name.startswith("is")
        and variable in condition.args
    )


def _resolved(kb: KnowledgeBase, is_date: _Test) -> KnowledgeBase:
    statements = [_with(s, is_date) if adds_or_subtracts(s) else s for s in kb.statements]
    return kb if all(map(is_, statements, kb.statements)) else kb.with_statements(statements)


def _with(statement: Statement, is_date: _Test) -> Statement:
    body = body_of(statement)
    resolved = tuple(_formula(part, body, is_date) for part in body)
    return statement if resolved == body else with_body(statement, resolved)


def _formula(formula: Formula, around: Body, is_date: _Test) -> Formula:
    match formula:
        case Atom():
            return formula
        case Builtin(relation, args):
            return Builtin(relation, tuple(_expression(arg, around, is_date) for arg in args))
        case And(inner) | Aggregate(body=inner):
            around = (*inner, *around)
        case Implies(condition):
            around = (*conjuncts(condition), *around)
    return map_children(formula, lambda part: _formula(part, around, is_date))


def _expression(expression: Expression, around: Body, is_date: _Test) -> Expression:
    if not isinstance(expression, Operation):
        return expression
    function, args = expression.function, expression.args
    if function in ON_DATES and any(is_date(Computed(arg, around)) for arg in args):
        function = on_dates(function)
    args = tuple(_expression(arg, around, is_date) for arg in args)
    return replace(expression, function=function, args=args)
