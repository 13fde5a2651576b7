"""The meaning of a goal that has no goals inside: a call, a built-in or a test."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sweethub.model import Builtin, Compound, Formula, Naf, Predicate, Row, Term, Var
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import FALSE, TRUE, conjoin
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.records import record
from sweethub.model.safety import can_run
from sweethub.model.terms import NIL, split_list
from sweethub.model.traversal import substitute, substitute_term, term_variables, variables
from sweethub.model.unification import unify

from .. import library
from ..names import term_of
from . import procedures
from .calls import Callees, Invocation, Need
from .database import Database
from .instantiation import Scope, State
from .program import RefusalError, arguments


class Reading(NamedTuple):
    """A goal as a formula. It is ``single`` if Prolog finds one solution of it at most."""

    formula: Formula
    scope: Scope
    key: Row = ()
    single: bool = True


class Note(NamedTuple):
    code: str
    message: str
    at: Term
    remedy: str


@dataclass
class Remarks:
    """What reading a body turns up besides its formula."""

    refusals: list[RefusalError] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    starved: bool = False
    unordered: Predicate | None = None
    keeps_first: bool = False


@record()
class Setting:
    """Where a body stands. Without ``callees``, every call is taken to ground its arguments."""

    predicate: Predicate
    database: Database
    callees: Callees | None
    trial: bool
    in_library: bool


class SimpleGoalReader:
    def __init__(self, setting: Setting, fresh: FreshVariables) -> None:
        self.remarks = Remarks()
        self._setting = setting
        self._database = setting.database
        self._fresh = fresh
        self._in_library = setting.in_library  # where no goal is the program's own
        self._cutting = False

    def _refuse(self, code: str, message: str, at: Term, remedy: str = "") -> None:
        self.remarks.refusals.append(RefusalError(code, message, at, remedy))

    # ---- Calls ----

    def _call(self, predicate: Predicate, args: Row, scope: Scope, need: Need) -> Reading:
        callees = self._setting.callees
        if callees is None or not self._database.has_clauses(predicate):
            return self._look_up(predicate, args, scope, need)
        invocation = callees.invoke(predicate, args, scope, Need.SET)
        reading = self._invoked(invocation, args, scope)
        if need is Need.SET or (reading.single and predicate not in self._database.shared):
            return reading
        if predicate in self._database.unordered or (
            need is Need.BAG and not self._database.may_repeat(predicate)
        ):
            found = (v for v in invocation.summary.kept(invocation.values))
            return self._keyed_by_values(reading, predicate, found, scope, need)
        invocation, key = callees.invoke(predicate, args, scope, need), self._fresh("Key")
        self.remarks.unordered = self.remarks.unordered or invocation.summary.unordered
        return self._invoked(invocation, args, scope, key)._replace(key=(key,), single=False)

    def _invoked(self, invocation: Invocation, args: Row, scope: Scope, *key: Var) -> Reading:
        call, values, summary, helper = invocation
        self.remarks.starved |= summary.starved
        if helper is None:
            formula: Formula = call.predicate.atom(tuple(map(term_of, args)))
        elif summary.exits is None and not self._setting.trial:
            formula = FALSE
        else:
            kept = (*map(term_of, summary.kept(values)), *key)
            formula = Predicate(helper, len(kept)).atom(kept)
        if summary.exits is None:
            return Reading(formula, scope.grounding(values).unreached())
        exits = list(zip(values, summary.exits, strict=True))
        after = scope.touching(value for value, state in exits if state is State.PARTIAL)
        after = after.grounding(value for value, state in exits if state is State.GROUND)
        single = summary.single and call.predicate not in self._database.shared
        tabled = call.predicate in self._database.unordered and all(map(scope.is_ground, args))
        return Reading(formula, after, single=single or tabled)

    def _look_up(self, predicate: Predicate, args: Row, scope: Scope, need: Need) -> Reading:
        """A call of facts, or of rules about which nothing more is known."""
        database, callees = self._database, self._setting.callees
        terms = tuple(map(term_of, args))
        reading = Reading(predicate.atom(terms), scope.grounding(args), single=False)
        if callees is None or self._setting.trial:
            return self._keyed_by_values(reading, predicate, args, scope, min(need, Need.BAG))
        bound = tuple(place for place, arg in enumerate(args) if scope.is_ground(arg))
        if predicate in database.unordered:
            if len(bound) == len(args):
                return reading._replace(single=True)
            return self._keyed_by_values(reading, predicate, args, scope, need)
        # A cut says that its author reckons with more facts, even if there is but one so far.
        if (bound or not args or not self._cutting) and database.is_key(predicate, bound):
            return reading._replace(single=True)
        if need is Need.SET:
            return reading
        if database.is_sorted(predicate) or (
            need is Need.BAG and not database.may_repeat(predicate)
        ):
            return self._keyed_by_values(reading, predicate, args, scope, Need.BAG)
        position = self._fresh("Position")
        atom = Predicate(callees.numbered(predicate), len(args) + 1).atom((*terms, position))
        return reading._replace(formula=atom, key=(position,))

    def _keyed_by_values(
        self, reading: Reading, predicate: Predicate, args: Iterable[Term], scope: Scope, need: Need
    ) -> Reading:
        if need is Need.SEQUENCE:
            self.remarks.unordered = self.remarks.unordered or predicate
        return reading._replace(key=_found(args, scope) if need else ())

    # ---- Built-ins ----

    def _builtin(self, builtin: Builtin, scope: Scope, need: Need) -> Reading:
        name, unknown = builtin.relation.name, _found(variables([builtin]), scope)
        if name == "member" and need:
            # Prolog finds an item as often as the list holds it.
            position, (item, items) = self._fresh("Position"), builtin.args
            numbered = procedures.relation_call("itemFrom0", (position, items, item))
            assert numbered is not None
            return self._builtin(numbered, scope, need)
        if not can_run(builtin, scope.ground, scope.ground):
            if procedures.takes_partial_terms(builtin):
                return Reading(builtin, scope.awaiting(builtin), unknown, single=False)
            self.remarks.starved |= bool(scope.free(*procedures.inputs_of(builtin)))
        single = procedures.is_single(builtin, scope.ground)
        return Reading(builtin, scope.grounding(unknown), () if single else unknown, single)

    def _unification(self, left: Term, right: Term, scope: Scope) -> Reading:
        equation = Builtin(UNIFY, (term_of(left), term_of(right)))
        return Reading(equation, scope.unifying(left, right))

    # ---- Tests, which Prolog answers at once, whatever is bound later ----

    def _test(self, goal: Term, name: str, scope: Scope) -> Formula:
        if self._setting.trial and not self._in_library:
            return TRUE
        goal = scope.resolved(goal)
        args = tuple(map(term_of, arguments(goal)))
        if name in ("var", "nonvar", "ground"):
            return self._instantiation_test(goal, name, scope)
        if name in library.TYPE_TESTS and (known := _kind_test(name, args[0], scope)):
            return known
        if name == "\\=":
            return self._no_unifier(goal, args, scope)
        if name in ("==", "\\=="):
            return self._identity(goal, args, name == "==", scope)
        for variable in scope.free(goal)[:1]:
            message = f"this compares {name_of(variable)} while it is unbound, by its address"
            remedy = f"move it after the goal that binds {name_of(variable)}"
            self._refuse("prolog-goal-order", message, goal, remedy)
        self._note_partial(goal, scope)
        return procedures.builtin_call(goal, (name, len(args))) or FALSE

    def _instantiation_test(self, goal: Term, name: str, scope: Scope) -> Formula:
        (term,) = arguments(goal)
        if name == "ground":
            holds, unsure = scope.is_ground(term), not scope.free(term)
        else:
            holds, unsure = not isinstance(term, Var) or term in scope.ground, term in scope.seen
        if not holds and unsure and not self._in_library:
            variable = name_of(scope.partial(term)[0])
            message = f"{name}/1 asks whether {variable} is bound, which varies from call to call"
            remedy = f"give {variable} a value such as `unknown` where it has none"
            self._refuse("prolog-instantiation", message, goal, remedy)
        return TRUE if holds != (name == "var") else FALSE

    def _no_unifier(self, goal: Term, args: Row, scope: Scope) -> Formula:
        free = scope.free(goal)
        # With a variable on both sides, `occurs_check` may have something to say of the equation.
        if free and not set(scope.free(args[0])) & set(scope.free(args[1])):
            equations = needed_equations(args[:1], args[1:], scope.seen)
            if equations is None or not equations:
                return TRUE if equations is None else FALSE
            args = _as_one(equations) if len(equations) == 1 else args
        self._note_partial(goal, scope)
        if not set(free) & set(term_variables(args)):
            return Builtin(DIFFERENT, args)
        return Naf(substitute(Builtin(UNIFY, args), {variable: self._fresh() for variable in free}))

    def _identity(self, goal: Term, args: Row, same: bool, scope: Scope) -> Formula:
        if scope.free(goal):
            bindings = unify(args[:1], args[1:])
            if bindings is None or scope.free(*bindings, *bindings.values()):
                return FALSE if same else TRUE
            self._note_partial(goal, scope)
            equal = conjoin(Builtin(UNIFY, pair) for pair in bindings.items())
            return equal if same else Naf(equal) if bindings else FALSE
        self._note_partial(goal, scope)
        if same and scope.is_ground(goal):
            return Builtin(UNIFY, args)
        return Naf(Builtin(DIFFERENT, args)) if same else Builtin(DIFFERENT, args)

    def _note_partial(self, goal: Term, scope: Scope) -> None:
        for variable in map(name_of, scope.partial(goal)[:1]):
            message = f"in Prolog this goal may run while {variable} is unbound; here it waits"
            remedy = f"bind {variable} in full before it"
            self.remarks.notes.append(Note("prolog-goal-order", message, goal, remedy))

    def _with_candidates(self, reading: Reading, found: dict[Var, list[Term]]) -> Reading:
        known = {**reading.scope.candidates, **found}
        return reading._replace(scope=replace(reading.scope, candidates=known))


def needed_equations(left: Row, right: Row, given: frozenset[Var]) -> dict[Var, Term] | None:
    """What the ``given`` variables must be for two rows to unify, or None if they cannot."""
    bindings = unifier_sparing(left, right, given)
    return None if bindings is None else {v: t for v, t in bindings.items() if v in given}


def unifier_sparing(left: Row, right: Row, given: frozenset[Var]) -> dict[Var, Term] | None:
    """A unifier that binds none of the ``given`` variables to another kind of variable."""
    bindings = unify(left, right)
    if bindings is None:
        return None
    turned = {t: v for v, t in bindings.items() if v in given and isinstance(t, Var)}
    swaps: dict[Var, Term] = {t: v for t, v in turned.items() if t not in given}
    bindings = {v: substitute_term(term, swaps) for v, term in bindings.items()} | swaps
    return {variable: term for variable, term in bindings.items() if variable is not term}


def _as_one(equations: dict[Var, Term]) -> Row:
    return next(iter(equations.items()))


def _kind_test(name: str, term: Term, scope: Scope) -> Formula | None:
    """The outcome of a type test, where the shape of a term with variables settles it."""
    if isinstance(term, Compound) and not term.ground and name != "is_list":
        return TRUE if name == "compound" else FALSE
    if scope.is_ground(term):
        return None
    if name == "is_list":
        tail = split_list(term)[1]
        if isinstance(tail, Var) and tail in scope.seen:
            return procedures.relation_call("isList", [tail]) if tail in scope.ground else None
        return TRUE if tail is NIL else FALSE
    return None if term in scope.seen else FALSE


def _found(terms: Iterable[Term], scope: Scope) -> Row:
    return tuple(variable for variable in term_variables(terms) if variable not in scope.ground)


def name_of(variable: Var) -> str:
    return "_" if is_anonymous(variable) else variable.name
