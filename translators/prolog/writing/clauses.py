"""Rules, constraints and queries as Prolog clauses, with their goals in an order that works."""

import re
from collections import Counter
from collections.abc import Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from sweethub.analysis.modes import Planner, aggregate_variables
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import NOT_NUMBER, Kind
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Constraint,
    Expression,
    Formula,
    Iri,
    Naf,
    Operation,
    Query,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.datatypes import BASE64_BINARY, HEX_BINARY
from sweethub.model.names import FreshVariables
from sweethub.model.safety import rule_variables, scope_variables, unbound_variables
from sweethub.model.traversal import (
    head_of,
    statement_variables,
    substitute,
    variables,
)

from .. import library, names
from ..names import VARIADIC
from ..predicates import Indicator
from ..syntax.printer import (
    LARGEST_EXACT_FLOAT,
    TermPrinter,
    atom_text,
    call_text,
    predicate_name,
    quoted,
)
from . import patterns
from .layout import clause_text
from .support import is_defined

_ATOMIC = 0
_INFIX_PRIORITIES = {"+": 500, "-": 500, "*": 400, "/": 400}
# A variable is printed as a mark that no quoted text can hold, and named once its uses are counted.
_MARK = "\0{}\0"


class NotComputableError(Exception):
    """Plain Prolog has nothing that computes this built-in."""


class Values(NamedTuple):
    """The kinds of values that a program may meet."""

    doubles: bool
    rationals: bool  # whether one is written out
    computes: bool  # which may give a rational too
    temporal: bool
    beyond_ascii: bool
    skolem_terms: bool
    ill_formed: frozenset[Iri]  # the datatypes of the literals that have no value


class _Text(NamedTuple):
    text: str
    priority: int


