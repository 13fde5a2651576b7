"""Reading any syntax of OWL for its axioms, as ``classify`` needs them."""

from collections.abc import Iterator
from functools import partial

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NormalAxiom
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source, Term, Typed
from sweethub.model.vocabulary import is_skolem

from ..common.rdf.graph import Graph
from ..common.rdf.names import Names
from ..common.rdf.parsing import parse_graph
from ..common.rdf.terms import is_name
from ..common.rdf.triples import SAME_AS, BlankNodes
from .detection import syntax_of
from .from_rdf import take_axioms
from .functional import node_text
from .normal_form import Normalizer
from .reader import PARSERS, drop_axiom_annotations, header_graph, share_header
from .structure import Node, make
from .swrl_rdf import take_rules
from .to_rdf import Mapper
from .vocabulary import (
    DIFFERENT_FROM,
    LABEL,
    NOTHING,
    is_annotation_property,
    is_vocabulary,
    owl,
    rdfs,
)

_BETWEEN_INDIVIDUALS: dict[Term, str] = {
    SAME_AS: "SameIndividual",
    DIFFERENT_FROM: "DifferentIndividuals",
}


def read_axioms(
    syntax: str | None, source: Source, sink: Sink, context: Context
) -> Iterator[NormalAxiom]:
    syntax = syntax or syntax_of(source.text)
    if syntax in PARSERS:
        ontology = PARSERS[syntax](source, context)
        graph, axioms = header_graph(ontology, source, Mapper(BlankNodes())), ontology.axioms
    else:
        graph = parse_graph(source, syntax, context)
        axioms = take_rules(graph, context)
        drop_axiom_annotations(graph)
        axioms += take_axioms(graph, context)
        axioms = sorted([*axioms, *_assertions(graph)], key=lambda axiom: axiom.line)
    share_header(graph, sink)
    names = Names(graph.prefixes.items())
    for axiom in axioms:
        context.check_time()
        normal = Normalizer()
        normal.axiom(axiom)
        if label := _label(axiom):
            normal.facts.append(("label", (axiom.term(1), label)))
        if normal.facts or normal.beyond:
            origin = partial(_origin, axiom, source, names)
            yield NormalAxiom(normal.facts, origin, tuple(normal.beyond))


def _origin(axiom: Node, source: Source, names: Names) -> Origin:
    return Origin(source, axiom.line, cited=node_text(Node(axiom.kind, axiom.args), names.name))


def _label(axiom: Node) -> str | None:
    if axiom.kind != "AnnotationAssertion" or axiom.args[0] is not LABEL:
        return None
    text = axiom.args[2]
    if isinstance(text, Typed) and text.language.startswith("en"):
        return text.lexical
    return text if isinstance(text, str) else None


def _assertions(graph: Graph) -> Iterator[Node]:
    """What the triples that are left say of classes and individuals."""
    for kind, members in graph.classes.items():
        for (member,), line in members.items():
            if kind is owl("Class") or kind is rdfs("Class"):
                if not is_skolem(member) and not is_vocabulary(member):
                    yield Node("Declaration", (make("Class", member),), line=line)
            elif is_name(kind) and (kind is NOTHING or not is_vocabulary(kind)):
                yield Node("ClassAssertion", (kind, member), line=line)
    notes = set(graph.members(owl("AnnotationProperty")))
    for link, pairs in graph.properties.items():
        if link in _BETWEEN_INDIVIDUALS:
            named = (item for item in pairs.items() if is_name(item[0][1]))
            yield from (Node(_BETWEEN_INDIVIDUALS[link], pair, line=line) for pair, line in named)
        elif link is LABEL:
            yield from (Node("AnnotationAssertion", (link, *pair)) for pair in pairs)
        elif not (link in notes or is_vocabulary(link) or is_annotation_property(link)):
            for pair, line in pairs.items():
                flavour = "Object" if is_name(pair[1]) else "Data"
                yield Node(f"{flavour}PropertyAssertion", (link, *pair), line=line)
