"""An ontology's rules as clauses, which is the form that the rewriting works on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from itertools import combinations

from sweethub.model import (
    And,
    Atom,
    Body,
    Constraint,
    Exists,
    Formula,
    Iri,
    Or,
    Origin,
    Predicate,
    Rule,
    Term,
    Var,
)
from sweethub.model.formulas import conjuncts
from sweethub.model.names import digest, helper_name
from sweethub.model.notation import formula_text
from sweethub.model.records import record
from sweethub.model.traversal import map_atom_terms, map_terms, variables
from sweethub.model.vocabulary import AUX, EQUAL, THING

X, Y = Var("X"), Var("Y")
# The named individual at which a chain of properties ends. It is a variable in the rules that come
# out, but until then a constant, so that "has a chain to it" is a class like any other.
TARGET = Iri(AUX + "target")


@record(slots=True)
class Clause:
    """If the body holds, one of the heads does. So a clause without heads is a constraint."""

    heads: tuple[Atom, ...]
    body: Body
    origin: Origin = field(compare=False)

    @property
    def variables(self) -> list[Var]:
        return variables((*self.heads, *self.body))

    @property
    def conditions(self) -> list[Atom]:
        return [part for part in self.body if isinstance(part, Atom)]

    def renamed(self, terms: Mapping[Term, Term]) -> "Clause":
        heads = tuple(renamed_atom(head, terms) for head in self.heads)
        return Clause(heads, renamed(self.body, terms), self.origin)


@record()
class Existential:
    """For each `X` of which ``trigger`` holds, there is a `Y` of which ``facts`` hold."""

    trigger: Atom
    facts: Body
    origin: Origin


def renamed_atom(atom: Atom, terms: Mapping[Term, Term]) -> Atom:
    return map_atom_terms(atom, lambda term: terms.get(term, term))


def renamed(body: Iterable[Formula], terms: Mapping[Term, Term]) -> Body:
    changed = (map_terms(part, lambda term: terms.get(term, term)) for part in body)
    return tuple(dict.fromkeys(changed))


def helper_for(meaning: Formula, args: Sequence[Term], *hints: str) -> Atom:
    """A helper that is named after what it says, and so means the same in every file."""
    return Atom(helper_name(*hints, digest(formula_text(meaning))), tuple(args))


def guarded(clause: Clause) -> Clause:
    """The clause with owl:Thing for just those variables that no other condition binds."""
    body = tuple(p for p in clause.body if not (isinstance(p, Atom) and p.name is THING))
    bound = variables(part for part in body if isinstance(part, Atom))
    guards = (Atom(THING, (v,)) for v in variables((*clause.heads, *body)) if v not in bound)
    return replace(clause, body=(*body, *guards))


def clauses_of(statement: Rule | Constraint) -> Iterator[Clause | Existential]:
    """A head may be a conjunction of atoms, a disjunction of atoms, or one existential."""
    origin = statement.origin
    heads = conjuncts(statement.head) if isinstance(statement, Rule) else (Or(()),)
    body = list(statement.body)
    for index, part in enumerate(body):
        if isinstance(part, Or):
            outside = variables((*heads, *body[:index], *body[index + 1 :]))
            name = helper_for(part, [v for v in variables([part]) if v in outside], "any")
            body[index] = name
            for alternative in part.parts:
                yield from clauses_of(Rule(name, conjuncts(alternative), origin=origin))
    for head in heads:
        if isinstance(head, Exists):
            (value,) = head.variables
            (subject,) = (v for v in variables([head]) if v is not value)
            facts = renamed(conjuncts(head.formula), {subject: X, value: Y})
            trigger = helper_for(And(facts), [X], "exists")
            yield Clause((renamed_atom(trigger, {X: subject}),), tuple(body), origin)
            yield Existential(trigger, facts, origin)
        else:
            parts = head.parts if isinstance(head, Or) else (head,)
            yield Clause(tuple(p for p in parts if isinstance(p, Atom)), tuple(body), origin)


def applicable(clauses: Sequence[Clause], is_given: Callable[[Predicate], bool]) -> list[Clause]:
    """The clauses whose conditions may all come to hold, judged by their predicates alone."""

    def may_hold(atom: Atom) -> bool:
        return is_given(atom.predicate) or (atom.name is EQUAL and bool(variables([atom])))

    missing = [{a.predicate for a in c.conditions if not may_hold(a)} for c in clauses]
    waiting: dict[Predicate, list[int]] = defaultdict(list)
    for index, predicates in enumerate(missing):
        for predicate in predicates:
            waiting[predicate].append(index)
    ready = [index for index, predicates in enumerate(missing) if not predicates]
    while ready:
        for head in clauses[ready.pop()].heads:
            for index in waiting.pop(head.predicate, ()):
                missing[index].remove(head.predicate)
                if not missing[index]:
                    ready.append(index)
    return [clause for clause, predicates in zip(clauses, missing, strict=True) if not predicates]


class Subsumption:
    """Tells whether a clause only adds conditions to one that was seen before."""

    def __init__(self) -> None:
        self._numbers: dict[Formula, int] = {}
        self._bodies: dict[tuple[Atom, ...], set[frozenset[int]]] = defaultdict(set)

    def is_new(self, clause: Clause) -> bool:
        """A clause that is new is remembered."""
        body = frozenset(self._numbers.setdefault(p, len(self._numbers)) for p in clause.body)
        known = self._bodies[clause.heads]
        if len(known) < 2 ** len(body):
            is_subsumed = any(map(body.issuperset, known))
        else:
            parts = (part for size in range(len(body) + 1) for part in combinations(body, size))
            is_subsumed = not known.isdisjoint(map(frozenset, parts))
        if not is_subsumed:
            known.add(body)
        return not is_subsumed
