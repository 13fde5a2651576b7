"""A short run on the built-in engine, which tells an endless recursion from a long one.

Other engines do not say how many steps a recursion has taken, so they would go on to the limit on
facts, which can take them an hour.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse

from sweethub.analysis.pumping import pumping_steps
from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.termination import recursions_making_values, unbounded_rule
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Backend, Task
from sweethub.model import Compound, Constraint, Formula, KnowledgeBase, Naf, Rule
from sweethub.model.answer_sets import directive_of, has_elements_in_body, possible_rules
from sweethub.model.errors import LimitError, UnsupportedError
from sweethub.model.features import ANSWER_SET
from sweethub.model.stored import estimated_size
from sweethub.model.traversal import atoms
from sweethub.passes.magic_sets import restrict_to_demand
from sweethub.routing.registry import installed
from sweethub.routing.translation import lower

_ENGINE = "native"
_TOP_DOWN = "swipl"
# A job that is larger than this is left to its own backend, and to the limit on facts.
_MOST_GIVEN = 100_000
_MOST_DERIVED = 1_000_000
_ENOUGH_FOR_A_PROOF = 50_000

ENDLESS_CODES = ("limit-term-depth", "limit-number-size", "limit-unbounded-steps")


def refuse_if_endless(backend: Backend, kb: KnowledgeBase, task: Task, context: Context) -> None:
    if backend.name == _ENGINE:
        return
    if kb.features & ANSWER_SET:
        kb = _surely_grounded(kb)
    if not task.goal_directed and _may_be_pumped(kb.rules):
        _try(kb, task, context, ENDLESS_CODES, lambda *_: True, _ENOUGH_FOR_A_PROOF)
    if recursions_making_values(kb.rules):
        is_suspect = partial(_has_unbounded_rule, top_down=backend.name == _TOP_DOWN)
        _try(kb, task, context, ["limit-unbounded-steps"], is_suspect)


def refuse_if_too_deep(kb: KnowledgeBase, task: Task, context: Context) -> None:
    """For a bottom-up engine that has been building terms for many rounds."""
    _try(kb, task, context, ["limit-term-depth"], lambda *_: True)


def _surely_grounded(kb: KnowledgeBase) -> KnowledgeBase:
    """Normal rules that derive no more than a grounder does for this answer set program."""
    uncertain = DependencyGraph(kb.rules).three_valued
    rules = [p for rule in kb.rules if not directive_of(rule) for p in possible_rules(rule)]
    graph = DependencyGraph(rules)
    left_out = {rule.atom.predicate for rule in rules if has_elements_in_body(rule)}
    for members in graph.components:
        if any(on in left_out for member in members for on in graph.successors(member)):
            left_out.update(members)

    def is_undecided(literal: Formula) -> bool:
        return isinstance(literal, Naf) and any(a.predicate in uncertain for a in atoms([literal]))

    kept = [
        replace(rule, body=tuple(filterfalse(is_undecided, rule.body)))
        for rule in rules
        if rule.atom.predicate not in left_out
    ]
    return kb.with_statements([*(f for f in kb.facts if not directive_of(f)), *kept])


def _try(
    kb: KnowledgeBase,
    task: Task,
    context: Context,
    refusals: Collection[str],
    is_worth_trying: Callable[[KnowledgeBase, Task, Context], bool],
    most_derived: int = _MOST_DERIVED,
) -> None:
    engine = installed().backends.get(_ENGINE)
    if engine is None or sum(estimated_size(facts.rows) for facts in kb.facts) > _MOST_GIVEN:
        return
    limits = context.settings.limits
    trial = context.changed(
        semantics="wfs", limits=replace(limits, facts=min(limits.facts, most_derived))
    )
    try:
        program = kb.with_statements(s for s in kb.statements if not isinstance(s, Constraint))
        program = lower(program, engine.accepts, trial, engine.name)
        if is_worth_trying(program, task, trial):
            list(engine.solve(program, task, trial))
    except LimitError as limit:
        if limit.diagnostics[0].code in (*refusals, "limit-time"):
            raise
    except UnsupportedError:
        pass  # the backend that was asked for may do better


def _may_be_pumped(rules: Sequence[Rule]) -> bool:
    building = [rule for rule in rules if Compound in map(type, rule.atom.args)]
    if not building:
        return False
    graph = DependencyGraph(rules)
    own: dict[int, list[Rule]] = {graph.component_of[rule.atom.predicate]: [] for rule in building}
    for rule in rules:
        own.get(graph.component_of[rule.atom.predicate], []).append(rule)
    return any(pumping_steps(set(graph.components[n]), found) for n, found in own.items())


def _has_unbounded_rule(kb: KnowledgeBase, task: Task, context: Context, top_down: bool) -> bool:
    rules = restrict_to_demand(kb, task.wanted, context).rules
    suspects = [unbounded_rule(*recursion) for recursion in recursions_making_values(rules)]
    # Top-down, a goal may need only a few of endlessly many lists. And a naf may end its
    # recursion, though the rule for the demand had to do without that.
    negating = {rule.origin for rule in kb.rules if top_down and Naf in map(type, rule.body)}

    def may_end_top_down(rule: Rule) -> bool:
        lost_naf = rule.origin in negating and Naf not in map(type, rule.body)
        return lost_naf or Compound in map(type, rule.atom.args)

    return any(rule and not (task.goal_directed and may_end_top_down(rule)) for rule in suspects)
