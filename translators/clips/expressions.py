"""Reading constants and function calls. A call becomes a built-in or is refused; none is run."""

import math
import re
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise

from sweethub.model import (
    Builtin,
    Compound,
    Double,
    Expression,
    Formula,
    Naf,
    Operation,
    Symbol,
    Term,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.formulas import FALSE, TRUE, conjoin, disjoin
from sweethub.model.numbers import parse_exact
from sweethub.model.procedures import Function
from sweethub.model.terms import CONS, NIL

from ..common.sexpressions.forms import (
    Document,
    Form,
    Invalid,
    Node,
    Token,
    Unsupported,
    arguments,
    unquoted,
)
from ..common.sexpressions.words import NUMERAL, read_word
from .dialects import (
    EXACT_DECIMALS,
    JESS,
    KIND_TESTS,
    ORDERS,
    Dialect,
    named_function,
    named_relation,
)
from .scopes import Scope, Value, is_global, variable_name

_INTEGER = re.compile(r"[+-]?[0-9]+")
_EXACT_DECIMALS = re.compile(rf"(?>\s|(?!{EXACT_DECIMALS});.*)*+{EXACT_DECIMALS}")
_FOLDED = {
    "+": arithmetic.ADD,
    "-": arithmetic.SUBTRACT,
    "*": arithmetic.MULTIPLY,
    "min": arithmetic.MIN,
    "max": arithmetic.MAX,
}
_IDENTITY = {"eq": comparison.UNIFY, "neq": comparison.DIFFERENT}
_PARITY = {"evenp": 0, "oddp": 1}
_FALSE = Symbol("FALSE")


def _call(function: Function, *args: Expression) -> Operation:
    return Operation(function, args)


def _text(value: Expression) -> Expression:
    return value if isinstance(value, str) else _call(named_function("toString"), value)


def _whole(value: Expression) -> Expression:
    return value if isinstance(value, int) else _call(arithmetic.TRUNCATE, value)


def _double(value: Expression) -> Expression:
    is_double = isinstance(value, Double) or (
        isinstance(value, Operation) and value.function in (arithmetic.TO_DOUBLE, arithmetic.DIVIDE)
    )
    return value if is_double else _call(arithmetic.TO_DOUBLE, value)


def _sub_string(start: Expression, end: Expression, text: Expression) -> Expression:
    length = _call(arithmetic.ADD, _call(arithmetic.SUBTRACT, end, start), 1)
    return _call(named_function("substring", 3), _text(text), start, length)


def _joined(*parts: Expression) -> Expression:
    return _call(named_function("concatText"), *parts)


def _folding(step: Callable[[Expression, Expression], Expression]) -> Callable[..., Expression]:
    return lambda *args: reduce(step, args)


# For each function: the least and the most arguments, and what it means.
_FUNCTIONS: dict[str, tuple[int, int | None, Callable[..., Expression]]] = {
    "/": (2, None, _folding(lambda a, b: _call(arithmetic.DIVIDE, _double(a), b))),
    "div": (2, None, _folding(lambda a, b: _call(arithmetic.QUOTIENT, _whole(a), _whole(b)))),
    "mod": (2, 2, lambda a, b: _call(arithmetic.REMAINDER, a, b)),
    "**": (2, 2, lambda a, b: _call(arithmetic.POWER, _double(a), b)),
    "abs": (1, 1, lambda a: _call(arithmetic.ABS, a)),
    "integer": (1, 1, _whole),
    "pi": (0, 0, lambda: Double(math.pi)),
    "str-cat": (1, None, _joined),
    "sym-cat": (1, None, lambda *parts: _call(named_function("toSymbol"), _joined(*parts))),
    "str-length": (1, 1, lambda a: _call(named_function("stringLength"), _text(a))),
    "str-compare": (2, 2, lambda *ab: _call(named_function("compareStrings", 2), *map(_text, ab))),
    "sub-string": (3, 3, _sub_string),
}


class Expressions:
    """``conditions`` parameters collect the built-ins that give new variables their values."""

    def __init__(self, document: Document, dialect: Dialect, globals: Mapping[str, Value]) -> None:
        self._document, self.dialect, self._globals = document, dialect, globals
        self._exact_decimals = bool(_EXACT_DECIMALS.match(document.source.text))
        self._constants: dict[str, Term] = {}
        self.has_floats = False
        self.text_calls: list[Form] = []  # those that would spell out a float that reached them

    def constant(self, token: Token) -> Term:
        term = self._constants.get(token.text)
        if term is None:
            term = self._constants[token.text] = self._constant(token)
        return term

    def expression(self, node: Node, scope: Scope) -> Expression:
        """One field's value."""
        if isinstance(node, Form):
            return self._operation(node, scope)
        value = self._value(node, scope)
        if value.is_multifield:
            message = f"{node.text} holds several fields, where one is needed"
            raise Unsupported("clips-multifield", node, message)
        return value.term

    def values(self, nodes: list[Node], scope: Scope, conditions: list[Formula]) -> list[Value]:
        """The fields of a fact that is asserted."""
        found = []
        for node in nodes:
            if isinstance(node, Token):
                if node.text != "=":  # the old way to mark a call
                    found.append(self._value(node, scope))
            elif node.head == "create$":
                found += self.values(node.args, scope, conditions)
            elif isinstance(expression := self._operation(node, scope), Operation):
                found.append(Value(scope.fresh()))
                conditions.append(Builtin(comparison.UNIFY, (found[-1].term, expression)))
            else:
                found.append(Value(expression))
        return found

    def condition(self, node: Node, scope: Scope) -> Formula:
        """When the value is not FALSE."""
        if isinstance(node, Form) and (formula := self._test(node, scope)):
            return formula
        value = self.expression(node, scope)
        if isinstance(value, Symbol):
            return FALSE if value is _FALSE else TRUE
        return Builtin(comparison.DIFFERENT, (value, _FALSE))

    def _test(self, form: Form, scope: Scope) -> Formula | None:
        name = "<>" if form.head == "!=" else form.head
        if name in ("and", "or"):
            parts = [self.condition(arg, scope) for arg in arguments(form, 1)]
            return conjoin(parts) if name == "and" else disjoin(parts)
        if name == "not":
            return Naf(self.condition(arguments(form, 1, 1)[0], scope))
        if name in ORDERS or name in _IDENTITY:
            first, *others = args = [self.expression(arg, scope) for arg in arguments(form, 2)]
            is_chain = name in ("<", "<=", ">", ">=")
            pairs = pairwise(args) if is_chain else ((first, other) for other in others)
            relation = ORDERS.get(name) or _IDENTITY[name]
            if self.dialect is JESS and name in ("=", "<>"):  # there they compare any values
                relation = comparison.EQUAL_VALUE if name == "=" else comparison.UNEQUAL_VALUE
            return conjoin(Builtin(relation, pair) for pair in pairs)
        if name == "member$":
            item, items = arguments(form, 2, 2)
            pair = (self.expression(item, scope), self._list(items, scope))
            return Builtin(named_relation("member", 2), pair)
        if name not in (*KIND_TESTS, *_PARITY, "lexemep"):
            return None
        value = self.expression(arguments(form, 1, 1)[0], scope)
        if name in _PARITY:
            return Builtin(comparison.UNIFY, (_call(arithmetic.MODULO, value, 2), _PARITY[name]))
        names = ("stringp", "symbolp") if name == "lexemep" else (name,)
        return disjoin(Builtin(KIND_TESTS[kind], (value,)) for kind in names)

    def _operation(self, form: Form, scope: Scope) -> Expression:
        name = form.head

        def operands(least: int, most: int | None) -> list[Expression]:
            return [self.expression(arg, scope) for arg in arguments(form, least, most)]

        self.has_floats |= name in ("/", "**", "pi", *self.dialect.real_functions)
        if len(form.items) > self._document.context.settings.limits.nesting:
            origin = self._document.origin(form)
            raise self._document.context.over_limit("nesting", origin, "this call is too long")
        if name in _FOLDED:
            args = operands(1 if name in ("min", "max") else 2, None)
            return reduce(lambda a, b: _call(_FOLDED[name], a, b), args)
        if name in _FUNCTIONS:
            least, most, meaning = _FUNCTIONS[name]
            self.text_calls += [form] if name.endswith("-cat") else []
            return meaning(*operands(least, most))
        if name in self.dialect.real_functions:
            return _call(self.dialect.real_functions[name], *operands(1, 1))
        if name == "round":
            return _call(self.dialect.rounding, *operands(1, 1))
        if name == "length$":
            return _call(named_function("length"), self._list(arguments(form, 1, 1)[0], scope))
        if not name:
            raise Invalid(form, "a call starts with the name of a function")
        message = f"the function {name} has no counterpart here, and a rule file never runs code"
        remedy = "if it is a slot of a fact, put the deftemplate first"
        raise Unsupported("clips-function", form, message, remedy)

    def _list(self, node: Node, scope: Scope) -> Expression:
        if isinstance(node, Form) and node.head == "create$":
            items = [self.expression(arg, scope) for arg in node.args]
            return _call(named_function("makeList"), *items)
        if isinstance(node, Token) and (value := self._value(node, scope)).is_multifield:
            return value.term
        raise Unsupported("clips-multifield", node, "only a variable or create$ is read as a list")

    def _value(self, token: Token, scope: Scope) -> Value:
        if token.kind != "variable":
            return Value(self.constant(token))
        if not is_global(token):
            return scope.value(token)
        if variable_name(token) not in self._globals:
            message = f"no defglobal before this gives {token.text} a constant value"
            raise Unsupported("clips-global", token, message)
        return self._globals[variable_name(token)]

    def _constant(self, token: Token) -> Term:
        text = token.text
        if token.kind == "string":
            return unquoted(text)
        if token.kind != "word":
            raise Invalid(token, f"expected a constant, but found {text}")
        digits = text.removesuffix("L") if self.dialect is JESS else text
        if _INTEGER.fullmatch(digits):
            return parse_exact(digits)
        if not (numeral := NUMERAL.fullmatch(text)):
            return read_word(text, self._document.context)
        if self._exact_decimals and not numeral["exponent"]:
            return parse_exact(text)
        self.has_floats = True
        return Double(float(text))


def sequence(values: list[Value], scope: Scope, conditions: list[Formula]) -> Term:
    """Fields as one list. The same conditions take a list apart, and put one together."""
    tail: Term = NIL
    for term, is_multifield in reversed(values):
        if not is_multifield:
            tail = Compound(CONS, (term, tail))
        elif tail is NIL:
            tail = term
        else:
            whole = scope.fresh("fields")
            conditions.append(Builtin(named_relation("listAppend", 3), (term, tail, whole)))
            tail = whole
    return tail
