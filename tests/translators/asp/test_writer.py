import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Var
from tests.strategies import ground_terms, iris, symbols
from tests.support import answers, as_kb, conclusions, ignore, round_trip
from tests.translators.asp.plain_clingo import answer_sets, as_asp
from tests.translators.prolog import grid

MIXED = 'v(1). v(-7). v(0). v(3). v(a). v("b"). v("c"). v(f(2)). '


def written(text, **options):
    options.setdefault("on_warning", ignore)
    return sweethub.dumps(as_kb(text), "asp", **options)


def warnings_of(text, **options):
    seen = []
    written(text, on_warning=seen.append, **options)
    return [(diagnostic.code, diagnostic.origin.line) for diagnostic in seen]


def assert_same_meaning(text):
    true, undefined = conclusions(text)
    assert not undefined
    asp = written(text)
    assert answer_sets(asp) == {frozenset(map(as_asp, true))}, asp
    assert conclusions(asp, "asp") == (true, set()), asp


@pytest.mark.parametrize(
    "text",
    [
        MIXED + "big(?X) :- v(?X) and ?X > 0. small(?X) :- v(?X) and naf ?X > 0.",
        MIXED + "lt(?X,?Y) :- v(?X) and v(?Y) and ?X < ?Y.",
        MIXED + "not_lt(?X,?Y) :- v(?X) and v(?Y) and naf ?X =< ?Y and v(1).",
        MIXED + 'late(?X) :- v(?X) and ?X > "b". m(?Y) :- v(?X) and ?Y is -?X.',
        MIXED + "n(?Y) :- v(?X) and ?Y is ?X. d(?Y) :- v(?X) and ?Y is 2 - (?X - -3) * ?X.",
        MIXED + "s(?S) :- ?S = sum{?X | v(?X)}. u(1). u(a). m(?M) :- ?M = max{?X | u(?X)}.",
        MIXED + "s(?S) :- ?S = sum{?X | v(?X) and ?X > -9}. m(?M) :- ?M = min{?X | w(?X)}.",
        MIXED + "few(?X) :- v(?X) and ?N = count{?Y | v(?Y) and ?Y < ?X} and ?N < ?X and ?N > 0.",
        "e(1,1). e(2,3). a :- naf e(?X,?X). b :- naf e(?X,?Y). c(?X) :- e(?X,?_) and naf e(?y,?X).",
        "half(?Y) :- ?Y is 7 / 2. p(2.5). q(?X) :- p(?X) and ?X != 3. none(?Y) :- ?Y is 1 / 0.",
        "l([1,2,3]). l(?T) :- l([?_|?T]). h(?H) :- l([?H|?_]) and ?H > 1.",
        "{d} f(?X) :- b(?X). {e} neg f(?X) :- p(?X). overrides(e,d). b(r). b(t). p(t).",
        "p(?x,?X,?1) :- q(?x,?X,?1). q(a,b,c). r :- lt(1,2).",
        "item(a,1). item(b,2.5). cheap(?P) :- item(a,?P) and ?P < 2.",
    ],
)
def test_plain_clingo_concludes_what_we_do(text):
    assert_same_meaning(text)


def test_prologs_order_of_names_and_numbers():
    assert_same_meaning(as_kb("v(2). v(b). v(a). p(X,Y) :- v(X), v(Y), X @< Y.", "prolog"))


@pytest.mark.parametrize("test", ["hasDatatype", "lacksDatatype", "outsideDatatype"])
def test_datatype_tests(test):
    types = "string token integer int unsignedByte decimal double boolean date anyURI".split()
    text = """prefix xsd = "http://www.w3.org/2001/XMLSchema#".
        prefix builtin = "urn:sweethub:builtin:".
        v(1). v(-1). v(300). v(3000000000). v(2.5). v(_rational(1,3)). v(1.0e0). v(a). v(xsd#a).
        v("s"). v(" s"). v("\\r"). v("s"@en). v("true"^^xsd#boolean). v("x"^^xsd#boolean).
        v(_date(2020,2,3)). v(_date(2020,13,3)). v(f(1)). v("http://e.org/"^^xsd#anyURI).
        """
    for name in types:
        text += f"is_{name}(?V) :- v(?V) and builtin#{test}(?V,xsd#{name}). "
        text += f"not_{name}(?V) :- v(?V) and naf builtin#{test}(?V,xsd#{name}). "
    assert_same_meaning(text)


