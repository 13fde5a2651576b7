"""The triples that an engine holds, as atoms. Our encodings of other atoms and terms are undone."""

from collections.abc import Callable, Iterable, Iterator

import pyoxigraph as ox

from sweethub.engines.findings import BLANK_NODE, tables_of
from sweethub.jobs.plugins import Model
from sweethub.model import Atom, Compound, Iri, Term
from sweethub.model.terms import NIL, make_list, split_list
from sweethub.model.vocabulary import RDF_TYPE, SKOLEM

from ..rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST, is_name, read_iri, read_literal
from ..rdf.triples import Triple
from .vocabulary import HOLDS, TERM

_LABELLED = SKOLEM + "label:"


def blank_node(label: str) -> Iri:
    """A blank node that `model_of` has yet to make anonymous."""
    return Iri(_LABELLED + label)


def parse_triples(text: str | bytes, syntax: ox.RdfFormat) -> list[Triple]:
    quads = ox.parse(text, syntax, lenient=True)
    return [(_term(q.subject), _term(q.predicate), _term(q.object)) for q in quads]


def _term(node: object) -> Term:
    if isinstance(node, ox.Literal):
        return read_literal(node.value, Iri(node.datatype.value), node.language or "")
    assert isinstance(node, ox.NamedNode | ox.BlankNode)
    return blank_node(node.value) if isinstance(node, ox.BlankNode) else read_iri(node.value)


def with_lists(triples: list[Triple], is_cell: Callable[[Term], bool]) -> Iterator[Triple]:
    """The triples with a list term in the place of each collection of such cells."""
    firsts = {s: o for s, link, o in triples if link is RDF_FIRST and is_cell(s)}
    rests = {s: o for s, link, o in triples if link is RDF_REST and s in firsts}

    def folded(node: Term) -> Term:
        items = []
        while node in rests:
            items.append(folded(firsts[node]))
            node = rests[node]
        if items[:1] == [TERM]:
            return Compound(items[1], tuple(items[2:]))
        return make_list(items, NIL if node is RDF_NIL else node)

    for subject, link, value in triples:
        if not (subject in rests and link in (RDF_FIRST, RDF_REST)):
            yield folded(subject), link, folded(value)


def atom_of(triple: Triple) -> Atom:
    subject, link, value = triple
    if link is HOLDS:
        return Atom(subject, tuple(split_list(value)[0]))
    if link is RDF_TYPE and is_name(value):
        return Atom(value, (subject,))
    return Atom(link, (subject, value))


def model_of(atoms: Iterable[Atom]) -> Model:
    plain = (Atom(_anonymous(a.name), tuple(map(_anonymous, a.args))) for a in atoms)
    return Model(tables_of(plain))


def _anonymous(term: Term) -> Term:
    return BLANK_NODE if isinstance(term, Iri) and term.text.startswith(_LABELLED) else term
