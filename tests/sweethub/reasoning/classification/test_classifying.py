import json
import random

import pytest

import sweethub
from sweethub.reading.loading import Text
from tests.support import cli, ignore, shared
from tests.sweethub.reasoning.classification import oracles

EX = "http://example.org/"
HEART = """
EquivalentClasses(:Carditis ObjectIntersectionOf(:Swelling ObjectSomeValuesFrom(:at :Heart)))
SubClassOf(:Valvitis ObjectIntersectionOf(:Swelling ObjectSomeValuesFrom(:at :Valve)))
SubClassOf(:Valve ObjectSomeValuesFrom(:partOf :Heart))
SubObjectPropertyOf(ObjectPropertyChain(:at :partOf) :at)
EquivalentClasses(:Heart :Cor)
DisjointClasses(:Heart :Swelling)
SubClassOf(:Odd ObjectIntersectionOf(:Cor :Valvitis))
"""


def ontology(axioms):
    return f"Prefix(:=<{EX}>) Ontology({axioms})"


def local(name):
    return name.text.rpartition("#")[2].removeprefix(EX)


def pairs(axioms, **options):
    hierarchy = sweethub.classify(Text(ontology(axioms), "ofn"), on_warning=ignore, **options)
    return {(local(lower), local(upper)) for lower, upper in hierarchy.pairs()}


@pytest.mark.parametrize("seed", range(30))
def test_an_el_ontology_has_the_hierarchy_of_its_canonical_models(seed):
    axioms = oracles.el_ontology(random.Random(seed))
    expected = {(c, d) for c in oracles.CLASSES for d in oracles.el_superclasses(c, axioms)}
    assert pairs("\n".join(map(oracles.text, axioms))) == expected


@pytest.mark.parametrize("seed", range(6))
def test_no_subsumption_is_false_in_a_model_of_the_axioms(seed):
    model, axioms = oracles.model_and_axioms(random.Random(seed))
    found = pairs("\n".join(map(oracles.text, axioms)))
    assert found
    assert [(c, d) for c, d in found if not model.classes[c] <= model.classes[d]] == []


def some(role, filler):
    return f"ObjectSomeValuesFrom({role} {filler})"


def only(role, filler):
    return f"ObjectAllValuesFrom({role} {filler})"


def aged(facet, bound):
    values = f'DatatypeRestriction(xsd:integer xsd:{facet} "{bound}"^^xsd:integer)'
    return f"DataSomeValuesFrom(:age {values})"


# What A is, what is B, and the further axiom without which A is no B.
INFERENCES = {
    "a nominal": ("ObjectHasValue(:r :i)", some(":r", ":C"), "ClassAssertion(:C :i)"),
    "the same individual": (
        "ObjectHasValue(:r :i)",
        "ObjectHasValue(:r :j)",
        "SameIndividual(:i :j)",
    ),
    "a range of an individual": (
        "ObjectHasValue(:r :i)",
        some(":r", ":C"),
        "ObjectPropertyRange(:s :C) ObjectPropertyAssertion(:s :j :i)",
    ),
    "reflexivity": (":C", some(":r", ":C"), "ReflexiveObjectProperty(:r)"),
    "a data value": ('DataHasValue(:p "x")', 'DataHasValue(:q "x")', "SubDataPropertyOf(:p :q)"),
    "a datatype": (
        'DataHasValue(:p "1"^^xsd:int)',
        "DataSomeValuesFrom(:q xsd:decimal)",
        "SubDataPropertyOf(:p :q)",
    ),
    "a value outside the range": (
        'DataHasValue(:p "x")',
        "owl:Nothing",
        "DataPropertyRange(:p xsd:int)",
    ),
    "a facet": (":C", aged("minExclusive", 17), f"SubClassOf(:C {aged('minInclusive', 18)})"),
    "two values of a functional property": (
        'ObjectIntersectionOf(DataHasValue(:p "x") DataHasValue(:p "y"))',
        "owl:Nothing",
        "FunctionalDataProperty(:p)",
    ),
    "a universal": (some(":r", ":C"), some(":r", ":D"), f"SubClassOf(:A {only(':r', ':D')})"),
    "a transitive universal": (
        f"ObjectIntersectionOf({only(':r', ':D')} {some(':r', some(':r', some(':r', ':C')))})",
        some(":r", "ObjectIntersectionOf(:C :D)"),
        "TransitiveObjectProperty(:r)",
    ),
    "an inverse": (some(":r", only(":s", ":C")), ":C", "InverseObjectProperties(:r :s)"),
    "functionality": (
        f"ObjectIntersectionOf({some(':r', ':C')} {some(':r', ':D')})",
        some(":r", "ObjectIntersectionOf(:C :D)"),
        "FunctionalObjectProperty(:r)",
    ),
    "a union's superclass": ("ObjectUnionOf(:C :D)", ":D", "SubClassOf(:C :D)"),
    "the last case": ("ObjectUnionOf(:C :D :E)", ":D", "DisjointClasses(:A :C :E)"),
    "a closure axiom": (
        only(":r", "ObjectUnionOf(:C :D)"),
        f"ObjectComplementOf({some(':r', ':E')})",
        "DisjointClasses(:C :D :E)",
    ),
    "counting": (
        f"ObjectIntersectionOf({some(':r', ':C')} {some(':r', ':D')} {some(':r', ':E')})",
        "ObjectMinCardinality(3 :r)",
        "DisjointClasses(:C :D :E)",
    ),
}


