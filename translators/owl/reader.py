"""Reading any syntax of RDF, OWL or SWRL into facts and rules."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink, lazy
from sweethub.model import Iri, Origin, Source, Statement, Term
from sweethub.model.datatypes import FALSE_VALUE
from sweethub.model.names import stem
from sweethub.model.traversal import atoms, head_of
from sweethub.model.vocabulary import OWL, RDF, RDF_TYPE, RDFS, RESERVED, is_skolem

from ..common.rdf.embedded import EMBEDDED_RULES
from ..common.rdf.graph import Graph
from ..common.rdf.names import SWRL, SWRL_VARIABLE, Names
from ..common.rdf.parsing import parse_graph
from ..common.rdf.triples import LIST_TERM, BlankNodes, Triple
from . import dlp
from .datatype_definitions import learn_definitions, translated
from .detection import syntax_of
from .from_rdf import take_axioms
from .functional import node_text
from .schema import keep_axioms, keep_triples, move_triples
from .structure import Node, Ontology, as_node
from .swrl_rdf import take_rules
from .swrl_text import rule_citation
from .to_rdf import Mapper
from .vocabulary import BUILTIN_LIBRARIES, DECLARATIONS, ONTOLOGY, RULE_ENABLED, THING, owl

PARSERS = {
    "ofn": lazy(f"{__package__}.functional", "parse_functional"),
    "owlxml": lazy(f"{__package__}.owlxml", "parse_owlxml"),
    "manchester": lazy(f"{__package__}.manchester.parser", "parse_manchester"),
    "swrlx": lazy(f"{__package__}.swrlx", "parse_swrlx"),
    "swrl-text": lazy(f"{__package__}.swrl_text", "parse_swrl_text"),
}
_BUILT_IN_ONTOLOGIES = tuple(iri.rstrip("#") for iri in (RDF, RDFS, OWL, SWRL, *BUILTIN_LIBRARIES))
_LONGEST_CITATION = 400


def read(syntax: str | None, source: Source, sink: Sink, context: Context) -> None:
    """With no ``syntax``, the content tells."""
    syntax = syntax or syntax_of(source.text)
    if syntax in PARSERS:
        read_ontology(PARSERS[syntax](source, context), source, sink, context)
    else:
        read_graph(parse_graph(source, syntax, context), sink, context)


def read_graph(graph: Graph, sink: Sink, context: Context) -> None:
    """The statements of a graph, under the entailment that the settings name."""
    axioms = take_rules(graph, context)
    for take_embedded in EMBEDDED_RULES:
        take_embedded(graph, sink, context)
    if context.settings.entailment == "dlp":
        drop_axiom_annotations(graph)
        keep_triples(graph)
        axioms += take_axioms(graph, context)
    _emit(graph, sorted(axioms, key=lambda axiom: axiom.line), sink, context)


def header_graph(ontology: Ontology, source: Source, mapper: Mapper) -> Graph:
    graph = Graph(source)
    graph.prefixes = ontology.prefixes
    if ontology.iri is not None or ontology.imports or ontology.annotations:
        mapper.header(ontology)
        move_triples(mapper, graph, min((node.line for node in ontology.imports), default=1))
    return graph


def read_ontology(ontology: Ontology, source: Source, sink: Sink, context: Context) -> None:
    mapper = Mapper(BlankNodes(source.skolem("m").text))
    graph = header_graph(ontology, source, mapper)
    axioms = []
    for axiom in ontology.axioms:
        if (facts := _stated_facts(axiom)) is not None:
            mapper.triples += facts
        elif context.settings.entailment == "dlp" and _is_one_fact(axiom):
            mapper.axiom(Node(axiom.kind, axiom.args))
        elif context.settings.entailment == "dlp" or axiom.kind == "DLSafeRule":
            axioms.append(axiom)
        else:
            mapper.axiom(axiom)
        move_triples(mapper, graph, axiom.line)
    if context.settings.entailment == "dlp":
        keep_triples(graph)
        keep_axioms(axioms, source)
    _emit(graph, axioms, sink, context)


def _is_one_fact(axiom: Node) -> bool:
    if axiom.kind.endswith("Assertion") and not axiom.kind.startswith("Negative"):
        return not isinstance(axiom.args[0], Node)
    return axiom.kind == "Declaration"


def _stated_facts(rule: Node) -> list[Triple] | None:
    """The triples of a rule that has neither a name, a body nor a variable."""
    if rule.kind != "DLSafeRule" or rule.annotations or rule.node(0).args:
        return None
    triples: list[Triple] = []
    for atom in map(as_node, rule.node(1).args):
        terms = [part for part in atom.args if not isinstance(part, Node)]
        if len(terms) == len(atom.args) == 2 and atom.kind == "ClassAtom":
            triples.append((terms[1], RDF_TYPE, terms[0]))
        elif len(terms) == 3 and atom.kind.endswith("PropertyAtom"):
            triples.append((terms[1], terms[0], terms[2]))
        else:
            return None
    return triples or None


def drop_axiom_annotations(graph: Graph) -> None:
    """Remove owl:Axiom nodes, and the copies of expressions that hang from them alone."""
    nodes = {*graph.members(owl("Axiom")), *graph.members(owl("Annotation"))}
    nodes = {
        node for node in nodes if is_skolem(node) and graph.objects(node, owl("annotatedSource"))
    }
    if not nodes:
        return
    about: dict[Term, list[Triple]] = {}
    mentions: Counter[Term] = Counter()
    for triple in graph.triples():
        if is_skolem(triple[0]):
            about.setdefault(triple[0], []).append(triple)
        mentions[triple[2]] += 1
    pending = list(nodes)
    while pending:
        triples = about.pop(pending.pop(), [])
        graph.remove(triples)
        for _, predicate, value in triples:
            mentions[value] -= 1
            if not mentions[value] and predicate is not owl("annotatedSource"):
                pending.append(value)


def share_header(graph: Graph, sink: Sink) -> None:
    """Tell the sink of the prefixes, the ontology's names and its imports."""
    # Of two prefixes for one namespace the first counts, and one with a name serves more formats.
    for name, namespace in sorted(graph.prefixes.items(), key=lambda prefix: not prefix[0]):
        if name != "xml" and not namespace.startswith((RESERVED, SWRL_VARIABLE)):
            sink.prefix(name, namespace)
    _follow_imports(graph, sink)


