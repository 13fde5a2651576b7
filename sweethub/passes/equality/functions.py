"""Functions that equations compute, as in ``double(?N) :=: ?M :- ?M is 2 * ?N``.

Such an equation has endless instances. It is applied to the *calls*: the terms that are written
with its function's name, and those that the conditions of rules, its own too, come to ask for.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import chain

from sweethub.analysis.reaching_terms import parts_of
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Facts,
    Formula,
    Implies,
    Naf,
    Predicate,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model import vocabulary as names
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.notation import term_text
from sweethub.model.safety import can_run, rule_variables, schedule, scope_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    children,
    head_of,
    statement_variables,
    subformulas,
    subterms,
    term_variables,
    variables,
    with_body,
)

from ..lloyd_topor.scopes import rename_locals

_CALLED = Predicate(helper_name("equal_call"), 1)

_Functions = Set[tuple[Term, int]]


def with_calls(statements: Sequence[Statement], context: Context) -> list[Statement]:
    equations = _computing_equations(statements)
    if not equations:
        return list(statements)
    functions = {_function(side) for side in equations.values()}
    kept: list[Statement] = []
    asked: list[Rule] = []
    for statement in statements:
        side = equations.get(statement) if isinstance(statement, Rule) else None
        if not isinstance(statement, Rule) or side is None:
            kept.append(statement)
            asked += _Caller(statement, functions, None, context).rules()
            continue
        if context.for_output:
            message = f"{term_text(side)} is computed only for the calls that these rules make"
            remedy = "put each query that calls it in a rule before translating"
            context.warn("equality-calls", message, statement.origin, remedy)
        if _side_with(statement, set(_inputs(statement.body, set()))) is None:
            kept.append(statement)  # it also holds of terms that occur without being called
        kept.append(_applied_to_calls(statement, side))
        guarded = with_body(statement, (_CALLED.atom((side,)), *statement.body))
        asked += _Caller(guarded, functions, side, context).rules()
    return [*kept, *dict.fromkeys(asked)]


def _function(call: Compound) -> tuple[Term, int]:
    return call.functor, len(call.args)


def _computing_equations(statements: Sequence[Statement]) -> dict[Rule, Compound]:
    """The equations that compute, or that call one which does, each with the side it defines."""
    found: dict[Rule, Compound] = {}
    others: dict[Rule, Compound] = {}
    for rule in statements:
        if isinstance(rule, Rule) and rule.atom.predicate == Predicate(names.EQUAL, 2):
            inputs = set(_inputs(rule.body, set()))
            matching = (part for part in rule.body if not _equates_terms(part))
            free = set(variables([rule.atom])) - set(scope_variables(matching))
            if side := _side_with(rule, inputs) or _side_with(rule, free):
                (found if inputs else others)[rule] = side
    while True:
        functions = {_function(side) for side in found.values()}
        calling = [rule for rule in others if _calls_within([rule.atom, *rule.body], functions)]
        if not calling:
            return found
        found.update((rule, others.pop(rule)) for rule in calling)


def _side_with(equation: Rule, wanted: Set[Var]) -> Compound | None:
    sides = (side for side in equation.atom.args if isinstance(side, Compound))
    return next((side for side in sides if not wanted.isdisjoint(term_variables([side]))), None)


def _applied_to_calls(equation: Rule, side: Compound) -> Rule:
    """The equation about the call itself: to rebuild it from equal parts might never end."""
    call = FreshVariables(statement_variables(equation))("Call")
    head = replace(equation.atom, args=tuple(call if a is side else a for a in equation.atom.args))
    body = (_CALLED.atom((call,)), Atom(names.EQUAL, (call, side)), *equation.body)
    return replace(equation, head=head, body=body)


def _inputs(body: Body, outer: Set[Var]) -> Iterator[Var]:
    """The variables that keep built-ins from running, however deep those stand."""
    builtins = tuple(part for part in body if isinstance(part, Builtin))
    others = [part for part in body if not isinstance(part, Builtin) and not _equates_terms(part)]
    matched = {*outer, *scope_variables(others)}
    plan = schedule(builtins, matched, matched)
    yield from set(variables(plan.stuck)) - plan.bound
    for nested in filter(children, others):
        beside = {*outer, *scope_variables(part for part in others if part is not nested)}
        bound = schedule(builtins, beside, beside).bound
        for inner in _inner_bodies(nested):
            yield from _inputs(inner, bound)


def _equates_terms(formula: Formula) -> bool:
    is_equality = isinstance(formula, Atom) and formula.name is names.EQUAL
    return is_equality and any(type(arg) is Compound for a in atoms([formula]) for arg in a.args)


def _inner_bodies(formula: Formula) -> list[Body]:
    """The conjunctions directly inside a formula, each of which binds its own variables."""
    if isinstance(formula, Aggregate):
        return [formula.body]
    if isinstance(formula, Implies):
        return [(*conjuncts(formula.condition), Naf(formula.conclusion))]
    own = conjuncts(formula)
    return [own] if own != (formula,) else [conjuncts(child) for child in children(formula)]


class _Caller:
    """One statement. Each of its calls is made as soon as the conditions so far have bound it."""

    def __init__(
        self, statement: Statement, functions: _Functions, own: Term | None, context: Context
    ) -> None:
        self._statement = statement
        self._functions = functions
        self._own = own
        self._context = context

    def rules(self) -> Iterator[Rule]:
        statement = self._statement
        if isinstance(statement, Facts):
            yield from self._make(_calls(chain.from_iterable(statement.rows), self._functions), ())
        elif self._calls_within((*head_of(statement), *body_of(statement))):
            body, shared = body_of(rename_locals(statement)), set(rule_variables(statement))
            passed: list[Formula] = []
            yield from self._walk(body, passed, shared)
            yield from self._make(self._calls_within(head_of(statement)), passed)

    def _walk(self, body: Body, passed: list[Formula], outer: Set[Var]) -> Iterator[Rule]:
        """The calls in a body. Its conditions join ``passed`` in an order in which they run."""
        shared = {*outer, *scope_variables(body)}
        waiting = self._ordered(body)
        while waiting:
            bound = set(scope_variables(passed))
            ready = next((f for f in waiting if self._is_ready(f, bound, shared)), None)
            part = ready or next((f for f in waiting if isinstance(f, Atom)), waiting[0])
            waiting.remove(part)
            for inner in _inner_bodies(part):
                yield from self._walk(inner, list(passed), shared)
            if isinstance(part, Atom):
                yield from self._make(self._calls_within([part]), passed)
            # A negated atom binds nothing, and could make a call undefined.
            if isinstance(part, Atom) or (ready and (scope_variables([part]) or _is_test(part))):
                passed.append(part)
            if isinstance(part, Builtin):
                yield from self._make(self._calls_within([part]), passed)

    def _ordered(self, body: Body) -> list[Formula]:
        """Last come the conditions that wait for a call, and those with conditions inside."""
        unifications = (f for f in body if isinstance(f, Builtin) and self._calls_within([f]))
        holders = {arg for builtin in unifications for arg in builtin.args if isinstance(arg, Var)}

        def rank(part: Formula) -> tuple[bool, bool, bool]:
            reads = not isinstance(part, Builtin) and not holders.isdisjoint(variables([part]))
            return reads, bool(self._calls_within([part])), bool(children(part))

        return sorted(body, key=rank)

    def _is_ready(self, formula: Formula, bound: Set[Var], shared: Set[Var]) -> bool:
        if isinstance(formula, Builtin):
            return can_run(formula, bound, shared)
        needed = set(term_variables(self._calls_within([formula])))
        if not isinstance(formula, Atom):
            needed |= set(variables([formula])) - set(scope_variables([formula]))
        return bound >= needed & shared

    def _make(self, calls: Iterable[Compound], passed: Sequence[Formula]) -> Iterator[Rule]:
        origin = self._statement.origin
        for call in calls:
            if call.ground:
                yield Rule(_CALLED.atom((call,)), origin=origin)
            elif set(scope_variables(passed)) >= set(term_variables([call])):
                yield Rule(_CALLED.atom((call,)), tuple(passed), origin=origin)
            else:
                message = f"{term_text(call)} is not computed here, and matches only known terms"
                remedy = "add a condition that gives its variables their values"
                self._context.warn("equality-calls", message, origin, remedy)

    def _calls_within(self, formulas: Iterable[Formula]) -> list[Compound]:
        return [call for call in _calls_within(formulas, self._functions) if call is not self._own]


def _calls_within(formulas: Iterable[Formula], functions: _Functions) -> list[Compound]:
    holders = (part for part in subformulas(formulas) if isinstance(part, Atom | Builtin))
    return _calls(subterms(arg for holder in holders for arg in holder.args), functions)


def _calls(terms: Iterable[Term], functions: _Functions) -> list[Compound]:
    compounds = (term for term in parts_of(terms) if type(term) is Compound)
    return [term for term in dict.fromkeys(compounds) if _function(term) in functions]


def _is_test(formula: Formula) -> bool:
    return next(atoms([formula]), None) is None
