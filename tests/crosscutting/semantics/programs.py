"""Seeded random programs, small enough for the reference and dense enough to collide."""

import os
import random

from tests.crosscutting.semantics.reference import CONSTANTS, Mutex, Rule, free_variables

ARITIES = {"p": 0, "q": 0, "r": 1, "s": 1, "t": 2}
LABELS = ("k", "l", "emptyLabel", "by(a)")
DOMAIN = [Rule((f"d({constant})",)) for constant in CONSTANTS]


def seeds(count):
    """SWEETHUB_PROOF=50 runs fifty times as many programs."""
    return range(int(count * float(os.environ.get("SWEETHUB_PROOF", "1"))))


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = self.random.sample(sorted(ARITIES), self.random.randint(2, 3))

    def chance(self, probability):
        return self.random.random() < probability

    def several(self, make, least, most):
        return [make() for _ in range(self.random.randint(least, most))]

    def literal(self, variables=(), name=None):
        name = name or self.random.choice(self.names)
        args = [
            self.random.choice([*variables, *variables, *CONSTANTS]) for _ in range(ARITIES[name])
        ]
        return "neg " * self.chance(0.35) + name + (f"({','.join(args)})" if args else "")

    def label(self, variables=()):
        if variables and self.chance(0.3):
            return f"by({self.random.choice(variables)})"
        return self.random.choice([*LABELS, *LABELS[:3], *LABELS[:2], "strict"])

    def condition(self, variables):
        if variables and self.chance(0.15):
            return ("!=", self.random.choice(variables), self.random.choice([*variables, "a"]))
        literal = self.literal(variables)
        return ("naf", literal) if self.chance(0.4) else literal

    def formula(self, variables, depth):
        """Any nesting of connectives. A quantifier may hide a variable of the same name."""
        if not depth or self.chance(0.2):
            return self.condition(variables)
        kind = self.random.choice(["and", "or", "or", "naf", "==>", "exist", "forall", "some"])
        if kind in ("and", "or"):
            return (kind, *self.several(lambda: self.formula(variables, depth - 1), 2, 3))
        if kind == "naf":
            return (kind, self.formula(variables, depth - 1))
        if kind == "==>":
            return (kind, self.formula(variables, depth - 1), self.formula(variables, depth - 1))
        if kind == "some":
            local = next(v for v in ("?U", "?V", "?W", "?T") if v not in variables)
            inside = self.formula([*variables, local], depth - 1)
            return ("naf", (kind, local, ("and", inside, f"d({local})")))
        local = self.random.choice(["?X", "?Y", "?Z"])
        inside = self.formula([*variables, local], depth - 1)
        return (kind, local, ("and" if kind == "exist" else "==>", f"d({local})", inside))

    def safe(self, conditions, needed, bound=()):
        """The conditions in any order, with d(...) for each variable that none of them binds."""
        bound = {*bound, *free_variables(("and", *(c for c in conditions if isinstance(c, str))))}
        loose = free_variables(("and", *needed, *conditions)) - bound
        conditions = conditions + [f"d({variable})" for variable in sorted(loose)]
        self.random.shuffle(conditions)
        return ("and", *conditions)

    def rule(self, depth=0):
        variables = ["?X", "?Y"][: self.random.randint(0, 2)]
        head, label = self.literal(variables), self.label(variables)
        conditions = self.several(lambda: self.formula(variables, depth), 0, 2)
        return Rule((head,), self.safe(conditions, [head, label]), label, self.chance(0.1))

    def fact(self):
        return Rule((self.literal(),), label=self.label())

    def clause(self):
        names = self.random.sample(self.names, self.random.randint(2, min(3, len(self.names))))
        heads = tuple(self.literal(["?X"], name) for name in names)
        # A variable of two literals is bound in every direction, with no help from the body.
        bound = ["?X"] if sum("?X" in head for head in heads) > 1 else []
        label = self.label(["?X"] if bound else [])
        conditions = self.several(lambda: self.condition([]), 0, 1)
        return Rule(heads, self.safe(conditions, heads, bound), label)

    def priority(self):
        if self.chance(0.75):
            winner, loser = self.random.sample([*LABELS, "strict"][: self.random.randint(2, 5)], 2)
            return Rule((f"overrides({winner},{loser})",))
        head = f"overrides({self.label(['?X'])},{self.label(['?X', '?Y'])})"
        return Rule((head,), self.safe([self.condition(["?X", "?Y"])], [head]))

    def mutex(self, depth=0):
        count = self.random.choice([2, 2, 2, 3, 4])
        opposers = tuple(self.literal(["?X", "?Y"]) for _ in range(count))
        conditions = self.several(lambda: self.formula(["?X", "?Y"], depth), 0, 1)
        return Mutex(opposers, self.safe(conditions, [], free_variables(("and", *opposers))))

    def courteous(self, depth=0, clauses=0):
        statements = [
            *DOMAIN,
            *self.several(self.fact, 2, 7),
            *self.several(lambda: self.rule(depth), 2, 6),
            *self.several(self.priority, 0, 6),
            *self.several(lambda: self.mutex(depth), 0, 2),
            *self.several(self.clause, min(clauses, 1), clauses),
        ]
        self.random.shuffle(statements)
        return statements


