import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model.errors import InputError, LimitError, SweethubError, UnsupportedError
from sweethub.translators.prolog.predicates import home_of
from tests.support import answers, cli, conclusions, ignore
from tests.translators.prolog.plain import solutions, swipl


def true(text, **options):
    return conclusions(text, "prolog", **options)[0]


def warnings(text):
    found = []
    sweethub.loads(text, "prolog", on_warning=found.append)
    return [diagnostic.code for diagnostic in found]


TERMS = [
    *["1 + 2 * 3 - 4", "(a :- b, c ; d -> e)", "- 1", "-1", "- a", "-(1)", "1 - -1", "a- - -b"],
    *["2 ** 3", "2 ^ 3 ^ 4", "\\+ a", "\\+ (a, b)", "- (1)", "[-]", "f(+, -)", "- - a", "(a , b)"],
    *[
        "[a, b | c]",
        "[a|[b]]",
        "{a, b}",
        "{}",
        "'it''s'",
        "'a\\nb\\x41\\\\101\\'",
        "'\\u00e9'",
        "été",
    ],
    *['"a ""b"""', "`ab`", "0'a", "0'''", "0'\\n", "0' ", "0xFF", "0o17", "0b101", "36'Z", "1_000"],
    *["1r3", "f()", "a:b:c", "(dynamic a, b)", "f(a :- b)", "'%'", "a /* c */ + b", "(a = b)"],
    *["tom likes ann and bob", "very very good", "3 squared + 1", "[very]", "f(likes, a)", "東京"],
]
OPERATORS = (
    ":- op(700, xfx, likes), op(600, xfy, [and]), op(200, fy, very), op(150, xf, squared).\n"
)


def test_terms_are_parsed_as_swi_prolog_parses_them():
    text = OPERATORS + "".join(f"t({n}, {term}).\n" for n, term in enumerate(TERMS))
    canonical, _ = solutions(":- encoding(utf8).\n" + text, ["t(_, _)"])
    assert len(true(text)) == len(TERMS)
    assert true(text) == true(canonical)


