"""A SELECT and its text, with no more aliases and qualifiers than it needs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sweethub.model import Aggregate, Expression, Var
from sweethub.model.lines import filled
from sweethub.model.traversal import term_variables

from .names import unquoted
from .values import QUOTED, Value

LONGEST_LINE = 100
_LONGEST_SUBQUERY = 88
_QUALIFIED = re.compile(rf'(?<![\w.])([a-z]\w*)\.(\w+|"(?:[^"]|"")*")|{QUOTED.pattern}')
_COMPARISON = re.compile(r'([\w."]+) [<=>]+ ([\w."]+)')
_UNITS = "n"  # SQLite's arithmetic has a column of this name in a subquery


@dataclass
class Source:
    """A table that ``is_open`` may have more columns than those that are known.

    ``alike`` has the conditions in ``on`` that equate two columns of one name and type.
    """

    table: str
    alias: str
    columns: Sequence[str] = ()
    is_open: bool = False
    join: str = "JOIN"
    on: list[str] = field(default_factory=list)
    alike: list[str] = field(default_factory=list)
    using: list[str] = field(default_factory=list)

    def may_have(self, column: str) -> bool:
        """Whether it may add a column of this name to those of the sources before it."""

        def among(columns: Sequence[str]) -> bool:
            return any(unquoted(own).lower() == unquoted(column).lower() for own in columns)

        return (self.is_open or among(self.columns)) and not among(self.using)

    def text(self, is_first: bool) -> str:
        table = f"{self.table} AS {self.alias}" if self.alias else self.table
        if self.using:
            return f"{self.join} {table} USING ({', '.join(self.using)})"
        if self.on:
            return f"{self.join} {table} ON {' AND '.join(self.on)}"
        return f"{'FROM' if is_first else 'CROSS JOIN'} {table}"


@dataclass
class Select:
    """A SELECT in the making: the value of each variable, and the column that it came from."""

    values: dict[Var, Value] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    headers: dict[Var, str] = field(default_factory=dict)
    counts: dict[Aggregate, Value | None] = field(default_factory=dict)  # those that a sum gave
    has_subquery: bool = False
    total: "tuple[str, Select, str] | None" = None  # a subquery, its rows, and what it selects

    def knows(self, expression: Expression) -> bool:
        return all(variable in self.values for variable in term_variables([expression]))

    def join_on(self, source: Source, column: Value, other: Value, tests: list[str]) -> None:
        """Note the ``tests`` by which a column of a source that is about to join is ``other``."""
        source.on += tests
        name = column.sql.partition(".")[2]
        is_namesake = any(other.sql == f"{earlier.alias}.{name}" for earlier in self.sources)
        is_alike = (column.kind, column.type.places) == (other.kind, other.type.places)
        if is_namesake and is_alike and tests == [f"{column.sql} = {other.sql}"]:
            source.alike.append(name)

    def add(self, source: Source) -> None:
        if len(source.alike) == len(source.on) and all(map(self._is_unambiguous, source.alike)):
            source.using, source.on = source.alike, []
        self.sources.append(source)

    def text(self, selected: Sequence[str], distinct: bool = False) -> str:
        """One line if it fits. Otherwise a line for each clause, or for each part of a long one."""
        opening = "SELECT DISTINCT" if distinct else "SELECT"
        parts = [selected[0], *(_indented(part).lstrip() for part in selected[1:])]
        if len(parts) > 1 and len(parts[-1]) > LONGEST_LINE and "\n" not in parts[-1]:
            # A line of its own would not hold the last part either.
            selection = filled(f"{opening} ", parts[:-1], ",", LONGEST_LINE, "  ")
            selection += f", {parts[-1]}"
        else:
            selection = filled(f"{opening} ", parts, ",", LONGEST_LINE, "  ")
        joins = [source.text(not index) for index, source in enumerate(self.sources)]
        clauses = [_hanging(joins)] if joins else []
        if conditions := _needed(self.conditions):
            clauses.append(_where(conditions))
        if clauses and ("\n" in selection or len(selection) > LONGEST_LINE):
            return f"{selection}\n{_stacked(clauses)}"
        return _stacked([_hanging([selection, *clauses[:1]]), *clauses[1:]])

    def whole_text(self, selected: Sequence[str], distinct: bool = False) -> str:
        """The text of a query that refers to no other. A column is qualified only if it must be."""
        if self.total and not (self.sources or self.conditions):
            subquery, rows, total = self.total
            if [part.rpartition(" AS ")[0] for part in selected] == [subquery]:
                return rows.whole_text([selected[0].replace(subquery, total)])
        if self.has_subquery:
            return self.text(selected, distinct)
        needed: set[str] = set()

        def shortened(found: re.Match[str]) -> str:
            alias, column = found.groups()
            if alias and column.lower() != _UNITS and self._is_unambiguous(column):
                return column
            needed.add(alias)
            return found[0]

        def bare(parts: Sequence[str]) -> list[str]:
            return [_QUALIFIED.sub(shortened, part) for part in parts]

        selected, conditions = bare(selected), bare(self.conditions)
        sources = [replace(source, on=bare(source.on)) for source in self.sources]
        for source in sources:
            if source.alias not in needed and not self._needs_alias(source):
                source.alias = ""
        return Select({}, sources, conditions).text(selected, distinct)

    def _is_unambiguous(self, column: str) -> bool:
        return sum(source.may_have(column) for source in self.sources) == 1

    def _needs_alias(self, source: Source) -> bool:
        others = (other for other in self.sources if other.alias != source.alias)
        taken = {name.lower() for other in others for name in (other.table, other.alias)}
        return source.table.startswith("(") or source.table.lower() in taken


def _needed(conditions: Sequence[str]) -> list[str]:
    """A column that is compared needs no test for NULL."""
    comparisons = filter(None, map(_COMPARISON.fullmatch, conditions))
    implied = {f"{side} IS NOT NULL" for found in comparisons for side in found.groups()}
    return [c for c in dict.fromkeys(conditions) if c != "TRUE" and c not in implied]


def _where(conditions: Sequence[str]) -> str:
    first, *others = conditions
    parts = [f"WHERE {first}", *(f"AND {other}" for other in others)]
    if "\n" not in (line := _stacked(parts)):
        return line
    return "\n".join([parts[0], *map(_indented, parts[1:])])


def _stacked(parts: Sequence[str]) -> str:
    """On one line if they fit, and otherwise each on its own."""
    line = " ".join(parts)
    return line if len(line) <= LONGEST_LINE and "\n" not in line else "\n".join(parts)


def _hanging(parts: Sequence[str]) -> str:
    """The same, but the last part may open a bracket on that one line."""
    opening, _, rest = parts[-1].partition("\n")
    if opening.endswith("(") and "\n" not in (line := _stacked([*parts[:-1], opening])):
        return f"{line}\n{rest}"
    return _stacked(parts)


def grouped(query: str, grouping: str) -> str:
    """The clause follows a bracket that closes the query's source, as it would a table's name."""
    parts = [query, f"GROUP BY {grouping}"]
    return " ".join(parts) if re.search(r"\n\) AS \w+$", query) else _stacked(parts)


def _indented(text: str) -> str:
    """A line break within quotes is data, so the line after it must stay as it is."""
    lines, quote = [], ""
    for line in text.split("\n"):
        lines.append(line if quote else f"  {line}")
        for character in line:
            if character in "'\"" and quote in ("", character):
                quote = "" if quote else character
    return "\n".join(lines)


def bracketed(query: str, room: int = _LONGEST_SUBQUERY) -> str:
    """A subquery, on one line if it is short."""
    if len(query) < room and not any("\n" in text for text in QUOTED.findall(query)):
        return "(" + " ".join(line.strip() for line in query.split("\n")) + ")"
    return f"(\n{_indented(query)}\n)"


def named(sql: str, name: str) -> str:
    alias, _, column = sql.partition(".")
    return sql if sql == name or (column == name and alias.isidentifier()) else f"{sql} AS {name}"
