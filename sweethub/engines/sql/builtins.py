"""The built-ins that SQL computes exactly as the hub does. No other is compiled.

A function without a value gives NULL, and a relation that does not hold gives false or NULL.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

from sweethub.model import Expression, datatypes
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.builtins.dates import NARROW_FORMS
from sweethub.model.procedures import Function, Relation
from sweethub.model.vocabulary import SKOLEM

from . import cells, dates, machine, numbers, ordering, ratios, strings
from .dialects import Sql, beyond, case
from .numbers import is_decimal, is_integer, is_number

_ORDERS = {"less": "<", "lessOrEqual": "<=", "greater": ">", "greaterOrEqual": ">="}
_NUMERAL = re.compile(r"'-?[0-9.]+'")
_LONGEST_BOUND = 18  # characters of an integer that certainly fits 64 bits
_MOST_GENERATED = 50_000_000
HIGHEST_POWER = 8
GIVE_DOUBLES = ("toDouble", "sqrt")


class NotInSqlError(Exception):
    """A rule cannot be compiled."""

    def __init__(self, code: str, lacking: str) -> None:
        self.code = code
        self.message = f"SQL cannot hold {lacking}"
        super().__init__(self.message)


def apply(
    sql: Sql,
    procedure: Function | Relation,
    args: Sequence[str],
    written: Sequence[Expression] = (),
) -> str:
    """``written`` are the arguments as the rule has them, for those that must be constants."""
    name, count = procedure.name, len(args)
    is_the_hubs = procedure in (find_function(name, count), find_relation(name, count))
    if is_the_hubs and name in strings.WITH_PATTERNS:
        if found := strings.with_pattern(sql, name, args[0], written[1:]):
            return found
        raise unsupported(f"{name}, unless with a constant pattern that RE2 matches alike")
    if is_the_hubs and name in _WITH_A_CONSTANT:
        return _WITH_A_CONSTANT[name](name, sql, args[0], written[1] if written else None)
    body = SUPPORTED.get((name, count)) or SUPPORTED.get((name, None)) or _narrow(name, count)
    if body is None or not is_the_hubs or (name in GIVE_DOUBLES and not sql.dialect.prints_doubles):
        raise unsupported(name)
    return sql.call(name, args, partial(body, sql))


def _narrow(name: str, count: int) -> Callable[..., str] | None:
    """One of XPath's forms of a built-in, which takes only the datatypes in its name."""
    general, kinds = NARROW_FORMS.get(name, (None, []))
    body = general and SUPPORTED.get((general.name, count))
    if not (body and dates.KINDS.issuperset(kinds)):
        return None

    def narrow(sql: Sql, *args: str) -> str:
        pairs = zip(kinds, args, strict=False)
        fit = " AND ".join(dates.is_of_kind(kind, name, sql, arg) for kind, arg in pairs)
        return case((fit, body(sql, *args)))

    return narrow


def _power(name: str, sql: Sql, base: str, times: Expression | None) -> str:
    if not isinstance(times, int) or not 1 <= times <= HIGHEST_POWER:
        raise unsupported(f"power, unless to a constant from 1 to {HIGHEST_POWER}")
    return sql.let([base], lambda value: numbers.power(sql, value, times))


def _datatype_test(name: str, sql: Sql, cell: str, datatype: Expression | None) -> str:
    test = _DATATYPES.get(datatype)
    if test is None:
        raise unsupported(f"{name}, unless with xsd:string, integer, decimal, double or date")

    def result(cell: str) -> str:
        holds = test(sql, cell)
        if name == "lacksDatatype":
            holds = f"{_is_literal(sql, cell)} AND NOT ({holds})"
        return _kind_test(name, lambda *_: holds, sql, cell)

    return sql.let([cell], result)


def unsupported(name: str) -> NotInSqlError:
    return NotInSqlError("unsupported-builtin", f"the built-in {name}")


def integers(sql: Sql, low: str, high: str) -> str:
    """For a select list: one row for each integer from ``low`` to ``high``."""

    def bounded(which: int, low: str, high: str) -> str:
        bounds = [f"TRY_CAST({bound} AS BIGINT)" for bound in (low, high)]
        too_wide = sql.fail("sql-overflow", "this rule asks between for too wide a range")
        return case(
            (f"NOT ({is_integer(low)} AND {is_integer(high)})", "NULL"),
            (f"greatest(length({low}), length({high})) > {_LONGEST_BOUND}", too_wide),
            (f"{bounds[1]} - {bounds[0]} > {_MOST_GENERATED}", too_wide),
            (f"{bounds[0]} <= {bounds[1]}", bounds[which]),
        )

    first, last = (sql.let([low, high], partial(bounded, which)) for which in (0, 1))
    return sql.dialect.series.format(first, last)


def _is_name(sql: Sql, cell: str) -> str:
    return f"({sql.is_symbol(cell)} OR {sql.has_mark(cell, cells.IRI)})"


def _is_iri(sql: Sql, cell: str) -> str:
    is_skolem = sql.starts_with(cell, cells.IRI + SKOLEM)
    return f"({sql.has_mark(cell, cells.IRI)} AND NOT {is_skolem})"


def _is_blank(sql: Sql, cell: str) -> str:
    """A skolem constant, or a function term that has one as its functor."""
    return sql.matches(cell, f"^([{cells.COMPOUND}][0-9]+,)?{cells.IRI}{SKOLEM}")


def _is_literal(sql: Sql, cell: str) -> str:
    marked = sql.has_mark(cell, cells.STRING, cells.TYPED, cells.MOMENT)
    return case(
        (f"{marked} OR {is_number(sql, cell)}", "true"),
        (dates.is_temporal(sql, cell), beyond(sql, "isLiteral")),
        otherwise="false",
    )


