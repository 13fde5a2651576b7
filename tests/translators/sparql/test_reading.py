"""Each query concludes what pyoxigraph constructs from the same data."""

import pytest

import sweethub
from sweethub.model.errors import InputError, UnsupportedError
from tests.support import conclusions, ignore, shared
from tests.translators.common.triple_rules import consumers

PREFIX = "PREFIX : <http://e.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
DATA = (
    PREFIX
    + """:a :p :b ; :n 1 ; :s "pear" ; a :C . :b :p :c ; :n -4, "x" ; :s "Apple"@en .
    :c :p :d ; :q :a ; :n 0 ; a :C . :d :n true ; :l (1 2) . :e :q 7 . :a :w 2 . :b :w 2 . :c :w 5 .
    :e :from "2020-02-28T10:00:00Z"^^xsd:dateTime ; :to "2020-03-01T12:00:00Z"^^xsd:dateTime ."""
)
PATTERNS = [
    "{ ?x :p ?y } UNION { ?y :q ?x }",
    "{ ?x :p ?y } UNION { ?x :n ?z } FILTER (!BOUND(?z))",
    "?x :n ?y FILTER (?y > -1.5)",
    "?x :n ?y FILTER (!(?y > 0))",
    "?x :n ?y FILTER (?y)",
    "?x :n ?y FILTER (!?y || ?unbound)",
    "?x :n ?y FILTER (?y -1 = 0 || isLiteral(?y) && !isNumeric(?y))",
    "?x :p ?y FILTER (?y NOT IN (:b, :c))",
    "?x :p ?y { FILTER (?y = :b) }",
    "?x :p ?y FILTER NOT EXISTS { ?y :p ?z FILTER NOT EXISTS { ?z a :C } }",
    "?x :p ?y FILTER EXISTS { ?y :n ?z FILTER (?z < 0) }",
    "?x :p ?y MINUS { ?x a :C }",
    "?x :p ?y MINUS { ?z a :C }",
    "?x :n ?n BIND (?n * 2 + 1 AS ?y)",
    "?x :n ?n BIND (?n + 1 AS ?m) BIND (COALESCE(?m, :none) AS ?y)",
    "?x :n ?n BIND (IF(?n < 0, 'low', ?n >= 1) AS ?y)",
    "?x :s ?s BIND (CONCAT(UCASE(STR(?s)), '-', LANG(?s)) AS ?y)",
    "?x :s ?y FILTER (!REGEX(?y, '^a', 'i'))",
    "?x :n ?y FILTER (!CONTAINS(?y, 'q'))",
    "?x :p [] BIND (xsd:integer('12') AS ?y)",
    "VALUES (?x ?y) { (:a 1) (:b UNDEF) } ?x :n ?y",
    "?x :p ?z OPTIONAL { ?z :n ?y FILTER (?y < 0) }",
    "?x :p ?y OPTIONAL { ?x a ?c } FILTER (!BOUND(?c))",
    "?x :p ?z OPTIONAL { ?x :q ?y } OPTIONAL { ?x :s ?y }",
    "?x :p+ ?y",
    "?x a :C ; :p* ?y",
    "?x a :C ; (:p/:p | ^:q)? ?y",
    "?x a :C ; !(:p | :n | a | :r | ^:p | ^:r) ?y",
    "?x :l (1 ?y)",
    "?y :q ?x",
    "?y :n ?x",
    "?x :s ?s BIND (STRBEFORE(?s, 'l') AS ?y)",
    "?x :s ?s FILTER (LANG(?s) = '') BIND (MD5(?s) AS ?y)",
    "?x :from ?a ; :to ?b BIND (?b - ?a AS ?y)",
    "?x :from ?a BIND (?a + 'PT1H'^^xsd:dayTimeDuration AS ?y)",
    "?x :from ?a BIND (TZ(?a) AS ?y)",
    "?x :p ?y FILTER NOT EXISTS { ?x :r ?y }",
    "?x a :C FILTER NOT EXISTS { ?x :r ?any } BIND (0 AS ?y)",
    "{ SELECT ?x { ?x :p ?y } } ?x :n ?y",
    "{ SELECT * { ?x :p ?y } }",
    "{ SELECT ?x (COUNT(*) AS ?y) { ?x :p/:n [] } GROUP BY ?x }",
    "{ SELECT ?x (COUNT(*) AS ?y) { ?x :w ?w FILTER EXISTS { ?x :n ?n } } GROUP BY ?x }",
    "?x a :C { SELECT (COUNT(*) AS ?y) { SELECT DISTINCT ?s { ?s :n ?n } } }",
    "?x a :C { SELECT (SUM(?c) AS ?y) { SELECT ?s (COUNT(*) AS ?c) { ?s :n [] } GROUP BY ?s } }",
    "{ SELECT ?x (COUNT(?n) AS ?y) { ?x :n ?n } GROUP BY ?x }",
    "{ SELECT ?x (COUNT(*) * 2 AS ?y) { ?x :n ?n } GROUP BY ?x HAVING (COUNT(?n) > 1) }",
    "{ SELECT ?x (COUNT(?z) AS ?y) { ?x :n [] OPTIONAL { ?x :q ?z } } GROUP BY ?x }",
    "?x a :C { SELECT (SUM(?w) AS ?y) { ?x :w ?w } }",
    "?x a :C { SELECT (SUM(DISTINCT ?w) AS ?y) { ?x :w ?w } }",
    "?x a :C { SELECT (AVG(?w) AS ?y) { [] :w ?w } }",
    "?x a :C { SELECT (COUNT(*) AS ?y) { ?s :none ?o } }",
    "?x :w ?y { SELECT (MAX(?w) AS ?y) { ?x :w ?w } }",
    "{ SELECT ?x (COUNT(DISTINCT ?z) AS ?y) { ?x :p|:q ?z } GROUP BY ?x }",
    "?x a :C { SELECT (MIN(?o) AS ?m) { ?s :none ?o } } BIND (COALESCE(?m, 0) AS ?y)",
    "{ SELECT ?x (SUM(?n) AS ?s) (COUNT(*) AS ?y) { ?x :n ?n } GROUP BY ?x }",
    "{ SELECT ?x (AVG(?n) AS ?m) { ?x :n ?n } GROUP BY ?x } BIND (BOUND(?m) AS ?y)",
]


