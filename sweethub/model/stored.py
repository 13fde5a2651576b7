"""Rows that lie in a file or an engine, and become terms only if somebody looks at them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import Protocol, overload

from .records import record
from .terms import Row, Term, term_depth

_TERMS_AT_ONCE = 4096


class NumberedRows(Protocol):
    """Rows that an engine holds as numbers, on which some jobs are far quicker than on terms."""

    def terms(self) -> Collection[Term]:
        """Each term that the rows hold, once."""

    def in_order(self, terms: Sequence[Term]) -> list[Row]:
        """The rows, sorted column by column as their `terms` are in this list."""


@record(eq=False)
class StoredRows(Sequence[Row]):
    """Rows that are loaded on first use. There is always at least one.

    ``place`` says where they lie, so that an engine which understands it can read them there. Each
    row is the terms of ``prefix``, followed by a stored row. ``subtract`` computes a `difference`
    without loading them.
    """

    place: object
    load: Callable[[], Sequence[Row]]
    size: int  # in a file this counts repeated rows, so it is only an upper bound
    is_distinct: bool = False
    is_flat: bool = True  # whether it has no compound terms, other than dates and times
    prefix: Row = ()
    subtract: Callable[[Collection[Row], Collection[Row]], Collection[Row]] | None = None
    find_examples: Callable[[], Sequence[Row]] = tuple
    numbered: NumberedRows | None = None

    @cached_property
    def examples(self) -> list[Row]:
        """Rows that show which kinds of value each column holds. Not all need be real rows."""
        return [self.prefix + row for row in self.find_examples()]

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        return tuple([self.prefix + row for row in self.load()] if self.prefix else self.load())

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return self.size if self.is_distinct else len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Row, ...]: ...
    def __getitem__(self, index: int | slice) -> Row | tuple[Row, ...]:
        return self._rows[index]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return tuple, (self._rows,)


def is_known_flat(rows: Collection[Row]) -> bool:
    """Whether a search of these rows for function terms and lists can be skipped."""
    return isinstance(rows, StoredRows) and rows.is_flat


def numbered(rows: Collection[Row]) -> NumberedRows | None:
    return rows.numbered if isinstance(rows, StoredRows) else None


def terms_in(rows: Collection[Row]) -> Collection[Term]:
    quick = numbered(rows)
    return quick.terms() if quick else set(chain.from_iterable(rows))


def in_pieces(terms: Iterator[Term]) -> Iterator[list[Term]]:
    """So few terms at a time that they stay in the cache while they are looked at again."""
    while piece := list(islice(terms, _TERMS_AT_ONCE)):
        yield piece


def estimated_size(rows: Collection[Row]) -> int:
    return rows.size if isinstance(rows, StoredRows) else len(rows)


def difference(rows: Collection[Row], others: Collection[Row]) -> Collection[Row]:
    for side in (rows, others):
        if isinstance(side, StoredRows) and side.subtract:
            return side.subtract(rows, others)
    return set(rows).difference(others)


def prefixed(prefix: Row, rows: Sequence[Row]) -> Sequence[Row]:
    """Each row after some more terms."""
    if not prefix:
        return rows
    if isinstance(rows, StoredRows):
        is_flat = rows.is_flat and not any(map(term_depth, prefix))
        return replace(
            rows, prefix=prefix + rows.prefix, is_flat=is_flat, subtract=None, numbered=None
        )
    return tuple([prefix + row for row in rows])
