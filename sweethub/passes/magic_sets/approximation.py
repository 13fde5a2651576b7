"""Making guards two-valued, and keeping them out of recursion through naf and aggregates.

A guard's rule copies literals from the body that makes the call, which can do harm in two ways. An
undefined literal would make the guard undefined, and with it the rule that it guards. And a literal
that closes a cycle through naf would make a stratified program unstratified.

It is always safe for a guard to hold for more arguments than are needed. So a harmful naf is left
out of the guard's rule. A harmful atom is replaced by a *possible* copy of its predicate, whose own
rules are loosened in the same way. Where that would lose the value of an aggregate, the guards are
first thinned to what binds their arguments, which often leaves no cycle at all.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace

from sweethub.analysis.graphs import reachable
from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.model import Aggregate, Atom, Facts, Formula, Naf, Predicate, Rule, Statement
from sweethub.model.safety import rule_variables, schedule
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms

from .adornment import AdornedProgram
from .program import Program
from .safety import is_safe


def approximate_guards(
    rewriting: AdornedProgram, program: Program
) -> tuple[list[Statement], set[Aggregate]]:
    """The finished statements, and the aggregates that had to go although a guard needs them."""
    guards = rewriting.guards
    statements, entangled = _approximated(rewriting.statements, guards, program)
    if entangled and entangled <= program.separated:  # private copies did not break the cycle
        thinner, left = _approximated(_thinned(rewriting.statements, guards), guards, program)
        if not left:
            return thinner, left
    return statements, entangled


def _approximated(
    rewritten: Sequence[Statement], guards: set[Predicate], program: Program
) -> tuple[list[Statement], set[Aggregate]]:
    approximation = _Approximation(rewritten, guards, program)
    statements = [
        approximation.loosened(s, s.atom)
        if isinstance(s, Rule) and s.atom.predicate in guards
        else s
        for s in rewritten
    ]
    statements += approximation.possible_copies()
    return list(_tidied(statements, guards)), approximation.entangled


def _thinned(statements: Sequence[Statement], guards: Set[Predicate]) -> list[Statement]:
    """The guards' rules without the literals that close a cycle and bind nothing needed."""
    component_of = DependencyGraph(s for s in statements if isinstance(s, Rule)).component_of

    def thin(rule: Rule) -> Rule:
        own = component_of[rule.atom.predicate]
        for literal in reversed(rule.body):
            used = {atom.predicate for atom in atoms([literal])} - guards
            if any(component_of[predicate] == own for predicate in used):
                rest = tuple(other for other in rule.body if other is not literal)
                body = schedule(rest, frozenset(), set(rule_variables(rule))).ordered
                if is_safe(shorter := replace(rule, body=body)):
                    rule = shorter
        return rule

    return [
        thin(s) if isinstance(s, Rule) and s.atom.predicate in guards else s for s in statements
    ]


class _Approximation:
    def __init__(
        self, statements: Sequence[Statement], guards: Set[Predicate], program: Program
    ) -> None:
        self.entangled: set[Aggregate] = set()
        self._program = program
        self._guards = guards
        self._statements = statements
        self._graph = DependencyGraph(s for s in self._statements if isinstance(s, Rule))
        self._three_valued = program.graph.three_valued
        self._nonmonotonic = self._above_a_negative_cycle()
        self._copies: dict[Predicate, Predicate] = {}
        self._uncopied: list[Predicate] = []

    def loosened(self, rule: Rule, head: Atom) -> Rule:
        kept = [self._loosened_literal(literal, rule.atom.predicate) for literal in rule.body]
        body = tuple([literal for literal in kept if literal is not None])
        lost = [
            literal
            for literal, new in zip(rule.body, kept, strict=True)
            if new is None and isinstance(literal, Aggregate)
        ]
        if lost:
            body = schedule(body, frozenset(), set(rule_variables(rule))).ordered
        loose = replace(rule, head=head, body=body)
        if lost and not is_safe(loose):
            self.entangled.update(lost)
        return loose

    def possible_copies(self) -> Iterator[Statement]:
        definitions: dict[Predicate, list[Rule | Facts]] = {}
        for statement in self._statements if self._uncopied else ():
            if isinstance(statement, Rule):
                definitions.setdefault(statement.atom.predicate, []).append(statement)
            elif isinstance(statement, Facts):
                definitions.setdefault(statement.predicate, []).append(statement)
        while self._uncopied:
            predicate = self._uncopied.pop()
            copy = self._copies[predicate]
            for statement in definitions.get(predicate, ()):
                if isinstance(statement, Facts):
                    yield replace(statement, predicate=copy)
                else:
                    yield self.loosened(statement, copy.atom(statement.atom.args))

    def _loosened_literal(self, literal: Formula, head: Predicate) -> Formula | None:
        if isinstance(literal, Atom):
            predicate = literal.predicate
            if predicate in self._three_valued or (
                predicate in self._nonmonotonic and self._on_a_cycle(head, predicate)
            ):
                return self._copy(predicate).atom(literal.args)
            return literal
        for atom in atoms([literal]):
            if self._on_a_cycle(head, atom.predicate):
                return None
            # An aggregate is never undefined: it has a value, or is refused.
            if isinstance(literal, Naf) and atom.predicate in self._three_valued:
                return None
        return literal

    def _copy(self, predicate: Predicate) -> Predicate:
        if predicate not in self._copies:
            name = self._program.new_name("possible", predicate)
            self._copies[predicate] = Predicate(name, predicate.arity)
            self._uncopied.append(predicate)
        return self._copies[predicate]

    def _on_a_cycle(self, head: Predicate, used: Predicate) -> bool:
        return self._graph.component_of[head] == self._graph.component_of[used]

    def _above_a_negative_cycle(self) -> set[Predicate]:
        """Predicates that reach a naf or aggregate of their own component, not through a guard."""
        users: dict[Predicate, list[Predicate]] = {}
        negating = []
        for head, edges in self._graph.edges.items():
            for edge in () if head in self._guards else edges:
                if self._on_a_cycle(head, edge.on):
                    users.setdefault(edge.on, []).append(head)
                    if edge.through is not Through.POSITIVE:
                        negating.append(head)
        return reachable(negating, lambda predicate: users.get(predicate, ()))


def _tidied(statements: Iterable[Statement], guards: set[Predicate]) -> Iterator[Statement]:
    """Each rule of a guard only once, and as a fact where it is one."""
    seen: set[Rule] = set()
    for statement in statements:
        if not isinstance(statement, Rule) or statement.atom.predicate not in guards:
            yield statement
        elif statement not in seen:
            seen.add(statement)
            head = statement.atom
            if statement.body or not all(map(is_ground, head.args)):
                yield statement
            else:
                yield Facts(head.predicate, (head.args,), origin=statement.origin)
