"""RIF-PRD: its actions and its conflict resolution, read, run and written."""

import pytest

import sweethub
from sweethub.model.errors import InputError, LimitError, UnsupportedError
from tests.support import cli, conclusions, ignore, needs
from tests.translators.clips.plain import plain_conclusions
from tests.translators.rif.schemas import schema_errors
from tests.translators.rif.test_reading import document, read

LESS_ONE = "External(func:numeric-subtract(?N 1))"
PROGRAMS = {
    "retract an atom": (
        "e:on(e:a) Forall ?X (If e:on(?X) Then Do(Retract(e:on(?X)) Assert(e:off(?X))))",
        {"off(a)"},
    ),
    "retract a frame": (
        "e:o[e:m -> 1 e:m -> 2] If e:o[e:m -> 1] Then Do(Retract(e:o[e:m -> 1]))",
        {"o[m -> 2]"},
    ),
    "retract a slot": (
        "e:o[e:m -> 1 e:m -> 2 e:n -> 3] If e:o[e:n -> 3] Then Do(Retract(e:o e:m))",
        {"o[n -> 3]"},
    ),
    "retract an object": (
        "e:o # e:c e:o[e:m -> 1] e:p[e:m -> e:o] Forall ?X (If ?X # e:c Then Do(Retract(?X)))",
        {"p[m -> o]"},
    ),
    "modify in a loop": (
        "e:o[e:n -> 3] Forall ?N such that (e:o[e:n -> ?N]) (If "
        f"External(pred:numeric-greater-than(?N 0)) Then Do(Modify(e:o[e:n -> {LESS_ONE}])))",
        {"o[n -> 0]"},
    ),
    "an action variable": (
        "e:o[e:n -> 9] e:sold(1) e:sold(2) Forall ?S (If e:sold(?S) Then "
        f"Do((?N e:o[e:n -> ?N]) Retract(e:sold(?S)) Modify(e:o[e:n -> {LESS_ONE}])))",
        {"o[n -> 7]"},
    ),
    "exists fires once": (
        "e:o[e:n -> 9] e:sold(1) e:sold(2) If Exists ?S (e:sold(?S)) Then "
        f"Do((?N e:o[e:n -> ?N]) Modify(e:o[e:n -> {LESS_ONE}]))",
        {"o[n -> 8]", "sold(1)", "sold(2)"},
    ),
    "the innermost priority": (
        "e:t() Group rif:forwardChaining 5 ("
        " Group 1 (If e:t() Then Do(Retract(e:t()) Assert(e:low())))"
        " Group (If e:t() Then Do(Retract(e:t()) Assert(e:high()))))"
        " Group 3 (If e:t() Then Do(Retract(e:t()) Assert(e:middle())))",
        {"high"},
    ),
    "the newest match first": (
        "e:t() Group 1 (If e:t() Then Do(Assert(e:new())))"
        " If And(e:t() e:new()) Then Do(Retract(e:t()) Assert(e:recent()))"
        " If e:t() Then Do(Retract(e:t()) Assert(e:old()))",
        {"new", "recent"},
    ),
    "a conclusion outlasts its premise": (
        "e:p(1) Group 1 (Forall ?X (e:q(?X) :- e:p(?X))) If e:q(1) Then Do(Retract(e:p(1)))"
        " If Not(Exists ?X (e:p(?X))) Then e:none()",
        {"q(1)", "none"},
    ),
}
BANK = """
(deftemplate account (slot id) (slot balance))
(deffacts start (account (id a) (balance 100)) (debit a 30) (debit a 45))
(defrule pay (declare (salience 2))
  ?d <- (debit ?id ?sum) ?a <- (account (id ?id) (balance ?b))
  =>
  (retract ?d) (modify ?a (balance (- ?b ?sum)))
  (if (> ?sum 40) then (assert (large ?sum)) else (assert (small ?sum))))
(defrule stop (declare (salience 1)) (account (balance 25)) => (halt))
(defrule late (small ?) => (assert (late)))
"""


def final(kb):
    needs("clips")
    return conclusions(kb, backend="auto")[0]


def written(kb, format, **options):
    return sweethub.dumps(kb, format, **{"on_warning": ignore, **options})


def warnings_of(text, format):
    found = []
    written(sweethub.loads(text, "clips"), format, on_warning=found.append)
    return [warning.code for warning in found]


@pytest.mark.parametrize("name", PROGRAMS)
def test_final_facts_are_kept(name):
    text, expected = PROGRAMS[name]
    kb = read(text)
    assert final(kb) == expected
    assert plain_conclusions(written(kb, "clips"))[0] == expected
    assert final(sweethub.loads(written(kb, "jess"), "jess")) == expected
    for format in ("rif", "rifps"):
        again = sweethub.loads(written(kb, format, dialect="prd"), format, dialect="prd")
        assert len(again.statements) == len(kb.statements)
        assert final(again) == expected


def test_members_pass_up_to_a_superclass():
    kb = read("e:o # e:c e:c ## e:d Forall ?X (If ?X # e:d Then Do(Modify(?X[e:m -> 1])))")
    assert "o[m -> 1]" in final(kb) & plain_conclusions(written(kb, "clips"))[0]


@pytest.mark.parametrize(("formula", "status"), [("off(a)", 0), ("on(a)", 1)])
def test_entails_asks_the_final_facts(folder, formula, status):
    needs("clips")
    folder({"a.rifps": document(PROGRAMS["retract an atom"][0]), "b.rifps": formula})
    assert cli("entails", "a.rifps", "b.rifps").exit_code == status


def test_output_is_valid_under_the_schema():
    for kb in (*(read(text) for text, _ in PROGRAMS.values()), sweethub.loads(BANK, "clips")):
        assert schema_errors(written(kb, "rif", dialect="prd"), "PRD") == []


