"""What is asked of each engine."""

import random
from fractions import Fraction
from itertools import product

import pytest

import sweethub
from sweethub.engines.sql import builtins, cells, dates
from sweethub.engines.sql.dialects import Sql, columns
from sweethub.model import Atom, Compound, Facts, KnowledgeBase, Predicate, Rule, Symbol, Var
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.errors import UnsupportedError
from sweethub.model.numbers import parse_exact
from sweethub.model.procedures import Function
from sweethub.model.terms import exact
from tests.support import conclusions, needs
from tests.sweethub.engines.sql.cases import VALUES


def check_agreement(engine, source):
    assert conclusions(source, backend=engine) == conclusions(source)


def check_refusal(engine, code, source):
    with pytest.raises(UnsupportedError) as refusal:
        conclusions(source, backend=engine)
    [diagnostic] = refusal.value.diagnostics
    assert (diagnostic.code, diagnostic.origin.line) == (code, 2)


def copying(values):
    """The values as facts and as constants in rules, which ``both`` joins."""
    given, stated, both, x = *map(Symbol, ["given", "stated", "both"]), Var("X")
    ready = Atom(Symbol("ready"))
    return KnowledgeBase(
        (
            Facts(Predicate(given, 1), tuple((value,) for value in values)),
            Facts(ready.predicate, ((),)),
            *(Rule(Atom(stated, (value,)), (ready,)) for value in values),
            Rule(Atom(both, (x,)), (Atom(given, (x,)), Atom(stated, (x,)))),
        )
    )


def check_values_are_kept(engine, values=VALUES):
    needs(engine)
    found = sweethub.run(copying(values), backend=engine, show=["both"]).true
    assert len(found) == len(values)
    assert {atom.args[0] for atom in found} == set(values)


def check_literals(engine):
    literals = ", ".join(map(Sql(engine.dialect).cell, VALUES))
    assert list(map(cells.decode, engine.fetch(f"SELECT {literals}")[0])) == VALUES


def check_result(procedure, row, found):
    args = list(map(cells.decode, row))
    if isinstance(procedure, Function):
        assert (found and cells.decode(found)) == procedure.apply(*args), (procedure, args)
    else:
        assert bool(found) == procedure.test(*args), (procedure, args)


def _random_temporal(draw):
    """Near the edges of the calendar and the clock, and often beyond them."""
    date = [draw.choice([-401, -1, 0, 1900, 2000, 2024]), draw.choice([1, 2, 2, 3, 12, 13])]
    date.append(draw.choice([1, 1, 28, 29, 31]))
    time = [draw.choice([0, 1, 23, 24]), draw.choice([0, 0, 59]), draw.choice([0, Fraction(1, 8)])]
    zone = draw.choice([[], [], [60], [-840], [841]])
    span = [draw.choice([0, 0, 0, 1, -1, 24]) for _ in range(5)] + [draw.choice([0, -time[2]])]
    shapes = {"_date": date + zone, "_time": time + zone, "_dateTime": date + time + zone}
    name, args = draw.choice([*shapes.items(), ("_duration", span)])
    return Compound(Symbol(name), tuple(map(exact, args)))


def check_the_order_of_times(engine):
    draw = random.Random(1)
    values = {_random_temporal(draw): None for _ in range(120)}
    table = engine.load([list(product(values, repeat=2))], 2)
    relation = find_relation("lessOrEqual", 2)
    holds = builtins.apply(Sql(engine.dialect), relation, columns(2))
    for *row, found in engine.fetch(f"SELECT c1, c2, {holds} FROM {table.name}"):
        check_result(relation, row, found)


_MOMENTS = """_date(2024,1,31), _date(2024,2,29), _date(2023,2,28), _date(1900,3,1),
    _date(1582,10,10), _dateTime(2024,3,31,0,0,0), _dateTime(2025,2,28,22,30,0),
    _dateTime(1969,12,31,4,30,0)"""
_DURATIONS = """_duration(0,1,0,0,0,0), _duration(1,13,40,25,61,61), _duration(0,0,0,0,0,-1),
    _duration(-4,-1,-1,0,0,0), _duration(0,0,0,0,0,0)"""
# Which built-ins are tried on which values, in every combination. None may be refused.
EVERYDAY = {
    "dates": (list(dates.FUNCTIONS), f"{_MOMENTS}, {_DURATIONS}, 0, 1, -13, 400, a"),
    "rounding": (
        [("round", 2), ("roundHalfAway", 2), ("roundHalfEven", 2), ("roundHalfEven", 1)],
        "0, 1, 2, -1, -2, 100.555, -100.555, 0.125, -0.005, 2.5, -3.5, 15, -15, 9.995, a",
    ),
    "text": (
        [
            ("upperCase", 1),
            ("lowerCase", 1),
            ("normalizeSpace", 1),
            ("toSymbol", 1),
            ("concatText", 2),
        ],
        '"", " Straße  Élan\\tИван 日本\\n", "7up", a, \'7\', -0.5, 2024-02-29, _"http://e.org/a"',
    ),
    "bytes": ([("byteLength", 1), ("byteSubstring", 3)], '"", "teapot", 0, 2, 6, 7, -1, a'),
    "substrings": (
        [("substring", 2), ("substring", 3), ("substringBefore", 2), ("substringAfter", 2)],
        '"", "a😀é,b", "é", "b", 0, 2, -1, 1.5, 12345678901234567890',
    ),
}


def check_everyday_built_ins(engine, family):
    keys, text = EVERYDAY[family]
    values = sweethub.loads(f"p({text}).").facts[0].rows[0]
    tables = {n: engine.load([list(product(values, repeat=n))], n) for n in {n for _, n in keys}}
    for name, arity in keys:
        function, names = find_function(name, arity), columns(arity)
        value = builtins.apply(Sql(engine.dialect), function, names)
        rows = engine.fetch(f"SELECT {', '.join(names)}, {value} FROM {tables[arity].name}")
        assert any(row[-1] is not None for row in rows)
        for *row, found in rows:
            check_result(function, row, found)


def check_built_ins_at_once(engine):
    """On values that none of them may refuse, ASP's aside. `EVERYDAY` has values of its own."""
    values = [*map(parse_exact, ["0", "1", "-2", "0.5", "-2.5", "12500000000"]), "é", "aé"]
    table = engine.load([list(product([*values, Symbol("a")], repeat=3))], 3)
    for name, arity in builtins.SUPPORTED:
        arity = arity or (1 if name == "stringLength" else 2)
        procedure = find_function(name, arity) or find_relation(name, arity)
        if name.startswith("asp") or any((name, arity) in keys for keys, _ in EVERYDAY.values()):
            continue
        if name in ("float32", *builtins.GIVE_DOUBLES) and not engine.dialect.prints_doubles:
            continue
        names = ", ".join(columns(arity))
        value = builtins.apply(Sql(engine.dialect), procedure, columns(arity))
        for *row, found in engine.fetch(f"SELECT {names}, {value} FROM {table.name}"):
            check_result(procedure, row, found)
