"""Running both sides under the semantics that was asked for, and setting them side by side."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.analysis.later_data import Signature
from sweethub.engines.findings import BLANK_NODE, tables_of
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Engine, Findings, Model, Trial
from sweethub.jobs.results import Tables, Verification
from sweethub.model import Feature, KnowledgeBase, Predicate, Query
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.name_table import NameTable, table_in
from sweethub.model.notation import Printer
from sweethub.model.traversal import map_atom_terms, map_term
from sweethub.passes.answer_sets.shown_terms import TERMS_TO_SHOW
from sweethub.passes.columns import by_position
from sweethub.reasoning.running import presented, with_shown_terms
from sweethub.reasoning.selection import Selection

from .reference import Reference, reference_for
from .verdicts import Decoder, Literal, Verdicts, has_blank_nodes

MOST_MODELS = 1000
_NAMES_SHOWN = 4


def compare(
    kb: KnowledgeBase, trial: Trial, engine: Engine, goals: Sequence[Query], context: Context
) -> Verification:
    """``kb`` holds all that the engine is given: the trial's text, and its data."""
    check = _Check(kb, trial, engine, goals, context)
    semantics = context.settings.semantics
    if semantics == "stable" and semantics in engine.semantics:
        return check.stable_models()
    if semantics in engine.semantics:
        return check.conclusions(check.ours(semantics), check.theirs(semantics))
    if semantics == "wfs":
        return check.with_stable_engine()
    return check.with_well_founded_engine()


def _in_all_or_some(solve: Callable[[str], Sequence[Model]]) -> list[Model]:
    """The stable models as one, in which what holds in only some of them is undefined."""
    return [
        Model(cautious.true, brave.true)
        for cautious in solve("cautious")
        for brave in solve("brave")
    ]


def _with_long_names(model: Model, table: NameTable) -> Model:
    def expanded(tables: Tables) -> Tables:
        return tables_of(
            map_atom_terms(predicate.atom(row), lambda term: map_term(term, table.expanded))
            for predicate, rows in tables.items()
            for row in rows
        )

    return replace(model, true=expanded(model.true), undefined=expanded(model.undefined))


