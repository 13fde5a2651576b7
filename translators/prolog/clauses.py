"""Rules, constraints and queries as Prolog clauses, with their goals in an order that works."""

import re
from collections import Counter
from collections.abc import Set
from typing import NamedTuple

from sweethub.analysis.modes import Planner, aggregate_variables
from sweethub.model import (
    Aggregate,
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
from sweethub.model.datatypes import (
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    INTEGER_RANGES,
    MOMENT_TYPES,
    STRING_PATTERNS,
)
from sweethub.model.names import FreshVariables
from sweethub.model.safety import rule_variables, unbound_variables
from sweethub.model.traversal import (
    head_of,
    statement_variables,
    substitute,
    variables,
)

from . import library, names
from .printer import LARGEST_EXACT_FLOAT, TermPrinter, atom_text, call_text, predicate_name, quoted
from .support import VARIADIC, definitions

_WIDTH = 80
_ATOMIC = 0
_WITH_OWN_TERMS = frozenset({BOOLEAN, DECIMAL, DOUBLE, *INTEGER_RANGES, *MOMENT_TYPES.values()})
_INFIX_PRIORITIES = {"+": 500, "-": 500, "*": 400}
# A variable is printed as a mark that no quoted text can hold, and named once its uses are counted.
_MARK = "\0{}\0"
_MARKED = re.compile("\0([0-9]+)\0")


class NotComputableError(Exception):
    """Plain Prolog has nothing that computes this built-in."""


class Values(NamedTuple):
    """The kinds of values that a program may meet."""

    doubles: bool
    temporal: bool
    beyond_ascii: bool
    ill_formed: frozenset[Iri]  # the datatypes of the literals that have no value


class _Text(NamedTuple):
    text: str
    priority: int


class ClauseWriter:
    def __init__(self, planner: Planner, printer: TermPrinter, values: Values) -> None:
        self.support: set[str] = set()
        self._planner = planner
        self._printer = printer
        self._values = values
        self._marks: dict[Var, str] = {}
        self._fresh = FreshVariables()
        self._in_head: list[Var] = []
        printer.variables = self._marks

    def clause(self, statement: Rule | Constraint | Query) -> str:
        everything = statement_variables(statement)
        self._marks.clear()
        self._marks.update((v, _MARK.format(index)) for index, v in enumerate(everything))
        self._fresh = FreshVariables(everything)
        self._in_head = variables(head_of(statement))
        shared = rule_variables(statement) if statement.body else everything
        goals = self._goals(statement.body, _inputs(statement), shared)
        head = self._head(statement, shared)
        if not goals:
            return self._name_variables(head + ".")
        one_line = self._name_variables(f"{head} :- {', '.join(goals)}.")
        if len(one_line) <= _WIDTH:
            return one_line
        return self._name_variables(f"{head} :-\n    " + ",\n    ".join(goals) + ".")

    def _head(self, statement: Rule | Constraint | Query, shared: list[Var]) -> str:
        if isinstance(statement, Rule):
            return self._atom(statement.atom)
        if isinstance(statement, Constraint):
            return atom_text(names.CONSTRAINT)
        reported = [v for v in shared if not v.name.startswith("_")]
        pairs = ", ".join(quoted(v.name, "'") + " = " + self._marks[v] for v in reported)
        return f"{atom_text(names.QUERY)}([{pairs}])"

    def _name_variables(self, text: str) -> str:
        uses = Counter(map(int, _MARKED.findall(text)))
        originals = list(self._marks)
        spelled = {index: _variable_name(originals[index]) for index in uses if uses[index] > 1}
        kept = {index for index, name in spelled.items() if name == originals[index].name}
        fresh = FreshVariables(originals[index] for index in kept)
        final = {i: name if i in kept else fresh(name).name for i, name in spelled.items()}
        return _MARKED.sub(lambda mark: final.get(int(mark[1]), "_"), text)

    def _new_variable(self, hint: str) -> Var:
        variable = self._fresh(hint)
        self._marks[variable] = _MARK.format(len(self._marks))
        return variable

    def _goals(self, body: Body, bound: Set[Var], shared: list[Var]) -> list[str]:
        goals: list[str] = []
        numbers: set[Term] = set()
        for literal, known in self._planner.plan(body, bound, shared).steps:
            goals += self._literal(
                self._with_own_variables(literal, shared), known, shared, numbers
            )
        return goals

    def _with_own_variables(self, literal: Formula, shared: list[Var]) -> Formula:
        """Two negations may use one name for their local variables; Prolog would warn of that."""
        if not isinstance(literal, Naf):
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
                return self._builtin(literal, numbers)
            case Aggregate():
                return self._aggregate(literal, bound, shared)
            case Naf(Atom() as atom) if atom.predicate in self._planner.graph.three_valued:
                negation = "tnot" if set(shared) >= set(variables([atom])) else "not_exists"
                return [f"{negation}({self._atom(atom)})"]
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
        # The guard below repeats the goal, which would double the text with each level.
        if self._values.doubles or Aggregate in map(type, aggregate.body):
            return [self._supported(names.AGGREGATE.removeprefix(names.SUPPORT), args)]
        total = call_text("aggregate_all", args)
        if library.is_number(aggregate.terms[0]):
            return [total]
        return [f"forall({goal}, number({terms[0]}))", total]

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
        elif comparison and any(map(self._compares_exactly, args)):
            left, right = [self._arithmetic(arg, goals, numbers).text for arg in args]
            goals.append(f"{left} {comparison} {right}")
        else:
            terms = [self._plain(arg, goals, numbers) for arg in args]
            goals.append(self._relation(builtin, terms))
        return ["fail"] if "fail" in goals else goals

    def _compares_exactly(self, side: Expression) -> bool:
        """Whether Prolog's comparison of any number with this one is ours.

        It rounds an exact number that meets a float, so with doubles only small integers will do.
        """
        if self._values.doubles:
            return isinstance(side, int) and abs(side) <= LARGEST_EXACT_FLOAT
        return library.is_number(side)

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
        return self._supported(builtin.relation.name, texts)

    def _check_datatype(self, name: str, datatype: Term) -> None:
        """Prolog can test a value's kind and range, but not the form of its text."""
        if not isinstance(datatype, Iri):
            raise NotComputableError(f"{name}, unless its datatype is spelled out,")
        by_text = datatype in self._values.ill_formed and datatype not in _WITH_OWN_TERMS
        if by_text or datatype in STRING_PATTERNS:
            raise NotComputableError(f"{name} for <{datatype.text}>")

    def _supported(self, name: str, args: list[str]) -> str:
        if name in library.SPELLING_VALUES and (self._values.doubles or self._values.temporal):
            raise NotComputableError(f"{name}, in a program with doubles or dates,")
        if name in library.CHANGING_CASE and self._values.beyond_ascii:
            raise NotComputableError(f"{name}, in a program with text beyond ASCII,")
        if name + VARIADIC in definitions():
            name, args = name + VARIADIC, [f"[{', '.join(args[:-1])}]", args[-1]]
        if name not in definitions() or definitions()[name].arity != len(args):
            raise NotComputableError(name)
        self.support.add(name)
        return call_text(atom_text(names.SUPPORT + name), args)

    def _evaluable(self, operation: Operation) -> str | None:
        """The function's name within is/2, if that gives our value for any numbers."""
        name = operation.function.name
        if self._values.doubles and name not in library.TOTAL_ON_DOUBLES:
            return None
        if name == "negate" and self._values.temporal and not library.is_number(operation.args[0]):
            raise NotComputableError(f"{name}, in a program with dates or durations,")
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
            goals.append(f"{self._printer.operand(result)} is {value}")
        else:
            terms = [*(self._plain(arg, goals, numbers) for arg in operation.args), result]
            texts = [self._printer.term(term) for term in terms]
            goals.append(self._supported(operation.function.name, texts))
        if library.is_number(operation):
            numbers.add(result)

    def _arithmetic(self, expression: Expression, goals: list[str], numbers: set[Term]) -> _Text:
        """An operand of is/2 or of a comparison. Guards keep those from meeting other values."""
        name = self._evaluable(expression) if isinstance(expression, Operation) else None
        if name is None or not isinstance(expression, Operation):
            term = self._plain(expression, goals, numbers)
            text = self._printer.term(term)
            if not library.is_number(term) and term not in numbers:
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


def _inputs(statement: Rule | Constraint | Query) -> set[Var]:
    """The fewest head variables that callers must bind for the body to run."""
    if not statement.body or not unbound_variables(statement):
        return set()
    in_head = variables(head_of(statement))
    inputs = set(in_head)
    for variable in reversed(in_head):
        if not unbound_variables(statement, inputs - {variable}):
            inputs.remove(variable)
    return inputs


def _variable_name(variable: Var) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "", variable.name).lstrip("_")
    return name[0].upper() + name[1:] if name[:1].isalpha() else "V" + name
