"""One statement's body to plain literals, with helper rules for what cannot stay in it."""

from collections.abc import Sequence, Set
from dataclasses import replace

from sweethub.analysis.graphs import reachable
from sweethub.model import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
    Forall,
    Formula,
    Implies,
    Naf,
    Neg,
    Or,
    Query,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.equations import joins_patterns, solve_equations
from sweethub.model.formulas import conjoin, conjuncts, disjoin, negate
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import statement_text, term_text
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    canonical_variant,
    term_variables,
    variables,
    with_body,
)
from sweethub.model.vocabulary import is_helper

from .disjunctions import NeedsInputs, name_disjunctions, split_disjunction
from .scopes import rename_locals


class NoOrdinaryFormError(ValueError):
    """No rules of plain literals mean what the body means."""

    def __init__(self, code: str, message: str, remedy: str) -> None:
        super().__init__(message)
        self.code, self.remedy = code, remedy


def flatten_statement(
    statement: Statement, may_split: bool, needs_inputs: NeedsInputs = lambda _: False
) -> list[Statement]:
    """The statement with a body of plain literals, then its helpers.

    With ``may_split``, a disjunction may give several copies of the statement instead of a helper.
    """
    statement = rename_locals(statement)
    flattener = Flattener(statement, needs_inputs)
    shared = rule_variables(statement)
    body = flattener.affirm(And(body_of(statement)), set(shared))
    # Every variable of a query is wanted, as those of a rule's head are.
    wanted = shared if isinstance(statement, Query) else rule_variables(with_body(statement, ()))
    bodies = flattener.flatten(body, wanted, may_split)
    return [*(with_body(statement, body) for body in bodies), *_needed(flattener.helpers, bodies)]


def _needed(helpers: list[Rule], bodies: Sequence[Body]) -> list[Rule]:
    """A branch that cannot hold is dropped, and may leave helpers that nothing calls or binds."""
    calls: dict[Term, list[Term]] = {}
    for helper in helpers:
        calls.setdefault(helper.atom.name, []).extend(atom.name for atom in atoms(helper.body))
    called = (atom.name for body in bodies for atom in atoms(body))
    needed = reachable(called, lambda name: calls.get(name, ())) if helpers else set()
    return [helper for helper in helpers if helper.atom.name in needed]


