"""Built-ins under equality: given ``age(al) :=: 20``, the test ``age(al) > 18`` holds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Operation,
    Query,
    Statement,
    Symbol,
    Term,
    Var,
    datatypes,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import (
    DIFFERENT,
    EQUAL_VALUE,
    LESS_OR_EQUAL,
    UNEQUAL_VALUE,
    UNIFY,
)
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list
from sweethub.model.traversal import (
    atoms,
    body_of,
    computes,
    map_children,
    statement_variables,
    subformulas,
    term_variables,
    variables,
    with_body,
)

from .affected_arguments import AffectedArguments, Equated, equated_terms

_OVER_VALUES = ("sum", "avg", "min", "max")


def with_equal_operands(kb: KnowledgeBase) -> Sequence[Statement]:
    """Each name that a built-in or an aggregate is given stands for any value that it equals."""
    if not any(map(computes, kb.statements)) or not (equated := equated_terms(kb)).has_values:
        return kb.statements
    return [_Operands(s, equated).rewritten() if computes(s) else s for s in kb.statements]


class _Operands:
    """The rewriting of one statement."""

    def __init__(self, statement: Statement, equated: Equated) -> None:
        self._statement = statement
        self._equated = equated
        self._fresh = FreshVariables(statement_variables(statement))
        self._matched = set(variables(atoms(body_of(statement))))
        self._aliases = set(self._variables_set_to_names())

    def rewritten(self) -> Statement:
        old = body_of(self._statement)
        body = tuple(self._formula(part, negated=False) for part in old)
        return self._statement if body == old else with_body(self._statement, body)

    def _variables_set_to_names(self) -> Iterator[Var]:
        for part in subformulas(body_of(self._statement)):
            if isinstance(part, Builtin) and part.relation is UNIFY:
                for one, other in (part.args, part.args[::-1]):
                    if isinstance(one, Var) and self._is_name(other):
                        yield one

    def _is_name(self, term: Expression) -> bool:
        if isinstance(term, Operation) or (isinstance(term, Iri) and datatypes.is_known(term)):
            return False
        is_name = isinstance(term, Symbol | Iri) or encoding.is_users_compound(term)
        return is_name and term is not NIL and self._equated.touches(term)

    def _formula(self, formula: Formula, negated: bool) -> Formula:
        if isinstance(formula, Builtin):
            return self._builtin(formula, negated)
        negated = negated or isinstance(formula, Naf | Implies | Forall)
        formula = map_children(formula, lambda child: self._formula(child, negated))
        if isinstance(formula, Aggregate) and formula.function in _OVER_VALUES:
            first, *others = formula.terms
            if self._is_name(first) or first in self._aliases:
                value = self._fresh("_Value")
                is_best = _is_best_name(value, first, self._fresh("_Value"))
                body = (*formula.body, Atom(names.EQUAL, (first, value)), is_best)
                return replace(formula, terms=(value, *others), body=body)
        return formula

    def _builtin(self, builtin: Builtin, negated: bool) -> Formula:
        if builtin.relation is UNEQUAL_VALUE:
            equal = Builtin(EQUAL_VALUE, builtin.args)
            valued = self._builtin(equal, negated=True)
            return builtin if valued is equal else Naf(valued)
        values: dict[Term, Var] = {}

        def operand(expression: Expression) -> Expression:
            if isinstance(expression, Operation):
                return Operation(expression.function, tuple(map(operand, expression.args)))
            return term(expression)

        def term(given: Term) -> Term:
            if is_list_cell(given):
                items, tail = split_list(given)
                return make_list(map(term, items), tail)
            if given not in values and self._stands_for_value(given, builtin, negated):
                values[given] = self._fresh("_Value")
            return values.get(given, given)

        as_written = builtin.relation in (UNIFY, DIFFERENT)
        args = tuple(
            arg if as_written and not isinstance(arg, Operation) else operand(arg)
            for arg in builtin.args
        )
        if not values:
            return builtin
        equations = (Atom(names.EQUAL, pair) for pair in values.items())
        return Exists(
            tuple(values.values()), conjoin((*equations, Builtin(builtin.relation, args)))
        )

    def _stands_for_value(self, term: Term, builtin: Builtin, negated: bool) -> bool:
        if isinstance(term, Var):
            # A variable takes each of the equal terms in turn. Under naf, one that fails would do.
            return term in self._aliases or (negated and term in self._matched)
        may_bind = builtin.relation.modes and builtin.relation is not UNIFY
        is_pattern = may_bind and not self._matched.issuperset(term_variables([term]))
        return self._is_name(term) and not is_pattern


def with_things_for_names(statement: Statement, affected: AffectedArguments) -> Statement:
    """The statement, kept from taking the second name of a value for another value.

    An aggregate passes over a name that has a value, since it meets that value too. A mutex that
    asks for two different terms asks for two different things.
    """
    if not computes(statement):
        return statement
    fresh = FreshVariables(statement_variables(statement))
    opposers = statement.opposers if isinstance(statement, Mutex) else ()
    matching = (*opposers, *body_of(statement))

    def changed(formula: Formula) -> Formula:
        if opposers and (sides := _told_apart(formula)):
            if all(affected.touches(side, Query(matching)) for side in sides):
                return conjoin([formula, Naf(Atom(names.EQUAL, sides))])
            return formula
        formula = map_children(formula, changed)
        if isinstance(formula, Aggregate) and formula.function in _OVER_VALUES:
            value, inside = formula.terms[0], Query((*matching, *formula.body))
            if affected.equated.has_values and _may_be_name(value, inside, affected):
                is_best = _is_best_name(value, value, fresh("_Value"))
                return replace(formula, body=(*formula.body, is_best))
        return formula

    body = conjuncts(conjoin(map(changed, body_of(statement))))
    return statement if body == body_of(statement) else with_body(statement, body)


def _may_be_name(value: Term, scope: Query, affected: AffectedArguments) -> bool:
    is_matched = value in variables(atoms(scope.body))
    return is_matched and affected.touches(value, scope)


def _told_apart(formula: Formula) -> tuple[Term, ...]:
    """The two terms of ``a != b`` or ``naf a = b``; nothing for any other formula."""
    match formula:
        case Builtin(relation, args) if relation in (DIFFERENT, UNEQUAL_VALUE):
            pass
        case Naf(Builtin(relation, args)) if relation is UNIFY:
            pass
        case _:
            return ()
    terms = tuple(arg for arg in args if not isinstance(arg, Operation))
    return terms if len(terms) == 2 else ()


def _is_best_name(term: Term, name: Term, value: Var) -> Formula:
    """The term is a value, or else the name equals none.

    Only a value with an order is at most itself, which every target can test.
    """
    names_a_value: Body = (
        Atom(names.EQUAL, (name, value)),
        Builtin(LESS_OR_EQUAL, (value, value)),
        Naf(Builtin(LESS_OR_EQUAL, (term, term))),
    )
    return Naf(Exists((value,), conjoin(names_a_value)))
