"""The well-founded model of a ground normal program, shared by the backends that ground.

Propagation settles most programs in linear time. What it leaves open can be false only by lying in
an unfounded set, so those are sought on the positive cycles that remain, and after the first round
only among the atoms that have just lost their support.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress
from operator import not_
from typing import NamedTuple, TypeAlias

from sweethub.analysis.graphs import strongly_connected

GroundRule: TypeAlias = tuple[int, Sequence[int]]

_OPEN, _TRUE, _FALSE = range(3)
_DEAD = -1
_STEPS_PER_CHECK = 1 << 15


class WellFoundedModel(NamedTuple):
    """Atoms in ascending order. An atom in neither list is false."""

    true: list[int]
    undefined: list[int]


def well_founded_model(
    rules: Iterable[GroundRule],
    undefined: Iterable[int] = (),
    check_time: Callable[[], object] = lambda: None,
) -> WellFoundedModel:
    """Solve rules ``(head, body)``, where the literal ``-a`` in a body is ``naf a``.

    Atoms are numbered from 1; memory grows with the highest number, so leave no wide gaps. The
    ``undefined`` atoms are at least undefined: a rule may still make one true. ``check_time`` is
    called now and then.
    """
    solver = _Solver(chain(rules, ((atom, (-atom,)) for atom in undefined)), check_time)
    solver.propagate()
    cycles = _Cycles(solver)
    suspects = list(cycles.supports)
    while suspects:
        check_time()
        solver.falsify(cycles.unfounded(suspects))
        suspects = cycles.resting_on(solver.propagate())
    return WellFoundedModel(solver.atoms_with(_TRUE), solver.atoms_with(_OPEN))


class _Solver:
    """An atom is true once a body of its rules is, and false once all of them are dead."""

    def __init__(self, rules: Iterable[GroundRule], check_time: Callable[[], object]) -> None:
        self._check_time = check_time
        # Arrays, not lists: propagation jumps about, and they need no second look into memory.
        self.heads = heads = array("i")
        self.bodies: list[Sequence[int]] = []
        for head, body in rules:
            heads.append(head)
            self.bodies.append(body)
            if not len(heads) % _STEPS_PER_CHECK:
                check_time()
        self.unmet = array("i", map(len, self.bodies))  # of each rule: open literals, or _DEAD
        size = max(chain([0], heads, map(abs, chain.from_iterable(self.bodies)))) + 1
        # The uses of each literal are a linked list, which takes far less room than a Python list.
        # Negative literals count from the end, and use 0 ends every list.
        self._last_use = last_use = array("i", [0]) * (2 * size)
        self._earlier_use, self._user = earlier_use, user = array("i", [0]), array("i", [0])
        for rule, body in enumerate(self.bodies):
            for literal in body:
                earlier_use.append(last_use[literal])
                last_use[literal] = len(user)
                user.append(rule)

        check_time()
        self._living = living = [0] * size
        for head in heads:
            living[head] += 1
        self.values = bytearray(size)
        self._pending: list[int] = []  # literals that hold, but whose users do not know it yet
        self.falsify(atom for atom in range(size) if not living[atom])
        for head in compress(heads, map(not_, self.unmet)):
            if self.values[head] == _OPEN:
                self.values[head] = _TRUE
                self._pending.append(head)

    def atoms_with(self, value: int) -> list[int]:
        return list(compress(range(len(self.values)), map(value.__eq__, self.values)))

    def falsify(self, atoms: Iterable[int]) -> None:
        for atom in atoms:
            self.values[atom] = _FALSE
            self._pending.append(-atom)

    def propagate(self) -> list[int]:
        """Draw all consequences of the pending literals, and give the rules that died."""
        heads, unmet, living, values = self.heads, self.unmet, self._living, self.values
        pending, last_use = self._pending, self._last_use
        earlier_use, user = self._earlier_use, self._user
        died = []
        steps = 0
        while pending:
            if not (steps := steps + 1) % _STEPS_PER_CHECK:
                self._check_time()
            literal = pending.pop()
            use = last_use[literal]
            while use:
                rule, use = user[use], earlier_use[use]
                if unmet[rule] != _DEAD:
                    unmet[rule] -= 1
                    if not unmet[rule] and values[head := heads[rule]] == _OPEN:
                        values[head] = _TRUE
                        pending.append(head)
            use = last_use[-literal]
            while use:
                rule, use = user[use], earlier_use[use]
                if unmet[rule] != _DEAD:
                    unmet[rule] = _DEAD
                    died.append(rule)
                    head = heads[rule]
                    living[head] -= 1
                    if not living[head] and values[head] == _OPEN:
                        values[head] = _FALSE
                        pending.append(-head)
        return died


class _Cycles:
    """The open atoms on positive cycles, each with a source: a rule that can still derive it.

    Following sources never leads round a cycle, so an atom that has one is not unfounded.
    """

    def __init__(self, solver: _Solver) -> None:
        self._solver = solver
        self._sources: dict[int, int] = {}
        self.supports: dict[int, list[int]] = {}  # atom: its rules
        self._needs: dict[int, list[int]] = {}  # rule: its positive atoms in its head's component
        self._needed_by: dict[int, list[int]] = {}  # the converse

        component_of = self._cyclic_components()
        for atom in component_of:
            self.supports[atom], self._needed_by[atom] = [], []
        for rule, head in enumerate(solver.heads) if component_of else ():
            if head in component_of and solver.unmet[rule] != _DEAD:
                own = component_of[head]
                self.supports[head].append(rule)
                self._needs[rule] = [a for a in solver.bodies[rule] if component_of.get(a) == own]
                for atom in self._needs[rule]:
                    self._needed_by[atom].append(rule)

    def _cyclic_components(self) -> dict[int, int]:
        solver, values = self._solver, self._solver.values
        below: defaultdict[int, list[int]] = defaultdict(list)
        for head, body, unmet in zip(solver.heads, solver.bodies, solver.unmet, strict=True):
            if unmet != _DEAD and values[head] == _OPEN:
                for literal in body:
                    if literal > 0 and values[literal] == _OPEN:
                        below[head].append(literal)
        components = strongly_connected(below, lambda atom: below.get(atom, ()))
        return {
            atom: number
            for number, members in enumerate(components)
            if len(members) > 1 or members[0] in below.get(members[0], ())
            for atom in members
        }

    def resting_on(self, rules: Iterable[int]) -> list[int]:
        """The open atoms whose source is one of these rules."""
        heads, values = self._solver.heads, self._solver.values
        return [
            head
            for rule in rules
            if self._sources.get(head := heads[rule]) == rule and values[head] == _OPEN
        ]

    def unfounded(self, suspects: list[int]) -> set[int]:
        """Seek new sources for the suspects and all that rests on them; give those with none."""
        heads, unmet = self._solver.heads, self._solver.unmet
        lost = self._with_dependants(suspects)
        missing = {
            rule: sum(needed in lost for needed in self._needs[rule])
            for atom in lost
            for rule in self.supports[atom]
            if unmet[rule] != _DEAD
        }
        usable = [rule for rule, count in missing.items() if not count]
        for rule in usable:  # it grows as we go: breadth first keeps chains of sources short
            head = heads[rule]
            if head in lost:
                lost.remove(head)
                self._sources[head] = rule
                for user in self._needed_by[head]:
                    if user in missing:
                        missing[user] -= 1
                        if not missing[user]:
                            usable.append(user)
        return lost

    def _with_dependants(self, atoms: list[int]) -> set[int]:
        found, pending = set(atoms), list(atoms)
        while pending:
            for atom in self.resting_on(self._needed_by[pending.pop()]):
                if atom not in found:
                    found.add(atom)
                    pending.append(atom)
        return found
