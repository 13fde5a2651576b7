"""Which columns may have empty cells, where neither rows nor a declaration tell.

Real tables have gaps, so most may. But a join of two such columns must let NULL meet NULL, for
which the databases use no index. So those that tell rows apart and link them must be filled.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import combinations, product

from sweethub.analysis.graphs import reachable
from sweethub.model import Atom, Rule, Var
from sweethub.model.traversal import atoms

from .column_names import Place


def columns_with_gaps(unknown: Set[Place], rules: Sequence[Rule]) -> set[Place]:
    """All but a table's first, and those on which alone a rule joins two of the others."""
    candidates = {(predicate, index) for predicate, index in unknown if index}
    sources: dict[Place, list[Place]] = defaultdict(list)
    for rule in rules:
        for atom in (part for part in rule.body if isinstance(part, Atom)):
            for to, source in _shared(rule.atom, atom):
                sources[to].append(source)
    origins = {place: reachable([place], lambda p: sources.get(p, ())) for place in sources}

    def behind(place: Place) -> set[Place]:
        return candidates & origins.get(place, {place})

    joined: set[Place] = set()
    for rule in rules:
        for a, b in combinations(atoms(rule.body), 2):
            sides = [behind(place) for pair in _shared(a, b) for place in pair]
            if all(sides):
                joined.update(*sides)
    return candidates - joined


def _shared(a: Atom, b: Atom) -> Iterator[tuple[Place, Place]]:
    """The pairs of their columns that hold one variable."""
    for (i, one), (j, other) in product(enumerate(a.args), enumerate(b.args)):
        if isinstance(one, Var) and one == other:
            yield (a.predicate, i), (b.predicate, j)
