"""Refusing a recursion that nothing bounds, once it has outrun its data."""

from collections.abc import Callable, Sequence
from itertools import count

from sweethub.analysis.termination import unbounded_rule
from sweethub.jobs.context import Context
from sweethub.model import Rule

from .clauses import Clause


def round_guard(
    rules: Sequence[Rule], clauses: Sequence[Clause], context: Context
) -> Callable[[], bool] | None:
    """For `close` to call in each round of such a recursion: it says no, or raises."""
    members = {rule.atom.predicate for rule in rules}
    rule = unbounded_rule(members, rules)
    if rule is None:
        return None
    # A walk along the data takes a step for each row at most, and a step may pass every member.
    data = sum(table.size for table in {t for clause in clauses for t in clause.tables})
    most = context.settings.limits.unbounded_steps + data * len(members)
    rounds = count()

    def is_over() -> bool:
        if next(rounds) > most:
            what = "this rule makes ever new values and nothing bounds them, so it may never end"
            raise context.over_limit("unbounded_steps", rule.origin, what)
        return False

    return is_over
