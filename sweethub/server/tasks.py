"""What can be done with posted rules. This runs in a worker, inside an enclosure of the files."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from sweethub.api import functions as api
from sweethub.authoring import explanation
from sweethub.authoring.diagrams.choosing import diagram_of, has_state
from sweethub.authoring.diagrams.drawing import as_dot
from sweethub.authoring.hierarchies.subsumption import SUBSUMPTION, explain_subsumption
from sweethub.authoring.lint.goals import goal_notes
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.model import KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.reading import file_system, loading, sources
from sweethub.reading.detection import detect
from sweethub.reasoning.running import answers, conclusions
from sweethub.routing.registry import installed

from . import messages, results
from .configuration import MEGABYTE, Bounds

# Relative IRIs start from here, so no path of the server's reaches a result.
FOLDER = Path("/posted").absolute()

_LARGEST_FILE = 64 * MEGABYTE  # once it is unpacked


class Posted:
    """The rules of one request, and what is noticed while they are worked on."""

    def __init__(self, rules: messages.Rules, bounds: Bounds) -> None:
        self.rules = rules
        self.inputs = [loading.File(f.name, f.format) for f in rules.files if not f.included]
        self.diagnostics: list[Diagnostic] = []
        self.progress: dict[str, None] = {}
        self.options: dict[str, Any] = {
            **rules.options.model_dump(),
            "timeout": bounds.seconds,
            "limits": {"file_size": _LARGEST_FILE, **bounds.limits},
            "on_warning": self.diagnostics.append,
            "on_progress": self.progress.setdefault,
        }

    def enclosure(self) -> AbstractContextManager[None]:
        files = {Path(file.name): file.content() for file in self.rules.files}
        return file_system.using(file_system.Enclosure(files, FOLDER))


def offered_backends() -> list[str]:
    """One that runs only on request, as Spark does, may reach a cluster, so it is not offered."""
    backends = installed().backends.values()
    return sorted(b.name for b in backends if not b.on_request and not b.missing())


def _check_backends(*names: str) -> None:
    for name in names:
        if name != "auto" and installed().backend(name).on_request:
            remedy = f"choose from {', '.join(offered_backends())}"
            message = f"the server does not run the backend {name}"
            raise InputError(Diagnostic("bad-option", message, remedy=remedy))


def translate(request: messages.TranslateRequest, posted: Posted) -> messages.Translation:
    text = api.translate(*posted.inputs, to=request.to, **posted.options)
    return messages.Translation(text=text, route=list(_route(request, posted)))


def _route(request: messages.TranslateRequest, posted: Posted) -> Iterator[messages.RouteStep]:
    """The passes that run depend on the rules, so they are taken from the job's progress."""
    registry = installed()
    with job(posted.options) as context:
        files = (file for file in request.files if f"reading {file.name}" in posted.progress)
        read = [_format_of(file, context.silenced()) for file in files]
    for format in map(registry.format, dict.fromkeys(read)):
        yield messages.RouteStep(kind="read", name=format.name, description=format.description)
    passes = {f"lowering: {step.name}": step for step in registry.passes}
    for step in (passes[message] for message in posted.progress if message in passes):
        yield messages.RouteStep(kind="pass", name=step.name, description=step.description)
    target = registry.format(request.to)
    yield messages.RouteStep(kind="write", name=target.name, description=target.description)


def _format_of(file: messages.File, context: Context) -> str:
    if file.format:
        return file.format
    source = loading.read_source(file.name, sources.locate(file.name), None, None, context)
    return detect(source, context).name


def run(request: messages.RunRequest, posted: Posted) -> messages.Conclusions:
    with job(posted.options) as context:
        kb = loading.load(posted.inputs, context)
        found = conclusions(
            kb, context, request.show, request.derived, partial=True, checks_data=True
        )
        return messages.Conclusions(
            backend=found.backend,
            has_state=has_state(kb),
            models=results.costs(found),
            predicates=results.predicates(found, request.limit),
            queries=list(_own_queries(kb, request.limit, context)),
            actions=list(map(str, found.actions)),
        )


def _own_queries(
    kb: KnowledgeBase, limit: int | None, context: Context
) -> Iterator[messages.Table]:
    """A query that cannot be answered leaves the conclusions as good as they are."""
    for goal in kb.of_kind(Query):
        if goal.modifiers and goal.modifiers.refusal:
            context.warn("unsupported-query", goal.modifiers.refusal, goal.origin)
            continue
        try:
            yield results.table(answers(kb, goal, context), limit)
        except UnsupportedError as error:
            message = f"this query is not answered: {error.diagnostics[0].message}"
            context.warn("unsupported-query", message, goal.origin)


def query(request: messages.QueryRequest, posted: Posted) -> messages.Answers:
    with job(posted.options) as context:
        kb = loading.load(posted.inputs, context)
        goal = loading.parse_goal(request.goal, kb, context)
        found = answers(kb, goal, context, checks_data=True)
        table = results.table(found, request.limit)
        if not table.total:
            posted.diagnostics += goal_notes(goal, kb, context)
        return messages.Answers(
            **dict(table),
            backend=found.backend,
            has_state=has_state(kb),
            models=results.costs(found),
        )


def explain(request: messages.ExplainRequest, posted: Posted) -> messages.Explanation:
    with job(posted.options) as context:
        if question := SUBSUMPTION.fullmatch(request.goal):
            found = explain_subsumption(posted.inputs, question, context, None)
        else:
            found = explanation.explain(loading.load(posted.inputs, context), request.goal, context)
        return messages.Explanation(**dict(results.reason(found, request.depth)))


def compare(request: messages.CompareRequest, posted: Posted) -> messages.Comparison:
    _check_backends(*request.backends or ())
    # Each backend gets a time limit of its own, and one slow engine must leave time for the rest.
    options = {**posted.options, "timeout": posted.options["timeout"] / 2}
    found = api.compare(*posted.inputs, goal=request.goal, backends=request.backends, **options)
    return messages.Comparison(
        backends=list(map(results.outcome, found.outcomes)),
        differences={text: dict(truths) for text, truths in found.differences.items()},
    )


def graph(request: messages.GraphRequest, posted: Posted) -> messages.Graph:
    with job(posted.options) as context:
        kb = loading.load(posted.inputs, context)
        diagram = diagram_of(kb, request.of, request.focus, context)
    return messages.Graph(
        has_state=has_state(kb),
        nodes=[
            messages.Node(lines=list(filter(None, node.lines)), fill=node.fill)
            for node in diagram.nodes
        ],
        edges=[messages.Edge(**vars(edge)) for edge in diagram.edges],
        dot=as_dot(diagram),
    )


_TASKS: dict[type[messages.Rules], Callable[[Any, Posted], messages.Reply]] = {
    messages.TranslateRequest: translate,
    messages.RunRequest: run,
    messages.QueryRequest: query,
    messages.ExplainRequest: explain,
    messages.CompareRequest: compare,
    messages.GraphRequest: graph,
}


def perform(posted: Posted) -> messages.Reply:
    _check_backends(posted.rules.options.backend)
    with posted.enclosure():
        reply = _TASKS[type(posted.rules)](posted.rules, posted)
    reply.diagnostics = results.diagnostics(dict.fromkeys(posted.diagnostics))
    return reply
