import random

import pytest

import sweethub
from tests.support import answers, cli, conclusions, ignore, round_trip
from tests.translators.asp.plain_clingo import answer_sets, our_answer_sets

MIXED = 'v(1;-2;a;b;"s";f(1);g(0);a(1,1);();(1,);(1,2);-a;-f(1);#inf;#sup). '

PROGRAMS = [
    "p(-7/2, -7\\2, 7/(-2), 7\\(-2), 2**(-1), 0**0, 2**3**2, ~5, 5^1, 5?2, 5&4, |-3|, 0x1F, 0b11).",
    'p(0**(-1)). p(1/0). p(a+1). q(f()). r(). s((1)). t(("a")). u(-(-a)). w(- 1).',
    "n(-3..3). p(X,Y,X/Y,X\\Y,X**Y) :- n(X), n(Y).",
    "n(1..4). p(X) :- n(X+1). q(X) :- n(2*X+1). r(X) :- n(5-X). s(X) :- n(-X)."
    " t(X) :- X+1=Y, n(Y).",
    "n(1..3). a :- not n(2..5). b :- not n(1..2). c :- not n(3;4). d :- not n(1/0).",
    "n(1..5). p(X) :- n(X), 1 < X < 4. q(X) :- n(X), not 1 < X < 4. r(X) :- n(X), not X/0 = 1.",
    "#const n = 4. p(X) :- 0 < X < n. q(X,Y) :- X >= 1, X <= 2, X < Y, 3 >= Y.",
    "v(a;-2;2). p(X) :- 1 <= -X, X > -3. q(X) :- v(X), 1 <= -X, X > 1. r(X) :- v(X), 1 <= -X."
    " s(X) :- -X < 3, X < 1. t(X) :- v(X), 1 <= -X, X > -5.",
    "#defined lessThan/2. n(1..2). p(X) :- n(X), not lessThan(X,2).",
    "p(X,Y) :- X = 1..3, Y = X..3. q(X) :- (X,_) = (1,2). r(X) :- X = (1;2), X <> 1, X == X.",
    MIXED + "rank(X,N) :- v(X), N = #count{Y : v(Y), Y < X}.",
    MIXED + "big(X) :- v(X), X > 0. small(X) :- v(X), X+0 <= 1. m(-X) :- v(X). o(X) :- v(-X).",
    MIXED + "s(S) :- S = #sum{X : v(X)}. t(S) :- S = #sum+{X : v(X)}.",
    'v(2;a;"s"). lo(M) :- M = #min{X : v(X)}. hi(M) :- M = #max{X : v(X)}.',
    "v(1..3). k(0;2;5). m(K,M) :- k(K), M = #min{X : v(X), X > K}."
    " a(K) :- k(K), #max{X : v(X), X < K} < 2.",
    "a(1;2). b(2;3). n(N) :- N = #count{X : a(X); X : b(X)}."
    " s(N) :- N = #sum{X : a(X); X,b : b(X); 7}.",
    "a(1;2). p :- #count{X : a(X)} = 2, #count{X : a(X), X > 1} = 1. q :- #count{} = 0."
    " r :- 1 #count{ : a(_)} 1.",
    "d(1..2). e(1,a;1,b;2,a). n(X,N) :- d(X), N = #count{Y : e(X,Y); z : not e(X,b)}.",
    "a(1..3). p :- 2 {a(X)} 3. q :- not 2 {a(X)} 2. r :- {a(1); not a(7); a(1..2)} = 3."
    " s :- not not {a(_)} > 2.",
    "{a; b}. c :- a, not b. :- b, not a.",
    "n(1..3). 1 {p(X) : n(X)} 2. :- p(1), p(2).",
    "n(1..2). {c(X,1..2)} = 1 :- n(X). {d(a;b)} != 1.",
    "{a; b; c}. ok :- 3 <= #sum{1 : a; 2 : b; 3 : c} < 6. m(M) :- M = #max{1 : a; 2 : b}.",
    "w(a,2;b,3;c,4). #sum{W,X : in(X) : w(X,W)} <= 5.",
    "1 {not a; b} 1. {a}. not c :- a. {c}. 1 < 2. #false :- b, c, #true.",
    "a :- not not a. b :- not a. c :- not not d(_). d(1).",
    "a :- not b. b :- not a. -c :- a. c :- b. {d}. -d :- a.",
    "p(1). -p(1).",
    "n(1..3). {p(X)} :- n(X). all :- p(X) : n(X). none :- not p(X) : n(X)."
    " no :- #false : p(X), X > 1.",
    "n(1..3). least(X) :- n(X), X <= Y : n(Y). next(X) :- n(X), n(Y+1) : n(Y), Y < X; X > 1.",
    "c. p(1). a :- p(1..2) : c. b :- p(1/0) : c. d :- not p(1..2) : c. e :- p(1;2) : c."
    " f :- p(2..1) : c.",
    "#const n = m+1. #const m = 2. #const k = f(n). n. p(1..n, k, -m). n(n)."
    " q(X) :- p(X,_,_), X < n.",
    'v(a;0;2;"s"). p(X,Y) :- v(X), v(Y), not X < 1 < f(Y+1). q(X) :- v(X), not 3 < X < 6/X.'
    " r(X) :- v(X), not X = 0 < Y*2 : v(Y). s :- not 1 < (2..9) < 7. t :- not 1 < (2..1) < 7.",
    "#const n = 1. #const n = 2. [override] p(n).",
    "p(1). q(1). -r(1). #show p/1. #show -r/1.",
    "p(1). #show.",
    'p(1, a;"b;c",2 ;\n-3). -q(nota; b).',
    "p(1..2). #show. #show f(X) : p(X). #show done : p(2).",
    'p("a\\"b\\\\c\\n", "é%*"). q(X) :- p(X,"é%*"), X != "#include". %* a %* b *% c *% r. % s.',
    "#program base. #defined q/1. _p(a', _b). r(X') :- _p(X', _Y), not q(_).",
]


