"""A recursion through an aggregate that the facts break, as in the cost of a part and its parts.

Such a program is *locally stratified*. One argument of each predicate in the recursion is taken as
its key. A relaxed program, without the aggregates, finds which keys each key may ask for. If no key
then waits for itself, each rule gets a copy for each rank of keys, and the copies are stratified.
The result holds for these facts alone.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple, TypeAlias

from sweethub.analysis.graphs import shortest_path, strongly_connected
from sweethub.analysis.rule_graph import RuleGraph
from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Facts,
    Formula,
    KnowledgeBase,
    Predicate,
    Row,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.encoding import general_atom
from sweethub.model.errors import LimitError
from sweethub.model.names import digest, helper_name
from sweethub.model.notation import Printer, statement_text
from sweethub.model.records import record
from sweethub.model.safety import rule_variables, schedule, scope_variables, unbound_variables
from sweethub.model.traversal import atoms

from .strata import is_settled, split_into_strata

Evaluate: TypeAlias = Callable[[KnowledgeBase, frozenset[Predicate]], Model]
Node: TypeAlias = tuple[Rule, Term]  # a rule's conclusions about one key
_MOST_CHOICES = 16  # of the arguments that are keys
_NO_KEY = 0  # stands for the key of a predicate without arguments


def rank_by_keys(
    kb: KnowledgeBase, evaluate: Evaluate, context: Context
) -> tuple[KnowledgeBase, list[str]]:
    """Without each recursion that the facts break, and a cycle in the facts for each other one."""
    loops = DependencyGraph(kb.rules).recursion_through(Through.AGGREGATE)
    if not loops or not is_settled(kb):
        return kb, []
    graph = RuleGraph(kb, {edge.head for edge in loops}, Through.AGGREGATE, closed=True)
    copies: dict[Statement, list[Statement]] = {}
    cycles: list[str] = []
    for members in graph.recursions:
        needed = graph.needed_by(members).difference(members)
        below = [s for s in kb.statements if not isinstance(s, Rule) or s in needed]
        found = []
        for places in islice(_choices_of_keys(members), _MOST_CHOICES):
            ranking = _Ranking(members, graph, places)
            if not ranking.find_links(kb.with_statements(below), evaluate):
                continue
            if not (cycle := ranking.cycle()):
                copies.update(ranking.copies())
                break
            found.append(_cycle_text(cycle, Printer(kb.prefixes)))
        else:
            cycles += found[:1]
    statements = (copies.get(s, [s]) if isinstance(s, Rule) else [s] for s in kb.statements)
    ranked = kb.with_statements(part for parts in statements for part in parts)
    return split_into_strata(ranked, Through.AGGREGATE, context, closed=True), cycles


def _choices_of_keys(rules: list[Rule]) -> Iterator[dict[Predicate, int]]:
    """For each predicate, the place of its key. Constants alone would tell nothing apart."""
    places: dict[Predicate, set[int]] = defaultdict(set)
    for rule in rules:
        args = rule.atom.args
        places[rule.atom.predicate].update(i for i, a in enumerate(args) if isinstance(a, Var))
    for choice in product(*(sorted(found or {0}) for found in places.values())):
        yield dict(zip(places, choice, strict=True))


def _cycle_text(cycle: list[Node], printer: Printer) -> str:
    keys = [printer.term(key) for _, key in cycle]
    steps = [key for key, before in zip(keys[1:], keys, strict=False) if key != before]
    return f"in these facts, {' needs '.join([keys[0], *(steps or ['itself'])])}"


@record()
class _Link:
    """A condition that the recursion concludes. ``query`` pairs the head's key with its key."""

    rule: Rule
    atom: Atom
    aggregate: Aggregate | None  # the one that it stands in
    query: Rule
    is_guarded: bool  # whether the other conditions beside it bind its key


class _Guard(NamedTuple):
    """A condition that lets a key through in the copies of some ranks."""

    aggregate: Aggregate | None
    name: Term
    key: Term
    rows: Collection[Row]  # each key with each such rank


