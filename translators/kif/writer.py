"""Writing rules as axioms: ``:-`` becomes implication, and labels are left out."""

import math
from collections.abc import Iterator
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Constraint,
    Double,
    Exists,
    Expression,
    Facts,
    Forall,
    Formula,
    Implies,
    KnowledgeBase,
    Naf,
    Neg,
    Operation,
    Or,
    Rule,
    Symbol,
    Term,
    Var,
    datatypes,
)
from sweethub.model.builtins import arithmetic
from sweethub.model.comments import ending, heading
from sweethub.model.formulas import disjoin, negate
from sweethub.model.names import FreshVariables
from sweethub.model.notation.messages import cited_formula, is_hidden
from sweethub.model.numbers import decimal_text, double_text, integer_text
from sweethub.model.procedures import Function, Relation
from sweethub.model.safety import rule_variables
from sweethub.model.terms import NIL, is_list_cell, split_list
from sweethub.model.traversal import (
    atoms,
    body_of,
    free_variables,
    head_of,
    own_terms,
    subformulas,
    subterms,
    variables,
)
from sweethub.model.vocabulary import BUILTIN, EQUAL

from ..common.sexpressions.forms import form_text, quoted
from ..common.sexpressions.words import (
    escaped_word,
    is_plain_text,
    plain_word,
    read_word,
    variable_word,
)
from ..common.styling import StyledComments
from .dialects import CELL, CLIF, KIF, LIST, Dialect, is_numeric_equation
from .losses import warn_of_contraposition, without_defeasibility
from .short_iris import ShortIris

_SHORT = 70
_WIDTH = 80


class _NonMonotonicError(Exception):
    """It carries the formula that relies on naf."""


