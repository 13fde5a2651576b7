"""The warnings that depend on the types of the columns."""

from collections.abc import Mapping

from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Builtin, KnowledgeBase, Operation, Rule
from sweethub.model.builtins.arithmetic import DIVIDE
from sweethub.model.traversal import operations, subformulas
from sweethub.passes.date_arithmetic import warn_of_lost_dates

from .dialects import SQLITE, Dialect
from .rules import Findings

_ANY_ORDER = "doubles are added in any order, so a sum's last digits may differ"
_DOUBLE_ZERO = "a sum of no doubles is the double 0.0e0, not the exact 0"


def warn_of_findings(
    kb: KnowledgeBase, findings: Mapping[Rule, Findings], dialect: Dialect, context: Context
) -> None:
    dates = {(rule.origin, date) for rule, found in findings.items() for date in found.dates}
    warn_of_lost_dates(kb, "sql", context, dates)
    for rule, found in findings.items():
        differences = []
        if found.sums_of_doubles and dialect is SQLITE:
            differences.append(_ANY_ORDER)
        if not all(_is_averaged(total, rule) for total in found.sums_of_doubles):
            differences.append(_DOUBLE_ZERO)
        if differences:
            message = f"in {dialect.title}, {'; and '.join(differences)}"
            context.warn("inexact-number", message, rule.origin, "decimals are added exactly")


def _is_averaged(total: Aggregate, rule: Rule) -> bool:
    """Whether the rule divides the sum by the count of its tuples, and so fails without any."""
    parts = list(subformulas(rule.body))
    computed = set(operations(a for part in parts if isinstance(part, Builtin) for a in part.args))
    return any(
        isinstance(count, Aggregate)
        and (count.function, count.terms, count.body) == ("count", total.terms, total.body)
        and Operation(DIVIDE, (total.result, count.result)) in computed
        for count in parts
    )
