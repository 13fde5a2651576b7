"""SHACL rules conclude what pySHACL does."""

import random

import pyshacl
import pytest
import rdflib
from rdflib.compare import isomorphic

import sweethub
from sweethub.model.errors import InputError, UnsupportedError
from tests.support import answers, conclusions, ignore

HEADER = """@prefix : <http://e.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:o sh:declare [ sh:prefix "e" ; sh:namespace "http://e.org/"^^xsd:anyURI ] .
"""
FUNCTIONS = """
:minus a sh:SPARQLFunction ; sh:select "SELECT ($b - $a AS ?r) WHERE { }" ;
  sh:parameter [ sh:path :a ; sh:order 2 ], [ sh:path :b ; sh:order 1 ] .
:less a sh:SPARQLFunction ; sh:ask "ASK { FILTER ($a < $b) }" ; sh:returnType xsd:boolean ;
  sh:parameter [ sh:path :b ], [ sh:path :a ] .
:next a sh:SPARQLFunction ; sh:prefixes :o ; sh:parameter [ sh:path :n ] ;
  sh:select "SELECT ?v WHERE { BIND (e:minus($n, -1) AS ?v) }" .
:degree a sh:SPARQLFunction ; sh:prefixes :o ; sh:parameter [ sh:path :x ] ;
  sh:select "SELECT (COUNT(?y) AS ?n) WHERE { $x e:p ?y }" .
"""
SHOWN = [rdflib.URIRef(f"http://e.org/{name}") for name in ("r", "s")]


def shape(rule, target="sh:targetClass :C"):
    return f":S a sh:NodeShape ; {target} ; sh:rule [ {rule} ] ."


def construct(template, where, **options):
    query = f"CONSTRUCT {{ {template} }} WHERE {{ {where} }}"
    return shape(f'a sh:SPARQLRule ; sh:prefixes :o ; sh:construct """{query}"""', **options)


def triple(value, more="", **options):
    rule = f"a sh:TripleRule ; sh:subject sh:this ; sh:predicate :r ; sh:object {value} ; {more}"
    return shape(rule, **options)


def condition(constraints):
    return triple(":yes", "sh:condition :K") + f":K a sh:NodeShape ; {constraints} ."


def qualified(counts, kind=":C"):
    return f"sh:property [ sh:path :p ; sh:qualifiedValueShape [ sh:class {kind} ] ; {counts} ]"


