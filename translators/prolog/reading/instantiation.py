"""What is known of a clause's variables at one of its goals, as Prolog runs from left to right."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from enum import Enum

from sweethub.model import Builtin, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.records import record
from sweethub.model.safety import can_run
from sweethub.model.traversal import substitute_term, term_variables, variables
from sweethub.model.unification import unify


class State(Enum):
    FREE = "f"  # unbound, and shared with nothing
    GROUND = "b"
    PARTIAL = "p"  # anything else, or not known

    __hash__ = object.__hash__  # each look-up of a call hashes its states, and Enum's own is slow

    def join(self, other: "State") -> "State":
        return self if self is other else State.PARTIAL


@record()
class Scope:
    """A variable is ``ground``, or else partial if it is ``seen``, or else free.

    One with an alias stands for that term. The ``waiting`` built-ins ran on partial terms, and
    ground the rest of their variables once enough of them are ground. A variable that the branches
    of a disjunction bind differently is ground once all that it may be ``made_of`` is.
    """

    ground: frozenset[Var] = frozenset()
    seen: frozenset[Var] = frozenset()
    aliases: Mapping[Var, Term] = field(default_factory=dict)
    waiting: tuple[Builtin, ...] = ()
    made_of: Mapping[Var, tuple[Var, ...]] = field(default_factory=dict)
    candidates: Mapping[Var, Sequence[Term]] = field(default_factory=dict)  # for closures
    reached: bool = True

    def resolved(self, term: Term) -> Term:
        """The term with its free and partial variables laid open."""
        if not self.aliases:
            return term
        return _expanded(term, {v: t for v, t in self.aliases.items() if v not in self.ground})

    def spelled_out(self, term: Term) -> Term:
        """The term with all that is known of its shape, as a closure needs."""
        return _expanded(term, self.aliases)

    def state(self, variable: Var) -> State:
        if variable in self.ground:
            return State.GROUND
        return State.PARTIAL if variable in self.seen else State.FREE

    def is_ground(self, term: Term) -> bool:
        if type(term) is Var:
            return term in self.ground
        return self.ground.issuperset(term_variables([term]))

    def free(self, *terms: Term) -> list[Var]:
        return [v for v in term_variables(map(self.resolved, terms)) if v not in self.seen]

    def partial(self, *terms: Term) -> list[Var]:
        inside = term_variables(map(self.resolved, terms))
        return [variable for variable in inside if self.state(variable) is State.PARTIAL]

    def grounding(self, terms: Iterable[Term]) -> "Scope":
        scope, new = self, set(term_variables(map(self.resolved, terms))) - self.ground
        if not (self.aliases or self.waiting or self.made_of):  # nothing follows from these
            return self._with(self.ground | new, self.seen | new) if new else self
        if hidden := self.inside(new):
            scope = replace(scope, seen=scope.seen.union(hidden))
        while new:
            scope = replace(scope, ground=scope.ground | new, seen=scope.seen | new)
            ready = [b for b in scope.waiting if can_run(b, scope.ground, scope.ground)]
            scope = replace(scope, waiting=tuple(b for b in scope.waiting if b not in ready))
            new = set(term_variables(map(scope.resolved, variables(ready))))
            new.update(v for v, term in scope.aliases.items() if scope.is_ground(term))
            new.update(
                v
                for v, parts in scope.made_of.items()
                if all(scope.is_ground(scope.resolved(p)) for p in parts)
            )
            new -= scope.ground
        return scope

    def touching(self, terms: Iterable[Term]) -> "Scope":
        inside = term_variables(map(self.resolved, terms))
        if not inside:
            return self
        return self._with(self.ground, self.seen.union(inside, self.inside(inside)))

    def _with(self, ground: frozenset[Var], seen: frozenset[Var]) -> "Scope":
        """As `replace` does, in a third of its time."""
        return Scope(
            ground, seen, self.aliases, self.waiting, self.made_of, self.candidates, self.reached
        )

    def inside(self, terms: Iterable[Term]) -> list[Var]:
        """The variables that these terms hold unseen, after some branch of a disjunction."""
        if not self.made_of:
            return []
        holders = [v for v in term_variables(terms) if v not in self.ground]
        parts = term_variables(self.resolved(p) for v in holders for p in self.made_of.get(v, ()))
        deeper = [part for part in parts if part in self.made_of and part not in holders]
        rest = replace(self, made_of={v: t for v, t in self.made_of.items() if v not in holders})
        return parts + rest.inside(deeper) if deeper else parts

    def awaiting(self, builtin: Builtin) -> "Scope":
        return replace(self.touching(variables([builtin])), waiting=(*self.waiting, builtin))

    def unreached(self) -> "Scope":
        return replace(self, reached=False)

    def unifying(self, left: Term, right: Term) -> "Scope":
        bindings = unify([self.resolved(left)], [self.resolved(right)])
        if bindings is None:
            return self.grounding([left, right]).unreached()
        scope = self.touching(self.inside(map(self.resolved, (left, right))))
        # A binding of a ground variable may ground the others, so those come first.
        for variable in sorted(bindings, key=lambda v: v not in self.ground):
            scope = scope._binding(variable, bindings[variable])
        return scope

    def _binding(self, variable: Var, term: Term) -> "Scope":
        left, right = self.resolved(variable), self.resolved(term)
        if self.is_ground(left):
            return self.grounding([right])
        for one, other in ((left, right), (right, left)):
            if isinstance(one, Var) and one not in self.seen and one not in term_variables([other]):
                scope = replace(self, aliases={**self.aliases, one: other}, seen=self.seen | {one})
                return scope._marking_ground(one) if self.is_ground(other) else scope
        if self.is_ground(right):
            return self.grounding([left])
        return self.awaiting(Builtin(UNIFY, (left, right)))

    def _marking_ground(self, variable: Var) -> "Scope":
        bare = replace(self, aliases={v: t for v, t in self.aliases.items() if v is not variable})
        return replace(bare.grounding([variable]), aliases=self.aliases)

    def after_one_of(self, branches: Sequence["Scope"]) -> "Scope":
        """What holds after a disjunction that starts in this scope."""
        reached = [branch for branch in branches if branch.reached] or branches
        if len(reached) < 2:
            return reached[0] if reached else self.unreached()
        ground = frozenset.intersection(*(branch.ground for branch in reached))
        made_of = dict(self.made_of)
        for variable in frozenset.intersection(*(b.seen for b in reached)) - ground - self.seen:
            made_of[variable] = tuple(part for b in reached for part in b._parts_of(variable))
        # What is only a part of those is still unbound in every branch, and so stays free.
        seen = self.seen.union(*(branch.seen for branch in reached))
        others = [
            part
            for b in reached
            for v in b.seen - self.seen - made_of.keys()
            for part in b._parts_of(v)
        ]
        after = replace(self, seen=seen.union(others), made_of=made_of, reached=reached[0].reached)
        return after.grounding(ground)

    def _parts_of(self, variable: Var) -> tuple[Var, ...]:
        """The variables that have to become ground for this one to be."""
        unknown = [v for v in term_variables([self.resolved(variable)]) if v not in self.ground]
        return tuple(part for v in unknown for part in self.made_of.get(v, (v,)))


def _expanded(term: Term, aliases: Mapping[Var, Term]) -> Term:
    while aliases and (inner := substitute_term(term, aliases)) != term:
        term = inner
    return term
