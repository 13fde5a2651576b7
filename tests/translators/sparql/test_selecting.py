"""SELECT and ASK give the tables that Oxigraph gives."""

from collections import Counter

import pyoxigraph as ox
import pytest

import sweethub
from sweethub.model import Iri, Query
from sweethub.model.datatypes import literal
from sweethub.reading.loading import Text
from tests.support import cli, ignore

PREFIX = "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
DATA = """
:ann a :Person ; :name "Ann" ; :age 41 ; :dept :sales ; :knows :bo, :cy ; :likes :bo ; :mail "a@e" .
:bo a :Person ; :name "Bo" ; :age 7 ; :dept :sales ; :knows :cy ; :born "2019-02-01"^^xsd:date .
:cy a :Person ; :name "Cy"@en ; :age 41 ; :dept :lab ; :mail "c@e", "cy@e" ; :knows :ann .
:di a :Person ; :name "Di" ; :born "1990-12-31"^^xsd:date .
"""
ALL = "?x a :Person"
AGES = f"{ALL} OPTIONAL {{ ?x :age ?a }} OPTIONAL {{ ?x :dept ?d }}"
QUERIES = [
    "ASK { :ann :knows :bo }",
    "ASK WHERE { ?x :age ?a FILTER (?a > 50) }",
    "SELECT * { ?x :knows [ :age ?a ] }",
    "SELECT ?a { ?x :age ?a }",
    "SELECT DISTINCT ?a { ?x :age ?a }",
    "SELECT ?p ?o { :bo ?p ?o }",
    "SELECT ?x ?none { ?x :age 41 }",
    "SELECT ?x { ?x :age ?a FILTER (?none > 1) }",
    "SELECT ?y { { :ann :knows ?y } UNION { :ann :likes ?y } }",
    "SELECT * { { ?x :age ?a } UNION { ?x :mail ?m } }",
    "SELECT ?y { :ann :knows|:likes ?y }",
    "SELECT ?a { :ann :knows/:knows/:age ?a }",
    "SELECT ?y { :bo :knows+ ?y }",
    "SELECT ?y { :bo :knows*/^:likes ?y }",
    "SELECT ?a { VALUES (?x ?a) { (:ann 41) (:ann 41) (:bo UNDEF) } ?x :age ?a }",
    "SELECT ?a { ?x :age ?a } VALUES ?x { :ann :cy }",
    f"SELECT * {{ {AGES} OPTIONAL {{ ?x :mail ?m }} OPTIONAL {{ ?x :born ?b }} }}",
    f"SELECT ?x {{ {AGES} FILTER (!BOUND(?a)) }}",
    f"SELECT DISTINCT ?d {{ {AGES} }}",
    f"SELECT * {{ {ALL} OPTIONAL {{ ?x :knows ?y OPTIONAL {{ ?y :mail ?m }} FILTER (?y!=:bo) }} }}",
    f"SELECT ?x ?v {{ {ALL} OPTIONAL {{ ?x :mail ?v }} OPTIONAL {{ ?x :name ?v }} }}",
    f"SELECT ?x {{ {ALL} MINUS {{ ?x :mail ?m }} FILTER NOT EXISTS {{ ?x :age ?a }} }}",
    f"SELECT ?x (?a + 1 AS ?b) (?b * 2 AS ?c) (COALESCE(?d, :none) AS ?e) {{ {AGES} }}",
    "SELECT (UCASE(STR(?n)) AS ?u) (?n + 1 AS ?error) (EXISTS { ?x :age 7 } AS ?e) { ?x :name ?n }",
    "SELECT ?a { { SELECT ?a { ?x :age ?a } } ?x :likes ?y }",
    "SELECT ?x ?n { ?x :age 41 { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } }",
    "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "SELECT (COUNT(*) AS ?n) (SUM(?a) AS ?s) (AVG(?a) AS ?v) (MIN(?a) AS ?m) { ?x :none ?a }",
    "SELECT ?x (COUNT(*) AS ?n) { ?x :none ?a } GROUP BY ?x",
    "SELECT (COUNT(?y) AS ?n) (COUNT(DISTINCT ?y) AS ?d) { ?x :knows|:likes ?y }",
    "SELECT (SUM(?a) AS ?s) (SUM(DISTINCT ?a) AS ?d) (SUM(?a * 2) AS ?t) { ?x :age ?a }",
    f"SELECT ?d (COUNT(?a) AS ?n) (AVG(?a) AS ?v) (MAX(?a) AS ?m) {{ {AGES} }} GROUP BY ?d",
    f"SELECT (SUM(?a) AS ?s) (MIN(?a) AS ?m) (MAX(?x) AS ?last) {{ {AGES} }}",
    f"SELECT ?d (MAX(?a) - MIN(?a) AS ?r) {{ {AGES} }} GROUP BY ?d HAVING (COUNT(*) < 3)",
    "SELECT ?d { ?x :dept ?d ; :age ?a } GROUP BY ?d HAVING (SUM(?a) > 41) (COUNT(*) > 1)",
    "SELECT ?old (COUNT(*) AS ?n) { ?x :age ?a } GROUP BY (?a > 18 AS ?old)",
    'SELECT (STRLEN(GROUP_CONCAT(?m; SEPARATOR=", ")) AS ?n) { ?x :mail ?m } GROUP BY ?x',
    "SELECT ?x (SAMPLE(?a) AS ?s) { ?x :age ?a } GROUP BY ?x",
    "SELECT ?x { ?x :age ?a } ORDER BY DESC(?a) ?x",
    f"SELECT ?x ?a {{ {AGES} }} ORDER BY ?a DESC(?x) LIMIT 2 OFFSET 1",
    "SELECT ?n { ?x :name ?n } ORDER BY DESC(STRLEN(?n)) STR(?n)",
    "SELECT ?x { ?x :born ?b } ORDER BY ?b",
    "SELECT DISTINCT ?a { ?x :age ?a } ORDER BY ?x",
    "SELECT ?x { ?x :knows ?y } GROUP BY ?x ORDER BY DESC(COUNT(?y)) ?x LIMIT 2",
]


