"""Axioms as rules, judged by their conclusions."""

import random

import owlrl
import pytest
import rdflib

import sweethub
from sweethub.model import Axiom, Constraint, Query
from tests.support import cli, ignore, round_trip, shared
from tests.translators.owl.ontologies import EX, OWL_SYNTAXES, TURTLE, functional, true, turtle


def assertions(facts):
    """``C a, p a b, d a 1`` as axioms."""
    for name, *args in (fact.split() for fact in facts.split(",") if fact):
        if len(args) == 1:
            yield f"ClassAssertion(:{name} :{args[0]})"
        elif args[1].isalpha():
            yield f"ObjectPropertyAssertion(:{name} :{args[0]} :{args[1]})"
        else:
            value = args[1] if '"' in args[1] else f'"{args[1]}"^^xsd:integer'
            yield f"DataPropertyAssertion(:{name} :{args[0]} {value})"


def ontology(axiom, facts):
    return functional("\n".join([axiom, *assertions(facts)]))


def violated(kb):
    bodies = [constraint.body for constraint in kb.of_kind(Constraint)]
    return any(sweethub.query(kb, Query(body), on_warning=ignore).true for body in bodies)


ADULT = 'DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:integer)'
CODE = 'DatatypeRestriction(xsd:string xsd:pattern "a|b+" xsd:maxLength "2"^^xsd:integer)'
MANY = " ".join(f":n{number}" for number in range(70))

# An axiom, some facts, and all that follows from them.
HORN = [
    ("SubClassOf(:A :B)", "A a", "B(a)"),
    ("EquivalentClasses(:A :B :C)", "B a", "A(a) C(a)"),
    ("SubClassOf(ObjectIntersectionOf(:A :B) :C)", "A a, B a, A b", "C(a)"),
    ("SubClassOf(ObjectUnionOf(:A :B) ObjectIntersectionOf(:C :D))", "B a", "C(a) D(a)"),
    ("SubClassOf(ObjectOneOf(:a :b) :C)", "", "C(a) C(b)"),
    ("SubClassOf(ObjectSomeValuesFrom(:p ObjectHasValue(:q :c)) :C)", "p a b, q b c", "C(a)"),
    ("SubClassOf(ObjectSomeValuesFrom(ObjectInverseOf(:p) :A) :C)", "p a b, A a", "C(b)"),
    ("SubClassOf(ObjectMinCardinality(1 :p) :C)", "p a b", "C(a)"),
    ("SubClassOf(:A ObjectAllValuesFrom(:p ObjectHasValue(:q :c)))", "A a, p a b", "q(b,c)"),
    ("SubClassOf(:A ObjectUnionOf(ObjectComplementOf(:B) :C))", "A a, B a, A b", "C(a)"),
    ("EquivalentClasses(:A ObjectHasSelf(:p))", "A a, p b b, p c a", "A(b) p(a,a)"),
    ('EquivalentClasses(:A DataHasValue(:d "1"^^xsd:int))', "A a, d b 1", "A(b) d(a,1)"),
    (f"SubClassOf(DataSomeValuesFrom(:d {ADULT}) :C)", 'd a 18, d b 17, d c "x"', "C(a)"),
    (f"SubClassOf(DataSomeValuesFrom(:d {CODE}) :C)", 'd a "bb", d b "ab", d c "bbb"', "C(a)"),
    (
        f"DatatypeDefinition(:age {ADULT}) SubClassOf(DataSomeValuesFrom(:d :age) :C)",
        "d a 18, d b 17",
        "C(a)",
    ),
    ("SubClassOf(DataMinCardinality(2 :d xsd:integer) :C)", "d a 1, d a 2, d b 1", "C(a)"),
    ("SubObjectPropertyOf(:p :q)", "p a b", "q(a,b)"),
    ("SubDataPropertyOf(:d :e)", "d a 1", "e(a,1)"),
    ("EquivalentObjectProperties(:p :q)", "p a b, q b c", "q(a,b) p(b,c)"),
    ("InverseObjectProperties(:p :q)", "p a b, q c d", "q(b,a) p(d,c)"),
    ("SymmetricObjectProperty(:p)", "p a b", "p(b,a)"),
    ("TransitiveObjectProperty(:p)", "p a b, p b c", "p(a,c)"),
    (
        "SubObjectPropertyOf(ObjectPropertyChain(:p ObjectInverseOf(:q)) :r)",
        "p a b, q c b",
        "r(a,c)",
    ),
    ("ObjectPropertyDomain(:p :A) ObjectPropertyRange(:p :B)", "p a b", "A(a) B(b)"),
    ("DataPropertyDomain(:d :A)", "d a 1", "A(a)"),
    ("ClassAssertion(ObjectAllValuesFrom(:p :B) :a)", "p a b, p c d", "B(b)"),
]
# An axiom, facts from which it makes a and b the same, and facts from which it does not.
EQUATING = [
    ("SameIndividual(:a :c) SameIndividual(:c :b)", "", None),
    ("FunctionalObjectProperty(:p)", "p c a, p c b", "p a c, p b c"),
    ("InverseFunctionalObjectProperty(:p)", "p a c, p b c", "p c a, p c b"),
    (
        "SubClassOf(:A ObjectMaxCardinality(1 :p :B))",
        "A c, p c a, p c b, B a, B b",
        "A c, p c a, p c b",
    ),
    ("SubClassOf(:A ObjectOneOf(:b))", "A a", "A b"),
    ("HasKey(:A (:p) (:d))", "A a, A b, p a c, p b c, d a 1, d b 1", "A a, A b, d a 1, d b 1"),
]
# An axiom, facts that violate it, and facts that do not.
CONSTRAINING = [
    ("DisjointClasses(:A :B :C)", "A a, C a", "A a, C b"),
    (f"DisjointClasses({MANY})", "n3 a, n69 a", "n3 a, n69 b"),
    (
        "SubClassOf(:A ObjectComplementOf(ObjectSomeValuesFrom(:p :B)))",
        "A a, p a b, B b",
        "A a, p a b",
    ),
    ("SubClassOf(:A owl:Nothing)", "A a", "B a"),
    ("SubClassOf(:A ObjectMaxCardinality(0 :p))", "A a, p a b", "A a, p b a"),
    ("DisjointObjectProperties(:p :q)", "p a b, q a b", "p a b, q b a"),
    ("IrreflexiveObjectProperty(:p)", "p a a", "p a b"),
    ("AsymmetricObjectProperty(:p)", "p a b, p b a", "p a b"),
    ("NegativeObjectPropertyAssertion(:p :a :b)", "p a b", "p b a"),
    ('NegativeDataPropertyAssertion(:d :a "1"^^xsd:integer)', "d a 1", "d a 2"),
    ("FunctionalDataProperty(:d)", "d a 1, d a 2", "d a 1, d b 2"),
    ("DataPropertyRange(:d xsd:integer)", 'd a "x"', "d a 1"),
    (f"DataPropertyRange(:d {ADULT})", "d a 17", "d a 18"),
    (f"DataPropertyRange(:d {CODE})", 'd a "c"', 'd a "bb"'),
    ('DataPropertyRange(:d DataOneOf("x" "y"))', 'd a "z"', 'd a "y"'),
    ("DifferentIndividuals(:a :b :c) FunctionalObjectProperty(:p)", "p x a, p x c", "p x a"),
]


