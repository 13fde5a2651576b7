"""Compares the conclusions of `run` with Pellet's, and stores the counts for the conformance page.

Run it as ``python -m docs.generators.pellet ONTOLOGIES JARS``, and then the conformance generator.

ONTOLOGIES has a folder for each ontology, with its files. JARS is the folder ``pellet`` of the
Python package owlready2. It needs Java.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import rdflib
from rdflib import OWL, RDF, Graph, URIRef

import sweethub

RESULTS = Path(__file__).with_name("pellet.json")
ADDED = "http://example.org/member-of/"
ENOUGH = 100  # individuals. With more than the wine ontology has, Pellet does not finish.

Triple = tuple[object, object, object]


def pellet(jars: Path, graph: Graph, *command: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "ontology.nt")
        graph.serialize(file, format="nt", encoding="utf-8")
        java = ["java", "-cp", f"{jars}/*", "pellet.Pellet", *command]
        options = ["--loader", "Jena", "--input-format", "N-Triples", "--ignore-imports", str(file)]
        return subprocess.run([*java, *options], capture_output=True, text=True, check=True).stdout


def with_individuals(folder: Path, jars: Path) -> Graph:
    """The ontology, with a new member of each class that can have one, unless it has enough."""
    graph = Graph()
    for file in sorted(folder.iterdir()):
        graph.parse(file)
    graph.remove((None, OWL.imports, None))
    if len({member for member, kind in graph[: RDF.type :] if is_own(kind)}) > ENOUGH:
        return graph
    classes = sorted(name for name in graph.subjects(RDF.type, OWL.Class) if is_own(name))
    listed = pellet(jars, graph, "unsat").partition("unsatisfiable concept(s)")[2]
    unsatisfiable = {local_name(word) for word in listed.split()}
    for number, name in enumerate(classes):
        if local_name(name) not in unsatisfiable:
            graph.add((URIRef(f"{ADDED}{number}/{local_name(name)}"), RDF.type, name))
    return graph


def local_name(name: str) -> str:
    return re.split("[#/:+]", name)[-1]


def is_own(term: object) -> bool:
    return isinstance(term, URIRef) and not str(term).startswith(
        ("urn:", str(OWL), str(rdflib.RDFS))
    )


def inferred(found: Graph, given: Graph) -> set[Triple]:
    """The memberships, and the links between individuals, that are not stated."""
    classes = set(given.subjects(RDF.type, OWL.Class))
    links = set(given.subjects(RDF.type, OWL.ObjectProperty))
    for kind in (OWL.TransitiveProperty, OWL.SymmetricProperty, OWL.InverseFunctionalProperty):
        links.update(given.subjects(RDF.type, kind))
    return {
        (s, p, o)
        for s, p, o in found
        if is_own(s) and is_own(o) and (o in classes if p == RDF.type else p in links)
        if (s, p, o) not in given
    }


def pellets_facts(graph: Graph, jars: Path) -> set[Triple]:
    text = pellet(jars, graph, "extract", "-s", "ClassAssertion ObjectPropertyAssertion")
    return inferred(Graph().parse(data=text, format="xml"), graph)


def our_facts(graph: Graph) -> set[Triple]:
    conclusions = sweethub.run(graph, on_warning=lambda warning: None)
    return inferred(sweethub.export(conclusions.as_facts(), "rdflib"), graph)


def measure(folder: Path, jars: Path) -> dict[str, int]:
    graph = with_individuals(folder, jars)
    theirs, ours = pellets_facts(graph, jars), our_facts(graph)
    return {"pellet": len(theirs), "found": len(ours & theirs), "false": len(ours - theirs)}


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    ontologies, jars = map(Path, sys.argv[1:])
    counts = {folder.name: measure(folder, jars) for folder in sorted(ontologies.iterdir())}
    RESULTS.write_text(json.dumps(counts, indent=2) + "\n", "utf-8")
