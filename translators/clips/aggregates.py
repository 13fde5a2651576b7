"""Aggregates in the terms of a production system.

The greatest value is one that no other beats, which patterns can say. For a count or a sum, one
rule collects the tuples as facts of a template, and so has each once. The rule with the aggregate
fires after it, and asks for those facts among its actions.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import NamedTuple, TypeGuard

from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Feature,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Row,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import comparison
from sweethub.model.names import FreshVariables, digest, helper_name, stem
from sweethub.model.notation import formula_text
from sweethub.model.safety import rule_variables, schedule, scope_variables, unbound_variables
from sweethub.model.short_names import numbered
from sweethub.model.traversal import (
    atoms,
    own_terms,
    statement_variables,
    subformulas,
    substitute,
    substitute_term,
    subterms,
    term_variables,
    variables,
)

from ..common.sexpressions.words import variable_word
from .dialects import KIND_TESTS, RESERVED_RELATIONS
from .spelling import InexpressibleError, Spelling

_AT_MOST = {"max": comparison.LESS_OR_EQUAL, "min": comparison.GREATER_OR_EQUAL}
# Of an integer and an equal float, the one that loses and the one that wins.
_TIES = {"max": ("integerp", "floatp"), "min": ("floatp", "integerp")}


class Stages(NamedTuple):
    """A body in the order in which it runs. The ``late`` part starts at the first aggregate."""

    matched: list[Atom]
    early: Body
    late: Body


def stages(body: Body, shared: Set[Var], bound: Set[Var] = frozenset()) -> Stages:
    matched = [part for part in body if isinstance(part, Atom)]
    tests = tuple(part for part in body if not (isinstance(part, Atom) or _is_computed(part)))
    early = schedule(tests, {*bound, *variables(matched)}, shared)
    aggregates = list(filter(_is_computed, body))
    late = schedule((*aggregates, *early.stuck), early.bound, shared)
    return Stages(matched, early.ordered, late.ordered)


def with_collected_tuples(
    kb: KnowledgeBase, spelling: Spelling, context: Context
) -> tuple[KnowledgeBase, dict[Term, Row]]:
    """Only counts and sums are left, each over one of the templates, whose slots are given too.

    Such an aggregate's atom has the variables that it shares with its rule, and then its terms.
    """
    if Feature.AGGREGATES not in kb.features:
        return kb, {}
    lowering = _Lowering(kb, spelling, context.settings.form == "plain")
    statements: list[Statement] = []
    for statement in kb.statements:
        if not isinstance(statement, Rule) or Aggregate not in map(type, statement.body):
            statements.append(statement)
            continue
        try:
            statements += lowering.rules(statement)
        except InexpressibleError as problem:
            context.lose(problem.code, problem.message, statement.origin, problem.remedy)
    return kb.with_statements(statements), lowering.templates


class _Lowering:
    def __init__(self, kb: KnowledgeBase, spelling: Spelling, is_plain: bool) -> None:
        self._dialect, self._is_plain = spelling.dialect, is_plain
        self._graph = DependencyGraph(kb.rules)
        self._flow = ValueFlow(kb) if spelling.has_doubles else None
        self._sensed = {sensor.predicate for sensor in kb.of_kind(Sensor)}
        self._taken = {predicate.name for predicate in self._graph.component_of}
        self._names: dict[str, Iri] = {}  # by the text of what defines them
        self.templates: dict[Term, Row] = {}

    def rules(self, rule: Rule) -> list[Rule]:
        if unbound := unbound_variables(rule):
            raise self._dialect_lacks(f"an aggregate in a rule that does not bind {unbound[0]}")
        inside = atoms(part for part in rule.body if isinstance(part, Aggregate))
        self._require_settled(list(inside), rule)
        return list(dict.fromkeys(self._lowered(rule, rule)))

    def _lowered(self, rule: Rule, author: Rule) -> Iterator[Rule]:
        fresh, shared = FreshVariables(statement_variables(rule)), set(rule_variables(rule))
        matched, early, late = stages(rule.body, shared)
        body: list[Formula] = [*matched, *early]
        for part in late:
            if not _is_computed(part) or self._is_collected(part):
                body.append(part)
                continue
            if (part.function, part.result) == ("count", 0) and self._fits_in_patterns(part):
                body.append(_none_of(*part.body))
                continue
            ties = part.function in _TIES and self._may_tie(part, author)
            if part.function not in _AT_MOST or not self._fits_in_patterns(part):
                inner = term_variables([*part.terms, *variables(part.body)])
                keys = [variable for variable in inner if variable in shared]
                collector = self._collector(part, keys, body, author)
                yield from self._lowered(collector, author)
                terms = tuple(fresh(_hint(term)) for term in part.terms)
                tuples = Atom(collector.atom.name, (*keys, *terms))
                part = replace(part, terms=terms, body=(tuples,))
            if part.function in _AT_MOST:
                body += _extreme(part, shared, fresh, ties)
            elif isinstance(part.result, Compound):
                result = fresh("Value")
                body += [replace(part, result=result), _same(part.result, result)]
            else:
                body.append(part)
        yield from self._in_steps(replace(rule, body=tuple(body)), author)

    def _is_collected(self, aggregate: Aggregate) -> bool:
        return any(atom.name in self.templates for atom in atoms(aggregate.body))

    def _fits_in_patterns(self, aggregate: Aggregate) -> bool:
        return (
            Atom in map(type, aggregate.body)
            and Aggregate not in map(type, aggregate.body)
            and not _has_open_term([*aggregate.terms, *_operands(aggregate.body)])
            and self._sensed.isdisjoint(atom.predicate for atom in atoms(aggregate.body))
        )

    def _may_tie(self, extreme: Aggregate, author: Rule) -> bool:
        if self._flow is None:
            return False
        scope = self._flow.scope(extreme.body, self._flow.scope(author.body))
        values = self._flow.of(extreme.terms[0], scope)
        return not values.kinds or (values.may_be(Kind.INTEGER) and values.may_be(Kind.FRACTIONAL))

    def _collector(
        self, aggregate: Aggregate, keys: list[Var], before: Sequence[Formula], author: Rule
    ) -> Rule:
        args = (*keys, *aggregate.terms)
        body = (*self._binders(aggregate, args, before, author), *aggregate.body)
        name = self._name("items", args, body, author)
        slots = FreshVariables(map(Var, RESERVED_RELATIONS))
        self.templates[name] = tuple(Symbol(slots(_hint(arg)).name) for arg in args)
        return _helper(Atom(name, args), body, author)

    def _binders(
        self, aggregate: Aggregate, args: Row, before: Sequence[Formula], author: Rule
    ) -> list[Formula]:
        """The fewest conditions from outside that bind what the aggregate's body only tests."""
        needed = set(term_variables(args))
        shared = {*needed, *scope_variables([*before, *aggregate.body])}
        kept = [
            part for part in dict.fromkeys(before) if not (type(part) is Naf or is_absence(part))
        ]
        for part in sorted(kept, key=lambda part: self._worth(part, author)):
            others = [other for other in kept if other is not part]
            plan = schedule((*others, *aggregate.body), set(), shared)
            if not plan.stuck and plan.bound >= needed:
                kept = others
        self._require_settled(list(atoms(kept)), author)
        return kept

    def _worth(self, part: Formula, author: Rule) -> int:
        """What is worth least is left out first."""
        if not isinstance(part, Atom):
            return 0
        return 1 if self._why_unsettled(part, author) else 2

    def _why_unsettled(self, atom: Atom, author: Rule) -> str:
        place = self._graph.component_of
        if place.get(atom.predicate) == place[author.atom.predicate]:
            return "depends on this rule"
        return "may be undefined" if atom.predicate in self._graph.three_valued else ""

    def _require_settled(self, needed: list[Atom], author: Rule) -> None:
        for atom in needed:
            if why := self._why_unsettled(atom, author):
                raise self._dialect_lacks(
                    f"an aggregate that needs {formula_text(atom)}, which {why}"
                )

    def _dialect_lacks(self, what: str) -> InexpressibleError:
        message = f"{self._dialect.name} cannot hold {what}"
        return InexpressibleError("unsupported-aggregates", message)

    def _in_steps(self, rule: Rule, author: Rule) -> Iterator[Rule]:
        """Actions cannot match, so a pattern that needs an aggregate's value gets a second rule."""
        matched, early, late = stages(rule.body, set(rule_variables(rule)))
        known = set(scope_variables([*matched, *early]))
        waiting = (i for i, part in enumerate(late) if i and _needs_a_rule(part, known, late[:i]))
        end = next(waiting, len(late))
        if end == len(late) and not (late and _has_open_term(rule.atom.args)):
            yield rule
            return
        first, rest = (*matched, *early, *late[:end]), late[end:]
        wanted = set(variables([rule.head, *rest]))
        args = tuple(variable for variable in scope_variables(first) if variable in wanted)
        step = Atom(self._name("step", args, first, author), args)
        yield _helper(step, first, author)
        yield from self._in_steps(replace(rule, body=(step, *rest)), author)

    def _name(self, role: str, args: Row, body: Body, author: Rule) -> Iri:
        definition = formula_text(And((Atom(Symbol(role), args), *body)))
        if definition not in self._names:
            name = f"{role}_{stem(author.atom.name)}"
            if self._is_plain:
                name = numbered(name, lambda text: helper_name(text) in self._taken)
            else:
                name += f"_{digest(definition, 6)}"
            self._names[definition] = helper_name(name)
            self._taken.add(helper_name(name))
        return self._names[definition]


