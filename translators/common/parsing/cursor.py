"""Moving through tokens: what a parser by recursive descent is made of."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from itertools import islice
from typing import ClassVar, TypeVar

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source

from .lexer import EOF, Lexer, Token
from .places import Places

T = TypeVar("T")

MOST_ERRORS = 50  # after so many, the file is probably in another language
_SHOWN = 40  # characters of a token in a message
_BATCH = 24  # tokens that are cut at a time
_PROGRESS_EVERY = 1 << 16  # characters


class ParseError(Exception):
    """A statement is not valid. ``offset`` is the place in the text that shows it."""

    def __init__(self, offset: int, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.offset, self.message, self.remedy = offset, message, remedy


class _Depth:
    """Counts the blocks that are open. A generator would cost several times as much."""

    def __init__(self) -> None:
        self.levels = 0

    def __enter__(self) -> None:
        self.levels += 1

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.levels -= 1


class Cursor:
    """``token`` is the next to be taken. It has this ``kind`` and ``text``, and is at ``index``.

    A cursor starts at the top of its source and cuts tokens as they are needed. The last token can
    be taken again and again, so no parser runs off the end.
    """

    brackets: ClassVar[Mapping[str, str]] = {"(": ")", "[": "]", "{": "}"}
    expected_message = "expected {wanted}, found {found}"
    eof_name = "the end of the file"
    too_deep_message = "this is nested too deeply"

    def __init__(self, lexer: Lexer, source: Source, context: Context) -> None:
        self.lexer, self.source, self.context = lexer, source, context
        self.places, self.outline = Places(source), lexer.outline(source)
        self.most_depth = context.settings.limits.nesting
        self._depth = _Depth()
        self._closers: dict[int, int] = {}
        self._next_progress = _PROGRESS_EVERY
        self.move_to(0)

    # Where the tokens come from.

    def move_to(self, offset: int) -> None:
        """Go on from this place in the text, as after a fast path. Indexes start again at 0."""
        self._uncut = self.lexer.scan(self.source.text, offset)
        self.tokens, self._first_offset = [next(self._uncut)], offset
        self.seek(0)

    def load(self, tokens: Iterable[Token]) -> None:
        """Go through just these tokens, such as those of one statement."""
        self._uncut, self.tokens = iter(()), list(tokens)
        self._first_offset = self.tokens[0].start
        self.seek(0)

    def load_all(self) -> None:
        """Cut the whole text at once. An error at its end is shown on its last line of text."""
        self.load(self.lexer.scan(self.source.text))
        self.tokens[-1] = Token(EOF, "", len(self.source.text.rstrip()))
        self._first_offset = 0
        self.seek(0)

    def seek(self, index: int) -> None:
        """Go to a token that has been seen, by its index."""
        self.index = index
        self.token = token = self.tokens[index]
        self.kind, self.text = token.kind, token.text

    def forget(self) -> None:
        """Let go of the tokens that have been taken, but for the last. Indexes start again."""
        if self.index > 1:
            del self.tokens[: self.index - 1]
            self.index = 1

    def progress(self, offset: int) -> None:
        """Now and then, show how far reading has come, and keep to the time limit."""
        if offset > self._next_progress:
            self._next_progress = offset + _PROGRESS_EVERY
            self.context.check_time()
            share = offset / len(self.source.text)
            self.context.progress(f"reading {self.source.name}: {share:.0%}")

    def _reaches(self, index: int) -> bool:
        """Cut tokens up to this index, and say whether there are so many."""
        while index >= (known := len(self.tokens)):
            self.tokens += islice(self._uncut, _BATCH)
            if len(self.tokens) == known:
                return False
        return True

    # Single tokens.

    def peek(self, ahead: int) -> Token:
        """The token so far after the next one. At -1 is the one that was taken last."""
        index = self.index + ahead
        try:
            return self.tokens[index]
        except IndexError:
            return self.tokens[index if self._reaches(index) else -1]

    def take(self) -> Token:
        taken, index = self.token, self.index + 1
        try:
            token = self.tokens[index]
        except IndexError:
            return self.take() if self._reaches(index) else taken
        self.index, self.token = index, token
        self.kind, self.text = token.kind, token.text
        return taken

    def accept(self, kind: str) -> Token | None:
        """Take the next token if it is of this kind."""
        return self.take() if self.kind == kind else None

    def accept_any(self, kinds: Container[str]) -> Token | None:
        return self.take() if self.kind in kinds else None

    def accept_word(self, word: str) -> Token | None:
        """Take a word that is a keyword only where it stands, and so has no kind of its own."""
        return self.take() if self.text == word else None

    def expect(self, kind: str, wanted: str = "") -> Token:
        """Take a token of this kind. ``wanted`` is what the error calls it."""
        if self.kind != kind:
            raise self.expected(wanted or f"'{kind}'")
        return self.take()

    def expect_word(self, word: str) -> Token:
        if self.text != word:
            raise self.expected(f"'{word}'")
        return self.take()

    @property
    def taken_end(self) -> int:
        """Where the token that was taken last ends."""
        return self.tokens[self.index - 1].end if self.index else self._first_offset

    # Lists and brackets.

    def separated(self, item: Callable[[], T], separator: str = ",") -> list[T]:
        """One item or more."""
        items = [item()]
        while self.kind == separator:
            self.take()
            items.append(item())
        return items

    def listed(self, opening: str, item: Callable[[], T]) -> list[T]:
        """Any number of items in brackets, with commas between them."""
        closing = self.brackets[opening]
        self.expect(opening)
        items = [] if self.kind == closing else self.separated(item)
        if self.kind != closing:
            raise self.expected(f"',' or '{closing}'")
        self.take()
        return items

    def until(self, closing: str, item: Callable[[], T]) -> list[T]:
        """Items with nothing between them, and then the closing token."""
        items = []
        while self.kind != closing:
            items.append(item())
        self.take()
        return items

    def bracketed(self, opening: str, inside: Callable[[], T]) -> T:
        self.expect(opening)
        found = inside()
        self.expect(self.brackets[opening])
        return found

    def pair_brackets(self) -> None:
        """Prepare the loaded tokens for `past`, and hold their brackets to the nesting limit."""
        brackets = self.brackets
        self._closers = {}
        innermost, closing = 0, ""
        outer: list[tuple[int, str]] = []
        for index, token in enumerate(self.tokens):
            if token.kind in brackets:
                outer.append((innermost, closing))
                innermost, closing = index, brackets[token.kind]
                if len(outer) > self.most_depth:
                    raise self.too_deep(token)
            elif token.kind == closing:
                self._closers[innermost] = index
                innermost, closing = outer.pop()

    def past(self, ahead: int) -> int:
        """How far ahead the token after this one is, taking a bracketed group as one token."""
        index = self.index + ahead
        return self._closers.get(index, index) + 1 - self.index

    def distance_to(self, kinds: Container[str]) -> int:
        """How far ahead the first token of these kinds is, going `past` each other one.

        The last of the loaded tokens must be of one of them.
        """
        tokens, closers, index = self.tokens, self._closers, self.index
        while tokens[index].kind not in kinds:
            index = closers.get(index, index) + 1
        return index - self.index

    def nested(self) -> _Depth:
        """Put ``with self.nested():`` where the grammar recurses, to keep to the nesting limit."""
        if self._depth.levels >= self.most_depth:
            raise self.too_deep(self.token)
        return self._depth

    def lengthen(self, links: int) -> int:
        """Count a link of a chain, such as ``a + b + c``, which nests without any bracket."""
        if links >= self.most_depth:
            raise self.too_deep(self.token)
        return links + 1

    # Errors, and going on after them.

    def origin(self) -> Origin:
        """The place of the next token."""
        return self.places.origin(self.token.start)

    def error(self, message: str, remedy: str = "") -> ParseError:
        """An error at the next token."""
        return ParseError(self.token.start, message, remedy)

    def expected(self, wanted: str) -> ParseError:
        found = self.eof_name if self.kind == EOF else repr(self.text[:_SHOWN])
        return self.error(self.expected_message.format(wanted=wanted, found=found), self.remedy())

    def remedy(self) -> str:
        """A language's advice on the next token, which was not expected."""
        return ""

    def too_deep(self, token: Token) -> Exception:
        origin = self.places.origin(token.start)
        return self.context.over_limit("nesting", origin, self.too_deep_message)

    def report(self, code: str, error: ParseError) -> None:
        self.context.error(code, error.message, self.places.origin(error.offset), error.remedy)

    def statements(
        self, statement: Callable[[], T | None], code: str, ends: Container[str]
    ) -> Iterator[T]:
        """What each statement gives, unless that is None. A faulty one is reported and skipped."""
        errors = 0
        while self.kind != EOF and errors < MOST_ERRORS:
            self.context.check_time()
            start, offset = self.index, self.token.start
            try:
                found = statement()
            except ParseError as error:
                errors += 1
                self.report(code, error)
                self.skip_statement(start, ends)
            else:
                self.outline.statement(offset, self.taken_end)
                if found is not None:
                    yield found

    def skip_statement(self, start: int, ends: Container[str]) -> None:
        """Go past the next of the ``ends`` that is outside the brackets opened since ``start``."""
        fault = self.index
        for depth in self.walk(start):
            if self.index >= fault and depth <= 0 and self.text in ends:
                self.take()
                return

    def walk(self, start: int) -> Iterator[int]:
        """Stand at each token from this index on, and give the number of brackets open after it."""
        depth, closers = 0, set(self.brackets.values())
        self.seek(start)
        while self._reaches(self.index + 1):
            depth += (self.text in self.brackets) - (self.text in closers)
            yield depth
            self.take()
