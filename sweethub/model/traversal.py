"""Walking and rebuilding terms, formulas and statements."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar, cast

from .formulas import (
    TRUE,
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    Exists,
    Expression,
    External,
    Forall,
    Formula,
    Guard,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Predicate,
    Scoped,
)
from .statements import Constraint, Facts, Mutex, Query, Rule, Statement
from .terms import Compound, Term, Var, is_list_cell, make_list, split_list

AnyStatement = TypeVar("AnyStatement", bound=Statement)

# A union that is spelled in a test is built anew each time.
_WITH_BODY = (Rule, Constraint, Query)
_WITH_ELEMENTS = (Choice, Disjunction)


def subterms(terms: Iterable[Expression]) -> Iterator[Term]:
    """The terms and all terms inside them, functors too, left to right."""
    pending = list(terms)[::-1]
    while pending:
        term = pending.pop()
        if isinstance(term, Operation):
            pending.extend(reversed(term.args))
            continue
        yield term
        if isinstance(term, Compound):
            pending.extend(reversed(term.args))
            pending.append(term.functor)


def operations(expressions: Iterable[Expression]) -> Iterator[Operation]:
    """Each operation, before those among its operands."""
    for expression in expressions:
        if isinstance(expression, Operation):
            yield expression
            yield from operations(expression.args)


def distinct_subterms(terms: Iterable[Term]) -> set[Term]:
    """Each of the `subterms` once. Deep terms share their parts, so those may be far fewer."""
    found = set(terms)
    level: set[Term] = found
    while compounds := [term for term in level if type(term) is Compound]:
        level = {part for term in compounds for part in (term.functor, *term.args)} - found
        found |= level
    return found


def term_variables(terms: Iterable[Expression]) -> list[Var]:
    """The distinct variables in the terms, in order of first occurrence."""
    found: dict[Var, None] = {}
    for term in terms:
        if type(term) is Var:
            found[term] = None
        elif type(term) is Operation:
            for variable in term_variables(term.args):
                found[variable] = None
        elif type(term) is Compound and not term.ground:
            pending: list[Term] = [term]
            while pending:
                part = pending.pop()
                if type(part) is Var:
                    found[part] = None
                elif type(part) is Compound and not part.ground:
                    pending += part.args[::-1]
                    pending.append(part.functor)
    return list(found)


def map_term(term: Term, change: Callable[[Term], Term]) -> Term:
    """Rebuild a term from its leaves up, passing each part through ``change``.

    The cells of a list are not parts: only its items and its tail are.
    """
    if not isinstance(term, Compound):
        return change(term)
    if is_list_cell(term):
        items, tail = split_list(term)
        return make_list([map_term(item, change) for item in items], map_term(tail, change))
    args = tuple([map_term(arg, change) for arg in term.args])
    return change(Compound(map_term(term.functor, change), args))


def substitute_term(term: Term, bindings: Mapping[Var, Term]) -> Term:
    if type(term) is Var:
        return bindings.get(term, term)
    if type(term) is not Compound or term.ground:
        return term
    if is_list_cell(term):
        items, tail = split_list(term)
        return make_list(substitute_terms(tuple(items), bindings), substitute_term(tail, bindings))
    return Compound(substitute_term(term.functor, bindings), substitute_terms(term.args, bindings))


def children(formula: Formula) -> Body:
    match formula:
        case Atom() | Builtin():
            return ()
        case Naf(inner) | Neg(inner) | Exists(_, inner) | Forall(_, inner) | Scoped(inner):
            return (inner,)
        case And(parts) | Or(parts):
            return parts
        case Implies(condition, conclusion):
            return (condition, conclusion)
        case Aggregate():
            return formula.body
        case Conditional(conclusion, condition):
            return conclusion + condition
        case AggregateAtom() | Choice() | Disjunction():
            return formula.elements
        case External(atom):
            return (atom,)


def map_children(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """The formula with each direct subformula changed. A scoped atom counts as a leaf."""
    match formula:
        case Atom() | Builtin() | Scoped():
            return formula
        case Naf(inner) | Neg(inner):
            return type(formula)(change(inner))
        case Exists(variables, inner) | Forall(variables, inner):
            return type(formula)(variables, change(inner))
        case And(parts) | Or(parts):
            return type(formula)(tuple([change(part) for part in parts]))
        case Implies(condition, conclusion):
            return Implies(change(condition), change(conclusion))
        case Aggregate():
            return replace(formula, body=tuple([change(part) for part in formula.body]))
        case Conditional(conclusion, condition, terms):
            return Conditional(tuple(map(change, conclusion)), tuple(map(change, condition)), terms)
        case AggregateAtom() | Choice() | Disjunction():
            elements = cast(tuple[Conditional, ...], tuple(map(change, formula.elements)))
            return replace(formula, elements=elements)
        case External(atom, value):
            return External(cast(Atom, change(atom)), value)


def unscoped(formula: Formula) -> Formula:
    """The formula without what it asks of other files."""
    return TRUE if isinstance(formula, Scoped) else map_children(formula, unscoped)


def subformulas(formulas: Iterable[Formula]) -> Iterator[Formula]:
    """The formulas and all formulas inside them, left to right."""
    for formula in formulas:
        yield formula
        if type(formula) is not Atom and type(formula) is not Builtin:
            yield from subformulas(children(formula))


def atoms(formulas: Iterable[Formula]) -> Iterator[Atom]:
    for formula in formulas:
        if isinstance(formula, Atom):
            yield formula
        elif type(formula) is not Builtin:
            yield from atoms(children(formula))


def own_terms(formula: Formula) -> tuple[Expression, ...]:
    """The terms that stand directly in a formula, not in its subformulas."""
    if type(formula) is Atom:
        return (formula.name, *formula.args)
    if type(formula) is Builtin:
        return formula.args
    match formula:
        case Aggregate():
            return (formula.result, *formula.terms)
        case Exists(variables) | Forall(variables):
            return variables
        case Conditional():
            return formula.terms
        case AggregateAtom() | Choice():
            return tuple(guard.limit for guard in formula.guards)
        case External():
            return (formula.value,)
    return ()


def variables(formulas: Iterable[Formula]) -> list[Var]:
    """Every distinct variable, quantified or not, in order of first occurrence."""
    terms: list[Expression] = []
    for formula in formulas:
        if type(formula) is Atom:
            terms.append(formula.name)
            terms += formula.args
        elif type(formula) is Builtin:
            terms += formula.args
        else:
            terms += own_terms(formula)
            terms += variables(children(formula))
    return term_variables(terms)


def free_variables(formula: Formula) -> list[Var]:
    if isinstance(formula, Exists | Forall):
        return [v for v in free_variables(formula.formula) if v not in formula.variables]
    inside = (variable for child in children(formula) for variable in free_variables(child))
    return term_variables([*own_terms(formula), *inside])


def map_atoms(formula: Formula, change: Callable[[Atom], Formula]) -> Formula:
    """The formula with each atom that is not scoped changed."""
    if isinstance(formula, Atom):
        return change(formula)
    if type(formula) is Builtin:
        return formula
    if type(formula) is Naf:  # if it stays the same, its rule need not be made anew
        inner = map_atoms(formula.formula, change)
        return formula if inner is formula.formula else Naf(inner)
    return map_children(formula, lambda child: map_atoms(child, change))


def map_atom_terms(atom: Atom, change: Callable[[Term], Term]) -> Atom:
    return Atom(change(atom.name), tuple([change(arg) for arg in atom.args]), atom.neg)


def map_expression(expression: Expression, change: Callable[[Term], Term]) -> Expression:
    if isinstance(expression, Operation):
        args = tuple([map_expression(arg, change) for arg in expression.args])
        return Operation(expression.function, args)
    return change(expression)


def map_terms(formula: Formula, change: Callable[[Term], Term]) -> Formula:
    """The formula with each outermost term changed, predicate names included."""
    match formula:
        case Atom():
            return map_atom_terms(formula, change)
        case Builtin(relation, args):
            return Builtin(relation, tuple([map_expression(arg, change) for arg in args]))
        case Scoped():
            return replace(formula, atom=map_atom_terms(formula.atom, change))
    return map_children(map_own_terms(formula, change), lambda child: map_terms(child, change))


def map_own_terms(formula: Formula, change: Callable[[Term], Term]) -> Formula:
    """A formula that has subformulas, with its `own_terms` changed."""
    match formula:
        case Aggregate():
            terms = tuple(map(change, formula.terms))
            return replace(formula, result=change(formula.result), terms=terms)
        case Exists() | Forall():
            renamed = term_variables(map(change, formula.variables))
            return replace(formula, variables=tuple(renamed))
        case Conditional():
            return replace(formula, terms=tuple(map(change, formula.terms)))
        case AggregateAtom() | Choice():
            guards = tuple(Guard(operator, change(limit)) for operator, limit in formula.guards)
            return replace(formula, guards=guards)
        case External():
            return replace(formula, value=change(formula.value))
    return formula


def substitute(formula: Formula, bindings: Mapping[Var, Term]) -> Formula:
    """Replace variables everywhere, quantified ones too: rename those apart first."""
    if (
        type(formula) is Atom
        and type(formula.name) is not Var
        and type(formula.name) is not Compound
    ):
        args = substitute_terms(formula.args, bindings)
        return formula if args == formula.args else Atom(formula.name, args, formula.neg)
    if type(formula) is Builtin:
        return Builtin(formula.relation, _substitute_operands(formula.args, bindings))
    return map_terms(formula, lambda term: substitute_term(term, bindings))


def substitute_terms(terms: tuple[Term, ...], bindings: Mapping[Var, Term]) -> tuple[Term, ...]:
    return tuple(
        [
            substitute_term(t, bindings)
            if type(t) is Compound
            else bindings.get(t, t)
            if type(t) is Var
            else t
            for t in terms
        ]
    )


def _substitute_operands(
    operands: tuple[Expression, ...], bindings: Mapping[Var, Term]
) -> tuple[Expression, ...]:
    return tuple(
        [
            Operation(operand.function, _substitute_operands(operand.args, bindings))
            if isinstance(operand, Operation)
            else substitute_term(operand, bindings)
            for operand in operands
        ]
    )


def head_of(statement: Statement) -> Body:
    """What a statement concludes or opposes. Facts are not formulas, and give nothing."""
    if isinstance(statement, Rule):
        return (statement.head,)
    return statement.opposers if isinstance(statement, Mutex) else ()


def body_of(statement: Statement) -> Body:
    if isinstance(statement, _WITH_BODY):
        return statement.body
    return statement.given if isinstance(statement, Mutex) else ()


def computes(statement: Statement) -> bool:
    """Whether its body has a built-in or an aggregate."""
    return any(isinstance(part, Builtin | Aggregate) for part in subformulas(body_of(statement)))


def conditions_of(statement: Statement) -> list[Formula]:
    """The body, and what the implications and elements in the head ask rather than conclude."""
    conditions = list(body_of(statement))
    if type(statement) is Rule and type(statement.head) is Atom:
        return conditions
    for formula in subformulas(head_of(statement)):
        if isinstance(formula, Implies):
            conditions.append(formula.condition)
    for element in head_elements(statement):
        conditions += children(element)[element.atom is not None :]
    return conditions


def head_elements(statement: Statement) -> tuple[Conditional, ...]:
    """The elements of a choice or a disjunctive rule."""
    if isinstance(statement, Rule) and isinstance(statement.head, _WITH_ELEMENTS):
        return statement.head.elements
    return ()


def concluded_predicate(statement: Statement) -> Predicate | None:
    """The predicate of a table of facts, or of a rule whose head is one atom."""
    if isinstance(statement, Rule) and isinstance(statement.head, Atom):
        return statement.head.predicate
    return statement.predicate if isinstance(statement, Facts) else None


def label_of(statement: Statement) -> Term | None:
    label: Term | None = getattr(statement, "label", None)
    return label


def with_body(statement: AnyStatement, body: Body) -> AnyStatement:
    """The statement with another body, if it is of a kind that has one."""
    if isinstance(statement, _WITH_BODY):
        return replace(statement, body=body)
    if isinstance(statement, Mutex):
        return replace(statement, given=body)
    return statement


def statement_terms(statement: Statement) -> Iterator[Term]:
    """Those of its rows or its formulas, with all their parts."""
    parts = subformulas((*head_of(statement), *body_of(statement)))
    rows = statement.rows if isinstance(statement, Facts) else map(own_terms, parts)
    return subterms(term for row in rows for term in row)


def statement_variables(statement: Statement) -> list[Var]:
    label = label_of(statement)
    in_formulas = variables((*head_of(statement), *body_of(statement)))
    return in_formulas if label is None else term_variables([*in_formulas, label])


def map_statement_terms(statement: Statement, change: Callable[[Term], Term]) -> Statement:
    """A rule, mutex, constraint or query with its terms and label changed; others as they are."""
    statement = with_body(statement, tuple([map_terms(f, change) for f in body_of(statement)]))
    if isinstance(statement, Mutex):
        opposers = tuple(map_atom_terms(atom, change) for atom in statement.opposers)
        return replace(statement, opposers=opposers)
    if isinstance(statement, Rule):
        statement = replace(statement, head=map_terms(statement.head, change))
    if isinstance(statement, Rule | Constraint) and statement.label is not None:
        statement = replace(statement, label=change(statement.label))
    return statement


def canonical_variant(statement: Statement) -> Statement:
    """The statement with its variables numbered: equal for statements that differ only in those."""
    numbered = {v: Var(f"V{i}") for i, v in enumerate(statement_variables(statement))}
    return map_statement_terms(statement, lambda term: substitute_term(term, numbered))
