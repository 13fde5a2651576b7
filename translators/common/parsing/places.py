"""From offsets in a text to lines and columns."""

import re
from bisect import bisect_right
from functools import cached_property

from sweethub.model import Origin, Source


class Places:
    """Offsets may come in any order. While they rise, no table of the lines is needed."""

    def __init__(self, source: Source) -> None:
        self._source, self._text = source, source.text
        self._line, self._counted_to = 1, 0
        self._line_start, self._searched_to = 0, 0

    def origin(self, offset: int, label: str = "") -> Origin:
        return Origin(self._source, self.line(offset), self.column(offset), label)

    def line(self, offset: int) -> int:
        if offset < self._counted_to:
            return bisect_right(self._line_starts, offset)
        self._line += self._text.count("\n", self._counted_to, offset)
        self._counted_to = offset
        return self._line

    def column(self, offset: int) -> int:
        if offset < self._searched_to:
            return offset - self._line_starts[bisect_right(self._line_starts, offset) - 1] + 1
        line_end = self._text.rfind("\n", self._searched_to, offset)
        if line_end >= 0:
            self._line_start = line_end + 1
        self._searched_to = offset
        return offset - self._line_start + 1

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self._text))]
