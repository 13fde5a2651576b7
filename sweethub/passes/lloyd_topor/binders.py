"""Which literals of a body give a variable its values."""

from collections.abc import Iterable, Set

from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
    Formula,
    Or,
    Predicate,
    Rule,
    Var,
)
from sweethub.model.formulas import TRUE, conjuncts
from sweethub.model.safety import can_run, certain_variables, rule_variables, scope_variables
from sweethub.model.traversal import atoms, map_atoms, variables


class Binders:
    """The variables bound so far, each with literals that suffice to bind it."""

    def __init__(self, shared: Set[Var]) -> None:
        self._shared = shared
        self._literals: dict[Var, Body] = {}
        self._waiting: list[Formula] = []

    @property
    def bound(self) -> Set[Var]:
        return self._literals.keys()

    def add(self, literals: Iterable[Formula]) -> None:
        for literal in literals:
            if isinstance(literal, Atom):
                self._supply(variables([literal]), (literal,))
            elif isinstance(literal, Builtin | Aggregate):
                self._waiting.append(literal)
        self._settle()

    def assume(self, given: Iterable[Var]) -> None:
        """Count these variables as bound by a caller."""
        self._supply(given, ())
        self._settle()

    def of(self, wanted: Iterable[Var]) -> Body:
        """Literals that bind those of the variables that are bound."""
        return tuple(dict.fromkeys(part for v in wanted for part in self._literals.get(v, ())))

    def _supply(self, supplied: Iterable[Var], literals: Body) -> None:
        for variable in supplied:
            self._literals.setdefault(variable, literals)

    def _settle(self) -> None:
        while ready := [w for w in self._waiting if can_run(w, self.bound, self._shared)]:
            self._waiting = [literal for literal in self._waiting if literal not in ready]
            for literal in ready:
                self._supply(scope_variables([literal]), (*self.of(variables([literal])), literal))


def bound_by_all(choice: Or, given: Set[Var], shared: Set[Var]) -> set[Var]:
    """The variables that are bound after a disjunction, whichever branch holds."""
    found = [_bound_by(conjuncts(branch), given, shared) for branch in choice.parts]
    return set.intersection(*found) if found else set()


def _bound_by(body: Body, given: Set[Var], shared: Set[Var]) -> set[Var]:
    binders = Binders(shared)
    binders.assume(v for v in variables(body) if v in given)
    binders.add(body)
    for part in body:
        if isinstance(part, Or):
            binders.assume(bound_by_all(part, binders.bound, shared))
    return {*given, *binders.bound}


def needing_inputs(rules: Iterable[Rule]) -> set[Predicate]:
    """The predicates that may answer only if a caller binds some of their arguments."""
    own = [rule for rule in rules if isinstance(rule.head, Atom)]
    callers: dict[Predicate, list[Rule]] = {}
    for rule in own:
        for atom in atoms(rule.body):
            callers.setdefault(atom.predicate, []).append(rule)
    found: set[Predicate] = set()

    def without_those(atom: Atom) -> Formula:
        return TRUE if atom.predicate in found else atom

    while own:
        rule = own.pop()
        if rule.atom.predicate not in found:
            body = conjuncts(map_atoms(And(rule.body), without_those))
            given = certain_variables(part for part in body if isinstance(part, Exists))
            bound = _bound_by(body, set(given), set(rule_variables(rule)))
            if not bound >= set(variables([rule.head])):
                found.add(rule.atom.predicate)
                own += callers.get(rule.atom.predicate, ())
    return found
