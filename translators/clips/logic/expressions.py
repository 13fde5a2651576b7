"""Code as built-ins. A deffunction without effects is put in the place of its call."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Double,
    Exists,
    Expression,
    Formula,
    Naf,
    Operation,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison, evaluate
from sweethub.model.formulas import FALSE, TRUE, conjoin, disjoin
from sweethub.model.names import stem
from sweethub.model.procedural_code import (
    AssertFacts,
    Bind,
    Block,
    Call,
    Code,
    FactQuery,
    Global,
    If,
    InstanceCall,
    Modify,
    Multifield,
    Node,
    Switch,
    as_if,
    walk,
)
from sweethub.model.procedures import Function
from sweethub.model.productions import Deffunction, Deftemplate
from sweethub.model.terms import CONS, NIL
from sweethub.model.traversal import free_variables, term_variables

from .. import functions
from ..dialects import CLIPS, KIND_TESTS, ORDERS, named_function, named_relation
from ..functions import FALSE_SYMBOL, TRUE_SYMBOL
from . import support
from .scopes import Fault, Obstacle, Scope, Value

_FOLDED = {
    "+": arithmetic.ADD,
    "-": arithmetic.SUBTRACT,
    "*": arithmetic.MULTIPLY,
    "min": arithmetic.MIN,
    "max": arithmetic.MAX,
}
_OF_ONE_NUMBER = {
    **CLIPS.real_functions,
    "round": CLIPS.rounding,
    functions.ROUND_HALF_UP: arithmetic.ROUND,
}
_COMPARISONS = {
    **ORDERS,
    "eq": comparison.UNIFY,
    "neq": comparison.DIFFERENT,
    functions.EQUAL_VALUE: comparison.EQUAL_VALUE,
}
_PARITY = {"evenp": 0, "oddp": 1}
_TESTS = frozenset({"and", "or", "not", "lexemep", *_COMPARISONS, *KIND_TESTS, *_PARITY})
_MOST_BRANCHES = 2000  # code is written out for each way through it, and each call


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
    def __init__(self, context: Context) -> None:
        self._context = context
        self.globals: dict[str, Value] = {}
        self.functions: dict[str, Deffunction] = {}
        self.supplied: set[str] = set()  # those of the functions that mean built-ins
        self.templates: dict[Term, Deftemplate] = {}
        self._branches = 0  # those of the present construct

    def expression(self, code: Code, scope: Scope) -> Expression:
        """One field's value."""
        if isinstance(code, Call) and (operation := self._operation(code, scope)) is not None:
            return operation
        value = self.value(code, scope)
        if value.is_multifield:
            message = "several fields stand where one is needed"
            raise Obstacle("clips-multifield", message, getattr(code, "origin", None))
        return value.term

    def values(self, block: Block, scope: Scope) -> list[Value]:
        """The fields of a fact that is asserted."""
        found = []
        for code in block:
            if isinstance(code, Call) and code.function == "create$":
                found += self.values(code.args, scope)
            else:
                found.append(self.value(code, scope))
        return found

    def value(self, code: Code, scope: Scope) -> Value:
        match code:
            case (Var() as variable) | Multifield(variable):
                return scope.value(variable)
            case Global(name) if name in self.globals:
                return self.globals[name]
            case Global(name):
                message = f"no defglobal before this gives ?*{name}* a constant value"
                raise Obstacle("clips-global", message, code.origin)
            case Call("create$", args):
                return Value(sequence(self.values(args, scope), scope), True)
            case Call(name) if name in _TESTS or (name in self.supplied and name in support.TESTS):
                return self._chosen(If(code, (TRUE_SYMBOL,), (FALSE_SYMBOL,)), scope)
            case Call() if (operation := self._operation(code, scope)) is not None:
                return Value(_named(operation, scope))
        return self._chosen(code, scope) if isinstance(code, Node) else Value(code)

    def constant(self, code: Code) -> Value:
        if isinstance(code, Call) and code.function == "create$":
            return Value(sequence(list(map(self.constant, code.args)), Scope()), True)
        scope = Scope()
        value, known = self.value(code, scope), dict[Var, Term]()
        for part in scope.computed:
            match part:
                case Builtin(comparison.UNIFY, (Var() as variable, expression)):
                    if (result := evaluate(expression, known)) is None:
                        raise Fault("this has no value", getattr(code, "origin", None))
                    known[variable] = result
                case _:
                    message = "a constant that takes a choice has no counterpart in logic"
                    raise Obstacle("clips-global", message, getattr(code, "origin", None))
        return Value(known[value.term]) if isinstance(value.term, Var) else value

    def bind(self, code: Bind, scope: Scope) -> None:
        if isinstance(code.target, Global) or not code.values:
            raise stateful(code)
        if len(code.values) == 1:
            scope.bound[code.target] = self.value(code.values[0], scope)
        else:
            scope.bound[code.target] = Value(sequence(self.values(code.values, scope), scope), True)

    def condition(self, code: Code, outer: Scope) -> Formula:
        """When the value is not FALSE."""
        if isinstance(code, Bind):
            raise stateful(code)
        scope = outer.branch()
        test = self._test(code, scope)
        formula, known = conjoin([*scope.computed, test]), known_variables(outer)
        local = tuple(variable for variable in free_variables(formula) if variable not in known)
        return Exists(local, formula) if local else formula

    def _test(self, code: Code, scope: Scope) -> Formula:
        match code:
            case Call("and" | "or" as name):
                parts = [self.condition(arg, scope) for arg in operands(code, 1)]
                return conjoin(parts) if name == "and" else disjoin(parts)
            case Call("not"):
                return Naf(self.condition(operands(code, 1, 1)[0], scope))
            case Call(name) if name in _COMPARISONS:
                first, *others = args = [self.expression(a, scope) for a in operands(code, 2)]
                is_chain = name in ("<", "<=", ">", ">=")
                pairs = pairwise(args) if is_chain else ((first, other) for other in others)
                return conjoin(Builtin(_COMPARISONS[name], pair) for pair in pairs)
            case Call(name) if name in self.supplied and name in support.TESTS:
                return support.TESTS[name](*self._parameters(code, scope))
            case Call("member$"):
                item, items = operands(code, 2, 2)
                pair = (self.expression(item, scope), self._list(items, scope))
                return Builtin(named_relation("member", 2), pair)
            case Call(name) if name in _TESTS:
                return _kind_test(name, self.expression(operands(code, 1, 1)[0], scope))
            case If() | Switch() | Call() if self._has_outcomes(code):
                return disjoin(
                    conjoin([*own.computed, self.condition(last, own)])
                    for last, own in self._outcomes(code, scope)
                )
        value = self.expression(code, scope)
        if isinstance(value, Symbol):
            return FALSE if value is FALSE_SYMBOL else TRUE
        return Builtin(comparison.DIFFERENT, (value, FALSE_SYMBOL))

    def _has_outcomes(self, code: Code) -> bool:
        if isinstance(code, Call):
            return code.function == "progn" or code.function in self.functions
        return isinstance(code, If | Switch)

    def _chosen(self, code: Code, scope: Scope) -> Value:
        """The value of code that has branches."""
        if not self._has_outcomes(code):
            raise stateful(code)
        ways = [(self.value(last, own), own) for last, own in self._outcomes(code, scope)]
        if len(ways) == 1:
            scope.computed += ways[0][1].computed
            return ways[0][0]
        if len({value.is_multifield for value, _ in ways}) > 1:
            message = "this gives a multifield only at times"
            raise Obstacle("clips-multifield", message, getattr(code, "origin", None))
        result = scope.fresh("value")
        scope.computed.append(
            disjoin(
                conjoin([*own.computed, Builtin(comparison.UNIFY, (result, value.term))])
                for value, own in ways
            )
        )
        return Value(result, ways[0][0].is_multifield)

    def _outcomes(self, code: Code, scope: Scope) -> Iterator[tuple[Code, Scope]]:
        """For each way through the code, what gives its value, and the conditions of that way."""
        if isinstance(code, Call) and code.function in self.functions:
            yield from self._ways(*self.enter(code, scope))
        elif changes_flow(code):
            message = "bind or return inside a value has no counterpart in logic"
            raise Obstacle("clips-action", message, getattr(code, "origin", None))
        else:
            yield from self._ways((code,), scope.branch())

    def _ways(self, block: Block, scope: Scope) -> Iterator[tuple[Code, Scope]]:
        self.count_branch()
        first, rest = block[0] if block else FALSE_SYMBOL, block[1:]
        match as_if(first):
            case If(condition, then, otherwise):
                test = self.condition(condition, scope)
                for taken, branch in ((test, then), (Naf(test), otherwise)):
                    own = scope.branch()
                    own.computed += [*scope.computed, taken]
                    yield from self._ways((*branch, *rest), own)
            case Bind() as binding:
                self.bind(binding, scope)
                yield from self._ways(rest or (binding.target,), scope)
            case Call("return", args):
                yield from self._ways(args, scope)
            case Call("progn", args):
                yield from self._ways((*args, *rest), scope)
            case code if rest:
                self.value(code, scope.branch())  # it may only compute
                yield from self._ways(rest, scope)
            case code:
                yield code, scope

    def enter(self, call: Call, scope: Scope) -> tuple[Block, Scope]:
        """The body of the deffunction that is called, and the scope in which it starts."""
        function = self.functions[call.function]
        if call.function in scope.calling:
            message = f"{function} calls itself, so it cannot be written out as conditions"
            raise Obstacle("clips-function", message, call.origin)
        count = len(function.parameters)
        args = operands(call, count, None if function.rest else count)
        values = [self.value(arg, scope) for arg in args]
        inside = Scope(scope.fresh, dict(zip(function.parameters, values, strict=False)))
        if function.rest:
            inside.bound[function.rest] = Value(sequence(values[count:], scope), True)
        inside.calling = (*scope.calling, call.function)
        return function.body, inside

    def start_construct(self) -> None:
        self._branches = 0

    def count_branch(self) -> None:
        self._branches += 1
        if self._branches > _MOST_BRANCHES:
            message = "this has too many branches to be written out as conditions"
            raise Obstacle("clips-action", message, None)

    def _operation(self, call: Call, scope: Scope) -> Expression | None:
        """None unless the function is one of those that compute one field."""
        name = call.function

        def args(least: int, most: int | None) -> list[Expression]:
            return [self.expression(arg, scope) for arg in operands(call, least, most)]

        if len(call.args) >= self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", call.origin, "this call is too long")
        if name in self.supplied and name in support.FUNCTIONS:
            return support.FUNCTIONS[name](*self._parameters(call, scope))
        match call:
            case Call("length$", [FactQuery() as query]):
                return self._aggregate(query, None, scope)
            case Call(_, [Symbol() as slot, FactQuery() as query]) if name in support.SUMS:
                return self._aggregate(query, slot, scope) if name in self.supplied else None
        if name in _FOLDED:
            least = 1 if name in ("min", "max") else 2
            return reduce(lambda a, b: _call(_FOLDED[name], a, b), args(least, None))
        if name in _FUNCTIONS:
            least, most, meaning = _FUNCTIONS[name]
            return meaning(*args(least, most))
        if name in _OF_ONE_NUMBER:
            return _call(_OF_ONE_NUMBER[name], *args(1, 1))
        if name == "length$":
            return _call(named_function("length"), self._list(operands(call, 1, 1)[0], scope))
        return None

    def _parameters(self, call: Call, scope: Scope) -> list[Expression]:
        count = len(self.functions[call.function].parameters)
        return [self.expression(arg, scope) for arg in operands(call, count, count)]

    def _aggregate(self, query: FactQuery, added: Symbol | None, scope: Scope) -> Term:
        """The count of the tuples that a written program has collected, or the sum of a slot."""
        given = support.collected(query, self.templates)
        if given is None or (added and (added not in given or given[added] is not None)):
            raise stateful(query)
        own = {slot: scope.fresh(stem(slot)) for slot, code in given.items() if code is None}
        args = [
            own[s] if code is None else self.value(code, scope).term for s, code in given.items()
        ]
        terms = sorted(own, key=lambda slot: slot is not added)
        result, tuples = scope.fresh("Value"), Atom(query.members[0][1][0], tuple(args))
        counted = tuple(own[slot] for slot in terms) or (1,)
        scope.computed.append(Aggregate("sum" if added else "count", result, counted, (tuples,)))
        return result

    def _list(self, code: Code, scope: Scope) -> Expression:
        if isinstance(code, Call) and code.function == "create$":
            items = [self.expression(arg, scope) for arg in code.args]
            return _call(named_function("makeList"), *items)
        if (value := self.value(code, scope)).is_multifield:
            return value.term
        message = "only a multifield is read as a list"
        raise Obstacle("clips-multifield", message, getattr(code, "origin", None))


