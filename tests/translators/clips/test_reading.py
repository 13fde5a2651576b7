"""What we read in a CLIPS file is what CLIPS does with it."""

from pathlib import Path

import pytest

import sweethub
from sweethub.model.errors import InputError, LimitError, UnsupportedError
from sweethub.model.features import STATE
from tests.support import cli, conclusions, ignore, shared
from tests.translators.clips.plain import plain_conclusions

NUMBERS = "(deffacts d (n 1) (n 2) (n 7) (n -7) (n 2.5) (n -2.5))"
PAIRS = "(deffacts d (p a b) (p b b) (p c a) (q a) (q c) (r b))"
PROGRAMS = {
    "constants": r"""(deffacts MAIN::d "a comment" (p a "a" "x\"y\\z\n" 1 1.0 +2 .5 1e3 1a <b a=b)
        (q) (r http://e.org/a#b (+ 1 2) =(* 2 3)))""",
    "or, exists and forall": PAIRS
    + """
        (defrule a (or (q ?x) (and (p ?x ?y) (r ?y))) => (assert (a ?x)))
        (defrule b (q ?x) (exists (p ?x ?y) (r ?y)) => (assert (b ?x)))
        (defrule c (q ?x) (forall (p ?x ?y) (r ?y)) => (assert (c ?x) (d)))
        (defrule e (q ?x) (not (or (r ?x) (p ? ?x))) => (assert (e ?x)))
        (defrule f (q ?x) (not (and (p ?x ?y) (not (r ?y)))) => (assert (f ?x)))
        (defrule g (not (not (q ?))) => (assert (g)))""",
    "a variable is local to its not": PAIRS
    + """
        (defrule a (not (r ?x)) (q ?x) => (assert (never ?x)))
        (defrule b (q ?x) (not (p ?x ?y&c)) (r ?y) => (assert (b ?x ?y)))
        (defrule c (exists (r ?x)) (q ?x) => (assert (c ?x)))""",
    "field constraints": PAIRS
    + """
        (defrule a (p ?x&~a ?y&a|b&~?x) => (assert (a ?x ?y)))
        (defrule b (p a|c ?y) => (assert (b ?y)))
        (defrule c (q ?x) (p ~?x ?x|b) => (assert (c ?x)))
        (defrule d ?f <- (p ?x ?y&~:(eq ?x ?y)) => (assert (d ?x)))""",
    "arithmetic": NUMBERS
    + """
        (defrule a (n ?x) => (bind ?y (* ?x 2 3)) (bind ?y (- ?y 1)) (assert (a ?x ?y (/ ?x 2))))
        (defrule b (n ?x) => (assert (b ?x (div ?x 2) (mod ?x 2) (round ?x) (integer ?x))))
        (defrule c (n ?x) => (assert (c (** ?x 2) (abs ?x) (min ?x 2) (max ?x 1 0) (float ?x))))
        (defrule d (n ?x) (n =(+ ?x 1)) => (assert (d ?x (sqrt ?x))))""",
    "tests": NUMBERS
    + """
        (defrule a (n ?x&:(< 0 ?x 3)) (test (<> ?x 1 5)) => (assert (a ?x)))
        (defrule b (n ?x) (test (or (= ?x 1.0) (eq ?x 2.0) (floatp ?x))) => (assert (b ?x)))
        (defrule c (n ?x&:(integerp ?x)) (test (and (oddp ?x) (not (> ?x 1)))) => (assert (c ?x)))
        (defrule d (n ?x) (test (member$ ?x (create$ 7 a))) => (assert (d ?x)))""",
    "strings": """(deffacts d (w tea) (w "for two"))
        (defrule a (w ?x) => (assert (a (str-cat ?x "-" 1) (str-length ?x) (sub-string 2 3 ?x))))
        (defrule b (w ?x&:(symbolp ?x)) => (assert (b (sym-cat ?x s))))
        (defrule c (w ?x) (w ?y&:(< (str-compare ?x ?y) 0)) => (assert (c ?x)))""",
    "defaults": """
        (defglobal ?*base* = 10 ?*more* = (+ ?*base* 1))
        (deftemplate t (slot a) (slot b (type INTEGER)) (slot c (type STRING))
          (slot d (type FLOAT)) (slot e (type NUMBER)) (slot f (allowed-values x y))
          (slot g (range 3 9)) (slot h (type INTEGER) (range 3 9)) (slot i (allowed-integers 4 5))
          (slot j (allowed-values 1 2)) (slot k (allowed-values 1 "s" y))
          (slot l (type INTEGER) (range ?VARIABLE 9)) (slot m (default ?*more*))
          (multislot n) (multislot o (default a b)) (multislot p (cardinality 2 3))
          (slot q (type SYMBOL) (allowed-symbols u v)) (slot r (default (* 2 4))))
        (deffacts d (t) (t (m 1) (n 1 2)))""",
    "multislots": """
        (deftemplate kit (slot name) (multislot parts))
        (deffacts d (kit (name a) (parts x y z)) (kit (name b) (parts y)))
        (defrule a (kit (name ?n) (parts $? ?p $?)) => (assert (has ?n ?p)))
        (defrule b (kit (name a) (parts ?first $?rest))
          => (assert (kit (name (length$ ?rest)) (parts $?rest ?first))))
        (defrule c (kit (name ?n) (parts $?all&:(member$ z ?all))) => (assert (z ?n)))""",
    "ordered facts of any length": """(deffacts d (l a) (l a b) (l c d b))
        (defrule a (l ?x $?) => (assert (first ?x)))
        (defrule b (l $? ?x) => (assert (last ?x)))""",
    "if and switch": NUMBERS
    + """
        (defrule a (n ?x) => (if (> ?x 1) then (assert (big ?x)) else (assert (small (* ?x 2)))))
        (defrule b (n ?x) => (bind ?y 0) (if (< ?x 0) then (bind ?y 1)) (assert (sign ?x ?y)))
        (defrule c (n ?x) => (switch ?x (case 1 then (assert (one))) (default (assert (other ?x)))))
        (defrule d (n ?x) => (if (= ?x 7) then (return)) (assert (d ?x (> ?x 1))))
        (defrule e (n ?x) => (assert (e ?x (if (> ?x 0) then up else down))))""",
    "deffunctions": NUMBERS
    + """
        (deffunction twice (?x) (* 2 ?x))
        (deffunction grade (?x)
          (bind ?y (twice ?x)) (if (< ?y 0) then (return low)) (if (< ?y 5) then mid else high))
        (deffunction is-big (?x) (and (numberp ?x) (> (twice (+ ?x 1)) 5)))
        (deffunction count (?first $?rest) (length$ ?rest))
        (deffunction note (?x) (assert (noted (twice ?x))))
        (defrule a (n ?x) => (assert (grade ?x (grade ?x) (count 1 2 ?x))) (note ?x))
        (deffunction is-far (?x) (bind ?d (abs ?x)) (> ?d 2))
        (defrule d (n ?x) => (assert (d ?x (if (is-far ?x) then far else (grade (twice ?x))))))
        (defrule b (n ?x&:(is-big ?x)) => (assert (big ?x)))
        (defrule c (n ?x) (test (not (is-big ?x))) (n =(twice ?x)) => (assert (c ?x)))""",
    "assert once": PAIRS + "(defrule r (p ? ?y) (not (seen ?y)) => (assert (seen ?y)))",
    "duplicate": """(deftemplate t (slot a) (slot b)) (deffacts d (t (a 1) (b x)))
        (defrule r ?f <- (t (a 1)) => (duplicate ?f (a 2)))""",
    "saliences that follow the strata": """(deffacts d (in x) (in y) (ok x))
        (defrule late (declare (salience -1)) (in ?x) (not (good ?x)) => (assert (bad ?x)))
        (defrule early (in ?x) (ok ?x) => (assert (good ?x)))""",
}