FACTS = """
n(1). n(2). n(3). n(-7). e(1, 2). e(2, 3). e(1, 3). price(1, 10). price(2, 10).
l([c, a, b, a]). k([3, 1, 3]). w(abc). w("s"). w(f(x)). w([]).
"""
RULES = [
    "r(X) :- n(X), \\+ e(X, _).",
    "r(X) :- \\+ e(Y, 9), n(Y), X = Y.",
    "r(X) :- \\+ e(Y, 3), n(Y), X = Y.",
    "r(X) :- n(X), \\+ \\+ e(X, Y), n(Y).",
    "r(X-Y) :- n(X), \\+ \\+ e(X, Z), n(Z), Y = Z.",
    "r(X) :- n(X), not((e(X, Y), \\+ e(Y, _))).",
    "r(X) :- n(X), forall(e(X, Y), Y > 2).",
    "r(X) :- ( e(X, 2) ; e(2, X) ; fail ).",
    "r(X-S) :- n(X), ( X < 0 -> S = neg ; X =:= 1 -> S = one ; S = many ).",
    "r(X-S) :- n(X), ( e(X, _) -> S = inner ; S = leaf ).",
    "r(X-P) :- n(X), ( price(X, Q) -> P = Q ; P = 0 ).",
    "r(X-P) :- n(X), ( price(X, P) -> true ; P = 0 ).",
    "r(X-Y) :- n(X), ( e(X, Z) *-> Y = Z ; Y = none ).",
    "r(X) :- n(X), once(e(X, _)), ignore(fail), call(e, X, 3).",
    "r(X) :- w(X), X \\= f(_), X \\== abc.",
    "r(X-Y) :- n(X), n(Y), X == Y, dif(X, 2).",
    "r([A, B, C, D]) :- n(X), A is X // 2, B is X mod 2, C is X rem 2, D is X div 2.",
    "r(Y) :- n(X), Y is max(X, 2) ** 2 + abs(X) * sign(X) - (X << 1) + gcd(X, 4) + round(X).",
    "r(X) :- w(X), atom(X).",
    "r(X) :- w(X), ( compound(X) ; string(X) ; is_list(X) ).",
    "r(X-Y) :- n(X), w(Y), X @< Y, Y @>= f(a).",
    "r(L) :- msort(['A', a, [], '', \"s\", 1], L).",
    "r(X-Y) :- between(1, 3, X), succ(X, Y).",
    "r(X) :- l(L), member(X, L), \\+ memberchk(X, [a]).",
    "r(A-B) :- l(L), append(A, B, L).",
    "r([N, R, S, M, Z]) :- l(L), length(L, N), reverse(L, R), sort(L, S), msort(L, M), last(L, Z).",
    "r(I-X-R) :- l(L), nth1(I, L, X), select(X, L, R).",
    "r([S, A, B, T]) :- k(L), sum_list(L, S), max_list(L, A), min_list(L, B), numlist(B, A, T).",
    "r(A-N) :- atom_concat(abc, 1, A), atom_length(A, N).",
    "r(X-N) :- n(X), aggregate_all(count, e(X, _), N).",
    "r(S) :- aggregate_all(sum(P), price(_, P), S).",
    "r(S) :- aggregate_all(sum(P), P, price(_, P), S).",
    "r(S) :- aggregate_all(sum(X * 2), (k(L), member(X, L)), S).",
    "r(X-M) :- n(X), aggregate_all(max(Y), e(X, Y), M).",
    "r(N-Y) :- aggregate_all(count, n(X), N), e(X, 2), Y = X.",
    "r(N) :- aggregate_all(count, (n(X), once(e(X, _)), memberchk(X, [1, 1, 2])), N).",
    "r(N) :- findall(X, e(X, _), Xs), length(Xs, N).",
    "r(N) :- findall(X, e(X, _), Xs), sort(Xs, Set), length(Set, N).",
    "r(S) :- findall(P, price(_, P), Ps), list_to_set(Ps, Set), sum_list(Set, S).",
    "r(X) :- n(X), findall(Y, e(X, Y), []).",
    "r(N) :- setof(X, Y^e(X, Y), Xs), length(Xs, N).",
    "r(X-N) :- setof(Y, e(X, Y), Ys), length(Ys, N).",
    "r(X-N) :- n(X), bagof(Y, e(X, Y), Ys), length(Ys, N).",
    "r(N) :- setof(X, e(X, _), Xs), length(Xs, N).",
    "r(X-N) :- n(X), setof(X, Y^e(X, Y), Xs), length(Xs, N).",
    "r(S-T) :- bagof(P, K^price(K, P), B), sum_list(B, S), aggregate(sum(P), P, K^price(K, P), T).",
    "r(X-M) :- aggregate(max(Y), e(X, Y), M).",
    "r(X-N) :- aggregate(count, Y^e(X, Y), N).",
]


def test_bodies_mean_what_they_mean_in_swi_prolog():
    rules = [rule.replace("r(", f"r{n}(", 1) for n, rule in enumerate(RULES)]
    text = ":- style_check(-singleton).\n" + FACTS + "\n".join(rules)
    names = [f"r{n}" for n in range(len(rules))]
    expected, _ = solutions(text, [f"{name}(_)" for name in names])
    assert true(text, show=names) == true(expected)


def test_grammar_rules():
    text = """greeting --> [hello], name.
    name --> [world] ; [prolog].
    ok :- phrase(greeting, [hello, world])."""
    assert answers(text, "ok", "prolog", "swipl")[0] == {""}
    assert answers(text, "greeting([hello,?X],[])", "prolog", "swipl")[0] == {"world", "prolog"}


