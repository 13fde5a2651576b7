"""The user's own statements, each with its origin and its place in the author's order."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import field, replace
from itertools import count, groupby
from operator import itemgetter
from typing import TypeAlias

from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Source, Statement
from sweethub.model.builder import merge
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.notation import Printer
from sweethub.model.records import record
from sweethub.model.traversal import canonical_variant
from sweethub.passes.deltas import Delta
from sweethub.reading.stated_facts import asked_for, copies
from sweethub.reading.tables.inputs import Known

from ..user_relations import canonical

# The number of a statement in order of arrival, the index of a row if it is a table, and itself.
Place: TypeAlias = tuple[int, int, Statement]

_MOST_LISTED = 10


@record()
class Edit:
    """Single statements and facts that come and go. One that does both only changes its place."""

    added: dict[Hashable, Place] = field(default_factory=dict)
    removed: dict[Hashable, Place] = field(default_factory=dict)

    def inverse(self) -> "Edit":
        return Edit(self.removed, self.added)

    def absorb(self, later: "Edit") -> None:
        """Become the edit that has the effect of this one and then the later one."""
        for key, place in later.removed.items():
            if self.added.pop(key, None) is None:
                self.removed[key] = place
        self.added.update(later.added)

    def delta(self) -> Delta:
        return Delta(_statements(self.added.values()), _statements(self.removed.values()))


class StatementStore:
    def __init__(self) -> None:
        self.prefixes: tuple[tuple[str, str], ...] = ()
        self.known = Known()
        self._commentaries: tuple[Source, ...] = ()
        self._places: dict[Hashable, Place] = {}
        self._arrivals = count()
        self._copied: set[Predicate] = set()  # the helpers of `stated_facts` that were ever needed
        self._snapshot: tuple[Statement, ...] | None = None

    def knowledge_base(self) -> KnowledgeBase:
        if self._snapshot is None:
            self._snapshot = _statements(self._places.values())
        tables, commentaries = self.known.tables, self._commentaries
        return KnowledgeBase(self._snapshot, self.prefixes, tables, commentaries=commentaries)

    def before(self, edit: Edit) -> KnowledgeBase:
        """The knowledge base as it was until this edit, which was the last."""
        kept = [place for key, place in self._places.items() if key not in edit.added]
        return KnowledgeBase(_statements([*kept, *edit.removed.values()]), self.prefixes)

    def learn_prefixes(self, kb: KnowledgeBase) -> None:
        self.prefixes = merge(KnowledgeBase((), p) for p in (self.prefixes, kb.prefixes)).prefixes
        self._commentaries = tuple(dict.fromkeys((*self._commentaries, *kb.commentaries)))

    def plan(self, add: KnowledgeBase, remove: KnowledgeBase) -> Edit:
        """What it takes to remove some statements, which must be here, and then to add others."""
        edit = Edit()
        missing = []
        for key, place in self._placed(remove.statements):
            if key in self._places:
                edit.removed[key] = self._places[key]
            else:
                missing.append(place)
        if missing:
            raise InputError(*map(self._not_here, missing[:_MOST_LISTED]))
        asked = asked_for(add.statements).keys()
        self._copied |= asked
        for key, _ in self._placed(copies(remove.statements, self._copied)):
            if key in self._places:
                edit.removed[key] = self._places[key]
        # A rule that is new needs copies of the facts that were here before it.
        kept = self._places.items() if asked else ()
        earlier = _statements(place for key, place in kept if key not in edit.removed)
        copied = copies([*earlier, *add.statements], self._copied)
        for key, place in self._placed([*add.statements, *copied]):
            if key in self._places:
                edit.removed.pop(key, None)
            else:
                edit.added.setdefault(key, place)
        return edit

    def apply(self, edit: Edit) -> None:
        for key in edit.removed:
            self._places.pop(key, None)
        self._places.update(edit.added)
        self._snapshot = None

    def _placed(self, statements: Iterable[Statement]) -> Iterator[tuple[Hashable, Place]]:
        for statement, number in zip(statements, self._arrivals, strict=False):
            if isinstance(statement, Facts):
                predicate, label = statement.predicate, statement.label
                for index, row in enumerate(statement.rows):
                    yield (predicate, label, row), (number, index, statement)
            else:
                yield canonical_variant(statement), (number, 0, statement)

    def _not_here(self, place: Place) -> Diagnostic:
        (statement,) = _statements([place])
        printer = Printer(self.prefixes)
        message = f"there is no such statement to remove: {printer.statement(statement)}"
        remedy = "give it as it was added, with its label; only the names of variables may differ"
        if alike := self._lookalike(statement):
            remedy = f"it is stated as {printer.statement(alike)}"
        return Diagnostic("not-stated", message, statement.origin, remedy)

    def _lookalike(self, wanted: Statement) -> Statement | None:
        """One that differs only in its label, or in the form of a triple."""
        gist = _gist(wanted)
        for statement in self.knowledge_base().statements:
            if not isinstance(statement, Facts):
                if _gist(statement) == gist:
                    return statement
            elif isinstance(gist, Atom):
                for index, row in enumerate(statement.rows):
                    could_be = all(term in row for term in gist.args)  # spares building most atoms
                    if could_be and canonical(statement.predicate.atom(row)) == gist:
                        return statement.select([index])
        return None


def _gist(statement: Statement) -> Hashable:
    if isinstance(statement, Facts):
        return canonical(statement.predicate.atom(next(iter(statement.rows))))
    if isinstance(statement, Rule):
        return canonical_variant(replace(statement, label=None))
    return canonical_variant(statement)


def _statements(places: Iterable[Place]) -> tuple[Statement, ...]:
    statements = []
    for _, group in groupby(sorted(places, key=itemgetter(0)), itemgetter(0)):
        parts = list(group)
        statement = parts[0][2]
        if isinstance(statement, Facts) and len(parts) < len(statement.rows):
            statement = statement.select(sorted(map(itemgetter(1), parts)))
        statements.append(statement)
    return tuple(statements)
