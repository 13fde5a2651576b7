"""Rules as triple patterns and tests: the form from which both axioms and SWRL are written."""

from collections.abc import Iterable, Set

from sweethub.model import Atom, Builtin, Constraint, Formula, Operation, Rule, Term, Var
from sweethub.model.builtins import flatten
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.notation import term_text
from sweethub.model.notation.messages import cited_formula
from sweethub.model.records import record
from sweethub.model.terms import NIL, is_list_cell, split_list
from sweethub.model.traversal import (
    head_of,
    map_statement_terms,
    statement_variables,
    substitute_term,
    term_variables,
    with_body,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import RDF_TYPE, SUBCLASS

from ..common.rdf.terms import is_name, is_rdf_term
from ..common.rdf.triples import SAME_AS, Triple, atom_triple
from .vocabulary import DIFFERENT_FROM


class NotExpressibleError(Exception):
    """The target has no way to say this. The message completes "cannot hold this rule: "."""


@record()
class RuleForm:
    """A constraint has no ``head``. Each test is a step of `builtins.flatten`."""

    head: tuple[Triple, ...]
    body: tuple[Triple, ...]
    tests: tuple[Builtin, ...]


def rule_form(statement: Rule | Constraint) -> RuleForm:
    statement = _without_identities(statement)
    fresh = FreshVariables(statement_variables(statement))
    head = [_pattern(part) for formula in head_of(statement) for part in conjuncts(formula)]
    body = [_pattern(part) for part in statement.body if not isinstance(part, Builtin)]
    builtins = [part for part in statement.body if isinstance(part, Builtin)]
    tests = [step for builtin in builtins for step in flatten(builtin, lambda: fresh("T"))]
    for term in (term for test in tests for term in test_terms(test)):
        _check_value(term)
    return RuleForm(tuple(dict.fromkeys(head)), tuple(dict.fromkeys(body)), tuple(tests))


def _without_identities(statement: Rule | Constraint) -> Rule | Constraint:
    """SWRL has no unification, so ``?X = t`` is carried out beforehand."""
    for part in statement.body:
        match part:
            case Builtin(relation, (left, right)) if (
                relation is UNIFY
                and not isinstance(left, Operation)
                and not isinstance(right, Operation)
                and not (is_list_cell(left) or is_list_cell(right))
                and (bindings := unify([left], [right])) is not None
            ):
                rest = with_body(statement, tuple(p for p in statement.body if p is not part))
                solved = map_statement_terms(rest, lambda term: substitute_term(term, bindings))
                assert isinstance(solved, Rule | Constraint)
                return _without_identities(solved)
    return statement


def _pattern(formula: Formula) -> Triple:
    triple = atom_triple(formula) if isinstance(formula, Atom) else None
    if triple is None or (isinstance(formula, Atom) and formula.name is SUBCLASS):
        raise NotExpressibleError(f"{cited_formula(formula)} is neither a class nor a property")
    subject, predicate, value = triple
    if not is_name(value if predicate is RDF_TYPE else predicate):
        raise NotExpressibleError(f"{cited_formula(formula)} does not name its class or property")
    if not (is_name(subject) or isinstance(subject, Var)):
        raise NotExpressibleError(f"{term_text(subject)} is a value where an individual must be")
    if not (is_rdf_term(value) or isinstance(value, Var)):
        raise NotExpressibleError(f"{term_text(value)} is neither an individual nor a literal")
    return triple


def _check_value(term: Term) -> None:
    items, tail = split_list(term)
    if tail is not NIL and (items or not (is_rdf_term(term) or isinstance(term, Var))):
        raise NotExpressibleError(f"{term_text(term)} is no individual, literal or whole list")
    for item in items:
        _check_value(item)


def test_terms(test: Builtin) -> list[Term]:
    parts = [p for arg in test.args for p in (arg.args if isinstance(arg, Operation) else (arg,))]
    return [part for part in parts if not isinstance(part, Operation)]


def individual_variables(form: RuleForm) -> set[Term]:
    """The variables that stand where only an individual can."""
    patterns = (*form.head, *form.body)
    objects = [value for _, link, value in patterns if link in (SAME_AS, DIFFERENT_FROM)]
    return set(term_variables([*(subject for subject, _, _ in patterns), *objects]))


def data_properties(
    forms: Iterable[RuleForm], known: Iterable[Term], with_individuals: Set[Term]
) -> set[Term]:
    """The properties whose values are literals: those ``known`` to, and those the rules show to."""
    found = set(known)
    sharing: dict[Term, list[list[Term]]] = {}
    for form in forms:
        individuals = individual_variables(form)
        tested = {t for test in form.tests if _needs_values(test) for t in test_terms(test)}
        if not form.head and with_individuals.isdisjoint(link for _, link, _ in form.body):
            tested.update(term for test in form.tests for term in test_terms(test))
        groups: dict[Term, list[Term]] = {}
        for _, link, value in (*form.head, *form.body):
            if link is RDF_TYPE or is_name(value) or value in individuals:
                continue
            if not isinstance(value, Var) or value in tested:
                found.add(link)
            group = groups.setdefault(value, [])
            group.append(link)
            sharing.setdefault(link, []).append(group)
    pending = list(found)
    while pending:
        for group in sharing.pop(pending.pop(), ()):
            pending += [link for link in group if link not in found]
            found.update(group)
    return found - {SAME_AS, DIFFERENT_FROM}


def _needs_values(test: Builtin) -> bool:
    return test.relation.name not in ("different", "equalValue", "unequalValue", "member")
