"""What we write is valid, and is read back as what it was."""

import re
from functools import cache
from io import StringIO

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from lxml import etree

import sweethub
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Facts,
    Iri,
    KnowledgeBase,
    Predicate,
    Rule,
    Symbol,
    Var,
    reification,
)
from sweethub.model import vocabulary as names
from sweethub.model.builder import Builder
from sweethub.model.datatypes import literal
from sweethub.model.procedures import Relation, arity
from sweethub.model.terms import make_list
from tests.strategies import ground_terms
from tests.support import as_kb, cli, conclusions, ignore, round_trip, shared

BOTH = {
    "values": r"""v(a). v(A). v("a"). v(_"http://e.org/a"). v('http://e.org/a'). v(1). v("1").
        v('1'). v(-2.5). v(1e0). v(_rational(1,3)). v(123456789012345678901234567890). v('').
        v(' a'). v("<&>\n\r"). v("\u0000"). v("oui"@fr). v(_date(2020,2,29)). v(_"relative").
        v("x"^^_"http://e.org/t"). v([]). v([1,[2]]). v(f(g(a))). v(f()).""",
    "courteous": """{r(?X)} p(?X) :- q(?X,?Y) and naf neg s(?Y). {by(?L)} neg p(?X) :- t(?X,?L).
        {f} neg s(a). overrides(r(a),f). !- p(?X) and neg s(?X) | q(?X,?X). !- a and b.""",
    "connectives": "p(?X) and q(?X) :- r(?X) and (s(?X) or t(?X) and u).",
    "arithmetic": "p(?Y) :- q(?X) and ?Y is abs(?X) * -?X + 1 and ?X + 1 < 3.",
    "built-in names": "p(?X) :- q(?X) and add(?X,1,2) and lessThan(?X,1). lessThan(a,1).",
    "slots": "p(a, n -> f(k -> 1)). q(?X) :- p(a, n -> ?X).",
    "open list": "p([?H|?T]) :- q(?H,?T).",
    "links": """sensor price(bound,free) by lookUp. sensor neg sold(bound) by _"urn:x:gone".
        effector order/1 by place. effector unused/2 by log. order(?X) :- price(?X,1).""",
    "query": "p(a). ?- p(?X) and naf q(?X,?Y).",
    "empty": "",
}
RULEML = {
    "constraints": "{c} false :- p(?X) and naf q(?X). false :- true.",
    "defeaters": "{d} neg p(?X) <~ q(?X). !- a and b and c.",
    "comparisons": "p(?X) :- q(?X,?Y) and ?X < ?Y and ?X != 1 and naf ?Y = 2 and ?X =:= ?Y.",
    "quantifiers": """p :- forall ?X (q(?X) ==> exist ?Y (r(?X,?Y))) and naf (a or b).
        (p(?X) <== q(?X)) :- r. (a <== b).""",
    "aggregates": "p(?N,?S) :- ?N = count{?X | q(?X)} and ?S = sum{?V,?K | r(?K,?V) and q(?K)}.",
    "HiLog": "closure(?P)(?X,?Y) :- ?P(?X,?Y). call(?G) :- ?G. p(?F(a)). f(a)(b).",
    "equality": "a :=: b. f(?X) :=: ?Y :- ?X :=: ?Y and neg a :=: ?Y. neg a :=: c.",
    "reification": """says(${p(?X) :- q(?X) and naf r}). says(${a and b}). says(${neg p}).
        says(${?X < 1}). says(${a or naf b}).""",
    "answer sets": """1 =< choose{a; p(?X) | q(?X)} =< 2 :- each{naf p(?Y+1) | q(?Y)}.
        either{a; naf b} :- ?N = sumOf{?X | q(?X); 1} and each{false | naf b} and ?N > 1.
        external{c} = free. minimize{1,a} at 2 :- naf holding{a; b} = 1.""",
    "rest variables": "p(a, *?R, n -> 1, **?S) :- q(f(*?R), **?S).",
    "scoped": 'p(?X) :- q(?X)@"other.swsl" and naf r(?X)@_"http://e.org/r".',
}
BEYOND_THE_SCHEMAS = {
    "frames": """o[m -> v]. o[f]. {l} o:c. c::d. c[m => t]. c[m {1:2} => t]. c[f =>]. neg o[m -> w].
        c[m *-> v]. c[m *=> t]. p(?X) :- ?X:c[m(a) -> ?Y] and naf ?Y[f]. says(${o[m -> v]}).""",
    "web service": 'effector mail/1 by wsproc("mail.wsdl",send,Post). mail(a).',
}