def test_the_whole_table_of_builtins_is_kept_or_refused():
    rng = random.Random(1)
    kept = 0
    for call in grid.calls():
        if not is_kept(call.statements([(1,) * call.width])):
            continue
        for kind in grid.KINDS.values():
            values = [*rng.sample(kind, min(len(kind), 3)), *rng.sample(range(-3, 4), 2)]
            kept += is_kept(call.statements(call.rows(values, rng, 25)))
    assert kept > 400


def is_kept(statements):
    """False if we refuse or warn. Otherwise plain clingo must conclude what we do."""
    kb = KnowledgeBase(statements)
    try:
        text = written(kb, strict=True)
    except sweethub.SweethubError:
        return False
    facts = written(" ".join(f"{literal}." for literal in conclusions(kb)[0]))
    assert answer_sets(text) == answer_sets(facts), text
    return True


@pytest.mark.parametrize(
    "text",
    [
        "v('#sup'). v(a). p(X,Y) :- v(X), v(Y), X @< Y.",
        """v('$tagged'("a",en)). p(Y) :- v(X), '$builtin:aspMinus'(X,Y).""",
    ],
)
def test_what_clingo_would_order_or_negate_otherwise_is_refused(text):
    with pytest.raises(sweethub.UnsupportedError, match=r"asp-(comparison|builtin)"):
        written(as_kb(text, "prolog"))


def random_rule(rng):
    def expression(depth):
        if depth == 0 or rng.random() < 0.3:
            return rng.choice(["X", "Y", "X", "Y", "0", "1", "2", "-3"])
        a, b = expression(depth - 1), expression(depth - 1)
        shapes = [
            f"({a}) {operator} ({b})" for operator in ("+", "-", "*", "//", "mod", "rem", "div")
        ]
        return rng.choice([*shapes, f"-({a})", f"abs({a})", f"min({a},{b})", f"max({a},{b})"])

    test = f"{expression(1)} {rng.choice(['<', '=<', '=:=', '>'])} {expression(1)}"
    test = f"\\+ {test}" if rng.random() < 0.4 else test
    return f"{rng.choice('vn')}(X), {rng.choice('vn')}(Y), Z is {expression(2)}, {test}"


@pytest.mark.parametrize("shape", ["max(@,X+#)", "min(X-#,@)", "(@) div Y", "(X+#) mod (@)", "@+X"])
def test_formulas_that_repeat_an_operand_do_not_multiply(shape):
    expression = "Y"
    for level in range(12):
        expression = shape.replace("@", expression).replace("#", str(level))
    text = f"""n(-2). n(1). n(3). p(X,Y,Part) :- n(X), n(Y), Part is {expression}.
    q(X,Y) :- n(X), n(Y), \\+ {expression} > 1.
    r(X,Y) :- n(X), n(Y), aggregate_all(count, n(_), N), N > {expression}."""
    kb = as_kb(text, "prolog")
    assert len(written(kb)) < 10_000
    assert_same_meaning(kb)


def test_a_long_sum():
    assert_same_meaning(f"n(2). p(?Y) :- n(?X) and ?Y is {' + '.join(['?X'] * 490)}.")


def test_random_arithmetic_on_every_engine():
    rng = random.Random(3)
    rules = [f"r{number}(X,Y,Z) :- {random_rule(rng)}." for number in range(40)]
    kb = as_kb('v(-7). v(0). v(a). v("b"). n(-4). n(0). n(3).\n' + "\n".join(rules), "prolog")
    assert_same_meaning(kb)
    assert conclusions(kb, backend="clingo") == conclusions(kb)


@settings(max_examples=60)
@given(st.one_of(symbols, iris), st.lists(ground_terms, min_size=1, max_size=4, unique=True))
def test_every_name_and_value_survives(name, terms):
    facts = Facts(Predicate(name, 1), tuple((term,) for term in terms))
    rule = Rule(Atom(name, (terms[0], Var("X"))), (Atom(name, (Var("X"),)),))
    kb = KnowledgeBase((facts, rule))
    assert round_trip(kb, "asp").statements == kb.statements
    (model,) = answer_sets(written(kb))
    assert len(model) == 2 * len(terms)
    assert conclusions(kb, backend="clingo") == conclusions(kb)


