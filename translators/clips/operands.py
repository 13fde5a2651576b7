"""A value as it is written in a call, with what is known of it."""

from __future__ import annotations

from typing import NamedTuple

from sweethub.analysis.type_inference.values import Kind, Values


class Operand(NamedTuple):
    """With a ``divisor`` it is an exact quotient, of which ``text`` is only the dividend.

    ``values`` are those that the facts at hand give. If it ``is_whole``, no later fact can make it
    a decimal either.
    """

    text: str
    values: Values
    is_whole: bool = False
    divisor: Operand | None = None

    def may_be(self, kinds: Kind) -> bool:
        return self.values.may_be(kinds)

    @property
    def is_double(self) -> bool:
        return self.values.kinds == Kind.FRACTIONAL

    @property
    def is_field(self) -> bool:
        """Whether a later fact may give it a value of any kind."""
        return self.text.startswith("?") and not self.is_whole

    @property
    def is_constant(self) -> bool:
        return self.text[0] not in "?("


class NoValueError(Exception):
    """An operand is certainly of the wrong kind. CLIPS would not even load such a call."""
