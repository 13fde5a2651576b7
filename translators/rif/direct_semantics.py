"""Importing an ontology under OWL's direct semantics, which asks more than reading its axioms.

There, annotations mean nothing, and individuals are never data values.
"""

from collections.abc import Iterator, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Atom, Constraint, Facts, Iri, KnowledgeBase, Origin, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.datatypes import is_known
from sweethub.model.terms import make_list
from sweethub.model.traversal import atoms, body_of, head_of
from sweethub.model.vocabulary import MEMBER, OWL, RDF, RDFS, VALUE
from sweethub.reading.loading import load_linked

_ANNOTATIONS = (
    *(Iri(RDFS + name) for name in ("label", "comment", "seeAlso", "isDefinedBy")),
    *(Iri(OWL + name) for name in ("versionInfo", "deprecated")),
)
_X, _Y = Var("X"), Var("Y")


def import_ontology(
    location: str,
    origin: Origin,
    concluded: Set[str],
    witnesses: list[Term] | None,
    sink: Sink,
    context: Context,
) -> None:
    """``concluded`` are the IRIs that occur in the conclusions of the importing document.

    Only the ``witnesses``, if there are any, are looked for where no data value may be.
    """
    graph = _load(location, "none", origin, context)
    headers = set(_declared(graph, "Ontology"))
    if context.settings.dialect and not headers:
        message = f"<{location}> is not an OWL 2 DL ontology: it has no owl:Ontology header"
        context.error("dialect-import", message, origin, "add one, or import under RDFS")
    annotations = {*_ANNOTATIONS, *_declared(graph, "AnnotationProperty")}
    ontology = _load(location, "dlp", origin, context)
    for name, namespace in ontology.prefixes:
        sink.prefix(name, namespace)
    for statement in ontology.statements:
        if not isinstance(statement, Facts):
            sink.add(statement)
        elif statement.predicate.name not in annotations:
            kept = [n for n, row in enumerate(statement.rows) if headers.isdisjoint(row[:1])]
            sink.add(statement.select(kept))
    is_value = test("member", _X, make_list(witnesses)) if witnesses else test("isLiteral", _X)
    for constraint in _separation(graph, concluded, origin):
        sink.add(constraint)
    for atom in _about_individuals(graph, ontology, concluded):
        place = Origin(origin.source, origin.line, cited="a data value is no individual")
        sink.add(Constraint((atom, is_value), origin=place))


def _load(location: str, entailment: str, origin: Origin, context: Context) -> KnowledgeBase:
    # This load knows nothing of the one around it, so only the limit can end a cycle of imports.
    limits = context.settings.limits
    limits = replace(limits, include_depth=limits.include_depth - 1)
    inner = context.changed(entailment=entailment, limits=limits)
    return load_linked(location, origin.source.location, origin, inner)


def _declared(graph: KnowledgeBase, kind: str) -> list[Term]:
    tables = (facts for facts in graph.facts if facts.predicate[:2] == (Iri(OWL + kind), 1))
    return [member for facts in tables for (member,) in facts.rows]


def _individuals(graph: KnowledgeBase) -> list[Term]:
    found = _declared(graph, "NamedIndividual")
    for facts in graph.facts:
        name, arity, _ = facts.predicate
        if arity == 1 and isinstance(name, Iri) and not name.text.startswith((OWL, RDF, RDFS)):
            found += [member for (member,) in facts.rows]
    return list(dict.fromkeys(found))


def _about_individuals(
    graph: KnowledgeBase, ontology: KnowledgeBase, concluded: Set[str]
) -> Iterator[Atom]:
    """The document's conclusions that make ?X one of the ontology's individuals."""

    def among_concluded(names: list[Term]) -> list[Term]:
        return [n for n in dict.fromkeys(names) if isinstance(n, Iri) and n.text in concluded]

    used = (atom for s in ontology.statements for atom in atoms((*head_of(s), *body_of(s))))
    classes = [*_declared(graph, "Class"), *(atom.name for atom in used if len(atom.args) == 1)]
    properties = [*_declared(graph, "ObjectProperty"), *_declared(graph, "DatatypeProperty")]
    yield from (Atom(MEMBER, (_X, name)) for name in among_concluded(classes))
    yield from (Atom(VALUE, (_X, name, _Y)) for name in among_concluded(properties))


def _separation(graph: KnowledgeBase, concluded: Set[str], place: Origin) -> Iterator[Constraint]:
    """The ways in which the document's rules could confuse individuals with data."""
    for name in _declared(graph, "ObjectProperty"):
        if isinstance(name, Iri) and name.text in concluded:
            origin = Origin(place.source, place.line, cited="an object property has no data value")
            yield Constraint((Atom(VALUE, (_X, name, _Y)), test("isLiteral", _Y)), origin=origin)
    for datatype in filter(is_known, map(Iri, sorted(concluded))):
        origin = Origin(place.source, place.line, cited="an individual is in no datatype")
        is_individual = test("member", _X, make_list(_individuals(graph)))
        yield Constraint((Atom(MEMBER, (_X, datatype)), is_individual), origin=origin)
