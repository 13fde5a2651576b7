"""Numbers as people write them in a column that is declared to hold numbers."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from sweethub.model.terms import Exact, exact

from .cells import GROUP_MARKS, NUMBER

_CURRENCY = "[$€£¥₹]|USD|EUR|GBP|CHF|JPY"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>-?)"
    r"(?P<digits>[.,]?[0-9][0-9.,' ]*?(?:[eE][+-]?[0-9]{1,3})?)"
    rf" ?(?P<after>{_CURRENCY}|%)?(?P<last>-?)"
)
_SPACED_GROUPS = re.compile(r"[0-9]{1,3}(?:[' ][0-9]{3})+(?:[.,][0-9]+)?")
_LAKHS = re.compile(r"[0-9]{1,2}(?:,[0-9]{2})+,[0-9]{3}(?:\.[0-9]+)?")
_WITH_DECIMAL_POINTS = ("$", "£")


class Amount(NamedTuple):
    """``numeral`` is bare but for its points and commas. ``unit`` is a currency, or ``%``."""

    numeral: str
    is_negative: bool
    unit: str

    def value(self, mark: str) -> Exact | None:
        """The number, if this is its decimal mark."""
        if not NUMBER[mark].fullmatch(self.numeral):
            return None
        plain = self.numeral.replace(GROUP_MARKS[mark][0], "").replace(mark, ".")
        size = Fraction(Decimal(plain)) / (100 if self.unit == "%" else 1)
        return exact(-size if self.is_negative else size)

    @property
    def usual_mark(self) -> str:
        return "." if self.unit in _WITH_DECIMAL_POINTS else ""


def read_amount(text: str) -> Amount | None:
    text = " ".join(text.replace("\u2212", "-").replace("\u2019", "'").split())
    in_brackets = text.startswith("(") and text.endswith(")")  # an accountant's minus
    found = _AMOUNT.fullmatch(text[1:-1].strip() if in_brackets else text)
    if not found or (found["before"] and found["after"]):
        return None
    minuses = in_brackets + (found["sign"] + found["inner"] + found["last"]).count("-")
    numeral = found["digits"]
    if _SPACED_GROUPS.fullmatch(numeral):
        numeral = re.sub("[' ]", "", numeral)
    elif _LAKHS.fullmatch(numeral):
        numeral = numeral.replace(",", "")
    if numeral.isdigit():
        numeral = numeral.lstrip("0") or "0"
    unit = found["before"] or found["after"] or ""
    return Amount(numeral, bool(minuses), unit) if minuses < 2 else None


def mark_of_format(format: str) -> str:
    """The decimal mark of a sample such as ``1.234,56``, or "" if it shows none."""
    found = re.fullmatch(r"[0-9#., ']*([.,])[0-9#]{1,2}", format)
    return found[1] if found else ""
