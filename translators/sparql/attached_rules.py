"""What SPIN and SHACL rules share: queries that hang from a class or a shape in a graph."""

from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Formula, KnowledgeBase, Origin, Rule, Statement, Term, Typed
from sweethub.model.vocabulary import RDF_TYPE, is_skolem

from ..common.parsing import EOF, ParseError
from ..common.rdf.graph import Graph
from ..common.rdf.triples import SUBCLASS_OF, Triple
from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes
from .algebra import EVERYTHING, THIS, Branch, rules_of
from .differences import READING
from .parser import Parser
from .paths import Paths
from .syntax import Path


def text_of(term: Term) -> str:
    return term.lexical if isinstance(term, Typed) else term if isinstance(term, str) else ""


def instance_of(node: Term, kind: Term, paths: Paths, context: Context) -> Formula:
    """Instances of subclasses count. Every entailment but none concludes their types itself."""
    if context.settings.entailment != "none":
        return paths.linked(node, RDF_TYPE, kind)
    return paths.linked(node, Path("/", (RDF_TYPE, Path("*", (SUBCLASS_OF,)))), kind)


def query_rules(parser: Parser, focus: Formula | None, origin: Origin) -> list[Rule]:
    """The rules of a query, with ``focus`` as the condition on $this."""
    given = EVERYTHING if focus is None else Branch(focus, frozenset({THIS}))
    rules = []
    try:
        parser.prologue()
        while parser.kind != EOF or not parser.index:
            rules += rules_of(parser.query(), parser.fresh, origin, given)
            parser.prologue()
    except ParseError as error:
        parser.report("sparql-syntax", error)
    cited = " ".join(parser.source.text.split())
    return [replace(rule, origin=replace(rule.origin, cited=cited)) for rule in rules]


def warn_of_values(kb: KnowledgeBase, rules: list[Statement], context: Context) -> None:
    warn_of_differences(READING, rules, ExpressionTypes(kb), context)


def remove_rules(graph: Graph, links: list[Triple]) -> None:
    """Remove these triples, the rules that they point to, and the blank nodes of those alone."""
    about: dict[Term, list[Triple]] = {}
    mentions: dict[Term, int] = {}
    for triple in graph.triples():
        about.setdefault(triple[0], []).append(triple)
        mentions[triple[2]] = mentions.get(triple[2], 0) + 1
    graph.remove(links)
    pending = [rule for _, _, rule in links]
    while pending:
        triples = about.pop(pending.pop(), [])
        graph.remove(triples)
        for _, _, value in triples:
            mentions[value] -= 1
            if is_skolem(value) and not mentions[value]:
                pending.append(value)
