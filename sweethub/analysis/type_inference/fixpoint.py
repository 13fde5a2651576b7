"""The fixpoint over the columns of predicates, one set of mutually recursive ones at a time.

It shows where a target's narrower arithmetic, or its other order of terms, makes no difference.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from functools import cached_property

from sweethub.model import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Choice,
    Compound,
    Conditional,
    Double,
    Expression,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Or,
    Predicate,
    Row,
    Rule,
    Sensor,
    Symbol,
    Term,
    Typed,
    Var,
)
from sweethub.model.answer_sets import possible_rules
from sweethub.model.builtins import comparison
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.formulas import AGGREGATE_FUNCTIONS, conjuncts
from sweethub.model.safety import is_known, scope_variables, usable_mode
from sweethub.model.terms import is_ground
from sweethub.model.traversal import (
    atoms,
    subformulas,
    substitute,
    substitute_term,
    term_variables,
    variables,
)
from sweethub.model.vocabulary import EQUAL, is_helper

from ..graphs import strongly_connected
from .values import (
    ANY_NUMBER,
    ANYTHING,
    INT32,
    NO_KIND,
    NOT_INTEGER,
    NOTHING,
    NUMBER,
    ORDERED_NOT_NUMBER,
    ORDERS,
    Kind,
    Values,
    between,
    integers,
    join_all,
    results,
)

Scope = dict[Var, Values]
Columns = tuple[Values, ...]

_KINDS = {
    Fraction: Kind.FRACTIONAL,
    Double: Kind.FRACTIONAL,
    str: Kind.STRING,
    Symbol: Kind.NAME,
    Iri: Kind.NAME,
    Typed: Kind.LITERAL,
}
_AGGREGATES = frozenset({Aggregate, AggregateAtom})
_CHANGES_BEFORE_WIDENING = 3


class ValueFlow:
    """Infers the values of expressions. A predicate is only solved once a question concerns it.

    With ``closed``, the knowledge base is an ordinary program, and no data will be added to it.
    Otherwise it may use any feature, and a predicate that it does not define may hold anything.
    The constants and functors that are ``marked`` are traced as `Kind.MARKED`. With
    ``follows_constants``, an atom's constants narrow what the rules can give it, at some cost.
    """

    def __init__(
        self,
        kb: KnowledgeBase,
        closed: bool = True,
        marked: Callable[[Term], bool] | None = None,
        follows_constants: bool = False,
    ) -> None:
        self._follows_constants = follows_constants
        self._kb, self._closed, self._marked = kb, closed, marked
        self._unknown = NOTHING if closed else ANYTHING
        self._derived: dict[Predicate, Columns] = {}
        self._narrowed: dict[tuple[Predicate, tuple[tuple[int, Term], ...]], Columns] = {}
        self._most_rows: dict[Predicate, float] = {}
        self._groups: dict[tuple[Predicate, tuple[int, ...]], dict[Row, list[Row]]] = {}
        self._stored: dict[tuple[Predicate, tuple[int, ...], Row], Columns] = {}
        self._constants: dict[Term, Values] = {}
        self._scopes: dict[int, tuple[Body, Scope]] = {}  # by the identity of the body
        self._uncounted: deque[Predicate] = deque()  # solved, but not yet in `_most_rows`

    def scope(self, body: Body, outer: Mapping[Var, Values] | None = None) -> Scope:
        """The values of the variables that a body binds, not yet narrowed by its comparisons."""
        scope = dict(outer or {})
        waiting: list[Formula] = []
        for literal in body:
            if type(literal) is Atom:
                for term, values in zip(literal.args, self._columns(literal), strict=True):
                    self._match(term, values, scope)
            elif type(literal) is not Naf:
                waiting.append(literal)
        has_aggregates = not _AGGREGATES.isdisjoint(map(type, waiting))
        shared = set(scope_variables(body)) if has_aggregates else set()
        while waiting:
            stuck = [literal for literal in waiting if not self._bind(literal, scope, shared)]
            waiting = stuck if len(stuck) < len(waiting) else self._bind_to_anything(stuck, scope)
        return scope

    def rule_scope(self, body: Body) -> Scope:
        """The `scope` of a rule's whole body, which is not to be changed.

        It is left for the fixpoint, which needs it too once the rule's head is asked about.
        """
        scope = self.scope(body)
        self._scopes[id(body)] = body, scope
        return scope

    def _left_scope(self, body: Body) -> Scope:
        left = self._scopes.pop(id(body), None)
        return left[1] if left else self.scope(body)

    def full_scope(self, body: Body) -> Scope:
        """Like `scope`, with the variables under naf, in one alternative or in an aggregate too."""
        scope = self.scope(body)
        for formula in subformulas(body):
            if isinstance(formula, Naf):
                scope = self.scope(conjuncts(formula.formula), scope) | scope
            elif isinstance(formula, Aggregate):
                scope = self.scope(formula.body, scope) | scope
            elif isinstance(formula, Or):
                for part in formula.parts:
                    scope = self.scope(conjuncts(part), scope) | scope
        return scope

    def of(self, expression: Expression, scope: Mapping[Var, Values]) -> Values:
        if type(expression) is Var:
            return scope.get(expression, self._unknown)
        if isinstance(expression, Operation):
            return results(expression.function, [self.of(arg, scope) for arg in expression.args])
        if type(expression) is Compound:
            return self._of_terms([expression], scope)
        if expression not in self._constants:
            self._constants[expression] = self._of_terms([expression], scope)
        return self._constants[expression]

    def of_aggregate(self, aggregate: Aggregate, scope: Mapping[Var, Values]) -> Values:
        values = self.of(aggregate.terms[0], self.scope(aggregate.body, scope))
        if aggregate.function in ("min", "max"):
            if values.may_be(ORDERED_NOT_NUMBER):
                return values
            return values.meet(ANY_NUMBER._replace(kinds=NUMBER | Kind.WIDE))
        if aggregate.function == "list":
            return ANYTHING
        if aggregate.function not in AGGREGATE_FUNCTIONS:  # a reader's placeholder, before linking
            return ANYTHING
        if aggregate.function == "count":
            values = integers(1, 1)
        elif aggregate.function == "avg" or values.may_be(Kind.FRACTIONAL):
            return ANY_NUMBER
        rows = self._most_solutions(aggregate.body)
        low, high = (
            rows * n if rows and n else 0 for n in (min(values.low, 0), max(values.high, 0))
        )
        counted = [atom.predicate in self._rules for atom in atoms(aggregate.body)] == [False]
        if not counted and not integers(low, high).fits:  # the estimate is too loose for a message
            low, high = -math.inf if low else 0, math.inf if high else 0
        return integers(low, high)

    def element_scope(self, element: Conditional, outer: Mapping[Var, Values]) -> Scope:
        """The scope inside an element of an aggregate atom, whose literal binds variables too."""
        return self.scope(element.conclusion + element.condition, outer)

    def of_aggregate_atom(
        self, aggregate: AggregateAtom | Choice, scope: Mapping[Var, Values]
    ) -> Values:
        function, low, high = aggregate.function, 0.0, 0.0
        extremes = [Values(Kind.NAME)]  # the extreme of nothing is #inf or #sup
        for element in aggregate.elements:
            weight = integers(1, 1)
            if function not in ("set", "count") and element.terms:
                weight = self.of(element.terms[0], self.element_scope(element, scope))
            if function in ("min", "max"):
                extremes.append(weight)
            elif weight.may_be(Kind.FRACTIONAL):
                return ANY_NUMBER
            elif rows := self._most_solutions(element.conclusion + element.condition):
                low += rows * weight.low if weight.low < 0 else 0
                high += rows * weight.high if weight.high > 0 else 0
        if function in ("min", "max"):
            return join_all(extremes)
        if not integers(low, high).fits:  # the estimate is too loose for a message
            low, high = -math.inf if low else 0, math.inf if high else 0
        return integers(low, high)

    @cached_property
    def _possible_rules(self) -> list[Rule]:
        return [possible for rule in self._kb.rules for possible in possible_rules(rule)]

    @cached_property
    def _rules(self) -> dict[Predicate, list[tuple[Atom, Rule]]]:
        found: dict[Predicate, list[tuple[Atom, Rule]]] = {}
        for rule in self._possible_rules:
            for head in concluded_atoms(rule.head):
                found.setdefault(head.predicate, []).append((head, rule))
        return found

    @cached_property
    def _rows(self) -> dict[Predicate, list[Row]]:
        found: dict[Predicate, list[Row]] = {}
        for facts in self._kb.facts:
            found.setdefault(facts.predicate, []).extend(facts.rows)
        return found

    @cached_property
    def _has_indirect_rows(self) -> bool:
        """Whether a predicate can get rows that its own rules and facts do not give it."""
        return (
            any(p.name is EQUAL or not is_ground(p.name) for p in (*self._rules, *self._rows))
            or any(self._kb.of_kind(Sensor))
            or not all(isinstance(rule.head, Atom | And) for rule in self._possible_rules)
        )

    def _is_open(self, predicate: Predicate) -> bool:
        return not self._closed and (
            self._has_indirect_rows
            or not (isinstance(predicate.name, Symbol) or is_helper(predicate.name))
            or not (predicate in self._rules or predicate in self._rows)
        )

    def _columns(self, atom: Atom) -> Columns:
        predicate = atom.predicate
        if self._is_open(predicate):
            return (ANYTHING,) * predicate.arity
        if predicate not in self._derived:
            self._solve_from(predicate)
        if predicate not in self._rows:
            return self._derived_columns(atom)
        return tuple(map(Values.join, self._derived_columns(atom), self._stored_columns(atom)))

    def _derived_columns(self, atom: Atom) -> Columns:
        """So ``rate(tax,?R)`` need not have the range of every other rate."""
        predicate = atom.predicate
        has_constants = self._follows_constants and any(map(is_ground, atom.args))
        if not has_constants or self._row_bound(predicate) == math.inf:  # as in a recursion
            return self._derived[predicate]
        constants = tuple((i, arg) for i, arg in enumerate(atom.args) if is_ground(arg))
        if (predicate, constants) not in self._narrowed:
            rows = []
            for head, rule in self._rules.get(predicate, ()):
                given = {v: arg for i, arg in constants if isinstance(v := head.args[i], Var)}
                body = tuple(substitute(part, given) for part in rule.body)
                args = tuple(substitute_term(arg, given) for arg in head.args)
                rows.append(self._conclusions(args, body, self.scope(body)))
            columns = (join_all(row[index] for row in rows) for index in range(predicate.arity))
            self._narrowed[predicate, constants] = tuple(columns)
        return self._narrowed[predicate, constants]

    def _stored_columns(self, atom: Atom) -> Columns:
        """The values in each column of the facts that have the atom's constants."""
        predicate = atom.predicate
        fixed = tuple([index for index, arg in enumerate(atom.args) if is_ground(arg)])
        key = (predicate, fixed, tuple([atom.args[index] for index in fixed]))
        if key not in self._stored:
            rows = self._rows.get(predicate, [])
            if fixed and (predicate, fixed) not in self._groups:
                groups = self._groups[predicate, fixed] = {}
                for row in rows:
                    groups.setdefault(tuple([row[index] for index in fixed]), []).append(row)
            rows = self._groups[predicate, fixed].get(key[2], []) if fixed else rows
            self._stored[key] = tuple(
                self._of_terms({row[index] for row in rows}, {}) for index in range(predicate.arity)
            )
        return self._stored[key]

    def _of_terms(self, terms: Collection[Term], scope: Mapping[Var, Values]) -> Values:
        level = [term for term in terms if type(term) is Compound]
        if not level:
            return self._of_roots(terms, scope)
        parts: set[Term] = set()
        while level:
            fresh = {arg for term in level for arg in term.args} - parts
            parts |= fresh
            level = [term for term in fresh if type(term) is Compound]
        return self._of_roots(terms, scope)._replace(inner=self._of_roots(parts, scope).flattened())

    def _of_roots(self, terms: Collection[Term], scope: Mapping[Var, Values]) -> Values:
        types = set(map(type, terms))
        found = [Values(_KINDS[kind]) for kind in types if kind in _KINDS]
        if int in types:
            numbers = [term for term in terms if type(term) is int]
            low, high = min(numbers), max(numbers)
            found += [
                integers(low, high),
                Values(Kind.WIDE if max(-low, high) > INT32 else NO_KIND),
            ]
        if Var in types:
            found += [self.of(term, scope) for term in terms if type(term) is Var]
        if Compound in types:
            functors = {term.functor for term in terms if type(term) is Compound}
            temporal = functors & TEMPORAL_FUNCTORS or not all(map(is_ground, functors))
            found.append(Values(Kind.COMPOUND | (Kind.TEMPORAL if temporal else NO_KIND)))
        if self._marked and any(map(self._marked, terms)):
            found.append(Values(Kind.MARKED))
        return join_all(found)

    def _match(self, pattern: Expression, values: Values, scope: Scope) -> None:
        if type(pattern) is Var:
            scope[pattern] = scope[pattern].meet(values) if pattern in scope else values
        elif type(pattern) is Compound:
            inside = values.inside() if is_ground(pattern.functor) else ANYTHING
            for variable in term_variables([pattern]):
                self._match(variable, inside, scope)

    def _bind(self, literal: Formula, scope: Scope, shared: set[Var]) -> bool:
        """Add what the literal binds; False if its inputs are not known yet."""
        if type(literal) is Builtin:
            return self._bind_builtin(literal, scope)

        def known(*expressions: Expression) -> bool:
            return all(map(scope.__contains__, term_variables(expressions)))

        match literal:
            case Aggregate(_, _, terms, body):
                if not known(*shared.intersection(term_variables([*terms, *variables(body)]))):
                    return False
                self._match(literal.result, self.of_aggregate(literal, scope), scope)
            case AggregateAtom(_, elements):
                if not known(*shared.intersection(variables(elements))):
                    return False
                self._assign(literal, scope)
            case Or(parts):
                scopes = [self.scope(p.parts if isinstance(p, And) else (p,), scope) for p in parts]
                for variable in variables(parts):
                    if all(variable in branch for branch in scopes):
                        scope[variable] = join_all(branch[variable] for branch in scopes)
        return True

    def _bind_builtin(self, builtin: Builtin, scope: Scope) -> bool:
        known = [is_known(arg, scope) for arg in builtin.args]
        if builtin.relation is comparison.BETWEEN and known[0] and known[1]:
            low, high, number = builtin.args
            self._match(number, integers(self.of(low, scope).low, self.of(high, scope).high), scope)
        elif builtin.relation is comparison.UNIFY and known[0] != known[1]:
            pattern, given = builtin.args if known[1] else builtin.args[::-1]
            self._match(pattern, self.of(given, scope), scope)
        else:
            return all(known)
        return True

    def _assign(self, aggregate: AggregateAtom, scope: Scope) -> None:
        for operator, limit in aggregate.guards:
            if operator == "=" and not scope.keys() >= set(term_variables([limit])):
                self._match(limit, self.of_aggregate_atom(aggregate, scope), scope)

    def _bind_to_anything(self, stuck: list[Formula], scope: Scope) -> list[Formula]:
        """Let the first relation that has a way to bind its variables bind them to anything."""
        for literal in stuck:
            if isinstance(literal, Builtin) and usable_mode(literal, scope.keys()):
                for variable in variables([literal]):
                    scope.setdefault(variable, ANYTHING)
                return [other for other in stuck if other is not literal]
        return []

    def _conclusions(self, args: Row, body: Body, scope: Scope) -> Columns:
        """The values of a head's arguments, given the `scope` of its body."""
        if tested := self._tested(body, scope):
            # What is computed from a tested variable is bounded too.
            is_passed_on = any(_passes_on(literal, tested) for literal in body)
            scope = self.scope(body, tested) if is_passed_on else scope | tested
        return tuple([self.of(arg, scope) for arg in args])

    def _tested(self, body: Body, scope: Scope) -> Scope:
        """The variables that the body compares with numbers, with the bounds that this sets."""
        tested: Scope = {}
        for literal in body:
            if isinstance(literal, Builtin) and literal.relation in ORDERS:
                lower, gap = ORDERS[literal.relation]
                a, b = literal.args[lower], literal.args[1 - lower]
                below, above = self.of(a, scope), self.of(b, scope)
                if type(a) is Var and a in scope and _is_integer(above):
                    self._match(a, below.meet(between(-math.inf, above.high - gap)), tested)
                if type(b) is Var and b in scope and _is_integer(below):
                    self._match(b, above.meet(between(below.low + gap, math.inf)), tested)
        return tested

    def _inputs(self, predicate: Predicate) -> list[Predicate]:
        """The unsolved predicates that can hand this one a value."""
        rules = self._rules.get(predicate, ())
        used = [atom.predicate for _, rule in rules for atom in atoms(_positive(rule.body))]
        return [other for other in used if other not in self._derived]

    def _solve_from(self, start: Predicate) -> None:
        if not self._inputs(start):  # as is usual, when rules are asked about in order
            self._solve_alone(start)
            return
        for members in strongly_connected([start], self._inputs):
            if len(members) == 1 and members[0] not in self._inputs(members[0]):
                self._solve_alone(members[0])
                continue
            self._derived.update((p, (NOTHING,) * p.arity) for p in members)
            self._most_rows.update(dict.fromkeys(members, math.inf))
            self._reach_fixpoint(members)
            # From a fixpoint, each further step is sound, and wins back bounds that widening lost.
            for predicate in members * 2:
                self._derived[predicate] = self._step(predicate, self.scope)

    def _solve_alone(self, predicate: Predicate) -> None:
        """Solve a predicate that is not recursive, once its inputs are."""
        self._derived[predicate] = (NOTHING,) * predicate.arity
        self._derived[predicate] = self._step(predicate, self._left_scope)
        self._uncounted.append(predicate)

    def _step(self, predicate: Predicate, scope_of: Callable[[Body], Scope]) -> Columns:
        rules = self._rules.get(predicate, ())
        rows = [self._conclusions(head.args, r.body, scope_of(r.body)) for head, r in rules]
        if len(rows) == 1:
            return rows[0]
        return tuple(map(join_all, zip(*rows, strict=True))) or (NOTHING,) * predicate.arity

    def _reach_fixpoint(self, members: list[Predicate]) -> None:
        users: dict[Predicate, list[Predicate]] = {}
        for predicate in members:
            for _, rule in self._rules[predicate]:
                for atom in atoms(_positive(rule.body)):
                    users.setdefault(atom.predicate, []).append(predicate)
        changes: Counter[Predicate] = Counter()
        pending, queued = deque(members), set(members)
        while pending:
            predicate = pending.popleft()
            queued.remove(predicate)
            old = self._derived[predicate]
            new = tuple(map(Values.join, old, self._step(predicate, self.scope)))
            if new != old:
                changes[predicate] += 1
                if changes[predicate] > _CHANGES_BEFORE_WIDENING:
                    new = tuple(map(Values.widened, new, old))
                self._derived[predicate] = new
                waking = [user for user in dict.fromkeys(users[predicate]) if user not in queued]
                pending += waking
                queued.update(waking)

    def _row_bound(self, predicate: Predicate) -> float:
        """How many rows it has at most. Few questions need that, so it is found only for those."""
        while predicate not in self._most_rows and self._uncounted:
            solved = self._uncounted.popleft()
            derived = sum(self._most_solutions(r.body) for _, r in self._rules.get(solved, ()))
            self._most_rows[solved] = derived + len(self._rows.get(solved, ()))
        return self._most_rows.get(predicate, math.inf)

    def _most_solutions(self, body: Body) -> float:
        most = 1.0
        for literal in body:
            if isinstance(literal, Atom):
                self._columns(literal)
                rows = self._row_bound(literal.predicate) if self._closed else math.inf
                if not rows:
                    return 0
                most *= rows
            else:
                most *= _most_answers(literal)
        return most


def _most_answers(literal: Formula) -> float:
    """How often a literal that is not an atom can hold, once its inputs are bound."""
    match literal:
        case Builtin(comparison.BETWEEN, (int(low), int(high), _)) if high - low < INT32:
            return max(1, high - low + 1)
        case Builtin(relation) if relation is comparison.UNIFY or not relation.modes:
            return 1
        case AggregateAtom(_, _, guards) if all(operator != "=" for operator, _ in guards):
            return 1
    return 1 if isinstance(literal, Naf | Aggregate | Conditional) else math.inf


def _passes_on(literal: Formula, tested: Scope) -> bool:
    """Whether the bounds of these variables may narrow what a literal binds."""
    if not isinstance(literal, Builtin):
        return type(literal) is not Atom and type(literal) is not Naf
    if literal.relation is comparison.UNIFY and type(literal.args[1]) is Operation:
        return literal.args[0] not in tested
    return bool(literal.relation.modes)


def _is_integer(values: Values) -> bool:
    return values.may_be(NUMBER) and not values.may_be(NOT_INTEGER)


def _positive(body: Iterable[Formula]) -> list[Formula]:
    return [literal for literal in body if not isinstance(literal, (Naf, Conditional))]
