"""Running rules with state. What is left is logic: the final facts, and the other rules."""

from collections.abc import Iterable, Sequence
from itertools import chain

from sweethub.jobs.context import Context
from sweethub.jobs.firing import FinalState
from sweethub.jobs.plugins import Backend, lazy
from sweethub.model import (
    Atom,
    Compound,
    Facts,
    KnowledgeBase,
    Origin,
    Query,
    Rule,
    Statement,
    Term,
)
from sweethub.model.builder import Builder
from sweethub.model.errors import Diagnostic, EngineError
from sweethub.model.productions import Deftemplate, mentions
from sweethub.model.records import record
from sweethub.model.slots import is_slot
from sweethub.model.statements import Construct
from sweethub.model.vocabulary import is_reserved
from sweethub.routing.registry import installed

from .situated.procedures import plain_text

_followed = lazy(f"{__package__}.incremental.following", "FollowedLogic")


@record()
class Fired:
    kb: KnowledgeBase
    given: KnowledgeBase  # the facts before any rule fired
    state: FinalState
    backend: str
    relations: frozenset[str]  # the names that the rules speak of, with facts or without


def fire(kb: KnowledgeBase, has_state: bool, context: Context) -> Fired | None:
    """None if no backend that was chosen can fire rules."""
    backend = _backend(kb, has_state, context)
    if backend is None or backend.fire is None:
        return None
    constructs = list(kb.of_kind(Construct))
    mentioned = {name for construct in constructs for name in mentions(construct)}
    templates = {t.relation: {slot.name for slot in t.slots} for t in kb.of_kind(Deftemplate)}

    def is_stated(s: Statement) -> bool:
        """Whether these are facts that the engine holds, and that its rules can retract."""
        if not (isinstance(s, Facts) and s.predicate.name in mentioned and s.label is None):
            return isinstance(s, Construct)
        slots = templates.get(s.predicate.name)
        return slots is None or all(_slot_names(row) == slots for row in s.rows)

    parts: dict[bool, list[Statement]] = {True: [], False: []}
    for statement in kb.statements:
        parts[is_stated(statement)].append(statement)
    rest = kb.with_statements(parts[False])
    logic = _followed(rest, constructs, context) if _matters(rest, mentioned) else None
    context.progress(f"firing rules on {backend.name}")
    state = backend.fire(kb.with_statements(parts[True]), logic, context)
    context.end_step()
    origin = constructs[0].origin
    final, given = (_with_facts(rest, facts, origin) for facts in (state.facts, state.given))
    return Fired(final, given, state, backend.name, frozenset(map(plain_text, mentioned)))


def _backend(kb: KnowledgeBase, has_state: bool, context: Context) -> Backend | None:
    name = context.settings.backend
    able = [b for b in installed().backends.values() if b.fire and name in ("auto", b.name)]
    ready = next((backend for backend in able if not backend.missing()), None)
    if able and not ready and (has_state or context.settings.on_firing):
        message = f"firing rules needs the backend {able[0].name}, which is not installed"
        origin, remedy = next(kb.of_kind(Construct)).origin, able[0].missing() or ""
        raise EngineError(Diagnostic("missing-engine", message, origin, remedy))
    return ready


def _slot_names(row: Sequence[Term]) -> set[Term | None]:
    return {arg.args[0] if isinstance(arg, Compound) and is_slot(arg) else None for arg in row}


def _matters(logic: KnowledgeBase, mentioned: set[Term]) -> bool:
    """Whether it may say anything of those relations. A frame can match any triple."""
    has_frames = any(map(is_reserved, mentioned))
    return any(
        has_frames or s.predicate.name in mentioned or is_reserved(s.predicate.name)
        if isinstance(s, Facts)
        else not isinstance(s, Query)
        for s in logic.statements
    )


def _with_facts(kb: KnowledgeBase, facts: Iterable[Atom], origin: Origin) -> KnowledgeBase:
    builder = Builder()
    builder.extend(chain(kb.statements, (Rule(atom, origin=origin) for atom in facts)))
    return kb.with_statements(builder.build().statements)
