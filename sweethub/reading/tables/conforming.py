"""Giving all rows of a table one order of columns, and the types that its declaration asks for."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain, count

from sweethub.jobs.context import Context
from sweethub.model import Facts, KnowledgeBase, Origin, Row, Source, Statement, Term
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.records import record
from sweethub.model.slots import is_slot
from sweethub.model.tables import (
    ROW,
    Column,
    ColumnType,
    Table,
    column_name,
    named_arguments,
    nearest,
    suggestion,
)
from sweethub.model.traversal import atoms, body_of, head_of

from .breaches import Breaches, shortened
from .values import NUMERIC, Breach, Marks, evidence, read_column, spelling

_ROW_NUMBER = Column(ROW, ColumnType.ROW_NUMBER)


@record()
class _Batch:
    """Rows of one source, repeated ones too. A header without names leaves them in their order."""

    header: Table
    rows: Sequence[Row]
    lines: Sequence[int]

    @property
    def source(self) -> Source:
        return self.header.origin.source


def layouts_to_meet(tables: Iterable[Table], asked: Mapping[Term, Set[str]]) -> list[Table]:
    """The declarations, and the like for other tables whose rows cannot stay as they were read."""
    by_name: dict[Term, list[Table]] = {}
    for table in tables:
        by_name.setdefault(table.name, []).append(table)
    layouts = []
    for name, found in by_name.items():
        headers = [table for table in found if any(table.names)]
        if declared := next((table for table in found if table.is_declared), None):
            layouts.append(declared)
        elif headers and name in asked and (layout := _implied(headers, asked[name])):
            layouts.append(layout)
    return layouts


def _implied(headers: Sequence[Table], asked: Set[str]) -> Table | None:
    """Rules that name columns need one order of them, and perhaps the numbers of the rows."""
    first = headers[0]
    needs_numbers = ROW in asked and not first.find(ROW)
    if not needs_numbers and all(other.names == first.names for other in headers):
        return None
    named = {index for name in asked for index in first.find(name)}
    columns = [c if i in named else replace(c, optional=True) for i, c in enumerate(first.columns)]
    return Table(first.name, (*columns, *[_ROW_NUMBER] * needs_numbers), origin=first.origin)


def conformed(kb: KnowledgeBase, layouts: Sequence[Table], context: Context) -> KnowledgeBase:
    """Each table's rows take the place of its first ones. All breaches are raised together."""
    breaches = Breaches()
    for layout in layouts:
        _check_positional_atoms(layout, kb, context)
        kb = _Conformer(layout, breaches, context).apply(kb)
    breaches.raise_any()
    context.end_step()
    return kb


def _check_positional_atoms(layout: Table, kb: KnowledgeBase, context: Context) -> None:
    for statement in kb.statements:
        for atom in atoms((*head_of(statement), *body_of(statement))):
            if atom.name is not layout.name or any(map(is_slot, atom.args)):
                continue
            if not layout.is_declared:
                message = f"the order of the columns of {layout.name} is open, so name them here"
                remedy = "or fix their order by declaring the table"
                context.error("mixed-columns", message, statement.origin, remedy)
            elif len(atom.args) != len(layout.columns):
                message = f"the table {layout.name} has {len(layout.columns)} columns"
                remedy = f"name those that you need: {layout.name}({layout.names[0]} -> ?X)"
                context.error(
                    "wrong-arity", f"{message}, not {len(atom.args)}", statement.origin, remedy
                )


