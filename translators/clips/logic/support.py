"""What the deffunctions of `support` mean, where they stand in a file as they were written."""

from collections.abc import Callable, Mapping

from sweethub.model import Builtin, Expression, Operation, Term, Var, datatypes
from sweethub.model.builtins import arithmetic
from sweethub.model.names import stem
from sweethub.model.procedural_code import Call, Code, FactQuery, walk
from sweethub.model.procedures import Function, Relation
from sweethub.model.productions import Deftemplate
from sweethub.model.vocabulary import is_helper

from ..dates import DATE_FUNCTIONS, HAS_DATATYPE
from ..dialects import ORDERS, ROUNDINGS, TEXT_TESTS, named_function
from ..functions import TRUE_SYMBOL
from ..support import ORDER_NAMES

SUMS = ("sum-of", "decimal-sum-of", "float-sum-of")


def _plain(function: Function) -> Callable[..., Expression]:
    return lambda *args: Operation(function, args)


def _test(relation: Relation) -> Callable[..., Builtin]:
    return lambda *args: Builtin(relation, args)


def _of_quotient(function: Function) -> Callable[..., Expression]:
    return lambda a, b, *places: Operation(
        function, (Operation(arithmetic.DIVIDE, (a, b)), *places)
    )


FUNCTIONS: dict[str, Callable[..., Expression]] = {
    "decimal+": _plain(arithmetic.ADD),
    "decimal-": _plain(arithmetic.SUBTRACT),
    "decimal*": _plain(arithmetic.MULTIPLY),
    "floor-of": _plain(arithmetic.FLOOR),
    "ceiling-of": _plain(arithmetic.CEILING),
    **{f"decimal-{name}": _plain(function) for function, name in ROUNDINGS.items()},
    **{f"quotient-{name}": _of_quotient(function) for function, name in ROUNDINGS.items()},
    **{own.name: _plain(named_function(name, own.arity)) for name, own in DATE_FUNCTIONS.items()},
}
TESTS: dict[str, Callable[..., Builtin]] = {
    "is-date": lambda value: Builtin(HAS_DATATYPE, (value, datatypes.DATE)),
    **{name: _test(relation) for name, relation in TEXT_TESTS.items()},
    **{ORDER_NAMES[sign]: _test(relation) for sign, relation in ORDERS.items()},
}


def collected(
    query: FactQuery, templates: Mapping[Term, Deftemplate]
) -> dict[Term, Code | None] | None:
    """For a query as `aggregates` needs it: each slot, with the value that it must have, if any."""
    match query:
        case FactQuery("find-all-facts", [(Var(fact), [name])], test, ()) if is_helper(name):
            pass
        case _:
            return None
    if name not in templates:
        return None
    slots = {Var(f"{fact}:{stem(slot.name)}"): slot.name for slot in templates[name].slots}
    given: dict[Term, Code | None] = dict.fromkeys(slots.values())
    for part in test.args if isinstance(test, Call) and test.function == "and" else [test]:
        match part:
            case Call("eq", [Var() as field, value]) if field in slots:
                if given[slots[field]] is not None or any(p in slots for p in walk([value])):
                    return None
                given[slots[field]] = value
            case _ if part is not TRUE_SYMBOL:
                return None
    return given
