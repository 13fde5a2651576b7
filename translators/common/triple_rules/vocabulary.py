"""Our names for what a triple cannot state, and the formulas that all three languages need."""

from sweethub.model import Compound, Formula, Iri, Naf, Operation, Row, Term
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.formulas import FALSE, TRUE, conjoin, disjoin
from sweethub.model.vocabulary import RESERVED

HOLDS = Iri(RESERVED + "holds")  # links a predicate to the arguments of an atom that is no triple
TERM = Iri(RESERVED + "term")  # the first item of a list that stands for a function term
_MOST_PLACES = 15  # that a double keeps


def in_whole_units(operation: Operation) -> Operation | None:
    """If it rounds to a fixed number of places, the same with a rounding to integers."""
    if operation.function.name != "round" or len(operation.args) != 2:
        return None
    value, places = operation.args
    if not isinstance(places, int) or abs(places) > _MOST_PLACES:
        return None
    there, back = ("multiply", "divide") if places >= 0 else ("divide", "multiply")
    unit = 10 ** abs(places)
    return call(back, call("round", call(there, value, unit)), unit)


def every(*parts: Formula) -> Formula:
    return FALSE if FALSE in parts else conjoin(parts)


def some(*parts: Formula) -> Formula:
    return TRUE if TRUE in parts else disjoin(parts)


def never(formula: Formula) -> Formula:
    if formula in (TRUE, FALSE):
        return FALSE if formula == TRUE else TRUE
    return Naf(formula)


def literal_guard(subject: Term) -> Formula:
    """CONSTRUCT leaves out a triple whose subject is a literal."""
    return Naf(test("isLiteral", subject))


def new_node(functor: Iri, args: Row) -> Term:
    """The blank node that a rule makes for these values."""
    return Compound(functor, args) if args else functor
