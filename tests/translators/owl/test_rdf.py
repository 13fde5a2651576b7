"""Triples in and out, in each syntax."""

import json

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib.compare import isomorphic

import sweethub
from sweethub.model import Facts, Iri, KnowledgeBase, Predicate
from sweethub.model.terms import NIL
from tests import strategies
from tests.support import answers, cli, ignore, round_trip
from tests.translators.owl.ontologies import (
    EX,
    RDF_SYNTAXES,
    SYNTAXES,
    TURTLE,
    codes,
    swsl,
    true,
    turtle,
)

RDF_XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e.org/">'
RDFLIB_NAMES = {"turtle": "turtle", "ntriples": "nt", "rdfxml": "xml", "jsonld": "json-ld"}
DATA = """
:a a :C, :D ; :name "Ann"@en-gb, "a \\"b\\"\\n\\\\" ; :n 7, 2.5 ; :knows [ :knows [ a :C ] ], _:x .
_:x :knows _:x . _:y :knows _:z . _:z :knows _:y . [] a [] ; :list ( 1 ( :a ) [ :n 1 ] ), () .
<http://other.org/a%20b/1> <http://other.org/x/p.q> "x"^^:type, true .
"""


def rows(kb):
    return {(facts.predicate, row) for facts in kb.facts for row in facts.rows}


def test_triples_are_facts():
    kb = turtle(':a a :C ; :p :b, 1, "x" .')
    assert true(kb) == {"C(a)", "p(a,b)", "p(a,1)", 'p(a,"x")'}


def test_literals_compare_by_value_and_keep_their_language_and_digits():
    kb = turtle(':a :n "01"^^xsd:int, 1.0, 1, 0.1000000000000000055e0, 1.2345678901234567e0 .')
    assert true(kb) == {"n(a,1)", "n(a,0.1e0)", "n(a,1.2345678901234567e0)"}
    assert len(true(turtle(':a :t "x", "x"@en, "x"@EN, "x"@de .'))) == 3


@pytest.mark.parametrize("syntax", RDF_SYNTAXES)
def test_rdflib_finds_the_same_graph_in_our_output(syntax):
    text = sweethub.dumps(turtle(DATA), syntax)
    written = rdflib.Graph().parse(data=text, format=RDFLIB_NAMES[syntax])
    assert isomorphic(written, rdflib.Graph().parse(data=TURTLE + DATA))


@pytest.mark.parametrize("syntax", RDF_SYNTAXES)
def test_we_find_the_same_graph_in_rdflibs_output(syntax):
    # rdflib's JSON-LD is invalid for a class that is a blank node, and lacks cycles of them.
    data = DATA.replace("[] a []", ":a :knows _:y")
    graph = rdflib.Graph().parse(data=TURTLE + data)
    kb = sweethub.loads(graph.serialize(format=RDFLIB_NAMES[syntax]), "rdf")
    assert isomorphic(sweethub.export(kb, "rdflib"), graph)


names = (strategies.symbols | strategies.iris | strategies.texts.map(Iri)).filter(
    lambda name: name is not NIL
)


@pytest.mark.parametrize("syntax", SYNTAXES)
@settings(max_examples=40)
@given(names, names, names, strategies.constants.filter(lambda term: term is not NIL))
def test_every_name_and_value_survives(syntax, subject, predicate, kind, value):
    pair = Facts(Predicate(predicate, 2), ((subject, value),))
    kb = KnowledgeBase((pair, Facts(Predicate(kind, 1), ((subject,),))))
    assert rows(round_trip(kb, syntax)) == rows(kb)


@pytest.mark.parametrize("syntax", SYNTAXES)
@settings(max_examples=10)
@given(st.lists(st.integers(0, 2) | st.lists(st.integers(0, 2), max_size=2), max_size=3))
def test_the_list_of_a_symbol_reads_back_as_a_list(syntax, items):
    kb = swsl(f"p(:a, {items}).")
    assert rows(round_trip(kb, syntax)) == rows(kb)


def test_an_empty_list_leaves_the_lists_of_a_rule_alone():
    kb = swsl("p(:a, []). false :- p(?X,?Y) and :q(?Y,?Z) and :q(?Z,?X).")
    assert set(round_trip(kb, "turtle").statements) == set(kb.statements)


def test_a_long_collection_needs_no_deep_recursion():
    kb = turtle(f":a :p ( {' '.join(map(str, range(1500)))} ) .")
    for syntax in RDF_SYNTAXES:
        assert len(rows(round_trip(kb, syntax))) == 3001


def test_blank_nodes_are_local_and_named_alike_on_every_run():
    one, other = ":a :p [ :q _:b ] .", "_:b :r 1 ."
    assert rows(turtle(one)) == rows(turtle(one))
    goal = f'_"{EX}q"(?_S,?X) and _"{EX}r"(?X,1)'
    assert not answers(sweethub.load(turtle(one), turtle(other)), goal)[0]
    assert answers(turtle(one + other), goal)[0]


@pytest.mark.parametrize("syntax", ["turtle", "rdfxml", "jsonld", "ofn", "owlxml"])
def test_prefixes_carry_through(syntax):
    kb = sweethub.loads("@prefix zoo: <http://e.org/zoo#> . zoo:a zoo:p zoo:b .", "turtle")
    assert "zoo#p(zoo#a,zoo#b)" in sweethub.dumps(round_trip(kb, syntax))


