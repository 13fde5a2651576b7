"""The rules that spin:rule attaches to classes."""

import re

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Origin, Statement, Term, Var
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import OWL, RDFS

from ..common.rdf.embedded import SPIN, SPIN_SYNTAX
from ..common.rdf.graph import Graph
from ..common.triple_rules.problems import RefusedError, losing
from .algebra import THIS
from .attached_rules import instance_of, query_rules, remove_rules, text_of
from .embedded_text import embedded_parser
from .functions import Functions
from .paths import Paths
from .spin_syntax import query_text

_RULE = Iri(SPIN + "rule")
_TEXT = Iri(SPIN_SYNTAX + "text")
_EVERYTHING = (Iri(OWL + "Thing"), Iri(RDFS + "Resource"))


def take_rules(graph: Graph, sink: Sink, context: Context) -> None:
    narrower = [p for p, wider in graph.pairs(Iri(RDFS + "subPropertyOf")) if wider is _RULE]
    links = [(kind, p, rule) for p in (_RULE, *narrower) for kind, rule in graph.pairs(p)]
    for link in links:
        kind, _, rule = link
        texts = [(rule, _TEXT, text) for text in graph.objects(rule, _TEXT)]
        origin = Origin(graph.source, graph.first_line([link, *texts]))
        with losing(origin, context):
            for statement in _rules(graph, kind, rule, origin, context):
                sink.add(statement)
    if links:
        remove_rules(graph, links)


def _rules(
    graph: Graph, kind: Term, rule: Term, origin: Origin, context: Context
) -> list[Statement]:
    texts = graph.objects(rule, _TEXT)
    text = text_of(texts[0]) if texts else query_text(graph, rule, origin, context)
    paths = Paths(lambda hint: Var("_class" + hint), origin)
    unbound = TRUE_VALUE in graph.objects(rule, Iri(SPIN + "thisUnbound")) or kind in _EVERYTHING
    is_global = unbound or not re.search(r"[?$]this\b", text)
    focus = None if is_global else instance_of(THIS, kind, paths, context)
    functions = Functions(context)
    place = Origin(graph.source, graph.first_line((rule, _TEXT, t) for t in texts) or origin.line)
    parser = embedded_parser(text, graph.prefixes, place, functions, context)
    rules = query_rules(parser, focus, origin)
    magic = graph.members(Iri(SPIN + "MagicProperty"))
    for atom in atoms(part for one in rules for part in one.body):
        if atom.name in magic:
            raise RefusedError("spin-magic", f"the magic property {atom.name} is not supported")
    return [*rules, *paths.rules, *functions.statements()]
