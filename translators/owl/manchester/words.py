"""The keywords, for reading and for writing. In a constructor's name, {} is Object or Data."""

from sweethub.model import Term

from ..vocabulary import CHARACTERISTICS, FACETS, rdf, xsd

FRAMES = {
    "Datatype:": "Datatype",
    "AnnotationProperty:": "AnnotationProperty",
    "ObjectProperty:": "ObjectProperty",
    "DataProperty:": "DataProperty",
    "Class:": "Class",
    "Individual:": "NamedIndividual",
}
# The axioms that stand outside frames.
LISTS = {
    "EquivalentClasses:": "EquivalentClasses",
    "DisjointClasses:": "DisjointClasses",
    "EquivalentProperties:": "Equivalent{}Properties",
    "DisjointProperties:": "Disjoint{}Properties",
    "SameIndividual:": "SameIndividual",
    "DifferentIndividuals:": "DifferentIndividuals",
}
# The sections whose items each make an axiom with the frame's subject, and the sort of an item.
SECTIONS = {
    "Datatype": {"EquivalentTo:": ("DatatypeDefinition", "R")},
    "AnnotationProperty": {
        "SubPropertyOf:": ("SubAnnotationPropertyOf", "X"),
        "Domain:": ("AnnotationPropertyDomain", "X"),
        "Range:": ("AnnotationPropertyRange", "X"),
    },
    "ObjectProperty": {
        "SubPropertyOf:": ("SubObjectPropertyOf", "O"),
        "EquivalentTo:": ("EquivalentObjectProperties", "O"),
        "DisjointWith:": ("DisjointObjectProperties", "O"),
        "InverseOf:": ("InverseObjectProperties", "O"),
        "Domain:": ("ObjectPropertyDomain", "C"),
        "Range:": ("ObjectPropertyRange", "C"),
    },
    "DataProperty": {
        "SubPropertyOf:": ("SubDataPropertyOf", "X"),
        "EquivalentTo:": ("EquivalentDataProperties", "X"),
        "DisjointWith:": ("DisjointDataProperties", "X"),
        "Domain:": ("DataPropertyDomain", "C"),
        "Range:": ("DataPropertyRange", "R"),
    },
    "Class": {
        "EquivalentTo:": ("EquivalentClasses", "C"),
        "SubClassOf:": ("SubClassOf", "C"),
        "DisjointWith:": ("DisjointClasses", "C"),
    },
    "NamedIndividual": {
        "SameAs:": ("SameIndividual", "X"),
        "DifferentFrom:": ("DifferentIndividuals", "X"),
    },
}
# The sections that have a grammar of their own.
OTHER_SECTIONS = {
    "ObjectProperty": ("Characteristics:", "SubPropertyChain:", "SuperPropertyOf:"),
    "DataProperty": ("Characteristics:", "SuperPropertyOf:"),
    "Class": ("DisjointUnionOf:", "HasKey:", "SuperClassOf:", "Individuals:"),
    "NamedIndividual": ("Types:", "Facts:"),
}
STARTS = frozenset({*FRAMES, *LISTS, "Rule:", "Prefix:", "Ontology:", "Import:"})
HEADINGS = STARTS.union(["Annotations:"], *SECTIONS.values(), *OTHER_SECTIONS.values())

QUALITIES = {kind.removesuffix("ObjectProperty"): kind for kind in CHARACTERISTICS}
RESTRICTIONS = {
    "some": "SomeValuesFrom",
    "only": "AllValuesFrom",
    "value": "HasValue",
    "Self": "HasSelf",
    "min": "MinCardinality",
    "max": "MaxCardinality",
    "exactly": "ExactCardinality",
}
_COMPARISONS = {
    ">=": "minInclusive",
    ">": "minExclusive",
    "<=": "maxInclusive",
    "<": "maxExclusive",
}
FACET_WORDS: dict[str, Term] = {
    **{facet.text.rpartition("#")[2]: facet for facet in sorted(FACETS, key=str)},
    "langPattern": rdf("langRange"),
    **{sign: xsd(name) for sign, name in _COMPARISONS.items()},
}
DATATYPE_WORDS: dict[str, Term] = {
    word: xsd(word) for word in ("integer", "decimal", "float", "string")
}
RESERVED = frozenset(
    {*RESTRICTIONS, *QUALITIES, *DATATYPE_WORDS, *FACET_WORDS}
    | set("and or not that inverse inv o onlysome true false SameAs DifferentFrom".split())
)
