"""The built-ins that typed SQL has, each by the kinds of its arguments."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from sweethub.engines.sql.builtins import HIGHEST_POWER
from sweethub.engines.sql.strings import WITH_PATTERNS
from sweethub.model import Compound, Double, Iri, Symbol, Term, datatypes, temporal
from sweethub.model.builtins import find_relation
from sweethub.model.builtins.dates import NARROW_FORMS
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.tables import YES
from sweethub.model.vocabulary import SKOLEM

from .arithmetic import Arithmetic
from .columns import (
    DATE,
    DECIMAL,
    DOUBLE,
    INTEGER,
    STRING,
    SYMBOL,
    Kind,
    NotWritableError,
    NoValueError,
    Type,
    unsupported,
)
from .dialects import SQLITE, Dialect
from .doubles import Doubles
from .text import in_case, lexical_form, normalized, searched
from .values import Value, cast, identical, operand, present

ORDERS = {
    "less": "<",
    "lessOrEqual": "<=",
    "greater": ">",
    "greaterOrEqual": ">=",
    "sameValue": "=",
    "otherValue": "<>",
}
ORDERED_KINDS = (Kind.NUMBER, Kind.DOUBLE, Kind.STRING, Kind.DATE, Kind.DATE_TIME)
_DATE_TIME, _MONTHS, _DAYS = Type(Kind.DATE_TIME), Type(Kind.MONTHS), Type(Kind.DAYS)
_TEMPORAL = {Kind.DATE, Kind.DATE_TIME, Kind.MONTHS, Kind.DAYS}
_KIND_TESTS = {
    "isNumber": {Kind.NUMBER, Kind.DOUBLE},
    "isDouble": {Kind.DOUBLE},
    "isLiteral": {Kind.NUMBER, Kind.DOUBLE, Kind.STRING, *_TEMPORAL},
    "isDecimal": {Kind.NUMBER},
    "isString": {Kind.STRING},
    "isSymbol": {Kind.SYMBOL, Kind.BOOLEAN},
    "isName": {Kind.SYMBOL, Kind.BOOLEAN, Kind.IRI},
}
_DATATYPES = {
    "date": Kind.DATE,
    "dateTime": Kind.DATE_TIME,
    "yearMonthDuration": Kind.MONTHS,
    "dayTimeDuration": Kind.DAYS,
}
# Each stands for all the values of its kind in a test of their datatype.
_SAMPLES: dict[Kind, Term] = {
    Kind.EMPTY: EMPTY_CELL,
    Kind.NUMBER: 1,
    Kind.DOUBLE: Double(1.0),
    Kind.SYMBOL: Symbol("a"),
    Kind.BOOLEAN: YES,
    Kind.STRING: "a",
    Kind.IRI: Iri("urn:a"),
    Kind.DATE: Compound(temporal.DATE, (2000, 1, 1)),
    Kind.DATE_TIME: Compound(temporal.DATE_TIME, (2000, 1, 1, 0, 0, 0)),
}
_NOT_ON_DOUBLES = ("isInteger", "between")
_COMPARABLE = ({Kind.NUMBER, Kind.DOUBLE}, {Kind.DATE, Kind.DATE_TIME})
_FIXED = re.compile("-?[0-9]{1,6}")  # a count of days or months that is written in the rule


class Form(NamedTuple):
    """One way to call a built-in. The value of a relation is its test."""

    takes: tuple[Type, ...]
    write: Callable[..., Value]


class Builtins:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect, self.numbers = dialect, Arithmetic(dialect)
        self.forms: dict[str, list[Form]] = {}
        self._doubles = Doubles(self.numbers, dialect)
        self._define_numbers()
        self._define_dates()
        self._define_doubles()
        self._define_strings()
        self._define_patterns()

    def apply(self, name: str, args: Sequence[Value]) -> Value:
        """A function's value, or a relation's test."""
        if name in ("identical", "equalValue"):
            return self._identical(name, *args)
        if name in _KIND_TESTS:
            return self._has_kind(name, *args)
        if name in ("hasDatatype", "lacksDatatype"):
            return self._has_datatype(name, *args)
        if name in NARROW_FORMS and name not in self.forms:
            return self._narrow(name, args)
        if name not in self.forms and name not in (*ORDERS, "concat", "concatText"):
            raise unsupported(name)
        if name not in ("concatText", "toString", "toSymbol"):
            args = [present(self._as_operand(name, arg)) for arg in args]
        if name in ORDERS:
            result = Value(self._compare(name, *args), SYMBOL)
        elif name in ("concat", "concatText"):
            result = self._concat(name, args)
        else:
            result = self._form(name, args).write(*args)
        needs = [need for value in (*args, result) for need in value.needs]
        return replace(result, needs=tuple(dict.fromkeys(needs)))

    def _as_operand(self, name: str, value: Value) -> Value:
        """Some constants that no typed column holds can still be computed with."""
        if value.kind is not Kind.MIXED:
            return value
        if isinstance(value.constant, int | Fraction):
            return self.numbers.number(value.constant)
        duration = None if value.constant is None else temporal.duration_of(value.constant)
        if duration is not None and not duration.seconds:
            return Value(str(duration.months), _MONTHS)
        if duration is not None and not (duration.months or duration.seconds % temporal.DAY):
            return Value(str(duration.seconds // temporal.DAY), _DAYS)
        raise _on_mixed(name)

    def _form(self, name: str, args: Sequence[Value]) -> Form:
        kinds = [arg.kind for arg in args]
        for form in self.forms[name]:
            if [type.kind for type in form.takes] == kinds:
                for type, arg in zip(form.takes, args, strict=True):
                    if type == INTEGER and (arg.type.places or arg.divisor):
                        raise unsupported(f"{name} on a number that may not be whole")
                return form
        is_numeric = self.forms[name][0].takes[0].kind is Kind.NUMBER
        if (
            Kind.DOUBLE in kinds
            and (is_numeric or name == "substring")
            and name not in _NOT_ON_DOUBLES
        ):
            raise unsupported(f"{name} on a double")
        is_for_dates = any(type.kind in _TEMPORAL for type in self.forms[name][0].takes)
        if (
            name == "toString"
            or name == "toSymbol"
            or (_TEMPORAL.intersection(kinds) and (is_for_dates or name == "negate"))
        ):
            raise unsupported(f"{name} on {' and '.join(kind.value for kind in kinds)}")
        raise NoValueError

    def _identical(self, name: str, a: Value, b: Value) -> Value:
        needs, kinds = a.needs + b.needs, {a.kind, b.kind}
        if name == "equalValue" and Kind.MIXED in kinds:
            raise _on_mixed(name)
        if name == "equalValue" and kinds in _COMPARABLE:
            return self.apply("sameValue", [a, b])
        if Kind.DOUBLE in kinds and (a.divisor or b.divisor):
            raise NoValueError
        is_fraction = any(isinstance(v.constant, Fraction) and v.kind is Kind.MIXED for v in (a, b))
        if a.divisor or b.divisor or kinds & {Kind.MONTHS, Kind.DAYS} or (is_fraction and needs):
            return self.apply("sameValue", [a, b])
        return Value(identical(a, b, self.dialect), SYMBOL, needs)

    def _has_kind(self, name: str, a: Value) -> Value:
        if a.kind is Kind.MIXED:
            raise _on_mixed(name)
        fits, takes_empty = a.kind in _KIND_TESTS[name], Kind.SYMBOL in _KIND_TESTS[name]
        if a.type.optional and fits != takes_empty:
            return Value(f"{a.sql} IS {'NOT ' * fits}NULL", SYMBOL, a.needs)
        if not fits:
            raise NoValueError
        return Value("TRUE", SYMBOL, a.needs)

    def _has_datatype(self, name: str, a: Value, wanted: Value) -> Value:
        """The column's type decides it, except that a number may have to be whole and in range."""
        datatype, relation = wanted.constant, find_relation(name, 2)
        if a.kind is Kind.MIXED:
            raise _on_mixed(name)
        if relation is None or not isinstance(datatype, Iri):
            raise unsupported(f"{name}, unless with a fixed datatype")
        needs, has = present(a).needs, name == "hasDatatype"
        if tests := self._tests_of_value(name, a, datatype):
            fits = " AND ".join(tests)
            return Value(f"({fits})" if has else f"NOT ({fits})", SYMBOL, needs)
        if not relation.test(_SAMPLES[a.kind], datatype):
            raise NoValueError
        return Value("TRUE", SYMBOL, needs)

    def _tests_of_value(self, name: str, a: Value, datatype: Iri) -> list[str]:
        """There are none where all the values of the type fare alike."""
        if a.kind is Kind.NUMBER and datatype in datatypes.INTEGER_RANGES:
            n = self.numbers
            tests = [n.compare("=", a, n.truncate(a))] if a.type.places or a.divisor else []
            for sign, bound in zip((">=", "<="), datatypes.INTEGER_RANGES[datatype], strict=True):
                if math.isfinite(bound):
                    tests.append(n.compare(sign, a, Value(str(bound), INTEGER)))
            return tests
        if a.kind is Kind.DOUBLE and datatype is datatypes.FLOAT:
            raise unsupported(f"{name} with xsd:float on a double")
        if (
            a.kind not in _SAMPLES
            or (a.divisor and datatype is datatypes.DECIMAL)
            or (a.kind is Kind.STRING and datatype in datatypes.STRING_PATTERNS)
        ):
            raise unsupported(f"{name} with this datatype on such a value")
        return []

    def _narrow(self, name: str, args: Sequence[Value]) -> Value:
        """One of XPath's forms of a built-in, which takes only the datatypes in its name."""
        general, words = NARROW_FORMS[name]
        if not _DATATYPES.keys() >= set(words):
            raise unsupported(name)
        args = [present(self._as_operand(name, arg)) for arg in args]
        for word, arg in zip(words, args, strict=False):
            if {arg.kind, _DATATYPES[word]} == {Kind.MONTHS, Kind.DAYS}:  # zero is of both
                raise unsupported(f"{name} on {arg.kind.value}")
            if arg.kind is not _DATATYPES[word]:
                raise NoValueError
        return self.apply("otherValue" if general.name == "unequalValue" else general.name, args)

    def _compare(self, name: str, a: Value, b: Value) -> str:
        if Kind.DOUBLE in (a.kind, b.kind) and {a.kind, b.kind} <= {Kind.NUMBER, Kind.DOUBLE}:
            return self._doubles.compare(ORDERS[name], a, b)
        if {a.kind, b.kind} == {Kind.DATE, Kind.DATE_TIME}:
            # A date stands for its midnight, which only SQLite must be told.
            sides = (f"datetime({v.sql})" if self.dialect is SQLITE else v.sql for v in (a, b))
            return f" {ORDERS[name]} ".join(sides)
        if a.kind is not b.kind and {a.kind, b.kind} <= _TEMPORAL:
            raise unsupported(f"{name} on {a.kind.value} and {b.kind.value}")
        if a.kind is not b.kind or a.kind not in (*ORDERED_KINDS, *_TEMPORAL):
            raise NoValueError
        if a.kind is Kind.STRING:
            return f"{self.dialect.ordered_text.format(operand(a.sql))} {ORDERS[name]} {b.sql}"
        return self.numbers.compare(ORDERS[name], a, b)

    def _define(self, names: str, write: Callable[..., Value], *takes: Type) -> None:
        for name in names.split():
            self.forms.setdefault(name, []).append(Form(takes, write))

    def _template(self, template: str, result: Type, *more: str) -> Callable[..., Value]:
        return lambda *args: Value(template.format(*(operand(a.sql) for a in args), *more), result)

    def _define_numbers(self) -> None:
        n, define, one, two = self.numbers, self._define, (DECIMAL,), (DECIMAL, DECIMAL)
        define("add", n.add, *two)
        define("subtract", n.subtract, *two)
        define("multiply", n.multiply, *two)
        define("divide", n.divide, *two)
        define("plus", lambda a: a, *one)
        define("negate", n.negate, *one)
        define("abs", n.absolute, *one)
        define("sign", n.sign, *one)
        define("min", partial(n.extreme, self.dialect.least), *two)
        define("max", partial(n.extreme, self.dialect.greatest), *two)
        define("floor", n.floor, *one)
        define("ceiling", n.ceiling, *one)
        define("truncate", n.truncate, *one)
        define("quotient", partial(n.whole_quotient, n.truncate), *two)
        define("div", partial(n.whole_quotient, n.floor), *two)
        define("rem", partial(n.remainder, n.truncate), *two)
        define("mod", partial(n.remainder, n.floor), *two)
        define("power", self._power, DECIMAL, INTEGER)
        define("isInteger", lambda a: Value(n.compare("=", a, n.truncate(a)), SYMBOL), *one)
        define("between", self._template("{2} BETWEEN {0} AND {1}", SYMBOL), *[INTEGER] * 3)
        roundings = {"round": n.half_up, "roundHalfAway": n.half_away, "roundHalfEven": n.half_even}
        for name, to_whole in roundings.items():
            define(name, partial(self._round, to_whole), *one)
            define(name, partial(self._round, to_whole), DECIMAL, INTEGER)

    def _define_doubles(self) -> None:
        doubles, define = self._doubles, self._define
        signs = {"add dateSum addValues": "+", "subtract dateDifference subtractValues": "-"}
        for names, sign in {**signs, "multiply": "*", "divide": "/"}.items():
            for takes in ((DOUBLE, DOUBLE), (DOUBLE, DECIMAL), (DECIMAL, DOUBLE)):
                define(names, partial(doubles.compute, sign), *takes)
        for type in (DECIMAL, DOUBLE):
            define("toDouble", doubles.nearest, type)
            define("sqrt", doubles.square_root, type)
        for name, template in {"plus": "{0}", "negate": "-{0}", "abs": "abs({0})"}.items():
            define(name, self._template(template, DOUBLE), DOUBLE)
        define("min", self._template(self.dialect.least, DOUBLE), DOUBLE, DOUBLE)
        define("max", self._template(self.dialect.greatest, DOUBLE), DOUBLE, DOUBLE)
        for name, function in {"floor": "floor", "ceiling": "ceil", "truncate": "trunc"}.items():
            define(name, partial(doubles.whole, function), DOUBLE)
        define("round", doubles.half_up, DOUBLE)

    def _round(
        self, to_whole: Callable[[Value], Value], a: Value, to: Value | None = None
    ) -> Value:
        places = to.constant if to else 0
        if not isinstance(places, int) or abs(places) > self.dialect.most_places:
            raise unsupported("round, unless to a fixed and small number of places")
        return self.numbers.rounded(to_whole, a, places)

    def _power(self, base: Value, exponent: Value) -> Value:
        times = exponent.constant
        if not isinstance(times, int) or not 1 <= times <= HIGHEST_POWER:
            raise unsupported(f"power, unless to a constant from 1 to {HIGHEST_POWER}")
        return reduce(self.numbers.multiply, [base] * times)

    def _define_dates(self) -> None:
        dialect, define, template = self.dialect, self._define, self._template
        days = partial(_moved, dialect.add_days, dialect.add_fixed_days)
        months = partial(_moved, dialect.add_months, dialect.add_fixed_months)
        between = template(dialect.days_between, INTEGER)
        for unit, move in ((_DAYS, days), (_MONTHS, months)):
            define("addDuration dateSum addValues", move, DATE, unit)
            define("subtractDuration dateDifference subtractValues", _back(move), DATE, unit)
        define("addDays dateSum", days, DATE, INTEGER)
        define("dateSum", lambda count, date: days(date, count), INTEGER, DATE)
        define("dateDifference", _back(days), DATE, INTEGER)
        define("dateSum addValues", self.numbers.add, DECIMAL, DECIMAL)
        define("dateDifference subtractValues", self.numbers.subtract, DECIMAL, DECIMAL)
        define("addMonths", months, DATE, INTEGER)
        define("addYears", lambda date, years: months(date, _times(12, years)), DATE, INTEGER)
        define("daysBetween", between, DATE, DATE)
        define("dateDifference", lambda end, start: between(start, end), DATE, DATE)
        elapsed = template(dialect.days_between, _DAYS)
        define("elapsed subtractValues", lambda end, start: elapsed(start, end), DATE, DATE)
        define("monthsBetween", template(dialect.months_between, INTEGER), DATE, DATE)
        define("yearsBetween", template(dialect.years_between, INTEGER), DATE, DATE)
        define("elapsedMonths", self._elapsed_months, DATE, DATE)
        for field, letter in (("year", "Y"), ("month", "m"), ("day", "d")):
            get = template(dialect.date_field, INTEGER, field, letter)
            define(f"{field} {field}FromDate", get, DATE)
            define(f"{field} {field}FromDateTime", get, _DATE_TIME)
        for field, letter in (("hour", "H"), ("minute", "M"), ("second", "S")):
            get = template(dialect.date_field, INTEGER, field, letter)
            define(f"{field}s {field}sFromDateTime", get, _DATE_TIME)
        define("year yearsFromDuration", self._years, _MONTHS)
        define("month monthsFromDuration", template("{0} % 12", INTEGER), _MONTHS)
        define("day daysFromDuration", template("{0}", INTEGER), _DAYS)

    def _elapsed_months(self, end: Value, start: Value) -> Value:
        return Value(self.apply("monthsBetween", [start, end]).sql, _MONTHS, span=(start, end))

    def _years(self, months: Value) -> Value:
        if months.span:
            return self.apply("yearsBetween", months.span)
        years = self.dialect.quotient.format(operand(months.sql), 12)
        return Value(cast(years, INTEGER, self.dialect), INTEGER)

    def _define_strings(self) -> None:
        define, template, two = self._define, self._template, (STRING, STRING)
        position = self.dialect.position
        define("stringLength", template("length({0})", INTEGER), STRING)
        define("contains", template(f"{position} > 0", SYMBOL), *two)
        define("startsWith", template("substr({0}, 1, length({1})) = {1}", SYMBOL), *two)
        ending = self.dialect.greatest.format("length({0}) - length({1}) + 1", 1)
        define("endsWith", template(f"substr({{0}}, {ending}) = {{1}}", SYMBOL), *two)
        before = f"substr({{0}}, 1, {self.dialect.greatest.format(f'{position} - 1', 0)})"
        define("substringBefore", template(before, STRING), *two)
        after = (
            f"CASE WHEN {position} > 0 THEN substr({{0}}, {position} + length({{1}})) ELSE '' END"
        )
        define("substringAfter", template(after, STRING), *two)
        define("substring", self._substring, STRING, INTEGER)
        define("substring", self._substring, STRING, INTEGER, INTEGER)
        is_skolem = f"substr({{0}}, 1, {len(SKOLEM)}) = '{SKOLEM}'"
        define("isBlank", template(is_skolem, SYMBOL), Type(Kind.IRI))
        define("isIri", template(f"NOT {is_skolem}", SYMBOL), Type(Kind.IRI))
        define("upperCase", partial(in_case, "upper", self.dialect), STRING)
        define("lowerCase", partial(in_case, "lower", self.dialect), STRING)
        define("normalizeSpace", partial(normalized, self.dialect), STRING)
        for type in (STRING, SYMBOL, Type(Kind.IRI), Type(Kind.BOOLEAN), DECIMAL, DATE):
            define("toString", lambda a: self._concat("toString", [a]), type)
        for type in (STRING, SYMBOL):
            define("toSymbol", self._symbol, type)

    def _define_patterns(self) -> None:
        for name, arity in WITH_PATTERNS.items():
            for count in (arity, arity + 1):  # the last may be flags
                self._define(name, partial(searched, name, self.dialect), *[STRING] * count)

    def _symbol(self, text: Value) -> Value:
        return Value(f"nullif({text.sql}, '')", replace(SYMBOL, optional=True))

    def _substring(self, text: Value, start: Value, length: Value | None = None) -> Value:
        """The databases disagree on places before the first, so none is asked for."""
        first, count = start.constant, length.constant if length else 0
        bounds = [start.sql, *([length.sql] if length else [])]
        if not (isinstance(first, int) and isinstance(count, int) and first > 0 and count >= 0):
            greatest = self.dialect.greatest.format
            bounds[0] = greatest(start.sql, 1)
            if length:
                bounds[1] = greatest(f"{start.sql} + {operand(length.sql)} - {bounds[0]}", 0)
            bounds = [f"CAST({bound} AS INTEGER)" for bound in bounds]
        return Value(f"substr({text.sql}, {', '.join(bounds)})", STRING)

    def _concat(self, name: str, args: Sequence[Value]) -> Value:
        if name == "concat" and any(arg.kind is not Kind.STRING for arg in args):
            raise NoValueError
        texts = [lexical_form(name, arg, self.dialect) for arg in args]
        return Value(texts[0] if len(texts) == 1 else " || ".join(map(operand, texts)), STRING)


def _back(move: Callable[..., Value]) -> Callable[[Value, Value], Value]:
    return lambda date, count: move(date, _times(-1, count))


def _times(number: int, count: Value) -> Value:
    if _FIXED.fullmatch(count.sql):
        return Value(str(number * int(count.sql)), INTEGER)
    return Value(("-" if number == -1 else f"{number} * ") + operand(count.sql), INTEGER)


def _moved(by_any: str, by_fixed: str, date: Value, count: Value) -> Value:
    if _FIXED.fullmatch(count.sql):
        return Value(by_fixed.format(operand(date.sql), count.sql, int(count.sql) + 1), DATE)
    return Value(by_any.format(operand(date.sql), operand(count.sql)), DATE)


def _on_mixed(name: str) -> NotWritableError:
    message = f"{name} on values of several kinds, or of a kind that has no SQL type here"
    remedy = "give the column one type, by a table declaration; or leave out --dialect"
    return NotWritableError("untyped-column", message, remedy)
