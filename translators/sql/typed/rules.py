"""One safe, ordinary rule as one SELECT over typed tables."""

import re
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeGuard

from sweethub.analysis.value_kinds import ON_DATES, on_dates
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Expression,
    Formula,
    Naf,
    Operation,
    Predicate,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.builtins.evaluation import evaluate, holds
from sweethub.model.formulas import conjuncts
from sweethub.model.notation import term_text
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.safety import rule_variables, schedule, scope_variables
from sweethub.model.slots import is_slot
from sweethub.model.terms import is_ground
from sweethub.model.traversal import term_variables, variables

from .columns import DOUBLE, INTEGER, Kind, NotWritableError, NoValueError, Relation, unsupported
from .dialects import Dialect
from .functions import ORDERED_KINDS, Builtins
from .names import Namespace, column_name, initials, unquoted
from .select import Select, Source, bracketed, grouped, named
from .values import Value, cells_of, check_storable, constant, identical, present

_COLUMN = re.compile(r'\w+\.(?:\w+|"(?:[^"]|"")*")')
_OPPOSITES = {"different": "identical", "unequalValue": "equalValue"}
_OPPOSITE_ORDERS = {
    "less": "greaterOrEqual",
    "lessOrEqual": "greater",
    "greater": "lessOrEqual",
    "greaterOrEqual": "less",
}
_ZERO_OF_NOTHING = ("count", "sum")
_SUM_OR_ZERO = re.compile(r"^(CAST\()?coalesce\((sum\(.*\)), 0\)( AS BIGINT\))?$")
_TOTALS = ("total", "filled", "size")  # the columns of a subquery with groups, beside their keys
_LONGEST_EXPRESSION = 200_000


@dataclass
class Findings:
    """What the types show of a rule, which decides what its author is told."""

    dates: set[Var] = field(default_factory=set)  # the operands of + and - that are dates
    sums_of_doubles: list[Aggregate] = field(default_factory=list)


def _column_names(terms: Sequence[Term], select: Select) -> list[str]:
    """Each as the column that it comes from, so that it needs no other name."""

    def wish(term: Term) -> str:
        if not isinstance(term, Var):
            return ""
        sql = select.values[term].sql
        return unquoted(sql.partition(".")[2]) if _COLUMN.fullmatch(sql) else column_name(term)

    names = Namespace(_TOTALS)
    return [names.fresh(wish(term) or "item") for term in terms]


