"""OWL's structure: the one form that every syntax is read into and written from.

A `Node` is a constructor of the functional syntax. Its leaves are the hub's terms.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias
from urllib.parse import quote, unquote

from sweethub.model import Iri, Term
from sweethub.model.records import record

from ..common.rdf.comments import Remarks
from ..common.rdf.names import SWRL_VARIABLE
from ..common.rdf.terms import iri_text, is_name
from .vocabulary import CARDINALITIES, CHARACTERISTICS, DECLARATIONS


@record(slots=True)
class Node:
    kind: str
    args: tuple[Part, ...]
    annotations: tuple[Node, ...] = ()
    line: int = field(default=0, compare=False)

    def term(self, index: int) -> Term:
        """An argument that the signature says is a term."""
        return as_term(self.args[index])

    def node(self, index: int) -> Node:
        """An argument that the signature says is a node."""
        return as_node(self.args[index])


Part: TypeAlias = Node | Term


def make(kind: str, *args: Part) -> Node:
    return Node(kind, args)


def as_term(part: Part) -> Term:
    if isinstance(part, Node):
        raise TypeError(f"{part.kind} stands where a term must")
    return part


def as_node(part: Part) -> Node:
    if not isinstance(part, Node):
        raise TypeError(f"{part!r} stands where a constructor must")
    return part


def variable(name: str) -> Node:
    """A rule's variable, under the IRI that Protégé would give it."""
    return make("Variable", Iri(SWRL_VARIABLE + quote(name, safe="", errors="surrogatepass")))


def variable_name(node: Node) -> str:
    """A name for a variable. Two variables of one rule may get the same."""
    local = re.split(r"[#/:]", unquote(iri_text(node.term(0))))[-1]
    return re.sub(r"\W", "_", local) or "v"


@dataclass
class Ontology:
    iri: Term | None = None
    version: Term | None = None
    imports: list[Node] = field(default_factory=list)
    annotations: list[Node] = field(default_factory=list)
    axioms: list[Node] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks, compare=False)  # to be written, by axiom


# The sorts of arguments, with what a message calls them.
SORTS = {
    "C": "a class expression",
    "O": "an object property expression",
    "P": "an object property expression or chain",
    "D": "a data property",
    "A": "an annotation property",
    "R": "a data range",
    "I": "an individual",
    "L": "a literal",
    "N": "a non-negative integer",
    "X": "an IRI",
    "V": "an IRI, an anonymous individual or a literal",
    "T": "a variable, an individual or a literal",
    "E": "an entity",
    "F": "a facet with its value",
    "M": "an atom",
    "B": "Body",
    "H": "Head",
    "K": "a list of object properties",
    "J": "a list of data properties",
    "axiom": "an axiom",
}

