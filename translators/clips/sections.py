"""The parts of a written file that only make an engine do what logic says.

Reading passes over such a section, and takes the declarations in its comments instead. One that
has been edited is read like any other text, so that nothing in it is lost. The section of functions
is always read, since rules with state may have to call them.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Effector, KnowledgeBase, Origin, Sensor, Source
from sweethub.model.encoding import with_sign
from sweethub.model.names import digest
from sweethub.model.notation import statement_text
from sweethub.model.productions import Deffunction, Defrule
from sweethub.reading.loading import parse_statements

from .iteration import POSSIBLE
from .short_words import TOKEN

TEMPLATES, ITERATION, FUNCTIONS = "templates", "iteration", "functions"
SENSORS, EFFECTORS, EARLIER_DATES = "sensors", "effectors", "earlier_dates"
_SECTION = re.compile(r"^;! begin (\w+) (\w+)$(.*?)^;! end \1$", re.MULTILINE | re.DOTALL)
_WELL_FOUNDED = ";! not is well-founded"  # stands where an iteration has been passed over
_DECLARATION = re.compile(r"^;! ((?:sensor|effector) .*)", re.MULTILINE)


def section(kind: str, text: str) -> str:
    return f"\n;! begin {kind} {_fingerprint(text)}\n{text}\n;! end {kind}\n" if text else ""


def declaration(declared: Sensor | Effector) -> str:
    return f"\n;! {statement_text(replace(declared, predicate=with_sign(declared.predicate)))}"


def without_effectors(text: str) -> str:
    """For a trial, which must not act."""
    return _SECTION.sub(lambda found: "" if found[1] == EFFECTORS else found[0], text)


def without_sections(text: str) -> str:
    """The other lines keep their numbers, and speak of each relation and not of its bounds."""
    sections = list(_intact(text))
    kinds = {found[1] for found in sections}
    for found in reversed(sections):
        if found[1] == FUNCTIONS:  # its comments are none of the author's
            code = TOKEN.sub(lambda token: "" if token[0][0] == ";" else token[0], found[3])
            text = text[: found.start(3)] + code + text[found.end(3) :]
        elif found[1] != TEMPLATES or ITERATION in kinds:
            blank = _WELL_FOUNDED * (found[1] == ITERATION) + "\n" * found[0].count("\n")
            text = text[: found.start()] + blank + text[found.end() :]
    if ITERATION in kinds:
        return TOKEN.sub(lambda token: token[0].removeprefix(POSSIBLE), text)
    return text


def iterated_sources(kb: KnowledgeBase) -> set[Source]:
    """Their rules mean what logic says, and must not be fired as they stand."""
    sources = {rule.origin.source for rule in kb.of_kind(Defrule)}
    return {source for source in sources if f"\n{_WELL_FOUNDED}\n" in source.text}


def support_functions(kb: KnowledgeBase) -> set[str]:
    """The deffunctions that are still as they were written, and so mean built-ins."""
    latest = {function.name: function.origin for function in kb.of_kind(Deffunction)}
    lines = {}
    for source in {origin.source for origin in latest.values()}:
        span = intact_spans(source.text).get(FUNCTIONS, range(0))
        lines[source] = range(
            *(source.text.count("\n", 0, end) + 1 for end in (span.start, span.stop))
        )
    return {name for name, origin in latest.items() if origin.line in lines[origin.source]}


def intact_spans(text: str) -> dict[str, range]:
    """Where each kind of section lies, unless it has been edited."""
    return {found[1]: range(*found.span()) for found in _intact(text)}


def declarations(source: Source, context: Context) -> Iterator[Sensor | Effector]:
    for found in _intact(source.text):
        for line in _DECLARATION.finditer(source.text, *found.span()):
            origin = Origin(source, source.text.count("\n", 0, line.start()) + 1)
            parsed = parse_statements(line[1], KnowledgeBase(), context, source.name).statements
            yield from (
                replace(s, origin=origin) for s in parsed if isinstance(s, Sensor | Effector)
            )


def _intact(text: str) -> Iterator[re.Match[str]]:
    found = _SECTION.finditer(text) if ";! begin " in text else ()
    return (part for part in found if part[2] == _fingerprint(part[3]))


def _fingerprint(text: str) -> str:
    """Layout and comments are no part of it."""
    return digest(" ".join(token for token in TOKEN.findall(text) if token[0] != ";"))
