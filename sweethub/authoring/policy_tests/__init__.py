"""Tests of a policy: cases in TOML files, each with its facts and what must follow from them.

`suites` reads a file, `cases` parses what its entries say, `judging` runs one case, and `slips`
finds what would keep it from ever failing. `coverage` notes the rules and priorities that the cases
reach, and `report` shows the outcome. `shortcuts` lets cases that are alike share their work.
"""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.errors import Diagnostic, InputError, SweethubError, UnsupportedError
from sweethub.reading.loading import load_part
from sweethub.reasoning.comparing import usable_backends
from sweethub.routing.registry import installed

from .cases import Case, cases_of
from .coverage import Coverage
from .judging import failures_of
from .report import CaseResult, Report
from .shortcuts import Shortcut
from .suites import find_suites, read_suite

EVERY_BACKEND = "all"


def run_tests(
    paths: Iterable[str | os.PathLike[str]], only: str, format: str | None, context: Context
) -> Report:
    """Run the cases whose names hold ``only``. A mistake in any file stops them all."""
    backend = context.settings.backend
    if backend not in ("auto", EVERY_BACKEND):
        installed().backend(backend)  # a misspelt name must not pass for failed cases
    backends = usable_backends(context) if backend == EVERY_BACKEND else [backend]
    context = context.changed(backend="auto")
    policies: dict[Sequence[str], KnowledgeBase] = {}
    cases: list[Case] = []
    for path in find_suites(paths):
        suite = read_suite(path, context)
        own = context.changed(semantics=suite.semantics)
        if suite.rules not in policies:
            policies[suite.rules] = load_part(suite.rules, own, format)
        cases += cases_of(suite, policies[suite.rules], own)
    chosen = [case for case in cases if only.casefold() in case.name.casefold()]
    if not chosen:
        raise InputError(Diagnostic("bad-option", f"no test has {only!r} in its name"))
    # A part of the cases says nothing of what all of them reach.
    coverage = Coverage(policies.values() if len(chosen) == len(cases) else ())
    shortcut = Shortcut(policies.values())
    results: list[CaseResult] = []
    for case in chosen:
        context.progress(f"testing {case.name}")
        results += _results(case, backends, shortcut, coverage, context)
    return Report(tuple(results), *coverage.summary())


def _results(
    case: Case, backends: Sequence[str], shortcut: Shortcut, coverage: Coverage, context: Context
) -> Iterator[CaseResult]:
    """Among several backends, one that cannot hold the rules is skipped, unless none can."""
    results: list[CaseResult] = []
    refusing = []
    for backend in backends:
        own = context.restarted(backend=backend, semantics=case.semantics)
        start = time.perf_counter()
        try:
            kb = case.knowledge_base(own)
            failures = tuple(failures_of(case, kb, shortcut, own))
            if not results:
                coverage.add(kb, context)
        except SweethubError as error:
            context.check_time()
            failures = (str(error),)
            refusing += [backend] if isinstance(error, UnsupportedError) else []
        seconds = time.perf_counter() - start
        results.append(CaseResult(case.name, case.origin, backend, failures, seconds))
    for result in results:
        is_skipped = result.backend in refusing and len(refusing) < len(backends)
        yield replace(result, is_skipped=is_skipped)
