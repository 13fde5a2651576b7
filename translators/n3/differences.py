"""The values on which EYE's built-ins differ from ours, beyond those that it merely converts."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import partial

from sweethub.analysis.type_inference.tracing import ARITHMETIC, ValueClass
from sweethub.model import Builtin, Compound, Double, Operation, Term, Typed
from sweethub.model.builtins.arithmetic import number
from sweethub.model.datatypes import LANGUAGE_TAG
from sweethub.model.temporal import moment_of

from ..common.triple_rules import value_classes as t
from ..common.triple_rules.differences import (
    ORDERS,
    Difference,
    Use,
    alike,
    anywhere,
    at,
    both,
    either,
    no_pattern,
    pair,
    respelled,
)

_CODE = "n3-values"
_values = partial(Difference, _CODE)
_arithmetic = partial(Difference, "n3-arithmetic")
_conversion = partial(Difference, "n3-conversion")
_COMPARISONS = f"{ORDERS} sameValue otherValue"
_SEARCHES = "contains containsIgnoringCase containsRoughly"
_PATTERNS = "matches notMatches scrape replace"
_TIME_PARTS = ("year", "month", "day")


def _may_lack_its_mark(use: Use) -> bool:
    text, mark = use.args[:2]
    return not (isinstance(text, str) and isinstance(mark, str) and mark in text)


def _is_negative_half(value: Term) -> bool:
    found = number(value)
    return found is not None and found < 0 and found % 1 == Fraction(1, 2)


def _has_escape(value: str | Typed) -> bool:
    return bool(re.search(r'["\\\x00-\x1f]', value if isinstance(value, str) else value.lexical))


def _has_odd_western_zone(value: Term) -> bool:
    moment = moment_of(value)
    return moment is not None and moment.zone is not None and moment.zone < 0 < moment.zone % 60


_ODD_WESTERN_ZONE = ValueClass((Compound,), _has_odd_western_zone)
_NEGATIVE = ValueClass(t.NUMBER_TYPES, lambda value: (number(value) or 0) < 0, ARITHMETIC)
_NEGATIVE_HALF = ValueClass((Fraction, Double), _is_negative_half, ARITHMETIC)
_LONG = ValueClass((int,), lambda value: abs(value) > 2**53, ARITHMETIC)
_ESCAPED = ValueClass((str, Typed), _has_escape, t.EDITS)
_GROWING = ValueClass((str,), lambda value: len(value.upper()) != len(value), t.EDITS)  # as ß to SS
_NO_TAG = ValueClass((str,), lambda value: not re.fullmatch(LANGUAGE_TAG, value))
_NO_POSITION = ValueClass(t.ALL_TYPES, lambda value: not isinstance(value, int) or value < 0)
# The difference of two dates is a duration.
_MOMENT = replace(t.MOMENT, kept_by=ARITHMETIC - {"subtract", "subtractValues"})
_NO_IRI = ValueClass(t.ALL_TYPES, lambda value: not t.NAME.holds(value))


def _of_plain_terms(use: Use) -> bool:
    return not any(isinstance(arg, Operation) for arg in use.args)


def _tests_no_family(use: Use) -> bool:
    """A test of a datatype, which is written with list:in, has a warning of its own."""
    return not any(isinstance(p, Builtin) and p.relation.name == "member" for p in use.reach.body)


def _has_numerals(use: Use) -> bool:
    return use.may_hold(use.args[0], t.NUMERAL)


def _takes_a_part_for_text(use: Use) -> bool:
    result, part = use.args
    is_part = isinstance(part, Operation) and part.function.name in _TIME_PARTS
    return is_part and isinstance(result, str)


def _orders_the_text_of_others(use: Use) -> bool:
    converted = (a for a in use.args if isinstance(a, Operation) and a.function.name == "toString")
    odd = (t.NUMBER, t.BOOLEAN, t.TAGGED, t.LIST)
    return any(use.may_have(text.args[0], value_class) for text in converted for value_class in odd)


_BOTH_WAYS = (
    _values(
        f"{_COMPARISONS} equalValue unequalValue toNumber add subtract min max",
        anywhere(_ODD_WESTERN_ZONE),
        "a time with an offset such as -03:30 may reach this, and EYE takes that for -02:30",
    ),
    _arithmetic(
        "div mod quotient rem round",
        anywhere(_LONG),
        "an integer of over 53 bits may reach this, and EYE computes it in floating point",
    ),
    _values(
        "identical different",
        both(_of_plain_terms, pair(t.DECIMAL, t.DOUBLE)),
        "a decimal and a double may reach this test: 2.5 differs from 2.5e0, but not in EYE",
    ),
    _conversion(
        _COMPARISONS,
        pair(_MOMENT, t.DURATION),
        "a date and a duration may reach this comparison: here it fails, but EYE takes seconds",
    ),
    _values(
        _COMPARISONS,
        alike(t.BOOLEAN),
        "truth values may reach this comparison: they are ordered here, but not in EYE",
    ),
    _values(
        f"{_SEARCHES} concat literalText replace substring withLanguage withDatatype"
        " md5 sha1 sha256 sha512",
        anywhere(t.TAGGED),
        "tagged text may reach this built-in, and EYE fails on the tag or drops it",
    ),
    _conversion(
        "toString literalText concat concatText",
        anywhere(t.LIST, t.LIST_OF_LISTS),
        "a list may be taken as text, which EYE spells out",
    ),
    _conversion(
        "sumList productList minList maxList",
        _has_numerals,
        "this list may hold a string that spells a number: EYE reads it, but here that fails",
    ),
    _values(
        "itemAt",
        at(1, _NO_POSITION),
        "this position may be negative, or no integer, and EYE then fails or stops",
    ),
    no_pattern(_CODE, _PATTERNS),
)

# This one is for the rules with their conversions, which tell string:lessThan from math:lessThan.
STRING_ORDERS = (
    _values(
        ORDERS,
        _orders_the_text_of_others,
        "what is no plain string may reach this comparison: here its text is ordered,"
        " but EYE orders by kind first",
    ),
)

READING = (
    *_BOTH_WAYS,
    _arithmetic(
        "round",
        anywhere(_NEGATIVE_HALF),
        "a negative half may be rounded: -2.5 gives -2, as the N3 report says, but -3 in EYE",
    ),
    _arithmetic(
        "quotient rem",
        anywhere(_NEGATIVE),
        "a negative number may reach this: it rounds towards zero, as RIF says, but down in EYE",
    ),
    _arithmetic(
        "atan2",
        at(1, _NEGATIVE),
        "a negative number may reach math:atan2, and EYE ignores the quadrant",
    ),
    _values(
        "identical",
        _takes_a_part_for_text,
        "a part of a date is a number, as the N3 report says, and not the string that EYE gives",
    ),
    _values(
        "concatText",
        either(respelled, anywhere(t.NAME)),
        "a number or a name may be taken as text, which EYE spells otherwise: here 2.0 is 2",
    ),
    _values(
        _SEARCHES,
        anywhere(t.MOMENT, t.DURATION, t.OPAQUE),
        "a date or the like may reach this built-in: here its text is searched, but EYE fails",
    ),
    _values(
        "substringBefore substringAfter",
        _may_lack_its_mark,
        'text may lack what is looked for: that gives "", as RIF says, but fails in EYE',
    ),
)

WRITING = (
    *_BOTH_WAYS,
    _conversion(
        _COMPARISONS,
        either(alike(t.OPAQUE), both(anywhere(t.STRING), anywhere(t.TAGGED, t.BOOLEAN, t.LIST))),
        "values that have no order here may reach this comparison, and EYE orders them",
    ),
    _conversion(
        "concat withDatatype withLanguage notMatches unequalIgnoringCase",
        anywhere(t.BOOLEAN, t.MOMENT, t.DURATION, t.OPAQUE, t.LIST),
        "what is no text may reach this built-in: here it fails, but not in EYE",
    ),
    _conversion(
        "length",
        anywhere(t.LITERAL, t.NAME),
        "what is no list may reach this built-in: here it fails, but EYE gives it a length",
    ),
    _values(
        "datatypeOf",
        both(_tests_no_family, anywhere(t.DECIMAL)),
        "a decimal may be asked for its datatype, and EYE takes it for a double",
    ),
    _values(
        "withDatatype",
        at(1, _NO_IRI),
        "this datatype may be no IRI: here that fails, but EYE writes a malformed literal",
    ),
    _values(
        "withLanguage",
        at(1, _NO_TAG),
        "this may be no language tag, and then EYE writes a malformed literal",
    ),
    _values(
        "toString concatText",
        anywhere(t.DOUBLE),
        "a double may be turned into text, which EYE spells otherwise",
    ),
    _values(
        "stringLength upperCase",
        anywhere(_ESCAPED),
        "text with a quote, a backslash or a line break may reach this built-in,"
        " and EYE works on its escapes",
    ),
    _values(
        "upperCase",
        anywhere(_GROWING),
        "a letter whose capital is two letters may reach this built-in, and EYE leaves it",
    ),
    _values(
        _PATTERNS,
        at(1, t.EMPTY),
        "this pattern may be empty: here it matches any text, but in EYE none",
    ),
)
