"""A result that is empty because nothing defines a predicate, as when a table was not named.

Predicates go by their names alone here. That may miss a cause, but never gives a false one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from sweethub.jobs.context import Context
from sweethub.model import Atom, Feature, Formula, KnowledgeBase, Rule, Symbol, Term
from sweethub.model.builtins import builtin_for
from sweethub.model.errors import Diagnostic
from sweethub.model.feature_detection import concluded_atoms, defined_predicates
from sweethub.model.features import STATE
from sweethub.model.traversal import atoms

# With these, a predicate may hold although no statement concludes it by its name.
_INDIRECT = STATE | {Feature.HILOG, Feature.OMNI, Feature.SCOPED, Feature.EQUALITY}
_TOLD_BY = ("empty-predicate", "unused-table", "no-rows")
_MOST_NAMED = 3


def final_names(kb: KnowledgeBase) -> set[Term]:
    """What the rules conclude for its own sake, since no rule for another name asks for it."""
    concluded: set[Term] = set()
    asked: set[Term] = set()
    for rule in kb.rules:
        heads = _heads(rule)
        concluded |= heads
        asked |= {atom.name for atom in atoms(rule.body)} - heads
    return (concluded - asked) or concluded


def needed_names(body: Iterable[Formula]) -> list[Term]:
    """Those without which the conditions cannot hold."""
    return [part.name for part in body if type(part) is Atom and builtin_for(part) is None]


def missing_data(
    kb: KnowledgeBase, wanted: Collection[Term], context: Context, needs_all: bool = False
) -> Diagnostic | None:
    """A note, if none of the ``wanted`` names can hold. With ``needs_all``, one is enough."""
    if kb.procedural or kb.features & _INDIRECT or any(map(context.warned_of, _TOLD_BY)):
        return None
    others = (statement for statement in kb.statements if not isinstance(statement, Rule))
    given = {p.name for p in defined_predicates(list(others))} | {t.name for t in kb.tables}
    possible = _possible(given, kb.rules)
    empty = [name for name in wanted if name not in possible]
    if not (needs_all or len(empty) == len(wanted)):
        return None
    causes = _causes(empty, possible, kb.rules)
    if not causes:
        return None
    names = [str(name) for name in causes]
    listed = ", ".join(names[:_MOST_NAMED])
    if more := len(names[_MOST_NAMED:]):
        listed += f" and {more} more"
    first = next(iter(causes.values())).origin
    message = f"the rules cannot give a result without facts of {listed} (first needed at {first})"
    remedy = f"add the file that has them, such as {names[0]}.csv"
    return Diagnostic("missing-data", message, remedy=remedy, severity="note")


def _heads(rule: Rule) -> set[Term]:
    return {atom.name for atom in concluded_atoms(rule.head)}


def _possible(given: set[Term], rules: Sequence[Rule]) -> set[Term]:
    """The names that could hold, whatever the values are."""
    lacking = [set(needed_names(rule.body)) - given for rule in rules]
    waiting: dict[Term, list[int]] = defaultdict(list)
    for number, names in enumerate(lacking):
        for name in names:
            waiting[name].append(number)
    possible = set(given)
    ready = [number for number, names in enumerate(lacking) if not names]
    while ready:
        for name in _heads(rules[ready.pop()]) - possible:
            possible.add(name)
            for number in waiting[name]:
                lacking[number].remove(name)
                if not lacking[number]:
                    ready.append(number)
    return possible


def _causes(empty: list[Term], possible: set[Term], rules: Sequence[Rule]) -> dict[Term, Rule]:
    """The undefined names below the empty ones, each with the first rule that needs it."""
    defining: dict[Term, list[Rule]] = defaultdict(list)
    for rule in rules:
        for name in _heads(rule):
            defining[name].append(rule)
    reached, pending = set(empty), list(empty)
    while pending:
        for rule in defining.get(pending.pop(), ()):
            new = set(needed_names(rule.body)) - possible - reached
            reached |= new
            pending += new
    causes: dict[Term, Rule] = {}
    for rule in (rule for rule in rules if not reached.isdisjoint(_heads(rule))):
        for name in needed_names(rule.body):
            # It is normal for a class or a property of an ontology to have no members.
            if type(name) is Symbol and name in reached and name not in defining:
                causes.setdefault(name, rule)
    return causes
