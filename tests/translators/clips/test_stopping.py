"""There is a warning exactly when CLIPS itself stops."""

import pytest

import sweethub
from tests.support import conclusions, needs
from tests.translators.clips.plain import plain_conclusions

UNARY = "abs integer float round sqrt exp log log10 sin asin acos evenp oddp str-length str-cat"
BINARY = "< <= > >= = <> eq + - * / div mod ** min max str-compare"
CALLS = [
    *(f"({name} ?x)" for name in UNARY.split()),
    *(f"({name} 7 ?x)" for name in BINARY.split() if name != "str-compare"),
    *("(str-compare ?x a)", "(sub-string ?x 2 abc)", "(sub-string 1 2 ?x)", "(+ ?x 1)"),
]
MIXED = "(deffacts d (v n 4) (v n 0) (v s bo) (numeric n))"
RULES = [
    "(v ? ?x) (test (> ?x 1))",
    "(v n ?x) (test (> ?x 1))",
    "(numeric ?k) (v ?k ?x) (test (> ?x 1))",
    "(v ? ?x&:(numberp ?x)&:(> ?x 1))",
    "(v ? ?x&:(> ?x 1)&:(numberp ?x))",
    "(v ? ?x&~bo&:(> ?x 1))",
    "(v ? ?x) (test (or (symbolp ?x) (> ?x 1)))",
    "(v ? ?x) (test (or (> ?x 1) (symbolp ?x)))",
    "(v n ?x) (not (v ? ?y&:(> ?y ?x)))",
    "(v n ?x) (test (and (<> ?x 0) (> (/ 8 ?x) 1)))",
    "(v n ?x) (test (> (/ 8 ?x) 1))",
    "(absent ?x) (test (> ?x 1))",
    "(absent ?x) (test (> ?x one))",
    "(v $? ?x&:(> ?x 1))",
    "(v $? ?x&:(numberp ?x)&:(> ?x 1) $?)",
]


def stops_in_clips(text, folder):
    needs("clips")
    import clips

    engine, log = clips.Environment(), []

    class Errors(clips.Router):
        def query(self, name):
            return name == "stderr"

        def write(self, _, message):
            log.append(message)

    engine.add_router(Errors("errors", 50))
    try:
        engine.load(str(folder({"a.clp": text}) / "a.clp"))
        engine.reset()
        engine.run()
    except clips.CLIPSError:
        return True
    return bool(log)


def warnings(text, format="clips"):
    found = []
    sweethub.loads(text, format, on_warning=found.append)
    return [diagnostic for diagnostic in found if diagnostic.code != "clips-float-text"]


@pytest.mark.parametrize("call", CALLS)
def test_each_function_on_each_kind_of_value(folder, call):
    for value in ("1", "0", "-2", "0.5", "bo", '"bo"'):
        text = f"(deffacts d (v {value})) (defrule r (v ?x) (test {call}) => (assert (p)))"
        assert bool(warnings(text)) == stops_in_clips(text, folder), value


@pytest.mark.parametrize("conditions", RULES)
def test_only_a_value_that_reaches_the_call_counts(folder, conditions):
    text = f"{MIXED} (defrule r {conditions} => (assert (p ?x)))"
    assert bool(warnings(text)) == stops_in_clips(text, folder)


def test_the_warning_names_the_rule_and_a_derived_value():
    [warning] = warnings("""(deftemplate pet (slot age)) (deffacts d (new))
        (defrule a (new) => (assert (pet)))
        (defrule b (pet (age ?a)) => (assert (next (+ ?a 1))))""")
    assert (warning.code, warning.origin.line) == ("clips-type-error", 3)
    assert "needs a number and gets nil" in warning.message


@pytest.mark.parametrize("facts", ["", "(deffacts start (initial-fact))"])
def test_the_initial_fact_is_one_like_any_other(facts):
    text = f"{facts} (defrule r (initial-fact) => (assert (started)))"
    assert conclusions(text, "clips") == plain_conclusions(text)
    assert [warning.code for warning in warnings(text)] == ([] if facts else ["clips-initial-fact"])


def test_jess_asserts_the_initial_fact():
    text = "(defrule r (initial-fact) => (assert (started)))"
    assert (conclusions(text, "jess")[0], warnings(text, "jess")) == ({"started"}, [])