class ClauseWriter:
    def __init__(
        self, planner: Planner, printer: TermPrinter, values: Values, flow: ValueFlow
    ) -> None:
        self.support: set[Indicator] = set()
        self.pattern_rows: set[str] = set()
        self._flow = flow
        self._goals_so_far: list[Formula] = []
        self._scopes: list[Scope] = [{}]  # after none, one and more of them, as far as asked for
        self._body: Body = ()
        self._planner = planner
        self._printer = printer
        self._values = values
        self._marks: dict[Var, str] = {}
        self._fresh = FreshVariables()
        self._in_head: list[Var] = []
        printer.variables = self._marks

    def clause(self, statement: Rule | Constraint | Query) -> str:
        head, *goals = self.lines(statement).split("\n")
        return clause_text(head, goals)

    def lines(self, statement: Rule | Constraint | Query) -> str:
        """The head, and then the goals, each on a line. No printed term holds a line break."""
        everything = statement_variables(statement)
        self._marks.clear()
        self._forget_goals(0)
        for index, variable in enumerate(everything):
            self._marks[variable] = _MARK.format(index)
        self._fresh = FreshVariables(everything)
        self._in_head = variables(head_of(statement))
        self._body = statement.body
        has_locals = any(type(literal) not in (Atom, Builtin) for literal in statement.body)
        shared = rule_variables(statement) if has_locals else everything
        goals = self._goals(statement.body, required_inputs(statement), shared)
        return self._name_variables("\n".join([self._head(statement, shared), *goals]))

    def _head(self, statement: Rule | Constraint | Query, shared: list[Var]) -> str:
        if isinstance(statement, Rule):
            return self._atom(statement.atom)
        if isinstance(statement, Constraint):
            return atom_text(names.CONSTRAINT)
        reported = [v for v in shared if not v.name.startswith("_")]
        pairs = ", ".join(quoted(v.name, "'") + " = " + self._marks[v] for v in reported)
        return f"{atom_text(names.QUERY)}([{pairs}])"

    def _name_variables(self, text: str) -> str:
        pieces = text.split("\0")
        pieces[1::2] = _variable_names(tuple(self._marks), tuple(pieces[1::2]))
        return "".join(pieces)

    def _new_variable(self, hint: str) -> Var:
        variable = self._fresh(hint)
        self._marks[variable] = _MARK.format(len(self._marks))
        return variable

    def _goals(self, body: Body, bound: Set[Var], shared: list[Var]) -> list[str]:
        goals: list[str] = []
        numbers: set[Term] = set()
        outer = len(self._goals_so_far)
        for literal, known in self._planner.plan(body, bound, shared).steps:
            goals += self._literal(
                self._with_own_variables(literal, shared), known, shared, numbers
            )
            self._goals_so_far.append(literal)
        self._forget_goals(outer)
        return goals

    def _forget_goals(self, kept: int) -> None:
        del self._goals_so_far[kept:], self._scopes[kept + 1 :]

    @property
    def _scope(self) -> Scope:
        """What the goals so far can have bound each variable to."""
        for literal in self._goals_so_far[len(self._scopes) - 1 :]:
            self._scopes.append(self._flow.scope((literal,), self._scopes[-1]))
        return self._scopes[-1]

    @property
    def _stored(self) -> set[Var]:
        """The variables whose values come straight from facts."""
        found = (literal for literal in self._body if isinstance(literal, Atom))
        return set(variables(a for a in found if a.predicate not in self._planner.rules))

    def _with_own_variables(self, literal: Formula, shared: list[Var]) -> Formula:
        """Two negations may use one name for their local variables; Prolog would warn of that."""
        if not isinstance(literal, Naf) or isinstance(literal.formula, And):
            return literal
        local = [v for v in variables([literal]) if v not in shared]
        return substitute(literal, {v: self._new_variable("V") for v in local})

    def _literal(
        self, literal: Formula, bound: Set[Var], shared: list[Var], numbers: set[Term]
    ) -> list[str]:
        match literal:
            case Atom():
                return [self._atom(literal)]
            case Builtin():
                self._check_iri_text(literal, bound)
                return self._builtin(literal, numbers)
            case Aggregate():
                return self._aggregate(literal, bound, shared)
            case Naf(Atom() as atom) if atom.predicate in self._planner.graph.three_valued:
                negation = "tnot" if set(shared) >= set(variables([atom])) else "not_exists"
                return [f"{negation}({self._atom(atom)})"]
            case Naf(And(parts)):
                inside = [*shared, *scope_variables(parts)]
                return ["\\+ " + _grouped(self._goals(parts, bound, inside))]
            case Naf(inner):
                return ["\\+ " + _grouped(self._literal(inner, bound, shared, set(numbers)))]
        raise TypeError(f"{literal!r} has not been lowered")

    def _atom(self, atom: Atom) -> str:
        return call_text(predicate_name(atom.predicate), map(self._printer.term, atom.args))

    def _aggregate(self, aggregate: Aggregate, bound: Set[Var], shared: list[Var]) -> list[str]:
        inside = [*shared, *aggregate_variables(aggregate)]
        goal = _grouped(self._goals(aggregate.body, bound, inside))
        terms = [self._printer.operand(term) for term in aggregate.terms]
        key = terms[0] if len(terms) == 1 else f"[{', '.join(terms)}]"
        result = self._printer.term(aggregate.result)
        # With a key, aggregate_all counts each distinct one once.
        if aggregate.function == "count":
            return self._count(aggregate.result, key, goal, bound)
        if aggregate.function == "list":
            return [self._supported("list", [terms[0], f"[{', '.join(terms[1:])}]", goal, result])]
        args = [f"{aggregate.function}({terms[0]})", key, goal, result]
        value = aggregate.terms[0]
        found = self._flow.of(value, self._flow.scope(aggregate.body, self._scope))
        may_round = self._values.rationals or self._values.computes
        if (
            self._values.doubles
            or found.may_be(NOT_NUMBER)
            or (may_round and found.may_be(Kind.FRACTIONAL))
        ):
            return [self._supported(names.AGGREGATE.removeprefix(names.SUPPORT), args)]
        return [call_text("aggregate_all", args)]

    def _count(self, result: Term, key: str, goal: str, bound: Set[Var]) -> list[str]:
        """aggregate_all/4 raises an error if the count is given, but as no integer."""
        is_new = isinstance(result, Var) and result not in bound and result not in self._in_head
        if is_new or (isinstance(result, int) and result >= 0):
            return [f"aggregate_all(count, {key}, {goal}, {self._printer.term(result)})"]
        count = self._printer.term(self._new_variable("Count"))
        same = f"{self._printer.operand(result)} = {count}"
        return [f"aggregate_all(count, {key}, {goal}, {count})", same]

    def _builtin(self, builtin: Builtin, numbers: set[Term]) -> list[str]:
        goals: list[str] = []
        relation, args = builtin.relation, builtin.args
        comparison = library.COMPARISON_SIGNS.get(relation.name)
        if relation is UNIFY and any(isinstance(arg, Operation) for arg in args):
            target, operation = sorted(args, key=lambda side: isinstance(side, Operation))
            assert isinstance(operation, Operation)
            self._compute(operation, self._plain(target, goals, numbers), goals, numbers)
        elif comparison and self._compares_numbers(args):
            left, right = [self._arithmetic(arg, goals, numbers).text for arg in args]
            goal = f"{left} {comparison} {right}"
            goals.append(self._supported("holds", [goal]) if self._may_round(args) else goal)
        else:
            terms = [self._plain(arg, goals, numbers) for arg in args]
            goals.append(self._relation(builtin, terms))
        return ["fail"] if "fail" in goals else goals

    def _may_be(self, expression: Expression, kinds: Kind) -> bool:
        return self._flow.of(expression, self._scope).may_be(kinds)

    def _compares_numbers(self, sides: Sequence[Expression]) -> bool:
        """Whether this can be a comparison of numbers, as Prolog's is.

        That rounds an exact number that meets a float, so with doubles only small integers will do.
        """
        if self._values.doubles:
            return any(isinstance(s, int) and abs(s) <= LARGEST_EXACT_FLOAT for s in sides)
        return any(map(library.is_number, sides)) or not any(
            self._may_be(side, NOT_NUMBER) for side in sides
        )

    def _may_round(self, sides: Sequence[Expression]) -> bool:
        """Whether Prolog's comparison may compute with a float, or set one against a rational."""
        if any(map(self._computes_with_decimals, sides)):
            return True
        if self._values.doubles or not all(self._may_be(s, Kind.FRACTIONAL) for s in sides):
            return False
        computed = any(isinstance(s, Var | Operation) and s not in self._stored for s in sides)
        return self._values.rationals or (self._values.computes and computed)

    def _computes_with_decimals(self, expression: Expression) -> bool:
        """Whether is/2 may meet a float here that stands for a decimal, or make one."""
        if self._values.doubles or not isinstance(expression, Operation):
            return False
        name = self._evaluable(expression)
        return name is not None and (
            name == "/"
            or any(
                self._may_be(arg, Kind.FRACTIONAL) or self._computes_with_decimals(arg)
                for arg in expression.args
            )
        )

    def _relation(self, builtin: Builtin, terms: list[Term]) -> str:
        if builtin.relation in (UNIFY, DIFFERENT):
            sign = " = " if builtin.relation is UNIFY else " \\== "
            return sign.join(map(self._printer.operand, terms))
        texts = [self._printer.term(term) for term in terms]
        if test := library.TEST_NAMES.get(builtin.relation.name):
            if isinstance(terms[0], Var) or test == "is_list":
                return call_text(test, texts)
            return "true" if builtin.relation.test(*terms) else "fail"  # Prolog would warn
        if builtin.relation.name in library.DATATYPE_TESTS:
            self._check_datatype(builtin.relation.name, terms[1])
        self._note_pattern(builtin.relation.name, terms)
        return self._supported(builtin.relation.name, texts)

    def _check_datatype(self, name: str, datatype: Term) -> None:
        """The written test does not check the text of a binary literal."""
        for unchecked in (HEX_BINARY, BASE64_BINARY):
            may_meet = datatype is unchecked or isinstance(datatype, Var)
            if may_meet and unchecked in self._values.ill_formed:
                raise NotComputableError(f"{name} for <{unchecked.text}>")

    def _check_iri_text(self, builtin: Builtin, bound: Set[Var]) -> None:
        """Prolog can give the text of an IRI, but not the digest that names a skolem term."""
        if builtin.relation.name != "iriString":
            return
        if self._values.skolem_terms:
            raise NotComputableError("iriString, in a program whose rules make blank nodes,")
        if isinstance(name := builtin.args[0], Var) and name not in bound:
            raise NotComputableError("iriString, from a text to its IRI,")

    def _note_pattern(self, name: str, args: list[Term]) -> None:
        """A regular expression is translated now, so it must be spelled out."""
        if name not in patterns.PLACES:
            return
        pattern, flags = (args[n] if n < len(args) else "" for n in patterns.PLACES[name])
        if not isinstance(pattern, str) or not isinstance(flags, str):
            raise NotComputableError(f"{name}, unless its pattern and flags are spelled out,")
        if (row := patterns.table_row(pattern, flags)) is None:
            raise NotComputableError(f"{name}, with this pattern and these flags,")
        self.pattern_rows.add(row)

    def _supported(self, name: str, args: list[str]) -> str:
        if name in library.SPELLING_DOUBLES and self._values.doubles:
            raise NotComputableError(f"{name}, in a program with doubles,")
        if name in library.CHANGING_CASE and self._values.beyond_ascii:
            raise NotComputableError(f"{name}, in a program with text beyond ASCII,")
        if is_defined(name + VARIADIC, 2):
            name, args = name + VARIADIC, [f"[{', '.join(args[:-1])}]", args[-1]]
        if not is_defined(name, len(args)):
            raise NotComputableError(name)
        self.support.add((name, len(args)))
        return call_text(atom_text(names.SUPPORT + name), args)

    def _evaluable(self, operation: Operation) -> str | None:
        """The function's name within is/2, if that gives our value for any numbers."""
        name = operation.function.name
        if self._values.doubles and name not in library.TOTAL_ON_DOUBLES:
            return None
        if name == "negate" and self._values.temporal and not library.is_number(operation.args[0]):
            raise NotComputableError(f"{name}, in a program with dates or durations,")
        if name == "divide":
            return "/"  # which only the exact is/2 gets
        return library.TOTAL_FUNCTIONS.get((name, len(operation.args)))

    def _plain(self, expression: Expression, goals: list[str], numbers: set[Term]) -> Term:
        """A term for the value of an expression. What computes it is added to ``goals``."""
        if not isinstance(expression, Operation):
            return expression
        result = self._new_variable("Value")
        self._compute(expression, result, goals, numbers)
        return result

    def _compute(
        self, operation: Operation, result: Term, goals: list[str], numbers: set[Term]
    ) -> None:
        if self._evaluable(operation):
            value = self._arithmetic(operation, goals, numbers).text
            if self._computes_with_decimals(operation):
                goals.append(self._supported("is", [self._printer.term(result), value]))
            else:
                goals.append(f"{self._printer.operand(result)} is {value}")
        else:
            terms = [*(self._plain(arg, goals, numbers) for arg in operation.args), result]
            texts = [self._printer.term(term) for term in terms]
            self._note_pattern(operation.function.name, terms[:-1])
            goals.append(self._supported(operation.function.name, texts))
        if library.is_number(operation) or operation.function.name == "round":
            numbers.add(result)

    def _arithmetic(self, expression: Expression, goals: list[str], numbers: set[Term]) -> _Text:
        """An operand of is/2 or of a comparison. Guards keep those from meeting other values."""
        name = self._evaluable(expression) if isinstance(expression, Operation) else None
        if name is None or not isinstance(expression, Operation):
            term = self._plain(expression, goals, numbers)
            text = self._printer.term(term)
            if term not in numbers and self._may_be(term, NOT_NUMBER):
                goals.append(f"number({text})" if isinstance(term, Var) else "fail")
                numbers.add(term)
            return _Text(text, _ATOMIC)
        args = [self._arithmetic(arg, goals, numbers) for arg in expression.args]
        if len(args) != 2 or name not in _INFIX_PRIORITIES:
            return _Text(call_text(name, [arg.text for arg in args]), _ATOMIC)
        priority = _INFIX_PRIORITIES[name]
        left, right = _within(args[0], priority), _within(args[1], priority - 1)
        return _Text(f"{left} {name} {right}", priority)


