"""The meaning of a body. Prolog runs goals from left to right; our bodies have no order.

So the reader follows which variables are bound at each goal, and makes explicit what the order
implies: a variable that is still unbound under ``\\+`` is local to it, whatever follows.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Set
from typing import NamedTuple

from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Exists,
    Formula,
    Naf,
    Operation,
    Or,
    Predicate,
    Row,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import assignment
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables, helper_name, is_anonymous
from sweethub.model.safety import can_run, scope_variables
from sweethub.model.terms import split_list
from sweethub.model.traversal import subformulas, substitute, subterms, term_variables, variables

from . import idioms, library, names, procedures
from .names import SUPPORT, term_of
from .predicates import HOOKS, Indicator, home_of
from .program import (
    Clause,
    InvalidError,
    Program,
    RefusalError,
    arguments,
    build,
    indicator_of,
    operands,
    predicate_of,
    unqualified,
)
from .repetitions import Repetitions

UNDEFINED = Atom(helper_name("undefined"))  # what undefined/0 is read as

_TRUTHS: dict[Indicator, Formula] = {
    ("true", 0): TRUE,
    ("otherwise", 0): TRUE,
    ("fail", 0): FALSE,
    ("false", 0): FALSE,
    ("undefined", 0): UNDEFINED,
}
_CONDITIONALS = (("->", 2), ("*->", 2))


class Scope(NamedTuple):
    """The variables that the goals so far are sure to have bound, and those that they may have."""

    bound: frozenset[Var]
    seen: frozenset[Var]

    def after(self, formula: Formula) -> "Scope":
        mentioned = scope_variables([formula])
        runs = isinstance(formula, Aggregate) or can_run(formula, self.bound, self.bound)
        return Scope(self.bound.union(mentioned if runs else ()), self.seen.union(mentioned))


class Note(NamedTuple):
    code: str
    message: str
    at: Term
    remedy: str


Reading = tuple[Formula, Scope]


class BodyReader:
    """Reads one body, for calls that bind the head's ``inputs`` and none of its other variables.

    What it cannot keep collects in ``refusals``, and what it keeps with a caveat in ``notes``.
    Rewriting may add ``expansion`` times the clause's size.
    """

    def __init__(
        self,
        clause: Clause,
        program: Program,
        is_own: Callable[[Predicate], bool],
        inputs: Set[Var],
        expansion: int,
    ) -> None:
        self.notes: list[Note] = []
        self.refusals: list[RefusalError] = []
        self._program = program
        self._is_own = is_own
        self._fresh = FreshVariables(term_variables([clause.parsed.term, clause.body]))
        self._counting = False
        head = [] if clause.head is None else [clause.head]
        self._in_head = frozenset(term_variables(head))
        self._uses = Counter(subterms([*head, clause.body]))
        goals = self._joined(clause.body)
        self._uses = Counter(subterms([*head, *goals]))
        self.repetitions = Repetitions(clause.origin, expansion * self._uses.total())
        given = frozenset(inputs)
        self.formula, self.scope = self._conjunction(goals, Scope(given, given))

    def _joined(self, conjunction: Term) -> list[Term]:
        goals = operands(conjunction, ",")
        return idioms.with_aggregates(goals, self._uses, lambda i: self._is_own(predicate_of(i)))

    def _conjunction(self, goals: Iterable[Term], scope: Scope) -> Reading:
        parts = []
        for goal in goals:
            formula, scope = self._goal(goal, scope)
            parts.append(formula)
            if formula == FALSE:  # the rest never runs, so nothing in it waits for a value
                break
        return conjoin(procedures.without_guards(parts)), scope

    def _goal(self, term: Term, scope: Scope) -> Reading:
        goal = unqualified(term)
        indicator = indicator_of(goal)
        if isinstance(goal, Var):
            message = "a variable as a goal could run any code"
            raise RefusalError("prolog-meta-call", message, goal, "name the predicate")
        if indicator is None:
            raise InvalidError("prolog-goal", "a number or a string is not a goal", goal)
        home = home_of(*indicator)
        qualified = goal is not term and home is not None and arguments(term)[0] is Symbol(home)
        if self._is_own(predicate_of(indicator)) and not qualified:
            return self._call(goal, indicator, scope)
        if reading := self._control(goal, indicator, scope):
            return reading
        if builtin := procedures.builtin_call(goal, indicator):
            return self._builtin(builtin, goal, scope)
        if home not in (None, HOOKS) or indicator[0].startswith(SUPPORT):
            raise procedures.refusal(indicator, goal)
        return self._call(goal, indicator, scope)

    def _call(self, goal: Term, indicator: Indicator, scope: Scope) -> Reading:
        atom = predicate_of(indicator).atom(tuple(map(term_of, arguments(goal))))
        return atom, scope.after(atom)

    def _control(self, goal: Term, indicator: Indicator, scope: Scope) -> Reading | None:
        args = arguments(goal)
        if indicator in _TRUTHS:
            return _TRUTHS[indicator], scope
        if (expansion := idioms.expansion(goal, indicator[0], self._fresh)) is not None:
            return self._rewritten(goal, expansion, scope)
        match indicator:
            case (",", 2):
                return self._conjunction(self._joined(goal), scope)
            case (";" | "->" | "*->", 2):
                return self._alternatives(goal, scope)
            case ("\\+", 1):
                inner, _ = self._goal(args[0], scope)
                return _negation(self._enclosed(inner, goal, scope)), scope
            case ("\\=", 2):
                equation = Builtin(UNIFY, tuple(map(term_of, args)))
                if self._unseen(goal, scope):
                    return Naf(self._enclosed(equation, goal, scope)), scope
                return self._test(Builtin(DIFFERENT, equation.args), goal, scope)
            case ("==" | "\\==" as name, 2):
                different = Builtin(DIFFERENT, tuple(map(term_of, args)))
                if name == "==" and scope.bound.issuperset(variables([different])):
                    return Builtin(UNIFY, different.args), scope
                return self._test(Naf(different) if name == "==" else different, goal, scope)
            case ("aggregate_all", 3 | 4) | (names.AGGREGATE, 4):
                return self._aggregate(goal, scope)
            case (names.LIST, 4):
                inner, _ = self._goal(args[2], scope)
                terms = tuple(map(term_of, (args[0], *split_list(args[1])[0])))
                found = Aggregate("list", term_of(args[3]), terms, conjuncts(inner))
                return found, scope.after(found)
            case ("aggregate", 3 | 4):
                return self._grouped(goal, scope)
        return None

    def _rewritten(self, goal: Term, replacement: Term, scope: Scope) -> Reading:
        self._uses.update(subterms([replacement]))
        self._uses.subtract(subterms([goal]))
        return self._goal(replacement, scope)

    def _grouped(self, goal: Term, scope: Scope) -> Reading:
        if self._counting:  # the goal that finds a group would be counted once for each member
            message = "bagof, setof and aggregate are not supported inside a count or a sum"
            raise RefusalError("prolog-aggregate", message, goal, "give it a predicate of its own")
        self.repetitions.allow(subterms([goal]))
        return self._rewritten(goal, idioms.grouped(goal, scope.seen, self._fresh), scope)

    def _builtin(self, builtin: Builtin, goal: Term, scope: Scope) -> Reading:
        name, _ = indicator_of(goal) or ("", 0)
        if name in library.TYPE_TESTS or name in library.ORDERINGS:
            return self._test(builtin, goal, scope)
        if self._counting and builtin.relation.name == "member":
            # Prolog counts an item as often as the list holds it, so its position is a key.
            item, items = builtin.args
            builtin = procedures.relation_call("itemFrom0", (self._fresh(), items, item)) or builtin
        return builtin, scope.after(builtin)

    def _unseen(self, goal: Term, scope: Scope) -> list[Var]:
        """The variables that are sure to be unbound here, whatever the caller binds."""
        return [v for v in term_variables([goal]) if v not in scope.seen and v not in self._in_head]

    def _test(self, formula: Formula, goal: Term, scope: Scope) -> Reading:
        """A test that Prolog answers at once, even if its variables are not bound yet."""
        for variable in self._unseen(goal, scope)[:1]:
            message = f"this test runs while {_name(variable)} is unbound, so it tests no value"
            remedy = f"move it after the goal that binds {_name(variable)}"
            self.refusals.append(RefusalError("prolog-goal-order", message, goal, remedy))
        self._note_late(term_variables([goal]), goal, scope)
        return formula, scope

    def _note_late(self, needed: Iterable[Var], goal: Term, scope: Scope) -> None:
        for variable in needed:
            if variable not in scope.bound and (
                variable in scope.seen or variable in self._in_head
            ):
                name = _name(variable)
                message = f"in Prolog this goal may run while {name} is unbound; here it waits"
                remedy = f"move it after the goal that binds {name}"
                self.notes.append(Note("prolog-goal-order", message, goal, remedy))

    def _occurring_outside(self, goal: Term, candidates: list[Var]) -> list[Var]:
        inside = Counter(subterms([goal]) if candidates else ())
        return [variable for variable in candidates if self._uses[variable] > inside[variable]]

    def _enclosed(self, formula: Formula, goal: Term, scope: Scope) -> Formula:
        """The formula of a goal that binds nothing outside it, with its own variables."""
        self._note_late(term_variables([goal]), goal, scope)
        return self._renamed(formula, self._occurring_outside(goal, self._unseen(goal, scope)))

    def _renamed(self, formula: Formula, local: Iterable[Var]) -> Formula:
        return substitute(
            formula, {v: self._fresh("_" if is_anonymous(v) else v.name) for v in local}
        )

    def _alternatives(self, goal: Term, scope: Scope) -> Reading:
        """A chain of ``;``. A branch runs only if the conditions before it have failed."""
        readings: list[Reading] = []
        tried: list[Formula] = []
        rest: Term | None = goal
        while rest is not None:
            chain = rest
            branch, rest = arguments(chain) if indicator_of(chain) == (";", 2) else (chain, None)
            some = disjoin(tried)
            if (helper := self._shortened(some, scope.seen, scope)) is not some:
                tried = [helper]
            earlier = list(map(_negation, tried))
            if indicator_of(branch) in _CONDITIONALS:
                formula, after, condition = self._conditional(branch, chain, scope, branch is goal)
                tried.append(condition)
            else:
                formula, after = self._goal(branch, scope)
            if formula != FALSE:
                readings.append((conjoin([*earlier, formula]), after))
        scopes = [after for _, after in readings] or [scope]
        bound = frozenset.intersection(*(after.bound for after in scopes))
        seen = frozenset.union(*(after.seen for after in scopes))
        return disjoin(formula for formula, _ in readings), Scope(bound, seen)

    def _conditional(
        self, branch: Term, chain: Term, scope: Scope, alone: bool
    ) -> tuple[Formula, Scope, Formula]:
        """The reading of ``Condition -> Then``, and its condition with variables of its own."""
        goal, then = arguments(branch)
        condition, tested = self._goal(goal, scope)
        mentioned = term_variables([goal])
        local = self._unseen(goal, scope)
        if alone or not scope.bound.isdisjoint(mentioned):
            # As in once(p(X)) or `price(X, P) -> true ; P = 0`, it gives the head a value.
            found = [v for v in mentioned if v in self._in_head and v in tested.bound - scope.seen]
            local += found
            self._note_outputs(found, goal)
        self._note_late((v for v in mentioned if v not in local), goal, scope)
        used = {*term_variables([then]), *self._occurring_outside(chain, local)}
        if indicator_of(branch) == ("->", 2):
            self._check_one_solution(condition, [v for v in local if v in used], goal, scope)
            # The other variables of the condition give no further solutions to count.
            kept = used | scope.seen | self._in_head
            tested = tested._replace(bound=tested.bound & kept)
        if branch is not chain:
            shared = tested.bound | scope.seen | used.intersection(local)
            condition = self._shortened(condition, shared, tested)
        action, after = self._goal(then, tested)
        return conjoin([condition, action]), after, self._renamed(condition, local)

    def _shortened(self, formula: Formula, shared: Set[Var], scope: Scope) -> Formula:
        head = self._in_head  # a later goal or the caller binds these
        return self.repetitions.shortened(formula, head.union(shared), head | scope.bound)

    def _note_outputs(self, outputs: list[Var], goal: Term) -> None:
        for name in map(_name, outputs):
            message = f"this condition is read as finding {name}; in Prolog a caller may bind that"
            remedy = "give the condition a variable of its own, and unify the two afterwards"
            self.notes.append(Note("prolog-goal-order", message, goal, remedy))

    def _check_one_solution(
        self, condition: Formula, outputs: list[Var], goal: Term, scope: Scope
    ) -> None:
        decided = set(scope.bound | scope.seen | self._in_head) - set(outputs)
        for part in conjuncts(condition) if outputs else ():
            if self._decides(part, decided):
                decided.update(scope_variables([part]))
        for variable in [v for v in outputs if v not in decided][:1]:
            message = (
                f"Prolog keeps only the first value that this condition finds for "
                f"{_name(variable)}, and rules have no first"
            )
            remedy = "write *-> for -> to keep every solution"
            self.refusals.append(RefusalError("prolog-first-solution", message, goal, remedy))

    def _decides(self, part: Formula, known: Set[Var]) -> bool:
        """Whether a goal has at most one solution once the known variables are bound."""
        if isinstance(part, Atom):
            key = [i for i, arg in enumerate(part.args) if known >= set(term_variables([arg]))]
            return self._program.is_function(part.predicate, key)
        if isinstance(part, Builtin):
            return part.relation.name in ("identical", "successor") and can_run(part, known, known)
        return isinstance(part, Aggregate)

    def _aggregate(self, goal: Term, scope: Scope) -> Reading:
        template, *discriminator, inner, result = arguments(goal)
        function, count = indicator_of(template) or ("", 0)
        if (function, count) not in (("count", 0), ("sum", 1), ("min", 1), ("max", 1)):
            message = "an aggregate is supported with count, sum(X), min(X) and max(X) alone"
            raise RefusalError("prolog-aggregate", message, goal)
        bag = not discriminator and function in ("count", "sum")
        outer, self._counting = self._counting, bag
        formula, after = self._goal(inner, scope)
        self._counting = outer
        if bag:
            self._note_repeats(formula, goal)
        solution = [
            v for v in variables([formula]) if v in after.bound - scope.seen - self._in_head
        ]
        keys = solution if bag else term_variables(discriminator)
        value, computing = self._value(
            template, evaluated=indicator_of(goal) != (names.AGGREGATE, 4)
        )
        terms = tuple(dict.fromkeys([*value, *keys])) or (1,)
        braces = Aggregate(function, 0, terms, conjuncts(conjoin([formula, *computing])))
        if FALSE in braces.body:  # nothing may bind its terms
            braces = Aggregate(function, 0, (0,), (FALSE,))
        enclosed = self._enclosed(braces, build("", template, *discriminator, inner), scope)
        assert isinstance(enclosed, Aggregate)
        aggregate = Aggregate(function, term_of(result), enclosed.terms, enclosed.body)
        return aggregate, scope.after(aggregate)

    def _value(self, template: Term, evaluated: bool) -> tuple[Row, list[Formula]]:
        """The term that an aggregate adds up, if any, and the goals that compute it."""
        if not arguments(template):
            return (), []
        value = (procedures.expression if evaluated else term_of)(arguments(template)[0])
        if not isinstance(value, Operation):
            return (value,), []
        variable = self._fresh("Value")
        return (variable,), [assignment(variable, value)]

    def _note_repeats(self, formula: Formula, goal: Term) -> None:
        for part in conjuncts(formula):
            repeating = isinstance(part, Atom) and self._program.may_repeat(part.predicate)
            selecting = isinstance(part, Builtin) and part.relation.name == "selected"
            if repeating or selecting or (isinstance(part, Or) and part.parts):
                message = (
                    "Prolog may count a solution of this goal several times; here it counts once"
                )
                remedy = "table the predicate, or give aggregate_all/4 the key to count by"
                self.notes.append(Note("prolog-repeated-solutions", message, goal, remedy))
                return


def _negation(formula: Formula) -> Formula:
    # Two negations in a row would cancel, and then bind the variables inside.
    return Naf(Exists((), formula) if isinstance(formula, Naf) else formula)


def _name(variable: Var) -> str:
    return "_" if is_anonymous(variable) else variable.name


def read_body(
    clause: Clause, program: Program, is_own: Callable[[Predicate], bool], expansion: int
) -> BodyReader:
    """Read a body for the calls that bind as few of the head's variables as it can do with."""
    reader = BodyReader(clause, program, is_own, frozenset(), expansion)
    in_head = [] if clause.head is None else term_variables([clause.head])
    if reader.scope.bound.issuperset(in_head) or not (reader.notes or reader.refusals):
        return reader
    inputs, notes = set(in_head), []
    reader = BodyReader(clause, program, is_own, inputs, expansion)
    for variable in reversed(in_head):
        fewer = BodyReader(clause, program, is_own, inputs - {variable}, expansion)
        if not fewer.scope.bound.issuperset(in_head):
            continue
        if fewer.refusals and not reader.refusals:
            # As in `has(X, L) :- memberchk(X, L)`, which is a plain test once X is bound.
            message = f"this is read as a test of {_name(variable)}; unbound, Prolog would differ"
            notes.append(Note("prolog-goal-order", message, fewer.refusals[0].at, ""))
        else:
            inputs.remove(variable)
            reader = fewer
    reader.notes += notes
    return reader


def uses_undefined(formulas: Iterable[Formula]) -> bool:
    return UNDEFINED in subformulas(formulas)
