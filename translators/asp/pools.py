"""How large a statement gets once its pools are multiplied out, told before that is tried."""

from dataclasses import dataclass
from typing import NamedTuple


class _Variants(NamedTuple):
    """How many variants a stretch of text has, and how many terms they have in all."""

    number: int
    terms: int

    def followed_by(self, other: "_Variants") -> "_Variants":
        terms = self.terms * other.number + other.terms * self.number
        return _Variants(self.number * other.number, terms)

    def or_else(self, other: "_Variants") -> "_Variants":
        return _Variants(self.number + other.number, self.terms + other.terms)


_NONE = _Variants(0, 0)
_EMPTY = _Variants(1, 0)
_ONE_TERM = _Variants(1, 1)


@dataclass
class _Bracket:
    earlier: _Variants = _NONE  # the alternatives before the last semicolon
    current: _Variants = _EMPTY


def unpooled_size(words: list[str]) -> int:
    """The names, variables and constants in all variants of a statement."""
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
    return opened[0].current.terms
