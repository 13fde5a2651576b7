"""Built-ins under equality: given ``age(al) :=: 20``, the test ``age(al) > 18`` holds."""

from collections.abc import Sequence, Set

from sweethub.analysis.inverse_builtins import OPPOSITE_ORDERS
from sweethub.model import (
    Atom,
    Builtin,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Statement,
    Symbol,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins import arithmetic
from sweethub.model.formulas import conjoin
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import (
    atoms,
    body_of,
    map_children,
    statement_variables,
    subformulas,
    variables,
    with_body,
)

from .affected_arguments import equated_terms


def with_equal_operands(kb: KnowledgeBase) -> Sequence[Statement]:
    """Each name that a comparison or a sum is given stands for any value that it equals."""
    rewritten = [_rewritten(statement) for statement in kb.statements]
    changes = any(new is not old for new, old in zip(rewritten, kb.statements, strict=True))
    return rewritten if changes and equated_terms(kb).has_values else kb.statements


def _rewritten(statement: Statement) -> Statement:
    if not any(isinstance(part, Builtin) for part in subformulas(body_of(statement))):
        return statement
    fresh = FreshVariables(statement_variables(statement))
    matched = set(variables(atoms(body_of(statement))))
    body = tuple(_formula(part, fresh, matched, negated=False) for part in body_of(statement))
    return statement if body == body_of(statement) else with_body(statement, body)


def _formula(formula: Formula, fresh: FreshVariables, matched: Set[Var], negated: bool) -> Formula:
    if not isinstance(formula, Builtin):
        negated = negated or isinstance(formula, Naf | Implies | Forall)
        return map_children(formula, lambda child: _formula(child, fresh, matched, negated))
    values: dict[Term, Var] = {}

    def valued(expression: Expression, is_operand: bool) -> Expression:
        if isinstance(expression, Operation):
            computes = expression.function in arithmetic.BUILTINS
            args = tuple(valued(arg, computes) for arg in expression.args)
            return Operation(expression.function, args)
        # A variable takes each of the equal terms in turn. Under naf, one that fails would do.
        is_name = isinstance(expression, Symbol | Iri) or encoding.is_users_compound(expression)
        if is_operand and (is_name or (negated and expression in matched)):
            return values.setdefault(expression, fresh("_Value"))
        return expression

    compares = formula.relation in OPPOSITE_ORDERS
    test = Builtin(formula.relation, tuple(valued(arg, compares) for arg in formula.args))
    if not values:
        return formula
    equations = (Atom(names.EQUAL, pair) for pair in values.items())
    return Exists(tuple(values.values()), conjoin((*equations, test)))
