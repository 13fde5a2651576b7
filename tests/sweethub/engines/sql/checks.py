"""What is asked of each engine."""

import random
from fractions import Fraction
from itertools import product

import pytest

import sweethub
from sweethub.engines.sql import builtins, cells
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


def check_built_ins_at_once(engine):
    """On values that none of them may refuse, ASP's aside."""
    values = [*map(parse_exact, ["0", "1", "-2", "0.5", "-2.5", "12500000000"]), "é", "aé"]
    table = engine.load([list(product([*values, Symbol("a")], repeat=3))], 3)
    for name, arity in builtins.SUPPORTED:
        arity = arity or (1 if name == "stringLength" else 2)
        procedure = find_function(name, arity) or find_relation(name, arity)
        if name.startswith("asp"):
            continue
        names = ", ".join(columns(arity))
        value = builtins.apply(Sql(engine.dialect), procedure, columns(arity))
        for *row, found in engine.fetch(f"SELECT {names}, {value} FROM {table.name}"):
            check_result(procedure, row, found)
