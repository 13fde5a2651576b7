"""Aggregates in a plain CLIPS, and as they read back."""

import random

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import cli, conclusions, ignore, needs
from tests.translators.clips.plain import plain_conclusions, written

SALES = """
    shop(a). shop(b). shop(c). closed(b,2).
    sale(a,1,5). sale(a,2,5). sale(a,3,-2). sale(b,1,7). sale(b,2,9). """
PROGRAMS = {
    "sets of tuples": """
        amounts(?S,?N) :- shop(?S), ?N = count{?A | sale(?S,?_,?A)}.
        total(?S,?T) :- shop(?S), ?T = sum{?A,?D | sale(?S,?D,?A), naf closed(?S,?D)}.
        all(?N,?T) :- ?N = count{?S,?D | sale(?S,?D,?_)}, ?T = sum{2,?S2 | shop(?S2)}.""",
    "extremes": """
        best(?S,?M) :- shop(?S), ?M = max{?A | sale(?S,?D,?A), naf closed(?S,?D)}.
        cheap(?S) :- sale(?S,?_,?A), ?A = min{?B | sale(?_,?_,?B)}.
        before(?D,?M) :- sale(a,?D,?_), ?M = max{?E | sale(?_,?E,?_), ?E < ?D}.
        double(?M) :- ?M = max{?B | sale(?_,?_,?A), ?B is 2 * ?A}.
        w(x,"b"). w(x,"a"). w(y,"a"). w(y,1). w(z,q).
        first(?K,?M) :- w(?K,?_), ?M = min{?W | w(?K,?W)}.""",
    "a key that is only tested": """
        rank(?A,?R) :- sale(?_,?_,?A), ?N = count{?B | sale(?_,?_,?B), ?B > ?A}, ?R is ?N + 1.
        others(?S,?N) :- shop(?S), ?N = count{?D | sale(?_,?D,?_), naf closed(?S,?D)}.""",
    "what follows the value": """
        busy(?S) :- shop(?S), ?N = count{?D | sale(?S,?D,?_)}, ?N > 1, ?N != 3.
        idle(?S) :- shop(?S), 0 = count{?D | sale(?S,?D,?_)}.
        open(?S,?N) :- shop(?S), ?N = count{?D | sale(?S,?D,?_)}, naf closed(?S,?N).
        term(f(?N)) :- ?N = count{g(?S) | shop(?S)}.
        above(?S,?M) :- shop(?S), ?N = count{?D | sale(?S,?D,?_)},
            ?M = count{?A | sale(?_,?_,?A), ?A > 2 * ?N}.""",
    "one inside another": """
        most(?M) :- ?M = max{?N | shop(?S), ?N = count{?D | sale(?S,?D,?_)}}.
        tops(?T) :- ?T = sum{?M,?S | shop(?S), ?M = max{?A | sale(?S,?_,?A)}}.""",
    "a sum of what is no number": """
        sale(c,1,none). total(?S,?T) :- shop(?S), ?T = sum{?A,?D | sale(?S,?D,?A)}.""",
    "in a recursion": """
        next(a,b). next(b,c). next(c,d). reach(a). win(?X) :- reach(?X), naf win(?X).
        reach(?Y) :- reach(?X), next(?X,?Y), ?N = count{?D | sale(?X,?D,?_)}, ?N > 0.""",
    "named arguments": """
        pay(to -> a, sum -> 3). pay(to -> a, sum -> 4).
        got(?test,?T) :- shop(?test), ?T = sum{?A | pay(to -> ?test, sum -> ?A)}.""",
}
ONLY_CLIPS = {
    "decimals": """
        fee(a,0.1). fee(a,0.2). fee(b,0.5). fee(b,1.5).
        fees(?S,?T) :- shop(?S), ?T = sum{?F | fee(?S,?F)}.
        mean(?S,?R) :- shop(?S), ?M = avg{?A,?D | sale(?S,?D,?A)}, ?M > 2.5, ?R is round(?M,2).""",
    "doubles": """
        x(1e16). x(1e0). x(-1e16). x(3e0). y(2). y(2e0).
        s(?T) :- ?T = sum{?X | x(?X)}.
        ends(?L,?H) :- ?L = min{?Y | y(?Y)}, ?H = max{?Z | y(?Z)}.""",
    "dates": """
        paid(a,2026-01-31). paid(a,2025-12-01).
        last(?S,?M) :- shop(?S), ?M = max{?D | paid(?S,?D)}.""",
}


def read_back(text, format):
    warnings = []
    kb = sweethub.loads(text, format, on_warning=warnings.append)
    assert not warnings
    return conclusions(kb)


