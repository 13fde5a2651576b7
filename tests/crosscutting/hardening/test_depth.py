"""Below the limits nothing overflows the stack, and past them the refusal names limit and place."""

import pytest

import sweethub
from tests.crosscutting.hardening.everything import READERS, WRITTEN
from tests.support import CORE_BACKENDS, answers, cli, conclusions, ignore, needs, round_trip

NESTING = 500
PREFIX = 'prefix e = "http://e.org/".\n'
TURTLE = "@prefix : <http://e.org/>.\n"


def nested(opening, inside, closing, levels):
    return opening * levels + inside + closing * levels


def chain(link, item, links):
    return link.join([item] * (links + 1))


def each(pattern, count, between=" "):
    return between.join(pattern.format(n=n, next=n + 1) for n in range(count))


# Each concludes e#g(e#a). A job allows 20,000 frames, so the list shows any recursion on its items.
LARGE = {
    "list": f"e#p(e#a,[{each('{n}', 21_000, ',')}]). e#g(?X) :- e#p(?X,?_).",
    "body": f"{each('e#q{n}(e#a).', 1000)} e#g(?X) :- {each('e#q{n}(?X)', 1000, ' and ')}.",
    "alternatives": f"e#q999(e#a). e#g(?X) :- {each('e#q{n}(?X)', 1000, ' or ')}.",
    "sum": f"e#p(e#a,1). e#g(?X) :- e#p(?X,?N) and {chain(' + ', '?N', 200)} > 0.",
    "term": f"e#p(e#a,{nested('e#f(', '1', ')', NESTING - 1)}). e#g(?X) :- e#p(?X,?_).",
}
HIERARCHIES = {
    "rules": f"c0(a). {each('c{next}(?X) :- c{n}(?X).', 10_000)} g(?X) :- c10000(?X).",
    "classes": f"a:c0. {each('c{n}::c{next}.', 10_000)} g(?X) :- ?X:c10000.",
}
RULEML = (
    '<RuleML xmlns="http://ruleml.org/spec"><Assert><Atom><Rel>p</Rel>{}</Atom></Assert></RuleML>'
)
MANCHESTER = "Prefix: : <http://e.org/>\nOntology:\n"
RETRACTING = "<urn:p>(1) If <urn:p>(1) Then Do(Retract(<urn:p>(1)) Assert(<urn:q>(1)))"
DEEP = {
    "swsl term": lambda n: nested("f(", "a", ")", n) + ".",
    "swsl sum": lambda n: f"p(?Y) :- ?Y is {chain('+', '1', n)}.",
    "swsl product": lambda n: f"p(?Y) :- ?Y is {chain('*', '1', n)}.",
    "swsl applications": lambda n: f"p(f{'(a)' * n}).",
    "prolog term": lambda n: nested("f(", "a", ")", n) + ".",
    "prolog sum": lambda n: f"p(Y) :- Y is {chain('+', '1', n)}.",
    "asp term": lambda n: nested("f(", "a", ")", n) + ".",
    "defeasible term": lambda n: nested("f(", "a", ")", n) + ".",
    "commonrules term": lambda n: nested("f(", "a", ")", n) + ".",
    "ergo term": lambda n: nested("f(", "a", ")", n) + ".",
    "ergo frame": lambda n: nested("o[m -> ", "o", "]", n) + ".",
    "spl sum": lambda n: f"(always r (bind ?x {nested('(+ 1 ', '1', ')', n)}) (p ?x))",
    "souffle sum": lambda n: f".decl p(x: number) p({chain('+', '1', n)}).",
    "nemo sum": lambda n: f"p({chain('+', '?x', n)}) :- q(?x) . q(1) . @output p .",
    "nemo calls": lambda n: f"p({nested('ABS(', '?x', ')', n)}) :- q(?x) . q(1) . @output p .",
    "xsb term": lambda n: nested("f(", "a", ")", n) + ".",
    "souffle term": lambda n: f".decl p(x: number)\n.output p\np({nested('(', '1', ')', n)}).",
    "manchester class": lambda n: f"{MANCHESTER} Individual: a Types: {nested('(', 'C', ')', n)}",
    "json lists": lambda n: f'[{{"a": {nested("[", "1", "]", n)}}}]',
    "json records": lambda n: "[" + nested('{"a": ', "1", "}", n) + "]",
    "rifps term": lambda n: f"Document(Group({nested('<urn:f>(', '1', ')', n)}))",
    "rifps groups of actions": lambda n: f"Document({nested('Group 1 (', RETRACTING, ')', n - 3)})",
    "kif term": lambda n: nested("(f ", "a", ")", n),
    "ruleml term": lambda n: RULEML.format(nested("<Expr><Fun>f</Fun>", "", "</Expr>", n)),
    "turtle triples": lambda n: f"{TURTLE}:a :p :b, {nested('<<( :a :p ', ':b', ' )>>', n)}.",
}
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e.org/"'
RIF = '<Document xmlns="http://www.w3.org/2007/rif#"><payload>{}</payload></Document>'
OWL_XML = '<Ontology xmlns="http://www.w3.org/2002/07/owl#"><SubClassOf>{}</SubClassOf></Ontology>'
SWRLX = """<Ontology xmlns="http://www.w3.org/2003/05/owl-xml">
    <Class name="urn:c" complete="false">{}</Class></Ontology>"""


