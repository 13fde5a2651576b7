"""Finding OWL's axioms in a graph.

Declarations may be missing or in another file, so the kind of a property is judged from its use.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sweethub.jobs.context import Context
from sweethub.model import Origin, Term
from sweethub.model.datatypes import TRUE_VALUE, as_literal
from sweethub.model.notation import term_text
from sweethub.model.vocabulary import RDF_TYPE, is_skolem

from ..common.rdf.graph import Graph
from ..common.rdf.terms import RDF_FIRST, is_name
from ..common.rdf.triples import Triple
from .structure import Node, Part, fault
from .vocabulary import (
    CARDINALITIES,
    CHARACTERISTICS,
    CONNECTIVES,
    DECLARATIONS,
    EVERYTHING,
    FACETS,
    LITERAL,
    QUANTIFIERS,
    is_standard_datatype,
    owl,
    rdf,
    rdfs,
)

Result = TypeVar("Result")

_CONSTRUCTORS = (*CONNECTIVES.values(), owl("oneOf"), owl("complementOf"), owl("onProperty"))
_STRUCTURAL_TYPES = (owl("Restriction"), owl("DataRange"), rdfs("Class"), rdf("List"))


class MalformedError(Exception):
    """The triples do not form the construct that they begin."""


class Expressions:
    """Reads class expressions, data ranges and lists, and notes the triples ``used``."""

    def __init__(self, graph: Graph, context: Context) -> None:
        self.graph = graph
        self.context = context
        self.used: list[Triple] = []
        self._open: set[Term] = set()
        self._kinds: dict[Term, bool] = {}
        # Nodes may be shared, so a small graph can stand for an expression of any size.
        size = sum(map(len, graph.properties.values()))
        self._most_triples = context.settings.limits.entity_expansion * max(size, 1000)

    def make(self, kind: str, *args: Part) -> Node:
        node = Node(kind, args)
        if problem := fault(node):
            raise MalformedError(problem)
        return node

    def has(self, node: Term, predicate: Term) -> bool:
        return bool(self.graph.objects(node, predicate))

    def is_a(self, node: Term, kind: Term) -> bool:
        return (node, RDF_TYPE, kind) in self.graph

    def value(self, node: Term, predicate: Term) -> Term:
        values = self.graph.objects(node, predicate)
        if len(values) != 1:
            raise MalformedError(f"it has {len(values)} values of {term_text(predicate)}, not one")
        self.used.append((node, predicate, values[0]))
        return values[0]

    def items(self, cell: Term) -> list[Term]:
        items = self.graph.collection(cell, self.used)
        if items is None:
            raise MalformedError("a list is expected, and there is no well-formed one")
        return items

    def property(self, node: Term) -> Part:
        if is_skolem(node) and self.has(node, owl("inverseOf")):
            return self.make("ObjectInverseOf", self.value(node, owl("inverseOf")))
        return node

    def class_expression(self, node: Term) -> Part:
        if is_skolem(node) and any(self.has(node, predicate) for predicate in _CONSTRUCTORS):
            return self._within(node, self.definition)
        return node

    def definition(self, node: Term, by: Term | None = None) -> Node:
        """The class that a node's own triples describe, or those that begin ``by`` a predicate."""
        by = by or next(predicate for predicate in _CONSTRUCTORS if self.has(node, predicate))
        if by is owl("onProperty"):
            return self._restriction(node)
        value = self.value(node, by)
        if by is owl("complementOf"):
            return self.make("ObjectComplementOf", self.class_expression(value))
        if by is owl("oneOf"):
            return self.make("ObjectOneOf", *self.items(value))
        kind = next(name for name, predicate in CONNECTIVES.items() if predicate is by)
        return self.make(f"Object{kind}", *map(self.class_expression, self.items(value)))

    def _restriction(self, node: Term) -> Node:
        name = self.value(node, owl("onProperty"))
        link, found = self.property(name), []
        for kind, predicate in QUANTIFIERS.items():
            if self.has(node, predicate):
                flavour, filler = self.filler(name, self.value(node, predicate))
                found.append(self.make(flavour + kind, link, filler))
        if self.has(node, owl("hasValue")):
            value = self.value(node, owl("hasValue"))
            found.append(
                self.make(f"{'Object' if is_name(value) else 'Data'}HasValue", link, value)
            )
        if self.has(node, owl("hasSelf")) and self.value(node, owl("hasSelf")) is TRUE_VALUE:
            found.append(self.make("ObjectHasSelf", link))
        for kind, predicates in CARDINALITIES.items():
            found += [
                self._cardinality(kind, node, p, name) for p in predicates if self.has(node, p)
            ]
        if not found:
            raise MalformedError(f"a restriction on {term_text(name)} says nothing of its values")
        return found[0] if len(found) == 1 else self.make("ObjectIntersectionOf", *found)

    def _cardinality(self, kind: str, node: Term, predicate: Term, name: Term) -> Node:
        count = self.value(node, predicate)
        if isinstance(count, str) and count.isascii() and count.strip().isdigit():
            count = int(count[:20])  # hand-written files often leave out the datatype
        for qualifier in (owl("onClass"), owl("onDataRange")):
            if self.has(node, qualifier):
                flavour, filler = self.filler(name, self.value(node, qualifier))
                return self.make(flavour + kind, count, self.property(name), filler)
        return self.make(self.flavour(name) + kind, count, self.property(name))

    def filler(self, name: Term, node: Term) -> tuple[str, Part]:
        """What the values of a property are said to be: ("Object", class) or ("Data", range)."""
        declared = self.is_a(name, owl("DatatypeProperty"))
        if self.is_data_range(node) or (declared and not self.is_a(node, owl("Class"))):
            return "Data", self.data_range(node)
        return "Object", self.class_expression(node)

    def data_range(self, node: Term) -> Part:
        if is_skolem(node):
            return self._within(node, self.data_definition)
        return LITERAL if node in EVERYTHING else node

    def data_definition(self, node: Term) -> Node:
        for kind, predicate in CONNECTIVES.items():
            if self.has(node, predicate):
                parts = self.items(self.value(node, predicate))
                return self.make(f"Data{kind}", *map(self.data_range, parts))
        for predicate in (owl("datatypeComplementOf"), owl("complementOf")):
            if self.has(node, predicate):
                return self.make("DataComplementOf", self.data_range(self.value(node, predicate)))
        if self.has(node, owl("oneOf")):
            return self.make("DataOneOf", *self.items(self.value(node, owl("oneOf"))))
        base = self.data_range(self.value(node, owl("onDatatype")))
        facets = self.items(self.value(node, owl("withRestrictions")))
        return self.make("DatatypeRestriction", base, *map(self._facet, facets))

    def _facet(self, node: Term) -> Node:
        facets = [facet for facet in FACETS if self.has(node, facet)]
        if len(facets) != 1:
            raise MalformedError("each restriction of a datatype must have one known facet")
        return self.make("FacetRestriction", facets[0], self.value(node, facets[0]))

    def is_data_range(self, node: Term) -> bool:
        for _ in range(self.context.settings.limits.nesting):
            if is_standard_datatype(node) or as_literal(node) is not None:
                return True
            if self.is_a(node, rdfs("Datatype")) or self.is_a(node, owl("DataRange")):
                return True
            if self.has(node, owl("onDatatype")) or self.has(node, owl("datatypeComplementOf")):
                return True
            lists = (*CONNECTIVES.values(), owl("oneOf"))
            cells = [cell for predicate in lists for cell in self.graph.objects(node, predicate)]
            if not cells or not self.has(cells[0], RDF_FIRST):
                break
            node = self.graph.objects(cells[0], RDF_FIRST)[0]
        return False

    def flavour(self, name: Term) -> str:
        """ "Data" if the graph shows that a property's values are literals, else "Object"."""
        if name not in self._kinds:
            rows = self.graph.properties.get(name, ())
            self._kinds[name] = not self.is_a(name, owl("ObjectProperty")) and (
                self.is_a(name, owl("DatatypeProperty"))
                or any(map(self.is_data_range, self.graph.objects(name, rdfs("range"))))
                or (bool(rows) and not any(is_name(value) for _, value in rows))
            )
        return "Data" if self._kinds[name] else "Object"

    def _within(self, node: Term, read: Callable[[Term], Result]) -> Result:
        if node in self._open:
            raise MalformedError("an expression contains itself")
        origin = Origin(self.graph.source, self.graph.first_line(self.used[:1]))
        if len(self._open) >= self.context.settings.limits.nesting:
            raise self.context.over_limit("nesting", origin, "an expression nests too deeply")
        if len(self.used) > self._most_triples:
            raise self.context.over_limit("entity_expansion", origin, "shared nodes expand too far")
        self._open.add(node)
        try:
            return read(node)
        finally:
            self._open.discard(node)


