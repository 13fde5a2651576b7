"""The very text of a statement, where it ends with a dot or is one bracketed form."""

import re
from bisect import bisect_right
from collections import defaultdict

from sweethub.model import KnowledgeBase, Origin, Source

_MOST_LINES = 12
_TOKEN = re.compile(
    r"""  "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | <[^\s<>]+>
        | (?P<open>[(\[{]) | (?P<close>[)\]}])
        | (?P<end>\.(?=\s|$)) | (?P<comment>%|//|/\*|(?<!\S)\#\s|["'])""",
    re.VERBOSE,
)
_FORM_START = re.compile(r"\((?!\*)|\[")  # as in KIF, CLIPS and Jena; (* opens a RIF annotation
_FORM_TOKEN = re.compile(
    r"""  "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | <[^\s<>()]+>
        | (?P<open>[(\[]) | (?P<close>[)\]]) | (?P<comment>;|(?<!\S)(?:\#|//|/\*|%)|["'])""",
    re.VERBOSE,
)
_AFTER_FORM = re.compile(r"\s*(?:$|[(\[;#])")


class Quotes:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._starts: dict[Source, list[tuple[int, int]]] = defaultdict(list)
        for statement in kb.statements:
            origin = statement.origin
            self._starts[origin.source].append((origin.line, origin.column))
        for starts in self._starts.values():
            starts.sort()

    def at(self, origin: Origin) -> str:
        """The statement on one line, or nothing where its extent is in any doubt."""
        if not origin.column:
            return ""
        first = origin.source.line(origin.line)
        before, text = first[: origin.column - 1].rstrip(), first[origin.column - 1 :]
        is_form = _FORM_START.match(text)
        if (before and not before.endswith(".")) or (text.startswith(("<", "(")) and not is_form):
            return ""
        starts = self._starts[origin.source]
        later = starts[bisect_right(starts, (origin.line, origin.column)) :][:1]
        last = min([origin.line + _MOST_LINES, *(line - 1 for line, _ in later)])
        more = [origin.source.line(number).strip() for number in range(origin.line + 1, last + 1)]
        return (_one_form if is_form else _up_to_dot)(" ".join([text, *more]))


def _one_form(text: str) -> str:
    depth = 0
    for token in _FORM_TOKEN.finditer(text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if token.lastgroup == "comment":
            break
        if not depth:
            return text[: token.end()] if _AFTER_FORM.match(text, token.end()) else ""
    return ""


def _up_to_dot(text: str) -> str:
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if token.lastgroup == "comment" or depth < 0:
            break
        if token.lastgroup == "end" and not depth:
            return text[: token.end()]
    return ""
