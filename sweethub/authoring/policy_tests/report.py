"""The outcome of a policy's tests, as data, as text and as JUnit XML."""

import re
from collections.abc import Iterator
from itertools import groupby
from textwrap import indent
from xml.etree import ElementTree

from sweethub.model import Origin
from sweethub.model.records import record

from .coverage import Tally

_MOST_MISSED_SHOWN = 20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@record()
class CaseResult:
    """One case on one backend. Each of its ``failures`` says what was expected, and what came."""

    name: str
    origin: Origin
    backend: str
    failures: tuple[str, ...]
    seconds: float
    is_skipped: bool = False  # this backend cannot hold the rules, and another can

    @property
    def has_failed(self) -> bool:
        return bool(self.failures) and not self.is_skipped

    @property
    def title(self) -> str:
        return self.name if self.backend == "auto" else f"{self.name} [{self.backend}]"


@record()
class Report:
    """It is true in an ``if`` or an ``assert`` when no case has failed."""

    cases: tuple[CaseResult, ...]
    rules: Tally
    priorities: Tally

    def __bool__(self) -> bool:
        return not any(case.has_failed for case in self.cases)

    def __str__(self) -> str:
        return "".join(self.paragraphs()).rstrip()

    def __repr__(self) -> str:
        return f"<Report: {self._counts()}>"

    def paragraphs(self) -> Iterator[str]:
        for case in self.cases:
            if case.has_failed:
                failures = indent("\n\n".join(case.failures), "  ")
                yield f"FAILED {case.title} ({case.origin})\n{failures}\n\n"
        yield from _coverage(self.rules, "rules fired")
        yield from _coverage(self.priorities, "priorities exercised")
        if skipped := [case for case in self.cases if case.is_skipped]:
            backends = " or ".join(dict.fromkeys(case.backend for case in skipped))
            yield f"{len(skipped)} skipped, since {backends} cannot hold the rules\n"
        yield self._counts() + "\n"

    def junit(self) -> str:
        root = ElementTree.Element("testsuites", _totals(self.cases))
        for file, group in groupby(self.cases, key=lambda case: case.origin.file):
            cases = tuple(group)
            suite = ElementTree.SubElement(root, "testsuite", _totals(cases), name=file)
            suite.extend(map(_element, cases))
        ElementTree.indent(root)
        text = ElementTree.tostring(root, encoding="unicode")
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{_NOT_IN_XML.sub("?", text)}\n'

    def _counts(self) -> str:
        failed = sum(case.has_failed for case in self.cases)
        return f"{sum(not case.failures for case in self.cases)} passed, {failed} failed"


def _coverage(tally: Tally, what: str) -> Iterator[str]:
    if not tally.total and not tally.unmeasured:
        return
    others = f" ({tally.unmeasured} more could not be measured)" * bool(tally.unmeasured)
    more = len(tally.missed[_MOST_MISSED_SHOWN:])
    lines = [*tally.missed[:_MOST_MISSED_SHOWN], *[f"and {more} more"] * bool(more)]
    head = f"{tally.total - len(tally.missed)} of {tally.total} {what}{others}"
    yield head + "; not:" * bool(lines) + "\n" + "".join(f"  {line}\n" for line in lines)


def _totals(cases: tuple[CaseResult, ...]) -> dict[str, str]:
    return {
        "tests": str(len(cases)),
        "failures": str(sum(case.has_failed for case in cases)),
        "errors": "0",
        "skipped": str(sum(case.is_skipped for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }


def _element(case: CaseResult) -> ElementTree.Element:
    file, line = case.origin.file, str(case.origin.line)
    element = ElementTree.Element(
        "testcase",
        name=case.title,
        classname=file,
        file=file,
        line=line,
        time=f"{case.seconds:.3f}",
    )
    if case.failures:
        tag, message = "skipped" if case.is_skipped else "failure", case.failures[0].split("\n")[0]
        ElementTree.SubElement(element, tag, message=message).text = "\n\n".join(case.failures)
    return element
