"""One file's triples, held as the tables of facts that most of them will become."""

from collections.abc import Iterable, Iterator

from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Origin, Predicate, Row, Source, Term
from sweethub.model.terms import NIL, make_list
from sweethub.model.vocabulary import EQUAL, MEMBER, RDF_TYPE, is_skolem

from .terms import RDF_FIRST, RDF_NIL, RDF_REST
from .triples import LIST_TERM, SAME_AS, Triple, names_a_class


class Graph:
    """Triples with their lines, in the order read.

    Code that finds rules or axioms in it looks them up, and then calls `remove` on the triples that
    it has used. `emit` makes facts of the rest. A predicate is indexed when it is first looked up,
    so instance data costs nothing here.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.prefixes: dict[str, str] = {}
        self.properties: dict[Term, dict[Row, int]] = {}  # predicate: {(subject, object): line}
        self.classes: dict[Term, dict[Row, int]] = {}  # class: {(member,): line}
        self.datatypes: dict[Term, dict[Row, Iri]] = {}  # by predicate, as `Origin` holds them
        self._indexes: dict[Term, dict[Term, list[Term]]] = {}

    def add(self, triple: Triple, line: int = 0) -> None:
        subject, predicate, value = triple
        if predicate is RDF_TYPE:
            self.classes.setdefault(value, {}).setdefault((subject,), line)
        else:
            self.properties.setdefault(predicate, {}).setdefault((subject, value), line)
            self._indexes.pop(predicate, None)

    def line(self, triple: Triple) -> int | None:
        """The line of a triple, or None if the graph lacks it."""
        subject, predicate, value = triple
        if predicate is RDF_TYPE:
            return self.classes.get(value, {}).get((subject,))
        return self.properties.get(predicate, {}).get((subject, value))

    def __contains__(self, triple: Triple) -> bool:
        return self.line(triple) is not None

    def first_line(self, triples: Iterable[Triple]) -> int:
        return min(filter(None, map(self.line, triples)), default=0)

    def members(self, kind: Term) -> list[Term]:
        return [member for (member,) in self.classes.get(kind, ())]

    def pairs(self, predicate: Term) -> list[Row]:
        """The subject and object of each triple of a predicate other than rdf:type."""
        return list(self.properties.get(predicate, ()))

    def objects(self, subject: Term, predicate: Term) -> list[Term]:
        """The values of a predicate other than rdf:type."""
        if predicate not in self._indexes:
            index = self._indexes[predicate] = {}
            for key, value in self.properties.get(predicate, ()):
                index.setdefault(key, []).append(value)
        return self._indexes[predicate].get(subject, [])

    def about(self, subjects: Iterable[Term]) -> list[Triple]:
        """Every triple about these subjects. It scans the graph, so ask for all of them at once."""
        wanted = set(subjects)
        return [triple for triple in self.triples() if triple[0] in wanted] if wanted else []

    def triples(self) -> Iterator[Triple]:
        for kind, members in self.classes.items():
            yield from ((member, RDF_TYPE, kind) for (member,) in members)
        for predicate, pairs in self.properties.items():
            yield from ((subject, predicate, value) for subject, value in pairs)

    def collection(self, cell: Term, used: list[Triple]) -> list[Term] | None:
        """The items of a well-formed collection, whose triples are added to ``used``; else None."""
        items: dict[Term, Term] = {}
        while cell is not RDF_NIL:
            firsts, rests = self.objects(cell, RDF_FIRST), self.objects(cell, RDF_REST)
            if len(firsts) != 1 or len(rests) != 1 or cell in items:
                return None
            items[cell] = firsts[0]
            used += [(cell, RDF_FIRST, firsts[0]), (cell, RDF_REST, rests[0])]
            cell = rests[0]
        return list(items.values())

    def list_term(self, cell: Term, used: list[Triple], depth: int) -> Term | None:
        """A collection as a list, and those in it too. None unless they are a tree that low."""
        seen: set[Term] = set()

        def fold(node: Term, levels: int) -> Term | None:
            if node is RDF_NIL:
                return NIL
            if node in seen or not levels or (items := self.collection(node, used)) is None:
                return None
            seen.add(node)
            folded = [
                fold(item, levels - 1) if self.is_collection(item) else item for item in items
            ]
            return None if None in folded else make_list(i for i in folded if i is not None)

        return fold(cell, depth)

    def is_collection(self, node: Term) -> bool:
        return node is RDF_NIL or (is_skolem(node) and bool(self.objects(node, RDF_FIRST)))

    def fold_lists(self, cells: Iterable[Term], depth: int) -> None:
        """Put lists in the place of the collections that start at these cells."""
        lists: dict[Term, Term] = {}
        consumed: list[Triple] = []
        for cell in cells:
            used: list[Triple] = [(cell, RDF_TYPE, LIST_TERM)]
            if (term := self.list_term(cell, used, depth)) is not None:
                lists[cell] = term
                consumed += used
        self.remove(consumed)
        for predicate, pairs in self.properties.items() if lists else ():
            if predicate is not RDF_REST:
                folded: dict[Row, int] = {
                    (s, lists.get(o, o)): line for (s, o), line in pairs.items()
                }
                self.properties[predicate] = folded
        self._indexes.clear()

    def remove(self, triples: Iterable[Triple]) -> None:
        for subject, predicate, value in triples:
            if predicate is RDF_TYPE:
                self.classes.get(value, {}).pop((subject,), None)
            else:
                self.properties.get(predicate, {}).pop((subject, value), None)
                self._indexes.pop(predicate, None)

    def emit(self, sink: Sink) -> None:
        """Hand the triples over as facts. That empties the graph."""
        for kind in list(self.classes):
            rows = self.classes.pop(kind)
            if names_a_class(kind):
                self._emit(Predicate(kind, 1), rows, sink)
            else:
                memberships: dict[Row, int] = {(*row, kind): line for row, line in rows.items()}
                self._emit(Predicate(MEMBER, 2), memberships, sink)
        for name in list(self.properties):
            predicate = Predicate(EQUAL if name is SAME_AS else name, 2)
            self._emit(predicate, self.properties.pop(name), sink)

    def _emit(self, predicate: Predicate, rows: dict[Row, int], sink: Sink) -> None:
        if rows:
            line, datatypes = next(iter(rows.values())), self.datatypes.get(predicate.name)
            sink.table(predicate, Origin(self.source, line, datatypes=datatypes)).update(rows)
