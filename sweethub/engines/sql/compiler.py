"""One safe, ordinary rule as one SELECT over tables of cells."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import count

from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Naf,
    Operation,
    Predicate,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins import aggregate as value_of
from sweethub.model.builtins.comparison import BETWEEN, DIFFERENT, UNIFY
from sweethub.model.notation import term_text
from sweethub.model.records import record
from sweethub.model.safety import can_run, rule_variables, scope_variables, usable_mode
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, term_variables, variables

from . import aggregates, builtins, cells
from .builtins import NotInSqlError
from .dialects import NO_ARGUMENTS, Dialect, Sql, case, columns, named

_WIDEST_STEP = 8  # literals in one SELECT: beyond that, planning a join costs more than running it


@record()
class Reading:
    """The tables in which a rule looks for its positive atoms, and for those under naf."""

    positive: Callable[[Predicate], str]
    negative: Callable[[Predicate], str]

    def swapped(self) -> "Reading":
        return Reading(self.negative, self.positive)


def compile_rule(
    rule: Rule, reading: Reading, sql: Sql, instead: Mapping[int, str] | None = None
) -> str:
    """The head's rows, perhaps repeated. ``instead`` gives some body atoms another table."""
    compiler = _Compiler(sql)
    select = _Select(reading)
    shared = set(rule_variables(rule))
    compiler.join(select, rule.body, shared, set(term_variables(rule.atom.args)), instead or {})
    values = [compiler.value(select, arg) for arg in rule.atom.args] or [sql.text(NO_ARGUMENTS)]
    query = select.text(named(values, columns(len(values))))
    return "WITH " + ",\n".join(compiler.steps) + f"\n{query}" if compiler.steps else query


def check_rule(rule: Rule, dialect: Dialect) -> None:
    """Raise `NotInSqlError` if the rule cannot be compiled."""
    compile_rule(rule, Reading(lambda _: "t", lambda _: "t"), Sql(dialect))


@dataclass
class _Select:
    """A SELECT in the making, and the SQL for each variable that it binds."""

    reading: Reading
    sources: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    values: dict[Var, str] = field(default_factory=dict)

    def text(self, selected: str, gap: str = "\n") -> str:
        sources = f"{gap}FROM {', '.join(self.sources)}" if self.sources else ""
        conditions = f"{gap}WHERE {f'{gap}AND '.join(self.conditions)}" if self.conditions else ""
        return f"SELECT {selected}{sources}{conditions}"

    def knows(self, expression: Expression) -> bool:
        return all(variable in self.values for variable in term_variables([expression]))


