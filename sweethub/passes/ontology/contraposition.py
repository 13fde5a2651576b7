"""Clauses used in every direction, as omni rules are, but only where a direction is needed.

A disjunction concludes one of its atoms when the others are false. So it is asked what makes those
false, then what makes the conclusions of their rules false, and so on. An ontology without a
disjunction, and without a rule that asks for ``neg``, gets no further rule.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.model import Atom, Predicate, Term, Var
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import DIFFERENT_FROM, EQUAL, THING

from .clauses import TARGET, Clause, X, Y, guarded
from .roles import is_edge


class Contraposition:
    def __init__(self) -> None:
        self._readers: dict[Predicate, list[tuple[Clause, Atom]]] = defaultdict(list)
        self._asked: dict[Predicate, dict[Atom, None]] = defaultdict(dict)
        self._direct: set[Predicate] = set()  # what a disjunction or a rule itself asks about
        self._pending: list[tuple[Clause, Atom, Atom]] = []

    def add(self, clause: Clause, classes_only: bool = False) -> None:
        if any(TARGET in atom.args for atom in clause.heads):
            return
        for condition in clause.conditions:
            if classes_only and len(condition.args) > 1:
                continue
            if not condition.neg and condition.name is not THING:
                self._readers[condition.predicate].append((clause, condition))
                self._pending += [(clause, condition, a) for a in self._asked[condition.predicate]]

    def _ask(self, atom: Atom) -> None:
        """Provide for concluding that the atom is false."""
        pattern = _pattern(atom)
        if pattern not in self._asked[pattern.predicate]:
            self._asked[pattern.predicate][pattern] = None
            self._pending += [(*reader, pattern) for reader in self._readers[pattern.predicate]]

    def directions(self, clause: Clause) -> Iterator[Clause]:
        """For each head of a disjunction, the rule that concludes it."""
        for head in clause.heads:
            others = self.denied(other for other in clause.heads if other != head)
            yield guarded(Clause((head,), (*clause.body, *others), clause.origin))

    def denied(self, atoms: Iterable[Atom]) -> list[Atom]:
        """Conditions that say that each of the atoms is false."""
        atoms = list(atoms)
        for predicate in dict.fromkeys(atom.predicate for atom in atoms):
            if predicate not in self._direct:
                self._direct.add(predicate)
                for pattern in self._asked[predicate]:
                    self._pending += [(*reader, pattern) for reader in self._readers[predicate]]
        return self._denials(atoms)

    def _denials(self, atoms: Iterable[Atom]) -> list[Atom]:
        found = []
        for atom in atoms:
            if atom.name is EQUAL and is_edge(atom):
                found.append(replace(atom, name=DIFFERENT_FROM))
            else:
                self._ask(atom)
                found.append(atom.complement())
        return found

    def take_rules(self) -> Iterator[Clause]:
        """The contrapositives that have become needed since the last call."""
        while self._pending:
            clause, condition, pattern = self._pending.pop()
            if (terms := _matched(condition, pattern)) is None:
                continue
            if _gives_a_value(clause) and condition.predicate not in self._direct:
                continue  # further from the disjunction, this costs rules for every named value
            others = tuple(part for part in clause.body if part is not condition)
            rest = Clause((condition, *clause.heads), others, clause.origin).renamed(terms)
            denied, *heads = rest.heads
            if denied in heads or not _is_bound(rest):
                continue
            body = (*rest.body, *self._denials(heads))
            yield guarded(Clause((denied.complement(),), body, clause.origin))


def _gives_a_value(clause: Clause) -> bool:
    return any(len(h.args) == 2 and h.name is not EQUAL and not is_edge(h) for h in clause.heads)


def _pattern(atom: Atom) -> Atom:
    """The atom for any individual. Of a property's arguments, one may stay a constant."""
    args = list(atom.args)
    names = dict(zip(variables([atom]), (X, Y), strict=False))
    if args and not names:
        args[0] = X
    return Atom(atom.name, tuple(names.get(a, a) if isinstance(a, Var) else a for a in args))


def _matched(condition: Atom, pattern: Atom) -> dict[Term, Term] | None:
    """What to put for the condition's variables, so that it has the pattern's constants."""
    terms: dict[Term, Term] = {}
    for own, wanted in zip(condition.args, pattern.args, strict=True):
        if isinstance(wanted, Var):
            continue
        if isinstance(own, Var):
            terms[own] = wanted
        elif own != wanted:
            return None
    if len(pattern.args) == 2 and pattern.args[0] is pattern.args[1] and is_edge(condition):
        terms[condition.args[1]] = condition.args[0]
    return terms


def _is_bound(clause: Clause) -> bool:
    """Whether the contrapositive on the first head is of one individual, or binds what it uses."""
    bound = variables((*clause.heads[1:], *clause.conditions))
    return (len(clause.conditions) == len(clause.body) and len(clause.variables) < 2) or (
        set(clause.variables) <= set(bound)
    )
