"""Arithmetic on exact numbers of which one has no decimal numeral, such as a third.

Each is taken as a numerator and a denominator. The result is a numeral again if it has one.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from sweethub.model import Rule
from sweethub.model.builtins.arithmetic import DIVIDE
from sweethub.model.numbers import decimal_text
from sweethub.model.traversal import operations, own_terms, subformulas

from . import cells, numbers
from .dialects import Dialect, Sql, case

# The highest powers of the two factors of ten that a wide integer holds.
_TWOS, _FIVES = 2**126, 5**54
_MOST_PLACES = 2  # characters in a count of places


def dialect_for(rules: Iterable[Rule], dialect: Dialect) -> Dialect:
    """Fractions make each step of arithmetic longer, so only rules that may divide have them."""
    terms = (term for rule in rules for part in subformulas(rule.body) for term in own_terms(part))
    divisors = (found.args[1] for found in operations(terms) if found.function is DIVIDE)
    if dialect.has_gcd and not all(map(_leaves_a_numeral, divisors)):
        return replace(dialect, keeps_fractions=True)
    return dialect


def _leaves_a_numeral(divisor: object) -> bool:
    if not isinstance(divisor, int | Fraction):
        return False
    return not divisor or decimal_text(1 / Fraction(divisor)) is not None


def compute(name: str, sql: Sql, *operands: str) -> str:
    """As `numbers.compute`, on fractions too where the dialect keeps them."""
    how = _ON_FRACTIONS.get((name, len(operands)))
    if how is None or not sql.dialect.keeps_fractions:
        return numbers.compute(name, sql, *operands)
    if name == "divide":
        others = numbers.on_doubles(name, sql, *operands)
        return case((_are_exact(sql, *operands), how(sql, *operands)), *others)
    on_numerals = numbers.compute(name, sql, *operands)
    return case((_has_fraction(sql, *operands), how(sql, *operands)), otherwise=on_numerals)


def compare(sql: Sql, operator: str, a: str, b: str) -> str:
    """As `numbers.compare`, and exact on fractions too where the dialect keeps them."""
    on_numerals = numbers.compare(sql, operator, a, b)
    if not sql.dialect.keeps_fractions:
        return on_numerals
    left, right = _crossed(sql, a, b)
    return case((_has_fraction(sql, a, b), f"{left} {operator} {right}"), otherwise=on_numerals)


def extreme(operator: str, sql: Sql, a: str, b: str) -> str:
    """The second of two numbers if it beats the first, and else the first."""
    winner = case((compare(sql, operator, b, a), b), otherwise=a)
    return case((f"{numbers.is_number(sql, a)} AND {numbers.is_number(sql, b)}", winner))


def _are_exact(sql: Sql, *operands: str) -> str:
    tests = (f"({numbers.is_decimal(c)} OR {sql.has_mark(c, cells.RATIO)})" for c in operands)
    return " AND ".join(tests)


def _has_fraction(sql: Sql, *operands: str) -> str:
    some = " OR ".join(sql.has_mark(cell, cells.RATIO) for cell in operands)
    return f"({some}) AND {_are_exact(sql, *operands)}"


def _part(sql: Sql, cell: str, number: int, of_numeral: str) -> str:
    of_ratio = f"split_part({cell}, '{cells.RATIO}', {number})"
    return case((sql.has_mark(cell, cells.RATIO), of_ratio), otherwise=of_numeral)


def _top(sql: Sql, cell: str) -> str:
    return _part(sql, cell, 2, f"replace({cell}, '.', '')")


def _under(sql: Sql, cell: str) -> str:
    return _part(sql, cell, 3, f"'1' || repeat('0', {numbers.places(cell)})")


def _times(sql: Sql, a: str, b: str) -> str:
    """The product of two whole numerals, as a wide integer."""
    too_long = f"length(ltrim({a}, '-0')) + length(ltrim({b}, '-0')) > {sql.dialect.digits}"
    factors = (f"TRY_CAST({factor} AS {sql.dialect.wide_type})" for factor in (a, b))
    return case((too_long, numbers.overflow(sql)), otherwise=" * ".join(factors))


def _pair(top: str, under: str) -> str:
    """DuckDB takes twice as long to plan for each name that is in scope, so two share one."""
    return f"{{'top': {top}, 'under': {under}}}"


def _crossed(sql: Sql, a: str, b: str) -> tuple[str, str]:
    """The numerators over a common denominator."""
    return _times(sql, _top(sql, a), _under(sql, b)), _times(sql, _top(sql, b), _under(sql, a))


def _cell(sql: Sql, top: str, under: str) -> str:
    """Of a quotient of wide integers, whose divisor is not zero."""

    def reduced(pair: str) -> str:
        common = f"(gcd({pair}.top, {pair}.under) * sign({pair}.under))"
        return _pair(f"{pair}.top // {common}", f"{pair}.under // {common}")

    def cell(pair: str) -> str:
        top, under = f"{pair}.top", f"{pair}.under"
        ends = f"gcd({under}, {_TWOS}) * gcd({under}, {_FIVES}) = {under}"
        # The dividend gets all the zeros that fit, which the numeral loses again.
        zeros = f"({sql.dialect.digits} - length({sql.as_text(f'abs({top})')}))"
        dividend = f"TRY_CAST({top} || repeat('0', {zeros}) AS {sql.dialect.wide_type})"
        return case(
            (f"NOT {ends}", f"'{cells.RATIO}' || {top} || '{cells.RATIO}' || {under}"),
            (f"{dividend} % {under} <> 0", numbers.overflow(sql)),
            otherwise=_numeral(sql, f"({dividend} // {under})", zeros),
        )

    return sql.let([sql.let([_pair(top, under)], reduced)], cell)


def _numeral(sql: Sql, whole: str, places: str) -> str:
    """As `numbers.numeral`, with no name in scope."""
    digits = f"repeat('0', {places} + 1) || abs({whole})"
    pointed = f"left({digits} || '.', -{places} - 1) || '.' || right({digits}, {places})"
    trimmed = f"regexp_replace(rtrim(rtrim({pointed}, '0'), '.'), '^0+([0-9])', '\\1')"
    return f"CASE WHEN {whole} < 0 THEN '-' ELSE '' END || {trimmed}"


def _sum(operator: str, sql: Sql, a: str, b: str) -> str:
    top = f" {operator} ".join(_crossed(sql, a, b))
    return _cell(sql, top, _times(sql, _under(sql, a), _under(sql, b)))


def _product(sql: Sql, a: str, b: str) -> str:
    top, under = (_times(sql, part(sql, a), part(sql, b)) for part in (_top, _under))
    return _cell(sql, top, under)


def _quotient(sql: Sql, a: str, b: str) -> str:
    return case((f"{b} <> '0'", _cell(sql, *_crossed(sql, a, b))))


def _negated(sql: Sql, a: str) -> str:
    return case(
        (_is_negative(a), _absolute(sql, a)), otherwise=f"'{cells.RATIO}-' || substr({a}, 2)"
    )


def _absolute(sql: Sql, a: str) -> str:
    return f"replace({a}, '-', '')"


def _is_negative(a: str) -> str:
    return f"contains({a}, '-')"


def _sign(sql: Sql, a: str) -> str:
    return case((_is_negative(a), "'-1'"), otherwise="'1'")


def _whole(below_zero: int, above_zero: int, sql: Sql, a: str) -> str:
    """A fraction is never whole, so its sign alone says what to add to its whole part."""
    top, under = (_times(sql, part(sql, a), "'1'") for part in (_top, _under))
    step = case((_is_negative(a), str(below_zero)), otherwise=str(above_zero))
    return sql.as_text(f"{top} // {under} + {step}")


def _nearest(sql: Sql, a: str, places: str = "'0'") -> str:
    """A fraction is never a tie, so every way of rounding agrees."""
    count = f"TRY_CAST({places} AS INTEGER)"

    def nearest(pair: str) -> str:
        top, under = f"{pair}.top", f"{pair}.under"
        return _numeral(
            sql, f"(sign({top}) * ((abs({top}) * 2 + {under}) // ({under} * 2)))", count
        )

    top = _times(sql, _top(sql, a), f"'1' || repeat('0', {count})")
    return case(
        (f"NOT {numbers.is_integer(places)}", "NULL"),
        (f"length({places}) > {_MOST_PLACES} OR {count} < 0", numbers.inexact_kind(sql)),
        otherwise=sql.let([_pair(top, _times(sql, _under(sql, a), "'1'"))], nearest),
    )


_ON_FRACTIONS: dict[tuple[str, int], Callable[..., str]] = {
    ("add", 2): partial(_sum, "+"),
    ("subtract", 2): partial(_sum, "-"),
    ("multiply", 2): _product,
    ("divide", 2): _quotient,
    ("negate", 1): _negated,
    ("abs", 1): _absolute,
    ("sign", 1): _sign,
    ("floor", 1): partial(_whole, -1, 0),
    ("ceiling", 1): partial(_whole, 0, 1),
    ("truncate", 1): partial(_whole, 0, 0),
    **{
        (name, arity): _nearest
        for name in ("round", "roundHalfAway", "roundHalfEven")
        for arity in (1, 2)
    },
}