def test_it_reads_as_a_person_would_write_it():
    text = """prefix ex = "http://e.org/#".
        ex#Person(ann). age(ann,30).
        adult(?who) :- age(?who,?a) and ?a >= 18 and naf ex#ward(?who,?_)."""
    assert written(text) == (
        '%! prefix "ex" = "http://e.org/#"\n'
        '%! predicate ex_Person = _iri("http://e.org/#Person")\n'
        '%! predicate ex_ward = _iri("http://e.org/#ward")\n\n'
        "ex_Person(ann).\nage(ann,30).\n"
        "adult(Who) :- age(Who,A), A >= 18, not ex_ward(Who,_).\n\n"
        "#defined ex_ward/2.\n"
    )


def test_a_term_without_arguments_is_no_string():
    assert_same_meaning(
        """prefix xsd = "http://www.w3.org/2001/XMLSchema#". prefix b = "urn:sweethub:builtin:".
        v(f()). v("s"). text(?V) :- v(?V) and b#hasDatatype(?V,xsd#string)."""
    )


def test_a_rule_can_match_a_minus_sign():
    (model,) = answer_sets(written("s('-'(a)). s('-'(1)). t(?X) :- s('-'(?X))."))
    assert {"t(a)", "t(1)"} < model


def test_a_choice_rule_is_written_as_one():
    text = "n(1).\n{p(X)} :- n(X).\n"
    assert written(as_kb(text, "asp")) == text


def test_strict_literals_in_conflict_both_stand():
    asp = written("{strict} p. {strict} neg p.")
    assert [len(model) for model in answer_sets(asp)] == [2]
    assert conclusions(asp, "asp")[0] == {"p", "neg p"}


def test_hiding_helpers_hides_nothing_of_another_file(folder):
    folder({"a.lp": written("{x} p. neg p. overrides(x,emptyLabel)."), "b.swsl": "q."})
    assert {"p", "q"} <= conclusions(sweethub.load("a.lp", "b.swsl"))[0]


def test_queries_are_carried_in_comments(folder):
    text = written("p(1). p(2). ?- p(?X) and ?X > 1.")
    assert answer_sets(text) == {frozenset({"p(1)", "p(2)"})}
    assert "?- p(?X) and ?X > 1." in sweethub.dumps(as_kb(text, "asp"), "swsl")


def test_a_long_list():
    text = f"l([{','.join(map(str, range(30_000)))}]). first(?X) :- l([?X|?_])."
    assert warnings_of(text) == [("asp-long-list", 1)]
    assert answers(round_trip(text, "asp"), "first(?X)", backend="clingo") == ({"0"}, set())


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("n(2147483647).\nm(?Y) :- n(?X) and ?Y is ?X + 1.", "asp-overflow"),
        ("n(70000). k(?X) :- n(?X).\nm(?Y) :- k(?X) and ?Y is ?X * ?X.", "asp-overflow"),
        ("n(f(3000000000)).\nm(?X) :- n(f(?X)) and ?X > 1.", "asp-overflow"),
        ("n(2000000000). n(1000000000).\ns(?S) :- ?S = sum{?X | n(?X)}.", "asp-overflow"),
        ("n(0.5).\nm(?X) :- n(?X) and ?X < 1.", "asp-decimal"),
        ("n(1).\nm(?Y) :- n(?X) and ?Y is ?X / 2.", "asp-builtin"),
        ("d(_time(9,0,0)).\nm(?X) :- d(?X) and ?X < _time(10,0,0).", "asp-comparison"),
    ],
)
def test_what_clingo_would_get_wrong_is_refused(text, code):
    with pytest.raises(sweethub.UnsupportedError) as caught:
        written(text)
    assert [(d.code, d.origin.line) for d in caught.value.diagnostics] == [(code, 2)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.\np(?X) :- a.", [("asp-unsafe", 2)]),
        ("a.\nb :- naf b.", [("semantics-change", 2)]),
        (
            "d(a,0). e(a,b).\nd(?Y,?M) :- d(?X,?N) and e(?X,?Y) and ?M is ?N + 1.",
            [("asp-unbounded-integer", 2)],
        ),
        ("n(0).\nn(?Y) :- n(?X) and ?X < 100 and ?Y is ?X + 1.", []),
    ],
)
def test_warnings(text, expected):
    assert warnings_of(text) == expected


