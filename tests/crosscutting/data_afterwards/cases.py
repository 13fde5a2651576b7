"""Seeded random rules, and facts that are kept back until the rules are translated."""

import random
from dataclasses import dataclass
from typing import NamedTuple

NAMESPACE = "http://e.org/"
PREFIX = f'prefix e = "{NAMESPACE}".'
TRAITS = ("naf", "neg", "priorities", "equality", "frames", "variables", "numbers", "samples")

CLASSES = ("c0", "c1", "c2", "c3", "c4")
PROPERTIES = ("p0", "p1", "p2", "p3", "p4")
THINGS = ("a", "b", "d", "f")
INPUTS = 2  # no rule concludes the first classes and properties, unless it opposes them


class Fact(NamedTuple):
    """Its arguments are names and integers."""

    name: str
    args: tuple


@dataclass(frozen=True)
class Case:
    """``on_web`` says that each name is an IRI in `NAMESPACE`, and not a plain symbol."""

    files: list[str]
    facts: list[Fact]
    on_web: bool
    traits: frozenset[str]

    def whole_text(self):
        facts = (f"{atom_text(fact.name, fact.args, self.on_web)}." for fact in self.facts)
        return "\n".join([*self.files, *facts])


def term_text(term, on_web):
    is_name = isinstance(term, str) and not term.startswith("?")
    return f"e#{term}" if is_name and on_web else str(term)


def atom_text(name, args, on_web):
    return f"{term_text(name, on_web)}({','.join(term_text(arg, on_web) for arg in args)})"


def random_case(seed, traits=TRAITS, on_web=None):
    """A case with some of the traits. ``on_web`` is for a target that has only IRIs, or none."""
    return _Generator(seed, traits, on_web).case()


