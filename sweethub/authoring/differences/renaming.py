"""Pairing the nameless constants of two sets of statements, so that most statements coincide.

Skolems and blank nodes are named after their file's digest, so any edit renames them all. The
pairing is one to one, and so can never hide a difference. It is found by colour refinement, which
may miss the best one on highly regular graphs.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from sweethub.analysis.graphs import reachable
from sweethub.model import Term

_TELLING = 50  # a role that more nodes than this play says too little about any of them


class Pattern(NamedTuple):
    """A statement as the number of its shape, and the distinct nameless nodes that fill it."""

    shape: int
    nodes: tuple[Term, ...]


Roles: TypeAlias = dict[Term, list[Pattern]]
Colours: TypeAlias = dict[Term, int]


def pair_nodes(
    old: Sequence[Pattern], new: Sequence[Pattern], check_time: Callable[[], None]
) -> dict[Term, Term]:
    """For nodes of ``old``, the node of ``new`` that takes their place."""
    old_roles, new_roles = _roles(old), _roles(new)
    waiting: dict[Hashable, list[list[Term]]] = defaultdict(list)
    for form, nodes in _clusters(new_roles, check_time):
        waiting[form].append(nodes)
    pairs: dict[Term, Term] = {}
    for form, nodes in _clusters(old_roles, check_time):
        if waiting[form]:
            pairs.update(zip(nodes, waiting[form].pop(), strict=True))
    taken = set(pairs.values())
    return pairs | _most_alike(
        {node: roles for node, roles in old_roles.items() if node not in pairs},
        {node: roles for node, roles in new_roles.items() if node not in taken},
    )


def _roles(patterns: Sequence[Pattern]) -> Roles:
    roles: Roles = defaultdict(list)
    for pattern in patterns:
        for node in pattern.nodes:
            roles[node].append(pattern)
    return roles


def _clusters(
    roles: Roles, check_time: Callable[[], None]
) -> Iterator[tuple[Hashable, list[Term]]]:
    """Each set of linked nodes in a canonical order, with a form that is free of their names."""
    position = {node: number for number, node in enumerate(roles)}
    seen: set[Term] = set()
    for start in roles:
        if start in seen:
            continue
        linked = reachable([start], lambda node: (n for p in roles[node] for n in p.nodes))
        seen |= linked
        colours = _distinct_colours(sorted(linked, key=position.__getitem__), roles, check_time)
        nodes = sorted(colours, key=colours.__getitem__)
        rank = {node: number for number, node in enumerate(nodes)}
        patterns = (pattern for node in nodes for pattern in roles[node])
        yield frozenset((p.shape, *map(rank.__getitem__, p.nodes)) for p in patterns), nodes


def _distinct_colours(nodes: list[Term], roles: Roles, check_time: Callable[[], None]) -> Colours:
    colours = dict.fromkeys(nodes, 0)
    while (count := len(set(colours.values()))) < len(nodes):
        check_time()
        colours = {node: _refined(node, colours, roles) for node in nodes}
        if len(set(colours.values())) == count:
            _break_tie(colours, roles)
    return colours


def _refined(node: Term, colours: Colours, roles: Roles) -> int:
    around = [(p.shape, p.nodes.index(node), *[colours[n] for n in p.nodes]) for p in roles[node]]
    return hash((colours[node], *sorted(around)))


def _break_tie(colours: Colours, roles: Roles) -> None:
    """Tell apart nodes that look alike, by picking one and those that it could be swapped with."""
    tied = min(colour for colour, count in Counter(colours.values()).items() if count > 1)
    nodes = [node for node, colour in colours.items() if colour == tied]

    def surroundings(node: Term) -> set[Hashable]:
        return {(p.shape, *[None if n is node else n for n in p.nodes]) for p in roles[node]}

    first = surroundings(nodes[0])
    for number, twin in enumerate(node for node in nodes if surroundings(node) == first):
        colours[twin] = hash((tied, number))


def _most_alike(old: Roles, new: Roles) -> dict[Term, Term]:
    """Pair the nodes of clusters that did change, by the roles that they still share."""
    players: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for node in new:
        for role in _played(node, new):
            players[role].append(node)
    likeness: dict[tuple[Term, Term], float] = defaultdict(float)
    for node in old:
        for role in _played(node, old):
            for other in players[role] if len(players[role]) <= _TELLING else ():
                likeness[node, other] += 1 / len(players[role])
    pairs: dict[Term, Term] = {}
    taken = set()
    for node, other in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if node not in pairs and other not in taken:
            pairs[node] = other
            taken.add(other)
    return pairs


def _played(node: Term, roles: Roles) -> list[tuple[int, int]]:
    return sorted({(pattern.shape, pattern.nodes.index(node)) for pattern in roles[node]})