class _Check:
    def __init__(
        self,
        kb: KnowledgeBase,
        trial: Trial,
        engine: Engine,
        goals: Sequence[Query],
        context: Context,
    ) -> None:
        self._kb, self._trial, self._engine, self._goals = kb, trial, engine, goals
        self._context = context.changed(models=MOST_MODELS + 1)
        self._printer, self._selection = Printer(kb.prefixes), Selection(kb, (), context)
        self._reference = Reference(kb, [])
        self._problems: list[str] = []
        self._notes: list[str] = []

    def ours(self, semantics: str) -> Sequence[Model]:
        """Call this before `theirs`, as it decides what the engine is asked."""
        context = self._context.changed(semantics=semantics)
        self._reference = reference_for(self._kb, self._goals, self._engine.answers_goals, context)
        models = self._reference.models
        if self._shows_terms:
            return [
                Model(self._shown(model.true), self._shown(model.undefined)) for model in models
            ]
        return models

    @property
    def _shows_terms(self) -> bool:
        """Only an answer set solver shows terms, as ``#show T : ...`` asks."""
        is_solver = "wfs" not in self._engine.semantics
        return is_solver and TERMS_TO_SHOW in defined_predicates(self._reference.program.statements)

    def _shown(self, tables: Tables) -> Tables:
        selected = {p: rows for p, rows in tables.items() if self._selection.may_show(p)}
        return with_shown_terms(selected, tables.get(TERMS_TO_SHOW, ()))

    def theirs(self, semantics: str) -> Sequence[Model]:
        self._context.progress(f"verifying on {self._engine.name}")
        trial = replace(self._trial, goals=self._reference.goals, unlisted=self._reference.unlisted)
        found: Findings = self._engine.run(trial, self._context.changed(semantics=semantics))
        self._problems += [f"{self._engine.name} says: {error}" for error in found.errors]
        table = table_in(trial.text)
        return [_with_long_names(model, table) for model in found.models] if table else found.models

    def with_stable_engine(self) -> Verification:
        result = self.conclusions(self.ours("wfs"), _in_all_or_some(self.theirs), "in some models")
        if result.differences and any(any(m.undefined.values()) for m in self._reference.models):
            note = f"{self._engine.name} computes stable models: see --semantics stable"
            return replace(result, notes=(*result.notes, note))
        return result

    def with_well_founded_engine(self) -> Verification:
        ours = _in_all_or_some(self.ours)
        for model in ours:
            if sum(map(len, model.true.values())) < sum(map(len, model.undefined.values())):
                name = self._engine.name
                self._problems.append(f"there are several stable models, and {name} gives one")
        return self.conclusions(ours, self.theirs("wfs"))

    def stable_models(self) -> Verification:
        ours, theirs = self.ours("stable"), self.theirs("stable")
        if min(len(ours), len(theirs)) > MOST_MODELS:
            self._notes.append(
                f"both have over {MOST_MODELS:,} stable models, so what was compared is whether"
                " each conclusion holds in all of them, in some or in none"
            )
            return self.conclusions(_in_all_or_some(self.ours), _in_all_or_some(self.theirs))
        if len(ours) == len(theirs) == 1:
            self._notes.append("both have one stable model")
            return self.conclusions(ours, theirs)
        if not ours and not theirs:
            return self.conclusions(ours, theirs)
        decoder = self._decoder(theirs)
        here = {frozenset(decoder.ours(model)) for model in ours}
        there = {frozenset(_true(decoder.theirs(model))) for model in theirs}
        everywhere = frozenset.intersection(*here, *there)
        differences = {
            self._model_text(model - everywhere, bool(everywhere)): (
                ("a model", "none") if model in here else ("none", "a model")
            )
            for model in here ^ there
        }
        if max(len(ours), len(theirs)) > MOST_MODELS:
            self._problems.append(f"only one side has over {MOST_MODELS:,} stable models")
        return self._result(len(here | there), differences, decoder, "stable model")

    def conclusions(
        self, ours: Sequence[Model], theirs: Sequence[Model], undefined: str = "undefined"
    ) -> Verification:
        """Each side has one model or none. ``undefined`` is the engine's word for that value."""
        decoder = self._decoder(theirs)
        if not ours or not theirs:
            return self._without_model(bool(ours), bool(theirs), decoder)
        here, there = decoder.ours(ours[0]), decoder.theirs(theirs[0])
        literals = here.keys() | there.keys()
        differences = {}
        for literal in literals:
            our, their = here.get(literal, "false"), there.get(literal, "false")
            if our != their:
                differences[self._text(literal)] = our, undefined if their == "undefined" else their
        if undefined != "undefined" and "undefined" in there.values():
            self._notes.append("what holds in only some stable models counts as undefined")
        if not literals:
            self._problems.append(f"nothing was compared: {self._why_nothing()}")
        elif self._kb.rules and literals <= self._stated(decoder):
            self._notes.append("all of these are stated facts: no rule adds a conclusion to them")
        return self._result(len(literals), differences, decoder)

    def _without_model(self, we_have: bool, they_have: bool, decoder: Decoder) -> Verification:
        name = self._engine.name
        if not we_have and not they_have and not self._problems:
            self._notes.append("both find that there is no stable model")
            return self._result(1, {}, decoder, "outcome")
        if they_have:
            self._problems.append(f"sweethub finds no stable model, but {name} has a model")
        elif not self._problems:
            self._problems.append(
                f"{name} finds no model: a constraint is violated, or an atom rests on its own"
                " negation; `sweethub check` lists violations"
            )
        return self._result(0, {}, decoder)

    def _why_nothing(self) -> str:
        if self._reference.unlisted:
            return "no predicate can be listed, and no goal has an answer"
        if not self._kb.facts:
            return "the text loads, but it holds no facts; translate it with some sample data"
        return "the text loads, but neither side concludes anything that is shown"

    def _stated(self, decoder: Decoder) -> set[Literal]:
        tables = (Model({facts.predicate: facts.rows}) for facts in self._kb.facts)
        return {literal for table in tables for literal in decoder.ours(table)}

    def _decoder(self, theirs: Sequence[Model]) -> Decoder:
        reference, shows_terms = self._reference, self._shows_terms
        unasked = reference.unlisted - {goal.predicate for goal in reference.goals}

        def is_compared(predicate: Predicate) -> bool:
            is_shown = shows_terms or self._selection.shows(predicate)
            return is_shown and predicate not in unasked and not self._engine.ignores(predicate)

        if blank_nodes := has_blank_nodes(theirs):
            self._notes.append("blank nodes are not told apart, as the engine labels them anew")
        if reference.goals:
            self._notes.append(f"asked: {_listed(map(self._printer.atom, reference.goals))}")
        if unasked:
            remedy = "; give a goal with --query" if self._engine.answers_goals else ""
            names = _listed(map(self._printer.predicate, unasked))
            self._notes.append(f"not listed, as they answer only when asked: {names}{remedy}")
        return Decoder(reference.program, is_compared, blank_nodes)

    def _result(
        self,
        compared: int,
        differences: dict[str, tuple[str, str]],
        decoder: Decoder,
        unit: str = "conclusion",
    ) -> Verification:
        name = self._engine.name
        if decoder.encoded:
            names = _listed(relation.text(self._printer) for relation in decoder.encoded)
            self._notes.append(f"under private names, as the format has no words for them: {names}")
        if empty := self._untried():
            self._notes.append(f"no facts tried the conditions on {_listed(empty)}")
        problems, notes = tuple(dict.fromkeys(self._problems)), tuple(self._notes)
        differences = dict(sorted(differences.items()))
        return Verification(self._trial.text, name, compared, differences, problems, notes, unit)

    def _untried(self) -> list[str]:
        """The inputs that have no facts, and got no rows in any other way."""
        program, models = self._reference.program, self._reference.models
        filled = {p for model in models[:1] for p in presented(program, model.true)}
        has_columns = Feature.COLUMNS in self._kb.features
        kb = by_position(self._kb, self._context.silenced()) if has_columns else self._kb
        empty = Signature(kb).empty_inputs
        return [self._printer.predicate(p) for p in empty if p not in filled]

    def _text(self, literal: Literal) -> str:
        predicate, row = literal
        blank = self._printer.term(BLANK_NODE)
        return self._printer.atom(predicate.atom(row)).replace(blank, "_#")

    def _model_text(self, literals: Iterable[Literal], is_partial: bool) -> str:
        return "{" + ", ".join(sorted(map(self._text, literals)) + ["..."] * is_partial) + "}"


def _true(verdicts: Verdicts) -> Iterator[Literal]:
    return (literal for literal, truth in verdicts.items() if truth == "true")


def _listed(texts: Iterable[str]) -> str:
    ordered = sorted(texts)
    more = len(ordered[_NAMES_SHOWN:])
    return ", ".join(ordered[:_NAMES_SHOWN]) + (f" and {more:,} more" if more else "")
