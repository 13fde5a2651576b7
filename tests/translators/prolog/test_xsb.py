"""What is written for XSB. It is run on SWI-Prolog, and under ``make test-xsb`` on XSB too."""

import os
import re
import subprocess

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.crosscutting.semantics.programs import courteous_program, seeds, text
from tests.support import answers, cli, conclusions, engine_of, ignore, round_trip

NUMBERS = "n(7). n(-2). n(0). n(tea). "
SALES = "s(a,1,40). s(a,2,40). s(b,1,5). g(a). g(b). g(c). "
LISTS = "l([a,b,a]). l([b]). l([]). l(x). "
WORDS = 'w("Tea-42"). w("a"). w(""). w(7). '
DATES = "d(1,2024-01-31). d(2,2024-02-29). d(3,2026-10-01). "
# Each program defines r/1.
PROGRAMS = [
    "e(a,b). e(b,a). e(b,c). t(?X,?Y) :- e(?X,?Y). t(?X,?Z) :- t(?X,?Y), e(?Y,?Z)."
    " r(?X) :- t(a,?X).",
    "m(a,b). m(b,c). m(x,y). m(y,x). r(?X) :- m(?X,?Y) and naf r(?Y).",
    "p(a). p(b). q(a,1). d(?X,?Y) :- q(?X,?Y). r(?X) :- naf d(?X,?_), p(?X), naf none(?X).",
    "{u} r(?X) :- b(?X). {v} neg r(?X) :- p(?X). overrides(v,u). b(a). b(c). p(c).",
    NUMBERS + "r(?Z) :- n(?X) and n(?Y) and ?Z is ?X div ?Y + (?X mod ?Y) * 100.",
    NUMBERS + "r(?Y) :- n(?X) and ?X =< 0 and ?Y is -abs(?X - -1) and naf ?Y = 5.",
    SALES + "r(t(?G,?S,?N)) :- g(?G), ?S = sum{?V,?D | s(?G,?D,?V)}, ?N = count{?V | s(?G,?_,?V)}.",
    SALES + "r(t(?G,?M,?L)) :- g(?G), ?M = max{?D | s(?G,?D,?_)}, ?L = list{?D | s(?G,?D,?_)}.",
    "l([a,b]). r(?X) :- l(?L), builtin#member(?X,?L). r(?N) :- l(?L), ?N is length(?L).",
    "r(?N) :- builtin#between(1,3,?N) and ?N != 2.",
    "n(2.5). n(-2.5). n(3). r(t(?A,?B)) :- n(?X), ?A is round(?X), ?B is roundHalfAway(?X).",
    NUMBERS + "r(t(?A,?B)) :- n(?X), ?A is ?X ** 3, ?B is bitXor(bitNot(?X), shiftLeft(?X,2)).",
    LISTS + "r(t(?A,?B,?C,?D)) :- l(?L), ?A is first(?L), ?B is last(?L), ?C is rest(?L),"
    " ?D is reverse(?L).",
    LISTS + "r(t(?A,?B,?C)) :- l(?L), l(?M), builtin#notMember(z,?L), ?A is except(?L,?M),"
    " ?B is intersection(?L,?M), ?C is removeItem(concatenate(?L,?M),a).",
    'w(1,"ab"). w(2,"b"). w(3,7). r(t(?I,?J)) :- w(?I,?A), w(?J,?B), ?A =< ?B.',
    "d(1,2026-10-01). d(2,2026-09-30). r(?I) :- d(?I,?D), ?D < 2026-10-01.",
    'w(1,"a"). w(2,a). r(t(?I,?J)) :- w(?I,?A), w(?J,?A).',
    "cd(a). table(b). index(c,d). r(?X) :- cd(?X) or table(?X) or index(?X,?_).",
    "p(import). p(from). p(f(table)). r(?X) :- p(?X) and ?X != from.",
    NUMBERS + "r(t(?X,?G)) :- n(?X), ?G is gcd(?X * 6,-21) + 1 - (2 - ?X) * (3 * ?X).",
    WORDS + 'r(t(1,?N)) :- w(?W), builtin#contains(?W,"a"), ?N is stringLength(?W).'
    ' r(t(2,?N)) :- w(?W), builtin#startsWith(?W,"T"), builtin#endsWith(?W,"2"), ?N is 1.'
    ' r(t(3,?N)) :- w(?W), naf builtin#contains(?W,"-"), ?N is stringLength(concat(?W,"xy",?W)).',
    WORDS + 'r(1) :- w(?W), builtin#upperCase(?W) = "TEA-42".'
    ' r(2) :- w(?W), builtin#lowerCase(?W) = "tea-42".'
    ' r(3) :- w(?W), builtin#substring(?W,0,3) = "Te".'
    ' r(4) :- w(?W), builtin#substring(?W,5) = "42".'
    ' r(5) :- w(?W), builtin#concatText(?W,"x",-1) = "7x-1".'
    ' r(6) :- w(?W), builtin#substring(?W,9,2) != "".'
    ' r(7) :- max{?W | v(?W)} = "a". v("B"). v("a").',
    DATES + "r(t(?Y,?M,?N)) :- d(?_,?D), ?E is addDays(addMonths(?D,1),-400),"
    " ?Y is year(?E), ?M is month(?E), ?N is day(?E).",
    DATES + "r(t(?N,?Y)) :- ?A = min{?D | d(?_,?D)}, ?Z = max{?D | d(?_,?D)},"
    " ?N is daysBetween(?A,?Z), ?Y is yearsBetween(?A,?Z).",
    "n(2.125). n(3). r(?Y) :- n(?X), ?Y is round(round(?X,2) * 1000).",
    "p(a). p(f(a)). p(1). r(?X) :- p(?X), (builtin#isSymbol(?X) or builtin#isCompound(?X)).",
]
# It prints each answer, and whether that is true or only undefined.
DRIVER = """
show :- r(X), ({} -> T = true ; T = undefined),
    write(T), write(' '), writeq(X), nl, fail.
show.
"""
IS_TRUE = {"xsb": "get_residual(r(X), [])", "swipl": "call_delays(r(X), Delays), Delays == true"}
COMMANDS = {
    "xsb": ["xsb", "--nobanner", "--quietload", "--noprompt", "-e", "[program],show,halt."],
    "swipl": ["swipl", "-q", "-g", "consult('program.P'),show", "-t", "halt"],
}
# No registry has XSB, so it is asked for by name.
ENGINES = ["swipl", "xsb"] if os.environ.get("SWEETHUB_TEST_XSB") else ["swipl"]


