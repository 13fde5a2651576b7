"""Random ontologies, and two judges of them that share nothing with the calculus.

An expression is a name, or a tuple that starts with a constructor of the functional syntax.
"""

from collections import defaultdict
from itertools import pairwise

CLASSES = ["A", "B", "C", "D", "E"]
ROLES = ["r", "s", "t"]
INDIVIDUALS = ["i", "j", "k"]
THING, NOTHING = "owl:Thing", "owl:Nothing"


def text(part):
    if isinstance(part, tuple):
        return f"{part[0]}({' '.join(map(text, part[1:]))})"
    return str(part) if isinstance(part, int) or ":" in part else f":{part}"


class Interpretation:
    def __init__(self, domain):
        self.domain = set(domain)
        self.classes = defaultdict(set)
        self.roles = defaultdict(set)
        self.individuals = {}
        self.loops = None  # where an element stands for many, a pair (x, x) is no true loop

    def pairs(self, role):
        if isinstance(role, str):
            return self.roles[role]
        if role[0] == "ObjectInverseOf":
            return {(y, x) for x, y in self.pairs(role[1])}
        found = self.pairs(role[1])
        for step in role[2:]:
            found = {(x, z) for x, y in found for w, z in self.pairs(step) if y == w}
        return found

    def counts(self, role, filler):
        inside, counts = self.members(filler), dict.fromkeys(self.domain, 0)
        for x, y in self.pairs(role):
            counts[x] += y in inside
        return counts.items()

    def members(self, part):
        match part:
            case str():
                return self.domain if part == THING else self.classes[part]
            case ("ObjectIntersectionOf", *parts):
                return set.intersection(*map(self.members, parts))
            case ("ObjectUnionOf", *parts):
                return set.union(*map(self.members, parts))
            case ("ObjectComplementOf", inner):
                return self.domain - self.members(inner)
            case ("ObjectOneOf", *names):
                return {self.individuals[name] for name in names}
            case ("ObjectHasSelf", role):
                loops = self.pairs(role) if self.loops is None else self.loops[role]
                return {x for x, y in loops if x == y}
            case ("ObjectSomeValuesFrom", role, filler):
                return {x for x, n in self.counts(role, filler) if n}
            case ("ObjectAllValuesFrom", role, filler):
                return {x for x, n in self.counts(role, ("ObjectComplementOf", filler)) if not n}
            case ("ObjectMinCardinality", bound, role, filler):
                return {x for x, n in self.counts(role, filler) if n >= bound}
            case ("ObjectMaxCardinality", bound, role, filler):
                return {x for x, n in self.counts(role, filler) if n <= bound}
        raise AssertionError(part)

    def satisfies(self, axiom):
        kind, first, *rest = axiom
        match kind:
            case "SubClassOf":
                return self.members(first) <= self.members(rest[0])
            case "EquivalentClasses":
                return self.members(first) == self.members(rest[0])
            case "DisjointClasses":
                return not self.members(first) & self.members(rest[0])
            case "SubObjectPropertyOf":
                return self.pairs(first) <= self.pairs(rest[0])
            case "TransitiveObjectProperty":
                return self.pairs(("ObjectPropertyChain", first, first)) <= self.pairs(first)
            case "FunctionalObjectProperty":
                return all(n <= 1 for _, n in self.counts(first, THING))
            case "ObjectPropertyDomain":
                return {x for x, _ in self.pairs(first)} <= self.members(rest[0])
            case "ObjectPropertyRange":
                return {y for _, y in self.pairs(first)} <= self.members(rest[0])
        raise AssertionError(axiom)


class Chase(Interpretation):
    """The canonical model of one class of an EL ontology: repair axioms until all hold."""

    def __init__(self, name, axioms):
        super().__init__(["root"])
        self.loops = defaultdict(set)
        self.classes[name].add("root")
        size = None
        while size != (size := self._size()):
            for axiom in axioms:
                self._repair(*axiom)

    def _size(self):
        tables = (*self.classes.values(), *self.roles.values(), *self.loops.values())
        return sum(map(len, tables))

    def _repair(self, kind, first, second=None):
        match kind:
            case "SubClassOf":
                self._put(self.members(first), second)
            case "EquivalentClasses":
                self._put(self.members(first), second)
                self._put(self.members(second), first)
            case "DisjointClasses":
                self._put(self.members(first) & self.members(second), NOTHING)
            case "SubObjectPropertyOf":
                self.roles[second] |= self.pairs(first)
                if isinstance(first, str):
                    self.loops[second] |= self.loops[first]
            case "TransitiveObjectProperty":
                self.roles[first] |= self.pairs(("ObjectPropertyChain", first, first))
            case "ObjectPropertyDomain":
                self._put({x for x, _ in self.roles[first]}, second)
            case "ObjectPropertyRange":
                self._put({y for _, y in self.roles[first]}, second)

    def _put(self, elements, part):
        match part:
            case _ if not elements:
                pass
            case str():
                self.classes[part] |= elements
            case ("ObjectIntersectionOf", *parts):
                for each in parts:
                    self._put(set(elements), each)
            case ("ObjectHasSelf", role):
                self.loops[role] |= {(x, x) for x in elements}
                self.roles[role] |= self.loops[role]
            case ("ObjectSomeValuesFrom", role, filler):
                self.roles[role] |= {(x, part) for x in elements}
                self.domain.add(part)
                self._put({part}, filler)


