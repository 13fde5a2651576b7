"""Each document is compared with the SWSL that says the same."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweethub
from sweethub.model import Facts
from sweethub.model.traversal import canonical_variant
from tests.support import answers, as_kb, conclusions

NAMESPACES = (
    'xmlns="http://ruleml.org/spec" xmlns:xs="http://www.w3.org/2001/XMLSchema" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:ex="http://e.org/"'
)


def term(text):
    if text.startswith("<"):
        return text
    return f"<Var>{text[1:]}</Var>" if text.startswith("?") else f"<Ind>{text}</Ind>"


def tag(name, *parts):
    return f"<{name}>{''.join(map(term, parts))}</{name.split()[0]}>"


def atom(relation, *args):
    return tag("Atom", f"<Rel>{relation}</Rel>", *args)


def call(function, *args):
    return tag("Expr", f'<Fun per="value">{function}</Fun>', *args)


def document(*performatives):
    return f"<RuleML {NAMESPACES}>{''.join(performatives)}</RuleML>"


def asserted(*formulas):
    return document(tag("Assert", *formulas))


def statements(kb):
    rules = [r for s in kb.statements for r in (s.as_rules() if isinstance(s, Facts) else [s])]
    return {canonical_variant(rule) for rule in rules}


def warnings_of(text):
    found = []
    sweethub.loads(text, "ruleml", on_warning=found.append)
    return [diagnostic.code for diagnostic in found]


P, Q, R = atom("p", "?x"), atom("q", "?x"), atom("r", "?x")
OLD_P, OLD_Q = (f"<atom><_opr><rel>{name}</rel></_opr><var>x</var></atom>" for name in "pq")
CAR = '<Var type="Car">x</Var>'


@pytest.mark.parametrize(
    "text",
    [
        "<rulebase><if><atom><rel>p</rel><var>x</var></atom>"
        "<and><atom><rel>q</rel><var>x</var></atom></and></if></rulebase>",
        f"<rulebase><imp><_body>{OLD_Q}</_body><_head>{OLD_P}</_head></imp></rulebase>",
        '<Rulebase xmlns="http://www.ruleml.org/0.87/xsd" direction="backward">'
        f"<Imp><head>{P}</head><body>{Q}</body></Imp></Rulebase>",
        '<Assert xmlns="http://www.ruleml.org/0.88/xsd"><content><And innerclose="universal">'
        f"<formula><Implies>{Q}{P}</Implies></formula></And></content></Assert>",
        asserted(tag("Implies", tag("then", P), tag("if", Q))),
        asserted(tag("Implies", tag("then", P), Q)),
        asserted(tag("Forall", tag("declare", "?x"), tag("formula", tag("Implies", Q, P)))),
        '<r:RuleML xmlns:r="http://ruleml.org/spec"><r:act index="1"><r:Assert><r:Implies>'
        "<r:Atom><r:Rel>q</r:Rel><r:Var>x</r:Var></r:Atom>"
        "<r:Atom><r:Rel>p</r:Rel><r:Var>x</r:Var></r:Atom>"
        "</r:Implies></r:Assert></r:act></r:RuleML>",
    ],
)
def test_every_version_states_the_same_rule(text):
    assert statements(sweethub.loads(text, "ruleml")) == statements(as_kb("p(?x) :- q(?x)."))


MEANINGS = {
    "numerals": (atom("p", "5", "-2.50", "007", "5 euro"), "p(5,-2.5,'007','5 euro')."),
    "white space": (atom(" big\n cat ", " a  b "), "'big cat'('a b')."),
    "data": (
        atom(
            "p",
            '<Data xsi:type="xs:string"> 1</Data><Data>1</Data><Data>one</Data>',
            '<Data xsi:type="xs:positiveInteger">02</Data><Data xml:lang="de">ja</Data>',
            '<Data xsi:type="xs:date">2020-02-29</Data><Ind type="xs:string">3</Ind>',
        ),
        'p(" 1",1,"one",2,"ja"@de,_date(2020,2,29),"3").',
    ),
    "IRIs": (
        tag(
            'Atom xml:base="http://e.org/d/f"',
            '<Rel iri="ex:p">ignored</Rel><Ind iri="#a"/><Ind uri="../b#"/><Ind iri="urn:x:c"/>',
        ),
        '_"http://e.org/p"(_"http://e.org/d/f#a",_"http://e.org/b#",_"urn:x:c").',
    ),
    "indexes": (atom("p", tag('arg index="2"', "b"), tag('arg index="1"', "a")), "p(a,b)."),
    "lists": (
        atom("p", tag("Plex", "a", tag("repo", "?t")), tag("Plex", "a", tag("repo", "<Plex/>"))),
        "p([a|?t],[a]).",
    ),
    "slots": (
        atom("p", tag("slot", "z", "1"), "a", tag("slot", "b", "2"), tag("resl", "?r")),
        "p(a, b -> 2, z -> 1, **?r).",
    ),
    "anonymous variables": (atom("p", "<Var/>", "?_1", "<Var/>"), "p(?a,?b,?c)."),
    "labels": (
        tag("Implies", tag("oid", "r"), Q, P)
        + tag('Implies node="ex:s"', Q, R)
        + atom("q", tag("oid", "f"), "a"),
        '{r} p(?x) :- q(?x). {_"http://e.org/s"} r(?x) :- q(?x). {f} q(a).',
    ),
    "equivalence": (tag("Equivalent", P, tag("torso", Q)), "p(?x) :- q(?x). q(?x) :- p(?x)."),
    "typed variable": (tag("Implies", atom("q", CAR), P), "p(?x) :- q(?x) and ?x:Car."),
    "typed variable of a fact": (atom("p", CAR), "p(?x) :- ?x:Car."),
    "typed declaration": (tag("Forall", CAR, P), "p(?x) :- ?x:Car."),
    "typed variable under naf": (
        tag("Implies", tag("Naf", atom("q", CAR)), atom("p")),
        "p :- naf (q(?x) and ?x:Car).",
    ),
    "typed variable beside naf": (
        tag("Implies", tag("And", R, tag("Naf", atom("q", CAR))), P),
        "p(?x) :- r(?x) and naf q(?x) and ?x:Car.",
    ),
    "typed quantifier": (
        tag("Implies", tag("Forall", CAR, Q), atom("p")),
        "p :- forall ?x (?x:Car ==> q(?x)).",
    ),
    "typed individual": (atom("p", '<Ind type="Car">a</Ind>'), "p(a). a:Car."),
    "frames": (
        tag("Atom", tag("oid", "o"), tag("slot", "m", tag("Set", "a", "b")), tag("slot", "f"))
        + tag("InstanceOf", "o", "c")
        + tag("SubclassOf", "c", "d")
        + tag("Signature", tag("oid", "c"), tag('slot minCard="1"', "m", "d")),
        "o[m -> a] and o[m -> b] and o[f]. o:c. c::d. c[m {1:*} => d].",
    ),
    "path": (
        atom("p", tag("Get", tag("oid", "o"), tag("SlotProd", "m", "n"))),
        "p(?b) :- o[m -> ?a] and ?a[n -> ?b].",
    ),
    "HiLog": (
        tag("Implies", "?g", tag("Hterm", tag("Hterm", "<Con>f</Con>", "?y"), "?g")),
        "f(?y)(?g) :- ?g.",
    ),
    "reification": (
        atom("says", tag("Reify", tag("Implies", Q, P)), tag("Reify", tag("Neg", P))),
        "says(${p(?x) :- q(?x)}, ${neg p(?x)}).",
    ),
    "equality": (
        tag("Implies", tag("Equal", "?x", "a"), tag("Equal", tag("right", "b"), tag("left", "?x"))),
        "?x :=: b :- ?x :=: a.",
    ),
    "arithmetic": (
        tag("Implies", tag("And", Q, tag("Equal", call("*", "?x", "2"), "?y")), atom("p", "?y"))
        + tag("Implies", Q, atom("r", call("-", "?x"))),
        "p(?y) :- q(?x) and ?y is ?x * 2. r(?y) :- q(?x) and ?y is -?x.",
    ),
    "false head": (tag("Implies", P, "<Or/>"), "false :- p(?x)."),
    "entailment": (
        tag(
            "Entails",
            tag("Rulebase", atom("p", "a")),
            tag("Rulebase", tag("Neg", tag("And", P, Q)), tag("Implies", P, R)),
        ),
        "p(a). false :- p(?x) and q(?x). false :- p(?x) and naf r(?x).",
    ),
    "mutex": (
        tag("Mutex", tag("oppo", tag("And", P, tag("Neg", Q))), tag("mgiv", R)),
        "!- p(?x) and neg q(?x) | r(?x).",
    ),
    "keys": (
        tag("Implies", tag('And key=":k"', Q, R), P)
        + tag("Implies", '<And keyref=":k"/>', "<Or/>"),
        "p(?x) :- q(?x) and r(?x). false :- q(?x) and r(?x).",
    ),
    "metadata": (atom("p", tag("meta", atom("author", "someone")), "a"), "p(a)."),
}


@pytest.mark.parametrize(("markup", "swsl"), MEANINGS.values(), ids=MEANINGS)
def test_meaning(markup, swsl):
    assert statements(as_kb(asserted(markup), "ruleml")) == statements(as_kb(swsl))


def test_sweetrules_markup():
    def constant(name):
        return f"<cterm><_opc><ctor>{name}</ctor></_opc></cterm>"

    text = f"""<rulebase><_rbaselab><ind/></_rbaselab>
      <imp><_head><cslit cneg="yes"><_opr><rel>p</rel></_opr>{constant("a")}{constant(3)}</cslit>
        </_head><_rlab>{constant("emptyLabel")}</_rlab></imp>
      <query><_body><fclit cneg="yes" fneg="yes"><var>X</var><_opr><rel>q</rel></_opr></fclit>
        </_body></query>
      <sens><_opr><rel>price</rel></_opr><_modli><bmode val="bound"/><bmode/></_modli>
        <_aproc><jproc><meth>price</meth><clas>Shop</clas></jproc></_aproc></sens>
      <effe><_opr><rel>p</rel></_opr><_aproc><wsproc><serviceName>S</serviceName>
        <portName>P</portName><operation><operationName>send</operationName><parameters/>
        </operation><targetNamespace/><endPointAddress href="mail.wsdl"/></wsproc></_aproc></effe>
    </rulebase>"""
    swsl = """neg p(a,3). ?- naf neg q(?X). sensor price(bound,free) by 'Shop.price'.
      effector p/2 by wsproc("mail.wsdl",send,S,P)."""
    assert statements(as_kb(text, "sclp")) == statements(as_kb(swsl))


def test_equations_define_a_function_even_of_a_built_in_name():
    successor = tag("Expr", "<Fun>s</Fun>", "?n")
    text = asserted(
        tag("Equal", call("add", "z", "?m"), "?m"),
        tag(
            'Equal oriented="yes"',
            call("add", successor, "?m"),
            tag("Expr", "<Fun>s</Fun>", call("add", "?n", "?m")),
        ),
        atom("sum", call("add", tag("Expr", "<Fun>s</Fun>", "z"), "one")),
    )
    assert warnings_of(text) == []
    assert answers(text, "sum(?X)", "ruleml") == ({"s(one)"}, set())


def test_a_bare_built_in_name_yields_to_a_definition():
    rule = tag("Implies", atom("add", "?x", "1", "2"), P)
    assert warnings_of(asserted(rule)) == ["ruleml-bare-builtin"]
    assert conclusions(asserted(rule), "ruleml")[0] == {"p(3)"}
    defined = asserted(rule, atom("add", "mine", "1", "2"))
    assert conclusions(defined, "ruleml")[0] == {"p(mine)", "add(mine,1,2)"}


def test_a_variable_of_a_datatype_takes_only_its_values():
    rule = tag("Implies", atom("q", '<Var type="xs:integer">x</Var>'), P)
    text = asserted(rule, atom("q", "1"), atom("q", "1.5"), atom("q", "a"))
    assert answers(text, "p(?X)", "ruleml")[0] == {"1"}


def test_facts_of_one_shape_keep_their_own_labels_order_and_lines():
    def swapped(first, second):
        return atom("s", tag('arg index="2"', first), tag('arg index="1"', second))

    facts = [swapped("a", "a"), swapped("a", "b"), swapped("c", "d")]
    facts += [atom("p", tag("oid", label), value) for label, value in ("la", "mb", "lc")]
    kb = as_kb(asserted("\n".join(facts)), "ruleml")
    expected = "s(a,a). s(b,a). s(d,c). {l} p(a). {m} p(b). {l} p(c)."
    assert statements(kb) == statements(as_kb(expected))
    assert [list(table.lines) for table in kb.facts] == [[1, 2, 3], [4, 6], [5]]


SHAPES = [
    atom("p", tag("slot", "{0}", "{1}"), tag("slot", "b", "{2}")),
    atom("p", tag("Expr", "<Fun>f</Fun>", "{0}"), tag("Plex", "{1}", "{2}")),
    tag("Uniterm", "{0}", tag("Uniterm", "{1}", "{2}")),
    tag("Atom", tag("oid", "{0}"), tag("slot", "{1}", "{2}")),
    tag("Signature", tag("oid", "{0}"), tag('slot minCard="1"', "{1}", "{2}")),
    atom("p", tag("oid", "{0}"), "{1}", tag("cterm", "<ctor>a</ctor>")),
    tag("fact", atom("p", tag("cterm", "<ctor>a</ctor>"), "{0}"), tag("_rlab", "{1}")),
]


@given(st.data())
def test_facts_mean_together_what_each_means_alone(data):
    shape = data.draw(st.sampled_from(SHAPES))
    constants = st.sampled_from(["a", "b", "f", "p", "1", "2", "emptyLabel"])
    rows = data.draw(st.lists(st.tuples(constants, constants, constants), max_size=6))
    facts = [shape.format(*row) for row in rows]
    alone = [statements(as_kb(asserted(fact), "ruleml")) for fact in facts]
    assert statements(as_kb(asserted(*facts), "ruleml")) == set().union(*alone)


def test_a_prefix_means_what_it_is_declared_as_where_it_stands():
    inner = '<Assert xmlns:ex="http://other.org/">'
    fact = atom("p", '<Ind iri="ex:a"/>')
    kb = as_kb(document(tag("Assert", fact), inner + fact + "</Assert>"), "ruleml")
    assert statements(kb) == statements(as_kb('p(_"http://e.org/a"). p(_"http://other.org/a").'))


def test_includes(folder):
    whole = '<include xmlns="http://www.w3.org/2001/XInclude" href="c.xml"/>'
    folder(
        {
            "all.ruleml": tag("rulebase", '<rbaseincludes href="a.txt" kbtype="SWSL"/>', whole),
            "a.txt": "p(?X) :- q(?X).",
            "c.xml": atom("q", "a"),
        }
    )
    assert conclusions(sweethub.load("all.ruleml"))[0] == {"p(a)", "q(a)"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (document(tag("Query", P), tag("Assert", atom("p", "a"))), "ruleml-query-order"),
        (asserted(tag('Implies material="yes"', Q, P)), "ruleml-material"),
        (asserted(atom("p", call("mystery", "1"))), "ruleml-function"),
    ],
)
def test_a_change_of_reading_is_reported(text, code):
    assert warnings_of(text) == [code]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (document(tag("Retract", P)), "Retract"),
        (document(tag("Answer", P)), "Answer"),
        (document(tag('Query closure="universal"', P)), "closure"),
        (asserted(tag("Rule", tag("on", P))), "Rule"),
        (asserted(atom("p", tag("degree", "<Data>0.5</Data>"))), "degree"),
        (asserted(tag("Implies", tag("degree", "<Data>0.5</Data>"), Q, P)), "degree"),
        (asserted(tag("And", tag("degree", "<Data>0.5</Data>"), Q)), "degree"),
        (asserted(atom("p", tag('slot weight="0.5"', "a", "b"))), "weight"),
        (asserted(atom("p", tag("Expr", '<Fun per="open">f</Fun>'))), "per"),
        (asserted(tag('Implies direction="ex:up"', Q, P)), "direction"),
        (asserted(tag('Implies style="ex:fuzzy"', Q, P)), "style"),
        (asserted(tag('Implies closure="existential"', Q, P)), "closure"),
        (asserted(tag('Implies mapClosure="universal"', Q, P)), "closure"),
        (asserted(tag("Implies", Q.replace("Atom", 'Atom closure="universal"', 1), P)), "closure"),
        (asserted(tag("Implies", atom("q", tag("oid", "?o"), "?x"), P)), "oid"),
        (asserted(tag("Implies", tag("Neg", tag("And", Q, R)), P)), "negation"),
        (asserted(tag("Naf", P)), "negation as failure"),
        (asserted(atom("p", "<ex:Ind>a</ex:Ind>")), "http://e.org/"),
        (asserted(tag("Integrity", P)), "every individual"),
        (asserted(atom("p", tag("Data", "?x"))), "variable"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(text, named):
    with pytest.raises(sweethub.UnsupportedError) as refusal:
        sweethub.loads(text, "ruleml")
    assert named in refusal.value.diagnostics[0].message


def test_lossy_drops_only_the_statement_that_is_refused():
    text = asserted(atom("p", "a"), atom("p", tag("degree", "<Data>0.5</Data>"), "b"))
    found = []
    kb = sweethub.loads(text, "ruleml", lossy=True, on_warning=found.append)
    assert statements(kb) == statements(as_kb("p(a)."))
    assert len(found) == 1


def test_every_error_is_reported_with_its_line():
    faults = [
        "<Atom/>",
        tag("Implies", P),
        tag("Implies", tag("if", P), tag("if", Q)),
        atom("p", tag('arg index="3"', "a")),
        "<Atom><Rel>p</Rel>stray</Atom>",
        atom("p", "<Ind><Ind/></Ind>"),
        atom("p", '<Data xsi:type="no:type">1</Data>'),
    ]
    with pytest.raises(sweethub.InputError) as error:
        sweethub.loads(asserted("\n".join(faults)), "ruleml")
    assert [d.origin.line for d in error.value.diagnostics] == list(range(1, len(faults) + 1))


@pytest.mark.parametrize(
    "text",
    [
        "<html/>",
        asserted('<And keyref=":missing"/>'),
        asserted('<And key=":k"><And keyref=":k"/></And>'),
    ],
)
def test_invalid_documents(text):
    with pytest.raises(sweethub.InputError):
        sweethub.loads(text, "ruleml")


def test_keys_cannot_multiply_a_document_without_limit():
    levels = [tag(f'And key=":k{n}"', f'<And keyref=":k{n + 1}"/>' * 2) for n in range(40)]
    with pytest.raises(sweethub.LimitError):
        text = asserted(*levels, tag('And key=":k40"', P))
        sweethub.loads(text, "ruleml", limits={"entity_expansion": 2})


def test_content_decides_the_format(folder):
    prologue = '<?xml version="1.0"?><!-- <Document> --><!DOCTYPE RuleML [<!ENTITY a "b">]>'
    folder({"rules.xml": prologue + asserted(atom("p", "&a;"))})
    assert conclusions(sweethub.load("rules.xml"))[0] == {"p(b)"}


OLD_ATOM = "<atom><_opr><rel>p</rel></_opr><ind>a</ind></atom>"


@pytest.mark.parametrize(
    ("text", "swsl"),
    [
        (tag("Query", atom("p", "?x")), "?- p(?x)."),
        (tag("query", tag("_body", OLD_ATOM)), "?- p(a)."),
        (atom("p", "a"), "p(a)."),
        (tag("Implies", atom("p", "?x"), atom("q", "?x")), "q(?x) :- p(?x)."),
        (tag('rulebase label="Zoo"', tag('fact label="f1"', OLD_ATOM)), "{f1} p(a)."),
        (tag('rulebase label="Zoo"', tag('if label="r"', atom("q"), OLD_ATOM)), "{r} q :- p(a)."),
        (tag('imp label="r"', tag("_head", atom("q")), tag("_body", OLD_ATOM)), "{r} q :- p(a)."),
        (tag("Rulebase", tag("clause", atom("p", "a"))), "p(a)."),
    ],
)
def test_fragments_and_older_forms_are_known_by_their_content(folder, text, swsl):
    assert statements(sweethub.load(folder({"a.xml": text}) / "a.xml")) == statements(as_kb(swsl))
