"""Asking the same goals of SWI-Prolog and of sweethub."""

import re

import sweethub
from sweethub.model.notation import term_text
from sweethub.model.terms import make_list
from tests.translators.prolog.plain import swipl

# Each goal's answers are printed as one list, or `none` for an error or a search without end.
_ASKING = """
ask(Text) :-
    term_string(Goal, Text, [variable_names(Pairs)]),
    findall(Values, ( with_output_to(string(_), findall(Pairs, Goal, All)), member(Found, All),
                      findall(V, member(_=V, Found), Values) ), Rows),
    ground(Rows),
    write_term(answers(Rows), [quoted(true), ignore_ops(true), fullstop(true), nl(true)]).
ask_all(Texts) :-
    forall(member(Text, Texts),
           (   catch(call_with_inference_limit(ask(Text), 200000, R), _, fail),
               R \\== inference_limit_exceeded
           ->  true
           ;   writeln('none.')
           )).
"""
_PREAMBLE = ":- style_check(-singleton), style_check(-discontiguous), style_check(-no_effect).\n"


def prologs_answers(program, goals):
    """For each goal its set of answers, or None if SWI-Prolog gives no ground ones in time."""
    texts = ", ".join('"' + goal.replace("\\", "\\\\").replace('"', '\\"') + '"' for goal in goals)
    lines = swipl(_PREAMBLE + program + _ASKING, f"ask_all([{texts}])").splitlines()
    assert len(lines) == len(goals)
    return [None if line == "none." else _rows(line) for line in lines]


def _rows(line):
    (facts,) = sweethub.loads(line, "prolog", on_warning=lambda _: None).facts
    return {term_text(row) for row in sweethub.model.terms.split_list(facts.rows[0][0])[0]}


def our_answers(kb, goal, **options):
    """The goal is one atom that is spelled alike in Prolog and SWSL, but for its variables."""
    in_swsl = re.sub(r"""('[^']*'|"[^"]*")|\b(?=[A-Z])""", lambda m: m[1] or "?", goal)
    result = sweethub.query(kb, in_swsl, **options)
    assert not result.undefined
    return {term_text(make_list(answer.bindings.values())) for answer in result.true}


def assert_same_answers(program, goals, backend="auto"):
    """And that without a warning."""
    kb = sweethub.loads(program, "prolog", strict=True)
    expected = dict(zip(goals, prologs_answers(program, goals), strict=True))
    assert None not in expected.values(), expected
    assert {g: our_answers(kb, g, backend=backend, strict=True) for g in goals} == expected
