"""Where a reader stands in its file."""

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source

_LONG_LINE = 1000
_REPORT_EVERY = 1 << 16  # characters


class Places:
    """Offsets must come in ascending order, so that lines are counted only once."""

    def __init__(self, source: Source, context: Context) -> None:
        self._source = source
        self._context = context
        self._line, self._counted_to = 1, 0
        self._next_report = _REPORT_EVERY

    def reached(self, offset: int) -> None:
        """Now and then, show progress and keep to the time limit."""
        if offset > self._next_report:
            self._next_report = offset + _REPORT_EVERY
            self._context.check_time()
            share = offset / len(self._source.text)
            self._context.progress(f"reading {self._source.name}: {share:.0%}")

    def origin_at(self, offset: int) -> Origin:
        return Origin(self._source, self.line_at(offset), self._column_at(offset))

    def line_at(self, offset: int) -> int:
        self._line += self._source.text.count("\n", self._counted_to, offset)
        self._counted_to = offset
        return self._line

    def _column_at(self, offset: int) -> int:
        """0 far into a long line: looking all the way back would make reading it quadratic."""
        if offset < _LONG_LINE:
            return offset - self._source.text.rfind("\n", 0, offset)
        line_end = self._source.text.rfind("\n", offset - _LONG_LINE, offset)
        return offset - line_end if line_end >= 0 else 0
