"""Each built-in that we write computes in a plain swipl what it computes in the hub."""

import random
import re
from decimal import Decimal
from fractions import Fraction
from itertools import chain

import pytest

import sweethub
from sweethub.model import (
    Atom,
    Builtin,
    Double,
    Facts,
    Iri,
    KnowledgeBase,
    Operation,
    Predicate,
    Rule,
    Symbol,
    Var,
    datatypes,
)
from sweethub.model.builtins import dates, find_function, find_relation
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.dates import NARROW_FORMS
from sweethub.model.errors import UnsupportedError
from sweethub.translators.prolog import library
from sweethub.translators.prolog.names import FLOATS_ARE_DOUBLES
from tests.support import as_kb, conclusions, round_trip
from tests.translators.prolog import grid
from tests.translators.prolog.plain import solutions

_QUOTED_OR_FLOAT = r"""("[^"]*"|'[^']*')|\d\.\d+(?![\deIN])"""

VALUES = """
prefix xsd = "http://www.w3.org/2001/XMLSchema#".
v(0). v(1). v(3). v(-7). v(2.5). v(-0.5). v(1.0e0). v(-2.5e0). v(a). v(e). v("a"). v("ab").
v("a"@en). v(_"http://e.org/a"). v([]). v([3,1,3]). v([a]). v(f(a)). v('-'(a)).
v("true"^^xsd#boolean). v("false"^^xsd#boolean).
"""
TIMES = """
v(_date(2020,1,31)). v(_date(2020,2,30)). v(_date(2020,2,1,60)). v(_time(10,0,0.5)).
v(_time(11,0,0,120)). v(_dateTime(2020,1,1,0,0,0)). v(_dateTime(2019,12,31,23,0,0,-60)).
v(_duration(1,0,0,0,0,0)). v(_duration(0,13,0,0,0,0)). v(_duration(0,0,40,0,0,0)). v(1).
"""


def rule_for(name, count):
    """A rule that lists a built-in's results. It has ``count`` arguments, with any result."""
    args = tuple(Var(f"X{n}") for n in range(count))
    if relation := find_relation(name, count):
        outputs = relation.modes[-1].outputs if relation.modes else ()
        builtin = Builtin(relation, args)
    else:
        outputs = (count - 1,)
        builtin = Builtin(UNIFY, (args[-1], Operation(find_function(name, count - 1), args[:-1])))
    inputs = [Atom(Symbol("v"), (arg,)) for n, arg in enumerate(args) if n not in outputs]
    return Rule(Atom(Symbol(f"is_{name}"), args), (*inputs, builtin))


def assert_alike(values, builtins):
    assert_rules_alike(values, [rule_for(name, count) for name, count in builtins])


def assert_rules_alike(values, rules):
    kb = as_kb(values)
    kb = kb.with_statements([*kb.statements, *rules])
    heads = {rule.atom.predicate for rule in kb.rules}
    goals = [f"{head.name.name}({', '.join('_' * head.arity)})" for head in heads if head.arity]
    goals += [head.name.name for head in heads if not head.arity]
    text = sweethub.dumps(kb, "prolog")
    found, _ = solutions(text, goals)
    if FLOATS_ARE_DOUBLES in text:
        found = re.sub(_QUOTED_OR_FLOAT, lambda m: m[1] or m[0] + "e0", found)
    else:  # Prolog prints a small float with an exponent
        found = re.sub(r"(?<![\d.])[\d.]+e-\d+", lambda m: format(Decimal(m[0]), "f"), found)
    expected = derived(kb)
    assert sorted(conclusions(found, "prolog")[0] ^ expected) == []
    assert derived(round_trip(kb, "prolog")) == expected


def derived(kb):
    return conclusions(kb, derived=True)[0]


def is_written(statements):
    try:
        return bool(sweethub.dumps(KnowledgeBase(statements), "prolog"))
    except UnsupportedError as refusal:
        assert refusal.diagnostics[0].code == "unsupported-builtin"
        return False


@pytest.mark.parametrize(
    "kinds",
    [
        pytest.param([*grid.KINDS], id="all"),
        pytest.param([*grid.NUMBERS], id="numbers"),
        pytest.param([k for k in grid.KINDS if "doubles" not in k and k != "dates"], id="exact"),
    ],
)
def test_the_whole_table_on_values_of_every_kind(kinds):
    rng = random.Random(1)
    values = [value for kind in kinds for value in grid.KINDS[kind]]
    samples = Facts(Predicate(Symbol("v"), 1), tuple((value,) for value in values))
    has_doubles = "doubles" in kinds
    statements = []
    for call in grid.calls():
        if has_doubles or call.builtin.name not in library.DOUBLE_MAKERS:
            case = call.statements(call.rows(values, rng, 20 if call.outputs else 10))
            statements += case if is_written((samples, *case)) else ()
    assert len(statements) > 300
    assert_rules_alike(KnowledgeBase((samples,)), statements)