def term(node):
    if isinstance(node, ox.NamedNode):
        return Iri(node.value)
    if node.language:
        return literal(node.value, language=node.language)
    return literal(node.value, Iri(node.datatype.value))


def oxigraph(query):
    store = ox.Store()
    store.load(PREFIX + DATA, ox.RdfFormat.TURTLE)
    found = store.query(PREFIX + query)
    if isinstance(found, ox.QueryBoolean):
        return [frozenset()] if found else []
    names = [variable.value for variable in found.variables]
    return [frozenset((n, term(row[n])) for n in names if row[n] is not None) for row in found]


def ours(query, **options):
    texts = Text(PREFIX + DATA, "turtle"), Text(PREFIX + query, "sparql")
    kb = sweethub.load(*texts, on_warning=ignore)
    (goal,) = kb.of_kind(Query)
    return [frozenset(answer.bindings.items()) for answer in sweethub.query(kb, goal, **options)]


@pytest.mark.parametrize("query", QUERIES)
def test_the_table_is_that_of_oxigraph(query):
    arranged = list if "ORDER BY" in query else Counter
    assert arranged(ours(query)) == arranged(oxigraph(query))


def test_every_backend_gives_it(backend):
    query = f"SELECT ?d (COUNT(?a) * 2 AS ?n) {{ {AGES} }} GROUP BY ?d ORDER BY ?d"
    assert ours(query, backend=backend) == oxigraph(query)


def test_many_optionals_do_not_multiply():
    optionals = " ".join(f"OPTIONAL {{ ?x :age ?a{n} }}" for n in range(14))
    query = f"SELECT * {{ {ALL} {optionals} }}"
    assert Counter(ours(query)) == Counter(oxigraph(query))


def test_an_unbound_cell_is_empty(folder):
    query = f"SELECT ?a ?x {{ {AGES} }} ORDER BY ?a LIMIT 2"
    folder({"d.ttl": PREFIX + DATA, "q.rq": PREFIX + query})
    assert cli("query", "d.ttl", "q.rq").stdout.splitlines()[2:] == ["    ns#di", "7   ns#bo"]
    rows = cli("query", "d.ttl", "q.rq", "--format", "csv").stdout.splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == ["", "7"]


def test_a_translation_says_what_it_cannot_keep(folder):
    query = PREFIX + "SELECT ?a { ?x :age ?a } ORDER BY ?a"
    folder({"d.ttl": PREFIX + DATA, "q.rq": query, "top.rq": query + " LIMIT 1"})
    said = cli("translate", "q.rq", "-o", "q.swsl").stderr
    assert "a row that repeats comes once; the rows are in no order" in said
    assert cli("query", "d.ttl", "q.swsl").stdout.split() == ["?a", "--", "41", "7"]
    refused = cli("translate", "top.rq", "--to", "prolog")
    assert (refused.exit_code, "limit or offset" in refused.stderr) == (3, True)


def test_a_value_that_differs_from_sparql_is_warned_of(folder):
    folder(
        {"d.ttl": PREFIX + ":a :n 1.50 .", "q.rq": PREFIX + "SELECT (STR(?n) AS ?s) { :a :n ?n }"}
    )
    assert "sparql-values" in cli("query", "d.ttl", "q.rq").stderr


def test_a_column_outside_the_groups_is_an_error():
    with pytest.raises(sweethub.InputError, match="neither grouped by nor aggregated"):
        ours("SELECT ?x (COUNT(*) AS ?n) { ?x :age ?a } GROUP BY ?a")
