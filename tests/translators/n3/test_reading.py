import pytest

import sweethub
from sweethub.model.errors import InputError, LimitError, UnsupportedError
from tests.support import answers, conclusions, ignore, round_trip
from tests.translators.common.triple_rules import consumers

HEADER = "@prefix : <urn:sweethub:symbol:> . " + " ".join(
    f"@prefix {name}: <http://www.w3.org/2000/10/swap/{name}#> ."
    for name in ("log", "math", "string", "list", "time", "crypto")
)
HEADER += " @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"


def load(text, **options):
    return sweethub.loads(HEADER + text, "n3", **{"on_warning": ignore, **options})


def results(kb):
    return {literal for literal in conclusions(kb)[0] if literal.startswith("r(")}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":a :p :b . { ?y :r ?x } <= { ?x :p ?y } .", "r(b,a)"),
        (":b is :r of :a . :c <- :r :d . :e has :r :f .", "r(a,b) r(d,c) r(e,f)"),
        (":a :p :b . :b :q 1 . { :a!:p :q ?n } => { :a :r ?n } .", "r(a,1)"),
        (":a :p :b ; :q 2 . { :b^:p :q ?n } log:implies { :b :r ?n } .", "r(b,2)"),
        ("@forAll :x . :a a :C . { :x a :C } => { :x a :r } .", "r(a)"),
        (":a :p :b . { @forSome :y . ?x :p :y } => { ?x a :r } .", "r(a)"),
        (":a :p [ :q 1 ] . { ?x :p [ :q ?n ] } => { ?x :r ?n } .", "r(a,1)"),
        ("_:x :p 1 . :a :q 2 . { _:x :q ?n } => { :a :r ?n } .", "r(a,2)"),
        (":a :p 0.1 . { :a :p ?x . (?x 0.2) math:sum ?y } => { :a :r ?y } .", "r(a,0.3)"),
        (':a :p "7", "x", 1 . { :a :p ?x . ?x math:greaterThan 2 } => { :a :r ?x } .', 'r(a,"7")'),
        (':a :p "b" . { :a :p ?x . ?x math:greaterThan "a" } => { :a a :r } .', ""),
        (':a :p 10 . { :a :p ?x . ?x string:lessThan "9" } => { :a a :r } .', "r(a)"),
        ("{ (3 1 2) math:min ?n } => { :a :r ?n } .", "r(a,1)"),
        (":a :p (7 2) . { :a!:p math:difference ?n } => { :a :r ?n } .", "r(a,5)"),
        ("{ (16 0.5) math:exponentiation 4 } => { :a a :r } .", "r(a)"),
        (":a :p (1 2) . { :a :p ?l . ?l list:member ?x } => { :a :r ?x } .", "r(a,1) r(a,2)"),
        (
            ":a :p (1 2) . { :a :p ?l . ?l rdf:rest ?m . ?m rdf:first ?x } => { :a :r ?x } .",
            "r(a,2)",
        ),
        ("{ (?x 2) log:equalTo (1 ?y) } => { ?x :r ?y } .", "r(1,2)"),
        (":a :p :b . { ?x :p ?y } => { { ?x :p ?z } => { ?z :r ?y } } .", "r(b,b)"),
        ("true => { :a a :r } . { } => { :b a :r } . false => { :c a :r } .", "r(a) r(b)"),
        ("@keywords a . x a r .", "r(x)"),
        (
            ":a a :C ; :p 1 . :b a :C ."
            " { ?x a :C . ?S log:notIncludes { ?x :p [] } } => { ?x a :r } .",
            "r(b)",
        ),
        (
            ":a a :C ; :p 1, 5 . :b a :C ; :p 5 ."
            " { ?x a :C ."
            " ({ ?x :p ?n } { ?n math:greaterThan 2 }) log:forAllIn _:s } => { ?x a :r } .",
            "r(b)",
        ),
    ],
)
def test_meaning(text, expected):
    assert results(load(text)) == set(expected.split())


XSD = "http://www.w3.org/2001/XMLSchema#"


