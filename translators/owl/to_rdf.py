"""OWL's mapping of axioms to triples."""

from itertools import pairwise

from sweethub.model import Term, Typed
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.vocabulary import RDF_TYPE

from ..common.rdf.triples import BlankNodes, Triple, collection
from .structure import Node, Ontology, Part, as_node
from .vocabulary import (
    CARDINALITIES,
    CHARACTERISTICS,
    CONNECTIVES,
    DECLARATIONS,
    ONTOLOGY,
    QUANTIFIERS,
    owl,
    rdfs,
    xsd,
)

_FLAVOURS = ("Object", "Data", "Annotation")
# The axioms that are one triple between each argument and the next.
_LINKS = {
    "SubClassOf": rdfs("subClassOf"),
    "EquivalentClasses": owl("equivalentClass"),
    "DatatypeDefinition": owl("equivalentClass"),
    "InverseObjectProperties": owl("inverseOf"),
    "SameIndividual": owl("sameAs"),
    **{f"Sub{flavour}PropertyOf": rdfs("subPropertyOf") for flavour in _FLAVOURS},
    **{f"Equivalent{flavour}Properties": owl("equivalentProperty") for flavour in _FLAVOURS},
    **{f"{flavour}PropertyDomain": rdfs("domain") for flavour in _FLAVOURS},
    **{f"{flavour}PropertyRange": rdfs("range") for flavour in _FLAVOURS},
}
# For two arguments, a predicate; for more, a class.
_APART = {
    "DisjointClasses": (owl("disjointWith"), owl("AllDisjointClasses")),
    "DisjointObjectProperties": (owl("propertyDisjointWith"), owl("AllDisjointProperties")),
    "DisjointDataProperties": (owl("propertyDisjointWith"), owl("AllDisjointProperties")),
    "DifferentIndividuals": (owl("differentFrom"), owl("AllDifferent")),
}
_TYPES = {**CHARACTERISTICS, "FunctionalDataProperty": owl("FunctionalProperty")}


