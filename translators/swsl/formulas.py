"""Parsing formulas."""

from collections.abc import Callable
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Builtin,
    Compound,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Iri,
    Naf,
    Operation,
    Or,
    Rule,
    Scoped,
    Source,
    Symbol,
    Term,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins import assignment, comparison, find_relation
from sweethub.model.errors import Diagnostic, LimitError
from sweethub.model.formulas import (
    AGGREGATE_FUNCTIONS,
    FALSE,
    TRUE,
    conjoin,
    conjuncts,
    disjoin,
    negate,
)
from sweethub.model.notation.formulas import COMPARISONS
from sweethub.model.notation.terms import VALUE_CONSTRUCTORS
from sweethub.model.reification import NotReifiableError, reify, unreify

from ..common.parsing import EOF, ParseError, Token
from .molecules import MoleculeParser
from .terms import ARITHMETIC_SIGNS, is_plain_predicate

RELATIONS = {sign: relation for relation, sign in COMPARISONS.items()}
RELATIONS["<="] = comparison.LESS_OR_EQUAL
_ON_TERMS = ("=", "!=", ":=:", "is")
_INFIXES = frozenset({*RELATIONS, *_ON_TERMS})
_QUANTIFIERS: dict[str, type[Exists | Forall]] = {
    "exist": Exists,
    "exists": Exists,
    "forall": Forall,
}
AFTER_A_LITERAL = frozenset(
    {"and", "or", ",", "==>", "<==", "<==>", "then", "else", ":-", "<~", "|", ")", "}", "]"}
    | {";", "end", EOF}
)
_AFTER_A_SIDE = AFTER_A_LITERAL | _INFIXES
# A formula that starts with none of these kinds and words is a literal.
_CONNECTIVE_KINDS = frozenset({"naf", "neg", "if", "("})
_CONNECTIVE_WORDS = frozenset({"not", "true", "false", *_QUANTIFIERS})
_MOST_DOUBLINGS = 12  # <==> holds its two sides twice, and `if` its condition