class _Compiler:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql
        self._aliases = (f"t{number}" for number in count(1))
        self._columns: dict[Var, str] = {}
        self.steps: list[str] = []

    def join(
        self,
        select: _Select,
        body: Body,
        shared: Set[Var],
        kept: Set[Var],
        tables: Mapping[int, str],
    ) -> None:
        """Add a body. Only the variables in ``kept`` are certain to be known afterwards."""
        order = list(_order(body, select.values.keys(), shared))
        last_use = {v: n for n, index in enumerate(order) for v in variables([body[index]])}
        for position, index in enumerate(order):
            if position and not position % _WIDEST_STEP:
                alive = [v for v in select.values if v in kept or last_use.get(v, 0) >= position]
                self._close(select, alive, distinct=True)
            match literal := body[index]:
                case Atom():
                    table = tables.get(index) or select.reading.positive(literal.predicate)
                    self._look_up(select, literal, table)
                case Aggregate():
                    self._aggregate(select, literal, shared)
                case Builtin() if not all(map(select.knows, literal.args)):
                    self._solve(select, literal)
                case _:
                    select.conditions.append(self._test(select, literal))

    def value(self, select: _Select, expression: Expression) -> str:
        if isinstance(expression, Operation):
            args = [self.value(select, arg) for arg in expression.args]
            return builtins.apply(self._sql, expression.function, args, expression.args)
        if isinstance(expression, Var):
            return select.values[expression]
        pieces = []
        while isinstance(expression, Compound) and not expression.ground:
            pieces.append(self._sql.text(_opening(expression)))
            for arg in expression.args[:-1]:
                pieces += [self._sql.escaped(self.value(select, arg)), "','"]
            expression = expression.args[-1]
        if pieces:
            return f"concat({', '.join([*pieces, self.value(select, expression)])})"
        return self._sql.cell(expression)

    def _match(self, select: _Select, pattern: Term, cell: str) -> None:
        if select.knows(pattern):
            select.conditions.append(f"{cell} = {self.value(select, pattern)}")
        elif isinstance(pattern, Var):
            select.values[pattern] = cell
        elif isinstance(pattern, Compound):
            opening, (*others, last) = _opening(pattern), pattern.args
            select.conditions.append(self._sql.starts_with(cell, opening))
            parts = f"substr({cell}, {len(opening) + 1})"
            for number, arg in enumerate(others, 1):
                self._match(select, arg, self._sql.part(parts, number))
            if others:
                parts = f"regexp_replace({parts}, '^([^,]*,){{{len(others)}}}', '')"
            self._match(select, last, parts)

    def _look_up(self, select: _Select, atom: Atom, table: str) -> None:
        alias = next(self._aliases)
        select.sources.append(f"{table} AS {alias}")
        for arg, column in zip(atom.args, columns(len(atom.args)), strict=False):
            self._match(select, arg, f"{alias}.{column}")

    def _test(self, select: _Select, literal: Formula) -> str:
        match literal:
            case Naf(Atom() as atom):
                inner = _Select(select.reading, values=dict(select.values))
                self._look_up(inner, atom, select.reading.negative(atom.predicate))
                return f"NOT EXISTS ({inner.text('1', ' ')})"
            case Naf(inner_literal):
                return f"NOT coalesce({self._test(select, inner_literal)}, false)"
        assert isinstance(literal, Builtin)
        args = [self.value(select, arg) for arg in literal.args]
        if operator := {UNIFY: "=", DIFFERENT: "<>"}.get(literal.relation):
            return f"{args[0]} {operator} {args[1]}"
        return builtins.apply(self._sql, literal.relation, args, literal.args)

    def _solve(self, select: _Select, builtin: Builtin) -> None:
        """A built-in that binds variables."""
        mode = usable_mode(builtin, select.values.keys())
        if mode is None or builtin.relation not in (UNIFY, BETWEEN):
            raise builtins.unsupported(builtin.relation.name)
        pattern = builtin.args[mode.outputs[0]]
        assert not isinstance(pattern, Operation)
        inputs = [arg for index, arg in enumerate(builtin.args) if index not in mode.outputs]
        values = [self.value(select, arg) for arg in inputs]
        if builtin.relation is BETWEEN:
            generated = self._compute(select, builtins.integers(self._sql, *values))
            self._match(select, pattern, self._sql.as_text(generated))
        elif isinstance(inputs[0], Operation):
            self._match(select, pattern, self._compute(select, values[0]))
        else:
            self._match(select, pattern, values[0])

    def _compute(self, select: _Select, value: str) -> str:
        """A column that holds the value. Rows in which there is none are left out."""
        alias = self._close(select, select.values, extra=f"{value} AS result")
        select.conditions.append(f"{alias}.result IS NOT NULL")
        return f"{alias}.result"

    def _step(self, query: str, apart: bool = False) -> str:
        name = f"_step{len(self.steps) + 1}"
        self.steps.append(f"{name} AS {self._sql.dialect.planned_apart * apart}({query})")
        return name

    def _column(self, variable: Var) -> str:
        return self._columns.setdefault(variable, f"x{len(self._columns) + 1}")

    def _close(
        self, select: _Select, kept: Iterable[Var], extra: str = "1 AS x0", distinct: bool = False
    ) -> str:
        """Make a step of the SELECT so far, and go on from that step. Gives its alias."""
        kept = list(kept)
        selected = [*(f"{select.values[v]} AS {self._column(v)}" for v in kept), extra]
        step = self._step(select.text("DISTINCT " * distinct + ", ".join(selected)), distinct)
        alias = next(self._aliases)
        select.sources, select.conditions = [f"{step} AS {alias}"], []
        select.values = {variable: f"{alias}.{self._column(variable)}" for variable in kept}
        return alias

    def _aggregate(self, select: _Select, aggregate: Aggregate, shared: Set[Var]) -> None:
        """Group the tuples by the variables from outside, and join the result back on those."""
        inside = dict.fromkeys([*term_variables(aggregate.terms), *variables(aggregate.body)])
        outer = self._close(select, select.values)
        keys = [variable for variable in inside if variable in shared]
        key_columns = [*map(self._column, keys), "x0"]
        group = ", ".join(key_columns)
        tuples = self._tuples(select, select.reading, aggregate, keys, shared)
        if any(_may_be_undefined(atom, select.reading) for atom in atoms(aggregate.body)):
            others = self._tuples(select, select.reading.swapped(), aggregate, keys, shared)
            message = f"this rule's {aggregate.function} ranges over an atom that is undefined"
            undefined = self._sql.fail("aggregate-undefined", message)
            in_both = case(("count(*) = 2", "true"), otherwise=undefined)
            listed = ", ".join([*key_columns, *columns(len(aggregate.terms))])
            tuples = self._step(
                f"SELECT {listed} FROM (SELECT * FROM {tuples} UNION ALL SELECT * FROM {others}) "
                f"AS t GROUP BY {listed} HAVING {in_both}"
            )
        if aggregate.function == "list":
            totals = aggregates.lists(self._sql, self._step, tuples, group, len(aggregate.terms))
        else:
            totals = aggregates.totals(self._sql, self._step, aggregate.function, tuples, group)
        alias = next(self._aliases)
        same_group = " AND ".join(f"{outer}.{column} = {alias}.{column}" for column in key_columns)
        select.sources[0] += f" LEFT JOIN {totals} AS {alias} ON {same_group}"
        value = f"{alias}.total"
        if (empty := value_of(aggregate.function, ())) is not None:
            value = case((f"{alias}.x0 IS NULL", self._sql.cell(empty)), otherwise=value)
        self._match(select, aggregate.result, self._compute(select, value))

    def _tuples(
        self,
        outer: _Select,
        reading: Reading,
        aggregate: Aggregate,
        keys: list[Var],
        shared: Set[Var],
    ) -> str:
        inner = _Select(reading, list(outer.sources), values=dict(outer.values))
        self._close(inner, keys, distinct=True)
        kept = {*keys, *term_variables(aggregate.terms)}
        self.join(
            inner, aggregate.body, {*shared, *kept, *scope_variables(aggregate.body)}, kept, {}
        )
        values = [self.value(inner, term) for term in (*keys, *aggregate.terms)]
        names = [*map(self._column, keys), *columns(len(aggregate.terms))]
        return self._step(inner.text(f"DISTINCT {named(values, names)}, 1 AS x0"))


