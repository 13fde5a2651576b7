"""The triples of an ontology's schema, which become facts only if a condition asks for them."""

from collections.abc import Iterable, Iterator, Sequence

from sweethub.model import Facts, Iri, KnowledgeBase, Predicate, Query, Source, Statement, Var
from sweethub.model.builder import merge
from sweethub.model.origin import Role
from sweethub.model.traversal import atoms, conditions_of
from sweethub.model.vocabulary import MEMBER, OWL, RDF, RDF_TYPE, RDFS, VALUE, XSD

_ANY_TRIPLE = Predicate(VALUE, 3)


def with_schema(
    kb: KnowledgeBase, askers: Sequence[Statement], sources: Iterable[Source] = ()
) -> KnowledgeBase:
    """With the triples that ``askers`` could match. ``sources`` may have left no statement."""
    sources = dict.fromkeys((*sources, *kb.sources))
    schemas = [schema for source in sources for schema in source.schemas]
    asked = {predicate for s in askers for predicate in _schema_predicates(s)} if schemas else ()
    if not asked:
        return kb
    tables = (facts for schema in schemas for facts in schema())
    found: list[Facts] = [f for f in tables if f.predicate in asked or _ANY_TRIPLE in asked]
    return merge([kb, KnowledgeBase(tuple(found))]) if found else kb


def reads_schema(statement: Statement) -> bool:
    return any(_schema_predicates(statement))


def _schema_predicates(statement: Statement) -> Iterator[Predicate]:
    if Role.AXIOM in statement.origin.roles or statement.origin.implied:
        return
    # A SPARQL query sees the whole graph, even through a variable property or class.
    is_sparql = isinstance(statement, Query) and statement.origin.source.format == "sparql"
    for atom in atoms(conditions_of(statement)):
        name, arity = atom.name, len(atom.args)
        if name is VALUE and arity == 3:
            name, arity = (atom.args[2], 1) if atom.args[1] is RDF_TYPE else (atom.args[1], 2)
        elif name in (MEMBER, RDF_TYPE) and arity == 2:
            name, arity = atom.args[1], 1
        if isinstance(name, Var) and is_sparql:
            yield _ANY_TRIPLE
        elif isinstance(name, Iri) and name.text.startswith((RDF, RDFS, OWL, XSD)):
            yield Predicate(name, arity)