@pytest.mark.parametrize(("axiom", "facts", "expected"), HORN)
def test_horn_axioms(axiom, facts, expected):
    kb, given = ontology(axiom, facts), true(ontology("", facts))
    assert not list(kb.of_kind(Axiom))
    for form in (kb, *(round_trip(kb, via) for via in ("turtle", "owlxml"))):
        assert true(form) - given == set(expected.split())


@pytest.mark.parametrize(("axiom", "equating", "other"), EQUATING)
def test_equating_axioms(axiom, equating, other):
    kb = ontology(axiom, f"Marked a,{equating}")
    assert "Marked(b)" in true(kb)
    assert "Marked(b)" in true(round_trip(kb, "owl"))
    if other:
        assert "Marked(b)" not in true(round_trip(ontology(axiom, f"Marked a,{other}"), "owl"))


@pytest.mark.parametrize(("axiom", "bad", "good"), CONSTRAINING)
def test_constraining_axioms(axiom, bad, good):
    for facts, expected in ((bad, True), (good, False)):
        kb = ontology(axiom, facts)
        assert violated(kb) is expected
        assert violated(round_trip(kb, "turtle")) is expected


@pytest.mark.parametrize("axiom", [case[0] for case in (*HORN, *EQUATING, *CONSTRAINING)])
def test_axioms_become_axioms_again(axiom):
    needs_a_rule = "DataMinCardinality" in axiom
    assert (
        "DLSafeRule" in sweethub.dumps(functional(axiom), "ofn", on_warning=ignore)
    ) is needs_a_rule


def test_many_different_individuals():
    kb = functional(f"DifferentIndividuals({MANY})")
    assert {"differentFrom(n3,n69)", "differentFrom(n69,n3)"} <= true(kb)
    assert not violated(kb)


