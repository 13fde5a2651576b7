"""The parts of N3's triples as terms, quoted formulas among them."""

from collections.abc import Iterator, Mapping

from sweethub.model import Atom, Compound, Formula, Iri, Term, Var
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.datatypes import TRUE_VALUE, canonical
from sweethub.model.names import FreshVariables
from sweethub.model.reification import AND
from sweethub.model.terms import is_ground, make_list
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import VALUE

from ..common.rdf.triples import triple_atom
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import HOLDS, TERM
from . import vocabulary as n3
from .builtins import graph
from .parser import Node, Quoted, Triple


def term_of(node: Node) -> Term:
    """A formula with variables keeps its order, and is no graph yet: see `Quotations`."""
    if isinstance(node, Quoted):
        triples = tuple(dict.fromkeys(map(triple_term, node.triples)))
        is_settled = len(triples) < 2 or all(map(is_ground, triples))
        return graph(triples) if is_settled else Compound(AND, triples)
    if not isinstance(node, list):
        return node
    items = [term_of(item) for item in node]
    if len(items) > 1 and items[0] is TERM:
        return canonical(Compound(items[1], tuple(items[2:])))
    return make_list(items)


def triple_term(triple: Triple) -> Term:
    return Compound(VALUE, tuple(map(term_of, triple[:3])))


def atom_of(triple: Triple) -> Atom:
    """The atom that an ordinary triple states."""
    verb = term_of(triple.verb)
    if isinstance(verb, Iri) and (name := n3.builtin_name(verb.text)):
        raise RefusedError("n3-builtin", f"the built-in {name} cannot be stated or concluded")
    subject, value = term_of(triple.subject), term_of(triple.value)
    if verb is HOLDS and isinstance(triple.value, list):
        return Atom(subject, tuple(map(term_of, triple.value)))
    return triple_atom(subject, verb, value)


def formula_of(node: Node) -> Quoted:
    if node is TRUE_VALUE:
        return Quoted()
    if not isinstance(node, Quoted):
        message = "a formula must be written out in braces here; one that is computed is not read"
        raise RefusedError("n3-quoted-formula", message)
    return node


def mentions(node: Node) -> Iterator[Var]:
    """Each occurrence of a variable, at any depth."""
    if isinstance(node, list):
        for item in node:
            yield from mentions(item)
    elif isinstance(node, Quoted):
        for triple in node.triples:
            yield from mentions([*triple[:3]])
    else:
        yield from term_variables([node])


def blank_nodes(node: Node) -> Iterator[Var]:
    """The variables that stand for the blank nodes of the formulas in a node, at any depth."""
    if isinstance(node, list):
        for item in node:
            yield from blank_nodes(item)
    elif isinstance(node, Quoted):
        yield from node.existential
        yield from blank_nodes([part for triple in node.triples for part in triple[:3]])


def with_terms(triple: Triple, terms: Mapping[Var, Term]) -> Triple:
    """The triple with terms in place of some variables, at any depth."""

    def changed(node: Node) -> Node:
        if isinstance(node, list):
            return [changed(item) for item in node]
        if isinstance(node, Quoted):
            return Quoted([with_terms(inner, terms) for inner in node.triples])
        return terms.get(node, node) if isinstance(node, Var) else node

    subject, verb, value = map(changed, triple[:3])
    return Triple(subject, verb, value, triple.offset)


class Quotations:
    """Puts a variable for each formula whose triples have no order until its variables have values.

    The ``conditions`` build its graph from those values. If it ``may_match``, they can also find
    the values in a given graph.
    """

    def __init__(self, fresh: FreshVariables, may_match: bool = True) -> None:
        self.conditions: list[Formula] = []
        self._fresh, self._may_match = fresh, may_match

    def triple(self, triple: Triple) -> Triple:
        subject, verb, value = map(self.node, triple[:3])
        return Triple(subject, verb, value, triple.offset)

    def node(self, node: Node) -> Node:
        if isinstance(node, list):
            return [self.node(item) for item in node]
        if not isinstance(node, Quoted):
            return node
        triples = tuple(dict.fromkeys(triple_term(self.triple(t)) for t in node.triples))
        if len(triples) < 2 or all(map(is_ground, triples)):
            return graph(triples)
        whole = self._fresh("Graph")
        if self._may_match:
            self.conditions += [test("inGraph", t, whole) for t in triples if not is_ground(t)]
        self.conditions.append(test("identical", whole, call("graphOf", Compound(AND, triples))))
        return whole