def write_kif(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return _pieces(kb, CLIF if context.output_extension == ".clif" else KIF, context)


def write_clif(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return _pieces(kb, CLIF, context)


def _pieces(kb: KnowledgeBase, dialect: Dialect, context: Context) -> Iterator[str]:
    mark = ";" if dialect is KIF else "//"
    comments = StyledComments(mark, dialect.tokens)
    yield dialect.header + heading(kb, mark, is_first=False)
    names = ShortIris(kb, dialect, context)
    terms, written = _TermWriter(dialect, names, context), []
    for statement in without_defeasibility(kb, context):
        context.check_time()
        if isinstance(statement, Facts):
            facts = map(statement.predicate.atom, statement.rows)
            text = "".join([f"{terms.atom(fact)}\n" for fact in facts])
            yield comments.around(statement.origin, text)
        elif isinstance(statement, Rule | Constraint):
            try:
                yield comments.around(statement.origin, _AxiomWriter(statement, terms).text())
            except _NonMonotonicError as error:
                message = f"first-order logic has no negation as failure (naf): {error}"
                remedy = "write neg where classical negation is meant"
                context.lose("unsupported-naf", message, statement.origin, remedy)
                continue
        else:
            yield comments.around(statement.origin, "")
        written.append(statement)
    yield ending(kb, mark) + names.comment(mark)
    warn_of_contraposition(written, context)


class _TermWriter:
    def __init__(self, dialect: Dialect, names: ShortIris, context: Context) -> None:
        self.dialect, self.names, self.context = dialect, names, context
        self.variables: dict[Var, str] = {}
        self._constants: dict[Term, str] = {}

    def atom(self, atom: Atom) -> str:
        is_equation = atom.name is EQUAL and len(atom.args) == 2
        text = form_text("=" if is_equation else self._head(atom.name), *map(self.term, atom.args))
        return f"(not {text})" if atom.neg else text

    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            return self.variables[term]
        if term is NIL or is_list_cell(term):
            items, tail = split_list(term)
            if tail is NIL:
                return form_text(LIST, *map(self.term, items))
            cells = "".join([f"({CELL} {self.term(item)} " for item in items])
            return cells + self.term(tail) + ")" * len(items)
        if isinstance(term, Compound):
            return form_text(self._head(term.functor), *map(self.term, term.args))
        if term not in self._constants:
            short = self.names(term)
            self._constants[term] = self._native(short) or escaped_word(short)
        return self._constants[term]

    def _head(self, term: Term) -> str:
        is_value = isinstance(term, str | int | Fraction | Double)
        return escaped_word(term) if is_value else self.term(term)

    def _native(self, term: Term) -> str | None:
        match term:
            case int():
                return integer_text(term)
            case Fraction():
                ratio = datatypes.as_literal(term)
                return decimal_text(term) or (ratio.lexical if ratio else None)
            case Double(value):
                return double_text(value) if math.isfinite(value) else None
            case str():
                return quoted(term, self.dialect.quote) if is_plain_text(term) else None
        word = plain_word(term)
        if word and not self.dialect.operator(word):
            return word
        if self.dialect is CLIF and isinstance(term, Symbol) and is_plain_text(term.name):
            return quoted(term.name) if read_word(term.name, self.context) is term else None
        return None


def _conjunction(conditions: list[str]) -> str:
    """A long one has a line for each condition, below the first."""
    if sum(map(len, conditions)) <= _WIDTH:
        return form_text("and", *conditions)
    return "(and " + f"\n{' ' * 11}".join(conditions) + ")"


class _AxiomWriter:
    def __init__(self, statement: Rule | Constraint, terms: _TermWriter) -> None:
        self._statement, self._terms, self._dialect = statement, terms, terms.dialect
        self._formulas = (*head_of(statement), *body_of(statement))
        # In CLIF a variable is any name that is bound, so it must not hide a constant.
        parts = subterms(t for f in subformulas(self._formulas) for t in own_terms(f))
        taken = [Var(part.name) for part in map(terms.names, parts) if isinstance(part, Symbol)]
        taken += map(Var, self._dialect.operators)
        fresh = FreshVariables(taken if self._dialect is CLIF else ())
        mark = "" if self._dialect is CLIF else "?"
        terms.variables = {
            v: mark + fresh(variable_word(v)).name for v in variables(self._formulas)
        }
        self._shared = set(rule_variables(statement))

    def text(self) -> str:
        statement = self._statement
        conditions = [self._formula(part, in_body=True) for part in statement.body]
        body = conditions[0] if len(conditions) == 1 else _conjunction(conditions)
        if isinstance(statement, Constraint):
            text = f"(not {body})"
        else:
            text = self._formula(statement.head, in_body=False)
            if statement.body:
                text = self._implication(body, text)
        free = free_variables(And((*statement.body, *head_of(statement))))
        return f"(forall {self._declared(free)}\n  {text})\n" if free else f"{text}\n"

    def _implication(self, condition: str, conclusion: str) -> str:
        space = " " if len(condition) + len(conclusion) < _SHORT else "\n      "
        return f"({self._dialect.implies} {condition}{space}{conclusion})"

    def _declared(self, found: list[Var] | tuple[Var, ...]) -> str:
        return form_text(*map(self._terms.term, found))

    def _formula(self, formula: Formula, in_body: bool) -> str:
        def text(part: Formula) -> str:
            return self._formula(part, in_body)

        match formula:
            case Atom():
                return self._terms.atom(formula)
            case Builtin():
                return self._builtin(formula)
            case And(parts):
                return form_text("and", *map(text, parts))
            case Or((*others, Neg() | Atom(neg=True) as last)) if others and not in_body:
                return self._implication(text(negate(last)), text(disjoin(others)))
            case Or(parts):
                return form_text("or", *map(text, parts))
            case Neg(inner):
                return f"(not {text(inner)})"
            case Naf(Builtin() as test) if self._is_decided(test):
                return f"(not {text(test)})"
            case Exists(quantified, inner):
                self._shared.update(quantified)
                return form_text("exists", self._declared(quantified), text(inner))
            case Forall(quantified, inner) if not in_body:
                return form_text("forall", self._declared(quantified), text(inner))
            case Implies(condition, conclusion) if not in_body:
                given = self._formula(condition, in_body=True)
                return self._implication(given, text(conclusion))
        is_own = not any(map(is_hidden, atoms([formula])))
        raise _NonMonotonicError(cited_formula(formula) if is_own else "this statement needs it")

    def _is_decided(self, test: Builtin) -> bool:
        """On known values a built-in is true or false, so naf of it is plain negation."""
        return self._shared.issuperset(variables([test]))

    def _builtin(self, builtin: Builtin) -> str:
        sign = "=" if is_numeric_equation(builtin) else self._sign(builtin.relation)
        return form_text(sign, *map(self._expression, builtin.args))

    def _expression(self, expression: Expression) -> str:
        if not isinstance(expression, Operation):
            return self._terms.term(expression)
        return form_text(self._sign(expression.function), *map(self._expression, expression.args))

    def _sign(self, builtin: Function | Relation) -> str:
        signs: dict[Function | Relation, str] = {
            known: sign
            for table in (self._dialect.functions, self._dialect.relations)
            for sign, known in table.items()
        }
        if sign := signs.get(arithmetic.SUBTRACT if builtin is arithmetic.NEGATE else builtin):
            return sign
        message = f"a prover will not know the built-in {builtin.name}"
        self._terms.context.warn("kif-builtin", message, self._statement.origin)
        return BUILTIN + builtin.name