def _extreme(
    aggregate: Aggregate, shared: Set[Var], fresh: FreshVariables, may_tie: bool
) -> Iterator[Formula]:
    """Every value must be at most the result, so there is none if some cannot be ordered."""
    value, result = aggregate.terms[0], aggregate.result

    def copy(given: dict[Var, Term]) -> tuple[Body, Term]:
        local = (v for v in variables(aggregate.body) if v not in shared and v not in given)
        names = {**{variable: fresh(variable.name) for variable in local}, **given}
        body = tuple(substitute(part, names) for part in aggregate.body)
        return body, substitute_term(value, names)

    is_local = isinstance(value, Var) and value not in shared
    own, best = copy({value: result} if isinstance(value, Var) and is_local else {})
    yield from own if is_local else (*own, _same(result, best))
    others, rival = copy({})
    yield _none_of(*others, Naf(Builtin(_AT_MOST[aggregate.function], (rival, best))))
    if may_tie:
        others, rival = copy({})
        loser, winner = (KIND_TESTS[name] for name in _TIES[aggregate.function])
        tie = Builtin(comparison.SAME_VALUE, (rival, best))
        yield _none_of(*others, Builtin(loser, (best,)), Builtin(winner, (rival,)), tie)


def _none_of(*parts: Formula) -> Aggregate:
    return Aggregate("count", 0, (), parts)


