"""The model's rules in the shape of Nemo's.

There a body has a positive atom, only atoms are negated, and an aggregate stands in the head and
has no value for an empty group. Helper predicates make up the difference.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Iri,
    Naf,
    Operation,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins import comparison
from sweethub.model.builtins.evaluation import holds
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.formulas import ExistentialHead, conjuncts
from sweethub.model.names import FreshVariables, digest, helper_name, stem
from sweethub.model.notation.messages import cited_variables
from sweethub.model.records import record
from sweethub.model.safety import rule_variables, schedule, scope_variables
from sweethub.model.traversal import (
    atoms,
    map_expression,
    statement_variables,
    substitute,
    substitute_term,
    subterms,
    term_variables,
    variables,
)

from . import values
from .expressions import Converter, nemo
from .names import InexpressibleError
from .parser import Aggregation
from .rules import is_passed_over

ALWAYS = Atom(helper_name("always_true"), (TRUE_VALUE,))

_OPPOSITES = {
    comparison.UNIFY: comparison.DIFFERENT,
    comparison.DIFFERENT: comparison.UNIFY,
}


@record()
class Clause:
    """Its built-ins are Nemo's. ``made`` are its existential variables."""

    heads: tuple[Atom, ...]
    body: Body
    made: tuple[Var, ...] = ()
    aggregation: Aggregation | None = None

    def substituted(self, bindings: dict[Var, Term]) -> "Clause":
        found = self.aggregation
        if found:
            value = map_expression(found.value, lambda term: substitute_term(term, bindings))
            others = term_variables(substitute_term(v, bindings) for v in found.distinct)
            found = found._replace(value=value, distinct=tuple(others))
        heads = tuple(atoms(substitute(head, bindings) for head in self.heads))
        body = tuple(substitute(part, bindings) for part in self.body)
        return Clause(heads, body, self.made, found)


