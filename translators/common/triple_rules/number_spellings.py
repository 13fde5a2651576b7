"""How the files spell their numbers, which the model, holding only values, has forgotten.

The texts are merely searched, so this can tell of a number in a comment or a string too.
"""

import re
from fractions import Fraction
from functools import cached_property

from sweethub.analysis.type_inference.tracing import ValueClass
from sweethub.model import Double, KnowledgeBase
from sweethub.model.builtins.conversion import to_number
from sweethub.model.datatypes import FLOAT, INTEGER, INTEGER_RANGES
from sweethub.model.vocabulary import XSD

_PADDED = re.compile(r"(?<![\w./#:-])-?[0-9]{1,50}\.[0-9]{0,50}0(?![\w/#]|\.[0-9])")
_DATATYPE = re.compile(r"""(?:\^\^|datatype=["'])[^\s"'^]{0,60}[:#;]([A-Za-z]+)""")


class NumberSpellings:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb

    @cached_property
    def padded(self) -> ValueClass:
        """The numbers that are written with a last digit 0 after the point, as 1.50 or 2.0."""
        return ValueClass((int, Fraction), set(map(to_number, self._found(_PADDED))).__contains__)

    @cached_property
    def retyped(self) -> ValueClass:
        """The numbers that may be written with another datatype than they have here."""
        named = {XSD + name for name in self._found(_DATATYPE)}
        narrow = any(kind.text in named for kind in INTEGER_RANGES if kind is not INTEGER)
        types = (int, Double) if FLOAT.text in named else (int,)
        return ValueClass(types, lambda n: narrow or isinstance(n, Double) or self.padded.holds(n))

    def _found(self, pattern: re.Pattern[str]) -> set[str]:
        sources = {id(s.origin.source): s.origin.source for s in self._kb.statements}
        return {text for source in sources.values() for text in pattern.findall(source.text)}