class RuleCompiler:
    """``relations`` lacks the predicates that can have no rows.

    ``instead`` gives some atoms of the body another relation, by their place in it.
    """

    def __init__(self, builtins: Builtins, relations: Mapping[Predicate, Relation]) -> None:
        self._builtins, self._dialect, self._relations = builtins, builtins.dialect, relations
        self._aliases = Namespace()
        self._adds_dates = False  # whether the rule's + and - take dates
        self.findings = Findings()  # of the rule that was compiled last

    def compile(self, rule: Rule, instead: Mapping[int, Relation]) -> tuple[Select, list[Value]]:
        """The body, and the values of the head. Raises `NoValueError` if it can never apply."""
        self._aliases, self.findings = Namespace(), Findings()
        self._adds_dates = rule.origin.source.is_swsl
        select = Select()
        self._join(select, rule.body, set(rule_variables(rule)), instead)
        head = [self._value(select, arg) for arg in rule.atom.args]
        for value in head:
            check_storable(value)
        return select, head

    def gives_each_once(self, body: Body, terms: Sequence[Term]) -> bool:
        """Whether no two rows of the body's join agree on these terms."""
        known = {term for term in terms if isinstance(term, Var)}
        waiting = [literal for literal in body if isinstance(literal, Atom)]
        while fixed := [atom for atom in waiting if self._is_one_row(atom, known)]:
            known.update(variables(fixed))
            waiting = [atom for atom in waiting if atom not in fixed]
        return not waiting

    def _is_one_row(self, atom: Atom, known: Set[Var]) -> bool:
        key = self._relations[atom.predicate].key
        return key is not None and known >= set(term_variables([atom.args[i] for i in key]))

    def _join(
        self, select: Select, body: Body, shared: Set[Var], instead: Mapping[int, Relation]
    ) -> None:
        waiting = {i: literal for i, literal in enumerate(body) if isinstance(literal, Atom)}
        relations = {i: instead.get(i) or self._relation(atom) for i, atom in waiting.items()}
        for index, atom in waiting.items():
            for arg, column in zip(atom.args, relations[index].columns, strict=False):
                if isinstance(arg, Var) and arg not in select.values:
                    select.headers.setdefault(arg, relations[index].passed_on(column))
        while waiting:
            # One that shares a variable with those before it comes first, to spare a CROSS JOIN.
            linked = (i for i, atom in waiting.items() if select.values.keys() & set(atom.args))
            index = next(linked, min(waiting))
            self._look_up(select, waiting.pop(index), relations[index])
        others = tuple(dict.fromkeys(part for part in body if not isinstance(part, Atom)))
        others = tuple(literal for literal in others if not _demand_value(select, literal))
        select.counts.update(dict.fromkeys(p for p in others if _is_count(p)))
        nested = [part for part in others if isinstance(part, Naf) and type(part.formula) is And]
        plan = schedule(tuple(p for p in others if p not in nested), select.values.keys(), shared)
        assert not plan.stuck
        for literal in (*plan.ordered, *nested):
            if isinstance(literal, Aggregate):
                total = select.counts.get(literal) or self._aggregate(select, literal, shared)
                self._match(select, literal.result, total)
            elif isinstance(literal, Builtin) and not all(map(select.knows, literal.args)):
                self._solve(select, literal)
            else:
                select.conditions += self._tests(select, literal)

    def _relation(self, atom: Atom) -> Relation:
        if atom.predicate not in self._relations:
            raise NoValueError
        return self._relations[atom.predicate]

    def _look_up(self, select: Select, atom: Atom, relation: Relation) -> None:
        alias = self._aliases.fresh(initials(relation.name), joint="")
        is_open = relation.is_open or bool(relation.only)
        source = Source(relation.name, alias, relation.columns, is_open)
        if relation.only:
            select.conditions.append(f"{source.alias}.{relation.only}")
        cells = cells_of(relation, alias)
        for arg, column, cell in zip(atom.args, relation.columns, cells, strict=False):
            if isinstance(arg, Var) and arg not in select.values:
                select.values[arg] = cell
                continue
            other = self._value(select, arg)
            if other.kind is cell.kind and not other.type.optional:
                # No empty cell can match, so the bare column will do, and its index serves.
                cell = replace(cell, sql=f"{alias}.{column}")
            tests = self._test("identical", [cell, other])
            if isinstance(arg, Var) and select.sources:
                select.join_on(source, cell, other, tests)
            else:
                select.conditions += tests
            if isinstance(arg, Var) and _is_narrower(cell, select.values[arg]):
                select.values[arg] = cell
        select.add(source)

    def _value(self, select: Select, expression: Expression) -> Value:
        if isinstance(expression, Var):
            return select.values[expression]
        if not isinstance(expression, Operation):
            if not is_ground(expression):
                message = f"a term with variables inside: {term_text(expression)}"
                if is_slot(expression):
                    message = "named arguments, unless all atoms of a name have the same ones"
                raise NotWritableError("unsupported-term", message)
            return constant(expression, self._dialect)
        if not term_variables([expression]):
            if (term := evaluate(expression, {})) is None:
                raise NoValueError
            return constant(term, self._dialect)
        args = [self._value(select, arg) for arg in expression.args]
        function = expression.function
        if self._adds_dates and function in ON_DATES and any(a.kind is Kind.DATE for a in args):
            function = on_dates(function)
            for operand, arg in zip(expression.args, args, strict=True):
                if isinstance(operand, Var) and arg.kind is Kind.DATE:
                    self.findings.dates.add(operand)
        value = self._builtins.apply(function.name, args)
        if len(value.sql) > _LONGEST_EXPRESSION:
            remedy = "move a part of it to a rule of its own"
            raise NotWritableError("unsupported-builtin", "so long a computation", remedy)
        return value

    def _solve(self, select: Select, builtin: Builtin) -> None:
        if builtin.relation is not UNIFY:
            raise unsupported(f"{builtin.relation.name} as a source of values")
        pattern, known = sorted(builtin.args, key=select.knows)
        self._match(select, pattern, self._value(select, known))

    def _match(self, select: Select, pattern: Expression, value: Value) -> None:
        if isinstance(pattern, Var) and pattern not in select.values:
            select.conditions += value.needs
            select.values[pattern] = replace(value, needs=())
        else:
            select.conditions += self._test("identical", [self._value(select, pattern), value])

    def _test(self, name: str, args: Sequence[Value]) -> list[str]:
        test = self._builtins.apply(name, args)
        # A comparison with NULL does not hold, so it needs no test for NULL beside it.
        implied = {f"{arg.sql} IS NOT NULL" for arg in args}
        return [*(n for n in test.needs if n not in implied or test.sql == "TRUE"), test.sql]

    def _tests(self, select: Select, literal: Formula) -> list[str]:
        if isinstance(literal, Naf):
            try:
                return [self._negation(select, literal.formula)]
            except NoValueError:
                return []
        assert isinstance(literal, Builtin)
        if not variables([literal]):
            if holds(literal):
                return []
            raise NoValueError
        name, args = literal.relation.name, [self._value(select, arg) for arg in literal.args]
        if name not in _OPPOSITES:
            return self._test(name, args)
        needs = [need for arg in args for need in arg.needs]
        try:
            same = self._test(_OPPOSITES[name], [replace(arg, needs=()) for arg in args])
        except NoValueError:
            return needs
        return [*needs, _difference(same, self._dialect, *args)]

    def _negation(self, select: Select, literal: Formula) -> str:
        if not isinstance(literal, Atom | And):
            tests = self._tests(select, literal)
            if isinstance(literal, Builtin) and len(tests) == 1:
                args = [self._value(select, arg) for arg in literal.args]
                opposite = _OPPOSITE_ORDERS.get(literal.relation.name)
                if opposite and not any(arg.type.optional or arg.needs for arg in args):
                    return " AND ".join(self._test(opposite, args))
            return f"({' AND '.join(tests) or 'TRUE'}) IS NOT TRUE"
        inner = Select(dict(select.values))
        self._join(inner, conjuncts(literal), {*select.values, *scope_variables([literal])}, {})
        select.has_subquery = True
        return f"NOT EXISTS {bracketed(inner.text(['1']))}"

    def _aggregate(self, select: Select, aggregate: Aggregate, shared: Set[Var]) -> Value:
        """A join with the totals of all groups if the body finds those by itself, which is faster.

        Otherwise it is a subquery for each row, or one for all if it depends on none.
        """
        local = {*term_variables(aggregate.terms), *scope_variables(aggregate.body)}
        shared = {*shared, *local}
        inside = dict.fromkeys([*term_variables(aggregate.terms), *variables(aggregate.body)])
        keys = [variable for variable in inside if variable in select.values]
        matched = variables(literal for literal in aggregate.body if isinstance(literal, Atom))
        try:
            if keys and all(key in select.headers and key in matched for key in keys):
                # With the narrower types of the rule's own row, it may still be writable.
                with suppress(NotWritableError):
                    return self._by_groups(select, aggregate, keys, shared)
            inner = Select(dict(select.values))
            rows, _, total = self._totalled(inner, aggregate, [], shared)
            total = _or_null(total)
        except NoValueError:
            if aggregate.function in _ZERO_OF_NOTHING:
                return constant(0, self._dialect)
            raise
        if select.sources and not keys:
            # It is the same for every row, and may be used several times.
            alias = self._aliases.fresh("g", joint="")
            table = bracketed(rows.whole_text([f"{total.sql} AS total"]))
            select.add(Source(table, alias, ["total"]))
            return self._result(f"{alias}.total", total, aggregate)
        subquery = bracketed((rows.text if keys else rows.whole_text)([total.sql]))
        select.has_subquery, select.total = True, (subquery, rows, total.sql)
        return self._result(subquery, total, aggregate)

    def _by_groups(
        self, select: Select, aggregate: Aggregate, keys: Sequence[Var], shared: Set[Var]
    ) -> Value:
        rows, groups, total = self._totalled(Select(), aggregate, keys, shared)
        alias, names = self._aliases.fresh("g", joint=""), _column_names(keys, select)
        # NULL cannot mark a sum without a value, since it marks the sum of nothing.
        guards = total.needs if aggregate.function == "sum" else ()
        total = total if guards else _or_null(total)
        listed = [group.sql for group in groups]
        # No group is empty, so its sum needs no default.
        own_total = _SUM_OR_ZERO.sub(r"\1\2\3", total.sql)
        totals = [f"{own_total} AS total", *(f"{guard} AS filled" for guard in guards)]
        # An average is a sum and a count of the same tuples, which one subquery can give.
        for count in select.counts if aggregate.function == "sum" else ():
            if (count.terms, count.body) == (aggregate.terms, aggregate.body):
                totals.append("count(*) AS size")
                select.counts[count] = Value(f"coalesce({alias}.size, 0)", INTEGER)
        query = rows.whole_text([*map(named, listed, names), *dict.fromkeys(totals)])
        places = ", ".join(str(place) for place, _ in enumerate(keys, 1))
        table = bracketed(grouped(query, places))
        source = Source(table, alias, [*names, *_TOTALS], join="LEFT JOIN")
        for key, name, group in zip(keys, names, groups, strict=True):
            column, other = Value(f"{alias}.{name}", group.type), select.values[key]
            select.join_on(source, column, other, [identical(column, other, self._dialect)])
        select.add(source)
        sql = f"{alias}.total"
        if guards:
            select.conditions.append(f"{alias}.filled IS NOT FALSE")
        if aggregate.function in _ZERO_OF_NOTHING:
            sql = f"coalesce({sql}, 0)"
        return self._result(sql, total, aggregate)

    def _totalled(
        self, inner: Select, aggregate: Aggregate, keys: Sequence[Var], shared: Set[Var]
    ) -> tuple[Select, list[Value], Value]:
        """The rows to aggregate, the columns of their keys, and the total.

        A repeated tuple counts once. Where the function cannot see to that, a subquery does.
        """
        given = list(inner.values)
        self._join(inner, aggregate.body, shared, {})
        terms = (*keys, *aggregate.terms)
        columns = [self._value(inner, term) for term in terms]
        for column in columns:
            check_storable(column)
        # SQL would give a function of the outer row's columns alone to the outer query.
        own = tuple(f"{source.alias}." for source in inner.sources)
        is_direct = all(_COLUMN.fullmatch(c.sql) and c.sql.startswith(own) for c in columns)
        groups, items = columns[: len(keys)], columns[len(keys) :]
        if aggregate.function == "sum" and items[0].kind is Kind.DOUBLE:
            self.findings.sums_of_doubles.append(aggregate)
        is_once = self.gives_each_once(aggregate.body, [*given, *terms])
        if is_direct and (is_once or aggregate.function in ("min", "max")):
            return inner, groups, self._guarded_total(aggregate.function, next(iter(items), None))
        if is_direct and aggregate.function == "count":
            match items:
                case [item] if not item.type.optional:
                    return inner, groups, Value(f"count(DISTINCT {item.sql})", INTEGER)
        names = _column_names(terms, inner)
        selected = [named(column.sql, name) for column, name in zip(columns, names, strict=True)]
        text = inner.text if given else inner.whole_text
        tuples = Source(bracketed(text(selected or ["1"], distinct=True)), "tuples", names)
        columns = [Value(f"tuples.{n}", c.type) for c, n in zip(columns, names, strict=True)]
        total = self._guarded_total(aggregate.function, next(iter(columns[len(keys) :]), None))
        return Select(sources=[tuples]), columns[: len(keys)], total

    def _guarded_total(self, function: str, column: Value | None) -> Value:
        """One value that is no number, or has no order, leaves the total without a value."""
        if function == "count" or column is None:
            return Value("count(*)", INTEGER)
        total = self._total(function, column)
        if column.kind is total.kind and not column.type.optional:
            return total
        usable = f"count({column.sql})" if column.kind is total.kind else "0"
        filled = replace(total.type, optional=False)
        return replace(total, type=filled, needs=(f"count(*) = {usable}",))

    def _result(self, sql: str, total: Value, aggregate: Aggregate) -> Value:
        """The value of an aggregate, given the SQL that fetches its total."""
        result = Value(sql, replace(total.type, optional=False))
        if total.units and total.type.places:
            result = self._builtins.numbers.from_total(sql, total.type.places)
        is_certain = aggregate.function in _ZERO_OF_NOTHING and not total.type.optional
        return result if is_certain else replace(result, needs=(f"{sql} IS NOT NULL",))

    def _total(self, function: str, column: Value) -> Value:
        if column.kind is Kind.MIXED:
            raise NotWritableError("untyped-column", f"{function} of values of several kinds")
        if function == "sum" and column.kind is Kind.DOUBLE:
            return Value(f"coalesce({self._dialect.sum_of_doubles.format(column.sql)}, 0)", DOUBLE)
        if function == "sum":
            is_number = column.kind is Kind.NUMBER
            return self._builtins.numbers.total(column) if is_number else Value("0", INTEGER)
        if column.kind not in ORDERED_KINDS:
            raise NoValueError
        is_text = column.kind is Kind.STRING
        ordered = self._dialect.ordered_text.format(column.sql) if is_text else column.sql
        return Value(f"{function}({ordered})", column.type)