@pytest.mark.parametrize("name", [*PROGRAMS, *ONLY_CLIPS])
def test_meaning_is_kept(name):
    source, warnings = SALES + (PROGRAMS | ONLY_CLIPS)[name], []
    expected, text = conclusions(source), written(source, on_warning=warnings.append)
    assert not warnings
    assert plain_conclusions(text, "DEPTH") == plain_conclusions(text, "BREADTH") == expected
    assert read_back(written(source, form="plain"), "clips") == expected
    if name in PROGRAMS:
        assert read_back(written(source, "jess"), "jess") == expected


def test_facts_may_be_added_afterwards():
    rules = PROGRAMS["sets of tuples"] + PROGRAMS["a key that is only tested"]
    own = "(deffacts mine (shop a) (shop z) (sale a 1 4) (sale a 2 4) (sale a 3 6) (closed a 3))"
    facts = " shop(a). shop(z). sale(a,1,4). sale(a,2,4). sale(a,3,6). closed(a,3)."
    assert plain_conclusions(written(rules) + own) == conclusions(rules + facts)


def test_it_can_be_written_again():
    source = SALES + ONLY_CLIPS["decimals"] + ONLY_CLIPS["dates"]
    again = sweethub.dumps(sweethub.loads(written(source), "clips"), "clips")
    assert plain_conclusions(again) == conclusions(source)


def test_a_count_that_fires_too_early_is_reported():
    text = written(SALES + "n(?N) :- ?N = count{?S | shop(?S)}.")
    warnings = []
    sweethub.loads(text.replace("salience 1", "salience 0"), "clips", on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["clips-firing-order"]


def test_rules_with_state_may_stand_beside_it(folder):
    needs("clips")
    own = "(defrule r (declare (salience -1)) ?f <- (fees a ?t) => (retract ?f) (assert (due ?t)))"
    folder({"a.clp": written(SALES + ONLY_CLIPS["decimals"]), "own.clp": own})
    assert cli("run", "a.clp", "own.clp", "--show", "due").stdout.startswith("due(0.3")


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("p(?S) :- shop(?S), naf p(?S). n(?N) :- ?N = count{?S | p(?S)}.", "may be undefined"),
        ("p(0). p(?N) :- p(?M), ?N = count{?A | sale(?_,?_,?A), ?A > ?M}.", "depends on this rule"),
        ("m(?M) :- ?M = avg{?A | sale(?_,?_,?A)}.", "may have no end"),
    ],
)
def test_refused(rules, said):
    with pytest.raises(UnsupportedError, match=said):
        written(SALES + rules)


def test_jess_accumulates():
    rules = """
        (deftemplate staff (slot team) (slot pay))
        (deffacts d (team a) (team b) (staff (team a) (pay 3)) (staff (team a) (pay 4)))
        (defrule cost (team ?t)
          ?c <- (accumulate (bind ?s 0) (bind ?s (+ ?s ?p)) ?s (staff (team ?t) (pay ?p)))
          => (assert (cost ?t ?c)))"""
    assert {"cost(a,7)", "cost(b,0)"} <= conclusions(rules, "jess")[0]
    product = sweethub.loads(rules.replace("(+ ?s", "(* ?s"), "jess")
    assert "?c <- (accumulate" in sweethub.dumps(product, "jess", on_warning=ignore)
    with pytest.raises(UnsupportedError, match="accumulate"):
        sweethub.dumps(product, "clips", on_warning=ignore)


def random_rule(number, draw):
    """Two aggregates, of which the second may use the first, and then a test on one."""

    def aggregate(result, local, outer):
        a, b = f"?{local}1", f"?{local}2"
        tests = [f"{a} < {draw(outer)}", f"naf e({b},{draw(outer)})", f"n({b})", f"{a} != {b}"]
        body = draw([f"e({a},{b})", f"e({a},{b}), e({draw(outer)},{a})"]) + ", " + draw(tests)
        return (
            f"{result} = {draw(['count', 'sum', 'min', 'max'])}{{{draw([a, f'{a},{b}'])} | {body}}}"
        )

    first, second = aggregate("?V", "A", ["?K"]), aggregate("?W", "B", ["?K", "?V"])
    last = draw(["?V =< ?W", "naf n(?W)", "n(?V)", "naf e(?V,?W)", "?W != 1"])
    return f"r({number},?K,?V,?W) :- n(?K), {first}, {second}, {last}. "


def test_random_rules():
    draw = random.Random(0).choice
    facts = "n(0). n(1). n(3). e(0,1). e(1,1). e(1,3). e(2,0). e(2,3). e(3,2). e(4,1). "
    source = facts + "".join(random_rule(number, draw) for number in range(30))
    assert plain_conclusions(written(source)) == conclusions(source)
