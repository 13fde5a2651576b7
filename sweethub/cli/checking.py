"""``check``."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import click

from sweethub.authoring.declarations import guessed_declarations
from sweethub.authoring.lint import Report, check
from sweethub.authoring.lint.summary import Summary
from sweethub.jobs.context import Context
from sweethub.jobs.job import job
from sweethub.model import KnowledgeBase
from sweethub.model.errors import Diagnostic, InputError, SweethubError, UnsupportedError
from sweethub.model.notation import Printer
from sweethub.reading.loading import load
from sweethub.routing.translation import write

from . import options
from .terminal import counted, emit, report

_NAMES_SHOWN = 8  # of one stratum
_STRATA_SHOWN = 10


@click.command("check")
@options.files
@options.text_or_json("shown_as", "How to print the findings.")
@click.option("--declare", is_flag=True, help="Print a guessed declaration for each table instead.")
@options.rif_dialect
@options.backend
@options.procedures
@options.reading
def check_command(
    files: tuple[str, ...],
    shown_as: str,
    declare: bool,
    format: str | None,
    strict: bool,
    **given: Any,
) -> None:
    """Find violated constraints, conflicts and likely mistakes."""
    warnings: list[Diagnostic] = []
    with job({**options.for_terminal(given), "on_warning": warnings.append}) as context:
        if declare:
            emit(_declarations(load(files, context, format)))
            return
        found = _checked(files, format, context)
    found = replace(found, findings=(*found.findings, *warnings))
    if shown_as == "json":
        emit([json.dumps(_as_json(found), ensure_ascii=False, indent=2), "\n"])
    else:
        for finding in found.findings:
            report(finding, err=False)
        emit(_closing_lines(found))
    if found.count("violation") or (strict and found.findings):
        raise SystemExit(1)


def _declarations(kb: KnowledgeBase) -> list[str]:
    texts = [Printer().table(table) + "\n" for table in guessed_declarations(kb)]
    if not texts:
        message = "there is no table to declare: none has a header but no declaration"
        raise InputError(Diagnostic("no-table", message))
    return ["\n".join(texts)]


def _checked(files: tuple[str, ...], format: str | None, context: Context) -> Report:
    try:
        kb = load(files, context, format)
    except SweethubError as error:
        if not all(diagnostic.code.startswith("dialect-") for diagnostic in error.diagnostics):
            raise
        return Report(tuple(replace(d, severity="violation") for d in error.diagnostics))
    if context.settings.dialect:
        try:
            "".join(write(kb, "rif", context))
        except UnsupportedError as error:
            faults = error.diagnostics
            return Report(tuple(replace(d, severity="violation", remedy="") for d in faults))
    return check(kb, context)


def _closing_lines(found: Report) -> Iterator[str]:
    if found.findings:
        yield "\n"
    if found.summary:
        yield from (line + "\n" for line in _summary_lines(found.summary))
    counts = (counted(found.count(severity), severity) for severity in ("violation", "warning"))
    yield ", ".join(counts) + "\n"


def _summary_lines(summary: Summary) -> Iterator[str]:
    yield f"features: {_listed(summary.features)}"
    yield f"strata:   {len(summary.strata)}{'' if summary.stratified else ', but not stratified'}"
    for level, members in enumerate(summary.strata[:_STRATA_SHOWN]):
        more = len(members[_NAMES_SHOWN:])
        yield f"  {level}: {_listed(members[:_NAMES_SHOWN])}" + (f" and {more:,} more" * bool(more))
    if summary.strata[_STRATA_SHOWN:]:
        yield "  ..."
    yield f"formats:  {_listed(summary.formats)}{' (tried on a sample)' * summary.sampled}"
    yield f"backends: {_listed(summary.backends)}"


def _listed(names: list[str]) -> str:
    return ", ".join(names) or "none"


def _as_json(found: Report) -> dict[str, object]:
    findings = [
        {
            "severity": finding.severity,
            "code": finding.code,
            "message": finding.message,
            "remedy": finding.remedy or None,
            "file": finding.origin and finding.origin.file,
            "line": (finding.origin and finding.origin.line) or None,
            "column": (finding.origin and finding.origin.column) or None,
        }
        for finding in found.findings
    ]
    return {"findings": findings, **(asdict(found.summary) if found.summary else {})}