def _emit(graph: Graph, axioms: list[Node], sink: Sink, context: Context) -> None:
    share_header(graph, sink)
    graph.fold_lists(graph.members(LIST_TERM), context.settings.limits.nesting)
    statements = list(_translated(axioms, graph, sink, context))
    if context.settings.entailment == "dlp":
        statements += _meanings(statements, graph)
        _drop_declarations(graph, statements)
    for statement in statements:
        sink.add(statement)
    graph.emit(sink)


def _follow_imports(graph: Graph, sink: Sink) -> None:
    versions = [version for _, version in graph.pairs(owl("versionIRI"))]
    # Older tools also state that the ontologies which a header points to are ontologies.
    pointers = map(owl, ("imports", "priorVersion", "backwardCompatibleWith", "incompatibleWith"))
    others = {target for link in pointers for name, target in graph.pairs(link) if target != name}
    for name in (*(name for name in graph.members(ONTOLOGY) if name not in others), *versions):
        if isinstance(name, Iri):
            for spelling in (name.text, name.text.rstrip("#/"), name.text.rstrip("#/") + "#"):
                sink.provides(spelling)
    # What is imported is merged, so the output must not ask for it again.
    for (_, target), line in graph.properties.pop(owl("imports"), {}).items():
        if isinstance(target, Iri) and not target.text.startswith(_BUILT_IN_ONTOLOGIES):
            sink.include(target.text, Origin(graph.source, line), optional=True)


def _translated(
    axioms: list[Node], graph: Graph, sink: Sink, context: Context
) -> Iterator[Statement]:
    names = Names(graph.prefixes.items())
    name = cache(names.name)
    datatypes = learn_definitions(axioms, sink)
    for axiom in axioms:
        if axiom.kind == "DLSafeRule":
            cited = rule_citation(axiom, names)
        else:
            cited = node_text(Node(axiom.kind, axiom.args), name)
        if len(cited) > _LONGEST_CITATION:
            cited = cited[:_LONGEST_CITATION] + "..."
        origin = Origin(graph.source, axiom.line, cited=cited.replace("\n", " "))
        context.check_time(origin)
        if any(note.args == (RULE_ENABLED, FALSE_VALUE) for note in axiom.annotations):
            context.warn("swrl-disabled", "this rule is switched off, and is left out", origin)
        else:
            yield from translated(axiom, datatypes, origin, context)


def _meanings(statements: list[Statement], graph: Graph) -> Iterator[Statement]:
    """The rules that give OWL's own names their meaning, where something concludes those."""
    lines = {a.name: s.origin.line for s in reversed(statements) for a in atoms(head_of(s))}
    for name, meaning in dlp.MEANINGS.items():
        rows = graph.properties.get(name) or graph.classes.get(name) or {}
        if (line := next(iter(rows.values()), lines.get(name))) is not None:
            origin = Origin(
                graph.source, line, cited=f"the meaning of owl:{stem(name)}", implied=True
            )
            yield from (replace(statement, origin=origin) for statement in meaning)


def _drop_declarations(graph: Graph, statements: list[Statement]) -> None:
    """Declarations say nothing of individuals, unless a rule asks for all of them."""
    if any(map(dlp.speaks_of_all, statements)):
        graph.classes.setdefault(THING, {}).update(graph.classes.get(owl("NamedIndividual"), {}))
    for kind in DECLARATIONS.values():
        graph.classes.pop(kind, None)
    graph.remove((node, RDF_TYPE, ONTOLOGY) for node in graph.members(ONTOLOGY) if is_skolem(node))