def _within(operand: _Text, most: int) -> str:
    return operand.text if operand.priority <= most else f"({operand.text})"


def _grouped(goals: list[str]) -> str:
    return goals[0] if len(goals) == 1 else f"({', '.join(goals) or 'true'})"


def required_inputs(statement: Rule | Constraint | Query) -> set[Var]:
    """The fewest head variables that callers must bind for the body to run."""
    if not statement.body or not unbound_variables(statement):
        return set()
    in_head = variables(head_of(statement))
    inputs = set(in_head)
    for variable in reversed(in_head):
        if not unbound_variables(statement, inputs - {variable}):
            inputs.remove(variable)
    return inputs


@lru_cache(maxsize=1024)  # most clauses have their few variables in the same few patterns
def _variable_names(originals: tuple[Var, ...], marks: tuple[str, ...]) -> tuple[str, ...]:
    """The name for each use of a variable. A mark is its variable's index in the ``originals``."""
    used = [originals[int(mark)] for mark in marks]
    spelled = {v: variable_name(v) for v, count in Counter(used).items() if count > 1}
    fresh = FreshVariables(v for v, name in spelled.items() if name == v.name)
    final = {v: name if name == v.name else fresh(name).name for v, name in spelled.items()}
    return tuple(final.get(variable, "_") for variable in used)


def variable_name(variable: Var) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "", variable.name).lstrip("_")
    return name[0].upper() + name[1:] if name[:1].isalpha() else "V" + name