class Shaper:
    """For one rule. ``key`` tells its helpers from those of other rules."""

    def __init__(self, rule: Rule, converter: Converter, key: str) -> None:
        self._rule, self._converter, self._key = rule, converter, key
        self._fresh = FreshVariables(statement_variables(rule))
        self._clauses: list[Clause] = []
        self._helpers = 0

    def clauses(self) -> list[Clause]:
        head, body = self._rule.head, self._rule.body
        heads = tuple(atoms([head]))
        made = head.variables if isinstance(head, ExistentialHead) else ()
        if not self._add_with_aggregate_in_head(heads, body):
            shared = set(rule_variables(self._rule))
            for conditions in self._without_aggregates(body, shared):
                self._add(Clause(heads, conditions, made))
        return self._clauses

    def _helper(self, role: str, args: Sequence[Term]) -> Atom:
        self._helpers += 1
        about = stem(next(atoms([self._rule.head])).name)
        number = [str(self._helpers)] * (self._helpers > 1)
        return Atom(helper_name(role, about, *number, self._key), tuple(args))

    # Aggregates.

    def _add_with_aggregate_in_head(self, heads: tuple[Atom, ...], body: Body) -> bool:
        """If the rule only finds the groups that have a match, as those read from Nemo do."""
        found = [part for part in body if isinstance(part, Aggregate)]
        if len(found) != 1 or len(heads) != 1 or not isinstance(result := found[0].result, Var):
            return False
        [aggregate], place = found, body.index(found[0])
        before, after = body[:place], body[place + 1 :]
        group = set(variables([*heads, *after]))
        is_twice = _numbered(before, group) == _numbered(aggregate.body, group)
        if not is_twice or aggregate.terms[0] in group or result in variables(before):
            return False
        if not _only_reaches_head(result, after, heads[0], set(variables(before))):
            return False
        aggregation = self._aggregation(aggregate, result)
        self._add(Clause(heads, (*aggregate.body, *after), (), aggregation))
        return True

    def _aggregation(self, aggregate: Aggregate, result: Var) -> Aggregation:
        value = self._converter.aggregated(aggregate)
        distinct = tuple(v for v in term_variables(aggregate.terms[1:]) if v is not value)
        if aggregate.function == "count" and isinstance(value, Compound):
            value, *others = [*term_variables([value, *distinct]), 1]
            distinct = tuple(term_variables(others))
        return Aggregation(aggregate.function, result, value, distinct)

    def _without_aggregates(self, body: Body, shared: set[Var]) -> Iterator[Body]:
        """A body for each way that the aggregates can turn out: with matches, or without."""
        context = schedule(tuple(p for p in body if not isinstance(p, Aggregate)), set(), shared)
        choices = [
            self._outcomes(part, context.ordered, shared)
            if isinstance(part, Aggregate)
            else [(part,)]
            for part in body
        ]
        for chosen in product(*choices):
            yield tuple(literal for literals in chosen for literal in literals)

    def _outcomes(self, aggregate: Aggregate, context: Body, shared: set[Var]) -> list[Body]:
        inside = term_variables([*aggregate.terms, *variables(aggregate.body)])
        group = [variable for variable in inside if variable in shared]
        visible = {*shared, *term_variables(aggregate.terms), *scope_variables(aggregate.body)}
        body = aggregate.body
        if not schedule(body, set(), visible).bound >= set(group):
            body = (*(part for part in context if not isinstance(part, Naf)), *body)
        result = self._fresh("N")
        table = self._helper(aggregate.function, (*group, result))
        aggregation = self._aggregation(aggregate, result)
        if isinstance(value := aggregation.value, Var) and value in group:
            aggregation = aggregation._replace(value=self._copy(value, aggregate.function))
        inner = list(self._without_aggregates(body, visible))
        if len(inner) > 1:
            matches = self._helper("match", term_variables([*group, *aggregate.terms]))
            for conditions in inner:
                self._add(Clause((matches,), conditions))
            inner = [(matches,)]
        self._add(Clause((table,), inner[0], (), aggregation))
        is_never = aggregate.function == "count" and aggregate.result == 0
        outcomes: list[Body] = [] if is_never else [(Atom(table.name, (*group, aggregate.result)),)]
        if aggregate.function in ("count", "sum"):
            is_empty = Naf(Atom(table.name, (*group, self._fresh())))
            outcomes.append((is_empty, Builtin(comparison.UNIFY, (aggregate.result, 0))))
        return outcomes

    def _copy(self, value: Var, function: str) -> Expression:
        """Nemo aggregates over no variable of the group, but does over an expression of one."""
        return 1 if function == "count" else nemo("SUM", value, 0)

    # Conditions.

    def _add(self, clause: Clause) -> None:
        """A test with alternatives gives a clause for each, unless the matches are aggregated."""
        choices = [self._ways(part, clause.aggregation is None) for part in clause.body]
        for body in product(*choices):
            self._add_one(replace(clause, body=body))

    def _ways(self, literal: Formula, may_branch: bool) -> Sequence[Formula]:
        ways = self._converter.alternatives(literal)
        return ways if ways and (may_branch or len(ways) == 1) else [literal]

    def _add_one(self, clause: Clause) -> None:
        if self._rule.origin.source.format != "nemo":
            clause = _without_aliases(clause)
        is_idle = any(isinstance(part, Builtin) and _is_false(part) for part in clause.body)
        if is_idle and self._clauses:  # as is the case of an empty group, in a test for 3 or more
            return
        clause = self._with_tables_of_nulls(clause)
        shared = {*variables(clause.heads), *scope_variables(clause.body)}
        body = [new for part in clause.body for new in self._conditions(part, clause.body, shared)]
        if not any(isinstance(part, Atom) for part in body):
            body.insert(0, ALWAYS)
        clause = replace(clause, body=tuple(body))
        _require_bound(clause)
        self._clauses.append(clause)

    def _conditions(self, literal: Formula, body: Body, shared: set[Var]) -> Sequence[Formula]:
        match literal:
            case Builtin():
                return [] if _is_true(literal) else self._converter.conditions(literal)
            case Naf(Builtin() as test):
                return self._negated(test, body, shared)
            case Naf(Atom() as atom) if is_passed_over(literal, shared):
                some = Atom(helper_name("some", stem(atom.name), digest(repr(atom), 6)))
                self._add(Clause((some,), (atom,)))
                return [Naf(some)]
        return [literal]

    def _negated(self, test: Builtin, body: Body, shared: set[Var]) -> Sequence[Formula]:
        is_plain = Operation not in map(type, test.args) and shared >= set(variables([test]))
        if is_plain and test.relation in _OPPOSITES:
            return [Builtin(_OPPOSITES[test.relation], test.args)]
        passes = self._helper("holds", [v for v in variables([test]) if v in shared])
        self._add(Clause((passes,), (*_binders(body, set(passes.args)), test)))
        return [Naf(passes)]

    # Skolem terms.

    def _with_tables_of_nulls(self, clause: Clause) -> Clause:
        """Each function gets a table, in which an existential rule makes one null per argument."""
        body = list(clause.body)
        for index, part in enumerate(clause.body):
            if isinstance(part, Atom):
                body[index] = Atom(
                    part.name, tuple([self._null(a, body, False) for a in part.args])
                )
        heads = [
            Atom(h.name, tuple([self._null(a, body, True) for a in h.args])) for h in clause.heads
        ]
        return replace(clause, heads=tuple(heads), body=tuple(body))

    def _null(self, term: Term, body: list[Formula], is_made: bool) -> Term:
        if not (isinstance(term, Compound) and values.is_null(term)):
            return term
        args = [self._null(arg, body, is_made) for arg in term.args]
        null = self._fresh("V")
        assert isinstance(term.functor, Iri)
        entry = Atom(helper_name("null", digest(term.functor.text, 6)), (*args, null))
        if is_made:
            self._add(Clause((entry,), tuple(body), (null,)))
        body.append(entry)
        return null


