"""The predicates of lowered equality."""

from sweethub.model import Atom, Compound, Iri, Predicate, Statement, Term, encoding
from sweethub.model import vocabulary as names
from sweethub.model.names import helper_name

from ..rewriting import head_atoms

EQUAL = Predicate(encoding.EQUAL, 2)  # all pairs of equal terms, but for a term that is alone
STATED = Predicate(helper_name("equal_stated"), 2)
LINK = Predicate(encoding.EQUAL_LINK, 2)  # symmetric; EQUAL is its transitive closure
OCCURS = Predicate(helper_name("equal_term"), 1)
WRITTEN = Predicate(helper_name("equal_written"), 1)
PARTS = encoding.EQUAL_PARTS

# Where equalities are stated: by the user, or in a program that was lowered before.
STATING = (names.EQUAL, STATED.name)

_NOTES = frozenset({encoding.FORM_OF_NAME, encoding.FORM_OF_REST, encoding.FORM_OF_FACT})


def parts(whole: Term, shape: Compound) -> Atom:
    """``whole`` is a compound term that occurs, and is equal to ``shape`` part for part."""
    return Atom(PARTS, (whole, shape.functor, *shape.args))


def is_implied(statement: Statement) -> bool:
    """Whether an earlier run of this pass made the statement, in a program that was read back."""
    return any(head.name in (PARTS, LINK.name, OCCURS.name) for head in head_atoms(statement))


def is_untouched(predicate: Predicate) -> bool:
    """Whether equality leaves a table alone: our own notes, and what another scope says."""
    name = predicate.name
    return (
        name in _NOTES
        or name in (names.SHOW, encoding.IS_RESOURCE, WRITTEN.name, PARTS, LINK.name)
        or (isinstance(name, Iri) and name.text.startswith(encoding.SCOPED_PREFIX))
    )
