"""The rules about named individuals that existentials, disjunctions and constraints amount to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Atom, Iri, Origin, Predicate, Row, Symbol
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import DIFFERENT_FROM, EQUAL, THING, is_helper

from .clauses import Clause, Existential, Subsumption, X, Y, applicable, guarded
from .contraposition import Contraposition
from .counting import counted
from .implications import Implications
from .normal_form import NormalForm
from .roles import Roles, chain_of, step
from .saturation import Saturation
from .values import with_implied_tests


class Rewriting:
    """``stated`` are clauses that run as they are, and ``others`` are those that cannot."""

    def __init__(
        self,
        stated: list[Clause],
        others: list[Clause | Existential],
        is_given: Callable[[Predicate], bool],
        different: Set[Row],
        job: Context,
    ) -> None:
        existentials = {e.trigger: e for e in others if isinstance(e, Existential)}
        outlines = {_outline(existential): existential for existential in existentials.values()}
        clauses = [*stated, *(clause for clause in others if isinstance(clause, Clause))]
        clauses = applicable(list(dict.fromkeys([*clauses, *outlines])), is_given)
        needed = [outlines[clause] for clause in clauses if clause in outlines]
        self._stated = set(stated)
        self._clauses = [clause for clause in clauses if clause not in outlines]
        roles = Roles(self._clauses if needed else ())
        needed = with_implied_tests(needed, self._clauses, roles)
        self._form = NormalForm(roles)
        self._implications = Implications(self._clauses)
        self._saturation = (
            Saturation(needed, self._implications, different, job) if needed else None
        )
        heads = (head.name for clause in self._clauses for head in clause.heads)
        if self._saturation and (is_given(Predicate(EQUAL, 2)) or EQUAL in heads):
            for congruence in _congruences(self._clauses):
                self._saturation.add(congruence)
        self._contraposition = Contraposition()
        self._found: list[Clause] = []
        self._seen = Subsumption()
        self._counted: set[Clause] = set()
        self._fresh: set[Predicate] = set()  # what may hold through an unnamed individual

    @property
    def shortfalls(self) -> dict[Origin, str]:
        """The axioms whose consequences may not all have been found, each with the reason."""
        return self._form.shortfalls | (self._saturation.shortfalls if self._saturation else {})

    @property
    def stated(self) -> list[Clause]:
        return [clause for clause in self._clauses if clause in self._stated]

    def rules(self, denied: Iterable[Atom]) -> list[Clause]:
        """The further Horn clauses. They also conclude when one of ``denied`` is false."""
        restated = []
        common = (c for d in self._clauses for c in self._implications.common_consequences(d))
        for clause in (*self._clauses, *common):
            if len(chain_of(clause)) > 1:
                continue
            normal = self._form.of(clause)
            if clause not in self._stated:
                self._add(normal)
            else:
                self._use(normal)
                restated += [normal] if set(normal.body) != set(clause.body) else []
        restated += self._form.shortcuts()
        for definition in self._form.definitions:
            self._add(definition)
        for clause in self._clauses[:1]:
            same_and_different = (Atom(DIFFERENT_FROM, (X, Y)), Atom(EQUAL, (X, Y)))
            self._contraposition.add(replace(clause, heads=(), body=same_and_different))
        self._contraposition.denied(denied)
        self._saturate()
        fresh = _following(self._fresh, self._form.definitions)
        uses_fresh = (c for c in restated if any(a.predicate in fresh for a in c.conditions))
        return [*self._found, *uses_fresh]

    def _saturate(self) -> None:
        while True:
            for contrapositive in self._contraposition.take_rules():
                self._add_direction(contrapositive)
            derived = self._next_rules(self._saturation) if self._saturation else []
            if not derived:
                return
            for clause in derived:
                self._fresh.update(head.predicate for head in clause.heads)
                self._add_derived(clause)

    def _next_rules(self, saturation: Saturation) -> list[Clause]:
        if rules := saturation.next_rules():
            return rules
        counts = (c for d in self._clauses for c in counted(d, saturation, self._implications))
        rules = [c for c in dict.fromkeys(counts) if c not in self._counted]
        self._counted.update(rules)
        return rules

    def _add(self, clause: Clause) -> None:
        if self._seen.is_new(clause):
            if len(clause.heads) < 2:
                self._found.append(clause)
            self._use(clause)

    def _add_derived(self, clause: Clause) -> None:
        """There can be very many, so only those that may rule out a class are turned round."""
        if len(clause.heads) > 1:
            self._add(clause)
        elif self._seen.is_new(clause):
            self._found.append(clause)
            if all(variables([head]) for head in clause.heads):
                self._contraposition.add(clause, classes_only=True)
            if self._saturation:
                self._saturation.add(clause)

    def _use(self, clause: Clause) -> None:
        if _is_excluded_middle(clause):
            # The second class is there to be refuted. Concluding it would ask for a great deal.
            refuted = self._contraposition.denied(clause.heads[1:])
            clause = Clause(clause.heads[:1], tuple(refuted), clause.origin)
            self._found.append(clause)
        self._contraposition.add(clause)
        if len(clause.heads) > 1:
            for direction in self._contraposition.directions(clause):
                self._add_direction(direction)
            all_false = self._contraposition.denied(clause.heads)
            clause = guarded(Clause((), (*clause.body, *all_false), clause.origin))
        if self._saturation:
            self._saturation.add(clause)

    def _add_direction(self, clause: Clause) -> None:
        """The other directions of this clause are made from the one that it came from."""
        if self._seen.is_new(clause):
            self._found.append(clause)
            if self._saturation:
                self._saturation.add(clause)


def _is_excluded_middle(clause: Clause) -> bool:
    """Whether it only says that everything is in one helper's class or in another's."""
    is_general = [atom.name for atom in clause.conditions] == [THING]
    return is_general and len(clause.heads) == 2 and all(is_helper(h.name) for h in clause.heads)


def _congruences(clauses: list[Clause]) -> list[Clause]:
    """A link to an individual that a condition names may be a link to one that equals it."""
    found = []
    for clause in clauses:
        for atom in clause.conditions:
            if (
                atom.name is not EQUAL
                and len(atom.args) == 2
                and len(free := variables([atom])) == 1
            ):
                role, name = step(atom, free[0])
                if isinstance(name, Iri | Symbol):
                    body = (role.atom(X, Y), Atom(EQUAL, (Y, name)))
                    found.append(Clause((role.atom(X, name),), body, clause.origin))
    return list(dict.fromkeys(found))


def _outline(existential: Existential) -> Clause:
    """A clause that shows which predicates an existential makes hold of something."""
    facts = tuple(fact for fact in existential.facts if isinstance(fact, Atom))
    return Clause(facts, (existential.trigger,), existential.origin)


def _following(start: set[Predicate], definitions: list[Clause]) -> set[Predicate]:
    """The helpers among ``start``, and those that are defined through them."""
    users: dict[Predicate, list[Predicate]] = defaultdict(list)
    for clause in definitions:
        for atom in clause.conditions:
            users[atom.predicate].append(clause.heads[0].predicate)
    found: set[Predicate] = set()
    pending = [predicate for predicate in start if is_helper(predicate.name)]
    while pending:
        found.add(predicate := pending.pop())
        pending += users.pop(predicate, ())
    return found
