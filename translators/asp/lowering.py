"""ASP's aggregates and conditional literals as the hub's plain aggregates and quantifiers.

That is exact unless they are recursive.
"""

from collections.abc import Iterator, Sequence

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.stable_only import USE_STABLE
from sweethub.analysis.stratification import DependencyGraph, Through, uses
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import NOT_NUMBER
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Conditional,
    Exists,
    Forall,
    Formula,
    Implies,
    KnowledgeBase,
    Naf,
    Predicate,
    Row,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.answer_sets import has_elements_in_body, part_of, with_own_names
from sweethub.model.builtins import comparison
from sweethub.model.builtins.conversion import IS_NUMBER
from sweethub.model.builtins.evaluation import holds
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.formulas import FALSE, conjoin, conjuncts, disjoin, under_not_not
from sweethub.model.names import FreshVariables
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    map_children,
    statement_variables,
    subformulas,
    substitute,
    variables,
    with_body,
)
from sweethub.routing.translation import cycle_text

from . import builtins as asp
from .orders import with_our_order
from .sets import with_tuples

# For each extreme: how a better value compares, and the extreme of nothing.
_EXTREMES = {"min": (asp.BEFORE, asp.SUPREMUM), "max": (asp.AFTER, asp.INFIMUM)}


def lower_elements(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    flow = ValueFlow(kb, closed=False)
    pairs = [
        (old, _Lowerer(old, flow).statement() if has_elements_in_body(old) else old)
        for old in kb.statements
    ]
    lost = _check_recursion(pairs, context)
    pairs = [(old, new) for old, new in pairs if id(new) not in lost]
    flow = ValueFlow(kb.with_statements(new for _, new in pairs), closed=False)
    return kb.with_statements(
        new if new is old or part_of(new) else with_our_order(new, flow) for old, new in pairs
    )


def _check_recursion(pairs: list[tuple[Statement, Statement]], context: Context) -> set[int]:
    """Tell where lowering is not exact. This gives the identities of the rules that are lost."""
    live = [
        (old, new)
        for old, new in pairs
        if isinstance(old, Rule) and isinstance(new, Rule) and FALSE not in new.body
    ]
    changed = {
        id(new): old for old, new in live if AggregateAtom in map(type, subformulas(old.body))
    }
    lost: set[int] = set()
    graph = DependencyGraph(new for _, new in live)
    for edge in graph.recursion_through(Through.AGGREGATE):
        if id(edge.rule) in changed and id(edge.rule) not in lost:
            lost.add(id(edge.rule))
            message = (
                "recursion through an aggregate has a meaning only in stable models:"
                f" {cycle_text(graph.cycle(edge))}"
            )
            context.lose("recursive-aggregate", message, edge.rule.origin, USE_STABLE)
    rules = [old for old, _ in live]
    graph = DependencyGraph(rules)
    # An extreme of terms has become quantifiers, as a conditional literal has.
    extremes = (edge.rule for edge in graph.recursion_through(Through.AGGREGATE))
    inexact = [rule for rule in extremes if rule in changed.values() and not lost]
    for rule in dict.fromkeys([*_recursive_conditionals(rules, graph), *inexact]):
        message = (
            "this rule depends on itself through a conditional literal or an aggregate, which is"
            " read as a double negation here: atoms that support only each other are not false,"
            " but undefined, and true in further stable models"
        )
        context.warn("asp-recursive-condition", message, rule.origin, USE_STABLE)
    return lost


def _recursive_conditionals(rules: Sequence[Rule], graph: DependencyGraph) -> Iterator[Rule]:
    """The rules where the literal before a condition leads back to the head without a ``not``."""

    def concluded(rule: Rule) -> list[Predicate]:
        conditionals = (f for f in subformulas(rule.body) if isinstance(f, Conditional))
        literals = uses(literal for f in conditionals for literal in f.conclusion)
        return [atom.predicate for atom, through in literals if through is Through.POSITIVE]

    def positive(predicate: Predicate) -> list[Predicate]:
        return [e.on for e in graph.edges.get(predicate, ()) if e.through is Through.POSITIVE]

    components = strongly_connected(graph.edges, positive)
    number = {p: index for index, members in enumerate(components) for p in members}
    for rule in filter(has_elements_in_body, rules):
        heads = {number.get(atom.predicate) for atom in concluded_atoms(rule.head)}
        if any(number.get(predicate, -1) in heads for predicate in concluded(rule)):
            yield rule


class _Lowerer:
    def __init__(self, statement: Statement, flow: ValueFlow) -> None:
        self._statement, self._flow = statement, flow
        self._shared = set(rule_variables(statement))
        self._fresh = FreshVariables(statement_variables(statement))
        self._seen: set[Var] = set()  # the local variables of the elements so far

    def statement(self) -> Statement:
        return with_body(self._statement, self._body(body_of(self._statement), {}))

    def _body(self, body: Body, outer: Scope) -> Body:
        scope = self._flow.scope(body, outer)
        lowered = conjuncts(And(tuple(self._formula(part, body, scope) for part in body)))
        # Our extremes have no value for nothing, so they need no test for that.
        needless = [
            Builtin(comparison.DIFFERENT, (part.result, _EXTREMES[part.function][1]))
            for part in lowered
            if isinstance(part, Aggregate) and part.function in _EXTREMES
        ]
        return tuple(part for part in lowered if part not in needless)

    def _formula(self, formula: Formula, beside: Body, scope: Scope) -> Formula:
        if isinstance(inner := under_not_not(formula), AggregateAtom):
            formula = inner
        match formula:
            case AggregateAtom():
                return self._aggregate(formula, beside, scope, negated=False)
            case Naf(AggregateAtom() as aggregate):
                return self._aggregate(aggregate, beside, scope, negated=True)
            case Conditional():
                return self._conditional(formula, scope)
        return map_children(formula, lambda child: self._formula(child, (), scope))

    def _apart(self, element: Conditional) -> Conditional:
        """The element, with no local variable that an earlier one has."""
        local = set(variables([element])) - self._shared
        if not self._seen.isdisjoint(local):
            return with_own_names(element, self._shared, self._fresh)
        self._seen |= local
        return element

    def _inside(self, body: Body, local: Sequence[Var], scope: Scope) -> Body:
        """Lower what an element holds, where its own variables are not local any more."""
        outer, self._shared = self._shared, {*self._shared, *local}
        lowered = self._body(body, scope)
        self._shared = outer
        return lowered

    def _conditional(self, element: Conditional, scope: Scope) -> Formula:
        element = self._apart(element)
        local = tuple(v for v in scope_variables(element.condition) if v not in self._shared)
        condition = self._inside(element.condition, local, scope)
        if element.conclusion == (FALSE,):
            single = len(condition) == 1 and isinstance(condition[0], Atom | Builtin)
            return Naf(condition[0] if single else Exists(local, conjoin(condition)))
        known = {*self._shared, *local}
        own = tuple(v for v in scope_variables(element.conclusion) if v not in known)
        conclusion = conjoin(self._inside(element.conclusion, local + own, scope))
        implication = Implies(conjoin(condition), Exists(own, conclusion) if own else conclusion)
        return Forall(local, implication) if local else implication

    def _aggregate(self, atom: AggregateAtom, beside: Body, scope: Scope, negated: bool) -> Formula:
        """The aggregate with all its guards, or, ``negated``, with one of them broken."""
        terms, body = self._one_element(self._rows(atom, scope))
        function = {"set": "count", "sum+": "sum"}.get(atom.function, atom.function)
        operators = [asp.COMPLEMENTS[op] if negated else op for op, _ in atom.guards]
        limits = [limit for _, limit in atom.guards]
        tests: Body = ()
        if operators == ["="] and isinstance(limits[0], Var):
            result = limits[0]
        else:
            result = self._fresh("N")
            relations = map(asp.RELATIONS.__getitem__, operators)
            tests = tuple(Builtin(r, (result, x)) for r, x in zip(relations, limits, strict=True))
            tests = (disjoin(tests),) if negated else tests
        value: Formula = Aggregate(function, result, terms, body)
        if isinstance(value, Aggregate) and function in _EXTREMES:
            value = self._extreme(value, (*beside, *tests), scope)
        return conjoin([value, *tests])

    def _rows(self, atom: AggregateAtom, scope: Scope) -> list[tuple[Row, Body]]:
        """The tuple of each element, and when it counts."""
        elements = list(map(self._apart, atom.elements))
        rows = []
        for element in with_tuples(elements) if atom.function == "set" else elements:
            body = element.conclusion + element.condition
            if not element.terms and atom.function not in ("set", "count"):
                continue
            # A sum passes over weights that are no numbers, and #sum+ over those below 1 too.
            if atom.function == "sum+" and not comparison.GREATER.test(element.terms[0], 0):
                body += (Builtin(comparison.GREATER, (element.terms[0], 0)),)
            elif atom.function == "sum" and not isinstance(element.terms[0], int):
                body += (Builtin(IS_NUMBER, element.terms[:1]),)
            rows.append((element.terms, self._inside(body, scope_variables(body), scope)))
        return rows

    def _one_element(self, elements: list[tuple[Row, Body]]) -> tuple[Row, Body]:
        """Our aggregates have one tuple and one body, so several elements are alternatives."""
        rows = [terms or (asp.TUPLE,) for terms, _ in elements]
        if len(elements) <= 1:
            return (rows[0], elements[0][1]) if elements else ((0,), (FALSE,))
        if len({len(terms) for terms, _ in elements}) > 1:
            rows = [
                (row[0], Compound(asp.TUPLE, (len(terms), *row[1:])))
                for row, (terms, _) in zip(rows, elements, strict=True)
            ]
        places = tuple(self._fresh("T") for _ in rows[0])
        alternatives = []
        for row, (_, body) in zip(rows, elements, strict=True):
            named = [Builtin(comparison.UNIFY, pair) for pair in zip(places, row, strict=True)]
            alternatives.append(conjoin((*body, *named)))
        return places, (disjoin(alternatives),)

    def _extreme(self, aggregate: Aggregate, beside: Body, scope: Scope) -> Formula:
        """``#min`` takes any terms, and is ``#sup`` when there is none; ``#max`` likewise."""
        better, if_empty = _EXTREMES[aggregate.function]
        result, value, body = aggregate.result, aggregate.terms[0], aggregate.body
        found: Formula = aggregate
        if self._flow.of(value, self._flow.scope(body, scope)).may_be(NOT_NUMBER):
            among = self._some((*body, Builtin(comparison.UNIFY, (result, value))), result)
            found = And((among, Naf(self._some((*body, Builtin(better, (value, result))), result))))
        if all(_admits(literal, result, if_empty) for literal in beside):
            empty = And(
                (Naf(self._some(body, result)), Builtin(comparison.UNIFY, (result, if_empty)))
            )
            found = disjoin([found, empty])
        return found

    def _some(self, body: Body, result: Term) -> Formula:
        local = [v for v in scope_variables(body) if v not in self._shared and v is not result]
        renamed = {variable: self._fresh(variable.name) for variable in local}
        return substitute(Exists(tuple(local), conjoin(body)), renamed)


def _admits(literal: Formula, result: Term, value: Term) -> bool:
    """False if this test rules out that the result has the value."""
    if not isinstance(literal, Builtin) or variables([literal]) != [result]:
        return True
    return holds(literal, dict.fromkeys(variables([literal]), value))
