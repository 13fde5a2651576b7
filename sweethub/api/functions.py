"""The public functions. Each takes files, knowledge bases or other libraries' objects as input.

``**options`` are the fields of `settings.Settings`, and are listed in docs/reference/python.md.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from sweethub.jobs.atomic_output import write_text
from sweethub.jobs.context import Context
from sweethub.jobs.deadline import on_the_clock
from sweethub.jobs.job import job
from sweethub.jobs.plugins import Format
from sweethub.jobs.results import Answers, Comparison, Conclusions, Verification
from sweethub.model import Atom, Feature, KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, InputError
from sweethub.passes.plain_queries import with_plain_queries
from sweethub.reading import loading, sources
from sweethub.reading.arguments import as_goal, as_names, flat_inputs, require
from sweethub.reading.detection import DEFAULT_FORMAT, detect, output_format
from sweethub.reading.tables.binding import missing_files, missing_inputs, warn_of_strays
from sweethub.routing import saving, translation
from sweethub.routing.registry import installed
from sweethub.routing.routes import shortcut

if TYPE_CHECKING:
    from sweethub.authoring.policy_tests.report import Report
    from sweethub.reasoning.classification.hierarchy import Hierarchy

_KB_WANTED = "pass a KnowledgeBase, as `load` or `Conclusions.as_facts` gives"


def load(*inputs: object, format: str | None = None, **options: Any) -> KnowledgeBase:
    """Read and merge the inputs, with all that they include."""
    with job(options) as context:
        return loading.load_part(flat_inputs(inputs), context, format)


def loads(text: str, format: str = DEFAULT_FORMAT, **options: Any) -> KnowledgeBase:
    """Read a string. What it includes is found from the working directory."""
    require(text, str, "pass a str, or give a path to `load`")
    return load(loading.Text(text, format), **options)


def dumps(kb: KnowledgeBase, format: str = DEFAULT_FORMAT, **options: Any) -> str:
    """Write a knowledge base in a format."""
    require(kb, KnowledgeBase, _KB_WANTED)
    with job(options) as context:
        return "".join(translation.write(kb, format, context))


def export(kb: KnowledgeBase, library: str, **options: Any) -> Any:
    """Turn a knowledge base into another library's object, such as an ``"rdflib"`` graph."""
    require(kb, KnowledgeBase, _KB_WANTED)
    with job(options) as context:
        adapter = installed().adapters.get(library)
        if adapter is None or adapter.write is None:
            known = ", ".join(a.name for a in installed().adapters.values() if a.write)
            message = f"cannot export to {library!r}"
            raise InputError(Diagnostic("bad-option", message, remedy=f"choose from {known}"))
        kb = adapter.prepare(kb, context) if adapter.prepare else kb
        kb = with_plain_queries(kb, context)
        return adapter.write(translation.lower(kb, adapter.accepts, context, library), context)


def save(
    result: Conclusions | Answers,
    output: str | os.PathLike[str],
    truth: bool | None = None,
    **options: Any,
) -> None:
    """Write a result as a workbook. ``truth`` is as for `Answers.records`."""
    if not isinstance(result, Answers):
        require(result, Conclusions, "pass what `run` or `query` gives")
    with job(options) as context:
        format = installed().format(output_format(output))
        if format.save is None:
            message = f"results cannot be saved as {format.name}"
            remedy = "name the file .xlsx, or use `records`, `to_frame` or `as_facts`"
            raise InputError(Diagnostic("bad-option", message, remedy=remedy))
        saving.require_file(format, output)
        context.truth_column = truth
        saving.save([result] if isinstance(result, Answers) else result, format, output, context)


def translate(
    *inputs: object,
    to: str | None = None,
    output: str | os.PathLike[str] | None = None,
    format: str | None = None,
    **options: Any,
) -> str:
    """Merge the inputs and write them in the format ``to``, which may follow from ``output``.

    This returns the text, or "" if it went to the file ``output``.
    """
    with job(options) as context:
        if output is not None:
            context.output_extension = sources.extension(os.fspath(output))
        pieces = _translated(flat_inputs(inputs), format, to or output_format(output), context)
        if output is None:
            return "".join(pieces)
        write_text(output, pieces)
        return ""


def _translated(
    inputs: Sequence[object], format: str | None, to: str, context: Context
) -> Iterator[str]:
    registry = installed()
    target = registry.format(to)
    path = inputs[0] if len(inputs) == 1 and inputs[0] != sources.STANDARD_INPUT else None
    if registry.converters and isinstance(path, str | os.PathLike):
        source = loading.read_source(os.fspath(path), sources.locate(path), format, None, context)
        if converters := shortcut(registry.format(format) if format else detect(source), target):
            text = source.text
            for converter in converters:
                text = converter.convert(text, context)
                context.end_step()
            return iter([text])
    context.output_format = target.name
    # The dialect is asked of the output: the input may be in a larger one.
    kb = loading.load_part(inputs, context.changed(dialect=None), format)
    warn_of_strays(kb, context)
    unfilled = [] if Feature.COLUMNS in target.accepts else missing_files(kb)
    for missing in unfilled:
        _warn_of_no_rows(missing, 0, context)
    if unread := missing_inputs(kb, target.name):  # they share a folder, and so a cause
        _warn_of_no_rows(unread[0], len(unread) - 1, context)
    return translation.write(kb, to, context)


def _warn_of_no_rows(missing: Diagnostic, others: int, context: Context) -> None:
    message = f"{missing.message}, so the output has none of its rows"
    if others:
        message += f"; the same holds of {others} more input{'s' * (others > 1)}"
    context.warn("no-rows", message, missing.origin, missing.remedy)


