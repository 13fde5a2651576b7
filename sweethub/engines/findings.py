"""What the engines of the languages need to say what they hold."""

from collections.abc import Iterable

from sweethub.model import Atom, Compound, Iri, Predicate, Row, Term
from sweethub.model.vocabulary import RESERVED, SKOLEM

# Stands for any blank node, since an engine gives them labels of its own.
BLANK_NODE = Iri(SKOLEM + "blank")

_ESCAPED = Iri(RESERVED + "escapedName")


def escaped(name: Term) -> Term:
    """The name of a user's predicate that the engine knows only in an escaped spelling."""
    return Compound(_ESCAPED, (name,))


def unescaped(name: Term) -> Term:
    return name.args[0] if isinstance(name, Compound) and name.functor is _ESCAPED else name


def tables_of(atoms: Iterable[Atom]) -> dict[Predicate, set[Row]]:
    tables: dict[Predicate, set[Row]] = {}
    for atom in atoms:
        tables.setdefault(atom.predicate, set()).add(atom.args)
    return tables
