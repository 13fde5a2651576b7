"""Goal-directed queries, guarded helpers, and what is refused as unbound."""

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from sweethub.passes.magic_sets import require_safe
from tests.support import answers, conclusions

YES, NO = ({""}, set()), (set(), set())
EVEN = "even(z). even(s(s(?X))) :- even(?X)."
APPEND = "app([],?L,?L). app([?H|?T],?L,[?H|?R]) :- app(?T,?L,?R)."
COUNTER = "n(0). n(?Y) :- n(?X) and naf done(?X) and ?Y is ?X + 1."


def test_bound_queries_on_an_infinite_model():
    assert answers(EVEN, "even(s(s(z)))") == YES
    assert answers(EVEN, "even(s(z))") == NO
    text = EVEN + " odd(?X) :- naf even(?X). few(s(z)). few(z)."
    assert answers(text, "odd(?X) and few(?X)")[0] == {"s(z)"}
    assert answers(text, "even(?X) and few(?X)")[0] == {"z"}


def test_a_query_binds_head_variables_in_any_direction():
    assert answers(APPEND, "app([a],[b],?L)")[0] == {"[a,b]"}
    assert answers(APPEND, "app(?X,?Y,[a,b])")[0] == {"[],[a,b]", "[a],[b]", "[a,b],[]"}
    assert answers(APPEND, "app(?_X,[c],?L) and app([a],[b],?_X)")[0] == {"[a,b,c]"}


def test_top_down_arithmetic_in_any_order_of_the_body():
    text = """
        fib(0,0). fib(1,1).
        fib(?N,?F) :- ?F is ?A + ?B, fib(?I,?A), fib(?J,?B), ?I is ?N - 1, ?J is ?N - 2, ?N > 1.
    """
    assert answers(text, "fib(90,?F)")[0] == {"2880067194370816120"}


def test_demand_stays_finite_where_the_model_is():
    assert answers("p(?X) :- p(f(?X)). p(f(f(a))).", "p(a)") == YES
    assert answers("p(?X) :- p(?Y) and ?Y = f(?X). p(f(f(a))).", "p(b)") == NO


def test_a_bound_query_derives_only_what_it_needs():
    edges = "".join(f"e({i},{i + 1}). " for i in range(400) if i % 10 != 9)
    text = f"tc(?X,?Y) :- e(?X,?Y). tc(?X,?Y) :- e(?X,?Z) and tc(?Z,?Y). {edges}"
    assert answers(text, "tc(7,?Y)", limits={"facts": 20})[0] == {"8", "9"}


@pytest.mark.parametrize(
    "stop",
    [
        "done(3).",
        "done(?X) :- ?X >= 3.",
        "done(?X) :- last(?L) and ?X >= ?L. done(17) :- last(0). last(3).",
        "done(?X) :- last(?X). last(3).",
        "done(3). done(?X) :- n(?X) and ?X > 7.",
    ],
)
def test_a_naf_that_ends_a_recursion_still_does(stop):
    options = {"limits": {"facts": 1000}}
    assert answers(f"{COUNTER} {stop}", "n(?X)", **options)[0] == {"0", "1", "2", "3"}
    assert answers(f"{COUNTER} {stop}", "n(5)", **options) == NO


def test_a_stop_test_with_a_constant_is_not_guarded():
    text = """
        n(a,0). n(a,?Y) :- n(a,?X) and naf done(a,?X) and ?Y is ?X + 1.
        done(?K,?X) :- last(?K,?X). last(a,2).
    """
    assert answers(text, "n(a,?X)", limits={"facts": 1000})[0] == {"0", "1", "2"}


def test_an_undefined_caller_does_not_make_its_helper_undefined():
    text = """
        u(a) :- naf u(a). u(b) :- naf u(b). bad(a).
        ok(?X) :- u(?X) and naf (bad(?X) and naf good(?X) or ?X = c).
    """
    assert conclusions(text) == ({"bad(a)"}, {"u(a)", "u(b)", "ok(b)"})


