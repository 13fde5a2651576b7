"""What frames and HiLog tell the code that they share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from sweethub.model import Atom, Facts, Row, Statement, Term, Var, encoding
from sweethub.model.records import record
from sweethub.model.vocabulary import RDF_TYPE

from ..rewriting import heads, map_all_atoms, move_facts


@record()
class EncodingScheme:
    """How frames, or HiLog, are put into tables.

    ``as_shared`` rewrites an atom of that feature as an atom of a shared table, and gives None for
    any other atom. ``shared_names`` are the names of those tables.
    """

    as_shared: Callable[[Atom], Atom | None]
    shared_names: frozenset[Term]

    def open_heads(self, statements: Iterable[Statement]) -> list[Atom]:
        """The distinct `name_pattern`s of the heads and opposers that `settle` has left open."""
        found = (self.as_shared(head) for statement in statements for head in heads(statement))
        return list(dict.fromkeys(map(name_pattern, filter(None, found))))

    def settle(self, statement: Statement) -> Iterable[Statement]:
        """Move each atom whose method, class or predicate is known to that name's own table."""
        if isinstance(statement, Facts):
            return self._settle_facts(statement)
        return [map_all_atoms(statement, self.settle_atom)]

    def settle_all(self, statements: Iterable[Statement]) -> list[Statement]:
        return [settled for statement in statements for settled in self.settle(statement)]

    def settle_atom(self, atom: Atom) -> Atom:
        shared = self.as_shared(atom)
        return (shared and encoding.own_atom(shared)) or atom

    def _settle_facts(self, facts: Facts) -> Iterator[Facts]:
        general = encoding.general_atom(facts.predicate)
        if self.as_shared(general) is None:
            yield facts
            return
        for columns, group in self.facts_by_name(facts):
            target = self.settle_atom(replace(general, args=columns))
            yield move_facts(group, columns, self.as_shared(target) or target)

    def facts_by_name(self, facts: Facts) -> Iterator[tuple[Row, Facts]]:
        """A table of molecules in parts of one name, each with a row that shows only that name."""
        general = encoding.general_atom(facts.predicate)
        shared = self.as_shared(general) or general
        name = shared.args[encoding.NAME_COLUMN[shared.name]]
        if name is RDF_TYPE:
            name = shared.args[2]
        if not isinstance(name, Var):
            yield general.args, facts
            return
        for columns, group in _grouped(facts, general.args, general.args.index(name)):
            if shared.name is encoding.VALUE and columns[1:] == (RDF_TYPE, general.args[-1]):
                yield from _grouped(group, columns, 2)
            else:
                yield columns, group


def _grouped(facts: Facts, columns: Row, column: int) -> Iterator[tuple[Row, Facts]]:
    indexes: dict[Term, list[int]] = defaultdict(list)
    for index, row in enumerate(facts.rows):
        indexes[row[column]].append(index)
    for value, selected in indexes.items():
        yield (*columns[:column], value, *columns[column + 1 :]), facts.select(selected)


def name_pattern(shared: Atom) -> Atom:
    """An atom of a shared table, with only those arguments that decide which own table holds it."""
    kept = {encoding.NAME_COLUMN[shared.name]}
    if shared.name is encoding.VALUE:
        kept.add(2)
    args = (arg if i in kept else Var(f"column {i}") for i, arg in enumerate(shared.args))
    return replace(shared, args=tuple(args))


def name_variable(shared: Atom) -> Var | None:
    """The variable that makes an atom of a shared table open."""
    name = shared.args[encoding.NAME_COLUMN[shared.name]]
    if shared.name is encoding.VALUE and name is RDF_TYPE:
        name = shared.args[2]
    return name if isinstance(name, Var) else None


def as_triple(shared: Atom) -> Atom | None:
    """What a membership or a HiLog atom says on the web, if its class or predicate is an IRI."""
    if shared.name is encoding.MEMBER:
        return Atom(encoding.VALUE, (shared.args[0], RDF_TYPE, shared.args[1]), shared.neg)
    if shared.name is encoding.APPLY and len(shared.args) == 2:
        return Atom(encoding.VALUE, (shared.args[1], RDF_TYPE, shared.args[0]), shared.neg)
    if shared.name is encoding.APPLY and len(shared.args) == 3:
        return Atom(encoding.VALUE, (shared.args[1], shared.args[0], shared.args[2]), shared.neg)
    return None
