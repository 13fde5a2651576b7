"""Recursion through naf: ground the rules as arrays, and settle most of them in a few sweeps."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from sweethub.engines.well_founded import well_founded_model
from sweethub.model import Predicate

from ..clauses import Clause
from ..limits import LimitMonitor
from ..relations import Table
from ..shapes import Read
from ..store import Extent, Store
from .evaluation import ColumnClause, Columns
from .numbering import Column, Mask
from .tables import ColumnTable

# Atoms that stand for every atom whose value is known already. The component's own come after them.
_TRUE, _UNDEFINED, _FALSE = range(3)
_SWEEP_PAYS = 64  # a sweep is repeated if it settles one in so many of the rules


class _Program(NamedTuple):
    """Ground rules. Each literal has its rule's number, its atom, and -1 under naf or else 1."""

    heads: Column
    owners: Column
    atoms: Column
    signs: Column


def solve_negation(
    members: Sequence[Predicate],
    instances: Sequence[tuple[Clause, Sequence[Read]]],
    store: Store,
    run: Columns,
) -> None:
    """Each clause gives the arguments of its reads, of which the first is the head."""
    atoms = _Atoms({predicate: run.of(store[predicate].possible) for predicate in members})
    values = np.zeros(atoms.count, np.int64)
    values[_TRUE], values[_FALSE] = 1, -1
    for predicate in members:
        known = run.of(store[predicate].true)
        values[atoms.numbers(predicate, known.columns(), known.size)] = 1
    program = _grounded(instances, atoms, store, run)
    _finish(_swept(program, values, run.monitor), values, run.monitor)
    for predicate in members:
        columns, own = atoms.tables[predicate].columns(), atoms.values_of(predicate, values)
        store[predicate].true = _selected(columns, own > 0, run)
        store[predicate].possible = _selected(columns, own >= 0, run)


class _Atoms:
    """Numbers the possible rows of the members, in the order of their keys."""

    def __init__(self, tables: Mapping[Predicate, ColumnTable]) -> None:
        self.tables = tables
        self._starts = {}
        self.count = _FALSE + 1
        for predicate, table in tables.items():
            self._starts[predicate] = self.count
            self.count += table.size

    def numbers(self, predicate: Predicate, columns: Sequence[Column], size: int) -> Column:
        places, is_found = self.tables[predicate].places_of(columns, size)
        return np.where(is_found, places + self._starts[predicate], _FALSE)

    def values_of(self, predicate: Predicate, values: Column) -> Column:
        start = self._starts[predicate]
        return values[start : start + self.tables[predicate].size]


def _grounded(
    instances: Sequence[tuple[Clause, Sequence[Read]]], atoms: _Atoms, store: Store, run: Columns
) -> _Program:
    def numbers(reads: Sequence[Read], columns: list[Column], size: int) -> Iterator[Column]:
        for _, predicate, _ in reads:
            args, columns = columns[: predicate.arity], columns[predicate.arity :]
            if predicate in atoms.tables:
                yield atoms.numbers(predicate, args, size)
            else:
                yield _stand_ins(store[predicate], args, size, run)

    undefined = np.array([_UNDEFINED])  # it negates itself
    heads, owners, literals, signs = [undefined], [np.array([0])], [undefined], [np.array([-1])]
    count = 1
    for clause, reads in instances:
        for columns, size in ColumnClause(clause, run).solutions(clause.form.shape.output):
            head, *body = numbers(reads, columns, size)
            heads.append(head)
            literals += body
            owners += [np.arange(count, count + size)] * len(body)
            signs += [np.full(size, -1 if read.negated else 1) for read in reads[1:]]
            count += size
    return _Program(*map(np.concatenate, (heads, owners, literals, signs)))


def _stand_ins(extent: Extent, args: Sequence[Column], size: int, run: Columns) -> Column:
    _, is_true = run.of(extent.true).places_of(args, size)
    _, is_possible = run.of(extent.possible).places_of(args, size)
    return np.select([is_true, is_possible], [_TRUE, _UNDEFINED], _FALSE)


def _swept(program: _Program, values: Column, monitor: LimitMonitor) -> _Program:
    """Give values to atoms whose rules settle them. What is left mentions none of those."""
    while True:
        monitor.check(0)
        before = len(program.heads)
        program = _simplified(program, values)
        has_rule = np.zeros(len(values), np.bool_)
        has_rule[program.heads] = True
        values[(values == 0) & ~has_rule] = -1
        is_fact = np.bincount(program.owners, minlength=len(program.heads)) == 0
        values[program.heads[is_fact]] = 1
        settled = before - len(program.heads) + int(is_fact.sum())
        if settled * _SWEEP_PAYS <= len(program.heads) + len(values) // 8:
            return _simplified(program, values)


def _simplified(program: _Program, values: Column) -> _Program:
    heads, owners, atoms, signs = program
    truth = values[atoms] * signs
    is_alive = values[heads] == 0
    is_alive[owners[truth < 0]] = False
    kept = np.flatnonzero((truth == 0) & is_alive[owners])
    return _Program(
        heads[is_alive], (is_alive.cumsum() - 1)[owners[kept]], atoms[kept], signs[kept]
    )


def _finish(program: _Program, values: Column, monitor: LimitMonitor) -> None:
    """Long chains and unfounded sets are left to the solver that takes one atom at a time."""
    open_atoms = np.flatnonzero(values == 0)
    numbers = (values == 0).cumsum()  # from 1, as the solver wants them
    order = program.owners.argsort(kind="stable")
    literals = iter((numbers[program.atoms] * program.signs)[order].data)
    lengths = np.bincount(program.owners, minlength=len(program.heads)).data
    bodies = (tuple(islice(literals, length)) for length in lengths)
    rules = zip(numbers[program.heads].data, bodies, strict=True)
    model = well_founded_model(rules, check_time=monitor.context.check_time)
    values[open_atoms] = -1
    values[open_atoms[np.array(model.true, np.int64) - 1]] = 1
    values[open_atoms[np.array(model.undefined, np.int64) - 1]] = 0


def _selected(columns: Sequence[Column], keeps: Mask, run: Columns) -> Table:
    table, chosen = Table(len(columns)), ColumnTable(len(columns), run.numbering)
    chosen.add([column[keeps] for column in columns], int(keeps.sum()))
    run.give_back(table, chosen)
    return table
