"""The one table of built-ins, by name. A function and a relation never share a name."""

from collections.abc import Sequence
from functools import cache

from ..procedures import Function, Relation


@cache
def families() -> dict[str, Sequence[Function | Relation]]:
    """Loaded on first use, so that a job without named built-ins does not pay for them."""
    from . import (
        arithmetic,
        asp,
        comparison,
        conversion,
        dates,
        iris,
        lists,
        prolog,
        strings,
        term_order,
    )

    return {
        "Comparison": (*comparison.BUILTINS, *term_order.BUILTINS),
        "Numbers": arithmetic.BUILTINS,
        "Kinds and casts": conversion.BUILTINS,
        "Strings": strings.BUILTINS,
        "IRIs": iris.BUILTINS,
        "Lists": lists.BUILTINS,
        "Dates, times and durations": dates.BUILTINS,
        "ASP": asp.BUILTINS,
        "Prolog": prolog.BUILTINS,
    }


@cache
def by_name() -> dict[str, Function | Relation]:
    return {builtin.name: builtin for family in families().values() for builtin in family}


def find_function(name: str, count: int) -> Function | None:
    found = by_name().get(name)
    return found if isinstance(found, Function) and count in found.arities else None


def find_relation(name: str, count: int) -> Relation | None:
    found = by_name().get(name)
    return found if isinstance(found, Relation) and count in found.arities else None
