"""Molecules as atoms of their shared tables, and back."""

from collections.abc import Iterable
from dataclasses import replace

from sweethub.model import Atom, Compound, Facts, Origin, Rule, Statement, Term, Var, encoding
from sweethub.model import vocabulary as names
from sweethub.model.feature_detection import concluded_atoms

from ..predicate_encoding import EncodingScheme
from ..rewriting import head_atoms, map_all_atoms

ANY_METHOD = Var("Method")


def _as_shared(atom: Atom) -> Atom | None:
    name, args = atom.name, atom.args
    if name is names.RDF_TYPE and len(args) == 2:
        return Atom(encoding.VALUE, (args[0], name, args[1]), atom.neg)
    if names.MOLECULE_ARITIES.get(name) != len(args):
        return None
    if name is names.MEMBER and encoding.is_resource(args[1]):
        return Atom(encoding.VALUE, (args[0], names.RDF_TYPE, args[1]), atom.neg)
    plain = encoding.PLAIN_OF[name]
    return Atom(plain, args, atom.neg) if plain in encoding.NAME_COLUMN else None


SCHEME = EncodingScheme(_as_shared, frozenset(encoding.NAME_COLUMN) - {encoding.APPLY})


def as_molecule(atom: Atom) -> Atom:
    """An atom of any table of frames as the molecule that it holds. Others stay as they are."""
    shared = _as_shared(atom) or encoding.shared_atom(atom) or atom
    name = encoding.MOLECULE_OF.get(shared.name)
    return atom if name is None else replace(shared, name=name)


def as_plain(statement: Statement) -> Statement:
    """The statement with the molecules that have one table each, such as ``::``, in that table."""

    def plain(atom: Atom) -> Atom:
        if atom.name is names.EQUAL or names.MOLECULE_ARITIES.get(atom.name) != len(atom.args):
            return atom
        return replace(atom, name=encoding.PLAIN_OF[atom.name])

    if isinstance(statement, Facts):
        return replace(statement, predicate=plain(head_atoms(statement)[0]).predicate)
    return map_all_atoms(statement, plain)


def first_origin(statements: Iterable[Statement], name: Term) -> Origin | None:
    """Where the first statement that concludes such a molecule stands, if there is one."""
    for statement in statements:
        if isinstance(statement, Rule | Facts):
            head = statement.atom if isinstance(statement, Rule) else statement.predicate
            if head.name is name and not head.neg:
                return statement.origin
    return None


def method_pattern(method: Term) -> Term:
    """The method with its arguments left open; a variable if it names none."""
    if isinstance(encoding.root_name(method), Var):
        return ANY_METHOD
    if isinstance(method, Compound):
        return Compound(method.functor, tuple(Var(f"Arg{i + 1}") for i in range(len(method.args))))
    return method


def methods_of(statements: Iterable[Statement], name: Term) -> dict[Term, Origin]:
    """The `method_pattern`s for which molecules of one kind are concluded."""
    found: dict[Term, Origin] = {}
    for statement in statements:
        if isinstance(statement, Facts) and statement.predicate[::2] == (name, False):
            for index, row in enumerate(statement.rows):
                if (pattern := method_pattern(row[1])) not in found:
                    found[pattern] = statement.origin_of(index)
        elif isinstance(statement, Rule):
            for head in concluded_atoms(statement.head):
                if head.name is name and not head.neg:
                    found.setdefault(method_pattern(head.args[1]), statement.origin)
    return {ANY_METHOD: found[ANY_METHOD]} if ANY_METHOD in found else found
