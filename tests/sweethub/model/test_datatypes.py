import datetime
import random
from fractions import Fraction

import pytest

from sweethub.model import Compound, Double, Iri, Typed, temporal
from sweethub.model.datatypes import (
    PLAIN_LITERAL,
    as_literal,
    canonical,
    has_datatype,
    is_temporal,
    literal,
)
from sweethub.model.notation import term_text
from sweethub.model.numbers import decimal_text
from sweethub.model.vocabulary import XSD


def xsd(lexical, name):
    return literal(lexical, Iri(XSD + name))


@pytest.mark.parametrize(
    ("lexical", "name", "text"),
    [
        (" +007 ", "byte", "7"),
        ("2.50", "decimal", "2.5"),
        ("1.5", "float", "1.5e0"),
        ("  a \n b ", "token", '"a b"'),
        ("a\tb ", "normalizedString", '"a b "'),
        ("2005-07-18", "date", "_date(2005,7,18)"),
        ("-0044-03-15-00:30", "date", "_date(-44,3,15,-30)"),
        ("12345-01-01Z", "date", "_date(12345,1,1,0)"),
        ("24:00:00", "time", "_time(0,0,0)"),
        ("08:05:01.250+05:30", "time", "_time(8,5,1.25,330)"),
        ("1999-12-31T24:00:00", "dateTime", "_dateTime(2000,1,1,0,0,0)"),
        ("2001-02-03T04:05:06Z", "dateTimeStamp", "_dateTime(2001,2,3,4,5,6,0)"),
        ("P14M3DT34H", "duration", "_duration(1,2,4,10,0,0)"),
        ("-PT90.5S", "dayTimeDuration", "_duration(0,0,0,0,-1,-30.5)"),
        ("P0Y", "yearMonthDuration", "_duration(0,0,0,0,0,0)"),
    ],
)
def test_a_literal_is_its_value_and_can_be_written_again(lexical, name, text):
    term = xsd(lexical, name)
    assert term_text(term) == text
    assert has_datatype(term, Iri(XSD + name))
    written = as_literal(term)
    assert literal(written.lexical, written.datatype) == term


@pytest.mark.parametrize(
    ("lexical", "name"),
    [
        ("128", "byte"),
        ("1.0", "integer"),
        ("1_0", "integer"),
        ("1e50", "float"),
        ("yes", "boolean"),
        ("a:b", "NCName"),
        ("abc", "hexBinary"),
        ("é", "base64Binary"),
        ("2001-02-29", "date"),
        ("2001-02-03+15:00", "date"),
        ("24:00:01", "time"),
        ("2001-02-03T04:05:06", "dateTimeStamp"),
        ("P", "duration"),
        ("P1DT", "duration"),
        ("P1M", "dayTimeDuration"),
    ],
)
def test_an_ill_formed_literal_is_kept_as_written(lexical, name):
    term = xsd(lexical, name)
    assert term is Typed(lexical, Iri(XSD + name))
    assert not has_datatype(term, Iri(XSD + name))


def test_spellings_of_one_value_meet():
    assert xsd("0aff", "hexBinary") is xsd("0AFF", "hexBinary")
    assert xsd("1", "boolean") is xsd("true", "boolean")
    assert literal("a@b@", PLAIN_LITERAL) == "a@b"
    assert literal("chat@FR", PLAIN_LITERAL) is literal("chat", language="fr")
    assert xsd("1", "double") is Double(1) != 1


def test_only_a_canonical_term_is_a_literal():
    loose = Compound(temporal.DURATION, (0, 14, 0, 0, 90, 0))
    assert term_text(canonical(loose)) == "_duration(1,2,0,1,30,0)"
    assert not is_temporal(loose)
    invalid = Compound(temporal.DATE, (2005, 13, 1))
    assert canonical(invalid) is invalid
    assert as_literal(invalid) is None


def test_the_calendar_agrees_with_pythons():
    offset = temporal.day_number(1, 1, 1) - 1
    sample = random.Random(1).sample(range(1, datetime.date.max.toordinal()), 3000)
    for ordinal in [*sample, *range(729_000, 732_000)]:
        date = datetime.date.fromordinal(ordinal).timetuple()[:3]
        assert temporal.calendar_date(ordinal + offset) == date
        assert temporal.day_number(*date) == ordinal + offset


def test_decimal_numerals():
    assert decimal_text(Fraction(-1, 8)) == "-0.125"
    assert decimal_text(Fraction(3, 250)) == "0.012"
    assert decimal_text(Fraction(1, 30)) is None
    assert decimal_text(Fraction(1, 10**5000)) == "0." + "0" * 4999 + "1"
