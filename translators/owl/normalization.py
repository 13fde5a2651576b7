"""Putting axioms into the form in which an ontology's author would have stated them."""

from collections.abc import Callable, Set
from dataclasses import replace

from sweethub.model import Iri, Term

from .structure import Node, entities, make
from .vocabulary import is_annotation_property

_EQUIVALENCES = {
    "SubClassOf": "EquivalentClasses",
    "SubObjectPropertyOf": "EquivalentObjectProperties",
    "SubDataPropertyOf": "EquivalentDataProperties",
}
_SUB_PROPERTY = ("SubObjectPropertyOf", "SubDataPropertyOf")
# The datatype of an annotation is only advice, so a data property's range is none of these.
_ENDS = {
    "ObjectPropertyDomain": "AnnotationPropertyDomain",
    "DataPropertyDomain": "AnnotationPropertyDomain",
    "ObjectPropertyRange": "AnnotationPropertyRange",
}


Merged = Callable[[Node, Node], None]


def tidy(axioms: list[Node], annotations: Set[Term], merged: Merged) -> list[Node]:
    """``annotations`` are properties that the facts use on classes and properties.

    ``merged`` is told of each axiom that becomes part of another.
    """
    axioms = _as_annotations(list(dict.fromkeys(axioms)), annotations)
    return _paired(_with_definitions(axioms, merged), merged)


def _with_definitions(axioms: list[Node], merged: Merged) -> list[Node]:
    """A class that includes an intersection, and lies within each of its parts, equals it."""
    stated, definitions = set(axioms), {}
    for axiom in (axiom for axiom in axioms if not axiom.annotations):
        match axiom:
            case Node("SubClassOf", (Node("ObjectIntersectionOf", parts) as whole, Iri() as name)):
                converses = [make("SubClassOf", name, part) for part in parts]
                if stated.issuperset(converses):
                    definition = make("EquivalentClasses", name, whole)
                    definitions.update(dict.fromkeys(converses, definition))
                    definitions[axiom] = definition
    for part, definition in definitions.items():
        merged(part, definition)
    return list(dict.fromkeys(definitions.get(axiom, axiom) for axiom in axioms))


def _paired(axioms: list[Node], merged: Merged) -> list[Node]:
    """Two inclusions, one each way, are one equivalence."""
    pending = set(axioms)
    paired = []
    for axiom in axioms:
        if axiom not in pending:
            continue
        converse, both = _converse(axiom) or (axiom, axiom)
        paired.append(both if converse in pending else axiom)
        if converse in pending and both is not axiom:
            merged(axiom, both)
            merged(converse, both)
        pending.discard(converse)
    return paired


def _converse(axiom: Node) -> tuple[Node, Node] | None:
    """The inclusion the other way, and the axiom that says both."""
    if axiom.kind not in _EQUIVALENCES or axiom.annotations:
        return None
    match axiom.args:
        case (Node("ObjectInverseOf", (p,)), q):
            converse = make(axiom.kind, make("ObjectInverseOf", q), p)
            return converse, make("InverseObjectProperties", p, q)
        case (sub, sup):
            return make(axiom.kind, sup, sub), make(_EQUIVALENCES[axiom.kind], sup, sub)
    return None


def _as_annotations(axioms: list[Node], annotations: Set[Term]) -> list[Node]:
    """Below or above an annotation property there can only be annotation properties."""
    inclusions = [
        axiom
        for axiom in axioms
        if axiom.kind in _SUB_PROPERTY and not any(isinstance(arg, Node) for arg in axiom.args)
    ]
    neighbours: dict[Term, list[Term]] = {}
    for axiom in inclusions:
        neighbours.setdefault(axiom.term(0), []).append(axiom.term(1))
        neighbours.setdefault(axiom.term(1), []).append(axiom.term(0))
    pending = [name for name in neighbours if name in annotations or is_annotation_property(name)]
    found: set[Term] = set()
    while pending:
        found.add(name := pending.pop())
        pending += neighbours.pop(name, ())
    changed = {axiom for axiom in inclusions if axiom.term(0) in found}
    return [make("SubAnnotationPropertyOf", *a.args) if a in changed else a for a in axioms]


def may_be_about_annotations(axiom: Node) -> bool:
    """Whether it gives a property a named domain, range or superproperty."""
    is_flat = not any(isinstance(arg, Node) for arg in axiom.args)
    return is_flat and (axiom.kind in _ENDS or axiom.kind in _SUB_PROPERTY)


def with_annotation_axioms(axioms: list[Node], declared: Set[Term], merged: Merged) -> list[Node]:
    """A ``declared`` annotation property stays one, unless an axiom needs it to be more."""
    if not declared:
        return axioms
    flat = list(filter(may_be_about_annotations, axioms))
    logical = {name for _, name in entities(a for a in axioms if not may_be_about_annotations(a))}
    links = [(axiom.term(0), axiom.term(1)) for axiom in flat if axiom.kind in _SUB_PROPERTY]
    notes = {name for name in declared if name not in logical}
    notes |= {name for link in links for name in link if is_annotation_property(name)}
    while mixed := [link for link in links if (link[0] in notes) != (link[1] in notes)]:
        notes.difference_update(*mixed)
    changed = []
    for axiom in axioms:
        is_note = may_be_about_annotations(axiom) and axiom.args[0] in notes
        kind = _ENDS.get(axiom.kind, "SubAnnotationPropertyOf")
        changed.append(replace(axiom, kind=kind) if is_note else axiom)
        if is_note:
            merged(axiom, changed[-1])
    return changed
