"""Telling from a column's cells whether ``1,234`` is about one or about a thousand."""

import re
from collections.abc import Iterable, Sequence

from sweethub.model.records import record

from .cells import DOUBLE, NUMBER

_IP_ADDRESS = re.compile(r"[0-9]+(?:\.[0-9]+){3}")


@record()
class Evidence:
    """A column's first cell that is a number under only that mark, or under both with two values.

    Only cells with a point or a comma in them count, so `weigh` need not be shown the others.
    """

    point: str = ""
    comma: str = ""
    either: str = ""


@record()
class Doubt:
    """Why a column's decimal mark cannot be told, and the cell that shows it."""

    cell: str
    reason: str


def weigh(cells: Iterable[str]) -> Evidence:
    first: dict[tuple[bool, bool], str] = {}
    for cell in cells:
        if "." in cell or "," in cell:
            fits = bool(NUMBER["."].fullmatch(cell)), bool(NUMBER[","].fullmatch(cell))
            if fits not in first and not (_IP_ADDRESS.fullmatch(cell) or DOUBLE.fullmatch(cell)):
                first[fits] = cell
    return Evidence(*(first.get(fits, "") for fits in [(True, False), (False, True), (True, True)]))


def decimal_mark(column: Evidence, table: Sequence[Evidence], delimiter: str) -> str | Doubt:
    """The column's own cells decide, and else those of the whole table."""
    if column.point and column.comma:
        reason = f"has a decimal comma, but {column.point} in the same column has a decimal point"
        return Doubt(column.comma, reason)
    if not column.either or column.point or column.comma:
        return "," if column.comma else "."
    points, commas = any(e.point for e in table), any(e.comma for e in table)
    if points != commas:
        return "." if points else ","
    if "." in column.either and delimiter != ";" and not commas:
        return "."
    return Doubt(column.either, "is ambiguous: its mark may set off decimals or thousands")
