"""Reading one sentence as a formula for the head of an omni rule."""

import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import TypeVar

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Double,
    Exists,
    Expression,
    Forall,
    Formula,
    Iri,
    Operation,
    Symbol,
    Term,
    Var,
    datatypes,
)
from sweethub.model.builtins import arithmetic, find_function, find_relation
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import FALSE, TRUE, conjoin, disjoin, negate
from sweethub.model.names import FreshVariables
from sweethub.model.numbers import parse_exact
from sweethub.model.terms import CONS, make_list
from sweethub.model.vocabulary import BUILTIN, EQUAL, RESERVED

from ..common.sexpressions.forms import (
    Form,
    Invalid,
    Node,
    Token,
    Unsupported,
    arguments,
    unquoted,
    word_of,
)
from ..common.sexpressions.words import NUMERAL, read_word
from . import sumo
from .dialects import CELL, KIF, LIST, Dialect, is_numeric_equation

Bound = Mapping[str, Var]
Computed = dict[Var, Operation]
Found = TypeVar("Found")

_RATIO = re.compile(r"[+-]?[0-9]+/0*[1-9][0-9]*")
_MOST_NESTED_EQUIVALENCES = 10  # each one doubles what stands inside it


def implication(condition: Formula, conclusion: Formula) -> Formula:
    return disjoin([conclusion, negate(condition)])


