"""The rule languages that ride inside an RDF graph, other than SWRL."""

from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink, lazy
from sweethub.model import Iri

from .graph import Graph

SHACL = "http://www.w3.org/ns/shacl#"
SPIN = "http://spinrdf.org/spin#"
SPIN_SYNTAX = "http://spinrdf.org/sp#"

_SPARQL = f"{__package__.rsplit('.', 2)[0]}.sparql"

Taker = Callable[[Graph, Sink, Context], None]


def _if_used(namespace: str, take: Taker) -> Taker:
    """Most graphs have no such rules, and need not load their reader."""

    def take_if_used(graph: Graph, sink: Sink, context: Context) -> None:
        if any(isinstance(p, Iri) and p.text.startswith(namespace) for p in graph.properties):
            take(graph, sink, context)

    return take_if_used


# Each is called on every graph, under any entailment, before its axioms are read. It adds the rules
# that it finds to the sink, and removes their triples from the graph.
EMBEDDED_RULES: list[Taker] = [
    _if_used(SHACL + "rule", lazy(f"{_SPARQL}.shacl", "take_rules")),
    _if_used(SPIN.removesuffix("spin#"), lazy(f"{_SPARQL}.spin", "take_rules")),
]
