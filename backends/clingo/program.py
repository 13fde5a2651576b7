"""A whole program as clingo's text, in parts that are grounded one after another.

Grounding cannot say which rule it is at. The parts can, so that a limit names the rule to blame.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import TypeAlias

from sweethub.analysis.stratification import DependencyGraph
from sweethub.model import Atom, Constraint, Facts, KnowledgeBase, Origin, Predicate, Rule
from sweethub.model.answer_sets import directive_of, possible_rules
from sweethub.model.traversal import concluded_predicate
from sweethub.model.vocabulary import COST, EDGE

from .rules import Vocabulary, built_arguments
from .statements import directive_text, statement_text

# Whether a rule is recursive and invents values, whether it is recursive, and its joins.
Suspicion: TypeAlias = tuple[bool, bool, int]
Group: TypeAlias = list[tuple[Suspicion, Rule | Constraint]]

_MOST_SUSPECTS = 30  # each part costs a pass over all predicates


class Program:
    def __init__(self, kb: KnowledgeBase, shown: Collection[Predicate]) -> None:
        self.vocabulary = vocabulary = Vocabulary(kb)
        self.codes = codes = vocabulary.codes
        self.stored = sum(len(facts.rows) for facts in kb.facts)
        self.suspects: list[Origin | None] = [None]  # for each part; the first holds the facts
        pieces = ["#program part0.\n#show.\n", *map(self._facts, kb.facts)]
        for part in _parts(_groups(kb)):
            pieces.append(f"#program part{len(self.suspects)}.\n")
            pieces += [statement_text(vocabulary, statement) for _, statement in part]
            self.suspects.append(max(part, key=lambda entry: entry[0])[1].origin)
        directives = {concluded_predicate(s): s.origin for s in kb.statements if directive_of(s)}
        for predicate, origin in directives.items():
            if predicate and predicate.name in (COST, EDGE):
                pieces.append(f"#program part{len(self.suspects)}.\n")
                pieces.append(directive_text(vocabulary, predicate, origin))
                self.suspects.append(origin)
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
    last: Group = [((False, False, len(c.body)), c) for c in kb.of_kind(Constraint)]
    for rule in kb.rules:
        possible = possible_rules(rule)
        if not possible:
            last.append(((False, False, len(rule.body)), rule))
            continue
        # All that the body needs comes before each atom of the head, and so before the first.
        own = min(component_of[part.atom.predicate] for part in possible)
        groups[own].append((max(_suspicion(part, component_of) for part in possible), rule))
    groups += [[entry] for entry in last]
    return [group for group in groups if group]


def _suspicion(rule: Rule, component_of: Mapping[Predicate, int]) -> Suspicion:
    joined = (literal for literal in rule.body if isinstance(literal, Atom))
    recursive = component_of[rule.atom.predicate] in (component_of[a.predicate] for a in joined)
    return recursive and bool(built_arguments(rule)), recursive, len(rule.body)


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
