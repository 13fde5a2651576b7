"""The value of an aggregate for each group of a table of tuples, whose column c1 is the value."""

from collections.abc import Callable

from sweethub.model.terms import NIL

from . import cells, numbers, ordering
from .dialects import Sql, beyond, case, columns

Step = Callable[[str], str]  # makes a WITH query, and gives its name

_SUM_DIGITS = 10  # left free in each value of a sum, for ten billion of them
_DOUBLE_DIGITS = 15  # numerals no longer than this keep their order as doubles
_IS_DECIMAL = numbers.is_decimal("c1")


def totals(sql: Sql, step: Step, function: str, tuples: str, group: str) -> str:
    """A step with the columns of ``group``, and ``total``, which is NULL if there is none."""
    if function == "count":
        total = sql.as_text("count(*)")
        return step(f"SELECT {group}, {total} AS total FROM {tuples} GROUP BY {group}")
    if function == "sum":
        return _sums(sql, step, tuples, group)
    return _extremes(sql, step, function, tuples, group)


def lists(sql: Sql, step: Step, tuples: str, group: str, width: int) -> str:
    """As `totals`, for a list aggregate whose tuples have so many columns. Only DuckDB has it."""
    value, *keys = columns(width)
    ties = step(
        f"SELECT *, count(*) OVER (PARTITION BY {', '.join([group, *keys])}) AS ties FROM {tuples}"
    )
    # A value that its keys alone put in its place may be any term.
    deciding = case(("ties > 1", value), otherwise="'0'")
    order = ", ".join(part for cell in (*keys, deciding) for part in _standard_order(sql, cell))
    item = f"{sql.text(cells.LIST)} || {sql.escaped(value)} || ','"
    total = f"string_agg({item}, '' ORDER BY {order}) || {sql.cell(NIL)}"
    return step(f"SELECT {group}, {total} AS total FROM {ties} GROUP BY {group}")


def _standard_order(sql: Sql, cell: str) -> list[str]:
    """Expressions that sort short decimals, strings and names as the standard order does."""
    is_number = f"({numbers.is_decimal(cell)} AND length({cell}) <= {_DOUBLE_DIGITS})"
    message = "SQL can order a list only by strings, names and decimals of up to 15 digits"
    kind = case(
        (is_number, "0"),
        (sql.has_mark(cell, cells.STRING), "1"),
        (f"{cell} = {sql.cell(NIL)}", "2"),
        (f"({sql.is_symbol(cell)} OR {sql.has_mark(cell, cells.IRI)})", "3"),
        otherwise=sql.fail("unsupported-list-aggregates", message),
    )
    text = case((sql.starts_with_letter(cell), cell), otherwise=f"substr({cell}, 2)")
    return [kind, case((is_number, f"CAST({cell} AS DOUBLE)")), text, sql.has_mark(cell, cells.IRI)]


def _with_wholes(sql: Sql, step: Step, tuples: str, group: str, spare: int = 0) -> str:
    """Adds each decimal as a wide integer, ``whole``, of its group's one ``scale``."""
    places = case((_IS_DECIMAL, numbers.places("c1")))
    scales = step(f"SELECT *, max({places}) OVER (PARTITION BY {group}) AS scale FROM {tuples}")
    whole = case((_IS_DECIMAL, numbers.scaled(sql, "c1", "scale", spare)))
    return step(f"SELECT *, {whole} AS whole FROM {scales}")


def _grouped(sql: Sql, step: Step, function: str, rows: str, group: str, **others: str) -> str:
    found = {
        "whole": f"{function}(whole)",
        "scale": "max(scale)",
        "decimals": f"bool_and({_IS_DECIMAL})",
        "numbers": f"bool_and({numbers.is_number(sql, 'c1')})",
        **others,
    }
    selected = ", ".join(f"{value} AS {name}" for name, value in found.items())
    return step(f"SELECT {group}, {selected} FROM {rows} GROUP BY {group}")


def _sums(sql: Sql, step: Step, tuples: str, group: str) -> str:
    """Doubles are added one by one from the least, as the hub adds them."""
    rows = _with_wholes(sql, step, tuples, group, _SUM_DIGITS)
    branches, others = [("decimals", numbers.numeral(sql, "whole", "scale"))], {}
    if sql.dialect.prints_doubles:
        is_double = sql.has_mark("c1", cells.DOUBLE)
        listed = f"list({numbers.nearest_double(sql, 'c1')}) FILTER ({is_double})"
        others = {"are_doubles": f"bool_and({is_double})", "doubles": listed}
        added = "list_reduce(list_sort(doubles), lambda a, b: a + b, 0e0)"
        branches.append(("are_doubles", numbers.double_cell(sql, added)))
    groups = _grouped(sql, step, "sum", rows, group, **others)
    total = case(*branches, ("numbers", numbers.inexact_kind(sql)))
    return step(f"SELECT {group}, {total} AS total FROM {groups}")


def _extremes(sql: Sql, step: Step, function: str, tuples: str, group: str) -> str:
    """Decimals go by their digits, other numbers by the nearest double, and the rest by key."""
    nearest = case((numbers.is_number(sql, "c1"), numbers.nearest_double(sql, "c1")))
    keyed = step(
        f"SELECT *, {nearest} AS nearest, {ordering.key(sql, 'c1')} AS order_key "
        f"FROM {_with_wholes(sql, step, tuples, group)}"
    )
    ranked = step(
        f"SELECT *, {function}(nearest) OVER (PARTITION BY {group}) AS best_double, "
        f"{function}(order_key) OVER (PARTITION BY {group}) AS best_key FROM {keyed}"
    )
    is_clear = f"coalesce(nearest <> best_double, false) OR {numbers.is_a_double(sql, 'c1')}"
    leader = case(("nearest = best_double OR order_key = best_key", "c1"))
    groups = _grouped(
        sql,
        step,
        function,
        ranked,
        group,
        # Of equal numbers, the hub puts an exact one first and then -0.0, as their cells sort.
        winner=f"{function}({leader})",
        is_alone=f"min({leader}) = max({leader}) AND count(nearest) IN (0, count(*))",
        tie_is_exact=f"bool_and({is_clear})",
        has_nan=f"bool_or(c1 = {numbers.NOT_A_NUMBER})",
        is_hidden=f"bool_or({sql.has_mark('c1', cells.NOT_UNICODE)})",
        is_ordered=f"bool_and(coalesce({ordering.are_comparable('order_key', 'best_key')}, false))",
    )
    tie = f"this rule's {function} has a tie between two spellings of one time or duration"
    total = case(
        ("decimals", numbers.numeral(sql, "whole", "scale")),
        ("has_nan", "NULL"),
        (
            "numbers",
            case(("is_alone OR tie_is_exact", "winner"), otherwise=numbers.inexact_kind(sql)),
        ),
        ("is_hidden", beyond(sql, function)),
        (
            "is_ordered",
            case(("is_alone", "winner"), otherwise=sql.fail("unsupported-builtin", tie)),
        ),
    )
    return step(f"SELECT {group}, {total} AS total FROM {groups}")