def warnings_of(text, format="clips"):
    found = []
    sweethub.loads(text, format, on_warning=found.append)
    return found


@pytest.mark.parametrize("name", PROGRAMS)
def test_agrees_with_clips(name):
    assert conclusions(PROGRAMS[name], "clips") == plain_conclusions(PROGRAMS[name])
    assert not sweethub.loads(PROGRAMS[name], "clips").features & STATE
    assert not warnings_of(PROGRAMS[name])


def test_kinds_of_constant():
    text = '(assert (p http://e.org/a#b a::b "s" 2 2.0 urn:sweethub:term:%28))'
    expected = """p(_"http://e.org/a#b",'a::b',"s",2,2.0e0,_"urn:sweethub:term:%28")"""
    assert conclusions(text, "clips")[0] == {expected}


def test_jess():
    text = """/* a comment */ (reset) (assert (p 5L) (p a))
        (defrule r (p ?x) (test (= ?x a)) => (assert (q ?x (round -2.5)))) (run) (facts)"""
    assert conclusions(text, "jess")[0] == {"p(5)", "p(a)", "q(a,-2)"}


@pytest.mark.parametrize(
    "rules",
    [
        "(defrule b (q) => (assert (mid)))",
        "(defrule b (declare (salience 5)) (low) => (assert (mid))) (defrule c => (assert (low)))",
        "(run) (assert (mid))",
    ],
)
def test_a_not_that_depends_on_firing_order_is_reported(rules):
    (warning,) = warnings_of("(defrule a (not (mid)) => (assert (top)))" + rules)
    assert warning.code == "clips-firing-order"


