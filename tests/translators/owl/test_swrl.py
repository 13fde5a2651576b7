"""SWRL in each of its forms, and rules written as OWL or SWRL."""

import re

import pyhornedowl
import pytest

import sweethub
from sweethub.model import Axiom, Symbol
from sweethub.model.notation import statement_text
from tests.support import cli, conclusions, ignore, round_trip, shared
from tests.translators.owl.ontologies import EX, SYNTAXES, codes, functional, swsl, true, turtle

FAMILY = """
{uncles} :uncle(?X,?Z) :- :brother(?X,?Y) and :parent(?Y,?Z) and :Adult(?X).
:Adult(?X) and :Voter(?X) :- :age(?X,?A) and ?A >= 18.
:months(?X,?M) :- :age(?X,?A) and ?M is 12 * ?A + 1.
:peer(?X,?Y) :- :brother(?X,?B) and :brother(?Y,?B) and ?X != ?Y.
:Parent(?X) :- :parent(?X,?Y).
false :- :Adult(?X) and :age(?X,?A) and ?A < 0.
:brother(:al,:bo). :brother(:cy,:bo). :parent(:bo,:di). :age(:al,30). :age(:cy,9).
"""


def human(text, **options):
    return sweethub.loads(f"@prefix : <{EX}> .\n{text}", "swrl-text", **options)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_rules_keep_their_meaning_and_names(syntax):
    kb = swsl(FAMILY)
    again = round_trip(kb, syntax, strict=True)
    assert {"uncle(al,di)", "months(cy,109)", "peer(al,cy)"} <= true(again) == true(kb)
    assert [rule.label for rule in again.rules if rule.label] == [Symbol("uncles")]


@pytest.mark.parametrize(("syntax", "name"), [("ofn", "ofn"), ("owlxml", "owx"), ("rdfxml", "rdf")])
def test_horned_owl_reads_what_we_write(syntax, name):
    # Its RDF reader skips a rule without a head.
    text = sweethub.dumps(swsl(FAMILY.replace("false :-", ":Odd(?X) :-")), syntax)
    read = pyhornedowl.open_ontology_from_string(text, name)
    kinds = [type(part.component).__name__ for part in read.get_components()]
    assert (kinds.count("Rule"), kinds.count("ObjectPropertyDomain")) == (5, 1)


@pytest.mark.parametrize(
    ("rule", "axiom"),
    [
        (":B(?X) :- :A(?X).", "SubClassOf(e:A e:B)"),
        (":B(?X) :- :A(?X) or :C(?X).", "SubClassOf(e:C e:B)"),
        (":B(?Y) :- :p(?X,?Y).", "ObjectPropertyRange(e:p e:B)"),
        (":B(?X) :- :p(?X,?Y) and :A(?Y).", "SubClassOf(ObjectSomeValuesFrom(e:p e:A) e:B)"),
        (":B(?Y) :- :A(?X) and :p(?X,?Y).", "SubClassOf(e:A ObjectAllValuesFrom(e:p e:B))"),
        (":p(?X,:a) :- :A(?X).", "SubClassOf(e:A ObjectHasValue(e:p e:a))"),
        (":p(?X,?Z) :- :p(?Y,?Z) and :p(?X,?Y).", "TransitiveObjectProperty(e:p)"),
        (":q(?Y,?X) :- :p(?X,?Y).", "SubObjectPropertyOf(ObjectInverseOf(e:p) e:q)"),
        ("?Y :=: ?Z :- :p(?X,?Y) and :p(?X,?Z).", "FunctionalObjectProperty(e:p)"),
        ("?X :=: ?Y :- :A(?X) and :A(?Y) and :p(?X,?K) and :p(?Y,?K).", "HasKey(e:A (e:p) ())"),
        (":B(?X) :- :A(?X). :A(?X) :- :B(?X).", "EquivalentClasses(e:B e:A)"),
        (":q(?Y,?X) :- :p(?X,?Y). :p(?Y,?X) :- :q(?X,?Y).", "InverseObjectProperties(e:p e:q)"),
        (':q(?X,?Y) :- :p(?X,?Y). :p(:q,"note").', "SubAnnotationPropertyOf(e:p e:q)"),
        ("false :- :A(?X) and :B(?X).", "DisjointClasses(e:A e:B)"),
    ],
)
def test_tree_shaped_rules_become_axioms(rule, axiom):
    assert axiom in sweethub.dumps(swsl(rule), "ofn").splitlines()


