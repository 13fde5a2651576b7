import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweethub
from sweethub import Facts, InputError, KnowledgeBase, LimitError, Predicate
from tests import strategies
from tests.support import answers, conclusions, round_trip

PRINTED_BACK_UNCHANGED = [
    "p.",
    "'true'.",
    "neg p(a,'B c',\"s\",-4,2.5,1.0e-9,_rational(1,3),[a,b|c],[]).",
    "{r(?X)} p(?X) :- q(?X,?_) and naf neg r(?X).",
    "p :- a and (b or c) or d.",
    "p(?X) and q(?X) :- r(?X).",
    "q(?X) ==> p(?X) :- r.",
    "p :- forall ?X,?Y (q(?X,?Y) ==> exist ?Z (r(?Y,?Z))).",
    "p :- naf (a or b) and naf (?X = a).",
    "p(?Y) :- q(?X) and ?Y is (?X + 1) * -?X - (2 - abs(?X)) / 3.",
    "p(?Y) :- q(?X) and ?Y is ?X and ?X =:= 1 and ?X =\\= 2 and 'abs'(a) < 1.",
    "p(?X) :- builtin#between(1,2 + 3,?X) and ?X != builtin#abs(-1).",
    "p(?N) :- ?N = count{?X,?Y | q(?X,?Y) and naf r(?X)}.",
    "!- p(?X) and neg q(?X) and r | ?X > 1.",
    "{named} false :- p.",
    "{r} neg p <~ q.",
    "?- p(?X) and ?X.",
    "twice(?F)(?X,?Z) :- ?F(?X,?Y) and ?F(?Y,?Z).",
    "f(?X) :=: g(?X) :- p(?X).",
    "?X[m(a) -> v] :- ?X:c and c::d and ?X[*f] and ?X[n *-> 1] and ?X[g].",
    "c[m {1:*} *=> d] :- c[m => d] and c[f =>] and c[f *=>].",
    "p(${a[m -> v] and naf q or r ==> s}).",
    "p(${(a :- b and ?X < 1) and c}).",
    "p(x,*?More,a -> 1,b -> 2,**?Rest) :- q.",
    'p("x"@fr,_date(2024,2,29),_double("NaN"),\'_integer\'(a)).',
    "sensor price(bound,free) by lookup.",
    'effector neg ok/1 by wsproc("shop.wsdl",cancel).',
    "prefix(a).",
    "include(a).",
    "sensor(forall,exist,count,sum,true).",
]


def written(text, format="swsl", to="swsl"):
    lines = sweethub.dumps(sweethub.loads(text, format), to).splitlines()
    return " ".join(line.strip() for line in lines if line and "prefix " not in line)


@pytest.mark.parametrize("text", PRINTED_BACK_UNCHANGED)
def test_printed_back_unchanged(text):
    assert written(text) == text


@pytest.mark.parametrize(
    "text", [t for t in PRINTED_BACK_UNCHANGED if not t.startswith("q(?X) ==>")]
)
def test_crosses_silk(text):
    assert round_trip(text, "silk") == sweethub.loads(text)


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("p :- a, b.", "p :- a and b."),
        ("/* a /* nested */ comment */ p. // q.", "// a /* nested */ comment p. // q."),
        ('p(2.0, 2.50, _integer(3), _string("a"), _float(1)).', 'p(2,2.5,3,"a",1.0e0).'),
        ('p("3"^^xsd#integer).', "p(3)."),
        ("p :- a <= b.", "p :- a =< b."),
        ("p(?X + 1) :- q(?X).", "p(?_1) :- q(?X) and ?_1 is ?X + 1."),
        ("a:c[m -> {x, y[n -> z]}].", "a:c. a[m -> x]. a[m -> y]. y[n -> z]."),
        ("a::c[m *-> v].", "a::c. a[m *-> v]."),
        ("p(a.b!c).", "p(?_2) :- a[b -> ?_1] and ?_1[c *-> ?_2]."),
        ("p(a.b[k].c).", "p(?_2) :- a[b -> ?_1] and ?_1[k] and ?_1[c -> ?_2]."),
        ("p :- x:(a or b).", "p :- x:a or x:b."),
        ("p :- x[a -> 1 or b -> 2, c].", "p :- x[a -> 1] or x[b -> 2] and x[c]."),
        ("p :- if a then b else c.", "p :- a and b or naf a and c."),
        ("a <==> b.", "a ==> b. b ==> a."),
        ("p(b -> 2, x, a -> 1).", "p(x,a -> 1,b -> 2)."),
        ("r#overrides(a,b). {silk#strict} p.", "overrides(a,b). {strict} p."),
        ('prefix e = "http://e.org/"\ne#p(e#"a/b").', 'e#p(e#"a/b").'),
        ("p(a).\u00a0\u00a0p(a). q(?X) :- p(?X). q(?Y) :- p(?Y).", "p(a). q(?X) :- p(?X)."),
    ],
)
def test_shorthands(text, means):
    assert written(text) == means