def _or_null(total: Value) -> Value:
    """The total as one expression, which is NULL where it has no value."""
    if not total.needs:
        return total
    sql = f"CASE WHEN {' AND '.join(total.needs)} THEN {total.sql} END"
    return replace(total, sql=sql, type=replace(total.type, optional=True), needs=())


def _is_count(literal: Formula) -> TypeGuard[Aggregate]:
    return isinstance(literal, Aggregate) and literal.function == "count"


def _demand_value(select: Select, literal: Formula) -> bool:
    """Take in a test ``?X != ''``, after which the variable needs no care for NULL."""
    match literal:
        case Builtin(relation, (Var() as variable, term)) if term is EMPTY_CELL:
            value = select.values.get(variable)
            if relation is DIFFERENT and value and value.type.optional and value.constant is None:
                select.conditions.append(f"{value.sql} IS NOT NULL")
                select.values[variable] = replace(present(value), needs=())
                return True
    return False


def _is_narrower(a: Value, b: Value) -> bool:
    """Of two equal values, the one with the narrower type serves more built-ins."""
    return a.type != b.type and a.type | b.type == b.type


def _difference(same: list[str], dialect: Dialect, a: Value, b: Value) -> str:
    if same in ([f"{a.sql} = {b.sql}"], [dialect.same.format(a.sql, b.sql)]):
        is_filled = not (a.type.optional or b.type.optional)
        return f"{a.sql} <> {b.sql}" if is_filled else dialect.other.format(a.sql, b.sql)
    if same in ([f"{a.sql} IS NULL"], [f"{b.sql} IS NULL"]):
        return same[0].removesuffix("NULL") + "NOT NULL"
    return f"({' AND '.join(same)}) IS NOT TRUE"
