"""Arithmetic and order on cells, with the hub's result or with none.

SQL's decimal types round without a word. So a numeral is taken apart into a whole number and a
count of decimal places, and any step that needs more digits than the engine has stops the query.
"""

from collections.abc import Callable
from functools import partial

from . import cells
from .dialects import Sql, beyond, case

_DOUBLE_DIGITS = 15  # every decimal numeral this short has a double of its own
_DOUBLE_RANGE = 300  # and every one this short lies within the range of doubles
_DIGITS_OF_PLACES = 4
_TIES_GO_UP = {"roundHalfAway": "{below} >= 0", "roundHalfEven": "{below} % ({unit} * 2) <> 0"}
NOT_A_NUMBER = f"'{cells.DOUBLE}nan'"


def is_decimal(cell: str) -> str:
    return f"(left({cell}, 1) BETWEEN '0' AND '9' OR left({cell}, 1) = '-')"


def is_integer(cell: str) -> str:
    return f"({is_decimal(cell)} AND instr({cell}, '.') = 0)"


def is_number(sql: Sql, cell: str) -> str:
    return f"({is_decimal(cell)} OR {sql.has_mark(cell, cells.DOUBLE, cells.RATIO)})"


def _is_decimal_or_double(sql: Sql, cell: str) -> str:
    return f"({is_decimal(cell)} OR {sql.has_mark(cell, cells.DOUBLE)})"


def _all(test: Callable[[str], str], *operands: str) -> str:
    return " AND ".join(map(test, operands))


def places(cell: str) -> str:
    return f"length(split_part({cell}, '.', 2))"


def _digits(cell: str, scale: str) -> str:
    """The numeral times ten to the power of ``scale``, as text."""
    return f"(replace({cell}, '.', '') || repeat('0', {scale} - {places(cell)}))"


def overflow(sql: Sql) -> str:
    return sql.fail("sql-overflow", "this rule needs a number with more digits than SQL holds")


def inexact_kind(sql: Sql) -> str:
    message = "this rule computes with a double or a fraction in a way that SQL would round"
    return sql.fail("sql-inexact", message)


def scaled(sql: Sql, cell: str, scale: str, spare: int = 0) -> str:
    """The same as a wide integer, which must leave ``spare`` digits unused."""

    def checked(digits: str) -> str:
        too_long = f"length(replace({digits}, '-', '')) > {sql.dialect.digits - spare}"
        whole = f"TRY_CAST({digits} AS {sql.dialect.wide_type})"
        return case((too_long, overflow(sql)), otherwise=whole)

    return sql.let([_digits(cell, scale)], checked)


def numeral(sql: Sql, whole: str, scale: str) -> str:
    """The cell of a wide integer divided by ten to the power of ``scale``."""

    def with_point(digits: str, scale: str) -> str:
        pointed = f"left({digits}, length({digits}) - {scale}) || '.' || right({digits}, {scale})"
        return f"regexp_replace({pointed}, '[.]?0*$', '')"

    def signed(whole: str, scale: str) -> str:
        digits = sql.as_text(f"abs({whole})")
        padded = f"repeat('0', {scale} + 1 - length({digits})) || {digits}"
        sign = case((f"{whole} < 0", "'-'"), otherwise="''")
        fraction = f"{sign} || {sql.let([padded, scale], with_point)}"
        return case((f"{scale} = 0", sql.as_text(whole)), otherwise=fraction)

    return sql.let([whole, scale], signed)


def _aligned(sql: Sql, a: str, b: str, body: Callable[[str, str, str], str]) -> str:
    """``body`` of two numerals as wide integers of one scale, and of that scale."""

    def at_scale(scale: str) -> str:
        return sql.let([scaled(sql, a, scale), scaled(sql, b, scale), scale], body)

    return sql.let([f"greatest({places(a)}, {places(b)})"], at_scale)


def _sum(operator: str, sql: Sql, a: str, b: str) -> str:
    return _aligned(sql, a, b, lambda x, y, scale: numeral(sql, f"{x} {operator} {y}", scale))


def _product(sql: Sql, a: str, b: str) -> str:
    def multiply(x: str, y: str) -> str:
        lengths = " + ".join(f"length({sql.as_text(f'abs({factor})')})" for factor in (x, y))
        product = numeral(sql, f"{x} * {y}", f"{places(a)} + {places(b)}")
        return case((f"{lengths} > {sql.dialect.digits}", overflow(sql)), otherwise=product)

    return sql.let([scaled(sql, a, places(a)), scaled(sql, b, places(b))], multiply)


