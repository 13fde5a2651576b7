"""Aggregates and the rule sets of RDFS and OWL RL, as EYE runs them."""

import re

import pytest

import sweethub
from sweethub.authoring.verification.comparing import compare
from sweethub.jobs.job import job
from tests.support import as_kb, conclusions, engine_of, ignore

STAFF = """prefix e = "http://e/".
e#Team(e#a). e#Team(e#b). e#Team(e#none). e#in(e#al,e#a). e#in(e#bo,e#a). e#in(e#cy,e#b).
e#pay(e#al,10). e#pay(e#bo,10). e#pay(e#cy,7). e#pay(e#cy,8). e#Away(e#bo). e#size(e#a,2). """
AGGREGATES = {
    "count": "?N = count{?P | e#in(?P,?T)}",
    "equal values count once": "?N = sum{?A | e#in(?P,?T) and e#pay(?P,?A)}",
    "tuples count apart": "?N = sum{?A,?P | e#in(?P,?T) and e#pay(?P,?A)}",
    "least": "?N = min{?A | e#in(?P,?T) and e#pay(?P,?A)}",
    "most": "?N = max{?A,?P | e#in(?P,?T) and e#pay(?P,?A) and ?A < 10}",
    "with naf": "?N = count{?P | e#in(?P,?T) and naf e#Away(?P)}",
    "a given result": "e#size(?T,?N) and ?N = count{?P | e#in(?P,?T)}",
    "an outer bound": "e#size(?T,?S) and ?N = count{?A | e#pay(?_,?A) and ?A > ?S * 4}",
    "of derived facts": "?N = count{?P | e#Here(?P,?T)}. e#Here(?P,?T) :- e#in(?P,?T) and naf "
    "e#Away(?P)",
}
PREFIXES = """@prefix : <http://e/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . """
SCHEMA = """:Tug rdfs:subClassOf :Boat . :tows rdfs:domain :Tug ; rdfs:range :Boat ;
    rdfs:subPropertyOf :meets . :crew rdfs:range xsd:nonNegativeInteger .
    :t :tows :u ; :crew 3 ; rdf:_1 :u . """
ONTOLOGY = """:meets a owl:SymmetricProperty . :in a owl:TransitiveProperty . :t :in :dock .
    :dock :in :port . :master a owl:FunctionalProperty . :t :master :al, :albert . :al a :Pilot .
    :Crewed owl:onProperty :crew ; owl:someValuesFrom xsd:integer .
    :Busy owl:intersectionOf (:Tug :Crewed) . :near owl:propertyChainAxiom (:tows :meets) ."""


def verified(kb):
    engine_of("n3")
    return sweethub.verify(kb, to="n3", timeout=120, on_warning=ignore)


def graph(text, entailment):
    return sweethub.loads(PREFIXES + text, "turtle", entailment=entailment, on_warning=ignore)


@pytest.mark.parametrize("name", AGGREGATES)
def test_an_aggregate_runs_and_reads_back(name):
    kb = as_kb(f"{STAFF} e#total(?T,?N) :- e#Team(?T) and {AGGREGATES[name]}.")
    assert verified(kb).agree
    text = sweethub.dumps(kb, "n3", on_warning=ignore)
    assert conclusions(text, "n3") == conclusions(kb)


def test_the_least_of_text_and_numbers_is_refused():
    with pytest.raises(sweethub.UnsupportedError, match="the min of text"):
        sweethub.dumps(as_kb('name("b"). name(1). first(?M) :- ?M = min{?N | name(?N)}.'), "n3")


def test_the_rules_of_rdfs_run():
    assert verified(graph(SCHEMA, "rdfs")).agree


def test_the_rules_of_owl_rl_run():
    assert verified(graph(SCHEMA + ONTOLOGY, "owl-rl")).agree


@pytest.mark.parametrize(
    ("entailment", "later"), [("rdfs", SCHEMA), ("owl-rl", SCHEMA + ONTOLOGY)], ids=["rdfs", "rl"]
)
def test_a_rule_set_applies_to_later_data(entailment, later):
    first = ":a :b :c . "
    text = sweethub.dumps(graph(first, entailment), "n3", on_warning=ignore)
    with job({"on_warning": ignore, "timeout": 120}) as context:
        trial, whole = sweethub.Trial(text, PREFIXES + later), graph(first + later, entailment)
        differences = compare(whole, trial, engine_of("n3"), (), context).differences
    # EYE holds a list as one term, where RDF has blank nodes.
    assert [found for found in differences if not re.search(r"\[|skolem", found)] == []


@pytest.mark.parametrize(("crew", "models"), [("4", 1), ("-4", 0), ('"four"', 0)])
def test_owl_rl_holds_later_data_to_its_datatypes(crew, models):
    text = sweethub.dumps(graph(SCHEMA, "owl-rl"), "n3", on_warning=ignore)
    trial = sweethub.Trial(text, f"{PREFIXES} :v :crew {crew} .")
    assert len(engine_of("n3").run(trial, sweethub.Context()).models) == models
