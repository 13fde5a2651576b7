"""An aggregate as a subquery.

Ours range over sets of tuples, and a count or a sum of nothing is 0. SPARQL's range over solutions,
and with GROUP BY an empty group has no row at all.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

_ZERO_IF_EMPTY = ("count", "sum")


class Tuples(NamedTuple):
    """What an aggregate ranges over, as SPARQL text."""

    where: list[str]
    keys: list[str]  # the variables from outside
    telling: list[str]  # the other variables, which tell tuples apart
    value: str  # a variable


def subquery(shown: Sequence[str], where: list[str], *modifiers: str) -> list[str]:
    lines = [f"SELECT {' '.join(shown)} WHERE {{", *_indented(where), "}", *modifiers]
    return ["{", *_indented(lines), "}"]


def aggregate(function: str, tuples: Tuples, result: str, fresh: Callable[[str], str]) -> list[str]:
    """Lines that bind ``result``, and that drop a solution for which it has no value."""
    where, keys, telling, value = tuples
    if function == "count" and len(telling) == 1:
        call = f"COUNT(DISTINCT {telling[0]})"
    elif function in ("min", "max"):
        call = f"{function.upper()}({value})"
    else:
        where = subquery(["DISTINCT", *keys, *telling], where)
        call = "COUNT(*)" if function == "count" else f"{function.upper()}({value})"
    modifiers = [f"GROUP BY {' '.join(keys)}"] if keys else []
    if not (keys and function in _ZERO_IF_EMPTY):
        if function == "avg" and not keys:
            modifiers.append("HAVING (COUNT(*) > 0)")
        lines = subquery([*keys, f"({call} AS {result})"], where, *modifiers)
        return lines if function == "count" else [*lines, f"FILTER (BOUND({result}))"]
    total = fresh(function)
    shown, tests = [*keys, f"({call} AS {total})"], []
    if function == "sum":  # it is unbound for an empty group, but also if a value is no number
        size = fresh("size")
        shown.append(f"(COUNT(*) AS {size})")
        tests.append(f"FILTER (BOUND({total}) || !BOUND({size}))")
    opening, *rest = subquery(shown, where, *modifiers)
    return [f"OPTIONAL {opening}", *rest, *tests, f"BIND (COALESCE({total}, 0) AS {result})"]


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
