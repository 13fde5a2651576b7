"""RIF-PRD's action blocks to the actions of a production rule."""

from sweethub.model import Atom, Body, Exists, Formula, Iri, Naf, Origin, Term, Var
from sweethub.model.formulas import conjuncts
from sweethub.model.productions import (
    Action,
    Assert,
    Execute,
    New,
    Production,
    Refraction,
    Retract,
    When,
)
from sweethub.model.traversal import subformulas
from sweethub.model.vocabulary import MEMBER, PRINTOUT, VALUE

from .formulas import FormulaReader, Steps
from .syntax import ASSERTABLE, PRINT, MalformedError, Node

_TERMS = ("Const", "Var", "External", "List", "Expr")


def read_production(
    formulas: FormulaReader, node: Node, label: Term | None, body: Body, origin: Origin
) -> Production | None:
    """The rule that a sentence with this block of actions is, unless it only states facts."""
    actions, computed = ActionReader(formulas).block(node)
    if not body and all(isinstance(action, Assert) for action in actions):
        return None
    priority, refraction = formulas.sentence.priority, _refraction(body)
    return Production(label, (*body, *computed), actions, priority, refraction, origin=origin)


def _refraction(body: Body) -> Refraction:
    """PRD forgets a firing once its match is gone, even between two actions, as CLIPS does.

    But the variables of an Exists are no part of a match.
    """
    outside = (part for part in body if not isinstance(part, Naf))
    has_exists = any(isinstance(part, Exists) for part in subformulas(outside))
    return Refraction.VALUES if has_exists else Refraction.FACTS


class ActionReader:
    def __init__(self, formulas: FormulaReader) -> None:
        self._formulas = formulas

    def block(self, node: Node) -> tuple[tuple[Action, ...], Steps]:
        """The actions, and the built-ins that the rule's body needs for them."""
        parts = node.parts if node.tag == "Do" else (node,)
        steps: Steps = []
        actions = tuple(
            action
            for part in parts
            if part.tag != "actionVar"
            for action in self._action(part, steps)
        )
        declarations = [part for part in parts if part.tag == "actionVar"]
        if not declarations:
            return actions, steps
        actions = (When(tuple(steps), actions),) if steps else actions
        for declaration in reversed(declarations):
            name, value = declaration.parts
            actions = self._declared(name, value, actions)
        return actions, []

    def _declared(self, name: Node, value: Node, rest: tuple[Action, ...]) -> tuple[Action, ...]:
        if name.tag == "Var" and value.tag == "New":
            return (New(Var(name.text)), *rest)
        if name.tag != "Var" or value.tag != "Frame":
            raise MalformedError("an action variable is bound by New() or by a frame")
        return (When(conjuncts(self._formulas.condition(value)), rest),)

    def _action(self, node: Node, steps: Steps) -> list[Action]:
        match node.tag, node.parts:
            case "Assert", [target]:
                return list(map(Assert, self._atoms(target, steps)))
            case "Retract", [target] if target.tag in ("Atom", "Frame"):
                return list(map(Retract, self._atoms(target, steps)))
            case "Retract", [_] | [_, _] if all(part.tag in _TERMS for part in node.parts):
                return self._retraction(node.parts, steps)
            case "Modify", [target] if target.tag == "Frame":
                new = self._atoms(target, steps)
                slots = dict.fromkeys(atom.args[:2] for atom in new)
                old = (Atom(VALUE, (*slot, self._formulas.fresh())) for slot in slots)
                return [*map(Retract, old), *map(Assert, new)]
            case "Execute", [target] if target.tag == "Atom":
                [call] = self._atoms(target, steps)
                if call.name == Iri(PRINT):
                    return [Execute(PRINTOUT, (*call.args, "\n"))]
                return [Execute(call.name, call.args)]
            case "And", parts:
                return [action for part in parts for action in self._action(part, steps)]
            case tag, _ if tag in ASSERTABLE:
                return list(map(Assert, self._atoms(node, steps)))
        inside = " ".join(part.tag for part in node.parts)
        raise MalformedError(f"{node.tag}({inside}) is not an action of RIF-PRD")

    def _retraction(self, parts: tuple[Node, ...], steps: Steps) -> list[Action]:
        """Of all the values of a slot, or of all that is said of an object."""
        fresh = self._formulas.fresh
        subject, *slot = (self._formulas.term(part, steps) for part in parts)
        if slot:
            return [Retract(Atom(VALUE, (subject, *slot, fresh())))]
        frames, classes = Atom(VALUE, (subject, fresh(), fresh())), Atom(MEMBER, (subject, fresh()))
        return [Retract(frames), Retract(classes)]

    def _atoms(self, node: Node, steps: Steps) -> list[Atom]:
        head, own_steps = self._formulas.conclusion(node)
        steps += own_steps
        parts: tuple[Formula, ...] = conjuncts(head)
        found = [part for part in parts if isinstance(part, Atom)]
        if len(found) < len(parts):
            raise MalformedError(f"an action needs an atom, a frame or a member, not {node.tag}")
        return found