@pytest.mark.parametrize(
    "rule",
    [
        ":A(?X) :- :p(?X,?Y) and :q(?X,?Y).",
        ":A(?X) :- :B(?X) and :C(?Y).",
        ":A(?X) :- :p(?X,?Y) and :q(?Y,?Z) and :r(?Z,?X).",
        ":q(?X,?Y) :- :p(?X,?Y) and :A(?X).",
        ":A(?X) :- :age(?X,?V) and ?V > 3.",
        ":e(?X,?V) :- :p(?X,?Y) and :d(?Y,?V). :d(:a,1).",
        "?X :=: 1 :- :A(?X).",
        "?Y :=: ?Z :- :p(?X,?Y) and :q(?X,?Z).",
        "?Y :=: ?Z :- :p(?X,?Y) and :p(?X,?Z) and :A(?Y).",
        "?X :=: ?Y :- :p(?X,?K) and :p(?Y,?K) and :A(?K) and :q(?X,?L) and :q(?Y,?L).",
    ],
)
def test_other_rules_need_swrl(rule):
    with pytest.raises(sweethub.UnsupportedError, match="--to swrl"):
        sweethub.dumps(swsl(rule), "owl")
    assert round_trip(swsl(rule), "swrl").rules == swsl(rule).rules


@pytest.mark.parametrize(
    "rule",
    [
        ":A(?X) :- :B(?X) and naf :C(?X).",
        ":A(?X) :- :p(?X,?Y,?Z).",
        ":p(?X,f(?X)) :- :A(?X).",
        ":A(?X) :- ?X[?P -> :a].",
    ],
)
def test_what_swrl_cannot_hold_is_refused(rule):
    with pytest.raises(sweethub.UnsupportedError):
        sweethub.dumps(swsl(rule), "swrl")


def test_a_label_that_settles_no_conflict_does_not_stop_a_translation():
    kb = swsl("{r} :B(?X) :- :A(?X). {f} :A(:a).")
    assert true(round_trip(kb, "owl")) == {"A(a)", "B(a)"}
    assert true(round_trip(swsl("{f} :A(:a)."), "rdf")) == {"A(a)"}


def test_the_human_form():
    kb = human("""
        # Protégé's two views separate atoms differently.
        adults: Person(?p) ^ hasAge(?p, ?a) ^ swrlb:greaterThan(?a, 17) -> Adult(?p)
        Adult(?p), name(?p, ?n), swrlb:stringConcat(?t, "Dr ", ?n) → title(?p, ?t)
        born(?p, ?d) ∧ swrlb:lessThan(?d, "2000-01-01"^^xsd:date) ∧ xsd:date(?d) ⇒ Older(?p)
        Person(?p) ^ swrlb:member(?n, (1, 2)) -> number(?p, ?n)
        -> Person(al) ^ hasAge(al, 30) ^ name(al, "Al")
        born(al, "1999-05-01"^^xsd:date).
    """)
    expected = {"Adult(al)", 'title(al,"Dr Al")', "Older(al)", "number(al,1)", "number(al,2)"}
    assert expected <= true(kb)
    assert kb.rules[0].label is Symbol("adults")


def test_names_without_a_namespace_are_symbols():
    kb = sweethub.load(sweethub.loads("A(?x) -> B(?x)", "swrl"), sweethub.loads("A(a)."))
    assert true(kb) == {"A(a)", "B(a)"}