def test_declarations_of_xsb_and_swi():
    text = """#!/usr/bin/env swipl
    :- module(m, [p/0, op(700, xfx, ===)]).
    :- use_module(library(lists), [member/2]).
    :- import length/2 from basics.
    :- table p/0, (q/0) as incremental.
    :- dynamic last/2, gone/1.
    :- discontiguous [p/0].
    :- set_prolog_flag(double_quotes, codes).
    p :- tnot q.  q :- m:gone(_) ; last(_, _).  u :- undefined.  a === "a".
    end_of_file.
    anything at all"""
    assert conclusions(text, "prolog") == ({"p", "'==='(a,[97])"}, {"u"})


@pytest.mark.parametrize(
    ("text", "code", "word"),
    [
        ("n(1). n(2). p(X) :- n(X), ( X > 1, ! ; true ).", "prolog-cut", "branch"),
        ("p :- assertz(q).", "prolog-builtin", "assertz/1 changes the database"),
        ("p :- \\+ (q ; read(_)).", "prolog-builtin", "read/1 reads input"),
        ("p(S) :- write(S, a).", "prolog-builtin", "streams"),
        ("p :- call(shell, ls).", "prolog-builtin", "shell/1"),
        ("p :- maplist(shell, [ls]).", "prolog-builtin", "shell/1"),
        ("r(G) :- call(G, ls). p :- r(shell).", "prolog-builtin", "shell/1"),
        ("p :- format('~@', [ok]).", "prolog-meta-call", "as goals"),
        ("p :- q(F), format(F, [ok]).", "prolog-meta-call", "as goals"),
        ("p :- halt.", "prolog-builtin", "halt/0"),
        ("p :- ( q(X) ; true ), var(X).", "prolog-instantiation", "var/1"),
        ("p :- q(G), call(G, 1).", "prolog-meta-call", "any code"),
        ("p(X) :- X #= 1.", "prolog-library", "clpfd"),
        ("p(X) :- X is random(5).", "prolog-arithmetic", "random/1"),
        (":- initialization(main).", "prolog-directive", "main/0"),
        (":- initialization(shell(ls)).", "prolog-directive", "shell/1"),
        (":- use_module(library(clpfd)).", "prolog-library", "clpfd"),
        (":- table path(_, first).", "prolog-table-modes", "path"),
        ("term_expansion(a, b).", "prolog-directive", "term_expansion"),
        ("p :- X @< Y, e(X, Y).", "prolog-goal-order", "X"),
        (":- table n/1. n(1). n(2). first(X) :- once(n(X)).", "prolog-first-solution", "n/1"),
    ],
)
def test_refusals_name_what_is_refused(text, code, word):
    with pytest.raises(UnsupportedError) as raised:
        sweethub.loads("ok.\n" + text, "prolog")
    (diagnostic,) = raised.value.diagnostics
    assert (diagnostic.code, diagnostic.origin.line) == (code, 2)
    assert word in diagnostic.message
    rest = sweethub.loads("ok.\n" + text, "prolog", lossy=True, on_warning=ignore)
    assert "ok" in map(str, sweethub.run(rest, on_warning=ignore).true)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("p(X) :- \\+ q(X), r(X).", []),
        ("q(1). q(_). p :- q(X), \\+ r(X).", ["prolog-goal-order"]),
        ("p(X) :- r(X), \\+ q(X).", []),
        ("has(X, L) :- memberchk(X, L).", []),
        ("s(X, Y) :- ( X > 0 -> Y = 1 ; Y = 0 ).", []),
        ("p(X) :- X is 1 / 3.", ["prolog-exact-numbers"]),
        ("p(X) :- X is 2 ** -1.", ["prolog-exact-numbers"]),
        ("p(X) :- X is 2 ** 3.", []),
        ("p(2.0).", ["prolog-exact-numbers"]),
        ("p(1). p(0.1). q(Y) :- p(X), Y is X + 1.", ["prolog-exact-numbers"]),
        ("p(0.1). q(X) :- p(X), X < 0.5.", []),
        ("p(1 + 2). q(X, Y) :- Y is X.", []),
        ("p(1 + 2). q(Y) :- p(X), Y is X.", ["prolog-stored-expression"]),
        ("p(max(1, 3)). q(X) :- p(X), X > 2.", ["prolog-stored-expression"]),
        ("p(5 mod 3). q(X) :- p(X), X > 1.", ["prolog-stored-expression"]),
        ("n(1). p(abs(N)) :- n(N). q(X) :- p(X), X > 2.", ["prolog-stored-expression"]),
        ("p(floor(2), 3). q(X) :- p(_, X), X > 2.", []),
        ("max(a, 3). q(X) :- max(_, X), X > 2.", []),
        ("p(a, 3). q(M) :- aggregate_all(max(X, W), p(W, X), max(M, _)), M > 2.", []),
        (":- table p/1. p(2). p(1). l(L) :- findall(X, p(X), L).", ["prolog-solution-order"]),
        (":- table p/1. p(2). p(1). l(M) :- findall(X, p(X), L), msort(L, M).", []),
        (":- table p/1. p(2). l(Y) :- findall(X, p(X), L), L \\= [], member(Y, L), write(L).", []),
        ("p(2). p(1). l(L) :- findall(X, p(X), L).", []),
        (":- table p/1. p(X) :- e(X, _). n(N) :- aggregate_all(count, p(_), N).", []),
    ],
)
def test_differences_from_prolog_are_told(text, codes):
    assert warnings(text) == codes


