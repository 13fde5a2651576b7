"""Giving each local variable a name of its own, so that parts of a body can be moved and bound."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from sweethub.model import (
    Aggregate,
    Conditional,
    Exists,
    Forall,
    Formula,
    Implies,
    Naf,
    Query,
    Statement,
    Var,
)
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.safety import local_variables, rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    children,
    map_children,
    map_own_terms,
    statement_variables,
    substitute,
    substitute_term,
    term_variables,
    with_body,
)

AnyStatement = TypeVar("AnyStatement", bound=Statement)
Scope = Mapping[Var, Var]  # each variable that is visible, with its new name


def rename_locals(statement: AnyStatement) -> AnyStatement:
    """The statement with no name shared by two scopes. The first of them keeps the name."""
    renamer = _Renamer(statement)
    scope = {variable: variable for variable in rule_variables(statement)}
    return with_body(statement, tuple(renamer.rename(f, scope) for f in body_of(statement)))


class _Renamer:
    def __init__(self, statement: Statement) -> None:
        self._fresh = FreshVariables(statement_variables(statement))
        self._used = set(rule_variables(statement))
        # Without its quantifier, a variable of a query would turn up in the answers.
        self._hides = isinstance(statement, Query)

    def rename(self, formula: Formula, scope: Scope) -> Formula:
        match formula:
            case Naf(inner):
                return Naf(self._rename_enclosed(inner, scope))
            case Implies(condition, conclusion):
                condition = self._rename_enclosed(condition, scope)
                return Implies(condition, self.rename(conclusion, scope))
            case Exists(quantified, inner) | Forall(quantified, inner):
                scope = self._enter(scope, quantified)
                renamed = tuple(scope[variable] for variable in quantified)
                return type(formula)(renamed, self.rename(inner, scope))
            case Aggregate(function, result, terms, body):
                inside = [*term_variables(terms), *scope_variables(body)]
                scope = self._enter(scope, [v for v in inside if v not in scope])
                return Aggregate(
                    function,
                    substitute_term(result, scope),
                    tuple(substitute_term(term, scope) for term in terms),
                    tuple(self.rename(part, scope) for part in body),
                )
        if isinstance(formula, Conditional):
            scope = self._enter(scope, local_variables(formula, scope.keys()))
        if children(formula):
            formula = map_own_terms(formula, lambda term: substitute_term(term, scope))
            return map_children(formula, lambda child: self.rename(child, scope))
        return substitute(formula, scope)

    def _rename_enclosed(self, formula: Formula, scope: Scope) -> Formula:
        local = [variable for variable in scope_variables([formula]) if variable not in scope]
        return self.rename(formula, self._enter(scope, local))

    def _enter(self, scope: Scope, local: Iterable[Var]) -> Scope:
        names = {variable: self._name(variable) for variable in dict.fromkeys(local)}
        return {**scope, **names} if names else scope

    def _name(self, variable: Var) -> Var:
        if self._hides and not variable.name.startswith("_"):
            return self._fresh("_" + variable.name)
        if variable in self._used:
            return self._fresh("_" if is_anonymous(variable) else variable.name)
        self._used.add(variable)
        return variable
