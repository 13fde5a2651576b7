"""Triples arranged by subject, as the syntaxes that nest write them."""

from collections import Counter
from collections.abc import Iterable, Iterator

from sweethub.model import Term
from sweethub.model.vocabulary import is_skolem

from .terms import RDF_FIRST, RDF_NIL, RDF_REST, is_name
from .triples import Triple

MAX_DEPTH = 24  # a blank node below this gets a label and a description of its own


class Layout:
    """Each subject's properties. A blank node that one triple points to is nested there."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self._pending: dict[Term, dict[Term, dict[Term, None]]] = {}
        mentions: list[Term] = []
        for subject, predicate, value in triples:
            values = self._pending.setdefault(subject, {}).setdefault(predicate, {})
            if value not in values:
                values[value] = None
                mentions.append(value)
        self._mentions = {term: n for term, n in Counter(mentions).items() if is_skolem(term)}

    @property
    def subjects(self) -> Iterable[Term]:
        """Those that have not been taken."""
        return self._pending.keys()

    def roots(self) -> Iterator[Term]:
        """The subjects to `take` at the top level: in the end, all that were not nested."""
        yield from [subject for subject in self._pending if self._mentions.get(subject) != 1]
        yield from (subject for subject in list(self._pending) if subject in self._pending)

    def take(self, subject: Term) -> dict[Term, dict[Term, None]]:
        """The properties of a subject, each with its values. They are given out once."""
        return self._pending.pop(subject)

    def needs_no_label(self, subject: Term) -> bool:
        return subject not in self._mentions and is_skolem(subject)

    def nests(self, value: Term, depth: int) -> bool:
        return depth < MAX_DEPTH and self._mentions.get(value) == 1 and value in self._pending

    def take_collection(self, cell: Term, with_literals: bool = True) -> list[Term] | None:
        """The items, if the cells say nothing but rdf:first and rdf:rest."""
        items: dict[Term, Term] = {}
        while cell is not RDF_NIL:
            properties = self._pending[cell] if self.nests(cell, 0) and cell not in items else {}
            if properties.keys() != {RDF_FIRST, RDF_REST} or sum(map(len, properties.values())) > 2:
                for visited in list(items)[1:]:
                    self._mentions[visited] = 2  # so that the rest is not walked again and again
                return None
            [items[cell]] = properties[RDF_FIRST]
            if not (with_literals or is_name(items[cell])):
                return None
            [cell] = properties[RDF_REST]
        for taken in items:
            del self._pending[taken]
        return list(items.values())
