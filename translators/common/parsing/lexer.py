"""Cutting a text into tokens by a table of patterns, and finding the comments between them."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from sweethub.model import Source
from sweethub.model.outline import Outline, Span
from sweethub.model.records import record

EOF = "eof"  # the kind of the empty token after the last one
BAD = "bad"  # a character that starts no token, or the opening of a comment that is never closed
_MARK = "mark"
_COMMENT = "comment"
_NESTED = "nested_comment"
_STRIDE = 1000  # tokens that are passed over at a time in the search for comments


@dataclass(slots=True, unsafe_hash=True)  # never changed, but a frozen class is slow to make
class Token:
    """``kind`` is a key of the lexer's table, or the text itself for a mark or a keyword."""

    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@record()
class NestedComment:
    """A comment that may hold others. Its marks do not count in what ``hiding`` matches."""

    opening: str
    closing: str
    hiding: str = "(?!)"

    @cached_property
    def _marks(self) -> re.Pattern[str]:
        return re.compile(f"{any_of([self.opening, self.closing])}|{self.hiding}")

    def end(self, text: str, start: int) -> int | None:
        """Where the comment that opens at ``start`` ends, if it does."""
        depth = 0
        for mark in self._marks.finditer(text, start):
            depth += (mark[0] == self.opening) - (mark[0] == self.closing)
            if not depth:
                return mark.end()
        return None


def any_of(texts: Iterable[str]) -> str:
    """The pattern of the longest of these texts that fits."""
    ordered = sorted(texts, key=len, reverse=True)
    # Alternatives are tried one by one, so the signs that begin no longer text share the first.
    initials = {text[0] for text in ordered if len(text) > 1}
    lone = [text for text in ordered if len(text) == 1 and text not in initials]
    signs = "".join(re.escape(text) for text in lone if not text.isalpha())
    others = [re.escape(text) for text in ordered if text not in lone or text.isalpha()]
    return "|".join([f"[{signs}]", *others] if signs else others)


class Lexer:
    """``table`` gives the pattern of each kind of token, and the first that matches wins.

    A token that the row "mark" matches has its own text as its kind, and so has a keyword.
    ``space`` is the pattern of one character that is skipped, and ``comment`` that of a comment.
    """

    def __init__(
        self,
        table: Mapping[str, str],
        *,
        space: str = r"\s",
        comment: str = "(?!)",
        nested_comment: NestedComment | None = None,
        keywords: Iterable[str] = (),
        flags: int = 0,
    ) -> None:
        self._table, self._space, self._comment, self._flags = table, space, comment, flags
        self._nested = nested_comment
        self._keywords = frozenset(keywords)
        if both := self._keywords & {*table, EOF, BAD}:
            raise ValueError(f"{min(both)} is both a keyword and a kind of token")

    def matches(self, text: str, start: int = 0) -> Iterator[re.Match[str]]:
        """The bare matches, for a loop that needs no cursor. ``lastgroup`` is the table's row.

        Marks and keywords get no kinds of their own here, and nested comments are not skipped.
        """
        return self._token.finditer(text, start)

    def scan(
        self, text: str, start: int = 0, stop: int = sys.maxsize, until: str = EOF
    ) -> Iterator[Token]:
        """The tokens up to and with the first of the kind ``until``, or else with `EOF`."""
        keywords, kinds, blank = self._keywords, self._kinds, object.__new__
        stop = min(stop, len(text))
        while start < stop:
            for found in self._token.finditer(text, start, stop):
                row = found.lastindex or 0
                kind, word, offset = kinds[row], found[row], found.start(row)
                if not kind or word in keywords:
                    kind = word
                elif kind == _NESTED:
                    break
                token = blank(Token)  # calling the class is slower
                token.kind, token.text, token.start = kind, word, offset
                yield token
                if kind == until or not word:
                    return
            end = self._nested_end(text, offset)
            if end is None:
                yield Token(BAD, word, offset)
            start = end or stop
        yield Token(EOF, "", stop)

    def parts(self, text: str, token: Token) -> re.Match[str]:
        """The token matched again, for the named groups inside its pattern."""
        return next(self.matches(text, token.start))

    def outline(self, source: Source) -> Outline:
        """Keep this file's comments. The result is to be told where its statements are."""
        source.outline.find = source.outline.find or self.comments
        return source.outline

    def comments(self, text: str) -> Iterator[Span]:
        """Where each comment is. Tokens are cut only as far as anything looks like one."""
        position = 0
        while candidate := self._any_comment.search(text, position):
            while position <= candidate.start():
                found = self._next_comment.match(text, position)
                assert found
                kind, position = found.lastgroup or "", found.end()
                if kind == _NESTED:
                    position = self._nested_end(text, found.start(kind)) or len(text)
                if kind in (_COMMENT, _NESTED):
                    yield found.start(kind), position

    def _nested_end(self, text: str, start: int) -> int | None:
        return self._nested.end(text, start) if self._nested else None

    @cached_property
    def _token(self) -> re.Pattern[str]:
        rows = self._rows({**self._nested_row, **self._table, EOF: r"\Z", BAD: r"[\s\S]"})
        skipped = f"{self._space}*+(?>(?:{self._comment}){self._space}*+)*+"
        return re.compile(skipped + rows, self._flags)

    @cached_property
    def _kinds(self) -> list[str]:
        """The kind for each group of `_token`, by its number. It is empty for a mark."""
        names = {row: kind for kind, row in self._token.groupindex.items() if kind != _MARK}
        return [names.get(row, "") for row in range(self._token.groups + 1)]

    @cached_property
    def _any_comment(self) -> re.Pattern[str]:
        return re.compile("|".join([self._comment, *self._nested_row.values()]), self._flags)

    @cached_property
    def _next_comment(self) -> re.Pattern[str]:
        """It passes over some tokens, and takes the comment after them if there is one."""
        tokens = "|".join([*self._table.values(), r"[\s\S]"])
        code = f"(?>{self._space}++|(?!{self._any_comment.pattern})(?:{tokens})){{0,{_STRIDE}}}"
        rows = self._rows({_COMMENT: self._comment, **self._nested_row})
        return re.compile(f"{code}{rows}?", self._flags)

    @property
    def _nested_row(self) -> dict[str, str]:
        return {_NESTED: re.escape(self._nested.opening)} if self._nested else {}

    @staticmethod
    def _rows(table: Mapping[str, str]) -> str:
        return "(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in table.items()) + ")"
