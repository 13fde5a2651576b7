"""Finding the rules whose `not` an engine may test before all that it denies has been derived."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import Atom, Compound, Facts, KnowledgeBase, Naf, Origin, Rule, Symbol
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.notation import formula_text, term_text
from sweethub.model.productions import Action, Execute, Production, When, all_actions
from sweethub.model.traversal import (
    atoms,
    map_atoms,
    subformulas,
    substitute,
    term_variables,
    variables,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import MORE_ARGUMENTS
from sweethub.passes.productions import guard_of

_MEANINGS = {Through.NAF: "'not' is well-founded", Through.AGGREGATE: "it counts them all"}


class FiringOrder:
    """Each rule comes with its salience. All rules behind a `not` must have a higher one.

    ``early`` are the dependencies through `not` for which that fails.
    """

    def __init__(self, ranked: Sequence[tuple[Rule, int]]) -> None:
        rules = _without_open_lengths([rule for rule, _ in ranked])
        saliences = {id(rule): salience for rule, (_, salience) in zip(rules, ranked, strict=True)}
        self._graph = graph = DependencyGraph(rules)
        place = graph.component_of
        lowest = [math.inf] * len(graph.components)
        for rule in rules:
            for head in atoms([rule.head]):
                lowest[place[head.predicate]] = min(
                    lowest[place[head.predicate]], saliences[id(rule)]
                )
        self._edges = [
            edge for members in graph.components for p in members for edge in graph.edges.get(p, ())
        ]
        for edge in self._edges:
            lowest[place[edge.head]] = min(lowest[place[edge.head]], lowest[place[edge.on]])
        self.early = [
            edge
            for edge in self._edges
            if edge.through is not Through.POSITIVE
            and lowest[place[edge.on]] <= saliences[id(edge.rule)]
        ]
        self._cyclic = graph.recursion_through(Through.NAF)
        self.is_cyclic = bool(self._cyclic)
        self.blocks_itself = self.is_cyclic and any(_blocks_itself(rule) for rule, _ in ranked)

    def warn(self, context: Context) -> None:
        for edge in self.early:
            message = (
                f"the rule {edge.rule.origin.label} may fire before all {term_text(edge.on.name)}"
                " facts are derived, so CLIPS or Jess alone may conclude otherwise;"
                f" here {_MEANINGS[edge.through]}, whatever the order"
            )
            remedy = "give it a lower salience than the rules that derive them"
            if edge in self._cyclic:
                remedy = "`sweethub run --trace` fires the rules as CLIPS does"
            context.warn("clips-firing-order", message, edge.rule.origin, remedy)

    def saliences(self) -> dict[Origin, int]:
        """Those below 0 that make each rule wait for all that it denies, if nothing is cyclic."""
        found: dict[Origin, int] = {}
        for edge in self._edges:
            if level := self._graph.strata[edge.on] + (edge.through is Through.NAF):
                found[edge.rule.origin] = min(found.get(edge.rule.origin, 0), -level)
        return found


def warn_of_guarded_printing(
    guarded: Sequence[Production], kb: KnowledgeBase, context: Context
) -> None:
    """An engine fires ``(not F) => (assert F)`` at most once for F, and logic for every match."""
    for rule in guarded:
        fact = guard_of(rule)
        assert fact is not None
        others = (s for s in kb.statements if isinstance(s, Facts) or s.origin != rule.origin)
        if fact.predicate in defined_predicates(others):
            cause = f"if {formula_text(fact)} is there already"
        elif any(not _depends_only_on(fact, action) for action in all_actions(rule.actions)):
            cause = f"for a second match with the same {formula_text(fact)}"
        else:
            continue
        message = f"CLIPS does not fire this rule {cause}; as logic it prints then too"
        remedy = "`sweethub run --trace` fires the rules as CLIPS does"
        context.warn("clips-firing-order", message, rule.origin, remedy)


def _depends_only_on(fact: Atom, action: Action) -> bool:
    if isinstance(action, Execute):
        return set(term_variables(action.args)) <= set(variables([fact]))
    condition = action.condition if isinstance(action, When) else ()
    return set(variables(condition)) <= set(variables([fact]))


def _blocks_itself(rule: Rule) -> bool:
    """Whether it asserts a fact that its own `not` denies. In logic that would be undefined."""
    matched = [part for part in rule.body if isinstance(part, Atom)]
    fixed = {variable: Symbol(f"?{variable.name}") for variable in variables([rule.head, *matched])}
    for denial in (part for part in subformulas(rule.body) if isinstance(part, Naf)):
        heads, denied = (atoms([substitute(part, fixed)]) for part in (rule.head, denial))
        if any(_may_match(pattern, head) for pattern, head in product(denied, heads)):
            return True
    return False


def _may_match(pattern: Atom, fact: Atom) -> bool:
    if pattern.name != fact.name or _is_open(pattern):
        return pattern.name == fact.name
    return len(pattern.args) == len(fact.args) and unify(pattern.args, fact.args) is not None


def _is_open(atom: Atom) -> bool:
    return any(type(arg) is Compound and arg.functor is MORE_ARGUMENTS for arg in atom.args[-1:])


def _without_open_lengths(rules: list[Rule]) -> list[Rule]:
    """A pattern with `$?` matches facts of any length, so for its relation all lengths are one."""
    open_names = {atom.name for rule in rules for atom in atoms(rule.body) if _is_open(atom)}

    def shortened(atom: Atom) -> Atom:
        return replace(atom, args=()) if atom.name in open_names else atom

    def changed(rule: Rule) -> Rule:
        body = tuple([map_atoms(part, shortened) for part in rule.body])
        return replace(rule, head=map_atoms(rule.head, shortened), body=body)

    return list(map(changed, rules)) if open_names else rules
