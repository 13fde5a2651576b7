"""One type for each column and variable, as a typed Datalog needs.

`type_inference` follows values forwards, so a column may be narrower than one that it is joined to.
Here all places that can hold the same value are unified, and share one `Domain`, because such a
Datalog joins only columns of one type.

The SQL writer cannot use this. SQL converts where two types meet, so each view keeps the narrowest
type of its own rows, with decimal places and NULL, which follow from compiling its rules. Unifying
would turn a table of integers into text as soon as one view lists them beside a name.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from functools import cache

from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Double,
    Expression,
    Facts,
    Iri,
    Operation,
    Predicate,
    Rule,
    Symbol,
    Term,
    Var,
    temporal,
)
from sweethub.model.builtins import arithmetic, comparison, machine
from sweethub.model.procedures import Function, Relation
from sweethub.model.terms import NIL
from sweethub.model.traversal import subformulas

from .value_kinds import CALENDAR, NUMBER, ORDERS, ValueKind, taken_at


class Sort(Enum):
    INTEGER = auto()
    DECIMAL = auto()  # an exact number that need not be whole
    DOUBLE = auto()
    STRING = auto()
    NAME = auto()
    IRI = auto()
    DATE = auto()  # one without a time zone, whose text is in the order of its value
    STRUCTURE = auto()  # a function term or a list
    OTHER = auto()


INEXACT = frozenset({Sort.DECIMAL, Sort.DOUBLE})
NUMBERS = INEXACT | {Sort.INTEGER}

_BY_TYPE = {
    int: Sort.INTEGER,
    Fraction: Sort.DECIMAL,
    Double: Sort.DOUBLE,
    str: Sort.STRING,
    Symbol: Sort.NAME,
    Iri: Sort.IRI,
}
_WHOLE = {arithmetic.QUOTIENT, arithmetic.FLOOR_DIVIDE, arithmetic.FLOOR, arithmetic.CEILING}
_WHOLE |= {arithmetic.TRUNCATE, arithmetic.ROUND, machine.INT32, machine.UINT32}
_DAY = Compound(temporal.DATE, (2000, 1, 1))
IDENTITIES = (
    comparison.UNIFY,
    comparison.DIFFERENT,
    comparison.EQUAL_VALUE,
    comparison.UNEQUAL_VALUE,
)


@dataclass(eq=False)
class Domain:
    """``is_inspected`` says that some built-in makes its values, or looks into them."""

    sorts: set[Sort] = field(default_factory=set)
    is_inspected: bool = False


def sort_of(term: Term) -> Sort:
    if type(term) is not Compound:
        return Sort.STRUCTURE if term is NIL else _BY_TYPE.get(type(term), Sort.OTHER)
    moment = temporal.value_of(term) if term.ground else None
    if moment is None:
        return Sort.STRUCTURE
    is_date = isinstance(moment, temporal.Moment) and moment.kind is temporal.DATE
    return Sort.DATE if is_date and len(moment.text()) == len("2000-01-01") else Sort.OTHER


class ColumnTypes:
    """Takes an ordinary program. The sorts of some columns may be ``declared``."""

    def __init__(
        self,
        statements: Iterable[Rule | Facts],
        declared: Mapping[Predicate, Sequence[Set[Sort]]],
    ) -> None:
        self._parents: dict[Hashable, Hashable] = {}
        self._domains: dict[Hashable, Domain] = {}
        self._results: list[tuple[Hashable, Rule, Operation | Aggregate]] = []
        self._uses: list[tuple[Rule, Function | Relation, Sequence[Expression]]] = []
        for predicate, columns in declared.items():
            for index, sorts in enumerate(columns):
                self.column(predicate, index).sorts |= sorts
        for statement in statements:
            if isinstance(statement, Rule):
                self._add_rule(statement)
            else:
                self._add_facts(statement)
        self._compute_results()
        self._guess_from_uses()
        self._compute_results()

    def column(self, predicate: Predicate, index: int) -> Domain:
        return self._domain((predicate, index))

    def variable(self, rule: Rule, variable: Var) -> Domain:
        return self._domain((id(rule), variable))

    def sides(self, rule: Rule, equation: Builtin | Aggregate) -> Domain:
        """What stands on both sides of ``=`` or ``!=``."""
        return self._domain((id(rule), id(equation)))

    def argument(self, compound: Compound, index: int) -> Domain:
        """All function terms of one name and arity share it."""
        return self._domain((compound.functor, len(compound.args), index))

    def sorts(self, rule: Rule, value: Expression | Aggregate) -> Set[Sort]:
        if isinstance(value, Var):
            return self.variable(rule, value).sorts
        if isinstance(value, Aggregate):
            counts = value.function == "count"
            return {Sort.INTEGER} if counts else self.sorts(rule, value.terms[0])
        if isinstance(value, Operation):
            return _result(value.function, [self.sorts(rule, arg) for arg in value.args])
        return {sort_of(value)}

    def _root(self, place: Hashable) -> Hashable:
        while place in self._parents:
            parent = self._parents[place]
            self._parents[place] = self._parents.get(parent, parent)
            place = parent
        return place

    def _domain(self, place: Hashable) -> Domain:
        return self._domains.setdefault(self._root(place), Domain())

    def _unify(self, first: Hashable, second: Hashable) -> None:
        kept, gone = self._domain(first), self._domain(second)
        if kept is not gone:
            self._parents[self._root(second)] = self._root(first)
            kept.sorts |= gone.sorts
            kept.is_inspected |= gone.is_inspected

    def _add_facts(self, facts: Facts) -> None:
        for index in range(facts.predicate.arity):
            for value in {row[index] for row in facts.rows}:
                self._add((facts.predicate, index), value, None)

    def _add(self, place: Hashable, value: Expression | Aggregate, rule: Rule | None) -> None:
        """The place holds this value."""
        pending = [(place, value)]
        while pending:
            place, value = pending.pop()
            if isinstance(value, Var):
                self._unify(place, (id(rule), value))
            elif isinstance(value, Operation | Aggregate):
                assert rule is not None
                self._domain(place).is_inspected = True
                self._results.append((place, rule, value))
            else:
                self._domain(place).sorts.add(sort := sort_of(value))
                if sort is Sort.STRUCTURE and isinstance(value, Compound):
                    key = (value.functor, len(value.args))
                    pending += [((*key, index), arg) for index, arg in enumerate(value.args)]

    def _add_rule(self, rule: Rule) -> None:
        for part in subformulas((rule.head, *rule.body)):
            if isinstance(part, Atom):
                for index, arg in enumerate(part.args):
                    self._add((part.predicate, index), arg, rule)
            elif isinstance(part, Aggregate):
                self._add((id(rule), id(part)), part.result, rule)
                self._add((id(rule), id(part)), part, rule)
                if part.function != "count":
                    self._inspect(rule, arithmetic.PLUS, part.terms[:1])
            elif isinstance(part, Builtin) and part.relation in IDENTITIES:
                for side in part.args:
                    self._add((id(rule), id(part)), side, rule)
                    if isinstance(side, Operation):
                        self._inspect(rule, side.function, side.args)
            elif isinstance(part, Builtin):
                self._inspect(rule, part.relation, part.args)
                if part.relation is comparison.BETWEEN and isinstance(part.args[2], Var):
                    self.variable(rule, part.args[2]).sorts.add(Sort.INTEGER)

    def _inspect(
        self, rule: Rule, builtin: Function | Relation, args: Sequence[Expression]
    ) -> None:
        self._uses.append((rule, builtin, args))
        for arg in args:
            if isinstance(arg, Var):
                self.variable(rule, arg).is_inspected = True
            elif isinstance(arg, Operation):
                self._inspect(rule, arg.function, arg.args)

    def _compute_results(self) -> None:
        is_changed = True
        while is_changed:
            is_changed = False
            for place, rule, value in self._results:
                new = set(self.sorts(rule, value)) - self._domain(place).sorts
                self._domain(place).sorts |= new
                is_changed |= bool(new)

    def _guess_from_uses(self) -> None:
        """A column that awaits its rows gets the sort that the built-ins on it need."""
        for rule, builtin, args in self._uses:
            beside = set[Sort]().union(*(self.sorts(rule, arg) for arg in args))
            for index, arg in enumerate(args):
                if isinstance(arg, Var) and not (domain := self.variable(rule, arg)).sorts:
                    taken = taken_at(builtin, index)
                    if builtin in ORDERS or builtin.name.startswith("asp"):
                        domain.sorts |= beside or {Sort.INTEGER}
                    elif taken == NUMBER or builtin in (arithmetic.NEGATE, comparison.BETWEEN):
                        domain.sorts |= beside & INEXACT or {Sort.INTEGER}
                    elif taken and taken <= CALENDAR:
                        domain.sorts.add(Sort.DATE)
                    elif taken and ValueKind.IRI not in taken:
                        domain.sorts.add(Sort.STRING)


def _result(function: Function, args: Sequence[Set[Sort]]) -> Set[Sort]:
    own = _plain_result(function, len(args))
    has_places = function is arithmetic.ROUND and len(args) > 1
    if own not in NUMBERS or (function in _WHOLE and not has_places):
        return {own}
    return INEXACT & {own}.union(*args) or {own}


@cache
def _plain_result(function: Function, count: int) -> Sort:
    """What it gives on small integers, or where it takes none, on strings."""
    if function in (machine.FLOAT_DIVIDE, machine.FLOAT_POWER):
        return Sort.DOUBLE
    taken = (taken_at(function, index) for index in range(count))
    is_text = [kinds is not None and ValueKind.STRING in kinds for kinds in taken]
    example = function.apply(*("1" if text else 2 + index for index, text in enumerate(is_text)))
    if example is None:
        example = function.apply("1", *range(1, count))
    if example is None:
        example = function.apply(*[_DAY] * count)
    return Sort.OTHER if example is None else sort_of(example)