@pytest.mark.parametrize("text", (ALL := BOTH | RULEML | BEYOND_THE_SCHEMAS).values(), ids=ALL)
def test_everything_crosses_ruleml_unchanged(text):
    assert round_trip(text, "ruleml").statements == as_kb(text).statements


@pytest.mark.parametrize("text", [*BOTH.values(), BEYOND_THE_SCHEMAS["web service"]])
def test_what_sclp_holds_crosses_it_unchanged(text):
    assert set(round_trip(text, "sclp").statements) == set(as_kb(text).statements)


@pytest.mark.parametrize(
    "text",
    [
        "q(1,3). q(3,1). q(2,2). p(?X) :- q(?X,?Y) and ?X < ?Y and ?X != 0.",
        "notEquals(1,1). q(1). q(2). p(?X,?Y) :- q(?X) and q(?Y) and ?X != ?Y.",
        "a. b. c. {x} p :- a. {y} q :- b. {z} r :- c. !- p and q and r. overrides(x,z).",
        "q(a). q(b). r(a). p :- forall ?X (r(?X) ==> q(?X)). s :- naf exist ?X (r(?X)).",
    ],
)
def test_what_sclp_spells_otherwise_keeps_its_conclusions(text):
    assert conclusions(round_trip(text, "sclp")) == conclusions(text)


def test_sclp_refuses_aggregates():
    with pytest.raises(sweethub.UnsupportedError):
        sweethub.dumps(as_kb(RULEML["aggregates"]), "sclp")


def test_a_built_in_without_a_name_is_refused():
    private = Builtin(Relation("private", arity(1), bool), (1,))
    with pytest.raises(sweethub.UnsupportedError, match="private"):
        sweethub.dumps(KnowledgeBase((Rule(Atom(Symbol("p")), (private,)),)), "ruleml")


def test_prefixes_survive_and_are_not_taken_for_schemes():
    text = 'prefix ex = "http://e.org/". p(ex#a, _"ex:a", _"xs:string").'
    assert sweethub.dumps(round_trip(text, "ruleml"), "swsl") == sweethub.dumps(as_kb(text), "swsl")


def test_a_long_list_and_a_long_body():
    items = ",".join(map(str, range(20_000)))
    text = f"p([{items}]). q :- {' and '.join(f'r({n})' for n in range(1000))}."
    for format in ("ruleml", "sclp"):
        assert round_trip(text, format).statements == as_kb(text).statements


class _LocalSchemas(etree.Resolver):
    def resolve(self, url, public_id, context):
        folder = shared("suites", "ruleml-schema")
        for entry in etree.parse(folder / "catalog.xml").getroot().iterchildren("*"):
            if entry.get("systemId") == url:
                return self.resolve_filename(str(folder / entry.get("uri")), context)
        return None


@cache
def schema(name):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_LocalSchemas())
    return etree.XMLSchema(etree.parse(shared("suites", "ruleml-schema", "1.03", name), parser))


@cache
def sclp_dtd():
    """The published DTD uses its entities before it declares them, and has a malformed comment."""
    path = shared("suites", "ruleml-schema", "0.8", "ruleml-sclpquery-monolith.dtd")
    text = path.read_text().replace("--->", "-->")
    return etree.DTD(StringIO("".join(re.findall(r"<!ENTITY[^>]*>", text)) + text))


def written(text, format):
    return etree.fromstring(sweethub.dumps(as_kb(text), format, on_warning=ignore).encode())