def derived(literals):
    return {literal for literal in literals if literal.startswith('_"http://e.org/r"')}


def load(folder, files, **options):
    folder(files)
    return sweethub.load(*files, **{"on_warning": ignore, **options})


@pytest.mark.parametrize("pattern", PATTERNS)
def test_against_oxigraph(folder, pattern):
    query = f"{PREFIX}CONSTRUCT {{ ?x :r ?y }} WHERE {{ {pattern} }}"
    true, undefined = conclusions(load(folder, {"d.ttl": DATA, "q.rq": query}))
    assert derived(true) == derived(consumers.oxigraph(f"# Query 1, stratum 0\n{query}", DATA))
    assert not undefined


def test_arithmetic_that_no_date_reaches_is_plain(folder):
    query = f"{PREFIX}CONSTRUCT {{ ?x :r ?y }} {{ ?x :w ?a, ?b BIND (?a - ?b AS ?y) }}"
    assert "?y is ?a - ?b" in sweethub.dumps(load(folder, {"d.ttl": DATA, "q.rq": query}))


@pytest.mark.parametrize(("verb", "warned"), [("w", 0), ("from", 0), ("p", 1), ("n", 1)])
def test_an_extreme_of_unordered_values_is_warned_of(folder, verb, warned):
    query = f"{PREFIX}CONSTRUCT {{ :a :r ?y }} {{ SELECT (MAX(?v) AS ?y) {{ ?x :{verb} ?v }} }}"
    found = []
    load(folder, {"d.ttl": DATA, "q.rq": query}, on_warning=found.append)
    assert [warning.code for warning in found] == ["sparql-extreme"] * warned


@pytest.mark.parametrize(("weight", "codes"), [("2.5e0", ["sparql-arithmetic"]), ("2.5", [])])
def test_a_query_inside_rdf_is_warned_of_like_any_other(weight, codes):
    query = "CONSTRUCT { $this <urn:r> ?y } WHERE { $this <urn:w> ?w BIND (ROUND(?w) AS ?y) }"
    text = f"""@prefix sh: <http://www.w3.org/ns/shacl#> .
        <urn:a> <urn:w> {weight} .
        [] sh:targetNode <urn:a> ; sh:rule [ a sh:SPARQLRule ; sh:construct "{query}" ] ."""
    found = []
    sweethub.loads(text, "turtle", on_warning=found.append)
    assert [warning.code for warning in found] == codes


def test_a_default_value_yields_to_a_stated_one(folder):
    query = f"{PREFIX}CONSTRUCT {{ ?x :r 0 }} {{ ?x a :C FILTER NOT EXISTS {{ ?x :r [] }} }}"
    true, undefined = conclusions(load(folder, {"d.ttl": DATA + ":a :r 5 .", "q.rq": query}))
    assert {literal[-4:] for literal in derived(true)} == {'",5)', '",0)'}
    assert len(derived(true)) == 2
    assert not undefined


