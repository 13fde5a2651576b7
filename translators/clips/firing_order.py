"""Finding the rules whose `not` an engine may test before all that it denies has been derived."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import Atom, Compound, Naf, Rule
from sweethub.model.notation import term_text
from sweethub.model.traversal import atoms, map_atoms
from sweethub.model.vocabulary import MORE_ARGUMENTS


def warn_of_early_firing(ranked: Sequence[tuple[Rule, int]], context: Context) -> None:
    """Each rule comes with its salience. All rules behind a `not` must have a higher one."""
    rules = _without_open_lengths([rule for rule, _ in ranked])
    saliences = {id(rule): salience for rule, (_, salience) in zip(rules, ranked, strict=True)}
    graph = DependencyGraph(rules)
    lowest = [math.inf] * len(graph.components)
    for rule in rules:
        for head in atoms([rule.head]):
            own = graph.component_of[head.predicate]
            lowest[own] = min(lowest[own], saliences[id(rule)])
    edges = [
        edge for members in graph.components for p in members for edge in graph.edges.get(p, ())
    ]
    for edge in edges:
        own = graph.component_of[edge.head]
        lowest[own] = min(lowest[own], lowest[graph.component_of[edge.on]])
    for edge in edges:
        below = graph.component_of[edge.on]
        if edge.through is Through.NAF and lowest[below] <= saliences[id(edge.rule)]:
            message = (
                f"the rule {edge.rule.origin.label} may fire before all {term_text(edge.on.name)}"
                " facts are derived, so CLIPS or Jess alone may conclude otherwise;"
                " here 'not' is well-founded, whatever the order"
            )
            is_cyclic = below == graph.component_of[edge.head]
            remedy = "" if is_cyclic else "give it a lower salience than the rules that derive them"
            if Naf(edge.rule.head) in edge.rule.body:
                remedy = "remove the 'not' of the asserted fact: an engine keeps no fact twice"
            context.warn("clips-firing-order", message, edge.rule.origin, remedy)


def _without_open_lengths(rules: list[Rule]) -> list[Rule]:
    """A pattern with `$?` matches facts of any length, so for its relation all lengths are one."""
    open_names = {
        atom.name
        for rule in rules
        for atom in atoms(rule.body)
        if any(type(arg) is Compound and arg.functor is MORE_ARGUMENTS for arg in atom.args[-1:])
    }

    def shortened(atom: Atom) -> Atom:
        return replace(atom, args=()) if atom.name in open_names else atom

    def changed(rule: Rule) -> Rule:
        body = tuple([map_atoms(part, shortened) for part in rule.body])
        return replace(rule, head=map_atoms(rule.head, shortened), body=body)

    return list(map(changed, rules)) if open_names else rules
