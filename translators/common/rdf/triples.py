"""Triples as atoms, and atoms as triples."""

from collections.abc import Iterator
from itertools import count
from typing import TypeAlias

from sweethub.jobs.context import Context
from sweethub.model import Atom, Compound, Facts, Iri, Predicate, Term, Typed, Var
from sweethub.model.datatypes import as_literal
from sweethub.model.names import digest
from sweethub.model.notation.messages import cited_formula
from sweethub.model.terms import NIL, is_list_cell, split_list
from sweethub.model.vocabulary import (
    EQUAL,
    MEMBER,
    MOLECULE_ARITIES,
    OWL,
    RDF_TYPE,
    RDFS,
    RESERVED,
    SKOLEM,
    SUBCLASS,
    VALUE,
    is_skolem,
    is_web_name,
)

from .terms import RDF_FIRST, RDF_NIL, RDF_REST, is_name, is_rdf_term

Triple: TypeAlias = tuple[Term, Term, Term]

SAME_AS = Iri(OWL + "sameAs")
SUBCLASS_OF = Iri(RDFS + "subClassOf")
LIST_TERM = Iri(RESERVED + "List")  # the class of a collection that was a list term


def triple_atom(subject: Term, predicate: Term, value: Term) -> Atom:
    """The atom that a triple or a triple pattern states."""
    if predicate is RDF_TYPE:
        return Atom(value, (subject,)) if names_a_class(value) else Atom(MEMBER, (subject, value))
    if isinstance(predicate, Var):
        return Atom(VALUE, (subject, predicate, value))
    return Atom(EQUAL if predicate is SAME_AS else predicate, (subject, value))


def names_a_class(term: Term) -> bool:
    return is_name(term) and not is_skolem(term)


def atom_triple(atom: Atom) -> Triple | None:
    """The triple or triple pattern that an atom states, if any. Its terms are not checked."""
    name, args = atom.name, atom.args
    if atom.neg or not is_name(name):
        return None
    if MOLECULE_ARITIES.get(name) == len(args):
        return _molecule_triple(name, args)
    if len(args) == 1:
        return (args[0], RDF_TYPE, name)
    return (args[0], name, args[1]) if len(args) == 2 else None


def _molecule_triple(name: Term, args: tuple[Term, ...]) -> Triple | None:
    if name is EQUAL:
        return (args[0], SAME_AS, args[1])
    if name is VALUE and (is_web_name(args[1]) or isinstance(args[1], Var)):
        return (args[0], args[1], args[2])
    # o:c with a symbol c is not c(o), which is what that triple would be read as.
    if name is MEMBER and (is_web_name(args[1]) or not names_a_class(args[1])):
        return (args[0], RDF_TYPE, args[1])
    if name is SUBCLASS and all(map(is_web_name, args)):
        return (args[0], SUBCLASS_OF, args[1])
    return None


class BlankNodes:
    """Hands out the blank nodes that lists and expressions need."""

    def __init__(self, stem: str = f"{SKOLEM}structure") -> None:
        self._names = (f"{stem}{number}" for number in count(1))

    def __call__(self) -> Iri:
        return Iri(next(self._names))


def collection(items: list[Term], fresh: BlankNodes, triples: list[Triple]) -> Term:
    """Add the triples of an RDF collection, and give its first cell."""
    cells = [*(fresh() for _ in items), RDF_NIL]
    for index, item in enumerate(items):
        triples += [(cells[index], RDF_FIRST, item), (cells[index], RDF_REST, cells[index + 1])]
    return cells[0]


def is_rdf_value(term: Term) -> bool:
    """Whether the term can be an object: it is an RDF term, or a proper list of such values."""
    if term is NIL or is_list_cell(term):
        items, tail = split_list(term)
        return tail is NIL and all(map(is_rdf_value, items))
    return is_rdf_term(term)


def list_node(term: Term, fresh: BlankNodes, triples: list[Triple]) -> Term:
    """An `is_rdf_value` as one node. A list becomes a collection."""
    if term is not NIL and not is_list_cell(term):
        return term
    items = [list_node(item, fresh, triples) for item in split_list(term)[0]]
    return collection(items, fresh, triples)


def fact_triples(facts: Facts, fresh: BlankNodes, context: Context) -> Iterator[Triple]:
    """The triples of a table of facts. A fact that is no triple is reported as lost."""
    checked: set[Term] = set()
    datatypes = facts.origin.datatypes or {}
    for index, triple in enumerate(_row_triples(facts)):
        if triple is None:
            _lose(facts, index, _why_no_triple(facts.predicate), context)
            continue
        subject, predicate, value = triple
        if type(subject) is Compound or type(value) is Compound:
            triple = subject, predicate, value = _as_node(subject), predicate, _as_node(value)
        if not is_name(subject):
            _lose(facts, index, "the subject of a triple must be a name", context)
        elif datatypes and (subject, value) in datatypes and (typed := as_literal(value)):
            yield subject, predicate, Typed(typed.lexical, datatypes[subject, value])
        elif value in checked or is_rdf_term(value):
            checked.add(value)
            yield triple
        elif is_rdf_value(value):
            cells: list[Triple] = []
            node = list_node(value, fresh, cells)
            yield from [(subject, predicate, node), *cells]
            if not is_web_name(predicate):  # only we read a symbol, and want the list back
                yield node, RDF_TYPE, LIST_TERM
        else:
            _lose(facts, index, "RDF has no function terms", context)


def _as_node(term: Term) -> Term:
    """A skolem term is a blank node that a rule has made."""
    if isinstance(term, Compound) and is_skolem(term.functor):
        return Iri(f"{SKOLEM}made_{digest(str(term), 20)}")
    return term


def _row_triples(facts: Facts) -> Iterator[Triple | None]:
    name, arity, neg = facts.predicate
    if is_name(name) and name not in MOLECULE_ARITIES and not neg:
        if arity == 1:
            return ((subject, RDF_TYPE, name) for (subject,) in facts.rows)
        if arity == 2:
            return ((subject, name, value) for subject, value in facts.rows)
    return (atom_triple(facts.predicate.atom(row)) for row in facts.rows)


def _why_no_triple(predicate: Predicate) -> str:
    if predicate.name in MOLECULE_ARITIES:
        return "only a frame with a value, whose method or class is an IRI, is one"
    return f"it has {predicate.arity} arguments, not one or two"


def _lose(facts: Facts, index: int, reason: str, context: Context) -> None:
    fact = cited_formula(facts.predicate.atom(facts.rows[index]))
    context.lose("not-a-triple", f"{fact} is not a triple: {reason}", facts.origin_of(index))
