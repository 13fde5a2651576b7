"""Telling that a rule gives too many rows, before storing them takes the memory or the disk.

A part of a rule's tables, or of its matches, gives a part of its rows. So a sample can prove that
there are too many, and never refuses a rule that fits.
"""

import math
from collections.abc import Iterator, Mapping

from sweethub.model import Aggregate, Atom, Builtin, Rule, Var
from sweethub.model.builtins.comparison import BETWEEN
from sweethub.model.traversal import term_variables

from .compiler import Reading, compile_rule
from .dialects import Sql
from .engine import Engine, Table

_GROWTH = 4  # of a sample of matches
_LARGEST_SAMPLE = 2**31 - 1  # the largest LIMIT that Spark takes
# An engine splits a longer join in halves, and stores one half whole before the first match comes.
_LONGEST_STREAMED = 4


def gives_more_than(
    most: int, rule: Rule, reading: Reading, tables: Mapping[int, Table], engine: Engine
) -> bool:
    """``tables`` has what each positive atom of the body reads, by its place."""
    joined = {place: tables[place] for place in _multiplying_places(rule)}
    if not _has_range(rule) and math.prod(table.size for table in joined.values()) <= most:
        return False
    whole = {place: table.name for place, table in tables.items()}
    queries = (
        compile_rule(rule, reading, Sql(engine.dialect), whole | part)
        for part in [*_beginnings(most, rule, joined), {}]
    )
    return any(_has_more_rows(most, query, engine) for query in queries)


def _multiplying_places(rule: Rule) -> Iterator[int]:
    """Those of the atoms that bring a new variable. The others can only take matches away."""
    seen: set[Var] = set()
    for place, literal in enumerate(rule.body):
        if isinstance(literal, Atom) and not seen.issuperset(term_variables(literal.args)):
            seen.update(term_variables(literal.args))
            yield place


def _has_range(rule: Rule) -> bool:
    return any(isinstance(part, Builtin) and part.relation is BETWEEN for part in rule.body)


def _beginnings(most: int, rule: Rule, joined: Mapping[int, Table]) -> Iterator[dict[int, str]]:
    """Ever longer beginnings of the tables of a long join."""
    # An aggregate reads the atoms before it twice, and might get other rows each time.
    if len(joined) <= _LONGEST_STREAMED or any(isinstance(f, Aggregate) for f in rule.body):
        return
    rows = int(most ** (1 / len(joined))) + 1
    while any(rows < table.size for table in joined.values()):
        yield {place: f"(SELECT * FROM {t.name} LIMIT {rows})" for place, t in joined.items()}
        rows *= 2


def _has_more_rows(most: int, query: str, engine: Engine) -> bool:
    """Matches may repeat a row, so a full sample with few rows calls for a larger one."""
    size = most + 1
    while size <= _LARGEST_SAMPLE:
        sample = f"SELECT * FROM ({query}) AS t LIMIT {size}"
        if _count(sample, engine) < size:
            break
        if _count(f"SELECT DISTINCT * FROM ({sample}) AS t", engine) > most:
            return True
        size *= _GROWTH
    return False


def _count(query: str, engine: Engine) -> int:
    [[rows]] = engine.fetch(f"SELECT count(*) FROM ({query}) AS t")
    return int(rows)
