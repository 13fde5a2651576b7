"""Checking a translation: what its own engine concludes from the text, against what we conclude."""

from collections.abc import Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Engine, Findings, Format, Trial
from sweethub.jobs.results import Verification
from sweethub.jobs.settings import SEMANTICS
from sweethub.model import Feature, KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, EngineError
from sweethub.reading import loading
from sweethub.reasoning.firing import after_firing
from sweethub.reasoning.running import presented
from sweethub.routing.translation import with_slots_by_position

from .comparing import compare
from .reference import reference_for


def verification(
    kb: KnowledgeBase,
    text: str,
    target: Format,
    goals: Sequence[Query],
    read_back: bool,
    context: Context,
) -> Verification:
    # Reading and writing have given their warnings. Those of reasoning belong to `run`.
    context = context.changed(strict=False, on_warning=lambda _: None)
    kb, goals = with_slots_by_position(kb, goals, target, context)
    if Feature.PRODUCTIONS in target.accepts and (fired := after_firing(kb, context)):
        kb = fired.kb
    files = tuple((given.file, given.source.location) for given in kb.inputs if given.source)
    try:
        return compare(
            kb, Trial(text, files=files), _installed_engine(target, context), goals, context
        )
    except EngineError as error:
        absence = error.diagnostics[0]
        if absence.code != "missing-engine" or not target.read:
            raise
        if not read_back:
            remedies = [absence.remedy, "pass --read-back to have sweethub read the text instead"]
            remedy = "; or ".join(filter(None, remedies))
            raise EngineError(replace(absence, remedy=remedy)) from None
    result = compare(kb, Trial(text), _reader_as_engine(target), goals, context)
    return replace(result, engine=None, notes=(absence.message, *result.notes))


def _installed_engine(target: Format, context: Context) -> Engine:
    engine = dict(target.dialect_engines).get(context.settings.dialect or "", target.engine)
    if engine is None:
        message = f"sweethub knows no engine that runs {target.name}"
        raise EngineError(Diagnostic("missing-engine", message))
    if remedy := engine.missing():
        message = f"{engine.name}, which runs {target.name}, is not installed"
        raise EngineError(Diagnostic("missing-engine", message, remedy=remedy))
    return engine


def _reader_as_engine(target: Format) -> Engine:
    def run(trial: Trial, context: Context) -> Findings:
        written = loading.Text(trial.text, target.name, "<output>")
        kb = loading.load([written], context.changed(dialect=None, tables={}))
        kb = fired.kb if (fired := after_firing(kb, context)) else kb
        kb = replace(kb, outputs=())  # what the source shows decides what is compared
        found = reference_for(kb, [Query((goal,)) for goal in trial.goals], True, context)
        models = [
            replace(
                model,
                true=presented(found.program, model.true),
                undefined=presented(found.program, model.undefined),
            )
            for model in found.models
        ]
        if decode := target.engine and target.engine.decode:
            models = [decode(trial.text, model, context) for model in models]
        return Findings(models)

    return Engine(name="the reader", run=run, semantics=frozenset(SEMANTICS), answers_goals=True)
