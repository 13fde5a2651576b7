"""Strictness passes up the class hierarchy, and down by inheritance."""

from collections.abc import Sequence

from sweethub.model import Atom, Predicate, Rule, Statement, Var
from sweethub.model import vocabulary as names
from sweethub.model.encoding import general_atom

from ..strictness import effective, opposed_heads, strict_premises
from .molecules import as_molecule

_OBJECT, _CLASS = Var("Object"), Var("Class")
_MEMBER = Atom(names.MEMBER, (_OBJECT, _CLASS))
_TYPED = Atom(names.VALUE, (_OBJECT, names.RDF_TYPE, _CLASS))


def strict_rules(statements: Sequence[Statement], twins: Sequence[Rule]) -> list[Statement]:
    """The twins of the laws that matter to these statements, and the strict premises for them."""
    opposed = [as_molecule(head) for head in opposed_heads(statements)]
    if not opposed or not twins:
        return []
    if any(_may_be_membership(head) for head in opposed):
        opposed.append(_MEMBER)
    premises = list(strict_premises(statements, _MEMBER, _TYPED, as_molecule))
    for name, arity in names.MOLECULE_ARITIES.items():
        for neg in (False, True):
            molecule = general_atom(Predicate(name, arity, neg))
            premises += strict_premises(statements, molecule, molecule, as_molecule)
    return effective(twins, premises, opposed)


def _may_be_membership(molecule: Atom) -> bool:
    if molecule.name is not names.VALUE:
        return False
    return molecule.args[1] is names.RDF_TYPE or isinstance(molecule.args[1], Var)
