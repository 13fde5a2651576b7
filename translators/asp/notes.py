"""What the reader leaves for linking, which needs all files.

No note outlives that step, except a ``#const`` in a program that is only to be written as ASP.
"""

from sweethub.model.names import helper_name
from sweethub.model.procedures import Relation, arity

from .builtins import OPPOSITE

CONSTANT = helper_name("asp-const")  # (name, value, rank): the highest rank holds
HIDDEN = helper_name("asp-hide")  # (name, arity)
DECLARED = helper_name("asp-defined")  # (name, arity)
ALL = frozenset({CONSTANT, HIDDEN, DECLARED})

# The condition of the term -k: a #const may yet give k a value that has no opposite.
HAS_OPPOSITE = Relation("aspHasOpposite", arity(1), lambda term: OPPOSITE.apply(term) is not None)
# It holds of an operation that has no value whatever its variables are, as a+1 has if a is a name.
NEVER_DEFINED = Relation("aspNeverDefined", arity(1), lambda _: False)