def test_names_without_a_namespace_are_those_of_the_ontology_beside_them(folder):
    rules = "age(?p, ?a) ^ swrlb:greaterThan(?a, 17) ^ knows(?p, bo) -> Adult(?p)"
    data = f"<{EX}al> <{EX}age> 30 ; <http://other.org/knows> <{EX}bo> ."
    folder({"r.swrl": rules, "d.ttl": data, "clash.ttl": "<urn:a> <http://other.org/age> 1 ."})
    assert f'_"{EX}Adult"(_"{EX}al")' in conclusions(sweethub.load("r.swrl", "d.ttl"))[0]
    with pytest.raises(sweethub.InputError) as error:
        sweethub.load("r.swrl", "d.ttl", "clash.ttl")
    assert codes(error) == ["swrl-ambiguous-name"]


def test_symbols_that_we_wrote_stay_symbols(folder):
    rules = sweethub.dumps(sweethub.loads("B(?X) :- A(?X)."), "swrl-text")
    folder({"r.swrl": rules, "d.ttl": f"<{EX}a> a <{EX}A> ."})
    assert true(sweethub.load("r.swrl", "d.ttl")) == {"A(a)"}


def test_each_bad_rule_is_reported():
    with pytest.raises(sweethub.InputError) as error:
        human("A(?x -> B(?x)\nA(?x) -> B(?x)\nA(?x) -> z:B(?x)\nsameAs(?x) -> B(?x)\nA(?x) ^")
    assert [d.origin.line for d in error.value.diagnostics] == [2, 4, 5, 6]


def test_the_xml_form_with_its_owl_axioms():
    text = f"""<swrlx:Ontology xml:base="{EX}" xmlns:swrlx="s" xmlns:owlx="o" xmlns:ruleml="r">
      <owlx:Class owlx:name="Mother" owlx:complete="false">
        <owlx:Class owlx:name="Parent"/></owlx:Class>
      <owlx:ObjectProperty owlx:name="child" owlx:inverseOf="parent"/>
      <owlx:Individual owlx:name="ann"><owlx:type owlx:name="Mother"/>
        <owlx:ObjectPropertyValue owlx:property="child"><owlx:Individual owlx:name="bo"/>
        </owlx:ObjectPropertyValue></owlx:Individual>
      <ruleml:imp><ruleml:_rlab ruleml:href="#kids"/>
        <ruleml:_body><swrlx:classAtom>
          <owlx:ObjectRestriction owlx:property="parent">
            <owlx:someValuesFrom owlx:class="Parent"/></owlx:ObjectRestriction>
          <ruleml:var>x</ruleml:var></swrlx:classAtom></ruleml:_body>
        <ruleml:_head><swrlx:classAtom><owlx:Class owlx:name="Kid"/><ruleml:var>x</ruleml:var>
        </swrlx:classAtom></ruleml:_head></ruleml:imp></swrlx:Ontology>"""
    kb = sweethub.loads(text, "swrl")
    assert "Kid(bo)" in true(kb)
    assert kb.rules[-1].label is Symbol("kids")


def test_a_rule_that_is_switched_off_is_left_out():
    text = sweethub.dumps(swsl("{r} :B(?X) :- :A(?X)."), "turtle")
    switch = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled> false ; rdfs:label"
    warnings = []
    kb = sweethub.loads(text.replace("rdfs:label", switch), "turtle", on_warning=warnings.append)
    assert (kb.statements, [warning.code for warning in warnings]) == ((), ["swrl-disabled"])


def test_rules_stay_rules_without_entailment():
    text = sweethub.dumps(swsl("{r} :B(?X) :- :A(?X)."), "turtle")
    assert (
        sweethub.loads(text, "turtle", entailment="none").rules
        == round_trip(text, "swrl", "turtle").rules
    )


def test_list_builtins_see_the_collections_of_any_file(folder):
    rule = f"@prefix : <{EX}> .\nitems(?x, ?l) ^ swrlb:member(?i, ?l) -> has(?x, ?i)"
    folder({"r.swrl": rule, "d.ttl": f"<{EX}a> <{EX}items> ( 1 2 ) ."})
    assert {"has(a,1)", "has(a,2)"} <= true(sweethub.load("r.swrl", "d.ttl"))