def el_superclasses(name, axioms):
    model = Chase(name, axioms)
    return {c for c in CLASSES if model.classes[NOTHING] or "root" in model.classes[c]}


def el_class(rng, depth=2):
    dice = rng.random()
    if not depth or dice < 0.45:
        return THING if rng.random() < 0.05 else rng.choice(CLASSES)
    if dice < 0.6:
        return ("ObjectIntersectionOf", el_class(rng, depth - 1), el_class(rng, depth - 1))
    if dice < 0.65:
        return ("ObjectHasSelf", "r")
    return ("ObjectSomeValuesFrom", rng.choice(ROLES), el_class(rng, depth - 1))


def el_ontology(rng):
    """It keeps to OWL 2 EL's global rules: r is simple, and what chains imply has no range."""
    optional = [
        ("SubObjectPropertyOf", "r", rng.choice("st")),
        ("SubObjectPropertyOf", "s", "t"),
        ("SubObjectPropertyOf", ("ObjectPropertyChain", *rng.choices("rs", k=2)), "t"),
        ("SubObjectPropertyOf", ("ObjectPropertyChain", "t", *rng.choices("rs", k=2)), "t"),
        ("TransitiveObjectProperty", "s"),
        ("TransitiveObjectProperty", "t"),
        ("ObjectPropertyDomain", rng.choice(ROLES), el_class(rng, 1)),
        ("ObjectPropertyRange", rng.choice("rs"), el_class(rng, 1)),
        ("DisjointClasses", el_class(rng, 1), el_class(rng, 1)),
        ("EquivalentClasses", rng.choice(CLASSES), el_class(rng)),
    ]
    axioms = [axiom for axiom in optional if rng.random() < 0.35]
    for name in CLASSES:
        axioms.append(("SubClassOf", name, el_class(rng)))
        some = ("ObjectSomeValuesFrom", rng.choice(ROLES), el_class(rng, 1))
        axioms += [("SubClassOf", some, name)] * (rng.random() < 0.6)
    return axioms


def any_role(rng):
    role = rng.choice(ROLES)
    return ("ObjectInverseOf", role) if rng.random() < 0.25 else role


def any_class(rng, depth=2):
    if not depth or rng.random() < 0.35:
        return rng.choice(CLASSES)
    first, second, role = any_class(rng, depth - 1), any_class(rng, depth - 1), any_role(rng)
    return rng.choice(
        [
            ("ObjectIntersectionOf", first, second),
            ("ObjectUnionOf", first, second),
            ("ObjectComplementOf", first),
            ("ObjectOneOf", *rng.sample(INDIVIDUALS, rng.randint(1, 2))),
            ("ObjectHasSelf", role),
            ("ObjectSomeValuesFrom", role, first),
            ("ObjectAllValuesFrom", role, first),
            ("ObjectMinCardinality", rng.randint(0, 3), role, first),
            ("ObjectMaxCardinality", rng.randint(0, 2), role, first),
        ]
    )


def any_axiom(rng):
    name, role, other = rng.choice(CLASSES), any_role(rng), any_role(rng)
    about_roles = [
        ("SubObjectPropertyOf", role, other),
        ("SubObjectPropertyOf", ("ObjectPropertyChain", role, any_role(rng)), other),
        ("TransitiveObjectProperty", role),
        ("FunctionalObjectProperty", role),
        ("ObjectPropertyDomain", role, any_class(rng, 1)),
        ("ObjectPropertyRange", role, any_class(rng, 1)),
    ]
    about_classes = [
        ("SubClassOf", name, any_class(rng)),
        ("SubClassOf", any_class(rng), name),
        ("EquivalentClasses", name, any_class(rng)),
        ("DisjointClasses", name, any_class(rng, 1)),
    ]
    return rng.choice(about_roles if rng.random() < 0.3 else about_classes)


def model_and_axioms(rng, count=30):
    """A random interpretation, and axioms of all OWL 2 that are true in it."""
    model = Interpretation(range(4))
    model.individuals = {name: rng.randrange(4) for name in INDIVIDUALS}
    for name in CLASSES:
        model.classes[name] = set(rng.sample(range(4), rng.randint(1, 2)))
    for role in ROLES:
        model.roles[role] = set(pairwise(rng.choices(range(4), k=rng.randint(2, 5))))
    axioms = []
    while len(axioms) < count:
        if model.satisfies(axiom := any_axiom(rng)):
            axioms.append(axiom)
    return model, axioms