def test_a_later_rule_replaces_one_of_its_name():
    text = "(defrule r => (assert (a))) (defrule r => (assert (b)))"
    assert conclusions(text, "clips") == plain_conclusions(text)
    assert [warning.code for warning in warnings_of(text)] == ["clips-redefined"]


def test_the_text_of_floats_is_reported():
    text = "(assert (p 2.0)) (defrule r (p ?x) => (assert (q (str-cat ?x))))"
    assert [warning.code for warning in warnings_of(text)] == ["clips-float-text"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("(defrule r ?f <- (p) => (retract ?f))", "retract"),
        ("(defrule r ?f <- (p) => (modify ?f (a 1)))", "modify"),
        ("(defrule r ?f <- (p) => (assert (q ?f)))", "address"),
        ("(defrule r (p) => (while TRUE do (assert (q))))", "loop"),
        ("(defrule r (p) => (halt))", "halt"),
        ("(defmodule M (import MAIN ?ALL))", "module M"),
        ("(defrule r (p) => (assert (q (read))))", "read"),
        ('(system "touch ran")', "system"),
        ('(assert (p (system "touch ran")))', "system"),
        ('(defrule r (test (eval "(open ran f \\"w\\")")) => (assert (q)))', "eval"),
        ("(deffunction f (?x) (f ?x)) (defrule r => (assert (p (f 1))))", "calls itself"),
        ("(defrule OTHER::r => (assert (q)))", "OTHER"),
        ("(defglobal ?*g* = 1) (defrule r => (bind ?*g* 2))", "global"),
        ("(defrule r (or (a ?x) (b)) (not (c ?x)) => (assert (q)))", "branches"),
        ("(assert (p)) (reset)", "reset"),
        ("(run 3)", "limit"),
    ],
)
def test_refused_by_name(text, named, folder):
    with pytest.raises(UnsupportedError) as caught:
        sweethub.dumps(sweethub.loads("\n" + text, "clips"), "swsl")
    (diagnostic,) = caught.value.diagnostics
    assert named in diagnostic.message
    assert diagnostic.origin.line == 2
    assert not Path("ran").exists()


def test_lossy_drops_a_rule_that_retracts_from_the_logic():
    text = """(assert (p)) (defrule a ?f <- (p) => (retract ?f) (assert (a)))
        (defrule b (p) => (printout t "b" crlf) (assert (b)))"""
    kb = sweethub.loads(text, "clips", lossy=True, on_warning=ignore)
    assert conclusions(sweethub.dumps(kb, "swsl", on_warning=ignore))[0] == {"p", "b"}


@pytest.mark.parametrize(
    "text",
    [
        *["(assert (p)", "(assert (p)))", '(assert (p "a))', "word", "()", "(assert p)"],
        *["(assert (1 2))", "(assert (p ?x))", "(defrule)", "(defrule r (p))", "(assert (p &))"],
        *["(defrule r (p ?x&) =>)", "(defrule r (p :) =>)", "(defrule r (p (a 1)) =>)"],
        *["(defrule r (not) =>)", "(defrule r (p) => (assert (q ?y)))", "(defglobal ?*a*)"],
        "(deftemplate t (slot a)) (assert (t (b 1)))",
        "(deftemplate t (slot a)) (assert (t (a 1 2)))",
        "(deftemplate t (slot a (default ?NONE))) (assert (t))",
    ],
)
def test_invalid(text):
    with pytest.raises(InputError):
        sweethub.loads(text, "clips")


