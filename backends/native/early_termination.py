"""Answering "yes" before an endless model is complete.

Rules that compute new values may never reach a fixpoint. But without negation, whatever a few
rounds derive is true for good, and a question that only asks whether something holds is then done.
"""

from collections.abc import Sequence, Set
from itertools import count, dropwhile
from typing import TypeAlias

from sweethub.analysis.stratification import uses
from sweethub.model import Aggregate, Builtin, Compound, Naf, Operation, Predicate, Rule
from sweethub.passes.magic_sets import is_safe

from .semi_naive import close
from .store import Bound, Store

Component: TypeAlias = tuple[set[Predicate], list[Rule]]

_ROUNDS = (16, 128, 1024)


def endless_tail(components: Sequence[Component], wanted: Set[Predicate]) -> list[Component]:
    """The components from the first that may not end, if an early answer can come from those."""
    if any(predicate.arity for predicate in wanted):
        return []
    tail = list(dropwhile(lambda component: not _may_be_endless(*component), components))
    literals = (literal for _, rules in tail for rule in rules for literal in rule.body)
    return [] if any(isinstance(literal, Naf | Aggregate) for literal in literals) else tail


def _may_be_endless(members: Set[Predicate], rules: Sequence[Rule]) -> bool:
    return any(
        _makes_values(rule) and any(atom.predicate in members for atom, _ in uses(rule.body))
        for rule in rules
    )


def _makes_values(rule: Rule) -> bool:
    computed = [arg for part in rule.body if isinstance(part, Builtin) for arg in part.args]
    return any(
        isinstance(term, Operation) or (isinstance(term, Compound) and not term.ground)
        for term in (*rule.atom.args, *computed)
    )


def proves_early(tail: Sequence[Component], wanted: Set[Predicate], store: Store) -> bool:
    """Run each component for ever more rounds, until all that is wanted is true."""
    for rounds in _ROUNDS:
        finished = [_advance(rules, rounds, store) for _, rules in tail]
        if all(store[predicate].true.size for predicate in wanted):
            return True
        if all(finished):
            break
    return False


def _advance(rules: Sequence[Rule], rounds: int, store: Store) -> bool:
    clauses = []
    for rule in filter(is_safe, rules):
        form = store.form(rule, rule.atom.args, rule.body)
        clauses.append(store.clause(rule, form, Bound.TRUE, store[rule.atom.predicate].true))
    counter = count()
    return close(clauses, unless=lambda: next(counter) >= rounds)