class _Conformer:
    def __init__(self, layout: Table, breaches: Breaches, context: Context) -> None:
        self._layout = layout
        self._breaches = breaches
        self._context = context
        self._numbers = count(layout.size + 1)

    def apply(self, kb: KnowledgeBase) -> KnowledgeBase:
        layout = self._layout
        own = [s for s in kb.facts if s.predicate.name is layout.name and _is_plain(s)]
        headers = [t for t in kb.tables if t.name is layout.name and t is not layout]
        new = [facts for facts in own if not _is_settled(facts, layout)]
        if not new and not headers:
            return kb
        if not layout.is_declared:  # rows that were numbered earlier keep their numbers
            self._numbers = count(1 + sum(t.size for t in headers if _ROW_NUMBER in t.columns))
        batches = list(_batches(layout, new, headers))
        repeats = list(layout.repeats)
        made = [facts for facts in own if _is_settled(facts, layout)]
        made += filter(None, (self._facts(batch, repeats) for batch in batches))
        if any(column.key for column in layout.columns):
            check_key(layout, made, repeats, self._breaches)
        sources = chain(layout.sources, *(t.sources for t in headers), (b.source for b in batches))
        table = replace(
            layout,
            sources=tuple(dict.fromkeys(sources)),
            size=max(next(self._numbers) - 1, layout.size + sum(len(b.rows) for b in batches)),
            repeats=(*repeats, *_repeated_across(made)),
        )
        tables = [t for t in kb.tables if t.name is not layout.name]
        statements = _exchanged(kb.statements, own, made)
        return replace(kb, statements=tuple(statements), tables=(*tables, table))

    def _facts(self, batch: _Batch, repeats: list[tuple[Row, Origin]]) -> Facts | None:
        cells = self._picked(batch)
        if batch.source.location and not batch.rows and self._layout.is_declared:
            message = f"this file has no rows for the table {self._layout.name}"
            self._context.warn("no-rows", message, Origin(batch.source))
        if cells is None:
            return None
        columns = self._typed(cells, batch) if self._layout.is_declared else cells
        rows: dict[Row, int] = {}
        for row, line in zip(zip(*columns, strict=True), batch.lines, strict=True):
            if row in rows:
                repeats.append((row, Origin(batch.source, line)))
            else:
                rows[row] = line
        if not rows:
            return None
        origin, lines = Origin(batch.source, batch.lines[0]), array("I", rows.values())
        return Facts(self._layout.predicate, tuple(rows), None, origin, lines)

    def _picked(self, batch: _Batch) -> list[Sequence[Term]] | None:
        """The cells of each column, or None if a column is missing."""
        header, columns = batch.header, self._layout.columns
        places: list[int | None]
        if any(header.names):
            places = [self._place(column, header) for column in columns]
        elif header.columns:
            places = self._in_order(header)
        else:
            return None
        picked: list[Sequence[Term]] = []
        for column, place in zip(columns, places, strict=False):
            if place is not None:
                picked.append([row[place] for row in batch.rows])
            elif column.type is ColumnType.ROW_NUMBER:
                picked.append([next(self._numbers) for _ in batch.rows])
            elif self._may_lack(column, header):
                picked.append([EMPTY_CELL] * len(batch.rows))
        return picked if len(picked) == len(columns) else None

    def _in_order(self, header: Table) -> list[int | None]:
        columns, width = self._layout.columns, len(header.columns)
        if width == len(columns):
            return list(range(width))
        given = [c for c in columns if c.type is not ColumnType.ROW_NUMBER]
        if width == len(given):
            return [given.index(column) if column in given else None for column in columns]
        message = f"{self._layout.name} has {len(given)} columns, but this row has {width}"
        self._breaches.add("wrong-arity", width, message, header.origin)
        return []

    def _may_lack(self, column: Column, header: Table) -> bool:
        return column.optional and (header.of_records or not self._layout.is_declared)

    def _place(self, column: Column, header: Table) -> int | None:
        if column.type is ColumnType.ROW_NUMBER:  # a column of that name need not be unique
            return header.columns.index(column) if column in header.columns else None
        name = column.header or column.name
        found = header.find(name) or header.find(column.name)
        if len(found) == 1:
            return found[0]
        taken = {i for c in self._layout.columns for i in header.find(c.header or c.name)}
        others = [other for i, other in enumerate(header.names) if i not in taken]
        if found:
            message = f"there are {len(found)} columns named {name!r}"
            self._breaches.add("repeated-column", name, message, header.origin, "rename one")
        elif not self._may_lack(column, header):
            message = f"the column {name!r} of the table {self._layout.name} is missing"
            remedy = suggestion(name, others or header.names)
            self._breaches.add("missing-column", name, message, header.origin, remedy)
        elif self._layout.is_declared and (close := nearest(name, others)):
            message = f"no record has {name!r}, which is taken as absent, but one has {close[0]!r}"
            self._context.warn("missing-column", message, header.origin)
        return None

    def _typed(self, cells: Sequence[Sequence[Term]], batch: _Batch) -> list[Sequence[Term]]:
        columns = self._layout.columns
        distinct = [dict.fromkeys(column) for column in cells]
        numbers = (d for c, d in zip(columns, distinct, strict=True) if c.type in NUMERIC)
        given = self._context.settings.decimal_mark
        header = batch.header
        marks = Marks(given, [*map(evidence, numbers)], header.delimiter, header.counts_from_1904)
        typed: list[Sequence[Term]] = []
        for column, written, kinds in zip(columns, cells, distinct, strict=True):
            self._context.check_time(batch.header.origin)
            outcomes, values = read_column(column, kinds, marks), []
            for cell, line in zip(written, batch.lines, strict=True):
                outcome = outcomes[cell]
                if isinstance(outcome, Breach):
                    self._breach(column, cell, outcome, Origin(batch.source, line))
                values.append(cell if isinstance(outcome, Breach) else outcome)
            typed.append(values)
        return typed

    def _breach(self, column: Column, cell: Term, breach: Breach, origin: Origin) -> None:
        where = f"column {column.header or column.name!r}"
        subject = f"{shortened(text)} in {where}" if (text := spelling(cell)) else where
        message = f"{subject} {breach.problem}"
        self._breaches.add("bad-cell", (column, breach), message, origin, breach.remedy)


