"""The built-ins that only N3 has. Most are about graphs: quoted formulas as terms.

A graph is a set of triples, and has one term. A triple is the reified frame ``${s[p -> o]}``,
several are their reified conjunction in the standard order, and none is ``true``.
"""

from collections import Counter
from collections.abc import Iterable
from typing import TypeGuard
from uuid import NAMESPACE_URL, uuid5

from sweethub.model import Compound, Iri, Term
from sweethub.model.builtins import patterns
from sweethub.model.builtins.definitions import (
    anything,
    function,
    items,
    mode,
    relation,
    solutions,
    text,
)
from sweethub.model.builtins.term_order import standard_key
from sweethub.model.datatypes import TRUE_VALUE, as_literal
from sweethub.model.notation import term_text
from sweethub.model.reification import AND
from sweethub.model.terms import make_list
from sweethub.model.traversal import map_term
from sweethub.model.vocabulary import RDF, VALUE

from . import vocabulary as n3


def is_triple(term: Term) -> TypeGuard[Compound]:
    return isinstance(term, Compound) and term.functor is VALUE and len(term.args) == 3


def is_conjunction(term: Term) -> TypeGuard[Compound]:
    return isinstance(term, Compound) and term.functor is AND


def triples_of(term: Term) -> tuple[Term, ...] | None:
    """None for a term that is no graph."""
    if is_conjunction(term):
        return term.args if all(map(is_triple, term.args)) else None
    if term is TRUE_VALUE:
        return ()
    return (term,) if is_triple(term) else None


def graph(triples: Iterable[Term]) -> Term:
    ordered = sorted(set(triples), key=standard_key)
    if len(ordered) > 1:
        return Compound(AND, tuple(ordered))
    return ordered[0] if ordered else TRUE_VALUE


def with_graphs(term: Term) -> Term:
    """The term in which each conjunction has become the graph of its parts."""
    return map_term(term, lambda part: graph(part.args) if is_conjunction(part) else part)


def _graphs(term: Term) -> list[set[Term]] | None:
    listed = items(term)
    found = [set(triples) for item in listed or () if (triples := triples_of(item)) is not None]
    return found if listed is not None and len(found) == len(listed) else None


def _raw_type(term: Term) -> Term:
    if term is not TRUE_VALUE and triples_of(term):
        return n3.FORMULA
    if items(term) is not None:
        return Iri(RDF + "List")
    return n3.LITERAL if as_literal(term) else n3.OTHER


def _listed(found: list[str] | None) -> Term | None:
    return None if found is None else make_list(found)


BUILTINS = (
    function("graphOf", with_graphs, anything),
    relation(
        "inGraph",
        lambda triple, triples: triple in triples,
        *(anything, triples_of),
        modes=(mode((0,), solutions, triples_of),),
    ),
    relation("includesGraph", lambda a, b: set(a) >= set(b), triples_of, triples_of),
    function("graphSize", len, triples_of),
    function("graphUnion", lambda graphs: graph(set().union(*graphs)), _graphs),
    function(
        "graphIntersection",
        lambda graphs: graph(set.intersection(*graphs)) if graphs else None,
        _graphs,
    ),
    function(
        "graphDifference",
        lambda graphs: graph(set.difference(*graphs)) if graphs else None,
        _graphs,
    ),
    function("rawType", _raw_type, anything),
    function("nameUuid", lambda term: str(uuid5(NAMESPACE_URL, term_text(term))), anything),
    relation("sameSet", lambda a, b: set(a) == set(b), items, items),
    relation("sameMultiset", lambda a, b: Counter(a) == Counter(b), items, items),
    function("searchGroups", lambda *args: _listed(patterns.groups(*args)), text, text),
    function("scrapeAll", lambda *args: _listed(patterns.first_groups(*args)), text, text),
)
