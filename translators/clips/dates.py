"""Dates as symbols such as ``2026-01-31``, and a written program's functions for them."""

import re
from typing import NamedTuple

from sweethub.analysis.type_inference.values import Kind, Values, integers
from sweethub.model import Compound, Symbol, Term, temporal

from .dialects import has_header, named_relation

DATES_HEADER = ";! symbols such as 2026-01-31 are dates"
HAS_DATATYPE = named_relation("hasDatatype", 2)
DATES = Values(Kind.COMPOUND | Kind.TEMPORAL, inner=integers(1, 9999))

DATE_WORD = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")


class DateFunction(NamedTuple):
    """A function of `support`. It takes dates, and if it gives one, also a count."""

    name: str
    arity: int
    values: Values


DATE_FUNCTIONS = {
    "year": DateFunction("date-year", 1, integers(1, 9999)),
    "month": DateFunction("date-month", 1, integers(1, 12)),
    "day": DateFunction("date-day", 1, integers(1, 31)),
    "addDays": DateFunction("add-days", 2, DATES),
    "addMonths": DateFunction("add-months", 2, DATES),
    "addYears": DateFunction("add-years", 2, DATES),
    "daysBetween": DateFunction("days-between", 2, integers(-366 * 9999, 366 * 9999)),
    "monthsBetween": DateFunction("months-between", 2, integers(-12 * 9999, 12 * 9999)),
    "yearsBetween": DateFunction("years-between", 2, integers(-9999, 9999)),
}


def has_dates_header(text: str) -> bool:
    return has_header(text, DATES_HEADER)


def as_date(term: Term) -> Term:
    """The date that a symbol spells, or else the term itself."""
    if type(term) is Symbol and (fields := DATE_WORD.fullmatch(term.name)):
        year, month, day = map(int, fields.groups())
        if year and 1 <= month <= 12 and 1 <= day <= temporal.days_in_month(year, month):
            return Compound(temporal.DATE, (year, month, day))
    return term