@pytest.mark.parametrize("text", (COVERED := BOTH | RULEML).values(), ids=COVERED)
def test_ruleml_is_valid(text):
    schema("nafhologeq.xsd").assertValid(written(text, "ruleml"))


def test_labelled_rules_with_negation_need_only_the_horn_schema():
    text = "{r} neg p(?X) :- q(?X,[1]) and naf s(f(?X)) and ?X < 2. {f} q(1,[1]). ?- neg p(?X)."
    schema("nafneghornlogeq.xsd").assertValid(written(text, "ruleml"))


@pytest.mark.parametrize("text", BOTH.values(), ids=BOTH)
def test_sclp_is_valid(text):
    sclp_dtd().assertValid(written(text, "sclp"))


TEXT = st.text(st.characters(exclude_categories=()), max_size=6) | st.sampled_from(
    ["1", "-0", "%", "%x", " ", "a  b", "xs:a", "[]", "add", "urn:sweethub:ruleml:list"]
)
NAMES = TEXT.map(Symbol) | TEXT.map(Iri) | TEXT.map(lambda text: Iri("http://e.org/" + text))
LANGUAGE_NAMES = st.sampled_from(
    [
        *sorted(reification.REIFYING_FUNCTORS, key=repr),
        *(names.SLOT, names.MORE_SLOTS, names.MORE_ARGUMENTS),
        *(Iri(names.LANG + "plex"), Iri(names.BUILTIN + "add"), Iri(names.BUILTIN + "less")),
    ]
)
CONSTANTS = ground_terms | NAMES | TEXT | st.builds(literal, TEXT, TEXT.map(Iri))


def terms(leaves, functors):
    def compounds(inner):
        args = st.lists(inner, max_size=3).map(tuple)
        return st.builds(Compound, functors(inner), args) | st.builds(make_list, args, inner)

    return st.recursive(leaves, compounds, max_leaves=6)


def crosses(format, name, args, label):
    assume(not isinstance(label, Var))
    builder = Builder()
    builder.add(Rule(Atom(name, args), (), label))
    builder.add(Rule(Atom(Symbol("p"), args), (Atom(name, args, neg=True),)))
    kb = builder.build()
    return round_trip(kb, format).statements == kb.statements


VARIABLES = TEXT.filter(lambda name: not re.fullmatch(r"_\d+", name)).map(Var)
ANY_TERM = terms(CONSTANTS | VARIABLES | LANGUAGE_NAMES, lambda t: NAMES | LANGUAGE_NAMES | t)
FIRST_ORDER = terms(CONSTANTS | VARIABLES, lambda _: NAMES)


@given(ANY_TERM, st.lists(ANY_TERM, max_size=3).map(tuple), st.none() | ANY_TERM)
def test_any_term_crosses_ruleml(name, args, label):
    assert crosses("ruleml", name, args, label)


@given(NAMES, st.lists(FIRST_ORDER, max_size=3).map(tuple), st.none() | FIRST_ORDER)
def test_any_first_order_term_crosses_sclp(name, args, label):
    assert crosses("sclp", name, args, label)


@pytest.mark.parametrize("format", ["ruleml", "sclp"])
@given(rows=st.lists(st.tuples(CONSTANTS, CONSTANTS), min_size=2, max_size=5, unique=True))
def test_any_table_crosses(format, rows):
    kb = KnowledgeBase((Facts(Predicate(Symbol("p"), 2), tuple(rows)),))
    assert round_trip(kb, format).statements == kb.statements


def test_an_undefined_answer_is_not_an_answer_element(folder):
    folder({"kb.swsl": "p(yes,1). p(maybe,2) :- naf p(maybe,2)."})
    result = cli("query", "kb.swsl", "-q", "p(?X,?N)", "--format", "ruleml")
    root = etree.fromstring(result.stdout.encode())
    assert root.tag == "answerSet"
    assert root.xpath("answer/binding/BVar/var/text()") == ["X", "N"]
    assert root.xpath("answer/binding/BSubstitution/cterm/_opc/ctor/text()") == ["yes", "1"]
    assert root.xpath("undefinedAnswer//ctor/text()") == ["maybe", "2"]
