"""Terms as numbers, so that a column of them is an array."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sweethub.model import Compound, Row, Term

Column: TypeAlias = NDArray[np.int64]
Columns: TypeAlias = Sequence[Column]
Mask: TypeAlias = NDArray[np.bool_]

NO_VALUE = -1  # the number of what a function gives when it has no value
_MOST_SMALL = 1 << 31  # two such integers can be added or multiplied in 64 bits


class Numbering(dict[Term | None, int]):
    """Gives a term the next number when it is first asked for."""

    def __init__(self) -> None:
        super().__init__({None: NO_VALUE})
        self.terms: list[Term] = []
        self._values = np.empty(0, np.int64)
        self._is_small = np.empty(0, np.bool_)

    def __missing__(self, term: Term) -> int:
        number = self[term] = len(self.terms)
        self.terms.append(term)
        return number

    @property
    def has_compounds(self) -> bool:
        return Compound in set(map(type, self.terms))

    def column(self, terms: Iterable[Term | None]) -> Column:
        return np.fromiter(map(self.__getitem__, terms), np.int64)

    def columns(self, rows: Collection[Row], width: int) -> Columns:
        cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * width)
        return list(self._numbers_of(cells).reshape(len(rows), width).T)

    def _numbers_of(self, cells: NDArray[np.object_]) -> Column:
        """Sorting by address finds each object's cells, so that it is looked up only once.

        In a large dictionary nearly every lookup misses the cache, which costs more than sorting.
        """
        addresses = np.frombuffer(cells.tobytes(), np.intp)
        order = addresses.argsort()
        is_first = np.diff(addresses[order], prepend=0) != 0
        numbers = np.empty(len(cells), np.int64)
        numbers[order] = self.column(cells[order[is_first]])[is_first.cumsum() - 1]
        return numbers

    def terms_of(self, column: Column) -> Iterable[Term]:
        return map(self.terms.__getitem__, column.tolist())

    def rows(self, columns: Columns, size: int) -> list[Row]:
        return list(zip(*map(self.terms_of, columns), strict=True)) if columns else [()] * size

    def small_integers(self, column: Column) -> Column | None:
        """The values themselves, if all are integers that NumPy can compute with exactly."""
        if added := self.terms[len(self._values) :]:
            is_small = [type(term) is int and abs(term) < _MOST_SMALL for term in added]
            values = [term if small else 0 for term, small in zip(added, is_small, strict=True)]
            self._is_small = np.concatenate([self._is_small, is_small])
            self._values = np.concatenate([self._values, np.array(values, np.int64)])
        return self._values[column] if self._is_small[column].all() else None

    def of_integers(self, values: Column) -> Column:
        distinct, places = np.unique(values, return_inverse=True)
        return self.column(distinct.tolist())[places]
