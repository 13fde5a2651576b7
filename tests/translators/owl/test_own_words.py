"""OWL, SWRL and RDF get their own words and their own datatypes."""

import re

import pytest
import rdflib
from rdflib.compare import isomorphic

import sweethub
from sweethub.jobs.job import job
from tests.support import answers, as_kb, cli, conclusions, engine_of, ignore
from tests.translators.common.triple_rules.plain_data import (
    kb_of,
    translated,
    warning_codes,
    with_prefixes,
)


def owlrl_errors(text, data):
    with job({}) as context:
        trial = sweethub.Trial(text, with_prefixes(data, "turtle"))
        return engine_of("turtle").run(trial, context).errors


@pytest.mark.parametrize(
    ("rules", "axiom", "allowed", "denied"),
    [
        (
            "{r} neg e#Fly(?X) :- e#Penguin(?X).",
            "DisjointClasses",
            "e:t a e:Penguin .",
            "e:t a e:Fly .",
        ),
        ("neg e#t:e#Fly. e#u:e#Fly.", "ObjectComplementOf", "e:v a e:Fly .", "e:t a e:Fly ."),
        ("neg e#p(e#a,e#b).", "NegativeObjectPropertyAssertion", "e:b e:p e:a .", "e:a e:p e:b ."),
        ("neg e#a[e#kg->3].", "NegativeDataPropertyAssertion", "e:a e:kg 4 .", "e:a e:kg 3 ."),
        (
            "neg e#p(?X,?Y) :- e#q(?X,?Y).",
            "DisjointObjectProperties",
            "e:a e:q e:b .",
            "e:a e:p e:b .",
        ),
        ("neg e#a :=: e#b.", "DifferentIndividuals", "e:a e:p e:b .", "e:a owl:sameAs e:b ."),
    ],
)
def test_neg_is_what_owl_forbids(rules, axiom, allowed, denied):
    files = [(rules, "swsl")]
    text, warnings = translated(files, "turtle")
    assert axiom in translated(files, "ofn")[0]
    assert "urn:sweethub" not in text
    assert "owl-negation" in {warning.code for warning in warnings}
    assert not owlrl_errors(text, allowed)
    assert owlrl_errors(text, f"{allowed} {denied}")


def test_a_neg_that_a_rule_asks_for_is_disjoint_from_its_opposite():
    rules = "neg e#Fly(?X) :- e#Penguin(?X). e#Walk(?X) :- neg e#Fly(?X). e#Penguin(e#t)."
    text, warnings = translated([(rules, "swsl")], "turtle")
    assert [warning.code for warning in warnings] == ["private-name"]
    assert conclusions(text, "turtle") == conclusions(kb_of([(rules, "swsl")]))
    assert owlrl_errors(text, "e:t a e:Fly .")


def test_such_a_neg_leaves_equality_in_owls_words():
    rules = "neg e#t:e#Fly. e#t :=: e#u. e#Walk(?X) :- neg e#Fly(?X)."
    text, _ = translated([(rules, "swsl")], "ofn")
    assert "SameIndividual(e:t e:u)" in text
    assert len(answers(text, "e#Walk(?X)", "ofn")[0]) == 2


def test_the_neg_of_a_symbol_is_disjoint_from_it_and_reads_back():
    rules = "neg fly(?X) :- penguin(?X). penguin(t)."
    text, warnings = translated([(rules, "swsl")], "turtle")
    assert not warnings
    assert conclusions(text, "turtle") == conclusions(rules)
    assert owlrl_errors(text, "<urn:sweethub:symbol:t> a <urn:sweethub:symbol:fly> .")


def test_an_rdflib_graph_gets_the_complement_too():
    graph = sweethub.export(kb_of([("neg e#Fly(e#t).", "swsl")]), "rdflib", on_warning=ignore)
    assert (None, rdflib.OWL.complementOf, rdflib.URIRef("http://e.org/Fly")) in graph


def test_rdf_has_owls_triples_for_a_negative_fact():
    text, _ = translated([("neg e#Fly(e#t). neg e#p(e#a,e#b).", "swsl")], "rdf")
    assert "urn:sweethub" not in text
    assert not owlrl_errors(text, "e:u a e:Fly .")
    assert owlrl_errors(text, "e:t a e:Fly .")
    assert owlrl_errors(text, "e:a e:p e:b .")


def test_a_list_is_a_plain_collection(tmp_path):
    data = with_prefixes("e:box e:sizes (1 (2) ()) .", "turtle")
    (tmp_path / "a.n3").write_text(
        data + "{ e:box e:sizes (1 ?x ?y) } => { e:box e:sizes (1 ?x ?y) } ."
    )
    written = cli("run", tmp_path / "a.n3", "--format", "ntriples").stdout
    assert isomorphic(
        rdflib.Graph().parse(data=written, format="nt"), rdflib.Graph().parse(data=data)
    )


