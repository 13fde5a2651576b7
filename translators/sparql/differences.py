"""The values on which SPARQL's operators and functions differ from the built-ins."""

from functools import partial

from sweethub.analysis.type_inference.tracing import ARITHMETIC, ValueClass
from sweethub.model.builtins import patterns

from ..common.triple_rules import value_classes as t
from ..common.triple_rules.differences import (
    EQUALITIES,
    ORDERS,
    Difference,
    alike,
    anywhere,
    at,
    both,
    double_by_zero,
    either,
    no_pattern,
    pair,
    respelled,
    retyped,
)

_CODE = "sparql-values"
_values = partial(Difference, _CODE)
_arithmetic = partial(Difference, "sparql-arithmetic")
_SEARCHES = "contains startsWith endsWith substringBefore substringAfter matches replace"
_ON_PLAIN_TEXT = "languageMatches withLanguage withDatatype md5 sha1 sha256 sha512"
_DATE_PARTS = "year month day hours minutes seconds timezone zoneText"
_ON_NUMBERS = " ".join([*ARITHMETIC, "round floor ceiling isNumber cast substring"])
_NO_FLAGS = ValueClass((str,), lambda flags: patterns.matches("", "", flags) is None)

_BOTH_WAYS = (
    _values(
        f"{ORDERS} otherValue min max",
        anywhere(t.NAN),
        "NaN may reach this test, which SPARQL decides otherwise",
    ),
    _values(
        f"{ORDERS} sameValue otherValue",
        alike(t.TAGGED, t.OPAQUE),
        "tagged text or a literal such as an xsd:gYear may be compared with its like:"
        " SPARQL engines may order those, but here they have no order",
    ),
    _values(
        f"{ORDERS} {EQUALITIES}",
        pair(t.DATE, t.DATE_TIME),
        "a date may be compared with a date-time: here it stands for its midnight,"
        " but in SPARQL that is an error",
    ),
    _values(
        "unequalValue",
        pair(t.OPAQUE, t.LITERAL),
        "a literal such as an xsd:anyURI may be compared with another:"
        " here the two differ, but in SPARQL that is an error",
    ),
    _values(
        _SEARCHES,
        either(at(1, t.TAGGED), at(2, t.TAGGED), at(3, t.TAGGED)),
        "tagged text may be a later argument of this function: here its tag is ignored,"
        " but in SPARQL it can be an error",
    ),
    _values(
        _ON_PLAIN_TEXT,
        anywhere(t.TAGGED),
        "tagged text may reach this function: here its tag is ignored, but SPARQL refuses it",
    ),
    _values(
        "withLanguage",
        at(1, t.EMPTY),
        "this language tag may be empty: here that gives a string, but in SPARQL an error",
    ),
    _values(
        "substring",
        either(at(1, t.FRACTIONAL), at(2, t.FRACTIONAL)),
        "this position or length may be no integer: here it is rounded, but SPARQL refuses it",
    ),
    _values(
        _DATE_PARTS,
        anywhere(t.DURATION, t.OPAQUE),
        "a duration or a literal such as an xsd:gYear may reach this function,"
        " and SPARQL engines give other parts of those",
    ),
    _values(
        "toIri",
        anywhere(t.NOT_AN_IRI),
        "what is no absolute IRI may be made into one: here its text is taken as it is,"
        " but SPARQL resolves it against the base, or refuses it",
    ),
    _values(
        "toString concatText",
        anywhere(t.BLANK),
        "a blank node may be turned into text, which is an error in SPARQL, but not here",
    ),
    _values(
        "matches",
        at(2, _NO_FLAGS),
        "these flags may be invalid: here the test is false, but in SPARQL it is an error",
    ),
    no_pattern(_CODE, "matches replace"),
)

READING = (
    *_BOTH_WAYS,
    _arithmetic(
        "divide",
        double_by_zero,
        "a double may be divided by zero: that is INF or NaN in SPARQL, but an error here",
    ),
    _arithmetic(
        "round floor ceiling",
        anywhere(t.DOUBLE),
        "a double may be rounded: that gives a double in SPARQL, but an integer here",
    ),
    _values(
        "toString",
        respelled,
        "a number may be turned into text: SPARQL keeps its spelling, but here 1.50 is 1.5",
    ),
    _values(
        "datatypeOf",
        retyped,
        "a number may be asked for its datatype: SPARQL gives the one that it is written with,"
        " but here 2.0 and an xsd:int are an xsd:integer, and an xsd:float is an xsd:double",
    ),
)

WRITING = (
    *_BOTH_WAYS,
    _arithmetic(
        f"{ORDERS} {EQUALITIES} {_ON_NUMBERS}",
        anywhere(t.HUGE),
        "an integer of over 64 bits may reach this, and SPARQL engines need not take it",
    ),
    _arithmetic(
        "addValues",
        both(at(0, t.DURATION), at(1, t.MOMENT)),
        "a date may be added to a duration, and SPARQL engines take only the other order",
    ),
    _arithmetic(
        "min max",
        anywhere(t.NOT_FINITE),
        "INF may reach this minimum or maximum, which is written as a subtraction",
    ),
    _values(
        "sameValue",
        alike(t.NAME),
        "names may reach this test: it fails on them, but SPARQL's = may hold",
    ),
    _values(
        "toString concatText",
        anywhere(t.DOUBLE),
        "a double may be turned into text, which SPARQL engines spell otherwise",
    ),
)