def test_decimals_are_exact_and_exponents_are_doubles():
    text = "p(9.99). p(1.0e3). p(-0.5). p(1.0Inf). q(X) :- X is 7 / 2."
    assert true(text) == {"p(9.99)", "p(1000.0e0)", "p(-0.5)", 'p(_double("INF"))', "q(3.5)"}


def test_all_syntax_errors_are_placed():
    with pytest.raises(InputError) as raised:
        sweethub.loads("p(a b).\nok.\nq :- a = b = c.\n3 :- ok.\nr('\\q').\ns(", "prolog")
    assert [d.origin.line for d in raised.value.diagnostics] == [1, 3, 4, 5, 6]


def test_another_file_may_define_a_library_name(folder):
    folder(
        {
            "rules.pl": ":- [data/people]. in(X) :- member(X, club). both :- subset(a, b).",
            "data/people.pl": "member(ann, club). :- include('../more.swsl').",
            "more.swsl": "subset(a,b).",
        }
    )
    assert true(sweethub.load("rules.pl"), show=["in", "both"]) == {"in(ann)", "both"}


def test_private_predicates_that_meet_are_told(folder):
    folder({"a.pl": ":- module(a, [p/0]). p :- h. h :- fail.", "b.pl": "h."})
    found = []
    sweethub.load("a.pl", "b.pl", on_warning=found.append)
    assert [diagnostic.code for diagnostic in found] == ["prolog-private-predicate"]


def nested(depth, shape, goal):
    for level in range(depth):
        goal = shape.replace("@", goal).replace("#", str(level))
    return goal


@pytest.mark.parametrize(
    "goal",
    [
        nested(26, "(@ -> X < 3 ; X > 1)", "e(X, _)"),
        nested(26, "(@ *-> X > 1 ; X < 3)", "X = 2"),
        nested(26, "ignore(@)", "e(X, 9)"),
        " ; ".join(f"X * 50 =:= {n} -> {n} > 60" for n in range(140)) + " ; X < 0",
    ],
    ids=["if", "soft if", "ignore", "chain"],
)
def test_conditions_are_not_multiplied_out(goal):
    text = f"{FACTS} r(X) :- n(X), ({goal})."
    expected = true(solutions(text, ["r(_)"])[0])
    assert expected
    assert true(text, show=["r"]) == expected
    written = sweethub.dumps(sweethub.loads(text, "prolog", on_warning=ignore), "prolog")
    assert true(solutions(written, ["r(_)"])[0]) == expected


def test_an_undefined_goal_deep_in_a_condition():
    text = f"q. r :- {nested(20, '(@ -> q ; fail ; fail -> q)', 'undefined')}."
    assert conclusions(text, "prolog") == ({"q"}, {"r"})