def verify(
    *inputs: object,
    to: str | None = None,
    output: str | os.PathLike[str] | None = None,
    format: str | None = None,
    goals: Iterable[str | Atom] = (),
    read_back: bool = False,
    **options: Any,
) -> Verification:
    """Translate, run the text on the target's own engine, and compare what the two conclude.

    ``goals`` are put to predicates that answer only when asked. With ``read_back``, a text that no
    engine can run is read by sweethub instead. The file ``output`` is written whatever is found.
    """
    return write_and_verify(inputs, to, output, format, goals, read_back, options)


def write_and_verify(
    inputs: Sequence[object],
    to: str | None,
    output: str | os.PathLike[str] | None,
    format: str | None,
    goals: Iterable[str | Atom],
    read_back: bool,
    options: dict[str, Any],
    show: Callable[[list[str]], None] | None = None,
) -> Verification:
    """Without an ``output``, ``show`` gets the text before the engine can fail."""
    from sweethub.authoring.verification import verification

    with job(options) as context:
        if output is not None:
            context.output_extension = sources.extension(os.fspath(output))
        target = installed().format(to or output_format(output))
        inputs = flat_inputs(inputs)
        if context.settings.semantics == "wfs" and _stays_under_stable(inputs, format, target):
            context = context.changed(semantics="stable")
        kb = loading.load(inputs, context.changed(dialect=None), format)
        listed = [goals] if isinstance(goals, str | Atom) else goals
        queries = [as_goal(goal, kb, context) for goal in listed]
        source = _as_written(kb, inputs, format, target, context)
        text = "".join(translation.write(source, target.name, context))
        if output is not None:
            write_text(output, [text])
        elif show:
            show([text])
        with on_the_clock(context):  # showing a text stops the clock
            return verification(kb, text, target, queries, read_back, context)


def _stays_under_stable(inputs: Sequence[object], format: str | None, target: Format) -> bool:
    """Whether ASP is written as ASP, so that its stable models are what must be kept."""
    if target.engine is None or "wfs" in target.engine.semantics:
        return False
    if format:
        return installed().format(format).name == target.name
    return all(
        isinstance(given, str | os.PathLike)
        and sources.extension(os.fspath(given)) in target.extensions
        for given in inputs
    )


def _as_written(
    kb: KnowledgeBase,
    inputs: Sequence[object],
    format: str | None,
    target: Format,
    context: Context,
) -> KnowledgeBase:
    """What `translate` would write. Nemo keeps more when it is only read to be written."""
    paths = [given for given in inputs if isinstance(given, str | os.PathLike)]
    is_repeatable = len(paths) == len(inputs) and sources.STANDARD_INPUT not in paths
    read = {s.origin.source for s in kb.statements} - {given.source for given in kb.inputs}
    is_own = all(source.format == target.name for source in read)
    is_specialised = Feature.EXISTENTIAL_RULES in target.accepts
    if not (is_specialised and target.link and is_own and is_repeatable):
        return kb
    again = context.changed(dialect=None)
    again.output_format = target.name
    return loading.load_part(paths, again, format)


def run(
    *inputs: object,
    show: Iterable[str] = (),
    derived: bool = False,
    format: str | None = None,
    outputs: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Conclusions:
    """All conclusions, or those of the predicates in ``show``. ``derived`` leaves out facts.

    The files that a Datalog program declares as its outputs are written below ``outputs``.
    """
    from sweethub.reasoning.running import conclusions, conclusions_with_outputs

    with job(options) as context:
        kb = loading.load(flat_inputs(inputs), context, format)
        if outputs is not None:
            return conclusions_with_outputs(kb, context, as_names(show), derived, outputs)[0]
        return conclusions(kb, context, as_names(show), derived, partial=True, checks_data=True)


def query(
    inputs: object,
    goal: str | Atom | Query,
    *,
    format: str | None = None,
    with_rule: bool = False,
    **options: Any,
) -> Answers:
    """The answers to a goal in SWSL. ``inputs`` is one input or a list of them.

    ``with_rule`` adds the column ``rule``, which names the rule that won.
    """
    from sweethub.reasoning.running import answers

    with job(options) as context:
        kb = loading.load(flat_inputs([inputs]), context, format)
        found = answers(kb, as_goal(goal, kb, context), context, checks_data=True)
        if not with_rule:
            return found
        from sweethub.authoring.explanation.winners import with_winning_rules

        return with_winning_rules(found, kb, context)


def run_tests(
    *paths: str | os.PathLike[str], only: str = "", format: str | None = None, **options: Any
) -> "Report":
    """Run files of tests, or those below folders. ``backend="all"`` runs each case on each."""
    from sweethub.authoring import policy_tests

    with job(options) as context:
        return policy_tests.run_tests(paths, only, format, context)


def classify(*inputs: object, format: str | None = None, **options: Any) -> "Hierarchy":
    """The class hierarchy that ontologies imply, with all that they import."""
    from sweethub.reading.ontologies import load_axioms
    from sweethub.reasoning.classification import hierarchy

    with job(options) as context:
        return hierarchy.classify(*load_axioms(flat_inputs(inputs), context, format), context)


def compare(
    *inputs: object,
    goal: str | Atom | Query | None = None,
    backends: Iterable[str] | None = None,
    format: str | None = None,
    **options: Any,
) -> Comparison:
    """Run, or answer a goal, on each of ``backends``, or on every one that is installed."""
    from sweethub.reasoning.comparing import compare_backends

    with job(options) as context:
        kb = loading.load(flat_inputs(inputs), context, format)
        parsed = None if goal is None else as_goal(goal, kb, context)
        names = None if backends is None else as_names(backends)
        return compare_backends(kb, parsed, names, context)
