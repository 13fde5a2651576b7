"""What a server is started with. Nothing here needs the web framework."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from pathlib import Path
from typing import Any

from sweethub.api.prepared import Prepared
from sweethub.authoring.lint.goals import goal_notes
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.model import Compound, Feature, KnowledgeBase, Query, Sensor
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.model.records import record
from sweethub.passes.columns import by_position
from sweethub.reading import SCOPING, file_system, loading, sources
from sweethub.reasoning.situated.procedures import find_procedure, load_procedures

MEGABYTE = 2**20


@record()
class Bounds:
    """``seconds``, ``memory`` and ``limits`` hold for each job. Sizes are in bytes."""

    seconds: float = 10
    memory: int = 2048 * MEGABYTE
    body: int = 4 * MEGABYTE
    workers: int = 4
    limits: Mapping[str, int] = field(default_factory=dict)


@record()
class Policy:
    """The files that the server was started with, as they were then.

    If they could not be loaded, ``faults`` says why. They can still be mended in the page.
    """

    inputs: Sequence[Path]
    files: Mapping[Path, bytes]  # the inputs, and all that they name
    format: str | None
    options: Mapping[str, Any]
    goal: str | None
    kb: KnowledgeBase = field(default_factory=KnowledgeBase)
    faults: Sequence[Diagnostic] = ()
    open_tables: Sequence[str] = ()  # a request may add rows to these, although it need not
    scripts: Sequence[str] = ()  # a function cannot be sent to a worker, so each runs these itself


def load_policy(
    names: Sequence[str],
    goal: str | None,
    format: str | None,
    options: Mapping[str, Any],
    scripts: Sequence[str] = (),
) -> Policy:
    """With a ``goal``, decisions are wanted, so one is prepared on trial, and any fault raised."""
    recording = file_system.Recording()
    locations = map(sources.locate, names)
    inputs = [sources.local_path(found) for found in locations if sources.is_local(found)]
    kept = {name: value for name, value in options.items() if not name.startswith("on_")}
    options = {**options, "procedures": load_procedures(*scripts)}
    try:
        with file_system.using(recording), job(options) as context:
            kb = loading.load_part(names, context, format)
            _read_scopes(kb, context)
            if goal is not None:
                query = loading.parse_goal(goal, kb, context)
                Prepared(kb, (query,), None, context)
                _warn_of_misspellings(query, kb, context)
                _find_procedures(kb, context)
    except (InputError, UnsupportedError) as error:
        if goal is not None or not (inputs and recording.files.keys() >= set(inputs)):
            raise
        return Policy(inputs, recording.files, format, kept, goal, faults=error.diagnostics)
    return Policy(inputs, recording.files, format, kept, goal, kb, scripts=scripts)


def _read_scopes(kb: KnowledgeBase, context: Context) -> None:
    """The files of scoped literals are otherwise not read until a decision is prepared."""
    if Feature.SCOPED in kb.features:
        SCOPING.run(by_position(kb, context), context)


def _warn_of_misspellings(goal: Query, kb: KnowledgeBase, context: Context) -> None:
    """Any other name that the files lack may well come with the requests."""
    for note in goal_notes(goal, kb, context):
        if note.remedy.startswith("did you mean"):
            context.warn(note.code, note.message, goal.origin, note.remedy)


def _find_procedures(kb: KnowledgeBase, context: Context) -> None:
    """One that is missing would otherwise fail each decision. A web service is not tried."""
    for sensor in kb.of_kind(Sensor):
        if not isinstance(sensor.procedure, Compound):
            find_procedure(sensor.procedure, sensor.origin, context)


def default_goal(policy: Policy) -> str | Query:
    queries = list(policy.kb.of_kind(Query))
    if policy.goal is None and len(queries) != 1:
        remedy = "put a goal in the request, or start the server with -q GOAL"
        raise InputError(Diagnostic("no-query", "there is no goal to decide", remedy=remedy))
    return policy.goal or queries[0]
