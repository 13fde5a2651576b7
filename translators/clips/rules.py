"""Reading the two sides of a rule: its patterns as a body, and what it asserts as a head."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import TypeGuard

from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Exists,
    Formula,
    Iri,
    Naf,
    Row,
    Symbol,
    Term,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import TRUE, conjoin, conjuncts, disjoin
from sweethub.model.names import unnegated_name
from sweethub.model.safety import scope_variables
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import MORE_ARGUMENTS, is_reserved

from ..common.sexpressions.forms import (
    Document,
    Form,
    Invalid,
    Node,
    Token,
    Unsupported,
    arguments,
    word_of,
)
from .dialects import JESS
from .expressions import Expressions, sequence
from .function_terms import STRUCTURE
from .scopes import FACT_ADDRESS, Scope, Value, is_global, variable_name
from .templates import Slot, Template, given_slots

_OUTPUT = frozenset({"printout", "print", "println", "format"})


def unqualified(token: Node) -> str:
    """A construct's name without its module, which must be the one that all programs have."""
    module, mark, name = word_of(token).rpartition("::")
    if mark and module != "MAIN":
        message = f"the module {module} is not read: modules decide which rules may fire"
        raise Unsupported("clips-construct", token, message)
    return name


def signed_name(name: Term) -> tuple[Term, bool]:
    """A relation's name, and whether it stands for the classical negation of that."""
    positive = unnegated_name(name)
    return (name, False) if positive is None or is_reserved(positive) else (positive, True)


