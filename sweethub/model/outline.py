"""Where a text's statements and comments are.

A reader only notes where each statement starts and ends. The comments are looked for when a writer
or an explanation first asks, so a run pays nothing for them, and facts stay in their tables.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

Span: TypeAlias = tuple[int, int]

# What sweethub writes for itself to read back, as in "%! prefix", and a script's first line.
NOTES = r"(?:\W|--|//)![ /]"
SHORT_NAMES = "The short names in this file, and what sweethub"
# Prolog, ASP and the others whose readers expand their own tables have another heading.
NAME_TABLE = f"{SHORT_NAMES} takes them for."
# A paragraph that starts so is true only of the file that it was written for.
SIGNATURES = ("Written by sweethub", SHORT_NAMES)
# So are these lines, which stand outside such a paragraph.
_GENERATED = r"""(?mx) ^[^\w\n]*(?:
    Written\ by\ sweethub | The\ short\ names\ in\ this\ file,\ and\ what\ sweethub
  | Floats\ are\ doubles\ here | Built-ins\ that\ are\ exact,\ and
  | (?:CLIPS|Jess)\ rules:\ load\ them | First-order\ axioms\ in\ KIF$ | RIF-(?:Core|BLD|PRD|SILK)$
  | Decimals\ are\ whole\ numbers\ here\.\ Divide\ each
  | an\ exact\ number,\ to\ seven\ digits$ | as\ in\ 2026-01-31$
  | a\ value\ of\ any\ kind,\ as\ SWSL\ spells\ it$
  | Query\ \d+,\ stratum\ \d+$ | For\ one\ request\ that\ a\ store | Do\ not\ send\ this\ request
  | (?:The\ whole\ request|Part\ \d+):\ (?:run\ once|repeat\ until\ nothing\ is\ new)\.$
) .*\n?"""

# An escape that SPARQL expands, a note inside a block, a block that may be taken to nest, and a
# line that a C preprocessor would join to the next.
_DOUBTFUL = r"(?s)\\[uU]|\n\W!|\A/\*.*/\*|\A%\*.*%.|\A//.*\\\Z"
_BLOCKS = {"/*": "*/", "%*": "*%", "(*": "*)", "#|": "|#", "<!--": "-->"}


class Comment(NamedTuple):
    """One comment of an author's. Its statement lies on the lines from ``first`` to ``last``."""

    spelled: str  # with its marks, if it is safe to write it so in its own language
    text: str  # without them
    span: Span = (0, 0)
    near: int = 0  # the line of the code that it follows on that line, or else stands above
    first: int = 0
    last: int = 0
    is_leading: bool = False  # no code comes before it in the file
    follows_code: bool = False
    is_inside: bool = False  # its statement goes on after it
    is_spaced: bool = False  # a blank line stands above it
    is_detached: bool = False  # a blank line stands between it and the code below


class Layout(NamedTuple):
    """What stands around a statement, or a whole file, that is about to be written."""

    above: tuple[Comment, ...] = ()
    inside: tuple[Comment, ...] = ()
    beside: tuple[Comment, ...] = ()
    below: tuple[Comment, ...] = ()
    is_spaced: bool = False  # a blank line stands right above the statement


