"""EYE's e:optional: a pattern binds its new variables if it holds, and is passed over if not.

So a second one on the same variable gives a default.
"""

from collections.abc import Callable, Sequence, Set
from itertools import takewhile

from sweethub.model import Builtin, Formula, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import Operation, conjuncts
from sweethub.model.safety import certain_variables

from ..common.triple_rules.vocabulary import every, never, some
from . import vocabulary as n3
from .parser import Triple
from .terms import mentions


def optional_run(triples: Sequence[Triple], known: Set[Var]) -> list[Triple]:
    """The optional patterns at the start, for as long as they share new variables."""
    run = list(takewhile(lambda triple: triple.verb is n3.OPTIONAL, triples))
    new = [set(mentions(triple.value)) - known for triple in run]
    for end in range(1, len(run)):
        if set().union(*new[:end]).isdisjoint(set().union(*new[end:])):
            return run[:end]
    return run


def with_optionals(
    run: Sequence[Triple],
    known: Set[Var],
    pattern: Callable[[Triple, Set[Var]], Formula],
    finish: Callable[[Set[Var]], Formula],
    renamed: Callable[[Formula, Set[Var]], Formula],
) -> Formula:
    """One alternative for each way through the patterns.

    ``finish`` is given the variables that a way has bound, and ``renamed`` makes some local.
    """

    def ways(rest: Sequence[Triple], bound: Set[Var]) -> Formula:
        if not rest:
            return finish(bound)
        found = pattern(rest[0], bound)
        new = set(certain_variables([found])) - bound
        if not new:
            return ways(rest[1:], bound)
        met = every(found, ways(rest[1:], {*bound, *new}))
        if _only_assigns(found, new):
            return met
        return some(met, every(never(renamed(found, new)), ways(rest[1:], bound)))

    return ways(run, known)


def _only_assigns(formula: Formula, new: Set[Var]) -> bool:
    """Whether it gives each new variable one term, which cannot fail."""
    parts = conjuncts(formula)
    assigned = {
        part.args[0]
        for part in parts
        if isinstance(part, Builtin)
        and part.relation is UNIFY
        and not isinstance(part.args[1], Operation)
    }
    return assigned == new and len(parts) == len(new)
