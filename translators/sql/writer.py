"""Each predicate as a table of its facts, or as a view that applies its rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from textwrap import indent

from sweethub.analysis.stratification import Through
from sweethub.engines.sql.builtins import NotInSqlError
from sweethub.engines.sql.compiler import Reading, check_rule, compile_rule
from sweethub.engines.sql.dialects import DUCKDB, NO_ARGUMENTS, Sql, columns, empty_table, named
from sweethub.engines.sql.program import Component, components
from sweethub.engines.sql.ratios import dialect_for
from sweethub.jobs.context import Context
from sweethub.jobs.settings import SQL_DIALECTS
from sweethub.model import KnowledgeBase, Predicate, Row, Rule, Symbol
from sweethub.model.comments import ending, heading
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import is_helper, is_reserved
from sweethub.passes.strata import split_into_strata

from .names import Names
from .program import comments_on, comments_on_tables, given_rows, goal_rules, stratified_and_safe
from .typed.script import write_typed
from .views import View, create_views

_ROWS_IN_AN_INSERT = 1000
_HEADING = """\
-- Rules as views, for DuckDB. Every value is text: a number and a name that starts with a letter
-- stand as they are, a string follows ", an IRI <, a date @, and any other name a colon.
"""


class _Macros(Sql):
    """Defines each built-in once, so that the views can be read."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        super().__init__(dialect_for(rules, DUCKDB))
        self.definitions: dict[str, str] = {}

    def call(self, name: str, args: Sequence[str], body: Callable[..., str]) -> str:
        macro = f"sweethub_{name}_{len(args)}"
        if macro not in self.definitions:
            parameters = [f"a{number + 1}" for number in range(len(args))]
            definition = f"CREATE MACRO {macro}({', '.join(parameters)}) AS {body(*parameters)};\n"
            self.definitions[macro] = definition
        return self.let(args, lambda *values: f"{macro}({', '.join(values)})")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    if context.settings.dialect in SQL_DIALECTS:
        return write_typed(kb, context)
    return _write_as_text(kb, context)


