"""From a task to clingo's models."""

from collections.abc import Collection, Mapping

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import Atom, Feature, KnowledgeBase, Predicate, Row, Rule, Var
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.features import ANSWER_SET_FORMULAS, ORDINARY
from sweethub.model.traversal import atoms
from sweethub.passes.magic_sets import guard_helpers, require_safe, restrict_to_demand
from sweethub.routing.translation import lower

from . import models
from .aggregates import settle_aggregates
from .rules import InexactError


def solve(kb: KnowledgeBase, task: Task, context: Context) -> list[Model]:
    if context.settings.semantics != "wfs":
        return _stable(kb, task, context)
    kb = restrict_to_demand(_with_normal_rules(kb, context), task.wanted, context)
    kb = settle_aggregates(require_safe(kb), context)

    # A goal such as p(?X,?Y) only copies a table, which would double the work.
    copy = _only_copy(kb, task.wanted)
    if copy is None:
        return [models.well_founded(kb, task.wanted, context)]
    (source,) = (atom.predicate for atom in atoms(copy.body))
    rest = kb.with_statements(statement for statement in kb.statements if statement is not copy)
    model = models.well_founded(rest, {source}, context)

    def renamed(tables: Mapping[Predicate, Collection[Row]]) -> dict[Predicate, Collection[Row]]:
        return {copy.atom.predicate: tables.get(source, ())}

    return [Model(renamed(model.true), renamed(model.undefined))]


def _stable(kb: KnowledgeBase, task: Task, context: Context) -> list[Model]:
    if Feature.UNBOUND_HELPERS in kb.features:
        kb = guard_helpers(_with_normal_rules(kb, context), context)
    try:
        settled = settle_aggregates(require_safe(kb), context)
        return list(models.stable(settled, task.wanted, context))
    except InexactError as inexact:
        if kb.features.isdisjoint({Feature.AGGREGATE_ATOMS, Feature.CHOICES}):
            message = "clingo can only optimize over weights and levels of 32-bit integers"
            diagnostic = Diagnostic("clingo-aggregate", message, inexact.origin)
            raise UnsupportedError(diagnostic) from None
    # Plain aggregates are computed exactly beforehand, wherever all models agree on them.
    return _stable(_with_normal_rules(kb, context), task, context)


def _with_normal_rules(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if not kb.features & ANSWER_SET_FORMULAS:
        return kb
    accepts = ORDINARY | {Feature.UNBOUND_HELPERS} | kb.features - ANSWER_SET_FORMULAS
    return lower(kb, accepts, context, "clingo")


def _only_copy(kb: KnowledgeBase, wanted: Collection[Predicate]) -> Rule | None:
    """The rule that gives all that is wanted by copying one table, and that nothing else uses."""
    if len(wanted) != 1 or any(facts.predicate in wanted for facts in kb.facts):
        return None
    rules = [r for r in kb.rules if any(a.predicate in wanted for a in atoms((r.head, *r.body)))]
    match rules:
        case [Rule(Atom(name, args), (Atom(other, copied),))] if args == copied and name != other:
            distinct = len({arg for arg in args if type(arg) is Var}) == len(args)
            return rules[0] if distinct and rules[0].atom.predicate in wanted else None
    return None
