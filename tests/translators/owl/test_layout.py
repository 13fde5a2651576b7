"""Written ontologies are as their authors stated them, in the idiom of each syntax."""

import json

import pytest
import rdflib
from rdflib.compare import isomorphic

import sweethub
from tests.support import conclusions, ignore

SYNTAXES = ["turtle", "rdfxml", "jsonld", "ofn", "owlxml", "manchester"]
TURTLE = "@prefix : <http://e.org/o#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"


def ontology(axioms):
    text = f"Prefix(:=<http://e.org/o#>)\nOntology(\n{axioms}\n)"
    return sweethub.loads(text, "ofn", on_warning=ignore)


def through(kb, syntax, **options):
    """In the functional syntax, without its line breaks, after a trip through another."""
    found = []
    text = sweethub.dumps(kb, syntax, on_warning=found.append, **options)
    assert not found
    again = sweethub.loads(text, syntax, on_warning=ignore)
    assert conclusions(again) == conclusions(kb)
    return " ".join(sweethub.dumps(again, "ofn").split()).replace("( ", "(")


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_declarations_and_lists_are_kept(syntax):
    axioms = [
        "Declaration(DataProperty(:zip))",
        "Declaration(AnnotationProperty(:source))",
        "Declaration(Class(:Unused))",
        "Declaration(NamedIndividual(:lonely))",
        "DataPropertyDomain(:zip :A)",
        "AnnotationPropertyRange(:source :B)",
        "AnnotationAssertion(:source :a :book)",
        "SubAnnotationPropertyOf(:source rdfs:seeAlso)",
        "DisjointClasses(:A :B :C)",
        "DisjointObjectProperties(:p :q :r)",
        "DifferentIndividuals(:a :b :c)",
        "DifferentIndividuals(:x :y)",
    ]
    text = through(ontology("\n".join(axioms)), syntax)
    assert [axiom for axiom in axioms if axiom not in text] == []
    assert (text.count("Disjoint"), text.count("Different")) == (2, 2)


@pytest.mark.parametrize("form", ["compact", "plain"])
@pytest.mark.parametrize("kind", ["DisjointClasses", "DifferentIndividuals"])
def test_a_long_list_is_written_without_its_helper(kind, form):
    axiom = f"{kind}({' '.join(f':n{number}' for number in range(66))})"
    text = sweethub.dumps(ontology(axiom), "ofn", form=form)
    assert axiom in " ".join(text.split()).replace("( ", "(")
    assert "Rule" not in text


def test_pairs_on_one_line_are_no_list_unless_all_are_there():
    kb = ontology("DifferentIndividuals(:a :b) DifferentIndividuals(:b :c)")
    assert through(kb, "turtle").count("DifferentIndividuals") == 2


def test_a_declaration_gives_way_to_a_use_that_contradicts_it():
    kb = ontology(
        "Declaration(AnnotationProperty(:p))\nTransitiveObjectProperty(:p)\n"
        "Declaration(DataProperty(:q))\nObjectPropertyAssertion(:q :a :b)"
    )
    text = sweethub.dumps(kb, "ofn")
    assert "Declaration(ObjectProperty(:p))" in text and "Declaration(ObjectProperty(:q))" in text
    assert text.count("Declaration") == 2


AWKWARD = r'''
:a :knows :b, <http://e.org/o#1>, <http://e.org/o>, <http://e.org/other#c> ; :xsd :b ; a :xsd .
:a :born "2000-01-01"^^xsd:date ; :mixed :b, "text", 1, true, "x"@en, 2.5 .
:a :big 9007199254740993, -7 ; :note """two "quoted"
lines\\n\"""" ; :items ( :b "text" 1 [ :knows :a ] ), ( :a [ :knows :b ] ( :b ) ), :b .
'''


@pytest.mark.parametrize("namespace", ["http://e.org/o#", "http://e.org/o/", "urn:e:", "http://e#"])
@pytest.mark.parametrize(
    ("syntax", "parser"), [("rdfxml", "xml"), ("jsonld", "json-ld"), ("turtle", "turtle")]
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_another_parser_finds_the_same_triples(namespace, syntax, parser):
    source = (TURTLE + AWKWARD).replace("http://e.org/o#", namespace)
    text = sweethub.dumps(sweethub.loads(source, "turtle"), syntax)
    graphs = (rdflib.Graph().parse(data=d, format=f) for d, f in ((source, "ttl"), (text, parser)))
    assert isomorphic(*graphs)


def test_json_ld_is_plain_json_where_it_can_be():
    source = TURTLE + ':a a :Van ; :at :b ; :km 5 ; :new true ; :on "2000-01-01"^^xsd:date .'
    document = json.loads(sweethub.dumps(sweethub.loads(source, "turtle"), "jsonld"))
    assert document["@graph"] == [
        {"@id": "#a", "@type": "Van", "at": "#b", "km": 5, "new": True, "on": "2000-01-01"}
    ]


@pytest.mark.parametrize("syntax", ["turtle", "rdfxml", "jsonld"])
def test_a_plain_rule_has_its_atoms_in_a_collection(syntax):
    kb = sweethub.loads(
        "@prefix : <http://e.org/> .\n-> km(a, 9)\nkm(?v, ?k) ^ swrlb:lessThan(?k, 10) -> New(?v)",
        "swrl-text",
    )
    assert "AtomList" in sweethub.dumps(kb, syntax)
    assert "AtomList" not in sweethub.dumps(kb, syntax, form="plain")
    assert through(kb, syntax, form="plain") == through(kb, syntax)


def test_no_word_of_a_jsonld_context_is_taken_for_a_scheme():
    facts = "@prefix tel: <http://e.org/t/> . :a :http :b ; :owl :c ; tel:p <tel:123> ."
    text = sweethub.dumps(sweethub.loads(TURTLE + facts, "turtle"), "jsonld")
    written = rdflib.Graph().parse(data=text, format="json-ld")
    assert isomorphic(written, rdflib.Graph().parse(data=TURTLE + facts))
    assert conclusions(sweethub.loads(text, "jsonld")) == conclusions(
        sweethub.loads(TURTLE + facts, "turtle")
    )
