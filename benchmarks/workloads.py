"""Seeded rule bases. ``scale`` multiplies the work, which is not always the input's size."""

import random
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import sqrt
from pathlib import Path
from string import Template

Rows = Sequence[tuple[str, ...]]

MANY_FACTS, MANY_RULES = 200_000, 5000

_VARIABLE = re.compile(r"\b[A-Z]\b")
_CLOSURE = "tc(X,Y) :- edge(X,Y).\ntc(X,Y) :- tc(X,Z), edge(Z,Y).\n"
_SAME_GENERATION = "sg(X,Y) :- sibling(X,Y).\nsg(X,Y) :- parent(X,A), sg(A,B), parent(Y,B).\n"
_GAME = "win(X) :- move(X,Y), not win(Y).\n"
_COMPONENT_SIZE = 10
# Each concludes $new(item, amount) from $old(item, amount), and $n is the rule's number.
_RULE_SHAPES = (
    "$new(X, Y) :- $old(X, Y) and link(X, Z) and X != Z.",
    "{r$n} $new(X, Y) :- $old(X, Y) and naf blocked(X, $n).",
    "$new(X, Y) :- $old(X, Z) and Y is (Z * 3 + $n) mod 97.",
    "// Rule $n has a range.\n$new(X, Y) :-\n    $old(X, Y),\n    Y >= 0,\n    Y - $n < 2 * 50.",
    "$new(X, Y) :- $old(X, Y) and owns(X, car(M, year(A))) and A > 1990 and M != m$n.",
    "$new(X, Y) :- $old(X, Y) and route(X, [H, b | T]) and naf closed([H, s$n], T).",
    '$new(X, Y) :- $old(X, Y) and ex#knows(X, Z) and ex#name(Z, N) and N != "name $n".',
    "$new(X, Y) :- $old(X, Y) and X:person and X[age -> A, city -> C] and A >= 18 and C != c$n.",
    "{r$n} $new(X, Y) :- $old(X, Y) and (link(X, ?_) or blocked(X, $n)). /* either will do */",
    "$new(X, Y) :- $old(X, Z) and rate(X, R) and R * Z =< $n.5 + 100 and Y is Z + 1.",
)
_AGGREGATE_SHAPE = "$new(X, Y) :- $old(X, Z) and N = count{W | link(X, W)} and Y is Z + N."


@dataclass(frozen=True)
class Workload:
    """Rules and a goal in the syntax of ASP, with one-letter variables, and tables of facts."""

    rules: str
    goal: str
    facts: Mapping[str, Rows]

    @property
    def swsl_rules(self) -> str:
        return marked_variables(self.rules).replace("not ", "naf ")

    @property
    def swsl_goal(self) -> str:
        return marked_variables(self.goal)

    @property
    def signature(self) -> str:
        """The goal's predicate, as in ``tc/2``."""
        return f"{self.goal.partition('(')[0]}/{self.goal.count(',') + 1}"

    def fact_lines(self) -> Iterator[str]:
        """The facts in the syntax that SWSL, Prolog and ASP share."""
        for name, rows in self.facts.items():
            yield from (f"{name}({','.join(row)}).\n" for row in rows)

    def write(self, path: Path, rules: str | None = None) -> Path:
        """Write the facts after these rules, which by default are the workload's in SWSL."""
        with path.open("w", encoding="utf-8") as file:
            file.write(self.swsl_rules if rules is None else rules)
            file.writelines(self.fact_lines())
        return path


def marked_variables(text: str) -> str:
    return _VARIABLE.sub(r"?\g<0>", text)


def scaled(size: int, factor: float) -> int:
    return max(2, round(size * factor))


def random_edges(nodes: int, edges: int, seed: int) -> Rows:
    """Distinct edges, every one as likely as any other."""
    codes = random.Random(seed).sample(range(nodes * nodes), min(edges, nodes * nodes))
    return [(f"n{code // nodes}", f"n{code % nodes}") for code in codes]


def chain_edges(nodes: int) -> Rows:
    return [(f"n{node}", f"n{node + 1}") for node in range(nodes - 1)]


def closure(scale: float = 1) -> Workload:
    edges = random_edges(scaled(1000, sqrt(scale)), scaled(50_000, sqrt(scale)), seed=1)
    return Workload(_CLOSURE, "tc(X,Y)", {"edge": edges})


def same_generation(scale: float = 1) -> Workload:
    nodes = scaled(1000, sqrt(scale))
    facts = {
        "parent": random_edges(nodes, 5 * nodes, seed=2),
        "sibling": random_edges(nodes, nodes, seed=3),
    }
    return Workload(_SAME_GENERATION, "sg(X,Y)", facts)


