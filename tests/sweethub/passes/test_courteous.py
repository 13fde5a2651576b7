"""Chosen cases of the courteous compiler, where the random programs do not reach."""

import pytest

import sweethub
from sweethub.analysis.opposition import Opposition
from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.model import Facts, Predicate, Rule, Sensor, Symbol, Var
from sweethub.model.features import COURTEOUS
from sweethub.model.notation import statement_text
from sweethub.model.traversal import statement_variables
from sweethub.model.vocabulary import is_helper
from sweethub.passes.courteous import compile_courteous
from tests.crosscutting.semantics.compiling import compiled
from tests.support import answers, conclusions

BIRDS = """
{usual} flies(?Bird) :- bird(?Bird).
{heavy} neg flies(?Bird) :- ostrich(?Bird).
overrides(heavy,usual).
bird(wren). bird(ozzy). ostrich(ozzy).
"""


@pytest.fixture(params=["compact", "textbook", "plain"])
def form(request):
    return request.param


@pytest.mark.parametrize(
    ("source", "true", "undefined"),
    [
        ("{a} p. {b} neg p.", "", ""),
        ("p. {b} neg p. overrides(emptyLabel,b).", "p", ""),
        ("{a} p. {c} neg p. overrides(a,b). overrides(b,c).", "", ""),
        ("{a} p. {b} neg p. overrides(a,b). overrides(b,a).", "", ""),
        ("{strict} p. {a} neg p. overrides(a,strict).", "p", ""),
        ("{strict} p. {strict} neg p.", "p;neg p", ""),
        ("{a} p. {d} neg p <~ true.", "", ""),
        ("{a} p. {d} neg p <~ true. overrides(a,d).", "p", ""),
        ("{a} p. {d} neg p <~ true. overrides(d,a).", "", ""),
        ("{d} p <~ true.", "", ""),
        ("p. neg p :- naf p.", "", "p;neg p"),
        # The second rule for p is undefined, and so is its refutation, whatever befalls the first.
        ("{a} p. {a} p :- u. {b} neg p. overrides(b,a). u :- naf u.", "", "p;neg p"),
        ("{a} p :- t or u. {b} neg p. overrides(b,a). t. u :- naf u.", "neg p", ""),
    ],
)
def test_verdicts(form, source, true, undefined):
    expected = tuple(set(filter(None, text.split(";"))) for text in (true, undefined))
    assert conclusions(source, form=form, show="p") == expected


@pytest.mark.parametrize(
    "source",
    [
        "{a} p(one) :- x. {b} neg p(two) :- y.",
        "{strict} p :- x. {strict} neg p :- y.",
        "{a} p :- x. !- p and q.",
        "{a} rate(?C,5) :- x(?C). !- rate(?C,?A) and rate(?C,?B) | ?A != ?B.",
    ],
)
def test_rules_that_need_no_arbitration_get_no_helpers(form, source):
    kb = compiled(source, form)
    assert len(kb.statements) == source.count(":-")
    assert not any(is_helper(rule.atom.name) for rule in kb.rules)


@pytest.mark.parametrize(
    "source",
    [
        BIRDS,
        "{strict} r(?Y) :- r(?X) and e(?X,?Y). {strict} r(a). neg r(?X) :- n(?X) and naf r(?X).",
        "trusted :- a. neg trusted :- b. overrides(x,y) :- trusted. {x} p. {y} neg p.",
    ],
)
def test_the_compact_form_stays_stratified(source):
    assert not DependencyGraph(compiled(source).rules).three_valued


def test_labels_lines_and_variable_names_survive(form):
    kb = compiled(BIRDS, form)
    assert not kb.features & COURTEOUS
    (rule,) = (rule for rule in kb.rules if "ostrich" in statement_text(rule))
    assert (rule.origin.label, rule.origin.line) == ("heavy", 3)
    assert all(Var("Bird") in statement_variables(rule) for rule in kb.rules)


def test_neg_is_renamed_in_every_kind_of_statement():
    source = """neg p(a). ?- neg p(?X). false :- neg p(b). effector neg p/1 by tell.
        sensor neg q(free) by ask. n(?N) :- ?N = count{?X | neg p(?X)}."""
    assert not compile_courteous(sweethub.loads(source), Context()).features & COURTEOUS


def test_a_sensor_is_opposed_like_a_fact(form):
    source = "sensor open(free) by doors. {x} neg open(back). overrides(x,emptyLabel)."
    kb = compiled(source, form)
    sensed = ((Symbol("front"),), (Symbol("back"),))
    statements = (Facts(s.predicate, sensed) if isinstance(s, Sensor) else s for s in kb.statements)
    found = conclusions(kb.with_statements(statements), show="open")
    assert found == ({"open(front)", "neg open(back)"}, set())


def test_programs_compiled_apart_do_not_mix(form):
    first = compiled("{a} p(one). {b} neg p(one). overrides(a,b).", form)
    second = "{b} p(two). {c} neg p(two). overrides(c,b)."
    expected = ({"p(one)", "neg p(two)"}, set())
    assert conclusions(sweethub.load(first, compiled(second, form)), show="p") == expected
    assert conclusions(sweethub.load(first, sweethub.loads(second)), show="p") == expected


def test_a_label_that_is_a_variable_may_turn_out_strict(form):
    (rule,) = sweethub.loads("p(?X) :- says(?L,?X).").rules
    others = sweethub.loads("says(strict,a). says(rumour,b). neg p(a). neg p(b).")
    kb = others.with_statements([*others.statements, Rule(rule.head, rule.body, Var("L"))])
    assert conclusions(kb, form=form, show="p") == ({"p(a)"}, set())


def test_a_default_for_everything_answers_a_query_that_binds_it(form, backend):
    source = "{no} neg may(?Who). {yes} may(?Who) :- admin(?Who). overrides(yes,no). admin(ada)."
    assert answers(source, "may(?X)", backend=backend, form=form) == ({"ada"}, set())
    assert answers(source, "neg may(bob)", backend=backend, form=form) == ({""}, set())


def test_a_local_variable_of_a_condition_is_not_captured(form):
    source = """{l} p(?Label) :- d(?Label). {m} q(a). d(a). owns(a,b). overrides(m,l).
        !- p(?X) and q(?X) | naf owns(?X,?Label). r(?X) :- q(?X) and p(?X)."""
    assert conclusions(source, form=form, show="r") == ({"r(a)"}, set())


def test_opposition_lists_the_implicit_mutex_and_those_that_can_apply():
    kb = sweethub.loads("p(a). neg p(b). q(a). !- p(?X) and q(?X). !- p(?X) and missing(?X).")
    found = Opposition.of(kb).mutexes_on(Predicate(Symbol("p"), 1))
    assert list(map(statement_text, found)) == ["!- p(?X) and neg p(?X).", "!- p(?X) and q(?X)."]
