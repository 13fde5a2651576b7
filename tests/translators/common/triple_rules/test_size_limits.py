"""Small inputs whose plain translation doubles at each level of nesting."""

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import conclusions, ignore
from tests.translators.common.triple_rules import consumers

DEPTH = 30


def nested(pattern, innermost):
    for level in range(DEPTH):
        innermost = pattern.replace("#", str(level)).replace("@", innermost)
    return innermost


@pytest.mark.parametrize(
    "where",
    [
        nested("?x :p# ?y# OPTIONAL { @ }", "?x :p ?y"),
        nested("?x :p ?y OPTIONAL { ?x :o ?o# } FILTER NOT EXISTS { @ }", "?x :p ?y"),
        nested("?x :p ?y OPTIONAL { ?x :o ?o# } MINUS { @ }", "?x :p ?y"),
        f"?x :p ?v FILTER ({nested('IF(@, true, ?v)', '?v')})",
        f"?x :p ?v FILTER ({nested('COALESCE(@, ?v + #)', '?v + 1')})",
        f"?x :p ?v FILTER ({nested('(@ = true)', '?v')})",
    ],
    ids=["optional", "not exists", "minus", "if", "coalesce", "equals"],
)
def test_a_query_that_unfolds_too_far_is_refused(where):
    with pytest.raises(UnsupportedError, match="unfolds to more than") as refusal:
        sweethub.loads(f"PREFIX : <http://e.org/> CONSTRUCT {{ ?x :r [] }} {{ {where} }}", "sparql")
    assert refusal.value.diagnostics[0].code == "sparql-too-many-cases"


EMBEDDING = """@prefix : <http://e.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
    @prefix spin: <http://spinrdf.org/spin#> . @prefix sp: <http://spinrdf.org/sp#> ."""
SHACL = ":S sh:targetNode :a ; sh:rule [ sh:subject sh:this ; sh:predicate :r ; sh:object {} ] ."
SPIN = """:C spin:rule [ a sp:Construct ; sp:where ([ a sp:Filter ; sp:expression _:p0 ]) ] ."""


@pytest.mark.parametrize(
    ("rule", "part", "last"),
    [
        (SHACL.format("1 ; sh:condition _:p0"), "sh:or (@ [ sh:not @ ])", "sh:class :C"),
        (SHACL.format("[ sh:path _:p0 ]"), "sh:alternativePath (@ @)", "sh:inversePath :p"),
        (SHACL.format("_:p0"), "sh:union (@ @)", "sh:path :p"),
        (SPIN, "a sp:add ; sp:arg1 @ ; sp:arg2 @", "a sp:abs ; sp:arg1 1"),
    ],
    ids=["shape", "path", "node expression", "spin"],
)
def test_a_rule_in_triples_that_shares_parts_at_each_level_is_refused(rule, part, last):
    parts = (f"_:p{n} {part.replace('@', f'_:p{n + 1}')} ." for n in range(DEPTH))
    with pytest.raises(UnsupportedError, match="shared parts"):
        sweethub.loads(f"{EMBEDDING} {rule} {' '.join(parts)} _:p{DEPTH} {last} .", "turtle")


@pytest.mark.parametrize(
    ("format", "expression"),
    [("n3", "rem(@, 100 - #)"), ("n3", "quotient(@, -1)"), ("sparql", "min(@, 100 - #)")],
)
def test_nested_arithmetic_is_written_step_by_step(format, expression):
    source = f"p(a,-95). p(b,95). r(?X,?Y) :- p(?X,?V) and ?Y is {nested(expression, '?V')}."
    text = sweethub.dumps(sweethub.loads(source), format, on_warning=ignore)
    found = consumers.eye(text) if format == "n3" else consumers.oxigraph(text)
    assert found == conclusions(source)[0]


def test_jena_refuses_a_term_before_its_aliases_double_it():
    aliases = " and ".join(f"?V{n + 1} = f(?V{n},?V{n})" for n in range(DEPTH))
    with pytest.raises(UnsupportedError, match="function term"):
        sweethub.dumps(sweethub.loads(f"r(?X,?V{DEPTH}) :- p(?X,?V0) and {aliases}."), "jena")