class Outline:
    """``find`` gives the comments of a text, and ``notes`` is the pattern of those to pass over.

    ``text_of`` gives what one says. ``find`` may note the statements that it passes.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.find: Callable[[str], Iterable[Span]] | None = None
        self.text_of: Callable[[str], str] = without_marks
        self.notes = NOTES
        self._offsets = array("Q")
        self._generated: set[int] = set()

    def pass_over_comments(self) -> None:
        """For a text that is sweethub's own."""
        self.notes = ""

    def statement(self, start: int, end: int, is_generated: bool = False) -> None:
        """Note a statement or a directive. One that fills no more than a line need not be noted.

        The comments of one that sweethub generated, such as support code, are passed over.
        """
        self._offsets.extend((start, end))
        if is_generated:
            self._generated.add(start)

    @cached_property
    def _statements(self) -> tuple[Sequence[int], Sequence[int]]:
        """Where they start and where they end, in order."""
        spans = sorted(zip(self._offsets[::2], self._offsets[1::2], strict=True))
        return array("Q", [start for start, _ in spans]), array("Q", [end for _, end in spans])

    @cached_property
    def may_have_name_table(self) -> bool:
        return NAME_TABLE in self.text

    @cached_property
    def comment_spans(self) -> list[Span]:
        """Of all comments, among them sweethub's own."""
        return list(self.find(self.text)) if self.find else []

    @cached_property
    def comments(self) -> list[Comment]:
        return [comment for run in self._runs() for comment in self._placed(run)]

    def about(self, line: int) -> list[Comment]:
        """The comments that touch what starts on this line, or the statement that holds it."""
        return self._touching.get(line, [])

    @cached_property
    def _touching(self) -> dict[int, list[Comment]]:
        found: dict[int, list[Comment]] = {}
        for comment in (comment for comment in self.comments if not comment.is_detached):
            whole = range(comment.first, comment.last + 1)
            for line in {comment.first, comment.near} if comment.is_inside else whole:
                found.setdefault(line, []).append(comment)
        return found

    def _runs(self) -> Iterator[list[Span]]:
        """Comments with no code between them."""
        run: list[Span] = []
        for span in self.comment_spans:
            if run and _code_from(self.text, run[-1][1]) < span[0]:
                yield run
                run = []
            run.append(span)
        if run:
            yield run

    def line(self, offset: int) -> int:
        return bisect_left(self._line_ends, offset) + 1

    def line_span(self, line: int) -> Span:
        """Where a line starts and ends."""
        ends = self._line_ends
        start = ends[min(line - 1, len(ends)) - 1] + 1 if ends and line > 1 else 0
        return start, ends[line - 1] if line <= len(ends) else len(self.text)

    def line_text(self, line: int) -> str:
        return self.text[slice(*self.line_span(line))]

    @cached_property
    def blank_lines(self) -> list[int]:
        """Those that have something after them."""
        gaps = re.finditer(r"\n[ \t]*+\n\s*+(?=\S)", self.text)
        return [self.line(gap.start()) + 1 for gap in gaps]

    def has_blank_line(self, after: int, before: int) -> bool:
        return bisect_right(self.blank_lines, after) < bisect_left(self.blank_lines, before)

    @cached_property
    def _line_ends(self) -> Sequence[int]:
        return array("Q", map(re.Match.start, re.finditer("\n", self.text)))

    def _placed(self, run: list[Span]) -> Iterator[Comment]:
        text, line_of = self.text, self.line
        before, after = _code_until(text, run[0][0]), _code_from(text, run[-1][1])
        is_leading = not before or (text.startswith("<?xml") and text.find("?>") + 2 == before)
        starts = [*(start for start, _ in run), after]
        ends = [before, *(end for _, end in run)]
        spaced = [text.count("\n", *gap) > 1 for gap in zip(ends, starts, strict=True)]
        last_gap = max((index for index, is_spaced in enumerate(spaced) if is_spaced), default=0)
        # The statement that a comment concerns, by whether the comment follows code on its line.
        homes = {True: self.around(before - 1), False: self.around(after)}
        follows_code, is_signed = not is_leading, False
        for index, (start, end) in enumerate(run):
            follows_code = follows_code and text.find("\n", before, start) < 0
            spelled = text[start:end].rstrip()
            bare = self.text_of(spelled)
            is_signed = bare.startswith(SIGNATURES) or (is_signed and not spaced[index])
            home = homes[follows_code]
            if is_signed or home[0] in self._generated or re.match(self.notes, spelled):
                continue
            own = re.sub(_GENERATED, "", bare)
            if bare and not own:
                continue
            yield Comment(
                spelled if own == bare and _is_harmless(spelled) else "",
                own,
                (start, end),
                line_of(before if follows_code else after),
                line_of(home[0]),
                line_of(home[1]),
                is_leading=is_leading,
                follows_code=follows_code,
                is_inside=home[0] < start < home[1],
                is_spaced=spaced[index],
                is_detached=not follows_code and (index < last_gap or after == len(text)),
            )

    def around(self, offset: int) -> Span:
        """The statement that holds this character, or else the character alone."""
        starts, ends = self._statements
        index = bisect_right(starts, offset) - 1
        is_held = index >= 0 and offset < ends[index]
        return (starts[index], ends[index]) if is_held else (max(offset, 0), max(offset, 0))


def _is_harmless(spelled: str) -> bool:
    """Whether every reader of its language will agree on where the comment ends."""
    is_printable = spelled.replace("\n", " ").replace("\t", " ").isprintable()
    return is_printable and not re.search(_DOUBTFUL, spelled)


def without_marks(comment: str) -> str:
    """What a comment says, in any language's marks. A line that only draws a rule says nothing."""
    for opening, closing in _BLOCKS.items():
        if comment.startswith(opening) and comment.endswith(closing):
            return _block_text(comment[len(opening) : -len(closing)])
    mark = comment[:1]
    text = comment.lstrip(mark).removeprefix("!").removeprefix(" ")
    return (text.rstrip(mark) if text.endswith(mark * 2) else text).rstrip()


def _block_text(inside: str) -> str:
    first, *rest = [line.rstrip() for line in inside.strip("*").expandtabs().split("\n")]
    if all(line.lstrip().startswith("*") for line in rest if line):
        rest = [line.lstrip().lstrip("*") for line in rest]
    margin = min((len(line) - len(line.lstrip()) for line in rest if line), default=0)
    return "\n".join([first.strip(), *(line[margin:] for line in rest)]).strip("\n")


def _code_from(text: str, offset: int) -> int:
    while text[offset : offset + 1].isspace():
        offset += 1
    return offset


def _code_until(text: str, offset: int) -> int:
    while offset and text[offset - 1].isspace():
        offset -= 1
    return offset
