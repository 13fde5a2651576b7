"""One rule as a clause of the goals that driver.pl defines."""

from collections.abc import Iterable, Set

from sweethub.analysis.modes import (
    Pattern,
    Step,
    aggregate_variables,
    call_pattern,
    given_variables,
    in_written_order,
)
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Expression,
    Formula,
    Naf,
    Operation,
    Row,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison, lists
from sweethub.model.names import FreshVariables
from sweethub.model.procedures import Function, Relation
from sweethub.model.safety import rule_variables, usable_mode
from sweethub.model.terms import NIL, is_pattern, make_list
from sweethub.model.traversal import atoms, statement_variables, term_variables, variables

from .calls import Calls, goal
from .numbering import Catalogue

# The driver computes these itself on exact numbers. For all else it asks the hub.
_TWINS = frozenset(
    {
        *(arithmetic.ADD, arithmetic.SUBTRACT, arithmetic.MULTIPLY, arithmetic.DIVIDE),
        *(arithmetic.QUOTIENT, arithmetic.REMAINDER, arithmetic.FLOOR_DIVIDE, arithmetic.MODULO),
        *(arithmetic.NEGATE, arithmetic.PLUS, arithmetic.ABS, arithmetic.MIN, arithmetic.MAX),
        *(comparison.LESS, comparison.LESS_OR_EQUAL, comparison.SAME_VALUE, comparison.BETWEEN),
        *(comparison.GREATER, comparison.GREATER_OR_EQUAL, comparison.OTHER_VALUE),
    }
)

_BUILTIN, _LOOK_UP, _FILTER, _RECURSION, _AS_WRITTEN, _LAST = range(6)