def _both(sql: Sql, a: str, b: str, *marks: str) -> str:
    return f"{sql.has_mark(a, *marks)} AND {sql.has_mark(b, *marks)}"


def _ordered(operator: str, sql: Sql, a: str, b: str) -> str:
    def by_keys(x: str, y: str) -> str:
        return f"{ordering.are_comparable(x, y)} AND {x} {operator} {y}"

    as_numbers = (
        f"{is_number(sql, a)} AND {is_number(sql, b)}",
        ratios.compare(sql, operator, a, b),
    )
    if _NUMERAL.fullmatch(a) or _NUMERAL.fullmatch(b):
        return case(as_numbers)  # which spares the engine the planning of all the rest
    as_text = f"{a} {operator} {b}"
    return case(
        as_numbers,
        (_both(sql, a, b, cells.STRING), as_text),
        (f"{_both(sql, a, b, cells.MOMENT)} AND length({a}) = length({b})", as_text),
        (_both(sql, a, b, cells.STRING, cells.NOT_UNICODE), beyond(sql, "a comparison")),
        otherwise=sql.let([ordering.key(sql, a), ordering.key(sql, b)], by_keys),
    )


def _equal_value(sql: Sql, a: str, b: str) -> str:
    identical = f"{a} = {b} AND NOT {is_number(sql, a)}"
    same = f"coalesce({_ordered('=', sql, a, b)}, false)"
    return case((identical, "true"), (f"{a} IS NOT NULL AND {b} IS NOT NULL", same))


def _asp_ordered(operator: str, sql: Sql, a: str, b: str) -> str:
    return case(
        (f"{is_decimal(a)} AND {is_decimal(b)}", numbers.compare(sql, operator, a, b)),
        (f"{a} IS NOT NULL AND {b} IS NOT NULL", beyond(sql, "ASP's order of terms")),
    )


def _between(sql: Sql, low: str, high: str, n: str) -> str:
    within = " AND ".join(numbers.compare(sql, "<=", *pair) for pair in ((low, n), (n, high)))
    return case((" AND ".join(map(is_integer, (low, high, n))), within))


def _negate(sql: Sql, a: str) -> str:
    is_duration = sql.starts_with(a, "(6,:_duration,")
    return case((is_duration, beyond(sql, "negate")), otherwise=ratios.compute("negate", sql, a))


def _asp_minus(sql: Sql, a: str) -> str:
    negated = ratios.compute("negate", sql, a)
    return case((is_decimal(a), negated), (f"{a} IS NOT NULL", beyond(sql, "aspMinus")))


def _kind_test(name: str, test: Callable[[Sql, str], str], sql: Sql, cell: str) -> str:
    is_hidden = sql.has_mark(cell, cells.NOT_UNICODE)
    return case((is_hidden, beyond(sql, name)), otherwise=test(sql, cell))


_KINDS: dict[str, Callable[[Sql, str], str]] = {
    "isNumber": is_number,
    "isInteger": lambda sql, cell: is_integer(cell),
    "isDecimal": lambda sql, cell: f"({is_decimal(cell)} OR {sql.has_mark(cell, cells.RATIO)})",
    "isDouble": lambda sql, cell: sql.has_mark(cell, cells.DOUBLE),
    "isString": lambda sql, cell: sql.has_mark(cell, cells.STRING),
    "isSymbol": Sql.is_symbol,
    "isName": _is_name,
    "isIri": _is_iri,
    "isBlank": _is_blank,
    "isLiteral": _is_literal,
}
_DATATYPES: dict[object, Callable[[Sql, str], str]] = {
    datatypes.STRING: _KINDS["isString"],
    datatypes.INTEGER: _KINDS["isInteger"],
    datatypes.DECIMAL: lambda sql, cell: is_decimal(cell),
    datatypes.DOUBLE: _KINDS["isDouble"],
    datatypes.DATE: partial(dates.is_of_kind, "date", "hasDatatype"),
}
# Their second argument must be written in the rule.
_WITH_A_CONSTANT = {"power": _power, "hasDatatype": _datatype_test, "lacksDatatype": _datatype_test}
# By name and arity, where None is any.
SUPPORTED: dict[tuple[str, int | None], Callable[..., str]] = {
    **{key: partial(ratios.compute, key[0]) for key in numbers.ON_DECIMALS},
    **dates.FUNCTIONS,
    **strings.BUILTINS,
    **machine.BUILTINS,
    **{(name, 1): partial(_kind_test, name, test) for name, test in _KINDS.items()},
    **{(name, 2): partial(_ordered, operator) for name, operator in _ORDERS.items()},
    **{
        (f"asp{name[0].upper()}{name[1:]}", 2): partial(_asp_ordered, operator)
        for name, operator in _ORDERS.items()
    },
    ("sameValue", 2): partial(_ordered, "="),
    ("otherValue", 2): partial(_ordered, "<>"),
    ("equalValue", 2): _equal_value,
    ("unequalValue", 2): lambda sql, a, b: f"NOT {_equal_value(sql, a, b)}",
    ("min", 2): partial(ratios.extreme, "<"),
    ("max", 2): partial(ratios.extreme, ">"),
    ("between", 3): _between,
    ("plus", 1): lambda sql, a: case((is_number(sql, a), a)),
    ("negate", 1): _negate,
    ("aspMinus", 1): _asp_minus,
    ("toDouble", 1): partial(numbers.to_double, "toDouble"),
    ("sqrt", 1): partial(numbers.to_double, "sqrt", function="sqrt"),
}