@pytest.mark.parametrize(
    "premise",
    [
        f'("2020-01-03"^^<{XSD}date> :a!:day) math:difference ?r',
        f':a :day ?d . ?d math:lessThan "2020-01-02T10:00:00Z"^^<{XSD}dateTime> . :a :n ?r',
        f'"P2D"^^<{XSD}duration> math:greaterThan 100 . :a :n ?r',
        "(:a!:year 1) math:sum ?r",
        '(:a!:day "^([0-9]+)") string:scrape ?r',
        ':a :year ?y . ?y string:startsWith "20" . :a :n ?r',
        ':a :year ?y . "2020-01" string:startsWith ?y . :a :n ?r',
        "(?n { ?x :n ?n } ?l) log:collectAllIn ?S . ?l list:length ?r",
        "(?n { ?x :n ?n } ?l) log:collectAllIn ?S . ?l math:sum ?r",
        ":a :n ?m . (?x { ?x :n ?m } ?l) log:collectAllIn ?S . ?l math:memberCount ?r",
        "(?x { ?x :none [] } ?l) log:collectAllIn ?S . ?l list:length ?r",
        ":a :n ?r . (:a ?r) log:skolem ?k . (:a ?r) log:skolem ?k",
        '("a" "b") <http://www.w3.org/2007/rif-builtin-function#concat> ?r',
        "(1 2) <http://www.w3.org/2007/rif-builtin-predicate#numeric-less-than> true . :a :n ?r",
    ],
)
def test_we_derive_what_eye_derives(premise):
    text = f""":a :day "2020-01-02"^^<{XSD}date> ; :year "2020"^^<{XSD}gYear> ; :n 2 .
        :b :n 2 . :c :n 5 . {{ {premise} }} => {{ :a :r ?r }} ."""
    expected = {c for c in consumers.eye(HEADER + text) if c.startswith("r(")}
    assert expected
    assert results(load(text)) == expected


@pytest.mark.parametrize(("value", "warned"), [("2", False), ('"2"', True)])
def test_a_sum_of_collected_numerals_is_warned_of(value, warned):
    rule = "{ (?n { ?x :n ?n } ?l) log:collectAllIn ?S . ?l math:sum ?r } => { :a :r ?r } ."
    found = []
    load(f":a :n 1, {value} . {rule}", on_warning=found.append)
    assert ("n3-conversion" in [warning.code for warning in found]) == warned


def test_a_backward_rule_takes_apart_the_list_that_it_is_given():
    kb = load("""() :size 0 . :a :items (4 5 6) .
        { ?l :size ?n } <= { ?l rdf:rest ?t . ?t :size ?m . (?m 1) math:sum ?n } .
        { ?x :items ?l . ?l :size ?n } => { ?x :r ?n } .""")
    assert answers(kb, "r(a,?N)")[0] == {"3"}


def test_a_blank_node_in_a_conclusion_is_one_node_for_each_binding():
    text = """:a a :C . :b a :C . { ?x a :C } => { ?x :has [ a :Part ] } .
        { ?x :has ?p . ?y :has ?p . ?p a :Part } => { ?x :r ?y } ."""
    assert results(load(text)) == {"r(a,a)", "r(b,b)"}
    written = sweethub.dumps(load(text), "n3")
    assert "_:n1 a " in written
    assert {c for c in consumers.eye(written) if c[:2] == "r("} == {"r(a,a)", "r(b,b)"}


def test_such_a_node_is_exported_as_a_blank_node():
    true, _ = conclusions(load(":a a :C . { ?x a :C } => { ?x :has [ a :Part ] } ."))
    facts = sweethub.loads("".join(f"{literal}.\n" for literal in true))
    assert "symbol:has [ a symbol:Part ]" in sweethub.dumps(facts, "rdf")
    for syntax in ("turtle", "ntriples", "rdfxml", "jsonld", "ofn", "owlxml"):
        back = round_trip(facts, syntax)
        assert answers(back, "has(a,?N) and Part(?N) and builtin#isBlank(?N)")[0]


def test_false_is_a_constraint_with_its_line():
    [constraint] = load("\n\n{ ?x a :A, :B } => false .").statements
    assert isinstance(constraint, sweethub.Constraint)
    assert constraint.origin.line == 4


