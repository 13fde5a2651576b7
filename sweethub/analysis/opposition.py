"""Which mutexes concern a predicate: the author's, and the implicit one between p and neg p."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.model import Atom, Builtin, Formula, KnowledgeBase, Mutex, Predicate, Var
from sweethub.model.builtins.comparison import DIFFERENT, OTHER_VALUE, SAME_VALUE, UNIFY
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.traversal import substitute
from sweethub.model.unification import unify

_SYMMETRIC = (DIFFERENT, UNIFY, OTHER_VALUE, SAME_VALUE)


class Opposition:
    """The conflicts that can arise among the predicates that have rules, facts or sensors."""

    def __init__(self, mutexes: Iterable[Mutex] = (), defined: Iterable[Predicate] = ()) -> None:
        self.defined = set(defined)
        self._declared: dict[Predicate, dict[Mutex, None]] = {}
        for mutex in mutexes:
            self.add(mutex)

    @classmethod
    def of(cls, kb: KnowledgeBase) -> "Opposition":
        return cls(kb.of_kind(Mutex), defined_predicates(kb.statements))

    def add(self, mutex: Mutex) -> None:
        for opposer in mutex.opposers:
            self._declared.setdefault(opposer.predicate, {})[mutex] = None

    def remove(self, mutex: Mutex) -> None:
        for opposer in mutex.opposers:
            self._declared[opposer.predicate].pop(mutex, None)

    def mutexes_on(self, predicate: Predicate) -> Iterator[Mutex]:
        """The mutexes that name the predicate and whose opposers are all defined.

        The implicit one comes first, and its origin is `NOWHERE`.
        """
        if predicate in self.defined and complement(predicate) in self.defined:
            yield implicit_mutex(predicate)
        for mutex in self._declared.get(predicate, ()):
            if all(opposer.predicate in self.defined for opposer in mutex.opposers):
                yield mutex

    def is_contested(self, predicate: Predicate) -> bool:
        return next(self.mutexes_on(predicate), None) is not None

    def rivals(self, predicate: Predicate) -> list[Predicate]:
        """The predicates that share a mutex with this one, itself among them."""
        opposers = (atom for mutex in self.mutexes_on(predicate) for atom in mutex.opposers)
        return list(dict.fromkeys(atom.predicate for atom in opposers))


def complement(predicate: Predicate) -> Predicate:
    return predicate._replace(neg=not predicate.neg)


def general_atom(predicate: Predicate) -> Atom:
    """The atom that every atom of the predicate is an instance of."""
    count = predicate.arity
    names = "XYZ"[:count] if count <= 3 else [f"X{n}" for n in range(1, count + 1)]
    return predicate.atom(tuple(map(Var, names)))


def implicit_mutex(predicate: Predicate) -> Mutex:
    atom = general_atom(predicate._replace(neg=False))
    return Mutex((atom, atom.complement()))


def views(mutex: Mutex, predicate: Predicate) -> Iterator[Mutex]:
    """The mutex as each opposer of this predicate sees it: with that opposer first."""
    for position, opposer in enumerate(mutex.opposers):
        if opposer.predicate == predicate:
            others = mutex.opposers[:position] + mutex.opposers[position + 1 :]
            yield replace(mutex, opposers=(opposer, *others))
            if _is_symmetric(mutex):
                return


def _is_symmetric(mutex: Mutex) -> bool:
    """Whether two opposers can swap places, as those that make a predicate functional can."""
    if len(mutex.opposers) != 2:
        return False
    first, second = mutex.opposers
    if first.predicate != second.predicate or (bindings := unify(first.args, second.args)) is None:
        return False
    swap = {**bindings, **{b: a for a, b in bindings.items() if isinstance(b, Var)}}
    return (
        all(isinstance(term, Var) for term in bindings.values())
        and (substitute(first, swap), substitute(second, swap)) == (second, first)
        and all(isinstance(condition, Atom | Builtin) for condition in mutex.given)
        and {_unordered(substitute(condition, swap)) for condition in mutex.given}
        == set(map(_unordered, mutex.given))
    )


def _unordered(condition: Formula) -> object:
    if isinstance(condition, Builtin) and condition.relation in _SYMMETRIC:
        return condition.relation, frozenset(condition.args)
    return condition
