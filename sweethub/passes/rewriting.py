"""Small rewritings of statements that the passes for frames, HiLog and equality share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from operator import is_, itemgetter

from sweethub.model import (
    And,
    Atom,
    Body,
    Facts,
    Formula,
    KnowledgeBase,
    Mutex,
    Row,
    Rule,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model.builder import Builder
from sweethub.model.formulas import conjuncts
from sweethub.model.terms import is_ground
from sweethub.model.traversal import (
    atoms,
    body_of,
    map_atom_terms,
    map_atoms,
    map_statement_terms,
    substitute_term,
    term_variables,
    with_body,
)
from sweethub.model.unification import unify


def heads(statement: Statement) -> tuple[Atom, ...]:
    """The head of a rule, once it is an atom, or the opposers of a mutex."""
    if isinstance(statement, Rule):
        return (statement.atom,)
    return statement.opposers if isinstance(statement, Mutex) else ()


def head_atoms(statement: Statement) -> tuple[Atom, ...]:
    """Like `heads`, but a table of facts gives its most general atom."""
    if isinstance(statement, Facts):
        return (encoding.general_atom(statement.predicate),)
    return heads(statement)


def with_heads(statement: Statement, new: Iterable[Atom]) -> Statement:
    new = tuple(new)
    if all(map(is_, new, heads(statement))):
        return statement
    if isinstance(statement, Rule):
        return Rule(new[0], statement.body, statement.label, statement.defeater, statement.origin)
    return replace(statement, opposers=new) if isinstance(statement, Mutex) else statement


def body_atoms(statements: Iterable[Statement]) -> Iterator[Atom]:
    for statement in statements:
        yield from atoms(body_of(statement))


def map_body_atoms(statement: Statement, change: Callable[[Atom], Formula]) -> Statement:
    old = body_of(statement)
    new = tuple([map_atoms(formula, change) for formula in old])
    return statement if all(map(is_, new, old)) else with_body(statement, conjuncts(And(new)))


def map_all_atoms(statement: Statement, change: Callable[[Atom], Atom]) -> Statement:
    return map_body_atoms(with_heads(statement, map(change, heads(statement))), change)


def with_conditions(statement: Statement, conditions: Body) -> Statement:
    return with_body(statement, body_of(statement) + conditions)


def instantiate(statement: Statement, bindings: Mapping[Var, Term]) -> Statement:
    return map_statement_terms(statement, lambda term: substitute_term(term, bindings))


def instantiate_atom(atom: Atom, bindings: Mapping[Var, Term]) -> Atom:
    return map_atom_terms(atom, lambda term: substitute_term(term, bindings))


def renamed_apart(atom: Atom, fresh: Callable[[str], Var]) -> Atom:
    return instantiate_atom(atom, {v: fresh(v.name) for v in term_variables(atom.args)})


def overlap(pattern: Atom, atom: Atom) -> bool:
    """Whether two atoms have an instance in common, whatever their signs and variables' names."""
    if pattern.name != atom.name or len(pattern.args) != len(atom.args):
        return False
    apart = renamed_apart(pattern, lambda name: Var(f"{name} apart"))
    return unify(apart.args, atom.args) is not None


def move_facts(facts: Facts, columns: Row, target: Atom) -> Facts:
    """The facts as instances of ``target``, whose variables are named in ``columns``."""
    moved = replace(facts, predicate=target.predicate)
    if target.args == columns:
        return moved
    constants = tuple(arg for arg in target.args if not isinstance(arg, Var))
    if len(target.args) > 1 and all(map(is_ground, constants)):
        pick = itemgetter(*map((columns + constants).index, target.args))
        return replace(moved, rows=tuple([pick(row + constants) for row in facts.rows]))
    places = {column: i for i, column in enumerate(columns) if isinstance(column, Var)}

    def instance(row: Row) -> Row:
        bindings = {variable: row[i] for variable, i in places.items()}
        return tuple([substitute_term(arg, bindings) for arg in target.args])

    return replace(moved, rows=tuple(map(instance, facts.rows)))


def map_facts_terms(facts: Facts, change: Callable[[Term], Term]) -> Facts:
    """The facts with their terms changed, each distinct term once."""
    name = change(facts.predicate.name)
    label = None if facts.label is None else change(facts.label)
    facts = replace(facts, predicate=facts.predicate._replace(name=name), label=label)
    changed = {value: change(value) for value in set().union(*facts.rows)}
    if all(before is after for before, after in changed.items()):
        return facts
    return replace(facts, rows=tuple([tuple([changed[v] for v in row]) for row in facts.rows]))


def gathered(kb: KnowledgeBase, statements: Iterable[Statement]) -> KnowledgeBase:
    """The statements in place of the knowledge base's, with facts in tables and no duplicates."""
    builder = Builder()
    builder.extend(statements)
    return kb.with_statements(builder.build().statements)


def with_predicate_name(statement: Statement, name: Term) -> Statement:
    """A table of facts, or a rule for one atom, that concludes a predicate of another name."""
    if isinstance(statement, Facts):
        return replace(statement, predicate=statement.predicate._replace(name=name))
    return with_heads(statement, [replace(atom, name=name) for atom in heads(statement)])
