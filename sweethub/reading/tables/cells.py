"""What the text of one cell means. That depends on its column's kind and decimal mark alone.

The patterns match whole cells, and keep to the syntax that Python and RE2 share, so that an engine
which scans a file by itself can give it the same meaning.
"""

import re
from decimal import Decimal
from enum import Enum
from fractions import Fraction

from sweethub.model import Double, Iri, Symbol, Term, datatypes
from sweethub.model.numbers import parse_exact
from sweethub.model.terms import exact


class Kind(Enum):
    """How a column is read. A header chooses by its ending, as in ``zip:symbol``."""

    AUTO = ""
    SYMBOL = ":symbol"
    STRING = ":string"
    IRI = ":iri"
    TERM = ":term"

    @classmethod
    def of(cls, header: str) -> "Kind":
        return next((k for k in cls if k.value and header.lower().endswith(k.value)), cls.AUTO)


PADDING = " \t\n\u00a0\u202f\u3000"  # stripped from both ends of every cell
GROUP_MARKS = {".": ",\u00a0\u202f", ",": ".\u00a0\u202f"}  # by decimal mark

_WHOLE = "(?:0|[1-9][0-9]*)"


def _numeral(mark: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:[{GROUP_MARKS[mark]}][0-9]{{3}})+"
    fraction = f"[{mark}][0-9]+"
    # Without a fraction or a sign, an exponent is more likely part of a code, such as 2E10.
    scientific = f"[0-9](?:{fraction}[eE][+-]?|[eE][+-])[0-9]{{1,3}}"
    return f"[-\u2212]?(?:(?:{_WHOLE}|{grouped})(?:{fraction})?|{fraction}|{scientific})"


_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_CLOCK = r"[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:[0-9]{2})?"

INTEGER = re.compile(f"-?{_WHOLE}")  # the commonest case of NUMBER
DOUBLE = re.compile(rf"-?{_WHOLE}\.[0-9]+e-?{_WHOLE}")  # as SWSL writes one; tried before NUMBER
NUMBER = {mark: re.compile(_numeral(mark)) for mark in GROUP_MARKS}
BOOLEAN = re.compile("true|True|TRUE|false|False|FALSE")
MOMENTS = {
    datatypes.DATE: re.compile(_DAY),
    datatypes.DATE_TIME: re.compile(f"{_DAY}[T ]{_CLOCK}"),
    datatypes.TIME: re.compile(_CLOCK),
}
SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)")
NOT_PLAIN = re.compile("[-\u2212.,0-9]")  # how all of these start, except BOOLEAN

_TO_PLAIN_NUMERAL = {
    mark: str.maketrans({mark: ".", "\u2212": "-", **dict.fromkeys(groups)})
    for mark, groups in GROUP_MARKS.items()
}


def read_cell(text: str, mark: str) -> Term:
    """The term for a stripped cell of a column whose header names no kind."""
    if not NOT_PLAIN.match(text):
        return Symbol(text.lower() if BOOLEAN.fullmatch(text) else text)
    if INTEGER.fullmatch(text):
        return parse_exact(text)
    if DOUBLE.fullmatch(text):
        return Double(float(text))
    if NUMBER[mark].fullmatch(text):
        return exact(Fraction(Decimal(text.translate(_TO_PLAIN_NUMERAL[mark]))))
    for datatype, pattern in MOMENTS.items():
        if pattern.fullmatch(text):
            return datatypes.parse_value(text.replace(" ", "T"), datatype) or Symbol(text)
    return Symbol(text)


def read_text(text: str, kind: Kind) -> Term:
    """The term for a stripped cell of a column of symbols, strings or IRIs."""
    if kind is Kind.STRING:
        return text
    return Iri(text) if kind is Kind.IRI and text else Symbol(text)