@pytest.mark.parametrize("text", PROGRAMS)
def test_stable_models_are_clingos(text):
    assert our_answer_sets(text) == answer_sets(text)


@pytest.mark.parametrize("text", PROGRAMS)
def test_clingo_finds_the_same_in_what_we_write(text):
    written = sweethub.dumps(
        sweethub.loads(text, "asp", on_warning=ignore), "asp", on_warning=ignore
    )
    assert answer_sets(written) == answer_sets(text)
    assert our_answer_sets(written) == answer_sets(text)


@pytest.mark.parametrize("text", [text for text in PROGRAMS if "{a" not in text])
def test_the_well_founded_model_is_the_same_on_both_engines(text):
    try:
        expected = conclusions(text, "asp")
    except sweethub.UnsupportedError as refusal:
        assert refusal.diagnostics[0].code == "aggregate-undefined"
        with pytest.raises(sweethub.UnsupportedError, match="aggregate-undefined"):
            conclusions(text, "asp", "clingo")
    else:
        assert conclusions(text, "asp", "clingo") == expected


@pytest.mark.parametrize("value", ['"1"', "#inf", "2", "a", "-a", "(1,2)"])
def test_a_constant_without_an_opposite_drops_what_negates_it(value):
    text = f"""#const k = {value}. q(1;-2;a;-a;"1").
    fact(-k). twice(-(-k)). inside(f(-k)) :- q(1). absent :- not q(-k). other :- -k != 7.
    {{chosen(-k)}}. count(N) :- N = #count{{-k; 9}}. bound :- #count{{X : q(X)}} != -k.
    none :- #false : q(-k). all :- #false : not q(-k). each :- q(-k) : q(1). plain(-a)."""
    assert our_answer_sets(text) == answer_sets(text)


def test_the_opposite_of_a_name_stays_a_plain_term():
    kb = sweethub.loads("#const k = 2. p(-a). q(-a,-k) :- not p(-b).", "asp")
    assert kb == sweethub.loads("p('-'(a)). q('-'(a),-2) :- naf p('-'(b)).")


def random_program(rng):
    def term():
        return rng.choice(["X", "X", "X", "1", "a", "X+1", "1-X", "f(X)", "X/2", "(1;2)"])

    def atom(names):
        return f"{rng.choice(names)}({term()})"

    def literal():
        below, sign = ["d", "c"], rng.choice(["", "not ", "not not "])
        function = rng.choice(["#count", "#sum", "#sum+", "#min", "#max"])
        order = rng.choice(["<", "<=", "=", "!=", ">"])
        return rng.choice(
            [
                sign + atom(["p", "q", "-p", "c"]),
                f"{sign}{term()} {order} {term()}",
                f"{sign}{function}{{Y : {rng.choice(below)}(Y), Y+0 != X}} {order} {term()}",
                f"{sign}{rng.choice(below)}(Y) : d(Y), Y {order} X",
            ]
        )

    def rule():
        head = rng.choice([atom(["p", "q", "-p"])] * 4 + ["", f"{{{atom(['p', 'q'])}}}"])
        return f"{head} :- {'; '.join(['d(X)', *(literal() for _ in range(rng.randint(1, 2)))])}."

    return "d(1;2;a). {c(1..2)}.\n" + "\n".join(rule() for _ in range(rng.randint(1, 3)))