def test_negation_is_read_with_a_warning():
    warnings = []
    load(
        "{ ?x a :C . ?S log:notIncludes { ?x a :D } } => { ?x a :r } .", on_warning=warnings.append
    )
    assert [warning.code for warning in warnings] == ["n3-naf"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("{ ?x log:semantics ?f } => { :a :p :b } .", "log:semantics"),
        ("{ ?x math:fibonacci ?y } => { ?x :p ?y } .", "math:fibonacci"),
        ("{ ?x a :C } => { ?x math:lessThan 1 } .", "math:lessThan"),
        ("{ (?y { ?x a :C } ?l) log:collectAllIn ?S } => { :a :r ?l } .", "y a value"),
        ("{ :b :p :c } .", "quoted formula"),
        ("{ :a log:notIncludes { :b :p :c } } => { :a a :r } .", "log:notIncludes"),
        ("{ :a :says ?f . ?f log:conclusion ?g } => { :a :r ?g } .", "log:conclusion"),
        ("{ @forAll :x . :x a :C } => { :a a :r } .", "@forAll"),
    ],
)
def test_refusals_name_the_construct_and_lose_one_statement(text, named):
    with pytest.raises(UnsupportedError, match=named):
        load(text)
    assert conclusions(load(f"{text} :k a :r .", lossy=True))[0] == {"r(k)"}


def test_every_syntax_error_is_reported():
    with pytest.raises(InputError) as error:
        load('{ ?x :p } => { } .\n:a :p :b .\n:a no:p :b .\n:a :p "\\q" .')
    assert [d.origin.line for d in error.value.diagnostics] == [2, 4, 5]


def test_nesting_is_limited():
    with pytest.raises(LimitError):
        load("{ } => { :a :p " + "(" * 600 + ")" * 600 + " } .")


@pytest.mark.parametrize("fact", ["p([a]).", "p([]).", "p([],x).", "p([a],[]).", "x:[a]."])
def test_a_list_is_still_a_list_in_a_file_without_rules(fact):
    assert conclusions(sweethub.dumps(sweethub.loads(fact), "n3"), "n3") == conclusions(fact)


def test_plain_turtle_gets_the_owl_reading():
    text = """@prefix : <http://e.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :r owl:propertyChainAxiom (:p :p) . :a :p :b ; :note "{" . :b :p :c . # }"""
    expected = '_"http://e.org/r"(_"http://e.org/a",_"http://e.org/c")'
    assert expected in conclusions(text, "n3")[0]


@pytest.mark.parametrize("data", ["data.ttl", "data.n3"])
def test_list_patterns_match_the_collections_of_other_files(folder, data):
    rule = "{ ?x <http://e.org/p> (1 ?n) } => { ?x :r ?n } ."
    folder({data: HEADER + ":a <http://e.org/p> (1 2) .", "r.n3": HEADER + rule})
    assert results(sweethub.load(data, "r.n3")) == {"r(a,2)"}


@pytest.mark.parametrize(
    ("premise", "values"),
    [
        ("?r math:negation 3", "-3"),
        ("?r math:sin 0", "0.0e0"),
        ("(2 ?r) math:exponentiation 8", "3.0e0"),
        ("?x math:degrees 180 . ?x math:rounded ?r", "3"),
        ("((:a :b :a) ?r) list:memberAt :a", "0 2"),
        ("(:a :b) list:iterate (?r :b)", "1"),
        ("((:a :b :a) :a) list:remove ?r", "[b]"),
        ("(2 10 1) list:sort ?r", "[1,2,10]"),
        ('(2 "a") list:sort ?r', ""),
        (":a :l ?l . ?l math:max ?r", "5"),
        (":a :ll ?l . ?l list:append ?r", "[1,2]"),
        ("(?r ?t) log:dtlit 1", '"1"'),
        ('(?s ?r) log:langlit "a"@en', '"en"'),
        ('(?s ?r) log:langlit "a"', ""),
        ('("%s-%s%%" "a" 1) string:format ?r', '"a-1%"'),
        ('("%s-%s" "a") string:format ?r', ""),
        ('(("a" "b") ",") string:join ?r', '"a,b"'),
        ('"a b/c#d" string:encodeForFragID ?r', '"a%20b/c%23d"'),
        ("<http://e.org/a#b> log:localName ?r", '"b"'),
        ('"abc" crypto:sha ?r', '"a9993e364706816aba3e25717850c26c9cd0d89d"'),
        (":a :when ?t . ?t time:year ?r", "2020"),
    ],
)
def test_built_ins_of_the_n3_report(premise, values):
    data = ':a :l (5 3) ; :ll ((1) (2)) ; :when "2020-01-02T03:04:05Z" .'
    kb = load(f"{data} {{ {premise} }} => {{ :a :r ?r }} .")
    assert results(kb) == {f"r(a,{value})" for value in values.split()}