def test_new_makes_an_object_for_each_firing():
    kb = read(
        "e:p(1) e:p(2) Forall ?X (If e:p(?X) Then Do((?O New()) Assert(?O # e:c) Retract(e:p(?X))))"
    )
    found = final(sweethub.loads(written(kb, "rif"), "rif"))
    assert len(found) == 2 and all(fact.endswith(":c") for fact in found)


@pytest.mark.parametrize("more", ["", "Retract(e:p(?X))"])
def test_print_is_an_action(more):
    needs("clips")
    kb = read(f'e:p("hi") Forall ?X (If e:p(?X) Then Do(Execute(act:print(?X)) {more}))')
    for program in (kb, sweethub.loads(written(kb, "rifps", dialect="prd"), "rifps")):
        [action] = sweethub.run(program).actions
        assert "".join(action.literal.args) == "hi\n"


def test_printout_is_one_line_of_print():
    needs("clips")
    text = """(deffacts s (has ann 3 "x"))
    (defrule r ?f <- (has ?who ?n ?s) => (retract ?f) (printout t ?who " has " ?n ?s crlf))"""
    kb = sweethub.loads(written(sweethub.loads(text, "clips"), "rif", dialect="prd"), "rif")
    assert ["".join(action.literal.args) for action in sweethub.run(kb).actions] == ["ann has 3x\n"]


def test_a_modify_that_keeps_the_match_fires_again():
    needs("clips")
    kb = read("e:o[e:m -> 1] If e:o[e:m -> 1] Then Do(Modify(e:o[e:m -> 1]))")
    with pytest.raises(LimitError):
        sweethub.run(kb, limits={"firings": 50})


def test_imported_triples_can_be_retracted(folder):
    rule = "Forall ?X (If ?X # <http://e.org/C> Then Do(Retract(?X)))"
    data = "@prefix e: <http://e.org/>. e:a a e:C; e:p 1. e:b e:p 2."
    folder({"a.rifps": document(rule), "data.ttl": data})
    [fact] = final(sweethub.load("a.rifps", "data.ttl"))
    assert "2" in fact


@pytest.mark.parametrize("format", ["rif", "rifps"])
def test_templates_branches_and_halt_come_back(format):
    kb = sweethub.loads(BANK, "clips")
    expected = {"account(balance -> 25,id -> a)", "large(45)", "small(30)"}
    assert final(sweethub.loads(written(kb, format, dialect="prd"), format)) == expected


def test_stratified_logic_gets_priorities():
    kb = sweethub.loads("p(1). p(2). b(1). r(?X) :- p(?X) and naf q(?X). q(?X) :- b(?X).")
    text = written(kb, "rifps", dialect="prd")
    assert "Group 1 (" in text and "Not(sym:q(?X))" in text
    assert conclusions(text, "rifps") == conclusions(kb)


def test_conflict_resolution_is_told_only_where_it_can_matter():
    rule = "(defrule {0} (declare (salience {1})) ?f <- (on ?x) => (retract ?f) (assert ({0} ?x)))"
    assert warnings_of(rule.format("a", 0), "rif") == []
    assert warnings_of(rule.format("a", 0) + rule.format("b", 1), "rif") == []
    assert warnings_of(rule.format("a", 0) + rule.format("b", 0), "rif") == ["conflict-resolution"]
    idle = "(deftemplate t (slot a) (slot b)) (defrule r ?f <- (t (a 1)) => (modify ?f (b 2)))"
    assert warnings_of(idle, "rif") == ["conflict-resolution"]


def test_logic_refuses_state_by_name():
    kb = read(PROGRAMS["retract an atom"][0])
    for format, options in (("prolog", {}), ("rif", {"dialect": "bld"})):
        with pytest.raises(UnsupportedError, match="retracts a fact"):
            written(kb, format, **options)


@pytest.mark.parametrize(
    ("text", "error", "said"),
    [
        ("Group e:lifo (If e:p() Then Do(Retract(e:p())))", UnsupportedError, "strategy"),
        ("Group 10001 (e:p())", InputError, "priority"),
        ("If e:p() Then Do(Modify(e:p()))", InputError, "not an action"),
        ("If e:p() Then Do((?X e:p(?X)) Assert(e:q(?X)))", InputError, "action variable"),
    ],
)
def test_bad_input(text, error, said):
    with pytest.raises(error, match=said):
        read(text)


@pytest.mark.parametrize("action", ["(retract ?f)", "(assert (seen ?n))"])
def test_what_a_template_loses_is_reported(action):
    program = f"""
        (deftemplate plain (slot a))
        (deftemplate item (slot n (type INTEGER) (range 0 9)) (multislot tags))
        (defrule r ?f <- (item (n ?n)) => {action})"""
    warnings = []
    kb = sweethub.loads(program, "clips")
    sweethub.dumps(kb, "rifps", dialect="prd", on_warning=warnings.append)
    [lost] = [warning for warning in warnings if warning.code == "slot-facets"]
    assert "(type), (range), (multislot)" in lost.message
    assert lost.origin.line == 3


def test_a_unary_atom_beside_memberships_can_be_retracted():
    kb = sweethub.loads(
        """Document(Prefix(e <http://e.org/>) Group(e:a # e:C  e:new(e:a)  e:new(e:b)
             Forall ?X (If And(?X # e:C e:new(?X)) Then Do(Retract(e:new(?X))))))""",
        "rifps",
    )
    text = written(kb, "rifps")
    assert "Retract(e:new(?X))" in text
    assert final(sweethub.loads(text, "rifps")) == final(kb)
    assert len(final(kb)) == 2
