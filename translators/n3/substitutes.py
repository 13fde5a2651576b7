"""Built-ins that EYE lacks, in terms of those that it has."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Builtin, Formula, KnowledgeBase, Naf, Operation, Statement
from sweethub.model.datatypes import DECIMAL, DOUBLE, FLOAT
from sweethub.model.names import FreshVariables
from sweethub.model.terms import make_list
from sweethub.model.traversal import body_of, statement_variables, with_body

from ..common.triple_rules.datatype_tests import DATATYPE_TESTS, family_of
from ..common.triple_rules.vocabulary import call, some, test


def with_substitutes(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    def change(statement: Statement) -> Statement:
        body = body_of(statement)
        if not body:
            return statement
        fresh = FreshVariables(statement_variables(statement))
        parts = (p for literal in body for p in _datatype_test(literal, statement, fresh, context))
        return with_body(statement, tuple(parts))

    return kb.with_statements(map(change, kb.statements))


def _datatype_test(
    literal: Formula, statement: Statement, fresh: FreshVariables, context: Context
) -> Iterator[Formula]:
    is_test = isinstance(literal, Builtin) and literal.relation.name in DATATYPE_TESTS
    if not (isinstance(literal, Builtin) and is_test and (family := family_of(literal.args[1]))):
        yield literal
        return
    value, datatype = literal.args
    accepted = family.datatypes
    if datatype in (DECIMAL, DOUBLE, FLOAT):
        message = "EYE takes a decimal for a double, so this test of a datatype may pass both"
        context.warn("n3-arithmetic", message, statement.origin)
        accepted = tuple(dict.fromkeys([*accepted, DOUBLE]))
    written = fresh("Type")
    yield test("identical", written, call("datatypeOf", value))
    tests = [test("member", written, make_list(accepted)), *family.bounds(value)]
    yield from tests if literal.relation.name == "hasDatatype" else [some(*map(Naf, tests))]


def floored(operation: Operation) -> Operation:
    """N3 rounds a quotient down, where `quotient` and `rem` round it towards zero."""
    a, b = operation.args
    # One of these two is 0, and the other is the remainder without its sign.
    above, below = (call("mod", call("max", n, 0), call("abs", b)) for n in (a, call("negate", a)))
    remainder = call("subtract", above, below)
    if operation.function.name == "rem":
        return remainder
    return call("div", call("subtract", a, remainder), b)
