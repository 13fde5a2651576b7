"""How large a statement gets once its pools are multiplied out, told before that is tried."""

from dataclasses import dataclass
from typing import NamedTuple


class Variants(NamedTuple):
    """How many variants a stretch of text has, and how many terms they have in all."""

    number: int
    terms: int

    def followed_by(self, other: "Variants") -> "Variants":
        terms = self.terms * other.number + other.terms * self.number
        return Variants(self.number * other.number, terms)

    def or_else(self, other: "Variants") -> "Variants":
        return Variants(self.number + other.number, self.terms + other.terms)


_NONE = Variants(0, 0)
_EMPTY = Variants(1, 0)
_ONE_TERM = Variants(1, 1)


@dataclass
class _Bracket:
    earlier: Variants = _NONE  # the alternatives before the last semicolon
    current: Variants = _EMPTY


def unpooled(words: list[str]) -> Variants:
    """The variants of a statement, with their names, variables and constants as its terms."""
    opened = [_Bracket()]
    for word in words:
        bracket = opened[-1]
        if word in ("(", "{"):
            opened.append(_Bracket())
        elif word in (")", "}") and len(opened) > 1:
            inside = opened.pop().earlier.or_else(bracket.current)
            if word == "}":  # a pool in an element gives more elements, not more statements
                inside = inside._replace(number=1)
            opened[-1].current = opened[-1].current.followed_by(inside)
        elif word == ";" and len(opened) > 1:
            bracket.earlier, bracket.current = bracket.earlier.or_else(bracket.current), _EMPTY
        elif word[0].isalnum() or word[0] in '_"':
            bracket.current = bracket.current.followed_by(_ONE_TERM)
    return opened[0].current
