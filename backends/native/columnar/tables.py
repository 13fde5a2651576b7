"""A set of rows as sorted keys, in each order of columns that the joins ask for."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TypeAlias

import numpy as np

from ..relations import Constants, Place, Profile, rounded
from .numbering import Column, Columns, Mask, Numbering
from .packing import Keys, Packing, distinct, packing_for
from .runs import Run

Order: TypeAlias = tuple[int, ...]

_GROWTH = 4  # each run of an index is at least so many times as long as the next


class Index:
    """The rows in one order of their columns. A few runs hold them, so that adding is cheap."""

    def __init__(self, order: Order, numbering: Numbering) -> None:
        self.order = order
        self._numbering = numbering
        self._packing = packing_for(len(order), len(numbering.terms))
        self._runs: list[Run] = []

    @property
    def packing(self) -> Packing:
        self._make_room()
        return self._packing

    @property
    def runs(self) -> list[Run]:
        self._make_room()
        return self._runs

    def _make_room(self) -> None:
        """A key must have room for all the terms that have a number by now."""
        if len(self._numbering.terms) > self._packing.capacity:
            old = self._packing
            self._packing = new = packing_for(old.width, len(self._numbering.terms))
            keys = [new.keys(old.columns(run.keys), len(run.keys)) for run in self._runs]
            self._runs = [Run(distinct(some), new) for some in keys]

    def keys_of(self, columns: Columns, size: int) -> Keys:
        return self.packing.keys([columns[column] for column in self.order], size)

    def without_known(self, keys: Keys) -> Keys:
        for run in self.runs:
            keys = keys[~run.has(keys)]
        return keys

    def add(self, keys: Keys) -> None:
        """The keys must be new and sorted."""
        runs = self.runs
        while runs and len(runs[-1].keys) < _GROWTH * len(keys):
            keys = _merged([runs.pop().keys, keys])
        if len(keys):
            runs.append(Run(keys, self._packing))

    def all_keys(self) -> Keys:
        if len(self.runs) > 1:
            self._runs = [Run(_merged([run.keys for run in self._runs]), self._packing)]
        return self._runs[0].keys if self._runs else self._packing.keys((), 0)


def _merged(sorted_keys: list[Keys]) -> Keys:
    keys = np.concatenate(sorted_keys)
    keys.sort(kind="stable")  # which finds the sorted stretches, and only merges them
    return keys


class ColumnTable:
    """Distinct rows of one length. Each index is built on first use and then kept up to date."""

    def __init__(self, arity: int, numbering: Numbering) -> None:
        self.arity = arity
        self.size = 0
        self.numbering = numbering
        self.rows = Index(tuple(range(arity)), numbering)
        self._indexes: dict[Order, Index] = {}
        self._selections: dict[Constants, ColumnTable] = {}
        self._profile: Profile | None = None

    def columns(self) -> list[Column]:
        return self.rows.packing.columns(self.rows.all_keys())

    def pieces(self, most: int) -> Iterator[tuple[list[Column], int]]:
        """The columns and the number of a few rows at a time."""
        for run in self.rows.runs.copy():
            for start in range(0, len(run.keys), most):
                keys = run.keys[start : start + most]
                yield run.packing.columns(keys), len(keys)

    def places_of(self, columns: Columns, size: int) -> tuple[Column, Mask]:
        """Where each of some rows stands in `columns`, and whether it is here at all."""
        wanted, keys = self.rows.keys_of(columns, size), self.rows.all_keys()
        if not self.size:
            return np.zeros(size, np.int64), np.zeros(size, np.bool_)
        order = wanted.argsort()  # searches in order find what they need in the cache
        places = np.empty(size, np.int64)
        places[order] = keys.searchsorted(wanted[order])
        return places, keys.take(places, mode="clip") == wanted

    def starting_with(self, known: Order) -> Index:
        """An index whose first columns are these, in any order."""
        for index in (self.rows, *self._indexes.values()):
            if set(index.order[: len(known)]) == set(known):
                return index
        order = (*known, *(column for column in range(self.arity) if column not in known))
        index = self._indexes[order] = Index(order, self.numbering)
        _extend(index, self)
        return index

    def narrowed(self, constants: Constants) -> ColumnTable:
        """The rows that hold these constants, kept up to date."""
        if constants not in self._selections:
            self._selections[constants] = self._rows_with(constants)
        return self._selections[constants]

    def index(self, places: tuple[Place, ...]) -> set[Hashable]:
        """What the rows hold at these places, as a `Table` has it in the keys of an index."""
        wanted = ColumnTable(len(places), self.numbering)
        columns = self.columns()
        wanted.add([columns[column] for (column,) in places], self.size)
        rows = self.numbering.rows(wanted.columns(), wanted.size)
        return {row[0] if len(places) == 1 else row for row in rows}

    def profile(self) -> Profile:
        size = rounded(self.size)
        if self._profile is None or self._profile.size != size:
            counts = tuple([rounded(len(distinct(column))) for column in self.columns()])
            self._profile = Profile(size, counts, None)
        return self._profile

    def add(self, columns: Columns, size: int, unless_in: ColumnTable | None = None) -> None:
        """Add rows to a table that has no other index yet. They need not be distinct, or new."""
        keys = distinct(self.rows.keys_of(columns, size))
        for table in (self,) if unless_in is None else (unless_in, self):
            keys = table.rows.without_known(keys)
        self.rows.add(keys)
        self.size += len(keys)

    def add_table(self, new: ColumnTable) -> None:
        """None of its rows may be here yet."""
        self.size += new.size
        self.rows.add(new.rows.all_keys())
        for index in self._indexes.values():
            _extend(index, new)
        for constants, selection in self._selections.items():
            selection.add_table(new.narrowed(constants))

    def _rows_with(self, constants: Constants) -> ColumnTable:
        places, key = constants
        wanted = dict(zip(places, key if isinstance(key, tuple) else (key,), strict=True))
        numbers = {column: self.numbering.column([term]) for (column,), term in wanted.items()}
        index, found = self.starting_with(tuple(numbers)), ColumnTable(self.arity, self.numbering)
        known = [numbers[column] for column in index.order[: len(numbers)]]
        for run in index.runs:
            _, starts, counts = run.ranges(known, len(self.numbering.terms))
            for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
                columns = run.packing.columns(run.keys[start : start + count])
                found.add([columns[index.order.index(c)] for c in range(self.arity)], count)
        return found


def _extend(index: Index, new: ColumnTable) -> None:
    keys = index.keys_of(new.columns(), new.size)
    keys.sort()
    index.add(keys)
