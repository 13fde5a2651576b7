"""A set of rows, kept in whichever layouts the joins ask for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator
from itertools import chain, repeat
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from sweethub.model import Compound, Row, Term
from sweethub.model.terms import is_ground

# A column, then the argument to take at each level of the compound term in it.
Place: TypeAlias = tuple[int, ...]
# A key is a bare term when it has one part, and otherwise a tuple.
Index: TypeAlias = dict[Hashable, list[Row]]
Groups: TypeAlias = dict[Any, set[Term]]

_WORTH_REGROUPING = 1 << 15  # rows
_DENSE = 16  # values in a group, on average


class Constants(NamedTuple):
    """The ground arguments of an atom, as the key of an index."""

    places: tuple[Place, ...]
    key: Hashable

    @classmethod
    def of(cls, args: Row) -> Constants:
        ground = {(column,): arg for column, arg in enumerate(args) if is_ground(arg)}
        key = tuple(ground.values())
        return cls(tuple(ground), key[0] if len(key) == 1 else key)


class Profile(NamedTuple):
    """What the planner knows of a table. Counts are rounded, so that plans can be shared."""

    size: int
    distinct: tuple[int, ...]
    grouped_on: int | None


class Table(Collection[Row]):
    """Distinct rows of one length.

    They are held as tuples, or as *groups*: a map from all columns but one to the set of values in
    that one. Groups take far less room for dense data, and are joined a set at a time. Each layout
    is built on first use and kept up to date from then on.
    """

    __slots__ = ("_groups", "_indexes", "_profile", "_rows", "_selections", "arity", "size")

    def __init__(self, arity: int, rows: Collection[Row] = ()) -> None:
        """The rows must be distinct. A set becomes the table's own; all else is left unchanged."""
        self.arity = arity
        self.size = len(rows)
        self._rows: Collection[Row] | None = rows
        self._groups: dict[int, Groups] = {}
        self._indexes: dict[tuple[Place, ...], Index] = {}
        self._selections: dict[tuple[Place, ...], dict[Hashable, Table]] = {}
        self._profile: Profile | None = None

    @classmethod
    def of_groups(cls, arity: int, column: int, groups: Groups) -> Table:
        table = cls(arity)
        table.size = sum(map(len, groups.values()))
        table._rows = None
        table._groups[column] = groups
        return table

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Row]:
        if self._rows is not None:
            return iter(self._rows)
        column, groups = next(iter(self._groups.items()))
        return chain.from_iterable(
            _group_rows(self.arity, column, key, values) for key, values in groups.items()
        )

    def __contains__(self, row: Any) -> bool:
        if self._rows is not None:
            return row in self.as_set()
        column, groups = next(iter(self._groups.items()))
        key = row[1 - column] if self.arity == 2 else row[:column] + row[column + 1 :]
        return row[column] in groups.get(key, ())

    def copy(self) -> Table:
        if self._rows is not None:
            return Table(self.arity, set(self._rows))
        column, groups = next(iter(self._groups.items()))
        return Table.of_groups(self.arity, column, {k: set(v) for k, v in groups.items()})

    def rows(self) -> Collection[Row]:
        """The quickest thing to loop over."""
        return self if self._rows is None else self._rows

    def members(self) -> Container[Row]:
        """The quickest thing to ask whether a row is here."""
        return self if self._rows is None and self.arity > 1 else self.as_set()

    def index(self, places: tuple[Place, ...]) -> Index:
        """The rows, by what they hold at these places."""
        index = self._indexes.get(places)
        if index is None:
            index = defaultdict(list)
            _extend_index(index, places, self)
            self._indexes[places] = index  # only now, as another thread may be reading too
        return index

    def narrowed(self, constants: Constants) -> Table:
        """The rows that hold these constants, kept up to date.

        One predicate may hold all triples. Its parts have exact sizes and small indexes.
        """
        places, key = constants
        selections = self._selections.setdefault(places, {})
        if key not in selections:
            selections[key] = Table(self.arity, tuple(self._rows_with(places, key)))
        return selections[key]

    def _rows_with(self, places: tuple[Place, ...], key: Hashable) -> Iterable[Row]:
        for column, groups in self._groups.items():
            if len(places) == self.arity - 1 and (column,) not in places:
                return _group_rows(self.arity, column, key, groups.get(key, set()))
        is_first_asked = not self._selections[places] and places not in self._indexes
        if is_first_asked:  # it is often the only one, and a scan costs far less than an index
            key_of = itemgetter(*chain.from_iterable(places))
            return [row for row in self if key_of(row) == key]
        return self.index(places).get(key, ())

    def groups(self, column: int) -> Groups:
        """The values of one column, by all the other columns."""
        groups = self._groups.get(column)
        if groups is None:
            groups = {}
            _extend_groups(groups, column, self.arity, self)
            self._groups[column] = groups
        return groups

    def profile(self) -> Profile:
        size = rounded(self.size)
        grouped_on = next(iter(self._groups)) if self._rows is None else None
        known = self._profile
        # It outlasts some shrinking, or one row that comes and goes would have it made each time.
        if known is None or known.size not in (size, 2 * size) or known.grouped_on != grouped_on:
            distinct = tuple([rounded(self._distinct(c, grouped_on)) for c in range(self.arity)])
            known = self._profile = Profile(size, distinct, grouped_on)
        return known

    def add_rows(self, rows: set[Row]) -> Table:
        """Add rows, and give those that are new."""
        if self._rows is None and self.arity > 1:
            column, groups = next(iter(self._groups.items()))
            new = Table(self.arity, _extend_groups(groups, column, self.arity, rows))
            self._record(new, done=column)
            return new
        new = Table(self.arity, rows - self.as_set())
        before = self.size
        self._record(new)
        if self.size >= _WORTH_REGROUPING and rounded(self.size) > before:
            self._regroup()
        return new

    def add_groups(self, column: int, groups: Groups) -> Table:
        """Add rows that come as groups, and give those that are new."""
        known = self.groups(column)
        fresh: Groups = {}
        for key, values in groups.items():
            old = known.get(key)
            if old is None:
                known[key] = set(values)
                fresh[key] = values
            elif values := values - old:
                old |= values
                fresh[key] = values
        new = Table.of_groups(self.arity, column, fresh)
        if self.arity > 1 and 2 * len(known) < self.size + new.size and self._rows is not None:
            self._keep_as_groups(column)
        self._record(new, done=column)
        return new

    def add_table(self, other: Table) -> Table:
        """Add the rows of a table that is not used again, and give those that are new."""
        if other._rows is None:
            return self.add_groups(*next(iter(other._groups.items())))
        return self.add_rows(other.as_set())

    def replace_rows(self, rows: Collection[Row]) -> None:
        """Hold these distinct rows instead, without looking at them."""
        self.size, self._rows, self._profile = len(rows), rows, None
        self._groups, self._indexes, self._selections = {}, {}, {}

    def remove_rows(self, rows: Collection[Row]) -> None:
        """Take rows that are here out of every layout."""
        if not rows:
            return
        gone = Table(self.arity, tuple(rows))
        if self._rows is not None:
            self.as_set().difference_update(rows)
        self.size -= gone.size
        for column, groups in self._groups.items():
            for key, values in gone.groups(column).items():
                groups[key] -= values
                if not groups[key]:
                    del groups[key]
        for places, index in self._indexes.items():
            for key, some in gone.index(places).items():
                _shrink_index(index, key, some)
        for places, selections in self._selections.items():
            for key, some in gone.index(places).items():
                if key in selections:
                    selections[key].remove_rows(some)

    def _regroup(self) -> None:
        """Give up the tuples for groups, if those are large and no index needs the tuples."""
        if self.arity == 1 or self._indexes:
            return
        for column in reversed(range(self.arity)):
            if len(set(map(_key_getter(column, self.arity), self))) * _DENSE <= self.size:
                self._keep_as_groups(column)
                return

    def _keep_as_groups(self, column: int) -> None:
        """Without tuples, the first of the groups is the one that holds the table."""
        self._groups = {column: self.groups(column), **self._groups}
        self._rows = None

    def _record(self, new: Table, done: int | None = None) -> None:
        """Enter new rows in every layout, except for the groups of the column ``done``."""
        if not new.size:
            return
        self.size += new.size
        if self._rows is not None:
            self.as_set().update(new if new._rows is None else new._rows)
        for column, groups in self._groups.items():
            if column != done:
                _extend_groups(groups, column, self.arity, new)
        for places, index in self._indexes.items():
            _extend_index(index, places, new)
        for places, selections in self._selections.items():
            for key, rows in new.index(places).items():
                if key in selections:
                    selections[key]._record(Table(self.arity, rows))

    def as_set(self) -> set[Row]:
        if not isinstance(self._rows, set):
            self._rows = set(self)
        return self._rows

    def _distinct(self, column: int, grouped_on: int | None) -> int:
        if self.arity == 1:
            return self.size
        if grouped_on is None:
            return len(set(map(itemgetter(column), self)))
        groups = self._groups[grouped_on]
        if column == grouped_on:
            return len(set().union(*groups.values()))
        if self.arity == 2:
            return len(groups)
        return len(set(map(itemgetter(column - (column > grouped_on)), groups)))


