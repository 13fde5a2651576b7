"""`run` lists what can be listed, and names the rest in one warning."""

import json
import random

import pytest

import sweethub
from sweethub.reasoning import listing, solving
from tests.crosscutting.hardening.everything import BACKENDS
from tests.support import cli, needs

APPEND = "app([],?L,?L).\napp([?H|?T],?L,[?H|?R]) :- app(?T,?L,?R).\n"
NUMERALS = "nat(z). nat(s(?X)) :- nat(?X).\n"
MIXED = f"""edge(a,b). edge(b,a).
{APPEND}{NUMERALS}
both(?L) :- app([1],[2],?L).
walk(?X,?Y,[?X,?Y],1) :- edge(?X,?Y).
walk(?X,?Y,[?X|?P],?N) :- edge(?X,?Z), walk(?Z,?Y,?P,?M), ?N is ?M + 1.
tree(leaf). tree(node(?L,?R)) :- tree(?L), tree(?R).
"""


def run(text, **options):
    warnings = []
    result = sweethub.run(sweethub.loads(text), on_warning=warnings.append, **options)
    return result, warnings


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_rest_is_listed_with_one_warning(backend):
    needs(backend)
    result, (warning,) = run(MIXED, backend=backend)
    assert list(map(str, result.true)) == ["both([1,2])", "edge(a,b)", "edge(b,a)"]
    assert warning.code == "not-listed"
    assert warning.message == (
        "not listed: app/3 answers only when asked; nat/1, tree/1 and walk/4 have no end"
    )
    assert {p.name.name for p in result.unlisted} == {"app", "nat", "tree", "walk"}


@pytest.mark.parametrize("backend", ["native", "clingo"])
def test_terms_that_multiply_are_proved_endless_long_before_any_limit(backend):
    needs(backend)
    result, (warning,) = run("p. t(l). t(n(?L,?R)) :- t(?L), t(?R).", backend=backend)
    assert list(map(str, result.true)) == ["p"]
    assert warning.message == "not listed: t/1 has no end"


@pytest.mark.parametrize("seed", range(20))
def test_paths_are_endless_just_when_the_graph_has_a_cycle(seed):
    chance = random.Random(seed)
    edges = {(a, b) for a in range(9) for b in range(a + 1, 9) if chance.random() < 0.8}
    back = chance.choice(sorted(edges))[::-1]
    facts = "".join(f"e({a},{b})." + "\n" for a, b in edges | ({back} if seed % 2 else set()))
    result, _ = run(facts + "p(?X,[?X]) :- e(?_,?X). p(?X,[?X|?P]) :- e(?X,?Y), p(?Y,?P).")
    assert bool(result.unlisted) == bool(seed % 2)


def test_a_recursion_that_tests_its_term_is_left_to_end():
    rules = "c(a). c(b). w([]). w([?C|?W]) :- c(?C), w(?W), naf long(?W)."
    result, warnings = run(rules + " long([?_,?_,?_,?_,?_,?_,?_]).", show="w")
    assert (result.count(), warnings) == (255, [])


def test_a_recursion_that_cannot_be_proved_endless_is_given_up_beside_an_unbound_one():
    rules = "c(a). c(b). w([]). w([?C|?W]) :- c(?C), w(?W), ?W != [c]."
    _, (warning,) = run(APPEND + rules, limits={"facts": 500})
    assert warning.message.endswith("w/1 may have no end")


def test_an_unbound_rule_is_found_before_the_endless_one_beside_it():
    rules = "p. d(x,1). d(?N,0) :- ?N > 0. d(f(?A,?B),g(?A,?C,?D)) :- d(?A,?C), d(?B,?D), ?A != y."
    _, (warning,) = run(rules, limits={"facts": 500})
    assert warning.message == "not listed: d/2 answers only when asked"


def test_a_file_of_nothing_but_procedures_is_no_error():
    result, (warning,) = run(APPEND)
    assert not result.true
    assert "app/3" in warning.message


def test_an_unsafe_rule_that_never_applies_is_no_obstacle():
    result, warnings = run("p(a). p(?X) :- q.")
    assert (list(map(str, result.true)), warnings) == (["p(a)"], [])


def test_methods_and_negations_are_named_as_they_were_written():
    _, (warning,) = run("ok. ?X[twice -> ?Y] :- ?Y is 2 * ?X. neg odd(?X) :- 0 is mod(?X,2).")
    assert "[twice -> " in warning.message
    assert "neg odd/1" in warning.message


def test_a_constraint_over_an_endless_predicate_is_said_to_be_unchecked():
    _, warnings = run(f"ok. {NUMERALS} false :- nat(?X), ?X != a.")
    assert [warning.code for warning in warnings] == ["not-listed", "not-checked"]


@pytest.mark.parametrize("options", [{"strict": True}, {"show": "app"}, {"semantics": "stable"}])
def test_the_refusal_stays(options):
    with pytest.raises(sweethub.UnsupportedError, match="unbound-variable"):
        run("ok. " + APPEND, **options)


def test_an_endless_model_with_nothing_else_is_refused():
    with pytest.raises(sweethub.LimitError, match="ever deeper terms"):
        run(NUMERALS)


def test_a_limit_that_the_user_has_lowered_is_no_sign_of_an_endless_recursion():
    rules = "ok. n(0,z). n(?J,s(?X)) :- n(?I,?X), ?I < 9, ?J is ?I + 1."
    with pytest.raises(sweethub.LimitError, match="term-depth"):
        run(rules, limits={"term_depth": 5})


def test_a_large_recursion_is_not_tried_once_for_each_predicate(monkeypatch):
    calls = []
    monkeypatch.setattr(listing, "call", lambda *args: calls.append(args) or solving.call(*args))
    monkeypatch.setattr(listing, "_MOST_RULES_TRIED", 100)
    ring = " ".join(f"p{i}(?X) :- p{(i + 1) % 40}(?X)." for i in range(40))
    result, _ = run(f"ok. p0(?X). {ring}")
    assert (list(map(str, result.true)), len(result.unlisted)) == (["ok"], 40)
    assert len(calls) < 5


def test_json_names_what_is_not_listed(folder):
    folder({"a.swsl": "ok. " + APPEND})
    printed = json.loads(cli("run", "a.swsl", "--format", "json").stdout)
    assert printed == {"true": ["ok"], "undefined": [], "unlisted": ["app/3"]}


def test_json_never_leaves_out_what_may_be_undefined(folder):
    folder({"a.swsl": "ok. u :- naf u. p(?X) :- u."})
    refused = cli("run", "a.swsl", "--format", "json")
    assert (refused.exit_code, refused.stdout) == (3, "")
    assert cli("run", "a.swsl", "--format", "json", "--lossy").exit_code == 0
    assert cli("run", "a.swsl").stdout == "ok.\n// undefined: u\n"


def test_backends_are_compared_on_what_can_be_listed():
    comparison = sweethub.compare(sweethub.loads("ok. " + APPEND), on_warning=lambda _: None)
    assert comparison.agree
    assert all(outcome.result for outcome in comparison.outcomes)
