"""Seeded random rules over triples, in several files and languages, with Turtle for later."""

import random
from typing import NamedTuple

CLASSES = [f"e:C{n}" for n in range(5)]
PROPERTIES = [f"e:p{n}" for n in range(5)]
THINGS = ["e:a", "e:b", "e:c", "e:d"]
TYPE, SAME_AS = "rdf:type", "owl:sameAs"
INPUTS = 2  # no rule concludes the first classes and properties
TRAITS = ("labels", "equality", "variables", "frames", "naf", "defaults", "numbers", "samples")


class Rule(NamedTuple):
    head: tuple
    body: list
    absent: tuple | None = None
    below: int | None = None  # a bound on ?n
    label: str | None = None
    denies: bool = False


def swsl(rule, frames=False):
    def atom(triple):
        s, p, o = (part.replace("e:", "e#") if part[0] == "e" else part for part in triple)
        if p == SAME_AS:
            return f"{s} :=: {o}"
        if p == TYPE:
            return f"{s}:{o}" if frames or o[0] == "?" else f"{o}({s})"
        return f"{s}[{p}->{o}]" if frames else f"{p}({s},{o})"

    body = [*map(atom, rule.body), *([f"naf {atom(rule.absent)}"] if rule.absent else [])]
    body += [f"?n < {rule.below}"] if rule.below else []
    head = f"{{{rule.label}}} " * bool(rule.label) + "neg " * rule.denies + atom(rule.head)
    return f"{head} :- {' and '.join(body)}." if body else f"{head}."


def jena(rule):
    body = [f"({' '.join(triple)})" for triple in rule.body]
    body += [f"noValue({' '.join(rule.absent)})"] if rule.absent else []
    body += [f"lessThan(?n, {rule.below})"] if rule.below else []
    name = f"{rule.label}: " * bool(rule.label)
    return f"[{name}{' '.join(body)} -> ({' '.join(rule.head)})]"


def n3(rule):
    body = [" ".join(triple) for triple in rule.body]
    body += [f"?S log:notIncludes {{ {' '.join(rule.absent)} }}"] if rule.absent else []
    body += [f"?n math:lessThan {rule.below}"] if rule.below else []
    return f"{{ {' . '.join(body)} }} => {{ {' '.join(rule.head)} }} ."


def swrl(rule):
    def atom(triple):
        s, p, o = triple
        return f"{o}({s})" if p == TYPE else f"{p.replace(SAME_AS, 'sameAs')}({s}, {o})"

    body = [*map(atom, rule.body), *([f"swrlb:lessThan(?n, {rule.below})"] if rule.below else [])]
    return f"{rule.label}: " * bool(rule.label) + f"{' ^ '.join(body)} -> {atom(rule.head)}"


def is_open(triple):
    return triple[1][0] == "?" or (triple[1] == TYPE and triple[2][0] == "?")


def can_say(language, rule):
    if rule.denies or (rule.label == "default" and language == "n3"):
        return language == "swsl"
    return language != "swrl-text" or not (
        rule.absent or any(map(is_open, (rule.head, *rule.body)))
    )


