"""How far equality reaches: which terms may be equated, and which arguments may hold them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter

from sweethub.analysis.reaching_terms import ReachingTerms, parts_of, written_terms
from sweethub.model import (
    Atom,
    Compound,
    Facts,
    Iri,
    KnowledgeBase,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.records import record
from sweethub.model.traversal import body_of, subterms, term_variables

from ..rewriting import body_atoms, head_atoms
from .helpers import STATING

Position = tuple[Term, int, int]  # a predicate's name and arity, whatever its sign, and a column

_EQUALITIES = (names.EQUAL, encoding.EQUAL)


@record()
class Equated:
    """The terms that may be equal to another. With ``anything``, computed ones may be too."""

    constants: frozenset[Term]
    functors: frozenset[tuple[Term, int]]
    anything: bool

    def may_name(self, name: Term) -> bool:
        if isinstance(name, Compound):
            return (name.functor, len(name.args)) in self.functors or name.functor in self.constants
        return name in self.constants

    def touches(self, term: Term) -> bool:
        """Whether a term is, or holds, one that may be equated. Variables do not count."""
        if type(term) is not Compound:
            return term in self.constants
        return self.anything or any(map(self.may_name, subterms([term])))

    @property
    def has_values(self) -> bool:
        """Whether a name may equal something that built-ins work on, such as a number."""
        return self.anything or not all(isinstance(c, Symbol | Iri) for c in self.constants)

    @cached_property
    def has_iris(self) -> bool:
        return any(map(encoding.is_resource, self.constants))


def equated_terms(kb: KnowledgeBase) -> Equated:
    stating = [Predicate(name, 2) for name in STATING]
    rules = [rule for rule in kb.rules if rule.atom.predicate in stating]
    flow = ReachingTerms(kb, lambda predicate: predicate.name in _EQUALITIES)
    derived = flow.reaching([(rule, side) for rule in rules for side in rule.atom.args], deep=True)
    rows = (row for facts in kb.facts if facts.predicate in stating for row in facts.rows)
    stated = parts_of(chain.from_iterable(rows))
    terms = {*stated, *(written_terms(kb) if derived is None else derived)}
    return Equated(
        frozenset(term for term in terms if not isinstance(term, Compound)),
        frozenset((term.functor, len(term.args)) for term in terms if isinstance(term, Compound)),
        anything=derived is None,
    )


class AffectedArguments:
    """The arguments that may hold a term equality touches, if ``is_open`` in later facts."""

    def __init__(self, statements: Sequence[Statement], equated: Equated, is_open: bool) -> None:
        self.equated = equated
        self.is_open = is_open
        self._positions: set[Position] = set()
        defined = {head.predicate for s in statements for head in head_atoms(s)}
        unknown = [s.predicate for s in statements if isinstance(s, Sensor)]
        unknown += [
            atom.predicate
            for atom in body_atoms(statements)
            if atom.name in _EQUALITIES
            or (names.is_helper(atom.name) and atom.predicate not in defined)
        ]
        if is_open:
            used = (*defined, *(atom.predicate for atom in body_atoms(statements)))
            unknown += [predicate for predicate in used if not names.is_helper(predicate.name)]
        if is_open or equated.constants or equated.functors or equated.anything:
            self._positions.update((p.name, p.arity, i) for p in unknown for i in range(p.arity))
            for statement in statements:
                if isinstance(statement, Facts):
                    self._add_facts(statement)
            self._add_rules([statement for statement in statements if isinstance(statement, Rule)])

    def columns(self, predicate: Predicate) -> list[int]:
        name, arity, _ = predicate
        return [i for i in range(arity) if (name, arity, i) in self._positions]

    def touches(self, term: Term, statement: Statement) -> bool:
        """Whether equality may touch the values that a term takes in a statement."""
        if self.equated.touches(term):
            return True
        variables = term_variables([term])
        return bool(variables) and not set(variables) <= set(self._clean_variables(statement))

    def _may_be_equated_later(self, term: Term) -> bool:
        return self.is_open and isinstance(term, Symbol | Iri)

    def _clean_variables(self, statement: Statement) -> Iterable[Var]:
        for atom in body_of(statement):
            if isinstance(atom, Atom):
                touched = self.columns(atom.predicate)
                yield from term_variables(a for i, a in enumerate(atom.args) if i not in touched)

    def _add_facts(self, facts: Facts) -> None:
        name, arity, _ = facts.predicate
        for column in range(arity):
            values = set(map(itemgetter(column), facts.rows))
            if (
                not values.isdisjoint(self.equated.constants)
                or any(self.equated.touches(value) for value in values if type(value) is Compound)
                or (self.is_open and any(map(self._may_be_equated_later, values)))
            ):
                self._positions.add((name, arity, column))

    def _add_rules(self, rules: list[Rule]) -> None:
        readers: dict[Term, list[Rule]] = defaultdict(list)
        for rule in rules:
            for name in dict.fromkeys(atom.name for atom in body_atoms([rule])):
                readers[name].append(rule)
        pending = list(rules)
        while pending:
            rule = pending.pop()
            head = rule.atom
            for column, arg in enumerate(head.args):
                position = (head.name, len(head.args), column)
                if position not in self._positions and (
                    self._may_be_equated_later(arg) or self.touches(arg, rule)
                ):
                    self._positions.add(position)
                    pending += readers[head.name]