class SentenceReader:
    """``holds`` is false under an odd number of negations, which decides how a quantifier acts."""

    def __init__(self, dialect: Dialect, context: Context, is_sumo: bool = False) -> None:
        self._dialect, self._context, self._is_sumo = dialect, context, is_sumo
        self._constants: dict[str, Term] = {}
        self._fresh = FreshVariables()
        self._free: dict[str, Var] = {}
        self._equivalences = 0

    def axiom(self, node: Node) -> Formula:
        """Free variables are universal, so the outermost quantifiers can go."""
        self._fresh, self._free, self._equivalences = FreshVariables(), {}, 0
        formula = self._sentence(node, {}, True)
        while isinstance(formula, Forall):
            formula = formula.formula
        return formula

    def constant(self, node: Node) -> Term | None:
        """The term for a token, unless it is one that stands for more than itself."""
        if type(node) is not Token:
            return None
        term = self._constants.get(node.text)
        if term is None and not self._is_variable(node) and not self._is_markup(node):
            term = self._constants[node.text] = self._constant(node)
        return term

    def operator(self, node: Node) -> str:
        if (
            self._is_sumo
            and isinstance(node, Form)
            and (node.head, len(node.items)) == sumo.EQUATION
        ):
            return "="
        return self._dialect.operator(node.head if isinstance(node, Form) else word_of(node))

    def _sentence(self, node: Node, bound: Bound, holds: bool) -> Formula:
        self._context.check_time()
        operator = self.operator(node)
        if isinstance(node, Token):
            if operator in ("true", "false"):
                return TRUE if operator == "true" else FALSE
            return Atom(self._predicate(node, bound))
        match operator:
            case "and" | "or":
                parts = [self._sentence(arg, bound, holds) for arg in node.args]
                return self._all_of(parts, holds) if operator == "and" else disjoin(parts)
            case "not":
                return negate(self._sentence(arguments(node, 1, 1)[0], bound, not holds))
            case "=>" | "if":
                *conditions, conclusion = arguments(node, 2)
                return self._implication(conditions, conclusion, bound, holds)
            case "<=":
                conclusion, *conditions = arguments(node, 1)
                return self._implication(conditions, conclusion, bound, holds)
            case "<=>" | "iff":
                return self._equivalence(node, bound, holds)
            case "forall" | "exists":
                return self._quantified(node, bound, holds)
            case "/=":
                return negate(self._atomic(node, "=", bound, not holds))
            case "cl-comment":
                return self._sentence(arguments(node, 2, 2)[1], bound, holds)
        return self._atomic(node, operator, bound, holds)

    def _all_of(self, parts: list[Formula], holds: bool) -> Formula:
        return conjoin(sumo.comparing_numbers(parts) if self._is_sumo and not holds else parts)

    def _implication(
        self, conditions: list[Node], conclusion: Node, bound: Bound, holds: bool
    ) -> Formula:
        parts = [self._sentence(part, bound, not holds) for part in conditions]
        given = self._all_of(parts, not holds)
        concluded = self._sentence(conclusion, bound, holds)
        return implication(given, concluded) if conditions else concluded

    def _equivalence(self, form: Form, bound: Bound, holds: bool) -> Formula:
        left, right = arguments(form, 2, 2)
        self._equivalences += 1
        if self._equivalences > _MOST_NESTED_EQUIVALENCES:
            message = "so many equivalences inside each other make too many clauses"
            raise Unsupported("omni-size", form, message, "give a name to some of the parts")
        pairs = ((left, right), (right, left))
        formula = And(tuple([self._implication([a], b, bound, holds) for a, b in pairs]))
        self._equivalences -= 1
        return formula

    def _quantified(self, form: Form, outer: Bound, holds: bool) -> Formula:
        *guard, declared, sentence = arguments(form, 2, 3)
        is_universal = self.operator(form) == "forall"
        bound, variables, ranges = dict(outer), [], []
        for item in declared.items if isinstance(declared, Form) else [declared]:
            name, *sort = item.items if isinstance(item, Form) and len(item.items) == 2 else [item]
            if not isinstance(name, Token) or not self._can_be_bound(name):
                raise Invalid(item, "expected a variable, or (variable sort)")
            variables.append(self._variable(name))
            bound[name.text] = variables[-1]
            ranges += [Atom(self._predicate(node, bound), (variables[-1],)) for node in sort]
        ranges += [Atom(self._predicate(node, outer), tuple(variables)) for node in guard]
        formula = self._sentence(sentence, bound, holds)
        if ranges and is_universal:
            formula = implication(conjoin(ranges), formula)
        elif ranges:
            formula = conjoin([*ranges, formula])
        quantifier = Forall if is_universal else Exists
        return quantifier(tuple(variables), formula) if variables else formula

    def _atomic(self, form: Form, operator: str, bound: Bound, holds: bool) -> Formula:
        if not form.items:
            raise Invalid(form, "expected a sentence, but the brackets are empty")
        relation = self._dialect.relations.get(operator) or _ours(form, find_relation)
        if operator and operator != "=" and not relation:
            raise _not_read(form, operator)
        computed: Computed = {}
        nodes = arguments(form, 2, 2) if operator else form.args
        args = tuple([self._expression(arg, bound, computed) for arg in nodes])
        formula: Formula = Builtin(relation or UNIFY, args)
        if not relation and not (operator and is_numeric_equation(Builtin(UNIFY, args))):
            name = EQUAL if operator else self._predicate(form.items[0], bound)
            formula = Atom(name, tuple([self._result(arg, computed) for arg in args]))
        if not computed:
            return formula
        # Each result is unique, so either quantifier is right. This one needs no skolem.
        results = conjoin(Builtin(UNIFY, pair) for pair in computed.items())
        if holds:
            return Forall(tuple(computed), implication(results, formula))
        return Exists(tuple(computed), conjoin([results, formula]))

    def _predicate(self, node: Node, bound: Bound) -> Term:
        computed: Computed = {}
        name = self._term(node, bound, computed)
        is_name = isinstance(name, Symbol | Iri | Var | Compound)
        if computed or not (is_name or word_of(node).startswith(RESERVED)):
            raise Invalid(node, "expected a sentence or a relation, but found a value")
        return name

    def _term(self, node: Node, bound: Bound, computed: Computed) -> Term:
        return self._result(self._expression(node, bound, computed), computed)

    def _result(self, expression: Expression, computed: Computed) -> Term:
        """Arithmetic is replaced by a new variable, which is noted in ``computed``."""
        if not isinstance(expression, Operation):
            return expression
        result = self._fresh()
        computed[result] = expression
        return result

    def _expression(self, node: Node, bound: Bound, computed: Computed) -> Expression:
        if isinstance(node, Token):
            return self._leaf(node, bound)
        if not node.items:
            raise Invalid(node, "expected a term, but the brackets are empty")
        operator = self._dialect.operator(node.head)  # SUMO quotes an equation as any other atom
        if operator in self._dialect.functions:
            operands = [self._expression(arg, bound, computed) for arg in arguments(node, 1)]
            return self._arithmetic(node, operator, operands)
        if function := _ours(node, find_function):
            operands = [self._expression(arg, bound, computed) for arg in node.args]
            return Operation(function, tuple(operands))
        if self._is_sumo and sumo.is_arithmetic(node.head, len(node.args)):
            operands = [self._expression(arg, bound, computed) for arg in node.args]
            return sumo.computation(node.head, operands) or Compound(
                Symbol(node.head), tuple([self._result(arg, computed) for arg in operands])
            )
        if operator == "cl-comment":
            return self._expression(arguments(node, 2, 2)[1], bound, computed)
        if operator not in ("", LIST, CELL):
            raise _not_read(node, f"{operator} inside a term")
        nodes = arguments(node, 2, 2) if operator == CELL else node.args
        args = tuple([self._term(arg, bound, computed) for arg in nodes])
        if operator == LIST:
            return make_list(args)
        return Compound(CONS if operator else self._term(node.items[0], bound, computed), args)

    def _arithmetic(self, form: Form, sign: str, operands: list[Expression]) -> Expression:
        if len(operands) > self._context.settings.limits.nesting:
            raise Unsupported("kif-construct", form, "this sum or product has too many operands")
        if len(operands) == 1 and sign == "-":
            return Operation(arithmetic.NEGATE, tuple(operands))
        if len(operands) == 1 and sign == "/":
            operands = [1, *operands]
        return reduce(lambda a, b: Operation(self._dialect.functions[sign], (a, b)), operands)

    def _leaf(self, token: Token, bound: Bound) -> Term:
        if token.text in bound:
            return bound[token.text]
        term = self.constant(token)
        if term is not None:
            return term
        if not self._is_variable(token):
            raise _not_read(token, f"the quotation or sequence variable {token.text}")
        if token.text not in self._free:
            self._free[token.text] = self._variable(token)
        return self._free[token.text]

    def _variable(self, token: Token) -> Var:
        return self._fresh(re.sub(r"\W", "_", token.text.removeprefix("?")) or "_")

    def _can_be_bound(self, token: Token) -> bool:
        if self._is_markup(token):
            raise _not_read(token, f"the sequence variable {token.text}")
        return self._is_variable(token) if self._dialect is KIF else token.kind != "string"

    def _is_variable(self, token: Token) -> bool:
        return self._dialect is KIF and token.text.startswith("?")

    def _is_markup(self, token: Token) -> bool:
        return token.text.startswith(("@", "'", "^", ",") if self._dialect is KIF else "...")

    def _constant(self, token: Token) -> Term:
        if token.kind != "word":
            text = unquoted(token.text)
            return text if token.kind == "string" else read_word(text, self._context)
        if numeral := NUMERAL.fullmatch(token.text):
            return Double(float(token.text)) if numeral["exponent"] else parse_exact(token.text)
        if _RATIO.fullmatch(token.text):
            return datatypes.literal(token.text, datatypes.RATIONAL)
        return read_word(token.text, self._context)


def _not_read(node: Node, what: str) -> Unsupported:
    return Unsupported("kif-construct", node, f"{what} has no counterpart in rules")


def _ours(form: Form, find: Callable[[str, int], Found | None]) -> Found | None:
    """The built-in that a form names by its IRI, if it does."""
    is_ours = form.head.startswith(BUILTIN)
    return find(form.head.removeprefix(BUILTIN), len(form.args)) if is_ours else None
