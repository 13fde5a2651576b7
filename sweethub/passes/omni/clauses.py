"""A first-order formula as clauses."""

from dataclasses import replace
from itertools import product
from math import prod
from typing import TypeAlias

from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Exists,
    Forall,
    Formula,
    Implies,
    Iri,
    Naf,
    Neg,
    Operation,
    Or,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import TRUE
from sweethub.model.names import FreshVariables, digest
from sweethub.model.notation import statement_text
from sweethub.model.traversal import (
    canonical_variant,
    free_variables,
    map_children,
    own_terms,
    statement_variables,
    subformulas,
    substitute,
    subterms,
)
from sweethub.model.vocabulary import SKOLEM

from ..lloyd_topor import NoOrdinaryFormError

# Each literal is an atom, a built-in, or naf of a built-in: those are never undefined.
Clause: TypeAlias = tuple[Formula, ...]

MOST_CLAUSES = 10_000
_WITNESS = SKOLEM + "w"


def opposite(literal: Formula) -> Formula:
    match literal:
        case Atom():
            return literal.complement()
        case Naf(inner):
            return inner
        case Builtin(relation, args) if not any(isinstance(arg, Operation) for arg in args):
            if relation in (UNIFY, DIFFERENT):
                return Builtin(DIFFERENT if relation is UNIFY else UNIFY, args)
    return Naf(literal)


def rename_quantified(rule: Rule) -> Rule:
    """The rule with a name of its own for each quantified variable of its head."""
    fresh = FreshVariables(statement_variables(rule))
    used = {*free_variables(rule.head), *statement_variables(replace(rule, head=TRUE))}

    def rename(formula: Formula) -> Formula:
        if isinstance(formula, Exists | Forall):
            clashes = {v: fresh(v.name) for v in formula.variables if v in used}
            used.update(formula.variables, clashes.values())
            formula = substitute(formula, clashes)
        return map_children(formula, rename)

    return replace(rule, head=rename(rule.head))


def skolemize(formula: Exists | Forall) -> Formula:
    """The inner formula, of a witness (or for `Forall`, a counterexample) for each variable.

    A witness is a function of the free variables, named after the formula that it satisfies.
    """
    args = tuple(free_variables(formula))
    name = digest(statement_text(canonical_variant(Rule(Atom(Symbol("of"), args), (formula,)))))
    witnesses: dict[Var, Term] = {}
    for number, variable in enumerate(formula.variables, start=1):
        functor = Iri(f"{_WITNESS}{name}_{number}")
        witnesses[variable] = Compound(functor, args) if args else functor
    return substitute(formula.formula, witnesses)


def has_witness(literal: Formula) -> bool:
    terms = subterms(term for part in subformulas([literal]) for term in own_terms(part))
    return any(isinstance(term, Iri) and term.text.startswith(_WITNESS) for term in terms)


def clauses(formula: Formula, holds: bool = True) -> list[Clause]:
    """The clauses of a formula, or of its negation, once `rename_quantified` has run."""
    match formula:
        case Atom() | Builtin():
            return [(formula if holds else opposite(formula),)]
        case Naf(Builtin() as inner) | Neg(inner):
            return clauses(inner, not holds)
        case Implies(condition, conclusion):
            return clauses(Or((conclusion, Neg(condition))), holds)
        case Exists() | Forall():
            is_universal = isinstance(formula, Forall) == holds
            return clauses(formula.formula if is_universal else skolemize(formula), holds)
        case And(parts) | Or(parts):
            found = [clauses(part, holds) for part in parts]
            if isinstance(formula, And) == holds:
                return list(dict.fromkeys(clause for group in found for clause in group))
            return _distribute(found)
    message = "naf, an aggregate or a scoped literal cannot stand in the head of an omni rule"
    raise NoOrdinaryFormError("omni-head", message, "move it to the body, after ':-'")


def _distribute(groups: list[list[Clause]]) -> list[Clause]:
    if (count := prod(map(len, groups))) > MOST_CLAUSES:
        message = f"this head has {count:,} clauses, and at most {MOST_CLAUSES:,} are made"
        remedy = "give a name to some of its parts, in rules of their own"
        raise NoOrdinaryFormError("omni-size", message, remedy)
    distinct: dict[frozenset[Formula], Clause] = {}
    for choice in product(*groups):
        literals = dict.fromkeys(literal for clause in choice for literal in clause)
        if not any(opposite(literal) in literals for literal in literals):
            distinct.setdefault(frozenset(literals), tuple(literals))
    return list(distinct.values())