def test_arithmetic_on_every_pair_of_numbers():
    halfway = [2**54 + 2, 2**54 + 6, Fraction(3, 2**1075)]  # each lies between two doubles
    values = [*chain(*grid.NUMBERS.values()), *halfway]
    names = "add multiply divide rem mod power max less sameValue standardLess aspLess".split()
    chosen = [call for call in grid.calls() if call.builtin.name in names and call.width == 2]
    cases = [call.statements(call.rows(values, None, len(values) ** 2)) for call in chosen]
    assert_rules_alike("", chain.from_iterable(cases))


def test_comparisons_and_aggregates_where_doubles_meet_exact_numbers():
    text = """prefix xsd = "http://www.w3.org/2001/XMLSchema#".
    v(tenth,0.1). v(tenth,0.1e0). v(one,1). v(one,1.0e0). v(far,1.0e308). v(far,1.5e308).
    v(endless,"INF"^^xsd#double). v(endless,9007199254740993). v(odd,1). v(odd,a).
    v(order,0.1e0). v(order,0.2e0). v(order,0.3e0).
    key(?K) :- v(?K,?_) or ?K = none.
    above(?X) :- v(?_,?X) and ?X > 0.1. below(?X) :- v(?_,?X) and ?X + 0 < 0.1e0.
    small(?X) :- v(?_,?X) and ?X < 1. large(?X) :- v(?_,?X) and ?X > 9007199254740992.0e0.
    """
    for function in ("sum", "min", "max"):
        text += f"{function}Of(?K,?N) :- key(?K) and ?N = {function}{{?X | v(?K,?X)}}. "
    assert_rules_alike(text, [])


def test_text_of_every_value_but_doubles():
    values = """v(0). v(-7). v(2.5). v(-0.05). v(_rational(-1,3)). v(a). v("aB"). v("a"@en). v([]).
    v(f(a)). v(_"http://e.org/a"). v("<a:b>"). v("<1:b>"). v('<:>'). v("$x"). v("."). v("[]").
    v(_boolean(true))."""
    assert_alike(values, [("toString", 2), ("toSymbol", 2), ("concatText", 3), ("isIri", 1)])


def test_text_of_doubles():
    chance = random.Random(1)
    doubles = [0.0, -0.0, 1.0, -2.5, 1e-6, 9.9e-7, 999999.5, 1e6, 1e22, 2.0**-44, 5e-324, 1e15]
    doubles += [chance.uniform(-1, 1) * 10.0 ** chance.randint(-12, 22) for _ in range(40)]
    values = "".join(f"v({Double(double)}). " for double in doubles)
    assert_alike(values + 'v(2.5). v(_double("INF")). v(_double("NaN")).', [("toString", 2)])


def test_text_of_dates_times_and_durations():
    others = """v(_date(-44,3,15)). v(_date(12000,1,1,-210)). v(_time(24,0,0,0)).
    v(_dateTime(987,12,31,24,0,0)). v(_duration(0,0,0,0,0,0)). v(_duration(0,-14,0,0,0,-90.25))."""
    assert_alike(TIMES + others, [("toString", 2), ("textOf", 2)])


def test_text_that_prolog_would_spell_otherwise_is_refused():
    kb = as_kb('v("Straße"). t(?T) :- v(?X) and ?T is upperCase(toString(?X)).')
    with pytest.raises(UnsupportedError, match="in a program with"):
        sweethub.dumps(kb, "prolog")


def test_on_dates_times_and_durations():
    assert_alike(TIMES, [("isAtomic", 1), *((name, 2) for name in library.COMPARISON_SIGNS)])


@pytest.mark.parametrize("double", ["", "n(0.1e0)."])
def test_date_arithmetic(double):
    more = """v(_date(2024,2,29)). v(_date(1990,2,28)). v(_date(-1,12,31)). v(-13). v(0.25). v(0).
    v(_dateTime(2020,1,31,24,0,0)). v(_duration(0,-1,-1,0,0,-0.5)). v(_duration(0,0,0,1,0,0))."""
    general = {builtin.name for builtin in dates.BUILTINS} - NARROW_FORMS.keys()
    narrow = {
        "yearsFromDuration",
        "addDayTimeDurationToTime",
        "dateLessThan",
        "multiplyDayTimeDuration",
    }
    chosen = [c for c in grid.calls() if c.builtin.name in general | narrow and c.width <= 2]
    values = [row[0] for facts in as_kb(TIMES + more).facts for row in facts.rows]
    values += [Double(0.1)] if double else []
    cases = [
        call.statements(call.rows(values, None, len(values) ** 2))
        for call in chosen
        if call.outputs or call.builtin.name == "dateLessThan"
    ]
    cases = [
        case
        for case in cases
        if "Parts" not in case[1].atom.name.name and "zoneText" not in case[1].atom.name.name
    ]
    assert_rules_alike(double, chain.from_iterable(cases))


