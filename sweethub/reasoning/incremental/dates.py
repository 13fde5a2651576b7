"""Whether a session computes with dates. That is decided by all its facts, not by one statement."""

from collections.abc import Callable

from sweethub.analysis.value_kinds import CALENDAR, kinds_in
from sweethub.model import Facts, KnowledgeBase, Predicate, Statement
from sweethub.passes.date_arithmetic import (
    adds_or_subtracts,
    mentions_dates,
    with_possible_date_arithmetic,
)


class DateWatch:
    """It asks the whole knowledge base only when a rule or a new column of dates arrives."""

    def __init__(self, whole: Callable[[], KnowledgeBase]) -> None:
        self._whole = whole
        self._columns: set[tuple[Predicate, int]] = set()
        self._has_dates = False
        self._has_sums = False

    def finds_arithmetic(self, added: tuple[Statement, ...]) -> bool:
        rules = [statement for statement in added if not isinstance(statement, Facts)]
        columns = {
            (facts.predicate, place)
            for facts in added
            if isinstance(facts, Facts)
            for place in range(facts.predicate.arity)
            if kinds_in(facts.rows, place) & CALENDAR
        }
        has_dates = self._has_dates or mentions_dates(added)
        is_news = bool(rules or columns - self._columns) or has_dates != self._has_dates
        self._columns |= columns
        self._has_dates = has_dates
        self._has_sums = self._has_sums or any(map(adds_or_subtracts, rules))
        return is_news and self._has_dates and self._has_sums and self._needs_it()

    def is_asked_by(self, goal: Statement) -> bool:
        may_ask = adds_or_subtracts(goal) and (self._has_dates or mentions_dates([goal]))
        return may_ask and self._needs_it(goal)

    def _needs_it(self, *more: Statement) -> bool:
        kb = KnowledgeBase((*self._whole().statements, *more))
        return with_possible_date_arithmetic(kb) is not kb
