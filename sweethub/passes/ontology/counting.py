"""Conditions that count different values, met by unnamed individuals that cannot be the same."""

from collections.abc import Iterator
from itertools import combinations, islice

from sweethub.model import Atom, Term
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import DIFFERENT_FROM

from .clauses import Clause, X, renamed
from .grounding import PARENT, SELF
from .implications import Implications
from .roles import is_edge
from .saturation import Saturation

_MOST_TRIED = 2000  # sets of existentials, for one class and one condition


def counted(clause: Clause, saturation: Saturation, implications: Implications) -> Iterator[Clause]:
    """The clause, for each class whose existentials give it enough values."""
    pairs = [a.args for a in clause.conditions if a.name is DIFFERENT_FROM and is_edge(a)]
    values: list[Term] = list(dict.fromkeys(value for pair in pairs for value in pair))
    if not pairs or set(pairs) != set(combinations(values, 2)):
        return
    if not set(values).isdisjoint(variables(clause.heads)):
        return
    rest = tuple(part for part in clause.body if set(values).isdisjoint(variables([part])))
    tests = [
        part
        for part in clause.body
        if part not in rest and not (isinstance(part, Atom) and part.args in pairs)
    ]
    centres = [variable for variable in variables(tests) if variable not in values]
    if len(centres) != 1:
        return
    wanted = renamed(tests, {centres[0]: PARENT, **dict.fromkeys(values, SELF)})
    witnesses = saturation.witnesses(wanted)
    for implied in implications.closures() if len(witnesses) >= len(values) else ():
        candidates = combinations([atom for atom in implied if atom in witnesses], len(values))
        for triggers in islice(candidates, _MOST_TRIED):
            kinds = combinations([witnesses[trigger] for trigger in triggers], 2)
            if all(implications.are_disjoint(*pair) for pair in kinds):
                body = (*rest, *renamed(triggers, {X: centres[0]}))
                yield Clause(clause.heads, body, clause.origin)
                break
