"""All that `check` says of a knowledge base: violations, likely mistakes, and a summary."""

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.records import record
from sweethub.model.statements import Construct
from sweethub.passes.columns import by_position
from sweethub.reasoning.merged_rows import warn_of_merged_rows
from sweethub.reasoning.solving import program_of
from sweethub.reasoning.user_relations import Relations

from ..explanation.candidates import lower_for_explaining
from . import foreign_idioms as habits
from . import names, priorities, rules, sentences
from .semantic_checks import from_the_model, not_checked
from .summary import Summary, summarise

__all__ = ["Report", "check"]


@record()
class Report:
    """There is no summary of a file that could not be read as the dialect that was asked for."""

    findings: tuple[Diagnostic, ...]
    summary: Summary | None = None

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)


def check(kb: KnowledgeBase, context: Context) -> Report:
    """The violations come first. Warnings are findings here, even under ``strict``."""
    found: list[Diagnostic] = []
    context = context.changed(semantics="wfs", strict=False, on_warning=found.append)
    if construct := next(kb.of_kind(Construct), None):
        message = "where rules have state, only their syntax is checked"
        context.warn("not-checked", message, construct.origin, "`run --trace` shows what they do")
        return Report(tuple(found), summarise(kb, None, context))
    written, kb = kb, by_position(kb, context)
    relations = Relations(kb)
    found += names.undefined_predicates(kb, relations, context)
    found += names.mixed_arities(kb, relations)
    found += priorities.unknown_labels(kb, relations)
    found += sentences.bad_sentences(written, relations)
    found += rules.closed_world_idioms(kb)
    found += rules.unscoped_negations(kb)
    found += rules.lone_variables(kb)
    found += rules.constants_for_variables(kb)
    found += habits.prefixes_as_members(kb)
    found += habits.compared_terms(kb)
    program: KnowledgeBase | None = None
    try:
        program = lower_for_explaining(program_of(kb, context), context)
    except UnsupportedError as refusal:
        found += not_checked("the rules", refusal)
        found += priorities.cycles(kb, ())
    if program is not None:
        found += rules.unsafe_rules(program)
        found += rules.recursion_through_negation(kb, program)
        found += from_the_model(kb, program, context)
        warn_of_merged_rows(kb, context)
    return Report(_in_order(found, kb), summarise(written, program, context))


def _in_order(found: list[Diagnostic], kb: KnowledgeBase) -> tuple[Diagnostic, ...]:
    files = {source: n for n, source in enumerate(kb.sources)}

    def place(finding: Diagnostic) -> tuple[int, ...]:
        origin = finding.origin
        where = (files.get(origin.source, len(files)), origin.line) if origin else (len(files), 0)
        return (finding.severity != "violation", *where)

    return tuple(sorted(dict.fromkeys(found), key=place))