class RuleReader:
    def __init__(
        self, document: Document, expressions: Expressions, templates: Mapping[str, Template]
    ) -> None:
        self._document, self._expressions, self._templates = document, expressions, templates

    def conditions(self, nodes: list[Node], scope: Scope) -> list[Formula]:
        found: list[Formula] = []
        for node in _without_addresses(nodes, scope):
            found += conjuncts(self._element(node, scope))
        return found

    def actions(self, nodes: list[Node], scope: Scope, conditions: list[Formula]) -> list[Atom]:
        """What is asserted. What that needs computed is added to the conditions."""
        asserted = []
        for node in nodes:
            if not (isinstance(node, Form) and node.head):
                raise Invalid(node, "expected an action, such as (assert (p ?x))")
            if node.head == "assert":
                asserted += [self.fact(arg, scope, conditions) for arg in arguments(node, 1)]
            elif node.head == "bind":
                self._bind(node, scope, conditions)
            elif node.head in _OUTPUT and not any(isinstance(arg, Form) for arg in node.args):
                # It changes no fact, so the rest of the rule can stay.
                self._document.report(procedural(node))
            else:
                raise procedural(node)
        return asserted

    def fact(self, node: Node, scope: Scope, conditions: list[Formula]) -> Atom:
        form, name, neg, template = self._relation(node)
        if name == STRUCTURE:
            message = "this would describe a function term that has only a made-up name"
            raise Unsupported("clips-function-term", form, message, "write the term in full")
        if template is None:
            values = self._expressions.values(form.args, scope, conditions)
            if any(value.is_multifield for value in values):
                message = "a multifield value in an ordered fact leaves its length open"
                raise Unsupported("clips-multifield", form, message, "assert it into a multislot")
            return Atom(name, tuple([value.term for value in values]), neg)

        def filling(declared: Slot, given: Form | None) -> list[Value]:
            nodes = declared.default if given is None else given.args
            if nodes is None:
                raise Invalid(form, f"the slot {declared.name.text} has no default, so give it")
            return self._expressions.values(nodes, scope, conditions)

        return Atom(name, self._slots(form, template, filling, scope, conditions), neg)

    def _bind(self, form: Form, scope: Scope, conditions: list[Formula]) -> None:
        target, *nodes = arguments(form, 2)
        if not (isinstance(target, Token) and target.kind == "variable"):
            raise Invalid(target, "expected the variable to bind")
        if is_global(target):
            message = f"bind changes the global {target.text}, which is a procedural action"
            raise Unsupported("clips-action", form, message)
        values = self._expressions.values(nodes, scope, conditions)
        is_list = len(values) != 1 or any(_is_call(node, "create$") for node in nodes)
        value = Value(sequence(values, scope, conditions), True) if is_list else values[0]
        scope.bound[variable_name(target)] = value

    def _relation(self, node: Node) -> tuple[Form, Term, bool, Template | None]:
        if isinstance(node, Form) and node.head:
            text = unqualified(node.items[0]) if "::" in node.head else node.head
            name = self._expressions.constant(Token("word", text, node.start))
            if isinstance(name, Symbol | Iri):
                return node, *signed_name(name), self._templates.get(text)
        raise Invalid(node, "expected a relation's name in brackets, as in (parent ann bo)")

    def _slots(
        self,
        form: Form,
        template: Template,
        filling: Callable[[Slot, Form | None], list[Value]],
        scope: Scope,
        conditions: list[Formula],
    ) -> Row:
        given = given_slots(form, template)
        args = []
        for name in (*given, *(name for name in template if name not in given)):
            declared = template[name]
            values = filling(declared, given.get(name))
            if declared.is_multifield:
                term = sequence(values, scope, conditions)
            elif len(values) == 1 and not values[0].is_multifield:
                term = values[0].term
            else:
                raise Invalid(given.get(name, form), f"the slot {name} holds exactly one value")
            args.append(slot(self._expressions.constant(declared.name), term))
        return arrange_slots(args)

    def _element(self, form: Form, scope: Scope) -> Formula:
        match form.head:
            case "and" | "logical":
                return conjoin(self.conditions(arguments(form, 1), scope))
            case "or":
                parts = _without_addresses(arguments(form, 1), scope)
                branches = [(part, scope.branch()) for part in parts]
                formula = disjoin(self._element(part, own) for part, own in branches)
                scope.join([own for _, own in branches])
                return formula
            case "not":
                return _negation(self._existential(arguments(form, 1, 1), scope))
            case "exists":
                return self._existential(arguments(form, 1), scope)
            case "forall":
                first, *others = arguments(form, 2)
                return _negation(self._existential([first], scope, unless=others))
            case "test":
                return self._expressions.condition(arguments(form, 1, 1)[0], scope)
            case "initial-fact" | "MAIN::initial-fact" if self._expressions.dialect is JESS:
                return TRUE
            case "object" | "accumulate" | "unique":
                raise Unsupported("clips-construct", form, f"{form.head} patterns are not read")
        return self._pattern(form, scope)

    def _existential(
        self, nodes: list[Node], outer: Scope, unless: list[Node] | None = None
    ) -> Formula:
        scope = outer.inner()
        parts = self.conditions(nodes, scope)
        if unless:
            parts.append(_negation(self._existential(unless, scope)))
        known = set(term_variables(value.term for value in outer.bound.values()))
        local = tuple(v for v in scope_variables(parts) if v not in known)
        return Exists(local, conjoin(parts)) if local else conjoin(parts)

    def _pattern(self, node: Form, scope: Scope) -> Formula:
        form, name, neg, template = self._relation(node)
        tests: list[Formula] = []

        def filling(declared: Slot, given: Form | None) -> list[Value]:
            if given is None:
                return [Value(scope.fresh(), declared.is_multifield)]
            return self._fields(given.args, scope, tests)

        if template is not None:
            args = self._slots(form, template, filling, scope, tests)
        else:
            values = self._fields(form.args, scope, tests)
            fixed = next((i for i, value in enumerate(values) if value.is_multifield), len(values))
            args = tuple([value.term for value in values[:fixed]])
            if values[fixed:]:
                args += (Compound(MORE_ARGUMENTS, (sequence(values[fixed:], scope, tests),)),)
        if name == STRUCTURE and len(args) > 1:
            return conjoin([Builtin(UNIFY, (args[0], Compound(args[1], args[2:]))), *tests])
        return conjoin([Atom(name, args, neg), *tests])

    def _fields(self, nodes: list[Node], scope: Scope, tests: list[Formula]) -> list[Value]:
        pending, values = deque(nodes), []
        while pending:
            first = pending[0]
            after = _sign(pending[1]) if len(pending) > 1 else ""
            if _is_local(first) and after != "|":
                value = Value(scope.match(first), first.text.startswith("$"))
                pending.popleft()
                is_constrained = _accept(pending, "&")
            elif is_constant(first) and after not in ("&", "|"):
                value, is_constrained = Value(self._expressions.constant(first)), False
                pending.popleft()
            else:
                value, is_constrained = Value(scope.fresh()), True
            if is_constrained:
                tests += conjuncts(self._constraint(value.term, first, pending, scope))
            values.append(value)
        return values

    def _constraint(self, field: Term, first: Node, pending: deque[Node], scope: Scope) -> Formula:
        """``~`` binds tighter than ``&``, and that tighter than ``|``."""
        alternatives: list[list[Formula]] = [[]]
        while True:
            is_negated = _accept(pending, "~")
            if not pending:
                raise Invalid(first, "this field ends in a connective")
            node = pending.popleft()
            if word_of(node) in (":", "=") and not (pending and isinstance(pending[0], Form)):
                raise Invalid(node, f"expected a call after {word_of(node)}")
            if word_of(node) == ":":
                test = self._expressions.condition(pending.popleft(), scope)
                alternatives[-1].append(Naf(test) if is_negated else test)
            else:
                if isinstance(node, Form):
                    remedy = "if this is a slot, its deftemplate must come first"
                    raise Invalid(node, "an ordered pattern cannot hold brackets", remedy)
                node = pending.popleft() if word_of(node) == "=" else node
                value = self._expressions.expression(node, scope)
                alternatives[-1].append(Builtin(DIFFERENT if is_negated else UNIFY, (field, value)))
            if _accept(pending, "|"):
                alternatives.append([])
            elif not _accept(pending, "&"):
                return disjoin(map(conjoin, alternatives))


