"""Reading atomic formulas: atoms, equations, frames and built-ins."""

from enum import Enum, auto

from sweethub.model import Atom, Builtin, Expression, Formula, Operation, Term, Var
from sweethub.model import vocabulary as names
from sweethub.model.builtins import builtin_for, comparison, find_relation
from sweethub.model.formulas import conjoin
from sweethub.model.numbers import parse_exact
from sweethub.reading.xml_input import Element

from .elements import (
    Invalid,
    Refusal,
    attribute,
    kind,
    operands,
    pair,
    shown,
    unexpected,
)
from .interpreted import is_interpreted
from .term_reader import Parts, TermReader, parts_of


class Place(Enum):
    HEAD = auto()
    BODY = auto()
    REIFIED = auto()


def names_statement(parts: Parts) -> bool:
    """Whether an atom's ``oid`` is a name for the statement, and not an object with slots."""
    return parts.oid is not None and parts.op is not None and bool(parts.args)


class AtomReader(TermReader):
    # The atom that is the whole statement. Only its oid can be the statement's name.
    whole: Element | None = None

    def atom(self, parts: Parts, place: Place, negated: bool) -> Formula:
        if parts.oid is not None and not (parts.element is self.whole and names_statement(parts)):
            _, molecules = self.frame(parts)
            if place is Place.HEAD and not negated and parts.op is not None:
                # A condition without an oid matches this atom whatever its oid.
                molecules.append(Atom(self.term(parts.op), self.arguments(parts)))
            return conjoin(molecules)
        for marker in (attribute(parts.element, "style"), parts.marker):
            if marker.startswith(names.BUILTIN):
                return self._builtin(parts, marker.removeprefix(names.BUILTIN))
        if is_interpreted(parts.element, parts.operator):
            raise unexpected(parts.element, "as an interpreted formula")
        atom = Atom(self.term(parts.operator), self.arguments(parts))
        is_test = place is Place.BODY and not negated and parts.is_positional
        return self._linked(atom, parts) if is_test and not parts.marker else atom

    def _linked(self, atom: Atom, parts: Parts) -> Atom:
        """The SWRL built-in that a plain name stands for, or else the atom itself."""
        definitions = self.document.definitions
        iri = definitions.bare_builtin(atom.name) if kind(parts.operator) == "Rel" else None
        if iri is None or builtin_for(Atom(iri, atom.args)) is None:
            return atom
        definitions.linked.setdefault(atom.name, parts.element)
        return Atom(iri, atom.args)

    def _builtin(self, parts: Parts, name: str) -> Builtin:
        relation = find_relation(name, len(parts.args))
        if relation is None or not parts.is_positional:
            message = f"there is no built-in {name!r} with these arguments"
            raise Refusal(parts.element, "ruleml-builtin", message)
        return Builtin(relation, tuple(map(self.expression, parts.args)))

    def frame(self, parts: Parts) -> tuple[Term, list[Formula]]:
        if parts.oid is None or parts.args or parts.repo is not None:
            message = "an <oid> beside positional arguments is supported only as a fact's name"
            raise Refusal(parts.element, "ruleml-oid", message, "make it an argument")
        if parts.resl is not None and not _is_anonymous_rest(parts.resl):
            raise unexpected(parts.resl, "with a named variable in a frame")
        subject = self.identifier(parts.oid)
        molecules: list[Formula] = []
        if parts.op is not None:
            molecules.append(Atom(names.MEMBER, (subject, self.term(parts.op))))
        read_slot = self._signatures if kind(parts.element) == "Signature" else self._values
        for slot in parts.slots:
            molecules += read_slot(subject, slot)
        return subject, molecules

    def _values(self, subject: Term, slot: Element) -> list[Atom]:
        if attribute(slot, "minCard", "maxCard"):
            raise unexpected(slot, "with a cardinality, outside a <Signature>")
        method, filler = self.slot_parts(slot)
        if filler is None:
            return [Atom(names.FLAG, (subject, method))]
        return [Atom(names.VALUE, (subject, method, value)) for value in self._set(filler)]

    def _signatures(self, subject: Term, slot: Element) -> list[Atom]:
        method, filler = self.slot_parts(slot)
        if filler is None:
            if attribute(slot, "minCard", "maxCard"):
                raise Invalid(slot, "a Boolean signature has no cardinality")
            return [Atom(names.FLAG_SIGNATURE, (subject, method))]
        bounds = _cardinality(slot, "minCard", 0), _cardinality(slot, "maxCard", names.UNBOUNDED)
        return [Atom(names.SIGNATURE, (subject, method, c, *bounds)) for c in self._set(filler)]

    def _set(self, filler: Element) -> list[Term]:
        members = operands(filler, "arg") if kind(filler) == "Set" else [filler]
        return [self.term(member) for member in members]

    def classification(self, element: Element) -> Atom:
        name = names.MEMBER if kind(element) == "InstanceOf" else names.SUBCLASS
        return Atom(name, tuple(map(self.term, pair(element, ("arg",), ("arg",)))))

    def equation(self, element: Element, place: Place) -> Formula:
        sides = _sides(element)
        if place is Place.HEAD:
            for defined, other in (sides, sides[::-1]):
                if call := self._defined_call(defined):
                    return self._definition(element, call, other)
        left, right = map(self.expression, sides)
        if isinstance(left, Operation) and not isinstance(right, Operation):
            left, right = right, left
        if place is not Place.HEAD:
            for result, other_side in ((left, right), (right, left)):
                if atom := self._with_result(result, other_side):
                    return atom
            if isinstance(right, Operation):
                return Builtin(comparison.UNIFY, (left, right))
        return Atom(names.EQUAL, (self.as_term(left), self.as_term(right)))

    def _with_result(self, result: Expression, value: Expression) -> Atom | None:
        """The call or path that computes ``result``, made to give ``value`` instead."""
        if not isinstance(result, Var) or isinstance(value, Operation):
            return None
        atom = self.computed.get(result)
        if not isinstance(atom, Atom):
            return None
        del self.computed[result]
        return Atom(atom.name, (*atom.args[:-1], value))

    def _defined_call(self, side: Element) -> Parts | None:
        """The parts of a call of an interpreted function that is not built in."""
        if kind(side) not in ("Expr", "Uniterm", "Nano"):
            return None
        call = parts_of(side)
        if call.op is None or not is_interpreted(side, call.op):
            return None
        return None if self.is_builtin_call(call) else call

    def _definition(self, equation: Element, call: Parts, value: Element) -> Atom:
        if self._defined_call(value) and attribute(equation, "oriented") != "yes":
            message = "this equation defines its left side by its right side, and not the reverse"
            self.document.warn(equation, "ruleml-oriented", message, 'say so with oriented="yes"')
        self.document.definitions.defined.add((self.term(call.operator), len(call.args)))
        return self.function_atom(call, self.term(value))


def _sides(equation: Element) -> list[Element]:
    if any(kind(child) == "side" for child in equation):
        return pair(equation, ("side",), ("side",))
    return pair(equation, ("left",), ("right",))


def _is_anonymous_rest(resl: Element) -> bool:
    return [(kind(child), (child.text or "").strip()) for child in resl] == [("Var", "")]


def _cardinality(slot: Element, name: str, default: Term) -> Term:
    text = attribute(slot, name)
    if not text or (name == "maxCard" and text in ("*", "unbounded")):
        return default
    if not (text.isascii() and text.isdigit()):
        raise Invalid(slot, f"the {name} of {shown(slot)} must be a whole number, not {text!r}")
    return parse_exact(text)
