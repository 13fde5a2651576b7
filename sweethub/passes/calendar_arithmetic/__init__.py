"""Arithmetic on dates as arithmetic on years, months and days, for a target without a calendar.

That is right for plain dates, which have no time of day and no zone, in the years 1 to 9999.
What is not rewritten is left for the writer to refuse.
"""

from sweethub.analysis.column_kinds import ColumnKinds
from sweethub.jobs.context import Context
from sweethub.model import Builtin, KnowledgeBase, Operation, Query, Statement, temporal
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import (
    body_of,
    head_of,
    statement_variables,
    subformulas,
    variables,
    with_body,
)

from .formulas import PARTS
from .lowering import Lowering, may_compute
from .plain_dates import are_plain, has_plain_dates, shows_its_dates, temporal_terms
from .targets import DAY_OF_FIELDS, FIELDS, XSD_DATE, DateForm, DateTarget
from .text import TextLowering

__all__ = [
    "DAY_OF_FIELDS",
    "FIELDS",
    "PARTS",
    "XSD_DATE",
    "DateForm",
    "DateTarget",
    "has_plain_dates",
    "temporal_terms",
    "warn_of_unseen_dates",
    "with_integer_calendar",
]

_LAST_SAFE_YEAR = 8999  # tables write 9999-12-31 for "never", and a later day has a longer text


def with_integer_calendar(kb: KnowledgeBase, target: DateTarget, context: Context) -> KnowledgeBase:
    """Unless the target keeps dates as text, the caller has seen that it `has_plain_dates`."""
    if not any(map(may_compute, kb.statements)):
        return kb
    may_make = True
    if target.form is DateForm.TEXT:
        moments = [term for term in temporal_terms(kb) if temporal.moment_of(term)]
        if not are_plain(moments):
            return kb
        may_make = are_plain(moments, last_year=_LAST_SAFE_YEAR)
    kinds = ColumnKinds(kb)
    lowered = [_lowered(s, target, kinds, may_make) if may_compute(s) else s for s in kb.statements]
    result = kb.with_statements(lowered)
    warn_of_unseen_dates(kb, result, target, context)
    return result


def warn_of_unseen_dates(
    kb: KnowledgeBase, lowered: KnowledgeBase, target: DateTarget, context: Context
) -> None:
    changed = [
        old for old, new in zip(kb.statements, lowered.statements, strict=True) if old != new
    ]
    if changed and not shows_its_dates(kb):
        message = f"in {target.name}, this is written for dates without a time of day or a zone"
        remedy = "translate it with a sample of the data, or declare the table with its types"
        context.warn("plain-dates", message, changed[0].origin, remedy)


def _lowered(
    statement: Statement, target: DateTarget, kinds: ColumnKinds, may_make: bool
) -> Statement:
    lowering = TextLowering if target.form is DateForm.TEXT else Lowering
    fresh = FreshVariables(statement_variables(statement))
    shown = body_of(statement) if isinstance(statement, Query) else head_of(statement)
    body = lowering(target, kinds, fresh, (), {}).body(body_of(statement), variables(shown))
    args = (arg for part in subformulas(body) if type(part) is Builtin for arg in part.args)
    makes = any(type(arg) is Operation and arg.function is DAY_OF_FIELDS for arg in args)
    is_kept = body == body_of(statement) or (makes and not may_make)
    return statement if is_kept else with_body(statement, body)
