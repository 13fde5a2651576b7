"""The constructors of XML Schema's primitive types give the literals that other formats have."""

import pytest

from tests.support import CORE_BACKENDS, answers, conclusions, round_trip

LITERALS = {
    "_gYear(2005)": '"2005"^^xsd#gYear',
    "_gYear(-44)": '"-0044"^^xsd#gYear',
    "_gYear(2005,60)": '"2005+01:00"^^xsd#gYear',
    "_gYearMonth(2005,7)": '"2005-07"^^xsd#gYearMonth',
    "_gMonth(7)": '"--07"^^xsd#gMonth',
    "_gMonthDay(2,29)": '"--02-29"^^xsd#gMonthDay',
    "_gDay(31)": '"---31"^^xsd#gDay',
    '_anyURI("http://e.org/")': '"http://e.org/"^^xsd#anyURI',
    '_hexBinary("0fb7")': '"0FB7"^^xsd#hexBinary',
    '_base64Binary("YQ==")': '"YQ=="^^xsd#base64Binary',
    '_QName("a:b")': '"a:b"^^xsd#QName',
}


@pytest.mark.parametrize("format", ["swsl", "silk"])
@pytest.mark.parametrize("written", LITERALS)
def test_a_constructor_is_its_literal(written, format):
    text = f"p({written})" + ("." if format == "swsl" else ";")
    assert conclusions(text, format) == conclusions(f"p({LITERALS[written]}).")


@pytest.mark.parametrize("backend", CORE_BACKENDS)
def test_variables_match_and_build_components(backend):
    program = 'at("2005-07"^^xsd#gYearMonth). at(x). year(_gYear(?Y)) :- at(_gYearMonth(?Y,?_)).'
    goal = 'year("2005"^^xsd#gYear), year(_gYear(?Y))'
    assert answers(program, goal, backend=backend) == ({"2005"}, set())


@pytest.mark.parametrize("term", ["_gMonth(13)", "_gMonthDay(2,30)", "'_gYear'(2005)"])
def test_what_is_no_value_stays_a_term(term):
    program = round_trip(f"p({term}).", "swsl")
    assert answers(program, "p(?_X), builtin#isCompound(?_X)") == ({""}, set())
