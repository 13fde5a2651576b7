"""Every way to call a built-in, and values of every kind to call it on."""

import math
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from sweethub.model import Atom, Builtin, Double, Facts, Operation, Predicate, Rule, Symbol, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.table import by_name
from sweethub.model.procedures import Function, Relation
from tests.support import as_kb


def terms(text):
    prefixes = """prefix xsd = "http://www.w3.org/2001/XMLSchema#".
        prefix skolem = "urn:sweethub:skolem:". """
    kb = as_kb(prefixes + " ".join(f"v({term})." for term in text.split()))
    return [term for facts in kb.facts for (term,) in facts.rows]


_FINITE = (0.0, -0.0, 1.0, -2.5, 0.1, 2.0**53, 1e308, 5e-324)
NUMBERS = {
    "integers": [0, 1, 3, -1, -7],
    "wide": [2**31, 2**53 + 1, 10**400],
    "decimals": [*terms("2.5 -0.5 0.1"), Fraction(1, 3), Fraction(1, 10**400)],
    "doubles": [Double(value) for value in (*_FINITE, math.inf, -math.inf, math.nan)],
}
KINDS = NUMBERS | {
    "strings": terms('"" "a" "aB" "1" "a\\r"'),
    "symbols": terms("a e pi 'B' '' '#inf' '#sup'"),
    "iris": terms('_"http://e.org/a" skolem#x'),
    "literals": terms('"a"@en "true"^^xsd#boolean "false"^^xsd#boolean "x"^^xsd#int'),
    "lists": terms("[] [1] [3,1,3] [\"a\"] [1|a] [[1],[2]] [[],a,1,'A']"),
    "lists of doubles": terms('[1,1.0e0] [1.0e308,1.0e308] [1,"NaN"^^xsd#double,0] [0.1e0,0.1]'),
    "compounds": terms("f(a) '-'(a) '-'(1) '+'(1,2) ''(a,b) skolem#f(a)"),
    "dates": terms(
        "_date(2020,1,31) _date(2020,2,30) _time(10,0,0) _time(10,0,_rational(1,3))"
        " _duration(1,0,0,0,0,0) _duration(0,0,40,0,0,0)"
    ),
}
# Their results grow with an argument, and would not fit in memory.
_GROWING = ("power", "aspPower", "shiftLeft", "shiftRight", "between", "integerList")
_GROWING += ("round", "roundHalfAway", "roundHalfEven")


class Call(NamedTuple):
    """A function has its result as a last argument."""

    builtin: Function | Relation
    count: int
    outputs: tuple[int, ...]

    @property
    def name(self):
        return "_".join(map(str, ("found", self.builtin.name, self.count, *self.outputs)))

    @property
    def width(self):
        return self.count - len(self.outputs)

    def rows(self, values, rng, most):
        """Inputs from among the values: all combinations, if there are not too many."""
        if self.builtin.name in _GROWING:
            values = [value for value in values if not (type(value) is int and value > 100)]
        if len(values) ** self.width <= most:
            return list(product(values, repeat=self.width))
        return [tuple(rng.choices(values, k=self.width)) for _ in range(most)]

    def statements(self, rows):
        """The rows as facts, and a rule that lists the built-in's solutions for them."""
        args = tuple(Var(f"X{n}") for n in range(self.count))
        inputs = tuple(arg for n, arg in enumerate(args) if n not in self.outputs)
        if isinstance(self.builtin, Function):
            literal = Builtin(UNIFY, (args[-1], Operation(self.builtin, args[:-1])))
        else:
            literal = Builtin(self.builtin, args)
        given = Predicate(Symbol(f"given_{self.name}"), self.width)
        rule = Rule(Atom(Symbol(self.name), args), (given.atom(inputs), literal))
        return Facts(given, tuple(dict.fromkeys(rows))), rule


def calls():
    for builtin in by_name().values():
        for count in islice(builtin.arities, 3):
            if isinstance(builtin, Function):
                yield Call(builtin, count + 1, (count,))
                yield Call(builtin, count + 1, ())
            else:
                yield Call(builtin, count, ())
                yield from (Call(builtin, count, mode.outputs) for mode in builtin.modes)