class FormulaParser(MoleculeParser):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source, context)
        # While a head is parsed, the conditions that its terms need collect here for the body.
        self._for_body: list[Formula] | None = None
        self._reifying = False
        self._doublings = 0  # how deeply they nest in what the current formula has so far

    def head(self) -> tuple[Formula, list[Formula]]:
        """A head, and the conditions that it adds to the body."""
        conditions: list[Formula] = []
        return self._parsed_with(conditions, self._formula), conditions

    def body(self) -> tuple[Formula, ...]:
        return conjuncts(self._parsed_with(None, self._formula))

    def _parsed_with(self, for_body: list[Formula] | None, parse: Callable[[], Formula]) -> Formula:
        outer, self._for_body = self._for_body, for_body
        try:
            return parse()
        finally:
            self._for_body = outer

    def _formula(self) -> Formula:
        beside, self._doublings = self._doublings, 0
        try:
            left, links = self._disjunction(), 0
            if self.kind == "==>":
                self.take()
                return Implies(left, self._formula())
            while self.kind in ("<==", "<==>"):
                sign = self.take()
                right, links = self._disjunction(), self.lengthen(links)
                backward = Implies(right, left)
                left = backward if sign.kind == "<==" else self._equivalence(backward, sign)
            return left
        finally:
            if beside > self._doublings:
                self._doublings = beside

    def _equivalence(self, backward: Implies, sign: Token) -> Formula:
        self._count_doubling(sign)
        return And((Implies(backward.conclusion, backward.condition), backward))

    def _count_doubling(self, sign: Token) -> None:
        self._doublings += 1
        if self._doublings > _MOST_DOUBLINGS:
            message = f"more than {_MOST_DOUBLINGS} levels of {sign.text} are too much to expand"
            remedy = "define an inner one by a rule of its own"
            origin = self.places.origin(sign.start)
            raise LimitError(Diagnostic("limit-equivalences", message, origin, remedy))

    def _disjunction(self) -> Formula:
        parts = [self._conjunction()]
        while self.kind == "or":
            self.take()
            parts.append(self._conjunction())
        return parts[0] if len(parts) == 1 and type(parts[0]) is not Or else disjoin(parts)

    def _conjunction(self) -> Formula:
        parts = [self._unary()]
        while self.kind in ("and", ","):
            self.take()
            parts.append(self._unary())
        return parts[0] if len(parts) == 1 else conjoin(parts)

    def _unary(self) -> Formula:
        if self.kind not in _CONNECTIVE_KINDS and self.text not in _CONNECTIVE_WORDS:
            return self._literal_formula(negated=False)
        token, following = self.token, self.peek(1)
        if self.accept("naf"):
            return Naf(self._unary())
        if token.text == "not" and self._scoped_atom_follows():
            self.take()
            return Naf(self._unary())
        if self.accept("if"):
            return self._conditional(token)
        if token.kind == "name" and token.text in _QUANTIFIERS and following.kind == "variable":
            return self._quantified()
        if token.text in ("true", "false") and following.kind in AFTER_A_LITERAL:
            return TRUE if self.take().text == "true" else FALSE
        if self.accept("neg"):
            return self._negated()
        return self._group() if self._at_group() else self._literal_formula(negated=False)

    def _scoped_atom_follows(self) -> bool:
        """``not`` is a name like any other, except in ``not p(?X)@scope``."""
        after = self.past(2) if self.peek(2).kind == "(" else 2
        return self.peek(1).kind in ("name", "qname", "quoted") and self.peek(after).kind == "@"

    def _negated(self) -> Formula:
        token = self.token
        if self.kind in ("naf", "neg") or self._at_group() or token.text in _QUANTIFIERS:
            return self._negation(self._unary())
        return self._literal_formula(negated=True)

    def _negation(self, formula: Formula) -> Formula:
        if isinstance(formula, Scoped):
            return replace(formula, atom=formula.atom.complement())
        if not isinstance(formula, Atom) and self._for_body is None and not self._reifying:
            remedy = "put neg on each atom, or use naf"
            raise ParseError(self.peek(-1).start, "in a body, neg applies to one atom only", remedy)
        return negate(formula)

    def _at_group(self) -> bool:
        """Whether a bracket opens a formula here, and not a term as in ``(?X + 1) * 2 > ?Y``."""
        if self.kind != "(":
            return False
        after = self.peek(self.past(0))
        continues = {"(", "[", ".", "!", self.member_sign, self.subclass_sign}
        is_operator = after.kind in _INFIXES | continues or after.text in ARITHMETIC_SIGNS
        return self.past(0) == 1 or not is_operator

    def _group(self) -> Formula:
        self.expect("(")
        inside = self._rule_or_formula() if self._reifying else self._formula()
        if self.kind == ":-" and not self._reifying:
            remedy = "leave out the brackets, and any forall: a rule holds for all its variables"
            raise self.error("a rule cannot stand inside a formula", remedy)
        self.expect(")", "'and', 'or' or ')'")
        return inside

    def _conditional(self, sign: Token) -> Formula:
        in_head = self._for_body is not None and not self._reifying
        beside, self._doublings = self._doublings, 0
        condition = self._parsed_with(None, self._formula)
        self._count_doubling(sign)
        self._doublings = max(beside, self._doublings)
        self.expect("then")
        consequence = self._conjunction()
        alternative = self._conjunction() if self.accept("else") else TRUE
        if in_head and alternative == TRUE:
            return Implies(condition, consequence)
        if in_head:
            return And((Implies(condition, consequence), Implies(Naf(condition), alternative)))
        return Or((conjoin([condition, consequence]), conjoin([Naf(condition), alternative])))

    def _quantified(self) -> Formula:
        quantifier = _QUANTIFIERS[self.take().text]
        variables = [self.variable()]
        while self.accept(",") or (self.kind == "variable" and self.peek(1).kind in (",", "(")):
            variables.append(self.variable())
        return quantifier(tuple(variables), self._unary())

    def _literal_formula(self, negated: bool) -> Formula:
        outer = self.claims, self.conditions
        self.claims, self.conditions = [], []
        main = self._comparison_or_atom()
        claims, conditions = self.claims, self.conditions
        self.claims, self.conditions = outer
        is_alone = not (claims or conditions or negated or self.kind == "@")
        if is_alone and isinstance(main, (Atom, Builtin)):
            return main
        parts = claims if main is None else [main, *claims]
        if self.accept("@"):
            parts = self._scoped(parts)
        formula = conjoin(parts)
        if negated:
            formula = self._negation(formula)
        if self._for_body is not None:
            self._for_body += conditions
            return formula
        return conjoin([*conditions, formula])

    def _scoped(self, parts: list[Formula]) -> list[Formula]:
        token = self.token
        target = self.primary()
        atoms = [part for part in parts if isinstance(part, Atom)]
        if not isinstance(target, str | Iri) or len(atoms) < len(parts):
            message = "a scope is a file name in double quotes or an IRI, and follows an atom"
            raise ParseError(token.start, message)
        return [Scoped(atom, target, self.source.location) for atom in atoms]

    def _comparison_or_atom(self) -> Formula | None:
        """None where the literal is a molecule, all of which is then among the claims."""
        first, length = self.token, self.distance_to(_AFTER_A_SIDE)
        following = self.tokens[self.index + length].kind
        if following in _INFIXES:
            return self._comparison(following)
        is_applied = length > 1 and self.tokens[self.index + 1].kind == "("
        if is_applied and length == self.past(1) and (atom := self._plain_atom()):
            return atom
        name = self.builtin_name() if is_applied else ""
        if name and (relation := find_relation(name, self.count_arguments())):
            return Builtin(relation, self.builtin_arguments(named=False))
        if first.kind in AFTER_A_LITERAL:
            raise self.expected("an atom")
        term = self.expression()
        if isinstance(term, Operation):
            raise ParseError(first.start, "arithmetic is not a formula", "compare it, or use 'is'")
        if self.molecule_end == self.index:
            return None
        if any(isinstance(step, Atom) and step.args[2:] == (term,) for step in self.conditions):
            remedy = "a dot ends a statement only when white space follows it"
            raise ParseError(first.start, "a path expression is not a formula", remedy)
        return unreify(term)

    def _plain_atom(self) -> Atom | None:
        """A name with its arguments, unless only the term that they make can say what they mean."""
        if self.kind not in ("name", "qname", "iri") or self.text in VALUE_CONSTRUCTORS:
            return None
        name = Symbol(self.text) if self.kind == "name" else self.iri(self.token)
        return Atom(name, self.arguments(ahead=1)) if is_plain_predicate(name) else None

    def _comparison(self, infix: str) -> Formula:
        named = infix not in _ON_TERMS
        left = self._compared(named)
        sign = self.expect(infix, f"'and' or '{infix}'")
        if infix == ":=:":
            return Atom(names.EQUAL, (self.value_of(left), self.term()))
        if infix in ("=", "is") and self._at_aggregate():
            return self._aggregate(self.value_of(left))
        right = self._compared(named or infix == "is")
        if infix != "is":
            return Builtin(RELATIONS[infix], (left, right))
        if isinstance(right, Compound) and isinstance(right.functor, Symbol):
            message = f"{right.functor.name}/{len(right.args)} is not a built-in function"
            origin = self.places.origin(sign.start)
            self.context.warn("unknown-function", f"{message}, so this never holds", origin)
        return assignment(self.value_of(left), right)

    def _at_aggregate(self) -> bool:
        return self.text in AGGREGATE_FUNCTIONS and self.peek(1).kind == "{"

    def _compared(self, named: bool) -> Expression:
        """One side of a comparison, as in ``count{?X | p(?X)} > 1``."""
        if not self._at_aggregate():
            return self.expression(named)
        result = self.fresh()
        aggregate = self._aggregate(result)
        self.conditions.append(aggregate)
        return result

    def _aggregate(self, result: Term) -> Formula:
        function = self.take().text
        self.expect("{")
        outer = self.claims, self.conditions
        self.claims, self.conditions = [], []
        terms = [] if function == "count" and self.kind == "|" else self.separated(self.term)
        self.expect("|", "',' or '|'")
        body = (*self.body(), *self.conditions, *self.claims)
        self.claims, self.conditions = outer
        self.expect("}", "'and' or '}'")
        return Aggregate(function, result, tuple(terms), body)

    def reification(self) -> Term:
        opening = self.expect("${")
        outer, self._reifying = self._reifying, True
        try:
            term = reify(self._rule_or_formula())
        except NotReifiableError as error:
            raise ParseError(opening.start, str(error)) from None
        finally:
            self._reifying = outer
        self.expect("}", "'and', 'or' or '}'")
        return term

    def _rule_or_formula(self) -> Formula:
        head, conditions = self.head()
        if self.accept(":-"):
            return unreify(reify(Rule(head, (*self.body(), *conditions))))
        return conjoin([*conditions, head])
