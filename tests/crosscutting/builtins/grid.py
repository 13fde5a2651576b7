"""Every built-in and aggregate on every kind of value, as a few large programs.

A case is a call and its arguments. Each result is a fact ``result(number of the case, ...)``.
"""

import random
from collections import defaultdict
from functools import cache
from itertools import combinations, combinations_with_replacement, islice, product
from typing import NamedTuple

import sweethub
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Facts,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Predicate,
    Rule,
    Source,
    Symbol,
    Var,
    datatypes,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.table import by_name
from sweethub.model.formulas import AGGREGATE_FUNCTIONS
from sweethub.model.procedures import Function
from tests.support import ignore, needs

RESULT = Symbol("result")
_SOURCE = Source("<grid>")
_MOST_SOLUTIONS = 20


def _terms(text):
    return sweethub.loads(f"p({text}).").facts[0].rows[0]


KINDS = {
    "integer": _terms("2, -7, 0"),
    "wide integer": _terms("12345678901234567890"),
    "decimal": _terms("-2.5"),
    "fraction": _terms("_rational(1,3)"),
    "double": _terms('2.0e0, _double("NaN")'),
    "string": _terms('"ab", "é", "2"'),
    "text in a language": (datatypes.literal("ab", language="en"),),
    "name": _terms('ab, _"http://e.org/a"'),
    "Boolean": (datatypes.TRUE_VALUE, datatypes.FALSE_VALUE),
    "date": _terms("_date(2024,2,29), _date(2024,3,1,840), _date(2023,2,29)"),
    "time": _terms("_time(9,30,0), _time(10,0,0.5,60)"),
    "date and time": _terms("_dateTime(2024,3,1,0,0,0), _dateTime(2024,2,29,23,0,0.25,-120)"),
    "duration": _terms("_duration(0,1,0,0,0,0), _duration(0,0,30,0,0,0), _duration(0,0,0,0,0,-1)"),
    "list": _terms("[], [2,1]"),
    "function term": _terms("f(ab)"),
}
VALUES = [value for values in KINDS.values() for value in values]
_SAMPLES = [values[0] for values in KINDS.values()]
_NUMBERS = [value for values in islice(KINDS.values(), 5) for value in values]


class Call(NamedTuple):
    """One way to use a built-in. ``outputs`` are the places that a relation is to fill."""

    builtin: object
    arity: int
    outputs: tuple = ()
    is_negated: bool = False

    def rule(self, number, args, given, line):
        if isinstance(self.builtin, Function):
            found = [Var("Y")]
            literal = Builtin(UNIFY, (*found, Operation(self.builtin, tuple(args))))
        else:
            found, args = [Var(f"Y{place}") for place in self.outputs], list(args)
            for place, variable in zip(self.outputs, found, strict=True):
                args.insert(place, variable)
            literal = Builtin(self.builtin, tuple(args))
        body = (given, Naf(literal) if self.is_negated else literal)
        return Rule(Atom(RESULT, (number, *found)), body, origin=Origin(_SOURCE, line))

    def succeeds(self, args):
        """None if the result is too large for a test."""
        try:
            if isinstance(self.builtin, Function):
                return self.builtin.apply(*args) is not None
            if not self.outputs:
                return bool(self.builtin.test(*args))
            [mode] = [mode for mode in self.builtin.modes if mode.outputs == self.outputs]
            count = len(list(islice(mode.solve(*args), _MOST_SOLUTIONS)))
            return count > 0 if count < _MOST_SOLUTIONS else None
        except sweethub.LimitError:
            return None


class Case(NamedTuple):
    call: Call | str  # or the name of an aggregate, whose values are the arguments
    args: tuple


def _calls():
    for builtin in by_name().values():
        for arity in builtin.arities[:3]:
            yield Call(builtin, arity)
            for mode in getattr(builtin, "modes", ()):
                if max(mode.outputs) < arity:
                    yield Call(builtin, arity - len(mode.outputs), mode.outputs)
        if not isinstance(builtin, Function):
            yield Call(builtin, builtin.arities[0], is_negated=True)


def _arguments(call):
    """Some on which the call succeeds, and then each kind in each place of the first of those."""
    draw = random.Random(call.builtin.name)
    if call.arity <= 2:
        tried = list(product(VALUES, repeat=call.arity))
    else:
        tried = [(value,) * call.arity for value in VALUES]
        tried += [tuple(draw.choices(draw.sample(VALUES, 2), k=call.arity)) for _ in range(500)]
    good = list(islice(filter(call.succeeds, draw.sample(tried, len(tried))), 4))
    usual = good[0] if good else tried[0]
    rows = [*good, *((value,) * call.arity for value in VALUES)]
    rows += [(*usual[:n], value, *usual[n + 1 :]) for n in range(call.arity) for value in _SAMPLES]
    if call.arity == 2:
        alike = [pair for values in (_NUMBERS, *KINDS.values()) for pair in product(values, values)]
        rows += [pair for pair in alike if call.succeeds(pair) or call.succeeds(pair[::-1])]
    return [row for row in dict.fromkeys(rows) if call.succeeds(row) is not None]


