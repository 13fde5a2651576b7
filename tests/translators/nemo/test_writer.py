"""What is written for Nemo runs there with our meaning, or is refused by name."""

import random

import pytest

import sweethub
from sweethub.jobs.plugins import Trial
from sweethub.translators.nemo.names import VIOLATION
from tests.support import conclusions, engine_of, round_trip
from tests.translators.nemo.support import verified

ITEMS = """item(a). item(b). item(c). size(a, 2). size(b, 9).
cost(a, x, 3). cost(a, y, 3). cost(b, x, -4)."""
PROGRAMS = {
    "priorities": "{a} ok(?X) :- item(?X). {b} neg ok(?X) :- cost(?X, y, ?_). overrides(b, a).",
    "no arguments": "wet :- naf dry. dry :- item(z).",
    "no shared variable": "cold :- naf item(?_). warm :- naf cost(z, ?_, ?_).",
    "no positive atom": "two(?X) :- ?X is 1 + 1. lone(a) :- naf item(z).",
    "an empty group": "total(?X, ?S) :- item(?X), ?S = sum{?C, ?K | cost(?X, ?K, ?C)}.",
    "a bound on a count": "few(?X) :- item(?X), ?N = count{?K | cost(?X, ?K, ?_)}, ?N < 2.",
    "two aggregates": "b(?N, ?M) :- ?N = count{?X | size(?X, 1)}, ?M = max{?C | size(?_, ?C)}.",
    "an outer variable": "rank(?X, ?N) :- size(?X, ?S), ?N = count{?Y | size(?Y, ?T), ?T > ?S}.",
    "a group's own value": "all(?S, ?T) :- size(?_, ?S), ?T = sum{?S, ?X | item(?X)}.",
    "a negated test": "v(1). v(a). v(7). low(?X) :- v(?X), naf ?X > 3.",
    "remainders": "r(?A, ?B) :- cost(?_, ?_, ?C), ?A is ?C mod 3, ?B is abs(?C) * 2.",
    "strings": 's("b"). s("a"). first(?X) :- s(?X), s(?Y), ?X < ?Y.',
    "dates": "due(a, 2026-01-05). due(b, 2025-12-31). late(?X) :- due(?X, ?D), ?D < 2026-01-01.",
    "decimals that are compared": "rate(a, 0.25). rate(b, 1). high(?X) :- rate(?X, ?R), ?R > 0.5.",
    "awkward values": "v('Tom Jr'). v(true). v('a:b'). v(''). v(2.5). max(1).",
    "awkward strings": 'v("say \\"hi\\""). v("a\\nb").',
    "chains of equations": "c(?Z) :- size(?_, ?X), ?Z is ?Y + 1, ?Y = ?X.",
    "disjunction": "d(?X) :- size(?X, 2) or (item(?X) and naf size(?X, ?_)).",
    "frames": "a:bird. bird::animal. a[legs -> 2]. walks(?X) :- ?X:animal, ?X[legs -> ?_].",
    "strata by constants": "k(?X, 1) :- size(?X, ?_). k(?X, 2) :- item(?X), naf k(?X, 1).",
    "constraints and queries": "false :- item(z). ?- size(?X, ?S), ?S > 3.",
}


