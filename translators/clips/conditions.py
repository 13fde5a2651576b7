"""Writing built-in relations as tests, where the engine decides exactly what we do."""

import math

from sweethub.analysis.type_inference.values import (
    NOT_NUMBER,
    NUMBER,
    Kind,
)
from sweethub.model import Builtin, Expression, datatypes
from sweethub.model.builtins import comparison
from sweethub.model.procedures import Relation

from ..common.sexpressions.forms import form_text
from . import dates
from .calls import CallWriter
from .dialects import KIND_TESTS, ORDERS, TEXT_TESTS
from .operands import Operand
from .spelling import InexpressibleError
from .support import ORDER_NAMES

NEVER = "(eq 0 1)"

_ORDER_SIGNS = {relation: sign for sign, relation in ORDERS.items()}
_TEXT_NAMES = {relation: name for name, relation in TEXT_TESTS.items()}
_KIND_NAMES = {relation: name for name, relation in KIND_TESTS.items()}
_IDENTITY = {comparison.UNIFY: "eq", comparison.DIFFERENT: "neq"}
_OPPOSITES = {"<": ">=", "<=": ">", "=": "<>", "eq": "neq"}
_OPPOSITES |= {b: a for a, b in _OPPOSITES.items()}


def all_of(tests: list[str]) -> str:
    tests = list(dict.fromkeys(tests))
    return tests[0] if len(tests) == 1 else form_text("and", *tests)


