"""Whether the dates of a knowledge base are plain: without a time of day, and without a zone."""

from collections.abc import Iterable, Iterator
from itertools import chain

from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Expression,
    Feature,
    KnowledgeBase,
    Operation,
    Statement,
    Term,
    temporal,
)
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.tables import ColumnType
from sweethub.model.traversal import body_of, head_of, own_terms, subformulas, subterms

from ..date_arithmetic import mentions_dates


def plain_day(term: Expression) -> tuple[int, int, int] | None:
    moment = temporal.moment_of(term) if isinstance(term, Compound) else None
    is_day = moment is not None and moment.kind is temporal.DATE and moment.zone is None
    return moment.date if moment and is_day and 1 <= moment.date[0] <= 9999 else None


def are_plain(terms: Iterable[Term], first_year: int = 1, last_year: int = 9999) -> bool:
    return all(
        day is not None and first_year <= day[0] <= last_year for day in map(plain_day, terms)
    )


def whole_days(term: Expression) -> temporal.Duration | None:
    """Its value, if it is a constant duration of whole days."""
    duration = temporal.duration_of(term) if isinstance(term, Compound) else None
    return duration if duration and duration.seconds % temporal.DAY == 0 else None


def has_plain_dates(kb: KnowledgeBase) -> bool:
    """Whether it works with dates, and all its temporal values are plain dates that no rule builds.

    A target can then order them in its own way.
    """
    if kb.features.isdisjoint({Feature.BUILTINS, Feature.AGGREGATES}):
        return False
    types = _column_types(kb)
    if ColumnType.DATE_TIME in types:
        return False
    if not (ColumnType.DATE in types or kb.passes(mentions_dates)):
        return False
    terms = subterms(chain(_stated(kb), *map(_values, kb.statements)))
    temporals = (t for t in terms if type(t) is Compound and t.functor in TEMPORAL_FUNCTORS)
    return are_plain(temporals, first_year=2)


def shows_its_dates(kb: KnowledgeBase) -> bool:
    """Whether its facts or its tables tell which dates the data has."""
    is_declared = any(table.is_declared for table in kb.tables)
    return is_declared or ColumnType.DATE in _column_types(kb) or any(map(plain_day, _stated(kb)))


def temporal_terms(kb: KnowledgeBase) -> list[Term]:
    """The dates, times and durations that are written in it."""
    parts = subformulas(p for s in kb.statements for p in (*head_of(s), *body_of(s)))
    written = subterms(chain.from_iterable(map(own_terms, parts)))
    found = {term for term in written if type(term) is Compound} | _stated(kb)
    return [term for term in found if temporal.value_of(term) is not None]


def _column_types(kb: KnowledgeBase) -> set[ColumnType | None]:
    return {column.type for table in kb.tables for column in table.columns}


def _stated(kb: KnowledgeBase) -> set[Term]:
    return {term for f in kb.facts for row in f.rows for term in row if type(term) is Compound}


def _values(statement: Statement) -> Iterator[Term]:
    """Its terms, but for the patterns that only match and the durations by which a date moves."""
    pending: list[Expression] = []
    for part in subformulas(head_of(statement)):
        pending += part.args if isinstance(part, Atom) else ()
    for part in subformulas(body_of(statement)):
        if isinstance(part, Atom):
            yield from (arg for arg in part.args if isinstance(arg, Compound) and arg.ground)
        pending += part.args if isinstance(part, Builtin) else ()
    while pending:
        if isinstance(expression := pending.pop(), Operation):
            pending += (arg for arg in expression.args if whole_days(arg) is None)
        else:
            yield expression