@pytest.mark.parametrize("form", ["compact", "plain"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_nemo_concludes_what_we_do(name, form):
    _, warnings = verified(f"{ITEMS} {PROGRAMS[name]}", form=form)
    assert set(warnings) <= {"split-predicate"}


@pytest.mark.parametrize("name", sorted(PROGRAMS.keys() - {"decimals that are compared"}))
def test_it_reads_back(name):
    text = f"{ITEMS} {PROGRAMS[name]}"
    assert conclusions(round_trip(text, "nemo")) == conclusions(text)


@pytest.mark.parametrize("seed", range(12))
def test_random_stratified_programs(seed):
    choose = random.Random(seed).choice
    rules = [f"p0({choose('123')}, {choose('123')})." for _ in range(5)]
    for level in (1, 1, 2, 2, 3):
        lower, source = f"p{choose(range(level))}", f"p{choose(range(level + 1))}"
        function = choose(["count", "sum", "min"])
        extra = choose(
            [
                f"naf {lower}(?Y, {choose(['?X', '?_', '1'])})",
                f"?N = {function}{{?Z | {lower}(?X, ?Z)}}, ?N {choose('<>')} 2",
                f"naf ?X + 1 {choose('<>')} ?Y",
            ]
        )
        rules.append(f"p{level}({choose(['?X, ?Y', '?Y, ?X'])}) :- {source}(?X, ?Y), {extra}.")
    verified("\n".join(rules))


@pytest.mark.parametrize("seed", range(12))
def test_random_policies(seed):
    chance = random.Random(seed)
    lines = [f"p0({value}). q({chance.choice('abc')})." for value in "abc"]
    for level in (1, 2):
        for number in range(4):
            condition = chance.choice(["q(?X)", "naf q(?X)", "?X != a", f"neg p{level - 1}(?X)"])
            head = f"{chance.choice(['', 'neg '])}p{level}(?X)"
            lines.append(f"{{r{level}{number}}} {head} :- p{level - 1}(?X), {condition}.")
        for _ in range(3):
            loser, winner = sorted(chance.sample(range(4), 2))
            lines.append(f"overrides(r{level}{winner}, r{level}{loser}).")
    verified("\n".join(lines), form=("compact", "textbook", "plain")[seed % 3])


@pytest.mark.parametrize(("value", "count"), [("1", 0), ("-1", 1), ('"1"', 1), (":b", 0)])
def test_a_range_of_data_is_checked_in_nemo(value, count):
    engine = engine_of("nemo")
    axiom = "DataPropertyRange(:age <http://www.w3.org/2001/XMLSchema#nonNegativeInteger>)"
    text = sweethub.dumps(
        sweethub.loads(f"Prefix(:=<http://e.org/>) Ontology({axiom})", "ofn"), "nemo"
    )
    [model] = engine.run(sweethub.Trial(text, f":age(:a, {value}) ."), sweethub.Context()).models
    assert len(model.true[sweethub.Predicate(VIOLATION, 1)]) == count


def test_an_ontology_with_an_existential_needs_no_nulls():
    text, _ = verified(
        """Prefix(:=<http://e.org/>) Ontology(
        SubClassOf(:Mother ObjectSomeValuesFrom(:child :Person))
        SubClassOf(ObjectSomeValuesFrom(:child :Person) :Parent)
        DisjointClasses(:Parent :Stone) ClassAssertion(:Mother :ann))""",
        "ofn",
    )
    assert ":Parent(?X) :- :Mother(?X) ." in text


def test_a_skolem_function_gets_one_null_for_each_argument():
    text = """item(a); item(b); exists ?Y (part(?X, ?Y)) :- item(?X);
    shared(?X, ?Z) :- part(?X, ?Y), part(?Z, ?Y);"""
    assert "!V" in verified(text, "silk")[0]


@pytest.mark.parametrize(
    ("text", "lacking"),
    [
        ("win(?X) :- move(?X, ?Y), naf win(?Y).", "recursion through negation: win/1 -> win/1"),
        ("p(f(a)).", r"function terms: f\(a\)"),
        ("p([1]).", "lists"),
        ("p(?X) :- q(?Y).", r"unsafe rules.*\?X"),
        ("p(?Y) :- q(?X), ?Y is gcd(?X, 2).", "built-in for gcd"),
        ('s("a"). s(1). p(?M) :- ?M = min{?X | s(?X)}.', "min of values of several kinds"),
    ],
)
def test_what_nemo_lacks_is_refused_by_name(text, lacking):
    with pytest.raises(sweethub.UnsupportedError, match=lacking):
        sweethub.dumps(sweethub.loads(text), "nemo")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("n(3). p(?Y) :- n(?X), ?Y is ?X / 2.", "nemo-doubles"),
        ("n(3). p(?Y) :- n(?X), ?Y is ?X * 0.5.", "nemo-doubles"),
        ("p(a). p(a, b).", "renamed-predicate"),
        ("n(1). p(?X) :- q(?X, ?Y), ?X < ?Y.", "nemo-numbers-only"),
    ],
)
def test_a_difference_is_warned_of(text, code):
    told = []
    sweethub.dumps(sweethub.loads(text), "nemo", on_warning=told.append)
    assert [diagnostic.code for diagnostic in told] == [code]


