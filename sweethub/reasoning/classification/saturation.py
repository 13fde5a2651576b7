"""Running the calculus on axioms in normal form."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NOTHING, NormalAxiom
from sweethub.jobs.plugins import Task
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Row, Rule, Symbol, Term
from sweethub.model.features import ORDINARY
from sweethub.reading.loading import Text, load
from sweethub.routing.translation import lower

from ..solving import solve

Relations = dict[str, dict[Row, None]]

_ISA = Predicate(Symbol("isa"), 2)


def relations_of(axioms: Iterable[NormalAxiom]) -> Relations:
    relations: Relations = defaultdict(dict)
    for axiom in axioms:
        for name, row in axiom.facts:
            relations[name][row] = None
    return relations


def saturate(relations: Relations, asked: Iterable[Term], context: Context) -> Collection[Row]:
    """Pairs of a context and a class that includes it. Each asked class is a context."""
    tables: dict[str, Collection[Row]] = {
        **relations,
        "intersection": _rarer_first(relations["intersection"]),
        "asked": [(name,) for name in asked],
        "bottom": [(NOTHING,)] if _can_be_empty(relations) else [],
    }
    facts = [_facts(name, tuple(rows)) for name, rows in tables.items() if rows]
    preparation, saturation = _stages()
    given = [*facts, *_calculus().facts]
    prepared = _concluded(given, preparation, context)
    given = [table for table in given if table.predicate not in prepared]
    given += [Facts(predicate, tuple(rows)) for predicate, rows in prepared.items() if len(rows)]
    return _concluded(given, saturation, context)[_ISA]


def _concluded(
    facts: list[Facts], rules: Sequence[Rule], context: Context
) -> Mapping[Predicate, Collection[Row]]:
    """All is asked for, since rewriting these rules for a goal only slows them down."""
    able = _able_to_fire(rules, facts)
    task = Task(frozenset(rule.atom.predicate for rule in able))
    (model,) = solve(KnowledgeBase((*facts, *able)), lambda _: task, context).models
    return model.true


@cache
def _stages() -> tuple[list[Rule], list[Rule]]:
    """The rules that only look at the axioms, and those that depend on what contexts are found."""
    rules = _calculus().rules
    graph = DependencyGraph(rules)
    late = {p for p in {rule.atom.predicate for rule in rules} if _ISA in graph.needed_by([p])}
    early = [rule for rule in rules if rule.atom.predicate not in late]
    return early, [rule for rule in rules if rule.atom.predicate in late]


@cache
def _calculus() -> KnowledgeBase:
    text = Path(__file__).with_name("calculus.swsl").read_text(encoding="utf-8")
    context = Context()
    rules = load([Text(text, "swsl", "<classification rules>")], context)
    return lower(rules, ORDINARY, context, "the classifier")


def _facts(name: str, rows: Sequence[Row]) -> Facts:
    return Facts(Predicate(Symbol(name), len(rows[0])), rows)


def _can_be_empty(relations: Relations) -> bool:
    if relations["disjoint"] or relations["lower"]:
        return True
    return any(NOTHING in row for rows in relations.values() for row in rows)


def _rarer_first(intersections: Collection[Row]) -> list[Row]:
    """Each context that has the first operand waits for the second, so the first should be rare."""
    uses = Counter(operand for row in intersections for operand in row[1:])
    return [(c, a, b) if uses[a] <= uses[b] else (c, b, a) for c, a, b in intersections]


def _able_to_fire(rules: Sequence[Rule], facts: Iterable[Facts]) -> list[Rule]:
    """Without the rules for constructs that the ontology lacks, whose indexes would cost time."""
    filled = {table.predicate for table in facts}
    while True:
        able = [
            rule
            for rule in rules
            if all(part.predicate in filled for part in rule.body if isinstance(part, Atom))
        ]
        heads = {rule.atom.predicate for rule in able}
        if heads <= filled:
            return able
        filled |= heads