class LayeredGenerator(Generator):
    """Conflicts among pairs of rules, whose conditions mostly ask for what lies below them.

    Little is undefined in such a program, so the plain form can settle its conflicts.
    """

    def __init__(self, seed):
        super().__init__(seed)
        self.layers = self.random.sample(sorted(ARITIES), 3)
        self.names = self.asked = self.layers[:1]

    def condition(self, variables):
        concluded = self.names
        self.names = concluded if self.chance(0.08) else self.asked
        found = super().condition(variables)
        self.names = concluded
        return found

    def layered(self):
        statements = [*DOMAIN, *self.several(self.fact, 2, 5)]
        self.names = self.layers[1:]
        for _ in range(self.random.randint(0, 2)):
            opposers = (self.literal(["?X", "?Y"]), self.literal(["?X", "?Y"]))
            conditions = self.several(lambda: self.condition(["?X", "?Y"]), 0, 1)
            bound = free_variables(("and", *opposers))
            statements.append(Mutex(opposers, self.safe(conditions, [], bound)))
        statements += self.several(self.priority, 1, 6)
        for name in self.layers[1:]:
            self.names = [name]
            statements += self.several(self.fact, 0, 2)
            statements += self.several(lambda: self.rule(self.random.choice([0, 0, 2])), 2, 6)
            self.asked = [*self.asked, name] if self.chance(0.4) else self.asked
        self.random.shuffle(statements)
        return statements


def layered_program(seed):
    return LayeredGenerator(seed).layered()


def courteous_program(seed):
    return Generator(seed).courteous()


def nested_program(seed):
    return Generator(seed).courteous(depth=3)


def omni_program(seed):
    return Generator(seed).courteous(clauses=2)


def mixed_program(seed):
    return (courteous_program, courteous_program, nested_program, omni_program)[seed % 4](seed)


def formula_text(formula):
    match formula:
        case str():
            return formula
        case "naf", part:
            return f"naf ({formula_text(part)})"
        case "some", _, part:
            return formula_text(part)
        case "exist" | "forall" as quantifier, variable, part:
            return f"{quantifier} {variable} ({formula_text(part)})"
    return "(" + f" {formula[0]} ".join(map(formula_text, formula[1:])) + ")"


def statement_text(statement):
    body = " and ".join(map(formula_text, statement[1][1:]))
    if isinstance(statement, Mutex):
        return f"!- {' and '.join(statement.opposers)}{' | ' * bool(body)}{body}."
    label = "" if statement.label == "emptyLabel" else f"{{{statement.label}}} "
    ending = f" <~ {body or 'true'}" if statement.defeater else " :- " * bool(body) + body
    return f"{label}{' or '.join(statement.heads)}{ending}."


def text(statements):
    return "\n".join(map(statement_text, statements))