def _may_be_undefined(atom: Atom, reading: Reading) -> bool:
    return reading.positive(atom.predicate) != reading.negative(atom.predicate)


def _opening(pattern: Compound) -> str:
    is_moment = (pattern.functor, len(pattern.args)) in cells.MOMENT_SHAPES
    if is_moment or not is_ground(pattern.functor):
        raise NotInSqlError("unsupported-term", f"the variables in {term_text(pattern)}")
    return cells.opening(pattern)


def _order(body: Sequence[Formula], bound: Iterable[Var], shared: Set[Var]) -> Iterator[int]:
    """Joins, then tests, then computations, and a product of unrelated atoms only at the last.

    So a computation, which may stop the query, meets few rows that the rule would not use.
    """
    known = set(bound)
    waiting = {index: set(variables([literal])) & shared for index, literal in enumerate(body)}

    def rank(index: int) -> int:
        literal, needed = body[index], waiting[index]
        if isinstance(literal, Atom):
            return 3 if needed and known.isdisjoint(needed) else 0
        return 4 if not can_run(literal, known, shared) else 1 if needed <= known else 2

    while waiting:
        index = next((i for i in waiting if not rank(i)), None)
        index = min(waiting, key=rank) if index is None else index
        del waiting[index]
        known.update(scope_variables([body[index]]))
        yield index
