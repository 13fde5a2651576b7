"""RIF's formulas and terms to ours.

RIF lets a built-in function stand wherever a term does, and we only inside a built-in. So each
such call becomes a fresh variable, and a *step* beside the formula that gives it its value.
"""

from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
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
    Row,
    Rule,
    Source,
    Symbol,
    Term,
    Typed,
    Var,
)
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.vocabularies import RIF as VOCABULARY
from sweethub.model.datatypes import is_ill_formed, is_literal, is_temporal
from sweethub.model.formulas import AGGREGATE_FUNCTIONS, conjoin, conjuncts, negate
from sweethub.model.names import FreshVariables
from sweethub.model.notation import term_text
from sweethub.model.reification import NotReifiableError, reify
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.terms import NIL, is_list_cell, make_list
from sweethub.model.vocabulary import BUILTIN, EQUAL, MEMBER, SUBCLASS, VALUE

from .constants import value_of
from .syntax import MalformedError, Node, declared, descendants

MOLECULES = {"Equal": EQUAL, "Member": MEMBER, "Subclass": SUBCLASS}
_REIFIABLE = ("Atom", "Frame", "And", "Or", "Naf", "Neg", "Implies", *MOLECULES)

Steps = list[Formula]


class UnsupportedConstructError(Exception):
    """A sentence is valid RIF, but has no counterpart here."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class FormulaReader:
    """``equates``: there may be equalities that bear on it. ``open_ended``: only by imports."""

    def __init__(self, source: Source, context: Context, equates: bool, open_ended: bool) -> None:
        self._source = source
        self._context = context
        self._equates = equates
        self._open_ended = open_ended
        self._leaves: dict[Node, Term] = {}  # the constants and variables that have been read
        self.fires = False  # whether the document's rules are production rules
        self.start(Node("And"))

    def start(self, sentence: Node) -> None:
        self.sentence = sentence
        self._fresh: FreshVariables | None = None

    def fresh(self, hint: str = "_") -> Var:
        """A variable that the sentence does not have. Few sentences need one."""
        if self._fresh is None:
            roots = (self.sentence, *self.sentence.annotation)
            nodes = (node for root in roots for node in descendants(root))
            self._fresh = FreshVariables(Var(node.text) for node in nodes if node.tag == "Var")
        return self._fresh(hint)

    def constant(self, node: Node) -> Term:
        if node not in self._leaves:
            value = self._leaves[node] = value_of(node, self._source)
            if type(value) is Typed and is_ill_formed(value):
                message = f"{term_text(value)} is no value of its datatype, and is kept as written"
                self._context.warn(
                    "ill-formed-literal", message, self.sentence.origin(self._source)
                )
        return self._leaves[node]

    def condition(self, node: Node) -> Formula:
        parts = node.parts
        match node.tag:
            case "And":
                return conjoin(map(self.condition, parts))
            case "Or":
                return Or(tuple(map(self.condition, parts)))
            case "Exists" | "Forall":
                return self._quantified(node, self.condition(parts[-1]))
            case "Implies":
                return Implies(self.condition(parts[0]), self.condition(parts[1]))
            case "INeg":
                if not self.fires:
                    message = "PRD's negation depends on the order of firing; it is read as naf"
                    self._context.warn("prd-negation", message, self.sentence.origin(self._source))
                return Naf(self.condition(parts[0]))
            case "Naf":
                return Naf(self.condition(parts[0]))
        steps: Steps = []
        if node.tag == "Equal":
            formula = self._comparison(parts[0], parts[1], steps)
        elif node.tag == "Neg":
            formula = self._head(node, steps)
            if not isinstance(formula, Atom):
                raise UnsupportedConstructError("rif-neg", "in a condition, Neg needs one atom")
        else:
            formula = self._atomic(node, steps)
        return conjoin([*steps, formula]) if steps else formula

    def conclusion(self, node: Node) -> tuple[Formula, Body]:
        """A head, and the steps that its rule's body needs for it."""
        steps: Steps = []
        return self._head(node, steps), tuple(steps)

    def _head(self, node: Node, steps: Steps) -> Formula:
        parts = node.parts
        match node.tag:
            case "And" | "Do" | "Assert":
                return conjoin([self._head(part, steps) for part in parts])
            case "Or":
                return Or(tuple([self._head(part, steps) for part in parts]))
            case "Neg":
                return negate(self._head(parts[0], steps))
            case "Implies":
                head, own_steps = self.conclusion(parts[1])
                return Implies(conjoin([self.condition(parts[0]), *own_steps]), head)
            case "Forall" | "Exists":
                head, own_steps = self.conclusion(parts[-1])
                return self._quantified(
                    node, Implies(conjoin(own_steps), head) if own_steps else head
                )
        return self._atomic(node, steps)

    def _quantified(self, node: Node, inner: Formula) -> Formula:
        if any(part.tag == "pattern" for part in node.parts):
            raise MalformedError("only the Forall around a rule may have a pattern")
        variables = tuple(map(Var, declared(node)))
        return Exists(variables, inner) if node.tag == "Exists" else Forall(variables, inner)

    def _atomic(self, node: Node, steps: Steps) -> Formula:
        parts = node.parts
        match node.tag:
            case "Atom":
                return Atom(self.term(parts[0], steps), self.arguments(parts[1:], steps))
            case "Frame":
                subject = self.term(parts[0], steps)
                slots = [self.arguments(part.parts, steps) for part in parts[1:]]
                return conjoin([Atom(VALUE, (subject, *pair)) for pair in slots])
            case tag if tag in MOLECULES:
                return Atom(MOLECULES[tag], self.arguments(parts, steps))
            case "External":
                return self._relation(parts[0], steps)
            case "Var" | "Const" if not is_literal(name := self.term(node, steps)):
                return Atom(name)
        raise MalformedError(f"{node.tag} cannot stand here: expected an atomic formula")

    def _comparison(self, left: Node, right: Node, steps: Steps) -> Formula:
        """Without equalities among the conclusions, equal terms are identical ones."""
        if "Aggregate" in (left.tag, right.tag):
            result, aggregate = (left, right) if right.tag == "Aggregate" else (right, left)
            return self._aggregate(self.term(result, steps), aggregate)
        if "External" in (left.tag, right.tag):
            sides = [self._operand(side, steps) for side in (left, right)]
            return Builtin(UNIFY, tuple(sorted(sides, key=lambda s: isinstance(s, Operation))))
        args = self.arguments((left, right), steps)
        if self._equates or (self._open_ended and Var not in map(type, args)):
            return Atom(EQUAL, args)
        return Builtin(UNIFY, args)

    def _aggregate(self, result: Term, node: Node) -> Aggregate:
        function, *terms, condition = node.parts
        if function.text not in AGGREGATE_FUNCTIONS or not (terms or function.text == "count"):
            raise MalformedError(f"expected one of {', '.join(AGGREGATE_FUNCTIONS)}, with a value")
        steps: Steps = []
        values = self.arguments(tuple(terms), steps)
        body = (*conjuncts(self.condition(condition)), *steps)
        return Aggregate(function.text, result, values, body)

    def _call(self, node: Node, tag: str, steps: Steps) -> tuple[Term, tuple[Expression, ...]]:
        if node.tag != tag or node.parts[0].tag != "Const":
            raise MalformedError("External holds a built-in's name applied to arguments")
        name = self.constant(node.parts[0])
        argument: Callable[[Node, Steps], Expression]
        argument = self._operand if name in VOCABULARY else self._expression
        return name, tuple([argument(part, steps) for part in node.parts[1:]])

    def _relation(self, node: Node, steps: Steps) -> Builtin:
        name, args = self._call(node, "Atom", steps)
        if relation := find_relation(_own_name(name), len(args)):
            return Builtin(relation, args)
        if builtin := VOCABULARY.relation(name, args):
            return builtin
        raise _unknown_builtin("predicate", name, len(args))

    def _expression(self, node: Node, steps: Steps) -> Expression:
        if node.tag != "External":
            return self.term(node, steps)
        name, args = self._call(node.parts[0], "Expr", steps)
        if function := find_function(_own_name(name), len(args)):
            return Operation(function, args)
        if operation := VOCABULARY.operation(name, args):
            return operation
        raise _unknown_builtin("function", name, len(args))

    def _operand(self, node: Node, steps: Steps) -> Expression:
        """To RIF's built-ins, a name or function term stands for any value that it is equal to."""
        term = self._expression(node, steps)
        if term is NIL or not (self._equates and isinstance(term, Compound | Iri | Symbol)):
            return term
        if is_list_cell(term) or is_temporal(term):
            return term
        value = self.fresh("Value")
        steps.append(Atom(EQUAL, (term, value)))
        return value

    def term(self, node: Node, steps: Steps) -> Term:
        if (known := self._leaves.get(node)) is not None:
            return known
        parts = node.parts
        match node.tag:
            case "Const":
                return self.constant(node)
            case "Var":
                return self._leaves.setdefault(node, Var(node.text))
            case "Name":
                return Symbol(node.text)
            case "Expr":
                return Compound(self.term(parts[0], steps), self.arguments(parts[1:], steps))
            case "slot":
                return slot(self.term(parts[0], steps), self.term(parts[1], steps))
            case "List":
                items = [self.term(part, steps) for part in parts if part.tag != "rest"]
                is_open = len(items) < len(parts)
                return make_list(items, self.term(parts[-1].parts[0], steps) if is_open else NIL)
            case "External":
                operation = self._expression(node, steps)
                value = self.fresh("Value")
                steps.append(Builtin(UNIFY, (value, operation)))
                return value
            case tag if tag in _REIFIABLE:
                return self._reified(node)
        raise MalformedError(f"{node.tag} cannot stand here: expected a term")

    def plain_term(self, node: Node) -> Term:
        steps: Steps = []
        term = self.term(node, steps)
        if steps:
            raise MalformedError("a label or a procedure's name cannot call a built-in")
        return term

    def arguments(self, nodes: tuple[Node, ...], steps: Steps) -> Row:
        args = tuple([self.term(node, steps) for node in nodes])
        return arrange_slots(args) if "slot" in [node.tag for node in nodes] else args

    def _reified(self, node: Node) -> Term:
        try:
            if node.tag != "Implies":
                return reify(self.condition(node))
            head, steps = self.conclusion(node.parts[1])
            return reify(Rule(head, (*conjuncts(self.condition(node.parts[0])), *steps)))
        except NotReifiableError as error:
            raise UnsupportedConstructError("rif-reification", str(error)) from None


def _own_name(name: Term) -> str:
    if isinstance(name, Iri) and name.text.startswith(BUILTIN):
        return name.text.removeprefix(BUILTIN)
    return ""


def _unknown_builtin(kind: str, name: Term, count: int) -> Exception:
    if name in VOCABULARY:
        return MalformedError(f"{term_text(name)} is not a {kind} of {count} argument(s)")
    message = f"the external {kind} {term_text(name)} is not a known built-in"
    return UnsupportedConstructError("rif-unknown-builtin", message)