def _ratio(sql: Sql, a: str, b: str) -> str:
    message = f"this rule needs a quotient that has no exact decimal of {sql.dialect.digits} digits"

    def divide(x: str, y: str, _: str) -> str:
        # The dividend gets all the zeros that fit, which the quotient loses again.
        zeros = f"({sql.dialect.digits} - length({sql.as_text(f'abs({x})')}))"

        def exactly(dividend: str) -> str:
            quotient = numeral(sql, sql.dialect.quotient.format(dividend, y), zeros)
            inexact = sql.fail("sql-inexact", message)
            return case((f"{dividend} % {y} = 0", quotient), otherwise=inexact)

        return sql.let([scaled(sql, sql.as_text(x), zeros)], exactly)

    return case((f"{b} <> '0'", _aligned(sql, a, b, divide)))


def _whole_division(floors: bool, wants_rest: bool, sql: Sql, a: str, b: str) -> str:
    def divide(x: str, y: str, scale: str) -> str:
        rest = f"({x} % {y})"  # it has the sign of x
        quotient = sql.dialect.quotient.format(f"({x} - {rest})", y)
        if floors:
            signs_differ = f"{rest} <> 0 AND ({x} < 0) <> ({y} < 0)"
            quotient = case((signs_differ, f"{quotient} - 1"), otherwise=quotient)
            rest = case((signs_differ, f"{rest} + {y}"), otherwise=rest)
        return numeral(sql, rest, scale) if wants_rest else sql.as_text(quotient)

    return case((f"{b} <> '0'", _aligned(sql, a, b, divide)))


def _negated(sql: Sql, a: str) -> str:
    is_negative = sql.has_mark(a, "-")
    return case((f"{a} = '0'", a), (is_negative, f"substr({a}, 2)"), otherwise=f"'-' || {a}")


def _floor(sql: Sql, a: str) -> str:
    return _whole_division(True, False, sql, a, "'1'")


def _ceiling(sql: Sql, a: str) -> str:
    floor = sql.let([_negated(sql, a)], partial(_floor, sql))
    return sql.let([floor], partial(_negated, sql))


def rounded(sql: Sql, a: str) -> str:
    return sql.let([_sum("+", sql, a, "'0.5'")], partial(_floor, sql))


def _to_places(tie_goes_up: str, sql: Sql, a: str, wanted: str = "'0'") -> str:
    """``tie_goes_up`` is a condition on the multiple of a {unit} that lies {below} the number."""

    def nearest(whole: str, unit: str) -> str:
        rest = f"(({whole} % {unit} + {unit}) % {unit})"
        below = f"({whole} - {rest})"
        tie = f"{rest} * 2 = {unit} AND {tie_goes_up.format(below=below, unit=unit)}"
        step = case((f"{rest} * 2 > {unit} OR {tie}", unit), otherwise="0")
        return numeral(sql, f"CAST({below} + {step} AS {sql.dialect.wide_type})", places(a))

    dropped = f"({places(a)} - TRY_CAST({wanted} AS INTEGER))"
    operands = [scaled(sql, a, places(a), spare=1), scaled(sql, "'1'", dropped, spare=1)]
    return case(
        (f"NOT {is_integer(wanted)}", "NULL"),
        (f"length({wanted}) > {_DIGITS_OF_PLACES}", overflow(sql)),
        (f"{dropped} <= 0", a),
        otherwise=sql.let(operands, nearest),
    )


def _sign(sql: Sql, a: str) -> str:
    return case((f"{a} = '0'", a), (sql.has_mark(a, "-"), "'-1'"), otherwise="'1'")


# By the name and arity of the built-in function. Each takes decimal numerals.
ON_DECIMALS: dict[tuple[str, int], Callable[..., str]] = {
    ("add", 2): partial(_sum, "+"),
    ("subtract", 2): partial(_sum, "-"),
    ("multiply", 2): _product,
    ("divide", 2): _ratio,
    ("quotient", 2): partial(_whole_division, False, False),
    ("rem", 2): partial(_whole_division, False, True),
    ("div", 2): partial(_whole_division, True, False),
    ("mod", 2): partial(_whole_division, True, True),
    ("negate", 1): _negated,
    ("abs", 1): lambda sql, a: f"replace({a}, '-', '')",
    ("sign", 1): _sign,
    ("floor", 1): _floor,
    ("ceiling", 1): _ceiling,
    ("truncate", 1): lambda sql, a: _whole_division(False, False, sql, a, "'1'"),
    ("round", 1): rounded,
    ("round", 2): partial(_to_places, "true"),
    **{
        (name, arity): partial(_to_places, tie)
        for name, tie in _TIES_GO_UP.items()
        for arity in (1, 2)
    },
}
_ON_DOUBLES = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}