DISJOINT = "sh:qualifiedValueShapesDisjoint true"
ABSENT = "FILTER NOT EXISTS { $this e:r ?any }"
RULES = {
    "minus": construct("$this e:r ?y", "$this e:p ?y MINUS { $this e:n ?n }"),
    "function": triple("[ :minus ([ sh:path :n ] [ sh:path :m ]) ]"),
    "nested functions": triple("[ :minus ([ :minus ([ sh:path :n ] 1) ] 7) ]"),
    "function in BIND": construct("$this e:r ?v", "$this e:n ?n BIND (e:next(?n) AS ?v)"),
    "ASK function": construct("$this e:r ?n", "$this e:n ?n FILTER (!e:less(?n, 2))"),
    "counting function": construct("$this e:r ?n", "BIND (e:degree($this) AS ?n)"),
    "target": triple(
        ":yes",
        target="sh:target [ a sh:SPARQLTarget ; sh:prefixes :o ; sh:select"
        ' "SELECT ?this { ?x e:p+ ?this ; a e:D FILTER NOT EXISTS { ?this e:m 1 } }" ]',
    ),
    "target type": triple(":yes", target="sh:target [ a :Having ; :size 2 ]")
    + """:Having a sh:SPARQLTargetType ; sh:prefixes :o ; sh:parameter [ sh:path :size ] ;
      <http://www.w3.org/2000/01/rdf-schema#subClassOf> sh:Target ;
      sh:select "SELECT ?this { ?this e:n $size }" .""",
    "at least": condition(qualified("sh:qualifiedMinCount 2")),
    "at most": condition(qualified("sh:qualifiedMaxCount 1")),
    "disjoint": condition(
        qualified(f"sh:qualifiedMinCount 1 ; {DISJOINT}")
        + ";"
        + qualified(f"sh:qualifiedMaxCount 1 ; {DISJOINT}", ":D")
    ),
    "large count": condition("sh:property [ sh:path [ sh:oneOrMorePath :p ] ; sh:maxCount 9 ]"),
    "xone": condition("sh:xone ([ sh:class :D ] [ sh:path :n ; sh:minCount 2 ])"),
    "languages": condition('sh:property [ sh:path :t ; sh:languageIn ("en") ]'),
    "unique language": condition("sh:property [ sh:path :t ; sh:uniqueLang true ]"),
    "constraint": condition(
        'sh:sparql [ sh:prefixes :o ; sh:select "SELECT $this { $this e:n ?n FILTER (?n > 1) }" ]'
    ),
    "node if absent": construct("$this e:r [ e:s 0 ]", ABSENT),
    "nodes if absent": construct("$this e:r [ e:s ?n ]", f"$this e:n ?n {ABSENT}"),
    "values if absent": construct("$this e:r ?n", f"$this e:n ?n {ABSENT}"),
    "two triples if absent": construct("$this e:r 1 ; e:s 2", ABSENT),
    "named node if absent": construct(
        "$this e:r ?k . ?k e:s 0", f"{ABSENT} BIND (IRI(CONCAT(STR($this), '-k')) AS ?k)"
    ),
    "branches if absent": construct(
        "$this e:r ?m ; e:s ?y", f"$this e:p ?y OPTIONAL {{ ?y e:m ?m }} {ABSENT}"
    ),
    "unless bound": construct(
        "$this e:r [ e:s 0 ]", "OPTIONAL { $this e:r ?old } FILTER (!BOUND(?old))"
    ),
    "BNODE": construct("$this e:r ?b . ?b e:s ?n", f"$this e:n ?n {ABSENT} BIND (BNODE() AS ?b)"),
    "UUID": construct(
        "$this e:r ?u, ?w . ?u e:s ?n",
        "OPTIONAL { $this e:n ?n } BIND (UUID() AS ?u) BIND (UUID() AS ?w)",
    ),
    "STRUUID": construct(
        "$this e:r ?u . ?u e:s ?n",
        f"$this e:n ?n {ABSENT} BIND (IRI(CONCAT('urn:uuid:', STRUUID())) AS ?u)",
    ),
}


def data(seed):
    chance = random.Random(seed)
    nodes = [f":i{number}" for number in range(12)]
    values = {
        "a": [":C", ":C", ":D"],
        ":p": nodes,
        ":n": "0123",
        ":m": "0123",
        ":t": ['"a"@en', '"b"@en', '"c"@en-gb', '"d"@fr', '"e"'],
    }
    triples = [
        f"{node} {verb} {chance.choice(choices)} ."
        for node in nodes
        for verb, choices in values.items()
        for _ in range(chance.randrange(4))
    ]
    return "\n".join([*triples, *(f"{node} :r 1 ." for node in chance.sample(nodes, 3))])


def shown(graph):
    """The triples that the rules are about, with a blank node for each UUID."""

    def node(term):
        return rdflib.BNode(term[9:]) if term.startswith("urn:uuid:") else term

    result = rdflib.Graph()
    for verb in SHOWN:
        for subject, value in graph.subject_objects(verb):
            result.add((node(subject), verb, node(value)))
    return result


@pytest.mark.filterwarnings("ignore:Got an empty set of nodes")
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", RULES)
def test_we_conclude_what_pyshacl_does(name, seed):
    shapes, facts = HEADER + FUNCTIONS + RULES[name], data(seed)
    graph = rdflib.Graph().parse(data=HEADER + facts)
    stated = len(shown(graph))
    pyshacl.validate(
        graph, shacl_graph=rdflib.Graph().parse(data=shapes), advanced=True, inplace=True
    )
    warnings = []
    kb = sweethub.loads(shapes + facts, "turtle", on_warning=warnings.append)
    result = sweethub.run(kb, on_warning=warnings.append)
    triples = sweethub.dumps(result.as_facts(), "turtle")
    assert len(shown(graph)) > stated
    assert isomorphic(shown(rdflib.Graph().parse(data=triples)), shown(graph))
    assert not list(result.undefined)
    assert not warnings


