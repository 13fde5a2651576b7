"""Named arguments as plain columns, for a target whose relations hold no terms.

This keeps the meaning where every atom of a name has the same slots, as those of a template do.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Compound,
    Effector,
    Facts,
    Feature,
    KnowledgeBase,
    Mutex,
    Row,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.features import STATE
from sweethub.model.slots import is_slot
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, body_of, head_of, map_atoms, with_body

Slots = tuple[Term | None, ...]  # the name of each argument, or None for a positional one

# With these, an atom may be matched by something that does not show its slots.
_HIDING = STATE | {
    Feature.HILOG,
    Feature.REIFICATION,
    Feature.OPEN_ARGUMENTS,
    Feature.EQUALITY,
    Feature.SCOPED,
}


def fixed_slots(kb: KnowledgeBase) -> dict[Term, Slots]:
    """The names whose atoms all have the same named arguments."""
    if Feature.SLOTS not in kb.features or kb.features & _HIDING:
        return {}
    found: dict[Term, set[Slots]] = {}
    for statement in kb.statements:
        for atom in _atoms_of(statement):
            found.setdefault(atom.name, set()).add(_slots(atom.args))
    attached = {s.predicate.name for s in kb.statements if isinstance(s, Sensor | Effector)}
    return {
        name: slots
        for name, (slots, *others) in found.items()
        if isinstance(name, Symbol) and name not in attached and not others and _are_named(slots)
    }


def has_variable_slots(kb: KnowledgeBase) -> bool:
    found = (atom for s in kb.statements for atom in atoms((*head_of(s), *body_of(s))))
    return any(is_slot(arg) and not is_ground(arg) for atom in found for arg in atom.args)


def slots_by_position(
    kb: KnowledgeBase, fixed: Mapping[Term, Slots], target: str, context: Context
) -> KnowledgeBase:
    """Later data must keep to the order of the columns, so the user is told of it."""
    listed = ", ".join(f"{name}({','.join(map(str, slots))})" for name, slots in fixed.items())
    first = next(s for s in kb.statements if any(atom.name in fixed for atom in _atoms_of(s)))
    message = f"{target} has no named arguments, so they go by position: {listed}"
    context.warn("slots-by-position", message, first.origin)
    return kb.with_statements(positional(statement, fixed) for statement in kb.statements)


def positional(statement: Statement, fixed: Mapping[Term, Slots]) -> Statement:
    def changed(atom: Atom) -> Atom:
        is_fixed = atom.name in fixed and fixed[atom.name] == _slots(atom.args)
        return replace(atom, args=_values(atom.args)) if is_fixed else atom

    if isinstance(statement, Facts):
        if statement.predicate.name not in fixed:
            return statement
        return replace(statement, rows=tuple(map(_values, statement.rows)))
    statement = with_body(statement, tuple(map_atoms(f, changed) for f in body_of(statement)))
    if isinstance(statement, Rule):
        return replace(statement, head=map_atoms(statement.head, changed))
    if isinstance(statement, Mutex):
        return replace(statement, opposers=tuple(map(changed, statement.opposers)))
    return statement


def _atoms_of(statement: Statement) -> Iterator[Atom]:
    if isinstance(statement, Facts):
        return map(statement.predicate.atom, statement.rows)
    return atoms((*head_of(statement), *body_of(statement)))


def _slots(args: Row) -> Slots:
    return tuple(a.args[0] if isinstance(a, Compound) and is_slot(a) else None for a in args)


def _are_named(slots: Slots) -> bool:
    return bool(slots) and all(isinstance(name, Symbol) for name in slots)


def _values(args: Row) -> Row:
    return tuple(a.args[1] if isinstance(a, Compound) else a for a in args)
