"""Names without a namespace in SWRL's human form, which Protégé reads as the ontology's own."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Set
from dataclasses import replace
from functools import partial

from sweethub.jobs.context import Context
from sweethub.model import (
    Constraint,
    Facts,
    Iri,
    KnowledgeBase,
    Origin,
    Query,
    Rule,
    Source,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.builder import merge
from sweethub.model.terms import is_list_cell, make_list, split_list
from sweethub.model.traversal import atoms, body_of, head_of, map_statement_terms
from sweethub.model.vocabulary import is_web_name

from ..common.rdf.names import local_start
from ..common.rdf.terms import is_name
from .detection import syntax_of
from .vocabulary import is_vocabulary

_DEFAULT_PREFIX = re.compile(r"(?i)prefix[\s(]+:")


def has_bare_names(source: Source, context: Context) -> bool:
    """Whether the file is in the human form, and nothing says what its bare names are."""
    human = syntax_of(source.text) == "swrl-text"
    return human and not context.settings.base and not _DEFAULT_PREFIX.search(source.text)


def resolve_bare_names(kb: KnowledgeBase, sources: Set[Source], context: Context) -> KnowledgeBase:
    """Give the symbols of these files the IRIs that the other files have for them.

    They stay symbols if the other files share more of their predicates as symbols than as IRIs.
    """
    own = [s for s in kb.statements if s.origin.source in sources]
    others = [s for s in kb.statements if s.origin.source not in sources]
    predicates = {name for s in own for name in _predicates(s) if isinstance(name, Symbol)}
    theirs = list(dict.fromkeys(name for s in others for name in _predicates(s)))
    namespaces = Counter(
        iri.text.removesuffix(local.name)
        for local, iris in _by_local_name(theirs).items()
        if local in predicates
        for iri in iris
    )
    if namespaces.total() <= len(predicates.intersection(theirs)):
        return kb
    [(home, _)] = namespaces.most_common(1)
    known = _by_local_name([*theirs, *(term for s in others for term in _arguments(s))])

    def resolver(origin: Origin) -> Callable[[Term], Term]:
        def resolve(term: Term) -> Term:
            if not isinstance(term, Symbol) or not is_name(term):
                return term
            at_home = Iri(home + term.name)
            iris = known.get(term, [at_home])
            if len(iris) > 1:
                message = f"{term.name} may be {' or '.join(f'<{iri.text}>' for iri in iris)}"
                context.error("swrl-ambiguous-name", message, origin, "give it a prefix")
            return iris[0]

        return resolve

    resolved = (
        _renamed(s, resolver(s.origin)) if s.origin.source in sources else s for s in kb.statements
    )
    return merge([kb.with_statements(resolved)])


def _predicates(statement: Statement) -> Iterator[Term]:
    if isinstance(statement, Facts):
        yield statement.predicate.name
    yield from (atom.name for atom in atoms((*head_of(statement), *body_of(statement))))


def _arguments(statement: Statement) -> Iterator[Term]:
    formulas = (*head_of(statement), *body_of(statement))
    rows = statement.rows if isinstance(statement, Facts) else (a.args for a in atoms(formulas))
    return (term for row in rows for term in row)


def _by_local_name(terms: list[Term]) -> dict[Symbol, list[Iri]]:
    found: dict[Symbol, list[Iri]] = {}
    for iri in dict.fromkeys(terms):
        if isinstance(iri, Iri) and is_web_name(iri) and not is_vocabulary(iri):
            found.setdefault(Symbol(iri.text[local_start(iri.text) :]), []).append(iri)
    return found


def _renamed(statement: Statement, resolve: Callable[[Term], Term]) -> Statement:
    if isinstance(statement, Facts):
        predicate = statement.predicate._replace(name=resolve(statement.predicate.name))
        rows = tuple(tuple(map(resolve, row)) for row in statement.rows)
        return replace(statement, predicate=predicate, rows=rows)
    if isinstance(statement, Query):
        return map_statement_terms(statement, partial(_leaves, resolve=resolve))
    if not isinstance(statement, Rule | Constraint):
        return statement
    unlabelled = replace(statement, label=None)
    renamed = map_statement_terms(unlabelled, partial(_leaves, resolve=resolve))
    assert isinstance(renamed, Rule | Constraint)
    return replace(renamed, label=statement.label)


def _leaves(term: Term, resolve: Callable[[Term], Term]) -> Term:
    """Inside a list its items are names, but a date's functor is not."""
    if not is_list_cell(term):
        return resolve(term)
    return make_list(_leaves(item, resolve) for item in split_list(term)[0])