def test_an_aggregate_may_feed_a_call_to_what_it_counts():
    text = """
        e(1,2). e(2,3). e(3,4). tc(?X,?Y) :- e(?X,?Y). tc(?X,?Y) :- e(?X,?Z) and tc(?Z,?Y).
        size(?X,?N) :- e(?X,?_) and ?N = count{?Y | tc(?X,?Y)}.
    """
    assert answers(text, "size(2,?N) and size(?N,?M) and tc(?M,?Z)")[0] == {"2,2,3", "2,2,4"}


@pytest.mark.parametrize(
    ("rule", "variable"),
    [
        ("p(?Who).", "?Who"),
        ("p(?Who) :- q(a).", "?Who"),
        ("p(?Who) :- naf q(?Who).", "?Who"),
        ("p(a) :- q(?X) and ?X < ?Limit.", "?Limit"),
        ("p(?Who) :- naf (q(?Y) and r(?Who,?Y)).", "?Who"),
        ("p(?Who) :- r. r :- naf s. s :- naf p(a).", "?Who"),
    ],
)
def test_an_unbound_variable_is_refused_by_name(rule, variable):
    with pytest.raises(UnsupportedError) as caught:
        conclusions(f"q(a).\n{rule}")
    (diagnostic,) = caught.value.diagnostics
    assert (diagnostic.code, diagnostic.origin.line) == ("unbound-variable", 2)
    assert variable in diagnostic.message


def test_an_unsafe_query_is_refused():
    with pytest.raises(UnsupportedError, match=r"\?X"):
        answers("q(a).", "?X > 3")


def test_an_unsafe_rule_whose_body_is_false_does_no_harm():
    assert conclusions("q(a). p(?X) :- q(b). r(?X) :- naf q(a).") == ({"q(a)"}, set())


def test_other_backends_drop_only_rules_that_can_never_apply():
    assert not require_safe(sweethub.loads("p(?X) :- p(a) and q. q.")).rules
    with pytest.raises(UnsupportedError, match="unbound-variable"):
        require_safe(sweethub.loads("p(?X) :- q. q :- naf r."))


@pytest.mark.parametrize(
    "goal",
    [
        "rel(?R) and tc(?R)(a,?Y)",
        "tc(?R)(a,?Y) and rel(?R)",
        "start(?_X) and tc(?R)(?_X,?Y) and rel(?R)",
    ],
)
def test_a_call_waits_for_the_argument_that_would_grow_without_end(goal, backend):
    kb = """tc(?R)(?X,?Y) :- ?R(?X,?Y). tc(?R)(?X,?Z) :- ?R(?X,?Y) and tc(?R)(?Y,?Z).
    rel(e). rel(f). start(a). e(a,b). e(b,c). f(a,z). g(a,y)."""
    assert answers(kb, goal, backend=backend) == ({"e,b", "e,c", "f,z"}, set())


@pytest.mark.parametrize(
    "rules",
    [
        """others(?X,?N) :- ?N = count{?Y | other(?X,?Y)}.
        q(?X) :- k(?X) and others(?X,?N) and ?N > 1
            and next(?X,?Z) and others(?Z,?M) and ?M < 2.""",
        """odd(?N) :- ?N < 1 or ?N = 2.
        many(?X) :- ?N = count{?Y | other(?X,?Y)} and odd(?N).
        q(?X) :- k(?X) and many(?X) and next(?X,?Z) and naf many(?Z).""",
        """h(?X,?N,?M) :- ?N = count{?Y | other(?X,?Y)} and (?N < 2 or ?N > 1)
            and ?M = sum{?W | other(?X,?W)} and (?M < 4 or ?M > 4).
        q(?X) :- k(?X) and h(?X,?N,5) and next(?X,?Z) and h(?Z,1,?M).""",
    ],
)
def test_a_guard_does_without_an_aggregate_that_only_tests(rules):
    data = "e(a,1). e(b,2). e(b,3). k(a). k(b). next(a,b). next(b,a). "
    other = "other(?X,?Y) :- e(?Z,?Y) and ?Z != ?X. "
    assert answers(data + other + rules, "q(?X)") == ({"a"}, set())
