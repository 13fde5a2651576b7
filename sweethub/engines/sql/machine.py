"""The built-ins on numbers of 32 bits, on the bits of integers, and on strings of bytes."""

from collections.abc import Callable
from functools import partial

from sweethub.model.builtins.machine import LEAST_INT32, WORD

from . import cells, numbers
from .dialects import Sql, beyond, case
from .numbers import is_integer

_SHORT = 9  # characters of an integer that certainly fits in 32 bits
_LONG = 18  # and in 64
_NOT_ASCII = r"[^\x00-\x7f]"
_ON_BITS = {
    "bitAnd": "{0} & {1}",
    "bitOr": "{0} | {1}",
    "bitXor": "({0} | {1}) - ({0} & {1})",
    "bitNot": "-1 - {0}",
}


def _wrapped(low: int, sql: Sql, cell: str) -> str:
    fits = f"length({cell}) <= {_SHORT}" + ("" if low else f" AND NOT {sql.has_mark(cell, '-')}")
    whole = numbers.scaled(sql, cell, "0", spare=1)
    wrapped = sql.as_text(f"((({whole} + {-low}) % {WORD} + {WORD}) % {WORD} - {-low})")
    return case((f"NOT {is_integer(cell)}", "NULL"), (fits, cell), otherwise=wrapped)


def _on_bits(name: str, sql: Sql, *args: str) -> str:
    result = _ON_BITS[name].format(*(f"TRY_CAST({arg} AS BIGINT)" for arg in args))
    return case(
        (f"NOT ({' AND '.join(map(is_integer, args))})", "NULL"),
        (" OR ".join(f"length({arg}) > {_LONG}" for arg in args), beyond(sql, name)),
        otherwise=sql.as_text(f"({result})"),
    )


def _single(sql: Sql, cell: str) -> str:
    double = numbers.nearest_double(sql, cell)
    found = numbers.double_cell(sql, f"CAST(TRY_CAST({double} AS FLOAT) AS DOUBLE)")
    if not sql.dialect.prints_doubles:
        found = f"CAST(NULL AS {sql.dialect.text_type})"
    return case((numbers.is_number(sql, cell), f"coalesce({found}, {beyond(sql, 'float32')})"))


def _float_divide(sql: Sql, a: str, b: str) -> str:
    quotient = numbers.compute("divide", sql, a, b)
    doubles = " AND ".join(sql.has_mark(cell, cells.DOUBLE) for cell in (a, b))
    return case((doubles, f"coalesce({quotient}, {beyond(sql, 'floatDivide')})"))


def _on_ascii(name: str, value: str, sql: Sql, cell: str) -> str:
    is_ascii = f"{sql.has_mark(cell, cells.STRING)} AND NOT {sql.matches(cell, _NOT_ASCII)}"
    is_text = sql.has_mark(cell, cells.STRING, cells.TYPED, cells.NOT_UNICODE)
    return case((is_ascii, value), (is_text, beyond(sql, name)))


def _byte_length(sql: Sql, cell: str) -> str:
    return _on_ascii("byteLength", sql.as_text(f"(length({cell}) - 1)"), sql, cell)


def _byte_substring(sql: Sql, cell: str, start: str, length: str) -> str:
    first, count = (f"TRY_CAST({arg} AS INTEGER)" for arg in (start, length))
    taken = case((f"{count} < 0", f"length({cell})"), otherwise=count)
    part = case(
        (f"{first} < 0", "''"), otherwise=f"substr(substr({cell}, 2), {first} + 1, {taken})"
    )
    value = f"coalesce({sql.text(cells.STRING)} || {part}, {beyond(sql, 'byteSubstring')})"
    are_integers = f"{is_integer(start)} AND {is_integer(length)}"
    return case((are_integers, _on_ascii("byteSubstring", value, sql, cell)))


# By name and arity.
BUILTINS: dict[tuple[str, int | None], Callable[..., str]] = {
    ("int32", 1): partial(_wrapped, LEAST_INT32),
    ("uint32", 1): partial(_wrapped, 0),
    ("float32", 1): _single,
    ("floatDivide", 2): _float_divide,
    ("byteLength", 1): _byte_length,
    ("byteSubstring", 3): _byte_substring,
    **{(name, 1 if name == "bitNot" else 2): partial(_on_bits, name) for name in _ON_BITS},
}
