"""Built-ins that EYE lacks, in terms of those that it has."""

import math
from collections.abc import Sequence

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Double,
    Expression,
    Facts,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Predicate,
    Row,
    Statement,
    Term,
    Var,
    datatypes,
)
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.datatypes import DECIMAL, DOUBLE, FLOAT
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.terms import make_list
from sweethub.model.traversal import body_of, statement_variables, with_body
from sweethub.model.vocabulary import LANG_STRING

from ..common.triple_rules.datatype_tests import DATATYPE_TESTS, Family, family_of
from ..common.triple_rules.vocabulary import every, some

_UNTOLD = (
    "EYE tests a literal by the datatype that it is written with, and by bounds: it takes a decimal"
    " for a double, and cannot tell whether a string is a token or the like"
)
_ON_ANY_DATATYPE = ("hasDatatype", "outsideDatatype")
_TOLD = (
    *datatypes.INTEGER_RANGES,
    *(DECIMAL, DOUBLE, FLOAT, datatypes.BOOLEAN, datatypes.STRING, datatypes.PLAIN_LITERAL),
    *(LANG_STRING, datatypes.ANY_URI, datatypes.HEX_BINARY, datatypes.BASE64_BINARY),
    *(datatypes.DATE, datatypes.TIME, datatypes.DATE_TIME, datatypes.DURATION),
)
_WRITTEN_AS, _UNBOUNDED, _RANGE = (
    helper_name("datatype", word) for word in ("written_as", "unbounded", "range")
)


def with_substitutes(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    substitutes = _Substitutes(context)
    statements = list(map(substitutes.statement, kb.statements))
    return kb.with_statements([*statements, *substitutes.tables])


class _Substitutes:
    """``tables`` are the facts about datatypes, once a rule has a variable for one."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.tables: list[Facts] = []

    def statement(self, statement: Statement) -> Statement:
        body = body_of(statement)
        if not body:
            return statement
        self._origin, self._fresh = statement.origin, FreshVariables(statement_variables(statement))
        return with_body(statement, tuple(p for literal in body for p in self._literal(literal)))

    def _literal(self, literal: Formula) -> Sequence[Formula]:
        name = literal.relation.name if isinstance(literal, Builtin) else ""
        match literal:
            case Builtin(_, (a, b)) if name == "differentLiterals":
                tests = [test("isLiteral", a), test("isLiteral", b), test("different", a, b)]
                return [*tests, Naf(test("sameValue", a, b))]
            case Builtin(_, (value, Var() as datatype)) if name in _ON_ANY_DATATYPE:
                return self._variable_datatype(name, value, datatype)
            case Builtin(_, (value, datatype)) if name in DATATYPE_TESTS:
                if family := family_of(datatype):
                    return self._datatype_test(name, value, datatype, family)
        return [literal]

    def _written_type(self, value: Expression) -> tuple[Var, list[Formula]]:
        """EYE stops if it is asked for the datatype of the empty list."""
        written = self._fresh("Type")
        return written, [
            test("isLiteral", value),
            test("identical", written, call("datatypeOf", value)),
        ]

    def _datatype_test(
        self, name: str, value: Expression, datatype: Expression, family: Family
    ) -> list[Formula]:
        accepted = family.datatypes
        if datatype in (DECIMAL, DOUBLE, FLOAT):
            message = "EYE takes a decimal for a double, so this test of a datatype may pass both"
            self._context.warn("n3-arithmetic", message, self._origin)
            accepted = tuple(dict.fromkeys([*accepted, DOUBLE]))
        written, typed = self._written_type(value)
        tests = [test("member", written, make_list(accepted)), *family.bounds(value)]
        return [*typed, *(tests if name == "hasDatatype" else [some(*map(Naf, tests))])]

    def _variable_datatype(self, name: str, value: Expression, datatype: Var) -> list[Formula]:
        """A table has the written datatypes and the bounds of each datatype that those can tell."""
        if not self.tables:
            self._context.warn("n3-datatypes", _UNTOLD, self._origin)
            self.tables = _datatype_tables(self._origin)
        written, typed = self._written_type(value)
        accepted, least, most = map(self._fresh, ("Accepted", "Least", "Most"))
        family = Atom(_WRITTEN_AS, (datatype, accepted))
        bounds, fits = Atom(_RANGE, (datatype, least, most)), test("member", written, accepted)
        if name == "outsideDatatype":
            beyond = some(test("less", value, least), test("greater", value, most))
            is_known = Atom(_WRITTEN_AS, (written, self._fresh()))
            return [*typed, is_known, some(every(family, Naf(fits)), every(bounds, beyond))]
        is_whole = test("member", written, make_list(datatypes.INTEGER_RANGES))
        within = (test("greaterOrEqual", value, least), test("lessOrEqual", value, most))
        ways = [
            test("identical", written, datatype),
            test("identical", datatype, datatypes.ANY_LITERAL),
            every(Atom(_UNBOUNDED, (datatype,)), family, fits),
            every(bounds, is_whole, *within),
        ]
        return [*typed, some(*ways)]


def _datatype_tables(origin: Origin) -> list[Facts]:
    def bound(limit: float) -> Term:
        return limit if isinstance(limit, int) else Double(math.copysign(1e308, limit))

    families = {name: family for name in _TOLD if (family := family_of(name))}
    tables: dict[Iri, list[Row]] = {_WRITTEN_AS: [], _UNBOUNDED: [], _RANGE: []}
    for name, family in families.items():
        accepted = dict.fromkeys([*family.datatypes, *[DOUBLE] * (name is DECIMAL)])
        tables[_WRITTEN_AS].append((name, make_list(accepted)))
        if family.bounds(0):
            tables[_RANGE].append((name, bound(family.least), bound(family.most)))
        else:
            tables[_UNBOUNDED].append((name,))
    return [
        Facts(Predicate(name, len(rows[0])), tuple(rows), origin=origin)
        for name, rows in tables.items()
    ]


def floored(operation: Operation) -> Operation:
    """N3 rounds a quotient down, where `quotient` and `rem` round it towards zero."""
    a, b = operation.args
    # One of these two is 0, and the other is the remainder without its sign.
    above, below = (call("mod", call("max", n, 0), call("abs", b)) for n in (a, call("negate", a)))
    remainder = call("subtract", above, below)
    if operation.function.name == "rem":
        return remainder
    return call("div", call("subtract", a, remainder), b)
