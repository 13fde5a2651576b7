"""A cursor over the tokens of a text."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source

from .problems import MalformedError

END = "end"
_SHOWN = 40


class Tokens:
    """Each named group of the pattern is a kind of token, and what it leaves outside is skipped."""

    def __init__(self, pattern: re.Pattern[str], source: Source, context: Context) -> None:
        self.source, self.context = source, context
        self.kinds: list[str] = []
        self.texts: list[str] = []
        self.offsets: list[int] = []
        for found in pattern.finditer(source.text):
            if kind := found.lastgroup:
                self.kinds.append(kind)
                self.texts.append(found[kind])
                self.offsets.append(found.start(kind))
        self.kinds.append(END)
        self.texts.append("")
        self.offsets.append(len(source.text.rstrip()))
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", source.text))]
        self._depth = 0
        self.seek(0)

    def seek(self, index: int) -> None:
        self.index = index
        self.kind, self.text = self.kinds[index], self.texts[index]

    def take(self) -> str:
        text = self.text
        if self.kind != END:
            self.index = index = self.index + 1
            self.kind, self.text = self.kinds[index], self.texts[index]
        return text

    def accept(self, text: str) -> bool:
        if self.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.expected(f"'{text}'")

    def expected(self, what: str) -> MalformedError:
        found = "the end" if self.kind == END else repr(self.text[:_SHOWN])
        return self.malformed(f"expected {what}, but found {found}")

    def malformed(self, message: str, remedy: str = "") -> MalformedError:
        return MalformedError(message, self.offsets[self.index], remedy)

    def line(self) -> int:
        return bisect_right(self._line_starts, self.offsets[self.index])

    def origin(self, offset: int | None = None) -> Origin:
        """The place of a character, or of the next token."""
        offset = self.offsets[self.index] if offset is None else offset
        line = bisect_right(self._line_starts, offset)
        return Origin(self.source, line, offset - self._line_starts[line - 1] + 1)

    def report(self, code: str, error: MalformedError) -> None:
        self.context.error(code, error.message, self.origin(error.offset), error.remedy)

    @contextmanager
    def nested(self, levels: int = 1) -> Iterator[None]:
        if self._depth + levels > self.context.settings.limits.nesting:
            raise self.context.over_limit("nesting", self.origin(), "this is nested too deeply")
        self._depth += levels
        try:
            yield
        finally:
            self._depth -= levels

    def bracket_depths(self, start: int) -> Iterator[tuple[int, int]]:
        """Each token's index from ``start`` on, with the number of brackets open after it."""
        depth = 0
        for index in range(start, len(self.texts) - 1):
            text = self.texts[index]
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            yield index, depth

    def seek_end(self) -> None:
        self.seek(len(self.texts) - 1)
