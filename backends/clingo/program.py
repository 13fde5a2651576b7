"""A whole program as clingo's text, in parts that are grounded one after another.

Grounding cannot say which rule it is at. The parts can, so that a limit names the rule to blame.
"""

from collections.abc import Collection, Iterator
from typing import TypeAlias

from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.model import Atom, Constraint, Facts, KnowledgeBase, Origin, Predicate, Rule

from .coding import Codes
from .rules import RuleWriter, built_arguments

# Whether a rule is recursive and invents values, whether it is recursive, and its joins.
Suspicion: TypeAlias = tuple[bool, bool, int]
Group: TypeAlias = list[tuple[Suspicion, Rule | Constraint]]

_MOST_SUSPECTS = 30  # each part costs a pass over all predicates


class Program:
    def __init__(self, kb: KnowledgeBase, shown: Collection[Predicate]) -> None:
        self.codes = codes = Codes()
        self.rules = RuleWriter(codes, ValueFlow(kb))
        self.stored = sum(len(facts.rows) for facts in kb.facts)
        self.suspects: list[Origin | None] = [None]  # for each part; the first holds the facts
        pieces = ["#program part0.\n#show.\n", *map(self._facts, kb.facts)]
        for part in _parts(_groups(kb)):
            pieces.append(f"#program part{len(self.suspects)}.\n")
            pieces += [self.rules.statement(statement) for _, statement in part]
            self.suspects.append(max(part, key=lambda entry: entry[0])[1].origin)
        named = [(name, p) for name, p in codes.predicates.items() if p in shown]
        pieces += [f"#show {name}/{predicate.arity}.\n" for name, predicate in named]
        self.text = "".join(pieces)

    def _facts(self, facts: Facts) -> str:
        name = self.codes.name(facts.predicate)
        rows = f").\n{name}(".join(map(self.codes.row, facts.rows))
        return f"{name}({rows}).\n" if facts.rows else ""


def _groups(kb: KnowledgeBase) -> list[Group]:
    """The rules of each set of mutually recursive predicates, in order; then the constraints."""
    graph = DependencyGraph(kb.rules)
    component_of = graph.component_of
    groups: list[Group] = [[] for _ in graph.components]
    for rule in kb.rules:
        own = component_of[rule.atom.predicate]
        joined = [literal for literal in rule.body if isinstance(literal, Atom)]
        recursive = any(component_of[atom.predicate] == own for atom in joined)
        suspicion = (recursive and bool(built_arguments(rule)), recursive, len(rule.body))
        groups[own].append((suspicion, rule))
    groups += [[((False, False, len(c.body)), c)] for c in kb.of_kind(Constraint)]
    return [group for group in groups if group]


def _parts(groups: list[Group]) -> Iterator[Group]:
    """The likeliest groups to run away each alone, and those between them together."""
    worst = [max(suspicion for suspicion, _ in group) for group in groups]
    alone = set(sorted(range(len(groups)), key=worst.__getitem__)[-_MOST_SUSPECTS:])
    between: Group = []
    for index, group in enumerate(groups):
        if index in alone:
            yield from filter(None, [between, group])
            between = []
        else:
            between += group
    if between:
        yield between
