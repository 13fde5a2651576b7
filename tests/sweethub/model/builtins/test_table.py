import itertools
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from sweethub.model import Atom, Builtin, Compound, Double, Iri, Operation, Symbol, Var, datatypes
from sweethub.model.builtins import (
    arithmetic,
    builtin_for,
    comparison,
    find_function,
    find_relation,
    flatten,
    patterns,
    spell,
)
from sweethub.model.builtins.namespaces import SWAP, SWRLB
from sweethub.model.builtins.table import by_name, families
from sweethub.model.builtins.vocabularies import N3, RIF, SWRL
from sweethub.model.datatypes import literal
from sweethub.model.errors import LimitError
from sweethub.model.names import FreshVariables
from sweethub.model.procedures import Function
from sweethub.model.terms import make_list
from sweethub.model.vocabulary import XSD
from sweethub.translators.jena.vocabulary import JENA


def xsd(lexical, name):
    return literal(lexical, Iri(XSD + name))


def date(text):
    return xsd(text, "dateTime" if "T" in text else "date")


def duration(text):
    return xsd(text, "duration")


def items(*terms):
    return make_list(terms)


def apply(name, *args):
    return find_function(name, len(args)).apply(*args)


def holds(name, *args):
    return find_relation(name, len(args)).test(*args)


HALF = Fraction(1, 2)
NAN = Double(float("nan"))
VALUES = [
    *(0, 1, -2, 10**400, HALF, Fraction(1, 3), Double(2.5), NAN, Double(float("inf"))),
    *("", "a", "(", "$1", "12", "Z", "\ud800", literal("a", language="en"), xsd("x", "integer")),
    *(Symbol("a"), Iri(XSD[:-1]), datatypes.INTEGER, datatypes.DATE, datatypes.DOUBLE),
    *(datatypes.BOOLEAN, datatypes.BASE64_BINARY, datatypes.TRUE_VALUE, xsd("0a", "hexBinary")),
    *(date("2000-01-31"), date("2000-01-31T10:00:00Z"), xsd("10:00:00", "time")),
    *(duration("P1M"), duration("-PT1.5S"), duration("PT0S"), duration("P1M1D")),
    *(items(), items(1, 2), items("a", items()), make_list([1], 2), Compound(Symbol("f"), (1,))),
]


@pytest.mark.parametrize(
    ("name", "args", "result"),
    [
        ("power", (2, -2), Fraction(1, 4)),
        ("power", (4, HALF), Double(2)),
        ("power", (-8, HALF), None),
        ("power", (0, -1), None),
        ("power", (-1, 10**30), 1),
        ("round", (Fraction(-5, 2),), -2),
        ("roundHalfAway", (Fraction(-5, 2),), -3),
        ("roundHalfEven", (Fraction(125, 100), 1), Fraction(6, 5)),
        ("round", (1250, -2), 1300),
        ("shiftRight", (-5, 10**30), -1),
        ("negate", (duration("P1M1D"),), duration("-P1M1D")),
        ("toString", (Double(1e7),), "1.0E7"),
        ("toString", (Double(100),), "100"),
        ("toNumber", (" 1e1",), Double(10)),
        ("cast", (Double(-2.9), datatypes.INTEGER), -2),
        ("cast", (Double(0.1), datatypes.DECIMAL), Fraction(1, 10)),
        ("cast", (300, Iri(XSD + "byte")), None),
        ("cast", (NAN, datatypes.BOOLEAN), datatypes.FALSE_VALUE),
        ("cast", (date("2000-01-31T10:00:00Z"), datatypes.DATE), date("2000-01-31Z")),
        ("cast", (xsd("4869", "hexBinary"), datatypes.BASE64_BINARY), xsd("SGk=", "base64Binary")),
        ("substring", ("12345", Fraction(3, 2), Fraction(13, 5)), "234"),
        ("substring", ("12345", -3, 5), "1"),
        ("substring", ("12345", NAN), ""),
        ("upperCase", (literal("é", language="fr"),), literal("É", language="fr")),
        ("translate", ("--aab--", "aab-", "XYZ"), "XXZ"),
        ("replace", ("a.b", "(a)\\.", "$1$1\\$$7"), "aa$b"),
        ("replace", ("a.b", ".", "$", "q"), "a$b"),
        ("replace", ("abc", "x*", "-"), None),
        ("replace", ("abc", "[a-z-[b]]", "-"), "-b-"),
        ("concat", ("a", 1), None),
        ("concatText", ("a", 1, Symbol("b")), "a1b"),
        ("addDuration", (date("2000-01-31"), duration("P1M")), date("2000-02-29")),
        ("addDuration", (date("2000-12-31"), duration("P14M1D")), date("2002-03-01")),
        ("subtractDuration", (date("2000-01-01"), duration("PT1S")), date("1999-12-31")),
        ("elapsedMonths", (date("2020-05-16"), date("2000-05-17")), duration("P19Y11M")),
        ("subtractDates", (date("2000-01-02T00:00:00"), date("2000-01-01T00:00:00")), None),
        ("removeAt", (items(1, 2), -1), items(1)),
        ("itemAt", (items(1, 2), 2), None),
    ],
)
def test_values(name, args, result):
    assert apply(name, *args) == result


