"""A variable as a head is refused only for the formulas that can reach it."""

import pytest

import sweethub
from sweethub import UnsupportedError
from tests.support import conclusions


def test_an_interpreter_for_reified_rules(backend):
    kb = """law(${q(a) :- p(a)}). law(${r :- q(a) and naf s}). law(${s :- t or u}). p(a).
    ?Head :- law(${?Head :- ?Body}) and ?Body."""
    true, _ = conclusions(kb, backend=backend)
    assert {literal for literal in true if not literal.startswith("law")} == {"p(a)", "q(a)", "r"}


def test_a_formula_that_is_only_asked_may_be_any(backend):
    kb = "says(p). needs(${p or naf q}). ?F :- says(?F). met :- needs(?F) and ?F."
    assert {"p", "met"} <= conclusions(kb, backend=backend)[0]


def test_a_concluded_formula_may_feed_the_rule_itself():
    assert "p" in conclusions("says(says(p)). ?F :- says(?F).")[0]
    with pytest.raises(UnsupportedError, match="cannot conclude"):
        conclusions("says(says(${p or q})). ?F :- says(?F).")


@pytest.mark.parametrize("positive", ["{strict} p.", "says(p)."])
def test_a_strict_conflict_through_a_variable_head_is_warned_of(positive):
    warnings = []
    kb = sweethub.loads("{strict} ?F :- says(?F). says(${neg p}). " + positive)
    sweethub.run(kb, on_warning=warnings.append)
    assert {warning.code for warning in warnings} == {"strict-conflict"}


@pytest.mark.parametrize(
    "said", ["says(${p(a) and neg p(a)}).", "says(p(a)). says(${neg p(b)}). a :=: b."]
)
def test_a_strict_conflict_in_a_conjunction_or_under_equality_is_warned_of(said):
    warnings = []
    sweethub.run(sweethub.loads("{strict} ?F :- says(?F). " + said), on_warning=warnings.append)
    assert {warning.code for warning in warnings} == {"strict-conflict"}


def test_looking_for_strict_conflicts_keeps_equality_finite():
    true, _ = conclusions("{strict} ?F :- says(?F). says(${a :=: a}). b :=: c or p. neg p.")
    assert "c :=: b" in true


def test_looking_for_strict_conflicts_adds_no_conclusion():
    kb = "says(${a :=: b and q(b)}). ?F :- says(?F)."
    assert conclusions(kb.replace("?F :-", "{strict} ?F :-")) == conclusions(kb)


def test_neg_of_a_variable_undoes_a_neg_in_a_body_as_in_a_head(backend):
    kb = """says(${neg p(a)}). says(${neg p(b)}). p(a). denied(${neg q}).
    wrong(?F) :- says(?F), neg ?F. neg ?F :- denied(?F)."""
    true, _ = conclusions(kb, backend=backend)
    assert {text for text in true if text.startswith(("wrong", "q"))} == {"wrong(${neg p(a)})", "q"}
