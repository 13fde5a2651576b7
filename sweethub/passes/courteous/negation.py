"""Eliminating classical negation and labels from one statement."""

from dataclasses import replace

from sweethub.model import (
    Atom,
    Constraint,
    Effector,
    Facts,
    Iri,
    Origin,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Symbol,
)
from sweethub.model.names import negated_name
from sweethub.model.notation import term_text
from sweethub.model.traversal import atoms, body_of, label_of, map_atoms, with_body


def ordinary_predicate(predicate: Predicate) -> Predicate:
    """The predicate that holds this one's conclusions in a compiled program."""
    if not predicate.neg:
        return predicate
    assert isinstance(predicate.name, Symbol | Iri), "HiLog is lowered before neg"
    return Predicate(negated_name(predicate.name), predicate.arity)


def ordinary_atom(atom: Atom) -> Atom:
    return ordinary_predicate(atom.predicate).atom(atom.args) if atom.neg else atom


def labelled_origin(statement: Statement) -> Origin:
    """The statement's origin, which remembers its label unless it knows a name already."""
    label, origin = label_of(statement), statement.origin
    return origin if label is None or origin.label else replace(origin, label=term_text(label))


def ordinary_statement(statement: Statement) -> Statement:
    """The statement as it is compiled when nothing opposes it."""
    if isinstance(statement, Rule | Facts | Constraint) and statement.label is not None:
        statement = replace(statement, label=None, origin=labelled_origin(statement))
    if isinstance(statement, Facts | Sensor | Effector) and statement.predicate.neg:
        return replace(statement, predicate=ordinary_predicate(statement.predicate))
    if isinstance(statement, Rule) and statement.atom.neg:
        statement = replace(statement, head=ordinary_atom(statement.atom))
    body = body_of(statement)
    if any(atom.neg for atom in atoms(body)):
        return with_body(statement, tuple(map_atoms(part, ordinary_atom) for part in body))
    return statement