class Flattener:
    """Works on one statement whose scopes share no names. ``visible`` variables are not local."""

    def __init__(self, statement: Statement, needs_inputs: NeedsInputs = lambda _: False) -> None:
        self._needs_inputs = needs_inputs
        self._origin = statement.origin
        self._quantified: set[Var] = set()
        self._defined: set[Term] = set()
        self.helpers: list[Rule] = []

    def affirm(self, formula: Formula, visible: Set[Var]) -> Body:
        """The formula as a conjunction of literals and disjunctions of such conjunctions."""
        match formula:
            case And(parts):
                return tuple(inner for part in parts for inner in self.affirm(part, visible))
            case Or(parts):
                return _any_of([self.affirm(part, visible) for part in parts])
            case Naf(inner):
                return self._deny(inner, visible)
            case Implies(condition, conclusion):
                return _any_of([self._deny(condition, visible), self.affirm(conclusion, visible)])
            case Exists(quantified, inner):
                self._quantified.update(quantified)
                return self.affirm(inner, {*visible, *quantified})
            case Forall(quantified, inner):
                return self._deny(Exists(quantified, Naf(inner)), visible)
            case Neg(inner):
                return self.affirm(_classical_negation(inner), visible)
            case Aggregate():
                return (self._aggregate(formula, visible),)
        return (formula,)

    def _deny(self, formula: Formula, visible: Set[Var]) -> Body:
        """`naf formula`, with the negation moved inwards as far as no quantifier stops it."""
        if isinstance(formula, Atom | Builtin | AggregateAtom) and not joins_patterns(formula):
            return (Naf(formula),)
        local = {variable for variable in scope_variables([formula]) if variable not in visible}
        match None if local else formula:
            case And(parts):
                return _any_of([self._deny(part, visible) for part in parts])
            case Or(parts):
                return tuple(inner for part in parts for inner in self._deny(part, visible))
            case Naf(inner):
                return self._affirm_enclosed(inner, visible)
            case Implies(condition, conclusion):
                return self._affirm_enclosed(condition, visible) + self._deny(conclusion, visible)
            case Forall(quantified, inner):
                return self.affirm(Exists(quantified, Naf(inner)), visible)
        body = self.affirm(formula, {*visible, *local})
        args = [variable for variable in variables(body) if variable in visible]
        return (Naf(self.define(args, [body], "some")),)

    def _affirm_enclosed(self, formula: Formula, visible: Set[Var]) -> Body:
        return self.affirm(formula, {*visible, *scope_variables([formula])})

    def _aggregate(self, aggregate: Aggregate, visible: Set[Var]) -> Aggregate:
        counted = term_variables(aggregate.terms)
        inside = {*visible, *counted, *scope_variables(aggregate.body)}
        body = self.affirm(And(aggregate.body), inside)
        outside = [*counted, *(v for v in variables(body) if v in visible)]
        (flat,) = self.flatten(body, outside, may_split=False)
        return replace(aggregate, body=flat)

    def flatten(self, body: Body, outside: Sequence[Var], may_split: bool) -> list[Body]:
        """Bodies without disjunction, for an affirmed one that shares ``outside`` with its head."""
        flat, pending = [], [body]
        while pending:
            body = solve_equations(pending.pop(), outside)
            if may_split and (branches := split_disjunction(body)) is not None:
                pending += reversed(branches)
            else:
                flat.append(name_disjunctions(body, outside, self.define, self._needs_inputs))
                self._check_quantified(flat[-1], outside)
        return flat

    def define(self, args: Sequence[Var], bodies: Sequence[Body], role: str = "either") -> Atom:
        """A helper that holds when any of the bodies does, named after its definition."""
        definition = (disjoin(map(conjoin, bodies)),)
        text = statement_text(canonical_variant(Rule(Atom(Symbol(role), tuple(args)), definition)))
        names = (atom.name for atom in atoms(definition) if not is_helper(atom.name))
        hint = next(map(stem, names), "test")
        head = Atom(helper_name(role, hint, digest(text)), tuple(args))
        if head.name not in self._defined:
            self._defined.add(head.name)
            flat = [part for body in bodies for part in self.flatten(body, args, may_split=True)]
            self.helpers += (Rule(head, body, origin=self._origin) for body in flat)
        return head

    def _check_quantified(self, body: Body, outside: Sequence[Var]) -> None:
        """Refuse `exist ?X (naf p(?X))`: without its quantifier it would say `no ?X`."""
        shared = {*outside, *scope_variables(body)}
        for variable in variables(part for part in body if isinstance(part, Naf)):
            if variable in self._quantified and variable not in shared:
                name = term_text(variable)
                raise NoOrdinaryFormError(
                    "unbound-quantifier",
                    f"nothing says what the quantified variable {name} ranges over",
                    f"bind it with a condition, as in forall {name} (item({name}) ==> ...)",
                )


def _any_of(bodies: Sequence[Body]) -> Body:
    return conjuncts(disjoin(map(conjoin, bodies)))


def _classical_negation(formula: Formula) -> Formula:
    match formula:
        case Atom() | Neg():
            return negate(formula)
        case Builtin():
            return Naf(formula)
        case And(parts):
            return Or(tuple(map(Neg, parts)))
        case Or(parts):
            return And(tuple(map(Neg, parts)))
    message = "in a body, neg applies only to atoms and to 'and' and 'or' of them"
    raise NoOrdinaryFormError("neg-of-formula", message, "use naf")
