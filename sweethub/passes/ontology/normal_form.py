"""Clauses that look no further than an individual's neighbours.

A condition that goes deeper gets a helper for each "has a value in". A property that chains imply
is followed one link at a time, by helpers that are the states of its automaton.
"""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import And, Atom, Body, Formula, Or, Origin, Term, Var
from sweethub.model.names import stem
from sweethub.model.traversal import atoms, variables
from sweethub.model.vocabulary import EQUAL

from .clauses import TARGET, Clause, X, Y, helper_for, renamed, renamed_atom
from .roles import Chain, Role, Roles, is_edge, step

Fillers = tuple[Body, ...]  # conditions on `X`, of which one must hold

_MOST_DEFINITIONS = 100_000  # automata that use each other can grow exponentially


class NormalForm:
    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self._named: set[Atom] = set()
        self._following: list[Role] = []
        self.definitions: list[Clause] = []
        self.shortfalls: dict[Origin, str] = {}

    def of(self, clause: Clause) -> Clause:
        """The clause in normal form, or as it is if its variables do not form a tree."""
        edges = [atom for atom in clause.conditions if is_edge(atom)]
        links = [part for part in clause.body if len(variables([part])) > 1]
        ends = variables(clause.heads)
        root = centre_of(clause) if len(ends) > 1 else next(iter(clause.variables), None)
        if root is None or links != edges or not _is_tree(edges, clause.variables):
            return clause
        if len(edges) == 1:
            role, _ = step(edges[0], root)
            ends = clause.variables if self._roles.is_simple(role) else ends
        ground = (part for part in clause.body if not variables([part]))
        return replace(clause, body=(*self._rolled_up(clause, root, None, ends), *ground))

    def shortcuts(self) -> Iterator[Clause]:
        """Rules that link two named individuals by a chain that leads through unnamed ones."""
        for name, origin in self._roles.origins.items():
            if not self._roles.is_simple(Role(name)):
                reaches = self._some(Role(name), _just(TARGET), origin)
                yield Clause((Atom(name, (X, TARGET)),), (reaches,), origin)

    def _rolled_up(self, clause: Clause, here: Term, before: Term | None, kept: list[Var]) -> Body:
        """The conditions on one variable. Those beyond it get a name, unless they are ``kept``."""
        found: list[Formula] = []
        for part in clause.body:
            if here not in variables([part]):
                continue
            if not isinstance(part, Atom) or len(set(part.args)) != 2:
                found.append(part)
                continue
            role, there = step(part, here)
            if there is before:
                continue
            if there in kept and isinstance(there, Var):
                found += [part, *self._rolled_up(clause, there, here, [])]
            elif isinstance(there, Var):
                filler = renamed(self._rolled_up(clause, there, here, []), {there: X})
                found.append(renamed_atom(self._some(role, (filler,), clause.origin), {X: here}))
            elif self._roles.is_simple(role):
                found.append(part)
            else:
                found.append(renamed_atom(self._some(role, _just(there), clause.origin), {X: here}))
        return tuple(found)

    def _some(self, role: Role, fillers: Fillers, origin: Origin) -> Atom:
        """The helper that says that `X` has a value of the role in one of the fillers."""
        name = _name("has", role, fillers)
        if name in self._named:
            return name
        self._named.add(name)
        if self._needs_chains(role, fillers, origin):
            self._following.append(role)
            fillers = self._follow_chains(name, role, fillers, origin)
            self._following.pop()
        for filler in fillers:
            self._define(name, (role.atom(X, Y), *renamed(filler, {X: Y})), origin)
        return name

    def _needs_chains(self, role: Role, fillers: Fillers, origin: Origin) -> bool:
        chains = self._roles.chains_into(role)
        if not chains or (() in fillers and all(c[0] in self._roles.below(role) for c in chains)):
            return False
        is_circular = any(self._roles.are_equivalent(role, outer) for outer in self._following)
        if is_circular or len(self.definitions) > _MOST_DEFINITIONS:
            flaw = "circular" if is_circular else "too many"
            reason = f"chains of properties are {flaw}, so they are followed only in the data"
            self.shortfalls[self._roles.origins.get(role.name, origin)] = reason
            return False
        return True

    def _follow_chains(self, name: Atom, role: Role, fillers: Fillers, origin: Origin) -> Fillers:
        """Define the helper by each chain. This gives what may come after one link of the role."""
        roles = self._roles
        same = [lower for lower in roles.below(role) if roles.are_equivalent(lower, role)]
        chains = [chain for lower in same for chain in roles.chains.get(lower, ())]
        transitive = [c for c in chains if len(c) == 2 and c[0] in same and c[1] in same]
        tails = [c[1:] for c in chains if c[0] in same and c not in transitive]
        rest = _name("then", role, fillers)
        fillers = (*fillers, *[(name,)] * bool(transitive), *[(rest,)] * bool(tails))
        for tail in tails:
            self._define(rest, self._path(tail, fillers, origin), origin)
        for chain in chains:
            if chain[0] not in same and chain[-1] in same:
                self._define(name, self._path(chain[:-1], ((name,),), origin), origin)
            elif chain[0] not in same:
                self._define(name, self._path(chain, fillers, origin), origin)
        for lower in roles.below(role):
            if lower not in same and lower in roles.chains:
                self._define(name, self._path((lower,), fillers, origin), origin)
        return fillers

    def _path(self, chain: Chain, fillers: Fillers, origin: Origin) -> Body:
        for role in reversed(chain):
            fillers = ((self._some(role, fillers, origin),),)
        return fillers[0]

    def _define(self, name: Atom, body: Body, origin: Origin) -> None:
        self.definitions.append(Clause((name,), body, origin))


def centre_of(clause: Clause) -> Term | None:
    """If the clause equates two values of a role, the variable whose values they are."""
    if len(clause.heads) != 1 or clause.heads[0].name is not EQUAL or not is_edge(clause.heads[0]):
        return None
    one, other = (
        [step(atom, value) for atom in clause.conditions if is_edge(atom) and value in atom.args]
        for value in clause.heads[0].args
    )
    return next((centre for role, centre in one if (role, centre) in other), None)


def _is_tree(edges: list[Atom], nodes: list[Var]) -> bool:
    reached: set[Term] = set(nodes[:1])
    for _ in edges:
        reached.update(*(edge.args for edge in edges if not reached.isdisjoint(edge.args)))
    return len(reached) == len(nodes) == len(edges) + 1


def _just(individual: Term) -> Fillers:
    return ((Atom(EQUAL, (X, individual)),),)


def _name(kind: str, role: Role, fillers: Fillers) -> Atom:
    alternatives = Or(tuple(map(And, fillers)))
    has_target = any(TARGET in atom.args for atom in atoms([alternatives]))
    args = (X, TARGET) if has_target else (X,)
    return helper_for(And((role.atom(Y, X), alternatives)), args, kind, stem(role.name))