def test_a_tuple_leaves_out_the_variables_that_are_bound_outside():
    text = written("n(1). p(1,r). one(?N) :- n(?N) and 1 = count{?N,?C | p(?N,?C)}.")
    assert "#count{C : p(N,C)}" in text


@pytest.mark.parametrize(
    "rules",
    [
        "lt(?X,?Y) :- v(?X) and v(?Y) and ?X < ?Y.",
        "ge(?X,?Y) :- v(?X) and v(?Y) and naf ?X < ?Y.",
        'w(2). w("bb"). lt(?X,?Y) :- v(?X) and w(?Y) and ?X <= ?Y.',
        "rank(?X,?N) :- v(?X) and ?N = count{?Y | v(?Y) and ?Y < ?X}.",
        "w(?X) :- v(?X). up(?X,?Y,?Z) :- w(?X) and w(?Y) and w(?Z) and ?X < ?Y and ?Z > ?Y.",
    ],
)
def test_strings_that_are_added_later_are_compared(rules):
    true, _ = conclusions(MIXED + rules)
    assert answer_sets(written(rules) + MIXED) == {frozenset(map(as_asp, true))}
    assert not warnings_of(rules)


@pytest.mark.parametrize("test", ["?B < 2", "?B + 1 < 2", "1 is ?B * 1"])
def test_a_negated_test_holds_of_later_data_that_is_no_number(test):
    rule, data = f"p(?B) :- v(?B) and naf {test}.", 'v(0). v(1). v(5). v(a). v("b"). '
    true, _ = conclusions(data + rule)
    assert "p(a)" in true
    assert answer_sets(written(rule) + data) == {frozenset(map(as_asp, true))}


def test_what_must_be_a_number_gets_no_case_for_strings():
    rule = "p(?X) :- v(?X,?Y,?Z) and ?X < ?Y and ?Y < ?Z and ?Z < 9."
    assert written(rule).count(":-") == 1
    assert written("p(?X) :- v(?X,?Y) and ?Z is ?Y + 1 and ?X < ?Z.").count(":-") == 1


def test_three_comparisons_without_data_keep_their_cases_for_strings():
    rule = "p(?A) :- v(?A,?B,?C,?D) and v(?E,?F,?_,?_) and ?A < ?B and ?C < ?D and ?E < ?F."
    assert warnings_of(rule) == [("asp-later-strings", 1)]
    assert 'p("a")' in answer_sets(written(rule) + 'v("a","b","c","d").').pop()


def test_comparisons_that_share_a_variable_have_one_case_for_each_kind():
    rule = "p(?A) :- v(?A,?B,?C,?D,?E) and ?A < ?B and ?B < ?C and ?C < ?D and ?D <= ?E."
    assert written(rule).count(":-") == 3
    assert not warnings_of(rule)
    dates = ",".join(f"_date(2026,1,{day})" for day in range(1, 6))
    data = f'v(1,2,3,4,4). v("a","b","c","d","d"). v({dates}). v(0,2,"c","d","e").'
    found = {atom for atom in answer_sets(written(rule) + data).pop() if atom.startswith("p(")}
    assert found == {"p(1)", 'p("a")', "p(_date(2026,1,1))"}


def test_prologs_own_comparison_gets_no_case_for_dates():
    def through(prolog):
        return sweethub.dumps(sweethub.loads(prolog, "prolog"), "asp")

    assert "_date" not in through("p(X) :- v(X, Y), X < Y.")
    kb = sweethub.loads("p(?X) :- v(?X,?Y) and ?X < ?Y.", "swsl")
    assert "_date" in through(sweethub.dumps(kb, "prolog"))


def test_a_comparison_with_no_room_for_later_strings_is_warned_of():
    assert warnings_of("?- v(?X) and v(?Y) and ?X < ?Y.") == [("asp-later-strings", 1)]
