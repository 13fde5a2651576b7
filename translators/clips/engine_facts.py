"""The facts that `engine_worker` reports, as terms."""

from collections.abc import Callable, Sequence
from typing import Any

from sweethub.jobs.context import Context
from sweethub.model import Row, Term
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.terms import make_list

from ..common.sexpressions.words import read_word

Field = tuple[str, Any]  # a symbol, a multifield or a value


class FactDecoder:
    """What a symbol and a float stand for depends on the program."""

    def __init__(
        self, symbol: Callable[[str], Term], number: Callable[[float], Term], context: Context
    ) -> None:
        self._symbol, self._number, self._context = symbol, number, context

    def term(self, field: Field) -> Term:
        kind, value = field
        if kind == "symbol":
            return self._symbol(value)
        if kind == "multifield":
            return make_list(map(self.term, value))
        assert isinstance(value, int | float | str)
        return self._number(value) if isinstance(value, float) else value

    def args(self, slots: Sequence[str] | None, fields: Sequence[Field]) -> Row:
        values = tuple(map(self.term, fields))
        if slots is None:
            return values
        names = (read_word(word, self._context) for word in slots)
        return arrange_slots(map(slot, names, values))