def test_order_holds_within_one_kind():
    assert holds("less", date("2000-01-01T12:00:00+05:00"), date("2000-01-01T08:00:00Z"))
    assert holds("less", duration("PT23H"), duration("P1D"))
    assert not holds("less", duration("P1D"), duration("P1M"))
    assert holds("less", date("2000-01-01"), date("2001-01-01T00:00:00"))
    assert holds("equalValue", 2, Double(2))
    assert holds("unequalValue", NAN, NAN)


def test_term_orders_are_total_and_differ_on_strings():
    for name in ("aspLess", "standardLess"):
        for a, b in itertools.combinations(VALUES, 2):
            assert holds(name, a, b) != holds(name, b, a)
    assert holds("aspLess", Symbol("z"), "a")
    assert holds("standardLess", "z", Symbol("a"))
    assert holds("aspLess", items(*[1] * 20_000, 1), items(*[1] * 20_000, 2))


def test_language_ranges():
    tagged = literal("x", language="de-Latn-DE")
    assert holds("inLanguageRange", tagged, "de-DE")
    assert not holds("inLanguageRange", literal("x", language="de-x-DE"), "de-DE")
    assert not holds("languageMatches", "de-Latn-DE", "de-DE")


def argument_rows(count):
    if count <= 2:
        return itertools.product(VALUES, repeat=count)
    chance = random.Random(count)
    return (chance.choices(VALUES, k=count) for _ in range(600))


@pytest.mark.parametrize("family", families())
def test_no_value_makes_a_built_in_crash_and_modes_agree_with_tests(family):
    for builtin in families()[family]:
        for count in builtin.arities[:3]:
            for args in argument_rows(count):
                try:
                    check_call(builtin, args)
                except LimitError:
                    assert 10**400 in args


def check_call(builtin, args):
    if isinstance(builtin, Function):
        result = builtin.apply(*args)
        assert not isinstance(result, bool | float | list)
        assert not (isinstance(result, Fraction) and result.denominator == 1)
        return
    assert builtin.test(*args) in (True, False)
    for mode in builtin.modes:
        inputs = [arg for index, arg in enumerate(args) if index not in mode.outputs]
        for outputs in itertools.islice(mode.solve(*inputs), 3):
            found = dict(zip(mode.outputs, outputs, strict=True))
            assert builtin.test(*[found.get(index, arg) for index, arg in enumerate(args)])


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("power", (9, 9**9)),
        ("shiftLeft", (1, 10**12)),
        ("round", (1, 10**12)),
        ("replace", ("a" * 20_000, "a", "b" * 20_000)),
        ("replace", ("a", "((a{1000}){1000}){1000}", "b")),
    ],
)
def test_a_result_out_of_reach_is_a_limit_and_not_a_failure(name, args):
    with pytest.raises(LimitError):
        apply(name, *args)


def test_a_runaway_pattern_is_stopped(monkeypatch):
    monkeypatch.setattr(patterns, "_SECONDS", 0.05)
    with pytest.raises(LimitError):
        holds("matches", "a" * 60 + "!", "^(a|aa|a)+$")


def test_names_are_unique():
    assert len(by_name()) == sum(map(len, families().values()))


@pytest.mark.parametrize("vocabulary", [SWRL, N3, JENA, None])
def test_every_built_in_reads_back_from_its_spelling(vocabulary):
    for builtin in by_name().values():
        args = tuple(Var(f"A{n}") for n in range(builtin.arities[0]))
        if isinstance(builtin, Function):
            step = Builtin(comparison.UNIFY, (Var("R"), Operation(builtin, args)))
        else:
            step = Builtin(builtin, args)
        atom = spell(step, vocabulary)
        assert ((vocabulary and vocabulary.formula(atom)) or builtin_for(atom)) == step


def test_rif_names_a_guard_by_its_datatype():
    args = (Var("X"), datatypes.INTEGER)
    name, written = RIF.call(by_name()["hasDatatype"], args)
    assert name.text.endswith("#is-literal-integer")
    assert RIF.relation(name, written) == Builtin(by_name()["hasDatatype"], args)


def test_sums_of_many_and_flattening():
    total = Var("S")
    swrl = builtin_for(Atom(Iri(SWRLB + "add"), (total, 1, 2, 3)))
    assert swrl == builtin_for(Atom(Iri(SWAP + "math#sum"), (items(1, 2, 3), total)))
    assert flatten(swrl, FreshVariables()) == [
        Builtin(comparison.UNIFY, (Var("_1"), Operation(arithmetic.ADD, (1, 2)))),
        Builtin(comparison.UNIFY, (total, Operation(arithmetic.ADD, (Var("_1"), 3)))),
    ]


def test_a_language_need_not_be_in_use_for_its_built_ins_to_be_named():
    """In a new process, since other tests have imported those languages."""
    rules = """prefix builtin = "urn:sweethub:builtin:".
    p(a). q(?X) :- p(?X) and builtin#aspLess(1,?X) and builtin#standardLess(1,?X)."""
    command = [sys.executable, "-m", "sweethub", "run", "-", "--from", "swsl"]
    done = subprocess.run(command, input=rules, capture_output=True, text=True, check=True)
    assert "q(a)." in done.stdout.split()