@pytest.mark.parametrize(
    ("axiom", "facts", "expected"),
    [
        ("SubClassOf(:A ObjectIntersectionOf(:B ObjectUnionOf(:C :D)))", "A a", "B(a)"),
        ("SubClassOf(ObjectUnionOf(:A ObjectAllValuesFrom(:p :B)) :C)", "A a, p b c, B c", "C(a)"),
        ("SubClassOf(ObjectComplementOf(:A) :B)", "C a", ""),
        ("DisjointUnion(:A :B :C)", "B a, A b", "A(a)"),
        ("ReflexiveObjectProperty(:p)", "A a", "Thing(a) p(a,a)"),
    ],
)
def test_the_horn_part_is_kept_and_the_rest_reported(axiom, facts, expected):
    kb = ontology(axiom, facts)
    assert true(kb) - true(ontology("", facts)) == set(expected.split())
    with pytest.raises(sweethub.UnsupportedError):
        sweethub.dumps(kb, "swsl")
    for syntax in OWL_SYNTAXES:
        assert list(round_trip(kb, syntax).of_kind(Axiom)) == list(kb.of_kind(Axiom))


def test_an_axiom_that_is_written_back_keeps_the_meaning_of_its_datatypes():
    definition = "EquivalentClasses(:Adult DataSomeValuesFrom(:d :age))"
    kb = ontology(f"DatatypeDefinition(:age {ADULT}) {definition}", "d a 18")
    assert round_trip(kb, "owl") == kb
    assert "minInclusive" in next(kb.of_kind(Axiom)).text


def test_many_unions_do_not_multiply_out():
    unions = " ".join(f"ObjectUnionOf(:A{n} :B{n})" for n in range(20))
    facts = ",".join(f"{'AB'[n % 2]}{n} a" for n in range(20))
    kb = ontology(f"SubClassOf(ObjectIntersectionOf({unions}) :C)", f"{facts},A0 b")
    assert len(kb.rules) == 1
    for form in (kb, round_trip(kb, "owl")):
        assert {"C(a)", "C(b)"} & true(form) == {"C(a)"}


@pytest.mark.parametrize(
    "step",
    [
        "_:n{0} owl:unionOf ( _:n{1} _:n{1} ) .",
        "_:n{0} owl:onProperty :p ; owl:someValuesFrom :t{0} . :t{0} a rdfs:Datatype ;"
        " owl:equivalentClass [ a rdfs:Datatype ; owl:unionOf ( :t{1} :t{1} ) ] .",
    ],
)
def test_an_expression_that_doubles_at_each_step_meets_a_limit(step):
    steps = " ".join(step.format(n, n + 1) for n in range(60))
    with pytest.raises(sweethub.LimitError):
        turtle(f"_:n0 rdfs:subClassOf :C . {steps}", limits={"entity_expansion": 2})


def test_a_rule_cites_its_axiom():
    kb = turtle("\n:A rdfs:subClassOf [\n owl:onProperty :p ;\n owl:allValuesFrom :B ] .")
    [rule] = kb.rules
    assert rule.origin.cited == "SubClassOf(:A ObjectAllValuesFrom(:p :B))"
    assert rule.origin.line == TURTLE.count("\n") + 3
    assert not kb.facts


def test_owl_1_definitions_and_annotated_axioms():
    kb = turtle("""
        :C owl:intersectionOf ( :A :B ) . :a a :A, :B .
        [] a owl:Axiom ; owl:annotatedSource :C ; owl:annotatedProperty rdfs:subClassOf ;
           owl:annotatedTarget [ owl:unionOf ( :A :B ) ] ; rdfs:comment "why" .
    """)
    assert true(kb) == {"A(a)", "B(a)", "C(a)"}