@given(strategies.symbols | strategies.iris, st.lists(strategies.ground_terms, max_size=3))
@pytest.mark.parametrize("via", ["swsl", "silk"])
def test_every_name_and_value_survives(via, name, row):
    kb = KnowledgeBase((Facts(Predicate(name, len(row)), (tuple(row),)),))
    assert round_trip(kb, via) == kb


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ("p(a).\nq(?X) :- p(?X) and.\n", "2:19", "expected an atom"),
        ("p(a)", "1:4", "the text ends here"),
        ("p(a).q(b).", "1:1", "white space"),
        ("p(e#a).", "1:3", "not declared"),
        ("p(“a”).", "1:3", "straight quotes"),
        ("p. /* open", "1:4", "never closed"),
        ("p('a).", "1:3", "never closed"),
        ("{?X} p(?X).", "1:2", "not be one"),
        ("naf p :- q.", "1:1", "cannot be concluded"),
        ("a = b.", "1:1", ":=:"),
        ("p :- neg (a and b).", "1:18", "one atom"),
        ("!- p.", "1:1", "two or more"),
        ("p(${forall ?X (q(?X))}).", "1:3", "cannot be reified"),
        ("% Prolog\np.", "1:1", "comments start with"),
        ("p :- not r(?X).", "1:10", "is written naf"),
        ("p :- \\+ r(?X).", "1:6", "is written naf"),
        ("p(${a implies b}).", "1:7", "is written ==>"),
        ("p :- forall X (q(X)).", "1:13", "starts with ?"),
        ("forall ?X (p(?X) :- q(?X)).", "1:18", "leave out the brackets"),
        ("p(?X) ← q(?X).", "1:7", "head :- body"),
        ("p :- q(?Y) ?Y != a.", "1:12", "'and' or '!='"),
    ],
)
def test_errors_name_place_and_cause(text, place, says):
    with pytest.raises(InputError) as raised:
        sweethub.loads(text)
    assert f"<string>:{place}:" in str(raised.value)
    assert says in str(raised.value)


def test_all_errors_of_a_file_are_reported():
    with pytest.raises(InputError) as raised:
        sweethub.loads("p(.\nq(a).\nr :- .\ns(]).\n")
    assert [d.origin.line for d in raised.value.diagnostics] == [1, 3, 4]


def test_facts_keep_their_lines():
    (facts,) = sweethub.loads("p(a). p(b).\n\n// note\np(c).\np(f(d)).\n").facts
    assert list(facts.lines) == [1, 1, 4, 5]


def test_a_redeclared_prefix_applies_from_there_on():
    true, _ = conclusions('prefix e = "urn:a:". p(e#x). prefix e = "urn:b:". p(e#x).')
    assert true == {'p(_"urn:a:x")', 'p(_"urn:b:x")'}


def test_skolems_are_shared_within_one_statement_only():
    text = "p(a,_#1) and q(_#1). p(b,_#1). r(_#,_#)."
    assert answers(text, "p(?W,?_S) and q(?_S)")[0] == {"a"}
    assert answers(text, "r(?_A,?_A)")[0] == set()


def test_long_rules_are_wrapped():
    body = " and ".join(f"condition{i}(?X)" for i in range(8))
    lines = sweethub.dumps(sweethub.loads(f"p(?X) :- {body}.")).splitlines()
    assert lines[:2] == ["p(?X) :-", "    condition0(?X) and"]


def test_a_long_list_is_not_a_deep_term():
    text = f"p([{','.join(map(str, range(100_000)))}])."
    assert sweethub.dumps(sweethub.loads(text)).strip() == text


