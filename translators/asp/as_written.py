"""Writing an ASP program with the constants, intervals and pools that its author gave it."""

from collections.abc import Callable
from itertools import accumulate

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.jobs.procedural import OwnForm
from sweethub.model import KnowledgeBase, Origin, Statement
from sweethub.model.records import record

from . import scanner


@record()
class AsWritten(OwnForm):
    statements: tuple[Statement, ...]  # as they were linked to be run
    relinked: Callable[[Context], KnowledgeBase]

    def as_rules(self, kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
        if target.name != "asp" or kb.statements != self.statements:
            return kb
        return kb.with_statements(self.relinked(context.silenced()).statements)


def with_pools(text: str, origin: Origin) -> str:
    """The author's one statement, if the text is just what its pools were multiplied out to."""
    source = origin.source.text
    if not origin.column or (text.count(".\n") < 2 and ";" not in text):
        return text
    start = origin.source.outline.line_span(origin.line)[0] + origin.column - 1
    tokens = scanner.scan(source, start, len(source))
    if not _has_pool(tokens.words):
        return text
    from .parsing import is_unpooled  # importing clingo costs more than a small file

    pooled, end = "", tokens.start
    for word, offset in zip(tokens.words, tokens.offsets, strict=True):
        pooled += " " * (offset > end) + word
        end = offset + len(word)
    return pooled + "\n" if is_unpooled(pooled, text) else text


def _has_pool(words: list[str]) -> bool:
    depths = accumulate((word == "(") - (word == ")") for word in words)
    return any(word == ";" and depth for word, depth in zip(words, depths, strict=True))