def procedural(form: Form) -> Unsupported:
    message = f"{form.head} is a procedural action, which has no meaning in logic"
    return Unsupported("clips-action", form, message)


def _negation(formula: Formula) -> Formula:
    # Under naf, the variables of a lone atom need no quantifier.
    if isinstance(formula, Exists) and isinstance(formula.formula, Atom):
        return Naf(formula.formula)
    return Naf(formula)


def _without_addresses(nodes: list[Node], scope: Scope) -> list[Form]:
    """The patterns, without the ``?f <-`` that may stand before one."""
    pending, forms = deque(nodes), []
    while pending:
        node = pending.popleft()
        if isinstance(node, Form):
            forms.append(node)
        elif node.kind == "variable" and len(pending) > 1 and word_of(pending.popleft()) == "<-":
            scope.bound[variable_name(node)] = FACT_ADDRESS
        else:
            raise Invalid(node, f"expected a pattern in brackets, but found {node.text}")
    return forms


def _is_call(node: Node, name: str) -> bool:
    return isinstance(node, Form) and node.head == name


def _is_local(node: Node) -> TypeGuard[Token]:
    return type(node) is Token and node.kind == "variable" and not is_global(node)


def is_constant(node: Node) -> TypeGuard[Token]:
    return type(node) is Token and node.kind in ("word", "string") and node.text not in (":", "=")


def _sign(node: Node) -> str:
    return node.text if isinstance(node, Token) and node.kind == "connective" else ""


def _accept(pending: deque[Node], sign: str) -> bool:
    if pending and _sign(pending[0]) == sign:
        pending.popleft()
        return True
    return False