@pytest.mark.parametrize(
    "text",
    ["p(" * 600 + "a" + ")" * 600 + ".", "p :- " + "naf " * 30_000 + "q."],
    ids=["brackets", "operators"],
)
def test_nesting_has_a_limit(text):
    with pytest.raises(LimitError, match="nesting"):
        sweethub.loads(text)


@pytest.mark.parametrize(
    ("silk", "swsl"),
    [
        (
            ":- prefix e = <http://e.org/> ; e:a # e:C ; e:C ## <http://e.org/D> ;",
            "e#a:e#C. e#C::e#D.",
        ),
        (
            "@[tag->t, id->r1] p ; @[strict] q ; @[silk:strict] r ;",
            "{t} p. {strict} q. {strict} r.",
        ),
        ("silk:overrides(a,b) ;", "overrides(a,b)."),
    ],
)
def test_silk_differences(silk, swsl):
    assert written(silk, "silk") == swsl


def test_a_silk_predicate_that_means_nothing_here_is_warned_of_once():
    warnings = []
    text = "silk:opposes(a,b); silk:opposes(?X,c) :- d(?X); silk:overrides(r,s);"
    sweethub.loads(text, "silk", on_warning=warnings.append)
    assert [(w.code, "mutex" in w.remedy) for w in warnings] == [("silk-predicate", True)]


def test_silk_keeps_ids():
    assert written("@[id->r1, tag->t] p :- q ;", "silk", "silk") == "@[id->r1, tag->t] p :- q ;"


def test_a_silk_implication_is_a_clause_but_a_swsl_one_is_a_rule():
    assert conclusions("wet <== rain ; neg wet ;", "silk")[0] == {"neg wet", "neg rain"}
    assert conclusions("wet <== rain. neg wet.")[0] == {"neg wet"}
    assert conclusions(round_trip("wet <== rain. neg wet.", "silk"))[0] == {"neg wet"}


def test_silk_skolems_are_shared_in_a_file_and_apart_from_symbols():
    text = "p(_a) ; q(_a) ; r('_a') ;"
    assert answers(text, "p(?_X) and q(?_X) and naf r(?_X)", "silk")[0] == {""}


def test_an_aggregate_may_be_either_side_of_a_comparison():
    text = """n(a). n(b). e(a,1). e(a,2). e(b,7).
    many(?X) :- n(?X) and count{?Y | e(?X,?Y)} > 1.
    few(?X) :- n(?X) and naf 2 =< count{?Y | e(?X,?Y)}.
    heavy(?X) :- n(?X) and sum{?Y | e(?X,?Y)} > count{?Z | e(?_,?Z)}.
    one(?X) :- n(?X) and count{?Y | e(?X,?Y)} = 1."""
    assert conclusions(text, derived=True)[0] == {"many(a)", "few(b)", "heavy(b)", "one(b)"}


def test_equivalences_are_limited_in_depth_but_not_in_number():
    assert conclusions("p :- " + " and ".join(["(a <==> b)"] * 40) + ".")[0] == {"p"}
    for formula in (" <==> ".join(["a"] * 40), "(a <==> " * 40 + "a" + ")" * 40):
        with pytest.raises(LimitError, match="levels of <==>"):
            sweethub.loads(f"p :- {formula}.", "swsl")


def test_a_word_is_read_anew_where_its_meaning_may_differ():
    rule = "{r} p(?_, ?_, ex#a, _#) :- q(?_, ?_)."
    text = f'prefix ex = "urn:x:"\n{rule}\nprefix ex = "urn:y:"\n{rule}'
    first, second = sweethub.loads(text).rules
    assert len({*first.head.args, *first.body[0].args}) == 6
    assert [rule.head.args[2].text for rule in (first, second)] == ["urn:x:a", "urn:y:a"]
    assert first.head.args[3] != second.head.args[3]


def test_rules_are_duplicates_only_if_they_differ_in_no_more_than_their_variables():
    shapes = [
        "p({0}, a) :- q(f({0})).",
        "p({0}, b) :- q(f({0})).",
        "{{r({0})}} p({0}, a) :- q({0}).",
    ]
    text = "\n".join(shape.format(name) for name in ("?X", "?Y") for shape in shapes)
    assert [rule.origin.line for rule in sweethub.loads(text).rules] == [1, 2, 3]
