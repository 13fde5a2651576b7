"""Which variables of a comparison may be given strings by data that is added to the output."""

from collections.abc import Iterator

from sweethub.model import Aggregate, Builtin, Expression, Operation, Origin, Statement, Var
from sweethub.model.builtins import comparison
from sweethub.model.traversal import body_of, term_variables

from .operators import COMPARISONS

_WRITTEN = "% Written by sweethub"
# These hold between a number and nothing but another number.
_OF_ONE_KIND = COMPARISONS.keys() - {comparison.DIFFERENT, comparison.UNEQUAL_VALUE}


def may_compare_dates(origin: Origin) -> bool:
    """Prolog's own ``<`` takes none. What sweethub wrote as Prolog compares as its rules did."""
    source = origin.source
    return source.format not in ("prolog", "xsb") or source.text.startswith(_WRITTEN)


def numeric_variables(statement: Statement) -> set[Var]:
    """Those that must be numbers if the statement is to apply, whatever the data."""
    found: set[Expression] = set()
    pairs = []
    for literal in body_of(statement):
        if isinstance(literal, Aggregate) and literal.function in ("count", "sum"):
            found.add(literal.result)
        elif isinstance(literal, Builtin):
            found.update(term_variables(_numbers(literal)))
            if literal.relation in _OF_ONE_KIND:
                pairs.append(set(literal.args))
    for _ in pairs:
        found.update(*(pair for pair in pairs if pair & found))
    return {variable for variable in found if isinstance(variable, Var)}


def _numbers(builtin: Builtin) -> Iterator[Expression]:
    """Each operation that ASP has takes numbers, and gives one."""
    has_number = any(isinstance(arg, Operation | int) for arg in builtin.args)
    if builtin.relation is comparison.BETWEEN or (has_number and builtin.relation in _OF_ONE_KIND):
        yield from builtin.args
