"""The instances of clauses that can apply to an unnamed individual.

Such an individual, `SELF`, is linked only to the one that calls for it, `PARENT`, and to constants.
An atom about `SELF` is *inner*, and must be derived. Any other is *outer*: it is assumed when a
clause needs it, and is handed to the parent when a clause concludes it.
"""

from collections import defaultdict
from collections.abc import Iterator, Set
from typing import NamedTuple

from sweethub.model import Atom, Builtin, Formula, Iri, Origin, Predicate, Row, Term
from sweethub.model.builtins.evaluation import holds
from sweethub.model.traversal import own_terms, subformulas, subterms
from sweethub.model.vocabulary import AUX, DIFFERENT_FROM, EQUAL

from .clauses import Clause
from .roles import is_edge

SELF, PARENT = Iri(AUX + "self"), Iri(AUX + "parent")
FALSE = -1  # the head of a constraint


class Instance(NamedTuple):
    """A ground clause, with a number for each literal."""

    head: int
    inner: tuple[int, ...]
    outer: frozenset[int]
    origin: Origin
    has_denial: bool


class Grounder:
    """Every unnamed individual has the same names for its neighbours, so all share instances."""

    def __init__(self, different: Set[Row]) -> None:
        self._different = different  # the pairs of constants that are stated to be
        self.literals: list[Formula] = []
        self.is_inner: list[bool] = []
        self._numbers: dict[Formula, int] = {}
        self._edges: dict[Predicate, list[Atom]] = defaultdict(list)
        self._clauses: dict[Predicate, list[tuple[Clause, Atom]]] = defaultdict(list)
        self._seen: set[tuple[int, tuple[int, ...], frozenset[int]]] = set()

    def number(self, literal: Formula) -> int:
        if isinstance(literal, Atom) and literal.name is EQUAL and literal.args[1] is SELF:
            literal = Atom(EQUAL, literal.args[::-1], literal.neg)
        if literal not in self._numbers:
            self._numbers[literal] = len(self.literals)
            self.literals.append(literal)
            self.is_inner.append(SELF in _terms(literal))
        return self._numbers[literal]

    def add_clause(self, clause: Clause) -> Iterator[Instance]:
        """Its instances, for the links that have been derived so far."""
        free = clause.variables
        if len(free) == 1:
            yield from self._instances(clause, {free[0]: SELF})
        for edge in filter(is_edge, clause.conditions):
            self._clauses[edge.predicate].append((clause, edge))
            for link in self._edges[edge.predicate]:
                yield from self._instances(clause, dict(zip(edge.args, link.args, strict=True)))

    def add_derived(self, number: int) -> Iterator[Instance]:
        """The instances that an inner literal allows, when it is first derived of anything."""
        link = self.literals[number]
        if isinstance(link, Atom) and len(link.args) == 2:
            self._edges[link.predicate].append(link)
            for clause, edge in self._clauses[link.predicate]:
                yield from self._instances(clause, dict(zip(edge.args, link.args, strict=True)))

    def _instances(self, clause: Clause, terms: dict[Term, Term]) -> Iterator[Instance]:
        if all(variable in terms for variable in clause.variables):
            if instance := self._numbered(clause.renamed(terms)):
                yield instance
            return
        open_edges = (a for a in clause.conditions if is_edge(a) and set(a.args) - terms.keys())
        if edge := next(open_edges, None):
            for link in self._edges[edge.predicate]:
                found = dict(zip(edge.args, link.args, strict=True))
                if all(terms.get(variable, term) == term for variable, term in found.items()):
                    yield from self._instances(clause, terms | found)

    def _numbered(self, clause: Clause) -> Instance | None:
        """None for an instance that is known already, or is of no use."""
        if any(map(self._verdict, clause.heads)) or False in map(self._verdict, clause.body):
            return None
        is_false = all(self._verdict(head) is False for head in clause.heads)
        head = FALSE if is_false else self.number(clause.heads[0])
        body = [self.number(part) for part in clause.body if self._verdict(part) is None]
        inner = tuple(number for number in body if self.is_inner[number])
        key = (head, inner, frozenset(body).difference(inner))
        # That something is false of the parent follows by contraposition, from a constraint.
        is_outer_denial = head != FALSE and clause.heads[0].neg and not self.is_inner[head]
        if not inner or head in body or is_outer_denial or key in self._seen:
            return None
        self._seen.add(key)
        has_denial = any(atom.neg for atom in (*clause.heads, *clause.conditions))
        return Instance(*key, clause.origin, has_denial)

    def _verdict(self, literal: Formula) -> bool | None:
        """Whether a ground literal holds, if no further data can change that."""
        if isinstance(literal, Atom) and literal.name in (EQUAL, DIFFERENT_FROM):
            one, other = literal.args
            if one == other or {(one, other), (other, one)} & self._different:
                return ((one == other) == (literal.name is EQUAL)) != literal.neg
        elif isinstance(literal, Builtin) and {SELF, PARENT}.isdisjoint(_terms(literal)):
            return holds(literal)
        return None


def _terms(literal: Formula) -> tuple[Term, ...]:
    if isinstance(literal, Atom):
        return literal.args
    return tuple(subterms(term for part in subformulas([literal]) for term in own_terms(part)))
