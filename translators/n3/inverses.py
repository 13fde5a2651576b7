"""N3's built-ins may be called with their result given, to find an argument."""

from collections.abc import Set

from sweethub.model import Body, Builtin, Expression, Operation, Var
from sweethub.model.builtins.comparison import SAME_VALUE, UNIFY
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.traversal import term_variables

_PAIRS = [
    ("negate", "negate"),
    ("degrees", "radians"),
    *((name, f"a{name}") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")),
]
_INVERSES = {**dict(_PAIRS), **{second: first for first, second in _PAIRS}}


def inverse(builtin: Builtin, bound: Set[Var]) -> Body | None:
    def is_known(expression: Expression) -> bool:
        return bound >= set(term_variables([expression]))

    if builtin.relation not in (UNIFY, SAME_VALUE):
        return None
    result, operation = builtin.args
    if not isinstance(operation, Operation) or not is_known(result):
        return None
    number = call("toNumber", result) if isinstance(result, Var) else result
    match operation.function.name, [unconverted(arg) for arg in operation.args]:
        case name, [Var() as argument] if name in _INVERSES:
            return (test("identical", argument, call(_INVERSES[name], number)),)
        case "power", [base, Var() as exponent] if is_known(base):
            ratio = call("divide", call("ln", number), call("ln", operation.args[0]))
            return (test("identical", exponent, ratio),)
        case "itemAt", [found, Var() as index] if is_known(found):
            return (test("member", index, call("indexesOf", found, result)),)
        case "withDatatype", [lexical, datatype]:
            return (
                test("identical", lexical, call("toString", result)),
                test("identical", datatype, call("datatypeOf", result)),
            )
        case "withLanguage", [lexical, language]:
            return (
                test("identical", lexical, call("withoutLanguage", result)),
                test("identical", language, call("languageOf", result)),
                test("different", language, ""),
            )
    return None


def unconverted(expression: Expression) -> Expression:
    if isinstance(expression, Operation) and expression.function.name == "toNumber":
        return expression.args[0]
    return expression
