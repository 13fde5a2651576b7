"""The IRIs of RDF, OWL and SWRL, and the tables of OWL's mapping to RDF that serve both ways."""

from functools import cache

from sweethub.model import Iri, Term
from sweethub.model.vocabulary import BUILTIN, OWL, RDF, RDFS, XSD

from ..common.rdf.names import SWRL, SWRLB


@cache
def owl(name: str) -> Iri:
    return Iri(OWL + name)


@cache
def rdf(name: str) -> Iri:
    return Iri(RDF + name)


@cache
def rdfs(name: str) -> Iri:
    return Iri(RDFS + name)


@cache
def xsd(name: str) -> Iri:
    return Iri(XSD + name)


@cache
def swrl(name: str) -> Iri:
    return Iri(SWRL + name)


THING = owl("Thing")
NOTHING = owl("Nothing")
ONTOLOGY = owl("Ontology")
DIFFERENT_FROM = owl("differentFrom")
LITERAL = rdfs("Literal")
LABEL = rdfs("label")
RULE_ENABLED = Iri("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled")

BUILTIN_LIBRARIES = (SWRLB, "http://swrl.stanford.edu/", "http://sqwrl.stanford.edu/", BUILTIN)

EVERYTHING = frozenset({THING, rdfs("Resource")})
TOP_PROPERTIES = frozenset({owl("topObjectProperty"), owl("topDataProperty")})
BOTTOM_PROPERTIES = frozenset({owl("bottomObjectProperty"), owl("bottomDataProperty")})

DECLARATIONS = {
    "Class": owl("Class"),
    "ObjectProperty": owl("ObjectProperty"),
    "DataProperty": owl("DatatypeProperty"),
    "AnnotationProperty": owl("AnnotationProperty"),
    "Datatype": rdfs("Datatype"),
    "NamedIndividual": owl("NamedIndividual"),
}
CHARACTERISTICS = {
    f"{quality}ObjectProperty": owl(f"{quality}Property")
    for quality in (
        "Functional",
        "InverseFunctional",
        "Reflexive",
        "Irreflexive",
        "Symmetric",
        "Asymmetric",
        "Transitive",
    )
}
# For each bound: its predicate without a filler, and with one.
CARDINALITIES = {
    "MinCardinality": (owl("minCardinality"), owl("minQualifiedCardinality")),
    "MaxCardinality": (owl("maxCardinality"), owl("maxQualifiedCardinality")),
    "ExactCardinality": (owl("cardinality"), owl("qualifiedCardinality")),
}
QUANTIFIERS = {"SomeValuesFrom": owl("someValuesFrom"), "AllValuesFrom": owl("allValuesFrom")}
CONNECTIVES = {"IntersectionOf": owl("intersectionOf"), "UnionOf": owl("unionOf")}
FACETS = frozenset(
    {
        *map(xsd, ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "pattern")),
        *map(xsd, ("length", "minLength", "maxLength", "totalDigits", "fractionDigits")),
        rdf("langRange"),
    }
)

# The properties and classes whose triples are axioms or declarations.
SCHEMA_NAMES = frozenset(
    {
        *map(rdfs, ("subClassOf", "subPropertyOf", "domain", "range")),
        *map(owl, ("equivalentClass", "equivalentProperty", "inverseOf", "disjointWith")),
        *map(owl, ("onProperty", "Restriction")),
        *CHARACTERISTICS.values(),
        *DECLARATIONS.values(),
    }
)

_SKOS = "http://www.w3.org/2004/02/skos/core#"
_ANNOTATIONS = frozenset(
    {
        *map(rdfs, ("label", "comment", "seeAlso", "isDefinedBy")),
        *map(owl, ("versionInfo", "deprecated", "priorVersion", "incompatibleWith")),
        owl("backwardCompatibleWith"),
        *(Iri(_SKOS + name) for name in ("note", "definition", "example", "prefLabel", "altLabel")),
    }
)
_ANNOTATION_VOCABULARIES = ("http://purl.org/dc/", "http://www.geneontology.org/formats/oboInOwl#")
_OTHER_DATATYPES = frozenset(
    {
        *map(rdf, ("PlainLiteral", "langString", "XMLLiteral", "HTML", "JSON")),
        *map(owl, ("real", "rational")),
        LITERAL,
    }
)


def is_standard_datatype(term: object) -> bool:
    return isinstance(term, Iri) and (term.text.startswith(XSD) or term in _OTHER_DATATYPES)


def is_vocabulary(term: Term) -> bool:
    """Whether the name belongs to RDF, RDFS, OWL or XML Schema, and not to an ontology."""
    return isinstance(term, Iri) and term.text.startswith((RDF, RDFS, OWL, XSD))


def is_annotation_property(term: Term) -> bool:
    """Whether this is one of the properties that commonly describe an ontology's own names."""
    return isinstance(term, Iri) and (
        term in _ANNOTATIONS or term.text.startswith(_ANNOTATION_VOCABULARIES)
    )
