"""Statements that make sense only under stable models, and what the well-founded model does."""

from collections.abc import Set

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Choice,
    Disjunction,
    External,
    Feature,
    KnowledgeBase,
    Rule,
    Statement,
)
from sweethub.model.answer_sets import directive_of, part_of
from sweethub.model.terms import Symbol

USE_STABLE = "for ASP's own meaning, run it with --semantics stable"

_UNDEFINED = (
    "it is read under the well-founded semantics, which leaves undefined what ASP settles by trying"
    " stable models"
)
_MESSAGES = {
    Feature.CHOICES: f"this is a choice rule: {_UNDEFINED}",
    Feature.DISJUNCTIVE_HEADS: f"this is a disjunctive rule: {_UNDEFINED}",
    Feature.EXTERNALS: f"this external atom is free: {_UNDEFINED}",
    Feature.WEAK_CONSTRAINTS: (
        "this is a weak constraint: the well-founded semantics has one model, so it is ignored"
    ),
}


def stable_only_feature(statement: Statement) -> Feature | None:
    head = statement.head if type(statement) is Rule else None
    if type(head) is Atom and type(head.name) is Symbol:
        return None  # no directive has a plain name
    match statement:
        case Rule(Choice()):
            feature = Feature.CHOICES
        case Rule(Disjunction()):
            feature = Feature.DISJUNCTIVE_HEADS
        case Rule(External(_, Symbol("free"))):
            feature = Feature.EXTERNALS
        case _ if directive_of(statement) is Feature.WEAK_CONSTRAINTS:
            feature = Feature.WEAK_CONSTRAINTS
        case _:
            return None
    return None if part_of(statement) else feature


def warn_if_stable_only(kb: KnowledgeBase, kept: Set[Feature], context: Context) -> None:
    """Warn of the first such statement, unless the output is to keep its feature."""
    if context.output_format:  # a weak constraint is then kept, or refused
        kept = {*kept, Feature.WEAK_CONSTRAINTS}
    for statement in kb.beyond_datalog:
        if (feature := stable_only_feature(statement)) and feature not in kept:
            context.warn("semantics-change", _MESSAGES[feature], statement.origin, USE_STABLE)
            return
