"""Ergo's formulas and aggregates, where they differ from SWSL's."""

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Naf,
    Operation,
    Or,
    Source,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import assignment, find_function
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin
from sweethub.model.reification import reify
from sweethub.model.safety import certain_variables
from sweethub.model.traversal import map_atoms, substitute, variables
from sweethub.model.vocabulary import MEMBER, OVERRIDES

from ..common.parsing import ParseError, Token
from ..swsl.formulas import AFTER_A_LITERAL, FormulaParser
from .terms import ErgoTermParser
from .tokens import Unsupported
from .vocabulary import AGGREGATES, CANCEL, DATATYPES, OPPOSES, OVERRIDES_FOR_HEADS, TYPE_TESTS

_QUANTIFIERS: dict[str, type[Exists | Forall]] = {
    "exist": Exists,
    "exists": Exists,
    "forall": Forall,
}
# For each number of arguments: the predicate, and which arguments are heads rather than tags.
_ABOUT_RULES: dict[str, dict[int, tuple[Term, tuple[int, ...]]]] = {
    "\\overrides": {2: (OVERRIDES, ()), 4: (OVERRIDES_FOR_HEADS, (1, 3))},
    "\\opposes": {2: (OPPOSES, (0, 1)), 4: (OPPOSES, (1, 3))},
    "\\cancel": {1: (CANCEL, ()), 2: (CANCEL, (1,))},
}
# The pure predicates of Prolog that may be called, and the hub's built-in for each.
_FROM_PROLOG = {
    ("member", 2): "member",
    ("append", 3): "listAppend",
    ("between", 3): "between",
    ("number", 1): "isNumber",
    ("integer", 1): "isInteger",
    ("is_list", 1): "isList",
}
_PROLOG = ("\\plg", "\\prolog", "\\plgall", "\\prologall")


