"""Demand (magic sets): evaluating predicates only for the arguments that their callers give them.

A restricted predicate keeps its name. Each of its rules gains a *guard*, an atom of a helper that
holds the arguments asked for. Guards are never undefined and add no recursion through naf or
aggregates, so every atom that is asked for keeps its value, in the well-founded model and in every
stable model alike.

These functions take ordinary programs.
"""

from collections.abc import Collection

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase, Predicate
from sweethub.model.vocabulary import is_helper

from .adornment import AdornedProgram
from .approximation import approximate_guards
from .inlining import inline_stop_tests
from .program import Program
from .safety import is_safe, require_safe, unbound_error
from .separation import separate_aggregates
from .sideways_passing import Call

__all__ = [
    "demand_of",
    "guard_helpers",
    "is_safe",
    "require_safe",
    "restrict_to_demand",
    "unbound_error",
]


def restrict_to_demand(
    kb: KnowledgeBase, goal_predicates: Collection[Predicate], context: Context
) -> KnowledgeBase:
    """A program with the same well-founded rows for the goals, that derives less of all else.

    It may have aggregates where the original had none. Rules that are still unsafe stay in it: see
    `require_safe`.
    """
    goals = set(goal_predicates)
    if all(rule.atom.predicate in goals for rule in kb.rules):
        return kb
    return demand_of(Program(kb), goals, context)[0]


def demand_of(
    program: Program, goals: set[Predicate], context: Context
) -> tuple[KnowledgeBase, dict[Call, Predicate | None]]:
    """The restricted program, and the guards that tell for which calls it is complete."""
    return _guard(inline_stop_tests(program), goals, context)


def guard_helpers(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """Give unsafe helper rules the bindings of their callers, and restrict nothing else.

    A helper stays unsafe where a caller leaves it so. A query may yet bind that caller.
    """
    program = Program(kb)
    dependent = {p for p in program.rules if is_helper(p.name) and not program.can_call(p, ())}
    whole = program.rules.keys() - dependent
    called = program.graph.needed_by([*whole, *program.called_by_statements()])
    for members in reversed(program.graph.components):
        if members[0] not in called:
            whole.update(members)
            called |= program.graph.needed_by(members)
    return _guard(program, whole, context)[0]


def _guard(
    program: Program, whole: set[Predicate], context: Context
) -> tuple[KnowledgeBase, dict[Call, Predicate | None]]:
    while True:
        rewriting = AdornedProgram(program, whole, context)
        if not rewriting.guards:
            return program.kb.with_statements(rewriting.statements), rewriting.asked
        statements, entangled = approximate_guards(rewriting, program)
        if entangled <= program.separated:
            return program.kb.with_statements(statements), rewriting.asked
        program = separate_aggregates(program, entangled - program.separated)
