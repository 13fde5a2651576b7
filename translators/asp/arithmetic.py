"""Built-ins as ASP, with our meaning: clingo's integers have 32 bits, and it compares any terms."""

from collections.abc import Callable
from typing import NamedTuple

from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import (
    INT32,
    NO_KIND,
    NOT_NUMBER,
    NUMBER,
    Kind,
    Values,
    results,
)
from sweethub.model import Builtin, Compound, Expression, Operation, Var
from sweethub.model.builtins import arithmetic, comparison, evaluate, term_order
from sweethub.model.builtins.conversion import IS_NUMBER
from sweethub.model.builtins.evaluation import holds
from sweethub.model.procedures import Function, Relation
from sweethub.model.temporal import DATE
from sweethub.model.traversal import term_variables

from . import builtins as asp
from .datatypes import DatatypeTests, is_string
from .operators import ATOMIC, COMPARISONS, OPERATORS, PARTIAL_OPERATORS, Operator
from .orders import OUR_ORDER
from .spelling import TermWriter

_OPERATORS = OPERATORS | {
    asp.POWER: Operator("{}**{}", 6),
    arithmetic.POWER: Operator("{}**{}", 6),
    asp.OPPOSITE: OPERATORS[arithmetic.NEGATE],
}
_SUM = OPERATORS[arithmetic.ADD].precedence
_TERM_ORDERS = {
    **{order: COMPARISONS[ours] for order, ours in OUR_ORDER.items()},
    term_order.STANDARD_LESS: "<",
    term_order.STANDARD_LESS_OR_EQUAL: "<=",
}
_ON_ANY_TERM = {comparison.EQUAL_VALUE: "=", comparison.UNEQUAL_VALUE: "!="}
# Their formulas repeat an operand, so each level of them would double the text.
_REPEATING = frozenset({arithmetic.MIN, arithmetic.MAX, arithmetic.MODULO, arithmetic.FLOOR_DIVIDE})
_REWRITTEN = _REPEATING | {arithmetic.PLUS, arithmetic.NEGATE}
_LONGEST_REPEATED = 200
_OPEN = frozenset({Var, Operation})  # an operand that is no constant
_NO_VALUE = Operation(arithmetic.QUOTIENT, (0, 0))


