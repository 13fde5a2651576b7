"""Reading the terms of one statement."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

from sweethub.model import (
    Atom,
    Compound,
    Expression,
    Formula,
    Iri,
    Operation,
    Row,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import assignment
from sweethub.model.names import FreshVariables
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.terms import NIL, make_list, split_list
from sweethub.model.vocabulary import BUILTIN, MEMBER, MORE_ARGUMENTS, MORE_SLOTS, VALUE
from sweethub.reading.xml_input import Element

from . import spelling
from .constants import is_datatype, number_or_symbol
from .document import Document
from .elements import (
    IRI_ATTRIBUTES,
    Invalid,
    Refusal,
    attribute,
    children,
    in_index_order,
    kind,
    leaf_text,
    local_name,
    only,
    operands,
    shown,
    unexpected,
    unwrapped,
)
from .interpreted import is_interpreted, relation_name

_SINGLE_ROLES = {"Rel": "op", "Fun": "op", **{name: name for name in ("oid", "op", "repo", "resl")}}
_ROLES = frozenset({*_SINGLE_ROLES, "arg", "slot", "degree"})


@dataclass
class Parts:
    """The children of an atom, a function term or a ``Plex``, by their roles."""

    element: Element
    oid: Element | None = None
    op: Element | None = None
    repo: Element | None = None
    resl: Element | None = None
    args: list[Element] = field(default_factory=list)
    slots: list[Element] = field(default_factory=list)
    # The operator's IRI as written. Where it is one of ours, it is markup and not a name.
    marker: str = ""

    @property
    def operator(self) -> Element:
        if self.op is None:
            raise Invalid(self.element, f"{shown(self.element)} has no relation or function")
        return self.op

    @property
    def is_positional(self) -> bool:
        return not self.slots and self.repo is None and self.resl is None


def parts_of(element: Element) -> Parts:
    parts = Parts(element)
    has_roles = False
    for child in children(element):
        if (role := kind(child)) not in _ROLES:
            parts.args.append(child)
        elif role == "arg":
            parts.args.append(child)
            has_roles = True
        elif role == "slot":
            parts.slots.append(child)
        elif role == "degree":
            raise unexpected(child, "on a formula")
        elif getattr(parts, _SINGLE_ROLES[role]) is not None:
            raise Invalid(child, f"{shown(element)} has more than one {shown(child)}")
        else:
            setattr(parts, _SINGLE_ROLES[role], unwrapped(child, "op") if role == "op" else child)
    if parts.op is None and parts.args and kind(element) != "Plex":
        parts.op = parts.args.pop(0)
    if has_roles:
        parts.args = [unwrapped(arg, "arg") for arg in in_index_order(parts.args, element)]
    if parts.oid is not None and parts.op is not None and is_blank(parts.op):
        parts.op = None  # how a frame fills the place of an operator that the schema demands
    if parts.op is not None:
        parts.marker = attribute(parts.op, *IRI_ATTRIBUTES)
    return parts


def is_blank(element: Element) -> bool:
    return not (len(element) or element.attrib or (element.text or "").strip())


def _is_context_free(leaf: Element) -> bool:
    """A type is a further fact about it, and a blank variable is a new one each time."""
    is_named = kind(leaf) == "Var" and bool((leaf.text or "").strip())
    return (is_named or kind(leaf) in ("Ind", "Data", "Rel", "Fun")) and not leaf.get("type")


class TermReader(ABC):
    """Some terms say more than a term can. That is set aside here, for the formula to take up."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.computed: dict[Var, Formula] = {}  # the values of paths and calls
        self.molecules: list[Formula] = []  # frames that stood as terms
        self.sorts: dict[Var, dict[Term, Element]] = {}  # the types of variables
        self.memberships: list[Atom] = []  # the types of other terms

    @cached_property
    def fresh(self) -> FreshVariables:
        return FreshVariables(self.document.unnamed_lookalikes)

    @abstractmethod
    def reified(self, element: Element) -> Term:
        """The term for the content of a ``Reify``."""

    @abstractmethod
    def frame(self, parts: Parts) -> tuple[Term, list[Formula]]:
        """A frame's object and its molecules."""

    def term(self, element: Element) -> Term:
        return self.as_term(self.expression(element))

    def as_term(self, expression: Expression) -> Term:
        if not isinstance(expression, Operation):
            return expression
        result = self.fresh()
        self.computed[result] = assignment(result, expression)
        return result

    def expression(self, element: Element) -> Expression:
        """Most leaves mean the same wherever they stand, and are read once."""
        if len(element):
            return self._typed(element)
        self.document.visited.add(element)
        key, known = (element.tag, element.text, *element.items()), self.document.leaves
        if (leaf := known.get(key)) is None:
            leaf = self._typed(element)
            if self.document.constants.uniform and _is_context_free(element):
                known[key] = leaf
        return leaf

    def _typed(self, element: Element) -> Expression:
        expression = self._untyped(element)
        if element.get("type") and not isinstance(expression, Operation):
            self._note_type(element, expression)
        return expression

    def _untyped(self, element: Element) -> Expression:
        match kind(element):
            case "Var":
                name = spelling.token(leaf_text(element))
                return spelling.variable_named(name) if name else self.fresh()
            case "Ind" | "Data" | "Skolem" | "ur" | "Rel" | "Fun" | "arole":
                return self.document.constants.value(element)
            case "Expr" | "Uniterm" | "Nano":
                return self._application(parts_of(element))
            case "Plex":
                return self._plex(parts_of(element))
            case "Reify":
                return self.reified(only(children(element), element))
            case "Get":
                return self._path(element)
        raise unexpected(element, "as a term")

    def _note_type(self, element: Element, term: Term) -> None:
        sort = self.document.constants.declared_type(element)
        if sort is None:
            return
        if isinstance(term, Var):
            self.sorts.setdefault(term, {}).setdefault(sort, element)
        elif not is_datatype(sort):
            self.memberships.append(Atom(MEMBER, (term, sort)))
        elif kind(element) != "Ind" or attribute(element, *IRI_ATTRIBUTES):
            message = f"a datatype is not supported as the type of this {shown(element)}"
            raise Refusal(element, "ruleml-type", message)

    def identifier(self, role: Element) -> Term:
        """What an ``oid`` or a label holds. The SWSL report writes bare text there, too."""
        if len(role):
            return self.term(only(children(role), role))
        return Symbol(spelling.token(leaf_text(role)))

    def arguments(self, parts: Parts) -> Row:
        args = list(map(self.term, parts.args))
        if parts.is_positional:
            return tuple(args)
        if parts.repo is not None:
            items, rest = split_list(self.identifier(parts.repo))
            args += items if rest is NIL else [*items, Compound(MORE_ARGUMENTS, (rest,))]
        args += map(self._slot, parts.slots)
        if parts.resl is not None:
            more = self.identifier(parts.resl)
            if isinstance(more, Compound) and more.functor is spelling.PLEX:
                args += more.args
            elif more is not NIL:
                args.append(Compound(MORE_SLOTS, (more,)))
        return arrange_slots(args)

    def slot_parts(self, element: Element) -> tuple[Term, Element | None]:
        """A slot's name, and its filler if it has one."""
        found = sorted(children(element), key=lambda child: kind(child) != "arole")
        if name := attribute(element, "name", "n"):
            return Symbol(spelling.token(name)), only(found, element)
        if len(found) not in (1, 2):
            raise Invalid(element, f"{shown(element)} takes a name and a filler")
        return self.term(found[0]), found[1] if len(found) == 2 else None

    def _slot(self, element: Element) -> Term:
        name, filler = self.slot_parts(element)
        if filler is None or attribute(element, "minCard", "maxCard"):
            raise unexpected(element, "without a filler or with a cardinality, outside a frame")
        return slot(name, self.term(filler))

    def _plex(self, parts: Parts) -> Term:
        for role in (parts.oid, parts.op):
            if role is not None:
                raise unexpected(role, f"in {shown(parts.element)}")
        if parts.slots or parts.resl is not None:
            return Compound(spelling.PLEX, self.arguments(parts))
        items = [self.term(arg) for arg in parts.args]
        return make_list(items, NIL if parts.repo is None else self.identifier(parts.repo))

    def _application(self, parts: Parts) -> Expression:
        if parts.oid is not None:
            subject, molecules = self.frame(parts)
            self.molecules += molecules
            return subject
        if (encoded := self._encoded(parts)) is not None:
            return encoded
        if is_interpreted(parts.element, parts.operator) or parts.marker.startswith(BUILTIN):
            return self._call(parts)
        functor, args = self.term(parts.operator), self.arguments(parts)
        if not args and local_name(parts.element).lower() == "cterm":  # SweetRules's constants
            if isinstance(functor, Symbol) and not parts.marker:
                return number_or_symbol(functor.name)
            return functor
        return Compound(functor, args)

    def _encoded(self, parts: Parts) -> Term | None:
        """A term that SCLP has no markup for."""
        if parts.marker == spelling.LIST:
            return make_list(self.arguments(parts))
        if parts.marker == spelling.OPEN_LIST and parts.args:
            *items, tail = self.arguments(parts)
            return make_list(items, tail)
        if parts.marker == spelling.APPLY and parts.args:
            functor, *args = self.arguments(parts)
            return Compound(functor, tuple(args))
        return None

    def _call(self, parts: Parts) -> Expression:
        name = self.term(parts.operator)
        if self.is_builtin_call(parts):
            args = tuple(map(self.expression, parts.args))
            if (operation := self.document.definitions.operation(name, args)) is not None:
                return operation
        result = self.fresh()
        self.computed[result] = self.function_atom(parts, result)
        self.document.definitions.called.setdefault((name, len(parts.args)), parts.element)
        return result

    def is_builtin_call(self, call: Parts) -> bool:
        name, stand_ins = self.term(call.operator), (0,) * len(call.args)
        return call.is_positional and bool(self.document.definitions.operation(name, stand_ins))

    def function_atom(self, call: Parts, result: Term) -> Atom:
        """The atom that says that a call of a defined function has this value."""
        name = self.term(call.operator)
        if not isinstance(name, Symbol | Iri) or call.marker.startswith(BUILTIN):
            message = "this interpreted function is not a name, or not a built-in that we know"
            raise Refusal(call.element, "ruleml-function", message)
        if not call.is_positional:
            message = "slots and rest variables are not supported in an interpreted function"
            raise Refusal(call.element, "ruleml-function", message)
        return Atom(relation_name(name), (*self.arguments(call), result))

    def _path(self, element: Element) -> Term:
        found = children(element)
        if [kind(child) for child in found] != ["oid", "SlotProd"]:
            raise Invalid(element, "<Get> takes an <oid> and a <SlotProd>")
        subject = self.identifier(found[0])
        for step in operands(found[1]):
            method, value = self.term(step), self.fresh()
            self.computed[value] = Atom(VALUE, (subject, method, value))
            subject = value
        return subject
