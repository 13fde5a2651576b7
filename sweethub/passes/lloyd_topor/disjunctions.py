"""Removing `or` from a body whose other connectives are gone, without multiplying it out."""

from collections import Counter
from collections.abc import Callable, Sequence

from sweethub.model import Atom, Body, Formula, Or, Predicate, Var
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import variables

from .binders import Binders, bound_by_all

# Makes a helper predicate over the variables that holds when any of the bodies does.
Define = Callable[[Sequence[Var], Sequence[Body]], Atom]
NeedsInputs = Callable[[Predicate], bool]

_MOST_COPIED_LITERALS = 32


def split_disjunction(body: Body) -> list[Body] | None:
    """One body per branch, if there is just one disjunction and little has to be copied."""
    choices = [(index, part) for index, part in enumerate(body) if isinstance(part, Or)]
    if len(choices) != 1:
        return None
    ((index, choice),) = choices
    if (len(choice.parts) - 1) * (len(body) - 1) > _MOST_COPIED_LITERALS:
        return None
    return [body[:index] + conjuncts(branch) + body[index + 1 :] for branch in choice.parts]


def name_disjunctions(
    body: Body, outside: Sequence[Var], define: Define, needs_inputs: NeedsInputs
) -> Body:
    """The body with a helper in place of each disjunction. ``outside`` are the head's variables."""
    while any(isinstance(part, Or) for part in body):
        body = _Namer(body, outside, define, needs_inputs).run()
    return body


class _Namer:
    """Names disjunctions in an order in which each finds its inputs bound.

    A branch that needs an input gets a copy of the literals that supply it. That keeps the meaning,
    undefined included, because the helper is only ever used in conjunction with them. An atom that
    needs inputs itself could not run in such a copy, so the helper's caller supplies its variables.
    """

    def __init__(
        self, body: Body, outside: Sequence[Var], define: Define, needs_inputs: NeedsInputs
    ) -> None:
        self._body = list(body)
        self._outside = outside
        self._define = define
        self._uses = Counter([*outside, *(v for part in body for v in variables([part]))])
        self._shared = {*outside, *scope_variables(body)}
        self._binders = Binders(self._shared)
        self._asking = [p for p in body if isinstance(p, Atom) and needs_inputs(p.predicate)]
        self._binders.add(part for part in body if part not in self._asking)
        self._assumed: set[Var] = set()
        self._choices = {i: part for i, part in enumerate(body) if isinstance(part, Or)}

    def run(self) -> Body:
        self._name_the_ready()
        given = [*self._outside, *variables(self._asking)]
        self._assumed = set(given) - self._binders.bound
        self._binders.assume(given)
        self._name_the_ready()
        if self._choices:
            self._untangle(next(iter(self._choices)))
        return tuple(self._body)

    def _name_the_ready(self) -> None:
        count = None
        while count != len(self._choices):
            count = len(self._choices)
            for index in list(self._choices):
                if not self._loose(self._choices[index]):
                    self._name(index)

    def _interface(self, choice: Or) -> list[Var]:
        return [variable for variable in variables([choice]) if self._uses[variable] > 1]

    def _loose(self, choice: Or) -> set[Var]:
        """The variables that the rest shares with a disjunction, and that it leaves unbound."""
        interface = set(self._interface(choice))
        given = {variable for variable in interface if variable in self._binders.bound}
        return interface - bound_by_all(choice, given, self._shared)

    def _name(self, index: int) -> None:
        choice = self._choices.pop(index)
        args = self._interface(choice)
        branches = [self._guarded(conjuncts(branch), args) for branch in choice.parts]
        callers = (v for branch in branches for v in variables(branch) if v in self._assumed)
        atom = self._define(list(dict.fromkeys([*args, *callers])), branches)
        self._body[index] = atom
        self._binders.add([atom])

    def _guarded(self, branch: Body, interface: Sequence[Var]) -> Body:
        own = set(variables(part for part in branch if isinstance(part, Atom)))
        return self._binders.of(v for v in interface if v not in own) + branch

    def _untangle(self, index: int) -> None:
        """Move whatever uses a variable that only some branches bind into each of the branches."""
        choice = self._choices[index]
        loose = self._loose(choice)
        users: dict[int, Formula] = {
            other: part
            for other, part in enumerate(self._body)
            if other != index and not loose.isdisjoint(variables([part]))
        }
        self._body[index] = Or(tuple(conjoin([part, *users.values()]) for part in choice.parts))
        self._body = [part for other, part in enumerate(self._body) if other not in users]