def compute(name: str, sql: Sql, *operands: str) -> str:
    """The value of a function of `ON_DECIMALS` on any cells, or NULL if it has none."""
    on_decimals = ON_DECIMALS[name, len(operands)](sql, *operands)
    return case((_all(is_decimal, *operands), on_decimals), *on_doubles(name, sql, *operands))


def on_doubles(name: str, sql: Sql, *operands: str) -> list[tuple[str, str]]:
    """The last branches of `compute`."""
    branches = []
    if name in _ON_DOUBLES and sql.dialect.prints_doubles:
        fit = _all(
            lambda cell: f"{_is_decimal_or_double(sql, cell)} AND length({cell}) < {_DOUBLE_RANGE}",
            *operands,
        )
        branches.append((fit, _operation(sql, _ON_DOUBLES[name], *operands)))
    return [*branches, (_all(partial(is_number, sql), *operands), inexact_kind(sql))]


def _double(cell: str) -> str:
    text = f"replace(replace({cell}, '{cells.DOUBLE}', ''), 'inf', 'Infinity')"
    return f"TRY_CAST({text} AS DOUBLE)"


def double_cell(sql: Sql, double: str) -> str:
    """Only for a dialect that prints doubles."""
    return f"'{cells.DOUBLE}' || replace({sql.as_text(double)}, '-nan', 'nan')"


def _operation(sql: Sql, operator: str, a: str, b: str) -> str:
    cell = double_cell(sql, f"{_double(a)} {operator} {_double(b)}")
    return case((f"{_double(b)} <> 0", cell)) if operator == "/" else cell


def _is_short(cell: str) -> str:
    return f"length({cell}) <= {_DOUBLE_DIGITS}"


def is_a_double(sql: Sql, cell: str) -> str:
    """Whether a number is certainly a double, or equal to one."""
    return f"({sql.has_mark(cell, cells.DOUBLE)} OR {is_integer(cell)} AND {_is_short(cell)})"


def nearest_double(sql: Sql, cell: str) -> str:
    """NULL where SQL cannot find it. Rounding never swaps two numbers, but it can tie them."""
    parts = [f"split_part({cell}, '{cells.RATIO}', {number})" for number in (2, 3)]
    quotient = " / ".join(f"TRY_CAST({part} AS DOUBLE)" for part in parts)
    is_ratio = sql.has_mark(cell, cells.RATIO)
    return case((is_ratio, case((_all(_is_short, *parts), quotient))), otherwise=_double(cell))


def compare(sql: Sql, operator: str, a: str, b: str) -> str:
    """Whether two numbers are in this order."""
    x, y = nearest_double(sql, a), nearest_double(sql, b)
    decimals = _all(is_decimal, a, b)
    return case(
        (f"{decimals} AND {_all(_is_short, a, b)}", f"{_double(a)} {operator} {_double(b)}"),
        (f"{NOT_A_NUMBER} IN ({a}, {b})", str(operator == "<>").lower()),
        (f"{a} = {b}", f"0 {operator} 0"),
        (f"{x} <> {y} OR {_all(partial(is_a_double, sql), a, b)}", f"{x} {operator} {y}"),
        (decimals, _aligned(sql, a, b, lambda x, y, _: f"{x} {operator} {y}")),
        otherwise=inexact_kind(sql),
    )


def to_double(name: str, sql: Sql, cell: str, function: str = "") -> str:
    """The nearest double, or a ``function`` of it that is never negative."""

    def result(double: str) -> str:
        too_large = f"isinf({double}) AND NOT {sql.has_mark(cell, cells.DOUBLE)}"
        outside = [(f"{double} < 0", "NULL")] if function else []
        return case(
            (f"{double} IS NULL", beyond(sql, name)),
            (too_large, "NULL"),
            *outside,
            otherwise=double_cell(sql, f"{function}({double})"),
        )

    return case((is_number(sql, cell), sql.let([nearest_double(sql, cell)], result)))


def power(sql: Sql, base: str, times: int) -> str:
    result = base
    for _ in range(times - 1):
        result = sql.let([result, base], partial(_product, sql))
    return case((is_decimal(base), result), (is_number(sql, base), inexact_kind(sql)))
