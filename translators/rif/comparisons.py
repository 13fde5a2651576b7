"""We order every kind of value with one ``<``. RIF has a predicate for each kind."""

from sweethub.model import Builtin, Iri, Operation
from sweethub.model.builtins import comparison, dates
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.strings import COMPARE
from sweethub.model.datatypes import has_datatype
from sweethub.model.vocabulary import XSD

_NAMES = {
    **{relation: name for name, relation in dates.ORDERS.items()},
    comparison.SAME_VALUE: "equal",
    comparison.OTHER_VALUE: "not-equal",
}
_KINDS = (*dates.MOMENTS, *dates.DURATIONS, "boolean")


def specialised(builtin: Builtin) -> Builtin:
    """A comparison in the form that RIF has for the kind of its constant, if it has a constant."""
    relation, args = builtin.relation, builtin.args
    constants = [arg for arg in args if not isinstance(arg, Operation)]
    if relation is comparison.EQUAL_VALUE and any(number(c) is not None for c in constants):
        return Builtin(comparison.SAME_VALUE, args)
    if relation not in _NAMES:
        return builtin
    for constant in constants:
        if isinstance(constant, str):
            return Builtin(relation, (Operation(COMPARE, args), 0))
        for kind in _KINDS:
            if has_datatype(constant, Iri(XSD + kind)):
                narrow = dates.XPATH_RELATIONS.get(f"{kind}-{_NAMES[relation]}")
                return Builtin(narrow or relation, args)
    return builtin