@cache
def builtin_cases():
    """By their number."""
    return dict(enumerate(Case(call, args) for call in _calls() for args in _arguments(call)))


@cache
def aggregate_cases():
    groups = [(), *combinations_with_replacement(_SAMPLES, 2), *combinations(_NUMBERS, 2)]
    groups += [g for values in KINDS.values() for n in (1, 2, 3) for g in combinations(values, n)]
    return dict(
        enumerate(
            Case(*case) for case in product(sorted(AGGREGATE_FUNCTIONS), dict.fromkeys(groups))
        )
    )


def aggregate_cases_in_sql():
    """Without the aggregates that SQL refuses as a whole, and the sums that it would round."""
    cases, inexact = aggregate_cases(), KINDS["double"] + KINDS["fraction"]
    _, refused = written(from_facts(cases), "sql")
    lacking = {cases[number].call for number in refused}
    assert lacking.isdisjoint({"count", "sum", "min", "max"})
    return {
        number: case
        for number, case in cases.items()
        if case.call not in {*lacking, "avg"}  # it is a sum and a quotient, which have their cases
        if case.call != "sum" or not any(value in inexact for value in case.args)
    }


def few(cases, count=2):
    """The first cases of each call, on which it succeeds, and its last."""
    kept = [n for numbers in by_call(cases).values() for n in (*numbers[: count - 1], numbers[-1])]
    return {number: cases[number] for number in kept}


def by_call(cases):
    numbers = defaultdict(list)
    for number, case in cases.items():
        numbers[case.call].append(number)
    return numbers


def from_facts(cases, apart=False):
    """A rule for each call, or with ``apart`` for each case. Its line tells its first case."""
    statements = []
    for numbers in ([number] for number in cases) if apart else by_call(cases).values():
        call, given, n = cases[numbers[0]].call, Symbol(f"given{numbers[0]}"), Var("N")
        if isinstance(call, str):
            statements += _aggregating(call, given, {n: cases[n].args for n in numbers})
            continue
        args = [Var(f"X{place}") for place in range(call.arity)]
        rows = tuple((number, *cases[number].args) for number in numbers)
        statements.append(Facts(Predicate(given, call.arity + 1), rows))
        statements.append(call.rule(n, args, Atom(given, (n, *args)), numbers[0] + 1))
    return KnowledgeBase(tuple(statements))


def _aggregating(function, given, groups):
    n, place, value, total = map(Var, ["N", "Place", "Value", "Total"])
    rows = tuple((number, *item) for number, group in groups.items() for item in enumerate(group))
    if rows:
        yield Facts(Predicate(given, 3), rows)
    yield Facts(Predicate(given, 1), tuple((number,) for number in groups))
    found = Aggregate(
        function=function,
        terms=(value, place),
        body=(Atom(given, (n, place, value)),),
        result=total,
    )
    origin = Origin(_SOURCE, min(groups) + 1)
    yield Rule(Atom(RESULT, (n, total)), (Atom(given, (n,)), found), origin=origin)


def from_constants(cases):
    """A rule for each case, with the arguments written in it."""
    ready = Atom(Symbol("ready"))
    rules = [case.call.rule(n, case.args, ready, n + 1) for n, case in cases.items()]
    return KnowledgeBase((Facts(ready.predicate, ((),)), *rules))


def run(kb, backend="native"):
    needs(backend)
    found = sweethub.run(kb, backend=backend, on_warning=ignore).true
    return {atom.args for atom in found if atom.name is RESULT}


def written(kb, format):
    """The text, and the rules' first cases where the writer refused or warned."""
    told = []
    text = sweethub.dumps(kb, format, lossy=True, on_warning=told.append)
    return text, {diagnostic.origin.line - 1 for diagnostic in told}


def check(cases, found):
    """The results must be the native engine's for these cases."""
    expected = run(from_facts(cases))
    found = {row for row in found if row[0] in cases}
    assert expected
    wrong = [(cases[row[0]], row[1:], row in found) for row in expected ^ found]
    assert not wrong, "\n".join(sorted(map(str, wrong))[:40])
