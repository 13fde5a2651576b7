"""The types of a table's columns: declared, seen in its rows, or guessed from use.

Only a column that nothing is known of looks at those that it is joined to, and a view's types come
from its SELECT. `analysis.column_types` does another job: it gives all joined columns one type.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from sweethub.analysis.graphs import reachable
from sweethub.model import Aggregate, Builtin, Operation, Predicate, Row, Rule, Term, Var
from sweethub.model.formulas import Expression
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.tables import Column, ColumnType, Table
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, subformulas

from .columns import BOOLEAN, DATE, DECIMAL, DOUBLE, EMPTY, INTEGER, SYMBOL, Kind, Type, type_of
from .functions import ORDERS, Builtins
from .gaps import columns_with_gaps

_DECLARED = {
    ColumnType.TEXT: SYMBOL,
    ColumnType.INTEGER: INTEGER,
    ColumnType.ROW_NUMBER: INTEGER,
    ColumnType.DECIMAL: DECIMAL,
    ColumnType.BOOLEAN: BOOLEAN,
    ColumnType.DATE: DATE,
    ColumnType.DATE_TIME: Type(Kind.DATE_TIME),
}
_COMPARISONS = (*ORDERS, "identical", "different", "equalValue", "unequalValue")
_LEAST_PLACES = 2  # so that a price of 1.5 leaves room for one of 1.25


class Inputs:
    def __init__(
        self,
        rows: Mapping[Predicate, Sequence[Row]],
        tables: Sequence[Table],
        rules: Sequence[Rule],
        builtins: Builtins,
    ) -> None:
        self._columns = {table.predicate: table.columns for table in tables}
        self._builtins = builtins
        self._known = {p: self._stated_types(p, own) for p, own in rows.items()}
        # A node is a predicate's column or a rule's variable. Linked nodes share their values.
        self._links: dict[Hashable, list[Hashable]] = {}
        self._hints: dict[Hashable, list[Type]] = {}
        self._ordered: set[Hashable] = set()
        self._computed: set[Hashable] = set()
        self._may_be_empty: set[Hashable] = set()
        stated = {(p, i): type for p, types in self._known.items() for i, type in enumerate(types)}
        for column, type in stated.items():
            self._hint(column, type)
        self._unknown = {column for column, type in stated.items() if type.kind is Kind.EMPTY}
        self._optional = {column for column, type in stated.items() if type.optional}
        self._optional |= columns_with_gaps(self._unknown - self._optional, rules)
        for number, rule in enumerate(rules):
            self._study(number, rule)

    def types(self, predicate: Predicate) -> tuple[Type, ...]:
        return tuple(
            self._type((predicate, index), type)
            for index, type in enumerate(self._known[predicate])
        )

    def meets_gaps(self, predicate: Predicate, index: int) -> bool:
        """Whether a guessed column shares its values with one that has NULL for an empty cell."""
        column = predicate, index
        return column in self._unknown and not self._optional.isdisjoint(self._linked(column))

    def declared(self, predicate: Predicate) -> Sequence[Column]:
        return self._columns.get(predicate, ())

    def headers(self, predicate: Predicate) -> list[str]:
        """What the data calls each column, or nothing."""
        columns = self._columns.get(predicate)
        return [c.header or c.name for c in columns] if columns else [""] * predicate.arity

    def _stated_types(self, predicate: Predicate, rows: Sequence[Row]) -> list[Type]:
        columns = self._columns.get(predicate) or [Column("")] * predicate.arity
        return [_stated(column, {row[i] for row in rows}) for i, column in enumerate(columns)]

    def _type(self, column: Hashable, stated: Type) -> Type:
        """Doubles that are only passed on stay marked text, which joins with any kind of value."""
        type = self._guess(column) if column in self._unknown else stated
        if type.kind is Kind.DOUBLE and self._computed.isdisjoint(self._linked(column)):
            return replace(type, kind=Kind.MIXED)
        return type

    def _linked(self, node: Hashable) -> set[Hashable]:
        return reachable([node], lambda node: self._links.get(node, ()))

    def _guess(self, column: Hashable) -> Type:
        linked = self._linked(column)
        hints = {replace(t, optional=False) for node in linked for t in self._hints.get(node, ())}
        if DOUBLE in hints or DATE in hints:  # + and - take these too
            hints -= {DECIMAL}
        default = SYMBOL if self._ordered.isdisjoint(linked) else DECIMAL
        optional = column in self._optional or not self._may_be_empty.isdisjoint(linked)
        return replace(reduce(or_, hints or [default]), optional=optional)

    def _hint(self, node: Hashable, type: Type) -> None:
        if type.kind not in (Kind.EMPTY, Kind.MONTHS, Kind.DAYS):
            self._hints.setdefault(node, []).append(type)

    def _link(self, node: Hashable, rule: int, expression: Expression) -> None:
        if isinstance(expression, Var):
            self._links.setdefault(node, []).append((rule, expression))
            self._links.setdefault((rule, expression), []).append(node)
        elif isinstance(expression, Operation):
            if self._takes(expression.function.name, expression.args)[:1] == (DECIMAL,):
                self._ordered.add(node)
        elif expression is EMPTY_CELL:
            self._may_be_empty.add(node)
        elif is_ground(expression):
            self._hint(node, type_of(expression))

    def _study(self, number: int, rule: Rule) -> None:
        for atom in atoms((rule.head, *rule.body)):
            for index, arg in enumerate(atom.args):
                self._link((atom.predicate, index), number, arg)
        for part in subformulas(rule.body):
            if isinstance(part, Aggregate) and part.terms and part.function != "count":
                self._ordered.add((number, part.terms[0]))
                self._computed.add((number, part.terms[0]))
                self._link((number, part.terms[0]), number, part.result)
            elif isinstance(part, Builtin):
                self._study_builtin(number, part)

    def _study_builtin(self, number: int, builtin: Builtin) -> None:
        name = builtin.relation.name
        for function, args in ((name, builtin.args), *_operations(builtin.args)):
            if function not in ("identical", "different"):
                self._computed.update((number, arg) for arg in args)
            for arg, type in zip(args, self._takes(function, args), strict=False):
                self._hint((number, arg), type)
        if name not in _COMPARISONS:
            return
        for side, other in (builtin.args, builtin.args[::-1]):
            if isinstance(side, Var):
                self._link((number, side), number, other)
                if name in ORDERS:
                    self._ordered.add((number, side))
                    # An amount that is compared with 100 need not be whole.
                    if isinstance(other, int):
                        self._hint((number, side), DECIMAL)

    def _takes(self, name: str, args: Sequence[Expression]) -> tuple[Type, ...]:
        """The usual types of a built-in's arguments."""
        if name == "concat":
            return (Type(Kind.STRING),) * len(args)
        forms = [f.takes for f in self._builtins.forms.get(name, ()) if len(f.takes) == len(args)]
        return forms[0] if forms and name not in ("toString", "toSymbol") else ()


def _operations(args: Sequence[Expression]) -> Iterator[tuple[str, Sequence[Expression]]]:
    for arg in args:
        if isinstance(arg, Operation):
            yield arg.function.name, arg.args
            yield from _operations(arg.args)


def _stated(column: Column, cells: set[Term]) -> Type:
    declared = _DECLARED.get(column.type, EMPTY)
    seen = {type_of(cell) for cell in (*cells, *column.choices)}
    type = reduce(or_, seen, replace(declared, optional=column.optional))
    return replace(type, places=max(type.places, _LEAST_PLACES)) if type.places else type
