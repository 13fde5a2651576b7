"""Formulas in SWSL notation, with no more brackets than precedence needs."""

from .. import vocabulary as names
from ..builtins import arithmetic, comparison, find_function
from ..formulas import (
    CONVERSES,
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    Exists,
    Expression,
    External,
    Forall,
    Formula,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Scoped,
    conjoin,
)
from ..reification import AND, RULE, reify, unreify
from ..terms import Compound, Iri, Symbol, Term, Var
from .terms import IDENTIFIER, KEYWORDS, TermPrinter, quoted

COMPARISONS = {
    comparison.UNIFY: "=",
    comparison.DIFFERENT: "!=",
    comparison.LESS: "<",
    comparison.LESS_OR_EQUAL: "=<",
    comparison.GREATER: ">",
    comparison.GREATER_OR_EQUAL: ">=",
    comparison.SAME_VALUE: "=:=",
    comparison.OTHER_VALUE: "=\\=",
}
# The words before the braces of an aggregate atom. A choice has `choose` before them, or alone.
SET_WORDS = {
    "set": "holding",
    "count": "countOf",
    "sum": "sumOf",
    "sum+": "positiveSumOf",
    "min": "minOf",
    "max": "maxOf",
}
SUM, PRODUCT, SIGN = 1, 2, 3
OPERATORS = {
    arithmetic.ADD: ("+", SUM),
    arithmetic.SUBTRACT: ("-", SUM),
    arithmetic.MULTIPLY: ("*", PRODUCT),
    arithmetic.DIVIDE: ("/", PRODUCT),
}

# How tightly each connective binds.
IMPLICATION, DISJUNCTION, CONJUNCTION, LITERAL = range(4)


