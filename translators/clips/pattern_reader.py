"""Reading the left-hand side of a rule, as it is written."""

from collections import deque
from dataclasses import replace

from sweethub.model import Symbol, Var
from sweethub.model.procedural_code import (
    Accumulate,
    Call,
    Element,
    Field,
    Group,
    ObjectPattern,
    Pattern,
    Restriction,
    SlotFields,
    Test,
)

from ..common.sexpressions.forms import Form, Invalid, Node, Token, Unsupported, arguments, word_of
from .code_reader import CodeReader, is_local, no_template, variable_name
from .dialects import INITIAL_FACT, JESS

_GROUPS = ("and", "or", "not", "exists", "forall", "logical")
_ALWAYS = Call("eq", (0, 0))  # for Jess's (initial-fact)


class PatternReader:
    def __init__(self, code: CodeReader) -> None:
        self._code = code

    def conditions(self, nodes: list[Node]) -> tuple[Element, ...]:
        found = self._elements(nodes)
        return tuple(element for element in found if element != Test(_ALWAYS))

    def _elements(self, nodes: list[Node]) -> tuple[Element, ...]:
        pending, found = deque(nodes), []
        while pending:
            node = pending.popleft()
            if isinstance(node, Form):
                found.append(self._element(node))
            elif is_local(node) and len(pending) > 1 and word_of(pending.popleft()) == "<-":
                found.append(self._addressed(self._code.variable(node), pending.popleft()))
            else:
                raise Invalid(node, f"expected a pattern in brackets, but found {node.text}")
        return tuple(found)

    def _addressed(self, address: Var, node: Node) -> Element:
        if isinstance(node, Form) and node.head == "accumulate" and self._code.dialect is JESS:
            *codes, matched = arguments(node, 4, 4)
            start, step, value = self._code.block(codes)
            parts, origin = self._elements([matched]), self._code.origin(node)
            return Accumulate("accumulate", parts, address, start, step, value, origin=origin)
        element = self._element(node) if isinstance(node, Form) else None
        if element == Test(_ALWAYS):
            return Test(_ALWAYS)
        if not isinstance(element, Pattern):
            raise Invalid(node, "expected a pattern after <-")
        return replace(element, address=address)

    def _element(self, form: Form) -> Element:
        head, origin = form.head, self._code.origin(form)
        if head in _GROUPS:
            parts = self._elements(form.args)
            if len(parts) < (2 if head == "forall" else 1) or (head == "not" and parts[1:]):
                raise Invalid(form, f"{head} cannot have {len(parts)} condition(s)")
            return Group(head, parts, origin=origin)
        if head == "test":
            return Test(self._code.code(arguments(form, 1, 1)[0]), origin=origin)
        if head == "object" and self._code.dialect is not JESS:
            return ObjectPattern(
                Symbol(head), slots=tuple(map(self._slot, form.args)), origin=origin
            )
        if head in ("object", "accumulate", "unique"):
            raise Unsupported("clips-construct", form, f"{head} patterns are not read")
        if head.removeprefix("MAIN::") == INITIAL_FACT and self._code.dialect is JESS:
            return Test(_ALWAYS, origin=origin)
        _, relation, template = self._code.relation(form)
        if template is None:
            if form.args and isinstance(form.args[0], Form):
                raise Invalid(form, *no_template(form))
            return Pattern(relation, self._fields(form.args), origin=origin)
        slots = []
        for declared, part in self._code.given_slots(form, template):
            fields = self._fields(part.args)
            if not declared.is_multifield and (len(fields) != 1 or fields[0].is_multifield):
                raise Invalid(part, f"the slot {part.head} holds exactly one value")
            slots.append(SlotFields(declared.name, fields, origin=self._code.origin(part)))
        return Pattern(relation, slots=tuple(slots), origin=origin)

    def _slot(self, node: Node) -> SlotFields:
        if not (isinstance(node, Form) and node.head):
            raise Invalid(node, "expected a slot, such as (is-a person)")
        name = self._code.constant(Token("word", node.head, node.start))
        return SlotFields(name, self._fields(node.args), origin=self._code.origin(node))

    def _fields(self, nodes: list[Node]) -> tuple[Field, ...]:
        pending, fields = deque(nodes), []
        while pending:
            first = pending[0]
            is_multifield = isinstance(first, Token) and first.text.startswith("$?")
            variable, is_restricted = None, True
            if is_local(first) and not (len(pending) > 1 and _sign(pending[1]) == "|"):
                variable = Var(variable_name(first)) if variable_name(first) else None
                pending.popleft()
                is_restricted = _accept(pending, "&")
            alternatives = self._alternatives(first, pending) if is_restricted else ()
            origin = self._code.origin(first)
            fields.append(Field(variable, is_multifield, alternatives, origin=origin))
        return tuple(fields)

    def _alternatives(
        self, first: Node, pending: deque[Node]
    ) -> tuple[tuple[Restriction, ...], ...]:
        """``~`` binds tighter than ``&``, and that tighter than ``|``."""
        alternatives: list[list[Restriction]] = [[]]
        while True:
            alternatives[-1].append(self._restriction(first, pending))
            if _accept(pending, "|"):
                alternatives.append([])
            elif not _accept(pending, "&"):
                return tuple(map(tuple, alternatives))

    def _restriction(self, first: Node, pending: deque[Node]) -> Restriction:
        is_negated = _accept(pending, "~")
        if not pending:
            raise Invalid(first, "this field ends in a connective")
        node = pending.popleft()
        if isinstance(node, Form):
            remedy = "if this is a slot, its deftemplate must come first"
            raise Invalid(node, "an ordered pattern cannot hold brackets", remedy)
        mark = word_of(node)
        if mark not in (":", "="):
            return Restriction(self._code.code(node), is_negated)
        if not (pending and isinstance(pending[0], Form)):
            raise Invalid(node, f"expected a call after {mark}")
        return Restriction(self._code.code(pending.popleft()), is_negated, is_test=mark == ":")


def _sign(node: Node) -> str:
    return node.text if isinstance(node, Token) and node.kind == "connective" else ""


def _accept(pending: deque[Node], sign: str) -> bool:
    if pending and _sign(pending[0]) == sign:
        pending.popleft()
        return True
    return False