class RuleCompiler:
    def __init__(self, rule: Rule, pattern: Pattern, calls: Calls, catalogue: Catalogue) -> None:
        self._rule = rule
        self._pattern = pattern
        self._calls = calls
        self._planner = calls.planner
        self._catalogue = catalogue
        self._fresh = FreshVariables(statement_variables(rule))
        self._site = catalogue.site(rule)
        self._loose = rule.atom.predicate in self._planner.loose
        self._computed = set(variables(part for part in rule.body if isinstance(part, Builtin)))
        # In a component that is recursive through negation, the ground instance is put together.
        self._component = calls.component(rule.atom.predicate)
        self._positive: list[Term] = []
        self._negative: list[Term] = []
        self._doubt: Term = NIL

    def clause(self, trigger: int | None = None) -> tuple[Term, list[Term]]:
        """With a ``trigger``, the clause runs for each new answer of the literal at that place."""
        head = self._rule.atom
        args = self._encoded(head.args)
        shared = rule_variables(self._rule)
        goals, body, bound = [], list(self._rule.body), given_variables(head, self._pattern)
        if trigger is not None and isinstance(first := body.pop(trigger), Atom):
            call, found = self._calls.open_call(first.predicate)
            goals += [call, goal("same", make_list(found), make_list(self._encoded(first.args)))]
            bound = set(term_variables(first.args))
        goals += self._body(tuple(body), bound, shared, top=True)
        recursive = any(self._is_recursive(literal) for literal in self._rule.body)
        sides = (a for part in self._rule.body if isinstance(part, Builtin) for a in part.args)
        builds = any(map(is_pattern, (*head.args, *sides)))
        if builds:
            goals.append(goal("shallow", make_list(args), self._site))
        if recursive and (builds or self._computed):
            goals.append(goal("at", self._site))  # such a rule is the likeliest to run away
        if self._component is not None:
            instance = make_list([self._calls.atom(head.predicate, args), *self._positive])
            literals = make_list(self._negative, self._doubt)
            goals.append(goal("recorded", self._component, instance, literals, self._site))
        if head.predicate in self._calls.saturated:
            goals.append(goal("noted", self._calls.known(head.predicate, args)))
        if recursive or len(self._rule.body) > 1:
            goals.insert(0, goal("at", self._site))
        return self._calls.head(head.predicate, self._pattern, args), goals

    def _encoded(self, terms: Iterable[Term]) -> Row:
        return tuple(map(self._catalogue.codes.encode, terms))

    def _is_recursive(self, literal: Formula) -> bool:
        atom = literal.formula if isinstance(literal, Naf) else literal
        return isinstance(atom, Atom) and self._planner.is_recursive(self._rule, atom)

    def _rank(self, literal: Formula, bound: Set[Var]) -> int:
        """Cheap and selective goals first. A call on a computed value waits for its guards."""
        if isinstance(literal, Builtin):
            return _BUILTIN
        recursive = self._is_recursive(literal)
        if not isinstance(literal, Atom):
            return _LAST if recursive else _FILTER
        if literal.args and not any(call_pattern(literal, bound)):
            return _AS_WRITTEN
        if not recursive:
            return _AS_WRITTEN if self._planner.growth.is_endless(literal, bound) else _LOOK_UP
        computed = not self._computed.isdisjoint(bound & set(term_variables(literal.args)))
        growing = self._planner.growing_arguments(self._rule, literal)
        return _AS_WRITTEN if computed or growing else _RECURSION

    def _body(self, body: Body, bound: Set[Var], shared: list[Var], top: bool) -> list[Term]:
        partial = self._calls.given_partial_terms
        rank = in_written_order if self._rule.atom.predicate in partial else self._rank
        plan = self._planner.plan(body, bound, shared, rank)
        if plan.doubtful and rank is not in_written_order:
            called = self._planner.graph.needed_by(atom.predicate for atom in atoms(body))
            partial.update(called & self._planner.loose)
        goals = []
        for step in plan.steps:
            if top and self._component is not None:
                goals += self._grounding(step, shared)
            else:
                goals += self._literal(step, shared)
        return goals

    def _grounding(self, step: Step, shared: list[Var]) -> list[Term]:
        literal = step.literal
        if isinstance(literal, Naf) and self._is_recursive(literal):
            assert isinstance(literal.formula, Atom)
            return self._demand(literal.formula)
        goals = self._literal(step, shared)
        atom = literal.formula if isinstance(literal, Naf) else literal
        lower = isinstance(atom, Atom) and not self._is_recursive(atom)
        if lower and isinstance(atom, Atom) and atom.predicate in self._calls.three_valued:
            before, self._doubt = self._doubt, self._fresh("Doubt")
            goals[-1] = goal("doubted", goals[-1], before, self._doubt)
        return goals

    def _demand(self, atom: Atom) -> list[Term]:
        calls, predicate, args = self._calls, atom.predicate, self._encoded(atom.args)
        goals = self._required(term_variables(atom.args))
        if predicate in calls.facts:
            goals.append(goal("unless", make_list([calls.fact(predicate, args)])))
        goals += self._depth_check(atom)
        self._negative.append(self._fresh("Literal"))
        possible = calls.possible(predicate, (True,) * len(args), args)
        where = (self._component or 0, self._catalogue.predicates(predicate))
        return [
            *goals,
            goal("demand", *where, possible, calls.atom(predicate, args), self._negative[-1]),
        ]

    def _literal(self, step: Step, shared: list[Var]) -> list[Term]:
        literal, bound = step
        match literal:
            case Atom():
                return self._atom(literal, bound)
            case Builtin():
                return self._builtin(literal, bound)
            case Aggregate():
                return self._aggregate(literal, bound, shared)
            case Naf(inner):
                required = self._required(variables([inner]))
                goals = self._literal(Step(inner, bound), shared)
                if isinstance(inner, Atom) and inner.predicate in self._calls.three_valued:
                    return [*required, goal("absent", *goals)]
                return [*required, goal("unless", make_list(goals))]
        raise TypeError(f"{literal!r} has not been lowered")

    def _required(self, needed: Iterable[Var]) -> list[Term]:
        """Checks that variables are bound, where an answer with variables may have left them."""
        checked = make_list(needed if self._loose else ())
        return [] if checked is NIL else [goal("bound", checked, self._site)]

    def _depth_check(self, atom: Atom) -> list[Term]:
        growing = [atom.args[i] for i in self._planner.growing_arguments(self._rule, atom)]
        return [goal("shallow", make_list(self._encoded(growing)), self._site)] if growing else []

    def _atom(self, atom: Atom, bound: Set[Var]) -> list[Term]:
        calls, predicate = self._calls, atom.predicate
        args, pattern = list(self._encoded(atom.args)), list(call_pattern(atom, bound))
        if predicate in calls.saturated and self._is_recursive(atom):
            return [calls.known(predicate, tuple(args))]
        before, after = [], []
        loose = predicate in self._planner.loose
        for index in self._planner.growing_arguments(self._rule, atom):
            general, ground = self._fresh("General"), Symbol("kept" if loose else "cut")
            before.append(goal("abstracted", args[index], calls.abstraction_depth, ground, general))
            after.append(goal("same", general, args[index]))
            args[index], pattern[index] = general, loose and pattern[index]
        if loose:
            before += self._depth_check(atom)
        if self._component is None or not self._is_recursive(atom):
            return [*before, calls.call(predicate, tuple(pattern), tuple(args)), *after]
        self._positive.append(calls.atom(predicate, tuple(args)))
        return [*before, calls.possible(predicate, tuple(pattern), tuple(args)), *after]

    def _builtin(self, builtin: Builtin, bound: Set[Var]) -> list[Term]:
        relation, goals = builtin.relation, list[Term]()
        args = [self._value(arg, goals) for arg in builtin.args]
        if relation is comparison.UNIFY:
            return [*goals, goal("same", *args)]
        if relation is lists.MEMBER:
            return [*goals, goal("item_of", *args, self._site)]
        mode = None if bound >= set(variables([builtin])) else usable_mode(builtin, bound)
        outputs = mode.outputs if mode else ()
        inputs = [arg for index, arg in enumerate(args) if index not in outputs]
        plain = [
            a
            for i, a in enumerate(builtin.args)
            if i not in outputs and not isinstance(a, Operation)
        ]
        goals += self._required(term_variables(plain))
        if relation is comparison.DIFFERENT:
            return [*goals, goal("distinct_terms", *args)]
        twin, known = _twin(relation), make_list(inputs)
        if mode is None:
            return [*goals, goal("tested", twin, self._catalogue.relations(relation), known)]
        found = make_list([args[index] for index in outputs])
        return [*goals, goal("solved", twin, self._catalogue.modes(mode), known, found)]

    def _value(self, expression: Expression, goals: list[Term]) -> Term:
        """A term for the value of an expression. What computes it is added to ``goals``."""
        if not isinstance(expression, Operation):
            return self._catalogue.codes.encode(expression)
        args = make_list([self._value(arg, goals) for arg in expression.args])
        goals += self._required(
            term_variables(a for a in expression.args if not isinstance(a, Operation))
        )
        function, result = expression.function, self._fresh("Value")
        number = self._catalogue.functions(function)
        goals.append(goal("computed", _twin(function), number, args, self._site, result))
        return result

    def _aggregate(self, aggregate: Aggregate, bound: Set[Var], shared: list[Var]) -> list[Term]:
        mentioned = term_variables([*aggregate.terms, *variables(aggregate.body)])
        local = [v for v in aggregate_variables(aggregate) if v not in shared]
        body = self._body(aggregate.body, bound, [*shared, *local], top=False)
        goals = make_list([*body, *self._required(term_variables(aggregate.terms))])
        terms, tuples = make_list(self._encoded(aggregate.terms)), self._fresh("Tuples")
        (result,) = self._encoded([aggregate.result])
        return [
            *self._required(v for v in mentioned if v in shared),
            goal("tuples", terms, goals, self._site, tuples),
            goal("aggregated", Symbol(aggregate.function), tuples, self._site, result),
        ]


def _twin(builtin: Function | Relation) -> Symbol:
    return Symbol(builtin.name if builtin in _TWINS else "none")
