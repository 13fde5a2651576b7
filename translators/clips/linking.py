"""What can be said of CLIPS rules only when all the facts are known."""

from sweethub.jobs.context import Context
from sweethub.model import Atom, KnowledgeBase, Rule, Source, Symbol
from sweethub.model.traversal import atoms
from sweethub.reading.sources import extension

from .dialects import INITIAL_FACT
from .stopping import warn_of_stops


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    def is_clips(source: Source) -> bool:  # a file that another loads is not among the sources
        return source in sources or extension(source.name) == ".clp"

    rules = [rule for rule in kb.rules if is_clips(rule.origin.source)]
    _warn_of_initial_fact(kb, rules, context)
    warn_of_stops(kb, rules, context)
    return kb


def _warn_of_initial_fact(kb: KnowledgeBase, rules: list[Rule], context: Context) -> None:
    initial = Atom(Symbol(INITIAL_FACT))
    waiting = next((rule for rule in rules if initial in atoms(rule.body)), None)
    if waiting is None or any(table.predicate == initial.predicate for table in kb.facts):
        return
    if initial not in atoms(rule.head for rule in kb.rules):
        message = f"nothing asserts ({INITIAL_FACT}), here or in CLIPS 6.4, so it never matches"
        remedy = f"for what CLIPS 6.3 did, add (deffacts start ({INITIAL_FACT}))"
        context.warn("clips-initial-fact", message, waiting.origin, remedy)
