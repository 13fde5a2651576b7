"""Literals that SWSL writes by their components, as in ``_gYear(2005)`` and ``_anyURI("...")``."""

import re

from . import datatypes, temporal
from .terms import Iri, Row, Term, Typed
from .vocabulary import XSD

# The lexical form of each part of a date. A zone may follow, as it may in a date.
_CALENDAR_FORMS = {
    "gYear": "{year}",
    "gYearMonth": "{year}-{month}",
    "gMonth": "--{month}",
    "gMonthDay": "--{month}-{day}",
    "gDay": "---{day}",
}
_OF_TEXT = ("anyURI", "hexBinary", "base64Binary", "QName", "NOTATION")
_ANY_DATE = {"year": 2000, "month": 1, "day": 1}  # a leap year and a long month, so every day fits
_FIELDS = {"year": "(-?[0-9]{4,})", "month": "([0-9]{2})", "day": "([0-9]{2})"}

CONSTRUCTED_TYPES = {f"_{name}": Iri(XSD + name) for name in (*_CALENDAR_FORMS, *_OF_TEXT)}


def constructed(datatype: Iri, args: Row) -> Term | None:
    """The literal that has these components, if there is one."""
    name = datatype.text.removeprefix(XSD)
    if name in _CALENDAR_FORMS:
        lexical = _calendar_text(_CALENDAR_FORMS[name], args)
        return None if lexical is None else Typed(lexical, datatype)
    if name not in _OF_TEXT or len(args) != 1 or not isinstance(args[0], str):
        return None
    if datatypes.is_known(datatype):
        return datatypes.parse_value(args[0], datatype)
    return Typed(args[0], datatype)


def components(term: Term, datatype: Iri) -> Row | None:
    """The inverse of `constructed`."""
    if not isinstance(term, Typed) or term.datatype is not datatype:
        return None
    args: Row = (term.lexical,)
    if form := _CALENDAR_FORMS.get(datatype.text.removeprefix(XSD)):
        found = re.fullmatch(form.format_map(_FIELDS) + temporal.ZONE, term.lexical)
        if found is None:
            return None
        *fields, zone = found.groups()
        args = (*map(int, fields), *([temporal.zone_minutes(zone)] if zone else []))
    return None if constructed(datatype, args) is None else args


def _calendar_text(form: str, args: Row) -> str | None:
    fields = re.findall(r"\{(\w+)\}", form)
    numbers = [arg for arg in args if isinstance(arg, int)]
    if len(numbers) < len(args) or len(args) - len(fields) not in (0, 1):
        return None
    year, month, day = (_ANY_DATE | dict(zip(fields, numbers, strict=False))).values()
    zone = temporal.zone_text(numbers[-1] if len(numbers) > len(fields) else None)
    texts = {"year": f"{year:0{4 + (year < 0)}}", "month": f"{month:02}", "day": f"{day:02}"}
    is_valid = temporal.parse_moment(temporal.DATE, "-".join(texts.values()) + zone)
    return form.format_map(texts) + zone if is_valid else None
