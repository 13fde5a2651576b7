"""An ordinary program as the facts that driver.pl turns into a tabled one.

``implied(Head, Goals)`` is a clause, ``tabled`` and ``stored`` declare predicates, and ``wanted``
names a goal to answer. The program's predicate number 3 becomes

- ``f3``, its facts;
- ``p3_bf``, its rules, ordered for calls that bind the first argument and not the second;
- ``m3_bf``, if it is recursive through negation: those rules without the negations;
- ``a3``, the functor under which its ground atoms are then numbered;
- ``k3``, if it is saturated: its answers so far, which Prolog indexes on any argument.
"""

from collections.abc import Iterable, Iterator

from sweethub.analysis.modes import Pattern
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Statement, Symbol, Term
from sweethub.model.encoding import general_atom
from sweethub.model.safety import scope_variables
from sweethub.model.terms import make_list
from sweethub.model.traversal import term_variables

from .calls import Calls, goal
from .numbering import Catalogue
from .rules import RuleCompiler


class Compiler:
    def __init__(self, kb: KnowledgeBase, catalogue: Catalogue, goal_directed: bool) -> None:
        self.calls = Calls(kb, catalogue, goal_directed)
        self._catalogue = catalogue
        self._declarations: list[Statement] = []
        self._clauses: list[Statement] = []

    def program(self, wanted: Iterable[Predicate], options: dict[str, Term]) -> KnowledgeBase:
        calls, component_of = self.calls, self.calls.planner.graph.component_of
        for name, value in options.items():
            self._declare("option", Symbol(name), value)
        # From the bottom up, so that each finds complete tables below it.
        answered = sorted(wanted, key=component_of.__getitem__)
        for predicate in answered:
            self._want(predicate)
        while calls.pending:
            self._procedure(*calls.pending.pop())
        for name, arity in calls.stored:
            self._declare("stored", Symbol(name), arity)
        return KnowledgeBase((*self._declarations, *self._clauses, *self._encoded_facts()))

    def _declare(self, name: str, *args: Term) -> None:
        self._declarations.append(Rule(Atom(Symbol(name), args)))

    def _clause(self, head: Term, goals: list[Term]) -> None:
        self._clauses.append(Rule(Atom(Symbol("implied"), (head, make_list(goals)))))

    def _encoded_facts(self) -> Iterator[Facts]:
        encode = self._catalogue.codes.encode
        for predicate, rows in self.calls.facts.items():
            name = Symbol(self.calls.facts_name(predicate))
            encoded = tuple([tuple(map(encode, row)) for row in rows])
            yield Facts(Predicate(name, predicate.arity), encoded)

    def _want(self, predicate: Predicate) -> None:
        args = general_atom(predicate).args
        call = self.calls.call(predicate, (False,) * predicate.arity, args)
        if not self._has_table(predicate):
            call = goal("capped", call)
        kind = "three_valued" if predicate in self.calls.three_valued else "two_valued"
        number = self._catalogue.predicates(predicate)
        self._declare("wanted", number, goal(kind, call), make_list(args))

    def _procedure(self, predicate: Predicate, pattern: Pattern) -> None:
        calls = self.calls
        name = calls.procedure_name(predicate, pattern)
        grounded = calls.component(predicate) is not None
        if self._has_table(predicate):
            self._declare("tabled", Symbol(name), predicate.arity + grounded)
        if predicate in calls.facts:
            args = general_atom(predicate).args
            goals = [calls.fact(predicate, args)]
            if grounded:
                atoms = make_list([calls.atom(predicate, args)])
                goals.append(
                    goal("recorded", calls.component(predicate) or 0, atoms, make_list([]), 0)
                )
            if predicate in calls.saturated:
                goals.append(goal("noted", calls.known(predicate, args)))
            self._clause(calls.head(predicate, pattern, args), goals)
        for rule in calls.planner.rules[predicate]:
            triggers = calls.recursive_positions(rule) if predicate in calls.saturated else []
            for trigger in triggers or (None,):
                self._clause(*RuleCompiler(rule, pattern, calls, self._catalogue).clause(trigger))

    def _has_table(self, predicate: Predicate) -> bool:
        """All do, unless each answer comes but once anyway, as is usual for the rule of a query."""
        calls = self.calls
        first, *others = calls.planner.rules[predicate]
        if others or predicate in calls.facts or predicate in calls.called:
            return True
        if predicate in calls.planner.loose:
            return True
        return not set(scope_variables(first.body)) <= set(term_variables(first.atom.args))
