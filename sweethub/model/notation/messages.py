"""Lowered formulas, and the messages that cite them, in the names that the author wrote."""

import re
from collections.abc import Iterable
from dataclasses import replace

from .. import encoding
from ..formulas import Atom, Formula
from ..names import is_anonymous
from ..statements import Axiom, Facts, Rule, Statement
from ..terms import Iri, Var
from ..traversal import atoms, body_of, head_of, map_atom_terms, map_atoms
from ..vocabulary import BUILTIN, COST, is_helper, is_reserved
from .statements import Printer

Prefixes = Iterable[tuple[str, str]]

_FULL_IRI = re.compile(r'(?<![\w"])_"([^"\\]+)"')


def in_authors_names(message: str, prefixes: Prefixes) -> str:
    """The message with prefixes for its IRIs, ``neg p`` for a lowered one, and plain built-ins."""
    if '_"' not in message:
        return message
    printer = Printer(prefixes)

    def name(found: re.Match[str]) -> str:
        if found[1].startswith(BUILTIN):
            return found[1].removeprefix(BUILTIN)
        return printer.atom(_signed(Atom(Iri(found[1]))))

    return _FULL_IRI.sub(name, message)


def cited_formula(formula: Formula) -> str:
    """Frames, `neg` and variable predicates are shown as they were before lowering."""
    return Printer().formula(map_atoms(formula, _decoded))


def cited_variables(variables: Iterable[Var]) -> str:
    """An anonymous one is shown without the number that tells it from the others."""
    return ", ".join("?_" if is_anonymous(v) else f"?{v.name}" for v in variables)


def cited_statement(statement: Statement) -> str | None:
    """The same for a statement. One that has a helper is no longer the author's, and gets None."""
    if isinstance(statement, Axiom):
        return statement.text
    if isinstance(statement, Facts):
        facts = map(statement.predicate.atom, statement.rows)
        return None if is_helper(statement.predicate.name) else _listed(facts)
    if any(map(is_hidden, atoms((*head_of(statement), *body_of(statement))))):
        return None
    if isinstance(statement, Rule):
        head, *body = (map_atoms(part, _decoded) for part in (statement.head, *statement.body))
        statement = replace(statement, head=head, body=tuple(body))
    return Printer().statement(statement)


def is_hidden(atom: Atom) -> bool:
    """Whether it is a helper's. A weak constraint is held as one, but has a notation."""
    return is_helper(_signed(atom).name) and atom.name is not COST


def _listed(facts: Iterable[Atom]) -> str:
    return " ".join(f"{cited_formula(fact)}." for fact in facts)


def _signed(atom: Atom) -> Atom:
    return encoding.with_sign(atom.predicate).atom(atom.args)


def _decoded(atom: Atom) -> Atom:
    atom = _signed(atom)
    if is_reserved(atom.name):
        atom = encoding.shared_atom(atom) or atom
    atom = map_atom_terms(atom, encoding.decode_term)
    if atom.name is encoding.APPLY and atom.args:
        return Atom(atom.args[0], atom.args[1:], atom.neg)
    return Atom(encoding.MOLECULE_OF.get(atom.name, atom.name), atom.args, atom.neg)
