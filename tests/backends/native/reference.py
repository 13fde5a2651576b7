"""Random ordinary programs, and their meaning by the alternating fixpoint over all instances."""

from itertools import product

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Facts,
    KnowledgeBase,
    Naf,
    Operation,
    Predicate,
    Rule,
    Symbol,
    Var,
)
from sweethub.model.builtins import aggregate, evaluate
from sweethub.model.builtins.arithmetic import ADD
from sweethub.model.builtins.comparison import BETWEEN, DIFFERENT, LESS, UNIFY
from sweethub.model.names import helper_name
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import substitute_term, term_variables, variables

NUMBERS = [0, 1, 2, 3]
VARIABLES = [Var(name) for name in "XYZ"]
LOCAL = Var("L")
F = Symbol("f")
STATED = [Predicate(Symbol(name), arity) for name, arity in [("d", 1), ("e", 2), ("t", 3)]]
BOXED = Predicate(Symbol("boxed"), 1)  # its rows are f(number, number)


class Programs:
    """Every variable ranges over NUMBERS, so grounding over those is complete."""

    def __init__(self, random, *, naf=0.3, aggregates=0.0, unsafe=0.0, helpers=0, linear=False):
        self.linear = linear
        self.random, self.naf, self.aggregates, self.unsafe = random, naf, aggregates, unsafe
        self.visible = [Predicate(Symbol(n), random.choice([0, 1, 1, 2, 2, 3])) for n in "pqrs"]
        self.helpers = [
            Predicate(helper_name(f"h{n}"), random.randint(1, 2)) for n in range(helpers)
        ]
        self.derived = [*self.visible, *self.helpers, BOXED]

    def program(self):
        while True:
            rules = [self.rule() for _ in range(self.random.randint(3, 9))]
            if self.linear:
                rules[3:] = [self.linear_rule(p) for p in self.visible * 2 if p.arity > 1]
            if not DependencyGraph(rules).recursion_through(Through.AGGREGATE):
                break
        density = self.random.choice([0.2, 0.5, 0.8])
        facts = [self.facts(p, density) for p in STATED] + [
            self.facts(p, 0.1) for p in self.visible
        ]
        return KnowledgeBase((*(f for f in facts if f.rows), *rules))

    def facts(self, predicate, density):
        rows = product(NUMBERS, repeat=predicate.arity)
        return Facts(predicate, tuple(row for row in rows if self.random.random() < density))

    def linear_rule(self, predicate):
        """A recursive rule that hands a column on unchanged, most often the last."""
        column = predicate.arity - 1 if self.random.random() < 0.8 else 0
        head, call = (list(self.atom(predicate, VARIABLES).args) for _ in range(2))
        head[column] = call[column] = Var("Carried")
        step = self.atom(self.random.choice([*STATED, self.visible[0]]), VARIABLES)
        body = [predicate.atom(tuple(call)), step, *(STATED[0].atom((v,)) for v in VARIABLES)]
        return Rule(predicate.atom(tuple(head)), tuple(body))

    def rule(self):
        head = self.atom(self.random.choice(self.derived), VARIABLES)
        body = [self.literal() for _ in range(self.random.randint(0, 3))]
        may_be_unsafe = head.predicate in (self.helpers or self.derived)
        if not (may_be_unsafe and self.random.random() < self.unsafe):
            bound = variables(literal for literal in body if isinstance(literal, Atom))
            loose = [v for v in variables([head, *body]) if v not in [*bound, LOCAL]]
            counted = scope_variables(literal for literal in body if isinstance(literal, Aggregate))
            body += [STATED[0].atom((v,)) for v in loose if v not in counted]
        # Variables under naf alone are removed by an earlier pass.
        shared = [*rule_variables(Rule(head, tuple(body))), LOCAL]
        body += [STATED[0].atom((v,)) for v in variables(body) if v not in shared]
        self.random.shuffle(body)
        return Rule(head, tuple(body))

    def goal(self):
        """A rule for a query with constants in it."""
        body = [self.atom(self.random.choice(self.derived), VARIABLES[:2], 0.5) for _ in range(2)]
        body = body[: self.random.randint(1, 2)]
        return Rule(Atom(helper_name("goal"), tuple(variables(body))), tuple(body))

    def literal(self):
        random = self.random
        if random.random() < self.aggregates:
            result, outer = random.sample(VARIABLES, 2)
            inside = [
                self.atom(random.choice(self.derived), [LOCAL, outer]),
                STATED[0].atom((LOCAL,)),
            ]
            if random.random() < 0.3:
                inside[0] = Naf(inside[0])
            # With LOCAL above 0, neither function leaves NUMBERS.
            inside.append(Builtin(LESS, (0, LOCAL)))
            return Aggregate(random.choice(["count", "max"]), result, (LOCAL,), tuple(inside))
        if random.random() < 0.15:
            a, b = random.sample(VARIABLES, 2)
            literal = random.choice(
                [
                    Builtin(LESS, (a, b)),
                    Builtin(DIFFERENT, (a, b)),
                    Builtin(UNIFY, (a, b)),
                    Builtin(BETWEEN, (a, 2, b)),
                    Builtin(LESS, (Operation(ADD, (a, 1)), b)),
                ]
            )
        else:
            literal = self.atom(random.choice([*self.derived, *STATED]), VARIABLES)
        return Naf(literal) if random.random() < self.naf else literal

    def atom(self, predicate, names, constants=0.15):
        def term():
            return self.random.choice(NUMBERS if self.random.random() < constants else names)

        if predicate == BOXED:
            return predicate.atom((Compound(F, (term(), term())),))
        return predicate.atom(tuple(term() for _ in range(predicate.arity)))