def test_a_nemo_program_comes_back_as_it_was_written(tmp_path):
    text = """@prefix e: <http://e.org/> .

e:pay(ann, 10) .
% Each gets a boss.
#[name("bosses")]
boss(?x, !b), person(!b) :- e:pay(?x, _), ~left(?x) .
total(?x, 2 * #sum(?a + 1, ?y)) :- e:pay(?x, ?a), e:pay(?y, _), ?a > 3 .

@output total .
"""
    (tmp_path / "p.rls").write_text(text)
    assert sweethub.translate(tmp_path / "p.rls", to="nemo") == text


def test_labels_with_arguments():
    text, _ = verified(
        """{by(?L)} ok(?X) :- allows(?L,?X).  {by(?L)} neg ok(?X) :- denies(?L,?X).
        {usual} ok(?X) :- thing(?X).
        overrides(by(?A), by(?B)) :- above(?A,?B).  overrides(by(low), usual).
        overrides(?A,?C) :- overrides(?A,?B) and overrides(?B,?C).
        above(top,mid). above(mid,low). thing(a). thing(b). thing(c).
        denies(top,a). allows(low,a). denies(low,b). allows(mid,b). denies(mid,c)."""
    )
    assert "by(" not in text


def test_floats_are_told_from_doubles_when_verified():
    verified("p(1.1f, 1.1) . q(?x * 2.0f, ?y) :- p(?x, ?y) . @output q .", "nemo")


WITH_PARAMETERS = """% Teams.
@parameter $least = 1 + 1 .
@import works:-csv{resource=f"{$name}.csv", format=(any, int)}.
big(?Team) :- works(?Team, ?Size), ?Size >= $least .
"""


def test_parameters_survive_with_the_values_that_are_given(tmp_path):
    engine_of("nemo")
    (tmp_path / "staff.csv").write_text("lab,2\nshop,5\n")
    (path := tmp_path / "teams.rls").write_text(WITH_PARAMETERS)
    options = {"constants": {"least": "3 % more", "name": '"staff"'}}
    expected = WITH_PARAMETERS.replace("1 + 1", "3") + '@parameter $name = "staff" .\n'
    assert sweethub.translate(path, to="nemo", **options) == expected
    assert sweethub.dumps(sweethub.load(path, **options), "nemo") == expected
    result = sweethub.verify(path, to="nemo", **options)
    assert (result.agree, result.compared) == (True, 3)


def test_a_program_that_has_changed_gets_the_values_of_its_parameters(tmp_path):
    (tmp_path / "a.rls").write_text("@parameter $n = 2 . p($n) .")
    (tmp_path / "b.swsl").write_text("p(3).")
    merged = sweethub.load(tmp_path / "a.rls", tmp_path / "b.swsl")
    assert sweethub.dumps(merged, "nemo").split() == ["p(2)", ".", "p(3)", "."]


def test_nemo_opens_no_file_that_we_have_not_read(tmp_path):
    (path := tmp_path / "rows.csv").write_text("a\n")
    text = f'@parameter $f = "{path.as_posix()}" . @import p:-csv{{resource=$f}}. q(?X) :- p(?X) .'
    found = engine_of("nemo").run(Trial(text), sweethub.Context())
    assert (found.models, "missing" in found.errors[0]) == ([], True)
