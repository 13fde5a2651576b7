"""Setting aside the triples that axioms and declarations were, for rules that read the schema."""

from functools import partial

from sweethub.model import Facts, Origin, Predicate, Row, Source, Term, Typed
from sweethub.model.datatypes import literal

from ..common.rdf.graph import Graph
from ..common.rdf.triples import BlankNodes
from .structure import Node
from .to_rdf import Mapper
from .vocabulary import DIFFERENT_FROM, THING, is_annotation_property, is_vocabulary, owl

Tables = dict[Predicate, dict[Row, int]]


def keep_triples(graph: Graph) -> None:
    """Call this before the axioms are taken from the graph."""
    graph.source.schemas.append(partial(_facts, _tables(graph), graph.source))


def keep_axioms(axioms: list[Node], source: Source) -> None:
    """Axioms of a syntax without triples are mapped to them only when a rule asks."""
    source.schemas.append(partial(_mapped, axioms, source))


def _tables(graph: Graph) -> Tables:
    """Copies of the tables from which reading takes triples. Labels and the like stay anyway."""
    tables: Tables = {}
    for arity, named in ((1, graph.classes), (2, graph.properties)):
        for name, rows in named.items():
            if is_vocabulary(name) and not _stays(name):
                tables[Predicate(name, arity)] = dict(rows)
    return tables


def _stays(name: Term) -> bool:
    return is_annotation_property(name) or name in (THING, DIFFERENT_FROM, owl("sameAs"))


def _mapped(axioms: list[Node], source: Source) -> list[Facts]:
    graph, mapper = Graph(source), Mapper(BlankNodes(source.skolem("s").text))
    for axiom in axioms:
        if axiom.kind != "DLSafeRule":
            mapper.axiom(Node(axiom.kind, axiom.args))
            move_triples(mapper, graph, axiom.line)
    return _facts(_tables(graph), source)


def move_triples(mapper: Mapper, graph: Graph, line: int) -> None:
    for subject, predicate, value in mapper.triples:
        if isinstance(value, Typed):  # a cardinality
            value = literal(value.lexical, value.datatype, value.language)
        graph.add((subject, predicate, value), line)
    mapper.triples.clear()


def _facts(tables: Tables, source: Source) -> list[Facts]:
    found = []
    for predicate, rows in tables.items():
        lines = list(rows.values())
        origin = Origin(source, min(lines, default=0), implied=True)
        found.append(Facts(predicate, tuple(rows), None, origin, lines))
    return found
