"""The layers keep their laws when they meet: on every backend, and after translation."""

import pytest

from tests.support import CORE_BACKENDS, cli, conclusions, round_trip

BACKENDS = (*CORE_BACKENDS, "duckdb", "clips")
WEB = 'prefix e = "http://e.org/".\n'
PRICES = "price(tea) :=: 5. price(jam) :=: 7. item(tea). item(jam). "
LEGS = "{strict} bird[legs *-> 2]. {strict} t:bird. "

# Each program, and the values that it gives to got/1.
CASES = {
    "aggregates over names": (
        PRICES + "got(?N) :- ?N = sum{price(?K),?K | item(?K)}. "
        "got(?N) :- ?N = min{price(?K) | item(?K)}. "
        "got(?N) :- ?N = max{?P | item(?K), ?P = price(?K)}.",
        "12 5 price(tea) 7 price(jam)",
    ),
    "a name has the value of its equal": (
        "tea :=: chai. price(tea) :=: 5. item(chai). got(y) :- 5 = max{price(?K) | item(?K)}.",
        "y",
    ),
    "a sum over stated names": (
        "rate :=: 5. cost(a,rate). cost(b,2). got(?N) :- ?N = sum{?P,?K | cost(?K,?P)}.",
        "7",
    ),
    "a name without a value leaves no sum": (
        "rate :=: 5. cost(a,rate). cost(b,other). got(?N) :- ?N = sum{?P,?K | cost(?K,?P)}.",
        "",
    ),
    "an equality may rest on a sum that it does not touch": (
        "level :=: 1 :- ?N = sum{?P | cost(?P)}, ?N > 4. cost(2). cost(3). got(y) :- level > 0.",
        "y",
    ),
    "built-ins over names": (
        "top :=: 3. got(b) :- builtin#between(1,top,2). got(a) :- ?X = top, ?X > 2. "
        "got(u) :- builtin#unequalValue(top,3). got(w) :- top = 3.",
        "b a",
    ),
    "strict membership": (
        "{strict} t:penguin. {strict} penguin::bird. {strict} bird::animal. u:penguin. "
        "{guess} neg t:animal. {guess} neg u:animal. got(?X) :- ?X:animal.",
        "t",
    ),
    "strict membership by a rule, on the web": (
        WEB + "{strict} e#P(?X) :- seen(?X). seen(t). {strict} e#P::e#B. neg e#B(t). "
        "got(?X) :- ?X:e#B.",
        "t",
    ),
    "strict subclasses": (
        "{strict} a::b. {strict} b::c. z::b. neg a::c. neg z::c. got(?X) :- ?X::c.",
        "a b",
    ),
    "strict inheritance": (
        LEGS + "u:bird. neg t[legs -> 2]. neg u[legs -> 2]. got(?X) :- ?X[legs -> 2].",
        "t",
    ),
    "strict inheritance is overridden, or strictly denied": (
        LEGS + "{strict} u:bird. {strict} v:bird. t[legs -> 1]. {strict} neg u[legs -> 2]. "
        "got(?X) :- ?X[legs -> 2].",
        "v",
    ),
    "a refuted denial withholds nothing": (
        "{strict} bird[*flies]. {strict} emu::bird. neg emu[*flies]. t:emu. got(?X) :- ?X[flies].",
        "t",
    ),
    "strict equalities": (
        "{strict} a :=: b. {strict} b :=: c. {strict} c :=: d. neg a :=: d. got(y) :- a :=: d.",
        "y",
    ),
    "strictness through a second name": (
        "{strict} t:pingu. {strict} pingu :=: penguin. {strict} penguin::bird. neg t:bird. "
        "got(?X) :- ?X:bird.",
        "t",
    ),
    "a denied chain of equalities gives way": (
        "a :=: b. b :=: c. {strict} neg a :=: c. p(a). got(y) :- p(b) or p(c). got(n) :- p(a).",
        "n",
    ),
    "the weakest link of a denied chain gives way": (
        "{sure} a :=: b. {guess} b :=: c. overrides(sure,guess). {strict} neg a :=: c. "
        "got(y) :- a :=: b. got(n) :- b :=: c.",
        "y",
    ),
    "a second name is no second value": (
        "!- boss(?X,?A) and boss(?X,?B) | ?A != ?B. owl#sameAs(liz,beth). "
        "boss(al,liz). boss(bo,liz). boss(bo,cy). got(?X) :- boss(?X,?_).",
        "al",
    ),
}


def got(program, **options):
    true, undefined = conclusions(program, show=["got"], **options)
    assert not undefined
    return {literal.removeprefix("got(")[:-1] for literal in true}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", CASES)
def test_on_every_backend(name, backend):
    program, values = CASES[name]
    assert got(program, backend=backend) == set(values.split())


@pytest.mark.parametrize("via", ["prolog", "asp", "ruleml"])
@pytest.mark.parametrize("name", CASES)
def test_after_translation(name, via):
    program, values = CASES[name]
    assert got(round_trip(program, via)) == set(values.split())


@pytest.mark.parametrize("backend", CORE_BACKENDS)
def test_strings_dates_and_lists_take_the_values_of_names(backend):
    program = (
        PRICES + 'name(al) :=: "Al". start :=: _date(2020,1,2). basket :=: [x,y]. '
        'got(s) :- builtin#startsWith(name(al),"A"). got(n(?N)) :- ?N is length(basket). '
        "got(d) :- start < _date(2021,1,1). got(i) :- builtin#isLiteral(price(tea)). "
        "got(t(?N)) :- ?N is sumList([price(tea),price(jam)]). "
        'got(no) :- name(al) :=: ?N, naf builtin#contains(?N,"l").'
    )
    assert got(program, backend=backend) == {"s", "n(2)", "d", "i", "t(12)"}


@pytest.mark.parametrize(
    ("program", "code"),
    [
        ("{strict} a :=: b. {strict} b :=: c. {strict} neg a :=: c.", "strict-conflict"),
        ("{strict} t:a. {strict} a::b. {strict} neg t:b.", "strict-conflict"),
        ("a :=: b. b :=: c. {strict} neg a :=: c.", "unresolved-conflict"),
        ("a :=: b. {strict} neg f(a) :=: f(b).", "equality-conflict"),
    ],
)
def test_check_reports_what_a_law_contradicts(program, code):
    assert code in cli("check", "-", input=program).output


@pytest.mark.parametrize(
    ("name", "goal"),
    [
        ("strict membership", "t:animal"),
        ("strict inheritance", "t[legs -> 2]"),
        ("strict equalities", "a :=: d"),
    ],
)
def test_an_explanation_names_no_helper(name, goal):
    output = cli("explain", "-", "-q", goal, input=CASES[name][0]).output
    assert "holds strictly" in output
    assert "aux#" not in output


def test_formula_is_a_class_of_signatures():
    typed = "service[effect *=> Formula]. s:service[effect -> %s]."
    assert cli("check", "-", input=typed % "${p(a) and (q :- r)}").exit_code == 0
    assert "is not a Formula" in cli("check", "-", input=typed % "3").output
