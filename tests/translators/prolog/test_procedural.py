"""What a program's rules cannot hold: its output, its directives, and how a goal is called."""

import pickle
import re

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import answers, cli, conclusions, ignore, round_trip
from tests.translators.prolog.oracle import prologs_answers
from tests.translators.prolog.plain import swipl
from tests.translators.prolog.programs import FACTS, PROGRAMS

REPORT = """
:- initialization(main).
has(bo, cough). has(ann, fever). has(ann, cough). has(bo, cough).
line(Format, Values) :- format(Format, Values), nl.
flu(P) :- has(P, fever), has(P, cough), write('flu: '), print(P), nl.
main :- has(P, S), ( S == fever -> tab(2) ; true ), line("~w has ~a", [P, S]), fail.
main :- forall(flu(P), writeq(- P - 1)), maplist(writeln, ["a b", 2.5, f(:-, (a, b))]).
"""
GRADES = "grade(S, a) :- S >= 90, !. grade(_, c). s(95). s(5). mark(S, G) :- s(S), grade(S, G)."


def told(job, *args, **options):
    found = []
    job(*args, on_warning=found.append, **options)
    return [diagnostic.code for diagnostic in found]


def test_output_succeeds_with_one_warning():
    kb = sweethub.loads(REPORT, "prolog")
    assert conclusions(kb, show=["flu", "main"])[0] == {"flu(ann)", "main"}
    assert told(sweethub.query, kb, "flu(?P)") == ["prolog-output"]
    assert told(sweethub.dumps, kb, "swsl").count("prolog-output") == 1


def test_prolog_to_prolog_prints_the_same():
    written = sweethub.dumps(sweethub.loads(REPORT, "prolog"), "prolog", strict=True)
    assert "bo has cough" in swipl(REPORT, "true")
    assert swipl(written, "true") == swipl(REPORT, "true")
    assert sweethub.dumps(sweethub.loads(written, "prolog"), "prolog") == written


def test_a_variable_that_is_only_printed_is_no_slip(folder):
    folder({"a.pl": "n(1). p :- n(X), write(X). q :- ( n(Y) -> print(Y) ; true ). r :- n(Slip)."})
    assert re.findall(r"singleton-variable\]: (\S+)", cli("check", "a.pl").output) == ["?Slip"]


def test_only_a_directives_own_goal_may_halt():
    program = ":- initialization(main, main). p(1). main :- p(X), print(X), halt."
    assert conclusions(program, "prolog")[0] == {"p(1)", "main"}


def test_every_obstacle_of_a_clause_is_named(folder):
    folder({"a.pl": "p :- read(X), ( X = 1 -> assertz(q) ; catch(shell(X), _, true) )."})
    result = cli("run", "a.pl")
    assert result.exit_code == 3
    assert all(name in result.stderr for name in ("read/1", "assertz/1", "catch/3", "shell/1"))


def test_a_translation_says_for_which_calls_its_rules_stand():
    def codes(text):
        return told(sweethub.dumps, sweethub.loads(text, "prolog"), "swsl")

    assert codes(GRADES) == ["prolog-call-mode"]
    assert codes("grade(S, G) :- S >= 90, !, G = a. grade(_, c).") == []
    assert codes("sign(X, plus) :- X > 0, !. sign(0, zero) :- !. sign(X, minus) :- X < 0.") == []
    assert codes("free(X) :- \\+ wed(X). single(X) :- man(X), free(X).") == []


def test_a_first_answer_is_refused_where_answers_have_no_order():
    kb = sweethub.loads("c(red). c(blue).\nfirst(X) :- c(X), !.", "prolog")
    with pytest.raises(UnsupportedError, match=r"2:1: error\[prolog-first-solution\]: a cut"):
        sweethub.dumps(kb, "asp", on_warning=ignore)


def test_sessions_and_explanations_follow_the_call():
    kb = sweethub.loads(GRADES, "prolog")
    session = sweethub.Session(kb, track=False)
    assert session.query("grade(95,c)").true
    assert not session.query("mark(95,?G) and ?G = c").true
    assert "true" in str(session.explain("grade(95,c)")).splitlines()[0]


def test_a_program_can_be_pickled():
    kb = pickle.loads(pickle.dumps(sweethub.loads("c(b). c(a). f(X) :- c(X), !.", "prolog")))
    assert answers(kb, "f(a)")[0] == {""}


def test_a_fact_that_is_added_comes_last():
    program = "c(red). c(blue). all(L) :- findall(X, c(X), L)."
    session = sweethub.Session(sweethub.loads(program, "prolog"))
    session.update(add="c(amber).", remove="c(red).")
    assert {str(atom) for atom in session.conclusions().true} >= {"all([blue,amber])"}


def test_a_goal_may_bind_a_needed_argument_later():
    program = "man(a). man(b). wed(a). free(X) :- \\+ wed(X)."
    assert answers(program, "free(?X) and man(?X)", "prolog")[0] == {"b"}


def test_a_search_that_prolog_would_not_end_is_read_as_tabled():
    program = """e(a, b). e(b, a). r(X, Y) :- e(X, Y). r(X, Y) :- e(X, Z), r(Z, Y).
    n(N) :- aggregate_all(count, r(a, _), N)."""
    assert answers(program, "n(?N)", "prolog")[0] == {"2"}


@pytest.mark.parametrize("backend", ["clingo", "swipl"])
def test_lists_and_first_answers_on_the_other_backends(backend):
    program = FACTS + PROGRAMS["lists of solutions"][0]
    shown = ["all", "reach", "brood", "groups", "mixed", "best", "perms"]
    expected = conclusions(program, "prolog", show=shown)
    assert conclusions(program, "prolog", backend, show=shown) == expected


def test_by_way_of_rules_and_back_to_prolog():
    program = """w('Cy,b'). w(ab). w('12').
    t(L) :- findall(P, ( w(W), atomic_list_concat(Ps, ',', W), member(P, Ps) ), L).
    u(L) :- findall(S-N, ( w(W), sub_atom(W, 0, 2, _, S), atom_chars(S, [N|_]) ), M), keysort(M, L).
    v(N) :- w(W), atom_number(W, N), !."""
    written = sweethub.dumps(round_trip(program, "swsl", "prolog"), "prolog")
    goals = ["t(L)", "u(L)", "v(N)"]
    assert prologs_answers(written, goals) == prologs_answers(program, goals)


def test_a_refusal_does_not_quote_the_readers_helpers():
    text = "q(1). q(2). p(X) :- q(X). p(X) :- q(X), X > 1. t(L) :- findall(X, p(X), L)."
    with pytest.raises(sweethub.UnsupportedError, match="collect a list") as raised:
        sweethub.dumps(sweethub.loads(text, "prolog"), "asp")
    assert "urn:sweethub" not in str(raised.value)
