"""Notes on why a result is empty. They are no warnings, since an empty result may be right."""

from collections.abc import Sequence

from sweethub.jobs.context import Context
from sweethub.jobs.results import Conclusions
from sweethub.model import KnowledgeBase, Query
from sweethub.model.feature_detection import defined_predicates
from sweethub.reasoning.data_checks.missing_data import final_names, missing_data, needed_names
from sweethub.reasoning.selection import Selection

from .terminal import report


def note_slips(goal: Query, kb: KnowledgeBase, context: Context) -> None:
    """For a goal without answers, tell what suggests that it was mistyped."""
    from sweethub.authoring.lint.goals import goal_notes

    notes = goal_notes(goal, kb, context)
    cause = None if notes else missing_data(kb, needed_names(goal.body), context, needs_all=True)
    for note in [cause] if cause else notes:
        report(note)


def note_missing_data(
    result: Conclusions, show: Sequence[str], kb: KnowledgeBase, context: Context
) -> None:
    """For a run without the conclusions that its rules are for, tell which facts they lack."""
    if show:
        shown = filter(Selection(kb, show, context).shows, defined_predicates(kb.rules))
        wanted = {predicate.name for predicate in shown}
    else:
        wanted = final_names(kb)
    is_empty = wanted.isdisjoint(predicate.name for predicate in result._true)
    if wanted and is_empty and (note := missing_data(kb, wanted, context)):
        report(note)
