"""A knowledge base that changes, and keeps its conclusions up to date."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.jobs.procedural import pose, warn_of_effects
from sweethub.jobs.results import Answers, Conclusions
from sweethub.model import Atom, KnowledgeBase, Query
from sweethub.model.errors import SweethubError
from sweethub.reading import loading
from sweethub.reading.ambiguous_prefixes import has_ambiguous_prefixes
from sweethub.reading.arguments import as_goal, flat_inputs
from sweethub.reading.tables.inputs import Known
from sweethub.reasoning.incremental.change import Change
from sweethub.reasoning.incremental.inputs import gather
from sweethub.reasoning.incremental.statement_store import Edit, StatementStore
from sweethub.reasoning.incremental.tables import (
    Update,
    check_keys,
    placed_update,
    warn_of_new_rows,
)

from .turns import Turns

if TYPE_CHECKING:
    from sweethub.authoring.explanation import Explanation
    from sweethub.reasoning.incremental.reasoner import Reasoner

__all__ = ["Change", "Session"]


class Session:
    """Loads the inputs, as `load` does, and works out their conclusions.

    Statements to add or remove are SWSL text, statements, atoms, reified formulas, knowledge bases,
    `Path`s, or lists of those. An update that raises has changed nothing. ``options`` hold for
    every call, and a ``timeout`` for each anew.

    Without ``track``, no conclusion is worked out until it is asked for. That suits rules whose
    conclusions are endless, or have variables that only a query binds.
    """

    def __init__(
        self, *inputs: object, format: str | None = None, track: bool = True, **options: Any
    ) -> None:
        self._turns = Turns()
        self._options = options
        self._track = track
        self._store = StatementStore()
        self._assumed: list[Edit] = []
        self._reasoner: Reasoner | None = None
        with job(options) as context:
            loaded = loading.load(flat_inputs(inputs), context, format)
            kb = gather([loaded], KnowledgeBase(), self._store.known, context)
            update = placed_update(self._store, kb, KnowledgeBase(), context)
            kb, self._store.known = update.add, update.known
            self._procedural = loaded.procedural
            warn_of_effects(loaded, context)
            # Later text finds its includes from the first file, and may use short names.
            lending = (s for s in kb.statements if s.origin.source.outline.may_have_name_table)
            self._anchor = (*kb.statements[:1], *lending)
            self._store.learn_prefixes(kb)
            self._store.apply(self._store.plan(kb, KnowledgeBase()))
            self._start(context)
            warn_of_new_rows(self._store, Known(), context)

    @property
    def knowledge_base(self) -> KnowledgeBase:
        """The statements as they are now, in the order in which they came."""
        with self._turns.call():
            kb = self._store.knowledge_base()
        return kb if self._procedural is None else replace(kb, procedural=self._procedural)

    @property
    def prefixes(self) -> tuple[tuple[str, str], ...]:
        """Those of all that was loaded or added. Text and goals may use them undeclared."""
        with self._turns.call():
            return self._store.prefixes

    def add(self, *statements: object) -> Change:
        """Adding what is there already changes nothing."""
        return self.update(add=statements)

    def remove(self, *statements: object) -> Change:
        """Each must be there, up to the names of its variables."""
        return self.update(remove=statements)

    def update(self, *, add: object = (), remove: object = ()) -> Change:
        """Remove and then add, as one step."""
        with self._turns.call():
            with job(self._options) as context:
                scope, known = self._scope(), self._store.known
                new, old = (gather(given, scope, known, context) for given in (add, remove))
                update = placed_update(self._store, new, old, context)
                edit = self._store.plan(update.add, update.remove)
                change = self._commit(edit, update, context)
            if self._assumed:
                self._assumed[-1].absorb(edit)
        return change

    @contextmanager
    def assuming(self, *statements: object, without: object = ()) -> Iterator[Change]:
        """Add some statements, and remove those in ``without``, for the length of a block.

        However the block ends, all is then as it was before, whatever else it added or removed.
        Other threads wait until then.
        """
        with self._turns.block(self._begin_assuming):
            yield self.update(add=statements, remove=without)

    def _begin_assuming(self) -> Callable[[], None]:
        """This gives what undoes all updates from now on."""
        prefixes, known = self._store.prefixes, self._store.known
        self._assumed.append(Edit())

        def undo() -> None:
            self._store.prefixes, self._store.known = prefixes, known
            self._restore(self._assumed.pop().inverse())

        return undo

    def query(self, goal: str | Atom | Query, *, with_rule: bool = False) -> Answers:
        """``with_rule`` adds the column ``rule``, which names the rule that won."""
        if with_rule:
            from sweethub.authoring.explanation.winners import with_winning_rules

            with self._turns.call(), job(self._options) as context:
                return with_winning_rules(self.query(goal), self.knowledge_base, context)
        with self._turns.call(), job(self._options) as context:
            goal = as_goal(goal, self._scope(), context)
            if self._procedural and pose(self.knowledge_base, goal, context)[1] != goal:
                from sweethub.reasoning.running import answers

                return answers(self.knowledge_base, goal, context)
            try:
                return self._ready().answers(goal, context)
            except BaseException as error:
                if not isinstance(error, SweethubError):
                    self._reasoner = None  # an interruption may have left an index half built
                raise

    def conclusions(self) -> Conclusions:
        with self._turns.call(), job(self._options) as context:
            return self._ready().conclusions(context)

    def explain(self, literal: str | Atom | Query) -> Explanation:
        """Why a literal is true, false or undefined. ``str`` of the result is a tree of reasons."""
        from sweethub.authoring.explanation import explain

        with self._turns.call(), job(self._options) as context:
            return explain(self.knowledge_base, literal, context)

    def configure(self, *, track: bool | None = None, **options: Any) -> None:
        """Go on under other options, such as another ``backend``, if the rules run under them."""
        from sweethub.reasoning.incremental.reasoner import Reasoner

        with self._turns.call():
            options = {**self._options, **options}
            track = self._track if track is None else track
            with job(options) as context:
                reasoner = Reasoner(self._store, track, context)
            self._options, self._track, self._reasoner = options, track, reasoner

    def _scope(self) -> KnowledgeBase:
        """Only an ambiguous prefix needs the statements, to tell which name it gives."""
        is_ambiguous = has_ambiguous_prefixes(self._store.prefixes)
        statements = self._store.knowledge_base().statements if is_ambiguous else ()
        return KnowledgeBase((*self._anchor, *statements), self._store.prefixes)

    def _start(self, context: Context) -> None:
        from sweethub.reasoning.incremental.reasoner import Reasoner, is_unlistable

        try:
            self._reasoner = Reasoner(self._store, self._track, context)
        except SweethubError as error:
            if not (self._track and is_unlistable(error)):
                raise
            self._track = False
            self._reasoner = Reasoner(self._store, False, context)
            cause = error.diagnostics[0]
            message = f"queries work, but updates will not say what they change: {cause.message}"
            context.warn("not-tracked", message, cause.origin)

    def _ready(self) -> Reasoner:
        """The reasoner, made anew if a failure left it half way. It has given its warnings."""
        from sweethub.reasoning.incremental.reasoner import Reasoner

        if self._reasoner is None:
            with job({**self._quiet_options(), "timeout": None}) as context:
                self._reasoner = Reasoner(self._store, self._track, context)
        return self._reasoner

    def _quiet_options(self) -> dict[str, Any]:
        return {**self._options, "strict": False, "on_warning": lambda _: None}

    def _commit(self, edit: Edit, update: Update, context: Context) -> Change:
        reasoner, prefixes, known = self._ready(), self._store.prefixes, self._store.known
        self._reasoner = None
        try:
            self._store.learn_prefixes(update.add)
            self._store.known = update.known
            self._store.apply(edit)
            check_keys(self._store, update.add)
            change = reasoner.update(edit, context)
            warn_of_new_rows(self._store, known, context)
            context.end_step()
        except BaseException:
            self._store.prefixes, self._store.known = prefixes, known
            self._store.apply(edit.inverse())
            raise
        if not reasoner.may_do_better_anew(edit):
            self._reasoner = reasoner
        return change

    def _forget_conclusions(self) -> None:
        """They are worked out again when next needed. Until then, a block ends at little cost."""
        with self._turns.call():
            self._reasoner = None

    def _restore(self, edit: Edit) -> None:
        """Go back to an earlier state. The statements do, even if the reasoner cannot follow."""
        reasoner, self._reasoner = self._reasoner, None
        self._store.apply(edit)
        if reasoner is not None and not reasoner.may_do_better_anew(edit):
            with suppress(SweethubError), job(self._quiet_options()) as context:
                reasoner.update(edit, context)
                self._reasoner = reasoner
