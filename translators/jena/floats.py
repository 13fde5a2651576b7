"""Jena takes a bare number such as 0.1 for a float, and we for a double."""

import re
import struct
from collections.abc import Iterable
from fractions import Fraction

from sweethub.analysis.type_inference.tracing import ValueClass
from sweethub.model import Double, Source

from ..common.triple_rules.differences import EQUALITIES, ORDERS, Difference, Use, anywhere

_BARE = re.compile(r"(?<=[\s,(])-?[0-9]{1,30}\.[0-9]+(?:[eE]-[0-9]+)?(?=[\s,)])")
_LARGEST = 1e38


def float_differences(sources: Iterable[Source]) -> list[Difference]:
    """Where it shows that these files have a number that no float holds."""
    written = {float(text) for source in sources for text in _BARE.findall(source.text)}
    inexact = {number for number in written if _as_float(number) != number}
    if not inexact:
        return []
    floats = set(map(_as_float, inexact))
    bare = ValueClass((Double,), lambda number: number.value in inexact)
    close = ValueClass((Fraction, Double), lambda number: _as_float(number) in floats)

    def is_at_the_bound(use: Use) -> bool:
        sides = (use.args, use.args[::-1])
        return any(use.may_have(a, bare) and use.may_have(b, close) for a, b in sides)

    cause = "a number such as 0.1 is a double here, but in Jena a float, of 7 digits"
    return [
        Difference(
            "jena-arithmetic",
            "add subtract multiply divide",
            anywhere(bare),
            f"{cause}, so this result will differ in the others",
        ),
        Difference(
            "jena-order",
            f"{ORDERS} {EQUALITIES}",
            is_at_the_bound,
            f"{cause}, and a value that agrees with it in those may reach this comparison",
        ),
    ]


def _as_float(number: float | Fraction | Double) -> float:
    value = number.value if isinstance(number, Double) else number
    rounded: float = struct.unpack("f", struct.pack("f", max(-_LARGEST, min(value, _LARGEST))))[0]
    return rounded
