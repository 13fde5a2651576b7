"""The courteous pass, for a program that may have choices or disjunctions.

ASP's ``-p`` is strict on both sides, and then it only needs a predicate of its own. That leaves
every head as it is. Real priorities are compiled over normal rules, so there the heads go first.
"""

from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Facts, Feature, KnowledgeBase, Predicate, Rule, Statement
from sweethub.model.answer_sets import has_answer_set_head
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.traversal import map_atoms
from sweethub.model.vocabulary import STRICT

from ..courteous import compile_courteous
from ..courteous.negation import labelled_origin, ordinary_atom, ordinary_statement
from .choices import lower_choices
from .disjunctions import shift_disjunctions
from .externals import lower_externals

_CONFLICTS = frozenset({Feature.MUTEXES, Feature.DEFEATERS, Feature.SENSORS})


def lower_negation(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if not any(map(has_answer_set_head, kb.rules)):
        return compile_courteous(kb, context)
    if _has_only_strict_conflicts(kb):
        return kb.with_statements(map(_renamed, kb.statements))
    for lower in (lower_externals, shift_disjunctions, lower_choices):
        kb = lower(kb, context)
    return compile_courteous(kb, context)


def _has_only_strict_conflicts(kb: KnowledgeBase) -> bool:
    defined = defined_predicates(kb.statements)
    defeasible: set[Predicate] = defined_predicates(
        s for s in kb.statements if isinstance(s, Rule | Facts) and s.label is not STRICT
    )
    opposed = (predicate._replace(neg=not predicate.neg) for predicate in defeasible)
    return not kb.features & _CONFLICTS and defined.isdisjoint(opposed)


def _renamed(statement: Statement) -> Statement:
    if not (isinstance(statement, Rule) and has_answer_set_head(statement)):
        return ordinary_statement(statement)
    head, *body = (map_atoms(part, ordinary_atom) for part in (statement.head, *statement.body))
    return replace(
        statement, head=head, body=tuple(body), label=None, origin=labelled_origin(statement)
    )