def _named(value: Expression, scope: Scope) -> Term:
    if not isinstance(value, Operation):
        return value
    variable = scope.fresh()
    scope.computed.append(Builtin(comparison.UNIFY, (variable, value)))
    return variable


def _kind_test(name: str, value: Expression) -> Formula:
    if name in _PARITY:
        return Builtin(comparison.UNIFY, (_call(arithmetic.MODULO, value, 2), _PARITY[name]))
    names = ("stringp", "symbolp") if name == "lexemep" else (name,)
    return disjoin(Builtin(KIND_TESTS[kind], (value,)) for kind in names)


def known_variables(scope: Scope) -> set[Var]:
    return set(term_variables(value.term for value in scope.bound.values()))


def operands(call: Call, least: int, most: int | None = None) -> Block:
    for arg in call.args:
        if isinstance(arg, Call) and arg.function == "expand$":  # it stands for any number
            raise stateful(arg)
    count = len(call.args)
    if count < least or (most is not None and count > most):
        wanted = str(least) if most == least else f"at least {least}"
        raise Fault(f"{call.function} takes {wanted} argument(s), but has {count}", call.origin)
    return call.args


def changes_flow(code: Code) -> bool:
    """Whether what follows the code can depend on the branch that it took."""
    return any(
        isinstance(part, Bind) or (isinstance(part, Call) and part.function == "return")
        for part in walk([code])
    )