class UndefinedAggregateError(Exception):
    pass


def well_founded(kb):
    """The true atoms and the undefined atoms, as (predicate, row)."""
    true = {(facts.predicate, row) for facts in kb.facts for row in facts.rows}
    possible = set(true)
    for members in DependencyGraph(kb.rules).components:
        rules = [rule for rule in kb.rules if rule.atom.predicate in members]
        ground = [instance for rule in rules for instance in _instances(rule, true, possible)]
        start = possible
        while True:
            possible = _least(ground, start, true)
            more = _least(ground, true, possible)
            if more == true:
                break
            true = more
    return true, possible - true


def _least(ground, start, assumed):
    known = set(start)
    usable = [(head, needs) for head, needs, absent in ground if assumed.isdisjoint(absent)]
    while new := {head for head, needs in usable if needs <= known} - known:
        known |= new
    return known


def _instances(rule, true, possible):
    names = rule_variables(rule)
    for values in product(NUMBERS, repeat=len(names)):
        bindings = dict(zip(names, values, strict=True))
        needs, absent = set(), set()
        for literal in rule.body:
            if isinstance(literal, Atom):
                needs.add(_ground(literal, bindings))
            elif isinstance(literal, Naf) and isinstance(literal.formula, Atom):
                absent.add(_ground(literal.formula, bindings))
            elif not _holds(literal, bindings, true, possible):
                break
        else:
            yield _ground(rule.atom, bindings), needs, absent


def _holds(literal, bindings, true, possible):
    if isinstance(literal, Atom):
        return _ground(literal, bindings) in true
    if isinstance(literal, Naf):
        return not _holds(literal.formula, bindings, possible, true)
    if isinstance(literal, Builtin):
        return literal.relation.test(*(evaluate(arg, bindings) for arg in literal.args))
    tuples = _tuples(literal, bindings, true, possible)
    if tuples != _tuples(literal, bindings, possible, true):
        raise UndefinedAggregateError
    return aggregate(literal.function, tuples) == evaluate(literal.result, bindings)


def _tuples(literal, bindings, true, possible):
    inside = term_variables([*literal.terms, *variables(literal.body)])
    local = [variable for variable in inside if variable not in bindings]
    found = set()
    for values in product(NUMBERS, repeat=len(local)):
        inner = bindings | dict(zip(local, values, strict=True))
        if all(_holds(part, inner, true, possible) for part in literal.body):
            found.add(tuple(inner[term] for term in literal.terms))
    return found


def _ground(atom, bindings):
    return atom.predicate, tuple(substitute_term(arg, bindings) for arg in atom.args)
