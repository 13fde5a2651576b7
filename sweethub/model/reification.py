"""Formulas and rules as terms, and back. A reified atom is the term that looks like it."""

from .builtins import find_function, find_relation
from .formulas import (
    And,
    Atom,
    Builtin,
    Expression,
    Formula,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    conjoin,
    conjuncts,
    negate,
)
from .statements import Rule
from .terms import Compound, Iri, Term
from .vocabulary import BUILTIN, LANG, MOLECULE_ARITIES

AND = Iri(LANG + "and")
OR = Iri(LANG + "or")
NAF = Iri(LANG + "naf")
NEG = Iri(LANG + "neg")
IMPLIES = Iri(LANG + "implies")
RULE = Iri(LANG + "rule")
CALL = Iri(LANG + "call")  # CALL(name, args...): a built-in relation
APPLY = Iri(LANG + "operation")  # APPLY(name, args...): a built-in function

REIFYING_FUNCTORS = frozenset({AND, OR, NAF, NEG, IMPLIES, RULE, CALL, *MOLECULE_ARITIES})


class NotReifiableError(ValueError):
    """The formula has a quantifier, an aggregate or a scope, which no term stands for."""


def reify(formula: Formula | Rule) -> Term:
    match formula:
        case Atom(name, args, neg):
            term = Compound(name, args) if args else name
            return Compound(NEG, (term,)) if neg else term
        case Builtin(relation, args):
            return Compound(CALL, (Iri(BUILTIN + relation.name), *map(_reify_expression, args)))
        case Naf(inner):
            return Compound(NAF, (reify(inner),))
        case Neg(inner):
            return Compound(NEG, (reify(inner),))
        case And(parts):
            return Compound(AND, tuple(map(reify, parts)))
        case Or(parts):
            return Compound(OR, tuple(map(reify, parts)))
        case Implies(condition, conclusion):
            return Compound(IMPLIES, (reify(condition), reify(conclusion)))
        case Rule(head, body):
            return Compound(RULE, (reify(head), reify(conjoin(body))))
    raise NotReifiableError("quantifiers, aggregates and scoped literals cannot be reified")


def _reify_expression(expression: Expression) -> Term:
    if not isinstance(expression, Operation):
        return expression
    name = Iri(BUILTIN + expression.function.name)
    return Compound(APPLY, (name, *map(_reify_expression, expression.args)))


def unreify(term: Term) -> Formula:
    """The formula that a term stands for. A reified rule stays an atom: see `unreify_rules`."""
    if not isinstance(term, Compound):
        return Atom(term)
    functor, args = term.functor, term.args
    if functor is AND:
        return And(tuple(map(unreify, args)))
    if functor is OR:
        return Or(tuple(map(unreify, args)))
    if functor is NAF and len(args) == 1:
        return Naf(unreify(args[0]))
    if functor is NEG and len(args) == 1:
        return negate(unreify(args[0]))
    if functor is IMPLIES and len(args) == 2:
        return Implies(unreify(args[0]), unreify(args[1]))
    if (
        functor is CALL
        and args
        and (relation := find_relation(_builtin_name(args[0]), len(args) - 1))
    ):
        return Builtin(relation, tuple(map(_unreify_expression, args[1:])))
    return Atom(functor, args)


def unreify_rules(term: Term) -> list[Rule]:
    """The rules and facts that a reified rule, fact or conjunction of them states."""
    if isinstance(term, Compound) and term.functor is AND:
        return [rule for part in term.args for rule in unreify_rules(part)]
    if isinstance(term, Compound) and term.functor is RULE and len(term.args) == 2:
        return [Rule(unreify(term.args[0]), conjuncts(unreify(term.args[1])))]
    return [Rule(unreify(term))]


def _unreify_expression(term: Term) -> Expression:
    if isinstance(term, Compound) and term.functor is APPLY and term.args:
        name, *args = term.args
        if function := find_function(_builtin_name(name), len(args)):
            return Operation(function, tuple(map(_unreify_expression, args)))
    return term


def _builtin_name(term: Term) -> str:
    return term.text.removeprefix(BUILTIN) if isinstance(term, Iri) else ""