def written(kb, **options):
    return sweethub.dumps(sweethub.loads(kb), "xsb", **{"on_warning": ignore, **options})


def run(engine, program, folder):
    if engine == "swipl":
        engine_of("xsb")
        program = re.sub(r":- (import|compiler_options).*", "", program)
    (folder / "program.P").write_text(program + DRIVER.format(IS_TRUE[engine]), "utf-8")
    done = subprocess.run(
        COMMANDS[engine], cwd=folder, input="", capture_output=True, text=True, timeout=60
    )
    assert not re.search(r"\+\+|ERROR|Warning", done.stdout + done.stderr)
    lines = [line.split(" ", 1) for line in done.stdout.splitlines() if line]
    return tuple({row for kind, row in lines if kind == truth} for truth in ("true", "undefined"))


@pytest.mark.parametrize("kb", PROGRAMS)
@pytest.mark.parametrize("engine", ENGINES)
def test_it_gives_our_answers(engine, kb, tmp_path):
    assert written(kb).startswith("% Written by sweethub, for XSB.")
    assert run(engine, written(kb), tmp_path) == answers(kb, "r(?X)")


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("engine", ENGINES)
def test_it_agrees_on_random_programs(engine, seed, tmp_path):
    kb = text(courteous_program(seed))
    true, undefined = conclusions(kb)
    literals = sorted({*true, *undefined})
    kb = kb.replace("r(", "rr(") + "\nr(0) :- r(0).\n"
    kb += "\n".join(f"r({n}) :- {x.replace('r(', 'rr(')}." for n, x in enumerate(literals, 1))
    assert run(engine, written(kb), tmp_path) == answers(kb, "r(?X)")


@pytest.mark.parametrize("engine", ENGINES)
def test_later_data_may_have_dates(engine, tmp_path):
    rules = (
        "r(t(1,?I)) :- s(?I,?A,?B), ?A < ?B. r(t(2,?I)) :- s(?I,?A,?B), ?A = max{?V | s(?I,?V,?_)}."
    )
    data = "s(a,1,2). s(b,'_date'(2026,9,1),'_date'(2026,10,1)). s(c,x,y). s(d,2,1).\n"
    found, _ = run(engine, written(rules) + data, tmp_path)
    assert found == {"t(1,a)", "t(1,b)", "t(2,a)", "t(2,b)", "t(2,d)"}


@pytest.mark.parametrize("kb", PROGRAMS)
def test_it_reads_back(kb):
    assert answers(round_trip(kb, "xsb"), "r(?X)") == answers(kb, "r(?X)")


