"""The rules that sh:rule attaches to shapes."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Formula, Iri, Origin, Rule, Statement, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import FALSE, conjuncts
from sweethub.model.vocabulary import OWL, RDF_TYPE, RDFS

from ..common.rdf.graph import Graph
from ..common.rdf.triples import triple_atom
from ..common.triple_rules.problems import losing
from ..common.triple_rules.self_negation import without_own_guards
from ..common.triple_rules.vocabulary import every, literal_guard, some
from .algebra import THIS
from .attached_rules import instance_of, query_rules, remove_rules
from .node_expressions import NodeExpressions
from .shacl_queries import sh, unsupported
from .syntax import Path

_CLASSES = (Iri(RDFS + "Class"), Iri(OWL + "Class"), Iri("http://datashapes.org/dash#ShapeClass"))


def take_rules(graph: Graph, sink: Sink, context: Context) -> None:
    links = [(shape, sh("rule"), rule) for shape, rule in graph.pairs(sh("rule"))]
    for link in links:
        shape, _, rule = link
        parts = [
            (rule, p, v) for p in (sh("construct"), sh("subject")) for v in graph.objects(rule, p)
        ]
        origin = Origin(graph.source, graph.first_line([link, *parts]))
        with losing(origin, context):
            for statement in _ShaclRule(graph, shape, rule, origin, context).rules():
                sink.add(statement)
    remove_rules(graph, list(links))


class _ShaclRule:
    def __init__(
        self, graph: Graph, shape: Term, rule: Term, origin: Origin, context: Context
    ) -> None:
        self._graph, self._shape, self._rule = graph, shape, rule
        self._origin, self._context = origin, context
        self._shapes = NodeExpressions(graph, origin, context)

    def rules(self) -> list[Statement]:
        shapes, rule = self._shapes, self._rule
        if shapes.is_off(rule) or shapes.is_off(self._shape):
            return []
        conditions = [shapes.conforms(THIS, shape) for shape in shapes.values(rule, "condition")]
        focus = every(self._targets(), *conditions)
        if shapes.values(rule, "order") or shapes.values(self._shape, "order"):
            message = "sh:order is not kept: every rule sees the conclusions of all rules"
            self._context.warn("shacl-order", message, Origin(self._graph.source))
        if shapes.values(rule, "construct"):
            rules = query_rules(shapes.queries.parser(rule, "construct"), focus, self._origin)
        else:
            rules = without_own_guards([self._triple_rule(focus)], all_at_once=True)
        possible = [one for one in (*rules, *shapes.paths.rules) if FALSE not in one.body]
        return [*possible, *shapes.queries.statements()]

    def _targets(self) -> Formula:
        shapes, shape, paths = self._shapes, self._shape, self._shapes.paths
        classes = list(shapes.values(shape, "targetClass"))
        if any((shape, RDF_TYPE, kind) in self._graph for kind in _CLASSES):
            classes.append(shape)
        links: list[Path | Term] = [*shapes.values(shape, "targetSubjectsOf")]
        links += [Path("^", (link,)) for link in shapes.values(shape, "targetObjectsOf")]
        targets = some(
            *(instance_of(THIS, kind, paths, self._context) for kind in dict.fromkeys(classes)),
            *(test("identical", THIS, node) for node in shapes.values(shape, "targetNode")),
            *(paths.linked(THIS, link, shapes.fresh()) for link in links),
            *map(shapes.targeted, shapes.values(shape, "target")),
        )
        if targets == FALSE:
            message = "this rule never applies, since its shape has no target in this file"
            self._context.warn("shacl-no-target", message, self._origin, "add sh:targetClass")
        return targets

    def _triple_rule(self, focus: Formula) -> Rule:
        parts = [self._shapes.values(self._rule, p) for p in ("subject", "predicate", "object")]
        if any(len(values) != 1 for values in parts):
            raise unsupported(
                "a rule with neither sh:construct nor one subject, predicate and object"
            )
        terms, conditions = zip(*(self._shapes.evaluated(v) for (v,) in parts), strict=True)
        subject = terms[0]
        guards = (
            [literal_guard(subject)] if isinstance(subject, Var) and subject is not THIS else []
        )
        body = conjuncts(every(focus, *conditions, *guards))
        return Rule(triple_atom(*terms), body, origin=self._origin)