@pytest.mark.parametrize(
    "triples",
    [
        ":A rdfs:subClassOf [ owl:onProperty :p ] .",
        ":A rdfs:subClassOf _:x . _:x owl:complementOf _:x .",
        ":A rdfs:subClassOf [ owl:unionOf :B ] .",
        ':A rdfs:subClassOf "B" .',
    ],
)
def test_a_malformed_axiom_stays_as_facts(triples):
    warnings = []
    kb = turtle(triples, on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["owl-malformed"]
    assert kb == turtle(triples, entailment="none")


def test_schema_and_data_may_lie_apart_and_undeclared(folder):
    schema = ":age a owl:FunctionalProperty . :mother a owl:FunctionalProperty ."
    data = ":a :age 1, 2 ; :mother :b, :c . :b a :Tall . :z :age 1 ."
    folder({"schema.ttl": TURTLE + schema, "data.ttl": TURTLE + data})
    kb = sweethub.load("schema.ttl", "data.ttl")
    assert "Tall(c)" in true(kb)
    assert "age(z,2)" not in true(kb)
    assert violated(kb)


def test_without_entailment_every_syntax_gives_the_triples():
    kb = functional("SubClassOf(:A :B) ClassAssertion(:A :a)", entailment="none")
    assert true(kb, entailment="none") == {"subClassOf(A,B)", "A(a)"}
    assert true(sweethub.loads(sweethub.dumps(kb, "ofn"), "ofn")) == {"A(a)", "B(a)"}


@pytest.mark.parametrize("way", ["given", "map", "catalog", "missing"])
def test_imports(way, folder):
    catalog = f'<catalog><uri name="{EX}base" uri="lib/base.ttl"/></catalog>'
    folder(
        {
            "main.ofn": f"Ontology(<{EX}main> Import(<{EX}base>) ClassAssertion(<{EX}A> <{EX}a>))",
            "lib/base.ttl": TURTLE + ":base a owl:Ontology . :A rdfs:subClassOf :B .",
            "catalog-v001.xml" if way == "catalog" else "unused.xml": catalog,
        }
    )
    extra = {"given": ["lib/base.ttl"], "map": ["--map", f"{EX}=lib"]}.get(way, [])
    result = cli("run", "main.ofn", *extra, "--format", "json")
    assert (f"{EX}B" in result.stdout) is (way != "missing")
    assert ("import-skipped" in result.stderr) is (way == "missing")


def test_an_import_that_is_called_an_ontology_is_still_read(folder):
    main = ":main a owl:Ontology ; owl:imports <base.ttl> . <base.ttl> a owl:Ontology . :a a :A ."
    folder({"main.ttl": TURTLE + main, "base.ttl": TURTLE + ":A rdfs:subClassOf :B ."})
    assert "B(a)" in true(sweethub.load("main.ttl"))


def test_all_syntax_errors_are_reported():
    with pytest.raises(sweethub.InputError) as error:
        functional('SubClassOf(:A)\nSubClassOf(:A x:B)\nFoo(:A)\nClassAssertion(:A "a")')
    assert [d.origin.line for d in error.value.diagnostics] == [3, 4, 5, 6]


def random_ontology(chance):
    def some(template, count=3):
        return template.format(chance.randrange(count))

    def expression(side, depth):
        name, link = some(":C{}", 5), some(":p{}")
        if not depth or chance.random() < 0.3:
            return name
        inner = expression(side, depth - 1)
        left = [f"ObjectUnionOf({name} {inner})", f"ObjectSomeValuesFrom({link} {inner})"]
        both = [f"ObjectIntersectionOf({name} {inner})", f"ObjectHasValue({link} {some(':i{}')})"]
        right = [f"ObjectAllValuesFrom({link} {inner})"]
        return chance.choice(both + (left if side == "left" else right))

    def about_properties():
        p, q, r = (some(":p{}") for _ in range(3))
        return chance.choice(
            [
                f"SubObjectPropertyOf(ObjectPropertyChain({p} {q}) {r})",
                f"InverseObjectProperties({p} {q})",
                f"TransitiveObjectProperty({p})",
                f"ObjectPropertyRange({p} {expression('right', 1)})",
            ]
        )

    axioms = [f"SubClassOf({expression('left', 2)} {expression('right', 2)})" for _ in range(4)]
    axioms += [about_properties() for _ in range(2)]
    for _ in range(5):
        axioms.append(f"ClassAssertion({some(':C{}', 5)} {some(':i{}', 6)})")
        axioms.append(
            f"ObjectPropertyAssertion({some(':p{}')} {some(':i{}', 6)} {some(':i{}', 6)})"
        )
    return "\n".join(axioms)


def owlrl_conclusions(text):
    graph = rdflib.Graph().parse(data=text, format="turtle")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    local = [[str(node).removeprefix(EX) for node in triple] for triple in graph]
    about_individuals = [triple for triple in local if triple[0][:1] == "i"]
    classes = {
        f"{o}({s})" for s, p, o in about_individuals if p == str(rdflib.RDF.type) and o[0] == "C"
    }
    return classes | {f"{p}({s},{o})" for s, p, o in about_individuals if p[0] == "p"}


@pytest.mark.parametrize("seed", range(5))
def test_owlrl_derives_what_we_derive(seed):
    axioms = random_ontology(random.Random(seed))
    kb = functional(axioms)
    as_written = sweethub.dumps(functional(axioms, entailment="none"), "rdf")
    assert owlrl_conclusions(as_written) == true(kb)
    assert owlrl_conclusions(sweethub.dumps(kb, "owl")) == true(kb)


@pytest.mark.parametrize("syntax", OWL_SYNTAXES)
def test_a_real_ontology_survives_each_syntax(syntax):
    kb = sweethub.load(shared("suites", "ontologies", "pizza", "pizza.owl"))
    again = round_trip(kb, syntax)
    assert len(list(again.of_kind(Axiom))) == len(list(kb.of_kind(Axiom)))
    assert true(again) == true(kb)