def test_decimals_stay_exact():
    text = """v(0.1). v(0.2). v(0.3). v(2.675). v(-0.005). v(3). v(1234567.12345678). v(a).
    v(0.10000000000000000001). v(99999999999999.5). v(_rational(1,3)).
    made(?Z) :- v(?X) and v(?Y) and (?Z is ?X + ?Y or ?Z is ?X * ?Y or ?Z is ?X / ?Y).
    again(?Z) :- made(?Z) and v(?Z).
    below(?X,?Y) :- v(?X) and v(?Y) and ?X + 0.2 =< ?Y.
    above(?X) :- v(?X) and ?X > 0.1.
    cents(?X,?A,?B,?C) :- v(?X) and ?A is round(?X,2) and ?B is roundHalfEven(?X,2)
        and ?C is round(?X,-1).
    total(?S) :- ?S = sum{?X | v(?X) and ?X < 0.31 and ?X >= 0.2}."""
    assert_rules_alike(text, [])


@pytest.mark.parametrize("double", ["", "n(0.1e0)."])
def test_extremes_of_dates_and_text(double):
    text = """v(d,_date(2020,10,1)). v(d,_date(2020,9,30)). v(s,"b"). v(s,"B"). v(s,"ab").
    v(mixed,1). v(mixed,"a"). v(name,a). v(n,0.5). v(n,10). v(n,9).
    v(tie,_time(10,0,0,0)). v(tie,_time(9,0,0,-60)). v(tie,_time(11,0,0,60)).
    v(apart,_duration(0,1,0,0,0,0)). v(apart,_duration(0,0,30,0,0,0)).
    least(?K,?M) :- v(?K,?_) and ?M = min{?X | v(?K,?X)}.
    most(?K,?M) :- v(?K,?_) and ?M = max{?X | v(?K,?X)}."""
    assert_rules_alike(f"{text} {double}", [])


def test_substrings():
    values = """v("motor car"). v(" a  b "@en). v(""). v("r"). v(0). v(2). v(2.5). v(-1). v(99).
    v("INF"^^xsd#double). v("-INF"^^xsd#double). v("NaN"^^xsd#double)."""
    prefix = 'prefix xsd = "http://www.w3.org/2001/XMLSchema#". '
    calls = [("substring", 3), ("substring", 4), ("substringBefore", 3), ("substringAfter", 3)]
    assert_alike(prefix + values, [*calls, ("normalizeSpace", 2)])


def test_regular_expressions():
    text = r"""v("ab12"). v("AB\n"). v("é ü x"@de). v(""). v(1). v("b"). v("x\ny"). v("abab ٣").
    found(1,?X) :- v(?X) and fn#matches(?X,"^[a-z]+\\d{2}$").
    found(2,?X) :- v(?X) and fn#matches(?X,"^ab$","im").
    found(3,?X) :- v(?X) and fn#notMatches(?X,"x.y|\\w\\s\\w").
    made(1,?X,?Y) :- v(?X) and ?Y is replace(?X,"(a)?(b)","[$2$1$3$12\\$]").
    made(2,?X,?Y) :- v(?X) and ?Y is replace(?X,"^\\w|\\s+|\\d","_").
    made(3,?X,?Y) :- v(?X) and ?Y is replace(?X,"a*","_").
    made(4,?X,?Y) :- v(?X) and ?Y is replace(?X,"B","$","i").
    made(5,?X,?Y) :- v(?X) and ?Y is replace(?X,"(ü)|(x)","<$2>")."""
    text = 'prefix fn = "urn:sweethub:builtin:". ' + text
    assert_rules_alike(text, [])
    assert sweethub.verify(as_kb(text), to="prolog").agree


def test_datatypes():
    named = [value for value in vars(datatypes).values() if isinstance(value, Iri)]
    types = {*named, *datatypes.INTEGER_RANGES, *datatypes.STRING_PATTERNS, Iri("http://e.org/t")}
    value = Var("X")
    rules = [
        Rule(
            Atom(Symbol(name), (value, datatype)),
            (Atom(Symbol("v"), (value,)), Builtin(find_relation(name, 2), (value, datatype))),
        )
        for name in sorted(library.DATATYPE_TESTS)
        for datatype in sorted(types, key=lambda iri: iri.text)
    ]
    more = """v(255). v(-129). v(4294967296). v(_rational(1,3)). v(1.0e300).
    v(""). v("a b"). v(" a"). v("a\\tb"). v("en-GB"). v("a:b"). v("1a"). v("é."). v("x"^^xsd#int).
    v("a:b"^^xsd#anyURI). v("t"^^_"http://e.org/t"). v(_dateTime(2020,1,1,0,0,0,60))."""
    assert_rules_alike(VALUES + TIMES + more, rules)
