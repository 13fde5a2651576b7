"""Removing the alternatives that a negated chain, such as ``not 1 < X < 5``, leaves in a rule.

As in clingo, each gets a rule or an element of its own. The reader's notes on undefined terms are
settled first, as the constants have their values by now.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from itertools import product
from math import prod

from sweethub.model import (
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Choice,
    Compound,
    Conditional,
    Disjunction,
    Expression,
    Formula,
    Operation,
    Or,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.answer_sets import part_of
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin, under_not_not
from sweethub.model.names import digest, helper_name
from sweethub.model.notation import statement_text
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    head_elements,
    map_children,
    subformulas,
    variables,
    with_body,
)

from . import builtins as asp
from . import notes
from .constants import term_with_constants
from .operators import PARTIAL_OPERATORS

_NOTES = (notes.HAS_OPPOSITE, notes.NEVER_DEFINED)
_MOST_COPIES = 256  # past this, the alternatives stay, and become helpers when they are lowered


def without_alternatives(statement: Statement, constants: Mapping[Term, Term]) -> list[Statement]:
    """``constants`` are those that have not been replaced yet."""
    parts = subformulas((*head_elements(statement), *body_of(statement)))
    if not any(
        isinstance(p, And | Or) or (isinstance(p, Builtin) and p.relation in _NOTES) for p in parts
    ):
        return [statement]
    return _Expander(statement, constants).statements()


class _Expander:
    def __init__(self, statement: Statement, constants: Mapping[Term, Term]) -> None:
        self._statement, self._constants = statement, constants
        self._shared = set(rule_variables(statement))
        self._helpers: list[Statement] = []

    def statements(self) -> list[Statement]:
        statement = self._statement
        if isinstance(statement, Rule) and head_elements(statement):
            statement = replace(statement, head=self._formula(statement.head))
        bodies = self._bodies(body_of(statement))
        return [*(with_body(statement, body) for body in bodies), *self._helpers]

    def _bodies(self, body: Body) -> list[Body]:
        parts = conjuncts(And(tuple(map(self._formula, body))))
        choices = [part.parts if isinstance(part, Or) else (part,) for part in parts]
        if prod(map(len, choices)) > _MOST_COPIES:
            return [parts]
        return [conjuncts(And(chosen)) for chosen in product(*choices)]

    def _formula(self, formula: Formula) -> Formula:
        match formula:
            case Builtin(notes.HAS_OPPOSITE, (Symbol() as name,)):
                return TRUE if formula.relation.test(self._constants.get(name, name)) else FALSE
            case Builtin(notes.HAS_OPPOSITE, (value,)):
                return TRUE if formula.relation.test(value) else FALSE
            case Builtin(notes.NEVER_DEFINED, (operation,)):
                return TRUE if self._is_never_defined(operation) else FALSE
            case And(parts):
                settled = conjuncts(And(tuple(map(self._formula, parts))))
                return FALSE if FALSE in settled else conjoin(settled)
            case Or(parts):
                settled = tuple(map(self._formula, parts))
                return TRUE if TRUE in settled else disjoin(settled)
            case AggregateAtom() | Choice() | Disjunction():
                elements = (new for old in formula.elements for new in self._elements(old))
                return replace(formula, elements=tuple(elements))
            case Conditional() if not under_not_not(formula):
                return conjoin(e for e in self._elements(formula) if e.conclusion)
        return map_children(formula, self._formula)

    def _elements(self, element: Conditional) -> Iterator[Conditional]:
        settled = self._formula(And(element.conclusion))
        is_compound = isinstance(next(iter(element.conclusion), None), And | Or)
        for condition in self._bodies(element.condition):
            conclusion = conjuncts(settled)
            if is_compound and isinstance(settled, And | Or) and settled.parts:
                conclusion = (self._named(settled, condition),)
            yield Conditional(conclusion, condition, element.terms)

    def _named(self, conclusion: Formula, condition: Body) -> Atom:
        """A helper in place of what is more than the one literal that may precede a condition."""
        visible: Set[Var] = {*self._shared, *scope_variables(condition)}
        args = tuple(variable for variable in variables([conclusion]) if variable in visible)
        binders = (part for part in body_of(self._statement) if isinstance(part, Atom | Builtin))
        bodies = self._bodies((*binders, *condition, conclusion))
        text = "".join(statement_text(Rule(Atom(Symbol("holds"), args), body)) for body in bodies)
        head = Atom(helper_name("holds", digest(text)), args)
        self._helpers += (Rule(head, body, origin=self._statement.origin) for body in bodies)
        return head

    def _is_never_defined(self, expression: Expression) -> bool:
        if not isinstance(expression, Operation) or part_of(self._statement):
            return False
        if any(map(self._is_never_defined, expression.args)):
            return True
        values = list(map(self._value, expression.args))
        if expression.function is asp.OPPOSITE:
            return values[0] is not None and asp.OPPOSITE.apply(values[0]) is None
        if any(isinstance(value, Symbol | Compound | str) for value in values):
            return True
        if expression.function in PARTIAL_OPERATORS and values[1] == 0:
            return True
        return None not in values and expression.function.apply(*values) is None

    def _value(self, expression: Expression) -> Term | None:
        """What is known before grounding: a function term is one, whatever is in it."""
        if isinstance(expression, Operation):
            args = list(map(self._value, expression.args))
            return None if None in args else expression.function.apply(*args)
        is_variable = isinstance(expression, Var)
        return None if is_variable else term_with_constants(expression, self._constants)
