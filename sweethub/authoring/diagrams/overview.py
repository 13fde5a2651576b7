"""The pictures that `graph` draws of a knowledge base."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from sweethub.analysis.stratification import Through
from sweethub.jobs.context import Context
from sweethub.model import Atom, Body, Builtin, Facts, KnowledgeBase, Mutex, Rule, Term
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.encoding import general_atom
from sweethub.model.notation import Printer
from sweethub.model.traversal import substitute
from sweethub.model.unification import unify
from sweethub.model.vocabulary import MOLECULE_ARITIES, RESERVED_PREFIXES
from sweethub.reasoning.user_relations import (
    Relation,
    Relations,
    canonical,
    conclusions,
    relation_of,
)

from ..priorities import Priorities, terms_apart
from .drawing import Diagram, Edge, Node

_ROWS_COMPARED = 20  # a larger table is taken to hold any row
_LINES = {Through.POSITIVE: "solid", Through.NAF: "dashed", Through.AGGREGATE: "bold"}
_DIRECTIVES: dict[Term, str] = {
    names.COST: "#minimize",
    names.EDGE: "#edge",
    names.HEURISTIC: "#heuristic",
    names.PROJECT: "#project",
    names.SHOW_TERM: "#show",
}


def _printer(kb: KnowledgeBase) -> Printer:
    """A file that was lowered earlier has helpers, whose full names are long."""
    return Printer({**RESERVED_PREFIXES, **dict(kb.prefixes)}.items())


def predicate_diagram(kb: KnowledgeBase, context: Context) -> Diagram:
    """An arrow leads from each condition to what it helps to conclude."""
    relations, printer = Relations(kb), _printer(kb)
    numbers = {relation: n for n, relation in enumerate(relations.mentioned)}
    nodes = []
    for relation in numbers:
        count = relations.fact_counts[relation]
        facts = f"{count:,} fact{'' if count == 1 else 's'}" if count else ""
        fill = "plain" if count else "" if relations.may_hold(relation) else "bad"
        nodes.append(Node([_DIRECTIVES.get(relation.name) or relation.text(printer), facts], fill))
    edges = [
        Edge(
            numbers[use.relation],
            numbers[head],
            "" if use.through is Through.POSITIVE else use.through.value,
            _LINES[use.through],
        )
        for use in relations.uses
        for head in use.heads
    ]
    for mutex in kb.of_kind(Mutex):
        opposed = sorted(numbers[relation_of(atom)] for atom in mutex.opposers)
        edges += (Edge(one, other, line="conflict") for one, other in combinations(opposed, 2))
    for relation, number in numbers.items():
        if relation.neg and (other := numbers.get(relation._replace(neg=False))) is not None:
            edges.append(Edge(other, number, line="conflict"))
    return Diagram(nodes, list(dict.fromkeys(edges)))


def rule_diagram(kb: KnowledgeBase, context: Context) -> Diagram:
    """Each rule, and each table of facts that can be in a conflict."""
    printer = _printer(kb)
    sources = [s for s in kb.statements if isinstance(s, Rule | Facts)]
    conflicts = list(dict.fromkeys(_conflicts(kb, sources, context)))
    priorities = Priorities(kb)
    opposed = {number for pair in conflicts for number in pair}
    shown = [n for n, s in enumerate(sources) if isinstance(s, Rule) or n in opposed]
    numbers = {source: number for number, source in enumerate(shown)}
    edges = []
    for one, other in conflicts:
        ranked = [
            Edge(numbers[high], numbers[low], label, "bold")
            for high, low in dict.fromkeys([(one, other), (other, one)])
            if (label := priorities.between(sources[high], sources[low]))
        ]
        edges += ranked or [Edge(numbers[one], numbers[other], "conflict", "conflict")]
    return Diagram([_node(sources[n], printer) for n in shown], edges, "TB")


def _node(source: Rule | Facts, printer: Printer) -> Node:
    origin = source.origin
    place = str(replace(origin, column=0))
    if isinstance(source, Rule):
        return Node([origin.cited or printer.statement(source), place])
    first = printer.statement(source.select([0]))
    more = f"and {len(source.rows) - 1:,} more" if source.rows[1:] else ""
    return Node([first, more, place], "plain")


def _conflicts(
    kb: KnowledgeBase, sources: list[Rule | Facts], context: Context
) -> Iterator[tuple[int, int]]:
    """The pairs of statements whose heads fit two opposers of a mutex."""
    heads: dict[Relation, list[tuple[int, Atom]]] = defaultdict(list)
    for number, source in enumerate(sources):
        for head in _heads(source):
            heads[relation_of(head)].append((number, head))
    for relation, found in list(heads.items()):
        if relation.neg:
            general = _generalised(found[0][1])
            for one, other in product(found, heads.get(relation._replace(neg=False), ())):
                if _fit([(general, one[1]), (general, other[1])], ()):
                    yield min(one[0], other[0]), max(one[0], other[0])
    for mutex in kb.of_kind(Mutex):
        for first, second in combinations(mutex.opposers, 2):
            sides = (heads.get(relation_of(opposer), ()) for opposer in (first, second))
            for one, other in product(*sides):
                context.check_time()
                if _fit([(first, one[1]), (second, other[1])], mutex.given):
                    yield min(one[0], other[0]), max(one[0], other[0])


def _heads(source: Rule | Facts) -> list[Atom]:
    if isinstance(source, Rule):
        return list(conclusions(source))
    if len(source.rows) > _ROWS_COMPARED and source.predicate.name not in MOLECULE_ARITIES:
        return [general_atom(source.predicate)]
    atoms = [source.predicate.atom(row) for row in source.rows]
    return atoms if len(atoms) <= _ROWS_COMPARED else list(dict.fromkeys(map(_generalised, atoms)))


def _generalised(atom: Atom) -> Atom:
    return general_atom(canonical(atom).predicate)


def _fit(pairs: list[tuple[Atom, Atom]], given: Body) -> bool:
    """Whether all heads can match their opposers together, with no ``!=`` of the mutex failing."""
    opposers = [term for opposer, _ in pairs for term in canonical(opposer).args]
    heads = [t for n, (_, head) in enumerate(pairs) for t in terms_apart(canonical(head).args, n)]
    bindings = unify(opposers, heads) if len(opposers) == len(heads) else None
    tests = (substitute(f, bindings or {}) for f in given)
    return bindings is not None and not any(
        isinstance(test, Builtin) and test.relation is DIFFERENT and test.args[0] == test.args[1]
        for test in tests
    )
