import pytest

import sweethub
from tests.support import answers, cli

PREFIXES = """@prefix : <http://e.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
SCHEMA = """:p rdfs:subPropertyOf :q . :q rdfs:domain :A ; rdfs:range :B .
    :A rdfs:subClassOf :C . :C rdfs:subClassOf :D . :x :p :y , 1 ; rdf:_2 :z ."""
ONTOLOGY = """:Father owl:equivalentClass [ owl:intersectionOf
        (:Man [ owl:onProperty :child ; owl:someValuesFrom :Person ]) ] .
    :Father rdfs:subClassOf [ owl:onProperty :child ; owl:allValuesFrom :Loved ] ,
        [ owl:onProperty :role ; owl:hasValue :parent ] .
    :Human owl:unionOf (:Man :Woman) ; rdfs:subClassOf :Person ; owl:hasKey (:id :land) .
    :grandchild owl:propertyChainAxiom (:child :child) .
    :child owl:inverseOf :parent ; rdfs:subPropertyOf :below . :below a owl:TransitiveProperty .
    :spouse a owl:SymmetricProperty , owl:FunctionalProperty .
    :al a :Man ; :child :bo ; :spouse :di , :diana . :bo a :Woman ; :id 1 ; :land :no .
    :bodil a :Woman ; :id 1 ; :land :no ; :child :cy . :ed a :Man ; :id 1 ; :land :se ."""


def entails(folder, premises, conclusion, *options):
    folder({"p.ttl": PREFIXES + premises, "c.ttl": PREFIXES + conclusion})
    status = cli("entails", "p.ttl", "c.ttl", *options).exit_code
    assert status in (0, 1)
    return status == 0


def test_rdfs(folder, backend):
    follows = """:x :q :y ; a :D , rdfs:Resource ; rdfs:member :z . :y a :B .
        :A rdfs:subClassOf :D , :A ; a rdfs:Class . :p a rdf:Property ."""
    assert entails(folder, SCHEMA, follows, "--entailment", "rdfs", "--backend", backend)


def test_owl_rl(folder, backend):
    follows = """:al a :Father ; :role :parent ; :grandchild :cy ; :below :cy . :bodil a :Loved .
        :cy :parent :bo . :di owl:sameAs :diana ; :spouse :al . :Father rdfs:subClassOf :Person ."""
    assert entails(folder, ONTOLOGY, follows, "--entailment", "owl-rl", "--backend", backend)


def test_what_does_not_follow(folder):
    assert not entails(folder, SCHEMA, ":y a :A .", "--entailment", "rdfs")
    assert not entails(folder, ONTOLOGY, ":ed owl:sameAs :bo .", "--entailment", "owl-rl")


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl"])
def test_no_literal_becomes_a_subject(entailment):
    kb = sweethub.loads(PREFIXES + SCHEMA, "turtle", entailment=entailment)
    assert answers(kb, '?X:_"http://e.org/B"')[0] == {'_"http://e.org/y"'}


@pytest.mark.parametrize(
    ("triples", "status"),
    [
        ("[] a owl:AllDifferent ; owl:members (:a :b :c) . :a owl:sameAs :c .", 1),
        ("[] a owl:AllDifferent ; owl:members (:a :b :c) . :a owl:sameAs :d .", 0),
        (":p rdfs:range xsd:byte . :a :p 300 .", 1),
        (':p rdfs:range xsd:byte . :a :p 3 , "x"^^:unknown .', 0),
        (":p a owl:FunctionalProperty . :a :p 1 , 2 .", 1),
        (":a a [ owl:onProperty :p ; owl:maxCardinality 0 ] ; :p :b .", 1),
    ],
)
def test_inconsistency(folder, triples, status):
    folder({"o.ttl": PREFIXES + triples})
    result = cli("check", "o.ttl", "--entailment", "owl-rl")
    assert result.exit_code == status
    assert "urn:sweethub:builtin" not in result.output


def test_owl_rl_applies_the_horn_part_of_what_editors_write(folder):
    premises = """:Adult owl:equivalentClass [ owl:onProperty :age ; owl:someValuesFrom
            [ owl:onDatatype xsd:integer ;
              owl:withRestrictions ([ xsd:minInclusive 18 ] [ xsd:maxExclusive 65 ]) ] ] .
        :Vain owl:equivalentClass [ owl:onProperty :likes ; owl:hasSelf true ] .
        :Person owl:disjointUnionOf (:Man :Woman) .
        :al a :Man ; :age 18 ; :likes :al . :bo :age 65 , 17 ."""
    options = ("--entailment", "owl-rl")
    follows = ":al a :Adult , :Vain , :Person . :Man owl:disjointWith :Woman ."
    assert entails(folder, premises, follows, *options)
    assert not entails(folder, premises, ":bo a :Adult .", *options)
