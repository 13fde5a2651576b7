"""The values on which Jena's built-ins differ from ours."""

from functools import partial

from sweethub.model.datatypes import DOUBLE, FLOAT, INTEGER_RANGES

from ..common.triple_rules import value_classes as t
from ..common.triple_rules.differences import (
    EQUALITIES,
    ORDERS,
    Difference,
    Use,
    alike,
    anywhere,
    at,
    both,
    double_by_zero,
    no_pattern,
    pair,
    respelled,
    retyped,
)

_CODE = "jena-values"
_values = partial(Difference, _CODE)
_order = partial(Difference, "jena-order")
_arithmetic = partial(Difference, "jena-arithmetic")
_FAMILIES = (t.NUMBER, t.STRING, t.BOOLEAN, t.DATE, t.DATE_TIME, t.TIME, t.DURATION)
_UNORDERED = (t.NAME, t.OPAQUE)


def _mixes_kinds(use: Use) -> bool:
    return anywhere(*_UNORDERED)(use) or sum(anywhere(kind)(use) for kind in _FAMILIES) > 1


def _tests_for_a_float(use: Use) -> bool:
    return use.args[1] is FLOAT and at(0, t.DOUBLE)(use)


def _tests_for_a_number(use: Use) -> bool:
    return use.args[1] in (DOUBLE, *INTEGER_RANGES)


_BOTH_WAYS = (
    _order(
        f"{ORDERS} {EQUALITIES} different min max",
        anywhere(t.NOT_FINITE),
        "NaN or INF may reach this comparison: Jena takes NaN for the greatest number,"
        " and stops if it compares either with an integer",
    ),
    _order(
        ORDERS,
        alike(t.BOOLEAN, t.DURATION),
        "truth values or durations may reach this comparison: they are ordered here,"
        " but not in Jena",
    ),
    _order(
        ORDERS,
        alike(t.OPAQUE),
        "literals such as an xsd:gYear may reach this comparison: Jena orders them,"
        " but here they have no order",
    ),
    _order(
        f"{ORDERS} {EQUALITIES}",
        pair(t.DATE, t.DATE_TIME),
        "a date and a date with a time may reach this comparison: here the date stands for its"
        " midnight, but not in Jena",
    ),
    _values(
        "hasDatatype",
        _tests_for_a_float,
        "a double may reach this test: it is an xsd:float here, but not in Jena",
    ),
    no_pattern(_CODE, "matchesWhole matchedGroup"),
)

READING = (
    *_BOTH_WAYS,
    _arithmetic(
        "divide",
        double_by_zero,
        "a double may be divided by zero: that is INF or NaN in Jena, but has no value here",
    ),
    _arithmetic(
        "truncate",
        anywhere(t.DOUBLE),
        "a double may reach addOne: its fraction is kept here, but cut down to an integer in Jena",
    ),
    _values(
        "concatText matchesWhole matchedGroup",
        respelled,
        "a number may be taken as text: Jena keeps its spelling, but here 1.50 is 1.5",
    ),
    _values(
        "hasDatatype",
        both(_tests_for_a_number, retyped),
        "a number may reach isDType: Jena goes by the datatype that it is written with,"
        " but here 2.0 is an integer, and a float is a double",
    ),
)

WRITING = (
    *_BOTH_WAYS,
    _arithmetic("negate", anywhere(t.DURATION), "a duration may be negated, which Jena cannot do"),
    _values(
        "different",
        pair(t.DOUBLE, t.EXACT),
        "a double and an exact number may reach this test: 2 differs from 2.0e0, but not in Jena",
    ),
    _values(
        "otherValue",
        _mixes_kinds,
        "values that have no order may reach this test: it fails on them, but notEqual holds",
    ),
    _values(
        "sameValue",
        alike(*_UNORDERED),
        "values that have no order may reach this test: it fails on them, but equal may hold",
    ),
    _values(
        "concat",
        anywhere(t.NOT_A_STRING),
        "what is no string may reach this concat: it fails on that, but strConcat takes its text",
    ),
    _values(
        "toString concatText matchesWhole",
        anywhere(t.DOUBLE),
        "a double may be taken as text, which Jena spells otherwise",
    ),
)