def test_a_constructed_blank_node_is_blank(folder):
    queries = f"""{PREFIX}CONSTRUCT {{ ?x :has [] }} {{ ?x :q 7 }}
        CONSTRUCT {{ ?x a :r }} {{ ?x :has ?y FILTER isBlank(?y) }}"""
    true, _ = conclusions(load(folder, {"d.ttl": DATA, "q.rq": queries}))
    assert derived(true) == {'_"http://e.org/r"(_"http://e.org/e")'}


def test_several_queries_share_prefixes_and_keep_their_lines():
    text = f"{PREFIX}CONSTRUCT WHERE {{ ?x :p ?y }}\n\nINSERT {{ ?x a :D }} WHERE {{ ?x a :C }} ;"
    assert [rule.origin.line for rule in sweethub.loads(text, "sparql").rules] == [2, 4]


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("DESCRIBE ?x WHERE { ?x :p ?y }", "DESCRIBE"),
        ("DELETE { ?x :p ?y } INSERT { ?x :r ?y } WHERE { ?x :p ?y }", "DELETE"),
        ("CONSTRUCT { ?x :r ?y } WHERE { GRAPH ?g { ?x :p ?y } }", "GRAPH"),
        ("CONSTRUCT { ?x :r ?y } WHERE { { SELECT * { ?x :p ?y } ORDER BY ?y } }", "ORDER"),
        ("CONSTRUCT { :a :r ?y } { SELECT (COUNT(*) AS ?y) { ?x :p|:q ?z } }", "DISTINCT"),
        ("CONSTRUCT { ?x :r ?y } WHERE { ?x :p ?y } LIMIT 1", "LIMIT"),
        ("CONSTRUCT { ?x :r ?y } WHERE { ?x :p ?z BIND (NOW() AS ?y) }", "NOW"),
        ("CONSTRUCT { ?x :r ?y } WHERE { ?x :p ?y FILTER (:f(?y)) }", "e.org/f"),
    ],
)
def test_refusals_name_the_construct_and_lose_one_query(query, named):
    text = f"{PREFIX}{query}\nCONSTRUCT {{ ?x a :D }} WHERE {{ ?x a :C }}"
    with pytest.raises(UnsupportedError, match=named):
        sweethub.loads(text, "sparql")
    assert len(sweethub.loads(text, "sparql", lossy=True, on_warning=ignore).rules) == 1


def test_a_standard_prefix_may_be_left_out():
    found = []
    query = "CONSTRUCT { ?x rdfs:label 1 ; rdfs:comment 2 } WHERE { ?x <http://e.org/p> ?y }"
    kb = sweethub.loads(query, "sparql", on_warning=found.append)
    assert [warning.code for warning in found] == ["sparql-prefix"]
    assert "http://www.w3.org/2000/01/rdf-schema#label" in str(kb.rules[0].head)


def test_every_syntax_error_is_reported():
    with pytest.raises(InputError) as error:
        sweethub.loads(
            f"{PREFIX}CONSTRUCT {{ ?x }} {{ }}\nCONSTRUCT {{ }} {{ ?x no:p 1 }}", "sparql"
        )
    assert [d.origin.line for d in error.value.diagnostics] == [2, 3]


EMBEDDING = """@prefix : <urn:sweethub:symbol:> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix spin: <http://spinrdf.org/spin#> . @prefix sp: <http://spinrdf.org/sp#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix e: <http://e.org/> .
e:Sub rdfs:subClassOf e:C . :a a e:C ; :n 1 ; :m 1 . :b a e:Sub ; :n 2, 7 . :c :n 3 ; :k :a .
"""
MARK = "sh:subject sh:this ; sh:predicate :r ; sh:object 0"


def conditioned(constraints):
    return f":S sh:targetSubjectsOf :n ; sh:rule [ {MARK} ; sh:condition [ {constraints} ] ] ."


