"""``#const``, and facts that are computed, such as ``cell(1..n)``."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

from sweethub.analysis.graphs import strongly_connected
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Compound,
    Facts,
    Formula,
    Row,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.answer_sets import part_of
from sweethub.model.builtins import evaluate
from sweethub.model.reification import reify, unreify
from sweethub.model.safety import rule_variables, schedule, usable_mode
from sweethub.model.terms import is_list_cell, make_list, split_list
from sweethub.model.traversal import (
    body_of,
    map_children,
    map_own_terms,
    map_terms,
    own_terms,
    substitute_term,
    subterms,
    variables,
    with_body,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import HEURISTIC, PART, PROJECT, SHOW

from . import builtins as asp
from . import notes

_MOST_STEPS = 20_000  # past this, the rule is kept, and is smaller than its facts

Bindings = dict[Var, Term]


def constant_values(definitions: list[Rule], context: Context, partial: bool) -> dict[Term, Term]:
    """One constant may be defined by others, in any order. If ``partial``, by some yet to come."""
    by_name: dict[Term, list[Rule]] = {}
    for rule in definitions:
        by_name.setdefault(rule.atom.args[0], []).append(rule)

    def used_by(name: Term) -> list[Term]:
        formulas = (formula for rule in by_name[name] for formula in rule.body)
        terms = [*(r.atom.args[1] for r in by_name[name]), *chain(*map(own_terms, formulas))]
        return [term for term in subterms(terms) if term in by_name]

    values: dict[Term, Term] = {}
    for name, *others in strongly_connected(by_name, used_by):
        assert isinstance(name, Symbol)
        rank = max(rule.atom.args[2] == 1 for rule in by_name[name])
        for rule in (rule for rule in by_name[name] if rule.atom.args[2] == rank):
            value = _value(rule, values, context)
            if others or name in used_by(name):
                problem = "is defined by itself"
            elif value is None and partial:
                continue
            elif value is None:
                problem = "has no value: if it is computed from another, set that with -c NAME=N"
            elif values.setdefault(name, value) != value:
                problem = "already has another value"
            else:
                continue
            context.error("asp-const", f"the constant {name.name} {problem}", rule.origin)
    return values


def _value(definition: Rule, values: Mapping[Term, Term], context: Context) -> Term | None:
    rule = replace(definition, head=Atom(notes.CONSTANT, definition.atom.args[1:2]))
    substituted = with_constants(rule, values)
    rows = computed_rows(substituted, context) if isinstance(substituted, Rule) else None
    return rows[0][0] if rows else None


def term_with_constants(term: Term, values: Mapping[Term, Term]) -> Term:
    if not isinstance(term, Compound):
        return values.get(term, term)
    if is_list_cell(term):
        items, tail = split_list(term)
        changed = (term_with_constants(item, values) for item in items)
        return make_list(changed, term_with_constants(tail, values))
    args = tuple(term_with_constants(arg, values) for arg in term.args)
    if term.functor is asp.MINUS and len(args) == 1 and term.args[0] in values:
        opposite = asp.OPPOSITE.apply(args[0])
        if opposite is not None:
            return opposite
    return Compound(term.functor, args)


def with_constants(statement: Statement, values: Mapping[Term, Term]) -> Statement:
    """Only arguments are replaced: a predicate, a functor or a part's parameter keeps its name."""
    if part := part_of(statement):
        values = {name: value for name, value in values.items() if name not in part.args[1:]}

    def in_term(term: Term) -> Term:
        return term_with_constants(term, values)

    def in_formula(formula: Formula) -> Formula:
        match formula:
            case Atom(name) if name is PART:
                return formula
            case Atom(name, (subject, *others)) if name in (HEURISTIC, PROJECT):
                return Atom(name, (reify(in_formula(unreify(subject))), *map(in_term, others)))
            case Atom():
                return replace(formula, args=tuple(map(in_term, formula.args)))
            case Builtin():
                return map_terms(formula, in_term)
        return map_children(map_own_terms(formula, in_term), in_formula)

    if isinstance(statement, Facts):
        used = set(chain.from_iterable(statement.rows))
        changes = {term: new for term in used if (new := in_term(term)) != term}
        if not changes or statement.predicate.name is SHOW:
            return statement
        rows = tuple(tuple([changes.get(term, term) for term in row]) for row in statement.rows)
        return replace(statement, rows=rows)
    if isinstance(statement, Rule):
        statement = replace(statement, head=in_formula(statement.head))
    return with_body(statement, tuple(map(in_formula, body_of(statement))))


def computed_rows(rule: Rule, context: Context) -> list[Row] | None:
    """The rows of a safe rule that has only built-ins in its body, unless they are many."""
    if not (isinstance(rule.head, Atom) and all(type(part) is Builtin for part in rule.body)):
        return None
    shared = set(rule_variables(rule))
    plan = schedule(rule.body, set(), shared)
    if plan.stuck or not plan.bound >= shared:
        return None
    context.check_time(rule.origin)
    solutions = _solutions(plan.ordered)
    if solutions is None:
        return None
    return [tuple([substitute_term(arg, found) for arg in rule.atom.args]) for found in solutions]


def _solutions(body: Body) -> list[Bindings] | None:
    solutions: list[Bindings] = [{}]
    for literal in body:
        assert isinstance(literal, Builtin)
        tried = (more for bindings in solutions for more in _extended(literal, bindings))
        attempts = list(islice(tried, _MOST_STEPS))
        if len(attempts) == _MOST_STEPS:
            return None
        solutions = [bindings for bindings in attempts if bindings is not None]
    return solutions


def _extended(literal: Builtin, bindings: Bindings) -> Iterator[Bindings | None]:
    bound = bindings.keys() >= set(variables([literal]))
    mode = None if bound else usable_mode(literal, bindings.keys())
    outputs = mode.outputs if mode else ()
    values = [evaluate(arg, bindings) for i, arg in enumerate(literal.args) if i not in outputs]
    if None in values:
        return
    if mode is None:
        yield bindings if literal.relation.test(*values) else None
        return
    patterns = [p for i in outputs if (p := evaluate(literal.args[i], bindings)) is not None]
    for row in mode.solve(*values):
        found = unify(patterns, row)
        yield None if found is None else bindings | found
