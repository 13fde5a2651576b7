"""Recursion through naf: ground the rules over the possible atoms, and solve that program."""

from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from itertools import chain, compress, count, repeat, starmap
from operator import itemgetter, neg

from sweethub.engines.well_founded import GroundRule, well_founded_model
from sweethub.model import Predicate, Row, Rule

from .relations import Table
from .shapes import Form, Read
from .store import Bound, Store

# Atoms that stand for every atom whose value is known already. The component's own come after them.
_TRUE, _UNDEFINED, _FALSE = 1, 2, 3


def solve_negation(
    members: Set[Predicate], forms: Sequence[tuple[Rule, Form]], store: Store
) -> None:
    """The members hold too few rows as true and too many as possible. Make both exact."""
    grounder = _Grounder(members, store)
    ground = chain(grounder.facts(), chain.from_iterable(starmap(grounder.instances, forms)))
    model = well_founded_model(ground, [_UNDEFINED], store.monitor.context.check_time)
    true, undefined = set(model.true), set(model.undefined)
    for predicate, numbers in grounder.numbers.items():
        rows = store[predicate].possible  # in the order of their numbers
        true_rows = list(compress(rows, map(true.__contains__, numbers.values())))
        undefined_rows = compress(rows, map(undefined.__contains__, numbers.values()))
        store[predicate].true = Table(predicate.arity, true_rows)
        store[predicate].possible = Table(predicate.arity, [*true_rows, *undefined_rows])


def _keys(rows: Iterable[Row], start: int, arity: int) -> Iterator[Hashable]:
    """Some columns of each row. One column stays a bare term, which is quicker to look up."""
    return map(itemgetter(start if arity == 1 else slice(start, start + arity)), rows)


class _Grounder:
    def __init__(self, members: Set[Predicate], store: Store) -> None:
        self._store = store
        unused = count(_FALSE + 1)
        self.numbers = {
            p: dict(zip(_keys(store[p].possible, 0, p.arity), unused, strict=False))
            for p in members
        }

    def facts(self) -> Iterator[GroundRule]:
        yield _TRUE, ()
        for predicate, numbers in self.numbers.items():
            keys = _keys(self._store[predicate].true, 0, predicate.arity)
            yield from ((numbers[key], ()) for key in keys)

    def instances(self, rule: Rule, form: Form) -> Iterator[GroundRule]:
        """The rule's instances, without the literals that are settled for all of them."""
        store = self._store
        open_reads = [
            read
            for read in form.reads
            if read.predicate in self.numbers or not store[read.predicate].is_total
        ]
        output = (*rule.atom.args, *(arg for read in open_reads for arg in read.atom.args))
        form = store.form(rule, output, rule.body)
        solutions = store.clause(rule, form, Bound.POSSIBLE).instances()
        columns = []
        start = 0
        for read in [Read(rule.atom, rule.atom.predicate, False), *open_reads]:
            atoms = self._numbered(read.predicate, solutions, start)
            columns.append(map(neg, atoms) if read.negated else atoms)
            start += read.predicate.arity
        bodies = zip(*columns[1:], strict=True) if open_reads else repeat(())
        return zip(columns[0], bodies, strict=False)

    def _numbered(self, predicate: Predicate, solutions: list[Row], start: int) -> Iterator[int]:
        """The atoms whose arguments begin at this column of the solutions."""
        if predicate in self.numbers:
            keys = _keys(solutions, start, predicate.arity)
            return map(self.numbers[predicate].get, keys, repeat(_FALSE))
        rows = map(itemgetter(slice(start, start + predicate.arity)), solutions)
        extent = self._store[predicate]
        true, possible = extent.true.members(), extent.possible.members()
        return (_TRUE if r in true else _UNDEFINED if r in possible else _FALSE for r in rows)