def chain_closure(scale: float = 1) -> Workload:
    return Workload(_CLOSURE, "tc(X,Y)", {"edge": chain_edges(scaled(2000, sqrt(scale)))})


def game(scale: float = 1) -> Workload:
    moves = random_edges(scaled(200_000, scale), scaled(500_000, scale), seed=4)
    return Workload(_GAME, "win(X)", {"move": moves})


def chain_game(scale: float = 1) -> Workload:
    return Workload(_GAME, "win(X)", {"move": chain_edges(scaled(100_000, scale))})


def taxonomy(scale: float = 1) -> Workload:
    """Each class has three superclasses, of which one leads further up."""
    depth = scaled(10_000, scale)
    rules = (f"{c}{level + 1}(X) :- a{level}(X).\n" for level in range(depth) for c in "abc")
    return Workload("".join(rules), f"a{depth}(X)", {"a0": [("thing",)]})


def small_components(scale: float = 1) -> Workload:
    """A million edges in rings of ten, and a goal that concerns one ring."""
    size = _COMPONENT_SIZE
    starts = range(0, size * scaled(100_000, scale), size)
    edges = [(f"n{s + i}", f"n{s + (i + 1) % size}") for s in starts for i in range(size)]
    return Workload(_CLOSURE, "tc(n0,Y)", {"edge": edges})


def policy(scale: float = 1) -> Workload:
    """A default and 199 exceptions, totally ordered, give each customer exactly one discount.

    Only the SWSL of these rules means anything: they have labels and a mutex.
    """
    rule_count, segments, regions, rates = 200, 100, 7, 20
    rules = ["{r0} discount(C,d0) :- customer(C).\n"]
    rules += [
        f"{{r{n}}} discount(C,d{n % rates}) :- "
        f"segment(C,s{n % segments}), region(C,g{n % regions}).\n"
        for n in range(1, rule_count)
    ]
    rules.append("!- discount(C,A), discount(C,B) | A != B.\n")
    draw = random.Random(5)
    customers = [f"c{number}" for number in range(scaled(100_000, scale))]
    facts: dict[str, Rows] = {
        "overrides": [(f"r{high}", f"r{low}") for low, high in combinations(range(rule_count), 2)],
        "customer": [(c,) for c in customers],
        "segment": [(c, f"s{s}") for c in customers for s in draw.sample(range(segments), 2)],
        "region": [(c, f"g{draw.randrange(regions)}") for c in customers],
    }
    return Workload("".join(rules), "discount(C,D)", facts)


def many_facts(scale: float = 1) -> Workload:
    edges = random_edges(scaled(MANY_FACTS // 10, scale), scaled(MANY_FACTS, scale), seed=6)
    return Workload("", "edge(X,Y)", {"edge": edges})


def many_rules(scale: float = 1) -> Workload:
    """Rules with a join and a comparison, which every rule language can hold."""
    count = scaled(MANY_RULES, scale)
    rules = (f"p{n + 1}(X,Y) :- p{n}(X,Z), link(Z,Y), X != Y.\n" for n in range(count))
    facts = {"p0": [("a", "b")], "link": [("b", "b")]}
    return Workload("".join(rules), f"p{count}(X,Y)", facts)


def arithmetic_rules(scale: float = 1) -> Workload:
    """Rules that compute a number and compare it. ASP's integers have 32 bits, which is checked."""
    count = scaled(MANY_RULES, scale)
    rules = (
        f"p{n + 1}(X,Y) :- p{n}(X,Z), Y is Z {'+-'[n % 2]} 1, Y < 100.\n" for n in range(count)
    )
    return Workload("".join(rules), f"p{count}(X,Y)", {"p0": [("a", "1")]})


def varied_rules(scale: float = 1) -> Workload:
    """Rules of many shapes, one in fifty with an aggregate. Only their SWSL means anything."""
    count = scaled(MANY_RULES, scale)
    shapes = random.Random(7).choices(_RULE_SHAPES, k=count)
    shapes[::50] = [_AGGREGATE_SHAPE] * len(shapes[::50])
    lines = ['prefix ex = "http://example.org/".', "a:person[age -> 30, city -> rome]."]
    lines += (
        Template(shape).substitute(new=f"p{n + 1}", old=f"p{n // 2}", n=n)
        for n, shape in enumerate(shapes)
    )
    facts = {
        "p0": [("a", "1")],
        "link": [("a", "b")],
        "blocked": [("b", "0")],
        "closed": [("[]", "[]")],
        "owns": [("a", "car(fiat,year(2001))")],
        "route": [("a", "[a,b,c]")],
        "rate": [("a", "0.5")],
        "ex#knows": [("a", "b")],
        "ex#name": [("b", '"Bo"')],
    }
    return Workload("\n".join(lines) + "\n", f"p{count}(X,Y)", facts)