def test_nested_groups_are_refused_before_they_multiply():
    goal = nested(25, "(aggregate(max(X#), (n(X#), @), N#), N# > 0)", "true")
    with pytest.raises(LimitError, match=r"1:7: error\[limit-entity-expansion\]"):
        sweethub.loads(f"n(1). p :- {goal}.", "prolog")


def test_length_is_no_nesting():
    body = ", ".join(f"q({n})" for n in range(3000))
    kb = sweethub.loads(f"p :- {body}. l([{', '.join(['a'] * 20_000)}]).", "prolog")
    assert len(kb.rules[0].body) == 3000
    for deep in ("f(" * 600 + "a" + ")" * 600, "+".join("1" * 600), "- " * 600 + "a"):
        with pytest.raises(LimitError):
            sweethub.loads(f"p({deep}).", "prolog")


PIECES = [*"pqXY_()[]{},|;.'\"%!1 \n", ":-", "-->", "->", "\\+", " is ", "=", "-", "0'", ". ", "/"]
PIECES += ["table ", "op(", "call(", "aggregate_all(", "count", "'$query'", "phrase(", "1.5", ":"]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.sampled_from(["", "p :- "]))
def test_only_diagnostics_come_out(text, start):
    try:
        sweethub.dumps(sweethub.loads(f"{start}{text} .", "prolog", on_warning=ignore))
    except SweethubError as error:
        assert error.diagnostics[0].origin.line >= 1


def test_every_system_predicate_is_known():
    goal = "current_prolog_flag(version, V), writeln(V), "
    goal += "forall(current_predicate(system:N/A), format('~w/~w~n', [N, A]))"
    version, *lines = swipl("", goal).splitlines()
    if version != "90004":
        pytest.skip("the list was made with SWI-Prolog 9.0.4")
    found = [line.rpartition("/") for line in lines if line[0] != "$" and " " not in line]
    assert [name for name, _, arity in found if home_of(name, int(arity)) is None] == []


def test_operators_cross_between_files_as_in_prolog(folder):
    folder(
        {
            "main.pl": ":- op(700, xfx, owns). :- include(ops). :- use_module(m). :- [data].\n"
            "ann likes tea. ann knows bo. ann sees cy.",
            "ops.pl": "% :- op(0, xfx, owns).\n:- op(700, xfx, likes). :- ensure_loaded(deep).",
            "deep.pl": "p. :- op(700, xfx, sees). :- ensure_loaded(ops).",
            "m.pl": ":- module(m, [op(700, xfx, knows)]). :- op(700, xfx, hides).",
            "data.pl": "bo owns jam. bo likes ann.",
            "private.pl": ":- use_module(m). a hides b.",
        }
    )
    assert conclusions(sweethub.load("main.pl"))[0] == {
        *("likes(ann,tea)", "knows(ann,bo)", "sees(ann,cy)", "owns(bo,jam)", "likes(bo,ann)", "p")
    }
    with pytest.raises(InputError, match="hides"):
        sweethub.load("private.pl")


def test_a_name_that_is_built_in_elsewhere_is_not_so_in_silence():
    program = "n(1). small(X) :- n(X), lessThan(X, 2)."
    assert conclusions(":- dynamic lessThan/2. " + program, "prolog")[0] == {"n(1)"}
    with pytest.raises(SweethubError, match="nothing defines lessThan/2"):
        sweethub.loads(program, "prolog", strict=True)


@pytest.mark.parametrize("rule", ["q(X) :- p(a, X).", "q(k, X) :- p(a, X)."])
def test_a_rule_after_a_fact_on_one_line_is_recognised(rule):
    result = cli("query", "-", "-q", "q(?X) or q(k,?X)", "--count", input="p(a, b). " + rule)
    assert result.stdout == "1\n"


def test_delete_removes_every_copy():
    assert true("p(L) :- delete([a,b,a], a, L).") == {"p([b])"}