class InexpressibleError(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code, self.message = code, message


class Test(NamedTuple):
    """Alternatives, each a conjunction. ``not`` can negate a ``total`` one's last literal.

    With ``awaits_numbers``, it is total only if the data that is yet to come holds numbers.
    """

    alternatives: list[list[str]]
    total: bool = False
    awaits_numbers: bool = False


class Case(list[str]):
    """The literals that compare two sides if both are of this kind."""

    def __init__(self, literals: list[str], kind: Kind, *sides: Expression) -> None:
        super().__init__(literals)
        self.kinds = {side: kind for side in sides if type(side) is Var}


def not_integer(text: str) -> str:
    return f"not {-INT32} <= {text} <= {INT32}"


class BuiltinWriter:
    """Writes one literal. ``unbounded`` is set once a computed integer has no known bound.

    ``definitions`` are the equations for the long parts that were given a ``new_variable``. What
    was read from ASP is ``verbatim``: clingo will do with it what it did before, so its integers
    need no bounds, and its names may be constants that are yet to be set. ``later_kinds``
    tells which kinds besides numbers get a case for a variable that has no data yet.
    """

    def __init__(
        self,
        terms: TermWriter,
        flow: ValueFlow,
        datatypes: DatatypeTests,
        scope: Callable[[], Scope],  # many tests need no kinds, which are slow to infer
        new_variable: Callable[[], str],
        verbatim: bool,
        later_kinds: Callable[[Var], Kind],
    ) -> None:
        self._verbatim, self._later_kinds = verbatim, later_kinds
        self._datatypes, self._new_variable = datatypes, new_variable
        self._terms, self._flow, self._scope = terms, flow, scope
        self.unbounded = False
        self.definitions: list[str] = []
        self._total = True
        self._awaits_numbers = False
        # By identity, since a hash would walk the whole operation. `_known` keeps each alive.
        self._known: dict[int, tuple[Operation, Values]] = {}
        self._texts: dict[int, tuple[str, int]] = {}

    def values(self, expression: Expression) -> Values:
        if not isinstance(expression, Operation):
            return self._flow.of(expression, self._scope())
        if id(expression) not in self._known:
            found = results(expression.function, [self.values(arg) for arg in expression.args])
            self._known[id(expression)] = expression, found
        return self._known[id(expression)][1]

    def test(self, builtin: Builtin) -> Test:
        if not (self._verbatim or Var in map(type, builtin.args) or term_variables(builtin.args)):
            return Test([["#true" if holds(builtin) else "#false"]], total=True)
        alternatives = self._alternatives(builtin)
        if self.definitions:
            alternatives = [[*self.definitions, *literals] for literals in alternatives]
        return Test(alternatives, self._total, self._awaits_numbers)

    def _alternatives(self, builtin: Builtin) -> list[list[str]]:
        relation, args = builtin.relation, [self._folded(arg) for arg in builtin.args]
        if relation in (comparison.UNIFY, comparison.DIFFERENT):
            return [[self._compared(COMPARISONS[relation], *args)]]
        if relation in _TERM_ORDERS:
            self._check_order(relation, self.values(args[0]).join(self.values(args[1])))
            return [[self._compared(_TERM_ORDERS[relation], *args)]]
        if relation in _ON_ANY_TERM:
            odd = Kind.FRACTIONAL | (NO_KIND if self._datatypes.plain_dates else Kind.TEMPORAL)
            if any(self.values(a).may_be(odd) for a in args):
                message = "this may compare decimals, doubles or dates, which ASP does not have"
                raise InexpressibleError("asp-comparison", message)
            return [[self._compared(_ON_ANY_TERM[relation], *args)]]
        if relation in COMPARISONS:
            return self._ordered(COMPARISONS[relation], *args)
        self._total = False
        if relation is comparison.BETWEEN:
            low, high = (self._operand(arg, 1) for arg in args[:2])
            self.check_integers(self.values(args[2]))
            return [[f"{self.expression(args[2])} = {low}..{high}"]]
        if relation is IS_NUMBER or relation.name == "isInteger":
            return [[f"{self._operand(args[0], _SUM)}+0 = {self.expression(args[0])}"]]
        if args and (found := self._datatypes.alternatives(builtin, self.values(args[0]))):
            return found
        raise InexpressibleError("asp-builtin", f"ASP does not have the built-in {relation.name}")

    def _check_order(self, relation: Relation, values: Values) -> None:
        if values.flattened().may_be(Kind.MARKED):
            message = "this may compare values that ASP has only in a wrapper, in another order"
            raise InexpressibleError("asp-comparison", message)
        if relation in OUR_ORDER:
            return
        mixed = values.may_be(Kind.COMPOUND) or Kind.STRING | Kind.NAME in values.kinds
        if mixed or (values.may_be(Kind.NAME) and self._datatypes.has_extreme_names):
            message = "this may compare terms that ASP orders otherwise than Prolog does"
            raise InexpressibleError("asp-comparison", message)

    def expression(self, expression: Expression) -> str:
        return self._text(expression)[0]

    def definition(self, builtin: Builtin) -> str:
        """The operation or the interval that gives a variable its values."""
        if builtin.relation is comparison.BETWEEN:
            return "..".join(self._operand(self._folded(arg), 1) for arg in builtin.args[:2])
        return self.expression(self._folded(builtin.args[1]))

    def _compared(self, operator: str, left: Expression, right: Expression) -> str:
        return f"{self.expression(left)} {operator} {self.expression(right)}"

    def _ordered(self, operator: str, left: Expression, right: Expression) -> list[list[str]]:
        sides = [self.values(left), self.values(right)]
        if sides[0].kinds is sides[1].kinds is Kind.INTEGER:
            return [[self._compared(operator, left, right)]]
        common = sides[0].kinds & sides[1].kinds
        plain_dates, found = self._datatypes.plain_dates, {values.kinds for values in sides}
        if found in ({Kind.STRING, NO_KIND}, {Kind.COMPOUND | Kind.TEMPORAL, NO_KIND}):
            common = sides[0].kinds | sides[1].kinds  # one side has no data yet, but must be alike
        elif awaited := self._awaited(left, right):
            sides = [v._replace(kinds=v.kinds or NUMBER | Kind.STRING) for v in sides]
            common, plain_dates = awaited, True  # the dates that are to come must be plain
        if Kind.LITERAL in common or (Kind.TEMPORAL in common and not plain_dates):
            message = "this may compare times, durations or booleans, which ASP does not have"
            raise InexpressibleError("asp-comparison", message)
        cases: dict[Kind, list[str]] = {}
        is_other = bool(common & (Kind.STRING | Kind.TEMPORAL))
        if not is_other or all(values.may_be(NUMBER) for values in sides):
            cases[NUMBER] = [f"{self.number(left)} {operator} {self.number(right)}"]
        if Kind.STRING in common:
            cases[Kind.STRING] = [self._compared(operator, left, right)]
            for side, values in zip((left, right), sides, strict=True):
                if values.may_be(Kind.MARKED):
                    message = "this may compare strings that ASP has only in a wrapper"
                    raise InexpressibleError("asp-comparison", message)
                if values.kinds != Kind.STRING:
                    self._total = False
                    cases[Kind.STRING] += is_string(self.expression(side))
        if Kind.TEMPORAL in common:
            cases[Kind.TEMPORAL] = [self._compared(operator, left, right)]
            for side in (left, right):
                is_date = isinstance(side, Compound) and side.functor is DATE
                if not (is_date or self._datatypes.are_dates(self.values(side))):
                    self._total = False
                    cases[Kind.TEMPORAL].append(f"{self.expression(side)} = _date(_,_,_)")
        if len(cases) == 1:
            return list(cases.values())
        return [Case(literals, kind, left, right) for kind, literals in cases.items()]

    def _awaited(self, *sides: Expression) -> Kind:
        """The kinds other than numbers that both sides may have, but only once data is added."""
        waiting = [side for side in sides if not self.values(side).may_be(Kind.STRING)]
        unseen = [s for s in waiting if isinstance(s, Var) and self.values(s).kinds == NO_KIND]
        if not waiting or unseen != waiting:
            return NO_KIND
        takes_dates = len(unseen) == len(sides) or self._datatypes.plain_dates
        kinds = Kind.STRING | (Kind.TEMPORAL if takes_dates else NO_KIND)
        for side in unseen:
            kinds = kinds and kinds & self._later_kinds(side)
        return kinds

    def number(self, expression: Expression) -> str:
        """The text of an expression, which has no value unless it is a number."""
        values = self.values(expression)
        self.check_integers(values)
        # Where the file has no data yet, the guard is there for the data to come.
        if isinstance(expression, Operation) or not (
            values.may_be(NOT_NUMBER) or values.kinds == NO_KIND
        ):
            return self.expression(expression)
        self._note_operand(values)
        return f"{self.expression(expression)}+0"

    def _note_operand(self, values: Values) -> None:
        """clingo drops a whole rule where arithmetic has no value, even under ``not``."""
        self._total &= not values.may_be(NOT_NUMBER)
        self._awaits_numbers |= values.kinds == NO_KIND

    def check_integers(self, values: Values) -> None:
        if values.may_be(Kind.FRACTIONAL):
            message = "this may compute with a decimal or a double, and ASP has only integers"
            raise InexpressibleError("asp-decimal", message)
        if values.may_be(Kind.WIDE):
            message = "this may compute with an integer of over 32 bits, which clingo would wrap"
            raise InexpressibleError("asp-overflow", message)

    def check_weights(self, values: Values, is_ordered: bool) -> None:
        self.check_integers(values)
        if is_ordered:
            self._check_order(asp.BEFORE, values)

    def check_result(self, values: Values) -> None:
        if self._verbatim or values.fits:
            return
        if any(INT32 < abs(bound) < float("inf") for bound in (values.low, values.high)):
            message = "this may compute an integer of over 32 bits, which clingo would wrap"
            raise InexpressibleError("asp-overflow", message)
        self.unbounded = True

    def _folded(self, expression: Expression) -> Expression:
        """A constant, such as 7/2, is computed here if clingo could not."""
        if self._verbatim or not isinstance(expression, Operation):
            return expression
        operation = expression
        if Operation in map(type, expression.args):
            operation = Operation(expression.function, tuple(map(self._folded, expression.args)))
            if any(arg is _NO_VALUE for arg in operation.args):
                return _NO_VALUE
        if not _OPEN.isdisjoint(map(type, operation.args)) or term_variables(operation.args):
            return operation
        value = evaluate(operation, {})
        return _NO_VALUE if value is None else value

    def _operand(self, expression: Expression, least: int) -> str:
        values = self.values(expression)
        if values.kinds is not Kind.INTEGER:
            self.check_integers(values)
            self._note_operand(values)
        text, precedence = self._text(expression)
        return text if precedence >= least else f"({text})"

    def _text(self, expression: Expression) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        if not isinstance(expression, Operation):
            text = self._terms[expression]
            return text, _SUM if text[0] == "-" else ATOMIC
        if id(expression) not in self._texts:
            text, precedence = self._operation(self._in_clingos_operators(expression))
            self.check_integers(self.values(expression))
            if expression.function in _REPEATING and len(text) > _LONGEST_REPEATED:
                name = self._new_variable()
                self.definitions.append(f"{name} = {text}")
                text, precedence = name, ATOMIC
            self._texts[id(expression)] = text, precedence
        return self._texts[id(expression)]

    def _operation(self, operation: Operation) -> tuple[str, int]:
        function, args = operation.function, operation.args
        if function not in _OPERATORS:
            what = (
                "exact division"
                if function is arithmetic.DIVIDE
                else f"the built-in {function.name}"
            )
            raise InexpressibleError("asp-builtin", f"ASP does not have {what}")
        template, precedence = _OPERATORS[function]
        # Only the first operand of a sum or a product goes without brackets at its own level.
        chains = len(args) == 2 and function not in (asp.POWER, arithmetic.POWER)
        texts = [self._operand(a, precedence + (i > 0 or not chains)) for i, a in enumerate(args)]
        if function is arithmetic.ABS:
            texts = [self._operand(args[0], 0)]
        self._total &= function not in PARTIAL_OPERATORS and function is not asp.POWER
        if function is asp.OPPOSITE:
            self._check_signs(self.values(args[0]))
        self.check_result(self.values(operation))
        return template.format(*texts), precedence

    def _check_signs(self, values: Values) -> None:
        if values.may_be(Kind.MARKED) or (
            values.may_be(Kind.NAME | Kind.COMPOUND) and not self._terms.signs
        ):
            message = "this may negate a term that ASP has only in a wrapper"
            raise InexpressibleError("asp-builtin", message)

    def _in_clingos_operators(self, operation: Operation) -> Operation:
        def of(function: Function, *args: Expression) -> Operation:
            return Operation(function, args)

        function, args = operation.function, operation.args
        if function not in _REWRITTEN:
            return operation
        values = [self.values(arg) for arg in args]
        natural = all(value.low >= 0 for value in values) and all(v.kinds for v in values)
        if function is arithmetic.PLUS:
            return of(arithmetic.ADD, args[0], 0)
        if function is arithmetic.NEGATE and (values[0].may_be(NOT_NUMBER) or not values[0].kinds):
            return of(arithmetic.SUBTRACT, 0, args[0])  # clingo's -X also takes a name
        if function is arithmetic.MODULO:
            rest = of(arithmetic.REMAINDER, *args)
            return (
                rest
                if natural
                else of(arithmetic.REMAINDER, of(arithmetic.ADD, rest, args[1]), args[1])
            )
        if function is arithmetic.FLOOR_DIVIDE:
            whole = of(arithmetic.SUBTRACT, args[0], of(arithmetic.MODULO, *args))
            return of(arithmetic.QUOTIENT, args[0] if natural else whole, args[1])
        if function in (arithmetic.MIN, arithmetic.MAX):
            gap = of(arithmetic.ABS, of(arithmetic.SUBTRACT, *args))
            step = arithmetic.ADD if function is arithmetic.MAX else arithmetic.SUBTRACT
            return of(arithmetic.QUOTIENT, of(step, of(arithmetic.ADD, *args), gap), 2)
        return operation
