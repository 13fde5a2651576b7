"""Limits on what one query may grow to. Each level of nesting can double its conditions."""

from itertools import islice

from sweethub.model import Formula, Term
from sweethub.model.traversal import subformulas

from ..common.triple_rules.problems import RefusedError

MOST_CASES = 2000
MOST_CONDITIONS = 300_000
MOST_REPEATS = 20_000
_PER_CHARACTER = 10  # a query that is merely long is welcome


def check_cases(number: int) -> None:
    if number > MOST_CASES:
        raise _too_many(f"has more than {MOST_CASES:,} cases of bound and unbound variables")


class Budget:
    """Counts the conditions that are made for one query, at each level of its nesting."""

    def __init__(self, characters: int) -> None:
        self._most = self._left = MOST_CONDITIONS + _PER_CHARACTER * characters

    def spend(self, formula: Formula) -> Formula:
        self._left -= sum(1 for _ in islice(subformulas([formula]), self._left + 1))
        if self._left < 0:
            raise _too_many(f"is nested so that it unfolds to more than {self._most:,} conditions")
        return formula


class Repeats:
    """Counts how often a rule that is spelled in triples comes back to a part that is shared."""

    def __init__(self) -> None:
        self._seen: set[Term] = set()
        self._left = MOST_REPEATS

    def enter(self, part: Term) -> None:
        self._left -= part in self._seen
        self._seen.add(part)
        if self._left < 0:
            raise _too_many(f"uses its shared parts more than {MOST_REPEATS:,} times")


def _too_many(how: str) -> RefusedError:
    return RefusedError("sparql-too-many-cases", f"this query {how}", "split it into several rules")