def _binders(body: Body, wanted: set[Term]) -> Body:
    """Atoms that give these variables their values, or all positive conditions if those do not."""
    found = [p for p in body if isinstance(p, Atom) and wanted.intersection(p.args)]
    if wanted <= set(variables(found)):
        return tuple(found)
    return tuple(part for part in body if not isinstance(part, Naf))


def _numbered(body: Body, kept: set[Var]) -> Body:
    names: dict[Var, Term] = {
        v: Var(f"#{n}") for n, v in enumerate(variables(body)) if v not in kept
    }
    return tuple(substitute(part, names) for part in body)


def _only_reaches_head(result: Var, conditions: Body, head: Atom, bound: set[Var]) -> bool:
    """Whether the result stands once in the head, or in one expression that does."""
    match conditions:
        case ():
            return head.args.count(result) == 1
        case (Builtin(comparison.UNIFY, (Var() as computed, Operation() as value)),):
            is_once = head.args.count(computed) == list(subterms([value])).count(result) == 1
            return is_once and computed not in bound and result not in head.args
    return False


def _is_true(test: Builtin) -> bool:
    return not variables([test]) and holds(test)


def _is_false(test: Builtin) -> bool:
    return not variables([test]) and not holds(test)


def _without_aliases(clause: Clause) -> Clause:
    """Nemo fails on some chains of equations, so none stays between plain terms."""
    for index, part in enumerate(clause.body):
        if isinstance(part, Builtin) and part.relation is comparison.UNIFY:
            variable, other = sorted(part.args, key=lambda side: not isinstance(side, Var))
            if isinstance(variable, Var) and not isinstance(other, Operation | Compound):
                rest = replace(clause, body=clause.body[:index] + clause.body[index + 1 :])
                if not _merges_group(clause, variable, other):
                    return _without_aliases(rest.substituted({variable: other}))
    return clause


def _merges_group(clause: Clause, one: Var, other: Term) -> bool:
    """Whether the aggregated variable would become one of its group, which Nemo refuses."""
    found = clause.aggregation
    return bool(found and found.value in (one, other) and {one, other} & set(clause.heads[0].args))


def _require_bound(clause: Clause) -> None:
    given = {*clause.made, *([clause.aggregation.result] if clause.aggregation else [])}
    needed = {*variables(clause.heads), *scope_variables(clause.body)}
    plan = schedule(clause.body, given, needed)
    if unbound := sorted(needed - plan.bound, key=lambda variable: variable.name):
        listed = cited_variables(unbound)
        lacking = f"unsafe rules: no positive atom or equation gives a value to {listed}"
        raise InexpressibleError("unbound-variable", lacking)


def as_rules(clause: Clause) -> Iterator[Rule]:
    """As far as the dependencies of its predicates go."""
    body = clause.body
    if clause.aggregation:
        body = (Aggregate(clause.aggregation.function, clause.aggregation.result, (), body),)
    return (Rule(head, conjuncts(part)) for head in clause.heads for part in body)
