"""A Nemo program with parameters is written as its author wrote it, so that it keeps them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.jobs.procedural import OwnForm
from sweethub.model import KnowledgeBase, Origin, Source, Statement
from sweethub.model.records import record

from .parser import LEXER, NAME

_PARAMETER = re.compile(rf"\${NAME}")


@record()
class AsWritten(OwnForm):
    source: Source
    statements: tuple[Statement, ...]
    files: tuple[Origin, ...]
    given: Mapping[str, str]  # the text that -c gave for each parameter, by its name with the $

    def text(self, kb: KnowledgeBase, target: Format, context: Context) -> Iterable[str] | None:
        if target.name != "nemo" or (kb.statements, _files(kb)) != (self.statements, self.files):
            return None
        return [_with_values(self.source.text, self.given)]

    def as_rules(self, kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
        return kb


def with_own_form(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    """With --lossy, the text may hold more than the statements do."""
    source, *others = sources
    if others or kb.procedural or context.settings.lossy or "$" not in source.text:
        return kb
    used = _used_parameters(source.text)
    files = _files(kb)
    if not used or any(origin.source != source for origin in files):
        return kb
    constants = {f"${k.removeprefix('$')}": str(v) for k, v in context.settings.constants.items()}
    given = {name: _bare(value) for name, value in constants.items() if name in used}
    own = tuple(statement for statement in kb.statements if statement.origin.source == source)
    return replace(kb, procedural=AsWritten(source, own, files, given))


def _files(kb: KnowledgeBase) -> tuple[Origin, ...]:
    return (*(file.origin for file in kb.inputs), *(file.origin for file in kb.outputs))


def _used_parameters(text: str) -> set[str]:
    """Those that the reader has found a value for. One may also stand in a template."""
    used, before = set(), ""
    for token in LEXER.scan(text):
        if token.kind == "parameter" and before != "@parameter":
            used.add(token.text)
        elif token.kind == "template":
            used.update(_PARAMETER.findall(token.text))
        before = token.text
    return used


def _bare(value: str) -> str:
    """Without a comment at its end, which would take the full stop with it."""
    return value[: max((t.end for t in LEXER.scan(value) if t.kind != "eof"), default=0)]


def _with_values(text: str, given: Mapping[str, str]) -> str:
    """The text, in which the given values are the parameters' own."""
    pieces, done, undeclared = [], 0, dict(given)
    tokens = iter(LEXER.scan(text))
    for token in tokens:
        if token.text == "@parameter" and (name := next(tokens)).text in given:
            pieces += [text[done : name.end], f" = {given[name.text]} "]
            done = next(stop for stop in tokens if stop.kind == ".").start
            undeclared.pop(name.text, None)
    pieces.append(text[done:].rstrip() + "\n")
    pieces += (f"@parameter {name} = {value} .\n" for name, value in undeclared.items())
    return "".join(pieces)
