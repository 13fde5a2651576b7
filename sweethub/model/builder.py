"""Collecting statements into a knowledge base."""

from array import array
from collections.abc import Iterable, Set
from dataclasses import replace
from itertools import repeat

from . import prefixes
from .constraints import as_constraint
from .formulas import Atom, Predicate
from .knowledge_base import KnowledgeBase
from .origin import Origin, Source
from .relation_files import Input, Output
from .statements import Construct, Facts, Rule, Statement
from .stored import StoredRows
from .tables import Table
from .terms import Iri, Row, Symbol, Term, Var, is_ground
from .traversal import atoms, body_of, canonical_variant, head_of, label_of
from .vocabulary import LABEL_SYNONYMS, PREDICATE_SYNONYMS


class _Table:
    """Facts still being collected: each row with its line."""

    def __init__(self, predicate: Predicate, label: Term | None, origin: Origin) -> None:
        self.empty = Facts(predicate, (), label, origin)
        self.rows: dict[Row, int] = {}


class Builder:
    """Keeps the author's order, gathers ground facts into tables, and drops duplicates."""

    def __init__(self) -> None:
        self._entries: list[Statement | _Table] = []
        self._tables: dict[tuple[Predicate, Term | None, Source], _Table] = {}
        self._lookalikes: dict[tuple[Term, ...], Statement | set[Statement]] = {}
        self._prefixes: list[tuple[str, str]] = []
        self._described: list[Table] = []
        self._inputs: dict[tuple[Input, Source], Input] = {}  # its path starts from its source
        self._outputs: dict[Output, None] = {}
        self._commentaries: dict[Source, None] = {}

    def add(self, statement: Statement) -> None:
        statement = as_constraint(statement)
        if isinstance(statement, Facts) and _stays_stored(statement):
            self._entries.append(statement)
        elif isinstance(statement, Facts):
            rows = self.table(statement.predicate, statement.origin, statement.label)
            lines = statement.lines or repeat(statement.origin.line)
            for row, line in zip(statement.rows, lines, strict=False):
                rows.setdefault(row, line)
        elif isinstance(statement, Rule) and _is_ground_fact(statement):
            rows = self.table(statement.atom.predicate, statement.origin, statement.label)
            rows.setdefault(statement.atom.args, statement.origin.line)
        elif isinstance(statement, Construct) or self._is_new(statement):
            self._entries.append(statement)

    def extend(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            self.add(statement)

    def table(
        self, predicate: Predicate, origin: Origin, label: Term | None = None
    ) -> dict[Row, int]:
        """The fast way in for ground facts: keep the result, and `setdefault(row, line)` on it."""
        predicate = predicate._replace(name=PREDICATE_SYNONYMS.get(predicate.name, predicate.name))
        label = None if label is None else LABEL_SYNONYMS.get(label, label)
        key = (predicate, label, origin.source)
        if key not in self._tables:
            self._tables[key] = _Table(predicate, label, origin)
            self._entries.append(self._tables[key])
        return self._tables[key].rows

    def prefix(self, name: str, namespace: str) -> None:
        """Remember a prefix, for queries and the output. A name that is taken gets a number."""
        self._prefixes.append((name, namespace))

    def describe(self, table: Table) -> None:
        """Remember a declaration, or the header of rows that were read."""
        if not any(table is known for known in self._described):
            self._described.append(table)

    def declare(self, file: Input | Output) -> None:
        """Remember a file that a relation is read from or written to."""
        if isinstance(file, Output):
            self._outputs.setdefault(file)
        else:
            self._inputs.setdefault((file, file.origin.source), file)

    def table_for(self, name: Symbol | Iri, part: str = "", is_main: bool = True) -> Table | None:
        return Table(name)

    def columns_asked(self, name: Term) -> Set[str]:
        return frozenset()

    def include_all(self, kb: KnowledgeBase) -> None:
        self.extend(kb.statements)
        for name, namespace in kb.prefixes:
            self.prefix(name, namespace)
        for table in kb.tables:
            self.describe(table)
        for declared in kb.inputs:
            self.declare(declared)
        self._outputs.update(dict.fromkeys(kb.outputs))
        self._commentaries.update(dict.fromkeys(kb.commentaries))

    def build(self, overlapping: bool = False) -> KnowledgeBase:
        """With ``overlapping``, a row that several sources give stays in each."""
        earlier: dict[tuple[Predicate, Term | None], list[dict[Row, int]]] = {}
        statements: list[Statement] = []
        for entry in self._entries:
            if not isinstance(entry, _Table):
                statements.append(entry)
                continue
            others = earlier.setdefault((entry.empty.predicate, entry.empty.label), [])
            rows = entry.rows
            for other in () if overlapping else others:
                if not other.keys().isdisjoint(rows.keys()):
                    rows = {row: line for row, line in rows.items() if row not in other}
            others.append(rows)
            if rows:
                lines = array("I", rows.values())
                statements.append(replace(entry.empty, rows=tuple(rows), lines=lines))
        return KnowledgeBase(
            tuple(statements),
            prefixes.merged(self._prefixes),
            tuple(self._described),
            inputs=tuple(self._inputs.values()),
            outputs=tuple(self._outputs),
            commentaries=tuple(self._commentaries),
        )

    def _is_new(self, statement: Statement) -> bool:
        # Renaming variables is costly, so only statements with the same constants pay for it.
        key = _constants(statement)
        seen = self._lookalikes.get(key)
        if seen is None:
            self._lookalikes[key] = statement
            return True
        if not isinstance(seen, set):
            seen = self._lookalikes[key] = {canonical_variant(seen)}
        count = len(seen)
        seen.add(canonical_variant(statement))
        return len(seen) > count


def _constants(statement: Statement) -> tuple[Term, ...]:
    """Those of its atoms and its label. Renaming its variables does not change them."""
    label = label_of(statement)
    terms = [] if label is None else [label]
    for atom in atoms((*head_of(statement), *body_of(statement))):
        terms.append(atom.name)
        terms += atom.args
    return tuple([t for t in terms if type(t) is not Var and is_ground(t)])


def _stays_stored(facts: Facts) -> bool:
    return isinstance(facts.rows, StoredRows) and facts.predicate.name not in PREDICATE_SYNONYMS


def _is_ground_fact(rule: Rule) -> bool:
    head = rule.head
    return (
        not rule.body
        and not rule.defeater
        and isinstance(head, Atom)
        and all(map(is_ground, (head.name, *head.args)))
        and (rule.label is None or is_ground(rule.label))
    )


def merge(knowledge_bases: Iterable[KnowledgeBase]) -> KnowledgeBase:
    """One knowledge base with the statements of all, each once."""
    builder = Builder()
    for kb in knowledge_bases:
        builder.include_all(kb)
    return builder.build()