class FormulaPrinter(TermPrinter):
    member_mark = ":"
    subclass_mark = "::"

    def formula(self, formula: Formula, within: int = IMPLICATION) -> str:
        text, binding = self._formula(formula)
        return f"({text})" if binding < within else text

    def _formula(self, formula: Formula) -> tuple[str, int]:
        match formula:
            case Atom():
                return self.atom(formula), LITERAL
            case Builtin():
                return self._builtin(formula), LITERAL
            case Scoped(atom, target):
                return f"{self.atom(atom)}@{self.term(target)}", LITERAL
            case Aggregate(function, result, terms, body):
                tuple_text = ",".join(map(self.term, terms))
                inside = f"{tuple_text} | {self.formula(conjoin(body))}".lstrip()
                return f"{self.term(result)} = {function}{{{inside}}}", LITERAL
            case Naf(inner):
                within = LITERAL + isinstance(inner, Builtin | Aggregate | AggregateAtom)
                return "naf " + self.formula(inner, within), LITERAL
            case Neg(inner):
                return f"neg ({self.formula(inner)})", LITERAL
            case And(parts):
                return self._joined(parts, "and", "true", CONJUNCTION)
            case Or(parts):
                return self._joined(parts, "or", "false", DISJUNCTION)
            case Implies(condition, conclusion):
                sides = [self.formula(side, DISJUNCTION) for side in (condition, conclusion)]
                return " ==> ".join(sides), IMPLICATION
            case Exists(variables, inner) | Forall(variables, inner):
                word = "exist" if isinstance(formula, Exists) else "forall"
                listed = ",".join(map(self.term, variables)) or "?_"
                return f"{word} {listed} ({self.formula(inner)})", LITERAL
        return self._braced(formula), LITERAL

    def _braced(
        self, formula: Conditional | AggregateAtom | Choice | Disjunction | External
    ) -> str:
        match formula:
            case Conditional():
                return f"each{{{self._element(formula)}}}"
            case AggregateAtom(function):
                return self._guarded(SET_WORDS[function], formula)
            case Choice(function):
                word = "choose" if function == "set" else f"choose {SET_WORDS[function]}"
                return self._guarded(word, formula)
            case Disjunction(elements):
                return f"either{{{'; '.join(map(self._element, elements))}}}"
            case External(atom, value):
                return f"external{{{self.atom(atom)}}} = {self.term(value)}"

    def _guarded(self, word: str, formula: AggregateAtom | Choice) -> str:
        text = f"{word}{{{'; '.join(map(self._element, formula.elements))}}}"
        for number, (operator, limit) in enumerate(formula.guards, 1):
            if number == 1 and (formula.guards[1:] or (operator, type(limit)) == ("=", Var)):
                text = f"{self.term(limit)} {CONVERSES[operator].replace('<=', '=<')} {text}"
            else:
                text = f"{text} {operator.replace('<=', '=<')} {self.term(limit)}"
        return text

    def _element(self, element: Conditional) -> str:
        """``terms for conclusion | condition``, without the parts that it does not have."""
        parts = [",".join(map(self.term, element.terms))] if element.terms else []
        if element.conclusion:
            parts += ["for"] * len(parts) + [self.formula(conjoin(element.conclusion))]
        if element.condition or not parts:
            parts += ["|", self.formula(conjoin(element.condition))]
        return " ".join(parts)

    def _joined(
        self, parts: tuple[Formula, ...], word: str, empty: str, binding: int
    ) -> tuple[str, int]:
        if not parts:
            return empty, LITERAL
        return f" {word} ".join([self.formula(part, binding) for part in parts]), binding

    def atom(self, atom: Atom) -> str:
        if names.MOLECULE_ARITIES.get(atom.name) == len(atom.args):
            text = self._molecule(atom)
        elif atom.args:
            text = self.application(atom.name, atom.args)
        elif (text := self.term(atom.name)) in ("true", "false"):
            text = quoted(text, "'")
        return "neg " + text if atom.neg else text

    def _molecule(self, atom: Atom) -> str:
        subject, second, *_ = map(self.term, atom.args)
        if atom.name is names.MEMBER:
            return subject + self.member_mark + (f"({second})" if second[0] == "-" else second)
        if atom.name is names.SUBCLASS:
            return subject + self.subclass_mark + second
        if atom.name is names.EQUAL:
            return f"{subject} :=: {second}"
        return f"{subject}[{self.method(atom)}]"

    def method(self, atom: Atom) -> str:
        """What stands between the brackets of a frame."""
        method, *rest = map(self.term, atom.args[1:])
        match atom.name:
            case names.VALUE:
                return f"{method} -> {rest[0]}"
            case names.INHERITABLE_VALUE:
                return f"{method} *-> {rest[0]}"
            case names.FLAG:
                return method
            case names.INHERITABLE_FLAG:
                return "*" + method
            case names.FLAG_SIGNATURE:
                return method + " =>"
            case names.INHERITABLE_FLAG_SIGNATURE:
                return method + " *=>"
        most = "*" if atom.args[4] is names.UNBOUNDED else rest[2]
        colon = ":" if isinstance(atom.args[3], int) else " : "  # in SILK, a:b is one name
        bounds = "" if (rest[1], most) == ("0", "*") else f" {{{rest[1]}{colon}{most}}}"
        arrow = "=>" if atom.name is names.SIGNATURE else "*=>"
        return f"{method}{bounds} {arrow} {rest[0]}"

    def reified(self, term: Compound) -> str:
        inside = self._reified_content(term)
        return super().reified(term) if inside is None else f"${{{inside}}}"

    def _reified_content(self, term: Compound) -> str | None:
        """What to write in ``${...}``, or None where that would read back as another term."""
        if term.functor is RULE and len(term.args) == 2:
            head, body = map(unreify, term.args)
            return f"{self.formula(head)} :- {self.formula(body)}"
        if term.functor is AND and len(term.args) > 1 and any(map(_is_reified_rule, term.args)):
            return " and ".join(map(self._reified_conjunct, term.args))
        formula = unreify(term)
        if isinstance(formula, And | Or) and len(formula.parts) == 1:
            return None
        return self.formula(formula) if reify(formula) is term else None

    def _reified_conjunct(self, term: Term) -> str:
        if isinstance(term, Compound) and _is_reified_rule(term):
            return f"({self._reified_content(term)})"
        return self.formula(unreify(term), LITERAL)

    def _builtin(self, builtin: Builtin) -> str:
        relation, args = builtin.relation, builtin.args
        if relation not in COMPARISONS:
            listed = ",".join(self._expression(arg, named=False) for arg in args)
            return f"{self.term(Iri(names.BUILTIN + relation.name))}({listed})"
        left, right = args
        if relation is comparison.UNIFY and isinstance(right, Operation):
            if right.function is arithmetic.PLUS and not isinstance(right.args[0], Operation):
                right = right.args[0]
            return f"{self._expression(left, named=False)} is {self._expression(right)}"
        named = relation not in (comparison.UNIFY, comparison.DIFFERENT)
        sides = [self._expression(side, named=named) for side in args]
        return f" {COMPARISONS[relation]} ".join(sides)

    def expression(self, expression: Expression) -> str:
        return self._expression(expression)

    def _expression(self, expression: Expression, within: int = SUM, named: bool = True) -> str:
        """``named`` says that here a function is known by its bare name, as ``abs(?X)`` is."""
        if not isinstance(expression, Operation):
            text = self.term(expression)
            if named and _looks_like_call(expression):
                name, _, rest = text.partition("(")
                return text if name[0] == "'" else f"'{name}'({rest}"
            return text
        function, args = expression.function, expression.args
        if function in OPERATORS:
            sign, binding = OPERATORS[function]
            left = self._expression(args[0], binding, named)
            text = f"{left} {sign} {self._expression(args[1], binding + 1, named)}"
            return f"({text})" if binding < within else text
        if function is arithmetic.NEGATE:
            operand = self._expression(args[0], SIGN, named)
            return f"-{operand}" if operand[0] in "?(" else f"-({operand})"
        name = function.name
        if not named or name in KEYWORDS or not IDENTIFIER.fullmatch(name):
            name = self.term(Iri(names.BUILTIN + name))
        return f"{name}({','.join([self._expression(arg, SUM, named) for arg in args])})"


def _is_reified_rule(term: Expression) -> bool:
    return isinstance(term, Compound) and term.functor is RULE and len(term.args) == 2


def _looks_like_call(term: Expression) -> bool:
    return (
        isinstance(term, Compound)
        and isinstance(term.functor, Symbol)
        and find_function(term.functor.name, len(term.args)) is not None
    )