def deep_triple(n):
    return f"{TURTLE}:a :p {nested('<<( :a :p ', ':b', ' )>>', n)}."


def deep_complement(n):
    inner = nested("<ObjectComplementOf>", '<Class IRI="urn:d"/>', "</ObjectComplementOf>", n)
    return OWL_XML.format(f'<Class IRI="urn:c"/>{inner}')


# These are only refused: below the limit, they would not conclude one thing as those above do.
TOO_DEEP = {
    **DEEP,
    **{f"{format} term": DEEP["swsl term"] for format in ("silk", "scoped")},
    **{f"{format} triples": deep_triple for format in ("rdf", "owl", "swrl")},
    "ntriples triples": lambda n: (
        f"<urn:a> <urn:p> {nested('<<( <urn:a> <urn:p> ', '<urn:b>', ' )>>', n)} ."
    ),
    "clif term": DEEP["kif term"],
    "sclp term": DEEP["ruleml term"],
    "clips sum": lambda n: f"(deffacts f (p {nested('(+ 1 ', '1', ')', n)}))",
    "jess sum": lambda n: f"(deffacts f (p {nested('(+ 1 ', '1', ')', n)}))",
    "jena rules": lambda n: nested("[(?a <urn:p> ?b) -> ", "(?a <urn:q> ?b)", "]", n),
    "n3 formulas": lambda n: f"{TURTLE}:a :p {nested('{ :a :p ', ':b', ' }', n)}.",
    "sparql groups": lambda n: f"SELECT * {nested('{', '?s ?p ?o', '}', n)}",
    "sparql-update groups": lambda n: (
        f"INSERT {{ ?o ?p ?s }} WHERE {nested('{', '?s ?p ?o', '}', n)}"
    ),
    "ofn class": lambda n: (
        f"Ontology(SubClassOf(<urn:c> {nested('ObjectComplementOf(', '<urn:d>', ')', n)}))"
    ),
    "owlxml class": deep_complement,
    "swrlx class": lambda n: SWRLX.format(
        nested("<ComplementOf>", '<Class name="urn:d"/>', "</ComplementOf>", n)
    ),
    "swrl-text lists": lambda n: f"C(?x) ^ swrlb:member(?x, {nested('(', '1', ')', n)}) -> D(?x)",
    "rif groups": lambda n: RIF.format(nested("<Group><sentence>", "", "</sentence></Group>", n)),
    "rif actions": lambda n: RIF.format(
        f"<Group><sentence><Do><actions>{nested('<And><formula>', '', '</formula></And>', n)}"
        "</actions></Do></sentence></Group>"
    ),
    "rifps conditions of actions": lambda n: (
        f"Document(Group(If {nested('Not(', '<urn:p>(1)', ')', n)} Then Do(Retract(<urn:q>(1)))))"
    ),
    "rdfxml nodes": lambda n: f"<rdf:RDF {RDF}>{nested('<C><p>', '<C/>', '</p></C>', n)}</rdf:RDF>",
    "jsonld nodes": lambda n: nested('{"urn:p": ', "1", "}", n),
}
WITHOUT_NESTING = {"spindle", "csv", "tsv", "xlsx", "parquet"}


def test_no_reader_is_left_out():
    assert {name.split()[0] for name in TOO_DEEP} | WITHOUT_NESTING == set(READERS)


@pytest.mark.parametrize("format", READERS)
def test_past_the_limit_on_size(folder, format):
    path = folder({"large": "x" * 101}) / "large"
    with pytest.raises(sweethub.LimitError, match="file-size limit is 100"):
        sweethub.load(path, format=format, limits={"file_size": 100})