@pytest.mark.parametrize("kb", [PROGRAMS[3], PROGRAMS[6], PROGRAMS[19]])
@pytest.mark.parametrize("engine", ENGINES)
def test_the_plain_form_has_plain_names(engine, kb, tmp_path):
    program = written(kb, form="plain")
    assert "$" not in program
    assert run(engine, program, tmp_path) == answers(kb, "r(?X)")
    assert conclusions(sweethub.loads(program, "xsb")) == conclusions(kb)


@pytest.mark.parametrize("kb", [PROGRAMS[1], PROGRAMS[6]])
def test_swi_prolog_verifies_it(kb, tmp_path):
    engine_of("xsb")
    (tmp_path / "kb.swsl").write_text(kb)
    result = cli("translate", tmp_path / "kb.swsl", "--to", "xsb", "--verify")
    assert (result.exit_code, "SWI-Prolog" in result.stderr) == (0, True)


def test_the_text():
    assert written("p(?N) :- ?N = count{?X | q(?X) and naf r(?X)}. r('it\\'s') :- s.") == (
        """% Written by sweethub, for XSB.

:- compiler_options([spec_off]).
:- import length/2 from basics.
:- dynamic q/1.
:- dynamic s/0.

:- table p/1.
p(N) :-
    findall([X], (q(X), tnot(r(X))), Bag),
    sort(Bag, Set),
    length(Set, Count),
    N = Count.

:- table r/1.
r('it''s') :- s.
"""
    )


@pytest.mark.parametrize(
    ("kb", "named"),
    [
        ("p(100000000000000000000).", "integer as large"),
        ("p(?Y) :- q(?X) and ?Y is normalizeSpace(?X).", "built-in normalizeSpace"),
        ('q("é"). p(?Y) :- q(?X) and ?Y is stringLength(?X).', "beyond ASCII"),
        ('q("a"). s(a). p(?Y) :- q(?X) and ?Y is stringLength(?X).', 'stand for "a"'),
        ('q("a"). q(b). p(?X) :- q(?X) and builtin#isString(?X).', "isString"),
        ("d(a,0). d(?Y,?M) :- e(?_,?Y), ?M = min{?D | d(?X,?D), e(?X,?Y)}.", "recursion through"),
        ("q(2026-01-01T10:00:00Z). p :- q(?X) and q(?Y) and ?X < ?Y.", "comparison of times"),
        ('q("a"). q(b). p :- q(?X) and ?X < "c".', "may meet symbols"),
    ],
)
def test_what_xsb_lacks_is_written_for_swi_prolog(kb, named):
    warnings = []
    assert written(kb, on_warning=warnings.append) == sweethub.dumps(sweethub.loads(kb), "prolog")
    assert [(w.code, named in w.message) for w in warnings] == [("xsb-needs-swi", True)]
    assert written(kb, lossy=True).startswith("% Written by sweethub, for XSB.")


def test_what_neither_has_is_refused_without_that_warning():
    warnings = []
    with pytest.raises(UnsupportedError, match="md5"):
        written("p(?Y) :- q(?X) and ?Y is builtin#md5(?X).", on_warning=warnings.append)
    assert not warnings


@pytest.mark.parametrize(
    ("kb", "expected"),
    [
        ('p("a b").', ["string-as-symbol"]),
        ("p(?Y) :- q(?X) and ?Y is ?X / 2.", ["xsb-floats"]),
        ("q(2.5). p(?Y) :- q(?X) and ?Y is ?X + 1.", ["xsb-floats"]),
        ("q(2.5). p :- q(?X) and ?X > 1.", []),
        ('p("a"). p(a).', ["string-as-codes"]),
        ('p("p"). q :- p("q").', ["string-as-symbol"]),
        ("q(4). p :- q(?X) and sqrt(?X) < exp(?X) and floor(?X) * 2 > 1.", []),
        ("p(_rational(1,3)).", ["xsb-floats"]),
        ("p(?Y) :- q(?X) and ?Y is 2 ** ?X.", ["xsb-floats"]),
        ("p(3000000000).", ["xsb-integers"]),
        ("f(0,1). f(?M,?G) :- f(?N,?F), ?N < 30, ?M is ?N + 1, ?G is ?F * ?M.", ["xsb-integers"]),
        ("q(40). p(?Y) :- q(?X) and ?Y is ?X * ?X.", []),
        ("p(?N) :- q(?X) and ?N is stringLength(?X).", ["string-as-symbol", "xsb-bytes"]),
        ("cd(a).", ["renamed-predicate"]),
    ],
)
def test_what_differs_is_told(kb, expected):
    warnings = []
    written(kb, on_warning=warnings.append)
    assert [warning.code for warning in warnings] == expected