def _is_plain(facts: Facts) -> bool:
    return facts.label is None and not facts.predicate.neg


def _is_settled(facts: Facts, layout: Table) -> bool:
    return facts.origin.source in layout.sources


def _batches(layout: Table, facts: Sequence[Facts], headers: Sequence[Table]) -> Iterator[_Batch]:
    """Those of the readers of tables, and then those that are written as facts."""
    left = list(facts)
    for header in headers:
        for source in header.sources:
            own = [f for f in left if f.origin.source is source and f.predicate == header.predicate]
            left = [f for f in left if not any(f is taken for taken in own)]
            rows = [(line, row) for f in own for row, line in _with_lines(f)]
            rows += [(at.line, row) for row, at in header.repeats if at.source is source]
            rows.sort(key=lambda numbered: numbered[0])
            at = header.origin if header.origin.source is source else Origin(source)
            yield _Batch(replace(header, origin=at), [r for _, r in rows], [n for n, _ in rows])
    for stated in left:
        yield from _stated(layout, stated)


def _stated(layout: Table, facts: Facts) -> Iterator[_Batch]:
    """Facts that name the same arguments, or none, are one batch."""
    shapes: dict[tuple[str, ...], list[tuple[Row, int]]] = {}
    for row, line in _with_lines(facts):
        named = named_arguments(row)
        names = tuple(column_name(key) or str(key) for key, _ in named)
        values = tuple(value for _, value in named) + row[: len(row) - len(named)]
        shapes.setdefault(names + ("",) * (len(row) - len(named)), []).append((values, line))
    for names, rows in shapes.items():
        origin = Origin(facts.origin.source, rows[0][1])
        header = Table(layout.name, tuple(map(Column, names)), origin=origin, of_records=True)
        yield _Batch(header, [row for row, _ in rows], [line for _, line in rows])


def _with_lines(facts: Facts) -> Iterator[tuple[Row, int]]:
    return zip(facts.rows, facts.lines or [facts.origin.line] * len(facts.rows), strict=True)


def _repeated_across(tables: Sequence[Facts]) -> Iterator[tuple[Row, Origin]]:
    seen: set[Row] = set()
    for facts in tables if tables[1:] else ():
        yield from ((row, facts.origin_of(i)) for i, row in enumerate(facts.rows) if row in seen)
        seen.update(facts.rows)


def check_key(
    table: Table, facts: Iterable[Facts], repeats: Iterable[tuple[Row, Origin]], breaches: Breaches
) -> None:
    places = [index for index, column in enumerate(table.columns) if column.key]
    names = ", ".join(repr(table.names[index]) for index in places)
    rows = ((row, part.origin_of(i)) for part in facts for i, row in enumerate(part.rows))
    seen: dict[Row, Origin] = {}
    for row, origin in chain(rows, repeats):
        key = tuple([row[index] for index in places])
        if key in seen and EMPTY_CELL not in key:
            values = ", ".join(shortened(spelling(value)) for value in key)
            message = f"{values} in the key {names} is also at {seen[key]}"
            breaches.add("repeated-key", table.name, message, origin)
        seen.setdefault(key, origin)


def _exchanged(
    statements: Iterable[Statement], old: Sequence[Facts], new: Sequence[Facts]
) -> Iterator[Statement]:
    dropped = set(map(id, old))
    for statement in statements:
        if old and statement is old[0]:
            yield from new
        elif id(statement) not in dropped:
            yield statement