def _write_as_text(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kb = split_into_strata(kb, Through.NAF, context)
    goals = dict(goal_rules(kb))
    rules = list(_holdable([*kb.rules, *goals], context))
    derived = dict.fromkeys(rule.atom.predicate for rule in rules)
    given = given_rows(kb, rules)

    is_plain = context.settings.form == "plain"
    names, sql = Names(is_plain), _Macros(rules)
    for predicate in sorted([*derived, *given], key=lambda p: is_reserved(p.name)):
        names.of(predicate)  # the author's own predicates have the first pick
    tables = {p: names.part_of(p, "facts") if p in derived else names.of(p) for p in given}
    views: list[View] = []
    for component in components(rules):
        context.check_time(component.rules[0].origin)
        views += _Views(component, names, tables, sql).views()
    views += [
        _goal_view(r, title, names) for r, title in goals.items() if r.atom.predicate in derived
    ]

    yield _HEADING + heading(kb, "--", is_first=False)
    yield from sql.definitions.values()
    comments = comments_on_tables(kb, is_plain)
    for predicate, name in tables.items():
        context.check_time()
        yield f"\n{comments[predicate]}-- {names.caption(predicate)}\n"
        yield from _table(predicate, name, given[predicate], sql)
    yield from create_views(views)
    yield ending(kb, "--")


def _goal_view(rule: Rule, title: str, names: Names) -> View:
    """The same rows, with the variables' names on their columns."""
    headers = Names()
    labels = [headers.of(Predicate(Symbol(v.name), 0)) for v in term_variables(rule.atom.args)]
    selected = named(columns(len(labels)), labels or ["holds"])
    source = names.of(rule.atom.predicate)
    return View(names.fresh(title), f"SELECT {selected} FROM {source}")


def _holdable(rules: Sequence[Rule], context: Context) -> Iterator[Rule]:
    for rule in stratified_and_safe(rules, context):
        try:
            check_rule(rule, DUCKDB)
            yield rule
        except NotInSqlError as lack:
            context.lose(lack.code, lack.message, rule.origin)


def _table(predicate: Predicate, name: str, rows: Sequence[Row], sql: Sql) -> Iterator[str]:
    declared = ", ".join(f"{column} VARCHAR NOT NULL" for column in columns(predicate.arity))
    yield f"CREATE TABLE {name} ({declared});\n"
    cell, nothing = cache(sql.cell), sql.text(NO_ARGUMENTS)
    for start in range(0, len(rows), _ROWS_IN_AN_INSERT):
        batch = rows[start : start + _ROWS_IN_AN_INSERT]
        values = ",\n".join([f"  ({', '.join(map(cell, row)) or nothing})" for row in batch])
        yield f"INSERT INTO {name} VALUES\n{values};\n"


class _Views:
    """The views of one component.

    WITH RECURSIVE defines one relation, so all the members' rows share it, each with its member's
    number. In a round it holds the last round's rows, and under ``recurring`` all so far.
    """

    def __init__(
        self, component: Component, names: Names, tables: dict[Predicate, str], sql: Sql
    ) -> None:
        self._component, self._names, self._tables, self._sql = component, names, tables, sql
        self._numbers = {member: number for number, member in enumerate(component.members, 1)}
        self._columns = columns(max(member.arity for member in component.members))
        self._reading = Reading(names.of, names.of)

    def views(self) -> Iterator[View]:
        first, *others = self._component.members
        starts, steps = list(self._starts()), list(self._steps())
        if not steps:
            yield self._view(first, f"SELECT DISTINCT * FROM (\n{_union(q for _, q in starts)}\n)")
            return
        nothing = [(first, f"SELECT * FROM {empty_table(first.arity)}")]
        start, step = (
            _union(self._shared(*q) for q in part) for part in (starts or nothing, steps)
        )
        source, shared = "_all", f"WITH RECURSIVE _all AS ((\n{start}\n) UNION (\n{step}\n))\n"
        if others:
            source = self._names.part_of(first, "and its kin")
            yield View(source, f"{shared}SELECT * FROM _all", is_helper=True)
        for member in self._component.members:
            yield self._view(member, ("" if others else shared) + self._own(member, source))

    def _starts(self) -> Iterator[tuple[Predicate, str]]:
        for member in self._component.members:
            if member in self._tables:
                yield member, f"SELECT * FROM {self._tables[member]}"
        for rule in self._component.rules:
            if not self._component.recursive_atoms(rule):
                yield rule.atom.predicate, compile_rule(rule, self._reading, self._sql)

    def _steps(self) -> Iterator[tuple[Predicate, str]]:
        for rule in self._component.rules:
            own = self._component.recursive_atoms(rule)
            for newest in own:
                sources = {
                    index: f"({self._own(member, '_all' if index == newest else 'recurring._all')})"
                    for index, member in own.items()
                }
                yield rule.atom.predicate, compile_rule(rule, self._reading, self._sql, sources)

    def _shared(self, member: Predicate, query: str) -> str:
        own = columns(member.arity)
        padded = [column if column in own else f"'' AS {column}" for column in self._columns]
        return f"SELECT {self._numbers[member]} AS member, {', '.join(padded)} FROM ({query})"

    def _own(self, member: Predicate, source: str) -> str:
        selected = ", ".join(columns(member.arity))
        return f"SELECT {selected} FROM {source} WHERE member = {self._numbers[member]}"

    def _view(self, member: Predicate, query: str) -> View:
        comment = comments_on(member, self._component.rules)
        name, caption = self._names.of(member), self._names.caption(member)
        return View(name, query, caption, is_helper(member.name), comment)


def _union(queries: Iterable[str]) -> str:
    parts = [f"({query})" if query.startswith("WITH") else query for query in queries]
    return indent("\nUNION ALL\n".join(parts), "  ")
