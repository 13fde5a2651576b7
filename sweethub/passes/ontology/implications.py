"""Which classes imply or exclude which others, by axioms with no further condition."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace

from sweethub.model import Atom
from sweethub.model.traversal import variables

from .clauses import Clause, X, renamed_atom


class Implications:
    """A class is an atom about `X`."""

    def __init__(self, clauses: Iterable[Clause]) -> None:
        self._implied: dict[Atom, list[Atom]] = defaultdict(list)
        self._excluded: dict[Atom, set[Atom]] = defaultdict(set)
        self._closures: dict[Atom, dict[Atom, None]] = {}
        for clause in clauses:
            shape = (len(clause.heads), len(clause.conditions), len(clause.body))
            if shape not in ((1, 1, 1), (0, 2, 2)) or len(free := clause.variables) != 1:
                continue
            clause = clause.renamed({free[0]: X})
            one, other = clause.conditions[0], clause.conditions[-1]
            if variables([one]):
                self._implied[one] += clause.heads
            if not clause.heads and variables([one]) and variables([other]):
                self._excluded[one].add(other)
                self._excluded[other].add(one)

    def closure(self, atom: Atom) -> dict[Atom, None]:
        if atom in self._closures:
            return self._closures[atom]
        found = self._closures[atom] = {atom: None}
        pending = [atom]
        while pending:
            new = [upper for upper in self._implied.get(pending.pop(), ()) if upper not in found]
            found.update(dict.fromkeys(new))
            pending += new
        return found

    def closures(self) -> Iterator[dict[Atom, None]]:
        return map(self.closure, self._implied)

    def shortened(self, clause: Clause) -> Clause:
        """The clause without the conditions on `X` that its other conditions imply."""
        body = list(clause.body)
        for part in clause.body if len(body) > 1 else ():
            others = (other for other in body if other is not part and isinstance(other, Atom))
            if any(part in self.closure(other) for other in others):
                body.remove(part)
        return replace(clause, body=tuple(body))

    def are_disjoint(self, these: Set[Atom], those: Set[Atom]) -> bool:
        """Whether nothing can be in all of these classes and all of those."""
        return any(not those.isdisjoint(self._excluded.get(atom, ())) for atom in these)

    def common_consequences(self, clause: Clause) -> Iterator[Clause]:
        """What each alternative of a disjunction implies holds whichever of them does."""
        if len(clause.heads) > 1 and len(free := variables(clause.heads)) == 1:
            first, *others = map(self.closure, clause.renamed({free[0]: X}).heads)
            for atom in first:
                if all(atom in other for other in others):
                    yield replace(clause, heads=(renamed_atom(atom, {X: free[0]}),))