@pytest.mark.parametrize(
    "literal",
    [
        '"2020-01-01T12:00:00Z"^^xsd:dateTimeStamp',
        '"7"^^xsd:int',
        '"7"^^xsd:nonNegativeInteger',
        '"7"^^xsd:decimal',
        '"1.5e0"^^xsd:float',
        '"a b"^^xsd:token',
        '"P1D"^^xsd:duration',
    ],
)
@pytest.mark.parametrize("format", ["turtle", "ofn"])
def test_a_fact_keeps_its_datatype(literal, format):
    text, warnings = translated([(f"e:a e:p {literal} . e:b e:p 7 .", "turtle")], format)
    assert len(re.findall(rf"{re.escape(literal)}\b", text)) == 1
    assert not warnings


def test_a_rule_loses_a_derived_datatype_with_a_warning():
    rule = 'e:A(?x) -> e:at(?x, "2020-01-01T12:00:00Z"^^xsd:dateTimeStamp)'
    assert warning_codes([(rule, "swrl-text")], "turtle") == ["datatype-widened"]


@pytest.mark.parametrize(
    ("builtin", "of_double", "of_decimal"),
    [
        ("floor", "6.0e0", "6"),
        ("ceiling", "7.0e0", "7"),
        ("round", "7.0e0", "7"),
        ("roundHalfToEven", "6.0e0", "6"),
    ],
)
def test_rounding_keeps_the_type_of_its_operand(builtin, of_double, of_decimal):
    rule = f"e:kg(?x,?v) ^ swrlb:{builtin}(?w,?v) -> e:whole(?x,?w)"
    files = [(rule, "swrl-text"), ("e:a e:kg 6.5e0 . e:b e:kg 6.5 .", "turtle")]
    text, warnings = translated(files, "swrl-text")
    assert not warnings
    assert "multiply" not in text
    for kb in (kb_of(files), as_kb(text, "swrl-text")):
        assert answers(kb, "e#whole(e#a,?W)")[0] == {of_double}
        assert answers(kb, "e#whole(e#b,?W)")[0] == {of_decimal}


def test_our_rounding_of_a_double_is_not_swrls():
    rules = "e#kg(e#a,6.5e0). e#whole(?X,?W) :- e#kg(?X,?V) and ?W is floor(?V)."
    assert warning_codes([(rules, "swsl")], "swrl") == ["swrl-arithmetic"]


@pytest.mark.parametrize(
    ("value", "quotient", "violations"),
    [("10.0", "3.333333333333333333", 0), ("1.5", "0.5", 0), ("1.5e0", "0.5e0", 1)],
)
def test_a_quotient_of_decimals_is_a_decimal(value, quotient, violations, tmp_path):
    rule = "e:kg(?x,?v) ^ swrlb:divide(?w,?v,3) -> e:third(?x,?w)"
    data = f"e:third rdfs:range xsd:decimal . e:a e:kg {value} ."
    kb = kb_of([(rule, "swrl-text"), (data, "turtle")])
    assert answers(kb, "e#third(e#a,?W)")[0] == {quotient}
    (tmp_path / "a.swsl").write_text(sweethub.dumps(kb, "swsl", on_warning=ignore))
    assert f"{violations} violation" in cli("check", tmp_path / "a.swsl").output


def swrl_atom(kind, link, first, second):
    arguments = f"swrl:argument1 {first} ; swrl:argument2 {second}"
    return f"[ a swrl:{kind}PropertyAtom ; swrl:propertyPredicate {link} ; {arguments} ]"


@pytest.mark.parametrize(
    ("kind", "name", "rest", "found", "codes"),
    [
        ("Datavalued", "e:v", "", {"7"}, []),
        ("Individual", "e:y", "", set(), ["swrl-undeclared"]),
        ("Individual", "e:y", "e:y a owl:NamedIndividual .", set(), []),
        ("Individual", "e:pizza", "", set(), []),
    ],
)
def test_an_argument_that_nobody_declared(kind, name, rest, found, codes):
    body, head = (swrl_atom(kind, link, "e:x", name) for link in ("e:p", "e:q"))
    text = f"e:x a swrl:Variable . e:box e:p 7 . {rest}"
    text += f" [] a swrl:Imp ; swrl:body ({body}) ; swrl:head ({head}) ."
    warnings = []
    kb = kb_of([(text, "turtle")], warnings.append)
    assert answers(kb, "e#q(e#box,?V)")[0] == found
    assert [warning.code for warning in warnings] == codes
