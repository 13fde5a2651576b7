"""The child process of `engine`: owlrl, on a graph that was parsed without following any link."""

from importlib import import_module

import pyoxigraph as ox
import rdflib

_FORMATS = {"rdfxml": ox.RdfFormat.RDF_XML, "jsonld": ox.RdfFormat.JSON_LD}
_STRUCTURAL = {"ofn": "ofn", "owlxml": "owx"}
_ERROR = rdflib.URIRef("http://www.daml.org/2002/03/agents/agent-ont#error")


def serve(job: tuple[str, str, str], ask: object) -> tuple[str, list[str]]:
    """The closure as N-Triples, and the inconsistencies that owlrl found."""
    text, syntax, data = job
    if syntax in _STRUCTURAL:
        ontology = import_module("pyhornedowl").open_ontology_from_string(text, _STRUCTURAL[syntax])
        text, syntax = ontology.save_to_string("rdf"), "rdfxml"
    graph = rdflib.Graph()
    for part, name in ((text, syntax), (data, "turtle")):
        quads = ox.parse(part, _FORMATS.get(name, ox.RdfFormat.TURTLE), base_iri="file:///")
        graph.parse(data=ox.serialize(quads, format=ox.RdfFormat.N_TRIPLES), format="nt")
    owlrl = import_module("owlrl")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    errors = sorted(map(str, graph.objects(None, _ERROR)))
    for report in list(graph.subjects(_ERROR)):
        graph.remove((report, None, None))
    closure = rdflib.Graph()
    for subject, link, value in graph:
        is_triple = isinstance(link, rdflib.URIRef) and not isinstance(subject, rdflib.Literal)
        if is_triple and (link, value) != (rdflib.OWL.sameAs, subject):
            closure.add((subject, link, value))
    return closure.serialize(format="nt"), errors
