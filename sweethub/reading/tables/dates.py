"""Dates as people write them. A spelling is read only if its column leaves it one reading."""

import datetime
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from sweethub.model import Term, datatypes
from sweethub.model.records import record

DAY_FIRST, MONTH_FIRST = "DD/MM/YYYY", "MM/DD/YYYY"

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    **{name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, len(name))},
    "sept": 9,
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FIELDS = {
    "YYYY": "(?P<year>[0-9]{4})",
    "YY": "(?P<year>[0-9]{2})",
    "MMM": r"(?P<month>[a-z]{3,9})\.?",
    "MM": "(?P<month>[0-9]{1,2})",
    "DD": "(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?",
}
_FIELD = re.compile("Y+|M+|D+")
_GAP = "(?:[-/.,] ?| )"
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?"
    r"(?: ?(?P<half>[ap])m)? ?(?P<zone>z|[+-][0-9]{2}:[0-9]{2})?)?"
)
_EVIDENT = ("YYYY-MM-DD", "DD MMM YYYY", "MMM DD YYYY", "YYYY MMM DD")
_PIVOT = 69  # as in POSIX, a year of two digits is one from 1969 to 2068

# Spreadsheets count a 29 February 1900 that never was, so this holds from the day after it.
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_SERIAL_ZERO_1904 = datetime.datetime(1904, 1, 1)
# Below this, a number is more likely a year or an amount than a day before May 1927.
_SERIALS = (10_000, 100_000)
_SECONDS_A_DAY = 86_400


def is_date_format(format: str) -> bool:
    fields = _FIELD.findall(format.upper())
    has_other_letters = re.search("[A-Z]", _FIELD.sub("", format.upper()))
    return sorted(field[0] for field in fields) == ["D", "M", "Y"] and not has_other_letters


@cache
def _pattern(format: str) -> re.Pattern[str]:
    """Any of the usual marks may stand between the fields. Without marks, each has full width."""
    fields = _FIELD.findall(format.upper())
    known = [
        _FIELDS.get(f) or _FIELDS.get(f * 2) or _FIELDS.get(f[:3]) or _FIELDS["YYYY"]
        for f in fields
    ]
    if format.isalpha():
        return re.compile("".join(known).replace("{1,2}", "{2}") + _CLOCK)
    return re.compile(_WEEKDAY + _GAP.join(known) + _CLOCK)


def read_date(text: str, format: str = "") -> Term | None:
    """A date, perhaps with a time, that is in this format or in one that speaks for itself."""
    text = " ".join(text.lower().split())
    for tried in (format, *_EVIDENT) if format else _EVIDENT:
        if (found := _pattern(tried).fullmatch(text)) and (moment := _moment(found)):
            return moment
    return None


def _moment(found: re.Match[str]) -> Term | None:
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 1900 if year >= _PIVOT else 2000
    month = int(found["month"]) if found["month"].isdigit() else _MONTH_NUMBERS.get(found["month"])
    day = f"{year:04}-{month or 0:02}-{int(found['day']):02}"
    if not found["hour"]:
        return datatypes.parse_value(day, datatypes.DATE)
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = f"{hour:02}:{found['minute']}:{found['second'] or '00'}{(found['zone'] or '').upper()}"
    return datatypes.parse_value(f"{day}T{clock}", datatypes.DATE_TIME)


def from_serial(days: int | Fraction, counts_from_1904: bool = False) -> Term | None:
    """The date and time that a spreadsheet holds as this number."""
    if not _SERIALS[0] <= days < _SERIALS[1]:
        return None
    zero = _SERIAL_ZERO_1904 if counts_from_1904 else _SERIAL_ZERO
    moment = zero + datetime.timedelta(seconds=round(days * _SECONDS_A_DAY))
    return datatypes.parse_value(moment.isoformat(), datatypes.DATE_TIME)


@record()
class Dates:
    """The cells of a column that are dates, and those whose day and month cannot be told apart."""

    known: dict[str, Term]
    doubtful: list[str]


def read_dates(cells: Iterable[str]) -> Dates:
    """One cell such as 25/03/2026 proves the order for all, unless another proves the opposite."""
    known: dict[str, Term] = {}
    numeric: dict[str, tuple[Term | None, Term | None]] = {}
    for cell in cells:
        if date := read_date(cell):
            known[cell] = date
        elif any(readings := (read_date(cell, DAY_FIRST), read_date(cell, MONTH_FIRST))):
            numeric[cell] = readings
    orders = [order for order in (0, 1) if all(both[order] for both in numeric.values())]
    doubtful = []
    for cell, both in numeric.items():
        possible = {both[order] for order in orders}
        if len(possible) == 1 and (date := possible.pop()):
            known[cell] = date
        else:
            doubtful.append(cell)
    return Dates(known, doubtful)


def date_remedy(column: str) -> str:
    return f'declare the column as `{column}: date "{DAY_FIRST}"`, or with "{MONTH_FIRST}"'