# Each constructor's sort and arguments. `*` repeats the sort before it; `?` makes it optional.
_SIGNATURES: dict[str, dict[str, str]] = {
    "C": {
        "ObjectIntersectionOf": "C*",
        "ObjectUnionOf": "C*",
        "ObjectComplementOf": "C",
        "ObjectOneOf": "I*",
        "ObjectSomeValuesFrom": "O C",
        "ObjectAllValuesFrom": "O C",
        "ObjectHasValue": "O I",
        "ObjectHasSelf": "O",
        "DataSomeValuesFrom": "D R",
        "DataAllValuesFrom": "D R",
        "DataHasValue": "D L",
        **{f"Object{bound}": "N O C?" for bound in CARDINALITIES},
        **{f"Data{bound}": "N D R?" for bound in CARDINALITIES},
    },
    "R": {
        "DataIntersectionOf": "R*",
        "DataUnionOf": "R*",
        "DataComplementOf": "R",
        "DataOneOf": "L*",
        "DatatypeRestriction": "R F*",
    },
    "axiom": {
        "Declaration": "E",
        "SubClassOf": "C C",
        "EquivalentClasses": "C C*",
        "DisjointClasses": "C C*",
        "DisjointUnion": "C C*",
        "SubObjectPropertyOf": "P O",
        "EquivalentObjectProperties": "O O*",
        "DisjointObjectProperties": "O O*",
        "InverseObjectProperties": "O O",
        "ObjectPropertyDomain": "O C",
        "ObjectPropertyRange": "O C",
        **dict.fromkeys(CHARACTERISTICS, "O"),
        "SubDataPropertyOf": "D D",
        "EquivalentDataProperties": "D D*",
        "DisjointDataProperties": "D D*",
        "DataPropertyDomain": "D C",
        "DataPropertyRange": "D R",
        "FunctionalDataProperty": "D",
        "DatatypeDefinition": "R R",
        "HasKey": "C K J",
        "SameIndividual": "I I*",
        "DifferentIndividuals": "I I*",
        "ClassAssertion": "C I",
        "ObjectPropertyAssertion": "O I I",
        "NegativeObjectPropertyAssertion": "O I I",
        "DataPropertyAssertion": "D I L",
        "NegativeDataPropertyAssertion": "D I L",
        "AnnotationAssertion": "A V V",
        "SubAnnotationPropertyOf": "A A",
        "AnnotationPropertyDomain": "A X",
        "AnnotationPropertyRange": "A X",
        "DLSafeRule": "B H",
    },
    "M": {
        "ClassAtom": "C T",
        "DataRangeAtom": "R T",
        "ObjectPropertyAtom": "O T T",
        "DataPropertyAtom": "D T T",
        "BuiltInAtom": "X T*",
        "SameIndividualAtom": "T T",
        "DifferentIndividualsAtom": "T T",
    },
    "E": dict.fromkeys(DECLARATIONS, "X"),
    "O": {"ObjectInverseOf": "O"},
    "P": {"ObjectPropertyChain": "O O*"},
    "F": {"FacetRestriction": "X L"},
    "K": {"ObjectProperties": "O*"},
    "J": {"DataProperties": "D*"},
    "T": {"Variable": "X", "List": "T*"},  # only SWRL in RDF and its human form have lists
    "B": {"Body": "M*"},
    "H": {"Head": "M*"},
    "header": {"Annotation": "A V", "Import": "X"},
}
SORT_OF = {kind: sort for sort, kinds in _SIGNATURES.items() for kind in kinds}
_PATTERNS = {k: pattern.split() for kinds in _SIGNATURES.values() for k, pattern in kinds.items()}

ENTITY_OF_SORT = {
    "C": "Class",
    "O": "ObjectProperty",
    "P": "ObjectProperty",
    "D": "DataProperty",
    "A": "AnnotationProperty",
    "R": "Datatype",
    "I": "NamedIndividual",
    "T": "NamedIndividual",
}


@lru_cache(maxsize=1024)
def _argument_sorts(kind: str, count: int) -> tuple[str, ...] | None:
    """The sort of each argument, or None if there are too few or too many."""
    *fixed, last = _PATTERNS[kind]
    extra = count - len(fixed)
    if extra == 1 or (extra == 0 and len(last) > 1) or (extra > 1 and last.endswith("*")):
        return (*fixed, *last[0] * extra)
    return None


def sorted_arguments(node: Node) -> Iterator[tuple[str, Part]]:
    return zip(_argument_sorts(node.kind, len(node.args)) or (), node.args, strict=True)


def fault(node: Node) -> str | None:
    """What is wrong with a node's own arguments, if anything."""
    if node.kind not in SORT_OF:
        return f"{node.kind or '(...)'} is not a constructor of OWL 2 or SWRL"
    if _argument_sorts(node.kind, len(node.args)) is None:
        wanted = ", ".join(SORTS[sort[0]] for sort in _PATTERNS[node.kind])
        return f"{node.kind} has {len(node.args)} arguments, but takes {wanted}"
    for number, (sort, part) in enumerate(sorted_arguments(node), 1):
        if not _fits(part, sort):
            return f"argument {number} of {node.kind} must be {SORTS[sort]}"
    return None


def _fits(part: Part, sort: str) -> bool:
    if isinstance(part, Node):
        return SORT_OF.get(part.kind) in (("O", "P") if sort == "P" else (sort,))
    if sort == "N":
        return isinstance(part, int) and part >= 0
    return sort in "VT" or sort in ("COPDARIX" if is_name(part) else "L")


def entities(nodes: Iterable[Node]) -> Iterator[tuple[str, Term]]:
    """Each name in the nodes, with the kind of entity that its place makes it."""
    for node in nodes:
        yield from entities(node.annotations)
        if node.kind in DECLARATIONS:
            yield node.kind, node.term(0)
        for sort, part in sorted_arguments(node):
            if isinstance(part, Node):
                yield from entities([part])
            elif sort in ENTITY_OF_SORT and is_name(part):
                yield ENTITY_OF_SORT[sort], part