@pytest.mark.parametrize("name", INFERENCES)
def test_a_subsumption_follows_only_with_its_reason(name):
    lower, upper, reason = INFERENCES[name]
    axioms = f"SubClassOf(:A {lower}) SubClassOf({upper} :B)"
    assert ("A", "B") not in pairs(axioms)
    assert ("A", "B") in pairs(f"{axioms} {reason}")


def test_a_class_that_may_be_empty_says_nothing_of_an_individual():
    axioms = f"""SubClassOf(:C {some(":r", "ObjectIntersectionOf(ObjectOneOf(:i) :D)")})
        SubClassOf(:A ObjectHasValue(:r :i)) SubClassOf({some(":r", ":D")} :B)"""
    assert ("A", "B") not in pairs(axioms)
    assert ("A", "B") in pairs(axioms + " ClassAssertion(:C :j)")


@pytest.mark.parametrize("backend", ["clingo", "swipl"])
def test_the_calculus_runs_on_other_backends(backend):
    assert pairs(HEART, backend=backend) == pairs(HEART)


@pytest.fixture
def heart(folder):
    folder({"a.ofn": ontology(HEART)})


def test_the_tree_has_equivalent_and_unsatisfiable_classes(heart):
    result = cli("classify", "a.ofn", "--strict")
    assert result.stdout.splitlines() == [
        "owl:Thing",
        "  Cor = Heart",
        "  Swelling",
        "    Carditis",
        "      Valvitis",
        "  Valve",
        "owl:Nothing (unsatisfiable)",
        "  Odd",
    ]


def test_counts_agree_with_the_pairs(heart):
    assert cli("classify", "a.ofn", "--count").stdout == "2\n"
    assert cli("classify", "a.ofn", "--all", "--count").stdout == "18\n"
    assert len(cli("classify", "a.ofn", "--all").stdout.splitlines()) == 18


@pytest.mark.parametrize("name", ["h.ttl", "h.nt", "h.owl", "h.ofn", "h.owx", "h.jsonld"])
def test_the_triples_classify_as_the_ontology_does(heart, name):
    assert cli("classify", "a.ofn", "--all", "-o", name).exit_code == 0
    assert cli("classify", name).stdout == cli("classify", "a.ofn").stdout


def test_json_and_pictures(heart):
    document = json.loads(cli("classify", "a.ofn", "--format", "json").stdout)
    assert document["classes"][EX + "Valvitis"]["superclasses"] == [EX + "Carditis"]
    assert document["classes"][EX + "Cor"]["equivalents"] == [EX + "Heart"]
    assert (document["unsatisfiable"], document["complete"]) == ([EX + "Odd"], True)
    assert cli("classify", "a.ofn", "--format", "dot").stdout.count(" -> ") == 6
    assert "Cor #61; Heart" in cli("classify", "a.ofn", "--format", "mermaid").stdout


def test_imports_are_followed_across_syntaxes(folder):
    base = f"<{EX}B> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{EX}C> .\n"
    folder({"a.ofn": ontology(f"<{EX}a> Import(<b.nt>) SubClassOf(:A :B)"), "b.nt": base})
    assert "A SubClassOf C" in cli("classify", "a.ofn", "--all").stdout


def test_what_is_used_in_part_is_said_once(folder):
    folder(
        {"a.ofn": ontology(f"SubClassOf(:A {only(':r', ':B')}) SubClassOf(:B {only(':r', ':A')})")}
    )
    result = cli("classify", "a.ofn")
    assert result.stderr.count("warning") == 1
    assert "universal restrictions (2)" in result.stderr
    assert cli("classify", "a.ofn", "--strict").exit_code == 3


def test_an_inconsistent_ontology_is_reported(folder):
    axioms = "DisjointClasses(:A :B) ClassAssertion(:A :i) ClassAssertion(:B :i) SubClassOf(:C :A)"
    folder({"a.ofn": ontology(axioms)})
    assert "inconsistent" in cli("classify", "a.ofn").stderr
    why = cli("explain", "a.ofn", "-q", "Thing SubClassOf Nothing").stdout
    assert (why.count("ClassAssertion"), why.count(":C")) == (2, 0)


def test_turtle_may_be_named_n3(folder):
    folder({"a.n3": f"<{EX}A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{EX}B> .\n"})
    assert cli("classify", "a.n3", "--count").stdout == "1\n"


def test_rules_are_no_ontology(folder):
    folder({"a.swsl": "p(a)."})
    assert "not-an-ontology" in cli("classify", "a.swsl").stderr


def test_an_explanation_cites_just_the_axioms_needed(heart):
    result = cli("explain", "a.ofn", "-q", "Valvitis SubClassOf :Carditis", "--format", "json")
    root, *reasons = json.loads(result.stdout)["steps"]
    assert root["truth"] == "true"
    assert [(s["line"], s["text"]) for s in reasons] == list(enumerate(HEART.splitlines(), 1))[1:5]
    assert "is false" in cli("explain", "a.ofn", "-q", "Carditis SubClassOf Valvitis").stdout
    assert "did you mean Valve?" in cli("explain", "a.ofn", "-q", "Valv SubClassOf Cor").stderr


def test_pizza():
    hierarchy = sweethub.classify(
        shared("suites", "ontologies", "pizza", "pizza.owl"), on_warning=ignore
    )
    assert list(map(local, hierarchy.unsatisfiable)) == ["CheeseyVegetableTopping", "IceCream"]
    parents = {
        local(upper) for lower, upper in hierarchy.pairs(True) if local(lower) == "Margherita"
    }
    vegetarian = {"VegetarianPizzaEquivalent1", "VegetarianPizzaEquivalent2"}
    assert parents == {"CheeseyPizza", "NamedPizza", *vegetarian}
