"""What demand needs to know of a program: above all, which calls a predicate can answer."""

from binascii import crc32
from collections.abc import Iterable, Iterator, Set
from functools import cached_property
from itertools import count

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.analysis.termination import GrowingArguments
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Constraint,
    Iri,
    KnowledgeBase,
    Predicate,
    Query,
    Rule,
    Var,
)
from sweethub.model.names import helper_name, stem
from sweethub.model.notation import predicate_text
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.stored import estimated_size
from sweethub.model.traversal import atoms, term_variables
from sweethub.model.vocabulary import IMPROVES

from .safety import is_safe
from .sideways_passing import Call, Pattern, SidewaysPassing


class Program:
    """``separated`` are the aggregates that have private copies of all that they depend on."""

    def __init__(self, kb: KnowledgeBase, separated: Set[Aggregate] = frozenset()) -> None:
        self.kb = kb
        self.separated = separated
        self.graph = DependencyGraph(kb.rules)
        self.rules: dict[Predicate, list[Rule]] = {}
        for rule in kb.rules:
            self.rules.setdefault(rule.atom.predicate, []).append(rule)
        self.fact_counts: dict[Predicate, int] = {}
        for facts in kb.facts:
            known = self.fact_counts.get(facts.predicate, 0)
            self.fact_counts[facts.predicate] = known + estimated_size(facts.rows)
        self._answerable: dict[Call, bool] = {}

    def callers(self) -> Iterator[Constraint | Query]:
        """The statements, other than rules, that call predicates."""
        return (s for s in self.kb.statements if isinstance(s, Constraint | Query))

    def called_by_statements(self) -> list[Predicate]:
        return [atom.predicate for caller in self.callers() for atom in atoms(caller.body)]

    def are_recursive(self, caller: Predicate | None, callee: Predicate) -> bool:
        component_of = self.graph.component_of
        return caller is not None and component_of[caller] == component_of[callee]

    @cached_property
    def unsafe(self) -> set[Predicate]:
        """The predicates that have, or depend on, an unsafe rule."""
        return self._and_above(r.atom.predicate for r in self.kb.rules if not is_safe(r))

    @cached_property
    def growing(self) -> set[Predicate]:
        """The predicates in a recursion that makes new terms."""
        graph = self.graph
        found = {graph.component_of[r.atom.predicate] for r in self.kb.rules if self._may_grow(r)}
        return {predicate for number in found for predicate in graph.components[number]}

    @cached_property
    def growth(self) -> GrowingArguments:
        return GrowingArguments(self.kb.rules, self.graph)

    @cached_property
    def infinite(self) -> set[Predicate]:
        """The predicates that may have endless rows."""
        return self._and_above(self.growing)

    @cached_property
    def stop_tests(self) -> set[Predicate]:
        """The finite predicates whose absence may be what ends a growing recursion.

        A guard for one of them could not take that into account, so they are best left whole.
        """
        negated = [
            edge.on
            for predicate in self.growing
            for edge in self.graph.edges[predicate]
            if edge.through is not Through.POSITIVE
        ]
        finite = (self.graph.needed_by(negated) & self.rules.keys()) - self.infinite
        return {predicate for predicate in finite if self.can_call(predicate, ())}

    def can_call(self, predicate: Predicate, pattern: Pattern) -> bool:
        """Whether all variables get bound, at every depth, once these arguments are."""
        if predicate not in self.unsafe:
            return True
        call = (predicate, pattern)
        if call not in self._answerable:
            self._settle(call)
        return self._answerable[call]

    def keeps_best_values(self, predicate: Predicate) -> bool:
        """Whether it is the table of a recursion through min or max, which makes that end."""
        parts = (part for rule in self.rules.get(predicate, ()) for part in rule.body)
        return any(isinstance(part, Builtin) and part.relation.name == IMPROVES for part in parts)

    def new_name(self, role: str, predicate: Predicate, detail: str = "") -> Iri:
        """A name for a helper that serves a predicate, and that nothing else has."""
        for attempt in count():
            # A checksum will do here, and loading hashlib would slow every small query.
            text = f"{predicate_text(predicate)} {attempt}".encode("utf-8", "surrogatepass")
            unique = f"{crc32(text):08x}"
            name = helper_name(*filter(None, [role, stem(predicate.name), detail, unique]))
            if name not in self._names:
                break
        self._names.add(name)
        return name

    @cached_property
    def _names(self) -> set[object]:
        return {predicate.name for predicate in (*self.graph.component_of, *self.fact_counts)}

    def _settle(self, first: Call) -> None:
        """A greatest fixpoint: each call is taken to be answerable until it proves not to be."""
        relying: dict[Call, set[Call]] = {}
        self._answerable[first] = True
        pending = [first]

        def assume(predicate: Predicate, pattern: Pattern) -> bool:
            if predicate not in self.unsafe:
                return True
            callee = (predicate, pattern)
            if callee not in self._answerable:
                self._answerable[callee] = True
                pending.append(callee)
            relying.setdefault(callee, set()).add(call)
            return self._answerable[callee]

        sideways = SidewaysPassing(self, assume)
        while pending:
            call = pending.pop()
            rules = self.rules[call[0]]
            if self._answerable[call] and not all(_runs(r, call[1], sideways) for r in rules):
                self._answerable[call] = False
                pending += relying.pop(call, ())

    def _may_grow(self, rule: Rule) -> bool:
        head = rule.atom
        positive = [literal for literal in rule.body if isinstance(literal, Atom)]
        if len(positive) == len(rule.body) and Compound not in map(type, head.args):
            return False
        matched = {arg for atom in positive for arg in atom.args}
        matched.update(scope_variables(positive))
        return any(
            arg not in matched and (type(arg) is Var or (type(arg) is Compound and not arg.ground))
            for arg in head.args
        ) and any(self.are_recursive(head.predicate, atom.predicate) for atom in positive)

    def _and_above(self, predicates: Iterable[Predicate]) -> set[Predicate]:
        found = set(predicates)
        for members in self.graph.components if found else ():
            if any(not found.isdisjoint([p, *self.graph.successors(p)]) for p in members):
                found.update(members)
        return found


def _runs(rule: Rule, pattern: Pattern, sideways: SidewaysPassing) -> bool:
    bound = set(term_variables(rule.atom.args[position] for position in pattern))
    return sideways.runs(rule.body, bound, set(rule_variables(rule)), rule.atom.predicate)
