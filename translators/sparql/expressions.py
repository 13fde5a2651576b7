"""SPARQL's expressions as conditions.

An expression is true, false or an error, so "false" is a condition of its own, and not the failure
of "true". Which variables are bound is known beforehand: an unbound one is simply an error.
"""

from collections.abc import Callable, Set
from itertools import product
from math import prod

from sweethub.model import Builtin, Expression, Formula, Iri, Operation, Origin, Var
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE, is_known
from sweethub.model.formulas import FALSE, TRUE
from sweethub.model.names import FreshVariables, digest
from sweethub.model.traversal import substitute, variables

from ..common.supplied_builtins import how_to_supply
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import every, never, new_node, some
from . import operators
from .size_limits import Budget, check_cases
from .syntax import Call, Definition, Exists, Expr, Group, NewValue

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
            case NewValue():
                return self._new_value(expr)
            case Call(_, args, _, definition) if definition:
                return self._applied(definition, args)
            case Call(name, args, origin) if name not in _BOOLEAN:
                apply = _function(name, len(args), origin)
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
        if isinstance(expr, Exists) or (isinstance(expr, NewValue) and not expr.label):
            return FALSE
        valued = some(*(every(c, self._has_value(value)) for c, value in self.cases(expr)))
        return self._budget.spend(never(valued))

    def _new_value(self, new: NewValue) -> list[Case]:
        """One for each solution, so it is named after the values that the solution has so far."""
        solution = tuple(sorted(self._bound, key=lambda variable: variable.name))
        names = " ".join(variable.name for variable in solution)
        functor = Iri(f"{new.functor.text}_{digest(names, 4)}")
        if new.label:
            label = self._fresh("_label")
            is_text = every(self._binds(label, new.label[0]), test("isString", label))
            return [(is_text, new_node(functor, (*solution, label)))]
        node = new_node(functor, solution)
        if new.function == "BNODE":
            return [(TRUE, node)]
        text = call("uuid", node)
        is_text_wanted = new.function == "STRUUID"
        return [
            (TRUE, text if is_text_wanted else call("toIri", call("concat", "urn:uuid:", text)))
        ]

    def _applied(self, definition: Definition, args: tuple[Expr, ...]) -> list[Case]:
        choices: list[list[tuple[Var | None, Formula]]] = []
        for place, arg in enumerate(args):
            value = self._fresh("_arg")
            choices.append([(value, self._binds(value, arg))])
            if definition.is_optional(place):
                choices[-1].append((None, self.fails(arg)))
            choices[-1] = [choice for choice in choices[-1] if choice[1] != FALSE]
        check_cases(prod(map(len, choices)))
        cases: list[Case] = []
        for chosen in product(*choices):
            result = self._fresh("_result")
            gives = definition.gives([value for value, _ in chosen], result, self._fresh)
            cases.append((self._budget.spend(every(*(c for _, c in chosen), gives)), result))
        return cases

    def _binds(self, variable: Var, expr: Expr) -> Formula:
        return some(*(every(c, test("identical", variable, v)) for c, v in self.cases(expr)))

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


def _function(
    name: str | Iri, count: int, origin: Origin | None
) -> Callable[[tuple[Expression, ...]], Operation]:
    if isinstance(name, Iri):
        if count != 1 or not is_known(name):
            raise _unknown(
                f"<{name.text}>", count, origin, "" if is_known(name) else how_to_supply(name)
            )
        return lambda args: call("cast", *args, name)
    table = operators.FUNCTIONS | (operators.SIGNS if count == 1 else operators.ARITHMETIC)
    function = find_function(table.get(name, ""), count)
    if function is None:
        raise _unknown(name, count, origin)
    return lambda args: Operation(function, args)


def _unknown(name: str, count: int, origin: Origin | None = None, how: str = "") -> RefusedError:
    arguments = "1 argument" if count == 1 else f"{count} arguments"
    message = f"the function {name} of {arguments} is not supported"
    return RefusedError("sparql-function", message, how, origin)
