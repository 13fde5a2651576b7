"""Any IRI, prefix, datatype or language tag comes back from any writer, and consumers read it."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model import Atom, Iri, Rule, Var, datatypes
from sweethub.model.vocabulary import OWL, RDF, XSD
from tests.crosscutting.hardening.everything import ROUND_TRIPS
from tests.crosscutting.hardening.writing import check_written, knowledge_base
from tests.support import conclusions

BEGINNINGS = [
    *["", "#", "/", "//", ":", "_:", "e:", "a:", "urn:", "urn:e:", "1:", "é:", "HTTP://E/"],
    *["http:", "http://", "http://:/", "http://[", "http://[::1]/", "http://e.org:x/", "file:///"],
    *["http://e.org", "http://e.org/", "http://e.org/o#", "http://é.org/", "http://e.org/?q="],
    *["http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/", "xml:", "rdf:"],
    *["urn:sweethub:symbol:", "urn:sweethub:iri:", "urn:sweethub:new:", XSD, "xsd:"],
    *[RDF, OWL, "http://www.w3.org/2003/11/swrlb#", "http://www.w3.org/2000/10/swap/math#"],
]
PIECES = [
    *["a", "B", "1", "-", "_", ".", "..", "/", "#", ":", "?", "@", "%", "%20", "%zz", "&", ";"],
    *["(", ")", "[", "]", "{", ",", "'", '"', "<", ">", "\\", "^", "|", "=", "$", "*", "+", "~"],
    *[" ", "\n", "\x7f", "\x85", "\xa0", "\u2003", "\u2028", "\u3000", "\ufeff", "\ue000"],
    *["é", "e\u0301", "ß", "×", "·", "²", "٣", "東", "\U0001f600"],
]
PREFIX_NAMES = [
    *["", "e", "a", "E", "_", "1", "e-", "e.", "e.f", "e f", "é", "e:", "xml", "xmlns", "ns1"],
    *["rdf", "xsd", "owl", "swrlb", "math", "log", "var", "symbol", "aux", "builtin", "rif", "xs"],
    *["http", "urn", "is", "not", "naf", "true", "prefix", "PREFIX", "base", "pred", "@id"],
]
LANGUAGES = ["en", "EN-us", "x", "e n", "en-", "1", "en--ltr", "é", "abcdefghijk", 'a"b']

rests = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
namespaces = st.builds(str.__add__, st.sampled_from(BEGINNINGS), rests)
P, Q, A = (Iri(f"http://e.org/{name}") for name in "pqa")


@st.composite
def programs(draw):
    """Two facts and perhaps a rule, whose IRIs share a namespace that may have a prefix."""
    namespace = draw(namespaces)
    iris = st.one_of(st.just("a"), rests).map(lambda rest: Iri(namespace + rest))
    link, thing, kind = (draw(st.one_of(st.just(plain), iris)) for plain in (P, A, Q))
    value = draw(
        st.one_of(
            iris,
            st.builds(datatypes.literal, st.just("x"), iris),
            st.builds(datatypes.literal, st.just("x"), language=st.sampled_from(LANGUAGES)),
        )
    )
    rules = [Rule(Atom(link, (thing, value))), Rule(Atom(kind, (thing,)))]
    if draw(st.booleans()):
        body = (Atom(link, (Var("X"), value)), Atom(kind, (Var("X"),)))
        rules.append(Rule(Atom(Q, (Var("X"), thing)), body))
    prefixes = draw(st.lists(st.sampled_from(PREFIX_NAMES), max_size=1))
    return replace(knowledge_base(*rules), prefixes=tuple((name, namespace) for name in prefixes))


@pytest.mark.parametrize("format", ROUND_TRIPS)
@settings(max_examples=25)
@given(programs())
def test_every_writer(format, kb):
    check_written(kb, format)


def fact(link, value):
    return knowledge_base(Rule(Atom(link, (A, value))))


FOUND = {
    "an umlaut in a namespace": fact(Iri("http://e.org/bücher#titel"), A),
    "a namespace without a host": fact(Iri("http://:/count"), 3),
    "a namespace of XML": fact(Iri("http://www.w3.org/2000/xmlns/a"), A),
    "a name that starts with a digit": fact(Iri("http://e.org/٣"), A),
    "a line separator": fact(P, Iri("http:\u2028")),
    "a no-break space": fact(Iri("http://e.org/a\xa0b"), A),
    "a space in a datatype": fact(P, datatypes.literal("x", Iri("http://e.org/\u3000a"))),
    "a scheme like a prefix": fact(Iri("rdf:a"), datatypes.literal("x", Iri("xsd:integer"))),
    "a datatype like a symbol": fact(P, datatypes.literal("x", Iri("urn:sweethub:symbol:a"))),
    "a class like a datatype": knowledge_base(Rule(Atom(Iri(XSD + "a"), (A,)))),
    "a tag with an underscore": fact(P, datatypes.literal("color", language="en_US")),
}


@pytest.mark.parametrize("format", ROUND_TRIPS)
def test_what_it_has_found(format):
    for kb in FOUND.values():
        check_written(kb, format)


UMLAUT = """<rdf:RDF xmlns:rdf="{rdf}" xmlns:b="http://e.org/bücher#">
<b:Buch rdf:about="urn:a"><b:titel xml:lang="de_AT">Fräulein</b:titel></b:Buch>
{end}"""


def test_rdf_xml_with_an_iri_as_namespace_and_a_locale_as_language():
    assert conclusions(UMLAUT.format(rdf=RDF, end="</rdf:RDF>"), "rdfxml")[0] == {
        '_"http://e.org/bücher#Buch"(_"urn:a")',
        '_"http://e.org/bücher#titel"(_"urn:a","Fräulein"@\'de_at\')',
    }


@pytest.mark.parametrize("end", ["", "</rdf:Other>", "<c:d/></rdf:RDF>"])
def test_such_a_namespace_hides_no_fault(end):
    with pytest.raises(sweethub.InputError, match=r"<string>:3:.*xml-syntax"):
        sweethub.loads(UMLAUT.format(rdf=RDF, end=end), "rdfxml")


@pytest.mark.parametrize("format", ["ruleml", "rif", "owlxml", "swrlx"])
def test_such_a_namespace_in_other_xml(format):
    kb = fact(P, A)
    text = sweethub.dumps(kb, format).replace(" xmlns", ' xmlns:b="urn:bücher" xmlns', 1)
    assert conclusions(text, format) == conclusions(kb)


def test_an_individual_named_like_a_prefix():
    text = sweethub.dumps(sweethub.loads("bird(x)."), "swrlx")
    text = text.replace("urn:sweethub:symbol:x", "owl")
    assert conclusions(text, "swrlx")[0] == {"bird(owl)"}


@pytest.mark.parametrize("declarations", [1, 150])
def test_many_such_namespaces_hide_no_lost_text(declarations):
    facts = '<b:Buch xmlns:u="urn:ü"/>' * declarations
    end = f"{facts}<b:Buch><b:autor>M&uuml;ller</b:autor></b:Buch></rdf:RDF>"
    with pytest.raises(sweethub.InputError, match="xml-syntax"):
        sweethub.loads('<!DOCTYPE a SYSTEM "a.dtd">' + UMLAUT.format(rdf=RDF, end=end), "rdfxml")
