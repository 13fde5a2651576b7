"""What we write means the same in a plain CLIPS, and reads back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model import Constraint, Facts, KnowledgeBase, Predicate
from sweethub.model.errors import UnsupportedError
from tests.crosscutting.semantics import programs
from tests.strategies import ground_terms, iris, symbols
from tests.support import cli, conclusions, round_trip
from tests.translators.clips.plain import plain_conclusions, written

NUMBERS = 'n(7). n(-7). n(0). n(2). n(a). n("s"). '
PROGRAMS = {
    "strata": """
        e(a,b). e(b,c). v(a). v(b). v(c). v(d).
        far(?X) :- v(?X), naf near(?X).
        fine :- naf far(c).
        near(?Y) :- e(?X,?Y), near(?X). near(a).
        last(?X) :- v(?X), naf e(?X,?_), naf e(?Y,?Y).""",
    "priorities": """
        bird(a). bird(b). heavy(b).
        {usual} flies(?X) :- bird(?X). {odd} neg flies(?X) :- heavy(?X). overrides(odd,usual).""",
    "strict conflicts": "{strict} p. {strict} neg p. q :- p. r :- neg p.",
    "reserved words": "'not'(a). test('='). 'or'(?X) :- 'not'(?X), test('=').",
    "arithmetic on mixed values": NUMBERS
    + """
        a(?X,?Z) :- ?Z is ?Y * ?Y, ?Y is -?X + 1, n(?X).
        b(?X,?Y,?Q,?M,?R) :- n(?X), n(?Y), ?Q is ?X div ?Y, ?M is ?X mod ?Y, ?R is ?X rem ?Y.
        c(?X) :- n(?X), ?Y is ?X + 2, naf n(?Y).
        d(?X) :- n(?X), naf ?X + 1 > 2.
        e(?Y) :- n(?X), ?Y is ?X ** 3.
        f(?X) :- n(?X), ?X < a.
        g(?X) :- n(?X), naf ?X < a.""",
    "comparisons": NUMBERS
    + 'n("t"). l(?X,?Y) :- n(?X), n(?Y), ?X < ?Y. o(?X) :- n(?X), ?X != a, ?X >= "t".',
    "doubles": "n(2e0). n(-0.5e0). n(0). h(?Y) :- n(?X), ?Y is 1e0 / ?X + sqrt(?X).",
    "decimals": "price(a,12.5). price(b,20.01). price(c,3). cheap(?X) :- price(?X,?P), ?P < 20.",
    "strings": 'w("a"). w(b). j(?Z,?N) :- w(?X), ?Z is concat(?X,"!"), ?N is stringLength(?Z).',
    "ground terms": "p(f(a),[1,2]). p(b,_rational(1,3)). q(?X) :- p(?X,[1,2]).",
    "matching terms": """
        p(f(a,g(1))). p(f(b,g(2.5))). p(f(c,h(1))). p(f(d)). p([x,y,z]). n(1). n(2). v(a). v(c).
        q(?X,?Y) :- p(f(?X,g(?Y))), ?Y > 2.
        r(?X) :- v(?X), naf p(f(?X,g(?_))).
        s(?T) :- p(?L), ?L = [?H|?T].
        t(?N) :- n(?N), ?M is ?N - 1, naf p(f(a,g(?M))).
        u(?X) :- p(?X), n(?N), ?X != f(a,g(?N)), ?N < 2.""",
    "building terms": """
        n(1). n("1"). n(gen1). known(w(f(1))). e(a,b). e(b,c).
        made(w(f(?X))) :- n(?X).
        both(?T) :- made(?T), known(?T).
        back(?X) :- made(w(?F)), ?F = f(?X), naf known(w(?F)).
        next(?T) :- n(?X), ?Y is ?X + 1, ?T = pair(?X,?Y).
        path(?Y,[?Y,?X]) :- e(?X,?Y).
        path(?Z,[?Z|?P]) :- path(?Y,?P), e(?Y,?Z).""",
    "labels with variables": """
        bird(a). bird(b). heavy(b). heavy(a). sure(b).
        {usual(?X)} flies(?X) :- bird(?X). {odd(?X)} neg flies(?X) :- heavy(?X).
        overrides(odd(?X),usual(?X)) :- sure(?X).""",
    "HiLog": """
        order(e). e(a,b). e(b,c).
        closed(?P)(?X,?Y) :- order(?P), ?P(?X,?Y).
        closed(?P)(?X,?Z) :- closed(?P)(?X,?Y), ?P(?Y,?Z).""",
    "named arguments": """
        person(name -> al, age -> 70). person(name -> bo, age -> 7).
        old(who -> ?N) :- person(name -> ?N, age -> ?A), ?A > 64.""",
    "frames and or": "a:c. c::d. a[m -> 1]. p(?X) :- ?X:d and (?X[m -> 1] or ?X[m -> 2]).",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_meaning_is_kept(name):
    expected, text = conclusions(PROGRAMS[name]), written(PROGRAMS[name])
    assert plain_conclusions(text, "DEPTH") == plain_conclusions(text, "BREADTH") == expected
    warnings = []
    assert conclusions(sweethub.loads(text, "clips", on_warning=warnings.append)) == expected
    assert not warnings
    assert conclusions(round_trip(PROGRAMS[name], "jess")) == expected


def test_random_programs_in_a_plain_clips():
    kept = 0
    for seed in range(60):
        source = programs.text(programs.mixed_program(seed))
        try:
            text = written(source)
        except UnsupportedError:
            continue
        kept += 1
        assert plain_conclusions(text) == conclusions(source), source
    assert kept >= 5


@settings(max_examples=60)
@given(symbols | iris, st.lists(ground_terms, min_size=1, max_size=6))
def test_every_name_and_value_survives(name, values):
    rows = tuple((value, 0, 0) for value in dict.fromkeys(values))
    kb = KnowledgeBase((Facts(Predicate(name, 3), rows),))
    for format in ("clips", "jess"):
        assert round_trip(kb, format) == kb
    assert plain_conclusions(sweethub.dumps(kb, "clips")) == conclusions(kb)


def test_negation_is_restored():
    assert "neg flies(" in sweethub.dumps(round_trip(PROGRAMS["priorities"], "clips"), "swsl")


def test_named_arguments_are_templates():
    assert "(deftemplate person (slot age) (slot name))" in written(PROGRAMS["named arguments"])


@pytest.mark.parametrize("format", ["clips", "jess"])
def test_queries_travel_as_comments(folder, format):
    queries = """
        t(name -> "a;\\n"). ?- neg flies(?X). ?- t(name -> ?N).
        ?- bird(?X) and (flies(?X) or naf heavy(?X)) and ?N is 1 / 3."""
    folder({"a.swsl": PROGRAMS["priorities"] + queries})
    assert cli("translate", "a.swsl", "--to", format, "-o", "a.clp").exit_code == 0
    before, after = (cli("query", name, "--format", "json") for name in ("a.swsl", "a.clp"))
    assert after.exit_code == 0
    assert after.stdout == before.stdout


def test_a_term_with_only_a_made_up_name_is_refused():
    with pytest.raises(UnsupportedError, match="made-up name"):
        kb = sweethub.loads("(assert (urn:sweethub:lang:structure gen1 f a) (p gen1))", "clips")
        sweethub.dumps(kb, "swsl")


def test_a_constraint_reads_back():
    assert (
        len(list(round_trip("p(a). false :- p(?X), naf q(?X).", "clips").of_kind(Constraint))) == 1
    )


@pytest.mark.parametrize(
    ("facts", "rule", "said"),
    [
        ("n(1).", "p(?Y) :- n(?X), ?Y is ?X / 3.", "division is exact"),
        ("n(0.1).", "p(?Y) :- n(?X), ?Y is 2 ** ?X.", "power of a decimal"),
        ("n(0.1). n(1e0).", "p :- n(?X), ?X < 1.", "escaped"),
        ("n(100000000000000000000).", "p :- n(?X), ?X < 1.", "escaped"),
        ("n(5000000000).", "p(?Y) :- n(?X), ?Y is ?X * ?X.", "overflow"),
        ("n(_date(2020,1,1,1)).", "p :- n(?X), ?X < _date(2021,1,1).", "dates"),
        (f"n({list(range(600))}).", "p(?X) :- n([?X|?_]).", "nested terms"),
        ("n(1).", "p(?Y) :- n(?X), ?T = f(?X), ?Y is toString(?T).", "escaped"),
        ("n(1).", "p(?X,?Y) :- n(?X).", "?Y"),
        ('n("a").', "p(?Y) :- n(?X), ?Y is upperCase(?X).", "upperCase"),
    ],
)
def test_refused(facts, rule, said):
    with pytest.raises(UnsupportedError) as caught:
        written(f"{facts}\n{rule}")
    (diagnostic,) = caught.value.diagnostics
    assert said in diagnostic.message
    assert diagnostic.origin.line == 2
    lossy = written(f"{facts}\n{rule}", lossy=True)
    assert plain_conclusions(lossy) == conclusions(facts)


def test_integers_without_a_bound_are_reported():
    warnings = []
    written("n(1). n(?Y) :- n(?X), naf stop(?X), ?Y is 2 * ?X.", on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["clips-unbounded-integer"]