@pytest.mark.parametrize("entailment", ["dlp", "none"])
@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ('e:C spin:rule [ sp:text "CONSTRUCT { ?this :r ?n } { ?this :n ?n }" ] .', "a,1 b,2 b,7"),
        (':D spin:rule [ sp:text "CONSTRUCT { ?x :r ?y } { ?x :k ?y }" ] .', "c,a"),
        (
            """:S sh:targetClass e:C ; sh:rule [ sh:prefixes :o ; sh:construct
                "CONSTRUCT { $this z:r ?n } WHERE { $this z:n ?n FILTER (?n > 1) }" ] .
            :o sh:declare [ sh:prefix "z" ; sh:namespace "urn:sweethub:symbol:" ] .""",
            "b,2 b,7",
        ),
        (
            """_:n sp:varName "n" . e:C spin:rule [ a sp:Construct ;
              sp:templates ([ sp:subject spin:_this ; sp:predicate :r ; sp:object _:m ]) ;
              sp:where (
                [ sp:subject spin:_this ; sp:predicate :n ; sp:object _:n ]
                [ a sp:Filter ; sp:expression [ a sp:lt ; sp:arg1 _:n ; sp:arg2 7 ] ]
                [ a sp:NotExists ; sp:elements
                  ([ sp:subject spin:_this ; sp:predicate :m ; sp:object [ sp:varName "x" ] ]) ]
                [ a sp:Bind ; sp:variable _:m ;
                  sp:expression [ a sp:abs ; sp:arg1 [ a sp:sub ; sp:arg1 _:n ; sp:arg2 5 ] ] ]
              ) ] . _:m sp:varName "m" .""",
            "b,3",
        ),
        (
            ':S sh:targetClass e:C ; sh:rule [ sh:construct "CONSTRUCT { $this :r ?c } WHERE'
            ' { SELECT $this (COUNT(?n) - 1 AS ?c) { $this :n ?n } GROUP BY $this }" ] .',
            "a,0 b,1",
        ),
        (f":S sh:targetNode :z ; sh:targetObjectsOf :k ; sh:rule [ {MARK} ] .", "z,0 a,0"),
        (f":S sh:targetNode :z ; sh:rule [ {MARK} ; sh:deactivated true ] .", ""),
        (
            ":S sh:targetNode :c ; sh:rule"
            " [ sh:subject sh:this ; sh:predicate :r ; sh:object [ sh:path (:k :n) ] ] .",
            "c,1",
        ),
        (
            ":S sh:targetNode :c ; sh:rule [ sh:predicate :r ; sh:object sh:this ;"
            " sh:subject [ sh:path [ sh:alternativePath (:k :n) ] ] ] .",
            "a,c",
        ),
        (conditioned("sh:class e:C"), "a,0 b,0"),
        (conditioned("sh:property [ sh:path :n ; sh:minCount 2 ]"), "b,0"),
        (conditioned("sh:property [ sh:path :n ; sh:maxCount 1 ; sh:minInclusive 2 ]"), "c,0"),
        (conditioned("sh:property [ sh:path :n ; sh:equals :m ]"), "a,0"),
        (conditioned("sh:not [ sh:path :n ; sh:in (1 2 3) ]"), "b,0"),
    ],
)
def test_embedded_rules(rule, expected, entailment):
    kb = sweethub.loads(EMBEDDING + rule, "turtle", entailment=entailment)
    true, _ = conclusions(kb, entailment=entailment)
    assert {c for c in true if c.startswith("r(")} == {f"r({row})" for row in expected.split()}
    assert not any("#rule" in c or "#path" in c for c in true)


@pytest.mark.parametrize(
    ("rule", "named"),
    [
        (conditioned("sh:closed true"), "sh:closed"),
        (f":S sh:target [] ; sh:rule [ {MARK} ] .", "sh:target"),
        (f":S sh:targetNode :a ; sh:node :S ; sh:rule [ {MARK} ; sh:condition :S ] .", "itself"),
        ("e:C spin:rule [ a e:Template ] .", "Template"),
        ("e:C spin:rule [ a sp:Construct ; sp:where ([ a sp:SubQuery ]) ] .", "SubQuery"),
        ("e:C spin:rule [ a sp:Construct ; sp:where () ; sp:limit 1 ] .", "sp:limit"),
    ],
)
def test_embedded_refusals(rule, named):
    with pytest.raises(UnsupportedError, match=named):
        sweethub.loads(EMBEDDING + rule, "turtle")


@pytest.mark.parametrize(
    ("sample", "name", "expected"),
    [
        ("shacl-rules/sparql-rectangle/rectangle.test.ttl", '#area"(', ",56)"),
        ("shacl-rules/triple-square/square.test.ttl", '#Square"(', "#SquareRectangle"),
        ("shacl-rules/sparql-classify-square/classify-square.test.ttl", '#Square"(', "#SquareRect"),
        ("spin/testConstructRule/testConstructRule.ttl", 'newProp"(', ",6)"),
        ("spin/testTransactions/testTransactions-rule.ttl", 'childOf"(', "John"),
    ],
)
def test_published_samples(sample, name, expected):
    # The SPIN samples rely on their store to declare rdfs:.
    declaration = "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
    text = declaration + shared("suites", "samples", sample).read_text("utf-8")
    kb = sweethub.loads(text, "turtle", on_warning=ignore)
    [found] = [literal for literal in conclusions(kb)[0] if name in literal]
    assert expected in found
