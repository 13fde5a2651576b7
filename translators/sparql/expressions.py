"""SPARQL's expressions as conditions.

An expression is true, false or an error, so "false" is a condition of its own, and not the failure
of "true". Which variables are bound is known beforehand: an unbound one is simply an error.
"""

from collections.abc import Callable, Set
from itertools import product
from math import prod

from sweethub.model import Builtin, Expression, Formula, Iri, Operation, Var
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE, is_known
from sweethub.model.formulas import FALSE, TRUE
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import substitute, variables

from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import call, every, never, some, test
from . import operators
from .size_limits import Budget, check_cases
from .syntax import Call, Exists, Expr, Group

Case = tuple[Formula, Expression]  # when the condition holds, the expression gives the value

_STRING_TESTS = {name.upper(): ours for name, ours in operators.STRING_TESTS.items()}
_TESTS = {name.upper(): ours for name, ours in operators.TERM_TESTS.items()} | _STRING_TESTS
_BOOLEAN = {"!", "&&", "||", "BOUND", *operators.COMPARISONS, *_TESTS}


def apart(formula: Formula, shared: Set[Var], fresh: FreshVariables) -> Formula:
    """The formula with new names for all but the shared variables."""
    own = [variable for variable in variables([formula]) if variable not in shared]
    return substitute(formula, {v: fresh("_" + v.name.lstrip("_")) for v in own})


class Expressions:
    def __init__(
        self,
        bound: Set[Var],
        fresh: FreshVariables,
        matches: Callable[[Group], Formula],
        budget: Budget,
    ) -> None:
        self._bound, self._fresh, self._matches = bound, fresh, matches
        self._budget = budget

    def truth(self, expr: Expr, wanted: bool = True) -> Formula:
        """When the effective boolean value is the wanted one."""
        return self._budget.spend(self._truth(expr, wanted))

    def _truth(self, expr: Expr, wanted: bool) -> Formula:
        match expr:
            case Exists(group):
                found = apart(self._matches(group), self._bound, self._fresh)
                return found if wanted else never(found)
            case Call("!", (inner,)):
                return self.truth(inner, not wanted)
            case Call("&&" | "||" as operator, parts):
                join = every if (operator == "&&") == wanted else some
                return join(*(self.truth(part, wanted) for part in parts))
            case Call("BOUND", (Var() as variable,)):
                return TRUE if (variable in self._bound) == wanted else FALSE
            case Call("COALESCE", (inner, default)) if default is FALSE_VALUE:
                return self.truth(inner) if wanted else never(self.truth(inner))
            case Call(str(name), args) if name in operators.COMPARISONS:
                ours = operators.COMPARISONS[name if wanted else operators.OPPOSITES[name]]
                return some(*(every(c, test(ours, *values)) for c, values in self._each(args)))
            case Call(str(name), args) if name in _TESTS:
                return some(*(every(c, self._test(name, v, wanted)) for c, v in self._each(args)))
        return some(*(every(c, _effective(value, wanted)) for c, value in self.cases(expr)))

    def cases(self, expr: Expr) -> list[Case]:
        match expr:
            case Var():
                return [(TRUE, expr)] if expr in self._bound else []
            case Call("IF", (condition, then, otherwise)):
                return [
                    *self._given(self.truth(condition), then),
                    *self._given(self.truth(condition, False), otherwise),
                ]
            case Call("COALESCE", args):
                cases: list[Case] = []
                earlier_fail: Formula = TRUE
                for arg in args:
                    cases += self._given(earlier_fail, arg)
                    earlier_fail = every(earlier_fail, self.fails(arg))
                return cases
            case Call(name, args) if name not in _BOOLEAN:
                apply = _function(name, len(args))
                return [(condition, apply(values)) for condition, values in self._each(args)]
            case Call("BOUND", args) if len(args) != 1 or not isinstance(args[0], Var):
                raise _unknown("BOUND", len(args))
            case Call() | Exists():
                return [
                    *self._given(self.truth(expr), TRUE_VALUE),
                    *self._given(self.truth(expr, False), FALSE_VALUE),
                ]
        return [(TRUE, expr)]

    def fails(self, expr: Expr) -> Formula:
        """When the expression is an error."""
        if isinstance(expr, Exists):
            return FALSE
        valued = some(*(every(c, self._has_value(value)) for c, value in self.cases(expr)))
        return self._budget.spend(never(valued))

    def _given(self, condition: Formula, expr: Expr) -> list[Case]:
        cases = [(every(condition, own), value) for own, value in self.cases(expr)]
        return [case for case in cases if case[0] != FALSE]

    def _each(self, args: tuple[Expr, ...]) -> list[tuple[Formula, tuple[Expression, ...]]]:
        cases = [self.cases(arg) for arg in args]
        check_cases(prod(map(len, cases)))
        return [
            (every(*(condition for condition, _ in chosen)), tuple(value for _, value in chosen))
            for chosen in product(*cases)
        ]

    def _has_value(self, value: Expression) -> Formula:
        return test("identical", self._fresh("_v"), value) if isinstance(value, Operation) else TRUE

    def _test(self, name: str, args: tuple[Expression, ...], wanted: bool) -> Formula:
        relation = find_relation(_TESTS[name], len(args))
        if relation is None:
            raise _unknown(name, len(args))
        if wanted:
            return Builtin(relation, args)
        if name == "SAMETERM":
            return test("different", *args)
        checked = [call("stringLength", arg) if name in _STRING_TESTS else arg for arg in args]
        defined = (
            self._has_value(c) for c, a in zip(checked, args, strict=True) if type(a) is not str
        )
        return every(*defined, never(Builtin(relation, args)))


def _effective(value: Expression, wanted: bool) -> Formula:
    if value in (TRUE_VALUE, FALSE_VALUE):
        return TRUE if (value is TRUE_VALUE) == wanted else FALSE
    return some(
        test("identical", value, TRUE_VALUE if wanted else FALSE_VALUE),
        test("otherValue" if wanted else "sameValue", value, 0),
        test("greater" if wanted else "sameValue", call("stringLength", value), 0),
    )


def _function(name: str | Iri, count: int) -> Callable[[tuple[Expression, ...]], Operation]:
    if isinstance(name, Iri):
        if count != 1 or not is_known(name):
            raise _unknown(f"<{name.text}>", count)
        return lambda args: call("cast", *args, name)
    table = operators.FUNCTIONS | (operators.SIGNS if count == 1 else operators.ARITHMETIC)
    function = find_function(table.get(name, ""), count)
    if function is None:
        raise _unknown(name, count)
    return lambda args: Operation(function, args)


def _unknown(name: str, count: int) -> RefusedError:
    arguments = "1 argument" if count == 1 else f"{count} arguments"
    return RefusedError("sparql-function", f"the function {name} of {arguments} is not supported")
