"""Named arguments, held as terms in one order so that plain unification matches them."""

from collections.abc import Iterable

from .terms import Compound, Row, Term
from .text import as_text
from .vocabulary import MORE_SLOTS, SLOT


def slot(name: Term, value: Term) -> Compound:
    return Compound(SLOT, (name, value))


def is_slot(term: Term) -> bool:
    return type(term) is Compound and term.functor is SLOT and len(term.args) == 2


def arrange_slots(args: Iterable[Term]) -> Row:
    """Positional arguments in their order, then slots by name, then the rest of the slots."""

    def place(arg: Term) -> tuple[int, str]:
        if isinstance(arg, Compound) and is_slot(arg):
            return 1, as_text(arg.args[0])
        return (2 if isinstance(arg, Compound) and arg.functor is MORE_SLOTS else 0), ""

    return tuple(sorted(args, key=place))
