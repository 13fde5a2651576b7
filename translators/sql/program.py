"""What becomes a table and what a view, in every layout."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Facts,
    KnowledgeBase,
    Predicate,
    Query,
    Row,
    Rule,
    Symbol,
)
from sweethub.model.comments import comment_lines, gathered
from sweethub.model.encoding import with_sign
from sweethub.model.names import helper_name, stem
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import is_reserved
from sweethub.passes.background_rules import BackgroundOrigin
from sweethub.passes.magic_sets import is_safe, unbound_error
from sweethub.routing.translation import cycle_text


def comments_on(predicate: Predicate, rules: Iterable[Rule]) -> str:
    """Those of the rules that make up its view, each once."""
    return gathered(rule for rule in rules if rule.atom.predicate == predicate)


def comments_on_tables(kb: KnowledgeBase, is_plain: bool) -> defaultdict[Predicate, str]:
    """Those of each predicate's facts, as lines to stand above its table."""
    pieces: dict[Predicate, list[Facts]] = {}
    for facts in kb.facts:
        # A remark beside a fact quotes it, which is no place for a name of ours.
        shown = facts.predicate
        if is_plain and is_reserved(shown.name):
            shown = shown._replace(name=Symbol(stem(shown.name)))
        pieces.setdefault(facts.predicate, []).append(replace(facts, predicate=shown))
    return defaultdict(str, {p: comment_lines(gathered(own), "--") for p, own in pieces.items()})


def given_rows(kb: KnowledgeBase, rules: Sequence[Rule]) -> dict[Predicate, list[Row]]:
    """Each predicate that gets a table, with its facts."""
    facts: dict[Predicate, dict[Row, None]] = {}
    for table in kb.facts:
        facts.setdefault(table.predicate, {}).update(dict.fromkeys(table.rows))
    derived = {rule.atom.predicate for rule in rules}
    used = [atom.predicate for rule in rules for atom in atoms(rule.body)]
    given = [*facts, *(p for p in used if p not in derived), *_inputs(rules)]
    return {predicate: list(facts.get(predicate, ())) for predicate in dict.fromkeys(given)}


def _inputs(rules: Sequence[Rule]) -> list[Predicate]:
    """The author's predicates that only our own rules conclude, such as those of equality."""
    authors = {r.atom.predicate for r in rules if not isinstance(r.origin, BackgroundOrigin)}
    heads = (rule.atom.predicate for rule in rules)
    return [p for p in heads if p not in authors and not is_reserved(p.name)]


def goal_rules(kb: KnowledgeBase) -> Iterator[tuple[Rule, str]]:
    """A rule for the answers of each query, and for the violations of each constraint."""
    for kind, word in ((Query, "query"), (Constraint, "violation")):
        found = (s for s in kb.statements if isinstance(s, Query | Constraint) and type(s) is kind)
        for number, goal in enumerate(found, 1):
            shown = tuple(v for v in scope_variables(goal.body) if not v.name.startswith("_"))
            head = Atom(helper_name(word, str(number)), shown)
            yield Rule(head, goal.body, origin=goal.origin), f"{word} {number}"


def stratified_and_safe(rules: Sequence[Rule], context: Context) -> Iterator[Rule]:
    """The rules that a view can apply. The others are lost."""
    graph = DependencyGraph(rules)
    loops = {edge.rule: edge for edge in graph.recursion_through(Through.NAF)}
    for rule in rules:
        if rule in loops:
            cycle = cycle_text(map(with_sign, graph.cycle(loops[rule])))
            message = f"views cannot recur through naf: {cycle}"
            context.lose("unstratified", message, rule.origin, "run it with --backend duckdb")
        elif not is_safe(rule):
            [unbound] = unbound_error(rule).diagnostics
            context.lose(unbound.code, unbound.message, rule.origin)
        else:
            yield rule