def stateful(code: Code) -> Obstacle:
    """The refusal of code that is no function of its arguments, or not one that logic has."""
    origin = getattr(code, "origin", None)
    match code:
        case Call(name) if name not in functions.STATEFUL | functions.OUTPUT:
            message = f"the function {name} has no counterpart in logic"
            return Obstacle("clips-function", message, origin)
        case Call(name) | FactQuery(name) | InstanceCall(name):
            what = name
        case Modify():
            what = "duplicate" if code.duplicates else "modify"
        case Bind(Global(name)):
            what = f"bind of the global ?*{name}*"
        case Bind():
            what = "bind in this place"
        case AssertFacts():
            what = "assert in this place"
        case _:
            what = "a loop"
    message = f"{what} is a procedural action, which has no meaning in logic"
    return Obstacle("clips-action", message, origin)


def sequence(values: list[Value], scope: Scope) -> Term:
    """Fields as one list. The same conditions take a list apart, and put one together."""
    tail: Term = NIL
    for term, is_multifield, _ in reversed(values):
        if not is_multifield:
            tail = Compound(CONS, (term, tail))
        elif tail is NIL:
            tail = term
        else:
            whole = scope.fresh("fields")
            scope.computed.append(Builtin(named_relation("listAppend", 3), (term, tail, whole)))
            tail = whole
    return tail
