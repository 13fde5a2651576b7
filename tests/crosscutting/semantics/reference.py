"""What a courteous program means, worked out the slow and obvious way.

This shares no code with sweethub. A literal is its text, such as ``neg p(?X)``. Every statement is
instantiated over `CONSTANTS`, the four steps of docs/reference/courteous.md become ground
definitions, and the alternating fixpoint gives their well-founded model.
"""

import re
from collections import defaultdict
from itertools import product
from typing import NamedTuple

CONSTANTS = ("a", "b")


class Rule(NamedTuple):
    """With several ``heads`` it is an omni clause."""

    heads: tuple
    body: tuple = ("and",)
    label: str = "emptyLabel"
    defeater: bool = False


class Mutex(NamedTuple):
    opposers: tuple
    given: tuple = ("and",)


# A formula is a literal, or one of ("and", *parts), ("or", *parts), ("naf", part), ("!=", x, y),
# ("==>", condition, conclusion), ("forall", variable, part) and ("exist", variable, part).
# ("some", variable, part) is "exist" directly under naf, where it is written without a quantifier.
QUANTIFIERS = ("forall", "exist", "some")


def free_variables(formula):
    if isinstance(formula, str):
        return set(re.findall(r"\?[A-Z]", formula))
    if formula[0] in QUANTIFIERS:
        return free_variables(formula[2]) - {formula[1]}
    return set().union(*map(free_variables, formula[1:]))


def instances(*formulas):
    variables = sorted(free_variables(("and", *formulas)))
    for values in product(CONSTANTS, repeat=len(variables)):
        yield dict(zip(variables, values, strict=True))


def ground(text, values):
    return re.sub(r"\?[A-Z]", lambda variable: values[variable[0]], text)


def complement(literal):
    return literal.removeprefix("neg ") if literal.startswith("neg ") else "neg " + literal


class Definitions:
    """Ground atoms, each true if any of its conditions is. Conditions have naf on atoms only."""

    def __init__(self):
        self.conditions = defaultdict(list)

    def define(self, atom, *conjuncts):
        self.conditions[atom].append(("and", *conjuncts))

    def condition(self, formula, values, positive=True):
        """Lloyd and Topor: naf moves inwards until it meets a literal or an existential."""
        if isinstance(formula, str):
            return ("is" if positive else "naf", ground(formula, values))
        both, either = ("and", "or") if positive else ("or", "and")
        match formula:
            case "!=", left, right:
                return (both if ground(left, values) != ground(right, values) else either,)
            case "naf", part:
                return self.condition(part, values, not positive)
            case "==>", condition, conclusion:
                return self.condition(("or", ("naf", condition), conclusion), values, positive)
            case "forall", variable, part:
                return self.condition(("exist", variable, ("naf", part)), values, not positive)
            case "exist" | "some", variable, part:
                cases = ("or", *(self.condition(part, values | {variable: c}) for c in CONSTANTS))
                if positive:
                    return cases
                witness = ("witness", len(self.conditions))
                self.define(witness, cases)
                return ("naf", witness)
        parts = (self.condition(part, values, positive) for part in formula[1:])
        return (both if formula[0] == "and" else either, *parts)

    def least_model(self, assumed):
        """What follows when `naf a` means that a is not among the assumed atoms."""

        def holds(condition):
            match condition:
                case "is", atom:
                    return atom in derived
                case "naf", atom:
                    return atom not in assumed
            return (all if condition[0] == "and" else any)(map(holds, condition[1:]))

        derived = set()
        while new := {
            atom
            for atom, conditions in self.conditions.items()
            if atom not in derived and any(map(holds, conditions))
        }:
            derived |= new
        return derived

    def well_founded_model(self):
        true = set()
        while True:
            possible = self.least_model(true)
            if (surely := self.least_model(possible)) == true:
                return true, possible - true
            true = surely


class Candidate(NamedTuple):
    rule: int
    label: str
    literal: str
    defeater: bool


def directional(statements):
    """The statements with each omni clause as its rules and its mutex."""
    for number, statement in enumerate(statements):
        if isinstance(statement, Mutex) or len(statement.heads) == 1:
            yield statement
            continue
        for head in statement.heads:
            others = [complement(other) for other in statement.heads if other != head]
            yield statement._replace(heads=(head,), body=("and", statement.body, *others))
        itself = f"#{number}({','.join(sorted(free_variables(('and', *statement.heads))))})"
        yield statement._replace(heads=(itself,))
        yield Mutex((*map(complement, statement.heads), itself))


def meaning(statements):
    """The true and the undefined literals."""
    statements = list(directional(statements))
    program = Definitions()
    candidates = _candidates(statements, program)
    conflicts = [((literal, complement(literal)), ("and",)) for literal in list(candidates)]
    for mutex in (statement for statement in statements if isinstance(statement, Mutex)):
        for values in instances(*mutex.opposers, mutex.given):
            opposers = tuple(ground(opposer, values) for opposer in mutex.opposers)
            conflicts.append((opposers, program.condition(mutex.given, values)))
    for opposers, given in conflicts:
        _arbitrate(opposers, given, candidates, program)
    for literal, group in candidates.items():
        for candidate in group:
            survives = ("is", candidate), ("naf", ("refuted", candidate))
            program.define(("unrefuted", literal), *survives)
            if candidate.label == "strict" and not candidate.defeater:
                program.define(literal, ("is", candidate))
            elif not candidate.defeater:
                program.define(literal, *survives, ("naf", ("defeated", literal)))
    return tuple(
        {atom for atom in atoms if isinstance(atom, str) and not atom.startswith("#")}
        for atoms in program.well_founded_model()
    )


def _candidates(statements, program):
    found = defaultdict(set)
    for number, rule in enumerate(statements):
        if isinstance(rule, Rule):
            for values in instances(*rule.heads, rule.label, rule.body):
                literal = ground(rule.heads[0], values)
                candidate = Candidate(number, ground(rule.label, values), literal, rule.defeater)
                found[literal].add(candidate)
                program.define(candidate, program.condition(rule.body, values))
    return dict(found)


def _arbitrate(opposers, given, candidates, program):
    def overridden_by(literal, label):
        ways = []
        for rival in candidates.get(literal, ()):
            if not rival.defeater:
                priority = ("is", f"overrides({rival.label},{label})")
                ways.append(
                    ("and", ("is", rival), ("and",) if rival.label == "strict" else priority)
                )
        return ("or", *ways)

    for position, literal in enumerate(opposers):
        others = opposers[:position] + opposers[position + 1 :]
        for candidate in candidates.get(literal, ()):
            if candidate.label != "strict":
                outranked = (overridden_by(other, candidate.label) for other in others)
                program.define(("refuted", candidate), ("is", candidate), given, *outranked)
        unrefuted = (("is", ("unrefuted", opposer)) for opposer in opposers)
        program.define(("defeated", literal), given, *unrefuted)
