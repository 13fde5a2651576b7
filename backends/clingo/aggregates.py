"""Aggregates that clingo would get wrong become built-ins that look their value up.

That is so for lists, for sums and extremes of anything but small integers, and under the
well-founded semantics for atoms that may be undefined. No aggregate is recursive, so its tuples can
be found beforehand, by a run of their own.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache

from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import INT32
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Formula,
    KnowledgeBase,
    Naf,
    Origin,
    Predicate,
    Row,
    Rule,
    Statement,
    Term,
)
from sweethub.model.builtins import aggregate as value_of
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.names import helper_name
from sweethub.model.procedures import Mode, Relation, arity
from sweethub.model.safety import Schedule, rule_variables, schedule, unbound_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    substitute,
    term_variables,
    variables,
    with_body,
)

from . import models

Groups = dict[Row, list[Row]]


def settle_aggregates(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if not any(map(_has_aggregate, kb.statements)):
        return kb
    return _Settler(kb, context).settle_all()


def _has_aggregate(statement: Statement) -> bool:
    return Aggregate in map(type, body_of(statement))


def _concluded(statement: Statement) -> set[Predicate]:
    return defined_predicates([statement])


class _Settler:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self._context = kb, context
        self._graph, self._flow = DependencyGraph(kb.rules), ValueFlow(kb)
        self._settled: dict[Statement, Statement] = {}

    def settle_all(self) -> KnowledgeBase:
        for statement in sorted(filter(_has_aggregate, self._kb.statements), key=self._level):
            self._settled[statement] = self._settle(statement)
        return self._kb.with_statements(map(self._current, self._kb.statements))

    def _level(self, statement: Statement) -> int:
        levels = map(self._graph.component_of.__getitem__, _concluded(statement))
        return min(levels, default=len(self._graph.components))

    def _current(self, statement: Statement) -> Statement:
        return self._settled[statement] if _has_aggregate(statement) else statement

    def _settle(self, statement: Statement, level: int | None = None) -> Statement:
        level = self._level(statement) if level is None else level
        body = [
            self._replacement(literal, statement, level)
            if isinstance(literal, Aggregate)
            else literal
            for literal in body_of(statement)
        ]
        return with_body(statement, tuple(body))

    def _is_certain(self, formula: Formula) -> bool:
        return self._graph.three_valued.isdisjoint(atom.predicate for atom in atoms([formula]))

    def _replacement(self, aggregate: Aggregate, statement: Statement, level: int) -> Formula:
        flat = aggregate.function != "list" and Aggregate not in map(type, aggregate.body)
        if self._is_certain(aggregate):
            if flat and self._is_small(aggregate, statement):
                return aggregate
        elif self._context.settings.semantics != "wfs":
            if not (flat and self._stays_small(aggregate, statement, level)):
                raise _unsupported(statement.origin)
            return aggregate
        return self._lookup(aggregate, statement, level)

    def _is_small(self, aggregate: Aggregate, statement: Statement) -> bool:
        if aggregate.function == "count":
            return True
        scope = self._flow.scope(body_of(statement))
        values = self._flow.of(aggregate.terms[0], self._flow.scope(aggregate.body, scope))
        return values.is_small_integer and self._flow.of_aggregate(aggregate, scope).fits

    def _stays_small(self, aggregate: Aggregate, statement: Statement, level: int) -> bool:
        """Whether it is small whatever the solver chooses, by the tuples that can occur."""
        if self._is_small(aggregate, statement):
            return True
        rule = self._tuple_rule(aggregate, statement, level, lambda literal: True)
        if unbound_variables(rule):
            return False
        predicate = rule.atom.predicate
        rows = models.possible(self._below(rule, level), {predicate}, self._context)
        combine = sum if aggregate.function == "sum" else max
        for group in _grouped(rows.get(predicate, ()), len(aggregate.terms)).values():
            sizes = [abs(row[0]) for row in group if isinstance(row[0], int)]
            if len(sizes) < len(group) or combine(sizes) > INT32:
                return False
        return True

    def _tuple_rule(
        self,
        aggregate: Aggregate,
        statement: Statement,
        level: int,
        may_bind: Callable[[Formula], bool],
    ) -> Rule:
        """The rule for the values of the aggregate's outer variables, each before its tuples."""
        head = Atom(
            helper_name("tuples"), (*_outer_variables(aggregate, statement), *aggregate.terms)
        )
        rule = Rule(head, aggregate.body, origin=statement.origin)
        if not unbound_variables(rule):
            return rule
        binders = self._earlier(
            statement, level, lambda literal: not isinstance(literal, Naf) and may_bind(literal)
        )
        return replace(rule, body=binders.ordered + rule.body)

    def _earlier(
        self, statement: Statement, level: int, is_wanted: Callable[[Formula], bool]
    ) -> Schedule:
        """The literals of a body that need no aggregate of it, nor the rule's own recursion."""
        earlier = tuple(
            literal
            for literal in body_of(statement)
            if not isinstance(literal, Aggregate)
            and all(self._graph.component_of.get(a.predicate, -1) < level for a in atoms([literal]))
            and is_wanted(literal)
        )
        return schedule(earlier, set(), set(rule_variables(statement)))

    def _key_test(self, outer: Row, statement: Statement, level: int) -> Callable[[Row], bool]:
        """Whether the rest of the body may hold for these values of the outer variables.

        Grounding also tries instances that only the well-founded model shows to be false.
        """
        rest = self._earlier(statement, level, lambda literal: True)
        places = [place for place, variable in enumerate(outer) if variable in rest.bound]
        head = Atom(helper_name("keys"), tuple(outer[place] for place in places))
        below = self._below(Rule(head, rest.ordered, origin=statement.origin), level)
        model = models.well_founded(below, {head.predicate}, self._context)
        keys = {*model.true.get(head.predicate, ()), *model.undefined.get(head.predicate, ())}
        return lambda key: tuple(key[place] for place in places) in keys

    def _below(self, rule: Rule, level: int) -> KnowledgeBase:
        needed = self._graph.needed_by(atom.predicate for atom in atoms(rule.body))
        statements = [
            self._current(statement)
            for statement in self._kb.statements
            if not needed.isdisjoint(_concluded(statement))
        ]
        return self._kb.with_statements([*statements, self._settle(rule, level)])

    def _tuples(self, rule: Rule, level: int, width: int) -> tuple[Groups, Groups]:
        predicate = rule.atom.predicate
        model = models.well_founded(self._below(rule, level), {predicate}, self._context)
        true, undefined = model.true.get(predicate, ()), model.undefined.get(predicate, ())
        return _grouped(true, width), _grouped(undefined, width)

    def _lookup(self, aggregate: Aggregate, statement: Statement, level: int) -> Builtin:
        outer, width = _outer_variables(aggregate, statement), len(aggregate.terms)
        rule = self._tuple_rule(aggregate, statement, level, self._is_certain)
        table = None if unbound_variables(rule) else self._tuples(rule, level, width)
        key_test = cache(lambda: self._key_test(outer, statement, level))

        @cache
        def solve(*key: Term) -> list[Row]:
            if table is None:  # only the rule's own recursion binds the key: one run for each
                bindings = dict(zip(term_variables(outer), key, strict=True))
                head, *body = (substitute(part, bindings) for part in (rule.head, *aggregate.body))
                true, undefined = self._tuples(
                    replace(rule, head=head, body=tuple(body)), level, width
                )
            else:
                true, undefined = table
            if key in undefined:
                if not key_test()(key):
                    return []
                message = f"this {aggregate.function} ranges over an atom that is undefined"
                raise UnsupportedError(Diagnostic("aggregate-undefined", message, statement.origin))
            value = value_of(aggregate.function, true.get(key, []))
            return [] if value is None else [(value,)]

        def test(*args: Term) -> bool:
            return args[-1:] in solve(*args[:-1])

        count = len(outer)
        relation = Relation(aggregate.function, arity(count + 1), test, (Mode((count,), solve),))
        return Builtin(relation, (*outer, aggregate.result))


def _outer_variables(aggregate: Aggregate, statement: Statement) -> Row:
    inside = term_variables([*aggregate.terms, *variables(aggregate.body)])
    return tuple(variable for variable in rule_variables(statement) if variable in inside)


def _grouped(rows: Collection[Row], width: int) -> Groups:
    groups: Groups = {}
    for row in rows:
        groups.setdefault(row[:-width], []).append(row[-width:])
    return groups


def _unsupported(origin: Origin) -> UnsupportedError:
    message = (
        "where stable models differ on its atoms, clingo can only count, or aggregate integers"
        " within 32 bits, and cannot nest aggregates"
    )
    return UnsupportedError(Diagnostic("clingo-aggregate", message, origin))
