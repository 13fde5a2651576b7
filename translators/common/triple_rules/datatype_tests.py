"""Tests of a datatype, for the languages that can only ask which one a literal is written with."""

import math
from typing import NamedTuple

from sweethub.model import Builtin, Expression, Iri, datatypes
from sweethub.model.builtins.evaluation import test
from sweethub.model.vocabulary import LANG_STRING

DATATYPE_TESTS = ("hasDatatype", "lacksDatatype")

_INTEGERS = tuple(datatypes.INTEGER_RANGES)
_STRINGS = (datatypes.STRING, *datatypes.STRING_PATTERNS)
_DOUBLES = (datatypes.DOUBLE, datatypes.FLOAT)
_DURATIONS = (datatypes.DAY_TIME_DURATION, datatypes.YEAR_MONTH_DURATION)
_WRITTEN_AS = {
    datatypes.DECIMAL: (datatypes.DECIMAL, *_INTEGERS),
    datatypes.STRING: _STRINGS,
    datatypes.PLAIN_LITERAL: (*_STRINGS, LANG_STRING),
    datatypes.DATE_TIME: (datatypes.DATE_TIME, datatypes.DATE_TIME_STAMP),
    datatypes.DURATION: (datatypes.DURATION, *_DURATIONS),
    **dict.fromkeys(_DOUBLES, _DOUBLES),
}
# Neither a literal's datatype nor a bound tells whether its value is in one of these.
_UNTOLD = (
    *datatypes.STRING_PATTERNS,
    *_DURATIONS,
    *(datatypes.DATE_TIME_STAMP, datatypes.RATIONAL, datatypes.REAL, datatypes.ANY_LITERAL),
)


class Family(NamedTuple):
    """The values of a datatype: those that are written with one of these, and are in range."""

    datatypes: tuple[Iri, ...]
    least: float = -math.inf
    most: float = math.inf

    def bounds(self, value: Expression) -> list[Builtin]:
        limits = (("greaterOrEqual", self.least), ("lessOrEqual", self.most))
        return [test(name, value, limit) for name, limit in limits if isinstance(limit, int)]


def family_of(datatype: Expression) -> Family | None:
    if not isinstance(datatype, Iri) or datatype in _UNTOLD:
        return None
    if datatype in datatypes.INTEGER_RANGES:
        return Family(_INTEGERS, *datatypes.INTEGER_RANGES[datatype])
    return Family(_WRITTEN_AS.get(datatype, (datatype,)))