def values_of(rules, **options):
    text = f"{HEADER}{rules} :a a :C ; :n 1, 2, 4 ; :m 2 ."
    kb = sweethub.loads(text, "turtle", **options)
    true, undefined = answers(kb, '_"http://e.org/r"(?_X,?V)', **options)
    assert not undefined
    return true


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("[ <http://datashapes.org/sparql#multiply> ([ sh:path :n ] 3) ]", "3 6 12"),
        ("[ sh:count [ sh:path :n ] ]", "3"),
        ("[ sh:sum [ sh:path :n ] ]", "7"),
        ("[ sh:max [ sh:path :n ] ]", "4"),
        ("[ sh:nodes [ sh:path :n ] ; sh:minus [ sh:path :m ] ]", "1 4"),
        ("[ sh:if [ sh:exists [ sh:path :m ] ] ; sh:then 1 ; sh:else 2 ]", "1"),
        ("[ sh:if [ sh:exists [ sh:path :none ] ] ; sh:then 1 ; sh:else 2 ]", "2"),
        ("[ :scaled (3 [ sh:path :m ]) ]", "6"),
        ("[ :scaled (3 [ sh:path :none ]) ]", "30"),
        ("[ :scaled (3) ]", "30"),
    ],
)
def test_node_expressions(expression, expected):
    scaled = """:scaled sh:parameter [ sh:path :a ], [ sh:path :by ; sh:optional true ] ;
      sh:select "SELECT ($a * COALESCE($by, 10) AS ?r) { }" ."""
    assert values_of(scaled + triple(expression)) == set(expected.split())


@pytest.mark.parametrize("backend", ["clingo", "swipl"])
@pytest.mark.parametrize("name", ["nodes if absent", "two triples if absent", "STRUUID"])
def test_backends_make_the_same_nodes(name, backend):
    kb = sweethub.loads(HEADER + RULES[name] + data(1), "turtle")
    assert conclusions(kb, backend=backend) == conclusions(kb)


@pytest.mark.parametrize("limit", ["", "LIMIT 1"])
def test_a_function_that_may_have_several_results_is_warned_of(limit):
    function = f':f sh:parameter [ sh:path :x ] ; sh:select "SELECT ?n {{ $x :n ?n }} {limit}" .'
    found = []
    sweethub.loads(
        HEADER + function + triple("[ :f (sh:this) ]"), "turtle", on_warning=found.append
    )
    assert [warning.code for warning in found] == ["shacl-function"]


@pytest.mark.parametrize(
    ("query", "arguments", "named"),
    [
        ("SELECT (:f($x) AS ?r) { }", "1", "calls itself"),
        ("SELECT ($x AS ?r) { }", "1 2", "is given 2"),
        ("SELECT (UUID() AS ?r) { }", "1", "UUID"),
        ("SELECT (:g($x) AS ?r) { }", "1", "define g in a Python file, and pass --procedures"),
    ],
)
def test_refused_functions(query, arguments, named):
    function = f':f sh:parameter [ sh:path :x ] ; sh:select "{query}" .'
    with pytest.raises(UnsupportedError, match=named):
        values_of(function + triple(f"[ :f ({arguments}) ]"))


@pytest.mark.parametrize(
    "rule",
    [
        triple("[ :twice ([ sh:path :n ]) ]"),
        construct("$this e:r ?v", "$this e:n ?n BIND (e:twice(?n) AS ?v)"),
    ],
)
def test_the_host_supplies_a_function(rule):
    assert values_of(rule, procedures={"twice": lambda n: 2 * n}) == {"2", "4", "8"}


@pytest.mark.parametrize("text", ["'a'", '\\"a\\"'])
@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("?x no:p 1", InputError),
        ("FILTER (RAND())", UnsupportedError),
        ("GRAPH ?g { }", UnsupportedError),
    ],
)
def test_an_error_in_a_query_has_its_own_place(fault, error, text):
    rule = construct("$this e:r 1", f"\n$this e:n {text} .\n\n  {fault}\n")
    whole = HEADER + construct("$this e:r 1", "\n").replace(":S", ":T") + "\n" + rule
    with pytest.raises(error) as raised:
        sweethub.loads(whole, "turtle", on_warning=ignore)
    [origin] = [diagnostic.origin for diagnostic in raised.value.diagnostics]
    assert origin.source.line(origin.line) == f"  {fault}"
    assert f"  {fault}"[origin.column - 1 :].startswith(("no:p", "RAND", "GRAPH"))
