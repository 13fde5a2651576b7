"""The meaning of a body. Prolog runs goals from left to right; our bodies have no order.

So the reader follows which variables are bound at each goal, and makes explicit what the order
implies: a variable that is still unbound under ``\\+`` is local to it, whatever follows.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from sweethub.model import Aggregate, Atom, Builtin, Exists, Formula, Naf, Row, Symbol, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.term_order import STANDARD_LESS
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.notation import predicate_text
from sweethub.model.safety import can_run
from sweethub.model.terms import NIL, make_list, split_list
from sweethub.model.traversal import (
    subformulas,
    substitute,
    substitute_term,
    subterms,
    term_variables,
    variables,
)

from .. import library
from ..predicates import SYSTEM, Indicator, home_of
from . import cuts, idioms, obstacles, prelude, procedures
from .calls import Need
from .goals import CONTROL, called, goals_in, is_meta_call, lambda_parts
from .instantiation import Scope
from .program import (
    InvalidError,
    RefusalError,
    arguments,
    build,
    conjunction,
    extended,
    indicator_of,
    operands,
    predicate_of,
    unqualified,
)
from .repetitions import Repetitions
from .simple_goals import Reading, Setting, SimpleGoalReader, name_of

UNDEFINED = Atom(helper_name("undefined"))  # what undefined/0 is read as

_TRUTHS: dict[Indicator, Formula] = {
    **dict.fromkeys([("true", 0), ("otherwise", 0), ("!", 0), *obstacles.HALT], TRUE),
    **dict.fromkeys([("fail", 0), ("false", 0)], FALSE),
    ("undefined", 0): UNDEFINED,
}
_MOST_CANDIDATES = 500


class Demand(NamedTuple):
    """What the rest of a clause wants of a goal.

    It uses the ``live`` variables. ``of_list`` is what matters of a list that the goal collects.
    """

    live: frozenset[Var]
    need: Need
    of_list: Need = Need.SEQUENCE

    def also(self, *terms: Term) -> "Demand":
        return Demand(self.live.union(term_variables(terms)), self.need)


class ControlReader(SimpleGoalReader, ABC):
    def __init__(
        self, setting: Setting, fresh: FreshVariables, uses: Counter[Term], repetitions: Repetitions
    ) -> None:
        super().__init__(setting, fresh)
        self._uses = uses
        self._repetitions = repetitions

    def read(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        try:
            return self._goal(goal, scope, demand)
        except RefusalError as refusal:
            self.remarks.refusals.append(refusal)
            self.remarks.starved |= bool(scope.free(refusal.at))
            return Reading(TRUE, scope.grounding([goal]))

    @abstractmethod
    def _solutions(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        """The reading of findall/3 and its kin."""

    def _is_own(self, indicator: Indicator) -> bool:
        return not self._in_library and self._database.is_own(indicator)

    @contextmanager
    def _within_library(self, inside: bool) -> Iterator[None]:
        outer, self._in_library = self._in_library, inside
        try:
            yield
        finally:
            self._in_library = outer

    def _goal(self, term: Term, scope: Scope, demand: Demand) -> Reading:
        goal = unqualified(term)
        indicator = ("call", 1) if isinstance(goal, Var) else indicator_of(goal)
        if indicator is None:
            raise InvalidError("prolog-goal", "a number or a string is not a goal", goal)
        if scope.candidates and (cases := self._cases(goal, scope)):
            return self.read(cases, replace(scope, candidates={}), demand)
        if isinstance(goal, Var):
            return self._meta_call(build("call", goal), "call", scope, demand)
        if not self._is_own(indicator) or (goal is not term and _names_home(term, indicator)):
            if reading := self._control(goal, indicator, scope, demand):
                return reading
            if self._in_library or obstacles.is_prologs(indicator):
                return self._library_call(goal, indicator, scope, demand)
        return self._call(predicate_of(indicator), arguments(goal), scope, demand.need)

    def _control(
        self, goal: Term, indicator: Indicator, scope: Scope, demand: Demand
    ) -> Reading | None:
        name, args = indicator[0], arguments(goal)
        if indicator in _TRUTHS:
            truth = _TRUTHS[indicator]
            return Reading(truth, scope.unreached() if truth == FALSE else scope)
        if (expansion := idioms.expansion(goal, name, self._fresh)) is not None:
            return self.read(expansion, scope, demand)
        if is_meta_call(indicator):
            return self._meta_call(goal, name, scope, demand)
        match indicator:
            case (",", 2):
                return self._conjunction(operands(goal, ","), scope, demand)
            case (";" | "->" | "*->" | cuts.COMMIT, 2):
                return self._alternatives(goal, scope, demand)
            case ("\\+", 1):
                return self._negated(scope.resolved(args[0]), scope, demand)
            case (cuts.SINGLE, 1):
                return self._before_a_choice(args[0], scope, demand)
            case ("=", 2):
                return self._unification(args[0], args[1], scope)
        if indicator in CONTROL:
            return self._solutions(scope.resolved(goal), scope, demand)
        if indicator in library.TESTS:
            test = self._test(goal, name, scope)
            return Reading(test, scope.unreached() if test == FALSE else scope)
        return None

    def _library_call(
        self, goal: Term, indicator: Indicator, scope: Scope, demand: Demand
    ) -> Reading:
        args, need = arguments(goal), demand.need
        if obstacles.is_output(goal):
            obstacles.check_format(scope.spelled_out(goal))
            return Reading(TRUE, scope)
        if (equation := idioms.skeleton(goal, scope, self._fresh)) is not None:
            return self.read(equation, scope, demand)
        with self._within_library(True):
            if obstacles.formats_text(goal):
                return self.read(
                    idioms.formatting(scope.spelled_out(goal), self._fresh), scope, demand
                )
            if inlines := prelude.inlines(indicator):
                return self.read(
                    _fitting(inlines, args, scope).applied(args, self._fresh), scope, demand
                )
        builtin = procedures.builtin_call(goal, indicator)
        if builtin and not self._needs_clauses(builtin, indicator, scope, need):
            return self._builtin(builtin, scope, need)
        if not prelude.defines(indicator):
            raise obstacles.refusal(indicator, goal)
        return self._call(prelude.predicate_for(indicator), args, scope, need)

    def _needs_clauses(
        self, builtin: Builtin, indicator: Indicator, scope: Scope, need: Need
    ) -> bool:
        """Whether the hub's built-in falls short of Prolog's definition in this call."""
        if indicator not in library.ALSO_ON_PARTIAL_LISTS or self._setting.callees is None:
            return False
        if can_run(builtin, scope.ground, scope.ground):
            return indicator == ("select", 3) and need is not Need.SET
        if indicator == ("delete", 3):
            return not self._setting.trial
        return need is not Need.SET

    # ---- Conjunction and negation ----

    def _conjunction(self, goals: list[Term], scope: Scope, demand: Demand) -> Reading:
        goals = idioms.joined(goals, self._uses, self._is_own, scope)
        parts: list[Reading] = []
        demands = _demands(goals, demand)
        for place in range(len(goals)):
            goal, later = goals[place], goals[place + 1 :]
            if naming := self._naming(goal, scope, demand):
                goals[place + 1 :] = [substitute_term(other, naming) for other in later]
                demands = _demands(goals, demand)
                continue
            of_list = idioms.need_of_list(goal, later, demand.live, demand.need, self._is_own)
            reading = self.read(goal, scope, demands[place]._replace(of_list=of_list))
            parts.append(self._offering_closures(reading, goal, later, scope))
            scope = parts[-1].scope
            if reading.formula == FALSE:  # the rest never runs, so nothing in it waits for a value
                break
        formula = conjoin(procedures.without_guards([part.formula for part in parts]))
        key = tuple(term for part in parts for term in part.key)
        single = all(part.single for part in parts)
        return Reading(FALSE if FALSE in conjuncts(formula) else formula, scope, key, single)

    def _naming(self, goal: Term, scope: Scope, demand: Demand) -> dict[Var, Term]:
        """The binding of a goal that only names a term with variables, such as a lambda."""
        if self._setting.callees is not None and indicator_of(goal) == ("=", 2):
            name, term = arguments(goal)
            if isinstance(name, Var) and not isinstance(term, Var) and scope.free(term):
                used = scope.free(term, *demand.live, *scope.aliases)
                if name not in scope.seen and name not in used:
                    return {name: term}
        return {}

    def _negated(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        inner = self.read(cuts.opaque(goal), scope, Demand(frozenset(), Need.SET)).formula
        if inner in (TRUE, FALSE) and not self._setting.trial:
            return Reading(FALSE, scope.unreached()) if inner == TRUE else Reading(TRUE, scope)
        self._note_partial_in(inner, goal, scope)
        is_ground = scope.ground.issuperset(variables([inner])) and self._setting.callees
        if isinstance(inner, Naf) and is_ground and not self._is_recursive(goal):
            return Reading(inner.formula, scope)  # the two negations cancel
        return Reading(_negation(self._localised(inner, goal, scope, demand)), scope)

    def _note_partial_in(self, formula: Formula, goal: Term, scope: Scope) -> None:
        if unsure := [v for v in variables([formula]) if v in scope.seen and scope.partial(v)]:
            self._note_partial(goal if scope.partial(goal)[:1] == unsure[:1] else unsure[0], scope)

    def _localised(self, formula: Formula, goal: Term, scope: Scope, demand: Demand) -> Formula:
        """The formula of a goal that binds nothing outside it, with variables of its own."""
        inside = Counter(subterms([goal]))
        elsewhere = [
            variable
            for variable in scope.free(goal)
            if inside[variable] != self._uses[variable] or variable in demand.live or scope.aliases
        ]
        return substitute(formula, {v: self._fresh(name_of(v)) for v in elsewhere})

    def _apart(self, formula: Formula, scope: Scope, *kept: Term) -> dict[Var, Term]:
        """New names for the variables that a second copy of a formula must not share."""
        own = [v for v in variables([formula]) if v not in scope.seen and v not in kept]
        return {variable: self._fresh(name_of(variable)) for variable in own}

    def _before_a_choice(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        reading = self.read(goal, scope, demand)
        if not reading.single:
            message = (
                "a cut in one branch stops the goals before it part of the way through their "
                "solutions, and rules have no such order"
            )
            self._refuse(
                "prolog-cut", message, cuts.CUT, "give the branches a predicate of their own"
            )
        return reading

    # ---- Disjunction and conditions ----

    def _alternatives(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        """A chain of ``;``. A branch runs only if the conditions before it have failed."""
        readings: list[Reading] = []
        tried: list[Formula] = []
        single = True
        rest: Term | None = goal
        while rest is not None and TRUE not in tried:
            branch, rest = arguments(rest) if indicator_of(rest) == (";", 2) else (rest, None)
            some = disjoin(tried)
            if (helper := self._repetitions.shortened(some, scope.seen, scope.ground)) is not some:
                tried = [helper]
            earlier = list(map(_negation, tried))
            if indicator_of(branch) in cuts.CONDITIONALS:
                reading, condition = self._conditional(branch, scope, demand, rest is not None)
                decided = condition == FALSE or (self._setting.trial and not self._in_library)
                tried += [] if decided else [condition]
            else:
                reading = self.read(branch, scope, demand)
                single &= rest is None or reading.formula == FALSE
            if reading.formula != FALSE:
                readings.append(reading._replace(formula=conjoin([*earlier, reading.formula])))
        single = (single or len(readings) == 1) and all(reading.single for reading in readings)
        return self._one_of(readings, scope, single, demand.need)

    def _one_of(self, readings: list[Reading], scope: Scope, single: bool, need: Need) -> Reading:
        after = scope.after_one_of([reading.scope for reading in readings])
        if len(readings) == 1:
            return readings[0]
        if single or need is Need.SET:
            return Reading(disjoin(reading.formula for reading in readings), after, (), single)
        key = self._fresh("Branch")
        branches = [
            conjoin([reading.formula, Builtin(UNIFY, (key, make_list([number, *reading.key])))])
            for number, reading in enumerate(readings, 1)
        ]
        return Reading(disjoin(branches), after, (key,), single=False)

    def _conditional(
        self, branch: Term, scope: Scope, demand: Demand, has_else: bool
    ) -> tuple[Reading, Formula]:
        """The reading of ``Condition -> Then``, and its condition with variables of its own."""
        goal, then = cuts.opaque(scope.resolved(arguments(branch)[0])), arguments(branch)[1]
        soft = indicator_of(branch) == ("*->", 2)
        wanted = demand.also(then)._replace(need=demand.need if soft else Need.SET)
        outer, self._cutting = self._cutting, indicator_of(branch) == (cuts.COMMIT, 2)
        tested = self.read(goal, scope, wanted)
        live = set(scope.free(*wanted.live))
        outputs = [v for v in scope.free(goal) if v in live and v in tested.scope.seen]
        if has_else or not tested.single:
            self._note_partial_in(tested.formula, goal, scope)
        if has_else:
            shared = scope.seen.union(outputs, term_variables(tested.key))
            short = self._repetitions.shortened(tested.formula, shared, tested.scope.ground)
            tested = tested._replace(formula=short)
        condition = substitute(tested.formula, self._apart(tested.formula, scope))
        if not soft:
            if outputs and not (tested.single or self._setting.trial or tested.formula == FALSE):
                tested = tested._replace(formula=self._first(goal, outputs, scope, wanted))
            tested = tested._replace(key=(), single=True)
        self._cutting = outer
        if tested.formula == FALSE:
            return tested, FALSE
        action = self.read(then, tested.scope, demand)
        formula = FALSE if action.formula == FALSE else conjoin([tested.formula, action.formula])
        key, single = (*tested.key, *action.key), tested.single and action.single
        return Reading(formula, action.scope, key, single), condition

    def _first(self, goal: Term, outputs: list[Var], scope: Scope, wanted: Demand) -> Formula:
        """The solution that Prolog finds first."""
        outer, self.remarks.unordered = self.remarks.unordered, None
        formula, _, key, _ = self.read(goal, scope, wanted._replace(need=Need.SEQUENCE))
        if self.remarks.unordered:
            message = (
                f"Prolog keeps only the first value that it finds for {name_of(outputs[0])}, and "
                f"the answers of {predicate_text(self.remarks.unordered)} have no order"
            )
            remedy = "choose one with aggregate_all/3, or write *-> for -> to keep them all"
            self._refuse("prolog-first-solution", message, goal, remedy)
        self.remarks.unordered = outer
        self.remarks.keeps_first = True
        renaming = self._apart(formula, scope)
        other = substitute(formula, renaming)
        other_key = tuple(substitute_term(term, renaming) for term in key)
        if self._is_recursive(goal):  # an aggregate could not take part in the recursion
            self._repetitions.allow(subformulas([formula]))
            earlier = Builtin(STANDARD_LESS, (make_list(other_key), make_list(key)))
            return conjoin([formula, Naf(conjoin([other, earlier]))])
        value = make_list(outputs) if outputs[1:] else outputs[0]
        terms = (substitute_term(value, renaming), *other_key)
        return Aggregate("list", make_list([value], self._fresh()), terms, conjuncts(other))

    def _is_recursive(self, goal: Term) -> bool:
        database = self._database
        goals = [inner for inner, _ in goals_in(goal, database.is_own)]
        below = database.below(database.called_by(goals))
        unknown = (self._setting.in_library and bool(below)) or any(type(g) is Var for g in goals)
        return unknown or self._setting.predicate in below

    # ---- Closures ----

    def _meta_call(self, goal: Term, name: str, scope: Scope, demand: Demand) -> Reading:
        head, *others = arguments(goal)
        if name == ">>":
            inner = self._applied_lambda(scope.spelled_out(head), others, scope)
        else:
            known = [scope.spelled_out(arg) for arg in others] if name == "apply" else others
            inner = called(build(name, scope.spelled_out(head), *known), self._fresh)
        if isinstance(inner, Var) or (
            indicator_of(inner) == (":", 2) and inner is unqualified(inner)
        ):
            self.remarks.starved |= bool(scope.free(head))
            message = "this goal is only known when it runs, so it could be any code"
            remedy = "pass the predicate as an argument, or look it up in a table of facts"
            self._refuse("prolog-meta-call", message, goal, remedy)
            return Reading(TRUE, scope.grounding([goal]))
        with self._within_library(False):
            return self.read(cuts.opaque(cuts.with_calls(inner)), scope, demand)

    def _applied_lambda(self, head: Term, others: list[Term], scope: Scope) -> Term:
        """As library(yall) does, copy the variables that are unbound and not declared as shared."""
        body, *args = others
        shared, parameters = lambda_parts(head)
        body = scope.spelled_out(body)
        kept = scope.free(*shared)
        renaming: dict[Var, Term] = {
            v: self._fresh(name_of(v)) for v in scope.free(*parameters, body) if v not in kept
        }
        equations = []
        for parameter, arg in zip(parameters, args, strict=False):
            occurrences = Counter(subterms(parameters))
            if isinstance(parameter, Var) and parameter in renaming and occurrences[parameter] == 1:
                renaming[parameter] = arg
            else:
                equations.append((parameter, arg))
        goals = [build("=", substitute_term(p, renaming), arg) for p, arg in equations]
        inner = substitute_term(body, renaming)
        return conjunction([*goals, build("call", extended(inner, ()), *args[len(parameters) :])])

    def _offering_closures(
        self, reading: Reading, goal: Term, later: list[Term], scope: Scope
    ) -> Reading:
        """Note the values that a table of facts or a list gives to a closure of a later goal."""
        indicator, database = indicator_of(goal), self._database
        if indicator is None or not later or not database.has_closures:
            return reading
        rows: list[Row]
        if indicator == ("member", 2) and not self._is_own(indicator):
            items, tail = split_list(scope.spelled_out(arguments(goal)[1]))
            patterns, rows = arguments(goal)[:1], [(item,) for item in items if tail is NIL]
        elif self._is_own(indicator) and database.is_table(predicate_of(indicator)):
            patterns, rows = arguments(goal), database.rows(predicate_of(indicator))
        else:
            return reading
        if not 0 < len(rows) <= _MOST_CANDIDATES:
            return reading
        found = idioms.values_by_variable(patterns, rows)
        return self._with_candidates(reading, {v: found[v] for v in found if v not in scope.seen})

    def _cases(self, goal: Term, scope: Scope) -> Term | None:
        """A goal once for each value that a closure in it may have."""
        if indicator_of(goal) in CONTROL:
            return None
        database = self._database
        goals = (inner for inner, _ in goals_in(goal, self._is_own))
        for variable in term_variables(database.closures_in(goals, database.closure_places)):
            if variable in scope.candidates:
                chain: Term = Symbol("fail")
                for value in reversed(scope.candidates[variable]):
                    case = substitute_term(cuts.with_calls(goal), {variable: value})
                    chain = build(";", build("->", build("==", variable, value), case), chain)
                return chain
        return None


def _names_home(qualified: Term, indicator: Indicator) -> bool:
    """Whether ``module:goal`` asks for Prolog's own predicate, as ``lists:append(...)`` does."""
    return arguments(qualified)[0] in (Symbol(SYSTEM), Symbol(home_of(*indicator) or SYSTEM))


def _demands(goals: list[Term], demand: Demand) -> list[Demand]:
    """For each goal of a conjunction, what those after it want."""
    demands = [demand]
    for goal in reversed(goals[1:]):
        known = demands[-1].live.issuperset(term_variables([goal]))
        demands.append(demands[-1] if known else demands[-1].also(goal))
    return demands[::-1]


def _fitting(
    inlines: Sequence[prelude.Inline], args: Sequence[Term], scope: Scope
) -> prelude.Inline:
    """The first whose inputs are ground, or else may be."""
    sure = [i for i in inlines if all(scope.is_ground(args[place]) for place in i.inputs)]
    likely = [i for i in inlines if not scope.free(*(args[place] for place in i.inputs))]
    return (sure or likely or inlines)[0]


def _negation(formula: Formula) -> Formula:
    # Two negations in a row would cancel, and then bind the variables inside.
    return Naf(Exists((), formula) if isinstance(formula, Naf) else formula)