def test_nesting_is_limited():
    with pytest.raises(LimitError):
        sweethub.loads("(" * 600, "clips")


def test_templates_reach_across_files(folder):
    folder(
        {
            "t.clp": "(deftemplate t (slot a) (slot b (default 2)))",
            "main.clp": '(load "t.clp") (load "main.clp") (assert (t (a 1)))',
            "more.clp": "(defrule r (t (b ?b)) => (assert (b ?b)))",
        }
    )
    assert cli("run", "main.clp", "more.clp", "--derived").stdout == "b(2).\n"


def test_a_public_sample():
    kb = sweethub.load(shared("suites", "samples", "animals-rules1.clp"))
    assert "isa(Stretch,girafe)" in conclusions(kb)[0]


def test_a_recursion_through_not_is_reported_only_where_it_is_taken_as_logic():
    text = "(defrule a (not (fix ?)) => (assert (fix mechanic)))"
    assert not warnings_of(text)
    found = []
    sweethub.dumps(sweethub.loads(text, "clips"), "prolog", on_warning=found.append)
    assert [warning.code for warning in found] == ["clips-firing-order"]


@pytest.mark.parametrize("format", ["prolog", "asp", "swsl", "clips", "jess"])
def test_what_only_looks_procedural_goes_to_logic(format):
    text = """(deffunction months (?years) (* 12 ?years))
        (deffacts s (age al 10) (age bea 30))
        (defrule r (age ?p ?a) (not (seen ?p)) => (assert (seen ?p)))
        (defrule s (age ?p ?a)
          => (if (< (months ?a) 216) then (assert (minor ?p)) else (printout t ?p " pays" crlf)))"""
    written = sweethub.dumps(sweethub.loads(text, "clips"), format, on_warning=ignore)
    found = conclusions(written, format)[0]
    assert {"minor(al)", "seen(al)", "seen(bea)"} <= found
    assert "minor(bea)" not in found


def test_a_text_that_a_target_cannot_build_costs_no_conclusion():
    text = """(deffacts d (p a))
        (defrule r (p ?x) (not (q ?x)) => (assert (q ?x)) (println (sub-string 1 1 ?x)))"""
    written = sweethub.dumps(sweethub.loads(text, "clips"), "asp", lossy=True, on_warning=ignore)
    assert conclusions(written, "asp") == ({"p(a)", "q(a)"}, set())
    [action] = sweethub.run(sweethub.loads(text, "clips"), backend="native").actions
    assert action.literal.args == ("a", "\n")


def test_logic_prints_what_clips_prints(capsys):
    text = r"""(deftemplate t (slot n) (multislot all)) (deffacts d (t (n 2.0) (all a "b c" 1)))
        (defrule r (t (n ?n) (all $?all)) => (printout t ?n tab ?all) (println " end")
           (format t "%5.2f|%-4d|%s%n" ?n 7 x))"""
    for backend in ("native", "clips"):
        kb = sweethub.loads(text, "clips")
        sweethub.run(kb, backend=backend, on_warning=ignore).act()
        assert capsys.readouterr().out == '2.0\t(a "b c" 1) end\n 2.00|7   |x\n'


def test_an_import_of_a_module_is_no_sign_of_jess(folder):
    folder({"m.clp": "(defmodule MAIN (export ?ALL))\n(defmodule B\n  (import MAIN ?ALL))"})
    assert sweethub.load("m.clp").statements[0].origin.source.format == "clips"


@pytest.mark.parametrize(
    ("facts", "printed", "said"),
    [
        ("(alarm a)", "?x", "if alarm(?x) is there already"),
        ("", "?degrees", "for a second match"),
        ("", "?x", None),
    ],
)
def test_logic_says_where_it_prints_more_than_clips(facts, printed, said):
    program = f"""
        (deffacts start (hot a 90) (hot a 95) {facts})
        (defrule r (hot ?x ?degrees) (not (alarm ?x))
          => (printout t {printed} crlf) (assert (alarm ?x)))"""
    warnings = []
    sweethub.dumps(sweethub.loads(program, "clips"), "swsl", on_warning=warnings.append)
    assert [said in warning.message for warning in warnings] == [True] * bool(said)