@pytest.mark.parametrize("fact", [":p(:a,:b,:c).", ":p.", ":p(1,:a).", "a[m->v].", ":p(?X,:a)."])
def test_what_is_not_a_triple_is_refused_or_listed(fact):
    kb = swsl(f"{fact} :kept(:a).")
    with pytest.raises(sweethub.UnsupportedError):
        sweethub.dumps(kb, "rdf")
    warnings = []
    text = sweethub.dumps(kb, "rdf", lossy=True, on_warning=warnings.append)
    assert len(warnings) == 1
    assert true(sweethub.loads(text, "rdf")) == {"kept(a)"}


def test_frames_and_memberships_are_triples():
    kb = sweethub.loads(f'prefix e = "{EX}". e#a : e#C. e#a[e#p -> 1].')
    assert true(round_trip(kb, "rdf")) == {"C(a)", "p(a,1)"}


def test_derived_conclusions_export_in_the_syntax_of_the_output_name(folder):
    home = folder({"o.ttl": TURTLE + ":C rdfs:subClassOf :D . :a a :C ."})
    assert cli("run", "o.ttl", "--derived", "--format", "rdf", "-o", "new.nt").exit_code == 0
    assert (home / "new.nt").read_text() == f"<{EX}a> <{rdflib.RDF.type}> <{EX}D> .\n"


def test_an_rdflib_graph_is_an_input():
    graph = rdflib.Graph().parse(data=TURTLE + ":C rdfs:subClassOf :D . :a a :C .")
    assert true(sweethub.load(graph)) == {"C(a)", "D(a)"}


def test_facts_know_their_lines():
    kb = sweethub.loads(f"<{EX}a> <{EX}p> 1 ;\n\n  <{EX}p> 2 ,\n 3 .\n", "turtle")
    assert list(kb.facts[0].lines) == [1, 3, 4]


@pytest.mark.parametrize(
    ("syntax", "text", "line"),
    [
        ("turtle", f"<{EX}a> <{EX}p> 1 .\n<{EX}a> <{EX}p> .", 2),
        ("rdfxml", f'{RDF_XML}\n<C rdf:about="{EX}a"/>\n', 3),
        ("rdfxml", f'{RDF_XML}\n<C rdf:about="a" rdf:nodeID="b"/>\n</rdf:RDF>', 2),
        ("jsonld", '{"@id":\n oops}', 2),
    ],
)
def test_an_error_names_its_line(syntax, text, line):
    with pytest.raises(sweethub.InputError) as error:
        sweethub.loads(text, syntax)
    assert error.value.diagnostics[0].origin.line == line


def test_every_bad_statement_of_turtle_is_reported():
    with pytest.raises(sweethub.InputError) as error:
        sweethub.loads("<a:a> <a:p> .\n<a:a> <a:p> 1 .\n<a:a> x:p 1 .\n", "turtle")
    assert [diagnostic.origin.line for diagnostic in error.value.diagnostics] == [1, 3]


def test_rdfxml_as_editors_save_it(folder):
    doctype = "<!DOCTYPE rdf:RDF [<!ENTITY e 'http://e.org/'> <!-- note --> <!ENTITY a '&e;é'>]>"
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    text = f'{declaration}\n{doctype}\n{RDF_XML}<C rdf:about="&a;"/></rdf:RDF>'
    folder({"o.owl": text.encode("latin-1")})
    assert true(sweethub.load("o.owl")) == {"C(é)"}


def test_an_external_entity_is_never_read(folder):
    doctype = '<!DOCTYPE rdf:RDF [<!ENTITY x SYSTEM "own.txt">]>'
    folder({"own.txt": "text", "o.rdf": f"{doctype}{RDF_XML}<C><p>&x;</p></C></rdf:RDF>"})
    with pytest.raises(sweethub.InputError) as error:
        sweethub.load("o.rdf")
    assert codes(error) == ["xml-external-entity"]


def test_a_remote_context_needs_permission(server):
    server.pages["/c"] = json.dumps({"@context": {"@vocab": EX}})
    text = json.dumps({"@context": f"{server.url}/c", "@id": f"{EX}a", "age": 3})
    with pytest.raises(sweethub.InputError):
        sweethub.loads(text, "jsonld")
    assert server.asked == []
    assert true(sweethub.loads(text, "jsonld", allow_network=True)) == {"age(a,3)"}


def test_named_graphs_are_merged_with_a_warning():
    warnings = []
    assert true(turtle(":g { :a a :C }", on_warning=warnings.append)) == {"C(a)"}
    assert [warning.code for warning in warnings] == ["rdf-named-graphs"]


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("name", ["unnamed", "wrong.owl", "wrong.ttl"])
def test_the_content_tells_the_syntax(syntax, name, folder):
    folder({name: sweethub.dumps(swsl(":D(?X) :- :C(?X). :C(:a)."), syntax)})
    assert true(sweethub.load(name, on_warning=ignore)) == {"C(a)", "D(a)"}


def test_a_float_is_warned_of_under_any_prefix():
    text = "@prefix t: <http://www.w3.org/2001/XMLSchema#> .\n"
    text += '<urn:p>(<urn:a>, ?v) -> <urn:p>(<urn:b>, "1.5"^^t:float)'
    warnings = []
    sweethub.dumps(sweethub.loads(text, "swrl-text"), "swrl", on_warning=warnings.append)
    assert [(w.code, w.origin.line) for w in warnings] == [("float-as-double", 2)]


def test_a_triple_of_the_bottom_property_violates_a_constraint(folder):
    folder({"a.ttl": "<urn:a> <http://www.w3.org/2002/07/owl#bottomObjectProperty> <urn:b> ."})
    assert cli("check", "a.ttl").exit_code == 1