def take_axioms(graph: Graph, context: Context) -> list[Node]:
    """Remove the axioms from the graph. Declarations stay, and so do assertions that are facts."""
    reader = _Axioms(graph, context)
    axioms: list[Node] = []
    consumed: list[Triple] = []
    for triple, read in reader.candidates():
        context.check_time()
        reader.used = [triple]
        try:
            axioms.append(replace(read(), line=graph.first_line(reader.used)))
        except MalformedError as error:
            message = f"these triples are kept as facts, because they form no axiom: {error}"
            context.warn("owl-malformed", message, Origin(graph.source, graph.line(triple) or 0))
        else:
            consumed += reader.used
    remove_structure(graph, consumed)
    return axioms


def remove_structure(graph: Graph, triples: list[Triple]) -> None:
    """Remove triples, and those that only say what kind of construct their blank nodes are."""
    graph.remove(triples)
    nodes = {subject for subject, _, _ in triples if is_skolem(subject)}
    for kind in (*_STRUCTURAL_TYPES, *DECLARATIONS.values()):
        graph.remove((node, RDF_TYPE, kind) for node in graph.members(kind) if node in nodes)


class _Axioms(Expressions):
    def candidates(self) -> Iterator[tuple[Triple, Callable[[], Node]]]:
        """Each triple that begins an axiom, with a way to read that axiom."""
        graph = self.graph
        for predicate, read in self._readers().items():
            for subject, value in graph.pairs(predicate):
                if not (predicate is owl("inverseOf") and is_skolem(subject)):
                    yield (subject, predicate, value), partial(read, subject, value)
        for predicate in (*_CONSTRUCTORS, owl("onDatatype")):
            for name, value in graph.pairs(predicate):
                if not is_skolem(name):
                    yield (name, predicate, value), partial(self._defined, name, predicate)
        for kind, read_member in self._member_readers().items():
            for member in graph.members(kind):
                yield (member, RDF_TYPE, kind), partial(read_member, member)
        for kind in filter(is_skolem, list(graph.classes)):
            if any(self.has(kind, predicate) for predicate in _CONSTRUCTORS):
                for member in graph.members(kind):
                    yield (member, RDF_TYPE, kind), partial(self._assertion, member, kind)

    def _readers(self) -> dict[Term, Callable[[Term, Term], Node]]:
        return {
            rdfs("subClassOf"): partial(self._classes, "SubClassOf"),
            owl("equivalentClass"): self._equivalence,
            owl("disjointWith"): partial(self._classes, "DisjointClasses"),
            owl("disjointUnionOf"): lambda c, cs: self._classes(
                "DisjointUnion", c, *self.items(cs)
            ),
            rdfs("subPropertyOf"): partial(self._properties, "Sub{}PropertyOf"),
            owl("equivalentProperty"): partial(self._properties, "Equivalent{}Properties"),
            owl("propertyDisjointWith"): partial(self._properties, "Disjoint{}Properties"),
            owl("inverseOf"): partial(self._properties, "InverseObjectProperties"),
            owl("propertyChainAxiom"): self._chain,
            rdfs("domain"): self._domain,
            rdfs("range"): self._range,
            owl("hasKey"): self._key,
            owl("sourceIndividual"): self._negative_assertion,
        }

    def _member_readers(self) -> dict[Term, Callable[[Term], Node]]:
        return {
            **{iri: partial(self._properties, kind) for kind, iri in CHARACTERISTICS.items()},
            owl("FunctionalProperty"): partial(self._properties, "Functional{}Property"),
            owl("AllDisjointClasses"): lambda n: self._classes(
                "DisjointClasses", *self._members(n)
            ),
            owl("AllDisjointProperties"): lambda n: self._properties(
                "Disjoint{}Properties", *self._members(n)
            ),
            owl("AllDifferent"): lambda n: self.make("DifferentIndividuals", *self._members(n)),
        }

    def _members(self, node: Term) -> list[Term]:
        predicate = owl("members") if self.has(node, owl("members")) else owl("distinctMembers")
        return self.items(self.value(node, predicate))

    def _classes(self, kind: str, *nodes: Term) -> Node:
        return self.make(kind, *map(self.class_expression, nodes))

    def _properties(self, kind: str, *nodes: Term) -> Node:
        data = all(self.flavour(node) == "Data" for node in nodes)
        return self.make(kind.format("Data" if data else "Object"), *map(self.property, nodes))

    def _equivalence(self, left: Term, right: Term) -> Node:
        if self.is_data_range(right) and not is_skolem(left):
            return self.make("DatatypeDefinition", left, self.data_range(right))
        return self._classes("EquivalentClasses", left, right)

    def _defined(self, name: Term, predicate: Term) -> Node:
        """OWL 1 gave a named class the triples of the expression that defines it."""
        if self.is_data_range(name):
            return self.make("DatatypeDefinition", name, self.data_definition(name))
        self.used.append((name, RDF_TYPE, owl("Restriction")))
        return self.make("EquivalentClasses", name, self.definition(name, predicate))

    def _chain(self, name: Term, cell: Term) -> Node:
        chain = self.make("ObjectPropertyChain", *map(self.property, self.items(cell)))
        return self.make("SubObjectPropertyOf", chain, self.property(name))

    def _domain(self, name: Term, node: Term) -> Node:
        kind = f"{self.flavour(name)}PropertyDomain"
        return self.make(kind, self.property(name), self.class_expression(node))

    def _range(self, name: Term, node: Term) -> Node:
        if self.is_a(name, owl("AnnotationProperty")) and not is_skolem(node):
            return self.make("AnnotationPropertyRange", name, node)
        flavour, filler = self.filler(name, node)
        return self.make(f"{flavour}PropertyRange", self.property(name), filler)

    def _key(self, node: Term, cell: Term) -> Node:
        keys = self.items(cell)
        groups = [
            self.make(
                f"{kind}Properties", *(self.property(k) for k in keys if self.flavour(k) == kind)
            )
            for kind in ("Object", "Data")
        ]
        return self.make("HasKey", self.class_expression(node), *groups)

    def _negative_assertion(self, node: Term, subject: Term) -> Node:
        self.used.append((node, RDF_TYPE, owl("NegativePropertyAssertion")))
        link = self.property(self.value(node, owl("assertionProperty")))
        if self.has(node, owl("targetValue")):
            value = self.value(node, owl("targetValue"))
            return self.make("NegativeDataPropertyAssertion", link, subject, value)
        value = self.value(node, owl("targetIndividual"))
        return self.make("NegativeObjectPropertyAssertion", link, subject, value)

    def _assertion(self, member: Term, kind: Term) -> Node:
        return self.make("ClassAssertion", self.class_expression(kind), member)