class _Ranking:
    def __init__(self, rules: list[Rule], graph: RuleGraph, places: Mapping[Predicate, int]):
        self._rules, self._graph, self._places = rules, graph, places
        self._unique = digest("".join(map(statement_text, rules)), 6)
        self._key_queries = {
            rule: self._query("keys", number, rule, (), self._relaxed(rule, rule.body))
            for number, rule in enumerate(rules)
        }
        self._links: list[_Link] = []
        for rule in rules:
            for part in rule.body:
                for atom in atoms([part]):
                    if self._providers(rule, atom):
                        self._links.append(self._link(rule, part, atom))
        self._rows: dict[Predicate, set[Row]] = {}
        self._edges: dict[Node, list[tuple[Node, bool]]] = {}

    def find_links(self, below: KnowledgeBase, evaluate: Evaluate) -> bool:
        """Work out which keys ask for which. That fails if a key is an aggregate's result."""
        queries = [*self._key_queries.values(), *(link.query for link in self._links)]
        if any(map(unbound_variables, queries)):
            return False
        program = below.with_statements([*below.statements, *queries, *self._possible_keys()])
        wanted = frozenset(query.atom.predicate for query in queries)
        try:
            model = evaluate(program, wanted)
        except LimitError as limit:
            if limit.diagnostics[0].code == "limit-time":
                raise
            return False
        self._rows = {p: {*model.true.get(p, ()), *model.undefined.get(p, ())} for p in wanted}
        for rule, query in self._key_queries.items():
            self._edges.update({(rule, key): [] for (key,) in self._rows[query.atom.predicate]})
        for link in self._links:
            providers = self._providers(link.rule, link.atom)
            for key, asked in self._rows[link.query.atom.predicate]:
                nodes = [(on, asked) for on in providers if (on, asked) in self._edges]
                self._edges[link.rule, key] += [(n, link.aggregate is not None) for n in nodes]
        return True

    def cycle(self) -> list[Node]:
        """A way from a key through an aggregate back to itself, if there is one."""
        for members in map(set, strongly_connected(self._edges, self._successors)):
            for node in members:
                for on, waits in self._edges[node]:
                    if waits and on in members:
                        return [node, *(shortest_path(on, node, self._successors) or ())]
        return []

    def copies(self) -> dict[Statement, list[Statement]]:
        """For each rule, its copies and the facts that they are guarded by."""
        ranks: dict[Node, int] = {}
        for members in strongly_connected(self._edges, self._successors):
            edges = (edge for member in members for edge in self._edges[member])
            below = [ranks[on] + waits for on, waits in edges if on in ranks]
            ranks.update(dict.fromkeys(members, max(below, default=0)))
        return {rule: self._copies_of(rule, ranks) for rule in self._rules}

    def _copies_of(self, rule: Rule, ranks: Mapping[Node, int]) -> list[Statement]:
        query = self._key_queries[rule]
        own = {(key, ranks[rule, key]) for (key,) in self._rows[query.atom.predicate]}
        guards = [_Guard(None, query.atom.name, self._key(rule.atom), own)]
        for link in (link for link in self._links if link.rule == rule and link.is_guarded):
            pairs = self._rows[link.query.atom.predicate]
            rows = {(asked, ranks[rule, key]) for key, asked in pairs}
            guards.append(_Guard(link.aggregate, link.query.atom.name, self._key(link.atom), rows))
        statements: list[Statement] = [
            Facts(Predicate(name, 2), tuple(rows), origin=rule.origin)
            for _, name, _, rows in guards
        ]
        for rank in sorted({rank for _, rank in own}):
            added: dict[Aggregate | None, list[Atom]] = defaultdict(list)
            for aggregate, name, key, _ in guards:
                added[aggregate].append(Atom(name, (key, rank)))
            body = (
                replace(part, body=(*part.body, *added[part]))
                if isinstance(part, Aggregate)
                else part
                for part in rule.body
            )
            first, *others = added[None]
            statements.append(replace(rule, body=(first, *body, *others)))
        return statements

    def _successors(self, node: Node) -> list[Node]:
        return [on for on, _ in self._edges[node]]

    def _providers(self, rule: Rule, atom: Atom) -> list[Rule]:
        return [on for on in self._graph.providers(rule, atom) if on in self._rules]

    def _link(self, rule: Rule, part: Formula, atom: Atom) -> _Link:
        aggregate = part if isinstance(part, Aggregate) else None
        body = self._relaxed(rule, (*rule.body, *(aggregate.body if aggregate else ())))
        key = self._key(atom)
        is_guarded = key in scope_variables(body)
        if not is_guarded:
            body += (self._possible(atom),)
        query = self._query("asks", len(self._links), rule, (key,), body)
        return _Link(rule, atom, aggregate, query, is_guarded)

    def _relaxed(self, rule: Rule, body: Body) -> Body:
        """Conditions that hold whenever these do, and need only the recursion's keys."""
        kept: list[Formula] = []
        for part in body:
            if isinstance(part, Aggregate):
                continue
            if not any(self._providers(rule, atom) for atom in atoms([part])):
                kept.append(part)
            elif isinstance(part, Atom):
                kept.append(self._possible(part))
        shared = {*rule_variables(rule), *scope_variables(body)}
        return schedule(tuple(kept), set(), shared).ordered

    def _possible_keys(self) -> Iterator[Rule]:
        for atom in map(general_atom, self._places):
            yield Rule(self._possible(atom), (atom,), origin=self._rules[0].origin)
        for rule, query in self._key_queries.items():
            yield Rule(self._possible(rule.atom), query.body, origin=rule.origin)

    def _possible(self, atom: Atom) -> Atom:
        number = list(self._places).index(atom.predicate)
        return Atom(helper_name("possible", str(number), self._unique), (self._key(atom),))

    def _query(self, kind: str, number: int, rule: Rule, more: Row, body: Body) -> Rule:
        name = helper_name(kind, str(number), self._unique)
        return Rule(Atom(name, (self._key(rule.atom), *more)), body, origin=rule.origin)

    def _key(self, atom: Atom) -> Term:
        return atom.args[self._places[atom.predicate]] if atom.args else _NO_KEY
