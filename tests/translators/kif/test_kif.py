"""KIF and CLIF: axioms in as omni rules, and rules out as axioms."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model import Facts, KnowledgeBase, Predicate
from sweethub.model.errors import InputError, UnsupportedError
from tests.strategies import ground_terms, iris, symbols
from tests.support import answers, cli, conclusions, ignore, round_trip, shared

AXIOMS = {
    "both directions": (
        "(=> (and (a ?x) (b ?x)) (c ?x)) (a 1) (b 1) (a 2) (not (c 2))",
        {"c(1)", "neg b(2)"},
    ),
    "no reasoning by cases": ("(or p q) (=> p r) (=> q r) (or s t) (not s)", {"t"}),
    "equivalence": ("(FORALL (?x) (<=> (a ?x) (b ?x))) (a 1) (not (b 2))", {"b(1)", "neg a(2)"}),
    "reverse implication": ("(<= (c ?x) (a ?x) (b ?x)) (<= d) (a 1) (b 1)", {"c(1)"}),
    "an existential condition": ("(=> (exists (?y) (e ?x ?y)) (s ?x)) (e 1 2)", {"s(1)"}),
    "sorts": ("(forall ((?x cat)) (pet ?x)) (cat tom)", {"pet(tom)"}),
    "arithmetic": (
        """(n 1) (n 4) (m 2) (=> (and (n ?x) (< ?x 3)) (half (/ ?x 2)))
        (=> (and (n ?x) (m (+ ?x 1))) (before ?x))
        (=> (and (n ?x) (not (> (* 2 ?x) 3)) (= ?y (- ?x))) (minus ?y))""",
        {"half(0.5)", "before(1)", "minus(-1)"},
    ),
    "lists": ("(l (listof a b)) (=> (l (cons ?h ?t)) (first ?h))", {"first(a)"}),
    "definitions": ('(defrelation b (?x) "text" := (a ?x)) (defobject o (a o))', {"b(o)"}),
    "a variable relation": (
        "(sym near) (near a b) (=> (and (sym ?r) (?r ?x ?y)) (?r ?y ?x))",
        {"near(b,a)"},
    ),
}
RULES = [
    "e(a,b). e(b,c). t(?X,?Y) :- e(?X,?Y). t(?X,?Z) :- e(?X,?Y), t(?Y,?Z).",
    "{r} neg p(?X) and s(?X) :- q(?X) or exist ?Y (r(?X,?Y)). q(1). r(2,3).",
    "n(1). n(2). n(a). m(?Y) :- n(?X), ?Y is abs(-?X) + 1, ?X != 2.",
    "n(1). n(2). n(a). k(?X) :- n(?X), naf ?X + 1 > 2.",
    "l([a,b]). f(g(?H)) :- l([?H|?_]).",
    "X(X). 'and'(listof). p(?X,X) :- X(?X), 'and'(?if).",
    "a:c. c::d. a[m -> 1]. p(?X) :- ?X:d[m -> 1].",
    "a :=: b. p(a).",
    "p(?X) or q(?X). neg p(a).",
]


def warnings_of(text, format="kif"):
    found = []
    sweethub.dumps(sweethub.loads(text), format, on_warning=found.append)
    return [warning.code for warning in found]


@pytest.mark.parametrize("name", AXIOMS)
def test_axioms(name):
    text, expected = AXIOMS[name]
    kb = sweethub.loads(text, "kif")
    assert set(map(str, sweethub.run(kb, derived=True).true)) == expected
    for via in ("kif", "clif", "swsl", "silk"):
        assert conclusions(round_trip(kb, via)) == conclusions(kb), via


def test_an_existential_is_skolemized():
    text = """(=> (person ?x) (exists (?m) (mother ?x ?m)))
        (=> (mother ?x ?m) (child ?x)) (person al) (person bo)"""
    true, _ = conclusions(text, "kif")
    assert {"child(al)", "child(bo)"} <= true
    assert len({fact.partition(",")[2] for fact in true if fact.startswith("mother")}) == 2


def test_equality_is_derived():
    text = "(=> (and (wife ?x ?y) (wife ?x ?z)) (= ?y ?z)) (wife a b) (wife a c) (tall b)"
    assert "tall(c)" in conclusions(text, "kif")[0]


def test_common_logic(folder):
    folder(
        {
            "a.clif": r"""/* a comment */ (cl-text http://e.org/a (cl-imports b.clif) // another
                (cl-comment 'It\'s (') (cl-comment 'why' (forall (x) (if (p x) (q x y)))))""",
            "b.clif": "(p \"two words\") (p 'text') (p http://e.org/x)",
        }
    )
    printed = cli("run", "a.clif", "--derived").stdout.splitlines()
    assert set(printed) == {"q('two words',y).", 'q("text",y).', 'q(_"http://e.org/x",y).'}
    assert cli("translate", "a.clif", "-o", "c.clif").exit_code == 0
    assert cli("run", "c.clif").stdout == cli("run", "a.clif").stdout


@pytest.mark.parametrize("via", ["kif", "clif"])
@pytest.mark.parametrize("text", RULES)
def test_rules_keep_their_conclusions(text, via):
    assert conclusions(round_trip(text, via)) == conclusions(text)
    assert "kif-contrapositive" not in warnings_of(text, via)


@settings(max_examples=60)
@given(symbols | iris, st.lists(ground_terms, min_size=1, max_size=6))
def test_every_name_and_value_survives(name, values):
    rows = tuple((value, 0, 0) for value in dict.fromkeys(values))
    kb = KnowledgeBase((Facts(Predicate(name, 3), rows),))
    for format in ("kif", "clif"):
        assert round_trip(kb, format) == kb
    assert sweethub.loads(sweethub.dumps(kb, "clif"), "kif") == kb


@pytest.mark.parametrize(
    "text",
    ["p(?X) :- q(?X). neg p(a).", "false :- p, q. p.", "p :- neg p.", "p or q :- r. neg p. neg q."],
)
def test_added_contrapositives_are_reported(text):
    assert conclusions(round_trip(text, "kif")) != conclusions(text)
    assert warnings_of(text) == ["kif-contrapositive"]


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("s :- naf p.", "unsupported-naf"),
        ("s :- forall ?X (a(?X) ==> b(?X)).", "unsupported-naf"),
        ("overrides(a,b).", "kif-priority"),
        ("{strict} neg p.", "kif-priority"),
        ("!- p and q.", "kif-mutex"),
        ("neg p <~ q.", "kif-defeater"),
    ],
)
def test_losses(statement, code):
    kb = sweethub.loads("{a} p. {b} q.\n" + statement)
    with pytest.raises(UnsupportedError) as caught:
        sweethub.dumps(kb, "kif", on_warning=ignore)
    assert [(d.code, d.origin.line) for d in caught.value.diagnostics] == [(code, 2)]
    assert "(q)" in sweethub.dumps(kb, "kif", lossy=True, on_warning=ignore)


def test_strict_facts_are_a_loss_only_where_they_conflict():
    assert not warnings_of("{strict} p(a). {strict} neg p(b).")
    with pytest.raises(UnsupportedError, match="kif-priority"):
        warnings_of("{strict} p(a). {strict} neg p(a).")


@pytest.mark.parametrize(
    "text", ["(p @row)", "(p '(a b))", "(believes al (and p q))", "(cl-module m (p a))"]
)
def test_refused(text):
    with pytest.raises(UnsupportedError, match="kif-construct"):
        sweethub.loads(text, "kif")


@pytest.mark.parametrize("text", ["(p a", "()", "(not)", "(1 a)", '"s"', "(forall ((a b c)) p)"])
def test_invalid(text):
    with pytest.raises(InputError):
        sweethub.loads(text, "kif")


@pytest.mark.parametrize("name", ["ancestor", "kinship", "spouse"])
def test_public_samples_read_back(name):
    kb = sweethub.load(shared("suites", "samples", f"{name}.clif"), on_warning=ignore)
    assert kb.rules
    for via in ("kif", "clif"):
        assert round_trip(kb, via) == kb


def test_a_function_is_compared_by_its_value_and_not_denied_for_want_of_one():
    text = """(=> (voter ?x) (> (age ?x) 17)) (=> (and (person ?x) (> (age ?x) 64)) (senior ?x))
    (voter al) (person bo) (= (age bo) 70) (= (age cy) 9)"""
    goal = "voter(al), senior(bo), neg voter(cy), naf neg voter(bo)"
    assert answers(text, goal, "kif") == ({""}, set())


def test_a_test_of_a_skolem_denies_nothing():
    text = "(<=> (minor ?x) (exists (?n) (and (age ?x ?n) (< ?n 18)))) (age al 3)"
    warnings = []
    found = answers(text, "minor(al), naf neg minor(bo)", "kif", on_warning=warnings.append)
    assert found == ({""}, set())
    assert [warning.code for warning in warnings] == ["omni-unknown-value"]