def test_an_unsupported_builtin_is_reported_and_written_back():
    kb = human("A(?x) ^ swrlx:makeOWLThing(?y, ?x) -> p(?x, ?y)")
    [axiom] = kb.statements
    assert "makeOWLThing" in axiom.reason
    assert round_trip(kb, "swrl") == kb


def test_variables_of_one_local_name_stay_apart():
    x, other = "Variable(<urn:a#x>)", "Variable(<urn:b#x>)"
    rule = f"DLSafeRule(Body(ObjectPropertyAtom(:p {x} {other})) Head(ClassAtom(:A {other})))"
    assert "A(b)" in true(functional(f"{rule} ObjectPropertyAssertion(:p :a :b)"))


def test_a_broken_rule_is_an_error():
    with pytest.raises(sweethub.InputError) as error:
        turtle("[] a swrl:Imp ; swrl:body ( [ a swrl:ClassAtom ] ) ; swrl:head () .")
    assert codes(error) == ["swrl-malformed"]


def test_the_four_syntaxes_agree():
    def statements(path):
        kb = sweethub.load(path, on_warning=ignore)
        texts = (s.text if isinstance(s, Axiom) else statement_text(s) for s in kb.statements)
        return sorted(re.sub(r'skolem:[^"]*', "", text) for text in texts)

    examples = sorted(shared("suites", "ontologies", "swrl-four-syntaxes").glob("*.ofn"))
    assert examples
    for path in examples:
        for suffix in (".owl", ".owx", ".ttl"):
            assert statements(path.with_suffix(suffix)) == statements(path), path.name


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("swrlb:equal(?r, 3)", "3"),
        ("swrlb:equal(?r, ?q) ^ swrlb:equal(3, ?q) ^ swrlb:equal(?q, 3.0e0)", "3"),
        ("swrlb:mod(0, 4.0e0, 2) ^ swrlb:equal(?r, 1)", "1"),
        ("swrlb:date(?r, 2020, 2, 29)", "_date(2020,2,29)"),
        (
            "swrlb:yearMonthDuration(?d, 0, 5) ^ swrlb:addYearMonthDurations(?r, ?d, ?d, ?d)",
            "_duration(1,3,0,0,0,0)",
        ),
        (
            'swrlb:resolveURI(?u, "../c?q", "http://x:80/a/b/")'
            ' ^ swrlb:anyURI(?u, "http", "x", 80, ?r, "q", "")',
            '"/a/c"',
        ),
        (
            'swrlb:anyURI(?u, "http", "x", "", "/p", "", "f") ^ swrlb:stringConcat(?r, ?u)',
            '"http://x/p#f"',
        ),
    ],
)
def test_built_ins_as_the_swrl_submission_defines_them(call, value, backend):
    kb = sweethub.loads(f"-> A(a)\nA(?x) ^ {call} -> r(?x, ?r)", "swrl-text")
    for each in (kb, round_trip(kb, "turtle")):
        assert conclusions(each, backend=backend)[0] == {"A(a)", f"r(a,{value})"}


@pytest.mark.parametrize("name", ["out.swrl", "out.swrlx"])
def test_a_form_of_rules_alone_refuses_what_is_not_horn(folder, name):
    folder({"a.ofn": f"Prefix(:=<{EX}>) Ontology(EquivalentClasses(:A ObjectUnionOf(:B :C)))"})
    assert cli("translate", "a.ofn", "--to", "swrl", "-o", name).exit_code == 3
    assert cli("translate", "a.ofn", "--to", "swrl", "-o", name, "--lossy").exit_code == 0
    assert len(sweethub.load(name).rules) == 2


@pytest.mark.parametrize("format", ["swrl-text", "swrlx"])
def test_a_subclass_still_hands_on_its_members_where_rules_stand_alone(format):
    kb = sweethub.loads('prefix e = "urn:e:". e#rex : e#Dog. e#Dog :: e#Animal.')
    assert '_"urn:e:Animal"(_"urn:e:rex")' in conclusions(sweethub.dumps(kb, format), format)[0]
    with pytest.raises(sweethub.UnsupportedError, match="dog::animal"):
        sweethub.dumps(sweethub.loads("dog::animal."), format)