def test_random_programs_have_clingos_answer_sets():
    rng = random.Random(5)
    for _ in range(60):
        text = random_program(rng)
        assert our_answer_sets(text) == answer_sets(text), text


def test_integers_are_not_wrapped(backend):
    text = "n(3000000000). m(X*X) :- n(X). k(0x100000000+(4294967296))."
    expected = {"n(3000000000)", "m(9000000000000000000)", "k(8589934592)"}
    assert conclusions(text, "asp", backend) == (expected, set())


def test_files_share_constants_and_strong_negation(folder, backend):
    folder(
        {
            "rules.lp": '#include "sub/data.lp".\nd(1..n). -p(X) :- d(X), not p(X).'
            " big(X) :- p(X), X > 1.",
            "sub/data.lp": "#const n = 2. p(1). p(word).",
            "more.swsl": "other(n).",
        }
    )
    kb = sweethub.load("rules.lp", "more.swsl")
    true = {"d(1)", "d(2)", "p(1)", "p(word)", "neg p(2)", "big(word)", "other(n)"}
    assert conclusions(kb, backend=backend) == (true, set())


def test_an_included_file_is_asp_unless_its_name_says_otherwise(folder):
    folder({"a.lp": '#include "b.inc". #include "c.swsl".', "b.inc": "p(1..2).", "c.swsl": "q(A)."})
    assert conclusions(sweethub.load("a.lp"))[0] == {"p(1)", "p(2)", "q(A)"}


def test_spacing_does_not_change_what_is_read():
    """Each spacing takes another of the reader's three ways."""
    text = 'p(a,-1,_nil). -q(X,b\') :- p(X,_Y,0), not -r(X), nota. s(_iri("u,v"),"w").'
    spaced = text.replace(",X", ", X").replace("(", " ( ")
    bracketed = text.replace("(a,", "((a),").replace("(X,b", "((X),b").replace('"w"', '("w")')
    first, *others = (sweethub.loads(t, "asp").statements for t in (text, spaced, bracketed))
    assert others == [first, first]


def test_mutated_programs_give_only_diagnostics():
    rng = random.Random(7)
    pieces = [
        *"(){};:,.|-&@#%\"\\'_?[]é\0\n",
        "not ",
        ":-",
        "..",
        "%*",
        "#show",
        "compute {",
        "9" * 12,
    ]
    outcomes = set()
    for _ in range(600):
        text = rng.choice(PROGRAMS)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(["", rng.choice(pieces)]) + text[at + rng.randint(0, 2) :]
        try:
            sweethub.dumps(sweethub.loads(text, "asp", on_warning=ignore), "asp", on_warning=ignore)
            outcomes.add(0)
        except sweethub.SweethubError as error:
            outcomes.add(error.exit_status)
    assert {0, 2, 3} <= outcomes


def test_comparisons_of_numbers_become_ordinary():
    kb = sweethub.loads(
        "age(al,3). old(X) :- age(X,A), A > 2. n(S) :- S = #sum{A,X : age(X,A)}.", "asp"
    )
    text = sweethub.dumps(kb, "swsl")
    assert "?A > 2" in text
    assert "builtin" not in text


def test_the_dialect_of_smodels():
    old = """const n = 4. d(1..n). even(X) :- d(X), X mod 2 == 0. 1 {a, b, c} 1.
        pair(X,Y) :- even(X), even(Y), lt(X,Y). compute 0 {not a}. hide. show pair(X,Y), b, c."""
    assert our_answer_sets(old) == {frozenset({"pair(2,4)", atom}) for atom in "bc"}
    assert conclusions("p(1). q(1). hide p(X).", "asp")[0] == {"q(1)"}
    assert conclusions("show(a). hide(b). const(c). mod(1). p(mod).", "asp")[0] == {
        "show(a)",
        "hide(b)",
        "const(c)",
        "mod(1)",
        "p(mod)",
    }