class Mapper:
    """Collects the ``triples`` of the axioms that it is given."""

    def __init__(self, fresh: BlankNodes) -> None:
        self.fresh = fresh
        self.triples: list[Triple] = []

    def header(self, ontology: Ontology) -> None:
        subject = self.fresh() if ontology.iri is None else ontology.iri
        self.triples.append((subject, RDF_TYPE, ONTOLOGY))
        if ontology.version is not None:
            self.triples.append((subject, owl("versionIRI"), ontology.version))
        self.triples += [(subject, owl("imports"), node.term(0)) for node in ontology.imports]
        self.triples += [(subject, note.term(0), note.term(1)) for note in ontology.annotations]

    def axiom(self, axiom: Node) -> None:
        kind, args = axiom.kind, axiom.args
        if kind.startswith("Negative") or (kind in _APART and len(args) != 2):
            node = self._reified(axiom)
            self.triples += [(node, note.term(0), note.term(1)) for note in axiom.annotations]
            return
        for triple in self._main_triples(axiom):
            self.triples.append(triple)
            if axiom.annotations:
                roles = map(owl, ("annotatedSource", "annotatedProperty", "annotatedTarget"))
                notes = [(note.term(0), note.term(1)) for note in axiom.annotations]
                self.describe(owl("Axiom"), *zip(roles, triple, strict=True), *notes)

    def _main_triples(self, axiom: Node) -> list[Triple]:
        kind, args = axiom.kind, axiom.args
        match args:
            case (Node("ObjectPropertyChain", links), name):
                return [(self.node(name), owl("propertyChainAxiom"), self.items(links))]
            case (Node(entity, (name,)),) if kind == "Declaration":
                return [(self.node(name), RDF_TYPE, DECLARATIONS[entity])]
            case (expression, member) if kind == "ClassAssertion":
                return [(self.node(member), RDF_TYPE, self.node(expression))]
            case (link, subject, value) if kind.endswith("Assertion"):
                while isinstance(link, Node):
                    link, subject, value = link.args[0], value, subject
                return [(self.node(subject), link, self.node(value))]
        if kind in _TYPES:
            return [(self.node(args[0]), RDF_TYPE, _TYPES[kind])]
        if kind == "DisjointUnion":
            return [(self.node(args[0]), owl("disjointUnionOf"), self.items(args[1:]))]
        if kind == "HasKey":
            keys = self.items((*axiom.node(1).args, *axiom.node(2).args))
            return [(self.node(args[0]), owl("hasKey"), keys)]
        predicate = _APART[kind][0] if kind in _APART else _LINKS[kind]
        if kind == "InverseObjectProperties" and isinstance(args[0], Node):
            # A blank subject of owl:inverseOf is an expression, never an axiom.
            predicate, args = owl("equivalentProperty"), (args[0].args[0], args[1])
        return [(self.node(a), predicate, self.node(b)) for a, b in pairwise(args)]

    def _reified(self, axiom: Node) -> Term:
        if axiom.kind in _APART:
            return self.describe(_APART[axiom.kind][1], (owl("members"), self.items(axiom.args)))
        link, subject, value = map(self.node, axiom.args)
        return self.describe(
            owl("NegativePropertyAssertion"),
            (owl("sourceIndividual"), subject),
            (owl("assertionProperty"), link),
            (owl("targetValue" if "Data" in axiom.kind else "targetIndividual"), value),
        )

    def describe(self, kind: Term | None, *properties: tuple[Term, Term]) -> Term:
        node = self.fresh()
        if kind is not None:
            self.triples.append((node, RDF_TYPE, kind))
        self.triples += [(node, predicate, value) for predicate, value in properties]
        return node

    def items(self, parts: tuple[Part, ...]) -> Term:
        return collection(list(map(self.node, parts)), self.fresh, self.triples)

    def node(self, part: Part) -> Term:
        """The node that stands for an expression."""
        if not isinstance(part, Node):
            return part
        kind, args = part.kind.removeprefix("Object").removeprefix("Data"), part.args
        data = part.kind.startswith("Data")
        described = rdfs("Datatype") if data else owl("Class")
        if kind in CONNECTIVES or kind == "OneOf":
            return self.describe(described, (CONNECTIVES.get(kind, owl("oneOf")), self.items(args)))
        match part.kind:
            case "ObjectComplementOf" | "DataComplementOf":
                predicate = owl("datatypeComplementOf" if data else "complementOf")
                return self.describe(described, (predicate, self.node(args[0])))
            case "ObjectInverseOf":
                if isinstance(args[0], Node):
                    return self.node(as_node(args[0]).args[0])
                return self.describe(None, (owl("inverseOf"), args[0]))
            case "FacetRestriction":
                return self.describe(None, (part.term(0), part.term(1)))
            case "DatatypeRestriction":
                base = (owl("onDatatype"), self.node(args[0]))
                return self.describe(
                    described, base, (owl("withRestrictions"), self.items(args[1:]))
                )
        return self.describe(owl("Restriction"), *self._restriction(kind, args, data))

    def _restriction(
        self, kind: str, args: tuple[Part, ...], data: bool
    ) -> list[tuple[Term, Term]]:
        if kind in CARDINALITIES:
            count, link, *filler = map(self.node, args)
            number = Typed(str(count), xsd("nonNegativeInteger"))
            qualifier = [(owl("onDataRange" if data else "onClass"), node) for node in filler]
            return [
                (owl("onProperty"), link),
                (CARDINALITIES[kind][len(filler)], number),
                *qualifier,
            ]
        link, *filler = map(self.node, args)
        if kind == "HasSelf":
            return [(owl("onProperty"), link), (owl("hasSelf"), TRUE_VALUE)]
        return [(owl("onProperty"), link), (QUANTIFIERS.get(kind, owl("hasValue")), filler[0])]