class _Generator:
    """A rule reads what has a lower number than its head, so every target can hold the result."""

    def __init__(self, seed, traits, on_web):
        self.random = random.Random(seed)
        self.traits = frozenset(trait for trait in traits if self.chance(0.35))
        self.on_web = ("frames" in self.traits or self.chance(0.2)) if on_web is None else on_web
        self.arities = {}  # of the predicates that the rules name
        self.opposed = set()
        self.concluded = set()
        self.read = set()

    def chance(self, probability):
        return self.random.random() < probability

    def has(self, trait, probability=1):
        return trait in self.traits and self.chance(probability)

    def name(self, name):
        return term_text(name, self.on_web)

    def atom(self, name, *args):
        self.arities[name] = len(args)
        if self.has("frames", 0.6) and self.on_web:
            subject, *value = (term_text(arg, True) for arg in args)
            return f"{subject}[e#{name} -> {value[0]}]" if value else f"{subject}:e#{name}"
        return atom_text(name, args, self.on_web)

    def condition(self, below, *variables):
        level = self.random.randrange(below)
        if self.chance(0.5):
            return self.atom(CLASSES[level], self.random.choice(variables))
        other = self.random.choice([*variables, *variables, self.random.choice(THINGS)])
        return self.atom(PROPERTIES[level], self.random.choice(variables), other)

    def body(self, level):
        first = self.random.randrange(level if self.read else INPUTS)
        self.read.add(PROPERTIES[first])
        parts = [self.atom(PROPERTIES[first], *self.random.sample(["?X", "?Y"], 2))]
        if self.chance(0.4):
            parts.append(self.condition(level, "?X", "?Y"))
        if self.has("naf", 0.6):
            parts.append("naf " + self.condition(level, "?X", "?Y"))
        if self.has("neg", 0.2):
            named = dict(self.arities)  # the rules need not know the positive of what they deny
            parts.append("neg " + self.condition(level, "?X", "?Y"))
            self.arities = named
        if self.has("numbers", 0.6):
            test = self.random.choice(["?N > 3", "?N <= 4", "?N + 1 < 5", "?N != 2", "2 * ?N = 4"])
            parts += [self.atom("size", "?X", "?N"), test]
        return " and ".join(parts)

    def head(self, level):
        is_class = self.chance(0.5)
        return (CLASSES[level], "?X") if is_class else (PROPERTIES[level], "?X", "?Y")

    def rules(self):
        for number in range(self.random.randint(2, 4)):
            level = self.random.randrange(INPUTS, len(CLASSES))
            head = self.head(level)
            self.concluded.add(head[0])
            label = f"{{for{number}}} " if self.has("priorities") else ""
            yield f"{label}{self.atom(*head)} :- {self.body(level)}."
            if self.has("neg", 0.6) or self.has("priorities", 0.6):
                yield from self.opposition(number, head, level)
            elif len(head) == 3 and self.chance(0.3):
                chain = f"{self.atom(head[0], '?X', '?Y')} and {self.atom(head[0], '?Y', '?Z')}"
                yield f"{self.atom(head[0], '?X', '?Z')} :- {chain}."
        if self.has("neg", 0.15):
            self.opposed.add("c1")
            self.concluded.add("kept")
            yield f"neg {self.atom('c1', '?X')} :- {self.atom('c0', '?X')}."
            yield f"{self.atom('kept', '?X')} :- {self.atom('c1', '?X')}."

    def opposition(self, number, head, level):
        self.opposed.add(head[0])
        labels = [f"for{number}", f"against{number}"]
        label = f"{{{labels[1]}}} " if self.has("priorities") else ""
        yield f"{label}neg {self.atom(*head)} :- {self.body(level)}."
        if self.has("priorities", 0.8):
            self.random.shuffle(labels)
            condition = f" :- {self.atom('c0', 'a')}" if self.chance(0.3) else ""
            yield f"overrides({','.join(labels)}){condition}."

    def equalities(self):
        if self.chance(0.4):
            yield f"{self.name('a')} :=: {self.name('b')}."
        else:
            yield f"?X :=: ?Y :- {self.atom('alias', '?X', '?Y')}."

    def classes(self):
        lower, upper = sorted(self.random.sample(range(len(CLASSES)), 2))
        upper = max(upper, INPUTS)
        self.arities |= {CLASSES[lower]: 1, CLASSES[upper]: 1}
        self.concluded.add(CLASSES[upper])
        yield f"{self.name(CLASSES[lower])}::{self.name(CLASSES[upper])}."

    def variable_properties(self):
        def linked(subject, link, value):
            is_frame = self.on_web and self.has("frames")
            return f"{subject}[{link} -> {value}]" if is_frame else f"{link}({subject},{value})"

        if self.chance(0.5):
            flip = self.atom("flip", "?P", "?Q")
            yield f"{linked('?Y', '?Q', '?X')} :- {linked('?X', '?P', '?Y')} and {flip}."
        else:
            noted = self.atom("noted", "?P")
            self.concluded.add("seen")
            yield f"{self.atom('seen', '?X')} :- {linked('?X', '?P', '?Y')} and {noted}."

    def fact(self, name):
        if name == "size":  # later values are of the kinds that the samples have
            sizes = [1, 2, 4, 7] if "samples" in self.traits else [1, 2, 4, 7, "f"]
            return Fact(name, (self.random.choice(THINGS), self.random.choice(sizes)))
        values = THINGS
        if name in ("flip", "noted"):
            values = [p for p in PROPERTIES if p in self.arities and p not in self.opposed]
        return Fact(name, tuple(self.random.choices(values, k=self.arities[name])))

    def case(self):
        statements = list(self.rules())
        for trait, make in (
            ("equality", self.equalities),
            ("frames", self.classes),
            ("variables", self.variable_properties),
        ):
            statements += make() if self.has(trait) else ()
        # One input has no sample. A program with facts for all is taken to have its data.
        inputs = [name for name in self.arities if name in self.read - self.concluded]
        sampled = [n for n in self.arities if n != inputs[0] and self.has("samples", 0.7)]
        statements += [f"{atom_text(*self.fact(name), self.on_web)}." for name in sampled]
        # What only opposed rules conclude takes no facts: the manual says so, and no warning does.
        closed = (self.opposed & self.concluded) - set(sampled)
        facts = []
        for name in [name for name in self.arities if name not in closed]:
            most = 1 if name in self.concluded or name in ("alias", "flip") else 4
            facts += [self.fact(name) for _ in range(self.random.randint(most > 1, most))]
        self.random.shuffle(statements)
        count = self.random.randint(1, 3)
        files = ["\n".join([PREFIX, *statements[start::count]]) for start in range(count)]
        return Case(files, facts, self.on_web, self.traits)