def test_the_query_of_asp_core_2(folder):
    folder({"a.lp": "p(1). p(2).\np(X)?\n"})
    assert cli("query", "a.lp", "--count").stdout.strip() == "2"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("p(@f(1)).", "asp-script"),
        ("#script (python)\nopen('ran', 'w')\n#end.", "asp-script"),
        ("#include <incmode>.", "asp-script"),
        ('#program step(t). #include "b.lp". #program base.', "asp-program-part"),
        ("minimize [a = 1].", "asp-optimization"),
        ("&sum{x} > 1.", "asp-theory"),
        ("a :- 2 [b = 1, c = 2].", "asp-weights"),
    ],
)
def test_what_rules_cannot_say_is_refused_by_name(text, code):
    with pytest.raises(sweethub.UnsupportedError) as caught:
        sweethub.loads(f"kept.\n{text}\nlast.", "asp")
    assert [(d.code, d.origin.line) for d in caught.value.diagnostics] == [(code, 2)]
    kb = sweethub.loads(f"kept.\n{text}\nlast.", "asp", lossy=True, on_warning=ignore)
    assert conclusions(kb)[0] == {"kept", "last"}


def test_every_syntax_error_is_reported_with_its_place():
    lines = [
        'p("é") q.',
        "é.",
        "r(2.5).",
        's("a\\tb").',
        'a :- #include "x".',
        "ok.",
        "t(“x”).",
        "u",
    ]
    with pytest.raises(sweethub.InputError) as caught:
        sweethub.loads("\n".join(lines), "asp")
    places = [(d.origin.line, d.origin.column) for d in caught.value.diagnostics]
    assert places == [(1, 8), (2, 1), (3, 4), (4, 3), (5, 6), (7, 3), (8, 1)]


@pytest.mark.parametrize(
    "text",
    ["#const a = b. #const b = a.", "#const a = 1. #const a = 2.", "#const a = 1/0.", "%* open"],
)
def test_bad_input(text):
    with pytest.raises(sweethub.InputError):
        sweethub.loads(text, "asp")


@pytest.mark.parametrize(
    "text",
    [
        "p(" + "f(" * 5000 + "1" + ")" * 5001 + ".",
        "p(" + "+".join("1" * 100_000) + ").",
        "p(" + "-" * 100_000 + "1).",
        "p(" + ",".join(["(1;2)"] * 40) + ").",
    ],
    ids=["brackets", "sums", "signs", "pools"],
)
def test_what_would_overwhelm_clingos_parser_meets_a_limit(text):
    with pytest.raises(sweethub.LimitError):
        sweethub.loads(text, "asp")


def test_pools_are_refused_by_the_size_of_what_they_make():
    with pytest.raises(sweethub.LimitError, match="limit-facts"):
        sweethub.loads(f"p({','.join(['(a;b)'] * 24)}).", "asp")


def test_pools_that_only_add_up_are_read():
    elements = "; ".join(f"{n},(a;b)" for n in range(40))
    text = f"p({';'.join(map(str, range(2500)))}). n(N) :- N = #count{{{elements}}}."
    assert our_answer_sets(text) == answer_sets(text)


def test_a_huge_interval_stays_a_rule():
    assert answers("n(1..2000000000).", "n(77)", "asp") == ({""}, set())


@pytest.mark.parametrize(
    ("text", "semantics", "codes"),
    [
        ("a :- not b. b :- not a.", "wfs", ["semantics-change"]),
        ("{a}.", "wfs", ["semantics-change"]),
        ("a :- not b. b :- not a.", "stable", []),
        ("a :- not b. b :- c.", "wfs", []),
        ("t(1). d(X) :- t(X), d(Y) : e(X,Y).", "stable", []),
        ("a ; b.", "wfs", ["semantics-change"]),
        ("a. :~ a. [1]", "wfs", ["semantics-change"]),
        ("{a}. b :- not c. c :- not b.", "wfs", ["semantics-change"]),
        ("#program step(t). {a(t)}. b :- not b.", "wfs", []),
    ],
)
def test_a_change_of_semantics_is_told(text, semantics, codes):
    seen = []
    sweethub.loads(text, "asp", semantics=semantics, on_warning=seen.append)
    assert [diagnostic.code for diagnostic in seen] == codes


def test_a_shown_term_without_a_predicate_of_its_own_is_wrapped():
    text = "p(1..3). q(2). #show. #show p(X) : p(X), q(X). #show X+1 : q(X)."
    warnings = []
    assert conclusions(text, "asp") == ({"p(2)", "shown(3)"}, set())
    written = round_trip(text, "prolog", "asp", on_warning=warnings.append)
    assert conclusions(written) == ({"shown(p(2))", "shown(3)"}, set())
    assert {warning.code for warning in warnings} == {"asp-show-term"}


@pytest.mark.parametrize("text", ["p(1;2;3).", "a(1). b(1). p(X) :- a(X); b(X)."])
def test_a_low_limit_on_facts_counts_variants_and_not_their_terms(text):
    assert len(conclusions(text, "asp", limits={"facts": 3})[0]) == 3
