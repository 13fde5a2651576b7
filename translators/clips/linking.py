"""Deciding whether the constructs of all the files are logic. If they are, they become rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.garbage_collection import collector_paused
from sweethub.jobs.plugins import Format
from sweethub.jobs.procedural import Procedural
from sweethub.jobs.settings import Settings
from sweethub.model import (
    Double,
    Effector,
    Facts,
    Feature,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Rule,
    Source,
    Symbol,
)
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.procedural_code import Call, NewFact, Pattern, walk
from sweethub.model.productions import Definition, Defrule, Deftemplate, Production

from .dialects import CLIPS, INITIAL_FACT
from .loadable import loadable
from .logic.firing_order import FiringOrder, warn_of_guarded_printing
from .logic.programs import Reading, warn_of_facets
from .logic.stopping import warn_of_stops
from .sections import iterated_sources

_GIVING_FLOATS = {"/", "**", "pi", *CLIPS.real_functions}


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    if not any(kb.of_kind(Definition)):
        return kb
    _warn_of_initial_fact(kb, context)
    if iterated := iterated_sources(kb):
        return _with_logic_of(iterated, kb, context)
    if any(kb.of_kind(Production)):
        return kb
    with collector_paused():
        reading = Reading(kb, context, keeps_state=False)
    if reading.has_state and not context.settings.lossy:
        return kb
    if not reading.has_state:
        reading.report(context)
    program = AsWritten(kb, reading)
    if not program.shows_order:
        program.warn_of_differences(context)
    return replace(reading.kb, procedural=program)


def _with_logic_of(iterated: set[Source], kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """Files that were written from logic are logic again, whatever stands beside them."""
    reading = Reading(kb, context, keeps_state=False)
    if reading.has_state:
        own = [s for s in kb.statements if isinstance(s, Defrule | Deftemplate)]
        own = [s for s in own if s.origin.source in iterated]
        reading = Reading(kb.with_statements(own), context, keeps_state=False)
        others = (s for s in kb.statements if not (isinstance(s, Defrule) and s in own))
        reading.report(context)
        return kb.with_statements([*others, *reading.kb.statements])
    reading.report(context)
    return reading.kb


class AsWritten(Procedural):
    """The constructs of a program that has been read as logic.

    It ``shows_order`` if it prints, or recurses through `not`. It then goes to CLIPS as it is, and
    the logic's differences are told only on its use. The same holds of a program with state that
    was read with ``lossy``. `run` fires it only where its logic is of no use: if it prints, or a
    rule blocks itself.
    """

    def __init__(self, kb: KnowledgeBase, reading: Reading) -> None:
        self._kb, self._reading = kb, reading
        self._order = FiringOrder(reading.ranked)
        self._is_alone = all(isinstance(s, Definition | Facts | Query) for s in kb.statements)
        prints = any(reading.kb.of_kind(Effector))
        self.shows_order = reading.has_state or (
            self._is_alone and (prints or self._order.is_cyclic)
        )
        self._needs_engine = prints or self._order.blocks_itself

    def as_fired(self, kb: KnowledgeBase, settings: Settings) -> KnowledgeBase | None:
        is_better = self._needs_engine and settings.semantics == "wfs"
        is_traced = settings.on_firing is not None
        is_wanted = self._reading.has_state or (self._is_alone and (is_better or is_traced))
        return self._constructs(kb) if is_wanted else None

    def _constructs(self, kb: KnowledgeBase) -> KnowledgeBase | None:
        is_unchanged = kb.statements == self._reading.kb.statements
        return (
            replace(kb, statements=self._kb.statements, procedural=None) if is_unchanged else None
        )

    def as_rules(self, kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
        program = self._constructs(kb) if self._suits(target) else None
        if program is None:
            self.warn_of_effects(context)
            if context.settings.dialect == "prd":
                warn_of_facets(self._kb, context)
            return kb
        if self.shows_order:
            return program
        ranks = self._order.saliences() if self._order.early else {}
        ranked = (
            replace(s, salience=ranks.get(s.origin)) if ranks and isinstance(s, Defrule) else s
            for s in program.statements
        )
        return replace(loadable(program.with_statements(ranked)), procedural=self)

    def _suits(self, target: Format) -> bool:
        """Written as logic, a program for Jess is checked against its shorter integers."""
        if self._reading.has_state:
            return Feature.PRODUCTIONS in target.accepts
        reading = self._reading
        if reading.supplied or reading.has_dates or Feature.AGGREGATES in reading.kb.features:
            return False  # only logic is sure to be written with all that these need
        formats = {definition.origin.source.format for definition in self._kb.of_kind(Definition)}
        is_close = self.shows_order or target.name == "clips" or formats == {target.name}
        return Feature.PROCEDURAL_CODE in target.accepts and self._is_alone and is_close

    def warn_of_effects(self, context: Context) -> None:
        if self.shows_order:
            self.warn_of_differences(context)

    def warn_of_differences(self, context: Context) -> None:
        reading, rules = self._reading, [rule for rule, _ in self._reading.ranked]
        reading.report(context.changed(lossy=True))
        self._order.warn(context)
        if reading.late_assert and Feature.NAF in KnowledgeBase(tuple(rules)).features:
            message = (
                "an engine tests 'not' in the earlier run without this fact;"
                " here all facts hold from the start"
            )
            context.warn("clips-firing-order", message, reading.late_assert)
        warn_of_guarded_printing(reading.guarded, reading.kb, context)
        _warn_of_float_text(self._kb, reading.supplied, context)
        # The functions of a written program take more values than those of CLIPS.
        plain = [r for r in rules if r.origin.source.format == "clips" and not reading.supplied]
        warn_of_stops(reading.kb, plain, context)

    def posed(
        self, kb: KnowledgeBase, goal: Query, context: Context
    ) -> tuple[KnowledgeBase, Query]:
        return kb, goal

    def aliases(self) -> Iterable[Rule]:
        return ()

    def without_rules(self) -> Mapping[Predicate, Origin]:
        return {}

    def text(self, kb: KnowledgeBase, target: Format, context: Context) -> None:
        return None


def _warn_of_float_text(kb: KnowledgeBase, supplied: set[str], context: Context) -> None:
    definitions = [d for d in kb.of_kind(Definition) if d.name not in supplied]
    if not any("-cat" in source.text for source in {d.origin.source for d in definitions}):
        return
    parts = list(walk(part for definition in definitions for part in definition.parts()))
    calls = [part for part in parts if isinstance(part, Call)]
    if Double in map(type, parts) or any(call.function in _GIVING_FLOATS for call in calls):
        for call in (call for call in calls if call.function in ("str-cat", "sym-cat")):
            message = f"should a float reach {call.function}, its text may differ: 2.0 gives 2 here"
            context.warn("clips-float-text", message, call.origin)


def _warn_of_initial_fact(kb: KnowledgeBase, context: Context) -> None:
    def mention(kind: type[Pattern | NewFact], of: Iterable[Definition]) -> Origin | None:
        parts = walk(part for definition in of for part in definition.parts())
        return next((p.origin for p in parts if isinstance(p, kind) and p.relation is name), None)

    name = Symbol(INITIAL_FACT)
    waiting = mention(Pattern, kb.of_kind(Defrule))
    if waiting is None or mention(NewFact, kb.of_kind(Definition)):
        return
    if Predicate(name, 0) not in defined_predicates(kb.statements):
        message = f"nothing asserts ({INITIAL_FACT}), here or in CLIPS 6.4, so it never matches"
        remedy = f"for what CLIPS 6.3 did, add (deffacts start ({INITIAL_FACT}))"
        context.warn("clips-initial-fact", message, waiting, remedy)
