"""Properties and their inverses, and which of them, alone or in chains, imply which."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sweethub.model import Atom, Origin, Term, Var
from sweethub.model.vocabulary import EQUAL

from .clauses import Clause


class Role(NamedTuple):
    """A property, read forwards or backwards."""

    name: Term
    backwards: bool = False

    @property
    def inverse(self) -> "Role":
        return Role(self.name, not self.backwards)

    def atom(self, start: Term, end: Term) -> Atom:
        return Atom(self.name, (end, start) if self.backwards else (start, end))


Chain = tuple[Role, ...]


def step(atom: Atom, start: Term) -> tuple[Role, Term]:
    """The role that leads from one argument of a binary atom, and the other argument."""
    subject, value = atom.args
    return (Role(atom.name), value) if subject == start else (Role(atom.name, True), subject)


def is_edge(atom: Atom) -> bool:
    """Whether the atom links two variables."""
    args = atom.args
    return len(args) == 2 and args[0] is not args[1] and all(type(arg) is Var for arg in args)


def chain_of(clause: Clause) -> Chain:
    """The roles whose chain implies the head, if that is all that the clause says."""
    left = clause.conditions
    if len(clause.heads) != 1 or len(left) < len(clause.body) or clause.heads[0].name is EQUAL:
        return ()
    if not all(map(is_edge, (*clause.heads, *left))):
        return ()
    chain: list[Role] = []
    here, end = clause.heads[0].args
    while len(onward := [atom for atom in left if here in atom.args]) == 1:
        left.remove(onward[0])
        role, here = step(onward[0], here)
        chain.append(role)
    return tuple(chain) if here is end and not left else ()


class Roles:
    def __init__(self, clauses: Iterable[Clause]) -> None:
        self._children: dict[Role, list[Role]] = defaultdict(list)
        self._below: dict[Role, dict[Role, None]] = {}
        self.chains: dict[Role, list[Chain]] = {}  # those of two or more roles
        self.origins: dict[Term, Origin] = {}  # for each property, an axiom that concludes it
        for clause in clauses:
            if chain := chain_of(clause):
                role = Role(clause.heads[0].name)
                self.origins.setdefault(role.name, clause.origin)
                self._include(chain, role)
                self._include(tuple(link.inverse for link in reversed(chain)), role.inverse)

    def _include(self, chain: Chain, role: Role) -> None:
        if len(chain) == 1:
            self._children[role].append(chain[0])
        else:
            self.chains.setdefault(role, []).append(chain)

    def below(self, role: Role) -> dict[Role, None]:
        """The roles that imply this one, itself included."""
        if role not in self._below:
            found, pending = {role: None}, [role]
            while pending:
                new = [child for child in self._children[pending.pop()] if child not in found]
                found.update(dict.fromkeys(new))
                pending += new
            self._below[role] = found
        return self._below[role]

    def are_equivalent(self, one: Role, other: Role) -> bool:
        return one in self.below(other) and other in self.below(one)

    def chains_into(self, role: Role) -> list[Chain]:
        return [chain for lower in self.below(role) for chain in self.chains.get(lower, ())]

    def is_simple(self, role: Role) -> bool:
        """Whether no chain implies it, so that it only ever links neighbours."""
        return self.chains.keys().isdisjoint(self.below(role))