class ConditionWriter(CallWriter):
    """A test may be made once the ``guards`` that it has added hold."""

    def test(self, builtin: Builtin) -> str:
        relation = builtin.relation
        if relation in _ORDER_SIGNS:
            return self._comparison(_ORDER_SIGNS[relation], *map(self.undivided, builtin.args))
        if relation.name in ("hasDatatype", "lacksDatatype"):
            return self._datatype_test(relation, self.operand(builtin.args[0]), builtin.args[1])
        args = list(map(self.operand, builtin.args))
        if relation in _IDENTITY:
            return form_text(_IDENTITY[relation], *(arg.text for arg in args))
        if relation in (comparison.EQUAL_VALUE, comparison.UNEQUAL_VALUE):
            same = self._same_value(*args)
            return same if relation is comparison.EQUAL_VALUE else self.negation(same)
        if relation in _KIND_NAMES:
            return self._kind_test(_KIND_NAMES[relation], args[0])
        if relation in _TEXT_NAMES and self._spelling.has_support:
            self._guard_strings(*args)
            return self._spelling.call(_TEXT_NAMES[relation], *(arg.text for arg in args))
        raise self.no_counterpart(relation)

    def negation(self, test: str) -> str:
        """Only a double can be NaN, of which neither a comparison nor its opposite holds."""
        name, _, rest = test[1:].partition(" ")
        if name in _OPPOSITES and (name in ("eq", "neq") or not self._spelling.has_doubles):
            return f"({_OPPOSITES[name]} {rest}"
        return f"(not {test})"

    def _kind_test(self, name: str, operand: Operand) -> str:
        self._require_native(operand, NUMBER | Kind.STRING)
        if name == "symbolp":
            self._require_native(operand, NOT_NUMBER & ~Kind.NAME)
        if name == "symbolp" and operand.may_be(Kind.TEMPORAL):
            raise self.no_counterpart(KIND_TESTS[name], " where there are dates")
        if name == "floatp" and self._spelling.has_decimals:
            return NEVER
        return form_text(name, operand.text)

    def _datatype_test(self, relation: Relation, value: Operand, datatype: Expression) -> str:
        """Only a literal lacks a datatype."""
        self._require_native(value, NUMBER | Kind.STRING | Kind.LITERAL)
        literals = [form_text(name, value.text) for name in ("numberp", "stringp")]
        if datatype == datatypes.DATE or value.may_be(Kind.TEMPORAL):
            self._require_plain_dates(relation)
            literals.append(self._spelling.call("is-date", value.text))
        has_decimals, largest = self._spelling.has_decimals, self._dialect.largest_integer
        tests: dict[Expression, str] = {
            datatypes.DECIMAL: form_text("numberp" if has_decimals else "integerp", value.text),
            datatypes.DOUBLE: NEVER if has_decimals else form_text("floatp", value.text),
            datatypes.STRING: literals[1],
            datatypes.DATE: literals[-1],
        }
        for name, (least, most) in datatypes.INTEGER_RANGES.items():
            bounds = [f"(>= {value.text} {least})"] * (least > -largest)
            bounds += [f"(<= {value.text} {most})"] * (most < largest)
            tests[name] = all_of([form_text("integerp", value.text), *bounds])
        if datatype not in tests:
            raise self.no_counterpart(relation, " with this datatype")
        if relation is dates.HAS_DATATYPE:
            return tests[datatype]
        return all_of([form_text("or", *literals), f"(not {tests[datatype]})"])

    def _comparison(self, sign: str, a: Operand, b: Operand) -> str:
        if a.divisor or b.divisor:
            self._guard_numbers(a, b)
            return form_text(sign, *(x.text for x in self._decimals.comparable(a, b)))
        self._refuse_other_orders(a, b)
        orders = [k for k in (NUMBER, Kind.STRING, Kind.TEMPORAL) if a.may_be(k) and b.may_be(k)]
        self.orders_dates |= orders == [Kind.TEMPORAL]
        # Later facts may be in an order that those at hand are not.
        may_be_any = not orders or all(x.is_field and x.may_be(NOT_NUMBER) for x in (a, b))
        if self._spelling.has_support and (may_be_any or orders[1:] or Kind.TEMPORAL in orders):
            self._require_comparable(a, b, orders)
            return self._spelling.call(ORDER_NAMES[sign], a.text, b.text)
        if Kind.STRING not in orders:
            self._require_comparable(a, b, [NUMBER])
            self._guard_numbers(a, b)
            return form_text(sign, a.text, b.text)
        guards = [g for x in (a, b) for g in self._guards_of(x, Kind.STRING, "stringp")]
        test = all_of([*guards, f"({sign} (str-compare {a.text} {b.text}) 0)"])
        return form_text("or", test, self._numeric_comparison(sign, a, b)) if orders[1:] else test

    def _require_comparable(self, a: Operand, b: Operand, orders: list[Kind]) -> None:
        for x, y in ((a, b), (b, a)):
            for kinds in orders:
                self._require_native(x, kinds)
            is_vast = 2**53 < y.values.magnitude < math.inf
            if NUMBER in orders and x.may_be(Kind.FRACTIONAL) and is_vast:
                message = f"{y.text} may be too large to compare exactly with a float"
                raise InexpressibleError("clips-arithmetic", message)

    def _numeric_comparison(self, sign: str, a: Operand, b: Operand) -> str:
        self._require_comparable(a, b, [NUMBER])
        guards = [g for x in (a, b) for g in self._guards_of(x, NUMBER, "numberp")]
        return all_of([*guards, form_text(sign, a.text, b.text)])

    def _same_value(self, a: Operand, b: Operand) -> str:
        self._refuse_other_orders(a, b, Kind.TEMPORAL)
        same = form_text("eq", a.text, b.text)
        if any(not x.may_be(NUMBER) and x.may_be(NOT_NUMBER) for x in (a, b)):
            return same
        numeric = self._numeric_comparison("=", a, b)
        if not all(x.may_be(NOT_NUMBER) for x in (a, b)):
            return numeric
        return form_text("or", same, numeric)

    def _refuse_other_orders(
        self, a: Operand, b: Operand, kinds: Kind = Kind.TEMPORAL | Kind.LITERAL
    ) -> None:
        if self._spelling.has_plain_dates:
            kinds &= ~Kind.TEMPORAL
        if a.may_be(b.values.kinds & kinds):
            message = f"{self._dialect.name} cannot compare dates, times, durations or booleans"
            message += ", unless all are dates with no time or zone" * self._spelling.has_support
            raise InexpressibleError("clips-builtin", message)
