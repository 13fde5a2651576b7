"""Imports: of RIF documents, and of RDF graphs and ontologies under an entailment profile."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Source, Term
from sweethub.model.datatypes import is_known, literal
from sweethub.model.vocabulary import RDF_TYPE

from . import axioms
from .direct_semantics import import_ontology
from .graphs import check_literals
from .safeness import unsafe_variables
from .syntax import IRI, Document, Node, conclusions, descendants

_PROFILES = "http://www.w3.org/ns/entailment/"
_GENERIC = "http://www.w3.org/2007/rif-import-profile#Generic"
# Each profile's entailment, from the lowest profile to the highest.
_ENTAILMENTS = {
    "Simple": "none",
    "RDF": "none",
    "RDFS": "rdfs",
    "D": "rdfs",
    "OWL-Direct": "dlp",
    "OWL-RDF-Based": "owl-rl",
}


def read_imports(document: Document, source: Source, sink: Sink, context: Context) -> None:
    graphs = []
    for node in document.imports:
        location, *profile = (part.text for part in node.parts)
        if not profile or profile[0] == _GENERIC:
            sink.include(location, node.origin(source))
        elif profile[0] in [_PROFILES + name for name in _ENTAILMENTS]:
            graphs.append(node)
        else:
            message = f"the import profile <{profile[0]}> is unknown"
            remedy = f"use <{_PROFILES}NAME> with one of {', '.join(_ENTAILMENTS)}"
            context.lose("rif-import-profile", message, node.origin(source), remedy)
    if graphs:
        _read_graphs(graphs, document, source, sink, context)


def _read_graphs(
    graphs: list[Node], document: Document, source: Source, sink: Sink, context: Context
) -> None:
    """All graphs are read under the highest of their profiles."""
    profiles = {node.parts[1].text.removeprefix(_PROFILES) for node in graphs}
    highest = max(profiles, key=list(_ENTAILMENTS).index)
    code = "dialect-import" if context.settings.dialect else "rif-import"
    if highest == "OWL-Direct" and len(profiles) > 1:
        message = f"none of the import profiles {', '.join(sorted(profiles))} includes the others"
        context.error(code, message, graphs[-1].origin(source), "import all under one profile")
        return
    if highest == "OWL-Direct":
        for sentence in _not_description_logic(document):
            message = "with an OWL-Direct import, properties and classes must be constants"
            context.error(code, message, sentence.origin(source), "import under OWL-RDF-Based")
    concluded = [node for head in conclusions(document.sentences) for node in descendants(head)]
    iris = {node.text for node in concluded if node.datatype == IRI}
    for node in graphs:
        location, origin = node.parts[0].text, node.origin(source)
        if context.settings.dialect:
            check_literals(location, origin, context)
        if highest == "OWL-Direct":
            import_ontology(location, origin, iris, _witnesses(document), sink, context)
        else:
            sink.include(location, origin, entailment=_ENTAILMENTS[highest])
    if any(node.tag == "Subclass" for node in concluded):
        sink.add(axioms.subclass_bridge(source))


def _witnesses(document: Document) -> list[Term] | None:
    """If a conclusion holds of anything at all, the values to try it on, as not all can be."""
    for sentence in document.sentences:
        clause = sentence.parts[-1] if sentence.tag == "Forall" else sentence
        condition, head = clause.parts if clause.tag == "Implies" else (Node("And"), clause)
        if unsafe_variables(condition, head):
            nodes = (node for each in document.sentences for node in descendants(each))
            values = (literal(n.text, Iri(n.datatype)) for n in nodes if _is_value(n))
            return list(dict.fromkeys([0, *values]))
    return None


def _is_value(node: Node) -> bool:
    return node.tag == "Const" and is_known(Iri(node.datatype))


def _not_description_logic(document: Document) -> Iterator[Node]:
    for sentence in document.sentences:
        if any(name.tag != "Const" for n in descendants(sentence) for name in _owl_names(n)):
            yield sentence


def _owl_names(node: Node) -> Iterator[Node]:
    """The parts of a molecule that stand for an ontology's properties and classes."""
    if node.tag == "Member":
        yield node.parts[1]
    elif node.tag == "Frame":
        for key, value in (slot.parts for slot in node.parts[1:]):
            yield value if key.datatype == IRI and key.text == RDF_TYPE.text else key