def is_absence(part: Formula) -> TypeGuard[Aggregate]:
    """A count without terms says that its body has no solution, as ``(not (and ...))`` does."""
    return isinstance(part, Aggregate) and not part.terms


def _is_computed(part: Formula) -> TypeGuard[Aggregate]:
    return isinstance(part, Aggregate) and bool(part.terms)


def _needs_a_rule(part: Formula, known: Set[Var], earlier: Body) -> bool:
    if _is_computed(part):
        computed = set(scope_variables(earlier)) - known
        return not computed.isdisjoint(variables(part.body))
    return any(atoms([part])) or _has_open_term(_operands([part]))


def _operands(body: Sequence[Formula]) -> list[Expression]:
    return [t for part in subformulas(body) if isinstance(part, Builtin) for t in own_terms(part)]


def _has_open_term(expressions: Sequence[Expression]) -> bool:
    return any(type(term) is Compound and not term.ground for term in subterms(expressions))


def _same(a: Term, b: Term) -> Builtin:
    return Builtin(comparison.UNIFY, (a, b))


def _hint(term: Term) -> str:
    return variable_word(term) if isinstance(term, Var) else "Value"


def _helper(head: Atom, body: Body, author: Rule) -> Rule:
    return Rule(head, body, origin=replace(author.origin, label=""))