def rounded(count: int) -> int:
    """The greatest power of two that is not above a count, or 1."""
    return 1 << max(count.bit_length() - 1, 0)


def _group_rows(arity: int, column: int, key: Any, values: set[Term]) -> Iterable[Row]:
    columns: list[Iterable[Term]] = [repeat(key)] if arity == 2 else list(map(repeat, key))
    columns.insert(column, values)
    return zip(*columns, strict=False)


def _key_getter(column: int, arity: int) -> Callable[[Row], Hashable]:
    others = [other for other in range(arity) if other != column]
    return itemgetter(*others) if others else itemgetter(slice(0))


def _extend_groups(groups: Groups, column: int, arity: int, rows: Iterable[Row]) -> list[Row]:
    """Enter rows, and give those that were not there yet."""
    key_of = _key_getter(column, arity)
    new = []
    for row in rows:
        values = groups.get(key := key_of(row))
        if values is None:
            groups[key] = {row[column]}
        elif row[column] in values:
            continue
        else:
            values.add(row[column])
        new.append(row)
    return new


def _extend_index(index: Index, places: tuple[Place, ...], rows: Table) -> None:
    if max(map(len, places)) == 1:
        key_of = itemgetter(*chain.from_iterable(places))
        for row in rows:
            index[key_of(row)].append(row)
        return
    for row in rows:
        key = tuple([_term_at(row, place) for place in places])
        if None not in key:
            index[key if len(key) > 1 else key[0]].append(row)


class _Bucket(dict[Row, None]):
    """Stands in for an index's list once that loses a row, so that the next loss is no search."""

    append = dict.setdefault


def _shrink_index(index: dict[Hashable, Any], key: Hashable, rows: list[Row]) -> None:
    if len(index[key]) == len(rows):
        del index[key]
        return
    if not isinstance(index[key], _Bucket):
        index[key] = _Bucket.fromkeys(index[key])
    for row in rows:
        del index[key][row]


def _term_at(row: Row, place: Place) -> Term | None:
    term = row[place[0]]
    for position in place[1:]:
        if type(term) is not Compound or position >= len(term.args):
            return None
        term = term.args[position]
    return term
