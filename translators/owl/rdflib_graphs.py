"""rdflib's graphs, as input and as output of the Python API."""

from functools import cache

import rdflib

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, KnowledgeBase, Origin, Source, Term
from sweethub.model.datatypes import STRING
from sweethub.model.names import digest
from sweethub.model.vocabulary import is_skolem

from ..common.rdf.graph import Graph
from ..common.rdf.names import local_start
from ..common.rdf.terms import iri_text, is_name, literal_parts, read_iri, read_literal
from .reader import read_graph
from .writer import graph_triples


def read_rdflib(given: rdflib.Graph, source: Source, sink: Sink, context: Context) -> None:
    # rdflib keeps no order. Its blank nodes are the same node wherever their label appears.
    triples = sorted(given.triples((None, None, None)), key=lambda t: [node.n3() for node in t])
    graph = Graph(source)
    for triple in triples:
        subject, predicate, value = (_term(node, source) for node in triple)
        if subject is None or predicate is None or value is None:
            message = f"{' '.join(node.n3() for node in triple)} holds a formula or a variable"
            context.lose("not-a-triple", message, Origin(source), "give it as N3 text")
        else:
            graph.add((subject, predicate, value))
    # Every graph has dozens of prefixes from the start, so only those in use are kept.
    iris = {str(node) for triple in triples for node in triple if isinstance(node, rdflib.URIRef)}
    stems = {iri[: local_start(iri)] for iri in iris}
    graph.prefixes = {
        name: str(iri) for name, iri in sorted(given.namespaces()) if str(iri) in stems
    }
    read_graph(graph, sink, context)


def _term(node: object, source: Source) -> Term | None:
    if isinstance(node, rdflib.URIRef):
        return read_iri(str(node))
    if isinstance(node, rdflib.BNode):
        return source.skolem(digest(str(node), 16))
    if isinstance(node, rdflib.Literal):
        datatype = Iri(str(node.datatype)) if node.datatype else STRING
        return read_literal(str(node), datatype, node.language or "")
    return None


def write_rdflib(kb: KnowledgeBase, context: Context) -> rdflib.Graph:
    """The facts as triples, and any rules as OWL and SWRL."""

    @cache
    def node(term: Term) -> rdflib.URIRef | rdflib.BNode | rdflib.Literal:
        if is_name(term):
            return rdflib.BNode() if is_skolem(term) else rdflib.URIRef(iri_text(term))
        typed = literal_parts(term)
        plain = typed.language or typed.datatype is STRING
        datatype = None if plain else typed.datatype.text
        return rdflib.Literal(typed.lexical, typed.language or None, datatype, normalize=False)

    graph = rdflib.Graph()
    for name, namespace in kb.prefixes:
        graph.bind(name, namespace, replace=True)
    for subject, predicate, value in graph_triples(kb, "swrl", context):
        graph.add((node(subject), rdflib.URIRef(iri_text(predicate)), node(value)))
    return graph
