"""Standoffs: opposed literals that all have an unrefuted rule, so that none is concluded.

Judging every conflict would be slow. So the backend first lists the opposed literals that are all
false although each has a rule that applies, and only those are judged one by one.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice

from sweethub.analysis.opposition import Opposition
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Facts,
    Formula,
    KnowledgeBase,
    Mutex,
    Naf,
    Or,
    Origin,
    Predicate,
    Row,
    Rule,
    Statement,
)
from sweethub.model.encoding import general_atom
from sweethub.model.errors import Diagnostic, LimitError, UnsupportedError
from sweethub.model.names import helper_name
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import EMPTY_LABEL, STRICT
from sweethub.passes.courteous.naming import is_clause
from sweethub.passes.rewriting import instantiate_atom

from ..explanation.candidates import Candidate, Contests
from ..explanation.conflicts import settling
from ..explanation.matching import Truth, match
from ..explanation.wording import Wording
from ..priorities import PRIORITY
from .findings import warning

_MOST_LISTED = 20  # for one mutex


class Conflicts:
    """``program`` is the knowledge base with frames, HiLog and equality lowered."""

    def __init__(self, kb: KnowledgeBase, program: KnowledgeBase, context: Context) -> None:
        self._kb, self._program, self._context = kb, program, context
        opposition = Opposition.of(program)
        sources = [s for s in program.statements if isinstance(s, Rule | Facts)]
        defined = dict.fromkeys(map(_predicate, sources))
        mutexes = dict.fromkeys(m for p in defined for m in opposition.mutexes_on(p))
        opposers = dict.fromkeys(atom.predicate for m in mutexes for atom in m.opposers)
        self._argued = {p: helper_name("argued", str(n)) for n, p in enumerate(opposers)}
        self._suspects = [(m, self._suspects_rule(m, n)) for n, m in enumerate(mutexes)]
        self._helpers: list[Statement] = [rule for _, rule in self._suspects]
        self._helpers += filter(None, map(self._as_argument, sources))

    @cached_property
    def _contests(self) -> Contests:
        statements = (*self._program.statements, *self._helpers)
        return Contests(self._program.with_statements(statements), self._context)

    @cached_property
    def _wording(self) -> Wording:
        return Wording(self._kb, self._program, ())

    def searches(self) -> list[Callable[[], Iterator[Diagnostic]]]:
        """One for each mutex, so that one that cannot be run does not stop the others."""
        if self._suspects:
            with suppress(UnsupportedError, LimitError):
                self._contests.tables.compute([rule.atom.predicate for _, rule in self._suspects])
        return [partial(self._standoffs, mutex, rule.atom) for mutex, rule in self._suspects]

    def derived_priorities(self) -> list[tuple[Row, Origin]]:
        origins = [rule.origin for rule in self._program.rules if rule.atom.predicate == PRIORITY]
        rows = self._contests.tables.rows(general_atom(PRIORITY)) if origins else None
        return [(row, origins[0]) for row, truth in (rows or {}).items() if truth is Truth.TRUE]

    def _as_argument(self, source: Rule | Facts) -> Rule | Facts | None:
        name = self._argued.get(_predicate(source))
        if name is None or (isinstance(source, Rule) and source.defeater):
            # A defeater is meant to block a conclusion, so its standoffs are no mistake.
            return None
        if isinstance(source, Facts):
            return replace(source, predicate=Predicate(name, source.predicate.arity), label=None)
        return replace(source, head=Atom(name, source.atom.args), label=None)

    def _suspects_rule(self, mutex: Mutex, number: int) -> Rule:
        argued = [Atom(self._argued[atom.predicate], atom.args) for atom in mutex.opposers]
        unsettled: list[Formula] = [Naf(a) for a in mutex.opposers if not is_clause(a.name)]
        if len(unsettled) > 2:  # a strict opposer stands, and leaves the others in a standoff
            unsettled = [Or(tuple(unsettled))]
        head = Atom(helper_name("suspect", str(number)), tuple(variables(mutex.opposers)))
        return Rule(head, (*argued, *mutex.given, *unsettled), origin=mutex.origin)

    def _standoffs(self, mutex: Mutex, suspects: Atom) -> Iterator[Diagnostic]:
        found = self._judged(mutex, suspects)
        for sides in islice(found, _MOST_LISTED):
            yield self._described(sides)
        if further := next(found, None):
            message = f"these rules have more unresolved conflicts than the {_MOST_LISTED} listed"
            yield warning("unresolved-conflict", message, further[0][0].origin)

    def _judged(self, mutex: Mutex, suspects: Atom) -> Iterator[list[list[Candidate]]]:
        """For each standoff, the unrefuted candidates of each opposer."""
        contests = self._contests
        seen: set[frozenset[Atom]] = set()
        for row, truth in (contests.tables.require(suspects) or {}).items():
            values = match(suspects.args, row) or {}
            literals = [instantiate_atom(atom, values) for atom in mutex.opposers]
            if truth is not Truth.TRUE or frozenset(literals) in seen:
                continue
            seen.add(frozenset(literals))
            sides = [
                [
                    c
                    for c in contests.contenders(literal)
                    if contests.survives(c) is Truth.TRUE and not c.defeater
                ]
                for literal in literals
            ]
            if all(sides):
                yield sides

    def _described(self, sides: list[list[Candidate]]) -> Diagnostic:
        first, *others = (side[0] for side in sides)
        has_strict = any(c.label is STRICT for side in sides for c in side)
        outcome = "only what is strict is" if has_strict else "none of them is"
        message = (
            f"nothing settles {self._named(first)} against "
            f"{' and '.join(map(self._named, others))}, so {outcome} concluded"
        )
        remedy = settling(first, [rival for side in sides[1:] for rival in side], self._wording.say)
        return warning("unresolved-conflict", message, first.origin, remedy)

    def _named(self, candidate: Candidate) -> str:
        label = (
            "no label" if candidate.label is EMPTY_LABEL else self._wording.value(candidate.label)
        )
        place = replace(candidate.origin, column=0)
        return f"{self._wording.say(candidate.literal)} ({label}, {place})"


def _predicate(source: Rule | Facts) -> Predicate:
    return source.predicate if isinstance(source, Facts) else source.atom.predicate
