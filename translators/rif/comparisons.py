"""We order every kind of value with one ``<``. RIF has a predicate for each kind."""

from sweethub.model import Builtin, Iri, Operation, Var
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
_KINDS = {kind: Iri(XSD + kind) for kind in (*dates.MOMENTS, *dates.DURATIONS, "boolean")}


def specialised(builtin: Builtin) -> Builtin:
    """A comparison in the form that RIF has for the kind of its constant, if it has a constant."""
    relation, args = builtin.relation, builtin.args
    if relation not in _NAMES and relation is not comparison.EQUAL_VALUE:
        return builtin
    constants = [arg for arg in args if not isinstance(arg, Operation | Var)]
    if relation is comparison.EQUAL_VALUE:
        has_number = any(number(constant) is not None for constant in constants)
        return Builtin(comparison.SAME_VALUE, args) if has_number else builtin
    for constant in constants:
        if isinstance(constant, str):
            return Builtin(relation, (Operation(COMPARE, args), 0))
        for kind, datatype in _KINDS.items() if number(constant) is None else ():
            if has_datatype(constant, datatype):
                narrow = dates.XPATH_RELATIONS.get(f"{kind}-{_NAMES[relation]}")
                return Builtin(narrow or relation, args)
    return builtin