class Case:
    """``files`` are texts with their languages, and ``data`` is Turtle.

    Only with ``joins`` does a rule for a property have conditions that OWL cannot state.
    """

    def __init__(self, seed, traits=TRAITS, joins=True):
        self._joins = joins
        self._random = random.Random(seed)
        self.traits = {trait for trait in traits if self._chance(0.35)}
        self.files = self._files(list(self._rules()))
        self.data = " ".join(f"{' '.join(triple)} ." for triple in self._facts())

    def _chance(self, probability):
        return self._random.random() < probability

    def _has(self, trait, probability=0.5):
        return trait in self.traits and self._chance(probability)

    def _condition(self, level):
        pick, below = self._random.choice, self._random.randrange(level)
        if self._chance(0.5):
            return pick(["?x", "?y"]), TYPE, CLASSES[below]
        return pick(["?x", "?y"]), PROPERTIES[below], pick(["?z", "?z", *THINGS[:2]])

    def _rule(self, head, level):
        x, y = self._random.sample(["?x", "?y"], 2)
        body = [(x, PROPERTIES[self._random.randrange(level)], y)]
        may_join = self._joins or head[1] == TYPE
        body += [self._condition(level)] if may_join and self._chance(0.4) else []
        below = self._random.randint(2, 5) if self._has("numbers") else None
        body += [("?x", "e:size", "?n")] if below else []
        absent = self._condition(level) if self._has("naf") else None
        label = f"r{self._random.randrange(100)}" if self._has("labels", 0.8) else None
        return Rule(head, body, absent, below, label)

    def _rules(self):
        for _ in range(self._random.randint(2, 5)):
            level = self._random.randrange(INPUTS, len(CLASSES))
            heads = [("?x", TYPE, CLASSES[level]), ("?x", PROPERTIES[level], "?y")]
            yield self._rule(self._random.choice(heads), level)
        if "defaults" in self.traits:
            head = "?x", TYPE, "e:Usual"
            yield self._rule(head, INPUTS + 1)._replace(label="default")
            yield self._rule(head, INPUTS + 1)._replace(label="exception", denies=True)
        if "equality" in self.traits:
            yield self._random.choice(
                [
                    Rule(("e:a", SAME_AS, "e:b"), []),
                    Rule(("?x", SAME_AS, "?y"), [("?x", "e:alias", "?y")]),
                    Rule(("?x", SAME_AS, "?y"), [("?z", "e:key", "?x"), ("?z", "e:key", "?y")]),
                    Rule(("?x", TYPE, "e:Twin"), [("?x", "e:p0", "?y"), ("?x", SAME_AS, "?y")]),
                ]
            )
        if "variables" in self.traits:
            rule = self._random.choice(
                [
                    Rule(("?y", "?q", "?x"), [("?x", "?p", "?y"), ("?p", "e:flip", "?q")]),
                    Rule(("?x", "e:seen", "?y"), [("?x", "?p", "?y"), ("?p", TYPE, "e:Noted")]),
                    Rule(("?x", TYPE, "?d"), [("?x", TYPE, "?c"), ("?c", "e:under", "?d")]),
                    Rule(("?x", "e:kind", "?c"), [("?x", TYPE, "?c"), ("?x", "e:p0", "?y")]),
                    Rule(("e:log", "e:used", "?p"), [("?x", "?p", "?y")]),
                ]
            )
            yield rule._replace(label="open" if "labels" in self.traits else None)
        if "samples" in self.traits:
            samples = [
                ("e:p0", "e:flip", "e:back"),
                ("e:p0", TYPE, "e:Noted"),
                ("e:a", "e:p0", "e:c"),
            ]
            yield from (Rule(triple, []) for triple in samples)

    def _files(self, rules):
        printers = {"jena": jena, "n3": n3, "swrl-text": swrl}
        printers["swsl"] = lambda rule: swsl(rule, self._has("frames", 0.7))
        languages = self._random.choices(list(printers), k=self._random.randint(1, 3))
        texts = [[] for _ in languages]
        rest = ["overrides(exception,default)."] if "defaults" in self.traits else []
        for rule in rules:
            place = self._random.randrange(len(languages))
            if can_say(languages[place], rule):
                texts[place].append(printers[languages[place]](rule))
            else:
                rest.append(printers["swsl"](rule))
        files = zip([*texts, rest], [*languages, "swsl"], strict=True)
        return [("\n".join(lines), language) for lines, language in files if lines]

    def _facts(self):
        pick = self._random.choice
        for _ in range(self._random.randint(5, 9)):
            yield pick(THINGS), pick([*PROPERTIES[:INPUTS] * 3, *PROPERTIES]), pick(THINGS)
        for _ in range(self._random.randint(2, 5)):
            yield pick(THINGS), TYPE, pick([*CLASSES[:INPUTS] * 3, *CLASSES, "e:Unheard"])
        yield from ((thing, "e:size", str(self._random.randint(1, 5))) for thing in THINGS[:3])
        if "equality" in self.traits:
            yield from (
                (pick(THINGS), link, pick(THINGS)) for link in ("e:alias", "e:key", "e:key")
            )
            yield from [("e:d", SAME_AS, "e:c")] * self._chance(0.6)
        if "variables" in self.traits:
            yield "e:a", "e:unheard", "e:d"
            yield pick(["e:unheard", *PROPERTIES]), "e:flip", pick(["e:reverse", "e:p4"])
            yield pick(["e:unheard", *PROPERTIES]), TYPE, "e:Noted"
            yield pick(["e:Unheard", *CLASSES]), "e:under", pick(["e:Upper", "e:C4"])