def read_deep(name, levels):
    return sweethub.loads(TOO_DEEP[name](levels), name.split()[0], lossy=True, on_warning=ignore)


@pytest.mark.parametrize("backend", CORE_BACKENDS)
@pytest.mark.parametrize("name", LARGE)
def test_large_on_a_backend(name, backend):
    found, _ = answers(PREFIX + LARGE[name], "e#g(?X)", backend=backend)
    assert found == {'_"http://e.org/a"'}


@pytest.mark.parametrize("name", LARGE)
def test_large_in_every_writer(name):
    kb = sweethub.loads(PREFIX + LARGE[name] + " e#p(e#b,e#c).")
    # The syntaxes of RDF and OWL share one writer, and are slow on a long list.
    formats = ("swsl", "prolog", "asp", "kif", "clips", "ruleml", "rif", "n3", "swrl")
    for format in formats if name == "list" else WRITTEN:
        told = []
        text = sweethub.dumps(kb, format, lossy=True, on_warning=told.append)
        assert text or any(warning.message.startswith("dropped") for warning in told)


@pytest.mark.parametrize("name", LARGE)
def test_large_is_explained(name):
    result = cli("explain", "-", "--from", "swsl", "-q", "e#g(e#a)", input=PREFIX + LARGE[name])
    assert "true" in result.stdout


@pytest.mark.parametrize("name", ["body", "sum", "term"])
def test_large_is_checked(name):
    assert cli("check", "-", "--from", "swsl", input=PREFIX + LARGE[name]).exit_code == 0


@pytest.mark.parametrize("format", ["swsl", "prolog"])
def test_a_list_of_100_000_items_is_read_back(format):
    kb = sweethub.loads(f"p([{each('{n}', 100_000, ',')}]).")
    assert round_trip(kb, format).facts[0].rows == kb.facts[0].rows


@pytest.mark.parametrize("name", HIERARCHIES)
def test_a_hierarchy_10_000_deep(name):
    assert answers(HIERARCHIES[name], "g(?X)")[0] == {"a"}


@pytest.mark.parametrize("name", DEEP)
def test_just_under_the_nesting_limit(name):
    backend = "clips" if "actions" in name else "native"
    needs(backend)
    assert len(conclusions(read_deep(name, NESTING - 5), backend=backend)[0]) == 1


@pytest.mark.parametrize("levels", [NESTING + 5, 40_000])
@pytest.mark.parametrize("name", TOO_DEEP)
def test_past_the_nesting_limit(name, levels):
    line = "" if name.startswith("jsonld") else r"\d"  # its parser keeps no lines
    with pytest.raises(sweethub.LimitError, match=rf"<string>:{line}.*the nesting limit is 500"):
        read_deep(name, levels)


@pytest.mark.parametrize("levels", [NESTING + 5, 40_000])
def test_a_file_of_tests_past_the_nesting_limit(folder, levels):
    case = f'[[test]]\ngoal = "p(?X)"\nrows = {nested("[", "1", "]", levels)}'
    home = folder({"p.swsl": "p(1).", "p.test.toml": f'rules = ["p.swsl"]\n{case}'})
    with pytest.raises(sweethub.LimitError, match=r"p\.test\.toml.*the nesting limit is 500"):
        sweethub.run_tests(home / "p.test.toml")


def test_xml_that_is_too_deep_for_its_parser():
    with pytest.raises(sweethub.LimitError, match="the XML parser cannot read"):
        sweethub.loads(DEEP["ruleml term"](5000), "ruleml", limits={"nesting": 10_000})


def test_conditions_within_conditions_are_refused_before_they_multiply():
    with pytest.raises(sweethub.LimitError, match="levels of if"):
        sweethub.loads(f"p :- {nested('if ', 'q', ' then q else r', 40)}.")


def test_a_chain_of_else_if_does_not_multiply():
    assert conclusions(f"r. p :- {'if q then q else ' * 40} r.")[0] == {"p", "r"}


@pytest.mark.parametrize(("files", "limits"), [(100, {}), (1500, {"include_depth": 1500})])
def test_a_chain_of_includes(folder, files, limits):
    home = folder({f"{n}.swsl": f'include "{n + 1}.swsl".' for n in range(files + 1)})
    with pytest.raises(sweethub.LimitError, match=rf"{files}\.swsl:1.*include-depth limit"):
        sweethub.load(home / "0.swsl", limits=limits)
    (home / f"{files}.swsl").write_text("p.")
    assert conclusions(sweethub.load(home / "0.swsl", limits=limits))[0] == {"p"}
