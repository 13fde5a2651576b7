"""Normal clauses as the hub's rules.

A symbol is a string, a record is a list, and a branch is a function term or a name.
"""

from collections import Counter
from collections.abc import Callable, Sequence, Set

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Naf,
    Operation,
    Origin,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import comparison, evaluation, machine
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.terms import make_list

from ..common.supplied_builtins import SuppliedBuiltins, how_to_supply
from . import functors, syntax
from .declarations import Kind
from .grounding import aggregator_of, grounded, is_equation
from .syntax import Aggregator, Argument, Functor, Literal, UnsupportedConstructError, Variable
from .type_checking import ClauseTypes

NIL_RECORD = Symbol("nil")
NEVER = Builtin(comparison.DIFFERENT, (0, 0))
# These stand for numbers that only Soufflé's own run would tell: see `identifiers`.
ORDINAL, COUNTER = helper_name("ord"), helper_name("autoinc")


def branch_term(name: str, args: Sequence[Term]) -> Term:
    return Compound(Symbol(name), tuple(args)) if args else Symbol(name)


class RuleBuilder:
    """Serves one clause. What an argument needs computed is added to the body that is passed.

    A clause ``is_part`` of what was written if that has several heads or alternatives.
    """

    def __init__(
        self,
        clause: syntax.Clause,
        types: ClauseTypes,
        supplied: SuppliedBuiltins,
        origin: Callable[[int], Origin],
        context: Context,
        is_part: bool,
    ) -> None:
        self._clause, self._types, self._supplied = clause, types, supplied
        self._origin, self._context = origin, context
        self._fresh = FreshVariables()
        self._variables: dict[str, Var] = {}
        written = syntax.variables(syntax.clause_parts(clause))
        uses = Counter(variable.name for variable in written)
        for name in sorted(uses, key=lambda name: "#" in name):
            # One that only another part uses again is no misspelling, which `check` would report.
            is_spare = is_part and uses[name] == 1 and not name.startswith("_")
            self._variables[name] = self._fresh("_" * is_spare + _hint(name))

    def parts(self) -> tuple[list[Atom], Body]:
        """The head, and the dominating atom if there is one, and then the body."""
        clause = self._clause
        compared = (clause.head, clause.dominating) if clause.dominating else ()
        body = self._body(clause.body, grounded(compared))
        return [self._atom(atom, body) for atom in compared or [clause.head]], tuple(body)

    def _body(self, literals: Sequence[Literal], given: Set[str]) -> list[Formula]:
        body: list[Formula] = []
        binding, known = list(literals), grounded(literals, given)
        for literal in literals:
            if isinstance(literal, syntax.Atom):
                atom = self._atom(literal, body)
                body.append(Naf(atom) if literal.negated else atom)
            elif isinstance(literal, syntax.Connective):
                body.append(NEVER)
            elif aggregator := aggregator_of(literal):
                self._aggregate(aggregator, self._term(literal.args[0], body), known, body)
            elif self._may_compare_floats(literal):
                others = [other for other in binding if other is not literal]
                only_tests = grounded(others, given) >= known
                binding = others if only_tests else binding
                self._constraint(literal, body, only_tests)
            else:
                self._constraint(literal, body, literal.operator == "!=")
        return body

    def _may_compare_floats(self, literal: syntax.Constraint) -> bool:
        """Soufflé takes two variables that are equal for one, so those must have the same bits."""
        is_alias = all(isinstance(arg, Variable) for arg in literal.args)
        is_float = self._types.kind(literal.args[0]) is Kind.FLOAT
        return literal.operator == "=" and is_float and not is_alias

    def _constraint(self, literal: syntax.Constraint, body: list[Formula], by_value: bool) -> None:
        """Where floats are compared ``by_value``, 0.0 equals -0.0."""
        variable, ranged = sorted(literal.args, key=_is_range)
        if literal.operator == "=" and _is_range(ranged) and not by_value:
            return self._range(ranged, self._term(variable, body), body)
        left, right = (self._expression(arg, body) for arg in literal.args)
        if literal.operator == "contains":
            test = evaluation.test("contains", right, left)
            body.append(Naf(test) if literal.negated else test)
        elif literal.operator == "match":
            body.append(self._match(literal, left, right))
        elif by_value and self._types.kind(literal.args[0]) is Kind.FLOAT:
            relation = comparison.SAME_VALUE if literal.operator == "=" else comparison.OTHER_VALUE
            body.append(Builtin(relation, (left, right)))
        else:
            is_reversed = literal.operator == "=" and isinstance(left, Operation)
            sides = (right, left) if is_reversed else (left, right)
            body.append(Builtin(functors.COMPARISONS[literal.operator], sides))
        return None

    def _match(self, literal: syntax.Constraint, pattern: Expression, text: Expression) -> Formula:
        if isinstance(pattern, str) and machine.byte_pattern(pattern) is None:
            message = f"{pattern!r} is no regular expression, so this condition never holds"
            self._context.warn("bad-pattern", message, self._origin(literal.at))
            return NEVER
        return functors.matching(pattern, text, literal.negated)

    def _range(self, functor: Argument, value: Term, body: list[Formula]) -> None:
        assert isinstance(functor, Functor)
        args = [self._expression(arg, body) for arg in functor.args]
        body += functors.in_range(args, self._types.kind(functor), value)

    def _aggregate(
        self, aggregator: Aggregator, result: Term, outer: Set[str], body: list[Formula]
    ) -> None:
        inner = self._body(aggregator.body, outer)
        target = [self._term(arg, inner) for arg in aggregator.args]
        function, kind = aggregator.function, self._types.kind(aggregator)
        counted = [] if function in ("min", "max") else _distinguishing(aggregator, outer)
        terms = tuple(dict.fromkeys([*target, *(self._variables[n] for n in counted)])) or (1,)
        if function not in ("sum", "mean"):
            body.append(Aggregate(function, result, terms, tuple(inner)))
            return
        exact = self._fresh(function)
        body.append(Aggregate("avg" if function == "mean" else "sum", exact, terms, tuple(inner)))
        body.append(Builtin(comparison.UNIFY, (result, Operation(functors.WIDTHS[kind], (exact,)))))

    def _atom(self, atom: syntax.Atom, body: list[Formula]) -> Atom:
        return Atom(Symbol(atom.name), tuple([self._term(arg, body) for arg in atom.args]))

    def _term(self, argument: Argument, body: list[Formula]) -> Term:
        expression = self._expression(argument, body)
        if not isinstance(expression, Operation):
            return expression
        value = self._fresh("value")
        body.append(Builtin(comparison.UNIFY, (value, expression)))
        return value

    def _expression(self, argument: Argument, body: list[Formula]) -> Expression:
        kind = self._types.kind
        match argument:
            case Variable(name):
                return self._variables[name]
            case syntax.Constant("nil"):
                return NIL_RECORD
            case syntax.Constant():
                return functors.constant_value(argument, kind(argument))
            case syntax.Record(args):
                return make_list([self._term(arg, body) for arg in args])
            case syntax.Branch(name, args):
                return branch_term(name, [self._term(arg, body) for arg in args])
            case syntax.Cast(_, (value,), at):
                cast = self._expression(value, body)
                return functors.reinterpreted(cast, kind(value), kind(argument), at)
        assert isinstance(argument, Functor)
        return self._functor(argument, body)

    def _functor(self, functor: Functor, body: list[Formula]) -> Expression:
        name, kind = functor.name, self._types.kind
        if name == "range":
            self._range(functor, value := self._fresh("value"), body)
            return value
        if name.startswith("@"):
            return self._call(functor, body)
        if name == "recursive_iteration_cnt":
            message = "recursive_iteration_cnt shows the rounds of Soufflé's own evaluation"
            raise UnsupportedConstructError(functor.at, "evaluation-order", message)
        if name == "autoinc":
            counted = [self._variables[n] for n in sorted(grounded(self._clause.body))]
            return Compound(COUNTER, (self._clause.head.name, functor.at, *counted))
        if name == "ord" and kind(functor.args[0]) not in functors.WIDTHS:
            return Compound(ORDINAL, (self._term(functor.args[0], body),))
        args = [self._expression(arg, body) for arg in functor.args]
        if name == "ord":
            return functors.reinterpreted(args[0], kind(functor.args[0]), Kind.NUMBER, functor.at)
        return functors.intrinsic(name, kind(functor), kind(functor.args[0]), args) if args else ""

    def _call(self, functor: Functor, body: list[Formula]) -> Term:
        name = Symbol(functor.name[1:])
        if name not in self._supplied:
            message = f"the user-defined functor {functor.name} is in a library of Soufflé's"
            raise UnsupportedConstructError(
                functor.at, "user-functor", message, how_to_supply(name)
            )
        args, value = [self._term(arg, body) for arg in functor.args], self._fresh("value")
        body.append(
            self._supplied.sensed(name, (*args, value), len(args), self._origin(functor.at))
        )
        return value


def _hint(name: str) -> str:
    word = name.partition("#")[0].replace("?", "") or "x"
    return f"x{word}" if word[0].isdigit() else word


def _is_range(node: syntax.Node) -> bool:
    return isinstance(node, Functor) and node.name == "range"


def _distinguishing(aggregator: Aggregator, outer: Set[str]) -> list[str]:
    """The variables whose values tell apart what is counted or summed.

    Soufflé goes through the rows of a single atom, so there each ``_`` counts. Any other body it
    first makes a relation, whose columns are only the variables with names.
    """
    atoms = [part for part in aggregator.body if isinstance(part, syntax.Atom) and not part.negated]
    matched = [variable.name for variable in syntax.variables(atoms)]
    joins = any(
        is_equation(part) and all(isinstance(a, Variable) and a.name in matched for a in part.args)
        for part in aggregator.body
    )
    generates = any(_is_range(n) or isinstance(n, Aggregator) for n in syntax.walk(aggregator.body))
    is_scanned = len(atoms) == 1 and len(set(matched)) == len(matched) and not (joins or generates)
    found = syntax.variables(atoms if is_scanned else aggregator.body, into_aggregators=False)
    return [v.name for v in found if v.name not in outer and (is_scanned or not v.is_wildcard)]
