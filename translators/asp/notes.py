"""What the reader leaves for linking, which needs all files. No note outlives that step."""

from sweethub.model.names import helper_name
from sweethub.model.procedures import Relation, arity

from .builtins import OPPOSITE

CONSTANT = helper_name("asp-const")  # (name, value, rank): the highest rank holds
HIDDEN = helper_name("asp-hide")  # (name, arity)
DECLARED = helper_name("asp-defined")  # (name, arity)
SHOWN_TERM = helper_name("asp-show")  # (term)
ALL = frozenset({CONSTANT, HIDDEN, DECLARED, SHOWN_TERM})

# Aggregates that take any terms, and have a value when there is none.
LEAST, GREATEST = "#min", "#max"

# The condition of the term -k: a #const may yet give k a value that has no opposite.
HAS_OPPOSITE = Relation("aspHasOpposite", arity(1), lambda term: OPPOSITE.apply(term) is not None)
