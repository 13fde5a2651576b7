"""The well-founded model of an ordinary program, by queries on an engine.

Each predicate has a table of its true rows, and one of those that are true or undefined. Where
nothing is undefined they are one table, and the work is done once.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Expression,
    Facts,
    KnowledgeBase,
    Operation,
    Predicate,
    Rule,
    Var,
)
from sweethub.model.errors import Diagnostic, LimitError, UnsupportedError
from sweethub.model.terms import term_depth
from sweethub.model.traversal import own_terms, subterms
from sweethub.passes.magic_sets import require_safe, restrict_to_demand

from ..termination_check import refuse_if_too_deep
from . import cells
from .builtins import NotInSqlError
from .compiler import Reading, check_rule, compile_rule
from .dialects import Dialect, Sql, columns
from .engine import ELSEWHERE, Engine, Table
from .program import Component, components, merge_alike
from .ratios import dialect_for
from .row_limit import gives_more_than

# A term that repeats a part is spelled out in a cell, and so can double in each round.
_LONGEST_CELL = 10_000_000
# A round costs a few queries, so thousands of them are a slow way to reach the limit on depth.
_SUSPECT_ROUNDS = 50


class _Tables(dict[Predicate, Table]):
    def __missing__(self, predicate: Predicate) -> Table:
        return Table.empty(predicate.arity)

    def name(self, predicate: Predicate) -> str:
        return self[predicate].name

    def size(self, predicates: Iterable[Predicate]) -> int:
        return sum(self[predicate].size for predicate in predicates)


def solve(kind: type[Engine], kb: KnowledgeBase, task: Task, context: Context) -> list[Model]:
    kb = merge_alike(require_safe(restrict_to_demand(kb, task.wanted, context)))
    _refuse_what_sql_lacks(kb.rules, kind.dialect, context)
    engine = kind(context)
    engine.dialect = dialect_for(kb.rules, kind.dialect)
    with engine.on_the_clock():
        driver = _Driver(engine, context, cache(partial(refuse_if_too_deep, kb, task, context)))
        driver.load(kb.facts)
        for component in components(kb.rules):
            driver.evaluate(component)
        return [driver.model(task.wanted)]


def _refuse_what_sql_lacks(rules: Iterable[Rule], dialect: Dialect, context: Context) -> None:
    """All such rules at once, before an engine is started."""
    refusals = []
    for rule in rules:
        context.check_time(rule.origin)
        try:
            check_rule(rule, dialect)
        except NotInSqlError as lack:
            refusals.append(Diagnostic(lack.code, lack.message, rule.origin, ELSEWHERE))
    if refusals:
        raise UnsupportedError(*dict.fromkeys(refusals))


class _Driver:
    def __init__(self, engine: Engine, context: Context, try_depth: Callable[[], None]) -> None:
        self._engine = engine
        self._context = context
        self._try_depth = try_depth
        self._true = _Tables()
        self._possible = _Tables()
        self._derived = 0

    def load(self, facts: Iterable[Facts]) -> None:
        by_predicate: dict[Predicate, list[Facts]] = {}
        for table in facts:
            by_predicate.setdefault(table.predicate, []).append(table)
        for predicate, parts in by_predicate.items():
            self._engine.origin = parts[0].origin
            loaded = self._engine.load([part.rows for part in parts], predicate.arity)
            self._true[predicate] = self._possible[predicate] = loaded

    def model(self, wanted: Iterable[Predicate]) -> Model:
        self._engine.origin = None
        true, undefined = {}, {}
        for predicate in wanted:
            certain, possible = self._true[predicate], self._possible[predicate]
            true[predicate] = self._engine.rows(certain, predicate.arity)
            if possible.size > certain.size:
                gap = self._engine.store_new(possible.name, certain, predicate.arity)
                undefined[predicate] = self._engine.rows(gap, predicate.arity)
        return Model(true, undefined)

    def evaluate(self, component: Component) -> None:
        """The alternating fixpoint, which takes one step unless naf recurs."""
        true, possible, members = self._true, self._possible, component.members
        if original := self._renamed_by(component):
            [member] = members
            true[member], possible[member] = true[original], possible[original]
            return
        plain = [rule for rule in component.rules if not component.negates_itself(rule)]
        self._close(component, plain, true, possible)
        alternates = len(plain) < len(component.rules)
        if not alternates and true.size(component.reads) == possible.size(component.reads):
            possible.update({member: true[member] for member in members})
            return
        while True:
            certain, derived = true.size(members), self._derived
            possible.update({member: self._copy(true[member]) for member in members})
            self._close(component, component.rules, possible, true)
            self._derived = derived  # an estimate that is thrown away does not count for good
            if not alternates or possible.size(members) == certain:
                break
            self._close(component, component.rules, true, possible)
            if true.size(members) in (certain, possible.size(members)):
                break
        possible.update({m: true[m] for m in members if true[m].size == possible[m].size})

    def _renamed_by(self, component: Component) -> Predicate | None:
        """The predicate that a rule only gives a second name, as a query's rule often does."""
        match component.rules:
            case [Rule(Atom() as head, [Atom() as atom])] if atom.args == head.args:
                takes_all = len({arg for arg in head.args if type(arg) is Var}) == len(head.args)
                if takes_all and not self._true[head.predicate].size:
                    return atom.predicate
        return None

    def _copy(self, table: Table) -> Table:
        return self._engine.store(f"SELECT * FROM {table.name}") if table.size else table

    def _close(
        self, component: Component, rules: Sequence[Rule], tables: _Tables, negated: _Tables
    ) -> None:
        """Add to the tables all that the rules give. Each round joins the last one's new rows."""
        recursive = [rule for rule in rules if component.recursive_atoms(rule)]
        for rule in rules:
            if not component.recursive_atoms(rule):
                self._fire(rule, tables, negated, {})
        if len(recursive) == 1 and self._recur_in_engine(component, recursive[0], tables, negated):
            return
        users: dict[Predicate, list[tuple[Rule, int]]] = {}
        for rule in recursive:
            for index, predicate in component.recursive_atoms(rule).items():
                users.setdefault(predicate, []).append((rule, index))
        due: list[tuple[Rule, dict[int, Table]]] = [(rule, {}) for rule in recursive]
        rounds = 0
        while due:
            rounds += 1
            if rounds == _SUSPECT_ROUNDS and any(map(_builds_terms, recursive)):
                self._try_depth()
            news: dict[Predicate, list[Table]] = {}
            for rule, instead in due:
                if new := self._fire(rule, tables, negated, instead):
                    news.setdefault(rule.atom.predicate, []).append(new)
            due = [(rule, {i: _union(news[p])}) for p in news for rule, i in users.get(p, ())]

    def _fire(
        self, rule: Rule, tables: _Tables, negated: _Tables, instead: Mapping[int, Table]
    ) -> Table | None:
        """Add the rows that a rule gives, and return those that are new."""
        if not all(tables[atom.predicate].size for atom in rule.body if isinstance(atom, Atom)):
            return None
        engine, predicate = self._engine, rule.atom.predicate
        engine.origin = rule.origin
        self._look_ahead(rule, tables, negated, instead)
        sources = {index: table.name for index, table in instead.items()}
        query = compile_rule(rule, Reading(tables.name, negated.name), Sql(engine.dialect), sources)
        known = tables[predicate]
        new = engine.store_new(f"({query})", known, predicate.arity)
        if not new.size:
            return None
        self._count(new.size, rule)
        if _builds_terms(rule):
            self._check_terms(new, rule)
        tables[predicate] = engine.extend(known, new) if known.size else new
        return new

    def _recur_in_engine(
        self, component: Component, rule: Rule, tables: _Tables, negated: _Tables
    ) -> bool:
        """Leave one linear rule to WITH RECURSIVE, which keeps its hash tables between rounds."""
        engine, predicate = self._engine, rule.atom.predicate
        own = component.recursive_atoms(rule)
        known, is_linear = tables[predicate], list(own.values()) == [predicate]
        if not (engine.dialect.has_recursion and is_linear and known.size) or _builds_terms(rule):
            return False
        engine.origin = rule.origin
        self._look_ahead(rule, tables, negated, {})
        reading, instead = Reading(tables.name, negated.name), dict.fromkeys(own, "_new")
        step = compile_rule(rule, reading, Sql(engine.dialect), instead)
        most = known.size + self._room() + 1
        closed = engine.store_if_it_fits(
            f"WITH RECURSIVE _new AS (SELECT * FROM {known.name} UNION SELECT * FROM ({step})) "
            f"SELECT * FROM _new LIMIT {min(most, 2**61)}"
        )
        if closed:
            self._count(closed.size - known.size, rule)
            tables[predicate] = closed
        return closed is not None

    def _room(self) -> int:
        return self._context.settings.limits.facts - self._derived

    def _look_ahead(
        self, rule: Rule, tables: _Tables, negated: _Tables, instead: Mapping[int, Table]
    ) -> None:
        atoms = {place: part for place, part in enumerate(rule.body) if isinstance(part, Atom)}
        read = {place: instead.get(place, tables[atom.predicate]) for place, atom in atoms.items()}
        fitting = tables[rule.atom.predicate].size + self._room()
        if gives_more_than(fitting, rule, Reading(tables.name, negated.name), read, self._engine):
            raise self._too_many(rule)

    def _too_many(self, rule: Rule) -> LimitError:
        return self._context.over_limit("facts", rule.origin, "this rule derives too many facts")

    def _count(self, new: int, rule: Rule) -> None:
        if new > self._room():
            raise self._too_many(rule)
        self._derived += new
        self._context.progress(f"{self._derived:,} facts derived")

    def _check_terms(self, table: Table, rule: Rule) -> None:
        """A term is no deeper than its cell has marks, so few cells need a closer look."""
        deepest = self._context.settings.limits.term_depth
        each = [f"SELECT {c} AS cell FROM {table.name}" for c in columns(len(rule.atom.args))]
        unmarked = f"translate(cell, '{cells.COMPOUND}{cells.LIST}', '')"
        suspects = self._engine.fetch(
            f"SELECT DISTINCT cell FROM ({' UNION ALL '.join(each)}) AS t WHERE length(cell) > "
            f"{_LONGEST_CELL} OR length(cell) - length({unmarked}) > {deepest}"
        )
        for [cell] in suspects:
            if len(cell) > _LONGEST_CELL:
                message = f"this rule builds a value of more than {_LONGEST_CELL:,} characters"
                raise UnsupportedError(Diagnostic("sql-overflow", message, rule.origin, ELSEWHERE))
            if term_depth(cells.decode(cell)) > deepest:
                what = "this rule builds ever deeper terms, so the model may be infinite"
                raise self._context.over_limit("term_depth", rule.origin, what)


def _builds_terms(rule: Rule) -> bool:
    """Whether the rule's rows can hold longer terms or strings than it was given."""
    computed = [literal for literal in rule.body if isinstance(literal, Builtin)]
    expressions = [term for literal in (rule.head, *computed) for term in own_terms(literal)]
    return any(map(_concatenates, expressions)) or any(
        isinstance(term, Compound) and not term.ground for term in subterms(expressions)
    )


def _concatenates(expression: Expression) -> bool:
    return isinstance(expression, Operation) and (
        expression.function.name == "concat" or any(map(_concatenates, expression.args))
    )


def _union(tables: Sequence[Table]) -> Table:
    query = " UNION ALL ".join(f"SELECT * FROM {table.name}" for table in tables)
    return Table(f"({query})", sum(table.size for table in tables), parts=tables)