class ErgoFormulaParser(ErgoTermParser):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source, context)
        self.default_negations: list[tuple[Token, Naf]] = []  # those of the current statement
        self.counting: list[tuple[Token, Aggregate]] = []  # Ergo counts each proof in these
        self.sure: list[Formula] = []  # what stands within true{...} in the current statement
        self.unordered: Token | None = None  # its first bagof that asks for no order
        self._aggregated: set[int] = set()  # the indexes of the tokens in finished aggregates

    def start(self, tokens: list[Token]) -> None:
        super().start(tokens)
        self.default_negations, self._aggregated = [], set()
        self.sure, self.unordered = [], None

    def reification(self) -> Term:
        opening = self.token
        try:
            return super().reification()
        except ParseError as error:
            if error.offset != opening.start:
                raise
            raise Unsupported(opening, "a quantifier or an aggregate in ${...}") from None

    def _formula(self) -> Formula:
        left = self._disjunction()
        if not (sign := self.accept_any(("==>", "<==", "<==>"))):
            return left
        with self.nested():
            right = self._formula()
        if sign.kind == "<==>":
            self._count_doubling(sign)
        pairs = [(left, right)] * (sign.kind != "<==") + [(right, left)] * (sign.kind != "==>")
        if "~" in sign.text:
            return conjoin(Implies(condition, conclusion) for condition, conclusion in pairs)
        return conjoin(disjoin([self._negation(condition), then]) for condition, then in pairs)

    def _unary(self) -> Formula:
        token = self.token
        if self.accept("naf"):
            negation = Naf(self._unary())
            if token.text == "\\naf":
                self.default_negations.append((token, negation))
            return negation
        if self.accept("neg"):
            return self._negated()
        if self.accept("if"):
            return self._conditional(token)
        if token.text in ("\\true", "\\false") and self.peek(1).kind in AFTER_A_LITERAL:
            return TRUE if self.take().text == "\\true" else FALSE
        if token.text in ("true", "false") and self.peek(1).kind == "{":
            return self._truth_test()
        if self.kind == "{" and self.peek(self.past(0)).kind in AFTER_A_LITERAL:
            raise Unsupported(token, "a constraint in braces")
        if self.kind == "[" and self.peek(self.past(0)).kind in AFTER_A_LITERAL:
            raise Unsupported(token, "loading a file from a rule or a query")
        if self._at_quantifier():
            return self._quantified()
        if not self._at_group():
            return self.spelled_out(self._literal_formula(negated=False))
        group = self._group()
        return self._in_module(group) if self.accept("@") else group

    def _truth_test(self) -> Formula:
        word = self.take()
        if self._for_body is not None:
            raise Unsupported(word, f"{word.text}{{...}} anywhere but in a condition")
        goal = self.bracketed("{", self._formula)
        if word.text == "true":
            self.sure.append(goal)
            return goal
        self.default_negations.append((word, negation := Naf(goal)))
        return negation

    def _at_quantifier(self) -> bool:
        return self.text.lstrip("\\") in _QUANTIFIERS and self.peek(self.past(1)).kind == "^"

    def _negated(self) -> Formula:
        if self.kind in ("naf", "neg") or self._at_group() or self._at_quantifier():
            return self._negation(self._unary())
        return self.spelled_out(self._literal_formula(negated=True))

    def _negation(self, formula: Formula) -> Formula:
        match formula:
            case Atom():
                return formula.complement()
            case And(parts):
                return disjoin(map(self._negation, parts))
            case Or(parts):
                return conjoin(map(self._negation, parts))
            case Builtin():
                return Naf(formula)
            case Exists(named, inner) | Forall(named, inner):
                dual = Forall if isinstance(formula, Exists) else Exists
                return dual(named, self._negation(inner))
        raise Unsupported(self.peek(-1), "\\neg of an aggregate or of \\naf")

    def _conditional(self, sign: Token) -> Formula:
        """Its three parts bind more tightly than a comma."""
        with self.nested():
            condition = self._unary()
            self.expect("then", "\\then")
            consequence = self._unary()
            alternative = self._unary() if self.accept("else") else TRUE
        return Or((conjoin([condition, consequence]), conjoin([Naf(condition), alternative])))

    def _quantified(self) -> Formula:
        quantifier = _QUANTIFIERS[self.take().text.lstrip("\\")]
        named = self.listed("(", self.variable)
        self.expect("^")
        return quantifier(tuple(named), self._unary())

    def _scoped(self, parts: list[Formula]) -> list[Formula]:
        return [self._in_module(conjoin(parts))]

    def _in_module(self, formula: Formula) -> Formula:
        module = self.take()
        if module.text not in _PROLOG:
            raise Unsupported(module, f"a call to the module {module.text}")
        if self.kind == "(":
            self.listed("(", self.term)

        def builtin(atom: Atom) -> Formula:
            name = atom.name.name if isinstance(atom.name, Symbol) else "a predicate"
            if (name, len(atom.args)) == ("length", 2) and (length := find_function(name, 1)):
                return assignment(atom.args[1], Operation(length, atom.args[:1]))
            if (name, len(atom.args)) not in _FROM_PROLOG or atom.neg:
                raise Unsupported(module, f"the call of {name}/{len(atom.args)} in Prolog")
            return test(_FROM_PROLOG[name, len(atom.args)], *atom.args)

        return map_atoms(formula, builtin)

    def _comparison_or_atom(self) -> Formula | None:
        if self.text in _ABOUT_RULES:
            return self._about_rules()
        if self.text in TYPE_TESTS and self.peek(1).kind == "{":
            return test(TYPE_TESTS[self.take().text], self.bracketed("{", self.term))
        if self._has_membership_ahead():
            item = self.term()
            self.expect("\\in")
            first = self.expression(named=self.kind != "[")
            if not self.accept(".."):
                return test("member", item, first)
            last = self.expression(named=True)
            if any(isinstance(end, Symbol | str) for end in (first, last)) or (
                isinstance(first, int) and isinstance(last, int) and first > last
            ):
                raise Unsupported(self.peek(-1), "a range of anything but rising integers")
            return test("between", first, last, item)
        is_call = self.peek(1).kind == "(" and self.peek(self.past(1)).kind in AFTER_A_LITERAL
        if is_call and (Symbol(self.text), self.count_arguments()) in self.functions:
            raise Unsupported(self.token, "a user-defined function as a predicate")
        found = FormulaParser._comparison_or_atom(self)
        self.claims = list(map(self._as_type_test, self.claims))
        return found

    def _as_type_test(self, claim: Formula) -> Formula:
        """``?X:\\integer`` asks about a value, and not about a class of the author's."""
        if isinstance(claim, Atom) and claim.name is MEMBER and self._for_body is None:
            if claim.args[1] in DATATYPES.values():
                return test("hasDatatype", *claim.args)
            if self.peek(-1).text == "\\number":
                return test("isNumber", claim.args[0])
        return claim

    def _has_membership_ahead(self) -> bool:
        ahead = 0
        while self.peek(ahead).kind not in AFTER_A_LITERAL and self.peek(ahead).kind != "\\in":
            ahead = self.past(ahead)
        return self.peek(ahead).kind == "\\in"

    def _about_rules(self) -> Atom:
        token, arity = self.token, self.count_arguments()
        forms = _ABOUT_RULES[self.take().text]
        if self.kind != "(" or arity not in forms:
            counts = " or ".join(map(str, forms))
            raise ParseError(token.start, f"{token.text} takes {counts} arguments")
        name, heads = forms[arity]
        places = iter(range(arity))
        args = self.listed("(", lambda: self._head_term() if next(places) in heads else self.term())
        return Atom(name, tuple(args))

    def _head_term(self) -> Term:
        token = self.token
        conditions: list[Formula] = []
        head = self._parsed_with(conditions, self._unary)
        if conditions or not isinstance(head, Atom):
            raise Unsupported(token, "anything but one literal as the head of a rule here")
        return reify(head)

    def _comparison(self, infix: str) -> Formula:
        found = super()._comparison(infix)
        if infix in ("=", "!=") and isinstance(found, Builtin):
            return Builtin(found.relation, tuple(map(self.value_of, found.args)))
        return found

    def _is_aggregate_next(self) -> bool:
        return self.text in AGGREGATES and self.peek(1).kind == "{"

    def _at_aggregate(self) -> bool:
        """Whether one is the whole of a comparison's right side."""
        return self._is_aggregate_next() and self.peek(self.past(1)).kind in AFTER_A_LITERAL

    def _compared(self, named: bool) -> Expression:
        return self.expression(named)

    def _operand(self, named: bool) -> Expression:
        """An aggregate may stand wherever a number or a list can."""
        if not self._is_aggregate_next():
            return super()._operand(named)
        result = self.fresh()
        aggregate = self._aggregate(result)
        self.conditions += conjuncts(aggregate)
        return result

    def _aggregate(self, result: Term) -> Formula:
        """``sum{?Value[?Group](?Key) | body}``. Only what stands before it binds its variables."""
        first, word = self.index, self.take()
        function, is_distinct = AGGREGATES[word.text]
        self.expect("{")
        value = self.variable()
        groups = self.listed("[", self.variable) if self.kind == "[" else []
        order = self._order(word) if function == "list" else ""
        if self.kind == "(" and is_distinct:
            raise Unsupported(self.token, f"an order for {word.text}")
        keys = self.listed("(", self.variable) if self.kind == "(" else []
        self.expect("|")
        body = self.body()
        self.expect("}", "',' or '}'")
        before, after = self._names(0, first), self._names(self.index, len(self.tokens))
        self._aggregated.update(range(first, self.index))
        local = [v for v in variables(body) if v is value or v not in {*before, *groups}]
        counts_proofs = not (is_distinct or keys)
        if counts_proofs:
            keys = [v for v in certain_variables(body) if v in local]
        terms = tuple(dict.fromkeys([value, *keys]))
        if function == "list" and terms[1:]:
            terms = (value, *terms)  # sorted by the value, with the keys to keep equal ones apart
        apart = {v: self._unused(v) for v in local if v in before or v in after}
        inside = conjuncts(substitute(And(body), apart))
        found = self.fresh() if order == "desc" else result
        aggregate = Aggregate(function, found, tuple(apart.get(v, v) for v in terms), inside)
        if counts_proofs:
            self.counting.append((word, aggregate))
        parts: list[Formula] = [*(self._groups(body, local) if groups else ()), aggregate]
        if order == "desc" and (reverse := find_function("reverse", 1)):
            parts.append(assignment(result, Operation(reverse, (found,))))
        return conjoin(parts)

    def _order(self, word: Token) -> str:
        """That of the list which ``setof`` or ``bagof`` gives."""
        if self.kind != "(":
            is_set = AGGREGATES[word.text][1]
            self.unordered = self.unordered or (None if is_set else word)
            return "asc"
        if self.peek(1).text not in ("asc", "desc") or self.peek(2).kind != ")":
            raise Unsupported(self.token, f"an order for {word.text} other than asc or desc")
        return self.bracketed("(", self.take).text

    def _groups(self, body: Body, local: list[Var]) -> Body:
        """The conditions that give the grouping variables their values."""
        return conjuncts(substitute(And(body), {v: self.fresh() for v in local}))

    def _names(self, start: int, stop: int) -> set[Var]:
        """The variables among these tokens, other than those of an aggregate."""
        outside = (self.tokens[i] for i in range(start, stop) if i not in self._aggregated)
        return {Var(token.text[1:]) for token in outside if token.kind == "variable"}

    def _unused(self, variable: Var) -> Var:
        taken = {token.text[1:] for token in self.tokens}
        while (renamed := self.fresh(variable.name)).name in taken:
            pass
        return renamed
